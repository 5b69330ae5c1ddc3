"""What is believed of a solver: its statuses, and the bounds that Pyomo reports for it."""

import math
from types import SimpleNamespace

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest
from planting import compiled
from pyomo.opt import SolverResults
from scipy import sparse
from support import plant_or_well

from shalewater.solver.backends import external
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.linear import LinearModel

INCUMBENT = 100.0


@pytest.fixture
def mock(monkeypatch):
    """Solve with a solver that ends as it is told to. Give the bound, and the options it got."""

    def solve(name, ending, reported, *, own=None, convex=False, integer=False):
        results, given = SolverResults(), {}
        results.solver.termination_condition = pyo.TerminationCondition(ending)
        results.problem.lower_bound, results.problem.upper_bound = INCUMBENT, reported
        solver = SimpleNamespace(solve=lambda _, options, **__: given.update(options) or results)
        if own is not None:
            solver._solver_model = SimpleNamespace(ObjBound=own)
        monkeypatch.setattr(external, "find_solver", lambda _: solver)
        model = pyo.ConcreteModel()
        model.x = pyo.Var(["a"], domain=pyo.Integers if integer else pyo.Reals)
        model.rule = pyo.ConstraintList()
        return external.solve_with(name, model, 9.5, 0.05, convex=convex, start=None)[1], given

    return solve


@pytest.mark.parametrize(
    ("name", "ending", "reported", "model", "bound"),
    [
        ("gurobi", "maxTimeLimit", INCUMBENT, {"own": 130.0}, 130),
        ("gurobi", "optimal", INCUMBENT, {"own": 104.0}, 104),
        ("gurobi", "maxTimeLimit", INCUMBENT, {}, math.inf),
        ("gurobi", "maxTimeLimit", INCUMBENT, {"own": 1e100}, math.inf),
        ("gurobi", "error", INCUMBENT, {"own": 130.0}, math.inf),
        ("gurobi", "optimal", INCUMBENT, {"convex": True}, INCUMBENT),
        ("gurobi", "maxTimeLimit", 120.0, {"convex": True}, math.inf),
        ("gurobi", "maxTimeLimit", 120.0, {"convex": True, "integer": True}, 120),
        ("cplex", "maxTimeLimit", INCUMBENT, {"convex": True, "integer": True}, math.inf),
        ("scip", "maxTimeLimit", 120.0, {}, 120),
        ("ipopt", "optimal", INCUMBENT, {}, math.inf),
        ("ipopt", "infeasible", None, {}, math.inf),
    ],
)
def test_a_bound_is_taken_only_where_it_is_proved(mock, name, ending, reported, model, bound):
    assert mock(name, ending, reported, **model)[0] == bound


def test_xpress_is_given_its_time_limit(mock):
    assert mock("xpress", "optimal", INCUMBENT)[1] == {"timelimit": 9, "miprelstop": 0.05}


@pytest.fixture
def highs():
    return Highs(LinearModel.of(compiled(plant_or_well())).relaxed())


FIRST, HUGE = np.array([0]), np.array([1e30])


@pytest.mark.parametrize(
    "change",
    [
        lambda highs: highs.add_rows(sparse.csr_array([[1e16]]), np.ones(1)),
        lambda highs: highs.set_rows(FIRST, HUGE, HUGE),
        lambda highs: highs.set_columns(FIRST, HUGE, HUGE),
        lambda highs: highs.set_costs(np.array([10**6]), np.ones(1)),
        lambda highs: highs.drop_rows(np.array([10**6])),
    ],
)
def test_a_change_that_highs_refuses_is_an_error(highs, change):
    with pytest.raises(RuntimeError, match="HiGHS refused"):
        change(highs)


def test_rows_may_be_given_in_any_order(highs):
    highs.set_rows(np.array([1, 0]), np.array([5.0, 3.0]), np.array([6.0, 4.0]))
    assert highs.solver.getLp().row_upper_[:2] == [4, 6]


def test_a_run_that_ends_in_an_error_proves_nothing(highs, monkeypatch):
    assert highs.solve(Budget(5)) is Status.OPTIMAL
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    assert (highs.solve(Budget(5)), highs.bound) == (Status.STOPPED, math.inf)
