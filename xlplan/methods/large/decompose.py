"""A matheuristic for large networks: the search core's operators on the presolved model."""

from __future__ import annotations

import numpy as np

from ...network.model.families.lots import FIRST_ORDER
from ...network.pricing import Prices
from ...search import portfolio
from ...search.clock import Clock
from ...search.diving.dive import fixed_duals
from ...search.events import Phase, Tell, unheard
from ...search.matrix import Matrix
from ...search.operators.branch_and_cut import BranchAndCut
from ...search.operators.dives import ChargeDives, Dives, HastyDive, LevelMoves
from ...search.operators.neighbourhoods import Neighbourhoods
from ...search.operators.root import Cuts, Refute, Relax
from ...search.operators.trees import BranchAndBound
from ...search.operators.workspace import Workspace
from ...search.relaxation.pdhg import Pdhg
from ..task import Task
from .again import DiveAgain
from .caution import ObviousPlan
from .nearness import axes_of
from .packing import Packing, PackingDive
from .presolved import Presolved
from .warm import ending, resume


class NetworkCuts(Cuts):
    def __init__(self, space: Workspace, presolved: Presolved) -> None:
        super().__init__(space)
        self._presolved, self.packing = presolved, Packing(presolved)

    def add_own_cuts(self, pdhg: Pdhg) -> None:
        if self.packing.is_tight:
            self.packing.add_cuts(self.space.root, pdhg, self.incumbent.clock)

    def extension(self) -> Matrix | None:
        """With lots traced through the charges, if there are any and the lots are not too many."""
        if self.matrix.csc.nnz > self.tuning.large_nonzeros or not len(self.matrix.charges):
            return None
        network = self._presolved.model.network
        traced = Presolved(network, tuning=self.tuning, formulation=FIRST_ORDER, circling=True).matrix
        return traced if len(traced.costs) > len(self.matrix.costs) else None


def operators(presolved: Presolved, space: Workspace, task: Task) -> list[portfolio.Operator[Matrix]]:
    known, last = presolved.options_named(task.levels), resume(presolved, space, task)
    if last is not None and not len(known):
        known = np.flatnonzero(last[presolved.matrix.level_options.choices] > 0.5)
    first = DiveAgain(space, presolved, known, last) if len(known) or space.resumed else HastyDive(space)
    cuts, dives = NetworkCuts(space, presolved), Dives(space, skip_quick=not first.wide)
    near = Neighbourhoods(space, axes_of(presolved))
    return [
        *(first, Relax(space), Refute(space), cuts, PackingDive(space, cuts.packing), ChargeDives(space), dives),
        *(ObviousPlan(space, presolved), LevelMoves(space), BranchAndBound(space, near), near),
    ]


def decompose(presolved: Presolved, task: Task, tell: Tell) -> Workspace:
    matrix, end = presolved.matrix, Clock(task.deadline)
    reserve = min(matrix.tuning.reserve_per_nonzero * matrix.csc.nnz, matrix.tuning.reserve_share * end.left)
    space = presolved.workspace(task, Clock(end.deadline - reserve), tell)
    space.incumbent.prove(task.floor and task.floor / presolved.money)
    tell(Phase("Looking for a first plan"))
    portfolio.search(matrix, [*operators(presolved, space, task), BranchAndCut(space)], space.incumbent, task.cores)
    presolved.hand_in(space.incumbent)
    space.incumbent.tell = unheard  # the solver may not have stopped yet
    best, guide = space.incumbent.best, space.guide
    if best is not None and guide and matrix.csc.nnz > matrix.tuning.mip_nonzeros:  # else they are priced exactly
        guide.threads = task.cores
        tell(Prices(presolved.worth(fixed_duals(guide, best, end)[: len(matrix.row_lower)], best)))
        tell(ending(presolved, space))
    return space
