"""The library, as a script or a notebook uses it."""

import ast
import pickle
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from support import CASES, HAVERLY, ONE_WELL, PLANS, ROOT, read_case, stored_plan

import shalewater
from shalewater.plugin.registry import unit_types


@pytest.fixture(scope="module")
def plan():
    return shalewater.solve(ONE_WELL, gap=0)


def test_every_public_name_exists():
    assert [getattr(shalewater, name).__name__ for name in shalewater.__all__] == shalewater.__all__
    assert not hasattr(shalewater, "optimise")


def test_a_dict_loads_as_its_file_does_and_is_left_alone():
    document = read_case("one_well")
    field = shalewater.load(document, scenario="daily", overrides={"nodes.river.cost": 3})
    same = shalewater.load(ONE_WELL, scenario="daily", overrides={"nodes.river.cost": 3})
    field.to_dict()["nodes"].clear()
    assert field.to_dict() == same.to_dict()
    assert document == read_case("one_well")


def test_numpy_and_pandas_values_are_plain_numbers():
    document = read_case("one_well")
    document["horizon"]["periods"] = np.int64(5)
    document["gas_price"] = pd.Series(document["gas_price"])
    document["schedule"]["require_all_wells"] = np.True_
    document["nodes"]["river"]["cost"] = np.float32(2)
    document["nodes"]["pad"]["wells"]["well1"].update(
        flowback=np.array([2100, 840]), gas=(np.float64(2.8e6), 2e6)
    )
    field = shalewater.load(document)
    assert field.to_dict() == read_case("one_well")
    assert "numpy" not in field.to_yaml()

    plan = stored_plan("one_well")
    plan["schedule"][0]["start"] = np.int64(3)
    assert shalewater.verify(field, plan).holds


@pytest.mark.parametrize("value", [np.nan, pd.NA, True, {1, 2}, 1j, object(), 10**400], ids=type)
def test_a_value_that_is_no_number_is_named(value):
    document = read_case("haverly")
    document["nodes"]["a"]["cost"] = value
    with pytest.raises(shalewater.InputError, match=r"nodes\.a\.cost: ") as caught:
        shalewater.load(document)
    assert pickle.loads(pickle.dumps(caught.value)).problems == caught.value.problems


def test_tables(plan):
    assert plan.table("schedule").to_dict("records") == [
        {"node": "pad", "well": "well1", "crew": "crew1", "start": 3, "end": 3}
    ]
    disposed = plan.table("flows").query("to == 'injection.in'")
    assert disposed["volume"].tolist() == pytest.approx([2100, 840], abs=0.02)
    assert disposed["tds"].tolist() == pytest.approx([20_000, 90_000], abs=1)
    terms = plan.table("terms").groupby("kind")["amount"].sum()
    assert terms["revenue"] - terms["cost"] == pytest.approx(plan.objective.economic_profit)
    levels = plan.table("series").query("node == 'fresh_tank' and name == 'level'")
    assert levels["value"].tolist() == pytest.approx([0, 840, 0, 0, 0], abs=0.02)
    with pytest.raises(shalewater.InputError, match="did you mean 'flows'"):
        plan.table("flow")


def test_an_empty_table_keeps_its_columns():
    empty = shalewater.read_plan({"schedule": [], "flows": [], "equipment": []})
    assert list(empty.table("flows")) == ["from", "to", "mode", "period", "volume"]


def test_a_plan_survives_its_file_and_tables_go_back_to_verify(plan, tmp_path):
    assert plan.save(tmp_path) == tmp_path / "plan.json"
    assert shalewater.read_plan(tmp_path).to_dict() == plan.to_dict()
    rows = {
        name: plan.table(name).to_dict("records") for name in ("schedule", "flows", "equipment")
    }
    verdict = shalewater.verify(ONE_WELL, rows)
    assert (verdict.violations, verdict.objective) == ((), plan.objective)


def test_the_graph():
    graph = shalewater.load(CASES / "drought.yaml").graph
    assert graph.nodes["pond"]["type"] == "impoundment"
    assert [arc["mode"] for arc in graph["creek"]["manifold"].values()] == ["hose", "truck"]
    assert nx.descendants(graph, "manifold") == {"pond", "fresh_tank", "pad"}


def test_an_added_constraint_counts_in_solve_and_verify():
    model = shalewater.build(HAVERLY)
    sold = [model.pyomo.arc[f"{tail}.out -> y.in"].flow[1] for tail in ("pool", "c")]
    model.pyomo.contract = pyo.Constraint(expr=sum(sold) <= 100)
    plan = shalewater.solve(model)
    # Half of y's 400, as x gets nothing from a pool that is sweet enough for y.
    assert plan.value == pytest.approx(200, abs=0.5)

    doubled = plan.to_dict()
    for row in doubled["flows"]:
        row["volume"] *= 2
    assert shalewater.verify(HAVERLY, doubled).holds
    (violation,) = shalewater.verify(model, doubled).violations
    assert "contract" in str(violation)


def test_a_fixed_variable_counts():
    model = shalewater.build(HAVERLY)
    model.pyomo.arc["b.out -> pool.in"].flow[1].fix(0)
    # Haverly's local optimum: a and c, half and half, to x.
    assert shalewater.solve(model).value == pytest.approx(100 * (9 - (6 + 10) / 2), abs=0.5)


def test_a_fixed_fleet_counts():
    model = shalewater.build(ONE_WELL)
    model.pyomo.node["frac_tank"].count[4].fix(7)
    assert shalewater.solve(model, gap=0).value == pytest.approx(-535_060 - 2 * 1570, abs=0.5)


@pytest.mark.parametrize(("scenario", "best"), [(None, 400), ("haverly2", 600), ("haverly3", 750)])
def test_pyomo_solves_the_open_model_to_the_same_optimum(scenario, best):
    model = shalewater.build(shalewater.load(HAVERLY, scenario=scenario)).pyomo
    pyo.assert_optimal_termination(pyo.SolverFactory("scip_direct").solve(model))
    assert pyo.value(model.objective) == pytest.approx(best, abs=0.05)


def test_failures_are_exceptions():
    with pytest.raises(shalewater.InfeasibleError):
        shalewater.solve(shalewater.load(ONE_WELL, scenario="too_little_disposal"))
    with pytest.raises(shalewater.NoPlanError):
        shalewater.solve(ONE_WELL, time_limit=1e-9)
    with pytest.raises(shalewater.InputError, match="did you mean 'two-step'"):
        shalewater.solve(ONE_WELL, method="two_step")
    with pytest.raises(shalewater.InputError, match="cannot be read"):
        shalewater.verify(ONE_WELL, PLANS / "absent.json")


def test_a_script_with_no_main_guard_runs_once_and_in_silence(python, tmp_path):
    (tmp_path / "study.py").write_text(
        "import shalewater\n"
        "print('begun')\n"
        "for method in ('auto', 'two-step'):\n"
        f"    print(round(shalewater.solve({str(HAVERLY)!r}, method=method).value))\n",
        encoding="utf-8",
    )
    assert python("study.py") == (0, "begun\n400\n400\n", "")
    assert [file.name for file in tmp_path.iterdir()] == ["study.py"]


@pytest.mark.usefixtures("fresh_workers")
def test_solves_in_threads_do_not_mix():
    fields = [shalewater.load(HAVERLY, scenario=name) for name in ("haverly2", "haverly3")]
    with ThreadPoolExecutor(2) as threads:
        plans = list(threads.map(lambda field: shalewater.solve(field, workers=1), fields))
    assert [plan.value for plan in plans] == pytest.approx([600, 750], abs=0.5)


def test_an_interrupt_keeps_the_best_plan_so_far(tmp_path):
    def stop_at_first_plan(progress):
        if progress.value is not None:
            raise KeyboardInterrupt

    plan = shalewater.solve(CASES / "reuse.yaml", out=tmp_path, progress=stop_at_first_plan)
    assert plan.to_dict()["run"]["interrupted"]
    verdict = shalewater.verify(CASES / "reuse.yaml", tmp_path)
    assert (verdict.holds, verdict.objective) == (True, plan.objective)


def test_the_core_names_no_unit_type():
    package = ROOT / "shalewater"
    free = {package / "units", package / "importers"}  # an importer writes files that name them
    core = [file for file in package.rglob("*.py") if not free & set(file.parents)]
    named = [
        f"{file.relative_to(ROOT)}:{node.lineno}: {node.value}"
        for file in core
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant) and node.value in unit_types()
    ]
    assert core
    assert named == []
