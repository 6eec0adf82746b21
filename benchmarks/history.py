"""Splitting a forecast by a long order history, clustering a detailed case, and what clustering does to the cost."""

from __future__ import annotations

import argparse
import json
import tempfile
from pathlib import Path

from case_books import BARE_READ, write_workbook
from timing import XLPLAN, measure

from xlplan.starters.synthetic import Company, Recipe, sheets, write_folder


def split(folder: Path, size: float) -> None:
    orders = round(360_000 * size)
    tables = sheets(Company(Recipe(size, history=orders)))
    path = write_workbook(folder / "history.xlsx", tables)
    lines, rows = len(tables["Order History"]) - 1, len(tables["Demand"]) - 1
    del tables
    bare, check = measure([*BARE_READ, path], 1), measure([*XLPLAN, "check", path], 1)
    demand = measure([*XLPLAN, "demand", path, "--json"], 1)
    print(f"{json.loads(demand.output)['orders']:,} orders on {lines:,} lines, and {rows:,} rows of forecast:\n")
    print("| Step | Whole process | Less the bare read | Less `xlplan check` | ÷ bare read | Peak memory |")
    print("|---|---:|---:|---:|---:|---:|")
    for step, run in (("Bare read", bare), ("`xlplan check`", check), ("`xlplan demand`", demand)):
        less = [f"{run.seconds - other.seconds:.1f} s" if run is demand else "" for other in (bare, check)]
        print(
            f"| {step} | {run.seconds:.1f} s | {' | '.join(less)} | {run.seconds / bare.seconds:.1f} "
            f"| {run.megabytes:,.0f} MB |"
        )


def cluster(folder: Path, size: float) -> None:
    recipe = Recipe(customers=round(19_000 * size), products=380, basket=2)
    tables = sheets(Company(recipe))
    path, rows = write_folder(folder / "detail", tables), len(tables["Demand"]) - 1
    del tables
    check, run = measure([*XLPLAN, "check", path], 1), measure([*XLPLAN, "cluster", path, "--json"], 1)
    made = json.loads(run.output)
    print("| Products | Customers | Demand rows | `xlplan cluster` | ÷ `xlplan check` | Peak memory |")
    print("|---:|---:|---:|---:|---:|---:|")
    print(
        f"| {recipe.products} to {made['product_clusters']} | {recipe.customers:,} to {made['customer_clusters']} "
        f"| {rows:,} | {run.seconds:.1f} s | {run.seconds / check.seconds:.1f} | {run.megabytes:,.0f} MB |"
    )


def cost(folder: Path, size: float) -> None:
    recipe = Recipe(0.1, customers=max(12, round(240 * size)), products=38, basket=6, periods=4)
    path = write_folder(folder / "region", sheets(Company(recipe)))
    made = json.loads(measure([*XLPLAN, "cluster", path, "--json"], 1).output)
    cases = {
        path: (recipe.products, recipe.customers),
        made["output"]: (made["product_clusters"], made["customer_clusters"]),
    }
    print("| Products | Customers | Total cost | Gap | ÷ detailed cost | Whole process |")
    print("|---:|---:|---:|---:|---:|---:|")
    detailed = None
    for case, (products, customers) in cases.items():
        run = measure([*XLPLAN, "plan", case, "--gap", "0.002", "--time-limit", "40", "--json"], 1)
        plan = json.loads(run.output)
        detailed = detailed or plan["total_cost"]
        gap = "not known" if plan["gap"] is None else f"{plan['gap']:.2%}"
        print(
            f"| {products} | {customers} | {plan['total_cost']:,.0f} | {gap} | {plan['total_cost'] / detailed:.3f} "
            f"| {run.seconds:.1f} s |"
        )


def main() -> None:
    parts = {part.__name__: part for part in (split, cluster, cost)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts), help="default: all")
    parser.add_argument("--size", type=float, default=1, help="a fraction of the full size, for a quick look")
    args = parser.parse_args()
    for name in args.parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder), args.size)
        print(flush=True)


if __name__ == "__main__":
    main()
