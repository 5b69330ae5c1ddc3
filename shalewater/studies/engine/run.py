"""One run of a study, and its outcome. Both are plain data, so any machine can do the work."""

from __future__ import annotations

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any, Literal

from shalewater.errors import InfeasibleError, InputError, NoPlanError
from shalewater.solver.options import Options
from shalewater.solver.processes.pool import WORKER_STOPPED
from shalewater.solver.schedule.kernel.compiled import NOT_COMPILED

_DECISIONS = ("schedule", "flows", "equipment", "built", "variables")
_MACHINE_FAULTS = (WORKER_STOPPED, "MemoryError", NOT_COMPILED)


@dataclass(frozen=True)
class Run:
    document: dict[str, Any]
    """Flat, so that it needs no file."""
    scenario: str | None
    plugins: list[Any]
    """What identifies the code of the types that it uses."""
    options: Options
    starts: list[dict[str, Any]] = field(default_factory=list)
    """Plans to start from, the likeliest first."""
    effort: Literal["solve", "mend", "improve", "adopt", "price"] = "solve"
    """Beyond `solve`: only if one of `starts` promises more than `floor` (mend), or holds and has
    more (improve); take that one as it is (adopt); or only say what each is worth (price)."""
    floor: float | None = None
    bound: float | None = None
    """The value and the bound that earlier runs on this same problem reached."""
    given: dict[str, Any] = field(default_factory=dict)
    """A plan whose `past` is kept; and, under `options.water_only`, its schedule."""
    aim: str = "value"
    limits: dict[str, float] = field(default_factory=dict)
    """By the names in `aims`: what is maximised, and the least that others may be."""
    keep_plan: bool = True
    burden: str | None = None
    """A series or an account of the field's, which joins the `aims`."""
    futures: dict[str, dict[str, Any]] = field(default_factory=dict)
    """Flat documents by name. With these the run proposes decisions for them all, and no plan."""
    preference: dict[str, Any] = field(default_factory=dict)

    def to_json(self) -> str:
        return json.dumps({**vars(self), "options": asdict(self.options)})

    @classmethod
    def from_json(cls, text: str) -> Run:
        data = json.loads(text)
        return cls(**{**data, "options": Options(**data["options"])})

    @property
    def key(self) -> str:
        """Changes with anything that could change the outcome, but not with a later release."""
        stated = _stated(self) | {"options": _stated(self.options)}
        return hashlib.sha256(json.dumps(sorted(stated.items())).encode()).hexdigest()[:24]


def _stated(record: Any) -> dict[str, Any]:
    """What differs from the defaults, so that a field that is added later alters no key."""
    values = ((each, getattr(record, each.name)) for each in fields(record))
    return {each.name: value for each, value in values if value not in (each.default, [], {})}


@dataclass(frozen=True)
class Outcome:
    status: str
    """optimal, feasible, infeasible, no plan found, invalid, failed, or not run; and, from a run
    that could not beat its floor, unchanged; from one with futures, proposed."""
    reasons: list[str] = field(default_factory=list)
    value: float | None = None
    bound: float | None = None
    """Both are of the run's aim."""
    aims: dict[str, float] = field(default_factory=dict)
    totals: dict[str, float | None] = field(default_factory=dict)
    """The plan's headline figures, by their headers."""
    plan: dict[str, Any] | None = None
    priced: list[float | None] = field(default_factory=list)
    """The value of each of the run's `starts`, if it holds there."""
    broken: list[str] = field(default_factory=list)
    """The first few rules that the first of them breaks."""
    proposals: list[dict[str, Any]] = field(default_factory=list)
    """Schedules, with what they build."""
    troubles: list[str] = field(default_factory=list)
    """What went wrong in a run that ended with a result all the same."""

    @property
    def faults(self) -> list[str]:
        """Return the faults of the machine that may have made this outcome worse."""
        if self.status in ("optimal", "infeasible"):
            return []
        told = dict.fromkeys([*self.reasons, *self.troubles])
        return [each for each in told if any(fault in each for fault in _MACHINE_FAULTS)]

    @property
    def final(self) -> bool:
        """Return whether the run need not be tried again when its study is next run."""
        return self.status != "failed" and not self.faults

    def error(self) -> Exception:
        """Return the error for a study that cannot go on without this run's plan."""
        if self.status == "infeasible":
            return InfeasibleError(*self.reasons)
        if self.status == "failed" and not self.faults:
            return InputError(*self.reasons)
        return NoPlanError("\n".join(self.reasons))

    @property
    def reason(self) -> str:
        return "; ".join(self.reasons)

    @property
    def worth(self) -> float:
        return -math.inf if self.value is None else self.value


NOT_RUN = Outcome("not run")


def decisions(plan: Mapping[str, Any]) -> dict[str, Any]:
    """All that another run needs of a plan, and nothing that differs between equal ones."""
    rows = {key: plan.get(key, []) for key in _DECISIONS}
    flows = [{k: v for k, v in row.items() if k != "quality"} for row in rows["flows"]]
    return rows | {"flows": flows}


def as_given(plan: Mapping[str, Any]) -> dict[str, Any]:
    """The decisions, with the levels and concentrations that a `past` rests on."""
    return {key: plan[key] for key in (*_DECISIONS, "series", "past") if key in plan}
