"""An analyst's desktop: an in-memory Excel with the built add-in loaded, whose buttons can be clicked."""

import datetime as dt
import functools
import itertools
import re
import shlex
from dataclasses import replace
from unittest import mock

from lxml import etree
from pyopenvba.apps.excel import _model
from pyopenvba.apps.excel._bridge import ExcelBridge
from pyopenvba.interpreter import (
    MISSING,
    Interpreter,
    ModuleRuntime,
    VBAArray,
    VBAObject,
    _preprocess,
    member,
    method,
    parse_module,
)
from pyopenvba.interpreter._values import error

from tests.excel import back_ends, object_model
from xlplan.data.cells import address, position
from xlplan.data.source import MARK_COLOURS, MARK_FORMULA
from xlplan.excel import clicks

# Stands in for the library that xlwings' VBA declares.
_LIBRARY = """
Public Function LoadLibrary(ByVal path As String) As Long
    LoadLibrary = 1
End Function
Public Function XLPyDLLActivateAuto(ByRef result As Variant, ByVal command As String, ByVal mode As Long) As Long
    Set result = CreateObject("Test.Server").Start(command)
End Function
"""
_PIDS = itertools.count(4000)


class _Directive(_preprocess._Reader):
    def _unary(self):
        """VBA's Not flips bits, so Not 1 is -2, which is true."""
        if self._peek()[1].lower() != "not":
            return super()._unary()
        self.at += 1
        value = self._unary()
        return not value if isinstance(value, bool) else ~(value or 0)


def for_system(source, system):
    mac = int(system == "darwin")
    constants = {"VBA6": 1, "VBA7": 1, "Mac": mac, "Win32": 1 - mac, "Win64": 1 - mac}
    with mock.patch.object(_preprocess, "_Reader", _Directive):
        return _preprocess.strip_directives(source, constants=constants)


@functools.cache
def _parsed(name, source, system):
    return replace(parse_module(for_system(source, system), name=name), declares=[])


class _Control(VBAObject):
    vba_type_name = "IRibbonControl"

    def __init__(self, tag):
        self.tag = tag

    @member
    def Tag(self):
        return self.tag


class _Outside(VBAObject):
    """Windows' shell, and xlwings' function server."""

    def __init__(self, excel):
        self.excel = excel

    @method
    def Run(self, command, style, wait):
        assert (style, wait) == (0, False), "A console would show, or Excel would wait."
        self.excel.start([word.strip('"') for word in shlex.split(command, posix=False)])

    @method
    def Start(self, command):
        self.excel.require_python()
        self.excel.server_commands.append(command)
        return self

    @method
    def CallUDF(self, *args):
        value = back_ends.windows().server.XLPython().CallUDF(*map(back_ends.to_com, args))
        if not isinstance(value, list):
            return value
        rows = value if isinstance(value[0], list) else [value]
        cells = [cell for column in zip(*rows, strict=True) for cell in column]
        return VBAArray([(0, len(rows) - 1), (0, len(rows[0]) - 1)], items=cells)


class _Host(ExcelBridge):
    def __init__(self, excel):
        super().__init__(excel.application)
        self.excel = excel

    def create(self, name):
        assert self.excel.system == "win32" and name in ("WScript.Shell", "Test.Server")
        return _Outside(self.excel)

    def has_global_member(self, name):
        return (name.lower() == "applescripttask" and self.excel.system == "darwin") or super().has_global_member(name)

    def call_global(self, name, args, named):
        if name.lower() != "applescripttask":
            return super().call_global(name, args, named)
        assert args[:2] == [self.excel.places.script.name, "StartXlplan"]
        self.excel.start([self.excel.python, "-P", "-m", "xlplan.excel", *args[2].split(" ", 1)])
        return "started"


class Excel:
    def __init__(self, addin, places, python):
        self.system, self.places, self.python = places.system, places, python
        self.ribbon, self.pid = etree.fromstring(addin.ribbon), next(_PIDS)
        self.application = application = _model.Application()
        application._this_workbook = _model.Workbook(application, "xlplan.xlam")
        application.timers, application.described, application.language = [], {}, {}
        self.vba = application.interpreter = Interpreter(_Host(self))
        self.vba.freeze(dt.datetime(2027, 1, 4, 9))
        for name, source in (addin.modules | {"Library": _LIBRARY}).items():
            if "VB_Base" not in source:
                self.vba.modules[name.lower()] = ModuleRuntime(_parsed(name, source, self.system), self.vba)
        self.commands, self.server_commands, self.calls, self.statuses = [], [], [], []
        self.python_exists, self.busy_calls, self._triggers = True, 0, []
        self.loses_answer = lambda *request: False  # whether the caller stops waiting for a macro that still runs
        application.system = self.system
        back_ends.RUNNING[self.pid] = self

    # What the back ends and the VBA see.

    def is_busy(self):
        self.busy_calls -= 1
        return self.busy_calls >= 0

    def run(self, macro, *args):
        book, _, name = macro.rpartition("!")
        if book != "'xlplan.xlam'":
            raise error(1004, f"Cannot run the macro {macro}.")
        return self.vba.run(name, args)

    def set_status(self, text):
        self.application.status_bar = text
        self.statuses.append(text)
        for trigger in [trigger for trigger in self._triggers if trigger[0] in text]:
            self._triggers.remove(trigger)
            trigger[1]()

    def require_python(self):
        if not self.python_exists:
            raise error(53)

    def start(self, command):
        self.require_python()
        self.commands.append(command)

    # What the analyst does and sees.

    @property
    def books(self):
        return self.application.workbooks_.books

    def book(self, name):
        return self.application.workbooks_.vba_get("Item", [name])

    def open(self, path):
        return Book(self.application.workbooks_.vba_get("Open", [str(path)]))

    @property
    def active(self):
        return Book(self.application.active_book)

    def show_protected_view(self):
        """At worst, ActiveWorkbook goes on naming the workbook behind that window."""
        self.application.protected_view = object_model.ProtectedViewWindow()

    def quit(self):
        del back_ends.RUNNING[self.pid]

    def when_status(self, words, act):
        """Do something at the moment when the status bar first says this."""
        self._triggers.append((words, act))

    def press(self, label):
        """Run the button's callback only. One on the tab comes before its namesake in a menu."""
        named = [button for button in self.ribbon.iter("{*}button") if button.get("label") == label]
        (button,) = [button for button in named if button.getparent().tag.endswith("group")] or named
        self.press_tag(button.get("tag"), button.get("onAction"))

    def press_tag(self, tag, callback="XlplanOnClick"):
        self.vba.run(callback, [_Control(tag)])

    def click(self, label, faulty=False):
        """Run the callback, then the Python that it starts. Returns the messages shown."""
        started = len(self.commands)
        self.press(label)
        for command in self.commands[started:]:
            assert command[:4] == [self.python, "-P", "-m", "xlplan.excel"]
            clicks.main(command[4:], self.places)
        assert faulty or not self.places.log.exists(), self.places.log.read_text()[-400:]
        return self.wait(0)

    def wait(self, seconds):
        end, timers = self.vba.clock() + dt.timedelta(seconds=seconds), self.application.timers
        while timers and min(timers)[0] <= end:
            timers.remove(due := min(timers))
            self.vba.freeze(max(due[0], self.vba.clock()))
            self.run(due[1])
        self.vba.freeze(end)
        shown = [prompt for _, prompt, *_ in self.vba.dialogs]
        self.vba.dialogs.clear()
        return "\n".join(shown)

    def settings(self):
        names = ("ScreenUpdating", "DisplayAlerts", "EnableEvents", "Calculation", "StatusBar")
        return {name: self.application.vba_get(name) for name in names}

    def function(self, name, *args):
        """Call a worksheet function's wrapper. Text such as Arcs!A:C is a range, and ... is left out."""

        def given(arg):
            if isinstance(arg, str) and (found := re.fullmatch(r"([\w ]+)!([A-Z\d:,]+)", arg)):
                return self.active.range(*found.groups())
            if isinstance(arg, list):
                return VBAArray([(1, len(arg))], items=list(map(given, arg)))
            return MISSING if arg is ... else float(arg) if type(arg) is int else arg

        value = back_ends.to_com(self.vba.run(name, list(map(given, args))))
        return [list(row) for row in value] if isinstance(value, tuple) else value


class Book:
    def __init__(self, model):
        self.model = model

    @property
    def names(self):
        return [sheet.name for sheet in self.model.sheets_]

    @property
    def showing(self):
        return self.model.active_sheet.name

    def sheet(self, name):
        return self.model.sheet_named(name)

    def add_sheet(self, name):
        return self.model.add_sheet(name)

    def range(self, sheet, cells):
        return self.sheet(sheet).vba_get("Range", [cells])

    def __getitem__(self, cell):
        return back_ends.to_com(self.range(*cell.split("!")).vba_get("Value2"))

    def __setitem__(self, cell, typed):
        self.range(*cell.split("!")).vba_set("Formula", typed)

    def formula(self, cell):
        return self.range(*cell.split("!")).vba_get("Formula")

    def rows(self, sheet):
        last = self.sheet(sheet).vba_get("UsedRange").vba_get("Address").split(":")[-1]
        row, column = position(last)
        return [list(row) for row in self[f"{sheet}!A1:{address(max(row, 1), column)}"]]

    def marks(self):
        """The severity of each marked cell."""
        severities = {f"FF{colour}": severity for severity, colour in MARK_COLOURS.items()}
        return {
            f"{sheet.name}!{address(row - 1, column - 1)}": severities[rule.rule.dxf.fill.bgColor.rgb]
            for sheet in self.model.sheets_
            for rule in reversed(object_model.rules(sheet))
            if list(rule.rule.formula) == [MARK_FORMULA]
            for part in rule.cells.split()
            for area in self.range(sheet.name, part).areas
            for row in range(area.top, area.bottom + 1)
            for column in range(area.left, area.right + 1)
        }

    def close(self):
        self.model.Close(False)

    def save(self, path):
        return object_model.save(self.model, path)
