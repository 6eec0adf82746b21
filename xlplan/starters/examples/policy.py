"""The worked example of a policy and its simulation."""

from __future__ import annotations

import math
import random

from ..writer import Example, Rows

_HALF_BAND = 4  # the final limits at the shops are 490 apart, which 52 weeks of this nearly fill


def _demand(weeks: list[str]) -> Rows:
    """A summer season. Two weeks of promotion at each shop are not in the forecast."""
    rng = random.Random(7)
    rows: Rows = [["customer", "period", "quantity", "low", "high", "actual"]]
    for shop, winter, summer, promotion in (("Shop 3", 190, 620, (20, 21)), ("Shop 4", 140, 240, (36, 37))):
        for number, week in enumerate(weeks):
            usual = round(winter + (summer - winter) * math.sin(math.pi * number / len(weeks)))
            actual = usual + rng.randint(-_HALF_BAND, _HALF_BAND) + (usual // 4 if number in promotion else 0)
            rows.append([shop, week, usual, usual - _HALF_BAND, usual + _HALF_BAND, actual])
    return rows


def demand_band() -> Example:
    weeks = [f"W{number}" for number in range(1, 53)]
    lanes = (
        ("Supplier", "Plant 1", 2, 1700, 3200, 4),
        ("Plant 1", "Depot 2", 2, 600, 1200, 2),
        ("Plant 1", "Shop 3", 3, 200, 800, 2),
        ("Depot 2", "Shop 3", 1, 100, 300, 1),
        ("Depot 2", "Shop 4", 1, 100, 300, 1),
    )
    return Example(
        "Policy for a demand band",
        "The network, limits and tariff are those of a published two-level control example. The demand is synthetic.",
        {"unit": "units", "gap": 0.01, "window": "1, 2, 3, 6, 12"},
        {
            "Periods": [["period"], *([week] for week in weeks)],
            "Platforms": [
                ["platform", "kind", "holding_cost"],
                ["Supplier", "production", 1],
                ["Plant 1", "production", 1],
                ["Depot 2", "distribution", 1],
            ],
            "Customers": [
                ["customer", "holding_cost", "shortage", "shortage_cost"],
                *([shop, 1, "backlog", 100] for shop in ("Shop 3", "Shop 4")),
            ],
            "Arcs": [
                ["from", "to", "lead_time", "min_quantity", "max_quantity", "cycle", "max_cycle", "must_ship", "curve"],
                *([*lane, 4, "yes", "Carrier"] for lane in lanes),
            ],
            "Cost Curves": [
                ["curve", "up_to", "fixed_cost"],
                *(["Carrier", end, price] for end, price in ((100, 10), (200, 20), (None, 30))),
            ],
            "Production": [["platform", "mode"], ["Supplier", "up_to"]],
            "Stock": [
                ["location", "initial", "maximum", "final_minimum", "final_maximum"],
                ["Plant 1", 10_000, 10_000, 2000, 5000],
                ["Depot 2", 5000, 10_000, 1000, 3000],
                ["Shop 3", 200, 3000, 10, 500],
                ["Shop 4", 200, 3000, 10, 500],
            ],
            "Demand": _demand(weeks),
        },
    )
