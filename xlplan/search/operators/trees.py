"""Raising the bound by branch and bound."""

from __future__ import annotations

import threading

from ..diving.branching import Branching
from ..matrix import Matrix
from ..portfolio import Context
from .dives import dive
from .neighbourhoods import Neighbourhoods
from .workspace import MatrixOperator, Stage, Workspace


class BranchAndBound(MatrixOperator):
    """Its nodes also give dives. With one period and levels, the tree is small enough to search to the end."""

    name = "branch and bound"

    def __init__(self, space: Workspace, near: Neighbourhoods) -> None:
        super().__init__(space)
        self._near = near
        self.shared = self.matrix.period_count == 1 and len(self.matrix.level_options.choices) > 0
        self.weight = 8 if self.shared else 1
        self._branching: Branching | None = None
        self._lock = threading.Lock()

    def applies(self, matrix: Matrix) -> bool:
        return len(matrix.decisions) > 0 and (self.shared or self.incumbent.clock.is_timed)

    def ready(self) -> bool:
        if self._branching is None:
            return self.space.stage == Stage.CUT and not self.space.extended
        tree = self._branching.tree
        return tree.waiting and (self.incumbent.clock.is_timed or tree.taken < self.tuning.untimed_nodes)

    def step(self, context: Context) -> None:
        incumbent, tuning = self.incumbent, self.tuning
        with self._lock:
            branching = self._branching = self._branching or Branching(self.space.tightest, incumbent.bound)
        while self.ready() and not context.turn.is_up():
            promising = branching.expand(context.clock, lambda: incumbent.cutoff)
            incumbent.prove(min(branching.tree.bound, incumbent.cost))
            if promising:
                dive(self.space, promising, tuning.quick_rounds, tuning.bias)
                self._near.towards(promising, context)
