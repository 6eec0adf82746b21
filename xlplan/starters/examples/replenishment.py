"""The worked examples of replenishment."""

from __future__ import annotations

from ..writer import Example


def store_chain() -> Example:
    weeks = [f"Week {number}" for number in range(1, 13)]
    season = (0.8, 0.8, 0.9, 1, 1, 1.1, 1.3, 1.5, 1.4, 1.1, 1, 0.9)
    stores = {  # the depot, a usual week's demand, and the charge for a delivery
        "Harbour": ("North DC", 14, 90),
        "Old Town": ("North DC", 8, 70),
        "Airport": ("North DC", 5, 110),
        "Riverside": ("South DC", 11, 80),
        "University": ("South DC", 6, 60),
        "Retail Park": ("South DC", 17, 120),
    }
    return Example(
        "Store chain",
        "All of its data is synthetic.",
        {"currency": "EUR", "method": "auto"},
        {
            "Periods": [["period"], *([week] for week in weeks)],
            "Platforms": [
                ["platform", "kind", "holding_cost"],
                ["Factory", "production", 1],
                ["North DC", "distribution", 2],
                ["South DC", "distribution", 2],
            ],
            "Customers": [
                ["customer", "holding_cost", "shortage", "shortage_cost"],
                *([store, 4, "backlog", 9] for store in stores),
            ],
            "Arcs": [
                ["from", "to", "fixed_cost", "unit_cost", "lead_time"],
                ["Factory", "North DC", 450, 3, 1],
                ["Factory", "South DC", 380, 2, 1],
                *([depot, store, charge, 1] for store, (depot, _, charge) in stores.items()),
            ],
            "Production": [["platform", "mode", "setup_cost"], ["Factory", "up_to", 600]],
            "Stock": [["location", "initial"], ["North DC", 30], ["South DC", 25], ["Harbour", 12], ["Riverside", 9]],
            "In Transit": [["to", "period", "quantity"], ["South DC", "Week 1", 20]],
            "Demand": [
                ["customer", *weeks],
                *([store, *(round(usual * share) for share in season)] for store, (_, usual, _) in stores.items()),
            ],
        },
    )


def four_factories() -> Example:
    factories = {  # the batch, its set-up, holding, and a truck to each sales point
        "F1": (300, 4500, 5, (100, 400, 800, 1100, 1700)),
        "F2": (500, 2000, 2, (1500, 1800, 1200, 2200, 1500)),
        "F3": (250, 2500, 4, (1400, 1000, 400, 1000, 700)),
        "F4": (150, 3000, 3, (800, 700, 900, 700, 1200)),
    }
    points = {  # holding, a lost sale, and demand
        "Sp1": (12, 20, (35, 25, 150)),
        "Sp2": (14, 30, (35, 100, 120)),
        "Sp3": (23, 40, (60, 125, 100)),
        "Sp4": (50, 30, (80, 55, 60)),
        "Sp5": (8, 34, (100, 20, 110)),
    }
    months = ["1", "2", "3"]
    return Example(
        "Four factories",
        "The figures are those of a published master distribution schedule, with lost sales costing twice as much.",
        {"currency": "EUR", "unit": "units", "method": "auto"},
        {
            "Periods": [["period"], *([month] for month in months)],
            "Platforms": [
                ["platform", "kind", "holding_cost"],
                *([name, "production", holding] for name, (_, _, holding, _) in factories.items()),
            ],
            "Customers": [
                ["customer", "holding_cost", "shortage", "shortage_cost"],
                *([name, holding, "lost", lost] for name, (holding, lost, _) in points.items()),
            ],
            "Arcs": [
                ["from", "to", "truck_cost", "truck_capacity", "whole_trucks"],
                *(
                    [name, point, price, 70, "yes"]
                    for name, (*_, prices) in factories.items()
                    for point, price in zip(points, prices, strict=True)
                ),
            ],
            "Production": [
                ["platform", "mode", "quantity", "setup_cost"],
                *([name, "all_or_nothing", batch, setup] for name, (batch, setup, _, _) in factories.items()),
            ],
            "Demand": [["customer", *months], *([name, *demand] for name, (_, _, demand) in points.items())],
        },
    )
