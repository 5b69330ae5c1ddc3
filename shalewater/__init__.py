"""Plan the fracturing schedule and the water of a shale oil or gas field.

```python
field = shalewater.load("superstructures/marcellus.yaml", scenario="case1")
plan = shalewater.solve(field, time_limit=20)
print(plan.table("schedule"))
```

The public API is the names that `shalewater`, `shalewater.plugin` and `shalewater.testing` export.
Every other module is internal and may change. `shalewater.__version__` is the installed version.

A `field` is a `Superstructure`, a `Model`, or a `Source`, which is a YAML file's path, a dict or a
NetworkX graph.
A `PlanSource` is a `Plan`, the path of a plan file or a results folder, or a dict.
`Units` is `"metric"` or `"field"`.

The library is typed and prints nothing. It logs to the logger `shalewater`, where the solver's
steps appear. It works in a notebook, and in a script with no `__main__` guard.
"""

import importlib
import logging
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from shalewater.api import build as build
    from shalewater.api import compare as compare
    from shalewater.api import draw as draw
    from shalewater.api import export as export
    from shalewater.api import import_pareto as import_pareto
    from shalewater.api import load as load
    from shalewater.api import load_solution as load_solution
    from shalewater.api import solve as solve
    from shalewater.api import verify as verify
    from shalewater.errors import InfeasibleError as InfeasibleError
    from shalewater.errors import InputError as InputError
    from shalewater.errors import NoPlanError as NoPlanError
    from shalewater.errors import PluginError as PluginError
    from shalewater.errors import Problem as Problem
    from shalewater.errors import ShalewaterError as ShalewaterError
    from shalewater.model.build import Model as Model
    from shalewater.network.superstructure import Superstructure as Superstructure
    from shalewater.plan.plan import Objective as Objective
    from shalewater.plan.plan import Plan as Plan
    from shalewater.plan.plan import read_plan as read_plan
    from shalewater.plan.verify import Verdict as Verdict
    from shalewater.plugin.registry import register as register
    from shalewater.plugin.registry import unregister as unregister
    from shalewater.program.check.violation import Violation as Violation
    from shalewater.report.core.report import Report as Report
    from shalewater.solver.progress import Progress as Progress
    from shalewater.studies.engine.study import Study as Study
    from shalewater.studies.hedge.study import hedge as hedge
    from shalewater.studies.replan.study import replan as replan
    from shalewater.studies.stress.study import stress as stress
    from shalewater.studies.sweep.study import sweep as sweep
    from shalewater.studies.tradeoff.study import tradeoff as tradeoff
    from shalewater.studies.worth.study import compare_without as compare_without

# Names are imported on first use, so that `--help` and the solver's workers start quickly.
_HOMES = {
    "InfeasibleError": "errors",
    "InputError": "errors",
    "Model": "model.build",
    "NoPlanError": "errors",
    "Objective": "plan.plan",
    "Plan": "plan.plan",
    "PluginError": "errors",
    "Problem": "errors",
    "Progress": "solver.progress",
    "Report": "report.core.report",
    "ShalewaterError": "errors",
    "Study": "studies.engine.study",
    "Superstructure": "network.superstructure",
    "Verdict": "plan.verify",
    "Violation": "program.check.violation",
    "build": "api",
    "compare": "api",
    "compare_without": "studies.worth.study",
    "draw": "api",
    "export": "api",
    "hedge": "studies.hedge.study",
    "import_pareto": "api",
    "load": "api",
    "load_solution": "api",
    "read_plan": "plan.plan",
    "register": "plugin.registry",
    "replan": "studies.replan.study",
    "solve": "api",
    "stress": "studies.stress.study",
    "sweep": "studies.sweep.study",
    "tradeoff": "studies.tradeoff.study",
    "unregister": "plugin.registry",
    "verify": "api",
}
__all__ = list(_HOMES)

logging.getLogger(__name__).addHandler(logging.NullHandler())

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name == "__version__":
            return importlib.import_module("importlib.metadata").version(__name__)
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
