"""HiGHS, for LPs and MILPs. A model stays in memory, so each solve is warm-started by the last."""

import enum
import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import highspy
import numpy as np

from shalewater.program.data.arrays import Indices, Matrix, Vector
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.linear import LinearModel


class Status(enum.Enum):
    OPTIMAL = enum.auto()
    INFEASIBLE = enum.auto()
    UNBOUNDED = enum.auto()
    STOPPED = enum.auto()
    """HiGHS reached a limit, or failed."""


_T = TypeVar("_T")
_STATUS = highspy.HighsModelStatus
_STATUSES = {
    _STATUS.kOptimal: Status.OPTIMAL,
    _STATUS.kInfeasible: Status.INFEASIBLE,
    _STATUS.kUnbounded: Status.UNBOUNDED,
}
_WARM_STEPS, _ROWS_PER_WARM_STEP = 200, 20
"""Without perturbation the simplex method can stall, so its iterations are limited."""
_NO_LIMIT = 2**31 - 1
# The deterministic time of each operation: a fixed part, and a part for each entry and row.
_TO_LOAD = 1e-3, 1.5e-6  # to make a model and load it
_TO_RUN, _TO_PIVOT = (0.0, 4e-8), (0.0, 4e-9)  # in an LP
_TO_POLL = 2e-3, 1e-6  # in a MILP, from one look at the clock to the next


def _work(operation: tuple[float, float], size: int) -> float:
    return operation[0] + operation[1] * size


def _check(status: highspy.HighsStatus, what: str) -> None:
    """Raise an error if HiGHS refused a change, since it would go on with the model as it was.

    After a warning the change is made: limits that cross are kept, and entries up to 1e-9 are 0.
    """
    if status == highspy.HighsStatus.kError:
        raise RuntimeError(f"HiGHS refused {what}; the field's numbers may be too large for it")


def _ascending(indices: Indices, *values: Vector) -> tuple[Any, ...]:
    """Return the count, the indices and their values, in the order that HiGHS requires."""
    order = np.argsort(indices)
    return len(order), indices[order].astype(np.int32), *(each[order] for each in values)


def in_own_thread(function: Callable[[], _T]) -> _T:
    """Call a function that uses HiGHS, without affecting the caller's own use of HiGHS.

    HiGHS fixes its number of threads at its first run in a thread, and refuses any other later.
    """
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(function).result()


class Highs:
    """A `LinearModel` in HiGHS. `options` are those of HiGHS."""

    def __init__(self, form: LinearModel, *, seed: int = 0, **options: Any) -> None:
        self.form = form
        self.solver = highspy.Highs()
        self.set(output_flag=False, threads=1, random_seed=seed % 2**31, **options)
        # HiGHS does not solve a model with no columns, so there is always a spare one.
        rows, count = form.rows.tocsr(), len(form.cost) + 1
        status = self.solver.passModel(
            count,
            rows.shape[0],
            rows.nnz,
            int(highspy.MatrixFormat.kRowwise),
            int(highspy.ObjSense.kMaximize),
            form.offset,
            np.append(form.cost, 0.0),
            np.append(form.lower, 0.0),
            np.append(form.upper, 0.0),
            form.row_lower,
            form.row_upper,
            rows.indptr.astype(np.int32),
            rows.indices.astype(np.int32),
            rows.data,
            np.append(form.integer, False).astype(np.int32),
        )
        _check(status, "the model")
        self.mixed = bool(form.integer.any())
        self._failed = False
        """Whether the last run ended in an error, after which nothing that it reports counts."""

    def set(self, **options: Any) -> None:
        for name, value in options.items():
            if self.solver.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise ValueError(f"HiGHS has no option {name} = {value!r}")

    def solve(self, budget: Budget) -> Status:
        size = self.solver.getNumNz() + self.solver.getNumRow()
        # HiGHS holds an LP to its clock over all runs, but a MILP to this run's.
        used = 0.0 if self.mixed else self.solver.getRunTime()
        self.set(time_limit=used + max(budget.seconds_left, 0.01))
        if self.mixed and budget.counts_work:
            self._stop_by_work(budget, size)
        if not self.solver.getRunTime():
            budget.spend(_work(_TO_LOAD, size))
        self._run()
        if self._failed and self.solver.getModelStatus() == _STATUS.kNotset:
            self.set(threads=0)  # the caller's own use of HiGHS has fixed their number already
            self._run()
        if self._status == _STATUS.kUnboundedOrInfeasible:
            self.set(presolve="off")  # which tells the two apart
            self._run()
        if not self.mixed:
            budget.spend(_work(_TO_RUN, size) + _work(_TO_PIVOT, size) * self.iterations)
        return _STATUSES.get(self._status, Status.STOPPED)

    def _run(self) -> None:
        self._failed = self.solver.run() == highspy.HighsStatus.kError

    @property
    def _status(self) -> highspy.HighsModelStatus:
        return _STATUS.kSolveError if self._failed else self.solver.getModelStatus()

    def solve_again(self, budget: Budget) -> Status:
        """Solve an LP that changed little. Perturbing its costs again would double the steps."""
        if self.solver.getRunTime():
            most = _WARM_STEPS + self.solver.getNumRow() // _ROWS_PER_WARM_STEP
            self.set(dual_simplex_cost_perturbation_multiplier=0.0, simplex_iteration_limit=most)
            status = self.solve(budget)
            self.set(
                dual_simplex_cost_perturbation_multiplier=1.0, simplex_iteration_limit=_NO_LIMIT
            )
            if status is Status.OPTIMAL or budget.spent:
                return status
        return self.solve(budget)

    def _stop_by_work(self, budget: Budget, size: int) -> None:
        def check(event: Any) -> None:
            budget.spend(_work(_TO_POLL, size))
            if budget.spent:
                event.interrupt()

        self.solver.cbMipInterrupt.subscribe(check)

    def watch(self, found: Callable[[Vector], None], proved: Callable[[float], None]) -> None:
        """While a MILP runs, call `found` with each incumbent and `proved` with its bound."""
        self.solver.cbMipImprovingSolution.subscribe(
            lambda event: found(np.array(event.data_out.mip_solution)[: len(self.form.cost)])
        )
        self.solver.cbMipInterrupt.subscribe(lambda event: proved(event.data_out.mip_dual_bound))

    def listen(self, poll: Callable[[], Vector | None]) -> None:
        """While a MILP runs, offer it each solution that `poll` returns."""

        def offer(event: Any) -> None:
            if (z := poll()) is not None:
                event.data_in.setSolution(np.append(z, 0.0))

        self.solver.cbMipUserSolution.subscribe(offer)

    @property
    def iterations(self) -> int:
        # After a solve that failed, the count is whatever was in memory.
        status, count = self.solver.getInfoValue("simplex_iteration_count")
        return int(count) if status == highspy.HighsStatus.kOk else 0

    @property
    def value(self) -> float:
        """Return the objective's value. Changing the model clears it."""
        return float(self.solver.getObjectiveValue())

    @property
    def bound(self) -> float:
        """Return the upper bound that the last solve proved, or infinity if it proved none."""
        optimal = self._status == _STATUS.kOptimal
        if not self.mixed:
            return self.value if optimal else math.inf
        bound = float(self.solver.getInfo().mip_dual_bound)
        stopped = self._status in (_STATUS.kTimeLimit, _STATUS.kInterrupt)
        return bound if (optimal or stopped) and math.isfinite(bound) else math.inf

    @property
    def has_solution(self) -> bool:
        return bool(self.solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible)

    def solution(self) -> Vector:
        return np.array(self.solver.getSolution().col_value)[: len(self.form.cost)]

    def row_values(self) -> Vector:
        return np.array(self.solver.getSolution().row_value)

    def row_duals(self) -> Vector:
        """Return the duals: what one more unit of each row's limits adds to the objective."""
        return np.array(self.solver.getSolution().row_dual)

    def reduced_costs(self) -> Vector:
        return np.array(self.solver.getSolution().col_dual)[: len(self.form.cost)]

    def start_from(self, columns: Indices, values: Vector) -> None:
        """Offer a MILP a solution, or the part of one from which it can find the rest.

        HiGHS may refuse a warm start, here or as a `basis`. That costs only time.
        """
        self.solver.setSolution(len(columns), columns.astype(np.int32), values)

    @property
    def basis(self) -> Any:
        return self.solver.getBasis()

    @basis.setter
    def basis(self, basis: Any) -> None:
        if basis is not None and basis.valid:
            self.solver.setBasis(basis)

    def forget_basis(self) -> None:
        """Make the next solve start from scratch."""
        self.solver.clearSolver()

    def start_from_parts(self, parts: Sequence[tuple[Indices, Indices, Any]]) -> None:
        """Assemble a basis from blocks of (columns, rows, basis). No other column is basic."""
        status, basis = highspy.HighsBasisStatus, highspy.HighsBasis()
        columns = np.full(self.solver.getNumCol(), status.kNonbasic, object)
        rows = np.full(self.solver.getNumRow(), status.kBasic, object)
        for across, down, part in parts:
            columns[across], rows[down] = part.col_status[: len(across)], part.row_status
        basis.col_status, basis.row_status, basis.valid = columns.tolist(), rows.tolist(), True
        self.basis = basis

    def set_columns(self, columns: Indices, lower: Vector, upper: Vector) -> None:
        status = self.solver.changeColsBounds(*_ascending(columns, lower, upper))
        _check(status, "the limits of some columns")

    def set_costs(self, columns: Indices, costs: Vector) -> None:
        _check(self.solver.changeColsCost(*_ascending(columns, costs)), "some costs")

    def drop_rows(self, rows: Indices) -> None:
        _check(self.solver.deleteRows(*_ascending(rows)), "to drop some rows")

    def set_rows(self, rows: Indices, lower: Vector, upper: Vector) -> None:
        status = self.solver.changeRowsBounds(*_ascending(rows, lower, upper))
        _check(status, "the limits of some rows")

    def add_rows(self, rows: Matrix, upper: Vector) -> None:
        status = self.solver.addRows(
            len(upper),
            np.full(len(upper), -np.inf),
            upper,
            rows.nnz,
            rows.indptr[:-1].astype(np.int32),
            rows.indices.astype(np.int32),
            rows.data,
        )
        _check(status, "some new rows")
