"""A folder of synthetic workbooks on one core and on two. Linux only.

python benchmarks/batch.py [--workbooks N] [--repeats N]
"""

from __future__ import annotations

import argparse
import json
import os
import tempfile
from pathlib import Path

from timing import XLPLAN, Measured, measure

from xlplan.starters.synthetic import Company, Recipe, sheets, write_folder


def make_workbooks(folder: Path, count: int) -> Path:
    for seed in range(1, count + 1):
        recipe = Recipe(scale=0.03, seed=seed, customers=8, products=6, basket=4, periods=2)
        write_folder(folder / "csv" / f"company-{seed:02}", sheets(Company(recipe)))
    measure([*XLPLAN, "convert", folder / "csv", "--to", "xlsx", "-o", folder / "books"], 1)
    return folder / "books"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workbooks", type=int, default=20)
    parser.add_argument("--repeats", type=int, default=3, help="the median run counts")
    args = parser.parse_args()
    cores = sorted(os.sched_getaffinity(0))[:2]
    if len(cores) < 2:
        raise SystemExit("This needs two cores.")
    with tempfile.TemporaryDirectory() as folder:
        books = make_workbooks(Path(folder), args.workbooks)

        def plan(jobs: int, *flags: str) -> Measured:
            os.sched_setaffinity(0, cores[:jobs])  # every process of the run inherits it
            return measure([*XLPLAN, "plan", books, "--jobs", str(jobs), "--json", *flags], args.repeats)

        runs = {
            "One core, `--jobs 1`": plan(1, "--force", "-o", f"{folder}/one"),
            "Two cores, `--jobs 2`": plan(2, "--force", "-o", f"{folder}/two"),
            "The same again, nothing changed": plan(2, "-o", f"{folder}/two"),
        }
    first = next(iter(runs.values()))
    costs = [result["total_cost"] for result in json.loads(first.output)]
    print(f"| {args.workbooks} workbooks | Solved | Same cost as on one core | Whole process | Times faster |")
    print("|---|---:|---:|---:|---:|")
    for name, run in runs.items():
        results = json.loads(run.output)
        solved = sum(result["status"] == "optimal" and not result["skipped"] for result in results)
        same = sum(result["total_cost"] == cost for result, cost in zip(results, costs, strict=True))
        print(f"| {name} | {solved} | {same} | {run.seconds:.1f} s | {first.seconds / run.seconds:.2f} |")


if __name__ == "__main__":
    main()
