"""Spreading stock evenly over the storage types.

Within capacity, every placing costs the same, and a solver's choice fills one type to the brim while another
stands empty. On a report that reads as a bottleneck that is not there.
"""

from __future__ import annotations

from collections import defaultdict

from ..solver import HIGHS, Problem, Terms
from .network import Network
from .plan import Plan


def spread_stock(network: Network, plan: Plan) -> None:
    """Make the fullest type as empty as it can be. Platforms that overflow are left as they are."""
    held: dict[tuple[str, int], dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for (platform, name, period, _), pallets in plan.stored.items():
        held[platform, period][name] += pallets
    problem = Problem(network.unit)
    peaks: dict[tuple[str, int], int] = {}
    parts: dict[tuple[str, str, int, int], int] = {}
    for (platform, period), stock in held.items():
        offer = network.platforms[platform].levels[period]
        positions = next(level.positions for level in offer if level.name == plan.levels[platform, period]) or ()
        kinds = {name: [k for k, n in enumerate(positions) if n and network.products[name].stacks[k]] for name in stock}
        if not all(kinds.values()):
            continue
        peak = peaks[platform, period] = problem.variable(cost=1, unit=1)
        used: dict[int, Terms] = defaultdict(list)
        for name, pallets in stock.items():
            product = network.products[name]
            for kind in kinds[name]:
                part = parts[platform, name, period, kind] = problem.variable()
                used[kind].append((part, product.size / product.stacks[kind]))
            problem.equal([(parts[platform, name, period, kind], 1) for kind in kinds[name]], pallets)
        for kind, terms in used.items():
            problem.at_most([*terms, (peak, -positions[kind])], 0)
    if values := problem.solve(HIGHS, 0, None).values:
        roomy = {key for key, peak in peaks.items() if values[peak] < 1}
        plan.stored = {key: pallets for key, pallets in plan.stored.items() if (key[0], key[2]) not in roomy}
        plan.stored |= {
            key: values[at]
            for key, at in parts.items()
            if (key[0], key[2]) in roomy and values[at] > 1e-9 * network.unit
        }
