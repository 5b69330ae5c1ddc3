"""What the summary, the report and a comparison say of shut-ins."""

import json

import pytest

import shalewater
from shalewater import plugin as sw
from shalewater.cli.summary import show_plan
from shalewater.report.core.report import page_of

QUICK = {"work": 1, "workers": 1, "gap": 1e-7}
BARREL, MCF = 0.158987294928, 28.316846592


def field(capacity=(100, 60, 100), **keys):
    """A lease that is cut by 40% in week 2 holds back 4 m³ of oil, of which it keeps 80%."""
    pad = {"type": "produced_water", "volume": 100, "production": {"oil": 10}, "royalty": 0.2}
    return {
        "format": 1,
        "horizon": {"periods": 3, "start": "2027-01-04"},
        "display_units": "field",
        "gas_price": 0.5,
        "products": {"oil": {"price": 50}},
        "beyond": {"water_cost": 0, "prices": {"oil": 25}},
        "nodes": {
            "pad": pad | {"shut_in": {"recovered": 0.25}} | keys,
            "swd": {"type": "disposal", "cost": 1, "capacity": list(capacity)},
        },
        "arcs": [{"from": "pad", "to": "swd"}],
    }


@pytest.fixture(scope="module")
def choked():
    return shalewater.solve(field(), **QUICK)


@pytest.fixture(scope="module")
def flowing():
    return shalewater.solve(field([100] * 3), **QUICK)


def test_the_summary_says_who_when_how_much_at_what_cost_and_why(choked, capsys):
    show_plan(choked)
    told = " ".join(capsys.readouterr().out.split())
    assert (
        "Production is shut in at pad, in week 2 (2027-01-11 to 2027-01-17). Of the oil, 6 bbl is "
        "deferred and 19 bbl is lost. That costs 140 USD, apart from what is saved on water. It is "
        "forced by swd: capacity."
    ) in told
    assert f"forced by swd: capacity {2.5 * BARREL:.4} USD per bbl" in told
    assert "No well is fractured" not in told


def test_the_tables_and_the_chart_agree_with_paper(choked):
    report = choked.report()
    (row,) = report.tables["shut_in_totals"].to_dict("records")
    amounts = [row[f"{name} (bbl)"] for name in ("oil deferred", "oil lost", "water shut in")]
    assert amounts == pytest.approx([1 / BARREL, 3 / BARREL, 40 / BARREL])
    assert row["cost (USD)"] == pytest.approx(0.8 * (4 * 50 - 25))
    assert report.tables["shut_in"]["share (%)"].tolist() == pytest.approx([40])
    assert report.tables["actions"][["period (week)", "action", "what"]].to_numpy().tolist() == [
        [2, "shut in", "40% of production"],
        [3, "reopen", "all production"],
    ]
    produced, held = report.figures["production"].data
    could = [a + b for a, b in zip(produced.y, held.y, strict=True)]
    assert could == pytest.approx([10 / BARREL] * 3, rel=1e-5)


def test_a_plan_with_no_shut_in_shows_nothing_of_them(flowing):
    report = flowing.report()
    assert "curtailment" not in flowing.to_dict()
    page = page_of(report)
    assert "shut" not in repr([page.cards, page.findings, page.filled(), report.tables]).lower()


def test_a_comparison_has_shut_ins_in_its_totals_and_as_a_source(choked, flowing):
    tables = shalewater.compare({"choked": choked, "flowing": flowing}).tables
    assert tables["comparison"]["cost of shut-ins (USD)"].tolist() == pytest.approx([140, 0])
    gains = tables["comparison_difference"].set_index("item")["gain (USD)"]
    assert gains[gains != 0].to_dict() == {"shut-ins": 140, "disposal": -40}


def test_an_edited_share_outside_the_horizon_is_not_listed(choked):
    data = choked.to_dict()
    data["shut_in"] = [*data["shut_in"], {"node": "pad", "period": 10**9, "share": 0.5}]
    assert shalewater.read_plan(data).report().tables["shut_in"]["period (week)"].tolist() == [2]


def test_months_have_their_dates_if_another_program_wrote_the_periods_as_floats(choked):
    data = json.loads(json.dumps(choked.to_dict()), parse_int=float)
    data["run"]["step"] = "month"
    assert str(shalewater.read_plan(data).report().tables["shut_in"]["date"][0]) == "2027-02-04"


def test_a_gas_lease_that_never_flows_is_reported_in_mcf_and_as_a_choice():
    document = field(production={}, gas=100, shut_in={})
    del document["products"], document["beyond"]
    report = shalewater.solve(document, **QUICK).report()
    assert report.tables["shut_in_totals"]["gas lost (Mcf)"][0] == pytest.approx(300 / MCF)
    assert "It is by choice" in page_of(report).findings[-1]
    assert "production" in report.figures


class Spring(sw.Unit):
    """A third party's producer, which sells heat and records no series of what it holds back."""

    type = "spring"
    outlets = {"out": sw.PURE}
    absorbs = False
    shut_in = sw.Group(sw.ShutInKeys, "Lets the plan hold it back")

    def build(self, node):
        shut_in = node.shut_in(self.shut_in)
        for t in node.periods:
            water = sw.Stream(100 * (1 - shut_in.share(t)))
            node.gain("spring water", t, water)
            node.send("out", t, water)
            node.earn("heat", t, 5 * water.volume)


def test_a_third_party_s_unit_is_reported(register):
    register(Spring)
    document = field()
    document["nodes"]["pad"] = {"type": "spring"}
    told = page_of(shalewater.solve(document, **QUICK).report()).findings[-1]
    assert "costs 200 USD, apart from what is saved on water. It is forced by swd: cap" in told
