"""What a shipment costs. The audit and the worksheet functions use this; the solver's model does not."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..magnitudes import slack
from .network import Product, Step, Tariff


def curve_cost(curve: Sequence[Step], quantity: float, room: float | None = None) -> float:
    """Infinite beyond the curve's last range. Within `room` of a breakpoint the cheaper row applies."""
    if quantity <= 0 or not curve:
        return 0.0
    room = slack(quantity, min(1.0, 100 * quantity)) if room is None else room
    holding = (step for step in curve if step.start - room <= quantity <= step.end + room)
    return min((step.fixed_cost + step.unit_cost * quantity for step in holding), default=math.inf)


def _space(tariff: Tariff, product: Product, by_sea: bool) -> float:
    return tariff.truck_capacity or (product.per_container if by_sea else product.per_truck) or math.inf


def _fits(tariff: Tariff, product: Product, by_sea: bool) -> tuple[float, float]:
    """The pallets that fill a vehicle's space, and its payload. Infinite where that is not known."""
    space = _space(tariff, product, by_sea)
    return space, tariff.truck_tonnes / product.weight if tariff.truck_tonnes and product.weight else math.inf


def pallets_per_vehicle(tariff: Tariff, product: Product, by_sea: bool) -> float | None:
    pallets = min(_fits(tariff, product, by_sea))
    return pallets if pallets < math.inf else None


def vehicles(tariff: Tariff, load: Sequence[tuple[Product, float]], by_sea: bool) -> list[float]:
    """The vehicles that each part of the load fills; 0 where that is not known."""
    if not tariff.truck_tonnes:
        return [pallets / _space(tariff, product, by_sea) for product, pallets in load]
    shares = [[pallets / full for full in _fits(tariff, product, by_sea)] for product, pallets in load]
    alone = [max(own) for own in shares]
    if not (tariff.whole_trucks and sum(alone) > 0):
        return alone
    # Light goods ride in the space that heavy ones leave, and all parts share in that saving.
    together = max(map(sum, zip(*shares, strict=True)))
    return [own * together / sum(alone) for own in alone]


def started(vehicles_filled: float) -> int:
    return max(math.ceil(vehicles_filled - slack(vehicles_filled)), vehicles_filled > 0)


def shipment_costs(
    tariff: Tariff, load: Sequence[tuple[Product, float]], by_sea: bool, room: float | None = None
) -> list[float]:
    """The cost of each part of one departure's load. Joint charges are shared by pallets or vehicle space."""
    total = sum(pallets for _, pallets in load)
    if total <= 0:
        return [0.0] * len(load)
    filled = vehicles(tariff, load, by_sea)
    joint = (tariff.fixed_cost + curve_cost(tariff.curve, total, room)) / total
    whole = tariff.whole_trucks and sum(filled) > 0
    per_started = tariff.truck_cost * started(sum(filled)) / sum(filled) if whole else 0
    costs = []
    for (product, pallets), space in zip(load, filled, strict=True):
        cost = (tariff.unit_cost + tariff.ton_cost * (product.weight or 0)) * pallets
        cost += 0 if whole else tariff.truck_cost * space
        cost *= 1 + product.return_factor * tariff.return_factor
        costs.append(cost + joint * pallets + per_started * space)
    return costs
