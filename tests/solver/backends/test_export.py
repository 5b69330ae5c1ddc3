"""Other solvers: through `export`, and through `--solver`."""

import re
import shutil
import subprocess

import highspy
import pyomo.environ as pyo
import pyscipopt
import pytest
from support import CASES, HAVERLY, ONE_WELL, read_case, read_json

import shalewater
from shalewater.solver.backends.external import write_model

FORMATS = ["lp", "mps", "nl"]
OPTIMA = {"haverly": 400, "one_well": -535_060, "crews": 1_896_860, "reuse": 219_503}


def value_of(path, optimum):
    """An MPS file minimises minus the value."""
    return -optimum if path.suffix == ".mps" else optimum


def output_of(program, *arguments):
    if not shutil.which(program):
        pytest.skip(f"{program} is not on the PATH; .ci/run installs it")
    return subprocess.run([program, *arguments], capture_output=True, text=True, check=True).stdout


def by_cbc(path):
    said = output_of("cbc", path, "solve", "solution", solution := path.with_suffix(".cbc"))
    assert not re.search("Bad image|No match|too long|invalid", said, re.IGNORECASE), said
    return value_of(
        path, float(re.match(r"Optimal - objective value (\S+)", solution.read_text())[1])
    )


def by_glpk(path):
    kind = {".mps": "--freemps", ".lp": "--lp"}[path.suffix]
    output_of("glpsol", kind, path, "--output", solution := path.with_suffix(".glpk"))
    return value_of(
        path, float(re.search(r"OPTIMAL\nObjective:.* = (\S+)", solution.read_text())[1])
    )


def by_scip(path):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.setParam("limits/gap", 1e-5)
    model.optimize()
    return value_of(path, model.getObjVal())


def by_highs(path):
    """In the thread count that the package uses: HiGHS keeps the first one of a process."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return value_of(path, highs.getObjectiveValue())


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


@pytest.mark.parametrize("kind", ["lp", "mps"])
@pytest.mark.parametrize("case", ["one_well", "crews"])
def test_cbc_and_glpk_find_the_same_optimum(tmp_path, case, kind):
    (file,) = shalewater.export(CASES / f"{case}.yaml", tmp_path / f"model.{kind}", relaxed=True)
    assert [by_cbc(file), by_glpk(file)] == pytest.approx([OPTIMA[case]] * 2, abs=0.5)


@pytest.mark.parametrize("kind", ["lp", "mps"])
@pytest.mark.parametrize("name", ["a", "2 é $*", "long" * 70])
def test_cbc_and_glpk_read_any_name(tmp_path, name, kind):
    ends = {f"{name}1": {"cost": 1, "capacity": 600}, f"{name}2": {"cost": 10}}
    nodes = {end: {"type": "disposal", **keys} for end, keys in ends.items()}
    nodes["pad"] = {"type": "produced_water", "volume": 1000}
    arcs = [{"from": "pad", "to": end} for end in ends]
    field = {"format": 1, "horizon": {"periods": 2}, "nodes": nodes, "arcs": arcs}
    (file,) = shalewater.export(field, tmp_path / f"model.{kind}")
    assert [by_cbc(file), by_glpk(file)] == pytest.approx([-2 * 4600] * 2)


@pytest.mark.parametrize("solver", [by_cbc, by_glpk, by_highs, by_scip])
def test_an_mps_file_keeps_constants_and_the_bounds_of_whole_numbers(tmp_path, solver):
    bounds = {"a": (0, None), "b": (None, None), "c": (None, -2), "d": (3, 3)}
    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(list(bounds), domain=pyo.Integers, bounds=bounds)
    rules = {"r": 2 * x["a"] <= 15, "s": (-4.5, x["b"], 9)}
    model.rule = pyo.Constraint(list(rules), rule=rules)
    model.value = pyo.Objective(expr=x["a"] - x["b"] + x["c"] - x["d"] + 100, sense=pyo.maximize)
    (file,) = write_model(model, tmp_path / "model.mps")
    assert solver(file) == pytest.approx(7 + 4 - 2 - 3 + 100)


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
