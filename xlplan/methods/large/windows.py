"""Improving a plan by solving a few periods again, with the rest of it held."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Iterator

import numpy as np

from ...network.model.blocks import Kind
from ...solver import Floats, Mask
from .best import Best
from .charges import charged
from .clock import Clock, TimeUp
from .descent import Descent
from .dive import rough_start
from .matrix import Matrix
from .sifting import Sifted

_FEW_COLUMNS = 1500  # a window this small keeps them all
_MOST_COLUMNS = 200_000  # of a window of several periods
# Periods, the margin within which a column is kept, and the seconds for each 10,000 columns.
_SWEEPS = ((1, 0.1, 0.5), (2, 0.15, 1), (3, 0.3, 2), (1, 0.5, 3), (4, 0.3, 3), (2, 0.6, 6), (6, 0.5, 6))
_WORTH_A_SWEEP = 2e-4  # of the cost


def improved(part: Matrix, values: Floats, prices: Floats, wanted: Mask, gap: float, clock: Clock) -> Floats:
    """A solve of the whole part, from these values, in the columns that are wanted or prove worth having."""
    sifted = Sifted(part, (part.least, part.most), values, prices, wanted | (len(values) <= _FEW_COLUMNS))
    sifted.relax(clock)
    found = sifted.solve(clock, gap, part.kinds >= Kind.UNITS, values)
    return values if len(sifted.broken) else min(charged(part, found), values, key=part.cost)


def solve_again(best: Best, periods: range, clock: Clock) -> None:
    """With the window's own prices."""
    assert best.values is not None
    columns, rows = best.matrix.window(periods)
    part = best.matrix.part(columns, rows, best.values)
    guide = rough_start(part, clock)
    best.amend(columns, improved(part, best.values[columns], guide.prices, guide.promising(0.15), best.gap, clock))


class Sweeps:
    """Ever wider windows, each width for as long as it pays. Several threads may `run` at once."""

    def __init__(self, best: Best, guide: Descent, clock: Clock) -> None:
        self.best, self.guide, self.clock = best, guide, clock
        self._windows, self._lock = self._all_windows(), threading.Lock()

    def run(self) -> None:
        best = self.best
        while best.values is not None:
            with self._lock:
                step = next(self._windows, None)
            if step is None:
                return
            self.clock.check()
            periods, wanted, patience = step
            values, (columns, rows) = best.values, best.matrix.window(periods)
            part = best.matrix.part(columns, rows, values)
            clock = self.clock.share(1, patience * max(1, len(columns) / 10_000))
            with contextlib.suppress(TimeUp):
                found = improved(part, values[columns], self.guide.prices[rows], wanted[columns], best.gap / 4, clock)
                best.amend(columns, found)

    def _all_windows(self) -> Iterator[tuple[range, Mask, float]]:
        best, count = self.best, self.best.matrix.period_count
        for width, margin, patience in _SWEEPS:
            if width > 1 and len(best.matrix.costs) * min(width, count) / count > _MOST_COLUMNS:
                continue
            wanted, before = self.guide.promising(margin), np.inf
            while before - best.cost > _WORTH_A_SWEEP * best.cost:
                before = best.cost
                # Windows that follow each other lie apart, so that two threads do not undo each other's work.
                for first in sorted(range(max(1, count - width + 1)), key=lambda first: first % (width + 1)):
                    yield range(first, first + width), wanted, patience
