"""`check` refuses what `solve` would refuse before it searches."""

import pytest
import yaml

FIELD = {
    "format": 1,
    "horizon": {"periods": 2},
    "transport": {"truck": {"cost": 1}},
    "nodes": {
        "pad": {"type": "produced_water", "volume": 100},
        "swd": {"type": "disposal", "sizes": {"small": {"capacity": 100}}},
    },
    "arcs": [{"from": "pad", "to": "swd", "mode": "truck", "distance": 1}],
}
MISSPELT = {"rules": {"fleet": {"type": "limit", "series": "dispossed", "at_most": 10}}}
UNSTAFFED = {
    "type": "wellpad",
    "wells": {"w": {"water_demand": 0, "frac_time": 1, "required": True}},
}
DEAR = {"transport": {"truck": {"cost": 1e12}}, "arcs": [FIELD["arcs"][0] | {"distance": 1e4}]}


@pytest.fixture
def written(tmp_path):
    def write(keys):
        (file := tmp_path / "field.yaml").write_text(yaml.safe_dump(FIELD | keys))
        return file

    return write


@pytest.mark.parametrize(
    ("keys", "code", "told"),
    [
        (MISSPELT, 2, "dispossed"),
        (
            {"rules": {"must": {"type": "build", "where": "swd", "size": "huge"}}},
            2,
            "there is no size",
        ),
        (DEAR, 2, "beyond what a solver can handle"),
        ({"nodes": FIELD["nodes"] | {"new": UNSTAFFED}}, 3, "there are no crews"),
    ],
)
def test_a_fault_that_only_the_model_shows_is_refused(written, cli, keys, code, told):
    checked = cli("check", written(keys))
    assert (checked.code, checked.out) == (code, "")
    assert told in checked.err


def test_such_a_fault_in_another_scenario_draws_a_warning(written, cli):
    checked = cli("check", written({"scenarios": {"capped": {"set": MISSPELT}}}))
    assert checked.code == 0
    assert "scenario 'capped' cannot be used" in checked.err
    assert "dispossed" in checked.err
