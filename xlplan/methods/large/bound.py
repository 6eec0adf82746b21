"""Raising the lower bound."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...network.model.blocks import Kind
from ...solver import Mask
from .best import Best
from .clock import Clock
from .descent import Descent
from .whole import relaxation

_BETWEEN_BOUNDS = 3  # phases


def bound_of(descent: Descent, clock: Clock) -> float:
    """The few rows that no flow enters are priced exactly first, since a slip there is multiplied by a large total."""
    matrix, prices = descent.matrix, descent.prices.copy()
    totals = (matrix.kinds == Kind.TOTAL) | (matrix.kinds > Kind.CLASS)
    columns, rows = np.flatnonzero(totals), np.flatnonzero(~matrix.touched(np.flatnonzero(~totals)))
    if len(rows):
        part = matrix.part(columns, rows, descent.values)
        part.costs = descent.reduced()[columns] + part.weights.T @ prices[rows]
        if (exact := relaxation(part).relax(clock.deadline)).status == "optimal":
            prices[rows] = exact.duals
    return matrix.bound(prices)


def converge(descent: Descent, best: Best, clock: Clock, tolerance: float = 1.5e-3, most_phases: int = 6) -> None:
    """Go on until the bound is within this share of the relaxation's cost."""
    for _ in range(most_phases // _BETWEEN_BOUNDS):
        for _ in range(_BETWEEN_BOUNDS):
            clock.check()
            descent.phase()
        best.prove(bound := bound_of(descent, clock))
        if abs(descent.estimate() - bound) <= tolerance * abs(bound):
            return


def sharpen(descent: Descent, best: Best, clock: Clock) -> None:
    """Tighten the relaxation, and solve it closely."""
    tied = np.zeros((3, len(descent.values)), dtype=bool)
    for _ in range(4):
        if _tie_flows(descent, tied):
            converge(descent, best, clock)
    converge(descent, best, clock, 2e-4, 90)


def _tie_flows(descent: Descent, tied: Mask) -> int:
    """A depot that is a tenth open may carry only a tenth of each flow, and likewise a charge or a single source.

    Adds those rules where the relaxation breaks them, and marks them in `tied`. All of them would be too many.
    """
    matrix, values, offers, ranges = descent.matrix, descent.values, descent.matrix.offers, descent.matrix.ranges
    flows = np.flatnonzero(matrix.amounts & (values > 0))
    shape, closed = (max(offers.sites.max(initial=0), matrix.sites.max(initial=0)) + 2, len(values)), ~offers.active
    by_site = sparse.csr_array((np.ones(closed.sum()), (offers.sites[closed], offers.choices[closed])), shape)
    sources = matrix.weights[:, (choices := matrix.of_kind(Kind.CHOICE))].tocoo()
    # A single source is the only column that makes room in its rows.
    alone = (
        (sources.data < 0) & ((matrix.by_row[sources.row] < 0).sum(axis=1) == 1) & (matrix.ceilings[sources.row] == 0)
    )
    own = sparse.csr_array((np.ones(len(flows)), (np.arange(len(flows)), flows)), (len(flows), len(values)))
    entered = matrix.weights[:, flows].T
    # By flow: the columns whose sum says that it is barred, then two sets whose sums say that it is allowed.
    barring, *allowing = (
        by_site[matrix.sites[flows, 0]],
        *(
            (entered @ sparse.csr_array((np.ones(len(rows)), (rows, columns)), matrix.weights.shape)).tocsr()
            for rows, columns in ((ranges.rows, ranges.choices), (sources.row[alone], choices[sources.col[alone]]))
        ),
    )
    most, blocks = matrix.most[flows], []
    for known, (gates, ceilings) in zip(
        tied, [(barring, most), *((-sums, 0 * most) for sums in allowing)], strict=True
    ):
        rows = (own + gates * most[:, None]).tocsr()
        wanted = (np.diff(gates.indptr) > 0) & ~known[flows] & (rows @ values > ceilings + 0.02 * values[flows])
        known[flows[wanted]] = True
        blocks.append((rows[wanted], ceilings[wanted], matrix.periods[flows[wanted]]))
    weights, limits, periods = zip(*blocks, strict=True)
    if count := sum(map(len, periods)):
        descent.add_rows(sparse.vstack(weights), np.concatenate(limits), np.concatenate(periods))
    return count
