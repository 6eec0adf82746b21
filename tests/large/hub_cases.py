"""Synthetic cases with an obvious plan: a hub that can serve everyone, beside depots that are cheaper but awkward."""

import math
import random

from tests.support import sheets

FEATURES = (
    *("single_source", "hard_capacity", "whole_trucks", "min_quantity", "fixed_cost", "lead_time"),
    *("min_run", "whole_units", "batches", "cover", "open_limit", "cycle"),
)


def features_of(seed):
    rng = random.Random(-seed)
    return {name for name in FEATURES if rng.random() < 0.45}


def hub_case(seed, features, customers=150, depots=10, products=4, periods=6):
    rng, has = random.Random(seed), features.__contains__
    shops, sites = [f"Shop {n}" for n in range(customers)], [f"Depot {n}" for n in range(depots)]
    goods, months = [f"SKU {n}" for n in range(products)], range(1, periods + 1)
    spot = {name: (rng.uniform(0, 100), rng.uniform(0, 100)) for name in ("Plant", "Hub", *sites, *shops)}
    demand = [(shop, sku, t, rng.randint(1, 20)) for shop in shops for sku in goods for t in months]
    usual = 10.5 * customers * products

    def arc(origin, destination, rate):
        far, awkward = math.dist(spot[origin], spot[destination]), "Hub" not in (origin, destination)
        inbound = destination in sites
        return (
            *(origin, destination, round(rate * far + 1, 2)),
            round(2 * far + 20) if has("whole_trucks") else "",
            "yes" if has("whole_trucks") else "",
            (200 if inbound else 30) if has("min_quantity") and awkward else "",
            (400 if inbound else 25) if has("fixed_cost") else "",
            1 if has("lead_time") and inbound else "",
            2 if has("cycle") and inbound else "",
        )

    arcs = [arc("Plant", name, 0.05) for name in ("Hub", *sites)] + [arc("Hub", shop, 0.4) for shop in shops]
    for shop in shops:
        arcs += [arc(site, shop, 0.2) for site in sorted(sites, key=lambda s: math.dist(spot[s], spot[shop]))[:3]]
    levels = [("Hub", "Open", "", 1000, "" if has("hard_capacity") else round(usual / 10))]
    for site in sites:
        size = round(usual / depots * rng.uniform(0.6, 1.2))
        levels += [(site, "Closed", "no", "", ""), (site, "Small", "", 3 * size, size)]
        levels.append((site, "Large", "", 5 * size, 2 * size))
    batch = ("all_or_nothing", round(2 * usual / products), 1) if has("batches") else ("up_to", "", 1)
    tables = {
        "periods": ("period", [(t,) for t in months]),
        "products": ("product,pallets_per_truck", [(sku, 33) for sku in goods]),
        "platforms": (
            "platform,kind,holding_cost,min_run",
            [("Plant", "production", 0.2, ""), ("Hub", "distribution", 0.3, "")]
            + [(site, "distribution", 0.5, 3 if has("min_run") else 1) for site in sites],
        ),
        "customers": ("customer,single_source", [(shop, "yes" if has("single_source") else "no") for shop in shops]),
        "production": ("platform,product,mode,quantity,unit_cost", [("Plant", sku, *batch) for sku in goods]),
        "demand": ("customer,product,period,quantity", demand),
        "arcs": ("from,to,unit_cost,truck_cost,whole_trucks,min_quantity,fixed_cost,lead_time,cycle", arcs),
        "levels": ("platform,level,active,fixed_cost,handling_capacity", levels),
        "settings": (
            "setting,value",
            [("whole_units", "yes" if has("whole_units") else "no")]
            + [("handling_overflow_cost", 25)] * (not has("hard_capacity")),
        ),
    }
    if has("cover"):
        tables["stock"] = "location,product,cover", [(site, sku, 0.3) for site in sites for sku in goods]
    if has("open_limit"):
        tables["limits"] = "limit,from,maximum", [("Open platforms", "Depots", depots // 2)]
    return sheets(
        **{
            name: "; ".join([header, *(",".join(map(str, row)) for row in rows)])
            for name, (header, rows) in tables.items()
        }
    )
