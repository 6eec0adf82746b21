"""Each rule, on a case that can be worked by hand."""

import pytest

from tests.dispatch.cases import REQUESTS, VEHICLES, Solved, book, instance_of, solve
from tests.support import CASES, read_case
from xlplan.dispatch.relax_and_fix import Windows
from xlplan.dispatch.routes import StopReader
from xlplan.errors import XlplanError
from xlplan.solver import find_solver

WEEK = read_case(CASES / "terminal-week")


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_the_known_week(method):
    solved = Solved(instance_of(WEEK), method)
    assert (solved.total, solved.bound) == pytest.approx((1578.98, 1578.98))


def test_the_known_week_with_a_second_solver():
    try:
        solver = find_solver("cbc")
    except XlplanError:
        pytest.skip("needs CBC")
    solved = Solved(instance_of(WEEK), solver=solver)
    assert (solved.total, solved.bound) == pytest.approx((1578.98, 1578.98))


def test_an_item_rides_along_early_and_waits_at_the_terminal():
    solved = solve(requests=REQUESTS + "A,S,P,4,1,1,1; B,S,P,3,2,1,3")
    assert solved.ledger.costs == {"vehicles": 40, "distance": 110, "holding": 12, "balance": 0}
    assert [trip.route.stops for trip in solved.trips] == [("S", "T", "P"), ("T", "P")]


def test_nothing_leaves_before_it_is_ready():
    assert solve(requests=REQUESTS + "A,S,P,4,1,1,1; B,S,P,3,2,2,3").total == 240


def test_room_freed_at_the_terminal_is_used_again():
    # On day 2 the one truck leaves a full load at the terminal, and takes yesterday's on.
    solved = solve(
        platforms="platform,kind,holding_cost; S,production; R,production; T,distribution,1",
        routes="route,stops,distance; In,R > T,50; Through,S > T > P,100; Out,T > Q,10",
        customers="customer; P; Q",
        requests=REQUESTS + "A,R,P,10,1,1,2; B,S,Q,10,1,2,3",
        vehicles=VEHICLES + "Truck,1,10,20,1",
    )
    assert (solved.ledger.aboard[1], solved.total) == ([10, 10, 0], 60 + 160 + 20)


def _balance(cost):
    return f"setting,value; balance_cost,{cost}"


def test_uneven_shipments_cost_their_mean_absolute_deviation():
    solved = solve(requests=REQUESTS + "A,S,P,9,1,3,3", settings=_balance(5))
    assert solved.ledger.costs["balance"] == 5 * (3 + 3 + 6) / 3


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_items_are_not_divided_between_vehicles(method):
    # Two trucks have the room, and can take as many of each size, but not 7 + 7 + 4.
    sheets = book(requests=REQUESTS + "A,S,P,2,7,1,1; B,S,P,1,4,1,1", vehicles=VEHICLES + "Truck,3,10,20,1")
    solved = Solved(instance_of(sheets), method)
    assert (len(solved.trips), solved.bound) == (3, pytest.approx(360))


def test_a_load_that_the_greedy_packing_misses_is_packed():
    requests = REQUESTS + "A,S,P,2,4,1,1; B,S,P,4,3,1,1"  # 4 + 3 + 3, twice
    assert solve(requests=requests).total == 240


def test_sizes_that_do_not_add_up_exactly_in_binary_still_fit():
    assert solve(requests=REQUESTS + "A,S,P,3,0.1,1,1", vehicles=VEHICLES + "Van,1,0.3,20,1").total == 120


def test_each_day_gets_the_vehicle_that_suits_it():
    vehicles = VEHICLES + "Truck,1,10,20,1; Van,1,4,10,0.5"
    solved = solve(requests=REQUESTS + "A,S,P,4,1,1,1; B,S,P,1,5,2,2", vehicles=vehicles)
    assert [trip.vehicle.name for trip in solved.trips] == ["Van", "Truck"]


def test_vehicles_listed_one_by_one_keep_their_names():
    solved = solve(requests=REQUESTS + "A,S,P,20,1,1,1", vehicles=VEHICLES + "Red,1,10,20,1; Blue,1,10,20,1")
    assert sorted((trip.vehicle.name, trip.number) for trip in solved.trips) == [("Blue", 1), ("Red", 1)]


def test_each_plant_is_served_from_its_own_terminal():
    solved = solve(
        platforms="platform,kind,holding_cost; S,production; T,distribution,1; U,distribution,2",
        customers="customer; P; Q",
        arcs="from,to,distance; S,T,90; T,P,10; S,U,50; U,Q,5",
        requests=REQUESTS + "A,S,P,1,1,1,1; B,S,Q,1,1,1,1; C,S,P,2,1,1,2; D,S,Q,3,1,1,2",
    )
    assert {name: days[0] for name, days in solved.ledger.stock.items()} == {"T": {"C": 2}, "U": {"D": 3}}


@pytest.mark.parametrize(
    ("arcs", "km"),
    [("P,S,70", 70), ("S,P,80; P,S,70", 80), ("S,P,", 111.195)],
    ids=["both ways", "its own way", "coordinates"],
)
def test_distances(arcs, km):
    places = {
        "platforms": "platform,kind,latitude,longitude; S,production,40,0",
        "customers": "customer,latitude,longitude; P,41,0",
    }
    assert solve(arcs=f"from,to,distance; {arcs}", **places).total == pytest.approx(20 + km, abs=1e-3)


def test_given_routes_need_no_arcs():
    assert solve(arcs=None, routes="route,stops,distance; Motorway,s->P,75").total == 95


def test_a_place_may_have_an_arrow_in_its_name():
    assert StopReader(["A > B", "A", "C"])("a > b>C → X") == ("A > B", "C", "X")


def test_nothing_to_carry_costs_nothing():
    solved = solve(requests=REQUESTS + "A,S,P,0,1,1,3", settings=_balance(5))
    assert (solved.total, solved.trips) == (0, ())


@pytest.mark.parametrize("later", ["estimate", "none", "linear"])
@pytest.mark.parametrize("look_ahead", [None, 1])
def test_relax_and_fix_strands_no_request(later, look_ahead):
    # The one truck cannot call at both suppliers on day 3, and is full on day 2. So B must leave on day 1.
    sheets = book(
        platforms="platform,kind,holding_cost; S,production; R,production; T,distribution,1",
        routes="route,stops,distance; Main,S > T > P,100; Side,R > T > P,100",
        arcs=None,
        requests=REQUESTS + "A,S,P,10,1,2,2; B,R,P,2,1,1,3; C,S,P,2,1,3,3",
        vehicles=VEHICLES + "Truck,1,10,20,1",
    )
    solved = Solved(instance_of(sheets), "relax-and-fix", windows=Windows(1, look_ahead, later))
    assert solved.total == 3 * 120 + 4


def test_relax_and_fix_with_every_day_in_detail_is_exact():
    solved = Solved(instance_of(WEEK), "relax-and-fix", windows=Windows(5, None, "none"))
    assert (solved.total, solved.bound) == pytest.approx((1578.98, 1578.98))


@pytest.mark.parametrize(
    ("later", "look_ahead", "total"), [("none", None, 240), ("linear", None, 162), ("linear", 2, 240)]
)
def test_relax_and_fix_stores_only_for_a_saving_that_it_sees(later, look_ahead, total):
    sheets = book(requests=REQUESTS + "A,S,P,4,1,1,1; B,S,P,3,2,1,3")
    assert Solved(instance_of(sheets), "relax-and-fix", windows=Windows(1, look_ahead, later)).total == total


def test_the_estimate_sees_that_a_visit_is_saved():
    # Storing B spares a call at the supplier on day 2, when the terminal is called at anyway.
    sheets = book(
        platforms="platform,kind,holding_cost; S,production; R,production; T,distribution,1",
        routes="route,stops,distance; Main,S > T > P,100; Side,R > T,10; Out,T > P,10",
        arcs=None,
        requests=REQUESTS + "A,S,P,4,1,1,1; B,S,P,1,1,1,2; C,R,P,1,1,1,2",
    )
    totals = [
        Solved(instance_of(sheets), "relax-and-fix", windows=Windows(1, None, t)).total for t in ("estimate", "none")
    ]
    assert totals == [182, 271]
