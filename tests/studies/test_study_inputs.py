"""What a study may be given, and what makes it run again."""

import importlib
import sys

import pytest
from support import plant_or_well

import shalewater as sw
from shalewater.studies.engine.plugin_digest import plugin_digest

PIT = """
from shalewater.plugin import Unit
{top}
class Pit(Unit):
    type, inlets = "pit", ["in"]

    def build(self, node):
        {inside}
        node.spend("disposal", 1, FEE * node.volume("in", 1))
"""


@pytest.mark.parametrize(
    ("top", "inside", "file"),
    [
        ("from pits.prices import FEE", "", "pits/prices.py"),
        ("from . import prices; FEE = prices.FEE", "", "pits/prices.py"),
        ("", "from .prices import FEE", "pits/prices.py"),
        ("from pit_prices import FEE", "", "pit_prices.py"),
        ("", "FEE = int(open('prices.txt').read()[6:])", "prices.txt"),
    ],
)
def test_a_run_is_known_by_all_that_its_plugin_reads(tmp_path, monkeypatch, top, inside, file):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "pits").mkdir()
    (tmp_path / "pits/__init__.py").write_text(PIT.format(top=top, inside=inside))
    known = []
    for fee in (3, 30, 3):
        (tmp_path / file).write_text(f"FEE = {fee}")
        importlib.invalidate_caches()
        known.append(plugin_digest([importlib.import_module("pits").Pit]))
        for name in ("pits", "pits.prices", "pit_prices"):
            sys.modules.pop(name, None)
    assert known[0] == known[2] != known[1]


def test_a_script_s_class_is_known_by_the_constants_that_it_reads(python, tmp_path):
    told = f"from {plugin_digest.__module__} import plugin_digest\nprint(plugin_digest([Pit]))"
    known = []
    for top in ("FEE = 3", "FEE = 30", "FEE = 3\nOTHER = 1"):
        (tmp_path / "script.py").write_text(PIT.format(top=top, inside="") + told)
        known.append(python("script.py").out)
    assert known[0] == known[2] != known[1]


def test_an_edit_to_a_class_with_no_source_as_in_a_notebook_changes_its_digest():
    digests = []
    for fee in (3, 30):
        exec(PIT.format(top="", inside=f"FEE = {fee}"), cell := {"__name__": "__main__"})
        digests.append(plugin_digest([cell["Pit"]]))
    assert digests[0] != digests[1]


def test_a_model_stands_for_its_field_unless_it_may_have_been_changed():
    model, vary = sw.build(plant_or_well()), {"nodes.well.cost": [1, 2]}
    assert sw.sweep(model, vary, workers=1).table["value"].tolist() == [-100, -200]
    model.pyomo.arc["pad.out -> well.in"].flow[1].fix(0)
    for study in (lambda: sw.sweep(model, vary), lambda: sw.stress(model, [])):
        with pytest.raises(sw.InputError, match="would be lost"):
            study()
