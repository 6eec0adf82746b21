"""Seeded cases that mix making, buying and shelf life with the other rules, against the plain second model.

XLPLAN_SEEDS=2000 runs a longer search.
"""

import os

import pytest

from tests.network.making_cases import making_case
from tests.network.plain_making import cheapest_making
from tests.network.test_properties import check_against
from tests.random_cases import as_sheets
from tests.replenishment.cases import planned
from tests.support import Solved, bound_with_cuts, draws
from xlplan.methods.large.presolved import Presolved

# 421 has by-products and cover that feed each other. In 492 goods expire at a full customer. In 829 cover gives more
# of a by-product.
SEEDS = sorted({*range(int(os.environ.get("XLPLAN_SEEDS", draws(36)))), 421, 492, 829})


@pytest.mark.parametrize("seed", SEEDS)
def test_cost_agrees_checks_raise_no_false_alarm_and_advice_works(seed):
    check_against(cheapest_making, making_case(seed))


@pytest.mark.parametrize("seed", SEEDS[::4])
def test_no_bound_of_the_large_methods_passes_the_optimum(seed):
    exact = Solved(as_sheets(making_case(seed)), checked=False)
    if exact.total is None:
        pytest.skip("this seed has no plan")
    presolved, noise = Presolved(exact.network), 1e-5 + 1e-6 * exact.total
    assert bound_with_cuts(presolved.matrix) * presolved.money <= exact.total + noise
    assert planned(exact.network, "decompose").total == pytest.approx(exact.total, abs=noise)
    assert planned(exact.network, "construct").total >= exact.total - noise
