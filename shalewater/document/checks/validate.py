"""Validate data against a JSON Schema, and explain each error in the user's words."""

import math
import operator
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from jsonschema import Draft202012Validator, ValidationError, validators

from shalewater.document.checks.misplaced_keys import misplaced_key_hint
from shalewater.document.core.tree import Findings, Misread, only_numbers
from shalewater.errors import KeyPath, suggest
from shalewater.plugin.parameters import LARGEST, Schema

_KINDS = {
    "array": "a list",
    "boolean": "true or false",
    "integer": "a whole number",
    "null": "null",
    "number": "a number",
    "object": "a mapping of keys to values",
    "string": "text",
}
_COMMA_HINT = "; inside braces a comma ends the value, so write 1234.5, not 1,234.5"
_RANGE_KEYS = {"type", "minimum", "exclusiveMinimum", "maximum", "x-unit"}


def _is_number(checker: object, value: Any) -> bool:
    # NaN passes `minimum`, and then solvers disagree about the model.
    return type(value) is int or (isinstance(value, float) and math.isfinite(value))


def _items(checker: Any, each: Schema, value: Any, schema: Schema) -> Iterator[Exception]:
    """Validate a list's items. For numbers, it is enough to test the least and the greatest."""
    if isinstance(value, list) and value and only_numbers(value) and each.keys() <= _RANGE_KEYS:
        ordered = each.get("type") == "number" and all(map(operator.eq, value, value))  # no NaN
        if ordered and all(map(checker.evolve(schema=each).is_valid, (min(value), max(value)))):
            return
    yield from Draft202012Validator.VALIDATORS["items"](checker, each, value, schema)


class Validator:
    """A JSON Schema validator that also checks series' lengths and components' names."""

    def __init__(self, periods: int | None = None, components: Sequence[str] | None = None) -> None:
        self.periods = periods
        self.components = components
        self.checker = validators.extend(
            Draft202012Validator,
            {"x-series": self._series, "x-components": self._components, "items": _items},
            type_checker=Draft202012Validator.TYPE_CHECKER.redefine("number", _is_number),
        )

    def check(self, value: Any, schema: Schema, path: KeyPath, findings: Findings) -> None:
        reported: set[tuple[KeyPath, str]] = set()
        for error in self.checker(schema).iter_errors(value):
            for within, cause in _explain(error):
                found = ((*path, *error.absolute_path, *within), cause)
                unsure = findings.incomplete and error.validator in ("required", "minProperties")
                if found not in reported and not unsure and found[0] not in findings.muted:
                    reported.add(found)
                    findings.error(*found)

    def _series(self, _: object, on: bool, value: Any, schema: Schema) -> Iterator[Exception]:
        if self.periods and isinstance(value, list) and len(value) != self.periods:
            yield ValidationError(
                f"has {len(value)} entries, but the horizon has {self.periods} periods; "
                "give one for each period, or a single number"
            )

    def _components(self, _: object, on: bool, value: Any, schema: Schema) -> Iterator[Exception]:
        if self.components is not None and isinstance(value, dict):
            for name in (name for name in value if name not in self.components):
                hint = suggest(name, self.components)
                yield ValidationError(f"'{name}' is not listed in components{hint}", path=[name])


@lru_cache(maxsize=32)
def validator_for(
    periods: int | None = None, components: tuple[str, ...] | None = None
) -> Validator:
    """Return a cached validator, since making one takes far longer than most uses of it."""
    return Validator(periods, components)


def _explain(error: Any) -> Iterator[tuple[KeyPath, str]]:
    """Yield the path within the value, and the cause, of each fault in a jsonschema error."""
    value, limit, schema = error.instance, error.validator_value, error.schema
    match error.validator:
        case "additionalProperties":
            for key in value:
                if key not in schema["properties"]:
                    known = [*schema["properties"], *schema.get("x-also", ())]
                    hint = misplaced_key_hint(key, known) or suggest(key, known)
                    if key[:1].isdigit() and value[key] is None:
                        hint = _COMMA_HINT
                    yield (key,), f"unknown key '{key}'{hint}"
        case "required":
            for key in limit:
                if key not in value and not _is_misspelt(key, value, schema):
                    yield (), f"the key '{key}' is missing"
        case "type":
            yield (), _wrong_kind(value, [limit] if isinstance(limit, str) else limit)
        case "minimum" | "maximum" if schema.get("minimum") == schema.get("maximum"):
            yield (), f"is {value}, but this version of shalewater reads only {limit}"
        case "minimum":
            floor = "must not be negative" if limit == 0 else f"must be at least {limit:g}"
            yield (), f"{floor}, but is {value}"
        case "exclusiveMinimum":
            yield (), f"must be above {limit:g}, but is {value}"
        case "maximum" if limit == LARGEST:
            yield (), f"is absurdly large (above {LARGEST:g}); for no limit, leave the key out"
        case "maximum" if schema.get("x-unit") == "fraction" and value <= 100:
            advice = f"for a percentage, write {value:g} % or {value / 100:g}"
            yield (), f"must be at most {limit:g}, but is {value}; {advice}"
        case "maximum":
            yield (), f"must be at most {limit:.12g}, but is {value}"
        case "enum":
            yield (), f"cannot be {_describe(value)}{suggest(value, map(str, limit))}"
        case "uniqueItems":
            yield (), "lists a name twice"
        case "minProperties" | "minItems":
            yield (), "is empty"
        case _:
            yield (), error.message


def _is_misspelt(key: str, value: dict[str, Any], schema: Schema) -> bool:
    """Check whether an unknown key is already reported as a misspelling of this one."""
    known = schema.get("properties", {})
    closed = schema.get("additionalProperties") is False
    return closed and any(f"'{key}'" in suggest(each, known) for each in value if each not in known)


def _wrong_kind(value: Any, kinds: list[str]) -> str:
    wanted = " or ".join(_KINDS[kind] for kind in kinds)
    if isinstance(value, Misread):
        return value.cause
    if value is None:
        return f"is blank; it must be {wanted}"
    if isinstance(value, float) and not math.isfinite(value):
        hint = "; for no limit, leave the key out" if value > 0 else ""
        return f"must be a finite number, but is {'NaN' if math.isnan(value) else value}{hint}"
    return f"must be {wanted}, but is {_describe(value)}"


def _describe(value: Any) -> str:
    if isinstance(value, dict | list):
        return "a mapping" if isinstance(value, dict) else "a list"
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."
