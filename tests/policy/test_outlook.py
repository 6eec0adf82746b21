"""The default window against hindsight, and the buffer that a band costs."""

import pytest

from tests.policy.cases import run
from tests.support import CASES, Solved, read_case, sheets


def at_cost(name, unit_cost):
    book = read_case(CASES / name)
    header, *rows = book["Production"]
    return book | {"Production": [[*header, "unit_cost"], *([*row, unit_cost] for row in rows)]}


@pytest.mark.parametrize(("name", "unit_cost"), [("ten-stores", 100), ("two-stores", 0), ("two-stores", 1000)])
def test_the_default_window_comes_close_to_hindsight(name, unit_cost):
    result, best = run("simulate", at_cost(name, unit_cost)), Solved(at_cost(name, unit_cost)).total
    assert best - 1e-6 <= result.total_cost <= 1.02 * best


def test_a_chosen_window_sees_nothing_beyond_its_end_and_says_so():
    result = run("simulate", at_cost("two-stores", 100), window="2")
    assert result.total_cost > 1.02 * result.details["hindsight_cost"]
    assert any("mostly in backlog" in note and "Leave Window blank" in note for note in result.notes)


def test_stock_is_built_for_a_forecast_peak_but_not_for_one_that_is_yet_unknown():
    def simulated(forecast):
        book = sheets(
            periods="period; 1; 2; 3; 4; 5; 6",
            platforms="platform,kind,holding_cost; P,production,1",
            customers="customer,shortage,shortage_cost; C,lost,50",
            production="platform,mode,quantity; P,up_to,10",
            demand=f"customer,period,quantity,actual; C,6,{forecast},60",
        )
        return run("simulate", book).total_cost

    assert simulated(60) == 60 + 10 * (1 + 2 + 3 + 4 + 5)
    assert simulated(10) == 30 + 10 * (1 + 2) + 30 * 50


def test_the_buffer_is_what_the_band_costs():
    def policy(demand):
        return run("policy", sheets(periods="period; 1; 2; 3", customers="customer,holding_cost; C,2", demand=demand))

    banded, certain = policy("customer,quantity,low,high; C,10,9,13"), policy("customer,quantity; C,13")
    (buffer,) = banded.details["buffers"]
    assert (buffer["average"], buffer["peak"], buffer["cost"]) == (6, 9, 2 * (3 + 6 + 9))
    assert buffer["worst_cost"] == banded.total_cost - certain.total_cost
