"""Excel fails, refuses or answers late. The workbook is then as it was, or the analyst is told what state it is in."""

import itertools
import re
from collections import Counter

import openpyxl
import pytest

from tests.demand.cases import BREWERY
from tests.excel.conftest import MISSPELT, both_systems
from tests.excel.object_model import charts, failing
from tests.excel.test_live_book import live
from tests.support import write_xlsx
from xlplan.data.cells import Edit, Rename
from xlplan.data.source import OWNER, Changes
from xlplan.excel.connection import Connection, ExcelFailure

SPLIT = "Demand by Order Type"


def report(workbook, sheet, figure):
    sheet.write_number(0, 0, figure)
    workbook.define_name(f"{sheet.name}!{OWNER}", f'="{sheet.name}"')
    if sheet.name == "Summary":
        chart = workbook.add_chart({"type": "bar"})
        chart.add_series({"values": "=Summary!$A$1:$A$1"})
        sheet.insert_chart("C1", chart)


def reports(path, names, figure, **tables):
    def finish(workbook):
        for name in names:
            report(workbook, workbook.add_worksheet(name), figure)

    return write_xlsx(path, tables, finish)


def state(book):
    def drawn(sheet):
        return [source.text(book.model) for chart in charts(sheet) for series in chart.sources for source in series]

    return {name: (book.rows(name), drawn(book.sheet(name))) for name in book.names}


def test_a_failure_at_any_step_changes_nothing_or_is_accounted_for(excel, tmp_path):
    tables = {"Arcs": [["a", "b"], ["c", "d"]], "Demand": [["forecast"]]}
    path = reports(tmp_path / "case.xlsx", ["Summary", "Flows", "Gone"], 1, **tables)
    changes = Changes(
        [Edit("Arcs", 0, 0, "a", "A"), Edit("Arcs", 1, 0, "c", "C"), Edit("Arcs", 0, 1, "b", "B")],
        [Rename("Demand", "Kept")],
        {"Arcs": {"error": [(1, 1)]}},
        reports(tmp_path / "new.xlsx", ["Summary", "Demand", "Flows", "Fresh"], 2).read_bytes(),
        ["Gone"],
        frozenset({"Demand"}),
    )
    book, steps = excel.open(path), []
    before, names = state(book), book.names
    with failing(steps.append):
        live(excel).apply(changes)
    after, settings = state(book), excel.settings()
    assert after["Summary"] == ([[2]], ["Summary!$A$1:$A$1"]) and after["Kept"] == before["Demand"]
    assert {"Worksheet.Copy", "Range.Value2", "Range.Clear", "Chart.Location", "Worksheet.Delete"} <= set(steps)
    last_draft = max(at for at, step in enumerate(steps) if step == "Worksheet.Copy")

    for moment, step in enumerate(steps):
        book.close()
        book, told = excel.open(path), ""
        target, counter = live(excel), itertools.count()
        try:
            with failing(lambda _, counter=counter, moment=moment: next(counter) == moment):
                target.apply(changes)
        except ExcelFailure as failure:
            told = "\n".join(failure.account(tmp_path))
        now = state(book)
        assert (excel.settings(), excel.books) == (settings, [book.model]), step
        assert "Demand" in now and before["Demand"] in now.values() and not [n for n in now if "Draft" in n], step
        if not told:  # a step that is not worth failing for
            assert now == after, step
        elif moment <= last_draft:
            assert (told, now, book.names, book.marks()) == ("Nothing was changed.", before, names, {}), step
        else:
            named = re.search(r"or missing: (.*)\.", told)[1].split(", ")
            assert {name for name in {*now, *after} - {"Arcs", "Kept"} if now.get(name) != after.get(name)} <= {*named}
            for cell, old in {"Arcs!A1": "a", "Arcs!A2": "c", "Arcs!B1": "b"}.items():
                line = f'{cell}: "{old}" -> "{old.upper()}"'
                assert f"{line} (perhaps made)" in told or (line in told) == (book[cell] != old), step
            assert ('"Demand" -> "Kept"' in told) == ("Kept" in now), step
            assert "colours are out of date" in told or book.marks(), step


def test_a_click_that_fails_after_its_fixes_lists_them(excel, case):
    book = case(**MISSPELT)
    excel.click("Check")
    with failing(lambda step: step == "Range.Clear"):
        told = excel.click("Apply Fixes", faulty=True)
    assert 'Findings, Inputs Read.\nEdits made:\nArcs!B2: "Lisbno" -> "Lisbon"\nExcel reported: Not enough' in told
    assert book["Arcs!B2"] == "Lisbon"


@pytest.mark.parametrize("step", ["Workbooks.Add", "Worksheet.Name"])
def test_a_long_list_of_edits_is_saved_when_excel_fails(excel, case, step):
    names = [f"Lisbon {number}" for number in range(1, 31)]
    book = case(
        customers=[["customer"], *([name] for name in names)],
        arcs=[["from", "to", "unit_cost"], *(["P", name.replace("on", "no"), 1] for name in names)],
        demand=[["customer", "quantity"], *([name, 1] for name in names)],
    )
    edited = []

    def fails(met):
        edited.append(met == "Range.Value2")
        return any(edited) and met == step

    with failing(fails):
        told = excel.click("Apply Fixes", faulty=True)
    (path,) = excel.places.results.iterdir()
    assert f"saved as {path}" in told
    listed = openpyxl.load_workbook(path).active.iter_rows(min_row=5, values_only=True)
    assert [row[2] for row in listed] == [row[1] for row in book.rows("Arcs")[1:]] == names


def test_a_draft_that_cannot_be_deleted_is_named(excel, case):
    case()
    excel.click("Check")
    with failing(lambda step: step == "Worksheet.Delete"):
        assert "Delete the leftover sheet xlplanDraft1." in excel.click("Check", faulty=True)


@pytest.mark.parametrize(("button", "tables"), [(SPLIT, BREWERY), ("Apply Fixes", MISSPELT), ("Plan", {})])
def test_compatibility_mode_is_refused_before_any_change(excel, case, button, tables):
    book = case(**tables)
    book.model.from_xls, before = True, state(book)
    told = excel.click(button)
    assert "Save it as .xlsx" in told and ("The result is saved as" in told) == (button == "Plan")
    assert (state(book), book.marks()) == (before, {})


@both_systems
def test_a_request_whose_answer_is_lost_is_carried_out_once(excel, case):
    book, sent = case(**BREWERY), Counter()
    forecast = book.rows("Demand")

    def first_time(*request):
        sent[request] += 1
        return request[0] in ("apply", "open", "say", "finish") and sent[request] == 1

    excel.loses_answer = first_time
    assert excel.click(SPLIT).count("Classified 3 orders") == 1
    assert book.rows("Before Split") == forecast and [row[6] for row in book.rows("Demand")[1:]] == [60, 30, 10]
    excel.click("Two stores")
    assert len(excel.books) == 2
    assert {request[0] for request, times in sent.items() if times > 1} >= {"apply", "open", "say", "finish"}


def test_a_repeat_that_comes_during_its_request_or_after_the_next_does_nothing(excel, case):
    case()
    excel.click("Check")
    run, requests, answers = excel.run, [], []
    excel.run = lambda *request: (requests.append(request), run(*request))[1]
    with failing(lambda step: answers.append(run(*requests[-1])) if step == "Worksheet.Copy" else None):
        assert excel.click("Check") == "The data has no errors."
    (said,) = (request for request in requests if request[1:2] == ("say",))
    assert answers == ["", ""] and run(*said) == ""  # one for each sheet copied
    assert excel.click("Stop") == "Nothing is being solved."


@pytest.mark.parametrize("system", ["darwin"])
def test_a_long_answer_survives_another_clicks_requests(excel, case):
    book = case()
    for number in range(12):
        book.add_sheet(f"A sheet of the analyst's, {number}")
    mine, other = live(excel), Connection(excel.commands[-1][-1])
    other.greet()

    def interrupt(question, *_):
        if question == "sheets":
            other.ask("name")

    excel.loses_answer = interrupt
    assert mine.read().sheet_names == book.names
