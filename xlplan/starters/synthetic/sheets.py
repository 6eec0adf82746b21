"""A synthetic company as input sheets, with its tariffs and activity levels."""

from __future__ import annotations

import math
import random
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from ...network.network import PICKING
from .company import DOOR_TO_DOOR, EXPORT, STRATEGIC, Company
from .history import order_lines
from .rule_of_thumb import RuleOfThumb

Rows = list[list[Any]]  # the first holds the column names

_OVERFLOW = {"storage": 40, "handling": 25, "picking": 0.6, "container": 400}
_SHIFTS = (("One shift", 0.7, 1.15), ("Two shifts", 1.0, 1.03), ("Three shifts", 1.35, 0.9))  # capacity, handling cost
_LEVELS = (
    "platform level active fixed_cost storage_cost handling_cost picking_cost container_cost drive_in_capacity "
    "rack_capacity floor_capacity handling_capacity picking_capacity container_capacity"
)
_PRODUCTS = (
    "product pallet_weight units_per_pallet pallets_per_truck pallets_per_container pallet_size return_factor "
    "stack_drive_in stack_rack stack_floor"
)


def sheets(company: Company) -> dict[str, Rows]:
    recipe, rule = company.recipe, RuleOfThumb(company)
    months = [f"{2027 + period // 12}-{period % 12 + 1:02}" for period in range(recipe.periods)]
    prices = {} if recipe.hard_capacities else _OVERFLOW
    arcs, curves = _tariffs(company)
    tables = {
        "Settings": _table(
            "setting value", [("currency", "EUR"), *((f"{r}_overflow_cost", prices[r]) for r in prices)]
        ),
        "Periods": _table("period", zip(months)),
        "Products": _table(
            _PRODUCTS,
            (
                (name, a.weight, a.units, a.per_truck, a.per_container, a.size, a.returns, a.drive_in, 1, a.floor)
                for name, a in company.products.items()
            ),
        ),
        "Platforms": _table(
            "platform kind latitude longitude",
            (
                (p, "production" if p in company.plants else "distribution", *company.points[p])
                for p in company.platforms
            ),
        ),
        "Levels": _table(_LEVELS, _levels(company, rule)),
        "Customers": _table(
            "customer group transport market latitude longitude",
            (
                (name, b.group, "sea" if b.by_sea else "land", "export" if b.group == EXPORT else "national")
                + company.points[name]
                for name, b in company.customers.items()
            ),
        ),
        "Arcs": _table("from to return_factor truck_cost ton_cost fixed_cost curve lead_time", arcs),
        "Cost Curves": _table("curve up_to fixed_cost unit_cost", curves),
        "Production": _table(
            "platform product period quantity", ((*key, month, n) for key, n in rule.output.items() for month in months)
        ),
        "Stock": _table("location product initial", ((*key, pallets) for key, pallets in rule.initial.items())),
        "In Transit": _table(
            "to product period quantity",
            ((place, product, months[t], round(n, 9)) for (place, product, t), n in rule.in_transit.items()),
        ),
        "Demand": _demand(company, months),
        "Order History": _table("order date customer product quantity palletization", order_lines(company)),
    }
    return {name: rows for name, rows in tables.items() if len(rows) > 1}


def _table(columns: str, rows: Iterable[Iterable[Any]]) -> Rows:
    return [columns.split(), *map(list, rows)]


def _demand(company: Company, months: list[str]) -> Rows:
    if not company.recipe.history:
        return _table(
            "customer product period palletization quantity main_platform tonnage share",
            (
                (w.customer, w.product, months[w.period], w.palletization, w.quantity, *(w.type or (None,) * 3))
                for w in company.demand
            ),
        )
    forecast: dict[tuple[str, str, str], float] = defaultdict(float)
    for want in company.demand:
        forecast[want.customer, want.product, months[want.period]] += want.quantity
    return _table("customer product period quantity", ((*key, round(n, 2)) for key, n in forecast.items()))


def _tariffs(company: Company) -> tuple[Rows, Rows]:
    recipe, draw = company.recipe, random.Random(f"tariffs {company.recipe.seed}")
    arcs: Rows = []
    curves: Rows = []
    for (origin, destination), km in company.lanes.items():
        buyer, returns = company.customers.get(destination), draw.choice((0.2, 0.3, 0.5))
        group = buyer.group if buyer else ""
        truck = round((80 + 1.15 * km) * draw.uniform(0.93, 1.07) * (1 if buyer else 0.88))
        by_weight = group in (DOOR_TO_DOOR, STRATEGIC) and origin not in company.plants
        prices: list[float | None] = [None, round(7 + 0.088 * km, 2)] if by_weight else [truck, None]
        fixed = {"": 3 * truck, DOOR_TO_DOOR: 150}.get(group) if recipe.fixed_charges else None
        curve = None
        if recipe.curves and not buyer and origin in company.plants:
            curve, each, prices = f"{origin} to {destination}", truck / 30, [None, None]
            if destination in company.hubs:
                ranges = ((1000, 1.1), (4000, 1.0), (None, 0.88))
                curves += [[curve, end, None, round(each * factor, 2)] for end, factor in ranges]
            else:
                curves += [[curve, end, round(each * end * factor), None] for end, factor in ((150, 1), (500, 0.9))]
                curves.append([curve, None, None, round(each, 2)])
        arcs.append(
            [origin, destination, returns, *prices, fixed, curve, company.lead_time(origin, destination) or None]
        )
    return arcs, curves


def _levels(company: Company, rule: RuleOfThumb) -> Iterator[list[Any]]:
    """Capacities are tight on purpose: summer needs more shifts, rented depots or overruns."""
    draw = random.Random(f"levels {company.recipe.seed}")
    picked = sum(w.quantity * company.products[w.product].units for w in company.demand if w.palletization == PICKING)
    picked /= company.recipe.periods
    peaks = rule.peaks() if company.recipe.hard_capacities else {}

    def rates(storage: float, handling: float) -> list[float]:
        varied = (round(rate * draw.uniform(0.85, 1.15), 3) for rate in (storage, handling, 0.05, 32))
        return list(varied)

    for name in (*company.plants, *company.hubs):
        if name in company.hubs:
            handling, picking = 0.4 * company.monthly / len(company.hubs), 0.7 * picked / len(company.hubs)
        else:
            made = sum(pallets for (plant, _), pallets in rule.output.items() if plant == name)
            handling, picking = 0.84 * max(made, 100), 0.36 * picked / len(company.plants)
        usual = {"floor": handling / 4, "handling": handling, "picking": picking, "container": handling / 150}
        for level, factor, cost in _SHIFTS:
            least = peaks if level == _SHIFTS[-1][0] else {}
            limits = [math.ceil(max(size * factor, 1.02 * least.get((name, what), 0))) for what, size in usual.items()]
            fixed = round(handling * factor * draw.uniform(1.95, 2.4))
            yield [name, level, None, fixed, *rates(1, cost), *[math.ceil(handling / 10)] * 2, *limits]
    handling, picking = 0.5 * company.monthly / len(company.depots), 0.7 * picked / len(company.depots)
    for name in company.depots:
        yield [name, "Idle", "no", round(handling / 5), *[None] * 10]
        limits = [math.ceil(size) for size in (handling / 10, handling / 10, 0.6 * handling, handling, picking, 0)]
        yield [name, "Open", None, round(handling * draw.uniform(3.6, 4.3)), *rates(2.4, 1), *limits]
