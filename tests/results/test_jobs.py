"""The jobs and crews that follow from a schedule."""

from support import ONE_WELL

import shalewater


def test_a_plan_without_crews_has_them_from_its_schedule():
    data = shalewater.solve(ONE_WELL, gap=0, workers=1).to_dict()
    first = data["schedule"][0] | {"start": 1, "end": 2}
    data["schedule"] = [first, first | {"node": "other", "start": 5, "end": 5}]
    del data["crews"]
    crews = shalewater.read_plan(data).table("crews")
    assert crews.to_numpy().tolist() == [["crew1", 2, 2, 3, 0, 2]]
