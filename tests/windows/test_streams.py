"""Any name can be printed, and arrives as it was, wherever the output goes."""

import json
import os
import subprocess
import sys

import pytest

from tests.batch.support import case
from xlplan.cli import main

NAME = "Évora Łódź 東京"
on_windows = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")


def printed(tmp_path, *flags, before="", stdout=subprocess.PIPE, creationflags=0, **variables):
    book = case(tmp_path / f"{NAME}.xlsx")
    program = f"import ctypes; {before or 'pass'}; from xlplan.cli import main; raise SystemExit(main())"
    usual = {name: value for name, value in os.environ.items() if name not in ("PYTHONIOENCODING", "PYTHONUTF8")}
    ended = subprocess.run(
        [sys.executable, "-c", program, "check", book, "--mark", *flags],
        input=b"",
        stdout=stdout,
        stderr=subprocess.PIPE,
        env=usual | variables,
        creationflags=creationflags,
    )
    assert (ended.returncode, ended.stderr) == (0, b"")
    return ended.stdout


def test_a_file_gets_utf_8(tmp_path):
    with (tmp_path / "log.txt").open("wb") as log:
        printed(tmp_path, stdout=log)
    assert NAME in (tmp_path / "log.txt").read_text("utf-8")


def test_json_is_plain_ascii_so_that_no_code_page_can_spoil_it(tmp_path):
    assert NAME in json.loads(printed(tmp_path, "--json", PYTHONIOENCODING="cp437").decode("ascii"))["output"]


def test_an_encoding_that_was_asked_for_is_kept(tmp_path):
    assert r"Évora \u0141ód\u017a \u6771\u4eac" in printed(tmp_path, PYTHONIOENCODING="cp1252").decode("cp1252")


@on_windows
@pytest.mark.parametrize("page", [437, 850, 1252, 65001])
def test_a_pipe_gets_the_consoles_code_page(page, tmp_path):
    before = f"assert ctypes.windll.kernel32.SetConsoleOutputCP({page})"
    said = printed(tmp_path, before=before, creationflags=subprocess.CREATE_NO_WINDOW)
    assert NAME.encode(f"cp{page}", "backslashreplace") in said


def test_no_streams_at_all_as_under_pythonw(tmp_path, monkeypatch):
    for name in ("stdout", "stderr"):
        monkeypatch.setattr(sys, name, None)
    assert main(["check", str(case(tmp_path / "case.xlsx")), "--mark", "-o", str(tmp_path / "out.xlsx")]) == 0
    sys.stdout.close(), sys.stderr.close()
    assert (tmp_path / "out.xlsx").is_file()
