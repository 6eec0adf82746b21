"""Whole runs of `xlplan site` on synthetic customers, reports included.

python benchmarks/siting.py [--customers N] [--sites N]
"""

from __future__ import annotations

import argparse
import json
import resource
import tempfile
from pathlib import Path

import numpy as np
from timing import XLPLAN, measure


def write_case(folder: Path, customers: int) -> Path:
    """Around 300 synthetic towns of uneven size, in an area as large as Europe."""
    random = np.random.default_rng(1)
    towns, sizes = random.uniform((38, -8), (58, 28), (300, 2)), random.lognormal(0, 1, 300)
    points = towns[random.choice(300, customers, p=sizes / sizes.sum())] + random.normal(0, 0.4, (customers, 2))
    rows = zip(points, random.lognormal(3, 1, customers), strict=True)
    lines = (f"C{number},{north:.5f},{east:.5f},{demand:.1f}" for number, ((north, east), demand) in enumerate(rows))
    folder.mkdir()
    (folder / "customers.csv").write_text("\n".join(["customer,latitude,longitude,demand", *lines]))
    return folder


def _cpu() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--customers", type=int, default=20_000)
    parser.add_argument("--sites", default="10")
    args = parser.parse_args()
    print("| Customers | Mean distance | Whole process | CPU | Memory | CPU ÷ the first |")
    print("|---:|---:|---:|---:|---:|---:|")
    first = None
    with tempfile.TemporaryDirectory() as folder:
        for customers in (args.customers, 10 * args.customers):
            case, before = write_case(Path(folder, str(customers)), customers), _cpu()
            run = measure([*XLPLAN, "site", case, "--sites", args.sites, "--json"], 1)
            cpu, mean = _cpu() - before, json.loads(run.output)["mean_distance"]
            first = first or cpu
            figures = f"{run.seconds:.1f} s | {cpu:.1f} s | {run.megabytes:.0f} MB | {cpu / first:.1f}"
            print(f"| {customers:,} | {mean:.1f} km | {figures} |", flush=True)


if __name__ == "__main__":
    main()
