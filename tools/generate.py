"""Write the files that come from the units' declarations: docs/units.md and schemas/.

python3 run.py python tools/generate.py
"""

import inspect
import json
from collections.abc import Iterable, Sequence
from pathlib import Path

from shalewater.document.load.editor_schema import superstructure_schema
from shalewater.files import write_atomically
from shalewater.plan.schema import plan_schema
from shalewater.plugin import Record, reference
from shalewater.plugin.parameters import Schema
from shalewater.plugin.registry import Catalogue, built_in

ROOT = Path(__file__).resolve().parent.parent

INTRODUCTION = """\
<!-- Made by `python3 run.py python tools/generate.py`. Edit shalewater/units/, not this page. -->

# Units

These are the built-in values of a node's `type`, followed by the transport modes and the rules.
`shalewater units` also lists those that plugins add.
[The format](format.md) covers the rest of the file, and [the model](model.md) the equations.

Dots in a key show nesting. `NAME` is a name that you choose, and `COMPONENT` is one of the file's
`components`. A *series* is a list with one number for each period, or one number for them all.\
"""


def generated_files() -> dict[str, str]:
    """The text of each file, by its path in the checkout."""
    # Not whatever plugins happen to be installed here.
    ours = Catalogue([built_in()])
    return {
        "docs/units.md": _units_page(ours),
        "schemas/superstructure.schema.json": _json(superstructure_schema(ours)),
        "schemas/plan.schema.json": _json(plan_schema()),
    }


def _units_page(ours: Catalogue) -> str:
    units = ours.units
    index = (
        (f"[`{name}`](#{name})", f"`{reference.ports(unit)}`", reference.summary(unit))
        for name, unit in units.items()
    )
    parts = [INTRODUCTION, _table(["Type", "Inlets -> outlets", "What it is"], index)]
    for name, unit in units.items():
        ports = f"Inlets: {_names(unit.inlets)}. Outlets: {_names(unit.outlets)}."
        parts += [f"## {name}", inspect.getdoc(unit) or "", ports, _keys(unit)]
    for name, mode in ours.modes.items():
        parts += [f"## {name}", "A transport mode.", inspect.getdoc(mode) or "", _keys(mode)]
        parts += ["On each of its arcs:", _keys(mode.arc_keys)]
    for name, rule in ours.rules.items():
        parts += [f"## {name}", "A rule.", inspect.getdoc(rule) or "", _keys(rule)]
    return "\n\n".join(parts) + "\n"


def _keys(record: type[Record]) -> str:
    rows = ((f"`{key}`", *rest) for key, *rest in reference.entries(record))
    return _table(["Key", "Kind", "Unit", "Default", "Meaning"], rows)


def _names(ports: Iterable[str]) -> str:
    return ", ".join(f"`{port}`" for port in ports) or "none"


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Sequence[str]) -> str:
        return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"

    return "\n".join([line(headers), "|---" * len(headers) + "|", *map(line, rows)])


def _json(schema: Schema) -> str:
    return json.dumps(schema, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def main() -> None:
    for name, text in generated_files().items():
        write_atomically(ROOT / name, text)
        print(f"wrote {name}")


if __name__ == "__main__":
    main()
