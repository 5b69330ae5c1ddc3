"""Compile the schedule search into Numba's cache, so that no solve's time goes to that."""

from pathlib import Path

import shalewater
from shalewater.model.compile import compile_model
from shalewater.solver.budget import Budget
from shalewater.solver.schedule.annealing import Annealer
from shalewater.solver.schedule.candidates import Scorer

# Any field with many possible schedules gives the arguments their types.
FIELD = Path(__file__).resolve().parents[1] / "superstructures" / "marcellus.yaml"

if __name__ == "__main__":
    Annealer(Scorer(compile_model(shalewater.build(FIELD))), 0, Budget(1, counts_work=True))
