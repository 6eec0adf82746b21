"""A sweep compared on one core and on two, beside planning each scenario with a command of its own."""

from __future__ import annotations

import argparse
import json
import tempfile
from pathlib import Path

from timing import XLPLAN, measure

from xlplan.starters.catalogue import EXAMPLES
from xlplan.starters.examples.plan import beverage
from xlplan.starters.writer import example_book


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenarios", type=int, default=11, help="values in the sweep (default: 11)")
    parser.add_argument("--repeats", type=int, default=3, help="runs of each compare; the median counts (default: 3)")
    args = parser.parse_args()
    factors = [f"{1 + 0.02 * step:g}" for step in range(1, max(2, args.scenarios) + 1)]
    example = beverage()
    example.sheets["Scenarios"] = [
        ["scenario", "sheet", "column", "change", "value"],
        ["Fuel", "Arcs", "truck_cost", "multiply", "; ".join(factors)],
    ]
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder, "case.xlsx")
        case.write_bytes(example_book(EXAMPLES["beverage"], example))
        names = ["base", *(f"Fuel ({factor})" for factor in factors)]
        singly = [measure([*XLPLAN, "plan", case, "--scenario", name, "--json"], 1) for name in names]
        costs = [json.loads(run.output)["total_cost"] for run in singly]
        seconds = sum(run.seconds for run in singly)
        print(f"| {len(names)} plans | Seconds | Times as fast | Largest difference in cost |\n|---|---:|---:|---:|")
        print(f"| `plan --scenario`, one after another | {seconds:.1f} | 1.0 | |")
        for jobs in ("1", "2"):
            run = measure([*XLPLAN, "compare", case, "--jobs", jobs, "--json"], args.repeats)
            result = json.loads(run.output)
            compared = [one["total_cost"] for one in (result, *result["scenarios"])]
            apart = max(abs(own / cost - 1) for own, cost in zip(compared, costs, strict=True))
            print(f"| `compare --jobs {jobs}` | {run.seconds:.1f} | {seconds / run.seconds:.1f} | {apart:.4%} |")


if __name__ == "__main__":
    main()
