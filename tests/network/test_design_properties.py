"""Seeded cases that mix the rules of network design with the others, against the plain second model.

XLPLAN_SEEDS=2000 runs a longer search.
"""

import os

import pytest

from tests.design_cases import design_case
from tests.network.plain_design import cheapest_design
from tests.random_cases import as_sheets
from tests.support import Solved, edited

# In 55, 75 and 83 both the data and a limit must change.
SEEDS = sorted({*range(int(os.environ.get("XLPLAN_SEEDS", 30))), 55, 75, 83})


@pytest.mark.parametrize("seed", SEEDS)
def test_cost_agrees_checks_raise_no_false_alarm_and_advice_works(seed):
    case = design_case(seed)
    if not case["Arcs"]:
        pytest.skip("this seed drew no arcs")
    book, expected = as_sheets(case), cheapest_design(case)
    solved = Solved(book, checked=False)
    if expected is not None:
        assert solved.total == pytest.approx(expected, rel=1e-6, abs=1e-5)
        assert not solved.errors
        return
    assert solved.status == "infeasible"
    if not solved.errors:
        advice = solved.advice()[0]
        assert Solved(edited(book, advice.fix.edits)).status == "optimal", advice
