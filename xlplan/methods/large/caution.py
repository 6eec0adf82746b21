"""Costs that steer a dive to the obvious plan, such as a hub that serves everyone at an overflow price."""

from __future__ import annotations

import itertools
import math
from dataclasses import replace

import numpy as np

from ...search.clock import Clock
from ...search.diving.dive import fix_levels, fix_the_rest, solve_root
from ...search.diving.polish import polish
from ...search.incumbent import Incumbent
from ...search.matrix import Matrix
from ...search.operators.workspace import MatrixOperator, Stage, Workspace
from ...search.portfolio import Context
from ...search.relaxation.infeasibility import diverges
from ...search.tags import Kind
from ...solver import NOWHERE, Floats, Mask
from .presolved import Presolved


def cautious(presolved: Presolved) -> Matrix:
    """Whatever rounding could break is surcharged, and levels and overflow are nearly free.

    Nothing is barred, so the model has a solution whenever the true one has.
    """
    matrix = presolved.matrix
    options, costs = matrix.level_options, matrix.costs.copy()
    costs[options.choices] *= matrix.tuning.cautious_share
    costs[options.parts[options.parts >= 0]] *= matrix.tuning.cautious_share
    risks = _risky_sites(presolved)[matrix.sites].sum(axis=1) + (abs(matrix.csc).T @ _risky_rows(matrix) > 0)
    flows = matrix.amounts | (matrix.demand_rows >= 0)
    dear = np.quantile(np.append((costs / matrix.sizes)[flows], matrix.typical_cost), matrix.tuning.dear_quantile)
    surcharge = matrix.tuning.cautious_surcharge * max(dear, matrix.typical_cost)
    return replace(matrix, costs=costs + surcharge * matrix.sizes * risks * flows)


class ObviousPlan(MatrixOperator):
    """A dive on those costs, if the first one fails or takes long. It yields to any other plan."""

    name = "obvious plan"

    def __init__(self, space: Workspace, presolved: Presolved) -> None:
        super().__init__(space)
        self._presolved, self._begun = presolved, False

    def applies(self, matrix: Matrix) -> bool:
        origins = matrix.sites[:, 0]
        return not _risky_sites(self._presolved)[origins[origins != NOWHERE]].all()

    def ready(self) -> bool:
        return self.space.stage >= Stage.SETTLED and self.incumbent.best is None and not self._begun

    def step(self, context: Context) -> None:
        self._begun, clock = True, _UntilPlan(self.incumbent)
        if not diverges(self.space.root):
            pdhg = (guide := solve_root(cautious(self._presolved), clock)).copy()
            fix_levels(pdhg, self.tuning.hasty_rounds, 1, clock)
            fix_the_rest(pdhg, clock)
            for values in itertools.islice(polish(pdhg, guide, clock), 1):
                self.space.offer(values)


class _UntilPlan(Clock):
    def __init__(self, incumbent: Incumbent[Floats]) -> None:
        super().__init__(None, incumbent.clock)
        self._incumbent = incumbent

    @property
    def deadline(self) -> float:
        return super().deadline if self._incumbent.best is None else -math.inf


def _risky_sites(presolved: Presolved) -> Mask:
    """By site, and last for NOWHERE: it may have to close, or each of its levels has a hard limit on sending."""
    sites, active = presolved.matrix.level_options.sites, presolved.matrix.level_options.active
    risky = np.zeros(presolved.matrix.site_count, dtype=bool)
    risky[sites] = True
    risky[sites[active & np.isinf(presolved.hard_capacities())]] = False
    risky[sites[~active]] = True
    return risky


def _risky_rows(matrix: Matrix) -> Mask:
    """Those of departures with a least load, and plain ceilings on flows."""
    segments, entries = matrix.segments, matrix.csc.tocoo()
    eased = (entries.data < 0) | (matrix.kinds[entries.col] == Kind.TOTAL)
    risky = np.isinf(matrix.row_lower) & (np.bincount(entries.row, eased, len(matrix.row_lower)) == 0)
    unbounded = np.bincount(segments.departures, segments.starts == 0)[segments.departures] > 0
    risky[segments.rows[~unbounded & ~segments.required & (segments.rows != NOWHERE)]] = True
    return np.asarray(risky)
