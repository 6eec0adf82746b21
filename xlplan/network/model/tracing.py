"""Which ways each lot of demand can take, followed backwards from its customer to where the goods appear."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...solver import NOWHERE, Floats, Indexes, Mask
from .indexing import pairs
from .model import Model
from .records import ANY


class Links(NamedTuple):
    """The ways in which full pallets get to a place: flows, batches, by-products, platforms' stocks and given goods."""

    columns: Indexes  # NOWHERE for given goods
    sizes: Floats  # pallets for each unit of the column, or the given pallets
    products: Indexes
    places: Indexes
    periods: Indexes
    origins: Indexes  # NOWHERE for goods that appear there
    leaves: Indexes
    departures: Indexes  # NOWHERE but for flows
    batches: Indexes  # NOWHERE but for batches

    @classmethod
    def of(cls, model: Model) -> Links:
        a, flows, batches, beside = model.arrays, model.flows, model.batches, model.by_products
        full, made = ~flows.picked, np.flatnonzero(batches.columns >= 0)
        moves, held = flows.departures[full], np.nonzero(model.platform_stock[:, :-1] >= 0)
        (places, periods, products), (there, when, what) = held, np.nonzero(a.given)
        routes = a.destinations[moves], a.arrives[moves], a.origins[moves], a.leaves[moves]
        making = batches.columns, batches.pallets, batches.products, batches.platforms, batches.arrivals
        appearing, neither = (NOWHERE, 0), (NOWHERE, NOWHERE)
        parts = (
            (flows.columns[full], 1.0, flows.products[full], *routes, moves, NOWHERE),
            (*(each[made] for each in making), *appearing, NOWHERE, made),
            (beside.columns, beside.pallets, beside.products, beside.places, beside.periods, *appearing, *neither),
            (model.platform_stock[held], 1.0, products, places, periods + 1, places, periods, *neither),
            (NOWHERE, a.given[there, when, what], what, there, when, *appearing, *neither),
        )
        return cls._make(map(np.concatenate, zip(*(np.broadcast_arrays(*part) for part in parts), strict=True)))


class Inputs(NamedTuple):
    """What a link takes out of a balance: a flow or a stock its own pallets, and a batch its components."""

    links: Indexes
    nodes: Indexes  # a place, period and product as one number
    ratios: Floats

    @classmethod
    def of(cls, model: Model, links: Links, with_recipes: bool) -> Inputs:
        a, batches, parts = model.arrays, model.batches, model.arrays.components
        moved = np.flatnonzero(links.origins >= 0)
        making, part = pairs(links.batches, parts.batches if with_recipes else parts.batches[:0])
        own = parts.batches[part]
        places, periods = (
            np.r_[links.origins[moved], batches.platforms[own]],
            np.r_[links.leaves[moved], batches.periods[own]],
        )
        nodes = np.ravel_multi_index((places, periods, np.r_[links.products[moved], parts.products[part]]), a.shape)
        return cls(np.r_[moved, making], np.asarray(nodes), np.r_[np.ones(len(moved)), parts.ratios[part]])


class Extent(NamedTuple):
    """How far lots are traced. Beyond that their goods come freely, which is weaker but still true."""

    places: Mask
    bundled: bool = False  # above its last arc, a lot goes with those of the customers who share its cheapest sender
    look_back: int | None = None  # periods before the lot is due


class Trace(NamedTuple):
    """The first legs are lots on links into their customers, and the others bundles on links into platforms."""

    lines: Indexes  # by lot, as is the next
    bundles: Indexes
    lots: Indexes  # by leg into a customer
    stops: Indexes  # a bundle times the number of nodes, plus a node that it may pass; sorted
    entered: Indexes  # by leg into a platform: its stop
    links: Indexes  # by leg


def trace(model: Model, links: Links, inputs: Inputs, extent: Extent, most_legs: float) -> Trace | None:
    """None if that takes too many legs."""
    a, lines, count = model.arrays, model.demand_lines, int(np.prod(model.arrays.shape))
    own, first, end = _lots(model, extent.places)
    customer, product, due = (each[own] for each in (lines.customer, lines.product, lines.period))
    heads, spans = np.ravel_multi_index((links.places, links.periods, links.products), a.shape), end - first
    if spans.sum() > most_legs:
        return None
    lot = np.repeat(np.arange(len(own)), spans)  # once for each period in which it may arrive
    later = np.arange(len(lot)) - (spans.cumsum() - end)[lot]
    arrival, link = pairs(np.ravel_multi_index((customer[lot], later, product[lot]), a.shape), heads)
    together = (_cheapest_senders(model)[customer] * a.period_count + due) * a.shape[2] + product
    _, leaders, bundles = np.unique(together if extent.bundled else own, return_index=True, return_inverse=True)
    earliest = due[leaders] - (extent.look_back or a.period_count)
    stops, bundle, found, last = np.zeros(0, dtype=np.intp), bundles[lot[arrival]], len(link), link
    while len(link) and found <= most_legs:
        leg, taken = pairs(link, inputs.links)
        bundle, node = bundle[leg], inputs.nodes[taken]
        place, period, _ = np.unravel_index(node, a.shape)
        new = np.setdiff1d((bundle * count + node)[extent.places[place] & (period >= earliest[bundle])], stops)
        stop, link = pairs(new % count, heads)
        stops, bundle, found = np.r_[stops, new], new[stop] // count, found + len(link)
    if found > most_legs:
        return None
    entered, link = pairs((stops := np.sort(stops)) % count, heads)
    return Trace(own, bundles, lot[arrival], stops, entered, np.r_[last, link])


def _lots(model: Model, places: Mask) -> tuple[Indexes, Indexes, Indexes]:
    """The lines of the customers among these places, and the range of periods in which each one's goods may arrive."""
    a, lines = model.arrays, model.demand_lines
    typed = np.zeros(a.shape[::2], dtype=bool)
    typed[tuple(each[(lines.channel != ANY) & (lines.picked == 0)] for each in (lines.customer, lines.product))] = True
    own = np.flatnonzero(
        ~typed[lines.customer, lines.product] & (lines.picked == 0) & places[lines.customer] & (lines.usual > 0)
    )
    customer, period, product = lines.customer[own], lines.period[own], lines.product[own]
    # Goods can wait from the period after the last one in which the customer keeps no stock.
    breaks = np.maximum.accumulate(np.where(a.keeps, 0, np.arange(1, a.period_count + 1)[:, None]), axis=1)
    first = np.where(period > 0, breaks[customer, period - 1, product], 0)
    return own, first, np.where(a.waits[customer], a.period_count, period + 1)


def _cheapest_senders(model: Model) -> Indexes:
    """By place: the platform with the cheapest flow to it."""
    a, flows, senders = model.arrays, model.flows, np.zeros(model.arrays.shape[0], dtype=np.intp)
    departures = flows.departures[np.argsort(-model.problem.costs[flows.columns], kind="stable")]
    senders[a.destinations[departures]] = a.origins[departures]
    return senders
