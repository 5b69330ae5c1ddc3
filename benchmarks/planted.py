"""Plant a plan in many random fields, and count the provers that cut it off."""

from __future__ import annotations

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from harness import ROOT, hardware, print_table

sys.path.append(str(ROOT / "tests"))

from planting import PROVERS, Trial, trial


def attempt(provers: list[str], seed: int) -> Trial | None:
    """None after an error, which must not cost the rest of an hour's run."""
    try:
        return trial(seed, provers)
    except Exception as error:
        print(f"seed {seed}: {error!r}", flush=True)
        return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fields", type=int, default=10_000, help="how many to plant a plan in")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--workers", type=int, help="processes; all cores unless given")
    parser.add_argument("--provers", nargs="+", choices=list(PROVERS), default=list(PROVERS))
    arguments = parser.parse_args()
    claims, tight, doubted, false = (Counter[str]() for _ in range(4))
    planted, errors, seed = 0, 0, arguments.first
    with ProcessPoolExecutor(arguments.workers) as pool:
        while (wanted := min(arguments.fields - planted, 200)) > 0:
            seeds = range(seed, seed := seed + wanted)
            for number, found in zip(
                seeds, pool.map(partial(attempt, arguments.provers), seeds), strict=True
            ):
                if found is None:
                    errors += 1
                    continue
                planted += found.value is not None
                claims.update(list(found.bounds))
                tight.update(found.tight_claims)
                doubted.update(found.doubted)
                false.update(list(found.false_claims))
                if found.false_claims or found.doubted:
                    print(f"seed {number}: {found}", flush=True)
            print(f"{planted:,} fields, {false.total()} false claims", file=sys.stderr, flush=True)
    print_table(
        [
            {
                "Prover": name,
                "Bounds": f"{claims[name]:,}",
                "Within 0.01% of the plan": f"{tight[name]:,}",
                "Caught by the second route": f"{doubted[name] - false[name]:,}",
                "Below the plan": f"{false[name]:,}",
            }
            for name in arguments.provers
        ]
    )
    print(
        f"{planted:,} fields, from seeds {arguments.first} to {seed - 1}. Hardware: {hardware()}."
    )
    sys.exit(bool(false or errors))


if __name__ == "__main__":
    main()
