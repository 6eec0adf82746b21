"""Each place's demand, stock rules and given goods as rows of numbers."""

from __future__ import annotations

from typing import NamedTuple

from ...network.model.arrays import NetworkArrays
from ...network.network import NO_LIMIT, Network
from ...solver import Floats


class StockPoint(NamedTuple):
    """One product at one place. Every array is by period."""

    shortage: str
    demand: Floats
    given: Floats  # opening stock and goods in transit
    lower: Floats  # closing stock
    upper: Floats
    holding: Floats
    shortage_cost: Floats


def stock_points(arrays: NetworkArrays) -> dict[tuple[str, str], StockPoint]:
    """By place and product."""
    orders, customers = arrays.orders, arrays.network.customers
    demand = arrays.by_place(orders.customer, orders.period, orders.product, orders.pallets)
    figures = demand, arrays.given, arrays.least_stock, arrays.most_stock, arrays.holding_cost, arrays.shortage_cost
    return {
        (place, product): StockPoint(
            customers[place].shortage if place in customers else "forbid", *(each[at, :, k] for each in figures)
        )
        for place, at in arrays.places.items()
        for product, k in arrays.products.items()
    }


def free_sources(network: Network) -> set[str]:
    """The platforms at which serving one customer has no bearing on serving another."""
    tied = {arc.destination for arc, _ in network.departures} | {arrival.place for arrival in network.in_transit}
    tied |= {run.platform for run in network.runs if run.setup_cost or run.quantity < NO_LIMIT}
    tied |= {key[0] for key, rule in network.stock_rules.items() if rule.minimum or rule.maximum < NO_LIMIT}
    tied |= {key[0] for key, ends in network.stock_ends.items() if ends.initial or ends.minimum}
    return {name for name, platform in network.platforms.items() if name not in tied and not platform.levels}
