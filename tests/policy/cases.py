"""Seeded synthetic cases that are long enough to be planned a few periods at a time."""

import random

from tests.random_cases import as_sheets, random_case
from tests.support import source_of
from xlplan.data.parse import parse
from xlplan.jobs import Request
from xlplan.jobs.actions import ACTIONS
from xlplan.network.build import build_network


def network_of(book, job="plan"):
    return build_network(parse(source_of(book), job))


def long_case(seed):
    """A case of mixed features, run twice over, with more lead times and backlog."""
    case, rng = random_case(seed), random.Random(seed)
    for name in ("Periods", "Production", "Demand"):
        case[name] += [row | {"period": row["period"] + "b"} for row in case[name]]
    for arc in case["Arcs"]:
        arc["lead_time"] = rng.choice([0, 0, 0, 1, 1, 2])
    for customer in case["Customers"]:
        customer["shortage"] = rng.choice([customer["shortage"], "backlog", "lost"])
    return as_sheets(case)


def run(job, book, method=None, **options):
    """The whole job, without its reports."""
    return ACTIONS[job].run(source_of(book), Request(method, gap=0, writes=False, options=options)).result


def codes(result):
    return [found.code for found in result.findings if found.severity != "note"]


def band_case(seed):
    """A plant, a depot and two shops, with step tariffs, lead times, minimum loads and a choice of cycles."""
    rng = random.Random(seed)
    periods, products, shops = range(1, rng.randint(4, 6) + 1), ["Ale", "Soda"][: rng.randint(1, 2)], ["North", "South"]
    arcs = [
        {
            "from": start,
            "to": end,
            "unit_cost": rng.choice([0, 1]),
            "curve": "Steps",
            "lead_time": rng.choice([0, 1]),
            "min_quantity": rng.choice([4, 10, 18]),
            "max_quantity": rng.choice([60, 150, 150]),
            "must_ship": rng.choice(["yes", "yes", "no"]),
            "cycle": rng.choice([1, 2]),
            "max_cycle": rng.choice([None, 2, 3, 3]),
        }
        for start, end in (("Plant", "Depot"), ("Depot", "North"), ("Depot", "South"))
    ]
    stock = [
        {
            "location": place,
            "product": product,
            "initial": rng.randint(15, 25) * (1 + (place == "Depot")),
            "minimum": rng.choice([0, 2]),
            "maximum": rng.choice([45, 70, 200]),
            "final_minimum": rng.choice([0, 5]),
            "final_maximum": rng.choice([30, 200, 200]),
        }
        for place in ("Depot", *shops)
        for product in products
    ]
    demand = [
        {"customer": shop, "product": product, "period": t, "quantity": (usual := rng.randint(3, 12))}
        | {"low": usual - rng.randint(0, 3), "high": usual + rng.randint(0, 3), "actual": rng.randint(0, 20)}
        for shop in shops
        for product in products
        for t in periods
    ]
    steps = ((15, 20), (40, 32), (150, 45))
    return {
        "Periods": [{"period": t} for t in periods],
        "Products": [{"product": product} for product in products],
        "Platforms": [
            {"platform": "Plant", "kind": "production", "holding_cost": 1},
            {"platform": "Depot", "kind": "distribution", "holding_cost": rng.choice([0.2, 1])},
        ],
        "Customers": [{"customer": shop, "holding_cost": rng.choice([0.3, 1.5])} for shop in shops],
        "Arcs": arcs,
        "Cost Curves": [{"curve": "Steps", "up_to": end, "fixed_cost": price} for end, price in steps],
        "Production": [{"platform": "Plant", "mode": "up_to"}],
        "Stock": stock,
        "Demand": demand,
    }


def mixed_band_case(seed):
    """Every feature at random, with a band around the demand for full pallets."""
    case, rng = random_case(seed), random.Random(seed)
    for customer in case["Customers"]:
        customer["holding_cost"] = customer["holding_cost"] or 1
    for arc in case["Arcs"]:
        arc["max_cycle"] = rng.choice([None, 2, 3])
    for row in case["Demand"]:
        half = 0 if row["palletization"] else rng.choice([0, 1])
        row |= {"low": row["quantity"] - half, "high": row["quantity"] + half}
    return as_sheets(case)
