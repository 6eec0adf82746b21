"""A proof that the relaxation has no solution: a Farkas certificate from PDHG's diverging duals."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...solver import Floats
from ..clock import Clock
from ..matrix import FEASIBILITY, Matrix, dot
from .bound import lower_bound
from .labels import LabelCorrecting
from .pdhg import Pdhg


def diverges(pdhg: Pdhg) -> bool:
    cost = dot(pdhg.costs, pdhg.values)
    return abs(pdhg.estimate() - cost) > pdhg.tuning.divergence * cost


def refutes(root: Pdhg, clock: Clock, insist: bool = False) -> bool:
    """Whether it proved the matrix infeasible. Unless told to insist, it tries only while the duals diverge."""
    if not (insist or diverges(root)):
        return False
    pdhg, farkas, matrix = root.copy(), _Farkas(root.matrix), root.matrix
    pdhg.dual_limits = np.full(len(pdhg.duals), np.inf)  # clipping would bend the ray
    if insist and farkas.certifies(violated_ray(pdhg, FEASIBILITY) * (pdhg.duals == 0), pdhg.values, clock):
        return True
    share = clock.share(matrix.tuning.insistent_share) if insist else clock
    for _ in range(matrix.tuning.insistent_tries if insist else matrix.tuning.tries):
        if share.is_up():
            break
        if farkas.certifies(pdhg.duals, pdhg.values, clock):
            return True
        if (excess := np.abs(pdhg.duals / matrix.dual_scales).max(initial=0) / matrix.tuning.largest_dual) > 1:
            pdhg.duals /= excess
            pdhg.dual_moves /= excess
            pdhg.costs /= excess
        if insist:
            pdhg.costs *= matrix.tuning.fading
        pdhg.advance(matrix.tuning.short_run, clock)
        if not (diverges(pdhg) or insist and not (matrix.violations(pdhg.values) <= FEASIBILITY).all()):
            break
    return False


def violated_ray(pdhg: Pdhg, noise: float) -> Floats:
    """A dual ray of the violated rows. PDHG leaves their duals alone where no column is left that could help."""
    matrix = pdhg.matrix
    wanted = matrix.violations(pdhg.values) > noise
    return np.asarray(wanted * np.where(matrix.csc @ pdhg.values < matrix.row_lower, 1.0, -1.0))


class _Farkas:
    """Without costs every solution costs 0, so a Lagrangian bound above 0 shows that there is none."""

    def __init__(self, matrix: Matrix) -> None:
        self.matrix = replace(matrix, costs=np.zeros(len(matrix.costs)))
        self._pdhg, self._labels = Pdhg(self.matrix), [LabelCorrecting(self.matrix, sign) for sign in (1, -1)]

    def certifies(self, ray: Floats, values: Floats, clock: Clock) -> bool:
        matrix = self.matrix
        if not 0 < (largest := np.abs(ray / matrix.dual_scales).max(initial=0)) < np.inf:
            return False
        duals = ray / largest
        duals[np.isinf(matrix.active_sides(duals))] = 0
        for labels in self._labels:
            labels.correct(duals, values, matrix.upper)
            matrix.reduced_costs(duals, matrix.costs, matrix.upper)
        self._pdhg.duals = duals
        # A plan may break each row by the tolerance, and the sums have their rounding errors.
        doubt = dot(np.abs(duals), FEASIBILITY + 1e-9 * np.abs(matrix.active_sides(duals)))
        return lower_bound(self._pdhg, clock) > doubt + FEASIBILITY
