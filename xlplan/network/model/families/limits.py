"""Ceilings on costs and CO2, and floors on service."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ....solver import Floats, Indexes
from ...network import CO2, DELIVERIES, LIMIT, TRANSFERS, Limit, Network
from ..blocks import Give, Kind, at
from ..family import Family, Use
from ..model import Model
from ..records import NONE

LIMITS = "Limits"

_Terms = tuple[Indexes, Floats, Indexes]  # columns, their weights and their periods


def state_limits(model: Model) -> None:
    """Each row of Limits bounds one measure, in its period or over the horizon.

    Backlog is cleared oldest first, so a period's late pallets are the lesser of its backlog and its demand.

    part_late(c, t, k, i): pallets of the period's demand that are late
    all_late(c, t, k, i): binary
    lateness(c, t, k, i): backlog ≤ part_late + demand so far × all_late
    limit(i): a category's cost, or CO2, ≤ maximum; or pallets lost, and late or from too far, ≤ (1 - minimum) × demand
    """
    for number, limit in enumerate(model.network.limits):
        _state_limit(model, number, limit)


def _state_limit(model: Model, number: int, limit: Limit) -> None:
    columns, weights, periods = _measured(model, number, limit)
    counted = (periods == limit.period) | (limit.period is None)
    labels = at(limit=number) if limit.period is None else at(limit=number, period=limit.period)
    give = Give(
        "raise", "maximum", lambda *_: limit.source, size=limit.maximum or 1, capacity=lambda *_: (LIMIT, number)
    )
    most, demand = limit.maximum, model.network.demand(limit.period)
    if limit.is_floor:
        most = (1 - limit.minimum) * demand
        give = give._replace(way="lower", column="minimum", shift=demand, size=1, step=0.01)
    model.put(model.rows("limit", labels, upper=most, gives=[give]), columns[counted], weights[counted])


def _measured(model: Model, number: int, limit: Limit) -> _Terms:
    """For service, that is the pallets served worse than asked."""
    a, flows = model.arrays, model.flows
    distances = a.by_departure(lambda arc: arc.distance or 0)
    if limit.measure == CO2:
        by_tonne = distances * a.by_departure(lambda arc: arc.co2_per_tonne_km or 0)
        return flows.columns, by_tonne[flows.departures] * a.weight[flows.products], a.leaves[flows.departures]
    if not limit.is_floor:
        return _spent(model, limit.measure)
    losing = (model.short >= 0) & a.loses[model.lines.customer]
    lost, lost_periods = model.short[losing], model.lines.period[losing]
    if limit.distance is None:
        columns, weights, periods = _late(model, number, limit)
    else:
        far = (a.delivers & (distances > limit.distance))[flows.departures]
        columns, weights, periods = flows.columns[far], np.ones(far.sum()), a.arrives[flows.departures[far]]
    return np.r_[lost, columns], np.r_[np.ones(len(lost)), weights], np.r_[lost_periods, periods]


def _spent(model: Model, category: str) -> _Terms:
    columns = model.costing("shipping" if category in (TRANSFERS, DELIVERIES) else category)
    if category in (TRANSFERS, DELIVERIES):
        columns = columns[model.arrays.delivers[model.column_label("departure")[columns]] == (category == DELIVERIES)]
    return columns, model.problem.costs[columns], model.column_label("period")[columns]


def _late(model: Model, number: int, limit: Limit) -> _Terms:
    a, lines, orders = model.arrays, model.lines, model.arrays.orders
    if not a.waits.any():
        return NONE, np.zeros(0), NONE
    demand = a.by_place(orders.customer, orders.period, orders.product, orders.pallets * a.waits[orders.customer])
    so_far = demand.cumsum(axis=1)
    wanted = (demand > 0) & ((np.arange(a.period_count) == limit.period) | (limit.period is None))[:, None]
    labels = a.grid(a.shape[0]) | at(limit=number)
    rows = model.rows("lateness", labels, upper=0, where=wanted)
    part = model.columns("part_late", labels, demand * wanted, kind=Kind.AMOUNT)
    everything = model.columns("all_late", labels, wanted & (so_far > demand), kind=Kind.CHOICE)
    model.put(rows[lines.customer, lines.period, lines.product], model.short)
    model.put(rows, part, -1)
    model.put(rows, everything, -so_far)
    periods = np.nonzero(wanted)[1]
    return (
        np.r_[part[wanted], everything[wanted]],
        np.r_[np.ones(len(periods)), demand[wanted]],
        np.r_[periods, periods],
    )


def _limits(network: Network) -> Iterator[Use]:
    return (Use(LIMITS, limit.source, "limit") for limit in network.limits)


FAMILIES = (Family("Limits", state_limits, _limits),)
