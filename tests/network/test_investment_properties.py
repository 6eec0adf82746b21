"""Seeded cases that mix discounting, capex, one way and sales with the other rules, against the plain second model.

XLPLAN_SEEDS=2000 runs a longer search.
"""

import os

import pytest

from tests.network.investment_cases import cheapest_investment, investment_case
from tests.network.test_frozen import replanned, until
from tests.network.test_properties import check_against
from tests.random_cases import as_sheets
from tests.replenishment.cases import planned
from tests.support import Solved, bound_with_cuts, draws
from xlplan.methods.large.presolved import Presolved
from xlplan.network.audit import audit
from xlplan.network.model import read_plan, state_model
from xlplan.network.plan import Plan
from xlplan.network.state import State
from xlplan.network.window import Window
from xlplan.scenarios.task import Completion

SEEDS = range(int(os.environ.get("XLPLAN_SEEDS", draws(45))))


def untyped(case):
    """A list of flows does not say which order each served."""
    orders = {(row["customer"], row["product"], row["period"], row["palletization"]): row for row in case["Demand"]}
    return case | {"Demand": [row | dict.fromkeys(("main_platform", "tonnage", "share")) for row in orders.values()]}


def solved(case):
    exact = Solved(as_sheets(case), checked=False) if case["Arcs"] else None
    if exact is None or exact.total is None:
        pytest.skip("this seed has no plan")
    return exact, 1e-5 + 1e-6 * abs(exact.total)


@pytest.mark.parametrize("seed", SEEDS)
def test_cost_agrees_checks_raise_no_false_alarm_and_advice_works(seed):
    check_against(cheapest_investment, investment_case(seed))


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_no_bound_passes_the_optimum(seed):
    exact, noise = solved(investment_case(seed))
    assert (exact.attempt.cost, exact.attempt.bound) == pytest.approx((exact.total, exact.total), abs=20 * noise)
    presolved = Presolved(exact.network)
    assert bound_with_cuts(presolved.matrix) * presolved.money <= exact.total + noise
    assert planned(exact.network, "decompose").total == pytest.approx(exact.total, abs=noise)
    assert planned(exact.network, "construct").total >= exact.total - noise


@pytest.mark.parametrize("seed", SEEDS[1::2])
def test_freezing_the_start_of_an_optimum_keeps_its_cost(seed):
    exact, noise = solved(case := untyped(investment_case(seed)))
    for label in exact.network.periods[:-1]:
        same = replanned(until(as_sheets(case), label), exact)
        assert (same.status, same.ledger.past_breaches) == ("optimal", [])
        assert same.ledger.total == pytest.approx(exact.total, abs=10 * noise)


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_an_optimum_priced_as_a_baseline_costs_the_same(seed):
    exact, noise = solved(untyped(investment_case(seed)))
    ledger = audit(exact.network, Completion(exact.network, exact.attempt.plans[-1].flows).plan())
    assert (ledger.breaches, ledger.total) == ([], pytest.approx(exact.total, abs=10 * noise))


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_after_each_period_of_an_optimum_a_window_finds_the_rest_of_it(seed):
    case = investment_case(seed, ("sites",))
    exact, noise = solved(case)
    network, count = exact.network, len(exact.network.periods)
    state, done = State.opening(network), Plan()
    for period in range(count):
        window = Window(network, state, count)
        window.pin(model := state_model(window.network))
        step = window.until(read_plan(model, model.problem.solve("HiGHS", 0, None).values), period + 1)
        state, done = state.after(network, step, period + 1), done | step
    ledger = audit(network, done)
    assert (ledger.breaches, ledger.total) == ([], pytest.approx(exact.total, abs=10 * noise))
