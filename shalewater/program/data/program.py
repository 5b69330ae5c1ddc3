"""`Program`, the compiled model. It is plain data, so workers need no plugin and no Pyomo."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from shalewater.document.core.ports import arc_label
from shalewater.measures.calendar import Calendar
from shalewater.program.data.arrays import Indices, Label, Mask, Matrix, Vector
from shalewater.program.data.capacity_options import CapacityOptions
from shalewater.program.data.crews import CrewModel
from shalewater.program.data.diagonal_runs import DiagonalRuns
from shalewater.program.data.indicators import Indicators
from shalewater.program.data.leases import Lease
from shalewater.program.data.nonlinear import NonlinearTerm
from shalewater.program.data.semicontinuous import SemiContinuousFlows
from shalewater.program.data.shut_ins import ShutIn
from shalewater.program.data.window_limits import WindowLimits

ONE = 0
"""The column that is fixed at 1, so that every expression is a plain row of a matrix."""
ARRIVES_IN_TIME = "delay (all must arrive within the horizon)"
"""The rule that keeps water from setting off too late."""


class Account(NamedTuple):
    """A line of the ledger. `kind` is revenue, cost, eco_cost or social."""

    kind: str
    term: str
    node: str


class ArcKey(NamedTuple):
    tail: str
    head: str
    mode: str | None

    def __str__(self) -> str:
        return arc_label(*self)


@dataclass(frozen=True)
class Blends:
    """The bilinear mixing constraints: a blend for each stream, component and period.

    A blend has one concentration, `total / volume`. Each of its parts, on an arc or in a store, has
    a volume column and a load column, and `load = concentration × volume`. Concentrations are in
    units of `scale` mg/L, which keeps loads the size of volumes.
    """

    labels: list[Label]
    total: Matrix
    volume: Matrix
    low: Vector
    high: Vector
    scale: Vector
    anchor: Indices
    """The blend whose concentration this one has, times `factor`; often itself."""
    factor: Vector
    part_blend: Indices
    part_volume: Indices
    part_load: Indices

    def __len__(self) -> int:
        return len(self.low)

    @property
    def divided(self) -> Mask:
        """The bilinear blends, which have several parts and a concentration that can vary."""
        parts = np.bincount(self.part_blend, minlength=len(self))
        return (parts > 1) & (self.low < self.high)


@dataclass(frozen=True)
class QualityLimits:
    """The rows `load − limit × volume` that limit a concentration."""

    rows: Indices
    volume: Matrix
    limit: Vector
    declared: Mask
    """The limits that only hold a plugin's outlet to the range that it has declared."""


@dataclass(frozen=True)
class Topology:
    """The graph of nodes and arcs, as far as it is needed to find loops."""

    names: list[str]
    tails: Indices
    """By arc, the node that it leaves; `heads` has the one that it enters."""
    heads: Indices
    delays: Indices
    """By arc, the periods between leaving and entering."""
    supply: DiagonalRuns
    """By node and then period, the water that comes other than by arcs: gained, or from store."""
    yields: Mask
    """The nodes that gain water, as a well does."""
    plain: Mask
    """The nodes that neither lose water nor separate it."""


@dataclass(frozen=True)
class Program:
    """Maximise `objective @ x` subject to `row_lower <= rows @ x <= row_upper`.

    `x` must also meet the bounds, `integer`, the `blends`, the `shut_ins` and the
    `nonlinear_terms`.
    """

    columns: list[Label]
    lower: Vector
    upper: Vector
    integer: Mask
    objective: Vector
    decided_in: Indices
    """Each column's period; 0 if it is decided once for the whole horizon."""
    one_time_decisions: Indices
    """The columns, other than the schedule's, that are decided before the future is known."""
    dependent_columns: dict[int, list[int]]
    """For each column that depends only on one-time decisions, as a size's cost may: which ones."""

    rules: list[Label]
    rows: Matrix
    row_lower: Vector
    row_upper: Vector
    crew_rows: Mask
    """The rows of the crew model. A plan is checked by `schedule_violations` in their place."""
    quality_limits: QualityLimits
    window_limits: WindowLimits
    indicators: Indicators
    """The indicator constraints. The last of `rows` are their big-M rows."""
    semicontinuous: SemiContinuousFlows

    shut_ins: list[ShutIn]
    blends: Blends
    nonlinear_terms: list[NonlinearTerm]
    crew_model: CrewModel
    topology: Topology
    arcs: list[ArcKey]
    flows: Indices
    """Columns, by arc and period."""
    fleets: list[str]
    counts: Indices
    """Columns, by fleet and period; `added` is laid out alike."""
    added: Indices
    leases: dict[str, Lease]
    """By node or arc, for the fleets that have a minimum term or a lead time."""
    levels: Indices
    level_values: Matrix
    """Each level as an expression in flows and earlier levels."""
    plugin_columns: dict[tuple[str, str, int | None], int]
    """The columns that plugins added, by node, name and period."""
    capacity_options: dict[str, CapacityOptions]
    """By node or arc."""

    accounts: list[Account]
    ledger: Matrix
    weights: dict[str, float]
    """What a USD of each kind adds to the objective."""
    dated: list[tuple[Account, int]]
    dated_values: Matrix
    """The ledger's part in each period that is over."""
    later: list[Account]
    later_values: Matrix
    """The ledger's part that falls after the horizon."""
    series: list[Label]
    """A label's period is one more than the last for all that follows the horizon."""
    series_values: DiagonalRuns
    known_quality: dict[tuple[str, str], float]
    """The concentration of each outlet and component that can have only one."""
    later_water_cost: float
    """What a m³ of flowback after the horizon takes from the objective, before discounting."""

    calendar: Calendar
    display_units: str
    """With `calendar`, how messages give amounts and periods."""

    @property
    def periods(self) -> int:
        return int(self.flows.shape[1])

    def zero_point(self) -> Vector:
        """Return the point at which nothing is done."""
        x = np.zeros(len(self.lower))
        x[ONE] = 1.0
        return x

    def fit_to_leases(self, x: Vector) -> None:
        """Change the whole counts in `x` so that they meet the minimum terms and lead times."""
        for name, lease in self.leases.items():
            columns = self.counts[self.fleets.index(name)]
            x[columns] = lease.fitted(x[columns])

    def with_rows(self, labels: list[Label], rows: list[Matrix], upper: Vector) -> Program:
        """Return the program with the further constraints `rows @ x <= upper`."""
        return replace(
            self,
            rules=[*self.rules, *labels],
            rows=sparse.vstack([self.rows, *rows], format="csr"),
            row_lower=np.r_[self.row_lower, np.full(len(labels), -np.inf)],
            row_upper=np.r_[self.row_upper, upper],
            crew_rows=np.r_[self.crew_rows, np.zeros(len(labels), bool)],
        )


def window_limit_rows(program: Program) -> Mask:
    labels = {window_limit.label for window_limit in program.window_limits.each}
    return np.array([label in labels for label in program.rules], bool)
