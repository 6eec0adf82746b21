"""The operators that find and improve plans beside charges and whole units."""

import random

import numpy as np
import pytest

from tests.large.support import searched
from tests.large.test_search import presolved_hub
from tests.replenishment.cases import network_of, planned
from tests.support import sheets
from xlplan.methods.large.decompose import NetworkCuts, operators
from xlplan.methods.large.nearness import axes_of
from xlplan.methods.large.presolved import Presolved, presolve
from xlplan.methods.task import Task
from xlplan.network.audit import audit
from xlplan.network.last_plan import LastPlan
from xlplan.network.steadiness import decisions_of, named_keys
from xlplan.search.clock import Clock
from xlplan.search.diving.branching import Branching
from xlplan.search.diving.charges import fix_by_use, settle
from xlplan.search.diving.dive import solve_root
from xlplan.search.events import Turn
from xlplan.search.operators.dives import ChargeDives, Dives
from xlplan.search.operators.neighbourhoods import Neighbourhoods, Start
from xlplan.search.operators.root import Relax


def lot_sizing(seed, **more):
    """Three products share a line, and trucks to the depot."""
    rng, items = random.Random(seed), "ABC"
    book = sheets(
        periods=[["period"], *([t] for t in range(1, 7))],
        products=[["product"], *items],
        platforms="platform,kind,holding_cost; P,production,1; D,distribution,2",
        customers="customer,shortage,shortage_cost; C,lost,200",
        lines="platform,line,hours; P,Main,13.7",
        production=[["platform", "product", "mode", "line", "hours_per_pallet", "setup_hours", "setup_cost"]]
        + [["P", item, "up_to", "Main", round(rng.uniform(0.2, 0.4), 3), 1, rng.randint(60, 120)] for item in items],
        arcs="from,to,unit_cost,truck_cost,truck_capacity,whole_trucks; P,D,,90,12,yes; D,C,20,,,",
        demand=[["customer", "product", "period", "quantity"]]
        + [["C", item, t, rng.randint(3, 12)] for item in items for t in range(1, 7)],
        **more,
    )
    return network_of(book)


@pytest.mark.parametrize("seed", range(3))
def test_a_charge_dive_on_the_traced_lots_comes_near_the_optimum(seed):
    presolved = Presolved(network := lot_sizing(seed))
    found = searched(presolved, Relax, lambda space: NetworkCuts(space, presolved), ChargeDives)
    cheapest = planned(network, "exact").total
    assert not audit(network, found.plans[-1]).breaches
    assert 0.93 * cheapest < found.bound <= cheapest <= found.cost + 1e-6 < 1.08 * cheapest


@pytest.mark.parametrize("seed", range(2))
def test_neighbourhoods_improve_a_dive(seed):
    presolved = Presolved(network := lot_sizing(seed))
    dived = searched(presolved, Relax, Dives)
    found = searched(presolved, Relax, Dives, lambda space: Neighbourhoods(space, axes_of(presolved)))
    assert any(turn.plans for turn in found.every(Turn) if turn.operator == "neighbourhoods")
    assert found.cost < dived.cost and not audit(network, found.plans[-1]).breaches


def test_each_axis_ranks_all_the_columns():
    presolved, rng = presolved_hub(0, {"single_source"}), np.random.default_rng(0)
    root = solve_root(presolved.matrix, Clock())
    start = Start(root.values.round(), root.values, root.candidates(0.3))
    assert [axis.__name__ for axis in axes_of(presolved)] == ["period", "product", "region", "sender"]
    for distances in (axis(rng, start) for axis in axes_of(presolved)):
        assert distances.shape == root.values.shape and 0 <= distances.min() < distances.max() <= 1


@pytest.mark.parametrize("seed", range(3))
def test_the_first_dive_gives_whole_units_on_a_full_line(seed):
    presolved = Presolved(network := lot_sizing(seed, settings="setting,value; whole_units,yes"))
    plan = searched(presolved, Relax, Dives).plans[0]
    assert not audit(network, plan).breaches and all(n == round(n) for n in (*plan.flows.values(), *plan.made.values()))


def test_a_dive_buys_at_a_price_break_instead_of_losing_the_sale():
    book = sheets(
        periods="period; 1; 2",
        customers="customer,shortage,shortage_cost; C,lost,100",
        cost_curves="curve,up_to,unit_cost; Price,5000,9; Price,,7",
        production="platform,mode,curve; P,up_to,Price",
        arcs="from,to,unit_cost; P,C,1",
        demand="customer,quantity; C,10",
    )
    assert searched(Presolved(network_of(book)), Relax, Dives).cost == pytest.approx(20 * (9 + 1))


def test_the_tree_counts_plants_and_depots_apart():
    """Two of the four plants cannot make enough, whatever number of depots is closed instead."""
    sites = [[f"P{n}", "production", 100 + n, 10] for n in range(4)] + [
        [f"D{n}", "distribution", 1, 7] for n in range(5)
    ]
    book = sheets(
        periods="period; 1",
        platforms=[["platform", "kind", "fixed_cost", "capacity"], *sites],
        production="platform,mode; Plants,up_to",
        arcs="from,to,unit_cost; Plants,Depots,1; Depots,C,1",
        demand="customer,quantity; C,22",
    )
    presolved = Presolved(network_of(book))
    branching, cheapest = Branching(solve_root(presolved.matrix, Clock()), 0), (303 + 4 + 44) / presolved.money
    for _ in range(7):
        branching.expand(Clock(), lambda: cheapest)
    assert 0.99 * cheapest < branching.tree.bound <= cheapest


def test_at_known_levels_the_first_dive_keeps_the_last_sources():
    def book(from_b):
        return sheets(
            periods="period; 1",
            platforms="platform,kind,fixed_cost; P,production,; A,distribution,5; B,distribution,5",
            customers="customer; C; E; F",
            arcs=f"from,to,unit_cost; P,Depots,1; A,C,10; B,C,{from_b}; A,E,10; B,F,10",
            demand="customer,quantity; C,10; E,10; F,10",
        )

    plan, network = planned(before := network_of(book(11)), "exact").plan, network_of(book(9))
    levels = {(name, before.periods[period]): level for (name, period), level in plan.levels.items()}
    flows = dict(zip(named_keys(before, plan.flows), plan.flows.values(), strict=True))
    network.last = LastPlan(frozenset(before.periods), flows, levels, 0)
    presolved, task = Presolved(network), Task(network, "HiGHS", 0, None, levels=plan.levels)
    found = searched(presolved, Relax, lambda space: operators(presolved, space, task)[0])
    assert decisions_of(network, network.last).broken_by(found.plans[0]).size == (0, 0)
    assert found.cost == pytest.approx(planned(network, "exact").total + 10)


def test_a_charge_dive_is_judged_by_its_true_cost():
    matrix = presolve(lot_sizing(0)).matrix
    settle(pdhg := solve_root(matrix, Clock()), matrix.charges, 10, Clock())
    fix_by_use(pdhg, matrix.charges, matrix.tuning.flow_noise)
    pdhg.advance(10, Clock())
    assert pdhg.estimate() == pytest.approx(matrix.cost(pdhg.values), rel=1e-3)
