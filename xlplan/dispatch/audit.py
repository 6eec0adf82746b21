"""The audit: every rule and cost of a plan, worked out again from its trips. It shares no code with the model."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

from ..magnitudes import rounded
from .instance import Instance, Trip

_NOISE = 1e-7
_COSTS = ("vehicles", "distance", "holding", "balance")


@dataclass
class Ledger:
    instance: Instance
    trips: tuple[Trip, ...]
    breaches: list[str] = field(default_factory=list)
    aboard: list[list[float]] = field(default_factory=list)  # by trip: the size aboard on leaving each stop
    daily: dict[str, list[float]] = field(default_factory=dict)  # by cost, then day
    shipped: list[float] = field(default_factory=list)  # by day: the size that left suppliers
    stock: dict[str, list[dict[str, int]]] = field(default_factory=dict)  # by terminal and day: items, at its end
    sizes: dict[str, float] = field(default_factory=dict)  # of one item, by request

    @property
    def costs(self) -> dict[str, float]:
        total = sum(map(sum, self.daily.values()))
        return {name: rounded(math.fsum(by_day), total) for name, by_day in self.daily.items()}

    @property
    def km(self) -> float:
        return math.fsum(trip.route.km for trip in self.trips)

    @property
    def total(self) -> float:
        return rounded(math.fsum(self.costs.values()))


def audit(instance: Instance, trips: tuple[Trip, ...]) -> Ledger:
    """Driven days are facts: they are costed, but not held to the requests and the fleet as these now stand."""
    ledger = Ledger(instance, trips, daily={name: [0.0] * len(instance.days) for name in _COSTS})
    ledger.sizes = {load.request: load.size for trip in instance.driven for load in trip.loads}
    ledger.sizes |= {request.name: request.size for request in instance.requests if request.name not in ledger.sizes}
    if Counter(trip for trip in trips if trip.day < instance.first_day) != Counter(instance.driven):
        ledger.breaches.append("The days already driven have been changed")
    if any(not 0 <= trip.day < len(instance.days) for trip in trips):
        ledger.breaches.append("A vehicle drives on a day that is not planned")
        return ledger
    _vehicles(ledger)
    if not ledger.breaches:
        _requests(ledger)
        _terminals(ledger)
        _balance(ledger)
    return ledger


def _vehicles(ledger: Ledger) -> None:
    instance, seen = ledger.instance, set()
    stage = dict.fromkeys(instance.suppliers, 0) | dict.fromkeys(instance.terminals, 1)
    stage |= dict.fromkeys(instance.plants, 2)
    given = set(instance.routes) if instance.distances is None else set()
    for trip in ledger.trips:
        vehicle, (stops, km, _) = trip.vehicle, trip.route
        aboard, faults = [0.0] * len(stops), []
        for load in trip.loads:
            if load.origin not in stops or load.destination not in stops[stops.index(load.origin) + 1 :]:
                faults.append(f"carries {load.request} between places that are not on its way")
            elif stage.get(load.origin, 2) >= stage.get(load.destination, 0):
                faults.append(f"carries {load.request} from {load.origin} to {load.destination}")
            elif not isinstance(load.items, int) or load.items < 1 or load.size != ledger.sizes.get(load.request):
                faults.append(f"carries something other than whole items of {load.request}")
            else:
                for leg in range(stops.index(load.origin), stops.index(load.destination)):
                    aboard[leg] += load.items * load.size
        ledger.aboard.append(aboard)
        ledger.daily["vehicles"][trip.day] += vehicle.fixed_cost
        ledger.daily["distance"][trip.day] += vehicle.cost_per_km * km
        if trip.day >= instance.first_day:
            stages = [stage.get(stop, -1) for stop in stops]
            if instance.distances is None:
                known = trip.route in given
            else:
                known = math.isclose(sum(instance.distances.get(leg, math.nan) for leg in pairwise(stops)), km)
            rules = {
                "is not in the fleet": vehicle in instance.vehicles and 1 <= trip.number <= vehicle.fleet,
                "drives twice": (trip.day, vehicle, trip.number) not in seen,
                "has too many stops": len(stops) <= instance.max_stops,
                "calls out of order": stages == sorted(stages) and -1 not in stages and stages.count(1) <= 1,
                "calls twice at one place": len(set(stops)) == len(stops),
                "drives a route that does not exist": known,
                "is overloaded": max(aboard) <= vehicle.capacity * (1 + _NOISE),
            }
            faults += [fault for fault, kept in rules.items() if not kept]
            seen.add((trip.day, vehicle, trip.number))
        ledger.breaches += [
            f"{vehicle.name} {trip.number} {fault} on day {instance.days[trip.day]}" for fault in faults
        ]


def _requests(ledger: Ledger) -> None:
    instance = ledger.instance
    requests = {request.name: request for request in instance.requests}
    shipped, delivered = (Counter[str](), Counter[str]()), (Counter[str](), Counter[str]())  # driven, and planned
    for trip in ledger.trips:
        planned, day = trip.day >= instance.first_day, instance.days[trip.day]
        for load in trip.loads:
            leaves, arrives = load.origin not in instance.terminals, load.destination not in instance.terminals
            shipped[planned][load.request] += load.items * leaves
            delivered[planned][load.request] += load.items * arrives
            if not planned:
                continue
            if not (request := requests.get(load.request)):
                ledger.breaches.append(f"{load.request} is carried on day {day}, but is not requested")
            elif leaves and (load.origin != request.supplier or trip.day < request.ready):
                ledger.breaches.append(f"{load.request} is not ready at {load.origin} on day {day}")
            elif arrives and (load.destination, trip.day) != (request.plant, request.due):
                ledger.breaches.append(f"{load.request} is not due at {load.destination} on day {day}")
            elif not arrives and not instance.storing:
                ledger.breaches.append(f"{load.request} is stored in a plan without storage")
    for name, request in requests.items():
        for verb, (driven, to_come) in (("shipped", shipped), ("delivered", delivered)):
            if to_come[name] != (wanted := max(0, request.items - driven[name])):
                ledger.breaches.append(f"{to_come[name]} items of {name} are {verb}, instead of {wanted}")


def _terminals(ledger: Ledger) -> None:
    instance = ledger.instance
    changes: dict[tuple[str, int, int], Counter[str]] = defaultdict(Counter)  # by place, day, and out (0) or in (1)
    for trip in ledger.trips:
        for load in trip.loads:
            changes[load.origin, trip.day, 0][load.request] += load.items
            changes[load.destination, trip.day, 1][load.request] += load.items
    for terminal, rate in instance.terminals.items():
        held: Counter[str] = Counter()
        ledger.stock[terminal] = []
        for day, label in enumerate(instance.days):
            for name in changes[terminal, day, 0] - held:  # what arrives today cannot leave today
                ledger.breaches.append(f"{name} leaves {terminal} on day {label} without having been stored there")
            held = held - changes[terminal, day, 0] + changes[terminal, day, 1]
            ledger.stock[terminal].append(dict(held))
            ledger.daily["holding"][day] += rate * sum(items * ledger.sizes[name] for name, items in held.items())


def _balance(ledger: Ledger) -> None:
    instance, days = ledger.instance, len(ledger.instance.days)
    ledger.shipped = [0.0] * days
    for trip in ledger.trips:
        ledger.shipped[trip.day] += sum(x.items * x.size for x in trip.loads if x.origin not in instance.terminals)
    mean = math.fsum(ledger.shipped) / days
    ledger.daily["balance"] = [instance.balance_cost * abs(size - mean) / days for size in ledger.shipped]
