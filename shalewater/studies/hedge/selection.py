"""Choose the first-stage decisions of a two-stage stochastic program, and evaluate them.

1. Solve the forecast alone. It is the baseline for the value of the stochastic solution (VSS).
2. Solve the two-stage program (`solver/stochastic`), which proposes first-stage decisions.
3. Fix each proposal, solve the second stage in every future, and take the best by mean-CVaR.
4. Solve each future alone, for the wait-and-see value and the value of perfect information (EVPI).
5. Evaluate the choice and the baseline out of sample, on fresh futures.

Each step is a round of runs, so it can be resumed and gives the same result on any machine. See
Birge and Louveaux (2011), "Introduction to Stochastic Programming".
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple, cast

from shalewater.errors import InfeasibleError, NoPlanError
from shalewater.program.data.mean_cvar import MeanCvar, PreferenceData
from shalewater.results.types import Decisions
from shalewater.solver.options import Options
from shalewater.studies.engine.run import Outcome, Run, decisions
from shalewater.studies.engine.runner import Runner
from shalewater.studies.hedge.future_sets import Future


@dataclass(frozen=True)
class HedgeParams:
    """The budgets are multiples of the work that the forecast's plan gets."""

    two_stage: float = 1.0
    two_stage_per_future: float = 0.1
    """A two-stage run gets `two_stage`, and this much more for each future."""
    searches: int = 2
    """The two-stage runs, with different seeds. It is fixed, so that cores do not matter."""
    own_water: float = 0.5
    """For a proposal's plan in the file as it stands, from which its futures then start."""
    water: tuple[float, float] = (0.05, 0.5)
    """For a proposal's second stage: the least for each future, and the total that they share."""
    wait_and_see: tuple[float, float] = (0.15, 3.0)
    """The same for each future's own best plan."""
    fallbacks: int = 3
    """If no proposal serves every future, this many of the futures' own plans are tried."""
    finer_gap: float = 0.1
    """Each future's water must be well within the gap that is asked of the whole."""


PARAMS = HedgeParams()
_MOST_NAMED = 4
_ROUNDING_USD, _ROUNDING_SHARE = 0.05, 1e-6
"""Rounding may leave a bound this far below a value."""


class Policy(NamedTuple):
    """One set of first-stage decisions, with its outcome in each future."""

    own: Outcome
    """The outcome in the file as it stands."""
    futures: list[Outcome]

    @property
    def values(self) -> list[float] | None:
        """Return the value in each future, or None if any future has no plan."""
        values = [each.value for each in self.futures if each.value is not None]
        return values if len(values) == len(self.futures) else None


class Selection(NamedTuple):
    hedged: Policy
    forecast: Policy
    wait_and_see: list[Outcome]
    """The best plan for each future alone."""
    bound: float | None
    fresh: tuple[list[Outcome], list[Outcome]]
    """The out-of-sample outcomes of the hedged decisions, and of the forecast's."""
    troubles: list[str]


class PolicySelector:
    def __init__(
        self, base: Run, futures: Sequence[Future], preference: MeanCvar, runner: Runner
    ) -> None:
        """`base` has the options of the forecast's run."""
        self.base, self.futures, self.preference, self.runner = base, futures, preference, runner

    def choose(self, fresh: Sequence[Future]) -> Selection:
        later = [each.run for each in self.futures]
        (first,) = self.runner.map("planning for the forecast", [self.base], later=later)
        if first.plan is None:
            raise first.error()
        two_stage = self._solve_two_stage(first)
        proposals = [rows for each in two_stage for rows in each.proposals]
        forecast, *others = policies = self._policies([first, *self._plan_proposals(proposals)])
        if (hedged := self._best(policies)) is None:
            hedged = self._fall_back(forecast, others, two_stage)
        wait_and_see = self._wait_and_see(hedged, forecast)
        tested = self._in_futures("judging on fresh futures", [hedged.own, first], fresh, False)
        troubles = list(dict.fromkeys(why for each in two_stage for why in each.reasons))
        bound = self._bound(hedged, two_stage, wait_and_see, troubles)
        return Selection(hedged, forecast, wait_and_see, bound, (tested[0], tested[1]), troubles)

    def _options(self, share: float, **changes: Any) -> Options:
        options = self.base.options
        assert options.work
        return replace(options, work=share * options.work, **changes)

    def _per_future(self, shares: tuple[float, float]) -> float:
        return min(max(shares[0], shares[1] / len(self.futures)), 1.0)

    def _solve_two_stage(self, forecast: Outcome) -> list[Outcome]:
        share = PARAMS.two_stage + PARAMS.two_stage_per_future * len(self.futures)
        run = replace(
            self.base,
            starts=[_decisions_of(forecast)],
            futures={each.name: each.run.document for each in self.futures},
            preference=cast(PreferenceData, asdict(self.preference)),
        )
        first = PARAMS.searches * self.base.options.seed
        seeds = range(first, first + PARAMS.searches)
        runs = [replace(run, options=self._options(share, seed=seed)) for seed in seeds]
        outcomes = self.runner.map("choosing for all futures", runs)
        if failed := [each for each in outcomes if each.status == "failed"]:
            raise failed[0].error()
        return outcomes

    def _second_stage(self, run: Run, rows: Decisions, share: float) -> Run:
        gap = PARAMS.finer_gap * self.base.options.gap
        options = self._options(share, gap=gap, seed=0, water_only=True)
        return replace(run, options=options, starts=[rows], given=rows)

    def _plan_proposals(self, proposals: list[Decisions]) -> list[Outcome]:
        distinct = [rows for at, rows in enumerate(proposals) if rows not in proposals[:at]]
        runs = [self._second_stage(self.base, rows, PARAMS.own_water) for rows in distinct]
        return [each for each in self.runner.map("planning the proposals", runs) if each.plan]

    def _policies(self, plans: list[Outcome]) -> list[Policy]:
        tried = self._in_futures("trying them in each future", plans, self.futures, True)
        return list(map(Policy, plans, tried))

    def _in_futures(
        self, stage: str, plans: list[Outcome], futures: Sequence[Future], keep_plan: bool
    ) -> list[list[Outcome]]:
        share = self._per_future(PARAMS.water)
        first_stages = list(map(_decisions_of, plans))
        # A future's runs follow each other, so that its model is still in memory.
        runs = [
            self._second_stage(replace(future.run, keep_plan=keep_plan), rows, share)
            for future in futures
            for rows in first_stages
        ]
        found = self.runner.map(stage, runs) if runs else []
        return [found[at :: len(plans)] for at in range(len(plans))]

    def _best(self, policies: list[Policy]) -> Policy | None:
        """Return the best by mean-CVaR, to the cent. Ties go to the best mean, then the first."""

        def score(policy: Policy) -> tuple[float, float]:
            values = policy.values or []
            return round(self.preference.of(values), 2), round(self.preference.mean(values), 2)

        return max((each for each in policies if each.values), key=score, default=None)

    def _wait_and_see(self, *policies: Policy) -> list[Outcome]:
        options = self._options(self._per_future(PARAMS.wait_and_see))
        runs = [
            replace(
                future.run, options=options, starts=[decisions(o.plan) for o in tried if o.plan]
            )
            for future, *tried in zip(self.futures, *(p.futures for p in policies), strict=True)
        ]
        return self.runner.map("planning for each future alone", runs)

    def _fall_back(
        self, forecast: Policy, others: list[Policy], two_stage: list[Outcome]
    ) -> Policy:
        """Try the schedules of the hardest futures, which may serve the easier ones too."""
        alone = list(zip(self.futures, self._wait_and_see(forecast), forecast.futures, strict=True))
        if infeasible := [(each.name, own) for each, own, _ in alone if own.status == "infeasible"]:
            raise InfeasibleError(
                *(f"in {name}, whatever the schedule: {_why(own)}" for name, own in infeasible)
            )
        hard = [(f.name, own) for f, own, fixed in alone if own.plan and not fixed.plan]
        hard = hard[: PARAMS.fallbacks]
        runs = [
            self._second_stage(self.base, _decisions_of(own), PARAMS.own_water) for _, own in hard
        ]
        planned = self.runner.map("planning the futures' own schedules", runs)
        tried = self._in_futures("trying them", [own for _, own in hard], self.futures, True)
        policies = list(map(Policy, planned, tried))
        if best := self._best([each for each in policies if each.own.plan]):
            return best
        label = [f"that for {name} alone" for name, _ in hard]
        raise self._failure(
            {"the schedule for the forecast": forecast, **dict(zip(label, policies, strict=True))},
            proved=any(each.status == "infeasible" for each in two_stage) and not others,
        )

    def _failure(self, policies: dict[str, Policy], *, proved: bool) -> Exception:
        reasons = []
        for label, (own, futures) in policies.items():
            names = ["the file as it stands", *(each.name for each in self.futures)]
            outcomes = zip(names, [own, *futures], strict=True)
            failing = [(name, _why(each)) for name, each in outcomes if not each.plan]
            reasons += [f"{label} fails in {name}: {why}" for name, why in failing[:_MOST_NAMED]]
            if rest := [name for name, _ in failing[_MOST_NAMED:]]:
                reasons.append(f"{label} also fails in {', '.join(rest)}")
        if proved:
            return InfeasibleError("no one schedule has a plan in every future", *reasons)
        headline = "no schedule was found that has a plan in every future; one may exist"
        return NoPlanError("\n".join([headline, *reasons]))

    def _bound(
        self,
        hedged: Policy,
        two_stage: list[Outcome],
        wait_and_see: list[Outcome],
        troubles: list[str],
    ) -> float | None:
        """Return the least two-stage or wait-and-see bound, unless the hedge exceeds it."""
        assert hedged.values
        bounds = [each.bound for each in two_stage if each.bound is not None]
        own = [each.bound for each in wait_and_see if each.bound is not None]
        if len(own) == len(wait_and_see):
            bounds.append(self.preference.of(own))
        value = self.preference.of(hedged.values)
        floor = value - _ROUNDING_USD - _ROUNDING_SHARE * abs(value)
        infeasible = any(each.status == "infeasible" for each in two_stage)
        if infeasible or min(bounds, default=value) < floor:
            troubles.append("plans that hold contradict what was proved, so no bound is given")
            return None
        return max(min(bounds), value) if bounds else None


def _decisions_of(outcome: Outcome) -> Decisions:
    assert outcome.plan
    return decisions(outcome.plan)


def _why(outcome: Outcome) -> str:
    return outcome.reason or outcome.status
