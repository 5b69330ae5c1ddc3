"""Sludge that leaves a pretreatment by arcs. Each value is worked out by hand."""

import pytest
import yaml
from support import DATA

import shalewater as sw
from shalewater import plugin
from shalewater.plan.plan import results_of
from shalewater.report.tables.plan_tables import totals

EXAMPLE = DATA / "technology" / "sludge.yaml"
WATERS = ("sludge", "sludge disposed", "disposed")


def example(*arcs, **nodes):
    """The worked example with more nodes, and with these arcs in place of the sludge's own."""
    document = yaml.safe_load(EXAMPLE.read_text(encoding="utf-8"))
    document["nodes"] |= nodes
    document["arcs"][2:] = [{"from": tail, "to": head} for tail, head in arcs] or document["arcs"][
        2:
    ]
    return document


def solved(field):
    plan = sw.solve(field, workers=1)
    return [plan.value, *map(plan.total, WATERS)]


def test_sludge_is_counted_apart_and_once():
    plan = sw.solve(EXAMPLE, workers=1)
    assert [plan.value, *map(plan.total, WATERS)] == pytest.approx([-320, 10, 10, 0])
    results = results_of(plan)
    assert results.balance() == ({"produced water": 100}, {"discharged": 90, "sludge disposed": 10})
    assert totals(results)["Sludge disposed", "m3"] == 10


def test_it_pays_its_own_cost_too_and_stays_behind_if_it_has_no_arc():
    document = example()
    document["nodes"]["filter"]["sludge_cost"] = 2
    assert solved(document) == pytest.approx([-340, 10, 10, 0])
    document["scenarios"] = {"free": {"disable": ["filter.sludge"]}}
    document["rules"] = {"cap": {"type": "limit", "series": "sludge disposed", "at_most": 0}}
    assert solved(sw.load(document, scenario="free")) == pytest.approx([-20, 10, 0, 0])


def test_a_plant_whose_landfills_are_disabled_cannot_run():
    document = example() | {"scenarios": {"shut": {"disable": ["near", "far"]}}}
    with pytest.raises(sw.InfeasibleError):
        sw.solve(sw.load(document, scenario="shut"), workers=1)


def test_it_shares_a_well_with_water_but_not_the_water_s_permit():
    other = {"type": "produced_water", "volume": 5}
    document = example(("filter.sludge", "near"), ("other", ["near", "far"]), other=other)
    document["nodes"]["near"]["capacity"] = 13
    permit = {"type": "limit", "series": "disposed", "nodes": ["near"], "at_most": 4}
    assert solved(document | {"rules": {"permit": permit}}) == pytest.approx([-360, 10, 10, 5])


def test_it_stays_sludge_through_tanks_that_take_nothing_else():
    arcs = [("filter.sludge", "pit"), ("pit", "bin"), ("bin", ["pit", "near", "far"])]
    field = sw.load(example(*arcs, pit={"type": "storage"}, bin={"type": "junction"}))
    assert (field.warnings, solved(field)) == ((), pytest.approx([-320, 10, 10, 0]))


@pytest.mark.parametrize(
    ("node", "arcs", "told"),
    [
        ({"type": "junction"}, [("pad", "on"), ("on", ["near", "far"])], "may be mixed with water"),
        ({"type": "cwt", "recovery": 1}, [("on.treated", ["near", "far"])], "is processed"),
    ],
)
def test_where_it_turns_into_water_there_is_a_warning(node, arcs, told):
    field = sw.load(example(("filter.sludge", "on"), *arcs, on=node))
    (warning,) = field.warnings
    assert (warning.path, told in warning.cause) == (("nodes", "on"), True)
    assert solved(field) == pytest.approx([-320, 10, 0, 10])


def test_a_plugin_s_outlet_is_sludge_only_if_it_says_so(register):
    class Press(plugin.Unit):
        type = "press"
        inlets = ["in"]
        outlets = {"reuse": plugin.AS_FED, "sludge": plugin.AS_FED}

        def build(self, node):
            for t in node.periods:
                node.send("reuse", t, node.feed("in", t).part(0.9))
                node.send("sludge", t, node.feed("in", t).part(0.1))

    class Declared(Press):
        type = "declared"
        sludge_outlets = ["sludge"]

    class Mistyped(Press):
        type = "mistyped"
        sludge_outlets = ["cake"]

    register(Press)
    register(Declared)
    assert solved(example(filter={"type": "press"}))[2:] == pytest.approx([0, 10])
    assert solved(example(filter={"type": "declared"}))[2:] == pytest.approx([10, 0])
    with pytest.raises(sw.ShalewaterError, match="sludge_outlets must be a list of some of its"):
        register(Mistyped)
