"""One method with no starting plan, which the command line does not offer. `methods.py` runs it."""

from __future__ import annotations

import argparse
import sys
import time


def main() -> None:
    began = time.time()  # before the imports, as the command counts it
    from harness import FIELDS

    from shalewater.api import load, solve_with
    from shalewater.errors import NoPlanError
    from shalewater.solver.options import Options

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("field", choices=FIELDS)
    parser.add_argument("method", choices=["two-step", "global"])
    parser.add_argument("seconds", type=float)
    parser.add_argument("out")
    arguments = parser.parse_args()
    field = FIELDS[arguments.field]
    options = Options(arguments.method, arguments.seconds, starting_plan=False)
    try:
        solve_with(
            load(field.path, scenario=field.scenario), options, began=began, out=arguments.out
        )
    except NoPlanError as error:
        print(error, file=sys.stderr)
        sys.exit(4)


if __name__ == "__main__":
    main()
