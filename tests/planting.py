"""Planting a plan in a field, and running each prover alone to see that none cuts it off."""

import copy
import math
from collections import defaultdict
from collections.abc import Sequence
from random import Random
from typing import NamedTuple
from unittest import mock

import numpy as np
from oracle.delicate_fields import delicate_field
from oracle.document import arc_key
from oracle.lease_fields import with_leases
from oracle.resource_fields import with_resources
from oracle.shut_in_fields import with_shut_ins

import shalewater
from shalewater.model import shut_ins
from shalewater.model.compile import compile_model
from shalewater.plan.verify import PlanCheck
from shalewater.program.check import feasibility
from shalewater.program.check.relevant_blends import relevant_blends
from shalewater.program.check.workload import too_few_crews
from shalewater.solver.bounds.benders import benders
from shalewater.solver.bounds.branch_and_bound import branch_on_crews
from shalewater.solver.bounds.conditioning import needs_second_proof, program_to_relax
from shalewater.solver.bounds.minlp import solve_minlp
from shalewater.solver.bounds.pq_relaxation import PqRelaxation
from shalewater.solver.bounds.relaxation import Relaxation
from shalewater.solver.bounds.unbounded import may_be_unbounded
from shalewater.solver.budget import Budget
from shalewater.solver.channel import Channel, Message
from shalewater.solver.formulations.blending import balances
from shalewater.solver.formulations.linear import LinearModel, row_scale
from shalewater.solver.formulations.pools import pools_of
from shalewater.solver.options import Options
from shalewater.solver.subproblem.round_and_repair import RoundAndRepair

WITH_WELLS = 4  # one field in so many
RELAXED = 2  # with shut-ins, this one of them has wells too, and is proved as a large field is
FIRST_WITH_ARC_KEYS = 1000  # from this seed on, also delays, least flows and least concentrations
FIRST_WITH_LIMITS = 2000  # and from this one, contracts, permits and a neighbour
FIRST_WITH_ORDERS = 3000  # and from this one, hoses, lead times and chosen orders
FIRST_WITH_LEASES = 20_000  # and from this one, the equipment's minimum terms and lead times
FIRST_WITH_RESOURCES = 30_000  # and from this one, sludge, and limited equipment, trucks and loads
FIRST_WITH_SHUT_INS = 40_000  # and from this one, leases that earn, shut-ins and takeaway limits
MARGINS = [1e-7, 1e-5, 1e-3, 1e-2]  # by which a limit is above what the plan has
TRAPPED = 1e11  # mg/L, of a solute with no way out of a loop; no file may state such a limit
WORK = 0.3  # for each prover
EXACT = 1e-6  # m³; a plan that leans on the tolerances of `verify` would prove nothing


class Trial(NamedTuple):
    value: float | None
    """Of the planted plan; None if there was none to plant."""
    bounds: dict[str, float]
    doubted: Sequence[str] = ()
    """The provers whose first route was below the plan, and whose second was therefore run."""
    shuts_in: bool = False

    @property
    def false_claims(self):
        floor = -math.inf if self.value is None else self.value - 0.05 - 1e-7 * abs(self.value)
        return {prover: bound for prover, bound in self.bounds.items() if bound < floor}

    @property
    def tight_claims(self):
        """The provers that came so near that an error of theirs would show."""
        return [
            prover
            for prover, bound in self.bounds.items()
            if bound <= self.value + 0.05 + 1e-4 * abs(self.value)
        ]


def compiled(document):
    return compile_model(shalewater.build(document))


def as_if_large():
    """While this is entered, a model is compiled with the relaxation of its shut-ins."""
    return mock.patch.object(shut_ins, "MOST_PARTS", 0)


def no_step_fails(news, content):
    assert news is not Message.WARNING, content


def channel_for(program, tell=no_step_fails, *, work=WORK, seed=0, **options):
    """A worker's channel with no supervisor, whose `options` are those of a solve."""
    return Channel(program, Options(**options), seed, Budget(work, counts_work=True), tell)


def plant(seed):
    """A field with limits just above its plan's concentrations, its program, and that plan."""
    try:
        return _plant(seed)
    except shalewater.InputError as error:  # a loop could concentrate a solute a trillionfold
        if "beyond what a solver can handle" not in str(error):
            raise
        return None


def field_of(seed):
    arc_keys, limits = seed >= FIRST_WITH_ARC_KEYS, seed >= FIRST_WITH_LIMITS
    shut_in, orders = seed >= FIRST_WITH_SHUT_INS, seed >= FIRST_WITH_ORDERS
    wells = seed % WITH_WELLS == 0 or (shut_in and seed % WITH_WELLS == RELAXED)
    document = delicate_field(seed, wells=wells, arc_keys=arc_keys, orders=orders, limits=limits)
    document = with_resources(document, seed) if seed >= FIRST_WITH_RESOURCES else document
    document = with_leases(document, seed) if seed >= FIRST_WITH_LEASES else document
    return with_shut_ins(document, seed, harsh=False) if shut_in else document


def _plant(seed):
    document, arc_keys = field_of(seed), seed >= FIRST_WITH_ARC_KEYS
    channel = channel_for(program := compiled(document), lambda *_: None, gap=0)
    relaxation = Relaxation(channel, envelopes=False)
    relaxation.branch(channel.budget)
    for x in relaxation.solutions[-1:]:
        RoundAndRepair(channel).repair(x, Budget(WORK, counts_work=True))
    if channel.point is None:
        return None
    plan = PlanCheck.of_point(program, channel.point).to_data()
    if any(c > TRAPPED for row in plan["flows"] for c in row["quality"].values()):
        return None
    document = tightened(
        document, plan, Random(seed), Random(f"floors {seed}") if arc_keys else None
    )
    planted = PlanCheck(program := compiled(document), plan)
    missed = feasibility.row_excess(program, planted.x) * row_scale(program)
    exact = max(missed.max(), (program.lower - planted.x).max()) <= EXACT
    lost, carried = abs(balances(program) @ planted.x), abs(program.blends.total @ planted.x)
    exact &= (lost <= EXACT * (carried + EXACT))[relevant_blends(program)].all()
    return (document, program, planted) if planted.verdict and exact else None


def tightened(document, plan, rng, floors_rng=None):
    document, fed = copy.deepcopy(document), defaultdict(list)
    delays = {arc_key(arc): arc.get("delay", 0) for arc in document["arcs"]}
    for row in plan["flows"]:
        fed[row["to"].split(".")[0], row["period"] + delays[arc_key(row)]].append(row)
    weakest = defaultdict(lambda: defaultdict(lambda: math.inf))
    worst = defaultdict(lambda: defaultdict(float))
    for (node, _), rows in fed.items():
        for k in document["components"]:
            blend = np.average([r["quality"][k] for r in rows], weights=[r["volume"] for r in rows])
            worst[node][k] = max(worst[node][k], float(blend) + 5e-5)  # as a plan rounds it
            weakest[node][k] = min(weakest[node][k], max(float(blend) - 5e-5, 0))
    for name in dict.fromkeys(arc["to"].split(".")[0] for arc in document["arcs"]):
        if rng.random() < 0.8:
            limits = {k: c * (1 + rng.choice(MARGINS)) for k, c in worst[name].items()}
            harsh = {k: {"tds": 500, "ba": 1}[k] for k in document["components"]}
            document["nodes"][name]["max_quality"] = limits or harsh
        if floors_rng and floors_rng.random() < 0.6:
            floors = {k: c * (1 - floors_rng.choice(MARGINS)) for k, c in weakest[name].items()}
            document["nodes"][name]["min_quality"] = floors
    return document


def _relaxation(channel, *, envelopes):
    relaxation = Relaxation(channel, envelopes=envelopes)
    relaxation.cut(channel.budget.share(0.3))
    relaxation.branch(channel.budget, lean=not envelopes)


def _large_fields(channel):
    if channel.program.crew_model.jobs:
        relaxation = Relaxation(channel, envelopes=False)
        relaxation.cut(channel.budget.share(0.5), benders(channel, channel.budget.share(0.3)))
        branch_on_crews(channel.program, relaxation.form, channel.budget.share(0.3), channel.prove)


def _shares(channel):
    shares = PqRelaxation(channel, pools_of(channel.program))
    shares.solve(channel.budget.share(0.5))
    shares.branch(channel.budget)


def _whole_minlp(channel):
    form = LinearModel.of(program_to_relax(channel))
    with channel.step("SCIP"):  # which gives up on some fields, and then claims no more
        solve_minlp(channel, form, None, channel.budget, lambda x: None, channel.prove)


def _counting(channel):
    if too_few_crews(channel.program.crew_model, channel.program.calendar):
        channel.prove(-math.inf)
    assert not may_be_unbounded(channel.program, channel.budget)


PROVERS = {
    "ranges": lambda channel: _relaxation(channel, envelopes=False),
    "envelopes": lambda channel: _relaxation(channel, envelopes=True),
    "shares": _shares,
    "planes and crews": _large_fields,
    "SCIP": _whole_minlp,
    "counting": _counting,
}


def bounds_of(program, provers=PROVERS, *, second_route=False):
    """The least that each prover claims, with no plan in hand to put it right."""
    bounds = {}
    for name in provers:
        told = []
        tell = lambda *news, told=told: told.append(news)  # noqa: E731
        PROVERS[name](channel_for(program, tell, gap=0, second_route=second_route))
        if claims := [content.bound for news, content in told if news is Message.BOUND]:
            bounds[name] = min(claims)
    return bounds


def trial(seed, provers=PROVERS):
    if (planted := plant(seed)) is None:
        return Trial(None, {})
    document, program, plan = planted
    if seed >= FIRST_WITH_SHUT_INS and seed % WITH_WELLS == RELAXED:
        with as_if_large():
            program = compiled(document)
    value, bounds = plan.verdict.objective.value, bounds_of(program, provers)
    # As in a solve. Any bound below the plan is taken to be one that settles the field.
    doubted = [
        prover
        for prover, bound in Trial(value, bounds).false_claims.items()
        if bound == -math.inf or needs_second_proof(program)
    ]
    again = bounds_of(program, doubted, second_route=True)
    bounds |= {prover: max(bounds[prover], again.get(prover, math.inf)) for prover in doubted}
    return Trial(value, bounds, doubted, bool(plan.rows["shut_in"]))
