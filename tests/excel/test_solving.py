"""A solve goes on while the analyst does other things."""

import os
import subprocess
import sys
import threading

import openpyxl
import pytest

from tests.excel.conftest import both_systems, with_gap
from tests.excel.object_model import PivotCache
from tests.support import write_xlsx
from xlplan.excel import connection, locks
from xlplan.jobs import plan as planning


@pytest.fixture
def meanwhile(excel, monkeypatch):
    """Holds the next solve up until the analyst has done something."""

    def arrange(act):
        done, plan = threading.Event(), planning.plan

        def slow_plan(source, request):
            monkeypatch.setattr(planning, "plan", plan)
            assert done.wait(60)
            return plan(source, request)

        def act_and_go_on():
            try:
                act()
            finally:
                done.set()

        monkeypatch.setattr(planning, "plan", slow_plan)
        excel.when_status("Starting", act_and_go_on)

    return arrange


def saved_result(excel, told):
    (path,) = excel.places.results.iterdir()
    assert f"The result is saved as {path}" in told
    return openpyxl.load_workbook(path)


def test_stop_keeps_the_best_plan_of_a_long_search(excel, tmp_path, monkeypatch):
    monkeypatch.setattr("xlplan.excel.work._PROGRESS_SECONDS", 0.02)
    book = excel.open(write_xlsx(tmp_path / "case.xlsx", with_gap("beverage-small", 0)))
    excel.when_status("best cost", lambda: excel.click("Stop"))
    assert "Feasible plan, not proven cheapest" in excel.click("Plan")
    assert "stopped by hand" in book["Summary!A4"] and book["Summary!B7"] > 0
    assert excel.settings()["StatusBar"] is False


@both_systems
def test_the_reports_go_to_their_workbook_though_it_is_renamed_and_another_is_active(excel, case, meanwhile):
    book, others = case(), []

    def act():
        book.model.name = "a=b $(x).xlsx"
        others.append(case())

    meanwhile(act)
    assert excel.click("Plan") == "case.xlsx: Optimal plan: total cost 10.00."
    assert book["Summary!B7"] == 10 and "Summary" not in others[0].names
    assert excel.active.model is others[0].model


@both_systems
def test_a_workbook_closed_and_opened_again_is_left_alone_and_the_result_saved(excel, case, meanwhile):
    book = case()
    meanwhile(lambda: (book.close(), case(demand="customer,quantity; C,99")))
    told = excel.click("Plan")
    assert "The workbook was closed." in told and "Summary" not in excel.active.names
    saved = saved_result(excel, told)
    assert (saved["Summary"]["B7"].value, saved["Demand"]["B2"].value) == (10, 10)


@both_systems
def test_when_excel_has_quit_the_analyst_is_still_told(excel, case, meanwhile, monkeypatch):
    case()
    excel.click("Plan")
    told = []
    monkeypatch.setattr("xlplan.excel.messages.tell_without_excel", told.append)
    meanwhile(excel.quit)
    excel.click("Plan")
    assert saved_result(excel, told[0])["Runs"].max_row == 3


@both_systems
def test_a_busy_excel_is_waited_for(excel, case, meanwhile):
    book = case()
    excel.busy_calls = 100
    meanwhile(lambda: setattr(excel, "busy_calls", 300))
    assert "Optimal plan" in excel.click("Plan")
    assert book["Summary!B7"] == 10 and excel.busy_calls < 0


@both_systems
def test_excel_may_turn_busy_at_any_call(excel, case, monkeypatch):
    book = case()
    excel.click("Check")
    expected, total = book.rows("Findings"), len(excel.calls)
    for moment in range(0, total, max(1, total // 12)):
        rejections = iter([False] * moment + [True] * 7)
        monkeypatch.setattr(excel, "is_busy", lambda left=rejections: next(left, False))
        assert excel.click("Check") == "The data has no errors."
        assert book.rows("Findings") == expected


def test_an_excel_that_stays_busy_does_not_lose_the_result(excel, case, meanwhile, monkeypatch):
    case()
    told = []
    monkeypatch.setattr("xlplan.excel.messages.tell_without_excel", told.append)
    monkeypatch.setattr(connection, "PATIENCE", 0.05)
    meanwhile(lambda: setattr(excel, "busy_calls", 10**9))
    excel.click("Plan")
    assert "Excel did not answer" in told[0] and saved_result(excel, told[0])["Summary"]["B7"].value == 10


def test_changed_inputs_are_pointed_out(excel, case, meanwhile):
    book = case()
    meanwhile(lambda: book.__setitem__("Demand!B2", 11))
    assert "The inputs changed during the solve" in excel.click("Plan")
    assert (book["Summary!B7"], book["Demand!B2"]) == (10, 11)


@pytest.mark.parametrize("obstacle", ["pivot table", "not xlplan's"])
def test_the_analysts_work_in_the_way_is_kept_and_so_is_the_result(excel, case, meanwhile, obstacle):
    book = case()
    if obstacle == "pivot table":
        excel.click("Plan")
        book.sheet("Flows").pivots = [PivotCache("Demand!R1C1:R2C2")]
    else:
        meanwhile(lambda: book.add_sheet("Flows"))
    book["Demand!B2"] = 20
    told = excel.click("Plan")
    assert obstacle in told and saved_result(excel, told)["Summary"]["B7"].value == 20
    assert "Summary" not in book.names or book["Summary!B7"] == 10


def test_one_workbook_has_one_solve_but_another_may_have_its_own(excel, case, meanwhile):
    case()
    told = []

    def act():
        told.append(excel.click("Plan"))
        case("other.xlsx")
        told.append(excel.click("Check"))

    meanwhile(act)
    assert "Optimal plan" in excel.click("Plan")
    assert told == ["This workbook is already being solved. Wait for it, or click Stop.", "The data has no errors."]


def test_stop_prefers_the_active_workbooks_solve(excel, case):
    excel.places.prepare()
    case()
    excel.press("Plan")
    mine, other = (locks.Lock(excel.places.runs, ticket, "solve") for ticket in (excel.commands[0][-1], "other"))
    with other.hold():
        with mine.hold():
            excel.click("Stop")
            assert (mine.stop_asked(), other.stop_asked()) == (True, False)
        excel.click("Stop")
        assert other.stop_asked()
    with mine.hold():
        assert not mine.stop_asked()


def test_a_crashed_solve_leaves_no_lock(tmp_path):
    hold = "import sys, pathlib, xlplan.excel.locks as l\nwith l.Lock(pathlib.Path(sys.argv[1]), 't', 'solve').hold():"
    command = [sys.executable, "-c", f"{hold}\n print(flush=True); input()", tmp_path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        assert list(locks.solves(tmp_path)) == ["t"]
        process.kill()
    assert not locks.solves(tmp_path)


def test_only_old_leftovers_are_swept(tmp_path):
    (folder := tmp_path / "runs").mkdir()
    for name in ("old", "new"):
        (folder / name).touch()
    os.utime(folder / "old", (0, 0))
    locks.sweep(folder)
    assert [path.name for path in folder.iterdir()] == ["new"]
