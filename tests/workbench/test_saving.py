"""A scenario is added to a file, however that is laid out, and nothing else in it changes."""

import json
import os

import pytest
import yaml
from support import plant_or_well

import shalewater
from shalewater.workbench.saving import add_scenario

BASE = yaml.safe_dump(plant_or_well(), sort_keys=False)
SETTINGS = {"nodes.well.cost": 3, "rules.a": {"type": "build", "where": "plant", "built": False}}
LAYOUTS = {
    "none": BASE + "# Señor Núñez asked\n",
    "no last newline": BASE.rstrip(),
    "marks": f"---\n{BASE}...\n",
    "first": "scenarios:  # ours\n    old: {}\n\n# The field\n" + BASE,
    "block text": BASE + "scenarios:\n  old:\n    description: |\n      # not a comment\n\n",
    "an alias": BASE + "scenarios:\n  old: &old {description: x}\n  twin: *old\n",
    "empty": BASE + "scenarios: {}  # none yet\n",
    "flow": BASE + "scenarios: {old: {},\n  older: {}}\n",
    "JSON": json.dumps(plant_or_well(), indent=1),
    "Windows": (BASE + "scenarios:\n  old: {}\n").replace("\n", "\r\n"),
}
CASES = [(layout, "utf-8") for layout in LAYOUTS]
CASES += [("none", encoding) for encoding in ("utf-8-sig", "utf-16", "cp1252")]


def add(file, name="new"):
    expected = shalewater.load(file, overrides=SETTINGS)
    add_scenario(file, file.read_bytes(), name, {"set": SETTINGS}, expected)


@pytest.mark.parametrize(("layout", "encoding"), CASES)
@pytest.mark.parametrize("name", ["scenarios", "pad 3: first, #1 – 北"])
def test_text_is_only_inserted(tmp_path, layout, encoding, name):
    (file := tmp_path / "field.yaml").write_bytes(old := LAYOUTS[layout].encode(encoding))
    add(file, name)
    new = file.read_bytes()
    same = len(os.path.commonprefix([old, new]))  # noqa: RUF071
    assert new.endswith(old[same:])
    assert ("\n" in new.decode(encoding).replace("\r\n", "")) == (layout != "Windows")
    assert shalewater.load(file, scenario=name).to_dict()["nodes"]["well"]["cost"] == 3


def test_a_layout_that_cannot_be_added_to_is_left_alone(tmp_path):
    text = BASE + "templates: &none {}\nscenarios: *none\n"
    (file := tmp_path / "field.yaml").write_text(text)
    with pytest.raises(shalewater.InputError, match="so nothing was written"):
        add(file)
    assert file.read_text() == text


@pytest.mark.skipif(os.name == "nt", reason="links and modes are POSIX's")
def test_a_link_and_its_file_s_permissions_stay(tmp_path):
    (real := tmp_path / "real.yaml").write_text(BASE)
    real.chmod(0o640)
    (link := tmp_path / "link.yaml").symlink_to(real)
    add(link)
    assert link.is_symlink()
    assert real.stat().st_mode & 0o777 == 0o640
    assert "new:" in real.read_text()
