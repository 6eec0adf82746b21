"""A year of a synthetic company's past orders."""

from __future__ import annotations

import datetime as dt
import random
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

from ...network.network import FULL, PICKING
from .company import DOOR_TO_DOOR, EXPORT, PICKED, RETAILER, STRATEGIC, Company, season

_TONNES = {DOOR_TO_DOOR: (0.05, 1.5), RETAILER: (12, 25.5), STRATEGIC: (1, 25.5), EXPORT: (16, 25.5)}
_MOST_LINES = {DOOR_TO_DOOR: 5, RETAILER: 3, STRATEGIC: 5, EXPORT: 2}


def order_lines(company: Company) -> Iterator[list[Any]]:
    """Each customer orders from its own basket, as often as its volume and its size of order suggest."""
    draw, count = random.Random(f"history {company.recipe.seed}"), company.recipe.history
    buyers = company.customers
    rates = [sum(buyer.basket.values()) / sum(_TONNES[buyer.group]) for buyer in buyers.values()]
    baskets = {name: (list(buyer.basket), list(accumulate(buyer.basket.values()))) for name, buyer in buyers.items()}
    year = [dt.date(2026, 1, 1) + dt.timedelta(days) for days in range(365)]
    days = sorted(draw.choices([day.isoformat() for day in year], [season(day.month - 1) for day in year], k=count))
    for number, (day, customer) in enumerate(zip(days, draw.choices(list(buyers), rates, k=count), strict=True), 1):
        group, (products, weights) = buyers[customer].group, baskets[customer]
        chosen = draw.choices(products, cum_weights=weights, k=draw.randint(1, _MOST_LINES[group]))
        parts = {product: draw.random() + 0.1 for product in chosen}
        tonnes = draw.uniform(*_TONNES[group]) / sum(parts.values())
        for product, part in parts.items():
            pallets = tonnes * part / company.products[product].weight
            picked = draw.random() < PICKED[group]
            quantity = max(0.01, round(pallets, 2)) if picked else max(1, round(pallets))
            yield [f"SO{number:07}", day, customer, product, quantity, PICKING if picked else FULL]
