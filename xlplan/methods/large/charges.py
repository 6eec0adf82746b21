"""Fixed charges, curves and whole trucks, which a relaxation pays only in part."""

from __future__ import annotations

import numpy as np

from ...network.model.blocks import Kind
from ...solver import Floats, Indexes
from .descent import Descent
from .matrix import Matrix

_NOTHING = 5e-7  # pallets
_SHUNNED = 3  # times a pallet's usual cost


def charged(matrix: Matrix, values: Floats) -> Floats:
    """These exact flows, with just the charges and ranges that they call for."""
    values, charges, ranges = values.copy(), matrix.of_kind(Kind.CHARGE), matrix.ranges
    values[charges] = np.ceil(_needed(matrix, values) - _NOTHING / matrix.sizes[charges]).clip(0)
    values[ranges.choices] = ranges_due(matrix, values, _NOTHING)
    values[ranges.loads] = _loads(matrix, values) * values[ranges.choices]
    return values


def ranges_due(matrix: Matrix, values: Floats, noise: float) -> Floats:
    """By range: whether its departure's load lies in it, or nearest to it. Less than `noise` is no load."""
    ranges, best = matrix.ranges, _cheapest_ranges(matrix, values, noise)
    due = np.zeros(len(ranges.choices))
    due[best] = ((_loads(matrix, values) > np.maximum(noise, ranges.starts / 2)) | ranges.required)[best]
    return due


def range_bounds(matrix: Matrix, least: Floats, most: Floats) -> None:
    """Rule out, in place, the loads of ranges that are off, and the flows of departures that have none left."""
    ranges = matrix.ranges
    off = most[ranges.choices] == 0
    most[ranges.loads[off]] = 0
    idle = np.bincount(ranges.departures, ~off)[ranges.departures] == 0
    flows = matrix.by_row[np.unique(ranges.rows[idle & (ranges.rows >= 0)])].indices
    most[flows] = np.where(matrix.amounts[flows], least[flows], most[flows])


def spread_charges(descent: Descent, noise: float) -> None:
    """Price each load at what it really costs a pallet, so that small loads grow dear and merge into large ones."""
    matrix, costs, ranges = descent.matrix, descent.costs, descent.matrix.ranges
    charges, needed = matrix.of_kind(Kind.CHARGE), _needed(matrix, descent.values)
    used = needed * matrix.sizes[charges] > noise
    # A truck that is nearly full at its present price should not look twice as dear for a pallet more.
    rates = matrix.costs[charges[used]] * np.maximum(1, np.ceil(needed[used] - 0.05) / needed[used])
    costs[charges[used]] = np.sqrt(costs[charges[used]] * np.minimum(rates, 9 * costs[charges[used]]))

    loads, best = _loads(matrix, descent.values), _cheapest_ranges(matrix, descent.values, noise)
    loads = np.where(loads > noise, loads, np.where(costs[ranges.choices] > 0, ranges.ends, 0))[best]
    best, loads = best[loads > 0], loads[loads > 0]
    paid = matrix.costs[ranges.choices[best]] + matrix.costs[ranges.loads[best]] * np.maximum(
        loads, ranges.starts[best]
    )
    by_departure = np.full(ranges.departures.max(initial=0) + 1, np.nan)
    by_departure[ranges.departures[best]] = paid / loads
    rates = by_departure[ranges.departures]
    priced = ~np.isnan(rates)
    # A crumb of a load would cost a fortune a pallet, and upset all the prices.
    before = costs[ranges.loads[priced]]
    costs[ranges.loads[priced]] += 0.7 * np.minimum(rates[priced] - before, before + 0.3 * matrix.usual_cost)
    costs[ranges.choices] = 0


def shun_new_charges(descent: Descent, noise: float) -> None:
    """Make dear whatever has no load yet, since its first pallet would bring on a whole charge."""
    matrix, costs, ranges = descent.matrix, descent.costs, descent.matrix.ranges
    paid = np.bincount(ranges.departures, matrix.costs[ranges.choices])[ranges.departures] > 0
    costs[ranges.loads[paid & (_loads(matrix, descent.values) <= noise)]] += _SHUNNED * matrix.usual_cost
    charges = matrix.of_kind(Kind.CHARGE)
    idle = charges[_needed(matrix, descent.values) * matrix.sizes[charges] <= noise]
    costs[idle] += _SHUNNED * matrix.usual_cost * matrix.sizes[idle]


def _needed(matrix: Matrix, values: Floats) -> Floats:
    """By charge: the least that its rows allow."""
    charges = matrix.of_kind(Kind.CHARGE)
    entries, needed = matrix.weights[:, charges].tocoo(), np.zeros(len(charges))
    spare = matrix.ceilings[entries.row] - matrix.by_row[entries.row] @ values
    allowed = values[charges[entries.col]] + spare / entries.data
    np.maximum.at(needed, entries.col, np.where(entries.data < 0, allowed, 0))
    return needed


def _loads(matrix: Matrix, values: Floats) -> Floats:
    """By range: its departure's whole load."""
    ranges = matrix.ranges
    stated = np.bincount(ranges.departures, values[ranges.loads])[ranges.departures]
    return np.asarray(stated + matrix.by_row[ranges.rows] @ values - matrix.floors[ranges.rows])


def _cheapest_ranges(matrix: Matrix, values: Floats, noise: float) -> Indexes:
    """For each departure: of the ranges nearest its load, the cheapest."""
    ranges, loads = matrix.ranges, _loads(matrix, values)
    outside = np.maximum(np.maximum(ranges.starts - loads, loads - ranges.ends) - noise, 0)
    costs = matrix.costs[ranges.choices] + matrix.costs[ranges.loads] * loads
    order = np.lexsort((costs, outside, ranges.departures))
    return order[np.flatnonzero(np.diff(ranges.departures[order], prepend=-1))]
