"""The warning about figures that lie too far apart to be solved safely."""

from __future__ import annotations

from collections.abc import Iterator

from ..data.findings import Finding, amount, finding
from ..network.ranges import wide_ranges
from .context import CheckContext

_REMEDIES = {
    "quantities": "Set the smallest to 0 if it does not matter, or count very large products in a larger unit.",
    "costs": "Set the smallest to 0 if it does not matter, or lower the largest. To forbid an arc, delete its row.",
}


def too_wide(context: CheckContext) -> Iterator[Finding]:
    if context.network.in_safe_range:
        return
    for kind, (least, most) in wide_ranges(context.case, context.network.unit).items():
        spots = [least.row.spot(least.column), most.row.spot(most.column)]
        message = (
            f"The {kind} run from {amount(least.value)} in {spots[0]} to {amount(most.value)} in {spots[1]}. "
            "That is too far apart to solve safely, so no plan is called optimal and the case is not called impossible."
        )
        yield finding("range-too-wide", spots, message, _REMEDIES[kind], topic=kind)
