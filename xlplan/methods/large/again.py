"""The first dive of a search that begins from an earlier plan, or from the relaxation of a network like this one."""

from __future__ import annotations

import numpy as np

from ...network.model.indexing import sums
from ...network.steadiness import decisions_of
from ...search.clock import Clock
from ...search.diving.dive import fix_levels
from ...search.diving.levels import chosen_levels, set_levels
from ...search.matrix import FEASIBILITY
from ...search.operators.workspace import MatrixOperator, Stage, Workspace
from ...search.portfolio import Context
from ...search.relaxation.pdhg import Pdhg
from ...search.tags import Kind
from ...solver import Floats, Indexes
from .presolved import Presolved


class DiveAgain(MatrixOperator):
    """At the `known` levels, and on the last plan's lanes. `last` has all that plan's values, if they were kept."""

    name, _begun = "first dive", False

    def __init__(self, space: Workspace, presolved: Presolved, known: Indexes, last: Floats | None) -> None:
        super().__init__(space)
        self._known, self._last, self._avoided = known, last, _new_lanes(presolved)
        self._base = space.resumed if last is None else None  # the relaxation of a network like this one

    def ready(self) -> bool:
        return self.space.stage >= (Stage.ROUGH if self._base else Stage.EARLY) and not self._begun

    def step(self, context: Context) -> None:
        space, tuning, known, self._begun = self.space, self.tuning, self._known, True
        (root := space.root.copy()).threads = space.cores
        dived = [self._dived(root, known, context.clock)]
        if self._base:  # the sites that the relaxation now runs otherwise may change
            sites, choices = self.matrix.level_options.sites, self.matrix.level_options.choices
            touched = np.isin(sites[known], sites[np.abs(root.values - self._base.values)[choices] > tuning.moved])
            dived += [self._dived(root, known[~touched], context.clock)] if touched.any() else []
        space.finish(pdhg := min(dived, key=Pdhg.estimate), space.cores)
        # The local search goes on from those levels, with all else free.
        if self._avoided is not None or self._last is not None:
            root.values, root.duals = pdhg.values, pdhg.duals
            set_levels(root, chosen_levels(pdhg))
            (pdhg := root).advance(tuning.short_run, context.clock)
        space.levels.offer(pdhg)
        space.dives += 1

    def _dived(self, root: Pdhg, known: Indexes, clock: Clock) -> Pdhg:
        matrix, tuning, pdhg = self.matrix, self.tuning, root.copy()
        if (last := self._last) is not None:  # its other decisions stay too, in the periods whose rows it still meets
            self.space.offer(last, root.copy())
            edited = np.isin(matrix.periods, matrix.row_periods[matrix.violations(last) > FEASIBILITY])
            pdhg.values, held = last.copy(), np.flatnonzero(~edited & (matrix.kinds >= Kind.DIRECT))
            held = held[matrix.kinds[held] != Kind.LEVEL]
        set_levels(pdhg, known)
        if last is not None:
            pdhg.fix(held, last[held].round())
        if self._avoided is not None:
            pdhg.costs += self._avoided * tuning.lane_surcharge * matrix.typical_cost
        pdhg.advance(tuning.again_phases, clock)
        fix_levels(pdhg, tuning.quick_rounds if self.space.resumed else 1, tuning.bias, clock)
        return pdhg


def _new_lanes(presolved: Presolved) -> Floats | None:
    """By column: its pallets that come from an origin which did not serve their destination in the last plan."""
    network, flows = presolved.model.network, presolved.model.flows
    if not network.last:
        return None
    others = decisions_of(network, network.last).sources.values()
    new = np.isin(flows.departures, [departure for own in others for departure in own])
    return presolved.costs_of(sums(flows.columns, new.astype(float), 0)) / presolved.unit
