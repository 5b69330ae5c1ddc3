"""Test the ranges of concentration that plugins declare, by searching for a counterexample.

Relaxations rely on those ranges. The search is successive linear programming on each node alone.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

import numpy as np

from shalewater.model.build import Model, unproved_claims, warnings_of
from shalewater.model.compile import compile_model
from shalewater.model.ranges import Claim
from shalewater.network.quality import KnownConcentrations
from shalewater.program.check import feasibility
from shalewater.program.data.arrays import Mask, Vector
from shalewater.program.data.program import Program
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.blending import Mixing, linearise
from shalewater.solver.formulations.linear import LinearModel, row_scale

_MOST_FLOW = 1e6
"""In m³ a period. Without the rest of the field, nothing else may limit a flow."""
_STEPS = 4
"""The number of successive linearisations."""
_SECANT = 1e-3
"""In m³, the length of a nonlinear term's secant once water flows."""
_WORK = 1.0
"""The budget of each MILP. It is counted in work, so that `solve` and `verify` agree."""


def refuted_claims(model: Model) -> list[Claim]:
    """Return the ends of declared ranges that the plugins' own equations were found to pass."""
    claims = {(claim.ports[0].node, claim.rule): claim for claim in unproved_claims(model)}
    broken = _breaches(compile_model(model), claims) if claims else ()
    return [claim for rule, claim in claims.items() if rule in broken]


def with_valid_ranges(build: Callable[[KnownConcentrations], Model]) -> Model:
    """Return a model in which no limit is taken from a range that was found to be too narrow.

    `build` makes the model with ranges that include the concentrations that it is given.
    """
    model, dropped = build(()), list[Claim]()
    # A wider range widens those downstream, and so may show more.
    while refuted := [claim for claim in refuted_claims(model) if claim not in dropped]:
        dropped += refuted
        model = build([each for claim in dropped for each in claim.beyond])
    for claim in dropped:
        warnings_of(model).append(
            f"{claim.ports[0].node}: {claim.refutation}. That end of the range was not used, so "
            "the bound may be loose; correct the `outlets` of its plugin"
        )
    return model


def _breaches(program: Program, rules: Collection[tuple[str, str]]) -> set[tuple[str, str]]:
    """Return those `rules` that their nodes were found to break.

    Each rule is a limit on quality, given by its node and its name. The nodes are taken apart from
    the field, and are fed any volume of the weakest and then of the strongest water.
    """
    nodes = {node for node, _ in rules}
    own = np.array([label.node in nodes for label in program.rules], bool)
    tested = np.array([label[:2] in rules for label in program.rules], bool)
    names = np.array([label.name for label in program.rules])
    found: set[tuple[str, str]] = set()
    for fed in _fed_at_the_ends(program, nodes):
        for name in dict.fromkeys(names[tested]):
            for x in _violating_points(fed, own & ~tested, tested & (names == name)):
                broken = {(each.node, each.rule) for each in feasibility.violations(fed, x)}
                invalid = {node for node, rule in broken if (node, rule) not in rules}
                found |= {(node, rule) for node, rule in broken if node not in invalid}
    return found


def _fed_at_the_ends(program: Program, nodes: Collection[str]) -> Iterator[Program]:
    """Yield the program with each other node's outlets at one end of their ranges."""
    blends = program.blends
    outside = np.array([each.node.rpartition(".")[0] not in nodes for each in blends.labels], bool)
    strongest = np.where(np.isfinite(blends.high), blends.high, np.maximum(blends.low, 1.0))
    varies = (blends.low < strongest)[outside].any()
    for end in (blends.low, strongest) if varies else (strongest,):
        low, high = (np.where(outside, end, each) for each in (blends.low, blends.high))
        yield replace(program, blends=replace(blends, low=low, high=high))


def _violating_points(program: Program, kept: Mask, violated: Mask) -> Iterator[Vector]:
    """Yield points that aim to meet the `kept` rows and to break the `violated` ones by most."""
    from shalewater.solver.backends.highs import Highs  # slow to import

    form = LinearModel.of(program).only_rows(np.flatnonzero(kept))
    flows = program.flows.ravel()
    form = form.bounded(flows, form.lower[flows], np.minimum(form.upper[flows], _MOST_FLOW))
    form = replace(form, cost=(violated * row_scale(program)) @ program.rows)
    x, step = program.zero_point(), np.inf
    concentration = feasibility.complete(program, x)
    for _ in range(_STEPS):
        linear = linearise(program, form, Mixing.at(program, x, concentration, step))
        highs = Highs(linear)
        highs.solve(Budget(_WORK, counts_work=True))
        if not highs.has_solution:
            return
        before, x, step = x, linear.point(highs.solution()), _SECANT
        concentration = feasibility.complete(program, x)
        yield x
        if np.allclose(before, x):
            return
