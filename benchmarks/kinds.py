"""Synthetic networks of several kinds. A seed draws a new map, range, costs and demand.

python benchmarks/kinds.py FOLDER [--seed N]

The search's parameters are measured on the `TUNED` kinds, and never on the `HELD_OUT` ones.
"""

from __future__ import annotations

import argparse
import math
from collections import defaultdict
from collections.abc import Callable
from itertools import permutations, product
from pathlib import Path
from random import Random
from typing import Any


class Book:
    def __init__(self, seed: int) -> None:
        self.rng, self.sheets = Random(seed), defaultdict[str, list[dict[str, Any]]](list)
        self.spots: dict[str, tuple[float, float]] = {}
        self.add("Settings", setting="format_version", value=3)

    def add(self, sheet: str, **cells: Any) -> None:
        self.sheets[sheet].append(cells)

    def draw(self, low: float, high: float, digits: int | None = None) -> float:
        return round(self.rng.uniform(low, high), digits)

    def listed(self, sheet: str, name: str, count: int, cells: Callable[[], dict[str, Any]] = dict) -> list[str]:
        """Places lie anywhere in a square of 1,000 km."""
        names = [f"{name} {number + 1}" for number in range(count)]
        for own in names:
            self.spots[own] = self.draw(0, 1000), self.draw(0, 1000)
            self.add(sheet, **{sheet[:-1].lower(): own}, **cells())
        return names

    def platforms(self, name: str, count: int, kind: str, cells: Callable[[], dict[str, Any]] = dict) -> list[str]:
        return self.listed("Platforms", name, count, lambda: {"kind": kind} | cells())

    def periods(self, count: int) -> range:
        for period in range(1, count + 1):
            self.add("Periods", period=period)
        return range(1, count + 1)

    def km(self, start: str, end: str) -> float:
        return 20 + math.dist(self.spots[start], self.spots[end])

    def join(
        self, starts: list[str], ends: list[str], cells: Callable[[float], dict[str, Any]], nearest: int = 999
    ) -> None:
        for end in ends:
            for start in sorted(set(starts) - {end}, key=lambda start: (self.km(start, end), start))[:nearest]:
                self.add("Arcs", **{"from": start, "to": end}, **cells(self.km(start, end)))

    def demand(self, customers: list[str], items: list[str], periods: range, mean: float, share: float = 1) -> float:
        """In whole pallets, with a season. Returns the pallets of an average period."""
        total, peaks = 0, {item: self.rng.uniform(0, 1.5) for item in items}
        for customer, item in product(customers, items):
            usual = mean * self.rng.lognormvariate(-0.2, 0.6) * (self.rng.random() < share)
            for period in periods:
                season = 1 + 0.35 * math.sin(2 * math.pi * period / len(periods) - 1.5 - peaks[item]) * (
                    len(periods) > 1
                )
                if pallets := round(usual * season * self.rng.uniform(0.6, 1.4)):
                    self.add("Demand", customer=customer, product=item, period=period, quantity=pallets)
                    total += pallets
        return total / len(periods)

    def save(self, folder: Path) -> Path:
        from xlplan.starters.synthetic import write_folder  # slow, and timed processes import this file

        tables = {}
        for sheet, rows in self.sheets.items():
            heads = list(dict.fromkeys(head for row in rows for head in row))
            tables[sheet] = [heads, *([row.get(head, "") for head in heads] for row in rows)]
        return write_folder(folder, tables)


def by_pallet(rate: float) -> Callable[[float], dict[str, Any]]:
    return lambda km: {"unit_cost": round(rate * km, 2)}


def bottling(b: Book) -> None:
    """Two works with hard line hours and set-up times deliver directly, and customers wait at a price."""
    weeks, items = b.periods(20), b.listed("Products", "Drink", 30)
    works = b.platforms("Works", 2, "production", lambda: {"holding_cost": 1.5})
    customers = b.listed("Customers", "Wholesaler", 12, lambda: {"shortage": "backlog", "shortage_cost": 25})
    b.join(works, customers, by_pallet(0.03))
    pallets = b.demand(customers, items, weeks, 5)
    for place in works:
        b.add("Lines", platform=place, line="Filler", hours=round(0.1 * pallets * 0.85))
        for item in items:
            set_up = {"setup_cost": b.draw(200, 900), "setup_hours": b.draw(1, 4), "hours_per_pallet": 0.1}
            b.add(
                "Production",
                platform=place,
                product=item,
                mode="up_to",
                line="Filler",
                unit_cost=b.draw(8, 12),
                **set_up,
            )


def line_haul(b: Book) -> None:
    """Each terminal's freight goes to the others in whole trucks, directly or by way of third ones."""
    day, terminals = b.periods(1), b.platforms("Terminal", 22, "production")
    items, towns = b.listed("Products", "Freight", 22), b.listed("Customers", "Town", 22)
    b.join(
        terminals,
        terminals,
        lambda km: {"truck_cost": round(80 + km), "truck_capacity": 33, "whole_trucks": "yes", "unit_cost": 3},
        9,
    )
    for terminal, item, town in zip(terminals, items, towns, strict=True):
        b.add("Production", platform=terminal, product=item, mode="up_to")
        b.add("Arcs", **{"from": terminal, "to": town})
    b.demand(towns, items, day, 7, 0.8)


def cheap_sites(b: Book) -> None:
    """Plants and depots whose fixed costs are small beside the transport, so that the relaxation is nearly whole."""
    year, items, customers = b.periods(1), b.listed("Products", "Goods", 1), b.listed("Customers", "Customer", 200)
    pallets = b.demand(customers, items, year, 15)

    def site(count: int, cost: float) -> Callable[[], dict[str, Any]]:
        return lambda: {"capacity": round(b.draw(2, 5, 2) * pallets / count), "fixed_cost": b.draw(cost, 1.5 * cost)}

    plants, depots = (
        b.platforms("Plant", 50, "production", site(50, 3000)),
        b.platforms("Depot", 100, "distribution", site(100, 1200)),
    )
    b.add("Production", platform="Plants", mode="up_to")
    b.join(plants, depots, lambda _: {"unit_cost": b.draw(35, 45)})
    b.join(depots, customers, lambda _: {"unit_cost": b.draw(55, 65)})


def whole_pallets(b: Book) -> None:
    """A year in whole pallets, with levels whose capacities are no whole numbers of them."""
    b.add("Settings", setting="whole_units", value="yes")
    months = b.periods(12)
    items = b.listed("Products", "Item", 25, lambda: {"pallet_size": b.rng.choice([0.8, 1, 1.25])})
    plants = b.platforms("Plant", 2, "production", lambda: {"holding_cost": 2})
    depots = b.platforms("Depot", 5, "distribution", lambda: {"holding_cost": 3})
    customers = b.listed("Customers", "Customer", 40)
    b.join(plants, depots, by_pallet(0.03))
    b.join(plants + depots, customers, by_pallet(0.1))
    pallets = b.demand(customers, items, months, 6)
    for plant in plants:
        b.add("Lines", platform=plant, line="Main", hours=round(0.13 * pallets * 0.6))
        for item in items:
            b.add(
                "Production",
                platform=plant,
                product=item,
                mode="up_to",
                line="Main",
                hours_per_pallet=b.draw(0.1, 0.16, 3),
            )
    for depot, shifts in product(depots, range(3)):
        level = {
            "active": "yes",
            "fixed_cost": b.draw(5000, 7000) * shifts,
            "handling_capacity": round(0.11 * shifts * pallets, 1),
        }
        b.add("Levels", platform=depot, level=f"{shifts} shifts", **level if shifts else {"active": "no"})


def one_depot_each(b: Book) -> None:
    """Small depots that each take a few single-source customers, so that it is partly a packing problem."""
    year, items = b.periods(1), b.listed("Products", "Goods", 1)
    customers = b.listed("Customers", "Customer", 400, lambda: {"single_source": "yes"})
    pallets = b.demand(customers, items, year, 20)
    depots = b.platforms(
        "Depot",
        80,
        "production",
        lambda: {
            "capacity": (size := round(b.draw(1, 5, 2) * pallets / 80)),
            "fixed_cost": round(b.draw(90, 120) * size**0.6),
        },
    )
    b.add("Production", platform="Plants", mode="up_to")
    b.join(depots, customers, by_pallet(0.05), 30)


def seasonal_depots(b: Book) -> None:
    """Depots that cost something to open and close, and are supplied at a fixed charge for each delivery."""
    months, items = b.periods(12), b.listed("Products", "Item", 8)
    plants, customers = b.platforms("Plant", 2, "production"), b.listed("Customers", "Customer", 120)
    pallets = b.demand(customers, items, months, 5, 0.7)

    def depot() -> dict[str, Any]:
        size = {
            "capacity": round(b.draw(0.12, 0.3, 2) * pallets),
            "fixed_cost": b.draw(3000, 6000),
            "holding_cost": 1.5,
        }
        return size | {"opening_cost": 6000, "closing_cost": 2000, "was_open": "no"}

    depots = b.platforms("Depot", 14, "distribution", depot)
    b.add("Production", platform="Plants", mode="up_to", unit_cost=5)
    b.join(plants, depots, lambda km: {"fixed_cost": round(400 + 2 * km), "unit_cost": round(0.01 * km, 2)})
    b.join(depots, customers, by_pallet(0.09), 5)


def assembly(b: Book) -> None:
    """Goods made from modules and bought parts, with a set-up at each stage and an order cost for each part."""
    weeks, (works,) = b.periods(14), b.platforms("Works", 1, "production")
    goods, modules, parts = (
        b.listed("Products", name, count) for name, count in (("Good", 8), ("Module", 10), ("Part", 16))
    )
    suppliers, customers = b.platforms("Supplier", 4, "supplier"), b.listed("Customers", "Dealer", 10)
    b.join(suppliers, [works], by_pallet(0.01))
    b.join([works], customers, by_pallet(0.04))
    pallets = b.demand(customers, goods, weeks, 3, 0.7)
    for line, made, below, each, holding in (("Final", goods, modules, 1, 5), ("Modules", modules, parts, 2, 2)):
        b.add(
            "Lines",
            platform=works,
            line=line,
            hours=round(0.2 * pallets * each * 1.6),
            overtime_hours=100,
            overtime_cost=90,
        )
        for item in made:
            set_up = {"setup_cost": b.draw(150, 700), "setup_hours": 1, "hours_per_pallet": 0.2}
            b.add("Production", platform=works, product=item, mode="up_to", line=line, **set_up)
            b.add("Stock", location=works, product=item, holding_cost=holding)
            for component in b.rng.sample(below, 2):
                b.add("Recipes", product=item, component=component, quantity=1)
    for part in parts:
        b.add("Stock", location=works, product=part, holding_cost=0.7)
        for supplier in b.rng.sample(suppliers, 2):
            b.add(
                "Production",
                platform=supplier,
                product=part,
                mode="up_to",
                unit_cost=b.draw(4, 7),
                setup_cost=b.draw(80, 400),
            )


def step_tariffs(b: Book) -> None:
    """Stores that are supplied through two depots, at a price for each band of load."""
    weeks, items = b.periods(8), b.listed("Products", "Item", 6)
    plants = b.platforms("Plant", 1, "production")
    depots = b.platforms("Depot", 2, "distribution", lambda: {"holding_cost": 1})
    stores = b.listed("Customers", "Store", 35, lambda: {"holding_cost": b.draw(3, 6)})
    for zone, (up_to, price) in product(range(1, 7), ((4, 1), (10, 1.9), (20, 3), (33, 4))):
        b.add("Cost Curves", curve=f"Zone {zone}", up_to=up_to, fixed_cost=round(price * (25 + 20 * zone)))
    b.add("Production", platform="Plants", mode="up_to")
    b.join(plants, depots, lambda km: {"truck_cost": round(100 + km), "truck_capacity": 33, "whole_trucks": "yes"})
    b.join(depots, stores, lambda km: {"curve": f"Zone {min(6, math.ceil(km / 180))}"})
    b.demand(stores, items, weeks, 1.3)


def mail_routes(b: Book) -> None:
    """Many small commodities between pairs of towns, over links with a fixed charge and a capacity."""
    day, offices = b.periods(1), b.platforms("Office", 26, "production")
    towns, trips = b.listed("Customers", "Town", 26), b.rng.sample(list(permutations(range(26), 2)), 120)
    b.join(
        offices,
        offices,
        lambda km: {"fixed_cost": round(3 * km), "unit_cost": round(0.02 * km, 1), "max_quantity": b.draw(150, 400)},
        8,
    )
    for office, town in zip(offices, towns, strict=True):
        b.add("Arcs", **{"from": office, "to": town})
    for item, (start, end) in zip(b.listed("Products", "Mail", len(trips)), trips, strict=True):
        b.add("Production", platform=offices[start], product=item, mode="up_to")
        b.add("Demand", customer=towns[end], product=item, period=day[0], quantity=b.draw(5, 30))


def _named(*kinds: Callable[[Book], None]) -> dict[str, Callable[[Book], None]]:
    return {kind.__name__.replace("_", "-"): kind for kind in kinds}


TUNED = _named(bottling, line_haul, cheap_sites, whole_pallets, one_depot_each)
HELD_OUT = _named(seasonal_depots, assembly, step_tariffs, mail_routes)


def generated(name: str, folder: Path, seed: int = 0) -> Path:
    (TUNED | HELD_OUT)[name](book := Book(seed))
    return book.save(folder / name)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    args.folder.mkdir(exist_ok=True)
    for kind in TUNED | HELD_OUT:
        print(generated(kind, args.folder, args.seed))
