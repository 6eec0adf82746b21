"""A bare branch and bound on a warm LP. With no cuts or presolve to wait for, it suits many small searches."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from ...solver import Floats, Mask, Relaxation
from .merged import MergedModel

_WHOLE = 1e-5


class _Node(NamedTuple):
    bound: float
    order: int
    least: Mask
    most: Mask
    branch: tuple[int, int, float] | None = None  # the direction, the binary, and how far that moved


class Branching:
    """Best bound first, with plunges. The pseudocosts are kept from one search to the next."""

    def __init__(self, model: MergedModel) -> None:
        self.model, self.cutoff, self.exhausted = model, math.inf, False
        self._charges = model.charges
        self._rises, self._trials = np.zeros((2, 2, len(model.columns)))

    def leaves(
        self, least: Mask, most: Mask, nodes: int, deadline: float | None, stop: Callable[[], bool]
    ) -> Iterator[tuple[float, Mask]]:
        """Whole solutions below `cutoff`, which the caller may lower meanwhile, each with its cost."""
        columns, order = self.model.columns, count()
        waiting: list[_Node] = []
        node: _Node | None = _Node(-math.inf, next(order), least, most)
        self.exhausted = False
        for _ in range(nodes):
            if node is None and (not waiting or waiting[0].bound >= self.cutoff):
                self.exhausted = True
                return
            if stop():
                return
            parent, node = node or heapq.heappop(waiting), None
            found = self.relax(parent.least, parent.most, deadline)
            cost = min(found.cost, self.cutoff) if found.status == "optimal" else self.cutoff
            if parent.branch and cost < math.inf:
                self._rises[parent.branch[:2]] += max(cost - parent.bound, 0) / parent.branch[2]
                self._trials[parent.branch[:2]] += 1
            if cost >= self.cutoff:
                continue
            values = found.values[columns]
            if (choice := self._choose(values)) is None:
                yield cost, values > 0.5
                continue
            (binary, first), reduced, room = choice, self.model.reduced_costs(found.duals), self.cutoff - cost
            for up in (0, 1):
                least, most = (
                    parent.least | (-reduced > room) & parent.most,
                    parent.most & (reduced <= room) | parent.least,
                )
                least[binary] = most[binary] = up
                child = _Node(cost, next(order), least, most, (up, binary, abs(up - values[binary])))
                if up == first:
                    node = child
                else:
                    heapq.heappush(waiting, child)

    def assignments(
        self, among: Mask, deadline: Callable[[], float | None]
    ) -> Iterator[tuple[Mask, Relaxation] | None]:
        """Every way to fix these binaries that stays below `cutoff`, the promising first. None stands for a node."""
        order, everything = count(), np.ones(len(among), dtype=bool)
        waiting = [_Node(-math.inf, next(order), ~everything, everything)]
        while waiting and (node := heapq.heappop(waiting)).bound < self.cutoff:
            found, unfixed = self.relax(node.least, node.most, deadline()), among & node.most & ~node.least
            promising = found.status == "optimal" and found.cost < self.cutoff
            if promising and unfixed.any():
                values = found.values[self.model.columns]
                binary = np.argmax(np.where(unfixed, values * (1 - values), -1))
                for up in (False, True):
                    least, most = node.least.copy(), node.most.copy()
                    least[binary] = most[binary] = up
                    plunge = up == (values[binary] > 0.5)
                    heapq.heappush(waiting, _Node(-math.inf if plunge else found.cost, next(order), least, most))
            yield (node.least, found) if promising and not unfixed.any() else None

    def relax(self, least: Mask, most: Mask, deadline: float | None) -> Relaxation:
        self.model.warm.set_bounds(self.model.columns, least, most)
        self.model.warm.option("objective_bound", self.cutoff)
        return self.model.warm.relax(deadline)

    def _choose(self, values: Floats) -> tuple[int, int] | None:
        """The binary to branch on, and the direction to take first. One not yet tried is judged by its charge."""
        fractional = (values > _WHOLE) & (values < 1 - _WHOLE)
        if not fractional.any():
            return None
        usual = (self._rises.sum(axis=1) + 1) / (self._trials @ self._charges + 1)
        rates = np.where(self._trials > 0, self._rises / self._trials.clip(min=1), np.outer(usual, self._charges))
        down, up = (rates * [values, 1 - values]).clip(min=1e-6)
        binary = int(np.argmax(down * up * fractional))
        return binary, int(up[binary] < down[binary] or self.cutoff == math.inf)
