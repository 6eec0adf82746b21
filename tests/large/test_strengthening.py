"""Cuts, traced lots and packing raise the bound, and never cut off the cheapest plan."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

from tests.large.hub_cases import features_of, hub_case
from tests.large.test_branching import location_case
from tests.network.making_cases import making_case
from tests.random_cases import as_sheets, random_case
from tests.replenishment.cases import network_of, planned
from tests.support import Solved, bound_with_cuts, sheets
from xlplan.methods.large.knapsacks import Knapsacks
from xlplan.methods.large.packing import Packing
from xlplan.methods.large.presolved import Presolved, presolve
from xlplan.network.model.families import lots
from xlplan.search.clock import Clock
from xlplan.search.diving.dive import solve_root
from xlplan.search.relaxation.cuts import add_cuts
from xlplan.search.relaxation.mip import relaxation, solve_mip
from xlplan.search.relaxation.pdhg import Pdhg
from xlplan.search.tags import Kind
from xlplan.solver import Watch


def optimum(matrix):
    found = []
    solve_mip(matrix, 0, Clock(), Watch(found.append))
    return matrix.cost(found[-1])


def relaxed(network, **options):
    presolved = Presolved(network, **options)
    return relaxation(presolved.matrix).relax().cost * presolved.money


def feasible(kind, seed):
    known = Solved(as_sheets(kind(seed)), checked=False)
    if known.total is None:
        pytest.skip("this seed has no plan")
    return known


@pytest.mark.parametrize("look_back", [None, 1])
@pytest.mark.parametrize("kind", [random_case, making_case])
@pytest.mark.parametrize("seed", range(8))
def test_bundled_lots_keep_the_optimum_and_the_first_columns(seed, kind, look_back, monkeypatch):
    known, reaches = feasible(kind, seed), lots._extents

    def bundled(*arguments):
        return [(reaches(*arguments)[1][0]._replace(look_back=look_back), np.inf, False)]

    monkeypatch.setattr(lots, "_extents", bundled)
    plain, traced = presolve(known.network), Presolved(known.network, formulation=lots.FIRST_ORDER, circling=True)
    assert optimum(traced.matrix) * traced.money == pytest.approx(known.total, rel=1e-6, abs=1e-4)
    rows, columns = plain.matrix.csc.shape
    assert abs(traced.matrix.csc[:rows, :columns] - plain.matrix.csc).sum() == 0


@pytest.mark.parametrize("kind", [random_case, making_case])
@pytest.mark.parametrize("seed", range(8, 20))
def test_cuts_at_any_point_keep_the_optimum(seed, kind):
    known = feasible(kind, seed)
    presolved, rng = presolve(known.network), np.random.default_rng(seed)
    pdhg = solve_root(matrix := presolved.matrix, Clock())
    for _ in range(3):
        add_cuts(pdhg)
        pdhg.values = matrix.upper * rng.random(len(matrix.upper)) ** np.where(matrix.amounts, 1, 4)
    assert optimum(pdhg.matrix) * presolved.money == pytest.approx(known.total, rel=1e-6, abs=1e-4)


def test_a_hub_that_is_partly_open_cannot_feed_a_depot_wholly():
    """The depot could serve both shops, so a bound on the hub's flow alone lets it pay half its cost."""
    book = sheets(
        periods="period; 1",
        platforms="platform,kind,fixed_cost; P,production,; H,distribution,100; D,distribution,",
        customers="customer; A; B",
        arcs="from,to,unit_cost; P,H,1; H,D,1; D,A,1; D,B,50; P,B,1",
        demand="customer,quantity; A,10; B,10",
    )
    presolved = Presolved(network := network_of(book))
    assert relaxed(network) < 100
    assert bound_with_cuts(presolved.matrix) * presolved.money == pytest.approx(100 + 30 + 10, rel=2e-3)


def test_a_mix_of_levels_cannot_serve_a_customer_that_the_small_one_cannot():
    """Without the cut, an eighteenth of the large level gives the five pallets that the small one lacks."""
    book = sheets(
        periods="period; 1",
        platforms="platform,kind; P,production; D,distribution",
        levels="platform,level,fixed_cost,handling_capacity; D,Small,0,10; D,Large,90,100",
        customers="customer; A; B",
        arcs="from,to,unit_cost; P,D,1; D,A,1; P,A,22; D,B,1; P,B,1",
        demand="customer,quantity; A,15; B,85",
    )
    presolved = Presolved(network := network_of(book))
    assert relaxed(network) == pytest.approx(5 + 30 + 85)
    assert bound_with_cuts(presolved.matrix) * presolved.money == pytest.approx(90 + 30 + 85, rel=2e-3)

    # With a free column that can take the flows in the copies' place, the cut would be untrue.
    matrix, spare = presolved.matrix, np.flatnonzero(presolved.matrix.amounts)[0]
    csc = matrix.csc.tolil()
    csc[np.flatnonzero((matrix.row_lower == 0) & (matrix.row_upper == 0) & ~matrix.balances), spare] = -1e-3
    pdhg = Pdhg(replace(matrix, csc=csc.tocsc()))
    pdhg.values = solve_root(matrix, Clock()).values
    assert not add_cuts(pdhg)


@pytest.mark.parametrize("seed", range(8))
def test_cuts_on_mixed_levels_keep_the_optimum(seed):
    features = features_of(seed) & {"single_source", "hard_capacity", "lead_time", "min_run", "cover"}
    matrix = presolve(network_of(hub_case(seed, features, customers=8, depots=3, products=2, periods=2))).matrix
    pdhg, rng = solve_root(matrix, Clock()), np.random.default_rng(seed)
    for _ in range(3):
        add_cuts(pdhg)
        pdhg.values = matrix.upper * rng.random(len(matrix.upper)) ** np.where(matrix.structural, 3, 1)
    assert (matrix.kinds[pdhg.cuts % len(matrix.costs)] == Kind.TOTAL).any()
    assert optimum(pdhg.matrix) == pytest.approx(optimum(matrix), rel=1e-6)


def test_a_small_load_cannot_take_a_discount():
    book = sheets(
        periods="period; 1",
        customers="customer,holding_cost; C,50",
        cost_curves="curve,up_to,unit_cost; Band,20,10; Band,,6",
        arcs="from,to,curve; P,C,Band",
        demand="customer,quantity; C,4",
    )
    network = network_of(book)
    assert (relaxed(network), relaxed(network, formulation=lots.FIRST_ORDER)) == pytest.approx((24, 40))


def test_a_components_set_up_is_traced_through_the_recipe():
    book = sheets(
        periods="period; 1; 2; 3",
        products="product; Cake; Flour",
        platforms="platform,kind,holding_cost; P,production,4",
        production="platform,product,mode,setup_cost; P,Cake,up_to,; P,Flour,up_to,100",
        recipes="product,component,quantity; Cake,Flour,2",
        arcs="from,to,unit_cost; P,C,0",
        demand="customer,product,quantity; C,Cake,10",
    )
    network = network_of(book)
    assert relaxed(network) < 150
    assert relaxed(network, formulation=lots.FIRST_ORDER) == pytest.approx(100 + 4 * (20 + 10))


def test_no_bound_passes_a_plan_in_which_goods_circle():
    """The two pallets go round and round between the depots, to reach the least load."""
    book = sheets(
        periods="period; 1",
        platforms="platform,kind; P,production; A,distribution; B,distribution",
        production="platform,mode,quantity; P,up_to,2",
        arcs="from,to,unit_cost,min_quantity; P,A,1,; A,B,1,10; B,A,1,; B,C,1,; P,C,100,",
        demand="customer,quantity; C,2",
    )
    stricter = Presolved(network := network_of(book))
    assert stricter.matrix.is_stricter and not presolve(network).matrix.is_stricter
    assert bound_with_cuts(stricter.matrix) * stricter.money <= planned(network, "decompose").total == 2 + 10 + 8 + 2


@pytest.mark.parametrize("seed", range(10))
def test_knapsacks_against_enumeration(seed):
    rng = np.random.default_rng(seed)
    knapsacks = Knapsacks(rng.integers(0, 20, 4), rng.integers(0, 4, 24), rng.integers(0, 12, 24))
    profits, packed = knapsacks.best(gains := rng.normal(3, 3, 24), np.arange(24))
    for owner, room in enumerate(knapsacks.rooms):
        items = np.flatnonzero(knapsacks.owners == owner)
        subsets = np.array(list(itertools.product((0, 1), repeat=len(items))))
        best = (subsets @ gains[items])[subsets @ knapsacks.weights[items] <= room].max()
        own = packed[knapsacks.owners[packed] == owner]
        assert (profits[owner], gains[own].sum()) == pytest.approx((best, best))
        assert knapsacks.weights[own].sum() <= room


@pytest.mark.parametrize("seed", range(4))
def test_packing_cuts_hold_for_every_assignment(seed):
    network, cheapest = location_case(seed, "yes")
    packing, root = Packing(presolved := Presolved(network)), solve_root(presolved.matrix, Clock())
    packing.add_cuts(root, pdhg := root.copy(), Clock())
    assert packing.is_tight and len(pdhg.cuts)
    assert optimum(pdhg.matrix) * presolved.money == pytest.approx(cheapest)


def packed(demands, room):
    """The knapsacks of 24 like depots, the plain relaxation's cost, and that with their cuts."""
    rng, depots, shops = random.Random(0), [f"D{n}" for n in range(24)], [f"S{n}" for n in range(len(demands))]
    book = sheets(
        periods="period; 1",
        platforms=[["platform", "kind", "fixed_cost", "capacity"], *([d, "production", 100, room] for d in depots)],
        production="platform,mode; Plants,up_to",
        customers=[["customer", "single_source"], *([shop, "yes"] for shop in shops)],
        arcs=[["from", "to", "unit_cost"], *([d, s, rng.uniform(1, 10) / room] for d in depots for s in shops)],
        demand=[["customer", "quantity"], *map(list, zip(shops, demands, strict=True))],
    )
    packing, root = Packing(presolved := Presolved(network_of(book))), solve_root(presolved.matrix, Clock())
    packing.add_cuts(root, pdhg := root.copy(), Clock())
    return packing, root.estimate() * presolved.money, pdhg.estimate() * presolved.money


@pytest.mark.parametrize("pallets", [1, 0.37, 1e5])
def test_packing_shows_that_two_large_customers_cannot_share_a_depot(pallets):
    _, plain, with_cuts = packed([6 * pallets] * 20, 10 * pallets)
    assert plain < 1400 and 1800 < with_cuts < 2120


def test_a_packing_dive_serves_no_customer_twice_and_fills_its_depots():
    packing, *_ = packed([3 + n % 7 for n in range(60)], 20)
    chosen = packing.dive(Clock())
    loads = np.bincount(packing.sites[chosen], packing.loads[chosen])
    assert 45 <= len(chosen) == len(set(packing.customers[chosen]))
    assert 19 <= loads[loads > 0].mean() <= loads.max() <= 20
