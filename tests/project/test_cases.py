"""The cases with known optima, solved by the command and checked by an independent simulation."""

import pytest
from oracle.simulation import simulate
from support import CASES, ONE_WELL, read_json

import shalewater

ROWS = {
    f"{row['file'].removesuffix('.yaml')}-{row['scenario'] or 'base'}": row
    for row in read_json(CASES / "expected.json")
}


def near(value):
    return pytest.approx(value, abs=0.5, rel=1e-4)


@pytest.fixture
def solved(cli, tmp_path):
    """The plan written for a row, once the simulation has accepted it; None if none exists."""

    def solve(row, *options):
        scenario = ["--scenario", row["scenario"]] if row["scenario"] else []
        run = cli("solve", CASES / row["file"], *scenario, "--gap", "1e-5", *options)
        file = tmp_path / "results" / "plan.json"
        if row["status"] == "infeasible":
            assert (run.code, file.exists()) == (3, False), run.err
            return None
        assert run.code == 0, run.err
        plan = read_json(file)
        field = shalewater.load(CASES / row["file"], scenario=row["scenario"])
        outcome = simulate(field.to_dict(), plan)
        assert outcome.faults == []
        assert plan["objective"] == pytest.approx(outcome.objective, abs=0.5)
        assert plan["run"]["warnings"] == []
        return plan

    return solve


def assert_optimal(plan, row):
    if row["status"] == "infeasible":
        assert plan is None
        return
    value, bound = plan["objective"]["value"], plan["bound"]
    assert (plan["status"], value, bound) == ("optimal", near(row["value"]), near(row["value"]))
    assert bound >= value
    assert plan["gap"] == pytest.approx((bound - value) / max(abs(bound), 1))


@pytest.mark.parametrize("name", ROWS)
def test_the_default_method_proves_the_known_optimum(solved, name):
    assert_optimal(solved(ROWS[name]), ROWS[name])


@pytest.mark.parametrize(
    "name", ["haverly-haverly3", "crews-two_crews", "drought-base", "one_well-too_little_disposal"]
)
def test_the_global_method_proves_it_too(solved, name):
    assert_optimal(solved(ROWS[name], "--method", "global"), ROWS[name])


@pytest.mark.parametrize("name", ["haverly-base", "one_well-base", "reuse-base"])
def test_two_step_reaches_it_and_reports_both_steps(solved, name):
    plan, best = solved(ROWS[name], "--method", "two-step"), ROWS[name]["value"]
    steps = plan["run"]["two_step"]
    assert plan["objective"]["value"] == near(best)
    assert steps["minlp_value"] == near(best)
    assert steps["milp_value"] >= best - 0.5
    assert steps["gap"] == pytest.approx((plan["bound"] - best) / abs(plan["bound"]), abs=1e-4)
    assert plan["bound"] >= best - 0.5


def test_two_step_proves_that_no_plan_exists(solved):
    assert solved(ROWS["one_well-too_little_disposal"], "--method", "two-step") is None


def test_one_well_by_arithmetic():
    # Period 3 is the last start that fits, and its gas meets the best prices.
    gas, demand, flowback = 2_800_000 + 2_000_000, 8400, 2100 + 840
    revenue = 2_800_000 * 0.15 + 2_000_000 * 0.11

    # A tank holds 60 m³, and must have room for a day's inflow. Taking all the fresh water in
    # period 3 needs 8400 / 7 / 60 = 20 tanks. Storing x a period early needs (x + x / 7) / 60
    # then and (8400 - x) / 7 / 60 after, so x = 840 gives 16 and 18. No x allows 17 and 17.
    assert ((840 + 840 / 7) / 60, (demand - 840) / 7 / 60) == (16, 18)
    fresh_tanks = 18 * 1500 + (16 + 18) * 70
    frac_tanks = 5 * 1500 + (2100 / 7 / 60 + 840 / 7 / 60) * 70

    haulage = demand * 20 + flowback * 100  # m³·km
    water = demand * 2 + flowback * 90 + haulage * 0.15 + fresh_tanks + frac_tanks
    economic = revenue - 270_000 - 83_000 - gas * 0.014 - water
    eco = gas * 0.059 + demand * 0.2 + flowback * 40 + haulage * 0.01
    social = 145 * (857 - 685 + 125 - 12.5 - 6.5)

    plan = shalewater.solve(ONE_WELL, gap=0)
    found, total = plan.objective, economic - eco + social
    assert total == pytest.approx(-535_060)
    assert (found.economic_profit, found.eco_cost, found.social_profit) == pytest.approx(
        (economic, eco, social), abs=0.5
    )
    assert (found.value, found.sustainability_profit) == pytest.approx((total, total), abs=0.5)
    assert plan.table("schedule")["start"].tolist() == [3]
    assert sorted(plan.table("equipment").values.tolist()) == [
        ["frac_tank", 4, 5],
        ["frac_tank", 5, 2],
        ["fresh_tank", 2, 16],
        ["fresh_tank", 3, 18],
    ]
    totals = [plan.total(name) for name in ("fresh water", "disposed", "reused")]
    assert totals == pytest.approx([demand, flowback, 0], abs=0.02)
