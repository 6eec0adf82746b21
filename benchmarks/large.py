"""Whole runs of `xlplan plan` on large synthetic networks, reports included.

Without --case, the company is the generator's at scale 1.
"""

from __future__ import annotations

import argparse
import json
import tempfile
from pathlib import Path
from typing import Any

from timing import XLPLAN, measure

from xlplan.starters.synthetic import Company, Recipe, sheets, write_folder

REGIONAL = Path(__file__).parents[1] / "tests/cases/beverage-regional"
REGIONAL_BEST = 2_257_249  # a plain model's best plan after 400 s
FEATURES = {
    "Lead times, several plants": {"lead_times": True, "several_plants": True},
    "Fixed charges, curves": {"fixed_charges": True, "curves": True},
    "Hard capacities": {"hard_capacities": True},
}
HEAD = "| Total cost | Proven gap | Whole process | Peak memory |"


class Bench:
    def __init__(self, folder: Path, case: Path | None) -> None:
        self.folder, self.case = folder, case or self.generated(folder / "company")

    @staticmethod
    def generated(folder: Path, **recipe: Any) -> Path:
        return write_folder(folder, sheets(Company(Recipe(**recipe))))

    def plan(self, case: Path, *options: object, name: str = "plan") -> dict[str, Any]:
        output = self.folder / f"{name}.xlsx"
        output.unlink(missing_ok=True)
        run = measure([*XLPLAN, "plan", case, "--json", "-o", output, *map(str, options)], 1, exit_codes=(0, 1))
        result = json.loads(run.output)
        cost = result["status"] if result["total_cost"] is None else f"{result['total_cost']:,.0f}"
        gap = "" if result["gap"] is None else f"{result['gap']:.2%}"
        cells = f"| {cost} | {gap} | {run.seconds:.0f} s | {run.megabytes:,.0f} MB |"
        return result | {"time": run.seconds, "megabytes": run.megabytes, "cells": cells}

    def company(self) -> None:
        heading(f"| Options {HEAD} Cost ÷ rolling's | Time ÷ rolling's |")
        rolling = self.plan(self.case, "--method", "rolling", "--time-limit", 300)

        def row(options: str, result: dict[str, Any] | None = None) -> None:
            result = result or self.plan(self.case, *options.split())
            cost = (result["total_cost"] or float("nan")) / rolling["total_cost"]
            print(f"| `{options}` {result['cells']} {cost:.4f} | {result['time'] / rolling['time']:.2f} |", flush=True)

        row("--method rolling --time-limit 300", rolling)
        row("--method construct --time-limit 100")
        for options in ("--gap 0.03", f"--time-limit {min(60, rolling['time'] / 5):.0f}"):
            row(options)

    def regional(self) -> None:
        heading(f"| Method {HEAD} Cost ÷ {REGIONAL_BEST:,} |")
        for method in ("auto", "exact"):
            result = self.plan(REGIONAL, "--method", method, "--time-limit", 30)
            print(f"| `{method}` {result['cells']} {result['total_cost'] / REGIONAL_BEST:.4f} |", flush=True)

    def sizes(self) -> None:
        heading(f"| Case {HEAD} Time ÷ scale 1's | Memory ÷ scale 1's |")
        recipes: dict[str, dict[str, Any]] = {f"Scale {scale:g}": {"scale": scale} for scale in (1, 0.1, 3)} | FEATURES
        first = None
        for number, (name, recipe) in enumerate(recipes.items()):
            case = self.generated(self.folder / str(number), **recipe)
            result = self.plan(case, "--gap", 0.03, "--time-limit", 90 * max(1, recipe.get("scale", 1)))
            first = first or result
            ratios = (f"{result[key] / first[key]:.2f}" for key in ("time", "megabytes"))
            print(f"| {name} {result['cells']}", " | ".join(ratios), "|", flush=True)


def heading(titles: str) -> None:
    print(f"\n{titles}\n|---|" + "---:|" * (titles.count("|") - 2))


def main() -> None:
    parts = ["company", "regional", "sizes"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", type=Path, help="the company, as a workbook or folder")
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), args.case)
        for part in args.parts:
            getattr(bench, part)()


if __name__ == "__main__":
    main()
