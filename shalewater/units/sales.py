"""What a unit that produces earns and pays for its gas, its products and its later water."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from shalewater.plugin import (
    Expression,
    Fault,
    Fraction,
    Group,
    Node,
    Number,
    Optional,
    Record,
    Setting,
    ShutIn,
    ShutInKeys,
)


class Output(NamedTuple):
    """The m³ of something that is produced."""

    inside: Mapping[int, Expression]
    later: Expression | None = None
    """The total after the horizon, if there is any."""
    later_discounted: Expression = 0
    """That total, discounted to the first period after the horizon."""

    def less(self, name: str, held: Mapping[int, Expression], shut_in: ShutIn) -> "Output":
        """Return what is left in each period, with what is recovered among what comes later."""
        inside = {t: amount - held[t] for t, amount in self.inside.items()}
        amount, discounted = shut_in.defer(name, held)
        if isinstance(amount, int | float):
            return self._replace(inside=inside)
        later = amount if self.later is None else self.later + amount
        return Output(inside, later, self.later_discounted + discounted)


class Producer(Record):
    """The keys that a wellpad and a producing lease share."""

    production_cost = Number("USD/m3", "Cost of producing gas", default=0)
    gas_eco_cost = Number("USD/m3", "Eco-cost of producing gas", default=0)
    royalty = Fraction("Share of the revenue from gas and products that is paid away", default=0)
    shut_in = Optional(Group(ShutInKeys, "Lets the plan hold back a share of what is produced"))

    def check(self, setting: Setting) -> Iterator[Fault]:
        if self.royalty == 1:
            cause = "1 is read as 100 %; if you mean 1 %, write it with its sign"
            yield Fault("royalty", cause, warning=True)

    def _sell(self, node: Node, name: str, output: Output) -> None:
        """Sell gas or one of the file's products."""
        prices, cost, eco_cost = node.setting.gas_price, self.production_cost, self.gas_eco_cost
        cost_term = "drilling and production"
        if product := node.setting.products.get(name):
            prices, cost, eco_cost = product.price, product.cost, product.eco_cost
            cost_term = f"{name} production"
        lots = [(t, prices[t], volume, volume) for t, volume in output.inside.items()]
        if (beyond := node.setting.beyond) and output.later is not None:
            price = beyond.prices.get(name, prices[node.periods[-1]])
            lots.append((node.periods.stop, price, output.later, output.later_discounted))
        for t, price, volume, paid_for in lots:
            node.record(name, t, volume)
            node.earn(name, t, price * paid_for)
            node.spend("royalty", t, self.royalty and self.royalty * price * paid_for)
            node.spend(cost_term, t, cost and cost * paid_for)
            node.spend(f"{name} production", t, eco=eco_cost and eco_cost * paid_for)

    def _pay_for_later_water(self, node: Node, series: str, water: Output) -> None:
        if (beyond := node.setting.beyond) and water.later is not None:
            after, discounted = node.periods.stop, water.later_discounted
            node.record(series, after, water.later)
            cost, eco = beyond.water_cost * discounted, beyond.water_eco_cost * discounted
            node.spend("later flowback", after, cost, eco=eco)


def unknown_products(production: Mapping[str, object], setting: Setting) -> Iterator[Fault]:
    """Yield a fault for each entry of a `production` that is not one of the file's products."""
    for name in (name for name in production if name not in setting.products):
        cause = f"'{name}' is not one of the file's `products`{choices(setting.products)}"
        yield Fault(("production", name), "gas has its own key" if name == "gas" else cause)


def choices(names: Collection[str]) -> str:
    return f"; the choices are {', '.join(names)}" if names else ""
