"""The Lagrangian bound from PDHG's duals, and a cutting-plane loop that raises it."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..clock import Clock
from .cuts import add_cuts
from .labels import LabelCorrecting
from .mip import relaxation
from .pdhg import Pdhg


def lower_bound(pdhg: Pdhg, clock: Clock, labels: LabelCorrecting | None = None) -> float:
    """The few rows without flows get exact duals first, since an error there is multiplied by a large total.

    It holds within the column bounds of `pdhg`.
    """
    matrix, duals = pdhg.matrix, pdhg.duals.copy()
    if labels:
        labels.correct(duals, pdhg.values, pdhg.upper)
    totals = matrix.structural
    columns, rows = np.flatnonzero(totals), np.flatnonzero(~matrix.touched(np.flatnonzero(~totals)))
    if len(rows):
        part = matrix.part(columns, rows, pdhg.values)
        part.lower, part.upper = pdhg.lower[columns], pdhg.upper[columns]
        part.costs = matrix.costs[columns] - matrix.csc[:, columns].T @ duals + part.csc.T @ duals[rows]
        if (exact := (lp := relaxation(part)).relax(clock.deadline)).status == "infeasible":
            # Dear slacks give duals whose bound rules the node out, so that nothing rests on the solver's word.
            slacks, penalty = np.arange(2 * len(rows)), pdhg.tuning.dual_limit * np.abs(part.costs).max()
            lp.add_columns(np.full(len(slacks), penalty), 0, np.inf, slacks, slacks // 2, (-1.0) ** slacks)
            exact = lp.relax(clock.deadline)
        if exact.status == "optimal":
            duals[rows] = exact.duals
    return matrix.dual_bound(duals, (pdhg.lower, pdhg.upper))


def corrected_bound(pdhg: Pdhg, clock: Clock, labels: LabelCorrecting | None = None) -> float:
    """Label correcting mends rough duals, but may spoil those that have settled."""
    return max(lower_bound(pdhg, clock), lower_bound(pdhg, clock, labels or LabelCorrecting(pdhg.matrix)))


def converging(pdhg: Pdhg, clock: Clock, effort: tuple[float, int], corrects: bool = True) -> Iterator[float]:
    """The bound every few phases, until the duality gap is within the effort's tolerance or its phases are used up.

    A negative reduced cost counts times its column's whole range. Long primal steps drive those out, at the price of
    the values, so each bound comes from a copy that takes such steps (feasibility polishing; Applegate et al., 2025).
    """
    (tolerance, phases), labels = effort, LabelCorrecting(pdhg.matrix) if corrects else None
    twin, before, tuning = pdhg, math.inf, pdhg.tuning
    for left in range(phases, -1, -tuning.phases_per_bound):
        if unsettled := abs(before - (before := pdhg.estimate())) > tolerance * abs(before) / 4:
            (twin := pdhg.copy()).weight = tuning.bound_weight
        twin.advance(tuning.short_run, clock)
        yield (bound := corrected_bound(twin, clock, labels) if labels else lower_bound(twin, clock))
        if not left or abs(before - bound) <= tolerance * abs(bound):
            return
        if unsettled:
            pdhg.advance(tuning.phases_per_bound, clock)


def cutting(pdhg: Pdhg, clock: Clock, on_mixes: bool = True) -> None:
    """Add rounds of cuts, for as long as they pay."""
    before, tuning = -math.inf, pdhg.tuning
    for _ in range(tuning.cut_rounds):
        change = abs(before - (before := pdhg.estimate()))  # an estimate that falls has not settled either
        if change <= tuning.close[0] * abs(before) or not add_cuts(pdhg, None, on_mixes):
            return
        pdhg.advance(tuning.phases_per_bound, clock)
