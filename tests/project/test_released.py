"""The two promises: programs written against a release still work, and its files still open.

Never rewrite tests/data/released.
"""

import shutil
import tomllib

import interface
import pytest
from support import DATA, GAS_STARTER, ROOT

import shalewater
from shalewater.studies.engine import executors

RELEASED = sorted((DATA / "released").iterdir())
EACH_RELEASE = pytest.mark.parametrize("folder", RELEASED, ids=lambda folder: folder.name)
COSTS = {"nodes.well.cost": [1, 10]}


@EACH_RELEASE
def test_its_plans_hold_and_give_their_reports(folder):
    for name in ("plan.json", "replanned.json"):
        plan = shalewater.read_plan(folder / name)
        verdict = shalewater.verify(folder / "field.yaml", plan)
        assert (verdict.violations, verdict.objective) == ((), plan.objective)
        assert "was edited" not in plan.report().to_html()


@pytest.fixture
def no_solving(monkeypatch):
    """Make a study fail if it tries to carry out a run."""
    monkeypatch.delattr(executors, "execute")


@pytest.mark.usefixtures("no_solving")
def test_a_sweep_of_0_1_0_resumes(tmp_path):
    shutil.copytree(RELEASED[0] / "runs", tmp_path / "runs")
    study = shalewater.sweep(RELEASED[0] / "field.yaml", COSTS, out=tmp_path)
    assert study.table["value"].tolist() == pytest.approx([-230, -660])


@pytest.mark.usefixtures("no_solving")
@pytest.mark.filterwarnings("error::shalewater.errors.FileWarning")
def test_the_studies_of_0_2_0_resume_and_replace_their_own_files(tmp_path):
    folder = shutil.copytree(RELEASED[1], tmp_path / "copy")
    sweep = shalewater.sweep(folder / "field.yaml", COSTS, out=folder / "sweep")
    assert sweep.table["value"].tolist() == pytest.approx([142_555.68, 139_078.33])
    odds = {"cheap": 0.5, "dear": 0.5}
    hedge = shalewater.hedge(folder / "field.yaml", odds, out=folder / "hedge")
    assert hedge.table["hedged (USD)"].tolist() == pytest.approx([141_956.23, 136_598.80])
    shalewater.register(folder / "plugin.py", name="plugin.py")
    sweep = shalewater.sweep(folder / "with_plugin.yaml", COSTS, out=folder / "plugin_sweep")
    assert sweep.table["value"].tolist() == pytest.approx([-100, -400])
    assert not list(folder.rglob("*shalewater*.json"))


@EACH_RELEASE
def test_its_flags_keys_files_and_columns_remain(folder):
    promised = (folder / "interface.txt").read_text("utf-8").splitlines()
    assert set(promised) - interface.interface(folder) == set()


@pytest.fixture(scope="module")
def stub():
    return interface.python_stub()


@EACH_RELEASE
def test_its_python_names_and_parameters_remain(folder, stub):
    assert interface.python_breaks((folder / "api.pyi").read_text("utf-8"), stub) == []


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("def read_plan(", "def load_plan("),
        ("start_from=None", "warm_start=None"),
        ("gap=0.0001", "gap=0.01"),
        ("def verify(field, plan)", "def verify(plan, field)"),
        ("def feed(self, port, t)", "def feed(self, port, t, component)"),
        ("pyomo: object", "model: object"),
        ("shalewater_units", "shalewater_unit_types"),
    ],
)
def test_a_break_is_noticed(stub, old, new):
    assert interface.python_breaks(stub, stub.replace(old, new))


def test_the_changelog_has_this_version_and_each_release():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    headings = (ROOT / "CHANGELOG.md").read_text("utf-8").splitlines()
    assert {f"## {each}" for each in [version, *(it.name for it in RELEASED)]} <= set(headings)


def test_the_starter_that_it_wrote_keeps_its_optimum():
    plan = shalewater.solve(GAS_STARTER, gap=1e-6, workers=1)
    assert (plan.status, plan.value) == ("optimal", pytest.approx(1_541_888.88, abs=2))
