"""The worked example of a forecast with its order history."""

from __future__ import annotations

import datetime as dt
import random
from collections import defaultdict

from ..writer import Example, Rows
from .plan import beverage

_ORDERS = 24  # for each customer
_NEW_CUSTOMER = "Algarve hotels"  # it has no history, so it takes its group's
_PALLETS = {"Door to door": (1, 3), "Retail chains": (4, 30), "Wholesalers": (12, 30), "Export": (22, 26)}


def order_history() -> Example:
    """The beverage budget, before its demand has order types."""
    budget, draw = beverage(), random.Random(1)
    header, *rows = budget.sheets["Demand"]
    forecast: dict[str, dict[str, list[float]]] = defaultdict(dict)
    for customer, product, *cells in rows:
        before = forecast[customer].get(product, [0] * len(cells[4:]))
        forecast[customer][product] = [sum(pair) for pair in zip(before, cells[4:], strict=True)]
    groups = {row[0]: row[1] for row in budget.sheets["Customers"][1:]}
    customers = [name for name in forecast if name != _NEW_CUSTOMER] * _ORDERS
    lines: Rows = [["order", "date", "customer", "product", "quantity", "palletization"]]
    for number, customer in enumerate(customers):
        day, group = dt.date(2026, 1, 2) + dt.timedelta(360 * number // len(customers)), groups[customer]
        basket = [product for product in forecast[customer] if draw.random() < 0.6] or list(forecast[customer])
        for product in basket:
            picked = group == "Door to door" or (group == "Retail chains" and draw.random() < 0.15)
            pallets = draw.uniform(*_PALLETS[group]) / len(basket)
            amount = [round(pallets / 3, 1), "picking"] if picked else [round(pallets), "full"]
            lines.append([f"SO{26001 + number}", day.isoformat(), customer, product, *amount])
    demand = [[customer, product, *months] for customer, own in forecast.items() for product, months in own.items()]
    sheets = {"Demand": [["customer", "product", *header[6:]], *demand], "Order History": lines}
    return budget._replace(title="A forecast and its order history", sheets=budget.sheets | sheets)
