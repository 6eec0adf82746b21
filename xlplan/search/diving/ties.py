"""Rows that tie levels to each other: min runs, opening and closing costs, and limits on open platforms.

Rounding each site by itself would break them. So a rounding is only a wish, and a small MIP in the levels alone
finds the nearest choice that keeps those rows, like the projection step of a feasibility pump.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...solver import Floats, Indexes, Watch
from ..clock import Clock
from ..matrix import FEASIBILITY, Matrix
from ..relaxation.mip import solve_mip
from ..tags import Kind


class Ties:
    def __init__(self, matrix: Matrix) -> None:
        self._options = options = matrix.level_options
        self._part: Matrix | None = None
        own = (matrix.kinds == Kind.TOTAL) | (matrix.kinds == Kind.LEVEL)
        own[options.parts[options.parts >= 0]] = False
        # A total that stands beside flows anywhere is a quantity. Those that are left follow from the levels.
        beside = matrix.csr[np.flatnonzero(matrix.touched(np.flatnonzero(~own)))].indices
        own[beside[matrix.kinds[beside] != Kind.LEVEL]] = False
        rows = np.flatnonzero(~matrix.touched(np.flatnonzero(~own)))
        weights, spans = matrix.csr[rows], np.where(own, matrix.upper - matrix.lower, 0)
        base = weights @ np.where(own, matrix.lower, 0)
        least, most = base + weights.minimum(0) @ spans, base + weights.maximum(0) @ spans
        rows = rows[(least < matrix.row_lower[rows] - FEASIBILITY) | (most > matrix.row_upper[rows] + FEASIBILITY)]
        rivals = np.unique(options.sites, return_counts=True)[1]
        if len(rows) > len(rivals):  # more than the row that gives each site one level
            self._part = matrix.part(np.flatnonzero(own), rows, np.zeros(len(own)))

    def __bool__(self) -> bool:
        return self._part is not None

    def nearest(self, wanted: Indexes, shares: Floats, fixed: Indexes, clock: Clock) -> Indexes:
        """For each of the `wanted` options, the one to take at its site. `shares` are the relaxation's, by option.

        A higher level only costs more, while a lower one may leave no plan. So that is the last resort.
        """
        if (part := self._part) is None or not len(wanted):
            return wanted
        choices, sites, active = part.level_options.choices, self._options.sites, self._options.active
        wish = np.full(sites.max() + 1, -1)
        wish[sites[wanted]] = wanted
        wish, prices = wish[sites], part.costs[choices]
        step = max(np.abs(part.costs).max(), 1e-6)
        lower = np.where(active == active[wish], prices < prices[wish], active[wish])
        doubt = 1 + part.tuning.level_noise - shares.clip(0, 1)
        rise = np.maximum(prices - prices[wish], 0) + part.tuning.level_noise * step
        changes = doubt * np.where(lower, step * part.period_count * part.tuning.lowering_penalty, rise)
        costs, bounds = part.costs.copy(), part.lower.copy()
        costs[choices] = np.where((wish < 0) | (wish == np.arange(len(wish))), 0, changes)
        bounds[choices[fixed]] = 1
        found: list[Floats] = []
        solve_mip(replace(part, costs=costs / step, lower=bounds), part.tuning.tie_gap, clock, Watch(found.append))
        if not found:
            return wanted
        taken = np.flatnonzero(found[-1][choices] > 0.5)
        by_site = np.zeros(sites.max() + 1, dtype=np.intp)
        by_site[sites[taken]] = taken
        return np.asarray(by_site[sites[wanted]])
