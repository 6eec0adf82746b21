"""From a dive's approximate flows to exactly feasible ones, by block coordinate descent.

The simplex method's time grows with the square of the size, so it takes a few blocks at a time, over the whole
horizon. The other blocks keep their flows meanwhile, and so their share of each capacity.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from ...solver import Floats, Indexes, Mask
from ..blocks import bundles
from ..clock import Clock
from ..matrix import FEASIBILITY, Matrix
from ..relaxation.column_generation import RestrictedLp
from ..relaxation.pdhg import Pdhg
from ..tags import Kind
from .charges import charged
from .repair import Repair, fixed_bounds, repair_periods


def polish(pdhg: Pdhg, root: Pdhg, clock: Clock) -> Iterator[Floats]:
    """A plan, and then perhaps a better one. Nothing if the decisions allow none, and changing a few did not help.

    `root` is the relaxation that the dive began from.
    """
    matrix, blocks = pdhg.matrix, _Blocks(pdhg, clock)
    if not (blocks.make_exact() or repair_periods(blocks.matrix, blocks.values, blocks.decided, root, clock)):
        return
    yield (values := charged(matrix, blocks.values))
    if not blocks.decided[matrix.decisions].all():
        # Now that the charges are paid, the flows may as well use them.
        blocks.matrix = replace(matrix, costs=matrix.costs + _nudges(matrix))
        blocks.values, blocks.decided = values.copy(), matrix.kinds >= Kind.DIRECT
        if blocks.make_exact():
            yield charged(matrix, blocks.values)


def _nudges(matrix: Matrix) -> Floats:
    """Tiny costs that break ties in favour of moving late and holding little."""
    left = 1 - (matrix.periods + 1) / matrix.period_count
    return np.asarray(matrix.tuning.nudge * matrix.typical_cost * left * matrix.amounts)


class _Blocks:
    def __init__(self, pdhg: Pdhg, clock: Clock) -> None:
        paid = (pdhg.matrix.kinds >= Kind.CHARGE) & (pdhg.lower < pdhg.upper)  # trucks, to which more may be added
        lower = np.where(paid, pdhg.lower, pdhg.matrix.lower)
        self.matrix = matrix = replace(pdhg.matrix, costs=pdhg.costs + _nudges(pdhg.matrix), lower=lower)
        self.duals, self.threads, self.tuning, self.clock = pdhg.duals, pdhg.threads, pdhg.tuning, clock
        self.values = np.clip(pdhg.values, pdhg.lower, pdhg.upper)
        self.wanted = pdhg.candidates(pdhg.tuning.block_margin)
        self.decided = (matrix.kinds >= Kind.DIRECT) & (pdhg.lower == pdhg.upper)
        self.changed = np.zeros(len(self.values), dtype=bool)
        self._shared = np.flatnonzero(matrix.blocks < 0)
        self._unowned = ~matrix.touched(np.flatnonzero(matrix.blocks >= 0))
        self._totals = matrix.touched(np.flatnonzero(matrix.kinds == Kind.TOTAL))

    def make_exact(self) -> bool:
        # Blocks are cheap only beside the totals that each of them repeats.
        size = max(self.tuning.block_columns, int(self.wanted[self._shared].sum()))
        blocks = bundles(self.matrix, self.wanted, size) or [self._shared[:0]]
        for turn in range(self.tuning.block_passes):
            changes, solve = self.changed.sum(), partial(self._take_turn, turn=turn, alone=len(blocks) == 1)
            # Blocks that are solved side by side may both take the same room, so the last few go one by one.
            together = 0 if turn else max(0, len(blocks) - self.threads)
            with ThreadPoolExecutor(self.threads) as pool:
                list(pool.map(solve, blocks[:together]))
            for block in blocks[together:]:
                solve(block)
            if not self._violated().any():
                return True
            if turn > 1 and self.changed.sum() == changes:
                break
        return False

    def _take_turn(self, block: Indexes, turn: int, alone: bool) -> None:
        self.clock.check()
        own = self.matrix.touched(block) | self._unowned
        if not turn or self._violated()[own if turn < 2 else own & ~self._totals].any():
            self._solve(block, np.flatnonzero(own | self._totals), turn + 2 * alone)

    def _violated(self) -> Mask:
        return self.matrix.violations(self.values) > FEASIBILITY

    def _solve(self, block: Indexes, rows: Indexes, effort: int) -> None:
        """The cheapest flows for the decisions made. From an `effort` of 2, any that strand a product are changed."""
        columns = np.r_[block, self._shared]
        values = self.values.copy()  # which another thread may change
        part, decided = self.matrix.part(columns, rows, values), np.flatnonzero(self.decided[columns])
        values, duals, wanted = values[columns], self.duals[rows], self.wanted[columns]
        if effort < 2:
            lp = RestrictedLp(part, fixed_bounds(part, values, decided), values, duals, wanted)
            if effort:
                lp.penalise_slacks(part.level_options.capacities)
            # The first columns are nearly always the best ones, so others are priced only to meet a row.
            if effort or lp.relax(self.clock, math.inf) == math.inf:
                lp.relax(self.clock, self.tuning.block_gain)
        else:
            changed = self.changed[columns]
            lp = Repair(part, duals, wanted, decided, part.level_options.capacities, self.clock).run(values, changed)
            self.changed[columns] = changed
            if len(columns) == len(self.values) and not len(lp.violated):  # no other block can mend what this leaves
                lp.relax(self.clock, 0)
        whole = (part.kinds == Kind.UNITS).any()
        self.values[columns] = lp.in_whole_units(self.clock, self.tuning.block_gap) if whole else lp.values
