"""Random changes to a lineup. Each gives new lines for one crew or two."""

from __future__ import annotations

from collections.abc import Callable
from random import Random
from typing import TypeAlias

from shalewater.solver.schedule.lineup import IDLE, Line, Lineup, Scorer

Change: TypeAlias = tuple[tuple[int, Line], ...]


class Moves:
    def __init__(self, scorer: Scorer, lineup: Lineup, rng: Random) -> None:
        self.scorer = scorer
        self.lineup = lineup
        self.random = rng.random
        self.crew_of = [0] * len(scorer.jobs)
        self.take(tuple(enumerate(lineup)))
        self.menu: list[Callable[[int], Change]] = [
            *[self._swap] * 3,
            *[self._join] * 3,
            *[self._shuffle] * 3,
            self._reverse,
            self._wait,
            *[self._trade] * (4 if scorer.crews > 1 else 0),
            *[self._trade_tails] * (scorer.crews > 1),
            *[self._bench] * (2 if scorer.optional else 0),
        ]

    def take(self, change: Change) -> None:
        for crew, line in change:
            self.lineup[crew] = line
            for job in line:
                if job >= 0:
                    self.crew_of[job] = crew

    def propose(self) -> Change:
        """A change around a job picked at random; empty if the move picked does not apply."""
        jobs = self.scorer.possible
        job = jobs[int(self.random() * len(jobs))]
        if self.crew_of[job] == self.scorer.crews:
            change = self._bench(job)
        else:
            change = self.menu[int(self.random() * len(self.menu))](job)
        for _, line in change:
            while line and line[-1] < 0:
                line.pop()
            if self.scorer.chains:
                self._put_in_order(line)
        return change

    def _put_in_order(self, line: Line) -> None:
        site = self.scorer.site
        slots = sorted((i for i, job in enumerate(line) if job >= 0), key=lambda i: site[line[i]])
        jobs = sorted((job for job in line if job >= 0), key=lambda job: (site[job], job))
        for slot, job in zip(slots, jobs, strict=True):
            line[slot] = job

    def _around(self, line: Line, at: int) -> tuple[int, int]:
        """A stretch that holds position `at`: it alone, a few, or up to the ends of its visit."""
        draw, begin, end = self.random(), at, at + 1
        if draw < 0.4 or at >= len(line):
            return begin, end
        if draw < 0.6:
            return begin, end + 1 + int(self.random() * 2)
        site = self.scorer.site
        here = site[line[at]]
        if draw < 0.85:
            while begin and site[line[begin - 1]] == here:
                begin -= 1
        if draw > 0.75 or draw < 0.67:
            while end < len(line) and site[line[end]] == here:
                end += 1
        return begin, end

    def _gap(self, line: Line) -> int:
        """A place to put a stretch, more often between visits than inside one."""
        at, site = int(self.random() * (len(line) + 1)), self.scorer.site
        if self.random() < 0.6:
            while 0 < at < len(line) and site[line[at]] == site[line[at - 1]]:
                at += 1
        return at

    def _at_time(self, line: Line, time: int) -> int:
        duration = self.scorer.duration
        for position, job in enumerate(line):
            if time <= 0:
                return position
            time -= duration[job]
        return len(line)

    def _length(self, stretch: Line) -> int:
        return sum(map(self.scorer.duration.__getitem__, stretch))

    def _exchange(self, a: int, i: int, j: int, b: int, k: int, m: int) -> Change:
        """Trade `lineup[a][i:j]` for `lineup[b][k:m]`; either may be empty."""
        one, other = self.lineup[a], self.lineup[b]
        if a != b:
            return (a, self._replace(one, i, j, other[k:m])), (
                b,
                self._replace(other, k, m, one[i:j]),
            )
        if (i, j) > (k, m):
            i, j, k, m = k, m, i, j
        if j > k:
            return ()
        return ((a, one[:i] + one[k:m] + one[j:k] + one[i:j] + one[m:]),)

    def _replace(self, line: Line, begin: int, end: int, stretch: Line) -> Line:
        """Put `stretch` in, and take up the difference in length with idle periods."""
        before, after = line[:begin], line[end:]
        extra = self._length(stretch) - self._length(line[begin:end])
        early = self.random() < 0.6
        if extra < 0 and early:
            at = before.index(IDLE) if IDLE in before else 0
            before[at:at] = [IDLE] * -extra
        elif extra < 0 and self.random() < 0.5:
            after[:0] = [IDLE] * -extra
        for _ in range(extra):
            if IDLE in before and (early or IDLE not in after) and self.random() < 0.9:
                del before[-1 - before[::-1].index(IDLE)]
            elif IDLE in after:
                after.remove(IDLE)
        return before + stretch + after

    def _find(self, job: int) -> tuple[int, Line, int]:
        crew = self.crew_of[job]
        return crew, self.lineup[crew], self.lineup[crew].index(job)

    def _neighbour(self, job: int) -> int | None:
        jobs = self.scorer.neighbours[self.scorer.site[job]]
        other = jobs[int(self.random() * len(jobs))]
        return None if other == job or self.crew_of[other] == self.scorer.crews else other

    def _swap(self, job: int) -> Change:
        """Swap it with another job of its site, which changes no crew's route."""
        if (other := self._neighbour(job)) is None:
            return ()
        (a, one, i), (b, _, k) = self._find(job), self._find(other)
        wide = self.random() < 0.3 and i + 1 < len(one)
        return self._exchange(a, i, i + 1 + wide, b, k, k + 1)

    def _join(self, job: int) -> Change:
        """Move it, or its visit, next to another job of its site, perhaps in exchange."""
        if (other := self._neighbour(job)) is None:
            return ()
        (a, one, i), (b, line, k) = self._find(job), self._find(other)
        side = self.random() < 0.5
        place = k + side, k + side
        if self.random() < 0.4 and 0 <= (beside := k + 2 * side - 1) < len(line):
            place = self._around(line, beside)
        return self._exchange(a, *self._around(one, i), b, *place)

    def _shuffle(self, job: int) -> Change:
        crew, line, at = self._find(job)
        to = self._gap(line)
        place = self._around(line, to) if self.random() < 0.4 else (to, to)
        return self._exchange(crew, *self._around(line, at), crew, *place)

    def _reverse(self, job: int) -> Change:
        crew, line, at = self._find(job)
        begin, end = sorted((at, self._gap(line)))
        return ((crew, line[:begin] + line[begin:end][::-1] + line[end:]),)

    def _wait(self, job: int) -> Change:
        """Add, drop or move idle periods."""
        crew, line, at = self._find(job)
        line = line.copy()
        count, draw = 1 + int(self.random() ** 4 * self.scorer.periods / 4), self.random()
        if draw < 0.8:
            for _ in range(min(count, line.count(IDLE))):
                del line[-1 - line[::-1].index(IDLE) if draw < 0.4 else line.index(IDLE)]
        if not 0.3 < draw < 0.5 and len(line) + count < 2 * self.scorer.periods:
            at = min(at, len(line)) if self.random() < 0.7 else 0
            line[at:at] = [IDLE] * count
        return ((crew, line),)

    def _other_crew(self, crew: int) -> int:
        return (crew + 1 + int(self.random() * (self.scorer.crews - 1))) % self.scorer.crews

    def _trade(self, job: int) -> Change:
        """Trade a stretch for one of about its length in another crew's line."""
        a, one, at = self._find(job)
        i, j = self._around(one, at)
        other = self.lineup[b := self._other_crew(a)]
        k = self._gap(other) if self.random() < 0.7 else self._at_time(other, self._length(one[:i]))
        if self.random() < 0.5:
            return self._exchange(
                a, i, j, b, k, k + self._at_time(other[k:], self._length(one[i:j]))
            )
        return self._exchange(
            a, i, j, b, *(self._around(other, k) if self.random() < 0.7 else (k, k))
        )

    def _trade_tails(self, job: int) -> Change:
        a, one, i = self._find(job)
        other = self.lineup[b := self._other_crew(a)]
        time = self._length(one[:i])
        k = self._at_time(other, time)
        short = [IDLE] * (time - self._length(other[:k]))
        return (a, one[:i] + other[k:]), (b, other[:k] + short + one[i:])

    def _bench(self, job: int) -> Change:
        """Leave optional jobs out, bring some in, or swap one for another."""
        scorer, bench = self.scorer, self.lineup[-1]
        crew, line, at = self._find(job)
        coming: Line = []
        if crew == scorer.crews:
            site = scorer.site[job]
            mates = [each for each in bench if scorer.site[each] == site and each != job]
            coming = [job, *mates[: int(self.random() ** 3 * (len(mates) + 1))]]
            if (other := self._neighbour(job)) is not None:
                crew, line, at = self._find(other)
            else:
                line = self.lineup[crew := int(self.random() * scorer.crews)]
                if self.random() < 0.5:
                    window = scorer.windows[job]
                    wait = window[int(self.random() * len(window))] - scorer.begin[crew]
                    line = line + [IDLE] * (wait - self._length(line))
                at = self._gap(line) if self.random() < 0.5 else len(line)
        begin, end = (at, at) if coming and self.random() < 0.6 else self._around(line, at)
        going = [each for each in line[begin:end] if each >= 0]
        if any(scorer.jobs[each].required for each in going):
            return ()
        benched = [each for each in bench if each not in coming] + going
        return (crew, self._replace(line, begin, end, coming)), (scorer.crews, benched)
