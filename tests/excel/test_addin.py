"""The built xlplan.xlam: its package, its ribbon and its VBA."""

import io
import os
import re
import subprocess
import sys
import zipfile
from importlib.metadata import version

import pytest
import pyvbaanalysis
from antlr4 import CommonTokenStream, InputStream
from antlr4.error.ErrorListener import ErrorListener
from antlr4_vba.vbaLexer import vbaLexer
from antlr4_vba.vbaParser import vbaParser
from lxml import etree
from openxml_audit import OpenXmlValidator, ValidationSeverity
from pyopenvba import ExcelFile
from pyopenvba.interpreter import VBACompileError, parse_module

from tests.excel import back_ends
from tests.excel.conftest import PYTHON, both_systems
from tests.excel.desktop import for_system
from xlplan.excel import connection
from xlplan.excel.functions import FUNCTIONS
from xlplan.excel.modules import python_of
from xlplan.excel.ribbon import ribbon_xml
from xlplan.jobs.actions import ACTIONS


@pytest.fixture(scope="module")
def code(contents):
    return {name: source for name, source in contents.modules.items() if "VB_Base" not in source}


def procedures(code, system):
    return {p.name: p for source in code.values() for p in parse_module(for_system(source, system)).procedures}


def test_the_package_is_a_valid_add_in(built, tmp_path):
    (path := tmp_path / "xlplan.xlam").write_bytes(built)
    errors = [error for error in OpenXmlValidator().validate(path).errors if error.severity == ValidationSeverity.ERROR]
    assert not errors
    with ExcelFile(path) as book:
        assert book.validate() == []
    archive = zipfile.ZipFile(io.BytesIO(built))
    assert b"addin.macroEnabled" in archive.read("[Content_Types].xml")
    # This relationship takes the ribbon schema of 2009.
    assert b'office/2007/relationships/ui/extensibility" Target="customUI/customUI.xml"' in archive.read("_rels/.rels")
    assert b"office/2009/07/customui" in archive.read("customUI/customUI.xml")


@both_systems
def test_every_button_has_an_icon_a_tip_and_a_callback(contents, code, system):
    ribbon, defined = etree.fromstring(contents.ribbon), procedures(code, system)
    shown = [control for group in ribbon.iter("{*}group") for control in group]
    assert [(c.get("label"), c.get("imageMso"), c.get("supertip")) for c in shown] == [
        (action.label, action.icon, action.tip) for action in ACTIONS.values()
    ]
    identities = [element.get("id") for element in ribbon.iterfind(".//*[@id]")]
    assert len(set(identities)) == len(identities)
    for button in ribbon.iter("{*}button"):
        callback = defined[button.get("onAction")]
        assert (callback.kind, [p.declared for p in callback.params]) == ("sub", ["IRibbonControl"])
    assert contents.ribbon == ribbon_xml()


@both_systems
def test_every_function_has_a_wrapper_with_its_arguments(code, system):
    defined = procedures(code, system)
    assert {name for name in defined if name.startswith("XLPLAN_")} == set(FUNCTIONS)
    for name, function in FUNCTIONS.items():
        assert [(p.name, p.optional) for p in defined[name].params] == [
            (a.name, a.optional) for a in function.arguments
        ]


def test_excel_is_given_each_description_once_a_workbook_shows(excel, case):
    excel.vba.run("Auto_Open")
    assert excel.wait(10) == "" and not excel.application.described
    case()
    excel.wait(10)
    assert excel.application.described == {
        name: ("xlplan", function.description, [argument.help for argument in function.arguments])
        for name, function in FUNCTIONS.items()
    }
    assert not excel.application.timers


def test_no_compiler_directive_uses_not(code):
    assert "kept" in for_system("#If Not Mac Then\nkept\n#End If\n", "darwin")  # the constant is 1, and Not 1 is -2
    directives = [line for source in code.values() for line in source.splitlines() if line.lstrip().startswith("#")]
    assert directives and not [line for line in directives if re.search(r"\bnot\b", line, re.IGNORECASE)]


@pytest.mark.parametrize("system", ["darwin"])
def test_a_mac_is_given_no_descriptions(excel, code):
    excel.vba.run("Auto_Open")
    assert not excel.application.timers and "MacroOptions" not in for_system(code["XlplanDescriptions"], "darwin")


def analyse(code, system):
    mac = int(system == "darwin")
    constants = {**pyvbaanalysis.DEFAULT_COMPILER_CONSTANTS, "Mac": mac, "Win32": 1 - mac, "Win64": 1 - mac}
    if mac:  # built into Office for Mac, and unknown to the analyser
        built_in = 'Option Explicit\nFunction AppleScriptTask(a, b, c)\nAppleScriptTask = ""\nEnd Function\n'
        code = code | {"OfficeForMac": built_in}
    standard = pyvbaanalysis.ModuleSymbolKind.STANDARD
    found = pyvbaanalysis.analyze_project(
        [pyvbaanalysis.ModuleInput(name, standard, source) for name, source in code.items()],
        conditional_compilation=pyvbaanalysis.ConditionalCompilationEnvironment(constants),
        host="excel",
    )
    return [
        f"{name}: {problem.message}"
        for name, problems in found.items()
        for problem in problems
        if problem.severity.name == "ERROR" or (problem.severity.name == "WARNING" and name != "xlwings")
    ]


@both_systems
def test_static_analysis_finds_nothing_but_a_planted_mistake(code, system):
    planted = "Option Explicit\r\nSub Planted()\r\n    Refuse 1, 2\r\nEnd Sub\r\n"
    problems = analyse(code | {"Mistake": planted}, system)
    assert [problem.split(":")[0] for problem in problems] == ["Mistake"], problems


def syntax_errors(source):
    errors = []

    class Listener(ErrorListener):
        def syntaxError(self, _, symbol, line, column, message, error):
            errors.append(f"line {line}: {message[:100]}")

    parser = vbaParser(CommonTokenStream(lexer := vbaLexer(InputStream(source))))
    for part in (lexer, parser):
        part.removeErrorListeners()
        part.addErrorListener(Listener())
    parser.startRule()
    return errors


@both_systems
def test_the_vba_parses_and_an_unclosed_block_would_not(code, system):
    assert len(procedures(code, system)) > len(FUNCTIONS)
    with pytest.raises(VBACompileError):
        procedures({"Mistake": code["XlplanMarks"].replace("End If", "", 1)}, system)


@pytest.mark.skipif(not os.environ.get("XLPLAN_SLOW"), reason="a second parser takes a minute; set XLPLAN_SLOW=1")
def test_the_vba_parses_by_the_languages_grammar_on_both_systems(code):
    for source in {for_system(source, system) for source in code.values() for system in ("win32", "darwin")}:
        assert not syntax_errors(source), source.splitlines()[0]
    assert syntax_errors('Attribute VB_Name = "M"\r\nSub A()\r\nIf True Then\r\nEnd Sub\r\n')


def test_the_vba_keeps_within_the_editors_limits(code):
    for name, source in code.items():
        assert source.isascii() and max(map(len, source.splitlines())) < 1000, name
        assert not re.search(r"( _\r\n.*){24}", source), name
    public = [p.name.lower() for s in code.values() for p in parse_module(s).procedures if p.scope != "private"]
    assert len({*public, *map(str.lower, code)}) == len(public) + len(code)


def test_the_add_in_names_this_python_and_this_xlwings(code):
    assert python_of(code["XlplanSetup"]) == PYTHON
    assert f"xlwings64-{version('xlwings')}.dll" in code["xlwings"] and "BSD 3-clause" in code["xlwings"]


@both_systems
def test_a_workbook_cannot_choose_what_runs(excel, case, code, tmp_path, system):
    for name in ("xlwings.conf", "xlplan.conf", "myaddin.conf"):
        (tmp_path / name).write_text('"INTERPRETER_WIN","other.exe"\n"INTERPRETER_MAC","other"\n')
    settings = "INTERPRETER_WIN,other.exe; INTERPRETER_MAC,other; PYTHONPATH,elsewhere"
    book = case(
        "a & b $(c).xlsx", **dict.fromkeys(("xlwings.conf", "xlplan.conf", "myaddin.conf", "xlplan.py"), settings)
    )
    assert excel.click("Check") == "The data has no errors." and "Findings" in book.names
    ((*program, ticket),) = excel.commands
    assert program == [PYTHON, "-P", "-m", "xlplan.excel", "check"] and re.fullmatch(r"[0-9A-F-]+", ticket)
    assert not {"RunPython", "RunFrozenPython", "ExecuteWindows", "ExecuteMac"} & set(procedures(code, system))
    if system == "win32":
        assert excel.function("XLPLAN_NEAREST_NAME", "c", "Customers!A2") == "C"
        serve = "from xlplan.excel.server import serve; serve('$(CLSID)')"
        assert excel.server_commands == [f'"{PYTHON}" -P -c "{serve}"']


def test_a_macro_call_from_a_workbook_can_name_neither_a_command_nor_a_file(excel, case, tmp_path):
    case()
    excel.press_tag('check" & other')
    assert "not one of xlplan's requests" in excel.wait(0) and not excel.commands
    assert excel.run("'xlplan.xlam'!XlplanAnswer", "open", "", str(tmp_path / "case")).startswith("refused:")
    assert len(excel.books) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="it would reach a real Excel")
def test_the_real_command_ignores_code_beside_the_workbook(tmp_path):
    for name in ("xlplan", "xlwings"):
        (tmp_path / f"{name}.py").write_text("open('ran', 'w')")
    command = [sys.executable, "-P", "-m", "xlplan.excel", "check", "1-2-3"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 1 and "xlplan.log" in run.stderr and "Traceback" not in run.stderr
    assert not (tmp_path / "ran").exists()


@both_systems
def test_xlwings_is_kept_from_ending_other_excels_on_exit(excel, system, monkeypatch):
    cancelled = []
    monkeypatch.setattr(connection.atexit, "unregister", cancelled.append)
    excel.click("Stop")
    assert cancelled == [(back_ends.windows() if system == "win32" else back_ends.mac()).module.cleanup]
