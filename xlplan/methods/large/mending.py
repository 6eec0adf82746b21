"""Changing as few decisions as will do, where a dive's decisions allow no plan."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...network.model.blocks import Kind
from ...solver import Floats, Indexes, Mask
from .charges import range_bounds
from .choices import rivals
from .clock import Clock
from .descent import Descent
from .levels import level_bounds
from .matrix import SLACK, Matrix
from .sifting import Sifted

_RELUCTANCE = 5  # times what a change could save, so that none is made for the saving
_ROUNDS, _ROUNDS_WITHOUT_LEVELS = 8, 2
_REACHES = 0, 1, 2, 4  # periods on each side
_SECONDS = 2  # for each 10,000 columns


def held(matrix: Matrix, values: Floats, decisions: Indexes) -> tuple[Floats, Floats]:
    """Bounds that keep these decisions as they are."""
    least, most = matrix.least.copy(), matrix.most.copy()
    least[decisions] = most[decisions] = values[decisions]
    level_bounds(matrix, np.flatnonzero(least[matrix.offers.choices]), least, most)
    range_bounds(matrix, least, most)
    return least, most


class Mender:
    """Each decision may give way by a fraction, at a high price. Those that do then give way altogether."""

    def __init__(
        self, matrix: Matrix, prices: Floats, wanted: Mask, decisions: Indexes, soft: Indexes, clock: Clock
    ) -> None:
        """The `soft` rows may stay broken."""
        self.matrix, self.prices, self.decisions, self.soft, self.clock = matrix, prices, decisions, soft, clock
        self.wanted = wanted | (matrix.kinds == Kind.TOTAL)

    def mend(self, values: Floats, changed: Mask) -> Sifted:
        """The flows for decisions that allow some, if those were found.

        `changed` marks the decisions that have given way. They stay, but for levels, which may have to rise twice.
        """
        matrix, decisions = self.matrix, self.decisions
        levels = matrix.kinds[decisions] == Kind.LEVEL
        for done in range(_ROUNDS + 1):
            sifted = self._solved(matrix, values, decisions, 3e-4)
            if self._is_sound(sifted) or done == _ROUNDS:
                break
            # A level is the dearest thing to change, but the surest.
            first = changed[decisions] | levels if done < _ROUNDS_WITHOUT_LEVELS else ~levels
            values = self._changed(sifted.values, (first, changed[decisions] & ~levels))
            if not (changes := values != sifted.values).any():
                break
            changed |= changes
        return sifted

    def _solved(self, matrix: Matrix, values: Floats, kept: Indexes, patience: float) -> Sifted:
        sifted = Sifted(matrix, held(matrix, values, kept), values, self.prices, self.wanted)
        sifted.forbid_breaks(self.soft)
        sifted.relax(self.clock, patience)
        return sifted

    def _is_sound(self, sifted: Sifted) -> bool:
        return bool(np.isin(sifted.broken, self.soft).all())

    def _changed(self, values: Floats, tries: tuple[Mask, Mask]) -> Floats:
        """Each try marks the decisions to keep."""
        matrix, decisions, costs = self.matrix, self.decisions, self.matrix.costs.copy()
        stakes = (np.abs(costs - matrix.weights.T @ self.prices) + np.abs(costs))[decisions] + matrix.usual_cost
        costs[decisions] += _RELUCTANCE * np.where(values[decisions] > 0, -stakes, stakes)
        for kept in tries:
            if self._is_sound(sifted := self._solved(replace(matrix, costs=costs), values, decisions[kept], 1)):
                break
        moves = (sifted.values - values)[decisions]
        rising, values = np.flatnonzero(moves > 1e-8), values.copy()
        values[decisions[moves < -1e-8]] = 0
        for column in decisions[rising[np.argsort(-moves[rising])]].tolist():
            values[column] = not values[rivals(matrix, column)].any()
        return values


def mend_periods(matrix: Matrix, values: Floats, decided: Mask, root: Descent, clock: Clock) -> bool:
    """In place, each period that breaks a row, with ever more of its neighbours. False if any still does."""

    def broken() -> Indexes:
        return np.unique(matrix.row_periods[matrix.excess(values) > SLACK])

    for tries, reach in enumerate(_REACHES, 1):
        wanted = root.copy().promising(0.05 * tries)
        for period in broken():
            if period in broken():
                columns, rows = matrix.window(range(period - reach, period + reach + 1))
                part, decisions = matrix.part(columns, rows, values), np.flatnonzero(decided[columns])
                mender = Mender(part, root.prices[rows], wanted[columns], decisions, rows[:0], clock)
                sifted = mender.mend(values[columns], np.zeros(len(columns), dtype=bool))
                whole = part.kinds == Kind.UNITS
                if len(sifted.broken):  # leave it to the solver
                    sifted.limit(np.arange(len(columns)), part.least, part.most)
                    sifted.relax(clock, 1e-3)
                    whole |= decided[columns]
                share = clock.share(0.5, _SECONDS * tries * max(1, sifted.size / 10_000))
                values[columns] = sifted.solve(share, 0.01, whole) if whole.any() else sifted.values
    return not len(broken())
