"""The checks that unit types, transport modes and rules have in common."""

from collections.abc import Collection, Iterable, Iterator

from shalewater import api
from shalewater.errors import InfeasibleError, NoPlanError
from shalewater.model.build import parts_of
from shalewater.model.compile import compile_model
from shalewater.network.superstructure import Superstructure
from shalewater.plan.plan import data_of
from shalewater.plan.verify import PlanCheck
from shalewater.plugin import Mode, Record, Rule, Unit, reference
from shalewater.program.check import feasibility
from shalewater.program.data.arrays import Vector
from shalewater.program.data.digest import digest
from shalewater.program.data.program import Program

_NEGLIGIBLE_USD = 1e-6
_IDLE_WORK = 2
_CHECKS: dict[type, str] = {Unit: "check_unit", Mode: "check_mode", Rule: "check_rule"}


class ContractError(AssertionError):
    """An `AssertionError` that lists each way in which a plugin breaks the contract."""


def require_subclass(kind: object, base: type) -> None:
    """Raise `TypeError`, naming the right check, unless `kind` is a subclass of `base`."""
    found = [each for each in _CHECKS if isinstance(kind, type) and issubclass(kind, each)]
    if base not in found:
        hint = f"; use {_CHECKS[found[0]]}" if found else ""
        raise TypeError(f"{_CHECKS[base]} needs a subclass of {base.__name__}, not {kind!r}{hint}")


def raise_faults(subject: str, faults: Iterable[str]) -> None:
    """Raise a `ContractError` that lists the faults, if there are any."""
    if message := "\n  ".join(dict.fromkeys(faults)):
        raise ContractError(f"the {subject} breaks the contract:\n  {message}")


def documentation_faults(record: type[Record]) -> Iterator[str]:
    for entry in reference.entries(record):
        if not entry.description.strip():
            yield f"the parameter '{entry.key}' has no description"
        is_quantity = any(word in entry.kind for word in ("number", "series", "age"))
        if is_quantity and not entry.unit.strip():
            yield f"the parameter '{entry.key}' has no unit"


def idle_faults(field: Superstructure, owners: Collection[str], allowed: float) -> Iterator[str]:
    """Describe what `owners` earn while no water flows, and what they cost beyond `allowed` USD."""
    program = compile_model(api.build(field))
    feasibility.complete(program, blank := program.zero_point())
    points = [blank]
    # Its own rules may force it to lease something, or to pay for a shortfall.
    forced = any(feasibility.violations(program, blank))
    if forced and (best := _best_idle(field, program)) is not None:
        points.append(best)
    for x in points:
        amounts = [
            (account, amount)
            for account, amount in zip(program.accounts, program.ledger @ x, strict=True)
            if account.node in owners and not abs(amount) <= _NEGLIGIBLE_USD
        ]
        costs = {each: usd for each, usd in amounts if each.kind in ("cost", "eco_cost")}
        stated = sum(map(abs, costs.values())) <= allowed * (1 + _NEGLIGIBLE_USD)
        for account, usd in amounts:
            message = f"while idle it has a {account.kind} of {usd:g} USD in '{account.term}'"
            if account in costs and not stated:
                yield f"{message}; if that is meant, give the total as `idle_cost`"
            elif account not in costs and x is blank:  # in the optimised one, earning was a choice
                yield message


def _best_idle(field: Superstructure, program: Program) -> Vector | None:
    """Return the best solution with no flow, or None if water must flow, as it must from a pad."""
    model = api.build(field)
    for carrier in parts_of(model)[0].carriers:
        for volume in carrier.volume.values():
            volume.setub(0)
    try:
        plan = api.solve(model, work=_IDLE_WORK, workers=1)
    except (InfeasibleError, NoPlanError):
        return None
    return PlanCheck(program, data_of(plan)).x


def rebuild_faults(field: Superstructure) -> Iterator[str]:
    """Check that two builds agree, since `solve`, `verify` and the studies each build a model."""
    first, second = (digest(compile_model(api.build(field))) for _ in range(2))
    if first != second:
        yield "a second build gives another model; `build` must not change the object or its class"
