"""Fixed charges, curves and whole trucks in a dive."""

from __future__ import annotations

import numpy as np

from ...solver import Floats, Indexes
from ..clock import Clock
from ..matrix import Matrix
from ..relaxation.pdhg import Pdhg
from ..tags import Kind
from .rounding import clique

NOTHING = 5e-7  # pallets


def charged(matrix: Matrix, values: Floats) -> Floats:
    """These exact flows, with just the charges and segments that they call for."""
    values, charges, segments = values.copy(), matrix.of_kind(Kind.CHARGE), matrix.segments
    values[charges] = np.ceil(_needed(matrix, values, charges) - NOTHING / matrix.sizes[charges]).clip(0)
    values[segments.choices] = ranges_due(matrix, values, NOTHING)
    values[segments.loads] = _loads(matrix, values) * values[segments.choices]
    return values


def ranges_due(matrix: Matrix, values: Floats, noise: float) -> Floats:
    """By range: whether its departure's load lies in it, or nearest to it. Less than `noise` is no load."""
    segments, best = matrix.segments, _cheapest_ranges(matrix, values, noise)
    due = np.zeros(len(segments.choices))
    due[best] = ((_loads(matrix, values) > np.maximum(noise, segments.starts / 2)) | segments.required)[best]
    return due


def range_bounds(matrix: Matrix, lower: Floats, upper: Floats) -> None:
    """Rule out, in place, the loads of segments that are off, and the flows of departures that have none left."""
    segments = matrix.segments
    off = upper[segments.choices] == 0
    upper[segments.loads[off]] = 0
    idle = np.bincount(segments.departures, ~off)[segments.departures] == 0
    flows = matrix.csr[np.unique(segments.rows[idle & (segments.rows >= 0)])].indices
    upper[flows] = np.where(matrix.amounts[flows], lower[flows], upper[flows])


def scale_slopes(pdhg: Pdhg, rounds: int, clock: Clock) -> None:
    """Set each load's slope to its true cost per pallet (Kim and Pardalos, 1999), so that small loads merge."""
    matrix, costs, tuning, segments = pdhg.matrix, pdhg.costs, pdhg.tuning, pdhg.matrix.segments
    for _ in range(rounds if (pdhg.lower < pdhg.upper)[segments.choices].any() else 0):
        loads, best = _loads(matrix, pdhg.values), _cheapest_ranges(matrix, pdhg.values, tuning.flow_noise)
        loads = np.where(loads > tuning.flow_noise, loads, segments.ends * (costs[segments.choices] > 0))
        paid = matrix.costs[segments.choices] + matrix.costs[segments.loads] * np.maximum(loads, segments.starts)
        best, rates = best[loads[best] > 0], np.full(segments.departures.max() + 1, np.nan)
        rates[segments.departures[best]] = paid[best] / loads[best]
        # Damped, since a tiny load's slope would be huge, and upset all the duals.
        before = costs[segments.loads]
        rises = np.minimum(rates[segments.departures] - before, before + tuning.slope_rise * matrix.typical_cost)
        costs[segments.loads] += tuning.slope_step * np.nan_to_num(rises)
        costs[segments.choices] = 0
        pdhg.advance(tuning.short_run, clock)


def settle(pdhg: Pdhg, columns: Indexes, rounds: int, clock: Clock, usage: Floats | float = 1) -> None:
    """Drive these charges to whole numbers by capacity scaling (Katayama, Chen and Kubo, 2009).

    A charge costs more the less of it has lately been used, so fractions shrink to nothing or grow to one. The later
    rounds also pay for the largest fractions outright. Nothing is ever barred, so no round can leave the LP infeasible.
    """
    if not len(columns):
        return
    matrix, tuning, segments = pdhg.matrix, pdhg.tuning, pdhg.matrix.segments
    stakes = matrix.costs.copy()
    stakes[segments.choices] += tuning.range_share * matrix.costs[segments.loads] * segments.starts
    counted, step = columns[matrix.upper[columns] > 1], tuning.weighing_speed / rounds
    for left in range(rounds, 0, -1):
        pdhg.lower[counted] = np.maximum(pdhg.lower, np.floor(pdhg.values + tuning.least_use))[counted]
        fractions = (pdhg.values - pdhg.lower)[columns].clip(0, 1)
        usage = usage + step * (fractions - usage)
        pdhg.costs[columns] = matrix.costs[columns] + stakes[columns] * (1 / np.maximum(usage, tuning.least_use) - 1)
        if left <= tuning.paying_share * rounds:
            unclear = np.flatnonzero((fractions > tuning.least_use) & (fractions < 1 - tuning.least_use))
            paid = columns[unclear[np.argsort(-fractions[unclear])[: -(-len(unclear) // left)]]]
            for column in paid.tolist():  # of a departure's ranges, only one
                pdhg.lower[column] += not pdhg.lower[np.setdiff1d(clique(matrix, column), column)].any()
        pdhg.advance(tuning.short_run if len(counted) else 1, clock)
    pdhg.advance(tuning.short_run, clock)
    pdhg.lower[columns] = np.maximum(pdhg.lower, np.floor(pdhg.values + tuning.least_use))[columns]


def fix_by_use(pdhg: Pdhg, binaries: Indexes, noise: float) -> None:
    """At 1 where a flow needs them, and else at 0. With their true costs, lest the dive seem dearer than it is."""
    matrix, due = pdhg.matrix, np.zeros(len(pdhg.values))
    due[binaries] = _needed(matrix, pdhg.values, binaries) * matrix.sizes[binaries] > noise
    due[matrix.segments.choices] = ranges_due(matrix, pdhg.values, noise)
    pdhg.fix(binaries, due[binaries])
    pdhg.costs[binaries] = matrix.costs[binaries]
    range_bounds(matrix, pdhg.lower, pdhg.upper)


def _needed(matrix: Matrix, values: Floats, charges: Indexes) -> Floats:
    """By charge: the least that its rows allow."""
    entries, needed = matrix.csc[:, charges].tocoo(), np.zeros(len(charges))
    spare = matrix.row_upper[entries.row] - matrix.csr[entries.row] @ values
    allowed = values[charges[entries.col]] + spare / entries.data
    np.maximum.at(needed, entries.col, np.where(entries.data < 0, allowed, 0))
    return needed


def _loads(matrix: Matrix, values: Floats) -> Floats:
    """By range: its departure's whole load."""
    segments = matrix.segments
    stated = np.bincount(segments.departures, values[segments.loads])[segments.departures]
    return np.asarray(stated + matrix.csr[segments.rows] @ values - matrix.row_lower[segments.rows])


def _cheapest_ranges(matrix: Matrix, values: Floats, noise: float) -> Indexes:
    """For each departure: of the segments nearest its load, the cheapest."""
    segments, loads = matrix.segments, _loads(matrix, values)
    outside = np.maximum(np.maximum(segments.starts - loads, loads - segments.ends) - noise, 0)
    costs = matrix.costs[segments.choices] + matrix.costs[segments.loads] * loads
    order = np.lexsort((costs, outside, segments.departures))
    return order[np.flatnonzero(np.diff(segments.departures[order], prepend=-1))]
