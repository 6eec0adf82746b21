"""Whole runs on Windows. Elsewhere, the other tests cover the same ground."""

import json
import subprocess
import sys

import pytest

import xlplan
from tests.support import CASES, read_case, write_xlsx

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows; .ci/run uses Wine")

# The command, with a thread that presses Ctrl-C in its console once the file `press` exists.
WITH_KEYBOARD = """
import ctypes, os, runpy, threading, time

def press():
    while not os.path.exists("press"):
        time.sleep(0.05)
    ctypes.windll.kernel32.GenerateConsoleCtrlEvent(0, 0)

ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)
threading.Thread(target=press, daemon=True).start()
runpy.run_module("xlplan", run_name="__main__")
"""


@pytest.mark.parametrize(("method", "cost"), [("auto", 4550), ("decompose", 4550), ("rolling", 4596)])
def test_the_methods_that_load_libraries_late_end_as_on_linux(method, cost):
    result = xlplan.plan(xlplan.load(CASES / "ten-stores"), method=method, time_limit=60)
    assert result.total_cost == pytest.approx(cost)


def test_ctrl_c_in_a_batch_keeps_the_finished_case_and_the_best_plan(tmp_path):
    names = {"dix dépôts.xlsx": "ten-stores", "région été.xlsx": "beverage-regional"}
    for name, case in names.items():
        write_xlsx(tmp_path / name, read_case(CASES / case))
    command = [sys.executable, "-X", "utf8", "-c", WITH_KEYBOARD, "plan", *names, "--gap", "0", "--json"]
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen(command, cwd=tmp_path, creationflags=subprocess.CREATE_NO_WINDOW, **pipes) as process:
        try:
            assert any("région" in line and "best cost" in line for line in process.stderr)
            (tmp_path / "press").touch()
            finished, stopped = json.loads(process.communicate(timeout=120)[0])
        finally:
            process.kill()
    assert (finished["status"], finished["total_cost"]) == ("optimal", pytest.approx(4550))
    assert stopped["status"] == "feasible" and (tmp_path / "région été.plan.xlsx").exists()
