"""Discrete capacity options in the model: which size is ordered, when, and from when it serves."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

import pyomo.core as pyo
from pyomo.core.expr.visitor import identify_variables

from shalewater.model.draft import ModelDraft, check_period, total, whole_periods
from shalewater.plugin import Expression, Investment, Offer
from shalewater.program.data.arrays import Label
from shalewater.program.data.capacity_options import ONE_SIZE, SizeOption


class Orders:
    """The binaries of a node's or an arc's sizes. Each means "this size or larger, by then".

    Solvers branch well on that form. The binaries for the periods before the last are made only
    when something asks for them.
    """

    def __init__(
        self,
        draft: ModelDraft,
        name: str,
        block: Any,
        term: str,
        offers: Mapping[str, Offer],
        unit: str,
    ) -> None:
        self.draft, self.name, self.block, self.term, self.unit = draft, name, block, term, unit
        self.sizes = [
            SizeOption(size, offers[size].capacity, offers[size].capital, _wait(offers[size]))
            for size in sorted(offers, key=offers.__getitem__)
        ]
        self.first = draft.until + 1
        self.placed = self._keep_placed()
        self.may_wait = draft.network.document.capital.timing == "chosen" and not self.placed
        self.steps = [[self._steps(f"build {size.name} or larger", [0])[0] for size in self.sizes]]
        """The binaries, by the period of the order from `first`, and then by size."""
        self.ordered = self._by_size(self.steps[-1])
        for size in self.sizes[:-1]:
            self._require(ONE_SIZE, None, self.ordered[size.name] >= 0)
        self._charge(self._price(self.first), self.ordered)

    def _keep_placed(self) -> bool:
        """Keep a past order's period, price and any first service. Return whether there is one."""
        row = self.draft.placed.get(self.name)
        for index, size in enumerate(self.sizes):
            if row and size.name == row["size"]:
                until = self.draft.until
                self.first = min(max(int(row.get("ordered", 1)), 1), until)
                serves = self.first + size.wait
                if "serves" in row:
                    serves = row["serves"] if row["serves"] <= until else max(serves, until + 1)
                capital, wait = row.get("capital", size.capital), max(int(serves) - self.first, 0)
                self.sizes[index] = size._replace(capital=capital, wait=wait)
                return True
        return False

    def _steps(self, name: str, periods: range | list[int]) -> dict[int, Any]:
        label = Label(self.name, name)
        return self.draft.variables(self.block, label, periods, high=1, integer=True)

    def _by_size(self, steps: list[Any]) -> dict[str, Expression]:
        pairs = zip(self.sizes, pairwise([*steps, 0]), strict=True)
        return {size.name: this - larger for size, (this, larger) in pairs}

    def _require(self, rule: str, t: int | None, relation: Expression) -> None:
        self.draft.require(self.block, Label(self.name, rule, t), relation)

    def _price(self, t: int) -> float:
        """Return what a USD of capital that is ordered in period `t` takes from the plan."""
        setting, capital = self.draft.network.setting, self.draft.network.document.capital
        paid = t if capital.timing == "chosen" else 1
        return capital.share(setting, paid) * setting.discount(paid)

    def _charge(self, price: float, chosen: Mapping[str, Expression]) -> None:
        for size in self.sizes if price else ():
            amount = price * size.capital * chosen[size.name]
            self.draft.post("cost", self.term, self.name, None, amount)

    def _spread_over_periods(self) -> None:
        last = self.draft.network.setting.periods[-1]
        self.may_wait = False
        if not (earlier := range(self.first, last)):
            return
        families = [self._steps(f"order {size.name} or larger", earlier) for size in self.sizes]
        self.steps[:0] = [[family[t] for family in families] for t in earlier]
        by_then = list(map(self._by_size, self.steps))
        for size in self.sizes[:-1]:
            self._require(ONE_SIZE, self.first, by_then[0][size.name] >= 0)
        for t, (now, then) in enumerate(pairwise(by_then), self.first):
            for name in now:
                self._require(ONE_SIZE, t + 1, now[name] <= then[name])
            self._charge(self._price(t) - self._price(t + 1), now)
        self._charge(self._price(last) - self._price(self.first), self.ordered)

    def in_service(self, t: int) -> dict[str, Expression]:
        """Return for each size an expression that is 1 if it serves in period `t`."""
        check_period(t)
        if self.may_wait:
            self._spread_over_periods()
        found: dict[str, Expression] = {}
        for index, size in enumerate(self.sizes):
            if (latest := int(t) - size.wait - self.first) < 0:
                found[size.name] = 0
            else:
                this, larger = [*self.steps[min(latest, len(self.steps) - 1)], 0][index : index + 2]
                found[size.name] = this - larger
        return found

    def capacity(self, chosen: Mapping[str, Expression]) -> Expression:
        return total(size.capacity * chosen[size.name] for size in self.sizes)

    def order_at_once(self, reader: str) -> None:
        self.may_wait = False
        if len(self.steps) > 1:
            rule = f"'{reader}' counts on it from the start, so it is ordered then"
            self._require(rule, self.first, self.steps[-1][0] <= self.steps[0][0])


class InvestmentView(Investment):
    """The `Orders` as one node, arc or rule sees them. It notes if that one ignores periods."""

    def __init__(self, orders: Orders, reader: str) -> None:
        self._orders, self._reader = orders, reader
        self.used_without_period = False
        """Whether the reader has used `chosen`, `capacity` or `built`, which name no period."""

    def __repr__(self) -> str:
        return f"<Investment of {self._orders.name}>"

    def _from_the_start(self) -> Orders:
        orders = self._orders
        if not self.used_without_period:
            if self._reader == orders.name and any(size.wait for size in orders.sizes):
                raise ValueError(_lead_time_error(orders))
            self.used_without_period = True
            orders.order_at_once(self._reader)
        return orders

    @property
    def chosen(self) -> Mapping[str, Expression]:
        return self._from_the_start().ordered

    @property
    def capacity(self) -> Expression:
        return self._orders.capacity(self.chosen)

    @property
    def built(self) -> Expression:
        return self._from_the_start().steps[-1][0]

    @property
    def ordered(self) -> Mapping[str, Expression]:
        return self._orders.ordered

    def chosen_at(self, t: int) -> Mapping[str, Expression]:
        return self._orders.in_service(t)

    def capacity_at(self, t: int) -> Expression:
        return self._orders.capacity(self.chosen_at(t))

    def built_at(self, t: int) -> Expression:
        return total(self.chosen_at(t).values())


def check_lead_times(
    draft: ModelDraft, rule: str, block: Any, views: Mapping[str, InvestmentView]
) -> None:
    """Refuse a rule that would use a size with a lead time before it serves.

    A rule that names no period may compare such a size with other sizes, as a budget does. It may
    not use it in a period, or with flows or money.
    """
    for name, view in views.items():
        orders = draft.capacity_options[name]
        if view.used_without_period and any(size.wait for size in orders.sizes):
            own = set(map(id, orders.steps[-1]))
            if any(own & read for read in _read_in_time(draft, rule, block)):
                raise ValueError(_lead_time_error(orders))


def _read_in_time(draft: ModelDraft, rule: str, block: Any) -> Iterator[set[int]]:
    """Yield the variables of each part of a rule, except parts that only compare sizes."""
    binaries = {id(step) for orders in draft.capacity_options.values() for step in orders.steps[-1]}
    inside = (pyo.Block, *(kind for kind in block.collect_ctypes() if kind.__name__ == "Disjunct"))
    for constraint in block.component_data_objects(pyo.Constraint, descend_into=inside):
        read = set(map(id, identify_variables(constraint.expr)))
        if read - binaries or draft.labels.get(id(constraint), Label("", "")).period:
            yield read
    money = [amounts for account, amounts in draft.ledger.items() if account.node == rule]
    series = [amounts for label, amounts in draft.series.items() if label.node == rule]
    for amounts in (*money, *series):
        yield set(map(id, identify_variables(total(amounts))))


def _lead_time_error(orders: Orders) -> str:
    return (
        f"a size of '{orders.name}' has a lead_time, but `capacity`, `built` and `chosen` hold "
        "from period 1; use `capacity_at(t)`, `built_at(t)`, `chosen_at(t)` or `ordered`"
    )


def _wait(offer: Offer) -> int:
    return whole_periods("lead_time", getattr(offer, "lead_time", 0))
