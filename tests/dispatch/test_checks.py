"""Each finding names its cell, and its fix mends the case."""

import random

import pytest

from tests.dispatch.cases import REQUESTS, VEHICLES, book, errors_of, random_book
from tests.support import edited, source_of
from xlplan.data.cells import Broken
from xlplan.jobs import Request
from xlplan.jobs.actions import ACTIONS

TWO_PLANTS = {"customers": "customer; P; Q", "arcs": "from,to,distance; S,T,9; T,P,1; S,P,9; S,Q,9; T,Q,1; P,Q,1"}
ONE_TRUCK = VEHICLES + "Truck,1,10,20,1"
CROWD = "customer,latitude,longitude; " + "; ".join(f"C{n},1,{n}" for n in range(40))


def run(job, sheets):
    return ACTIONS[job].run(source_of(sheets), Request(writes=False)).result


# The tables, and then the finding: its code, its cell, some of its words, and whether it has a fix.
# fmt: off
FAULTS = [
    ({"requests": REQUESTS + "A,S,P,1,11,1,3"}, "item-too-large", "Requests!E2", "holds 10", False),
    ({"requests": REQUESTS + "A,S,P,1,11,1,3", "vehicles": ONE_TRUCK + "; Trailer,0,30,1,1"},
     "item-too-large", "Requests!E2", "holds 10", False),
    ({"requests": REQUESTS + "A,S,P,1,1,3,2"}, "minimum-above-maximum", "Requests!F2", "Swap", True),
    ({"requests": REQUESTS + "A,T,P,1,1,1,2"}, "wrong-kind", "Requests!B2", "terminal", False),
    ({"routes": "route,stops; In,S > T"}, "no-route", "Requests!C2", '"S > P"', False),
    ({"routes": "route,stops; In,S > T; Out,T > P", "requests": REQUESTS + "A,S,P,1,1,2,2"},
     "no-route", "Requests!C2", "a day before", False),
    ({"requests": REQUESTS + "A,S,P,31,1,1,3"}, "fleet-too-small", "Vehicles!B2", "from 2 to 4", True),
    ({"requests": REQUESTS + "A,S,P,3,6,1,3"}, "fleet-too-small", "Vehicles!B2", "hold 2 of them", True),
    ({"vehicles": VEHICLES + "Truck,0,10,20,1"}, "fleet-too-small", "Vehicles!B2", "from 0 to 1", True),
    ({**TWO_PLANTS, "requests": REQUESTS + "A,S,P,1,1,1,3; B,S,Q,1,1,1,3", "vehicles": ONE_TRUCK,
      "settings": "setting,value; max_stops,2"}, "fleet-too-small", "Vehicles!B2", "2 plants", True),
    ({"routes": "route,stops; R,T > S > P"}, "bad-route", "Routes!B2", '"S > T > P"', True),
    ({"routes": "route,stops; R,S > P > S"}, "bad-route", "Routes!B2", "twice", False),
    ({"routes": "route,stops; R,S - P"}, "bad-route", "Routes!B2", "not a list", False),
    ({"routes": "route,stops; R,S > T > U > P", "platforms": "platform,kind; S,production; T,distribution; "
      "U,distribution"}, "bad-route", "Routes!B2", "more than one terminal", False),
    ({"routes": "route,stops,distance; R,S > Pratigi,5", "customers": "customer; P; Pratiga"},
     "unknown-name", "Routes!B2", '"S > Pratiga"', False),
    ({"routes": "route,stops,distance; R,S > P,", "arcs": None}, "no-distance", "Routes!C2", "S to P", False),
    ({"vehicles": None}, "missing-sheet", "Vehicles", "Capacity", False),
    ({"settings": "setting,value; replan_from,9"}, "unknown-name", "Settings!B2", "from 1 to 3", False),
    ({"settings": "setting,value; replan_from,2"}, "driven-days", "Settings!B2", "no Loads sheet", False),
    ({"customers": CROWD, "arcs": None, "settings": "setting,value; max_stops,6", "vehicles": VEHICLES + "V,50,9,1,1",
      "requests": REQUESTS + "; ".join(f"R{n},S,C{n},1,1,1,3" for n in range(40))},
     "too-many-routes", "Settings!B2", "Lower Max stops", False),
]
WARNINGS = [
    ({"arcs": "from,to,distance; S,P,100; T,P,10"}, "no-distance", "Arcs!C1"),
    ({"arcs": "from,to,distance,mode; S,T,9; T,P,1; S,P,12,Road; S,P,10,Ferry"}, "ignored-value", "Arcs!C4"),
    ({"routes": "route,stops; A,S > P; B,S > T > P", "settings": "setting,value; max_stops,2"},
     "unused-row", "Routes!B3"),
    ({"vehicles": VEHICLES + "Truck,2,10"}, "free-vehicle", "Vehicles!D2"),
    ({"platforms": "platform,kind,holding_cost; S,production,2; T,distribution,1"}, "ignored-value", "Platforms!C2"),
]
# fmt: on


@pytest.mark.parametrize(("tables", "code", "cell", "words", "mends"), FAULTS)
def test_an_error_is_found_by_check(tables, code, cell, words, mends):
    result = run("check", sheets := book(**tables))
    (found,) = result.findings
    assert (result.status, found.code, found.where) == ("invalid", code, cell)
    assert words in f"{found.message} {found.suggestion}"
    assert not mends or errors_of(edited(sheets, found.fix.edits)) == []


@pytest.mark.parametrize(("tables", "code", "cell"), WARNINGS)
def test_a_warning_does_not_stop_the_job(tables, code, cell):
    result = run("check", book(**tables))
    assert (result.status, [(found.code, found.where) for found in result.findings]) == ("ok", [(code, cell)])


def test_a_network_case_is_not_dispatched():
    result = run("dispatch", book(requests=None, vehicles=None, demand="customer,quantity; P,1"))
    assert [found.sheet for found in result.findings if found.code == "missing-sheet"] == ["Requests", "Vehicles"]


def test_a_shortage_that_only_solving_shows_is_explained():
    sheets = book(
        platforms="platform,kind; S,production; R,production",
        routes="route,stops,distance; One,S > P,5; Other,R > P,5",
        arcs=None,
        requests=REQUESTS + "A,S,P,1,1,1,2; B,R,P,1,1,1,2",
        vehicles=ONE_TRUCK,
    )
    result = run("dispatch", sheets)
    (found,) = result.findings
    assert (result.status, found.where, found.message) == (
        "infeasible",
        "Vehicles!B2",
        "No plan exists: day 2 lacks 1 vehicle.",
    )
    result = run("dispatch", edited(sheets, found.fix.edits))
    assert (result.status, result.total_cost, result.details["saving"]) == ("optimal", 50, 0)


@pytest.mark.parametrize("seed", range(60))
def test_a_damaged_cell_gets_an_error_on_its_sheet(seed):
    rng, sheets = random.Random(seed), random_book(seed)
    name = rng.choice([name for name in ("Requests", "Vehicles", "Routes", "Arcs") if len(sheets.get(name, ())) > 1])
    row = rng.choice(sheets[name][1:])
    row[rng.randrange(1, len(row))] = rng.choice([-3, "what?", Broken("#N/A")])
    assert name in {found.sheet for found in errors_of(sheets)}
