"""Solve the five Marcellus cases, and write our counterparts of the paper's tables and figures.

python3 run.py python benchmarks/paper.py

The folder gets Tables 2 and 3 as CSV and Markdown, Figures 2 to 5 as PDF, and each case's plan.
"""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

import paper_figures
import paper_tables

import shalewater
from shalewater import files
from shalewater.network.superstructure import network_of
from shalewater.plan.plan import results_of
from shalewater.report.core import images
from shalewater.report.core.page import joined
from shalewater.results.results import Results

ROOT = Path(__file__).resolve().parents[1]
FIELD = ROOT / "superstructures" / "marcellus.yaml"
PAGE = ROOT / "docs" / "explanation" / "marcellus.md"
CASES = {f"Case {number}": f"case{number}" for number in range(1, 6)}


def solved(scenario: str, options: argparse.Namespace) -> Results:
    """Return the plan of a case, which is also stored in a folder of its name."""
    field, folder = shalewater.load(FIELD, scenario=scenario), options.out / scenario
    if options.reuse and folder.exists():
        results = results_of(shalewater.read_plan(folder))
        if results.edited or results.run.get("inputs_sha256") != network_of(field).digest():
            cause = f"is not an unedited plan of {scenario} as it now stands; leave out --reuse"
            raise files.file_error(folder, cause)
        return results
    plan = shalewater.solve(field, work=options.work, workers=options.workers)
    plan.save(folder)
    return results_of(plan)


def how_solved(cases: Mapping[str, Results]) -> str:
    """Say with what budget the plans were found, and which are proved optimal."""
    budgets = sorted({f"`--work {each.run.get('work') or 0:g}`" for each in cases.values()})
    proved = joined([name for name, each in cases.items() if each.status == "optimal"])
    verdict = f"Proved optimal: {proved}." if proved else "None is proved optimal."
    return f"Ours are from single runs with {joined(budgets)}. {verdict}\n"


def write_page(parts: Mapping[str, str]) -> None:
    """Replace each part of the manual's page, between the comments that name it."""
    text = PAGE.read_text("utf-8")
    for name, part in parts.items():
        old = re.search(rf"<!-- {name} -->\n(.*?)<!-- end -->", text, re.DOTALL)
        if old is None:
            raise files.file_error(PAGE, f"has no place for {name}")
        text = f"{text[: old.start(1)]}\n{part}\n{text[old.end(1) :]}"
    files.write_atomically(PAGE, text)


def write(cases: Mapping[str, Results], options: argparse.Namespace) -> list[Path]:
    """Write the tables and the figures, and return their paths."""
    tables, figures = paper_tables.tables(cases), paper_figures.figures(cases)
    texts = {name: paper_tables.as_markdown(rows) for name, rows in tables.items()}
    written = []
    for name, rows in tables.items():
        written.append(
            files.write_or_beside(options.out / f"{name}.csv", paper_tables.as_csv(rows))
        )
        written.append(files.write_or_beside(options.out / f"{name}.md", texts[name]))
    formats = [*options.format, "svg"] if options.docs else options.format
    paths = images.in_folder(figures, options.out, formats)
    for path, saved in zip(paths, images.save(paths), strict=True):
        written.append(saved)
        if options.docs and path.suffix == ".svg":
            copy = PAGE.parents[1] / "images" / f"marcellus_{path.name}"
            files.write_atomically(copy, saved.read_bytes())
    if options.docs:
        write_page({"runs": how_solved(cases), **texts})
        written.append(PAGE)
    return written


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--out", type=Path, default=Path("paper"), help="the folder (default: paper)")
    add("--work", type=float, default=30, help="each case's budget, as for solve (default: 30)")
    add("--workers", type=int, help="the number of processes (default: 2)")
    add("--format", nargs="+", choices=images.FORMATS, default=["pdf"], help="of the figures")
    add("--reuse", action="store_true", help="solve only the cases that the folder lacks")
    add("--docs", action="store_true", help="also renew the manual's Marcellus page")
    options = parser.parse_args(arguments)
    cases = {}
    try:
        files.check_writable(options.out)
        for name, scenario in CASES.items():
            cases[name] = solved(scenario, options)
            print(f"{name}: {cases[name].objective['value']:,.0f} USD", flush=True)
        print(*write(cases, options), sep="\n")
    except shalewater.ShalewaterError as error:
        kept = "\nThe plans so far are stored, and --reuse goes on from them." if cases else ""
        sys.exit(f"error: {error}{kept}")


if __name__ == "__main__":
    main()
