"""Solve a workbook with PARETO's own model. `versus_pareto.py` runs this in PARETO's environment.

python pareto_model.py WORKBOOK distance|capacity GAP SECONDS RESULT.json
"""

import json
import sys
import tempfile
from pathlib import Path

import highspy
from pareto.strategic_water_management import strategic_produced_water_optimization as strategic
from pareto.utilities.get_data import get_data
from pyomo.environ import Var


def main(workbook: str, pipe_cost: str, gap: str, seconds: str, result: str) -> None:
    settings = {
        "pipeline_cost": strategic.PipelineCost[f"{pipe_cost}_based"],
        "water_quality": strategic.WaterQuality.false,
    }
    model = strategic.create_model(*get_data(workbook), default=settings)
    for variable in model.component_objects(Var):
        if variable.name.startswith("v_S_"):  # the slacks, as PARETO's own solve routine has them
            variable.fix(0)
    highs = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": float(gap)}
    for name, value in {**options, "time_limit": float(seconds)}.items():
        highs.setOptionValue(name, value)
    with tempfile.TemporaryDirectory() as folder:
        model.write(file := str(Path(folder, "model.lp")))
        highs.readModel(file)
    highs.run()
    info = highs.getInfo()
    found = {"cost": 1000 * info.objective_function_value, "bound": 1000 * info.mip_dual_bound}
    Path(result).write_text(json.dumps(found), "utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
