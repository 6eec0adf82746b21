"""Many cases in one command."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import openpyxl
import psutil
import pytest

from tests.batch.support import case, column, endless_case, until
from tests.ooxml_support import assert_valid
from tests.support import sheets, write_csvs, write_xlsx
from xlplan.batch import run as running
from xlplan.batch.cases import find_cases
from xlplan.batch.entry import Entry
from xlplan.batch.journal import NAME, Journals
from xlplan.batch.order import Order
from xlplan.cli import main
from xlplan.jobs import Request
from xlplan.result import Result

posix = pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")


def found(*arguments, results=None):
    cases = find_cases(list(map(Path, arguments)), results and Path(results), Journals())
    return [path.as_posix() for path in cases.paths if path not in cases.missing]


def test_folders_and_patterns(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    top = "Plans [2027]"
    for name in ("a.xlsx", "B.XLSX", "csv", "north/c.xlsx", "a.plan.xlsx", "a.plan.earlier.xlsx", "csv/inside.xlsx"):
        case(f"{top}/{name}")
    for name in ("~$a.xlsx", ".hidden/d.xlsx", "xlplan-plan-summary.xlsx", "out/e.xlsx", "north/z.fixed.xlsx"):
        case(f"{top}/{name}")
    Path(top, "demand.csv").write_text("an export")
    if sys.platform != "win32":
        Path(top, "north/loop").symlink_to("..")

    def inside(*arguments, **options):
        return sorted(name.removeprefix(f"{top}/") for name in found(*arguments, **options))

    everything = ["B.XLSX", "a.xlsx", "csv", "north/c.xlsx"]
    assert inside(top, results=f"{top}/out") == everything
    assert inside(top, f"{top}/a.xlsx", f"{top}/*.xlsx") == [*everything, "out/e.xlsx"]
    any_case = ["B.XLSX"] * (sys.platform == "win32")  # there, a pattern ignores the case of letters
    assert inside(f"{top}/[ab].xlsx") == [*any_case, "a.xlsx"]
    assert inside(f"{top}/*/*.fixed.xlsx") == ["north/z.fixed.xlsx"]
    assert inside(*map(str, Path(top).glob("*.xlsx"))) == [*any_case, "a.xlsx"]  # as a shell would match it
    assert found(f"{top}/a.plan.xlsx") == [f"{top}/a.plan.xlsx"]
    assert found(str(tmp_path / "*/**/c.xlsx")) == [(tmp_path / top / "north/c.xlsx").as_posix()]


def test_bad_files_stop_no_other_and_the_summary_has_them_all(run):
    case("in/=good.xlsx", 12)
    write_xlsx("in/typo.xlsx", sheets(demand="customer,quantity; Nobody,1"))
    Path("in/cut.xlsx").write_bytes(Path("in/typo.xlsx").read_bytes()[:900])
    results = run("plan", "in", "none/*.xlsx", "--jobs", "2", code=2)
    assert column(results, "status") == ["optimal", "invalid", "invalid", "invalid"]
    assert_valid(Path("in/xlplan-plan-summary.xlsx"))
    book = openpyxl.load_workbook("in/xlplan-plan-summary.xlsx")
    header, *rows = book["Cases"].iter_rows(min_row=4, values_only=True)
    good, cut, typo, none = (dict(zip(header, row, strict=True)) for row in rows)
    assert (good["Case"], good["Total cost"], good["Result"]) == ("=good.xlsx", 12, "=good.plan.xlsx")
    assert book["Cases"]["A5"].data_type != "f"
    assert "damaged" in cut["Remarks"] and "Demand!A2" in typo["Remarks"] and "No workbook" in none["Remarks"]
    assert [cell.value for cell in book["Costs"][5]] == ["=good.xlsx", 12, 12]
    assert [cell.value for cell in book["Findings"][5]][:3] == ["typo.xlsx", "error", "Demand!A2"]


def test_a_rerun_does_only_what_changed(run):
    for name in "abcd":
        case(f"in/{name}.xlsx")
    first = run("plan", "in")
    saved = Path("in/a.plan.xlsx").read_bytes()
    os.utime("in/a.xlsx", (1, 1))
    assert run("plan", "in") == [result | {"skipped": True} for result in first]

    case("in/b.xlsx", 11)
    Path("in/c.plan.xlsx").unlink()
    book = openpyxl.load_workbook("in/d.plan.xlsx")
    book.create_sheet("Mine")
    book.save("in/d.plan.xlsx")
    with Path("in", NAME).open("ab") as journal:
        journal.write(b'\n{"command": "plan", "ca')  # as if the power had failed
    Path("in").rename("moved")
    again = run("plan", "moved")
    assert (column(again, "skipped"), column(again, "total_cost")) == ([True, False, False, False], [10, 11, 10, 10])
    assert Path(again[0]["output"]).read_bytes() == saved
    assert "Mine" in openpyxl.load_workbook("moved/d.plan.earlier.xlsx").sheetnames
    for flags, skipped in (([], True), (["--jobs", "2"], True), (["--force"], False), (["--gap", "0.1"], False)):
        assert column(run("plan", "moved/[ab].xlsx", *flags), "skipped") == [skipped] * 2
    assert column(run("plan", "moved", "--gap", "0.1"), "skipped") == [True, True, False, False]


def test_a_case_that_lacks_its_solver_is_tried_again(run):
    case("in/a.xlsx", settings="setting,value; solver,nonesuch")
    assert [run("plan", "in", code=1)[0]["skipped"] for _ in range(2)] == [False, False]


def test_nothing_to_do_leaves_nothing_behind(run):
    assert column(run("check", "no/*.xlsx", "absent.xlsx", code=2), "status") == ["invalid"] * 2
    assert "no case here" in run("check", "~$a.xlsx", "xlplan-plan-summary.xlsx", code=2)
    assert not list(Path().iterdir())


def test_in_place_is_skipped_too(run):
    case("a.xlsx"), case("b.xlsx")
    assert [column(run("plan", ".", "--in-place"), "skipped") for _ in range(2)] == [[False] * 2, [True] * 2]
    assert "Summary" in openpyxl.load_workbook("a.xlsx").sheetnames


def test_namesakes_get_results_of_their_own(run):
    for quantity, name in enumerate(("north/a.xlsx", "north/a", "south/A.xlsx", "west/a.xlsx", "east/a.xlsx"), 1):
        case(name, quantity)
    results = [
        *run("plan", "north", "south", "-o", "out"),
        *(run("plan", side, "-o", "out")[0] for side in ("west", "east")),
    ]
    names = ["a (north, csv)", "a (north)", "A (south)", "a", "a (east)"]
    assert column(results, "output") == [f"out/{name}.plan.xlsx" for name in names]
    assert [openpyxl.load_workbook(r["output"])["Summary"]["B7"].value for r in results] == [2, 1, 3, 4, 5]


def test_conversions_are_not_taken_for_cases_until_they_are_worked_in(run):
    case("in/a.xlsx"), case("in/b")
    assert [result["output"] for result in run("convert", "in", "--to", "csv")] == [str(Path("in/a")), None]
    assert column(run("convert", "in", "--to", "csv"), "skipped") == [True, True]
    run("convert", "in", "--to", "xlsx", "-o", "in/books")
    assert found("in") == ["in/a.xlsx", "in/b"]
    assert found("in/books") == ["in/books/a.xlsx", "in/books/b.xlsx"]
    case("in/a", 99)
    assert found("in") == ["in/a", "in/a.xlsx", "in/b"]


def test_check_and_fix(run, capsys):
    typo = sheets(
        customers="customer; Lisbon", arcs="from,to,unit_cost; P,Lisbon,1", demand="customer,quantity; Lisbno,1"
    )
    case("in/good.xlsx"), write_csvs(Path("in/typo"), typo)
    assert column(run("check", "in", code=1), "status") == ["ok", "invalid"]
    assert main(["check", "in"]) == 1
    printed = capsys.readouterr()
    assert "Demand!A2" in printed.out and "Skipped 2" in printed.out and "2/2, 1 failed" in printed.err
    assert column(run("check", "in", "--fix", "-o", "out"), "output") == ["out/good.fixed.xlsx", "out/typo.fixed"]
    assert "*.fixed*" in run("check", "out", code=2)[0]["notes"][0]
    assert column(run("check", "out/*.fixed*"), "status") == ["ok", "ok"]


@pytest.mark.parametrize(
    ("flags", "words"), [(["--jobs", "0"], "--jobs"), (["--gap", "-1"], "gap must be"), (["-o", "x.xlsx"], "a folder")]
)
def test_wrong_usage_is_said_once(flags, words, run):
    assert run("plan", case("a.xlsx"), case("b.xlsx"), *flags, code=2).count(words) == 1


@pytest.mark.parametrize(("jobs", "cores"), [(1, 8), (2, 4), (50, 2)])
def test_the_cores_are_shared_out(jobs, cores, tmp_path, monkeypatch):
    monkeypatch.setattr(running, "attempt_apart", lambda *args: Entry.of(Result("ok", seconds=args[2].cores)))
    cases = find_cases([case(tmp_path / name) for name in "abc"], None, Journals())
    batch = running.Batch(Order("plan"), cases, Request(cores=8), Journals(), jobs)
    assert [news[1].summary["seconds"] for news in batch.run(print) if news] == [cores] * 3


@pytest.fixture
def slow_batch(tmp_path):
    """A case that would solve for hours, then a quick one."""
    cases = [endless_case(tmp_path / "a.xlsx").name, case(tmp_path / "b.xlsx").name]
    command = [sys.executable, "-m", "xlplan", "plan", *cases, "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=tmp_path, text=True, **pipes) as process:
        yield process
        process.kill()


def test_a_killed_process_costs_only_its_own_case(slow_batch):
    def pythons(process):  # Windows also gives each a console's host
        return [child for child in process.children() if "-c" in child.cmdline()]

    parent, solvers = psutil.Process(slow_batch.pid), []
    for _ in range(2):  # it is tried once more
        (worker,) = until(lambda: [child for child in pythons(parent) if pythons(child)])
        solvers += pythons(worker)
        worker.kill()
        worker.wait(60)
    killed, other = json.loads(slow_batch.communicate(timeout=120)[0])
    assert (slow_batch.returncode, killed["status"], other["status"]) == (1, "no_plan", "optimal")
    assert "killed" in killed["notes"][0]
    until(lambda: all(not solver.is_running() or solver.status() == "zombie" for solver in solvers))


@posix
def test_ctrl_c_keeps_the_best_plan_and_leaves_the_case_unfinished(slow_batch, tmp_path):
    assert any("best cost" in line for line in slow_batch.stderr)
    slow_batch.send_signal(signal.SIGINT)
    stopped, other = json.loads(slow_batch.communicate(timeout=120)[0])
    assert (stopped["status"], other["status"]) == ("feasible", "no_plan")
    assert (tmp_path / stopped["output"]).exists() and (tmp_path / "xlplan-plan-summary.xlsx").exists()
    assert Journals()[tmp_path].last("plan", tmp_path / "a.xlsx").given == ""
