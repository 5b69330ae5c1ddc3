"""One script solves the five Marcellus cases, and writes the paper's tables and figures."""

import csv
import importlib
import shutil

import pytest
from support import ROOT

import shalewater


def test_it_solves_then_reuses_its_plans_and_renews_the_page(chromium, monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    monkeypatch.chdir(tmp_path)
    paper = importlib.import_module("paper")
    (page := tmp_path / "docs" / "explanation" / "marcellus.md").parent.mkdir(parents=True)
    shutil.copy(paper.PAGE, page)
    monkeypatch.setattr(paper, "PAGE", page)
    paper.main(["--work", "0.01", "--workers", "1", "--format", "svg", "--docs"])

    out = tmp_path / "paper"
    profits, costs = (
        list(csv.DictReader((out / f"table{n}.csv").read_text("utf-8").splitlines())) for n in "23"
    )
    for number in range(1, 6):
        plan, ours = shalewater.read_plan(out / f"case{number}"), f"Case {number}, ours"
        assert 1000 * float(profits[0][ours]) == pytest.approx(plan.value, abs=1)
        terms = plan.table("terms")
        for kind, label in {"cost": "Cost", "eco_cost": "Eco-cost"}.items():
            shown = sum(float(row[ours]) for row in costs if row["quantity"].startswith(label))
            assert 1000 * shown == pytest.approx(terms[terms.kind == kind].amount.sum(), abs=10)
    text = page.read_text("utf-8")
    assert all((out / f"table{n}.md").read_text("utf-8") in text for n in "23")
    labels = {2: "Gas price", 3: "impaired", 4: "friction reducer", 5: "freshwater tanks"}
    for number, label in labels.items():
        assert label in (figure := (out / f"figure{number}.svg").read_text("utf-8"))
        assert (link := f"../images/marcellus_figure{number}.svg") in text
        assert (page.parent / link).read_text("utf-8") == figure

    # Case 1's plan is taken as it is, and is not taken for case 2's.
    monkeypatch.setattr(shalewater, "solve", None)
    shutil.copy(out / "case1" / "plan.json", out / "case2")
    with pytest.raises(SystemExit, match="is not an unedited plan of case2"):
        paper.main(["--reuse"])
