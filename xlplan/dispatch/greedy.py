"""A first plan without the solver."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

from .bin_packing import load_greedily
from .instance import SLACK, Load, Trip
from .work import Work


def greedy_plan(work: Work, intended: Sequence[Trip] = ()) -> tuple[Trip, ...] | None:
    """Keeps what still fits of the intended trips. The rest goes directly if it can, and otherwise waits one day.

    None if the vehicles run out, which does not prove that no plan exists.
    """
    left: Counter[tuple[str, str]] = Counter()  # by request and place: the items there, or at the plant those lacking
    for order in work.orders:
        name, supplier, plant = order.request[:3]
        left.update(
            {(name, place): n for place, n in {**order.stock, supplier: order.to_ship, plant: order.wanted}.items()}
        )
    trips: dict[int, list[Trip]] = defaultdict(list)
    for trip in sorted(intended, key=lambda trip: trip.day):
        if kept := _kept(work, trip, trips[trip.day], left):
            trips[trip.day].append(kept)
    loads: dict[int, list[Load]] = defaultdict(list)
    for order in work.orders:
        name, supplier, plant, *_, due = order.request
        vias = work.terminals_for(order.request)
        if left[name, supplier] and (supplier, plant) not in work.routes_on and vias:
            loads[due - 1].append(order.load(supplier, vias[0], left[name, supplier]))
            _move(work, left, loads[due - 1][-1], 1)
        for place in (supplier, *work.instance.terminals):
            if (place, plant) in work.routes_on and (items := min(left[name, place], left[name, plant])):
                loads[due].append(order.load(place, plant, items))
                _move(work, left, loads[due][-1], 1)
        if left[name, plant]:
            return None
    days = [load_greedily(work, day, loads[day], trips[day]) for day in sorted({*loads, *trips})]
    return None if None in days else tuple(trip for trips in days for trip in trips or ())


def _move(work: Work, left: Counter[tuple[str, str]], load: Load, times: int) -> None:
    left[load.request, load.origin] -= times * load.items
    left[load.request, load.destination] += times * (-load.items if load.destination in work.plants else load.items)


def _kept(work: Work, trip: Trip, others: list[Trip], left: Counter[tuple[str, str]]) -> Trip | None:
    """The trip with those of its items that are still wanted, if it can still be driven."""
    possible = {(move.request, move.lane): move for move in work.moves[trip.day]}
    loads = []
    for load in (load for load in trip.loads if (load.request, load.lane) in possible):
        items = min(load.items, left[load.request, load.origin])
        if load.destination in work.plants:
            items = min(items, left[load.request, load.destination])
        if items:
            loads.append(possible[load.request, load.lane]._replace(items=items))
            _move(work, left, loads[-1], 1)
    vehicle = next((vehicle for vehicle in work.vehicles if vehicle.terms == trip.vehicle.terms), None)
    route = work.route_for({load.lane for load in loads}) if loads else None
    free = vehicle and sum(other.vehicle == vehicle for other in others) < vehicle.fleet
    if vehicle and route and free and max(work.fullest(loads)) <= vehicle.capacity * (1 + SLACK):
        return Trip(trip.day, vehicle, route, tuple(loads))
    for load in loads:
        _move(work, left, load, -1)
    return None
