"""The variables of a node's shut-in. `shalewater.plugin.shut_in` documents their use."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo

from shalewater.model.crews import JobVariables
from shalewater.model.draft import ModelDraft, total
from shalewater.plugin import Activity, Expression, Recovery, Scope, ShutInKeys
from shalewater.plugin.node import GAS
from shalewater.plugin.shut_in import DEFERRED, SHUT_IN
from shalewater.program.data.arrays import Indices, Label, Vector
from shalewater.program.data.shut_ins import MOST_PARTS, NO_COLUMN, JobShares, RecoveryTerms, ShutIn


class _Quantity(NamedTuple):
    """What jobs give, in a unit that makes it about as large as their water."""

    amounts: dict[int, Vector]  # by the job's place in the crew model, and then by age
    held: dict[int, Any]  # variables, by period


class ShutInVariables:
    def __init__(
        self, draft: ModelDraft, node: Scope, jobs: Sequence[JobVariables], keys: ShutInKeys
    ) -> None:
        """`jobs` are those of the whole field, to which the node may yet add."""
        if not isinstance(keys, ShutInKeys):
            raise TypeError(f"`shut_in` takes ShutInKeys, not a {type(keys).__name__}")
        if node.name in draft.shut_ins:
            raise ValueError("`shut_in` may be called only once")
        draft.shut_ins[node.name] = self
        self._draft, self._node, self._jobs = draft, node, jobs
        # What was held back in the past stays so, whatever the file now allows.
        self._most = {t: 1.0 if t <= draft.until else keys.max_share[t] for t in node.periods}
        terms = RecoveryTerms(keys.recovered, keys.after)
        self._terms = {t: draft.recoveries.get((node.name, t), terms) for t in node.periods}
        self._own: dict[int, Any] | None = None
        self._shares: dict[int, dict[int, Any]] = {}
        self._quantities: dict[str, _Quantity] = {}

    def _variables(self, name: str, upper: Mapping[int, float]) -> dict[int, Any]:
        label, periods = Label(self._node.name, name), [t for t in upper if upper[t]]
        variables = self._draft.variables(self._node.block, label, periods)
        for t, variable in variables.items():
            variable.setub(upper[t])
        return variables

    def share(self, t: int) -> Expression:
        if self._own is None:
            self._own = self._variables("share shut in", self._most)
        return self._own[t] if self._most[t] else 0

    def held(
        self, name: str, forecasts: Iterable[tuple[Activity, Sequence[float]]]
    ) -> dict[int, Expression]:
        if name in self._quantities:
            raise ValueError(f"`held` may be called only once for '{name}'")
        amounts, periods = self._by_job(forecasts), self._node.periods
        if not (peak := max((each.max() for each in amounts.values()), default=0.0)):
            return dict.fromkeys(periods, 0)
        first = next(iter(self._quantities.values()), None)
        unit = float(peak / max(each.max() for each in first.amounts.values())) if first else 1.0
        amounts, most = {index: each / unit for index, each in amounts.items()}, 0.0
        for index, by_age in amounts.items():
            job = self._jobs[index]
            if index not in self._shares:
                later = {t: share for t, share in self._most.items() if t >= min(job.start)}
                self._shares[index] = self._variables(f"share of {job} shut in", later)
            wait = np.zeros(min(job.start) - 1)
            most += np.r_[wait, np.maximum.accumulate(by_age)][: len(periods)]
        upper = dict(zip(periods, (most * np.array([*self._most.values()])).tolist(), strict=True))
        held = self._variables(f"{name} held back", upper)
        self._quantities[name] = _Quantity(amounts, held)
        return {t: unit * held[t] if t in held else 0 for t in periods}

    def _by_job(self, forecasts: Iterable[tuple[Activity, Sequence[float]]]) -> dict[int, Vector]:
        own = {id(job): at for at, job in enumerate(self._jobs) if job.node == self._node.name}
        ages, found = len(self._node.periods), dict[int, Vector]()
        for activity, amounts in forecasts:
            if id(activity) not in own:
                raise ValueError("`held` takes only the node's own activities")
            inside = np.array(amounts[:ages], float)
            if not (np.isfinite(inside) & (inside >= 0)).all():
                raise ValueError(f"the amounts of {activity} must be numbers from 0")
            if activity.start and inside.any():
                found.setdefault(own[id(activity)], np.zeros(ages))[: len(inside)] += inside
        return found

    def defer(self, name: str, held: Mapping[int, Expression]) -> Recovery:
        node, terms, unit = self._node, self._terms, GAS if name == "gas" else "m3"
        held = {t: each for t, each in held.items() if not isinstance(each, int | float) or each}
        for t, amount in held.items():
            node.record(SHUT_IN.format(name), t, amount, unit=unit)
        back = {t: terms[t].recovered * each for t, each in held.items() if terms[t].recovered}
        if not (back and node.setting.beyond):
            return Recovery(0, 0)
        end, discount = node.periods.stop, node.setting.discount
        amount = total(back.values())
        node.record(DEFERRED.format(name), end, amount, unit=unit)
        later = (discount(max(t + terms[t].after, end)) / discount(end) * back[t] for t in back)
        return Recovery(amount, total(later))

    def compiled(self, column: Mapping[int, int]) -> ShutIn:
        """Return the shut-in in columns. `column` has each variable's, by its `id`."""
        periods = self._node.periods

        def columns(families: Iterable[Mapping[int, Any]]) -> Indices:
            rows = [[column[id(f[t])] if t in f else NO_COLUMN for t in periods] for f in families]
            return np.array(rows, np.intp)

        nothing, quantities, jobs = np.zeros(len(periods)), self._quantities.values(), None
        if self._shares:
            jobs = JobShares(
                jobs=np.array(list(self._shares), np.intp),
                starts=columns(self._jobs[index].start for index in self._shares),
                shares=columns(self._shares.values()),
                amounts=np.array(
                    [[each.amounts.get(at, nothing) for at in self._shares] for each in quantities]
                ),
                held=columns(each.held for each in quantities),
            )
        most = np.array([*self._most.values()], float)
        own = columns([self._own or {}])[0]
        return ShutIn(self._node.name, most, own, jobs, tuple(self._terms.values()))

    def restate(self, constraints: Any) -> None:
        """Write what the jobs hold back as bilinear constraints, for those who read the model."""
        for name, (amounts, held) in self._quantities.items():
            for t, variable in held.items():
                terms = []
                for index, by_age in amounts.items():
                    starts = self._jobs[index].start.items()
                    given = [
                        float(by_age[t - s]) * z for s, z in starts if s <= t and by_age[t - s]
                    ]
                    terms += [self._shares[index][t] * total(given)] if given else []
                constraints[self._node.name, name, t] = variable == pyo.quicksum(terms)


def compile_shut_ins(
    draft: ModelDraft, column: Mapping[int, int], first: int
) -> tuple[list[ShutIn], list[Label]]:
    """Return the shut-ins, and the labels of any further columns, which begin at `first`."""
    shut_ins = [each.compiled(column) for each in draft.shut_ins.values()]
    periods: dict[str, Indices] = {}
    for each in shut_ins:
        periods[each.node] = each.jobs.parts().period if each.jobs else np.zeros(0, np.intp)
        if sum(map(len, periods.values())) > MOST_PARTS:
            return shut_ins, []
    labels: list[Label] = []
    for at, each in enumerate(shut_ins):
        if each.jobs:
            products = first + len(labels) + np.arange(len(periods[each.node]))
            shut_ins[at] = replace(each, jobs=replace(each.jobs, products=products))
            name = "share shut in for one start"
            labels += [Label(each.node, name, t + 1) for t in periods[each.node].tolist()]
    return shut_ins, labels
