"""The units in which solvers see quantities and costs. Their tolerances are absolute, so sizes matter.

Each unit is a power of ten, and 1 wherever the figures are of a comfortable size already.
"""

from __future__ import annotations

import math

WIDEST_RANGE = 1e10  # from the smallest figure to the largest; beyond it no one unit suits both
_SMALL, _LARGE_QUANTITY, _LARGE_COST, _LARGEST_COST = 0.1, 1e5, 1e4, 1e12


def quantity_unit(smallest: float, typical: float, largest: float) -> float:
    """Of the positive quantities that a plan must move or hold."""
    if typical < _SMALL:
        return max(power_below(typical), min(1.0, power_below(largest / _LARGE_QUANTITY)))
    if largest <= _LARGE_QUANTITY:
        return 1.0
    # A wide range is centred, so that its small end stays clear of the feasibility tolerance.
    centre = math.sqrt(largest * max(smallest, largest / WIDEST_RANGE))
    return max(1.0, power_below(min(10 * largest / _LARGE_QUANTITY, centre, typical / _SMALL)))


def cost_unit(typical: float, largest: float) -> float:
    """Of the positive objective coefficients. HiGHS overlooks differences below 1e-7."""
    unit = 1.0 if _SMALL <= typical <= _LARGE_COST else power_below(typical)
    return max(unit, power_below(10 * largest / _LARGEST_COST))


def power_below(size: float) -> float:
    return float(10.0 ** math.floor(math.log10(size) + 1e-9))
