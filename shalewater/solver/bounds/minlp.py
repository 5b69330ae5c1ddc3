"""Solve the nonconvex MINLP by spatial branch and bound, in SCIP or in the caller's solver."""

from collections.abc import Callable
from dataclasses import replace

from shalewater.program.check.quotients import dry_quotients
from shalewater.program.data.arrays import Vector
from shalewater.solver.bounds.conditioning import is_ill_conditioned
from shalewater.solver.budget import Budget
from shalewater.solver.channel import Channel
from shalewater.solver.formulations.blending import is_linear, within_ranges
from shalewater.solver.formulations.bound_tightening import implied_upper
from shalewater.solver.formulations.linear import LinearModel

_MOST_UNPRESOLVED = 1.5
"""In seconds. SCIP is most reliable without presolve, but then solves only tiny fields."""


def solve_minlp(
    channel: Channel,
    form: LinearModel,
    start: Vector | None,
    budget: Budget,
    found: Callable[[Vector], None],
    proved: Callable[[float], None],
) -> None:
    """Solve `form` with the bilinear blends. Report points to `found` and bounds to `proved`."""
    program, options = channel.program, channel.options
    form = within_ranges(program, form)
    form = replace(form, upper=implied_upper(form))
    # Both are slow to import, and large fields never need them.
    if options.solver:
        from shalewater.solver.backends import external

        with channel.step(f"solving the MINLP with {options.solver}"):
            model = external.flat_model(program, form, bilinear=True)
            seconds, gap = 0.9 * budget.left, 0.9 * options.gap
            x, bound = external.solve_with(
                options.solver, model, seconds, gap, convex=is_linear(program), start=start
            )
            if x is not None:
                found(x[: len(program.lower)])
            # That solver does not take 0 / 0 for 0, and so has not searched all plans.
            if not any(dry_quotients(program, term) for term in program.nonlinear_terms):
                proved(bound)
            return
    from shalewater.solver.backends.scip import Scip

    def solve(share: Budget, tune: Callable[[Scip], None] = lambda _: None) -> bool:
        tune(scip := Scip(program, form, seed=channel.seed, gap=options.gap))
        if start is not None:
            scip.start_from(start)
        if options.second_route or not is_ill_conditioned(program):
            return scip.solve(share, found, proved)
        # Its presolve may have cut off plans, and only a finished solve gets a second proof.
        bounds: list[float] = []
        if (finished := scip.solve(share, found, bounds.append)) and bounds:
            proved(min(bounds))
        return finished

    if not options.second_route:
        solve(budget)
    elif not solve(budget.share(0.5, at_most=_MOST_UNPRESOLVED), Scip.without_presolve):
        solve(budget, Scip.with_caution)
