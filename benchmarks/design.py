"""Network design: `auto` beside a plain model in HiGHS or SCIP, and beside xlplan's named methods.

python benchmarks/design.py FOLDER... [--rows NAME...] [--beside RIVAL...] [--seed N] [--chart gaps.xlsx]

The folders hold the named cases; one that is not found is left out. The kinds of `kinds.py` are generated.
xlplan's time is its whole process with reports.
The plain model has one big-M for each load, taken from the data, and each delivery tied to its platform being open.
It is read from an MPS file and solved with the solver's defaults; writing that file is not timed.
"""

from __future__ import annotations

import argparse
import contextlib
import csv
import gc
import importlib.util
import json
import math
import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import psutil
from kinds import HELD_OUT, TUNED, generated

from xlplan.search.events import unheard

ROWS = {  # the time limit, and the gap to prove
    "capa": (60, 0.0),
    "depot-choice": (60, 0.01),
    "one-source-company": (120, 0.02),
    "dairy-large": (120, 0.02),
    "beverage-company": (60, 0.005),
    "3lspd-N50T15-capacitated": (60, 0.0),
    "fctp-15x15": (60, 0.0),
    "factory-large": (120, 0.02),
    "weekly-lines": (60, 0.005),
    "inbound-discounts": (60, 0.005),
    "three-tiers": (60, 0.005),
    "canad-37": (60, 0.005),
    "i300-1": (60, 0.005),
    "two-stage-4": (60, 0.0001),
    "mlclsp-c": (120, 0.005),
    **dict.fromkeys(TUNED | HELD_OUT, (30, 0.005)),
}
SMALL, SEEDS, GRACE = "small", 20, 15
REPLAN, ORDERS = "replan", "orders"  # these print tables of their own
MOMENTS = 10, 20, 40  # seconds at which the gap is shown
STARTED = time.time()
Trace = list[tuple[float, float | None, float | None]]  # seconds, cost and bound
Change = Callable[[list[dict[str, Any]]], list[dict[str, Any]]]
Note = Callable[[Any, Any], None]


def by_xlplan(method: str, case: Path, limit: float, gap: float, note: Note) -> None:
    from xlplan.bulk import in_bulk
    from xlplan.files.file_book import FileBook
    from xlplan.jobs import Request
    from xlplan.jobs.actions import ACTIONS
    from xlplan.progress import Monitor

    request = Request(method, limit, gap, monitor=Monitor(lambda progress: note(progress.best_cost, progress.bound)))
    request.started = STARTED
    with tempfile.TemporaryDirectory() as folder, in_bulk():  # as the command does
        result = FileBook(case).run(ACTIONS["plan"], request, Path(folder, "plan.xlsx"))
        gc.freeze()
    note(result.total_cost, result.lower_bound)


def by_highs(model: Path, limit: float, gap: float, note: Note) -> None:
    import highspy

    highs = highspy.Highs()
    for name, value in (("log_to_console", False), ("time_limit", float(limit)), ("mip_rel_gap", gap)):
        highs.setOptionValue(name, value)
    highs.readModel(str(model))
    highs.cbMipInterrupt += lambda event: note(event.data_out.mip_primal_bound, event.data_out.mip_dual_bound)
    highs.run()
    note(highs.getInfo().objective_function_value, highs.getInfo().mip_dual_bound)


def by_scip(model: Path, limit: float, gap: float, note: Note) -> None:
    import pyscipopt

    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(model))
    scip.setParams({"limits/time": limit, "limits/gap": gap})

    def heard(*_: object) -> None:
        note(scip.getPrimalbound() if scip.getNSols() else None, scip.getDualbound())

    events = pyscipopt.SCIP_EVENTTYPE
    scip.attachEventHandlerCallback(heard, [events.BESTSOLFOUND, events.NODESOLVED])
    scip.optimize()
    heard()


METHODS = {method: partial(by_xlplan, method) for method in ("auto", "exact", "decompose", "construct", "rolling")}
SOLVERS = METHODS | {"HiGHS": by_highs, "SCIP": by_scip}


def traced(solver: str, path: Path, limit: float, gap: float) -> tuple[Trace, float]:
    """In a process of its own, which is ended if it overruns. Also the most memory that it and its children held."""
    began, peak = time.time(), 0
    with tempfile.TemporaryFile("w+") as log:
        command = [sys.executable, __file__, "--one", solver, str(path), str(limit), str(gap)]
        process = psutil.Popen(command, stdout=log)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(True))))
                if time.time() > began + limit + GRACE:
                    process.kill()
            time.sleep(0.1)
        log.seek(0)
        trace = [json.loads(line) for line in log if line.startswith("[") and line.endswith("\n")]
    last = trace[-1][1:] if trace else (None, None)
    return [*((moment - began, cost, bound) for moment, cost, bound in trace), (time.time() - began, *last)], peak / 1e9


def one(solver: str, path: str, limit: str, gap: str) -> None:
    last: list[Any] = []

    def note(*figures: float | None) -> None:
        known = [None if figure is None or not 0 < figure < 1e19 else figure for figure in figures]
        if known != last and any(known):
            last[:] = known
            print(json.dumps([time.time(), *known]), flush=True)

    SOLVERS[solver](Path(path), float(limit), float(gap), note)


def network_of(case: Path) -> Any:
    from xlplan.data.parse import parse
    from xlplan.files.file_book import FileBook
    from xlplan.jobs.checking.validation import check_case

    return check_case(parse(FileBook(case).source, "plan"), "plan")[1]


def plain_model(case: Path, path: Path) -> Path:
    from xlplan.network.model import state_model
    from xlplan.network.model.names import write_model

    write_model(state_model(network_of(case), formulation="standard", flow_bounds=False), path)
    return path


def rewritten(case: Path, folder: Path, **changes: Change) -> Path:
    """A copy of a CSV folder in which each named file's rows go through a function."""
    shutil.copytree(case, folder, copy_function=shutil.copyfile)
    folder.chmod(0o755)
    for name, change in changes.items():
        with (folder / f"{name}.csv").open(encoding="utf-8") as file:
            rows = change(list(csv.DictReader(file)))
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)
    return folder


def with_one_source(company: Path, folder: Path) -> Path:
    """Without order types, and with one source for each national customer."""

    def untyped(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
        keys, totals = ("customer", "product", "period", "palletization"), defaultdict(float)
        for row in rows:
            totals[tuple(row[key] for key in keys)] += float(row["quantity"])
        return [dict(zip(keys, key, strict=True), quantity=round(total, 4)) for key, total in totals.items()]

    def single(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
        return [row | {"single_source": "no" if row["market"] == "export" else "yes"} for row in rows]

    return rewritten(company, folder, demand=untyped, customers=single)


def shaken(case: Path, folder: Path, seed: int) -> Path:
    """A sister case: each demand and each fixed cost is scaled at random."""
    rng = random.Random(seed)

    def scaled(low: float, high: float, wanted: Callable[[str], bool]) -> Change:
        def cell(name: str, text: str) -> Any:
            if not (text and wanted(name)):
                return text
            return round(float(text) * rng.uniform(low, high), None if float(text).is_integer() else 2)

        return lambda rows: [{name: cell(name, text) for name, text in row.items()} for row in rows]

    changes = {"demand": scaled(0.8, 1.1, lambda name: name == "quantity" or name.isdigit())}
    for sheet in ("levels", "platforms", "arcs"):
        if (case / f"{sheet}.csv").exists():
            changes[sheet] = scaled(0.8, 1.2, lambda name: name == "fixed_cost")
    return rewritten(case, folder, **changes)


def small_cases(bases: list[Path], scratch: Path, solvers: list[str], limit: float) -> None:
    """Each seed scales the demand of one of the mixed cases at random. Start-up is left out on both sides."""
    import highspy  # noqa: F401

    from xlplan.jobs import usable_cores
    from xlplan.methods.choice import PlanTask

    seconds = dict.fromkeys(solvers, 0.0)
    for seed in range(SEEDS):
        rng, folder = random.Random(seed), scratch / f"small-{seed}"

        def resized(rows: list[dict[str, Any]], rng: random.Random = rng) -> list[dict[str, Any]]:
            return [row | {"quantity": round(float(row["quantity"]) * rng.uniform(0.7, 1.2))} for row in rows]

        network = network_of(case := rewritten(bases[seed % len(bases)], folder, demand=resized))
        model = plain_model(case, folder / "model.mps")
        for solver in solvers:
            began = time.time()
            if solver in METHODS:
                PlanTask(network, "HiGHS", 0, began + limit, solver, cores=usable_cores()).solve(unheard)
            else:
                SOLVERS[solver](model, limit, 0.0, lambda *_: None)
            seconds[solver] += time.time() - began
    for solver, total in seconds.items():
        print(f"| {SEEDS} small mixed cases | {solver} |{' |' * (3 + len(MOMENTS))} {total:.0f} s | | |", flush=True)


def gap_of(cost: float | None, bound: float | None) -> float | None:
    return None if cost is None or bound is None else max(0.0, 1 - bound / cost)


def when(trace: Trace, gap: float) -> float:
    """The first moment with a gap as small, to the solvers' tolerance."""
    gaps = ((moment, gap_of(cost, bound)) for moment, cost, bound in trace)
    return min((moment for moment, own in gaps if own is not None and own <= gap + 1e-6), default=math.inf)


def lag(trace: Trace, auto: Trace, case: Path) -> str:
    """The time that `auto` takes to this run's last gap, against its own. If need be, it runs again, twice as long."""
    if trace is auto or (gap := gap_of(*trace[-1][1:])) is None:
        return ""
    if when(auto, gap) == math.inf:
        auto, _ = traced("auto", case, 2 * trace[-1][0], gap)
    return f"{when(auto, gap) / when(trace, gap):.2f}".replace("inf", "never")


def row(trace: Trace, lag: str, memory: float) -> str:
    (seconds, cost, bound), first = trace[-1], min((moment for moment, cost, _ in trace if cost), default=math.inf)
    figures = [next((own for at, *own in reversed(trace) if at <= moment), (None, None)) for moment in MOMENTS]
    *before, last = (gap_of(*own) for own in (*figures, (cost, bound)))
    cells = [f"{first:.0f} s", f"{cost:,.0f}"] if cost else ["none", ""]
    cells += ["" if gap is None else f"{gap:.2%}" for gap in (*before, last)]
    return " | ".join([*cells, f"{seconds:.0f} s", lag, f"{memory:.1f} GB"])


def draw(path: Path, traces: dict[str, dict[str, Trace]]) -> None:
    import xlsxwriter

    with xlsxwriter.Workbook(path) as book:
        for name, by_solver in traces.items():
            sheet, chart = book.add_worksheet(name[:31]), book.add_chart({"type": "scatter", "subtype": "straight"})
            for column, (solver, trace) in zip(range(0, 99, 2), by_solver.items(), strict=False):
                points = [(t, max(gap, 1e-5)) for t, *figures in trace if (gap := gap_of(*figures)) is not None]
                for line, point in enumerate([(f"{solver}: seconds", "gap"), *points]):
                    sheet.write_row(line, column, point)
                x, y = ([sheet.name, 1, at, len(points), at] for at in (column, column + 1))
                chart.add_series({"name": solver if points else f"{solver}: none", "categories": x, "values": y})
            chart.set_title({"name": name})
            chart.set_x_axis({"name": "Seconds", "label_position": "low"})
            chart.set_y_axis({"name": "Proven gap", "log_base": 10, "num_format": "0.00%"})
            sheet.insert_chart("L2", chart)


def main() -> None:
    if sys.argv[1:2] == ["--one"]:
        one(*sys.argv[2:])
        return
    installed = [name for name in SOLVERS if name != "SCIP" or importlib.util.find_spec("pyscipopt")]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--rows", nargs="+", choices=(rows := [SMALL, *ROWS, REPLAN, ORDERS]), default=rows)
    parser.add_argument("--beside", nargs="*", choices=installed[1:], default=["HiGHS"])
    parser.add_argument("--seed", type=int, help="for the generated kinds; each other case gets a sister")
    parser.add_argument("--chart", type=Path, help="a workbook that draws the gap against time")
    args = parser.parse_args()
    cases, solvers = {case.name: case for folder in args.folders for case in folder.iterdir()}, ["auto", *args.beside]
    traces: dict[str, dict[str, Trace]] = defaultdict(dict)
    gaps = "".join(f"Gap at {moment} s | " for moment in MOMENTS)
    print(f"| Case | Solver | First plan | Cost | {gaps}Last gap | Time | auto's time to that gap ÷ its own | Memory |")
    print("|---|---|" + "---:|" * (6 + len(MOMENTS)))
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        if SMALL in args.rows and (bases := sorted(c for name, c in cases.items() if name.startswith("mixed-tariffs"))):
            small_cases(bases, scratch, solvers, 60)
        if "beverage-company" in cases and "one-source-company" in args.rows:
            cases["one-source-company"] = with_one_source(cases["beverage-company"], scratch / "company")
        for name in (name for name in args.rows if name in cases | TUNED | HELD_OUT):
            if name in TUNED | HELD_OUT:
                cases[name] = generated(name, scratch, args.seed or 0)
            elif args.seed is not None:
                cases[name] = shaken(cases[name], scratch / name, args.seed)
            model = plain_model(cases[name], scratch / "model.mps") if set(solvers) - set(METHODS) else scratch
            for solver in solvers:
                trace, memory = traced(solver, cases[name] if solver in METHODS else model, *ROWS[name])
                traces[name][solver] = trace
                behind = lag(trace, traces[name]["auto"], cases[name])
                print(f"| {name} | {solver} | {row(trace, behind, memory)} |", flush=True)
    others = {ORDERS: ["history.py", "--parts", "split"]}
    if "beverage-company" in cases:
        others[REPLAN] = ["replanning.py", str(cases["beverage-company"]), "--parts", "edit"]
    for script, *options in (others[name] for name in args.rows if name in others):
        print(flush=True)
        subprocess.run([sys.executable, Path(__file__).with_name(script), *options], check=True)
    if args.chart:
        draw(args.chart, traces)


if __name__ == "__main__":
    main()
