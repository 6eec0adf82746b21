"""Branch and bound with PDHG's Lagrangian bound at each node, and pseudo-cost branching.

It branches on the number of platforms that are closed in a tier, and on a site's lower or higher levels. A relaxation
opens just the fraction of a platform that demand needs, and no branch on a single platform changes that.
Any other whole decision waits until those are whole.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...solver import NOWHERE
from ..clock import Clock
from ..relaxation.bound import converging
from ..relaxation.infeasibility import violated_ray
from ..relaxation.pdhg import Pdhg
from ..tags import Kind
from ..tree import Tree
from .levels import rule_out


class _Node(NamedTuple):
    pdhg: Pdhg
    split: int = NOWHERE  # the sum that its parent branched on
    side: int = 0
    moved: float = 0.0  # that sum, by the branch


class Branching:
    """Several threads may `expand` at once."""

    def __init__(self, root: Pdhg, bound: float) -> None:
        self.tuning, root = root.tuning, root.copy()
        matrix, options = root.matrix, root.matrix.level_options
        closed = np.flatnonzero(~options.active)
        self._others = matrix.decisions[matrix.kinds[matrix.decisions] != Kind.LEVEL]
        tiers, tier = np.unique(options.tiers[closed], return_inverse=True)
        shape = len(tiers), len(matrix.costs)
        self._counts = counts = sparse.csr_array((np.ones(len(closed)), (tier, options.choices[closed])), shape)
        # For each tier, a row for the most that are closed and one for the fewest.
        self._rows = len(matrix.row_lower) + np.arange(2 * len(tiers)).reshape(2, -1)
        limits = np.r_[counts.sum(axis=1), np.zeros(len(tiers))]
        root.add_rows(sparse.vstack([counts, -counts]), limits, np.tile(tiers % matrix.period_count, 2))
        self._ladder = ladder = np.lexsort((matrix.costs[options.choices], options.active, options.sites))
        steps = np.abs(np.diff(matrix.costs[options.choices[ladder]], append=0)) + matrix.typical_cost
        of_tiers = 2 * np.bincount(tier, steps[np.argsort(ladder)][closed]) / np.bincount(tier)  # so these go first
        # The sums to branch on are the counts, the shares up to each rung of the ladder, and the other decisions.
        self._stakes = np.r_[of_tiers, steps, (np.abs(matrix.costs) + matrix.typical_cost * matrix.sizes)[self._others]]
        kin = np.r_[-1 - tiers, options.tiers[ladder], np.full(len(self._others), np.inf)]
        self._kin = np.unique(kin, return_inverse=True)[1]
        self._gains, self._tries = np.zeros((2, 2, len(kin)))  # by side: for a unit moved, as shares of the stake
        node_bytes = sum(a.nbytes for a in vars(root).values() if isinstance(a, np.ndarray))
        self.tree = Tree(_Node(root), bound, self.tuning.tree_bytes // max(1, node_bytes))

    def expand(self, clock: Clock, cutoff: Callable[[], float]) -> Pdhg | None:
        """Solve the best node and split it. Returns it if it is worth a dive. The tree outlasts a `TimeUp`."""
        if (taken := self.tree.take()) is None:
            return None
        (pdhg, split, side, moved), bound, children = taken.node, taken.bound, [taken.node]
        levels = len(self._stakes) - len(self._others)
        try:
            (share, phases), gap = self.tuning.at_a_node, min(0.02, (cutoff() - bound) / (abs(bound) or 1))
            bound = self._solve(pdhg, bound, clock, cutoff, (share * gap, phases))
            if moved:
                self._gains[side, split] += (min(bound, cutoff()) - taken.bound) / moved / self._stakes[split]
                self._tries[side, split] += 1
            parts = self._children(pdhg, levels if split < levels else None) if bound < cutoff() else []
            if settled := not parts:  # its bound may stand for long
                bound = self._solve(pdhg, bound, clock, cutoff, self.tuning.at_a_leaf)
                # These rule out a node that is infeasible.
                duals = pdhg.duals + violated_ray(pdhg, self.tuning.flow_noise) * pdhg.dual_limits
                bound = max(bound, pdhg.matrix.dual_bound(duals, (pdhg.lower, pdhg.upper)))
                parts = self._children(pdhg, levels if pdhg.matrix.is_stricter else None) if bound < cutoff() else []
            children = parts
        finally:
            if children:
                self.tree.split(taken, [(bound, child) for child in children])
            else:
                self.tree.close(taken, bound)
        due = split < levels and (settled or self.tree.taken % self.tuning.nodes_per_dive == 0)
        return pdhg if due and bound < cutoff() else None

    def _solve(
        self, node: Pdhg, bound: float, clock: Clock, cutoff: Callable[[], float], effort: tuple[float, int]
    ) -> float:
        if bound < cutoff():
            node.advance(self.tuning.level_phases, clock)
            for own in converging(node, clock, effort, corrects=False):
                if (bound := max(bound, own)) >= cutoff():
                    break
        return bound

    def _children(self, node: Pdhg, among: int | None) -> list[_Node]:
        """On the one of the first sums whose two sides promise most together. An untried one goes by its kin."""
        options, values = node.matrix.level_options, np.clip(node.values, node.lower, node.upper)
        sites, shares = options.sites[self._ladder], values[options.choices[self._ladder]]
        _, firsts, site = np.unique(sites, return_index=True, return_inverse=True)
        below, totals = shares.cumsum() - (shares.cumsum() - shares)[firsts][site], np.bincount(site, shares)[site]
        counts = np.clip(self._counts @ values, *(node.matrix.row_upper[self._rows] * [[1], [-1]])[::-1])
        sums = np.r_[counts, below / totals.clip(1e-9), values[self._others]]
        moves = np.array([sums % 1, 1 - sums % 1])
        kin = [
            (np.bincount(self._kin, gains) + 1) / (np.bincount(self._kin, tries) + 1)
            for gains, tries in zip(self._gains, self._tries, strict=True)
        ]
        rates = (self._gains + np.array(kin)[:, self._kin]) / (self._tries + 1)
        scores = ((rates * moves * self._stakes).prod(axis=0) * (moves.min(axis=0) > self.tuning.fractional))[:among]
        if not scores.any():
            return []
        split, children = int(scores.argmax()), (node.copy(), node.copy())
        for side, child in enumerate(children):
            self._branch(child, split, side, math.floor(sums[split]) + side)
        return [_Node(child, split, side, moves[side, split]) for side, child in enumerate(children)]

    def _branch(self, node: Pdhg, split: int, side: int, limit: int) -> None:
        """Side 0 keeps the sum at most at the limit, and side 1 at least."""
        rung, sites = split - self._rows.shape[1], node.matrix.level_options.sites[self._ladder]
        if rung < 0:
            node.matrix = copy.copy(node.matrix)
            node.matrix.row_upper = node.matrix.row_upper.copy()
            node.matrix.row_upper[self._rows[side, split]] = -limit if side else limit
            # Its dual will be about what a level costs, which is far from the scale of the flows' rows.
            node.dual_moves[self._rows[side, split]] = self._stakes[split]
        elif rung < len(sites):
            rule_out(node, self._ladder[(sites == sites[rung]) & ((np.arange(len(sites)) > rung) == side)])
        else:
            (node.lower if side else node.upper)[self._others[rung - len(sites)]] = limit
