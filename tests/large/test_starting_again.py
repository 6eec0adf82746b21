"""A large case's next search starts where its last one ended."""

import io
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import xlplan
from tests.large.hub_cases import hub_case
from tests.large.support import run
from tests.large.test_strengthening import optimum
from tests.replenishment.cases import network_of
from tests.support import source_of, write_xlsx
from xlplan.books.history_folder import beside
from xlplan.jobs import Outcome
from xlplan.jobs.history.keeping import Keeper
from xlplan.methods.large.presolved import presolve
from xlplan.methods.large.warm import resume
from xlplan.methods.task import Ending, Task
from xlplan.network.audit import audit
from xlplan.network.last_plan import LastPlan
from xlplan.network.pricing import Prices
from xlplan.network.steadiness import decisions_of, named_keys
from xlplan.result import Result
from xlplan.search.clock import Clock
from xlplan.search.events import Solution, unheard
from xlplan.search.tuning import MatrixTuning

LARGE = MatrixTuning(mip_nonzeros=0, untimed_failures=0)


def case(seed, periods=4):
    return hub_case(seed, {"lead_time"} if seed % 2 else set(), customers=12, depots=3, products=2, periods=periods)


def planned(network, **options):
    plans, _, attempt = run(network, "decompose", LARGE, **options)
    return attempt, Solution(*plans[0])


@cache
def first_run(seed):
    attempt, _ = planned(network := network_of(case(seed)))
    return network, attempt.plans[-1], attempt.cost, attempt.last(Ending).file


def resumed(network, file):
    presolved, task = presolve(network), Task(network, "HiGHS", 0, None, start=file)
    space = presolved.workspace(task, Clock(), unheard)
    return presolved, space, resume(presolved, space, task)


@pytest.mark.parametrize("seed", range(3))
def test_after_an_edit_the_first_plan_holds_and_the_bound_is_true(seed):
    network, plan, _, file = first_run(seed)
    levels = {(name, network.periods[period]): level for (name, period), level in plan.levels.items()}
    last = LastPlan(frozenset(network.periods), dict.fromkeys(named_keys(network, plan.flows), 1.0), levels)
    orders = [own._replace(quantity=own.quantity * (0.6 if own.period == 2 else 1)) for own in network.orders]
    edited = replace(network, orders=orders, last=last)
    attempt, first = planned(edited, start=file, levels=plan.levels if seed else {})
    presolved = presolve(edited)
    assert not audit(edited, first.plan).breaches
    assert decisions_of(edited, last).broken_by(first.plan).size == (0, 0)
    assert attempt.bound <= optimum(presolved.matrix) * presolved.money * (1 + 1e-7) <= attempt.cost * (1 + 1e-6)


def test_an_unchanged_case_has_its_last_plan_at_once_and_still_gets_prices():
    network, _, cost, file = first_run(1)
    attempt, first = planned(network, start=file)
    assert first.cost == pytest.approx(cost) and attempt.last(Prices) and attempt.last(Ending)


def test_the_last_plan_is_found_again_by_name_whatever_the_order_of_the_rows():
    _, _, cost, file = first_run(0)
    book = case(0)
    for name in ("Customers", "Platforms", "Products", "Arcs"):
        header, *rows = book[name]
        book[name] = [header, *reversed(rows)]
    presolved, _, best = resumed(network_of(book), file)
    assert presolved.matrix.is_feasible(best)
    assert presolved.matrix.cost(best) * presolved.money == pytest.approx(cost)


def test_a_start_outlasts_a_horizon_that_has_moved():
    def months(first):
        book = case(0, periods=8)
        dropped = book["Periods"][8 if first == 1 else 1][0]
        return {
            name: [
                rows[0],
                *(row for row in rows[1:] if dict(zip(rows[0], row, strict=False)).get("period") != dropped),
            ]
            for name, rows in book.items()
        }

    before, after = (network_of(months(first)) for first in (1, 2))
    attempt, _ = planned(before)
    presolved, space, best = resumed(after, attempt.last(Ending).file)
    assert space.resumed and before.periods[1:] == after.periods[:-1]
    found, last = presolved.plan(best).levels, attempt.plans[-1].levels
    assert last and all(found[name, period - 1] == level for (name, period), level in last.items() if period)


def test_a_start_that_is_damaged_or_of_another_case_is_passed_over():
    network, _, _, file = first_run(0)
    arrays = dict(np.load(io.BytesIO(file)))
    others = []
    for change in ({"duals": arrays["duals"] * np.nan}, {"values": arrays["values"][:, :5]}, {"rows": [None]}):
        np.savez(other := io.BytesIO(), **arrays | change)
        others.append(other.getvalue())
    assert resumed(network, file)[1].resumed
    assert not any(resumed(network, other)[1].resumed for other in (b"", file[:-99], *others))
    assert not resumed(network_of(case(0, periods=12)), file)[1].resumed


def test_the_history_keeps_one_start_until_it_is_forgotten(tmp_path):
    xlplan.plan(path := write_xlsx(tmp_path / "a.xlsx", case(0, periods=1)), output=tmp_path / "a.plan.xlsx")
    keeper = Keeper(folder := beside(path))
    for start in (b"first", b"second", b""):
        keeper.keep(Outcome(Result("optimal"), start=start))
    assert keeper.with_earlier(source_of(case(0)), "plan").start == b"second"
    folder.forget()
    assert not folder.exists()
