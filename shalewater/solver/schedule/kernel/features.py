"""The terms of the water's estimate, worked out again only for the sites that a move touches.

They are the shapes that water costs tend to follow: peaks, which size fleets; the time between
peaks, for which fleets stay; and how well the water that jobs take and give coincides.
"""

from __future__ import annotations

from shalewater.solver.schedule.kernel.arrays import (
    NONE,
    Footprints,
    Jobs,
    Real,
    Standing,
    Terms,
    Volumes,
)

WHILE, AFTER = 0, 1
SHAPES = 4
"""Of a series: its sum, its peak, what is held between its peaks, and its squares."""
SITE_TERMS = 8 * SHAPES + 6
FIELD_TERMS = 2 * SHAPES + 4
"""Besides each kind's volume in each period."""
_CARRIED = 0.6
"""Of the water that a site has left over, the share that is taken to last a period."""


def enter(prints: Footprints, volumes: Volumes, site: int, slot: int, sign: float) -> None:
    """Add one start's water, or take it away."""
    for entry in range(prints.begins[slot], prints.begins[slot + 1]):
        kind, t, volume = prints.after[entry], prints.period[entry], sign * prints.volume[entry]
        volumes.moved[site, kind, t] += volume
        volumes.overall[kind, t] += volume


def match(prints: Footprints, volumes: Volumes, site: int) -> None:
    """Bring what is unmet, here and around, up to date with what the site moves."""
    moved, unmet = volumes.moved[site], volumes.unmet[site]
    for t in range(moved.shape[1]):
        for kind in (WHILE, AFTER):
            change = max(moved[kind, t] - moved[1 - kind, t], 0.0) - unmet[kind, t]
            if change != 0:
                unmet[kind, t] += change
                for other in prints.near_to[site]:
                    if other == NONE:
                        break
                    volumes.around[other, kind, t] += change


def _shapes(series: Real, terms: Real, at: int) -> None:
    total = peak = squares = held = 0.0
    top = 0
    for t in range(len(series)):
        total += series[t]
        squares += series[t] * series[t]
        if series[t] > peak:
            peak, top = series[t], t
        held += peak
    later = 0.0
    for t in range(len(series) - 1, top, -1):
        later = max(later, series[t])
        held -= peak - later
    terms[at], terms[at + 1], terms[at + 2], terms[at + 3] = total, peak, held, squares


def site_terms(volumes: Volumes, site: int, series: Real, terms: Real) -> None:
    moved, unmet, around = volumes.moved[site], volumes.unmet[site], volumes.around[site]
    stock = follows = follows_around = crowded = glutted = traded = squared = 0.0
    for t in range(moved.shape[1]):
        wanted, spare = unmet[WHILE, t], unmet[AFTER, t]
        all_wanted, all_spare = around[WHILE, t], around[AFTER, t]
        met = min(all_wanted, all_spare)
        series[0, t] = wanted * (1 - met / max(all_wanted, 1.0))
        series[1, t] = spare * (1 - met / max(all_spare, 1.0))
        series[2, t] = max(series[0, t] - stock, 0.0)
        stock = (max(stock - series[0, t], 0.0) + series[1, t]) * _CARRIED
        series[3, t] = all_spare - met
        crowded += wanted * all_wanted
        glutted += spare * all_spare
        traded += wanted * all_spare
        squared += (all_wanted - met) ** 2
        if t > 0:
            follows += min(wanted, unmet[AFTER, t - 1])
            follows_around += min(all_wanted - met, series[3, t - 1])
    for kind in (WHILE, AFTER):
        _shapes(moved[kind], terms, kind * SHAPES)
        _shapes(unmet[kind], terms, (2 + kind) * SHAPES)
    for each in range(4):
        _shapes(series[each], terms, (4 + each) * SHAPES)
    at = 8 * SHAPES
    terms[at], terms[at + 1], terms[at + 2] = follows, follows_around, crowded
    terms[at + 3], terms[at + 4], terms[at + 5] = glutted, traded, squared


def field_terms(volumes: Volumes, series: Real, terms: Real) -> None:
    overall = volumes.overall
    periods, at = overall.shape[1], 2 * SHAPES
    terms[at : at + 4] = 0.0
    for t in range(periods):
        for kind in (WHILE, AFTER):
            series[kind, t] = max(overall[kind, t] - overall[1 - kind, t], 0.0)
            terms[at + kind] += overall[kind, t] ** 2
            terms[FIELD_TERMS + kind * periods + t] = overall[kind, t]
        terms[at + 2] += overall[WHILE, t] * overall[AFTER, t]
        if t > 0:
            terms[at + 3] += min(series[WHILE, t], series[AFTER, t - 1])
    for kind in (WHILE, AFTER):
        _shapes(series[kind], terms, kind * SHAPES)


def value_of(volumes: Volumes, terms: Terms, site: int) -> float:
    """The estimate's part for one site; or for the whole field, whose number follows theirs."""
    if site < len(terms.site_weights):
        site_terms(volumes, site, terms.series, terms.terms)
        weights = terms.site_weights[site]
    else:
        field_terms(volumes, terms.series, terms.terms)
        weights = terms.field_weights
    total = 0.0
    for term in range(len(weights)):
        total += weights[term] * terms.terms[term]
    return total


def move_water(
    jobs: Jobs, now: Standing, count: int, prints: Footprints, volumes: Volumes, sign: float
) -> None:
    """Give the first `count` jobs in `moved` their new starts; with a `sign` of -1, undo that."""
    width = volumes.overall.shape[1] + 1
    for job in now.moved[:count]:
        enter(prints, volumes, jobs.site[job], job * width + now.start[job], -sign)
        enter(prints, volumes, jobs.site[job], job * width + now.new_start[job], sign)
    last = NONE
    for job in now.moved[:count]:
        if jobs.site[job] != last:
            last = jobs.site[job]
            match(prints, volumes, last)


def appraise(
    jobs: Jobs, now: Standing, count: int, prints: Footprints, volumes: Volumes, terms: Terms
) -> tuple[float, int]:
    """What the water just moved adds to the estimate, and how many parts of that it `touched`."""
    terms.touched[0], parts = len(terms.site_weights), 1
    for job in now.moved[:count]:
        for site in prints.near_to[jobs.site[job]]:
            if site != NONE and not terms.marks[site]:
                terms.marks[site], terms.touched[parts] = 1, site
                parts += 1
    gain = 0.0
    for part in terms.touched[:parts]:
        terms.marks[part], terms.new_values[part] = 0, value_of(volumes, terms, part)
        gain += terms.new_values[part] - terms.values[part]
    return gain, parts
