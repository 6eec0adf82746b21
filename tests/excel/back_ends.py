"""xlwings' own Windows and macOS back ends, running on the in-memory Excel.

Only what lies under them is replaced: pywin32's COM objects and appscript's references. So every call goes through
the same xlwings code as on a real desktop, and a call that these stand-ins do not know fails.
"""

import atexit
import ctypes
import datetime as dt
import functools
import importlib
import struct
import sys
from decimal import Decimal
from types import MethodType, SimpleNamespace
from unittest import mock

import xlwings as xw
from pyopenvba.interpreter import (
    EMPTY,
    VBAArray,
    VBACurrency,
    VBADate,
    VBAErrorValue,
    VBAInt,
    VBAObject,
    VBARuntimeError,
)

from xlplan.data.cells import address

RUNNING = {}  # each Excel, by its process id
CALL_REJECTED, EXCEPTION, IGNORED, NO_MACRO = -2147418111, -2147352567, -2146777998, -2146827284
CALL_FAILED, TIMED_OUT = -2147023170, -1712


class com_error(Exception):
    def __init__(self, hresult, scode=None):
        super().__init__(hresult, "", scode and (0, None, None, None, 0, scode), None)
        self.hresult = hresult


class CommandError(Exception):
    def __init__(self, errornumber):
        self.errornumber = errornumber


def rows_of(array, convert):
    if array.dimensions == 1:
        return tuple(map(convert, array.elements()))
    rows, columns = (range(low, high + 1) for low, high in array.bounds)
    return tuple(tuple(convert(array.get([row, column])) for column in columns) for row in rows)


def to_com(value, excel=None):
    """As pywin32 gives a Variant."""
    if isinstance(value, VBAArray):
        return rows_of(value, to_com)
    if isinstance(value, VBAObject):
        return ComObject(excel, value)
    if isinstance(value, VBAErrorValue):
        return -2146828288 + value.number
    if isinstance(value, VBADate):
        return value.to_datetime().replace(tzinfo=dt.UTC)
    if isinstance(value, VBACurrency):
        return Decimal(value)
    return None if value is EMPTY else int(value) if isinstance(value, VBAInt) else value


class ComObject:
    _METHODS = ("Range", "Cells")

    def __init__(self, excel, target):
        vars(self).update(excel=excel, target=target)

    def _get(self, name, *args):
        if self.excel.is_busy():
            raise com_error(CALL_REJECTED)
        self.excel.calls.append(name)
        args = [getattr(arg, "_inner", arg) for arg in args]
        args = [arg.target if isinstance(arg, ComObject) else arg for arg in args]
        try:
            value = self.excel.run(*args) if name == "Run" else self.target.vba_get(name, args)
        except VBARuntimeError as error:
            raise com_error(EXCEPTION, NO_MACRO) from error
        if name == "Run" and self.excel.loses_answer(*args[1:]):
            raise com_error(CALL_FAILED)
        return to_com(value, self.excel)

    def __getattr__(self, name):
        if name == "Hwnd":
            return self.excel.pid
        if name in (*self._METHODS, "Run"):
            return MethodType(lambda _, *args: self._get(name, *args), self)
        return self._get(name)

    def __setattr__(self, name, value):
        if self.excel.is_busy():
            raise com_error(EXCEPTION, IGNORED)
        assert name == "StatusBar"
        self.excel.set_status(value)

    def __call__(self, index):
        return self._get("Item", index)


KEYWORDS = mock.sentinel


def _to_apple(value):
    if isinstance(value, VBAArray):
        rows = [list(row) for row in rows_of(value, _to_apple)]
        return rows[0] if len(rows) == 1 else rows
    if isinstance(value, VBAErrorValue):
        return KEYWORDS.missing_value
    if isinstance(value, VBADate):
        return value.to_datetime()
    return "" if value is EMPTY else float(value) if isinstance(value, VBACurrency) else value


class _Elements:
    def __init__(self, find):
        self.find = find

    def __getitem__(self, key):
        return self.find(key)


def _apple_app(pid, terms):
    excel = RUNNING[pid]

    def event(name, work):
        def send(*args, **named):
            if excel.is_busy():
                raise CommandError(TIMED_OUT)
            excel.calls.append(name)
            try:
                return work(*args, **named)
            except VBARuntimeError as error:
                raise CommandError(-50) from error

        return send

    def cells(sheet, where):
        def number(*path):
            return int(functools.reduce(lambda found, name: found.vba_get(name), path, block))

        block = sheet.vba_get("Range", [where])
        return SimpleNamespace(
            value=SimpleNamespace(get=event("Value", lambda: _to_apple(block.vba_get("Value")))),
            first_row_index=SimpleNamespace(get=event("Row", lambda: number("Row"))),
            first_column_index=SimpleNamespace(get=event("Column", lambda: number("Column"))),
            count=event("Count", lambda each: number("Rows" if each is KEYWORDS.row else "Columns", "Count")),
        )

    def cell(row, column):
        return SimpleNamespace(get_address=event("Address", lambda: address(row - 1, column - 1)))

    def worksheet(book, name):
        return SimpleNamespace(
            cells=_Elements(lambda where: cells(excel.book(book).sheet_named(name), where)),
            rows=_Elements(lambda row: SimpleNamespace(columns=_Elements(lambda column: cell(row, column)))),
        )

    def workbook(name):
        exists = event("Exists", lambda: name in [book.name for book in excel.books])
        return SimpleNamespace(exists=exists, worksheets=_Elements(lambda sheet: worksheet(name, sheet)))

    def run(macro, **args):
        # In case Apple events cut text short, as older Excels did.
        assert all(len(text) <= 255 for text in args.values())
        answer = excel.run(macro, *args.values())
        if excel.loses_answer(*args.values()):
            raise CommandError(TIMED_OUT)
        return answer[:255]

    process = mock.Mock()
    process.target().addressdesc.coerce().data = struct.pack("i", pid)
    return SimpleNamespace(
        AS_appdata=process,
        workbooks=_Elements(workbook),
        run_VB_macro=event("Run", run),
        status_bar=SimpleNamespace(set=event("StatusBar", excel.set_status)),
    )


def _load(stand_ins, *names):
    """Import xlwings' modules over the stand-ins, and leave neither behind for other tests."""
    real = {name: sys.modules[name] for name in stand_ins if name in sys.modules}
    sys.modules.update(stand_ins)
    try:
        modules = [importlib.import_module(f"xlwings.{name}") for name in names]
    finally:
        for name in stand_ins:
            del sys.modules[name]
        sys.modules.update(real)
    atexit.unregister(modules[0].cleanup)
    delattr(xw, names[0])
    return modules


@functools.cache
def windows():
    names = "pywintypes pythoncom win32api win32con win32event win32gui win32process win32timezone win32com"
    names += " win32com.client win32com.server win32com.server.util win32com.server.policy win32com.server.dispatcher"
    stand_ins = {name: mock.MagicMock(__file__=name) for name in [*names.split(), "xlwings._win32patch"]}
    stand_ins["pywintypes"].configure_mock(com_error=com_error, TimeType=dt.datetime)
    stand_ins["win32process"].GetWindowThreadProcessId = lambda window: (0, window)
    stand_ins["win32com"].server.util.unwrap.side_effect = ValueError
    stand_ins["win32com.client"].configure_mock(
        CDispatch=ComObject, CoClassBaseClass=ComObject, DispatchBaseClass=ComObject
    )
    with mock.patch.multiple(ctypes, create=True, oledll=mock.Mock(), windll=mock.Mock(), PyDLL=mock.Mock()):
        back_end, udfs, server = _load(stand_ins, "_xlwindows", "udfs", "com_server")
    # xlwings finds an Excel by a workbook's window.
    back_end.get_excel_hwnds = lambda: (pid for pid, excel in list(RUNNING.items()) if excel.books)
    back_end.get_xl_app_from_hwnd = lambda pid: back_end.COMRetryObjectWrapper(
        ComObject(RUNNING[pid], RUNNING[pid].application)
    )
    with mock.patch.multiple(xw, func=udfs.xlfunc, arg=udfs.xlarg):
        importlib.reload(importlib.import_module("xlplan.excel.server"))
    return SimpleNamespace(module=back_end, name="_xlwindows", server=server)


@functools.cache
def mac():
    stand_ins = {name: mock.MagicMock() for name in ("aem", "appscript", "appscript.reference", "osax", "psutil")}
    stand_ins["appscript"].configure_mock(k=KEYWORDS, app=_apple_app)
    stand_ins["appscript.reference"].configure_mock(CommandError=CommandError, Reference=SimpleNamespace)
    (back_end,) = _load(stand_ins, "_xlmac")
    back_end.Apps._iter_excel_instances = lambda self: iter(list(RUNNING))
    return SimpleNamespace(module=back_end, name="_xlmac")


def activate(system, monkeypatch):
    back_end = windows() if system == "win32" else mac()
    monkeypatch.setattr(xw, back_end.name, back_end.module, raising=False)
    engine = xw.Engine(impl=back_end.module.engine)
    monkeypatch.setattr(xw.engines, "active", engine)
    monkeypatch.setitem(xw.engines.engines_by_name, engine.name, engine)
