"""Depots that each hold only a few single-source customers, where a relaxation fills every one to the brim.

With the customers' rows priced, each depot is a knapsack. The best prices give one cut for each depot, and together
those have the strength of the whole Dantzig-Wolfe bound (Chen, Günlük and Lodi, 2024). A cut holds for any prices.
The packings that recur at those prices also make a good plan.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ...search.clock import Clock
from ...search.matrix import Matrix, dot
from ...search.operators.workspace import MatrixOperator, Stage, Workspace
from ...search.portfolio import Context
from ...search.relaxation.mip import solve_part
from ...search.relaxation.pdhg import Pdhg
from ...search.tags import Kind, taken
from ...solver import Indexes, Mask
from .knapsacks import Knapsacks
from .presolved import Presolved

_CELLS = 400  # of a capacity, at most. Loads are rounded down to these, which only weakens a cut.
_MOST_CUSTOMERS = 10  # in a median depot; beyond that, a fraction of one more hardly matters
_STEPS, _DIVE_STEPS = (1e-3, 1e-4, 200), (3e-4, 1e-4, 20)  # the share of the cost that each aims to gain, and how many
_DEFLECTION, _MEMORY, _ROUNDS_PER_CORE = 0.3, 0.9, 10
_DIVE_SHARE, _LEFT_TO_SOLVER = 0.1, 15  # of the waiting customers is settled in a round; customers


class Packing:
    """The Lagrangian relaxation. Its items are the matrix's assignments."""

    def __init__(self, presolved: Presolved) -> None:
        self.matrix = matrix = presolved.matrix
        options, self.loads = matrix.level_options, presolved.first_loads()
        self.sites = matrix.sites[matrix.assignments, 0]
        most = np.zeros(matrix.site_count)
        np.maximum.at(most, options.sites, np.where(options.active, presolved.hard_capacities(), 0))
        self.capacities, whole = np.where(np.isfinite(most), most, 0), not (self.loads * presolved.unit % 1).any()
        cells = np.where(self.capacities > 0, np.maximum(self.capacities / _CELLS, whole / presolved.unit), np.inf)
        rooms = np.floor(self.capacities / cells + 1e-9).astype(np.intp)
        weights = np.floor(self.loads / cells[self.sites] + 1e-9).astype(np.intp)
        self.knapsacks = Knapsacks(rooms, self.sites, weights)
        self.rows, self.customers = np.unique(matrix.demand_rows[matrix.assignments], return_inverse=True)
        self.prices = self.costs = self.openings = self.shares = np.zeros(0)

    @property
    def is_tight(self) -> bool:
        limits = self.capacities[self.capacities > 0]
        return bool(len(limits) and len(self.loads) and np.median(limits) <= _MOST_CUSTOMERS * self.loads.mean())

    def add_cuts(self, root: Pdhg, pdhg: Pdhg, clock: Clock) -> None:
        """To `pdhg`. The prices start from the duals of `root`, which has no cuts."""
        matrix, options, sites = self.matrix, self.matrix.level_options, self.sites
        self._start_from(root)
        for _ in self._ascend(_STEPS, np.ones(len(self.rows), dtype=bool), clock):
            pass
        gains = (self.prices[self.customers] - self.costs).clip(0) * (self.capacities > 0)[sites]
        profits = self.knapsacks.best(gains, own := np.flatnonzero(gains))[0]
        # Each cut is stated in shares of its depot's capacity, like the rows beside it.
        scales = np.where(profits > 0, self.capacities / profits.clip(1e-12), 0)
        closed = np.flatnonzero(~options.active)
        entries = np.r_[sites[own], options.sites[closed]], np.r_[matrix.assignments[own], options.choices[closed]]
        weights = np.r_[gains[own], profits[options.sites[closed]]] * scales[entries[0]]
        cuts, wanted = sparse.csr_array((weights, entries), (len(scales), len(matrix.costs))), np.flatnonzero(scales)
        pdhg.add_rows(cuts[wanted], self.capacities[wanted] * (1 + 1e-9), wanted % matrix.period_count)
        pdhg.advance(pdhg.tuning.root_phases, clock)

    def dive(self, clock: Clock) -> Indexes:
        """Items for all but the last few customers. Each round settles the steadiest packings."""
        chosen = self.sites[:0]
        while (waiting := ~np.isin(np.arange(len(self.rows)), self.customers[chosen])).sum() > _LEFT_TO_SOLVER:
            barred = ~waiting[self.customers] | np.isin(self.sites, self.sites[chosen])
            self.costs, count = np.where(barred, np.inf, self.costs), len(chosen)
            seen = [
                np.split(own, np.flatnonzero(np.diff(self.sites[own])) + 1)
                for own in self._ascend(_DIVE_STEPS, waiting, clock)
            ]
            packings = [own for each in seen[len(seen) // 2 :] for own in each if len(own)]
            wanted = _DIVE_SHARE * waiting.sum()
            for own in sorted(packings, key=lambda own: -self.shares[own].mean()):
                fits = self.loads[own].sum() <= (self.capacities[self.sites[own[0]]] or np.inf)
                if fits and waiting[self.customers[own]].all() and self.sites[own[0]] not in self.sites[chosen]:
                    chosen, waiting[self.customers[own]] = np.r_[chosen, own], False
                if len(chosen) >= count + wanted:
                    break
            if len(chosen) == count:
                break
        return chosen

    def _start_from(self, root: Pdhg) -> None:
        """The knapsacks take the place of the rows on decisions alone, and of the cheapest levels' capacities."""
        matrix, options, columns = self.matrix, self.matrix.level_options, self.matrix.assignments
        beside_flows = matrix.touched(np.flatnonzero(matrix.kinds < Kind.DIRECT))
        reduced = matrix.costs - matrix.csc.T @ (root.duals * beside_flows)
        active, (self.openings, rents) = np.flatnonzero(options.active), np.zeros((2, matrix.site_count))
        active = active[np.argsort(-matrix.costs[options.choices[active]])]
        self.openings[options.sites[active]] = matrix.costs[options.choices[active]]
        rents[options.sites[active]] = -taken(root.duals, options.rows[active, :-1]).sum(axis=1)
        self.costs = np.where(matrix.upper[columns] > 0, reduced[columns] - self.loads * rents[self.sites], np.inf)
        self.prices, self.shares = root.duals[self.rows], root.values[columns]

    def _ascend(self, steps: tuple[float, float, int], waiting: Mask, clock: Clock) -> Iterator[Indexes]:
        """A deflected subgradient method. It yields each step's packed items by depot, and ends at the best prices."""
        prices, best, direction = self.prices, -np.inf, np.zeros(len(self.rows))
        for done, share in enumerate(np.geomspace(*steps)):
            clock.check()
            gains = prices[self.customers] - self.costs
            if not done % _ROUNDS_PER_CORE:
                core = self.knapsacks.core(gains)
            profits, packed = self.knapsacks.best(gains, core)
            if (bound := prices[waiting].sum() + np.minimum(self.openings - profits, 0).sum()) > best:
                best, self.prices = bound, prices
            packed = packed[(profits > self.openings)[self.sites[packed]]]
            self.shares = _MEMORY * self.shares + (1 - _MEMORY) * np.bincount(packed, minlength=len(gains))
            missing = waiting - np.bincount(self.customers[packed], minlength=len(waiting))
            direction += (missing - direction) * (_DEFLECTION if done else 1)
            prices = prices + share * np.abs(prices[waiting]).sum() * direction / max(dot(direction, direction), 1)
            yield packed[np.argsort(self.sites[packed])]


class PackingDive(MatrixOperator):
    """The solver then places the last few customers, and moves the goods."""

    name, weight = "packing dive", 4

    def __init__(self, space: Workspace, packing: Packing) -> None:
        super().__init__(space)
        self._packing, self._begun = packing, False

    def applies(self, matrix: Matrix) -> bool:
        return self._packing.is_tight

    def ready(self) -> bool:
        return self.space.stage == Stage.CUT and not self._begun

    def step(self, context: Context) -> None:
        packing, matrix, tuning, self._begun = self._packing, self.matrix, self.tuning, True
        chosen, values, free = packing.dive(context.clock), matrix.lower.copy(), np.ones(len(matrix.costs), dtype=bool)
        values[matrix.assignments[chosen]] = 1
        wanted = self.space.tightest.copy().candidates(tuning.kernel_margin)[matrix.assignments]
        free[matrix.assignments] = wanted & ~np.isin(packing.customers, packing.customers[chosen])
        clock = context.clock.share(tuning.mip_share, tuning.repair_seconds)
        solve_part(matrix, free, values, tuning.kernel_gap, clock, self.space.offer)
