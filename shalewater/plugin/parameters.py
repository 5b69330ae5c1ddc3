"""Parameters, declared once: each gives its JSON Schema, its documentation and its value."""

from __future__ import annotations

import enum
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar, overload

if TYPE_CHECKING:
    from shalewater.plugin.market import Beyond, Product

UNLIMITED = math.inf
"""The default of a capacity."""

LARGEST = 1e12
"""No real quantity is larger, and solvers misjudge models with numbers that are."""

LONGEST = 1_000_000
"""The most that a parameter in `periods` may be, unless it states a maximum of its own.

A unit may then make a list or a loop of that length without running out of memory.
"""

DAYS_PER_YEAR = 365.25

T = TypeVar("T")
R = TypeVar("R", bound="Record")
Schema = dict[str, Any]


class Default(enum.Enum):
    REQUIRED = enum.auto()


REQUIRED = Default.REQUIRED


@dataclass(frozen=True)
class Setting:
    """What a unit may know about the field as a whole."""

    periods: range
    """The periods, from 1."""
    days_per_period: float
    components: tuple[str, ...]
    gas_price: Mapping[int, float]
    """USD/m³, by period."""
    require_all_wells: bool
    modes: tuple[str, ...]
    """The names in `transport`."""
    nodes: Mapping[str, frozenset[str]]
    """Each node's name, and the keys that the file gives it. A disabled one may have none."""
    crews: tuple[str, ...] = ()
    discount_rate: float = 0.0
    products: Mapping[str, Product] = field(default_factory=dict)
    """By name: `price` by period, `cost` and `eco_cost`, all in USD/m³."""
    beyond: Beyond | None = None
    """If the horizon is open: `water_cost`, `water_eco_cost`, and any `prices` after it."""
    disabled: tuple[str, ...] = ()
    """The nodes, and the `node.port`s, that a scenario took out."""

    def discount(self, t: int) -> float:
        """What a USD of period `t` counts for. `spend` and `earn` apply it themselves."""
        return math.pow(1 + self.discount_rate, -(t - 0.5) * self.days_per_period / DAYS_PER_YEAR)


@dataclass(frozen=True)
class Fault:
    """What `Record.check` finds. `path` leads from the record to the value at fault."""

    path: str | tuple[str | int, ...]
    cause: str
    warning: bool = False


class Parameter(ABC, Generic[T]):
    """A key of a record. On the class it is the declaration, and on an instance the value."""

    def __init__(self, description: str, *, default: Any = REQUIRED, unit: str = "") -> None:
        self.description = description
        self.default = default
        self.unit = unit

    def __set_name__(self, owner: type, name: str) -> None:
        self.attribute = name

    @overload
    def __get__(self, record: None, owner: type) -> Self: ...
    @overload
    def __get__(self, record: Record, owner: type) -> T: ...
    def __get__(self, record: Record | None, owner: type) -> Self | T:
        if record is not None:  # a record that was read holds the value in its own __dict__
            raise AttributeError(f"{self.attribute} has not been read from a document")
        return self

    def schema(self) -> Schema:
        schema = {"description": self.description, **self.shape()}
        if self.default not in (REQUIRED, UNLIMITED, None):
            schema["default"] = self.default
        return schema

    @abstractmethod
    def shape(self) -> Schema:
        """The JSON Schema of a valid value."""

    @abstractmethod
    def read(self, value: Any, setting: Setting) -> T:
        """What a valid value, or the default, becomes in Python."""


class _Quantity(Parameter[T]):
    def __init__(
        self,
        unit: str,
        description: str,
        *,
        default: float | Default = REQUIRED,
        minimum: float = 0,
        maximum: float = LARGEST,
        positive: bool = False,
    ) -> None:
        super().__init__(description, default=default, unit=unit)
        self.minimum = max(minimum, -LARGEST)
        self.maximum = LONGEST if (unit, maximum) == ("periods", LARGEST) else min(maximum, LARGEST)
        self.positive = positive

    def _number(self, kind: str | list[str] = "number") -> Schema:
        floor = {"exclusiveMinimum": 0} if self.positive else {"minimum": self.minimum}
        return {"type": kind, **floor, "maximum": self.maximum, "x-unit": self.unit}


class Number(_Quantity[float]):
    """A quantity in `unit`; not negative unless `minimum` says so."""

    def shape(self) -> Schema:
        return self._number()

    def read(self, value: float, setting: Setting) -> float:
        return float(value)


class Fraction(Number):
    """A share, from 0 to 1."""

    def __init__(self, description: str, *, default: float | Default = REQUIRED) -> None:
        super().__init__("fraction", description, default=default, maximum=1)


class Integer(_Quantity[int]):
    """A whole number of `unit`."""

    def shape(self) -> Schema:
        return self._number("integer")

    def read(self, value: float, setting: Setting) -> int:
        return int(value)


class Series(_Quantity[Mapping[int, float]]):
    """One number for all periods, or one a period. Its value is indexed by period, from 1."""

    def shape(self) -> Schema:
        return {**self._number(["number", "array"]), "items": self._number(), "x-series": True}

    def read(self, value: float | list[float], setting: Setting) -> Mapping[int, float]:
        if isinstance(value, list):
            return dict(zip(setting.periods, map(float, value), strict=True))
        return dict.fromkeys(setting.periods, float(value))


class Availability(Series):
    """A series of 1 and 0; all 1 by default."""

    def __init__(self, description: str) -> None:
        super().__init__("1 or 0", description, default=1, maximum=1)

    def shape(self) -> Schema:
        one = {"type": "integer", "minimum": 0, "maximum": 1, "x-unit": ""}
        return {**one, "type": ["integer", "array"], "items": one, "x-series": True}


class Profile(_Quantity[tuple[float, ...]]):
    """A list by age; empty by default."""

    def __init__(self, unit: str, description: str) -> None:
        super().__init__(unit, description)
        self.default = []

    def shape(self) -> Schema:
        return {"type": "array", "items": self._number(), "x-profile": True}

    def read(self, value: list[float], setting: Setting) -> tuple[float, ...]:
        return tuple(map(float, value))


class NumberOrProfile(_Quantity[float | tuple[float, ...]]):
    """One number for every age, or a list by age."""

    def shape(self) -> Schema:
        return {**self._number(["number", "array"]), "items": self._number(), "x-profile": True}

    def read(self, value: float | list[float], setting: Setting) -> float | tuple[float, ...]:
        return tuple(map(float, value)) if isinstance(value, list) else float(value)


class Flag(Parameter[bool]):
    """True or false."""

    def __init__(self, description: str, *, default: bool = False) -> None:
        super().__init__(description, default=default)

    def shape(self) -> Schema:
        return {"type": "boolean"}

    def read(self, value: bool, setting: Setting) -> bool:
        return value


class Text(Parameter[str]):
    """A name, or free text."""

    def __init__(self, description: str, *, default: str | Default = REQUIRED) -> None:
        super().__init__(description, default=default)

    def shape(self) -> Schema:
        return {"type": "string"}

    def read(self, value: str, setting: Setting) -> str:
        return value


class Choice(Text):
    """One of a few words."""

    def __init__(
        self, choices: Sequence[str], description: str, *, default: str | Default = REQUIRED
    ) -> None:
        super().__init__(description, default=default)
        self.choices = list(choices)

    def shape(self) -> Schema:
        return {"type": "string", "enum": self.choices}


class Optional(Parameter[T | None]):
    """Another parameter, which is None where the file leaves it out."""

    def __init__(self, inner: Parameter[T]) -> None:
        super().__init__(inner.description, default=None, unit=inner.unit)
        self.inner = inner

    def shape(self) -> Schema:
        return self.inner.shape()

    def read(self, value: Any, setting: Setting) -> T | None:
        return None if value is None else self.inner.read(value, setting)


class ByComponent(Parameter[Mapping[str, T]]):
    """Another parameter, for each tracked component.

    A component left out takes that parameter's default, or is absent if it has none.
    """

    def __init__(self, inner: Parameter[T]) -> None:
        super().__init__(inner.description, default={}, unit=inner.unit)
        self.inner = inner

    def shape(self) -> Schema:
        return {"type": "object", "additionalProperties": self.inner.shape(), "x-components": True}

    def read(self, value: Mapping[str, Any], setting: Setting) -> Mapping[str, T]:
        given = {name: value.get(name, self.inner.default) for name in setting.components}
        return {k: self.inner.read(v, setting) for k, v in given.items() if v is not REQUIRED}


class ByName(Parameter[Mapping[str, T]]):
    """Another parameter, under any names; none by default. `check` should test the names."""

    def __init__(self, inner: Parameter[T]) -> None:
        super().__init__(inner.description, default={}, unit=inner.unit)
        self.inner = inner

    def shape(self) -> Schema:
        return {"type": "object", "additionalProperties": self.inner.shape()}

    def read(self, value: Mapping[str, Any], setting: Setting) -> Mapping[str, T]:
        return {name: self.inner.read(each, setting) for name, each in value.items()}


class Group(Parameter[R]):
    """A nested record. It may be left out if all its keys may."""

    def __init__(self, record: type[R], description: str) -> None:
        super().__init__(description, default=REQUIRED if record_schema(record)["required"] else {})
        self.record = record

    def shape(self) -> Schema:
        return record_schema(self.record)

    def read(self, value: Mapping[str, Any], setting: Setting) -> R:
        return read_record(self.record, value, setting)


class Named(Parameter[Mapping[str, R]]):
    """Records by name, in the file's order; none by default."""

    def __init__(self, record: type[R], description: str) -> None:
        super().__init__(description, default={})
        self.record = record

    def shape(self) -> Schema:
        return {"type": "object", "additionalProperties": record_schema(self.record)}

    def read(self, value: Mapping[str, Any], setting: Setting) -> Mapping[str, R]:
        return {name: read_record(self.record, each, setting) for name, each in value.items()}


class ListOf(Parameter[tuple[T, ...]]):
    """A list of another parameter; empty by default."""

    def __init__(self, inner: Parameter[T]) -> None:
        super().__init__(inner.description, default=[], unit=inner.unit)
        self.inner = inner

    def shape(self) -> Schema:
        return {"type": "array", "items": self.inner.shape()}

    def read(self, value: list[Any], setting: Setting) -> tuple[T, ...]:
        return tuple(self.inner.read(each, setting) for each in value)


class Record:
    """A mapping in the file, whose keys are the parameters declared on the class."""

    def check(self, setting: Setting) -> Iterable[Fault]:
        """Faults that involve several values. Each value is already valid on its own."""
        return ()

    def __repr__(self) -> str:
        values = ", ".join(f"{key}={value!r}" for key, value in vars(self).items())
        return f"{type(self).__name__}({values})"


def parameters_of(record: type[Record]) -> dict[str, Parameter[Any]]:
    """A record's parameters by key, its own first. A trailing underscore escapes a keyword."""
    names = dict.fromkeys(name for owner in record.__mro__ for name in vars(owner))
    found = {name.removesuffix("_"): getattr(record, name, None) for name in names}
    return {key: each for key, each in found.items() if isinstance(each, Parameter)}


def record_schema(record: type[Record]) -> Schema:
    parameters = parameters_of(record)
    return {
        "type": "object",
        "properties": {key: each.schema() for key, each in parameters.items()},
        "required": [key for key, each in parameters.items() if each.default is REQUIRED],
        "additionalProperties": False,
    }


def read_record(record: type[R], values: Mapping[str, Any], setting: Setting) -> R:
    instance = record()
    for key, each in parameters_of(record).items():
        setattr(instance, each.attribute, each.read(values.get(key, each.default), setting))
    return instance
