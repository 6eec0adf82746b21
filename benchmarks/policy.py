"""Whole runs of `xlplan policy` and `xlplan simulate` on synthetic years of 52 weeks.

python benchmarks/policy.py [--part policy|simulate] [--case NAME] [--time-limit S]
"""

from __future__ import annotations

import argparse
import csv
import json
import math
import random
import tempfile
from pathlib import Path
from typing import Any

from timing import XLPLAN, measure

from xlplan.starters.examples.policy import demand_band

Sheets = dict[str, list[list[Any]]]
WEEKS = range(1, 53)


def chain(depots: int, shops: int, products: int, half_band: int, seed: int = 1) -> Sheets:
    """One plant, and each shop behind one depot. Step tariffs weigh about as much as stock does."""
    rng, names = random.Random(seed), [f"Product {number + 1}" for number in range(products)]
    arcs: list[list[Any]] = []
    stock: list[list[Any]] = []
    demand: list[list[Any]] = []
    for depot in range(depots):
        own = [f"Shop {number + 1}" for number in range(depot, shops, depots)]
        size = len(own) * products
        arcs.append(["Plant", f"Depot {depot + 1}", f"Trunk {len(own)}", 2, 80 * size, 300 * size, "yes", 4])
        stock.append([f"Depot {depot + 1}", 240 * len(own), 0, 600 * len(own)])
        for shop in own:
            arcs.append(
                [f"Depot {depot + 1}", shop, "Van", 1, rng.choice([30, 70]) * products, 260 * products, "yes", 4]
            )
            stock.append([shop, 100, 10, 400 + 2 * half_band * len(WEEKS)])
            for name in names:
                level, phase = rng.uniform(45, 60), rng.uniform(0, 2 * math.pi)
                for week in WEEKS:
                    usual = round(level * (1 + 0.2 * math.sin(phase + week / 8.3)) + rng.uniform(-8, 8))
                    actual = usual + rng.randint(-half_band, half_band)
                    demand.append([shop, name, week, usual, usual - half_band, usual + half_band, actual])
    scales = {"Van": products} | {f"Trunk {n}": n * products for n in {shops // depots, -(-shops // depots)}}
    steps = ((100, 50), (200, 80), (300, 110))
    return {
        "Periods": [["period"], *([week] for week in WEEKS)],
        "Products": [["product"], *([name] for name in names)],
        "Platforms": [
            ["platform", "kind", "holding_cost"],
            ["Plant", "production", 0.3],
            *([f"Depot {number + 1}", "distribution", 0.3] for number in range(depots)),
        ],
        "Customers": [
            ["customer", "holding_cost", "shortage", "shortage_cost"],
            *([f"Shop {number + 1}", 0.6, "backlog", 20] for number in range(shops)),
        ],
        "Arcs": [["from", "to", "curve", "lead_time", "min_quantity", "max_quantity", "must_ship", "max_cycle"], *arcs],
        "Cost Curves": [
            ["curve", "up_to", "fixed_cost"],
            *([name, end * scale, price * scale] for name, scale in scales.items() for end, price in steps),
        ],
        "Production": [["platform", "mode"], ["Plant", "up_to"]],
        "Stock": [["location", "initial", "minimum", "maximum"], *stock],
        "Demand": [["customer", "product", "period", "quantity", "low", "high", "actual"], *demand],
    }


CASES = {
    "example": ("The published network: 5 arcs", lambda: demand_band().sheets),
    "tariffs": ("5 arcs, dearer transport", lambda: chain(2, 3, 1, 2)),
    "large": ("30 arcs, 5 products", lambda: chain(5, 25, 5, 2)),
}


def write(folder: Path, sheets: Sheets) -> Path:
    folder.mkdir()
    for name, rows in sheets.items():
        with (folder / f"{name.lower().replace(' ', '_')}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    return folder


def solve(*arguments: str | Path) -> tuple[dict[str, Any], float, float]:
    run = measure([*XLPLAN, *arguments, "--json"], 1, exit_codes=(0, 1))
    return json.loads(run.output), run.seconds, run.megabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", choices=("policy", "simulate"), help="simulate leaves out the tree search")
    parser.add_argument("--case", choices=CASES, action="append")
    parser.add_argument("--time-limit", default="60")
    args = parser.parse_args()
    policies = ["| Case | Method | Status | Worst-case cost | Gap | Whole process | ÷ default | Memory |"]
    policies.append("|---|---|---|---:|---:|---:|---:|---:|")
    simulations = ["| Case | Window | Cost | Served on time | Whole process | ÷ policy | Memory |"]
    simulations.append("|---|---:|---:|---:|---:|---:|---:|")
    with tempfile.TemporaryDirectory() as temporary:
        for name in args.case or CASES:
            title, make = CASES[name]
            case, times = write(Path(temporary, name), make()), {}
            for method in ("auto",) if args.part == "simulate" else ("auto", "tree"):
                options = ["--method", method, "--gap", "0.01", "--time-limit", args.time_limit]
                result, times[method], megabytes = solve("policy", case, *options, "-o", f"{case}-{method}.xlsx")
                cost = "" if result["total_cost"] is None else f"{result['total_cost']:,.0f}"
                gap = "" if result["gap"] is None else f"{result['gap']:.2%}"
                speed = f"{times[method]:.1f} s | {times[method] / times['auto']:.2f} | {megabytes:.0f} MB"
                policies.append(f"| {title} | {method} | {result['status']} | {cost} | {gap} | {speed} |")
            planned = Path(f"{case}-auto.xlsx")
            for window in ("3", "8") if args.part != "policy" and planned.exists() else ():
                options = ["--window", window, "--gap", "0.01", "--time-limit", args.time_limit]
                result, seconds, megabytes = solve("simulate", planned, *options, "-o", f"{case}-simulated.xlsx")
                done = f"{result['total_cost']:,.0f} | {result['fill_rate']:.1%}" if result["total_cost"] else "none | "
                speed = f"{seconds:.1f} s | {seconds / times['auto']:.2f} | {megabytes:.0f} MB"
                simulations.append(f"| {title} | {window} | {done} | {speed} |")
    print(*policies, *([] if args.part == "policy" else ["", *simulations]), sep="\n")


if __name__ == "__main__":
    main()
