"""The steps that need Excel. Each starts from workbooks of its own, so one failure does not cause the next."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from itertools import count, takewhile

from ...data.source import MARK_COLOURS
from .checks import Failure, Step
from .desk import Book, Click, Desk
from .without_excel import OPTIMUM, PUBLISHED, TOTAL, saved_total

_SETTING_ROWS = 20


def _new(step: Step, desk: Desk) -> None:
    told, book = desk.blank().click_to_open(f"new.example.{PUBLISHED}")
    step.equal("the message", told, "")
    step.equal("the new workbook's folder, as it is unsaved", book.ask("path"), "")
    step.equal("Arcs!A2", book["Arcs!A2"], "Factory")


def _check(step: Step, desk: Desk) -> None:
    book, cells = desk.example(PUBLISHED), ["Arcs!A2", "Demand!B2"]
    inputs, colours, quantity = book.sheets(), [book.colour(cell) for cell in cells], book["Demand!B2"]
    book["Arcs!A2"], book["Demand!B2"] = "Factroy", "=NA()"
    step.says("Check", book.click("check"), "The data has errors")
    step.equal(f"the colours of {cells}", [book.colour(cell) for cell in cells], [MARK_COLOURS["error"]] * 2)
    links = book.links("Findings")
    step.expect(f"links on Findings to {cells}", sorted(links), links >= set(cells))
    book["Demand!B2"] = str(quantity)
    step.says("Apply Fixes", book.click("fix"), '"Factroy" -> "Factory"')
    step.equal("Arcs!A2", book["Arcs!A2"], "Factory")
    book["Demand!B2"] = "=NA()"  # so that there is a mark to clear
    book.click("check")
    book.click("clear-marks")
    step.equal("the colours after Clear Marks", [book.colour(cell) for cell in cells], colours)
    step.equal("the sheets after Clear Marks", book.sheets(), inputs)


def _plan(step: Step, desk: Desk) -> None:
    book, settings = desk.example(PUBLISHED), desk.line.ask("settings")
    click, other = book.press("plan"), desk.blank()
    step.says("Plan", click.message(), "Optimal plan")
    step.equal("the total", book[TOTAL], OPTIMUM)
    step.expect("no Summary in the other workbook", other.sheets(), "Summary" not in other.sheets())
    step.equal("the other workbook is still in front", other.ask("front"), "yes")
    step.equal("Excel's settings", desk.line.ask("settings"), settings)
    step.equal("the status bar still shows xlplan", desk.line.ask("status").startswith("xlplan"), False)
    _look_at_charts(step, book)


def _plan_again(step: Step, desk: Desk) -> None:
    book = desk.example(PUBLISHED)
    book.click("plan")
    charts = Counter(chart.sheet for chart in book.charts())
    book.ask("add", "Mine")
    book["Mine!A1"] = f"={TOTAL}"
    desk.line.ask("manual")
    settings = desk.line.ask("settings")
    book["Arcs!C2"] = "160"  # a dearer delivery that every plan needs, so the total moves but the layout hardly does
    total = _told_total(step, book, "plan")
    step.expect(f"a total above {OPTIMUM}", total, total > OPTIMUM)
    step.equal("the formula that points at the total", book["Mine!A1"], total)
    step.equal("Excel's settings", desk.line.ask("settings"), settings)
    step.equal("the charts on each sheet", Counter(chart.sheet for chart in book.charts()), charts)
    _look_at_charts(step, book)


def _told_total(step: Step, book: Book, button: str) -> float:
    told = book.click(button)
    step.equal(f"{TOTAL}, as {button} told it", book[TOTAL], total := _total_in(told))
    return total


def _total_in(told: str) -> float:
    if not (found := re.search(r"total cost ([\d,]+\.\d+)", told)):
        raise Failure("a message with the total cost", told)
    return float(found[1].replace(",", ""))


def _look_at_charts(step: Step, book: Book) -> None:
    charts = book.charts()
    step.expect("some charts", len(charts), bool(charts))
    step.equal("charts on top of each other", [at for at, n in Counter(c[:2] for c in charts).items() if n > 1], [])
    strays = [(chart.sheet, sorted(chart.sources)) for chart in charts if chart.sources != {chart.sheet}]
    step.equal("charts that do not point at their own sheet", strays, [])
    step.equal("links to other workbooks", bool(book.ask("linked")), False)
    step.equal("drafts left", [name for name in book.sheets() if name.startswith("xlplanDraft")], [])


def _long_solve(desk: Desk) -> tuple[Book, Click]:
    """With whole trucks, a first plan comes at once and its proof takes long."""
    book = desk.example("beverage")
    book["Arcs!F1"], book["Arcs!G1"] = "Whole trucks", "Truck capacity"
    for lane in takewhile(lambda row: book[f"Arcs!A{row}"], count(2)):
        if book[f"Arcs!C{lane}"]:  # its truck cost
            book[f"Arcs!F{lane}"], book[f"Arcs!G{lane}"] = "yes", "33"
    row = next((row for row in range(2, _SETTING_ROWS) if book[f"Settings!A{row}"] == "Gap"), None)
    if row is None:
        raise Failure("a row for Gap on Settings", "There is none.")
    book[f"Settings!B{row}"] = "0"
    click = book.press("plan")
    if not click.shows("best cost"):
        raise Failure("a best cost in the status bar while Plan runs", f"Plan ended first: {click.message()}")
    return book, click


def _stop(step: Step, desk: Desk) -> None:
    book, click = _long_solve(desk)
    if desk.other_solves():  # if this one ended first, Stop would reach those
        raise Failure("no other solve", "One of your workbooks is being solved, so Stop was not clicked.")
    stop = book.press("stop")
    told = f"{stop.message()}\n{click.message()}".strip()  # they share a ticket, and either may end first
    step.equal(f"{TOTAL}, as Plan told it", book[TOTAL], _total_in(told))
    step.says("Summary", book["Summary!A4"], "stopped by hand")
    _look_at_charts(step, book)


def _close(step: Step, desk: Desk) -> None:
    book, click = _long_solve(desk)

    def close() -> str:
        book.ask("close")
        desk.stop_own_solves()
        return click.message()

    told, path = desk.saved_by(close)
    step.says("Plan", told, "The workbook was closed")
    step.equal("the total in the saved file", saved_total(path), _total_in(told))


def _functions(step: Step, desk: Desk) -> None:
    book = desk.example(PUBLISHED)
    book.click("plan")
    book.ask("add", "Mine")
    book["Mine!A1"] = '=XLPLAN_KPI(Summary!A:G,"Total cost")'
    if desk.places.system == "darwin":
        step.says("XLPLAN_KPI", book["Mine!A1"], "need Excel for Windows")
        return
    step.equal("XLPLAN_KPI", book["Mine!A1"], OPTIMUM)
    book["Mine!A2"] = "=INDEX(XLPLAN_CHECK(Arcs!A:N),1,2)"
    step.equal("the second heading of XLPLAN_CHECK", book["Mine!A2"], "Cell")


def _settings(step: Step, desk: Desk) -> None:
    book = desk.example(PUBLISHED)
    book.click("settings")
    step.equal("the sheet showing", book.ask("showing"), "Settings")
    sheets = book.click_to_open("help")[1].sheets()
    step.expect("a help workbook with the sheet Using xlplan", sheets, "Using xlplan" in sheets)


def _prepare(step: Step, desk: Desk) -> None:
    book = desk.example("order-history")
    forecast = [book[f"Demand!{column}2"] for column in "ABCDEFG"]
    step.says("Demand by Order Type", book.click("demand"), "Classified")
    step.equal("the forecast on Before Split", [book[f"Before Split!{column}2"] for column in "ABCDEFG"], forecast)
    step.expect("a Demand sheet", book.sheets(), "Demand" in book.sheets())
    sheets = book.click_to_open("cluster")[1].sheets()
    step.expect("Cluster opens a case", sheets, {"Arcs", "Demand"} <= set(sheets))


def _solving(example: str, reports: dict[str, str]) -> Callable[[Step, Desk], None]:
    """`reports` has a sheet that each button must add."""

    def work(step: Step, desk: Desk) -> None:
        book = desk.example(example)
        for button, sheet in reports.items():
            _told_total(step, book, button)
            step.equal(f"{button} adds {sheet}", sheet in book.sheets(), True)
        _look_at_charts(step, book)

    return work


def _export(step: Step, desk: Desk) -> None:
    from ... import plan

    book = desk.example(PUBLISHED)
    _, folder = desk.saved_by(lambda: book.click("convert.csv"))
    step.equal("the total of the exported case", plan(folder, time_limit=60).total_cost, OPTIMUM)


STEPS: dict[str, tuple[str, Callable[[Step, Desk], None]]] = {
    "new": ("New opens an example", _new),
    "check": ("Check, Apply Fixes and Clear Marks", _check),
    "plan": ("Plan, with another workbook in front", _plan),
    "again": ("Plan again, under manual calculation", _plan_again),
    "stop": ("Progress shows, and Stop keeps the best plan", _stop),
    "close": ("A workbook closed during its solve", _close),
    "functions": ("The worksheet functions", _functions),
    "settings": ("Settings and Help", _settings),
    "prepare": ("Demand by Order Type, and Cluster", _prepare),
    "compare": ("Compare", _solving("what-if", {"compare": "Comparison"})),
    "policy": ("Policy and Simulate", _solving("demand-band", {"policy": "Policy", "simulate": "Ship Now"})),
    "dispatch": ("Dispatch", _solving("terminal", {"dispatch": "Journeys"})),
    "export": ("Export to a CSV folder", _export),
}
