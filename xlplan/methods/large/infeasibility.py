"""A proof that the relaxation has no solution: a Farkas certificate from PDHG's diverging duals."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...network.model.blocks import Kind
from ...solver import Floats, Indexes
from .bound import lower_bound
from .clock import Clock
from .matrix import FEASIBILITY, Matrix, dot
from .pdhg import Pdhg


class Tuning:
    """They decide how soon a proof is found. A proof holds for any values."""

    divergence = 0.05  # of the cost: what violated rows add to the Lagrangian, beyond which the duals seem to diverge
    phases, insistent_phases = 15, 20  # the most, while they seem to; and whether they do or not
    insistent_share = 0.2  # of the time left, since the case may well have a plan
    largest_dual = 1e7  # times its scale. Beyond that, duals and costs shrink together.
    fading = 0.3  # of the costs is left after each insistent phase
    saturated = 0.9  # of its upper bound: such a column may have a negative reduced cost
    passes = 60  # of label correcting. Each follows goods one step further.


def diverges(pdhg: Pdhg) -> bool:
    cost = dot(pdhg.costs, pdhg.values)
    return abs(pdhg.estimate() - cost) > Tuning.divergence * cost


def refutes(root: Pdhg, clock: Clock, insist: bool = False) -> bool:
    """Whether it proved the matrix infeasible. Unless told to insist, it tries only while the duals diverge."""
    if not (insist or diverges(root)):
        return False
    pdhg, farkas, matrix = root.copy(), _Farkas(root.matrix), root.matrix
    pdhg.dual_limits = np.full(len(pdhg.duals), np.inf)  # clipping would bend the ray
    if insist and farkas.certifies(_stalled(pdhg), pdhg.values, clock):
        return True
    share = clock.share(Tuning.insistent_share) if insist else clock
    for _ in range(Tuning.insistent_phases if insist else Tuning.phases):
        if share.is_up():
            break
        if farkas.certifies(pdhg.duals, pdhg.values, clock):
            return True
        if (excess := np.abs(pdhg.duals / matrix.dual_scales).max(initial=0) / Tuning.largest_dual) > 1:
            pdhg.duals /= excess
            pdhg.dual_moves /= excess
            pdhg.costs /= excess
        if insist:
            pdhg.costs *= Tuning.fading
        pdhg.phase()
        if not (diverges(pdhg) or insist and not (matrix.violations(pdhg.values) <= FEASIBILITY).all()):
            break
    return False


def _stalled(pdhg: Pdhg) -> Floats:
    """A ray of the violated rows whose duals stay at 0, as they do where no column is left that could help."""
    matrix = pdhg.matrix
    wanted = (matrix.violations(pdhg.values) > FEASIBILITY) & (pdhg.duals == 0)
    return np.asarray(wanted * np.where(matrix.csc @ pdhg.values < matrix.row_lower, 1.0, -1.0))


class _Ends(NamedTuple):
    """Flows and stocks, each with the balance that it enters, or each with the one that it leaves."""

    columns: Indexes
    rows: Indexes
    weights: Floats
    transposed: Any  # these columns of the matrix


class _Farkas:
    """Without costs every solution costs 0, so a Lagrangian bound above 0 shows that there is none."""

    def __init__(self, matrix: Matrix) -> None:
        self.matrix = replace(matrix, costs=np.zeros(len(matrix.costs)))
        self._pdhg, entries = Pdhg(self.matrix), matrix.csc.tocoo()
        balances = (matrix.row_lower == matrix.row_upper) & ~matrix.touched(np.flatnonzero(matrix.kinds == Kind.TOTAL))
        linked = matrix.amounts[entries.col] & balances[entries.row]

        def ends(wanted: Any) -> _Ends:
            columns, first = np.unique(entries.col[wanted], return_index=True)
            return _Ends(columns, entries.row[wanted][first], entries.data[wanted][first], matrix.csc[:, columns].T)

        self._heads = ends(linked & (entries.data > 0) & (matrix.demand_rows[entries.col] < 0))
        self._tails = ends(linked & (entries.data < 0))

    def certifies(self, ray: Floats, values: Floats, clock: Clock) -> bool:
        matrix = self.matrix
        if not 0 < (largest := np.abs(ray / matrix.dual_scales).max(initial=0)) < np.inf:
            return False
        duals = ray / largest
        duals[np.isinf(matrix.active_sides(duals))] = 0
        for ends in (self._heads, self._tails):
            self._correct(duals, ends, values)
            matrix.reduced_costs(duals, matrix.costs, matrix.upper)
        self._pdhg.duals = duals
        # A plan may break each row by the tolerance, and the sums have their rounding errors.
        doubt = dot(np.abs(duals), FEASIBILITY + 1e-9 * np.abs(matrix.active_sides(duals)))
        return lower_bound(self._pdhg, clock) > doubt + FEASIBILITY

    def _correct(self, duals: Floats, ends: _Ends, values: Floats) -> None:
        """Label correcting, in place, until no flow has a negative reduced cost.

        An error in a dual then counts once for each pallet that moves, and not for each that could.
        """
        free = (values < Tuning.saturated * self.matrix.upper)[ends.columns]
        for _ in range(Tuning.passes):
            gains = ends.transposed @ duals
            if not len(wrong := np.flatnonzero(free & (gains > 1e-12))):
                return
            steps = np.zeros(len(duals))
            np.maximum.at(steps, ends.rows[wrong], gains[wrong] / np.abs(ends.weights[wrong]))
            duals -= np.sign(ends.weights[0]) * steps
