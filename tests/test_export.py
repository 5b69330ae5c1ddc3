"""Other solvers: through `export`, and through `--solver`."""

import highspy
import pyomo.environ as pyo
import pyscipopt
import pytest
from support import CASES, HAVERLY, ONE_WELL, read_case, read_json

import shalewater

FORMATS = ["lp", "mps", "nl"]
OPTIMA = {"haverly": 400, "one_well": -535_060, "crews": 1_896_860, "reuse": 219_503}


def by_scip(path):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.setParam("limits/gap", 1e-5)
    model.optimize()
    return model.getObjVal()


def by_highs(path):
    """In the thread count that the package uses: HiGHS keeps the first one of a process."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("case", OPTIMA)
def test_scip_reads_the_model_back(cli, tmp_path, case, kind):
    run = cli("export", CASES / f"{case}.yaml", "--out", f"model.{kind}")
    assert run.code == 0
    assert f"model.{kind}" in run.out
    assert by_scip(tmp_path / f"model.{kind}") == pytest.approx(OPTIMA[case], rel=1e-4)


@pytest.mark.parametrize("kind", ["lp", "mps"])
@pytest.mark.parametrize("case", ["haverly", "one_well", "crews"])
def test_highs_reads_the_relaxation_back(cli, tmp_path, case, kind):
    assert cli("export", CASES / f"{case}.yaml", "--relaxed", "--out", f"model.{kind}").code == 0
    value = by_highs(tmp_path / f"model.{kind}")
    if case == "haverly":
        assert value > OPTIMA[case]
    else:
        assert value == pytest.approx(OPTIMA[case], rel=1e-4)


@pytest.mark.parametrize("kind", FORMATS)
def test_names_are_the_user_s(tmp_path, kind):
    written = shalewater.export(ONE_WELL, tmp_path / f"model.{kind}")
    assert {each.suffix for each in written} == {f".{kind}", *[".col", ".row"] * (kind == "nl")}
    text = "".join(each.read_text("ascii") for each in written)
    for name in ("start_well1(pad,2)", "room(frac_tank,5)", "injection"):
        assert name in text


@pytest.mark.parametrize("kind", FORMATS)
def test_names_need_not_be_ascii(tmp_path, kind):
    names = {"a": "河", "b": "湖", "pool": "étang", "x": "Łódź"}
    field = read_case("haverly")
    del field["scenarios"]
    field["nodes"] = {names.get(name, name): node for name, node in field["nodes"].items()}
    field["arcs"] = [{end: names.get(n, n) for end, n in arc.items()} for arc in field["arcs"]]
    written = shalewater.export(field, tmp_path / f"model.{kind}")
    text = "".join(each.read_text("ascii") for each in written)
    for name in ("etang", "u6cb3", "u6e56"):
        assert name in text
    assert by_scip(tmp_path / f"model.{kind}") == pytest.approx(400, rel=1e-4)


def test_an_unknown_format_is_refused(cli):
    run = cli("export", HAVERLY, "--out", "model.txt")
    assert run.code == 2
    assert "must end in .lp, .mps or .nl" in run.err


def test_an_unknown_solver_is_refused(cli):
    run = cli("solve", HAVERLY, "--solver", "gurobbi")
    assert run.code == 2
    assert "no solver 'gurobbi'; did you mean 'gurobi'?" in run.err


def test_a_missing_solver_is_refused(cli, monkeypatch):
    class Missing:
        def available(self, exception_flag):
            return False

    monkeypatch.setattr(type(pyo.SolverFactory), "__call__", lambda *_: Missing())
    run = cli("solve", HAVERLY, "--solver", "gurobi")
    assert run.code == 2
    assert "the solver 'gurobi' is not installed" in run.err


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("case", ["haverly", "crews"])
@pytest.mark.parametrize("method", ["two-step", "global"])
def test_another_solver_takes_the_steps(cli, tmp_path, solver, case, method):
    assert cli("solve", CASES / f"{case}.yaml", "--solver", solver, "--method", method).code == 0
    plan = read_json(tmp_path / "results" / "plan.json")
    assert plan["run"]["solver"] == solver
    warnings = plan["run"]["warnings"]
    assert all("SCIP takes this step" in each for each in warnings)
    assert not warnings or (solver, case) == ("highs", "haverly")
    assert plan["objective"]["value"] == pytest.approx(OPTIMA[case], rel=1e-4)
    assert plan["bound"] >= OPTIMA[case] - 0.01
    if method == "global":
        assert plan["status"] == "optimal"
