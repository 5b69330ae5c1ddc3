"""What a release has written must open in every later one. Never rewrite tests/data/released."""

import shutil

import pytest
from support import DATA, GAS_STARTER

import shalewater
from shalewater.studies import executors

RELEASED = sorted((DATA / "released").iterdir())


@pytest.mark.parametrize("folder", RELEASED, ids=lambda folder: folder.name)
def test_its_plans_hold_and_give_their_reports(folder):
    for name in ("plan.json", "replanned.json"):
        plan = shalewater.read_plan(folder / name)
        verdict = shalewater.verify(folder / "field.yaml", plan)
        assert (verdict.violations, verdict.objective) == ((), plan.objective)
        assert "was edited" not in plan.report().to_html()


@pytest.mark.parametrize("folder", RELEASED, ids=lambda folder: folder.name)
def test_its_study_resumes_with_nothing_left_to_run(folder, monkeypatch, tmp_path):
    monkeypatch.delattr(executors, "execute")
    shutil.copytree(folder / "runs", tmp_path / "runs")
    study = shalewater.sweep(folder / "field.yaml", {"nodes.well.cost": [1, 10]}, out=tmp_path)
    assert study.table["value"].tolist() == pytest.approx([-230, -660])


def test_the_starter_that_it_wrote_keeps_its_optimum():
    plan = shalewater.solve(GAS_STARTER, gap=1e-6, workers=1)
    assert (plan.status, plan.value) == ("optimal", pytest.approx(1_541_888.88, abs=2))
