"""Write the files that are generated from the code: docs/reference/ and schemas/.

python3 run.py python tools/generate.py
"""

import json
from pathlib import Path

from reference_pages import commands, plan, python_api, superstructure, units

from shalewater.document.load.editor_schema import superstructure_schema
from shalewater.files import write_atomically
from shalewater.plan.schema import plan_schema
from shalewater.plugin.parameters import Schema
from shalewater.plugin.registry import Catalogue, built_in

ROOT = Path(__file__).resolve().parent.parent


def generated_files() -> dict[str, str]:
    """Return the text of each file, by its path in the checkout."""
    catalogue = Catalogue([built_in()])  # without the plugins that happen to be installed here
    schema = superstructure_schema(catalogue)
    return {
        "docs/reference/commands.md": commands.page(),
        "docs/reference/plan.md": plan.page(),
        "docs/reference/plugin-api.md": python_api.plugin_page(),
        "docs/reference/python.md": python_api.library_page(),
        "docs/reference/superstructure.md": superstructure.page(schema),
        "docs/reference/units.md": units.page(catalogue),
        "schemas/superstructure.schema.json": _json(schema),
        "schemas/plan.schema.json": _json(plan_schema()),
    }


def _json(schema: Schema) -> str:
    return json.dumps(schema, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def main() -> None:
    for name, text in generated_files().items():
        write_atomically(ROOT / name, text)
        print(f"wrote {name}")


if __name__ == "__main__":
    main()
