"""Plugin packages work as they are installed: found by entry point, beside the built wheel."""

import ast

import pytest
from support import ROOT, read_json

import shalewater.plugin

VALUES = {
    "evaporation_pond": -12000,
    "field_caps": -19300,
    "lithium_recovery": -31400,
    "reverse_osmosis": -28000,
    "thermal_crystallizer": -15000 * 2**0.6,
}
SOLVE_EACH = """
import pathlib, sys, shalewater
for file in map(pathlib.Path, sys.argv[1:]):
    shalewater.solve(file, gap=1e-6, workers=1).save(f"{file.parent.name}.json")
"""


def install(python, site, *packages):
    options = ["--quiet", "--no-deps", "--no-build-isolation", "--no-index", "--target", site]
    run = python("-m", "pip", "install", "--no-compile", *options, *packages)
    assert run.code == 0, run.err


def test_each_package_solves_its_example_once_installed(python, tmp_path):
    site = tmp_path / "site"
    install(python, site, ROOT, *(ROOT / "plugins" / name for name in VALUES))
    examples = [ROOT / "plugins" / name / "example.yaml" for name in VALUES]
    run = python("-c", SOLVE_EACH, *examples, PYTHONPATH=str(site))
    assert run.code == 0, run.err
    for name, value in VALUES.items():
        plan = read_json(tmp_path / f"{name}.json")
        assert plan["objective"]["value"] == pytest.approx(value, abs=0.5)
        assert (plan["plugins"][-1]["name"], plan["plugins"][-1]["version"]) == (name, "0.1.0")


def test_a_new_plugin_installs_and_passes_its_own_tests(cli, python, tmp_path):
    assert cli("new-plugin", "ion-exchange").code == 0
    assert cli("new-plugin", "ion-exchange").code == 2
    install(python, site := tmp_path / "site", tmp_path / "ion-exchange")
    run = python("-m", "pytest", "ion-exchange", PYTHONPATH=str(site))
    assert "3 passed" in run.out, run.out
    assert "ion_exchange" in python("-m", "shalewater", "units", PYTHONPATH=str(site)).out


@pytest.mark.parametrize("name", VALUES)
def test_a_package_uses_only_public_names(name):
    code = ast.parse((ROOT / "plugins" / name / f"shalewater_{name}" / "__init__.py").read_bytes())
    for node in ast.walk(code):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("shalewater"):
            assert (node.module, node.names[0].name) == ("shalewater", "plugin")
        if isinstance(node, ast.Attribute):
            assert not node.attr.startswith("_")
            assert getattr(node.value, "id", "") != "sw" or node.attr in shalewater.plugin.__all__
