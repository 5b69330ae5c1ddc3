"""Write a program as a flat Pyomo model with readable names, for other solvers and for `export`."""

import logging
import math
import re
import tempfile
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.environ as pyo

from shalewater import files
from shalewater.errors import InputError, suggest
from shalewater.program.data.arrays import Label, Vector
from shalewater.program.data.nonlinear import fold
from shalewater.program.data.program import Program
from shalewater.solver.formulations.blending import bilinear_parts
from shalewater.solver.formulations.linear import LinearModel

FORMATS = ("lp", "mps", "nl")
_LONGEST_NAME = 85
"""CBC reads 100 characters, and a name may yet gain a number and Pyomo's prefix."""
_MPS_HEAD = b"* Minimise this. The plan's value is minus the optimum.\nNAME shalewater FREE"

# Each family's own words for a time limit and a relative gap.
_OPTIONS = {
    "baron": ("MaxTime", "EpsR"),
    "cbc": ("seconds", "ratioGap"),
    "cplex": ("timelimit", "mip_tolerances_mipgap"),
    "glpk": ("tmlim", "mipgap"),
    "gurobi": ("TimeLimit", "MIPGap"),
    "highs": ("time_limit", "mip_rel_gap"),
    "scip": ("limits/time", "limits/gap"),
    "xpress": ("timelimit", "miprelstop"),
}
_GLOBAL = ("gurobi", "scip")
"""The solvers whose bound still holds when the model is not convex."""
_TRUSTED = (*_GLOBAL, "cplex", "highs")
"""The solvers whose bound, as Pyomo reports it, has been checked against known optima."""
_NO_BLENDS = ("cbc", "cplex", "glpk", "highs")
_NO_BOUND = 1e19
"""Solvers write infinity as a number that is larger than this."""


def flat_model(program: Program, form: LinearModel, *, bilinear: bool) -> Any:
    """Return `form` as a Pyomo model. To add the bilinear blends it needs all the columns."""
    model = pyo.ConcreteModel(name="shalewater")
    blends, (parts, anchors) = program.blends, bilinear_parts(program)
    anchors = anchors if bilinear else anchors[:0]
    labels = [program.columns[c] if c >= 0 else Label("", "auxiliary") for c in form.column_of]
    model.x = pyo.Var(_names([*labels, *(blends.labels[anchor] for anchor in anchors)]))
    x = list(model.x.values())
    lower, upper = np.r_[form.lower, blends.low[anchors]], np.r_[form.upper, blends.high[anchors]]
    whole = np.flatnonzero(form.integer)
    lower[whole], upper[whole] = np.ceil(lower[whole] - 1e-6), np.floor(upper[whole] + 1e-6)
    for variable, low, high in zip(x, lower.tolist(), upper.tolist(), strict=True):
        variable.bounds = (low, high)
    for column in whole:
        x[column].domain = pyo.Integers

    def linear(values: Vector, columns: Iterable[int]) -> Any:
        terms = zip(values.tolist(), columns, strict=True)
        return pyo.quicksum(v * x[column] for v, column in terms) if len(values) else 0 * x[0]

    relations, labels = [], []
    for row, (low, high) in enumerate(zip(form.row_lower, form.row_upper, strict=True)):
        entries = slice(form.rows.indptr[row], form.rows.indptr[row + 1])
        body = linear(form.rows.data[entries], form.rows.indices[entries])
        relations.append(body == float(low) if low == high else (float(low), body, float(high)))
        labels.append(program.rules[r] if (r := form.row_of[row]) >= 0 else Label("", "blend"))
    concentration = dict(zip(anchors, x[len(form.cost) :], strict=True))
    for part in parts if bilinear else ():
        blend, load = blends.part_blend[part], blends.part_load[part]
        mixed = float(blends.factor[blend]) * concentration[blends.anchor[blend]]
        relations.append(x[load] == mixed * x[blends.part_volume[part]])
        labels.append(program.columns[load]._replace(name=f"mixing {blends.labels[blend].name}"))
    functions = {"exp": pyo.exp, "log": pyo.log, "sqrt": pyo.sqrt, "abs": abs}
    for term in program.nonlinear_terms if bilinear else ():
        relations.append(x[term.column] == fold(term.formula, x, functions))
        labels.append(program.columns[term.column])
    by_name = dict(zip(_names(labels, taken=model.x), relations, strict=True))
    model.rule = pyo.Constraint(list(by_name), rule=lambda _, name: by_name[name])
    priced = np.flatnonzero(form.cost)
    value = linear(form.cost[priced], priced) + form.offset
    model.value = pyo.Objective(expr=value, sense=pyo.maximize)
    return model


def _names(labels: list[Label], taken: Iterable[str] = ()) -> list[str]:
    """Return distinct names that all solvers can read. In MPS, a row and a column must differ."""
    names, used = [], {"value", "minus_value", *taken}
    for number, (node, name, period, _) in enumerate(labels):
        text = f"{name}({node.replace(' -> ', '_to_')}{'' if period is None else f',{period}'})"
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
        text = re.sub(r"[^\W\x00-\x7f]", lambda letter: f"u{ord(letter[0]):04x}", text)
        text = re.sub(r"[^A-Za-z0-9_(),.]+", "_", text.removesuffix("()"))[:_LONGEST_NAME]
        text = text if re.match("[A-DF-Za-df-z]", text) else f"_{text}"
        while text in used:
            text = f"{text}_{number}"
        used.add(text)
        names.append(text)
    return names


def write_model(model: Any, path: Path) -> list[Path]:
    """Write in the format of the path's suffix. An NL file's names go in two files beside it."""
    kind = path.suffix.lower().removeprefix(".")
    options: dict[str, Any] = {"labeler": lambda each: each.index() or each.local_name}
    if kind == "nl":
        options = {"symbolic_solver_labels": True, "linear_presolve": False}
    if kind == "mps":
        # CBC ignores the section OBJSENSE and GLPK refuses it, but every reader minimises.
        model.minus_value = pyo.Objective(expr=-model.value.expr)
        model.value.deactivate()
        options["skip_objective_sense"] = True
    with tempfile.TemporaryDirectory() as folder:
        model.write(str(Path(folder, f"model.{kind}")), io_options=options)
        contents = {each.suffix: each.read_bytes() for each in sorted(Path(folder).iterdir())}
    text = contents.pop(f".{kind}")
    if kind == "mps":  # without the word FREE, CBC guesses line by line whether columns are fixed
        text = re.sub(rb"(?m)^NAME.*", _MPS_HEAD, text, count=1)
    for suffix in contents:  # so that no failure leaves one model with another's names
        files.remove(path.with_suffix(suffix))
    path = files.write_or_beside(path, text)
    beside = [files.write_or_beside(path.with_suffix(s), each) for s, each in contents.items()]
    return [path, *beside]


@contextmanager
def _quiet() -> Iterator[None]:
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


def find_solver(name: str) -> Any:
    """Return the Pyomo solver of that name, through its Python package if that is installed."""
    if name not in pyo.SolverFactory:
        raise InputError(f"Pyomo knows no solver '{name}'{suggest(name, pyo.SolverFactory)}")
    with _quiet():
        for spelling in (f"{name}_direct", name):
            if spelling in pyo.SolverFactory:
                solver = pyo.SolverFactory(spelling)
                if solver.available(exception_flag=False):
                    return solver
    raise InputError(
        f"the solver '{name}' is not installed here; leave --solver out to use HiGHS and SCIP, "
        "which come with shalewater"
    )


def solve_with(
    name: str, model: Any, seconds: float, gap: float, *, convex: bool, start: Vector | None
) -> tuple[Vector | None, float]:
    """Return the solver's best point, if any, and its bound, or infinity if it proves none."""
    solver, family = find_solver(name), name.removeprefix("appsi_").split("_")[0]
    if not convex and family in _NO_BLENDS:
        raise NotImplementedError(f"{name} cannot solve with true blends, so SCIP takes this step")
    # The solver's clock leaves out Pyomo's translation, and a late answer is lost.
    seconds -= 1e-4 * (len(model.x) + len(model.rule))
    options = dict(zip(_OPTIONS.get(family, ()), (max(int(seconds), 1), gap), strict=False))
    options |= {"scip": {"display/verblevel": 0}, "gurobi": {"NonConvex": 2}}.get(family, {})
    x = list(model.x.values())
    for variable, value in zip(x, [] if start is None else start.tolist(), strict=False):
        variable.set_value(value, skip_validation=True)
    warm = {"warmstart": True} if start is not None and family in ("gurobi", "cplex") else {}
    with _quiet():
        results = solver.solve(model, options=options, load_solutions=False, **warm)
        ending, point = str(results.solver.termination_condition), None
        if len(results.solution) and len(results.solution(0).variable):
            model.solutions.load_from(results)
            point = np.array([variable.value or 0.0 for variable in x])
    if not (family in _GLOBAL or (convex and family in _TRUSTED)):
        return point, math.inf
    if ending == "infeasible":
        return None, -math.inf
    if ending not in ("optimal", "globallyOptimal", "maxTimeLimit"):
        return point, math.inf
    bound, finished = results.problem.upper_bound, ending != "maxTimeLimit"
    if family == "gurobi" and not convex:
        # With no integers Pyomo reports the incumbent as the bound, so Gurobi itself is asked.
        bound = getattr(getattr(solver, "_solver_model", None), "ObjBound", None)
    elif not finished:
        # Pyomo does the same for an LP. A solver whose bound had met its incumbent would be done.
        branched = not convex or any(variable.is_integer() for variable in x)
        if not branched or bound == results.problem.lower_bound:
            return point, math.inf
    known = isinstance(bound, int | float) and abs(bound) < _NO_BOUND
    return point, float(bound) if known else math.inf
