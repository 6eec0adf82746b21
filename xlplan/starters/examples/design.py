"""The worked example of network design: real towns, and a synthetic food maker."""

from __future__ import annotations

import random

from ..writer import Example, Rows

# Latitude, longitude, and a size from which demand is drawn.
# fmt: off
_TOWNS = {
    "Paris": (48.86, 2.35, 60), "Marseille": (43.30, 5.37, 20), "Lyon": (45.76, 4.84, 22),
    "Toulouse": (43.60, 1.44, 14), "Nice": (43.70, 7.27, 10), "Nantes": (47.22, -1.55, 10),
    "Montpellier": (43.61, 3.88, 8), "Strasbourg": (48.57, 7.75, 8), "Bordeaux": (44.84, -0.58, 13),
    "Lille": (50.63, 3.06, 15), "Rennes": (48.11, -1.68, 8), "Reims": (49.26, 4.03, 4),
    "Toulon": (43.12, 5.93, 6), "Saint-Etienne": (45.44, 4.39, 5), "Le Havre": (49.49, 0.11, 3),
    "Grenoble": (45.19, 5.72, 7), "Dijon": (47.32, 5.04, 4), "Angers": (47.47, -0.55, 4),
    "Nimes": (43.84, 4.36, 3), "Clermont-Ferrand": (45.78, 3.09, 5), "Le Mans": (48.01, 0.20, 4),
    "Brest": (48.39, -4.49, 4), "Tours": (47.39, 0.69, 5), "Amiens": (49.89, 2.30, 4),
    "Limoges": (45.83, 1.26, 3), "Annecy": (45.90, 6.13, 3), "Perpignan": (42.70, 2.90, 4),
    "Metz": (49.12, 6.18, 4), "Besancon": (47.24, 6.02, 3), "Orleans": (47.90, 1.90, 5),
    "Rouen": (49.44, 1.10, 7), "Mulhouse": (47.75, 7.34, 4), "Caen": (49.18, -0.37, 5),
    "Nancy": (48.69, 6.18, 5), "Avignon": (43.95, 4.81, 3), "Poitiers": (46.58, 0.34, 3),
    "Pau": (43.30, -0.37, 3), "La Rochelle": (46.16, -1.15, 2), "Bayonne": (43.49, -1.47, 3),
    "Troyes": (48.30, 4.07, 2), "Lorient": (47.75, -3.37, 2), "Valence": (44.93, 4.89, 2),
    "Bourges": (47.08, 2.40, 2), "Dunkerque": (51.03, 2.38, 3), "Brive": (45.16, 1.53, 2),
}
# fmt: on
_KEY_ACCOUNTS = 10  # the least size of one
_PLANTS = {"Laval Plant": (48.07, -0.77), "Macon Plant": (46.31, 4.83)}
# Whether it keeps chilled goods, place, yearly cost, yearly capacity, and whether it runs today.
_DEPOTS = {
    "Evry DC": (True, (48.63, 2.44), 420_000, 26_000, True),
    "Arras DC": (False, (50.29, 2.78), 130_000, 9_000, True),
    "Vienne DC": (True, (45.52, 4.87), 330_000, 20_000, True),
    "Niort DC": (False, (46.32, -0.46), 120_000, 9_000, True),
    "Agen DC": (True, (44.20, 0.62), 230_000, 14_000, False),
    "Arles DC": (True, (43.68, 4.63), 240_000, 14_000, False),
    "Toul DC": (True, (48.68, 5.89), 210_000, 12_000, False),
    "Vitre DC": (True, (48.12, -1.21), 220_000, 14_000, True),
}
# Group, tonnes on a pallet, pallets a year for each unit of a town's size, and hours on the line.
_PRODUCTS = {"Desserts": ("Chilled", 0.55, 55, 0.2), "Soups": ("Ambient", 0.85, 70, 0.12)}
# fmt: off
_RATE_CARD: Rows = [
    ["from", "to", "product", "unit_cost", "pallet_km_cost", "truck_cost", "truck_km_cost", "truck_tonnes",
     "max_distance"],
    ["Plants", "Depots", "Ambient", None, None, 90, 1.25, 24],
    ["Plants", "Cold stores", "Chilled", None, None, 120, 1.55, 22],
    ["Depots", "Customers", "Ambient", 9, 0.13, None, None, None, 600],
    ["Cold stores", "Customers", "Chilled", 12, 0.17, None, None, None, 600],
    ["Plants", "Key accounts", "Ambient", 6, None, 150, 2.4, 24, 450],
]
# fmt: on


def _platforms() -> Rows:
    head = (
        "platform kind group latitude longitude fixed_cost capacity throughput_cost opening_cost closing_cost was_open"
    )
    rows: Rows = [list(head.split()), *([name, "production", None, *place] for name, place in _PLANTS.items())]
    for name, (cold, place, cost, capacity, runs) in _DEPOTS.items():
        change = [None, cost // 5, "yes"] if runs else [cost // 4, None, "no"]
        group, handling = ("Cold stores", 6) if cold else ("Dry stores", 4)
        rows.append([name, "distribution", group, *place, cost, capacity, handling, *change])
    return rows


def depot_network() -> Example:
    rng = random.Random(3)
    return Example(
        "Which depots to run",
        "The towns are real; the company and all its figures are synthetic. The one period is a year.",
        {"currency": "EUR", "road_factor": 1.25},
        {
            "Products": [
                ["product", "group", "pallet_weight", "pallets_per_truck"],
                *([name, group, weight, 33] for name, (group, weight, *_) in _PRODUCTS.items()),
            ],
            "Platforms": _platforms(),
            "Customers": [
                ["customer", "group", "latitude", "longitude"],
                *(
                    [name, "Key accounts" if size >= _KEY_ACCOUNTS else "Wholesalers", north, east]
                    for name, (north, east, size) in _TOWNS.items()
                ),
            ],
            "Arcs": _RATE_CARD,
            "Production": [
                ["platform", "product", "mode", "unit_cost", "line", "hours_per_pallet"],
                *(["Plants", name, "up_to", 40, "Filler", own[-1]] for name, own in _PRODUCTS.items()),
            ],
            "Lines": [
                ["platform", "line", "hours", "overtime_hours", "overtime_cost"],
                ["Laval Plant", "Filler", 3400, 600, 85],
                ["Macon Plant", "Filler", 3000, 600, 85],
            ],
            "Demand": [
                ["customer", "product", "quantity"],
                *(
                    [town, name, round(size * pallets * rng.uniform(0.8, 1.2))]
                    for town, (*_, size) in _TOWNS.items()
                    for name, (_, _, pallets, _) in _PRODUCTS.items()
                ),
            ],
            "Limits": [
                ["limit", "from", "to", "product", "maximum"],
                ["Open platforms", "Depots", None, None, 5],
                ["Average distance", None, "Customers", "Chilled", 170],
            ],
        },
    )
