"""One run of a study, and its outcome. Both are plain data, so any machine can do the work."""

import hashlib
import json
import math
from dataclasses import asdict, dataclass, field, fields
from typing import Any, Literal, Self, cast

from shalewater.document.core.format import FlatDocument
from shalewater.errors import InfeasibleError, InputError, NoPlanError, in_one_line
from shalewater.program.data.mean_cvar import PreferenceData
from shalewater.results.results import DECISION_KEYS
from shalewater.results.types import Decisions, PlanData
from shalewater.solver.options import Options
from shalewater.solver.processes.pool import WORKER_STOPPED
from shalewater.solver.schedule.kernel.compiled import NOT_COMPILED

Effort = Literal["solve", "mend", "improve", "adopt", "price"]
"""What a run does with its warm starts.

- `solve` always solves.
- `mend` solves only if one has a value above `floor`, even if it is not feasible.
- `improve` solves only if a feasible one has such a value, and `adopt` takes that one as it is.
- `price` only evaluates them.
"""

_MACHINE_FAULTS = (WORKER_STOPPED, "MemoryError", NOT_COMPILED)


@dataclass(frozen=True)
class Run:
    """One solve, with all that it needs. It refers to no file."""

    document: FlatDocument
    scenario: str | None
    plugins: list[Any]
    """The names, versions and code of the plugins. They serve only to make the `key`."""
    options: Options
    starts: list[Decisions] = field(default_factory=list)
    """The warm starts, with the most promising first."""
    effort: Effort = "solve"
    floor: float | None = None
    bound: float | None = None
    """`floor` and `bound` are the value and the upper bound from earlier runs of this problem."""
    given: Decisions | None = None
    """A plan whose `past`, if any, is fixed. With `water_only`, so are its one-time decisions."""
    aim: str = "value"
    """The name of the objective to maximise; see `objectives.py`."""
    limits: dict[str, float] = field(default_factory=dict)
    """Lower limits on other objectives, by name."""
    keep_plan: bool = True
    burden: str | None = None
    """The name of a series or an account, which becomes one more objective."""
    futures: dict[str, FlatDocument] = field(default_factory=dict)
    """With these the run is two-stage: it returns first-stage `proposals`, and no plan."""
    preference: PreferenceData | None = None
    held: Decisions | None = None
    """A plan whose schedule alone is fixed."""

    def to_json(self) -> str:
        return json.dumps({**vars(self), "options": asdict(self.options)})

    @classmethod
    def from_json(cls, text: str) -> Self:
        data = json.loads(text)
        return cls(**{**data, "options": Options(**data["options"])})

    @property
    def key(self) -> str:
        """A digest of all that could change the outcome. It is the same in later releases."""
        stated = _non_defaults(self) | {"options": _non_defaults(self.options)}
        return hashlib.sha256(json.dumps(sorted(stated.items())).encode()).hexdigest()[:24]


def _non_defaults(record: Any) -> dict[str, Any]:
    """Return the fields that differ from their defaults, so that a new field alters no key."""
    values = ((each, getattr(record, each.name)) for each in fields(record))
    return {each.name: value for each, value in values if value not in (each.default, [], {})}


@dataclass(frozen=True)
class Outcome:
    """The result of a run. Its `value` and `bound` are those of the run's `aim`."""

    status: str
    """One of optimal, feasible, infeasible, no plan found, invalid, failed and not run. A run that
    did not beat its `floor` is unchanged, and a two-stage run is proposed."""
    reasons: list[str] = field(default_factory=list)
    value: float | None = None
    bound: float | None = None
    aims: dict[str, float] = field(default_factory=dict)
    """The value of each objective."""
    totals: dict[str, float | None] = field(default_factory=dict)
    """The plan's headline figures, by their headers."""
    plan: PlanData | None = None
    priced: list[float | None] = field(default_factory=list)
    """The value of each warm start, or None if it is not feasible."""
    broken: list[str] = field(default_factory=list)
    """The first few rules that the first warm start breaks."""
    proposals: list[Decisions] = field(default_factory=list)
    """The first-stage decisions that a two-stage run found."""
    troubles: list[str] = field(default_factory=list)
    """What went wrong in a run that ended with a result all the same."""
    shut_in: dict[str, float] = field(default_factory=dict)
    """The m³ of water, gas and each product that the plan holds back after any past."""

    @property
    def faults(self) -> list[str]:
        """Return the faults of the machine that may have made this outcome worse."""
        if self.status in ("optimal", "infeasible"):
            return []
        messages = dict.fromkeys([*self.reasons, *self.troubles])
        return [each for each in messages if any(fault in each for fault in _MACHINE_FAULTS)]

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
        return in_one_line(self.reasons)

    @property
    def score(self) -> float:
        """Return the value, or minus infinity if there is none."""
        return -math.inf if self.value is None else self.value


NOT_RUN = Outcome("not run")


def decisions(plan: Decisions) -> Decisions:
    """Return a plan's decisions alone, so that equal plans give equal warm starts."""
    rows: dict[str, Any] = {key: plan.get(key, []) for key in DECISION_KEYS}
    rows["flows"] = [{k: v for k, v in row.items() if k != "quality"} for row in rows["flows"]]
    rows |= {"shut_in": plan["shut_in"]} if plan.get("shut_in") else {}
    return cast(Decisions, rows)


def decisions_with_past(plan: PlanData) -> PlanData:
    """Return a plan's decisions and its `past`, with the series that the past rests on."""
    shut_in = ("shut_in", "recoveries") if plan.get("shut_in") else ()
    kept = (*DECISION_KEYS, "series", "past", *shut_in)
    return cast(PlanData, {key: plan.get(key) for key in kept if key in plan})
