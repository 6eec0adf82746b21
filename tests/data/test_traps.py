"""Workbooks as analysts make them, each against what expected.csv says of it."""

import csv

import pytest

import xlplan
from tests.support import SHARED, shared

LIST = SHARED / "traps" / "expected.csv"
TRAPS = list(csv.DictReader(LIST.read_text("utf-8").splitlines())) if LIST.exists() else [{"file": "expected.csv"}]


@pytest.mark.parametrize("trap", TRAPS, ids=lambda trap: trap["file"])
def test_trap(trap):
    path = shared(f"traps/{trap['file']}")
    result = xlplan.run("compare" if trap["where"] == "Scenarios" else "plan", path, gap=0)
    if trap["must"] == "warn":
        said = [found for found in result.findings if found.severity != "note"]
        assert trap["where"] in {place for found in said for place in (found.sheet, found.where)}, said
    elif trap["must"] == "plan" or result.status != "invalid":
        assert (result.status, result.total_cost) == ("optimal", pytest.approx(float(trap["cost"]), rel=1e-6))
