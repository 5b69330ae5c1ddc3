"""Finding plugins, surviving broken ones, and what a plugin may add to the model."""

import json

import pyomo.environ as pyo
import pytest
from support import ONE_WELL, read_json

import shalewater as sw
from shalewater import plugin as api

FILTER = '''
from shalewater.plugin import *

__version__ = "2.1"

class Filter(Unit):
    """Passes water on, for a fee."""

    type = "filter"
    inlets = ["in"]
    outlets = {"out": AS_FED}
    fee = Number("USD/m3", "Fee", default=0)

    def build(self, node):
        for t in node.periods:
            node.send("out", t, node.feed("in", t))
            node.spend("filter", t, self.fee * node.volume("in", t))
'''
WITH_FILTER = [
    *("--set", "nodes.filter={type: filter, fee: 1 USD/m3}"),
    *("--set", "arcs.3.to=filter"),
    *("--set", "arcs.4.from=filter"),
]


@pytest.fixture
def file(tmp_path):
    def write(code, name="mine.py"):
        (tmp_path / name).write_text(code, "utf-8")
        return name

    return write


def test_a_file_adds_a_type_to_every_command(cli, file, tmp_path):
    mine = ["--plugin", file(FILTER)]
    assert cli("solve", ONE_WELL, *mine, *WITH_FILTER).code == 0
    plan = read_json(tmp_path / "results" / "plan.json")
    assert plan["plugins"][-1] == {"name": "mine.py", "version": "2.1", "types": ["filter"]}
    assert {"kind": "cost", "term": "filter", "node": "filter", "amount": 2940} in plan["terms"]
    assert cli("verify", ONE_WELL, "results", *mine, *WITH_FILTER).code == 0
    assert "USD/m3" in cli("units", "filter", *mine).out
    assert (
        "filter"
        in json.loads(cli(*mine, "schema").out)["$defs"]["node"]["properties"]["type"]["enum"]
    )


def test_an_unknown_type_lists_the_installed_ones(cli):
    run = cli("check", ONE_WELL, *WITH_FILTER)
    assert run.code == 2
    assert "installed types are beneficial_reuse, cwt, demand" in run.err


def test_two_plugins_with_one_type_are_both_named(cli, file):
    run = cli("check", ONE_WELL, "--plugin", file(FILTER, "a.py"), "--plugin", file(FILTER, "b.py"))
    assert run.code == 2
    assert "plugin 'a.py' and plugin 'b.py' both define the type 'filter'" in run.err


BROKEN = {
    "import absent_module\n" + FILTER: "No module named 'absent_module' (at mine.py:1)",
    "def broken(:": "failed to import: SyntaxError",
    "raise SystemExit(0)": "failed to import: SystemExit",
    FILTER + "SHALEWATER_API = 2": "API version 2",
    FILTER + "@hookimpl\ndef shalewater_unit(): return [Filter]": "did you mean 'shalewater_units'",
    FILTER + "def shalewater_units(): return [Filter]": "lacks the decorator",
    FILTER + "@hookimpl\ndef shalewater_units(): return [int]": "not a subclass of Unit",
    FILTER + "@hookimpl\ndef shalewater_units(x): return []": "no arguments (at mine.py:18)",
    FILTER + "@hookimpl\ndef shalewater_units(): return [Filtre]": "(at mine.py:19)",
    FILTER.replace("def build", "def biuld"): "has no method build",
    FILTER.replace('{"out": AS_FED}', '["out"]'): "must map each port",
}


@pytest.mark.parametrize(("code", "cause"), BROKEN.items(), ids=list(BROKEN.values()))
def test_a_broken_plugin_is_named_and_stops_only_files_that_need_it(cli, file, code, cause):
    for settings, exit_code in (([], 0), (WITH_FILTER, 2)):
        run = cli("check", ONE_WELL, "--plugin", file(code), *settings)
        assert run.code == exit_code
        assert "plugin 'mine.py' cannot be used" in run.err
        assert cause in run.err


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("self.fee *", "1 / 0 *", "mine.py:17: ZeroDivisionError"),
        ('node.feed("in"', 'node.feed("inn"', "did you mean 'in'"),
        ('node.send("out", t, node.feed("in", t))', "pass", "nothing is sent through 'out'"),
        ("fee = ", "tax = Number('USD', 'Tax', default='a')\n    fee = ", "could not convert"),
        ("AS_FED}", "lambda unit, feed: {}}", "must declare a Range"),
    ],
)
def test_a_fault_in_a_plugin_s_code_names_the_plugin_and_the_node(cli, file, old, new, cause):
    run = cli("solve", ONE_WELL, "--plugin", file(FILTER.replace(old, new)), *WITH_FILTER)
    assert run.code == 2
    assert "nodes.filter: plugin 'mine.py' failed" in run.err
    assert cause in run.err


def market(**buyer):
    return {
        "format": 1,
        "horizon": {"periods": 2},
        "nodes": {"river": {"type": "source", "cost": 1}, "buyer": buyer},
        "arcs": [{"from": "river", "to": "buyer"}],
    }


class Buyer(api.Unit):
    """Pays less for each further m³, in whole contracts of 100 m³, and makes jobs."""

    type = "buyer"
    inlets = ["in"]

    def build(self, node):
        contracts = node.variable("contracts", high=50, integer=True)
        for t in node.periods:
            volume = node.volume("in", t)
            node.require("contracted", t, volume == 100 * contracts[t])
            node.earn("sales", t, 60 * pyo.sqrt(volume), social=contracts[t])
            node.spend("sales", t, eco=0.01 * volume)


@pytest.mark.parametrize("method", ["auto", "two-step", "global"])
def test_own_integers_and_a_nonlinear_revenue_are_solved_truly(register, method):
    register(Buyer)
    plan = sw.solve(market(type="buyer"), method=method, gap=1e-6)
    assert plan.value == pytest.approx(2 * (60 * 30 - 900))  # the slope 30/√v is 1 at 900 m³
    # A bound below the plan's value is never returned: it is discarded with a warning.
    assert plan.to_dict()["run"]["warnings"] == []
    assert plan.table("variables")["value"].tolist() == [9, 9]
    edited = plan.to_dict()
    edited["variables"][0]["value"] = 8
    assert [v.rule for v in sw.verify(market(type="buyer"), edited).violations] == ["contracted"]


def test_a_nonlinear_rule_holds_exactly(register):
    class Throttled(api.Unit):
        type = "throttled"
        inlets = ["in"]

        def build(self, node):
            for t in node.periods:
                node.require("head loss", t, node.volume("in", t) ** 2 <= 400 * t, unit="m")
                node.earn("sales", t, 3 * node.volume("in", t))

    register(Throttled)
    plan = sw.solve(market(type="throttled"), gap=1e-6)
    assert (plan.status, plan.value) == ("optimal", pytest.approx(2 * (20 + 800**0.5), abs=0.01))


def test_registering_again_replaces_and_unregistering_removes(register):
    name = register(Buyer)
    register(type("Buyer", (Buyer,), {}))
    assert sw.load(market(type="buyer")).graph.nodes["buyer"]["unit"].__class__ is not Buyer
    sw.unregister(name)
    with pytest.raises(sw.InputError, match="unknown type 'buyer'"):
        sw.load(market(type="buyer"))


def test_a_mode_has_its_own_keys_decisions_and_costs(register):
    class HoseKeys(api.Record):
        size = api.Number("m3/period", "What the hose carries")

    class Hose(api.Mode):
        type = "hose"
        arc_keys = HoseKeys
        laying_cost = api.Number("USD/km", "Cost of laying it")

        def build(self, link):
            laid = link.decision("laid", high=1, integer=True)
            link.spend("hose", 1, self.laying_cost * link.distance * laid)
            for t in link.periods:
                link.require("size", t, link.flow(t) <= link.keys.size * laid)

    register(Hose)
    field = market(type="discharge", price=3, capacity=500)
    field["transport"] = {"layflat": {"type": "hose", "laying_cost": 100}}
    field["arcs"][0] |= {"mode": "layflat", "distance": 4, "size": 300}
    assert sw.solve(field).value == pytest.approx(2 * 300 * 2 - 400)
    assert sw.solve(sw.load(field, overrides={"arcs.1.distance": 13})).value == 0
    with pytest.raises(sw.InputError, match=r"arcs.1.sise.*did you mean 'size'"):
        sw.load(field, overrides={"arcs.1.sise": 1})


def test_rules_of_one_name_all_count_and_a_misspelt_series_is_refused(register):
    class Caps(api.Rule):
        type = "caps"
        series = api.Text("What is capped")

        def build(self, field):
            drawn = {t: field.total(field.series(self.series, t).values()) for t in field.periods}
            field.require("cap", 1, drawn[1] <= 10)
            field.require("cap", None, drawn[2] <= 30)
            field.require("cap", None, drawn[2] <= 40)

    register(Caps)
    field = market(type="discharge", price=2, capacity=500)
    field["rules"] = {"permit": {"type": "caps", "series": "fresh water"}}
    assert sw.solve(field).value == pytest.approx(10 + 30)
    with pytest.raises(sw.PluginError, match=r"rules.permit.*did you mean 'fresh water'"):
        sw.build(sw.load(field, overrides={"rules.permit.series": "freshwater"}))
