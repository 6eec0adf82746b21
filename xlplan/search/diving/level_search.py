"""Local search on the activity levels: open, close, raise or lower one, and let a warm PDHG price the move.

A move in each period is tried at once, since `Pdhg.rise_since` roughly tells their effects apart.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable

import numpy as np

from ...solver import Floats, Indexes
from ..clock import Clock
from ..relaxation.pdhg import Pdhg
from ..tags import taken
from .levels import chosen_levels, set_levels


class LevelSearch:
    """Several threads may `run` at once. `guide` is the relaxation, whose mixes of levels suggest the moves."""

    def __init__(self, guide: Pdhg) -> None:
        self.guide, self.tuning, matrix = guide, guide.tuning, guide.matrix
        self.best: Pdhg | None = None
        self.cost = math.inf
        self._options = options = matrix.level_options
        self._periods, self._costs = matrix.periods[options.choices], matrix.costs[options.choices]
        self._rates = taken(matrix.costs, options.parts)
        self._weights = np.zeros(options.rows.shape)  # of each option's binary in its own rows
        if (stated := options.rows >= 0).any():
            self._weights[stated] = matrix.csr[options.rows[stated], options.choices[stated.nonzero()[0]]]
        self._tries, self._rises = np.zeros((2, len(options.choices)))  # of the move to each option; its last price
        self._lock = threading.Lock()

    def offer(self, pdhg: Pdhg) -> None:
        """A relaxation with all its levels fixed, which nothing changes afterwards."""
        cost = pdhg.estimate()
        with self._lock:
            if cost >= self.cost:
                return
            if self.best is not None:  # a move that failed may pay beside a change, but not one that undoes it
                left = np.setdiff1d(chosen_levels(self.best), chosen_levels(pdhg))
                self._tries[np.isin(self._periods, self._periods[left])] *= pdhg.tuning.forgetting
                self._tries[left] += 2
            self.best, self.cost = pdhg, cost

    @property
    def exhausted(self) -> bool:
        return self.best is None or not (self._promise(self.best) > self.tuning.least_promise).any()

    def run(self, clock: Clock, enough: Callable[[], bool] = lambda: False) -> None:
        while (best := self.best) and not enough() and len(moves := self._next_moves(best)):
            rises = _moved(best, moves, self.tuning.short_run, clock).rise_since(best)
            self._rises[moves] = rises[self._periods[moves]]
            self._take(moves[self._rises[moves] < -self._least_gain(self.cost)], clock)

    def _least_gain(self, cost: float) -> float:
        return self.tuning.move_gain * abs(cost) / self.guide.matrix.period_count

    def _take(self, moves: Indexes, clock: Clock) -> None:
        """Those that pay without the other moves too. A first estimate flatters them, so it must hold for a while."""
        while len(moves) and (base := self.best):
            cost, moved = self.cost, _moved(base, moves, 1, clock)
            for _ in range(self.tuning.confirmations):
                moved.advance(self.tuning.short_run, clock)
                if not (pays := moved.estimate() < cost - self._least_gain(cost)):
                    break
            if pays:
                self.offer(moved)
                if self.best is moved:  # else another thread has found better meanwhile, and they are tried on that
                    return
            else:
                good = moved.rise_since(base)[self._periods[moves]] < 0
                moves = moves[good & ~good.all()]

    def _next_moves(self, best: Pdhg) -> Indexes:
        """The most promising one in each period."""
        with self._lock:
            promise = self._promise(best)
            order = np.lexsort((-promise, self._periods))
            moves = order[np.flatnonzero(np.diff(self._periods[order], prepend=-1))]
            moves = moves[promise[moves] > self.tuning.least_promise]
            self._tries[moves] += 1
        return np.asarray(moves)

    def _promise(self, best: Pdhg) -> Floats:
        """By option: how far the relaxation leans towards it and, for a higher level, what the duals say it saves.

        Each try lowers it, the more so if the move proved dear.
        """
        options, costs = self._options, self._costs
        chosen, by_site = chosen_levels(best), np.zeros(options.sites.max(initial=0) + 1, dtype=np.intp)
        by_site[options.sites[chosen]] = chosen
        now, shares = by_site[options.sites], self.guide.values[options.choices]
        steps = costs - costs[now]
        steps[steps == 0] = best.matrix.typical_cost
        leaning = (np.bincount(options.sites, shares * costs)[options.sites] - costs[now]) / steps
        savings = (taken(best.duals, options.rows[now]) * (self._weights - self._weights[now])).sum(axis=1)
        savings -= ((self._rates - self._rates[now]) * taken(best.values, options.parts[now])).sum(axis=1)
        returns = np.where((steps > 0) & options.active[now], savings / steps - 1, 0)
        promise = np.maximum(leaning.clip(-0.5, 1), shares - 0.5) + returns.clip(-1, 0.5)
        promise -= self._tries * (0.5 + 2 * (self._rises / np.abs(steps)).clip(0, 1))
        barred = (now == np.arange(len(now))) | (best.matrix.upper[options.choices] == 0)
        return np.where(barred, -np.inf, promise)


def _moved(start: Pdhg, moves: Indexes, phases: int, clock: Clock) -> Pdhg:
    pdhg = start.copy()
    pdhg.threads = 1
    set_levels(pdhg, moves)
    pdhg.advance(phases, clock)
    return pdhg
