"""Small cases written as text, and quick ways to check and solve them."""

import atexit
import csv
import io
import os
import shutil
import tempfile
from pathlib import Path

import pytest
import xlsxwriter

from xlplan.checks.advice import explain
from xlplan.data.cells import Grid
from xlplan.data.parse import parse
from xlplan.data.schema import sheet_called
from xlplan.data.source import Source
from xlplan.jobs.checking.validation import check_case
from xlplan.methods import exact
from xlplan.methods.choice import PlanTask
from xlplan.methods.verdict import judge
from xlplan.network.diagnosis import Diagnosis
from xlplan.search.attempt import Attempt
from xlplan.search.clock import Clock
from xlplan.search.diving.dive import solve_root
from xlplan.search.relaxation.bound import converging, cutting
from xlplan.starters import catalogue

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
_COPIES = Path(tempfile.mkdtemp(prefix="xlplan-tests-"))
atexit.register(shutil.rmtree, _COPIES, ignore_errors=True)


def _copied(folder, patterns):
    """Only these files, since a run finds the histories and results that a user's runs have left beside its case."""
    for file in (file for pattern in patterns for file in (ROOT / folder).glob(pattern)):
        (copy := _COPIES / file.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, copy)
    return _COPIES / folder


_CASES = """beverage-regional beverage-small dairy-1 dairy-2 dairy-3 dairy-impossible demand-band factory-1
    factory-2 fresh-1 fresh-2 four-factories four-factories-dear-shortage investment
    groupage mixed-tariffs-1 mixed-tariffs-2 ten-stores terminal-week two-stores"""
CASES = _copied("tests/cases", [f"{name}/*.csv" for name in _CASES.split()])
RELEASED = _copied("tests/released", ["*.xlsx", "*.history/*"])
WORKBOOKS = _copied("workbooks", [f"{name}.xlsx" for name in catalogue.EXAMPLES])
BLANKS = _copied("templates", [f"{name}.xlsx" for name in catalogue.TEMPLATES])

# One plant that makes anything for nothing, and one customer who wants 10.
BASE = {
    "platforms": "platform,kind; P,production",
    "customers": "customer; C",
    "arcs": "from,to,unit_cost; P,C,1",
    "production": "platform,mode; P,up_to",
    "demand": "customer,quantity; C,10",
}


def draws(full):
    """How many random cases a test draws: a third, or all of them with XLPLAN_SLOW=1, as in CI."""
    return full if os.environ.get("XLPLAN_SLOW") else -(-full // 3)


def shared(path):
    if not (SHARED / path).exists():
        pytest.skip(f"needs ../shared/{path}")
    return SHARED / path


def rows_of(table):
    """A table is a list of rows, or text with `;` between rows and `,` between cells."""
    if not isinstance(table, str):
        return [list(row) for row in table]
    return [[_typed(cell.strip()) for cell in line.split(",")] for line in table.split(";")]


def _typed(cell):
    try:
        return cell if cell.startswith("0") and cell[1:2].isdigit() else float(cell)
    except ValueError:
        return cell


def sheets(**tables):
    """The base case with these tables in place of its own; None removes one."""
    merged = {name: table for name, table in (BASE | tables).items() if table is not None}
    return {(spec.name if (spec := sheet_called(name)) else name): rows_of(table) for name, table in merged.items()}


def source_of(book):
    return Source("case.xlsx", [Grid(name, rows) for name, rows in book.items()], list(book))


def findings_of(book, job=""):
    case = parse(source_of(book), job)
    return check_case(case, case.job)[0]


def errors_of(book):
    return [found for found in findings_of(book) if found.severity == "error"]


class Solved:
    """Solves in this process, which is quicker than a real run. `checked=False` goes on despite errors."""

    def __init__(self, book, checked=True, solver="HiGHS"):
        self.case = parse(source_of(book), "plan")
        findings, self.network = check_case(self.case, "plan")
        self.errors = [found for found in findings if found.severity == "error"]
        assert not (checked and self.errors), self.errors
        task, self.attempt = PlanTask(self.network, solver, 0, None), Attempt()
        exact.solve(task, self.attempt.hear)
        verdict = judge(task, self.attempt)
        assert verdict.status in ("optimal", "infeasible"), verdict
        self.status, self.ledger = verdict.status, verdict.ledger
        self.total = self.ledger and self.ledger.total
        self.costs = self.ledger and self.ledger.costs

    def advice(self):
        return explain(self.case, self.network, self.attempt.last(Diagnosis))


def solve(**tables):
    return Solved(sheets(**tables))


def edited(book, edits):
    book = {name: [list(row) for row in rows] for name, rows in book.items()}
    for edit in edits:
        rows = book[edit.sheet]
        rows += [[] for _ in range(edit.row + 1 - len(rows))]
        rows[edit.row] += [None] * (edit.column + 1 - len(rows[edit.row]))
        rows[edit.row][edit.column] = edit.new
    return book


def read_case(folder):
    """A CSV folder as sheets, with numbers typed as Excel would hold them."""
    return {
        sheet_called(path.stem).name: [
            list(map(_typed, row)) for row in csv.reader(io.StringIO(path.read_text("utf-8")))
        ]
        for path in sorted(Path(folder).glob("*.csv"))
    }


def write_xlsx(path, book, finish=None):
    """`finish` is given the XlsxWriter workbook, to add what plain cells cannot say."""
    options = {"strings_to_formulas": False, "strings_to_urls": False, "default_date_format": "yyyy-mm-dd"}
    with xlsxwriter.Workbook(path, options) as workbook:
        for name, rows in book.items():
            sheet = workbook.add_worksheet(name)
            for line, row in enumerate(rows):
                sheet.write_row(line, 0, row)
        if finish:
            finish(workbook)
    return path


def write_csvs(folder, book, encoding="utf-8", separator=",", decimal="."):
    folder.mkdir(exist_ok=True)
    for name, rows in book.items():
        with (folder / f"{name.lower().replace(' ', '_')}.csv").open("w", encoding=encoding, newline="") as file:
            text = [[f"{c:.12g}".replace(".", decimal) if isinstance(c, float) else c for c in row] for row in rows]
            csv.writer(file, delimiter=separator).writerows(text)
    return folder


def bound_with_cuts(matrix):
    """The first-order bound once the cuts are in, in the matrix's money."""
    pdhg, clock = solve_root(matrix, Clock()), Clock()
    cutting(pdhg, clock)
    return max(converging(pdhg, clock, (3e-4, 40)))
