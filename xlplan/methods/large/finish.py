"""From a rough solution with whole decisions to an exact one.

The simplex method's time grows with the square of the size, so it takes a few products at a time, over the whole
horizon. The other products keep their flows meanwhile, and so their share of each capacity.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...network.model.blocks import Kind
from ...solver import Floats, Indexes, Mask
from .charges import charged
from .clock import Clock
from .descent import Descent
from .matrix import SLACK
from .mending import Mender, held, mend_periods
from .sifting import Sifted

_BLOCK = 4000  # columns
_PASSES = 6


def finish(descent: Descent, root: Descent, clock: Clock) -> Iterator[Floats]:
    """A plan, and then perhaps a better one. Nothing if the decisions allow none, and changing a few did not help.

    `root` is the relaxation that the dive began from.
    """
    matrix, blocks = descent.matrix, _Blocks(descent, clock)
    if not (blocks.make_exact() or mend_periods(blocks.matrix, blocks.values, blocks.decided, root, clock)):
        return
    yield (values := charged(matrix, blocks.values))
    if not blocks.decided[matrix.decisions].all():
        # Now that the charges are paid, the flows may as well use them.
        blocks.matrix, blocks.values, blocks.decided = matrix, values.copy(), matrix.kinds >= Kind.CLASS
        if blocks.make_exact():
            yield charged(matrix, blocks.values)


class _Blocks:
    def __init__(self, descent: Descent, clock: Clock) -> None:
        self.matrix = matrix = replace(descent.matrix, costs=descent.costs)
        self.prices, self.clock = descent.prices, clock
        self.values = np.clip(descent.values, descent.least, descent.most)
        self.wanted = descent.promising(0.01)
        self.decided = (matrix.kinds >= Kind.CLASS) & (descent.least == descent.most)
        self.changed = np.zeros(len(self.values), dtype=bool)
        self._shared = np.flatnonzero(matrix.products < 0)
        self._unowned = ~matrix.touched(np.flatnonzero(matrix.products >= 0))
        self._totals = matrix.touched(np.flatnonzero(matrix.kinds == Kind.TOTAL))

    def make_exact(self) -> bool:
        blocks = self._blocks()
        for turn in range(_PASSES):
            changes = self.changed.sum()
            for block in blocks:
                self.clock.check()
                own = self.matrix.touched(block) | self._unowned
                if not turn or self._broken()[own if turn < 2 else own & ~self._totals].any():
                    self._solve(block, np.flatnonzero(own | self._totals), turn + 2 * (len(blocks) == 1))
            if not self._broken().any():
                return True
            if turn > 1 and self.changed.sum() == changes:
                break
        return False

    def _broken(self) -> Mask:
        return self.matrix.excess(self.values) > SLACK

    def _blocks(self) -> list[Indexes]:
        products = self.matrix.products
        own = np.flatnonzero(products >= 0)
        sizes = np.bincount(products[own], self.wanted[own])
        # Blocks are cheap only beside the totals that each of them repeats.
        count = max(1, round(sizes.sum() / max(_BLOCK, int(self.wanted[self._shared].sum()))))
        block = ((sizes.cumsum() - sizes / 2) * count // (sizes.sum() + 1))[products[own]]
        return [own[block == number] for number in np.unique(block)] or [own]

    def _solve(self, block: Indexes, rows: Indexes, effort: int) -> None:
        """The cheapest flows for the decisions made. From an `effort` of 2, any that strand a product are changed."""
        columns = np.r_[block, self._shared]
        part, decided = self.matrix.part(columns, rows, self.values), np.flatnonzero(self.decided[columns])
        values, prices, wanted = self.values[columns], self.prices[rows], self.wanted[columns]
        if effort < 2:
            sifted = Sifted(part, held(part, values, decided), values, prices, wanted)
            if effort:
                sifted.forbid_breaks(part.offers.capacities)
            sifted.relax(self.clock, 3e-4)
        else:
            changed = self.changed[columns]
            sifted = Mender(part, prices, wanted, decided, part.offers.capacities, self.clock).mend(values, changed)
            self.changed[columns] = changed
        values = sifted.values
        if (units := part.kinds == Kind.UNITS).any():
            values = sifted.solve(self.clock.share(0.5), 0.001, units)
        self.values[columns] = values
