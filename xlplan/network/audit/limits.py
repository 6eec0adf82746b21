"""Auditing the limits: what a plan spends, emits and serves."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ...magnitudes import cost_slack, rounded, slack
from ..network import CO2, DELIVERIES, FILL_RATE, SERVED_WITHIN, TRANSFERS, Arc, Limit
from .ledger import Breach, Flow, Ledger


def audit_limits(ledger: Ledger) -> None:
    for limit in ledger.network.limits:
        value = achieved(ledger, limit)
        if headroom(ledger, limit, value) < 0:
            when = "" if limit.period is None else f", period {ledger.network.periods[limit.period]}"
            what = f"{value:.2%} is under the minimum" if limit.is_floor else f"{value:,.2f} is over the maximum"
            ledger.breaches.append(Breach("limit", f"{limit.title}{when}: {what}"))


def headroom(ledger: Ledger, limit: Limit, value: float) -> float:
    """In money, CO2 or pallets. Exactly 0 if the limit is just met, give or take the solver's rounding."""
    size = ledger.network.demand(limit.period) if limit.is_floor else value
    room = (value - limit.minimum) * size if limit.is_floor else limit.maximum - value
    noise = slack(size, ledger.network.unit) if limit.is_floor else cost_slack(size)
    return 0.0 if abs(room) <= 10 * noise else room


def achieved(ledger: Ledger, limit: Limit) -> float:
    measure, period = limit.measure, limit.period
    if measure == FILL_RATE:
        return fill_rate(ledger, period)
    if measure == SERVED_WITHIN:
        return _served_within(ledger, limit.distance or 0, period)
    if measure == CO2:
        return math.fsum(co2 or 0 for flow, co2 in emissions(ledger) if period in (None, flow.period))
    if measure in (TRANSFERS, DELIVERIES):
        ends = ledger.network.platforms if measure == TRANSFERS else ledger.network.customers
        return math.fsum(f.cost for f in ledger.flows if f.destination in ends and period in (None, f.period))
    return math.fsum(cost for (kind, _, t), cost in ledger.charges.items() if kind == measure and period in (None, t))


def fill_rate(ledger: Ledger, period: int | None = None) -> float:
    """The share of demand served in its own period."""
    services = [service for (_, _, t), service in ledger.service.items() if period in (None, t)]
    demand = math.fsum(service.demand for service in services)
    # Backlog is cleared oldest first, so at most the period's own demand is newly late.
    late = math.fsum(min(service.short, service.demand) for service in services)
    return 1 - late / demand if demand else 1.0


def _served_within(ledger: Ledger, distance: float, period: int | None) -> float:
    """Counted from what misses, so that needless deliveries nearby cannot raise it."""
    customers, demand = ledger.network.customers, ledger.network.demand(period)
    missed = math.fsum(
        flow.quantity
        for flow, arc in _on_arcs(ledger)
        if flow.destination in customers and period in (None, flow.arrival) and (arc.distance or 0) > distance
    )
    missed += math.fsum(
        service.short
        for (name, _, t), service in ledger.service.items()
        if period in (None, t) and customers[name].shortage != "backlog"
    )
    return max(0.0, 1 - missed / demand) if demand else 1.0


def emissions(ledger: Ledger) -> Iterator[tuple[Flow, float | None]]:
    """Each flow's CO2; None where a factor, a distance or a weight is lacking."""
    for flow, arc in _on_arcs(ledger):
        factor, weight = arc.co2_per_tonne_km, ledger.network.products[flow.product].weight
        if factor is None or arc.distance is None or weight is None:
            yield flow, 0.0 if factor == 0 else None
        else:
            yield flow, flow.quantity * weight * arc.distance * factor


def total_co2(ledger: Ledger) -> float | None:
    """Of the flows that have the data. None if none has."""
    if all(arc.co2_per_tonne_km is None for arc, _ in ledger.network.departures):
        return None
    known = [co2 for _, co2 in emissions(ledger) if co2 is not None]
    return rounded(math.fsum(known)) if known or not ledger.flows else None


def co2_is_partial(ledger: Ledger) -> bool:
    return any(co2 is None for _, co2 in emissions(ledger))


def _on_arcs(ledger: Ledger) -> Iterator[tuple[Flow, Arc]]:
    return ((flow, ledger.network.departures[flow.departure].arc) for flow in ledger.flows)
