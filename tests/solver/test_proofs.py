"""No bound is below a plan that holds, and a doubtful one needs an independent second proof."""

import math

import planting
import pytest
from support import DATA, HAVERLY, read_json

import shalewater
from shalewater.model.compile import compile_model
from shalewater.plan.assemble import Origin
from shalewater.plan.verify import PlanCheck
from shalewater.solver.bounds.conditioning import is_ill_conditioned
from shalewater.solver.channel import Message
from shalewater.solver.options import Options
from shalewater.solver.processes import supervisor
from shalewater.solver.processes.pool import WorkerPool
from shalewater.solver.proofs import Prover, UpperBound, UpperBounds

PROOFS = DATA / "proofs"
DISCARDED = "Discarded the upper bound"
ONCE_FALSE = [
    81,
    89,
    96,
    118,
    214,
    404,
    1252,
    2448,
    4185,
    4271,
    4592,
    5444,
    5996,
    12240,
    12460,
    15061,
    18141,
]


@pytest.mark.parametrize("seed", [*range(20), *ONCE_FALSE])
def test_no_prover_cuts_off_a_planted_plan(seed):
    found = planting.trial(seed)
    assert len(found.bounds) >= 2
    assert not found.false_claims


@pytest.mark.parametrize("second_route", [False, True])
@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("presolve_false_optimal", -1040.73),
        ("scip_false_infeasible", 75_917),
        ("highs_false_bound", 62_223.20),
        ("tiny_entries", -165_929.87),
    ],
)
def test_each_prover_alone_stays_above_a_known_plan(name, value, second_route):
    program = planting.compiled(PROOFS / f"{name}.yaml")
    verdict = PlanCheck(program, read_json(PROOFS / f"{name}.json")).verdict
    assert verdict.holds
    assert verdict.objective.value == pytest.approx(value, abs=0.01)
    bounds = planting.bounds_of(program, second_route=second_route)
    assert bounds.keys() - {"SCIP"} == {"ranges", "envelopes", "shares"}
    assert "SCIP" in bounds or (name, second_route) == ("tiny_entries", False)  # it is unfinished
    assert min(bounds.values()) >= value - 0.05


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("presolve_false_optimal", -1040.73),
        # 150 m³ of b thin a to 18,000 mg/L, and c gives the other 450: 82,917 − 2,250 − 4,500.
        ("scip_false_infeasible", 76_167),
    ],
)
def test_the_optimum_is_found_and_proved(name, optimum):
    plan = shalewater.solve(PROOFS / f"{name}.yaml", workers=1)
    assert (plan.status, plan.value) == ("optimal", pytest.approx(optimum, abs=0.5))
    assert not plan.to_dict()["run"]["warnings"]


def test_a_blend_can_be_all_that_limits_the_value():
    """The relaxation sells the river without end, so nothing is proved."""
    plan = shalewater.solve(PROOFS / "false_unlimited.yaml", workers=1, work=1)
    assert plan.value == pytest.approx(60, abs=0.01)
    # The supervisor discards any bound below the plan, so only its warning would show one.
    assert not [text for text in plan.to_dict()["run"]["warnings"] if DISCARDED in text]


def test_benders_cuts_allow_for_a_start_that_is_fixed():
    model = shalewater.build(PROOFS / "benders_fixed_start.yaml")
    model.pyomo.node["pad"].component("start a")[1].fix(1)
    bounds = planting.bounds_of(compile_model(model), ["planes and crews"])
    assert bounds["planes and crews"] == pytest.approx(13_000, abs=1)


def test_a_bound_that_closes_the_gap_waits_for_the_second_proof():
    proofs = UpperBounds()
    for bound in (120, 100):
        proofs.add(UpperBound(Prover("first"), bound))
    assert proofs.confirmed(floor=99.9, value=100, gap=1e-4) == 120
    proofs.add(UpperBound(Prover("other", second_proof=True), 110))
    assert proofs.confirmed(floor=99.9, value=100, gap=1e-4) == 110
    proofs.add(UpperBound(Prover("other", second_proof=True), 100.001))
    assert proofs.confirmed(floor=99.9, value=100, gap=1e-4) == 100.001


@pytest.mark.parametrize("lie", [-math.inf, 0.0])
def test_a_false_proof_is_dropped_with_a_warning(lie, monkeypatch):
    """Haverly's pool earns 400, and doing nothing earns 0."""
    monkeypatch.setattr(supervisor, "needs_second_proof", lambda program: True)
    model, options = shalewater.build(HAVERLY), Options(workers=1, appraise=False)
    program = compile_model(model)
    solving = supervisor.Supervisor(
        program,
        options,
        began=supervisor.time.time(),
        origin=Origin.of(model, options.recorded, {}),
        warm_start=program.zero_point() if lie == 0 else None,
    )
    with WorkerPool(1) as pool:
        pool.messages.put((0, Message.BOUND, UpperBound(Prover("telling lies"), lie)))
        plan = solving.solve(pool)
    assert plan.value == pytest.approx(400, abs=0.1)
    assert plan.bound >= 399.9
    warning = plan.to_dict()["run"]["warnings"][0]
    assert warning.startswith(DISCARDED)
    assert "telling lies" in warning


def test_trace_solutes_and_vast_capacities_are_delicate():
    def field(capacity):
        sizes = {"one": {"capacity": capacity, "capital": 300}}
        nodes = {
            "pad": {"type": "produced_water", "volume": 100},
            "well": {"type": "disposal", "sizes": sizes},
        }
        arcs = [{"from": "pad", "to": "well"}]
        return {"format": 1, "horizon": {"periods": 1}, "nodes": nodes, "arcs": arcs}

    fields = [field(200), field(1e9), HAVERLY, PROOFS / "tiny_entries.yaml"]
    assert [is_ill_conditioned(planting.compiled(each)) for each in fields] == [
        False,
        True,
        False,
        True,
    ]


def test_a_sale_that_nothing_limits_is_refused():
    field = {
        "format": 1,
        "horizon": {"periods": 1},
        "nodes": {"river": {"type": "source"}, "buyer": {"type": "discharge", "price": 1}},
        "arcs": [{"from": "river", "to": "buyer"}],
    }
    with pytest.raises(shalewater.InputError, match=r"no limit: .*buyer"):
        shalewater.solve(field, workers=1)
