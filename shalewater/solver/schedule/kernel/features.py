"""The surrogate's features, which are recomputed only for the sites that a move touches.

They describe what drives the cost of water: peaks, which size fleets; the time between peaks, for
which fleets stay; and how well demand and flowback coincide.
"""

from shalewater.solver.schedule.kernel.arrays import (
    NONE,
    Floats,
    JobData,
    Solution,
    SurrogateState,
    Volumes,
    Water,
    WaterProfiles,
)

DURING, AFTER = 0, 1  # the two kinds of water: demand during a job, and flowback after it
STATISTICS = 4
"""A series gives its sum, its peak, the area under its unimodal envelope, and its squares."""
SITE_FEATURES = 8 * STATISTICS + 6
FIELD_FEATURES = 2 * STATISTICS + 4  # followed by each kind's volume in each period
_CARRY_OVER = 0.6  # the share of a site's surplus that is taken to last another period


def _add_profile(
    profiles: WaterProfiles, volumes: Volumes, site: int, slot: int, sign: float
) -> None:
    """Add the water of one start, or with a `sign` of -1 take it away."""
    for entry in range(profiles.indptr[slot], profiles.indptr[slot + 1]):
        kind, t = profiles.kind[entry], profiles.period[entry]
        volume = sign * profiles.volume[entry]
        volumes.moved[site, kind, t] += volume
        volumes.overall[kind, t] += volume


def _update_unmet(profiles: WaterProfiles, volumes: Volumes, site: int) -> None:
    """Update the unmet volumes of a site and its neighbours, after its water has changed."""
    moved, unmet = volumes.moved[site], volumes.unmet[site]
    for t in range(moved.shape[1]):
        for kind in (DURING, AFTER):
            change = max(moved[kind, t] - moved[1 - kind, t], 0.0) - unmet[kind, t]
            if change != 0:
                unmet[kind, t] += change
                for other in profiles.neighbour_of[site]:
                    if other == NONE:
                        break
                    volumes.unmet_nearby[other, kind, t] += change


def _statistics(series: Floats, features: Floats, at: int) -> None:
    total = peak = squares = envelope = 0.0
    top = 0
    for t in range(len(series)):
        total += series[t]
        squares += series[t] * series[t]
        if series[t] > peak:
            peak, top = series[t], t
        envelope += peak
    later = 0.0
    for t in range(len(series) - 1, top, -1):
        later = max(later, series[t])
        envelope -= peak - later
    features[at], features[at + 1] = total, peak
    features[at + 2], features[at + 3] = envelope, squares


def site_features(volumes: Volumes, site: int, series: Floats, features: Floats) -> None:
    moved, unmet, nearby = volumes.moved[site], volumes.unmet[site], volumes.unmet_nearby[site]
    stock = follows = follows_nearby = shared_demand = shared_supply = traded = squared = 0.0
    for t in range(moved.shape[1]):
        demand, supply = unmet[DURING, t], unmet[AFTER, t]
        all_demand, all_supply = nearby[DURING, t], nearby[AFTER, t]
        met = min(all_demand, all_supply)
        series[0, t] = demand * (1 - met / max(all_demand, 1.0))
        series[1, t] = supply * (1 - met / max(all_supply, 1.0))
        series[2, t] = max(series[0, t] - stock, 0.0)
        stock = (max(stock - series[0, t], 0.0) + series[1, t]) * _CARRY_OVER
        series[3, t] = all_supply - met
        shared_demand += demand * all_demand
        shared_supply += supply * all_supply
        traded += demand * all_supply
        squared += (all_demand - met) ** 2
        if t > 0:
            follows += min(demand, unmet[AFTER, t - 1])
            follows_nearby += min(all_demand - met, series[3, t - 1])
    for kind in (DURING, AFTER):
        _statistics(moved[kind], features, kind * STATISTICS)
        _statistics(unmet[kind], features, (2 + kind) * STATISTICS)
    for each in range(4):
        _statistics(series[each], features, (4 + each) * STATISTICS)
    at = 8 * STATISTICS
    features[at], features[at + 1], features[at + 2] = follows, follows_nearby, shared_demand
    features[at + 3], features[at + 4], features[at + 5] = shared_supply, traded, squared


def field_features(volumes: Volumes, series: Floats, features: Floats) -> None:
    overall = volumes.overall
    periods, at = overall.shape[1], 2 * STATISTICS
    features[at : at + 4] = 0.0
    for t in range(periods):
        for kind in (DURING, AFTER):
            series[kind, t] = max(overall[kind, t] - overall[1 - kind, t], 0.0)
            features[at + kind] += overall[kind, t] ** 2
            features[FIELD_FEATURES + kind * periods + t] = overall[kind, t]
        features[at + 2] += overall[DURING, t] * overall[AFTER, t]
        if t > 0:
            features[at + 3] += min(series[DURING, t], series[AFTER, t - 1])
    for kind in (DURING, AFTER):
        _statistics(series[kind], features, kind * STATISTICS)


def part_value(volumes: Volumes, surrogate: SurrogateState, site: int) -> float:
    """Return the surrogate's part for a site, or for the field if `site` is past the last."""
    if site < len(surrogate.site_weights):
        site_features(volumes, site, surrogate.series, surrogate.features)
        weights = surrogate.site_weights[site]
    else:
        field_features(volumes, surrogate.series, surrogate.features)
        weights = surrogate.field_weights
    total = 0.0
    for at in range(len(weights)):
        total += weights[at] * surrogate.features[at]
    return total


def move_water(jobs: JobData, state: Solution, count: int, water: Water, sign: float) -> None:
    """Move the water of the first `count` moved jobs to their new starts. A `sign` of -1 undoes."""
    profiles, volumes, _ = water
    width = volumes.overall.shape[1] + 1
    for job in state.moved[:count]:
        _add_profile(profiles, volumes, jobs.site[job], job * width + state.start[job], -sign)
        _add_profile(profiles, volumes, jobs.site[job], job * width + state.new_start[job], sign)
    last = NONE
    for job in state.moved[:count]:
        if jobs.site[job] != last:
            last = jobs.site[job]
            _update_unmet(profiles, volumes, last)


def surrogate_change(jobs: JobData, state: Solution, count: int, water: Water) -> tuple[float, int]:
    """Return what the water just moved adds to the surrogate, and how many parts it touched."""
    profiles, volumes, surrogate = water
    surrogate.touched[0], parts = len(surrogate.site_weights), 1
    for job in state.moved[:count]:
        for site in profiles.neighbour_of[jobs.site[job]]:
            if site != NONE and not surrogate.is_touched[site]:
                surrogate.is_touched[site], surrogate.touched[parts] = 1, site
                parts += 1
    gain = 0.0
    for part in surrogate.touched[:parts]:
        surrogate.is_touched[part] = 0
        surrogate.new_values[part] = part_value(volumes, surrogate, part)
        gain += surrogate.new_values[part] - surrogate.values[part]
    return gain, parts
