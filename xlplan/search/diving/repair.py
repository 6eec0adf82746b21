"""A repair heuristic: where a dive's decisions are infeasible, change as few of them as will do."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...solver import Floats, Indexes, Mask
from ..clock import Clock
from ..matrix import FEASIBILITY, Matrix
from ..relaxation.column_generation import RestrictedLp
from ..relaxation.pdhg import Pdhg
from ..tags import Kind
from .charges import range_bounds
from .levels import level_bounds
from .rounding import clique
from .ties import Ties


def fixed_bounds(matrix: Matrix, values: Floats, decisions: Indexes) -> tuple[Floats, Floats]:
    """Bounds that keep these decisions as they are."""
    lower, upper = matrix.lower.copy(), matrix.upper.copy()
    lower[decisions] = upper[decisions] = values[decisions]
    level_bounds(matrix, np.flatnonzero(lower[matrix.level_options.choices]), lower, upper)
    range_bounds(matrix, lower, upper)
    return lower, upper


class Repair:
    """Relaxes the decisions, with a penalty on moving them, and flips those that the LP moves."""

    def __init__(
        self, matrix: Matrix, duals: Floats, wanted: Mask, decisions: Indexes, soft: Indexes, clock: Clock
    ) -> None:
        """The `soft` rows may stay violated."""
        self.matrix, self.duals, self.decisions, self.soft, self.clock = matrix, duals, decisions, soft, clock
        self.wanted = wanted | (matrix.kinds == Kind.TOTAL)

    def run(self, values: Floats, changed: Mask) -> RestrictedLp:
        """The flows for decisions that allow some, if those were found.

        `changed` marks the decisions that were flipped. They stay, but for levels, which may have to rise twice.
        """
        matrix, decisions = self.matrix, self.decisions
        levels = matrix.kinds[decisions] == Kind.LEVEL
        for done in range(matrix.tuning.repair_rounds + 1):
            lp = self._solved(matrix, values, decisions, matrix.tuning.block_gain)
            if self._is_feasible(lp) or done == matrix.tuning.repair_rounds:
                break
            # A level is the dearest thing to change, but the surest.
            values = self._changed(lp.values, (~levels, changed[decisions] & ~levels))
            if not (changes := values != lp.values).any():
                break
            changed |= changes
        return lp

    def _solved(self, matrix: Matrix, values: Floats, kept: Indexes, min_gain: float) -> RestrictedLp:
        lp = RestrictedLp(matrix, fixed_bounds(matrix, values, kept), values, self.duals, self.wanted)
        lp.penalise_slacks(self.soft)
        lp.relax(self.clock, min_gain)
        return lp

    def _is_feasible(self, lp: RestrictedLp) -> bool:
        return bool(np.isin(lp.violated, self.soft).all())

    def _changed(self, values: Floats, tries: tuple[Mask, Mask]) -> Floats:
        """Each try marks the decisions to keep."""
        matrix, decisions, costs = self.matrix, self.decisions, self.matrix.costs.copy()
        stakes = (np.abs(costs - matrix.csc.T @ self.duals) + np.abs(costs))[decisions] + matrix.typical_cost
        costs[decisions] += matrix.tuning.change_penalty * np.where(values[decisions] > 0, -stakes, stakes)
        for kept in tries:
            if self._is_feasible(lp := self._solved(replace(matrix, costs=costs), values, decisions[kept], 1)):
                break
        moves = (lp.values - values)[decisions]
        rising, values = np.flatnonzero(moves > 1e-8), values.copy()
        values[decisions[moves < -1e-8]] = 0
        for column in decisions[rising[np.argsort(-moves[rising])]].tolist():
            values[column] = not values[clique(matrix, column)].any()
        if ties := Ties(matrix):
            choices = matrix.level_options.choices
            wanted = np.flatnonzero(values[choices] > 0.5)
            values[choices[wanted]] = 0
            values[choices[ties.nearest(wanted, lp.values[choices], wanted[:0], self.clock)]] = 1
        return values


def repair_periods(matrix: Matrix, values: Floats, decided: Mask, root: Pdhg, clock: Clock) -> bool:
    """In place, each period that violates a row, with ever more of its neighbours. False if any still does."""

    def violated() -> Indexes:
        return np.unique(matrix.row_periods[matrix.violations(values) > FEASIBILITY])

    duals = np.pad(root.duals, (0, max(0, len(matrix.row_lower) - len(root.duals))))  # the dive may have more cuts
    for tries, reach in enumerate(matrix.tuning.repair_reaches, 1):
        wanted = root.copy().candidates(matrix.tuning.repair_margin * tries)
        for period in violated():
            if period in violated():
                columns, rows = matrix.window(range(period - reach, period + reach + 1))
                part, decisions = matrix.part(columns, rows, values), np.flatnonzero(decided[columns])
                repair = Repair(part, duals[rows], wanted[columns], decisions, rows[:0], clock)
                lp = repair.run(values[columns], np.zeros(len(columns), dtype=bool))
                integer = part.kinds == Kind.UNITS
                if len(lp.violated):  # leave it to the solver
                    lp.limit(np.arange(len(columns)), part.lower, part.upper)
                    lp.relax(clock, matrix.tuning.repair_gain)
                    integer |= decided[columns]
                seconds = matrix.tuning.repair_seconds * tries * max(1, repair.wanted.sum() / 10_000)
                share = clock.share(matrix.tuning.mip_share, seconds)
                values[columns] = lp.solve(share, matrix.tuning.repair_gap, integer) if integer.any() else lp.values
    return not len(violated())
