"""The add-in's VBA modules: those kept as text, those generated, and the part of xlwings' that is needed."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.resources import files
from itertools import groupby

from ..data.source import MARK_FORMULA, OWNER, RETIRED
from ..errors import XlplanError
from ..version import __version__
from . import protocol
from .functions import FUNCTIONS, Function
from .places import ADDIN_NAME

# They load the library through which VBA reaches the function server. The rest would let a workbook choose
# what runs: it reads settings from the workbook and its folder, and a cell could call RunPython.
_FROM_XLWINGS = ("XLPyLoadDLL", "XLPy", "ParentFolder")
_LONGEST_PIECE = 150  # a line of VBA ends at 1,023 characters


@dataclass(frozen=True)
class Setup:
    """What ties an add-in to one user's machine."""

    python: str
    server_python: str  # the same interpreter, by a path that Windows' ANSI functions can take
    handover: str  # with its closing separator


def modules(setup: Setup, xlwings_module: str) -> dict[str, str]:
    kept = files(__package__).joinpath("vba").iterdir()
    sources = {file.name.removesuffix(".bas"): file.read_text("ascii") for file in kept if file.name.endswith(".bas")}
    sources["XlplanSetup"] = _module("XlplanSetup", _setup(setup))
    sources["XlplanFunctions"] = _module("XlplanFunctions", _wrappers(), private=False)
    sources["XlplanDescriptions"] = _module("XlplanDescriptions", _descriptions())
    sources["xlwings"] = _pruned(xlwings_module.replace("\r\n", "\n"))
    return {name: "\r\n".join(sources[name].splitlines()) + "\r\n" for name in sorted(sources)}


def pieces(text: str) -> Iterator[str]:
    """VBA expressions that add up to the text. They are ASCII, because a module is read in the system's code page."""
    for plain, run in groupby(text, lambda letter: " " <= letter <= "~"):
        letters = "".join(run)
        if plain:
            parts = (letters[at : at + _LONGEST_PIECE] for at in range(0, len(letters), _LONGEST_PIECE))
            yield from ('"' + part.replace('"', '""') + '"' for part in parts)
        else:
            units = letters.encode("utf-16-be", "surrogatepass")
            yield from (f"ChrW({int.from_bytes(units[at : at + 2])})" for at in range(0, len(units), 2))


def _quoted(text: str) -> str:
    return " & ".join(pieces(text))


def _module(name: str, lines: Iterator[str], private: bool = True) -> str:
    head = [f'Attribute VB_Name = "{name}"', "' Generated when the add-in is built.", "Option Explicit"]
    return "\n".join([*head, *["Option Private Module"] * private, "", *lines])


def _setup(setup: Setup) -> Iterator[str]:
    texts = {
        "XLPLAN_VERSION": f"{__version__}/{protocol.REVISION}",
        "ADDIN_NAME": ADDIN_NAME,
        "ANSWER_END": protocol.ANSWER_END,
        "ERROR_START": protocol.ERROR_START,
        "BOOKLESS_BUTTONS": f" {' '.join(protocol.BOOKLESS_BUTTONS)} ",
        "OWNER_NAME": OWNER,
        "MARK_ENDING": MARK_FORMULA[MARK_FORMULA.index("(") :],
        "RETIRED_TEXT": RETIRED,
    }
    yield from (f"Public Const {name} As String = {_quoted(text)}" for name, text in texts.items())
    yield f"Public Const REFUSAL As Long = {protocol.REFUSAL}"
    paths = {"PythonPath": setup.python, "ServerPythonPath": setup.server_python, "HandoverFolder": setup.handover}
    for name, path in paths.items():
        yield from ("", f"Public Function {name}() As String")
        yield from (f"    {name} = {name} & {piece}" for piece in pieces(path))
        yield "End Function"


def python_of(setup_module: str) -> str:
    """The interpreter that a built XlplanSetup module names."""
    found = re.findall(r'^ +PythonPath = PythonPath & (?:"(.*)"|ChrW\((\d+)\))\r?$', setup_module, re.MULTILINE)
    units = "".join(chr(int(code)) if code else text.replace('""', '"') for text, code in found)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")


def _wrappers() -> Iterator[str]:
    for function in FUNCTIONS.values():
        declared = [f"{'Optional ' * argument.optional}{argument.name} As Variant" for argument in function.arguments]
        packed = ", ".join(f"Packed({argument.name})" for argument in function.arguments)
        yield f"Public Function {function.name}({', '.join(declared)}) As Variant"
        yield f'    {function.name} = CallPython("{function.name}", Array({packed}))'
        yield from ("End Function", "")


def _descriptions() -> Iterator[str]:
    yield from ("Public Sub DescribeFunctions()", "#If Mac Then", "#Else")  # its MacroOptions takes other arguments
    for function in FUNCTIONS.values():
        yield from _description(function)
    yield from ("#End If", "End Sub")


def _description(function: Function) -> Iterator[str]:
    yield f'    Application.MacroOptions Macro:="\'" & ThisWorkbook.Name & "\'!{function.name}", Category:="xlplan", _'
    yield f"        Description:={_quoted(function.description)}, ArgumentDescriptions:=Array( _"
    yield ", _\n".join(f"        {_quoted(argument.help)}" for argument in function.arguments) + ")"


def _pruned(source: str) -> str:
    """Its licence and declarations, and the procedures that are needed."""
    start = r"^(?:Public |Private )?(?:Sub|Function) "
    first = re.search(start, source, re.MULTILINE)
    found = [re.search(rf"{start}{name}\(.*?^End (?:Sub|Function)$", source, re.M | re.S) for name in _FROM_XLWINGS]
    if not first or not all(found):
        raise XlplanError("This version of xlwings is not one that xlplan knows. Reinstall xlplan to get one that is.")
    attribute, declarations = re.sub(r"#Const App .*\n", "", source[: first.start()]).split("\n", 1)
    # A private module's functions stay out of Excel's list.
    return "\n\n".join([f"{attribute}\nOption Private Module\n{declarations.strip()}", *(m[0] for m in found if m)])
