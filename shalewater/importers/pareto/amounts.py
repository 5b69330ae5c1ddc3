"""Convert a workbook's numbers, which are in the units that it declares, to quantities."""

from collections.abc import Sequence
from typing import Any

from shalewater.errors import suggest
from shalewater.importers.pareto.workbook import Workbook
from shalewater.importers.writing import number_text
from shalewater.readers.dates import ROW_DAYS

_MONTH, _YEAR = ROW_DAYS["month"], ROW_DAYS["year"]
_DAYS = {"hour": 1 / 24, "day": 1, "week": 7, "fortnight": 14, "month": _MONTH, "year": _YEAR}
_SIZES: dict[str, dict[str, float]] = {
    "volume": {"bbl": 1, "oil_bbl": 1, "kbbl": 1000, "koil_bbl": 1000},
    "currency": {"usd": 1, "kusd": 1000},
    "time": _DAYS,
    "decision period": _DAYS,
    "distance": {"mile": 1, "foot": 1 / 5280, "km": 1 / 1.609344, "meter": 1 / 1609.344},
    "concentration": {"mg/liter": 1, "mg/l": 1, "g/liter": 1e3, "kg/liter": 1e6},
}


class Amounts:
    """A workbook's units. `barrels`, `dollars`, `days` and so on give the size of each."""

    def __init__(self, book: Workbook) -> None:
        sizes = [_size(book, name) for name in _SIZES]
        book.stop_on_errors()
        self.barrels, self.dollars, self.days, self.period, self.miles, self.mg_per_litre = sizes
        self.step = "day" if self.period == 1 else "week"
        per, days = ("week", 7.0) if self.days == 7 else ("day", 1.0)
        if self.period not in (1, 7):
            per, days = "period", self.period
            book.note(
                f"a decision period is {number_text(days)} days; the file calls it a week, and "
                "gives rates by the period, which leaves the cost as it is"
            )
        self._rate_unit, self._rate = f"bbl/{per}", self.barrels * days / self.days
        self.volume_unit, self.currency = _name(book, "volume"), _name(book, "currency")
        self.rate_unit = f"{self.volume_unit}/{_name(book, 'time')}"
        self.price_unit = f"{self.currency}/{self.volume_unit}"
        self.distance_unit = _name(book, "distance")

    def barrels_a_day(self, amount: float) -> float:
        """Convert a rate in bbl/day to the workbook's units."""
        return amount * self.days / self.barrels

    def dollars_a_barrel(self, amount: float) -> float:
        """Convert a price in USD/bbl to the workbook's units."""
        return amount * self.barrels / self.dollars

    def rate(self, value: float) -> Any:
        return _quantity(value * self._rate, self._rate_unit)

    def rates(self, values: Sequence[float]) -> Any:
        if len(set(values)) == 1:
            return self.rate(values[0])
        return {"unit": self._rate_unit, "values": [value * self._rate for value in values]}

    def volume(self, value: float) -> Any:
        return _quantity(value * self.barrels, "bbl")

    def price(self, value: float) -> Any:
        return _quantity(value * self.dollars / self.barrels, "USD/bbl")

    def distance(self, value: float) -> Any:
        return _quantity(value * self.miles, "mile")

    def per_distance(self, value: float) -> Any:
        return _quantity(value * self.dollars / self.miles, "USD/mile")


def _quantity(value: float, unit: str) -> Any:
    return f"{number_text(value)} {unit}" if value else 0


def _name(book: Workbook, quantity: str) -> str:
    return str(book.tables["Units"][quantity,].value)


def _size(book: Workbook, quantity: str) -> float:
    known, cell = _SIZES[quantity], book.tables["Units"].get((quantity,))
    if cell is None:
        book.error(f"there is no entry for {quantity}", "Units")
    elif (name := str(cell.value).lower()) in known or (name := name.removesuffix("s")) in known:
        return known[name]
    else:
        cause = f"'{cell.value}' is not a known unit of {quantity}{suggest(name, known)}"
        book.error(cause, cell.place)
    return 1.0
