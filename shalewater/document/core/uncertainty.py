"""The `uncertainty` section: which inputs may differ from their forecasts, and by how much."""

from collections.abc import Iterator

from shalewater.document.core import tree
from shalewater.document.core.overrides import find_values
from shalewater.document.core.percentages import check_percent_sign
from shalewater.errors import KeyPath
from shalewater.plugin import (
    Choice,
    Fault,
    Fraction,
    ListOf,
    Number,
    Optional,
    Record,
    Setting,
    Text,
)

_REQUIRED_KEYS = {
    "normal": ("sd",),
    "lognormal": ("sd",),
    "uniform": ("low", "high"),
    "triangular": ("low", "high"),
    "discrete": ("values",),
}
_OPTIONAL = {"normal": "mean", "lognormal": "mean", "triangular": "mode", "discrete": "weights"}
_KEYS = ("mean", "sd", "low", "mode", "high", "values", "weights")
_SUSPECT_FACTOR = 10
_SUSPECT_SD = 3
"""A factor or a standard deviation of this size or more was probably meant as a percentage."""


class Uncertain(Record):
    """A random factor that multiplies some of the document's numbers."""

    path = Text(
        "Dotted path, in the flat form, of the numbers or lists that the factor multiplies. "
        "It may have wildcards. A key that is left to its default cannot vary"
    )
    distribution = Choice(
        list(_REQUIRED_KEYS),
        "Distribution of the factor. `normal` and `lognormal` need `sd`, `uniform` and "
        "`triangular` need `low` and `high`, and `discrete` needs `values`. "
        "A normal factor below 0 becomes 0",
    )
    mean = Optional(
        Number("fraction", "Mean of a normal or lognormal factor; 1 if left out", positive=True)
    )
    sd = Optional(Number("fraction", "Standard deviation of a normal or lognormal factor itself"))
    low = Optional(Number("fraction", "Least value of a uniform or triangular factor"))
    mode = Optional(Number("fraction", "Likeliest value of a triangular factor; 1 if left out"))
    high = Optional(Number("fraction", "Greatest value of a uniform or triangular factor"))
    values = ListOf(Number("fraction", "The values that a discrete factor can take"))
    weights = ListOf(Number("", "The chance of each of `values`, in any scale; equal if left out"))
    draw = Choice(
        ["once", "each"],
        "`once` draws one factor for all that `path` matches, and `each` draws one for each match",
        default="once",
    )
    persistence = Fraction(
        "At 1, one factor serves all periods. Below 1, each period or age has its own, correlated "
        "this much with the one before; the key at `path` must then accept a series",
        default=1,
    )

    def check(self, setting: Setting) -> Iterator[Fault]:
        kind = self.distribution
        given = [key for key in _KEYS if getattr(self, key) not in (None, ())]
        required = _REQUIRED_KEYS[kind]
        for key in (key for key in required if key not in given):
            yield Fault((), f"a {kind} distribution needs `{key}`")
        for key in (key for key in given if key not in (*required, _OPTIONAL.get(kind))):
            yield Fault(key, f"is no part of a {kind} distribution")
        if self.low is not None and self.high is not None:
            if self.low > self.high:
                yield Fault("low", "is above `high`")
            elif kind == "triangular" and not self.low <= self.likeliest <= self.high:
                yield Fault((), f"the mode, {self.likeliest:g}, must be from `low` to `high`")
        if self.weights and (len(self.weights) != len(self.values) or not any(self.weights)):
            yield Fault("weights", "must have an entry for each of `values`, and not all 0")
        yield from check_percent_sign("sd", self.sd, _SUSPECT_SD)
        for key in ("mean", "low", "mode"):
            yield from check_percent_sign(key, getattr(self, key), _SUSPECT_FACTOR)
        least = min(filter(None, self.values), default=None)
        yield from check_percent_sign("values", least, _SUSPECT_FACTOR)

    @property
    def likeliest(self) -> float:
        return 1.0 if self.mode is None else self.mode

    def targets(self, root: tree.Map) -> list[KeyPath]:
        """Return the paths of the numbers, and lists of numbers, that the factor multiplies."""
        matches = find_values(root, self.path)
        return [path for path, value in matches if tree.only_numbers(tree.as_list(value))]

    @property
    def no_target_message(self) -> str:
        return f"'{self.path}' leads to no number or list of numbers that the file gives"
