"""Contracts, permits and neighbours. Each value is worked out by hand, or by the oracle."""

import csv
import random

import pytest
import yaml
from oracle.delicate_fields import delicate_field
from oracle.limit_fields import with_limits
from oracle.modern_fields import modern_field, tiny_field
from oracle.plain_plans import best_by_enumeration, plain_plans
from oracle.simulation import simulate

import shalewater as sw
from shalewater import plugin
from shalewater.plugin import registry

BARREL = 0.158987294928
CONTRACT = {"series": "disposed", "nodes": ["midstream"], "at_least": 1000, "shortfall_fee": 3}
PERMIT = {"series": "disposed", "nodes": ["ours"], "at_most": 200}


def field(volume=(1500, 600), **rules):
    return {
        "format": 1,
        "horizon": {"periods": len(volume)},
        "nodes": {
            "pad": {"type": "produced_water", "volume": list(volume)},
            "ours": {"type": "disposal", "cost": 2},
            "midstream": {"type": "disposal", "cost": 4},
        },
        "arcs": [{"from": "pad", "to": ["ours", "midstream"]}],
        "rules": {name: {"type": "limit", **keys} for name, keys in rules.items()},
    }


def solve(document, **options):
    return sw.solve(document, gap=1e-9, workers=1, **options)


def sending(**volumes):
    """A plan that has only flows."""
    flows = [
        {"from": "pad", "to": node, "period": t, "volume": volume}
        for node, each in volumes.items()
        for t, volume in enumerate(each, 1)
    ]
    return {"schedule": [], "equipment": [], "flows": flows}


@pytest.fixture
def register(monkeypatch):
    monkeypatch.setattr(registry, "_registered", {})
    return sw.register


@pytest.mark.parametrize(
    ("rules", "cost"),
    [
        ({"a": CONTRACT}, 1000 * 4 + 500 * 2 + 600 * 4 + 400 * 3),
        ({"a": CONTRACT | {"window": 2}}, 2000 * 4 + 100 * 2),
        ({"a": CONTRACT, "b": PERMIT}, 8600 + 300 * 2),
        ({"a": CONTRACT | {"shortfall_fee": 1}}, 2100 * 2 + 2000 * 1),
        ({"a": CONTRACT | {"at_least": [0, 500], "at_most": 400}}, 1700 * 2 + 400 * 4 + 100 * 3),
        ({"a": PERMIT | {"nodes": ["o*", "ours"], "window": "14 days"}}, 400 * 2 + 1700 * 4),
        ({"a": {"arcs": [{"to": "ours"}], "at_most": 200}}, 400 * 2 + 1700 * 4),
        ({"a": {"arcs": ["pad -> mid*"], "at_least": 100}}, 1900 * 2 + 200 * 4),
        ({"a": PERMIT | {"at_most": "100 bbl/day"}}, 2100 * 4 - 2 * 2 * 700 * BARREL),
        ({"a": PERMIT | {"at_most": 700, "unit": "bbl"}}, 2100 * 4 - 2 * 2 * 700 * BARREL),
        ({"a": CONTRACT | {"shortfall_fee": "0.1 USD/bbl"}}, 2100 * 2 + 200 / BARREL),
    ],
)
def test_the_optimum(rules, cost):
    plan = solve(field(**rules))
    assert (plan.status, plan.value) == ("optimal", pytest.approx(-cost, abs=0.01))


def test_flows_alone_are_priced_with_the_fee_discounted_at_each_window_s_end():
    document = field((100, 100, 100), a=CONTRACT | {"window": 2}) | {"discount_rate": 3}
    verdict = sw.verify(document, sending(midstream=[100, 100, 100]))
    paid = [400, 400 + 1800 * 3, 400 + 900 * 3]  # the last window has one period, and one's limit
    value = sum(usd * 4 ** (-(t + 0.5) * 7 / 365.25) for t, usd in enumerate(paid))
    assert (verdict.holds, verdict.objective.value) == (True, pytest.approx(-value))


def test_months_of_weeks_do_not_drift():
    plan = solve(field([10] * 27, a=PERMIT | {"window": "1 month"}))
    assert list(plan.table("contracts")["last"]) == [4, 9, 13, 17, 22, 26, 27]


def test_verify_names_a_broken_permit():
    document = field(permit=PERMIT | {"window": 2})
    (broken,) = sw.verify(document, sending(ours=[500, 0], midstream=[1000, 600])).violations
    assert (broken.node, broken.rule, broken.amount) == ("permit", "at_most of disposed", 100)


def test_a_limit_that_leaves_no_plan_is_the_reason():
    document = field(area={"series": "disposed", "at_most": 1000, "window": 2})
    with pytest.raises(sw.InfeasibleError) as error:
        solve(document)
    limit, other_way, _ = error.value.reasons
    assert limit == "area: at_most of disposed is exceeded by 100 m3, in periods 1 to 2"
    assert "100 m3 of water shut in" in other_way


def test_a_cap_on_eco_cost_counts_it_as_it_falls():
    document = field(cap={"series": "eco-cost", "at_most": "0.1 kUSD"})
    document["nodes"]["ours"]["eco_cost"] = 0.5
    plan = solve(document | {"discount_rate": 3})
    assert list(plan.table("flows").query("to == 'ours.in'")["volume"]) == pytest.approx([200, 200])


@pytest.mark.parametrize(
    ("keys", "line", "told"),
    [
        (
            {"series": "dispozed"},
            "series",
            "there is no series 'dispozed'; did you mean 'disposed'",
        ),
        ({"nodes": ["ourz"]}, "ourz", "there is no node 'ourz'; did you mean 'ours'"),
        ({"nodes": ["x*"]}, "x*", "matches no node"),
        (
            {"nodes": ["ours", "pad"]},
            "- pad",
            "'pad' does not record 'disposed'; it is recorded by",
        ),
        ({"arcs": [{"from": "ours", "to": "pad"}]}, "from: ours", "there is no such arc"),
        ({"arcs": [{"to": "ours"}]}, "- to: ours", "no such arc records 'disposed'"),
        ({"at_most": "2 tonne"}, "at_most", "limits are in kg, but 'disposed' is recorded in m3"),
        ({"shortfall_fee": 1}, "shortfall_fee", "needs `at_least`"),
        ({"at_least": 201}, "at_least", "is above `at_most`"),
        ({"window": "2 days"}, "window", "must be at least 1"),
    ],
)
def test_a_slip_is_refused_at_its_line(keys, line, told, tmp_path):
    text = yaml.safe_dump(field(permit=PERMIT | keys), sort_keys=False)
    (path := tmp_path / "field.yaml").write_text(text)
    with pytest.raises(sw.InputError) as error:
        sw.build(path)
    (problem,) = error.value.problems
    assert told in problem.cause
    assert line in text.splitlines()[problem.place.line - 1]


@pytest.mark.parametrize("target", ["midstream", "midstream.in"])
@pytest.mark.parametrize(
    "place", [{}, {"series": "flow", "nodes": [], "arcs": ["pad -> midstream"]}]
)
def test_a_contract_is_still_owed_when_its_taker_is_disabled(target, place):
    document = field(a=CONTRACT | place) | {"scenarios": {"shut": {"disable": [target]}}}
    flat = sw.load(document, scenario="shut").to_dict()  # as a study hands it on
    assert sw.verify(flat, sending(ours=[1500, 600])).objective.value == -2100 * 2 - 2000 * 3


def test_a_contract_is_not_filled_by_water_that_goes_round_in_circles():
    document = field((100,), a={"arcs": ["a -> b"], "at_least": 1000, "shortfall_fee": 3})
    document["nodes"] |= {name: {"type": "junction"} for name in "ab"}
    document["arcs"] += [{"from": "pad", "to": "a"}, {"from": "b", "to": "ours"}]
    document["arcs"] += [{"from": "a", "to": "b", "two_way": True}]
    plan = solve(document)
    assert (plan.status, plan.value) == ("optimal", pytest.approx(-100 * 2 - 900 * 3))


def test_a_replan_counts_what_a_window_has_already_had():
    document = field((1500, 1500, 600), a=CONTRACT | {"window": 2})
    old = sending(ours=[800, 1500, 600], midstream=[700, 0, 0])
    for now, cost in ((2, 1000 * 2 + 2000 * 4), (3, 2300 * 2 + 700 * 4 + 1300 * 3)):
        new = sw.replan(document, old, now, workers=1).plans["new"]
        assert new.value == pytest.approx(-cost - 600 * 4 - 400 * 3)
        assert sw.verify(document, new).objective.value == pytest.approx(new.value)


def test_a_sweep_and_a_stress_test_settle_the_shortfall_anew():
    document = field(a=CONTRACT)
    swept = sw.sweep(document, {"rules.a.at_least": [500, "1 e3m3"]}, workers=1)
    assert list(swept.table["value"]) == pytest.approx([-6200, -8600])
    drawn = {"path": "rules.a.shortfall_fee", "distribution": "discrete", "values": [2]}
    document["uncertainty"] = {"fee": drawn}
    stressed = sw.stress(document, solve(document), futures=2, workers=1)
    assert list(stressed.table["value"]) == pytest.approx([-8600 - 400 * 3] * len(stressed.table))


def test_the_report_shows_each_window_and_what_easing_it_is_worth(cli, tmp_path):
    (tmp_path / "field.yaml").write_text(yaml.safe_dump(field(contract=CONTRACT, permit=PERMIT)))
    run = cli("solve", "field.yaml", "--workers", 1, "--out", "out")
    assert "2,000 1,900 400 m³ 1,200 1 of 2 3 USD per m³" in " ".join(run.out.split())
    rows = list(csv.reader((tmp_path / "out" / "contracts.csv").read_text().splitlines()))
    assert [[row[0], *row[5:]] for row in rows[1:]] == [
        ["contract", "1000", "1300", "0", "m3", "0", "0"],
        ["contract", "1000", "600", "400", "m3", "1200", "3"],
        ["permit", "200", "200", "0", "m3", "", "2"],
        ["permit", "200", "0", "0", "m3", "", "0"],
    ]
    assert 'id="chart-contracts"' in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("price", "value", "fresh"), [(1, -100, 400), (-3, -2200, 1100)])
def test_a_neighbour_s_brine_is_taken_only_if_it_pays(price, value, fresh):
    brine = {"type": "produced_water", "volume": 600, "optional": True, "price": price}
    document = field() | {
        "nodes": {
            "neighbour": brine,
            "river": {"type": "source", "cost": 2},
            "frac": {"type": "demand", "volume": [1000, 100]},
        },
        "arcs": [
            {"from": "neighbour", "to": "frac.impaired"},
            {"from": "river", "to": "frac.fresh"},
        ],
    }
    plan = solve(document)
    totals = [plan.total(name) for name in ("fresh water", "produced water", "flowback")]
    assert [plan.value, *totals] == pytest.approx([value, fresh, 1100 - fresh, 0])


# Plugins


class Vent(plugin.Unit):
    """A well that lets off 2 m³ of gas and 1 kg of carbon dioxide for each m³, and pays a levy."""

    type = "vent"
    inlets = ["in"]

    def build(self, node):
        for t in node.periods:
            feed = node.feed("in", t)
            node.lose("disposed", t, feed)
            node.record("vented", t, 2 * feed.volume, unit="m3 gas")
            node.record("co2", t, feed.volume / 1000, unit="tonne")
            node.spend("levy", t, 2 * feed.volume)


class Follower(plugin.Unit):
    """A free well that takes no more than another node records."""

    type = "follower"
    inlets = ["in"]

    leader = plugin.Text("The node")
    series = plugin.Text("What it records", default="disposed")
    default = plugin.Optional(plugin.Number("m3", "If it records none"))

    def build(self, node):
        for t in node.periods:
            most = node.recorded(self.leader, self.series, t, default=self.default)
            node.require("follows", t, node.volume("in", t) <= most)
            node.lose("disposed", t, node.feed("in", t))


class Tally(plugin.Rule):
    """Records what `ours` takes, and charges 1 USD on each m³ above 100 in all."""

    type = "tally"

    def build(self, field):
        taken = [field.recorded("ours", "disposed", t) for t in field.periods]
        for t, volume in enumerate(taken, 1):
            field.record("tallied", t, volume)
        field.limit("intake", field.periods, field.total(taken), at_most=100, fee=1)


def vented(**rules):
    document = field(**rules)
    document["nodes"]["ours"] = {"type": "vent"}
    return document


@pytest.mark.parametrize(
    ("keys", "taken"),
    [
        ({"series": "co2", "at_most": 0.2}, 200),
        ({"series": "co2", "at_most": "200 kg"}, 200),
        ({"series": "co2", "at_most": {"values": [200, 200], "unit": "kg"}}, 200),
        ({"series": "vented", "at_most": "10 Mcf"}, 10 * 28.316846592 / 2),
    ],
)
def test_a_plugin_s_series_is_limited_in_its_own_unit(keys, taken, register):
    register(Vent)
    flat = sw.load(vented(cap=keys)).to_dict()
    assert solve(flat).value == pytest.approx(-2100 * 4 + 2 * 2 * taken)


def test_a_plugin_s_gas_is_shown_in_mcf(register):
    register(Vent)
    plan = solve(vented(cap={"series": "vented", "at_most": "10 Mcf"}))
    series = plan.table("series", units="field").query("name == 'vented'")
    contracts = plan.table("contracts", units="field")
    assert {*series["unit"], *contracts["unit"]} == {"Mcf"}
    assert [*series["value"], *contracts["limit"]] == pytest.approx([10] * 4, abs=1e-4)


@pytest.mark.parametrize(
    ("against", "column", "most"),
    [("co2", "co2 (tonne)", 2.1), ("levy", "the net cost of levy (USD)", 4200)],
)
def test_a_tradeoff_against_a_plugin_s_series_or_account(against, column, most, register):
    register(Vent)
    table = sw.tradeoff(vented(), against, points=2, workers=1).table
    assert list(table[column]) == pytest.approx([most, 0], abs=0.01)
    assert list(table["economic profit (USD)"]) == pytest.approx([-4200, -8400], abs=2.1)
    with pytest.raises(sw.InputError, match=f"no trade-off against .*; .*{against}"):
        sw.tradeoff(vented(), f"{against}x")


def test_a_plugin_s_rule_is_shown_likewise_and_its_series_is_limited_in_any_order(register):
    register(Tally)
    document = field(cap={"series": "tallied", "at_most": 200})
    document["rules"]["tally"] = {"type": "tally"}
    plan = solve(document)
    assert plan.value == pytest.approx(-400 * 2 - 1700 * 4 - 300)
    (row,) = (row for row in plan.to_dict()["contracts"] if row["node"] == "tally")
    assert (row["amount"], row["missed"], row["fee"], row["worth"]) == (400, 300, 300, 1)


def followed(**keys):
    document = field()
    document["nodes"] = {"free": {"type": "follower", **keys}, **document["nodes"]}
    document["arcs"].append({"from": "pad", "to": "free"})
    return document


def test_a_unit_reads_a_node_that_stands_after_it(register):
    register(Follower)
    assert solve(followed(leader="ours")).value == pytest.approx(-1050 * 2)
    assert solve(followed(leader="pad", default=100)).value == pytest.approx(-1900 * 2)
    shut = followed(leader="ours") | {"scenarios": {"shut": {"disable": ["ours"]}}}
    assert solve(sw.load(shut, scenario="shut").to_dict()).value == pytest.approx(-2100 * 4)
    with pytest.raises(sw.InputError, match="ours records no series 'dispozed'; did you mean"):
        sw.build(followed(leader="ours", series="dispozed"))


def test_a_series_that_is_read_before_it_is_whole_is_refused(register):
    register(Follower)
    document = followed(leader="ours", default=0)
    document["nodes"]["ours"] = {"type": "follower", "leader": "free", "default": 0}
    with pytest.raises(sw.InputError, match="was read before all of it was recorded"):
        sw.build(document)


# Drawn fields


def judged(document, **options):
    """The plan, once the simulation has accepted and priced it; None if none exists."""
    try:
        plan = sw.solve(document, time_limit=20, workers=1, **options)
    except sw.InfeasibleError:
        return None
    outcome = simulate(document, plan.to_dict())
    assert (outcome.faults, plan.to_dict()["run"]["warnings"]) == ([], [])
    assert outcome.objective["value"] == pytest.approx(plan.value, abs=0.05)
    return plan


@pytest.mark.parametrize("seed", range(4))
def test_the_proved_optimum_is_the_best_of_all_schedules(seed):
    document = with_limits(tiny_field(seed), seed, harsh=True)
    best, plan = best_by_enumeration(document), judged(document, gap=1e-7)
    assert (plan is None) == (best is None)
    if plan is not None:
        assert (plan.value, plan.bound) == pytest.approx((best, best), abs=0.5)


@pytest.mark.parametrize("seed", range(1, 5))
def test_plans_of_networks_hold(seed):
    assert judged(delicate_field(seed, limits=True), gap=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_verify_agrees_with_the_simulation(seed):
    document = with_limits(modern_field(seed), seed, harsh=True)
    model = sw.build(document)
    for plan in plain_plans(document | {"rules": {}}, seed, 3):
        verdict, outcome = sw.verify(model, plan), simulate(document, plan)
        assert verdict.holds == (not outcome.faults), (verdict.violations, outcome.faults)
        assert verdict.objective.value == pytest.approx(outcome.objective["value"], abs=0.01)


@pytest.mark.parametrize("seed", [2])
def test_a_replan_of_wells_under_contracts_holds(seed):
    document = with_limits(tiny_field(seed), seed)
    now = random.Random(seed).randint(2, document["horizon"]["periods"])
    old = judged(document, gap=1e-7)
    new = sw.replan(document, old, now, work=0.5, workers=1).plans["new"].to_dict()
    outcome = simulate(document, new)
    assert outcome.faults == []
    values = (outcome.objective["value"], new["objective"]["value"])
    assert values == pytest.approx((old.value, old.value), abs=0.1)
