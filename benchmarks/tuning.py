"""What a change to the search's parameters does: python benchmarks/tuning.py CASE... --try "backtracks=0" ...

Each case gets the relaxation, the cuts and the first dives, on one core and without a time limit, so a run repeats
exactly. A cell is the proven gap after them. The last is the CPU time, against that with no change.
"""

from __future__ import annotations

import argparse
import ast
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path

from design import network_of

from xlplan.jobs import usable_cores
from xlplan.methods.large.decompose import operators
from xlplan.methods.large.presolved import presolve
from xlplan.methods.task import Task
from xlplan.search.clock import Clock
from xlplan.search.events import unheard
from xlplan.search.portfolio import Context
from xlplan.search.tuning import MatrixTuning

STEPS = {"relaxation": 3, "cuts": 3, "dives": 2, "packing dive": 1, "charge dives": 1}  # in this order
network = cache(network_of)


def measured(case: Path, change: str) -> tuple[float, float]:
    keywords = ast.parse(f"f({change})", mode="eval").body.keywords  # type: ignore[attr-defined]
    tuning = MatrixTuning(**{each.arg: ast.literal_eval(each.value) for each in keywords})
    task, presolved = Task(network(case), "HiGHS", 0, None), presolve(network(case), tuning)
    space, began = presolved.workspace(task, Clock(), unheard), time.process_time()
    named = {each.name: each for each in operators(presolved, space, task) if each.applies(space.matrix)}
    for name in (name for name, steps in STEPS.items() for _ in range(steps)):
        if name in named and named[name].ready():
            named[name].step(Context(space.incumbent.clock, Clock(0)))
    return 1 if space.incumbent.best is None else space.incumbent.open_gap, time.process_time() - began


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="+", type=Path)
    parser.add_argument("--try", dest="changes", nargs="+", default=[], help="changes to MatrixTuning, as keywords")
    args, usual = parser.parse_args(), []
    print("| Change |", *(f"{case.name} |" for case in args.cases), "Time |")
    print("|---|" + "---:|" * (len(args.cases) + 1))
    with ProcessPoolExecutor(usable_cores()) as pool:
        jobs = {own: [pool.submit(measured, case, own) for case in args.cases] for own in ("", *args.changes)}
        for change, own in jobs.items():
            gaps, seconds = zip(*(job.result() for job in own), strict=True)
            usual = usual or list(seconds)
            cells = (f"{gap:.2%} |" for gap in gaps)
            print(f"| {change or 'None'} |", *cells, f"{sum(seconds) / sum(usual):.2f} |", flush=True)
