"""The presolved matrix against the whole model. XLPLAN_SEEDS=2000 runs a longer search."""

import os
from dataclasses import replace

import numpy as np
import pytest

from tests.random_cases import as_sheets, random_case
from tests.support import Solved
from xlplan.methods.large.presolved import Presolved
from xlplan.network.audit import audit
from xlplan.search.clock import Clock
from xlplan.search.relaxation.mip import solve_mip
from xlplan.solver import Watch


@pytest.mark.parametrize("seed", range(int(os.environ.get("XLPLAN_SEEDS", 50))))
def test_it_has_the_same_optimum_and_any_duals_give_a_bound(seed):
    case = random_case(seed)
    if not case["Arcs"]:
        pytest.skip("this seed drew no arcs")
    exact, found = Solved(as_sheets(case), checked=False), []
    statement = Presolved(exact.network)
    matrix = statement.matrix
    status = "infeasible" if statement.impossible else solve_mip(matrix, 0, Clock(None), Watch(found.append))
    assert status == exact.status or matrix.is_stricter
    if found:
        ledger = audit(exact.network, statement.plan(found[-1]))
        assert not ledger.breaches
        assert matrix.cost(found[-1]) * statement.money == pytest.approx(ledger.total, rel=1e-6, abs=1e-4)
        assert matrix.is_stricter or ledger.total == pytest.approx(exact.total, rel=1e-6, abs=1e-4)
    if exact.total is not None and not statement.impossible:
        relaxed = []
        solve_mip(replace(matrix, kinds=0 * matrix.kinds), 0, Clock(None), Watch(relaxed.append))
        assert matrix.cost(relaxed[-1]) * statement.money <= exact.total + 1e-4
        for duals in np.random.default_rng(seed).normal(0, 2, (20, len(matrix.row_lower))):
            assert matrix.dual_bound(duals) * statement.money <= exact.total + 1e-4
