"""The command line: from arguments to a job, and printing what it found."""

from __future__ import annotations

import argparse
import gc
import json
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from .. import streams
from ..books.paths import typed
from ..books.save import check_name
from ..bulk import in_bulk
from ..data.schema import SETTINGS
from ..errors import XlplanError
from ..files.convert import OF_A_SCENARIO
from ..jobs.actions import ACTIONS
from ..jobs.verdicts import DONE, INTERRUPTED, NOT_DONE, WRONG_USE, describe, exit_code, printable
from ..progress import Monitor
from . import online
from .arguments import build_parser
from .progress_lines import ProgressBar, ProgressLine

if TYPE_CHECKING:
    from ..batch.entry import Entry
    from ..batch.run import Batch


def main(argv: Sequence[str] | None = None) -> int:
    started = time.time()
    streams.prepare()
    parser = build_parser()
    args = parser.parse_args(argv, argparse.Namespace(started=started, whole_process=argv is None))
    vars(args).update({name: typed(given) for name, given in vars(args).items() if isinstance(given, Path)})
    if not args.command:
        parser.print_help()
        return WRONG_USE
    try:
        commands = {"new": _new, "addin": _addin, "selftest": _selftest, "runs": _runs}
        commands |= {"serve": online.serve, "admin": online.admin, "backup": online.backup}
        code = commands.get(args.command, _run)(args)
        sys.stdout.flush()
        return code
    except OSError as error:
        if streams.reader_left(error):
            return NOT_DONE
        streams.drop_unwritable_output()
        what = error.filename or "A file, or the printed output,"
        print(printable(f"xlplan: {what} could not be read or written ({error.strerror or error})."), file=sys.stderr)
        return WRONG_USE
    except XlplanError as error:
        print(f"xlplan: {printable(str(error))}", file=sys.stderr)
        return WRONG_USE
    except KeyboardInterrupt:
        print("xlplan: interrupted.", file=sys.stderr)
        return INTERRUPTED


def _new(args: argparse.Namespace) -> int:
    from ..starters import create

    check_name(args.path)
    print(printable(f"Saved {create(args.path, args.template, args.example)}"))
    return DONE


def _runs(args: argparse.Namespace) -> int:
    from .runs import runs

    return runs(args)


def _addin(args: argparse.Namespace) -> int:
    from ..excel import install
    from ..excel.places import Places

    places, python = Places.here(), Path(sys.executable)
    if args.task in ("build", "remove"):
        lines = install.build_file(args.output, places, python) if args.task == "build" else install.remove(places)
        print(*lines, sep="\n")
        return DONE
    verdicts = install.install(places, python) if args.task == "install" else install.status(places, python)
    print(*verdicts, sep="\n")
    if not all(verdict.fine for verdict in verdicts):
        return NOT_DONE
    if args.task == "install":
        print("Installed. Start Excel, or restart it, and open the xlplan tab.")
    return DONE


def _selftest(args: argparse.Namespace) -> int:
    from ..excel.places import Places
    from ..excel.selftest import run

    return run(Places.here(), Path(sys.executable), args.output)


def _run(args: argparse.Namespace) -> int:
    command = "fix" if args.fix else args.command
    solves = not args.to and ACTIONS[command].kind == "solve"
    if args.output:
        check_name(args.output)
    if args.jobs is not None and args.jobs < 1:
        raise XlplanError("--jobs must be 1 or more.")
    if args.scenario is not None and args.to and args.to not in OF_A_SCENARIO:
        raise XlplanError("--scenario goes with --to lp or mps, or arcs. A converted case keeps all its scenarios.")
    if solves and ACTIONS[command].uses_solver and args.scheduler is None:
        from ..methods.runner import warm_up

        warm_up()
    from ..batch.cases import Cases, find_cases
    from ..batch.journal import Journals
    from ..batch.order import Order
    from ..batch.single import run_single
    from ..jobs import Request

    request = Request(args.method, args.time_limit, args.gap, args.solver, args.mark, started=args.started)
    request.scenario = args.scenario
    request.options = {column.name: getattr(args, column.name, None) for column in SETTINGS.columns if column.option}
    given = {name: getattr(args, f"asked_{name}") for name in ACTIONS[command].flags}
    request.question = {name: value for name, value in given.items() if value is not None}
    journals, only_prints = Journals(), not (args.to or ACTIONS[command].tag)
    alone = only_prints or ACTIONS[command].hands_over
    cases = Cases(Path(), False, args.cases) if alone else find_cases(args.cases, args.output, journals)
    order = Order(command, args.to, not only_prints and (command != "check" or args.mark), args.in_place)
    order = replace(order, further=tuple(map(typed, args.further)))
    if not order.saves and (args.in_place or (args.output and not cases.many)):
        raise XlplanError("A plain check saves nothing. Add --mark or --fix.")
    if args.html and (cases.many or args.in_place):
        raise XlplanError("--html saves one case's page as a file of its own. Name one case, without --in-place.")
    with ExitStack() as stack:
        scheduler = None
        if args.scheduler is not None:
            from ..batch.scheduler import Scheduler

            request.executor = scheduler = stack.enter_context(Scheduler(args.scheduler))
            request.cores = max(1, scheduler.threads)
        stop = stack.enter_context(_stop_on_ctrl_c(solves or cases.many))
        request.monitor = Monitor(stop_asked=stop.is_set)
        if cases.many:
            from ..batch.run import Batch

            order = replace(order, folder=args.output)
            return _run_batch(Batch(order, cases, request, journals, args.jobs, args.force, scheduler), args.json)
        if args.jobs and not args.to and ACTIONS[command].shares_out:
            request.cores = args.jobs
        line = stack.enter_context(closing(ProgressLine()))
        request.monitor = replace(request.monitor, show=line.show)
        # These keep nearly all that they make, and leave the search to the solver's process.
        with in_bulk() if command in ("plan", "check", "report", "orders", "packs", "demand") else nullcontext():
            result = run_single(order, cases.paths[0], request, args.output, journals, args.html)
            if args.whole_process:
                gc.freeze()  # ending is quicker than freeing a large case object by object
    lines = describe(result, verdict=not (only_prints or args.to))
    print(json.dumps(result.to_dict()) if args.json else printable("\n".join(lines)))
    return exit_code(result)


def _run_batch(batch: Batch, as_json: bool) -> int:
    from ..batch.summary import save_summary, tally

    cases, told = batch.cases, 0
    ended: dict[Path, Entry] = {}
    bar = ProgressBar(len(cases.paths))
    for news in batch.run(bar.hear):
        if news:
            case, entry = news
            ended[case] = entry
            bar.count(case, entry.code != DONE, entry.lines[0] if entry.code == WRONG_USE else "")
        # In the order given, whatever the order of ending.
        while not as_json and told < len(cases.paths) and (ready := ended.get(cases.paths[told])):
            bar.close()
            print(printable("\n".join(ready.told(cases.paths[told]))), flush=True)
            told += 1
        bar.draw()
    bar.close()
    entries = {case: ended[case] for case in cases.paths}
    if as_json:
        print(json.dumps([{"case": str(case), **e.summary, "skipped": e.skipped} for case, e in entries.items()]))
    ending = [tally(cases, entries)]
    if any(case not in cases.missing and os.path.lexists(case) for case in entries):  # not for a slip of the keys
        saved, message = save_summary(batch.order, cases, entries)
        ending.append(message or f"Saved {saved}")
    print(printable("\n".join(ending)), file=sys.stderr if as_json else sys.stdout)
    return max(entry.code for entry in entries.values())


@contextmanager
def _stop_on_ctrl_c(stoppable: bool) -> Iterator[threading.Event]:
    """The first Ctrl-C ends the search and keeps the best plan. A second one gives up at once."""
    stop = threading.Event()
    if not stoppable or threading.current_thread() is not threading.main_thread():
        yield stop
        return

    def ask(*_: object) -> None:
        stop.set()
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        print("\nStopping; the best plan so far is kept. Ctrl-C again gives it up.", file=sys.stderr)

    before = signal.signal(signal.SIGINT, ask)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, before)
