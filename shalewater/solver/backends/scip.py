"""SCIP, which solves the nonconvex MINLP to global optimality by spatial branch and bound."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, quicksum

from shalewater.program.check import feasibility
from shalewater.program.check.quotients import dry_quotients, quotient_range
from shalewater.program.data.arrays import Vector
from shalewater.program.data.nonlinear import Formula, NonlinearTerm, fold
from shalewater.program.data.program import Program
from shalewater.solver.budget import Budget
from shalewater.solver.formulations import scaling
from shalewater.solver.formulations.blending import bilinear_parts, outer_ranges
from shalewater.solver.formulations.linear import LinearModel


class Scip:
    def __init__(self, program: Program, form: LinearModel, *, seed: int, gap: float) -> None:
        """`form` is a relaxation with the program's own columns, to which this adds the blends."""
        self.program = program
        self.units = scaling.column_units(program, form)
        self.concentration_units = scaling.concentration_units(program)
        self.form = form = scaling.without_tiny_entries(scaling.scaled(form, self.units))
        self.model = model = pyscipopt.Model()
        model.hideOutput()
        model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.FAST)
        model.setParams(
            {
                "limits/gap": 0.9 * gap,
                "limits/absgap": 0.005,
                "misc/catchctrlc": False,
                # With the default epsilons, the presolve takes a trace solute's terms for 0.
                "numerics/epsilon": 1e-11,
                "numerics/sumepsilon": 1e-8,
                "randomization/randomseedshift": seed % 2**30,
            }
        )
        columns = zip(form.lower, form.upper, form.integer, form.cost, strict=True)
        self.variables = [
            self._variable(low, high, "I" if whole else "C", cost)
            for low, high, whole, cost in columns
        ]
        model.setMaximize()
        self._add_rows()
        self._add_blends()
        self._add_nonlinear_terms()

    def without_presolve(self) -> None:
        self.with_caution()
        self.model.setParam("presolving/maxrounds", 0)

    def with_caution(self) -> None:
        """Turn off the reductions that have been seen to cut off feasible plans."""
        self.model.setParams(
            {
                "constraints/linear/maxprerounds": 0,
                "propagating/probing/maxprerounds": 0,
                "presolving/donotaggr": True,
                "presolving/donotmultaggr": True,
                "conflict/enable": False,
            }
        )

    def _variable(self, low: float, high: float, kind: str = "C", cost: float = 0.0) -> Any:
        return self.model.addVar(vtype=kind, lb=_finite(low), ub=_finite(high), obj=cost)

    def _add_rows(self) -> None:
        form, rows = self.form, self.form.rows
        for row, (low, high) in enumerate(zip(form.row_lower, form.row_upper, strict=True)):
            entries = slice(rows.indptr[row], rows.indptr[row + 1])
            terms = zip(rows.data[entries].tolist(), rows.indices[entries], strict=True)
            body = quicksum(value * self.variables[column] for value, column in terms)
            self.model.addCons(pyscipopt.ExprCons(body, lhs=_finite(low), rhs=_finite(high)))

    def _add_blends(self) -> None:
        blends = self.program.blends
        parts, anchors = bilinear_parts(self.program)
        units = self.concentration_units
        low, high = (end / units for end in outer_ranges(self.program))
        self.concentrations = {a: self._variable(low[a], high[a]) for a in anchors}
        for part in parts:
            blend = blends.part_blend[part]
            anchor = blends.anchor[blend]
            factor = blends.factor[blend] * units[anchor] / units[blend]
            concentration = factor * self.concentrations[anchor]
            volume, load = blends.part_volume[part], blends.part_load[part]
            self.model.addCons(self.variables[load] == concentration * self.variables[volume])

    def _add_nonlinear_terms(self) -> None:
        functions = {"exp": pyscipopt.exp, "log": pyscipopt.log, "sqrt": pyscipopt.sqrt, "abs": abs}
        in_units = zip(self.units, self.variables, strict=True)
        columns = [unit * each if unit != 1 else each for unit, each in in_units]
        self.quotients: list[tuple[Any, NonlinearTerm]] = []
        for term in self.program.nonlinear_terms:
            known: dict[Formula, Any] = {}
            # SCIP would cut off the plans in which a quotient is 0 / 0. A product does not.
            for each in dry_quotients(self.program, term):
                top, bottom = (fold(part, columns, functions, known) for part in each.formula[1:])
                known[each.formula] = quotient = self._variable(*quotient_range(self.program, each))
                self.model.addCons(quotient * bottom - top == 0)
                self.quotients.append((quotient, each))
            expression = fold(term.formula, columns, functions, known)
            self.model.addCons(self.variables[term.column] - expression == 0)

    def start_from(self, x: Vector) -> None:
        x, model = x.copy(), self.model
        concentration = feasibility.complete(self.program, x) / self.concentration_units
        quotients = [(q, t.at(x)) for q, t in self.quotients]
        x = np.clip(x / self.units, self.form.lower, self.form.upper)
        # SCIP's tolerance is tighter than a plan's; if it refuses the point, it has the integers.
        whole, part = model.createSol(), model.createPartialSol()
        for variable, value, integer in zip(self.variables, x, self.form.integer, strict=True):
            model.setSolVal(whole, variable, value)
            if integer:
                model.setSolVal(part, variable, round(value))
        for anchor, variable in self.concentrations.items():
            model.setSolVal(whole, variable, concentration[anchor])
        for variable, value in quotients:
            model.setSolVal(whole, variable, np.nan_to_num(value))
        model.addSol(whole)
        model.addSol(part)

    def solve(
        self, budget: Budget, found: Callable[[Vector], None], proved: Callable[[float], None]
    ) -> bool:
        """Solve, and return whether SCIP finished.

        `found` gets each incumbent and `proved` each bound, which is minus infinity if there is no
        plan.
        """
        model = self.model
        size = self.form.rows.nnz

        def on_solution(*_: Any) -> None:
            best = model.getBestSol()
            found(self.units * [model.getSolVal(best, variable) for variable in self.variables])

        def on_step(*_: Any) -> None:
            budget.spend(1e-3 + 4e-6 * size)
            if abs(bound := model.getDualbound()) < 1e19:
                proved(bound)
            if budget.spent:
                model.interruptSolve()

        model.attachEventHandlerCallback(on_solution, [SCIP_EVENTTYPE.BESTSOLFOUND], "solutions")
        steps = [SCIP_EVENTTYPE.NODESOLVED, SCIP_EVENTTYPE.LPSOLVED]
        model.attachEventHandlerCallback(on_step, steps, "steps")
        model.setParam("limits/time", min(budget.seconds_left, 1e9))
        model.optimizeNogil()
        if model.getStatus() == "infeasible":
            proved(-math.inf)
        elif abs(bound := model.getDualbound()) < 1e19:
            proved(bound)
        return model.getStatus() in ("optimal", "gaplimit", "infeasible")


def _finite(limit: float) -> float | None:
    return float(limit) if math.isfinite(limit) else None
