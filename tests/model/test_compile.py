"""The compiler's quick ways to read and to store terms give what the plain ways do."""

import numpy as np
import pyomo.core as pyo
import pytest
from pyomo.repn import generate_standard_repn
from scipy import sparse
from support import DATA

import shalewater
from shalewater import api, memory
from shalewater.model.build import parts_of
from shalewater.model.linear_terms import Entries, LinearReader
from shalewater.program.data.diagonal_runs import DiagonalRuns
from shalewater.program.data.digest import digest

FIELD = DATA / "today" / "four_pads.yaml"


def flowback(model):
    """Return a pad's flowback in the last period."""
    series = parts_of(model)[0].draft.series
    last = model.superstructure.setting.periods[-1]
    return next(each[0] for key, each in series.items() if key[1:3] == ("flowback", last))


def test_pyomos_own_reader_gives_the_same_program(monkeypatch):
    quick = api.compile_field(FIELD)[1]
    monkeypatch.setattr(LinearReader, "read", lambda *_: False)
    plain = api.compile_field(FIELD)[1]
    for part in (lambda p: p.rows, lambda p: p.ledger, lambda p: p.series_values.rows()):
        assert part(quick).nnz == part(plain).nnz
        assert (abs(part(quick) - part(plain)) > 1e-12 * abs(part(plain))).nnz == 0


def test_the_quick_reader_reads_what_is_plain_and_nothing_of_the_rest():
    model = pyo.ConcreteModel()
    model.x, model.p = pyo.Var([1, 2, 3]), pyo.Param(initialize=2, mutable=True)
    x, y, stranger = model.x.values()
    reader, entries = LinearReader({id(x): 1, id(y): 2}), Entries()
    for other in (x + x * y, x + model.p * y, x + stranger, x + 1 / y):
        assert not reader.read(other, entries)
    assert reader.read(3 - (x + 2 * y + 1) / 4 + (x - y) * 5, entries)
    entries.end_row()
    assert entries.matrix(3).toarray().tolist() == [[2.75, 4.75, -5.5]]


def test_a_forecast_is_the_same_after_a_caller_has_used_it():
    model = shalewater.build(FIELD)
    before, amount = digest(api.compile_field(model)[1]), flowback(model)
    once = generate_standard_repn(amount).linear_coefs
    amount *= 2
    assert once
    assert generate_standard_repn(amount).linear_coefs == tuple(2 * c for c in once)
    assert generate_standard_repn(flowback(model)).linear_coefs == once
    assert digest(api.compile_field(model)[1]) == before
    assert model.pyomo.clone().nconstraints() == model.pyomo.nconstraints()


def test_a_forecast_that_a_caller_replaces_is_compiled_as_replaced():
    model = shalewater.build(FIELD)
    before, terms = api.compile_field(model)[1], generate_standard_repn(flowback(model)).linear_vars
    flowback(model).set_value(0)
    assert api.compile_field(model)[1].rows.nnz == before.rows.nnz - len(terms) < before.rows.nnz


@pytest.mark.parametrize("seed", range(5))
def test_diagonal_runs_hold_any_matrix_exactly(seed):
    rng = np.random.default_rng(seed)
    dense = rng.choice([0.0, 1.0, -0.1], (20, 7))
    dense[6:12] = 0
    runs = DiagonalRuns((sparse.csr_array(dense[at : at + 6]) for at in range(0, 20, 6)), 7)
    x, wanted = rng.random(7), rng.random(20) < 0.3
    assert np.array_equal(runs.rows().toarray(), dense)
    assert np.array_equal(runs.rows(wanted).toarray(), dense[wanted])
    assert runs @ x == pytest.approx(dense @ x)


def test_a_band_has_one_run_for_each_diagonal():
    assert DiagonalRuns([sparse.csr_array(np.tri(50))], 50).runs == 50


def test_the_plan_is_the_same_when_the_models_memory_is_given_back(monkeypatch):
    def solved():
        return shalewater.solve(DATA / "today" / "one_pad.yaml", work=1, workers=1).to_dict()

    usual, calls, give_back = solved(), [], memory.give_back
    monkeypatch.setattr(api, "_LARGE_COLUMNS", 0)
    monkeypatch.setattr(memory, "give_back", lambda: calls.append(give_back()))
    assert solved() | {"run": None} == usual | {"run": None}
    assert calls


def test_a_model_is_built_without_scipys_statistics_which_pyomo_can_still_reach(python):
    code = f"""
import sys, shalewater
shalewater.build({str(FIELD)!r})
assert "scipy.stats" not in sys.modules
from pyomo.common.dependencies import scipy
assert scipy.stats.norm.cdf(0) == 0.5 and scipy.sparse is sys.modules["scipy.sparse"]
"""
    assert python("-c", code) == (0, "", "")
