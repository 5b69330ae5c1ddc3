"""One method with no starting plan, which the command line does not offer."""

from __future__ import annotations

import argparse
import sys
import time


def main() -> None:
    began = time.time()  # before the imports, as the command counts it
    from shalewater.api import load, solve_with
    from shalewater.errors import InfeasibleError, NoPlanError
    from shalewater.solver.options import Options

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("method", choices=["two-step", "global"])
    parser.add_argument("file")
    parser.add_argument("--scenario")
    parser.add_argument("--time-limit", type=float, required=True)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", required=True)
    given = parser.parse_args()
    options = Options(given.method, given.time_limit, seed=given.seed, starting_plan=False)
    try:
        solve_with(load(given.file, scenario=given.scenario), options, began=began, out=given.out)
    except (InfeasibleError, NoPlanError) as error:
        print(error, file=sys.stderr)
        sys.exit(3 if isinstance(error, InfeasibleError) else 4)


if __name__ == "__main__":
    main()
