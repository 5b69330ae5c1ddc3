"""A hedge's stages. Each is a round of runs, so it resumes, and ends alike on any machine."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple

from shalewater.errors import InfeasibleError, NoPlanError
from shalewater.program.data.mean_cvar import MeanCvar
from shalewater.solver.options import Options
from shalewater.studies.engine.run import Outcome, Run, decisions
from shalewater.studies.engine.runner import Runner
from shalewater.studies.hedge.future_sets import Future


@dataclass(frozen=True)
class HedgeParams:
    """Budgets, as multiples of the work that the forecast's plan gets."""

    joint: float = 1.0
    joint_per_future: float = 0.1
    searches: int = 2
    """Joint runs, from different seeds. A fixed number keeps the machine out of the result."""
    own_water: float = 0.5
    """For a proposal's plan in the file as it stands, from which its futures then start."""
    water: tuple[float, float] = (0.05, 0.5)
    knowing: tuple[float, float] = (0.15, 3.0)
    """For a proposal's water in a future, and for a future's own best plan: the least for each
    future, and what all of them share.
    """
    fallbacks: int = 3
    """If no proposal serves every future, so many of the futures' own plans are tried."""
    finer_gap: float = 0.1
    """Each future's water must be well within the gap that is asked of the whole."""


EFFORT = HedgeParams()
_MOST_NAMED = 4
_ROUNDING_USD, _ROUNDING_SHARE = 0.05, 1e-6
"""By so much a bound may fall short of a value, and be the same number."""


class Policy(NamedTuple):
    """One schedule, with what it builds."""

    own: Outcome
    """In the file as it stands."""
    futures: list[Outcome]

    @property
    def values(self) -> list[float] | None:
        """None unless it has a plan in every future."""
        values = [each.value for each in self.futures if each.value is not None]
        return values if len(values) == len(self.futures) else None


class Selection(NamedTuple):
    hedged: Policy
    forecast: Policy
    knowing: list[Outcome]
    """The best plan for each future alone."""
    bound: float | None
    fresh: tuple[list[Outcome], list[Outcome]]
    """The hedged and the forecast's decisions, in futures that played no part in the choice."""
    troubles: list[str]


class PolicySelector:
    def __init__(
        self, base: Run, futures: Sequence[Future], preference: MeanCvar, runner: Runner
    ) -> None:
        """`base` has the options of the forecast's run."""
        self.base, self.futures, self.preference, self.runner = base, futures, preference, runner

    def choose(self, fresh: Sequence[Future]) -> Selection:
        (first,) = self.runner.map("planning for the forecast", [self.base])
        if first.plan is None:
            raise first.error()
        joint = self._joint(first)
        proposals = [rows for each in joint for rows in each.proposals]
        forecast, *others = policies = self._policies([first, *self._planned(proposals)])
        if (hedged := self._best(policies)) is None:
            hedged = self._fall_back(forecast, others, joint)
        knowing = self._knowing(hedged, forecast)
        judged = self._in_futures("judging on fresh futures", [hedged.own, first], fresh, False)
        troubles = list(dict.fromkeys(why for each in joint for why in each.reasons))
        bound = self._bound(hedged, joint, knowing, troubles)
        return Selection(hedged, forecast, knowing, bound, (judged[0], judged[1]), troubles)

    def _options(self, share: float, **changes: Any) -> Options:
        options = self.base.options
        assert options.work
        return replace(options, work=share * options.work, **changes)

    def _each(self, shares: tuple[float, float]) -> float:
        return min(max(shares[0], shares[1] / len(self.futures)), 1.0)

    def _joint(self, forecast: Outcome) -> list[Outcome]:
        share = EFFORT.joint + EFFORT.joint_per_future * len(self.futures)
        run = replace(
            self.base,
            starts=[_rows(forecast)],
            futures={each.name: each.run.document for each in self.futures},
            preference=asdict(self.preference),
        )
        first = EFFORT.searches * self.base.options.seed
        seeds = range(first, first + EFFORT.searches)
        runs = [replace(run, options=self._options(share, seed=seed)) for seed in seeds]
        return _unfailed(self.runner.map("choosing for all futures", runs))

    def _water(self, run: Run, rows: dict[str, Any], share: float) -> Run:
        gap = EFFORT.finer_gap * self.base.options.gap
        options = self._options(share, gap=gap, seed=0, water_only=True)
        return replace(run, options=options, starts=[rows], given=rows)

    def _planned(self, proposals: list[dict[str, Any]]) -> list[Outcome]:
        distinct = [rows for at, rows in enumerate(proposals) if rows not in proposals[:at]]
        runs = [self._water(self.base, rows, EFFORT.own_water) for rows in distinct]
        return [each for each in self.runner.map("planning the proposals", runs) if each.plan]

    def _policies(self, plans: list[Outcome]) -> list[Policy]:
        tried = self._in_futures("trying them in each future", plans, self.futures, True)
        return list(map(Policy, plans, tried))

    def _in_futures(
        self, stage: str, plans: list[Outcome], futures: Sequence[Future], keep_plan: bool
    ) -> list[list[Outcome]]:
        runs = [
            self._water(replace(future.run, keep_plan=keep_plan), rows, self._each(EFFORT.water))
            for rows in map(_rows, plans)
            for future in futures
        ]
        found, count = self.runner.map(stage, runs) if runs else [], len(futures)
        return [found[at * count : (at + 1) * count] for at in range(len(plans))]

    def _best(self, policies: list[Policy]) -> Policy | None:
        """Of those worth the same to the cent, the best on average; and then the first."""

        def merit(policy: Policy) -> list[float]:
            aims: list[Callable[[Any], float]] = [self.preference.of, self.preference.mean]
            return [round(aim(policy.values), 2) for aim in aims]

        return max((each for each in policies if each.values), key=merit, default=None)

    def _knowing(self, *policies: Policy) -> list[Outcome]:
        options = self._options(self._each(EFFORT.knowing))
        runs = [
            replace(
                future.run, options=options, starts=[_rows(each) for each in tried if each.plan]
            )
            for future, *tried in zip(self.futures, *(p.futures for p in policies), strict=True)
        ]
        return self.runner.map("planning for each future alone", runs)

    def _fall_back(self, forecast: Policy, others: list[Policy], joint: list[Outcome]) -> Policy:
        """A hard future's own schedule may serve the easier ones too."""
        alone = list(zip(self.futures, self._knowing(forecast), forecast.futures, strict=True))
        if hopeless := [(each.name, own) for each, own, _ in alone if own.status == "infeasible"]:
            raise InfeasibleError(
                *(f"in {name}, whatever the schedule: {_why(own)}" for name, own in hopeless)
            )
        hard = [(f.name, own) for f, own, held in alone if own.plan and not held.plan]
        hard = hard[: EFFORT.fallbacks]
        runs = [self._water(self.base, _rows(own), EFFORT.own_water) for _, own in hard]
        planned = self.runner.map("planning the futures' own schedules", runs)
        tried = self._in_futures("trying them", [own for _, own in hard], self.futures, True)
        policies = list(map(Policy, planned, tried))
        if best := self._best([each for each in policies if each.own.plan]):
            return best
        called = [f"that for {name} alone" for name, _ in hard]
        raise self._failure(
            {"the schedule for the forecast": forecast, **dict(zip(called, policies, strict=True))},
            proved=any(each.status == "infeasible" for each in joint) and not others,
        )

    def _failure(self, policies: dict[str, Policy], *, proved: bool) -> Exception:
        told = []
        for called, (own, futures) in policies.items():
            names = ["the file as it stands", *(each.name for each in self.futures)]
            failing = [
                pair for pair in zip(names, [own, *futures], strict=True) if not pair[1].plan
            ]
            told += [
                f"{called} fails in {name}: {_why(each)}" for name, each in failing[:_MOST_NAMED]
            ]
            if rest := [name for name, _ in failing[_MOST_NAMED:]]:
                told.append(f"{called} also fails in {', '.join(rest)}")
        if proved:
            return InfeasibleError("no one schedule has a plan in every future", *told)
        headline = "no schedule was found that has a plan in every future; one may exist"
        return NoPlanError("\n".join([headline, *told]))

    def _bound(
        self, hedged: Policy, joint: list[Outcome], knowing: list[Outcome], troubles: list[str]
    ) -> float | None:
        """No hedge beats knowing the future. A bound that the hedge does beat is dropped."""
        assert hedged.values
        bounds = [each.bound for each in joint if each.bound is not None]
        if len(own := [each.bound for each in knowing if each.bound is not None]) == len(knowing):
            bounds.append(self.preference.of(own))
        value = self.preference.of(hedged.values)
        floor = value - _ROUNDING_USD - _ROUNDING_SHARE * abs(value)
        if min(bounds, default=value) < floor or any(each.status == "infeasible" for each in joint):
            troubles.append("plans that hold contradict what was proved, so no bound is given")
            return None
        return max(min(bounds), value) if bounds else None


def _rows(outcome: Outcome) -> dict[str, Any]:
    return decisions(outcome.plan or {})


def _why(outcome: Outcome) -> str:
    return outcome.reason or outcome.status


def _unfailed(outcomes: list[Outcome]) -> list[Outcome]:
    for each in (each for each in outcomes if each.status == "failed"):
        raise each.error()
    return outcomes
