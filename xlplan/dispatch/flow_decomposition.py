"""Following each request's items from the supplier to the plant."""

from __future__ import annotations

from collections import defaultdict, deque
from typing import NamedTuple

from .audit import Ledger
from .instance import Trip


class Journey(NamedTuple):
    """Items of one request that travel together."""

    request: str
    items: int
    supplier: str
    first: Trip
    terminal: str | None  # None: they go directly
    last: Trip | None  # None: they are cancelled, and stay in the terminal
    plant: str | None


def journeys(ledger: Ledger) -> list[Journey]:
    """In the order of the Requests sheet. A terminal sends on first what came first."""
    terminals = ledger.instance.terminals
    waiting: dict[tuple[str, str], deque[Journey]] = defaultdict(deque)
    done = []
    for trip in sorted(ledger.trips, key=lambda trip: trip.day):
        for name, origin, destination, items, _ in trip.loads:
            if destination in terminals:
                waiting[name, destination].append(Journey(name, items, origin, trip, destination, None, None))
            elif origin not in terminals:
                done.append(Journey(name, items, origin, trip, None, trip, destination))
            while items and origin in terminals:
                stored = waiting[name, origin].popleft()
                if stored.items > items:
                    waiting[name, origin].appendleft(stored._replace(items=stored.items - items))
                done.append(stored._replace(items=min(items, stored.items), last=trip, plant=destination))
                items -= done[-1].items
    order = {request.name: at for at, request in enumerate(ledger.instance.requests)}
    done += [journey for cancelled in waiting.values() for journey in cancelled]
    return sorted(done, key=lambda one: (order.get(one.request, len(order)), one.request, not one.last, one.first.day))
