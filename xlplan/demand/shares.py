"""Dividing one quantity by a mix, so that the parts add up to it."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise

from ..network.network import OrderType
from .inputs import Amounts
from .order_types import DIGITS

Kind = tuple[str, OrderType | None]  # palletization and order type
SMALLEST = 0.01  # pallets; a finer part would only trouble the solver
_NO_OTHERS = [None, None, None]


def apportion(total: float, running: Sequence[float], steps: int) -> list[float]:
    """Parts in whole 1/`steps`, by weights given as their running sum. What is finer goes to the first.

    Rounding the running sum, and not each part, is what keeps the total.
    """
    whole = int(total * steps + 1e-4)
    scale = whole / running[-1]
    marks = [int(weight * scale + 0.5) for weight in running]
    first = marks[0] / steps if whole / steps == total else round(total - (whole - marks[0]) / steps, DIGITS + 3)
    return [max(first, 0.0), *[(high - low) / steps for low, high in pairwise(marks)]]


class Shares:
    """Parts of at least `lot` pallets are exact. The smaller ones are pooled, and dealt out in lots.

    A kind's chance of a lot is its share of the pool, so rare kinds keep their weight over many rows.
    Dropping them instead would favour large orders, and so direct deliveries.
    """

    def __init__(self, weights: dict[Kind, float]) -> None:
        self.kinds, total = sorted(weights, key=lambda kind: -weights[kind]), sum(weights.values())
        self._running = list(accumulate(weights[kind] / total for kind in self.kinds))
        self._rarities = [total / weights[kind] for kind in self.kinds]

    def sizes(self, pallets: float, lot: float) -> tuple[int, int]:
        """How many exact parts and how many lots there are."""
        exact = bisect_right(self._rarities, pallets / lot * (1 + 1e-12))
        pool = pallets * (self._running[-1] - self._running[exact - 1]) if exact else pallets
        return exact, max(1, int(pool / lot)) if pool >= SMALLEST or not exact else 0

    def split(self, amounts: Amounts, lot: float, turn: float, steps: int) -> list[tuple[Kind, Amounts]]:
        """`turn`, from 0 to 1, decides which of the rare kinds get the lots."""
        quantity, *others = amounts
        exact, lots = self.sizes(quantity or max(filter(None, others)), lot)
        kinds, running = self.kinds[:exact], self._running[:exact]
        if lots:
            start = running[-1] if exact else 0.0
            step, last = (self._running[-1] - start) / lots, len(self.kinds) - 1
            for number in range(lots):
                kinds.append(self.kinds[bisect_right(self._running, start + (number + turn) * step, exact, last)])
                running.append(start + (number + 1) * step)
        if len(kinds) == 1:
            return [(kinds[0], amounts)]
        parts = apportion(quantity, running, steps)
        if others == _NO_OTHERS:
            return [(kind, (part, None, None, None)) for kind, part in zip(kinds, parts, strict=True) if part]
        # These follow the rounded quantities, so that no low ends above its quantity, nor a high below.
        running = list(accumulate(parts)) if quantity else running
        columns = [[None] * len(parts) if total is None else apportion(total, running, steps) for total in others]
        return [(kind, own) for kind, own in zip(kinds, zip(parts, *columns, strict=True), strict=True) if any(own)]
