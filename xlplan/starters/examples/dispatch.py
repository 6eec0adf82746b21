"""The worked example."""

from __future__ import annotations

from ..writer import Example

_DAYS = ["Mon 1", "Tue 2", "Wed 3", "Thu 4", "Fri 5", "Mon 8", "Tue 9"]
# Part, supplier, plant, racks, floor metres of one rack, and the days on which it is ready and due.
_ORDERS = (
    ("Seats", "Seat works", "North plant", 9, 1.2, 0, 1),
    ("Windscreens", "Glass works", "South plant", 5, 0.8, 0, 1),
    ("Doors", "Press shop", "North plant", 4, 1.6, 0, 2),
    ("Side windows", "Glass works", "North plant", 6, 0.4, 0, 2),
    ("Bonnets", "Press shop", "South plant", 3, 1.6, 0, 3),
    ("Rear seats", "Seat works", "South plant", 4, 1.2, 1, 4),
    ("Roofs", "Press shop", "North plant", 7, 1.6, 2, 4),
    ("Mirrors", "Glass works", "South plant", 5, 0.4, 1, 4),
    ("Headrests", "Seat works", "North plant", 6, 0.4, 1, 5),
    ("Tailgates", "Press shop", "South plant", 6, 1.6, 3, 6),
    ("Sunroofs", "Glass works", "North plant", 4, 0.8, 3, 6),
    ("Benches", "Seat works", "South plant", 5, 1.2, 4, 6),
)


def terminal() -> Example:
    return Example(
        "Just in time through a terminal",
        "All of its data is synthetic. Items are racks, measured in floor metres; distances come from the coordinates.",
        {"currency": "EUR", "balance_cost": 40, "time_limit": 60, "replan_from": None},
        {
            "Periods": [["period"], *([day] for day in _DAYS)],
            "Platforms": [
                ["platform", "kind", "holding_cost", "latitude", "longitude"],
                ["Seat works", "production", None, 48.9, 8.7],
                ["Glass works", "production", None, 49.2, 9.1],
                ["Press shop", "production", None, 48.7, 9.3],
                ["Terminal", "distribution", 2.5, 48.8, 11.4],
            ],
            "Customers": [
                ["customer", "latitude", "longitude"],
                ["North plant", 49.0, 12.0],
                ["South plant", 48.6, 12.2],
            ],
            "Requests": [
                ["request", "from", "to", "items", "item_size", "ready", "due"],
                *([*order[:5], _DAYS[order[5]], _DAYS[order[6]]] for order in _ORDERS),
            ],
            "Vehicles": [
                ["vehicle", "count", "capacity", "fixed_cost", "cost_per_km"],
                ["Trailer", 2, 13.6, 160, 1.3],
                ["Rigid", 2, 7.2, 90, 0.95],
            ],
        },
    )
