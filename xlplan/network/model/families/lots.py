"""Tracing each demand lot through the fixed charges on its way: the multi-commodity reformulation of lot sizing.

A fixed charge tied to a whole flow by one big-M is nearly free in the relaxation. Tied to the share of each
lot that passes, it is nearly integral. The facility-location formulation traces the last arc alone. On a cost curve, a
lot has a share for each range (Croxton, Gendron and Magnanti, 2007), so that a small load cannot take a discount.

Where the lots are all that moves, their shares add up to the flows exactly, and presolve takes the flows out.
Elsewhere they slow the simplex method a great deal, so unless a formulation is asked for, only small cases get them.
A first-order method can take far more, and takes larger cases in bundles of lots, traced a few periods back.
"""

from __future__ import annotations

import math

import numpy as np

from ....data.schema.replenishment import FACILITY_LOCATION, LOT_BY_LOT, STANDARD
from ....search.tags import Kind
from ....solver import NOWHERE, Indexes, Mask
from ..blocks import at
from ..explosion import most_within
from ..family import Family
from ..indexing import pairs
from ..model import Model
from ..tracing import Extent, Inputs, Links, Trace, trace

FIRST_ORDER = "first-order"  # a formulation for the search's own relaxation, which nobody can ask for
MOST_IF_EXACT, MOST_AS_EXTRA, MOST_BESIDE_LEVELS, MOST_FIRST_ORDER = 1_000_000, 40_000, 8_000, 250_000  # legs
_LOOK_BACKS = None, 8, 6, 4, 2  # periods, tried in turn
_LOTS_TO_FILL = 2  # a truck; a batch, which goes to many customers, takes four times as many


def state_lots(model: Model) -> None:
    """A lot is one line of untyped demand for full pallets.

    share(l, link, j): its pallets, or its components', on a flow in one range, a batch, a stock or given goods
    lot_met(l): the shares that reach the customer + lost = lot
    lot_balance(l, p, t, k): shares in = shares out, and those that batches take
    share_link(l, link, j): share ≤ the most that the lot needs of it × in_range, or trucks, or set_up
    shares(link): the sum of share ≤ the link's pallets
    range_shares(d, j): the sum of share ≤ range_load
    waiting(l, late): pallets of lots that are due by then and arrive later, or have arrived and are due later
    waiting_balance(l, late): waiting[t] = waiting[t-1] + the shares that begin to wait - those that stop
    late_lots(l): waiting ≤ backlog
    early_lots(l): waiting = kept, where the lots are all that moves
    """
    if model.options.formulation == STANDARD or not (charged := _charged(model)).any():
        return
    # Tracing components costs branch and cut more at each node than it saves in nodes.
    inputs = Inputs.of(model, links := Links.of(model), with_recipes=model.options.formulation != "auto")
    for extent, most_legs, exactly in _extents(model, charged):
        if traced := trace(model, links, inputs, extent, most_legs):
            _state_shares(model, links, inputs, traced, exactly)
            return


def _extents(model: Model, charged: Mask) -> list[tuple[Extent, float, bool]]:
    """The strongest first, each with the most legs that it may have, and whether its lots are all that moves."""
    a, network, formulation = model.arrays, model.network, model.options.formulation
    whole_way = Extent(charged | model.bounds.reach[charged[: a.platform_count]].any(axis=0))
    last_arc = Extent(charged & (np.arange(a.shape[0]) >= a.platform_count))
    if formulation == FIRST_ORDER:
        coarser = (Extent(whole_way.places, True, periods) for periods in _LOOK_BACKS)
        return [(extent, MOST_FIRST_ORDER, False) for extent in (whole_way, *coarser)]
    if formulation == FACILITY_LOCATION:
        return [(last_arc, math.inf, False)]
    limited = np.isfinite(a.maximum).any() or np.isfinite(a.final_maximum).any() or network.limits
    others = model.bounds.has_surplus or a.orders.picked.any() or len(a.order_classes) or limited or model.levels.levels
    others = others or network.added.rules or not model.only_moves_goods or a.perishes.any()
    most = MOST_BESIDE_LEVELS if model.levels.levels or network.limits else MOST_AS_EXTRA
    if_exact, as_extra = (math.inf, math.inf) if formulation == LOT_BY_LOT else (MOST_IF_EXACT, most)
    exact = [] if others else [(Extent(np.ones(a.shape[0], dtype=bool)), if_exact, True)]
    return [*exact, (whole_way, as_extra, False), (last_arc, as_extra, False)]


def _charged(model: Model) -> Mask:
    """The places that pay a fixed charge to get goods. A truck or batch that few lots fill is hardly one."""
    a, charged = model.arrays, np.zeros(model.arrays.shape[0], dtype=bool)
    lot = a.orders.pallets.mean() if len(a.orders.pallets) and model.options.formulation in ("auto", FIRST_ORDER) else 0
    large = a.by_run(lambda run: run.mode == "up_to" or run.quantity > _LOTS_TO_FILL * 4 * lot) > 0
    usual = a.by_product(lambda product: product.per_truck or 0).max()
    trucks = a.by_departure(lambda arc: arc.tariff.truck_capacity or usual)
    charged[a.run_platforms[large & (model.set_ups >= 0)]] = True
    charged[a.destinations[model.segments.departures]] = True
    charged[a.destinations[(model.trucks >= 0) & (trucks >= _LOTS_TO_FILL * lot)]] = True
    return charged


def _state_shares(model: Model, links: Links, inputs: Inputs, traced: Trace, exactly: bool) -> None:
    a, lines, segments, count = model.arrays, model.demand_lines, model.segments, math.prod(model.arrays.shape)
    customer, product, due = (each[traced.lines] for each in (lines.customer, lines.product, lines.period))
    pallets, (bundles, nodes) = lines.usual[traced.lines], np.divmod(traced.stops, count)
    leaders = np.unique(traced.bundles, return_index=True)[1][bundles]  # by stop: a lot of its bundle
    places, periods, parts = np.unravel_index(nodes, a.shape)
    passing = np.bincount(traced.bundles, pallets)[bundles] * most_within(a, product[leaders], parts)

    # One share for each leg, or for each range of its departure.
    ranged, segment = pairs(links.departures[traced.links], segments.departures)
    leg = np.r_[np.setdiff1d(np.arange(len(traced.links)), ranged), ranged]
    segment = np.r_[np.full(len(leg) - len(segment), NOWHERE), segment]
    link, arrives = traced.links[leg], leg < len(traced.lots)
    lot, most = (
        np.r_[traced.lots, leaders[traced.entered]][leg],
        np.r_[pallets[traced.lots], passing[traced.entered]][leg],
    )
    labels = at(place=customer[lot], product=product[lot], period=due[lot], link=link, range=segment + 1)
    shares = model.columns("share", labels, np.inf if exactly else most, kind=Kind.AMOUNT)

    met = model.equations("lot_met", at(place=customer, product=product, period=due), pallets)
    model.put(met, model.short[traced.lines], 1.0 * a.loses[customer])
    bundle = at(place=customer[leaders], product=product[leaders], period=due[leaders])
    balances = model.equations("lot_balance", bundle | at(origin=places, at=periods, part=parts))
    model.put(np.r_[met[traced.lots], balances[traced.entered]][leg], shares)
    share, taken = pairs(link, inputs.links)
    leaving, left = pairs(traced.bundles[lot[share]] * count + inputs.nodes[taken], traced.stops)
    model.put(balances[left], shares[share[leaving]], -inputs.ratios[taken[leaving]])

    charges = model.trucks, model.set_ups[model.batches.runs]
    trucks, set_ups, choices = (np.append(each, NOWHERE) for each in (*charges, segments.choices))
    gates = np.where(segment >= 0, choices[segment], np.maximum(trucks[links.departures], set_ups[links.batches])[link])
    rows = model.rows("share_link", labels, upper=0, where=gates >= 0)
    model.put(rows, shares)
    model.put(rows, gates, -most)

    given, used = links.columns < 0, np.bincount(link, minlength=len(links.columns)) > 0
    each = at(place=links.places, product=links.products, period=links.periods, link=np.arange(len(given)))
    rows = model.rows("shares", each, 0 if exactly else -np.inf, links.sizes * given, used | exactly)
    model.put(rows[link], shares)
    model.put(rows, links.columns, -links.sizes)
    _state_range_shares(model, shares[segment >= 0], segment[segment >= 0])

    line, delay = traced.lines[lot[arrives]], (links.periods[link] - due[lot])[arrives]
    backlog = np.where(a.waits[lines.customer], model.short, NOWHERE)
    _state_waits(model, "late_lots", backlog, line, delay, shares[arrives], exactly)
    if exactly:
        _state_waits(model, "early_lots", model.kept, line, -delay, shares[arrives], exactly)
        # The balances and these bounds now follow from the lots. Without them, presolve substitutes the columns out.
        problem, implied = model.problem, np.r_[model.balances[model.balances >= 0], model.demand_rows]
        problem.row_lower[implied], problem.row_upper[implied] = -np.inf, np.inf
        totals = links.columns[links.origins >= 0]
        problem.lower[totals], problem.upper[totals] = -np.inf, np.inf
        problem.upper[model.platform_stock[:, -1][model.platform_stock[:, -1] >= 0]] = 0


def _state_range_shares(model: Model, shares: Indexes, segment: Indexes) -> None:
    """With a single range, the rows on the flows say as much."""
    segments = model.segments
    numbers, several = np.arange(len(segments.loads)), np.bincount(segments.departures)[segments.departures] > 1
    labels, wanted = at(departure=segments.departures, range=numbers + 1), several & np.isin(numbers, segment)
    rows = model.rows("range_shares", labels, upper=0, where=wanted)
    model.put(rows[segment], shares)
    model.put(rows, segments.loads, -1)


def _state_waits(
    model: Model, name: str, columns: Indexes, line: Indexes, waits: Indexes, shares: Indexes, exactly: bool
) -> None:
    """Ties the shares that wait for some periods to the customer's backlog, or to its stock.

    Late goods must show as backlog, or early and late lots would cancel each other's costs.
    """
    lines, late = model.demand_lines, name == "late_lots"
    line, waits, shares = line[waits > 0], waits[waits > 0], shares[waits > 0]
    own = np.isin(np.arange(len(lines.period)) - lines.period, line - lines.period[line]) | (exactly & (columns >= 0))
    labels, most = lines.labels | at(late=late), np.inf if exactly else np.append(model.problem.upper, 0)[columns]
    # A running total keeps the rows short.
    totals = model.columns(
        "waiting", labels, np.where(own, most, 0), kind=Kind.AMOUNT, lower=np.where(own & exactly, -np.inf, 0)
    )
    rows = model.equations("waiting_balance", labels, where=own)
    model.put(rows, totals, -1)
    model.put(rows[1:], totals[:-1], lines.period[1:] > 0)
    first = line if late else line - waits
    model.put(rows[first], shares)
    model.put(rows[first + waits], shares, -1)
    rows = model.rows(name, lines.labels, 0 if exactly else -np.inf, 0, own & (columns >= 0))
    model.put(rows, totals)
    model.put(rows, columns, -1)
    if exactly:
        model.problem.lower[columns[columns >= 0]], model.problem.upper[columns[columns >= 0]] = -np.inf, np.inf


FAMILIES = (Family("Lots", state_lots, strengthens=True),)
