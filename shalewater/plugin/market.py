"""The keys of `products` and `beyond`, whose values plugins read from the `Setting`."""

from collections.abc import Iterator

from shalewater.errors import suggest
from shalewater.plugin.parameters import UNLIMITED, ByName, Fault, Number, Record, Series, Setting


class Product(Record):
    price = Series("USD/m3", "Price at which it is sold", default=0, minimum=-UNLIMITED)
    cost = Number("USD/m3", "Cost of producing it", default=0)
    eco_cost = Number("USD/m3", "Eco-cost of producing it", default=0)


class Beyond(Record):
    water_cost = Number("USD/m3", "Cost of flowback after the horizon")
    water_eco_cost = Number("USD/m3", "Eco-cost of flowback after the horizon", default=0)
    prices = ByName(
        Number("USD/m3", "Price of `gas` or a product; by default its last", minimum=-UNLIMITED)
    )

    def check(self, setting: Setting) -> Iterator[Fault]:
        sold = ["gas", *setting.products]
        for name in (name for name in self.prices if name not in sold):
            yield Fault(("prices", name), f"there is no product '{name}'{suggest(name, sold)}")
