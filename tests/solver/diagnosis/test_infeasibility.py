"""The reasons why no plan exists: stores' end rules, and the file's own units and dates."""

import pytest
import yaml
from planting import compiled

from shalewater.plugin import AS_FED, Unit
from shalewater.solver.budget import Budget
from shalewater.solver.diagnosis.infeasibility import diagnose_infeasibility

OR_ELSE = "(or else, with every end rule kept:)"
FIELD = {
    "format": 1,
    "horizon": {"periods": 3},
    "nodes": {
        "pad": {"type": "produced_water", "volume": 100},
        "pond": {"type": "storage", "capacity": 10000, "initial_level": 5000},
        "swd": {"type": "disposal", "cost": 1, "capacity": 1000},
    },
    "arcs": [{"from": "pad", "to": "pond"}, {"from": "pond", "to": "swd"}],
}


def with_nodes(**nodes):
    return FIELD | {"nodes": FIELD["nodes"] | nodes}


def reasons(field):
    return diagnose_infeasibility(compiled(field), Budget(60))


def test_a_pond_that_cannot_be_emptied_is_named_before_the_outlet():
    first, between, second = reasons(FIELD)
    assert first == "pond: the end rule 'ends empty' is missed by 2,300 m3, in period 3"
    assert between == OR_ELSE
    assert second.startswith("swd: capacity falls short by 2,300 m3")


def test_a_pond_that_cannot_be_refilled_is_named_though_no_limit_is_to_blame():
    pond = FIELD["nodes"]["pond"] | {"end": "initial"}
    field = with_nodes(pond=pond, swd={"type": "demand", "volume": 500})
    field["arcs"] = [{"from": "pad", "to": "pond"}, {"from": "pond", "to": "swd.fresh"}]
    assert reasons(field) == [
        "pond: the end rule 'ends at initial_level' is missed by 1,200 m3, in period 3"
    ]


class Cistern(Unit):
    """Its end rule is an inequality with a name of its own."""

    type = "cistern"
    inlets = ["in"]
    outlets = {"out": AS_FED}

    def build(self, node):
        store = node.store("out")
        for t in node.periods:
            store.release(t, store.opening(t) + node.feed("in", t))
        node.require("handed back", None, store.level(node.periods[-1]) <= 40)


@pytest.mark.parametrize(
    ("store", "told"),
    [
        ({"type": "frac_tank", "tank_volume": 80}, "'ends empty' is missed by 240 m3"),
        ({"type": "impoundment", "volume": 500}, "'ends empty' is missed by 240 m3"),
        ({"type": "cistern"}, "'handed back' is missed by 200 m3"),
    ],
)
def test_any_store_has_its_end_rule_named(register, store, told):
    register(Cistern)
    found = reasons(with_nodes(pond=store, swd={"type": "disposal", "capacity": 20}))
    assert found[0] == f"pond: the end rule {told}, in period 3"


def test_an_end_rule_that_can_be_met_is_not_blamed():
    field = with_nodes(swd={"type": "disposal"})
    field["arcs"] = [{"from": "pad", "to": "pond", "capacity": 90}, FIELD["arcs"][1]]
    (reason,) = reasons(field)
    assert reason.startswith("pad.out -> pond.in: capacity falls short by 30 m3 in all")


def test_an_end_rule_and_a_limit_that_must_both_give_are_both_named():
    arcs = [{"from": "pad", "to": "pond", "capacity": 90}, FIELD["arcs"][1]]
    first, second = reasons(FIELD | {"arcs": arcs})
    assert "pond: the end rule" in first
    assert "pad.out -> pond.in: capacity" in second


def test_the_terminal_gives_the_files_warnings_units_and_dates(cli, tmp_path):
    field = with_nodes(spare={"type": "disposal"}) | {"display_units": "field"}
    field["horizon"] = {"periods": 3, "step": "month", "start": "2027-01-01"}
    (tmp_path / "field.yaml").write_text(yaml.safe_dump(field), encoding="utf-8")
    run = cli("solve", "field.yaml", "--workers", 1)
    said = " ".join(run.err.split())
    assert run.code == 3
    assert "nodes.spare: the node has no arcs" in said
    assert "missed by 14,467 bbl, in period 3 (2027-03-01 to 2027-03-31)" in said
    assert "m3" not in said


def test_check_and_solve_tell_of_too_few_crews_with_dates(cli, tmp_path):
    well = {"water_demand": 0, "frac_time": 2, "required": True}
    field = {
        "format": 1,
        "horizon": {"periods": 3, "start": "2027-01-04"},
        "crews": {"one": {}},
        "nodes": {"pad": {"type": "wellpad", "wells": {"a": well, "b": well}}},
        "arcs": [],
    }
    (tmp_path / "field.yaml").write_text(yaml.safe_dump(field), encoding="utf-8")
    for command in ("check", "solve"):
        assert "1 to 3 (2027-01-04 to 2027-01-24)" in " ".join(
            cli(command, "field.yaml").err.split()
        )
