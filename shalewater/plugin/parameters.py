"""Parameter types. One declaration gives a key's JSON Schema, its documentation and its value."""

from __future__ import annotations

import enum
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, Protocol, Self, TypeVar, overload

UNLIMITED = math.inf
"""Infinity, which is the default of a capacity. A constraint `x <= UNLIMITED` is dropped."""

LARGEST = 1e12
"""No real quantity is larger, and solvers misjudge models with numbers that are."""

LONGEST = 1_000_000
"""The maximum of a parameter in `periods`, unless it states its own.

A unit may then make a list or a loop of that length without running out of memory.
"""

DAYS_PER_YEAR = 365.25

T = TypeVar("T")
R = TypeVar("R", bound="Record")
Schema = dict[str, Any]


class Default(enum.Enum):
    REQUIRED = enum.auto()


REQUIRED = Default.REQUIRED


class ProductPrices(Protocol):
    @property
    def price(self) -> Mapping[int, float]: ...
    @property
    def cost(self) -> float: ...
    @property
    def eco_cost(self) -> float: ...


class PricesBeyond(Protocol):
    @property
    def water_cost(self) -> float: ...
    @property
    def water_eco_cost(self) -> float: ...
    @property
    def prices(self) -> Mapping[str, float]: ...


@dataclass(frozen=True)
class Setting:
    """What a plugin may know about the field as a whole."""

    periods: range
    """The periods, numbered from 1."""
    days_per_period: float
    """The length of a period in days."""
    components: tuple[str, ...]
    """The names of the tracked solutes."""
    gas_price: Mapping[int, float]
    """The price of gas in each period, in USD/m³."""
    require_all_wells: bool
    """The file's `schedule.require_all_wells`."""
    modes: tuple[str, ...]
    """The names in `transport`."""
    nodes: Mapping[str, frozenset[str]]
    """Each node's name, and the keys that the file gives it. A disabled one may have none."""
    crews: tuple[str, ...] = ()
    """The names of the crews."""
    discount_rate: float = 0.0
    """The yearly rate at which money is discounted."""
    products: Mapping[str, ProductPrices] = field(default_factory=dict)
    """Each product's `price` by period, its `cost` and its `eco_cost`, all in USD/m³."""
    beyond: PricesBeyond | None = None
    """The `water_cost`, `water_eco_cost` and `prices` after the horizon, if the file has them."""
    disabled: tuple[str, ...] = ()
    """The nodes, and the `node.port`s, that a scenario removed."""

    def discount(self, t: float) -> float:
        """Return the discount factor of period `t`. `spend` and `earn` already apply it."""
        return math.pow(1 + self.discount_rate, -(t - 0.5) * self.days_per_period / DAYS_PER_YEAR)


@dataclass(frozen=True)
class Fault:
    """A mistake in the input, which `Record.check` yields."""

    path: str | tuple[str | int, ...]
    """The key at fault, or a tuple of the keys that lead to it from the record."""
    cause: str
    """What is wrong, in words for the user."""
    warning: bool = False
    """Whether the file may still be used."""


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
        """Return the JSON Schema of a valid value."""

    @abstractmethod
    def read(self, value: Any, setting: Setting) -> T:
        """Convert a valid value, or the default, to what the plugin reads."""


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
    """A float in `unit`, which must not be negative unless `minimum` allows it.

    A parameter with no `default` is required. A file may give it in another unit, such as
    `0.95 USD/bbl` for `USD/m3`. With `positive`, 0 is refused. With the unit `periods`, the maximum
    is 1,000,000 unless you give one.
    """

    def shape(self) -> Schema:
        return self._number()

    def read(self, value: float, setting: Setting) -> float:
        return float(value)


class Fraction(Number):
    """A number from 0 to 1."""

    def __init__(self, description: str, *, default: float | Default = REQUIRED) -> None:
        super().__init__("fraction", description, default=default, maximum=1)


class Integer(_Quantity[int]):
    """A whole number of `unit`, with the options of `Number`."""

    def shape(self) -> Schema:
        return self._number("integer")

    def read(self, value: float, setting: Setting) -> int:
        return int(value)


class Series(_Quantity[Mapping[int, float]]):
    """One number for all periods, or one for each. Read it as `value[t]`, with `t` from 1."""

    def shape(self) -> Schema:
        return {**self._number(["number", "array"]), "items": self._number(), "x-series": True}

    def read(self, value: float | list[float], setting: Setting) -> Mapping[int, float]:
        if isinstance(value, list):
            return dict(zip(setting.periods, map(float, value), strict=True))
        return dict.fromkeys(setting.periods, float(value))


class Availability(Series):
    """A series of 1 and 0, which is all 1 by default."""

    def __init__(self, description: str) -> None:
        super().__init__("1 or 0", description, default=1, maximum=1)

    def shape(self) -> Schema:
        one = {"type": "integer", "minimum": 0, "maximum": 1, "x-unit": ""}
        return {**one, "type": ["integer", "array"], "items": one, "x-series": True}


class Profile(_Quantity[tuple[float, ...]]):
    """A tuple of numbers by age, which is empty by default."""

    def __init__(self, unit: str, description: str) -> None:
        super().__init__(unit, description)
        self.default = []

    def shape(self) -> Schema:
        return {"type": "array", "items": self._number(), "x-profile": True}

    def read(self, value: list[float], setting: Setting) -> tuple[float, ...]:
        return tuple(map(float, value))


class NumberOrProfile(_Quantity[float | tuple[float, ...]]):
    """One float for every age, or a tuple of them by age."""

    def shape(self) -> Schema:
        return {**self._number(["number", "array"]), "items": self._number(), "x-profile": True}

    def read(self, value: float | list[float], setting: Setting) -> float | tuple[float, ...]:
        return tuple(map(float, value)) if isinstance(value, list) else float(value)


class Flag(Parameter[bool]):
    """A value that is true or false."""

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
    """One of the words in `choices`."""

    def __init__(
        self, choices: Sequence[str], description: str, *, default: str | Default = REQUIRED
    ) -> None:
        super().__init__(description, default=default)
        self.choices = list(choices)

    def shape(self) -> Schema:
        return {"type": "string", "enum": self.choices}


class NodeName(Text):
    """The name of another node, such as one whose series you read with `recorded`.

    A name that no node has is an error in the file. Within a site, the name of one of the site's
    nodes becomes its full name, so `wells` is `north_wells` at `north`. A scenario may have
    disabled the node; it is then in `Setting.disabled`, and all that it records is 0.
    """

    def __init__(self, description: str) -> None:
        super().__init__(description)

    def shape(self) -> Schema:
        return {"type": "string", "x-node": True}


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

    A component that is left out takes that parameter's default, or is absent if it has none.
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
    """A mapping from any names to another parameter. `check` should test the names."""

    def __init__(self, inner: Parameter[T]) -> None:
        super().__init__(inner.description, default={}, unit=inner.unit)
        self.inner = inner

    def shape(self) -> Schema:
        return {"type": "object", "additionalProperties": self.inner.shape()}

    def read(self, value: Mapping[str, Any], setting: Setting) -> Mapping[str, T]:
        return {name: self.inner.read(each, setting) for name, each in value.items()}


class Group(Parameter[R]):
    """A nested `Record`. The file may leave it out if it may leave out all its keys."""

    def __init__(self, record: type[R], description: str) -> None:
        super().__init__(description, default=REQUIRED if record_schema(record)["required"] else {})
        self.record = record

    def shape(self) -> Schema:
        return record_schema(self.record)

    def read(self, value: Mapping[str, Any], setting: Setting) -> R:
        return read_record(self.record, value, setting)


class Named(Parameter[Mapping[str, R]]):
    """A mapping from names to records, in the file's order. It is empty by default."""

    def __init__(self, record: type[R], description: str) -> None:
        super().__init__(description, default={})
        self.record = record

    def shape(self) -> Schema:
        return {"type": "object", "additionalProperties": record_schema(self.record)}

    def read(self, value: Mapping[str, Any], setting: Setting) -> Mapping[str, R]:
        return {name: read_record(self.record, each, setting) for name, each in value.items()}


class ListOf(Parameter[tuple[T, ...]]):
    """A tuple of another parameter, which is empty by default."""

    def __init__(self, inner: Parameter[T]) -> None:
        super().__init__(inner.description, default=[], unit=inner.unit)
        self.inner = inner

    def shape(self) -> Schema:
        return {"type": "array", "items": self.inner.shape()}

    def read(self, value: list[Any], setting: Setting) -> tuple[T, ...]:
        return tuple(self.inner.read(each, setting) for each in value)


class Record:
    """A mapping in the file, whose keys are the parameters declared on the class.

    Subclass it for nested keys. If a key is a keyword of Python, add an underscore, as in `from_`.
    """

    def check(self, setting: Setting) -> Iterable[Fault]:
        """Yield a `Fault` for each mistake that involves several values.

        Each value is already valid on its own.
        """
        return ()

    def __repr__(self) -> str:
        values = ", ".join(f"{key}={value!r}" for key, value in vars(self).items())
        return f"{type(self).__name__}({values})"


def parameters_of(record: type[Record]) -> dict[str, Parameter[Any]]:
    """Return a record's parameters by key, with its own before those that it inherits."""
    names = dict.fromkeys(name for owner in record.__mro__ for name in vars(owner))
    found = {name.removesuffix("_"): getattr(record, name, None) for name in names}
    return {key: each for key, each in found.items() if isinstance(each, Parameter)}


def record_schema(record: type[Record]) -> Schema:
    """Return the JSON Schema of a record."""
    parameters = parameters_of(record)
    return {
        "type": "object",
        "properties": {key: each.schema() for key, each in parameters.items()},
        "required": [key for key, each in parameters.items() if each.default is REQUIRED],
        "additionalProperties": False,
    }


def read_record(record: type[R], values: Mapping[str, Any], setting: Setting) -> R:
    """Return an instance of a record that holds the valid `values`, and defaults for the rest."""
    instance = record()
    for key, each in parameters_of(record).items():
        setattr(instance, each.attribute, each.read(values.get(key, each.default), setting))
    return instance
