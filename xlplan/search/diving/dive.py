"""A diving heuristic: fix a few integer decisions, let PDHG adapt the flows, and backtrack if the cost jumps."""

from __future__ import annotations

import numpy as np

from ...solver import Floats, Indexes
from ..clock import Clock
from ..matrix import Matrix
from ..relaxation.pdhg import Pdhg
from ..tags import Kind
from .charges import fix_by_use, scale_slopes, settle
from .levels import Mixes, chosen_levels, set_levels
from .rounding import fix_assignments, fix_classes, fix_some_choices
from .ties import Ties


def solve_root(matrix: Matrix, clock: Clock) -> Pdhg:
    """The relaxation, solved just well enough to dive from."""
    pdhg = Pdhg(matrix)
    pdhg.advance(matrix.tuning.root_phases, clock)
    return pdhg


def fix_levels(pdhg: Pdhg, rounds: int, bias: float, clock: Clock) -> None:
    """With them go the batches and the single sources."""
    ties, choosing = Ties(pdhg.matrix), len(pdhg.matrix.of_kind(Kind.CHOICE))
    scale_slopes(pdhg, rounds, clock)
    for left in range(rounds, 0, -1):
        if not (len((mixes := Mixes(pdhg)).periods) or choosing):
            break
        fix_some_choices(pdhg, left, bias)
        _fix_some_levels(pdhg, mixes, ties, left, bias, clock)
    if len((mixes := Mixes(pdhg)).periods):
        _run_at(pdhg, _within(ties, pdhg, mixes.above(bias), clock), clock)
    scale_slopes(pdhg, rounds, clock)


def _fix_some_levels(pdhg: Pdhg, mixes: Mixes, ties: Ties, rounds_left: int, bias: float, clock: Clock) -> None:
    """Where rounding down costs more than rounding up would have, or leaves no plan, one site goes up instead."""
    matrix, before = pdhg.matrix, pdhg.copy()
    sites, levels, safe = mixes.clearest(rounds_left), mixes.rounded(bias), mixes.above(bias)
    costs, count, noise = matrix.costs[matrix.level_options.choices], matrix.period_count, before.noise()
    for _ in range(pdhg.tuning.backtracks):
        pdhg.restore(before.copy())
        _run_at(pdhg, _within(ties, pdhg, levels, clock)[sites], clock)
        saved = np.bincount(mixes.periods[sites], (costs[safe] - costs[levels])[sites], count)
        regretted = (pdhg.rise_since(before) > saved + noise)[mixes.periods]
        raised = mixes.nearest_to_rising(sites & regretted & (safe != levels))
        if not raised.any():
            return
        sites, levels = raised | sites & ~np.isin(mixes.periods, mixes.periods[raised]), np.where(raised, safe, levels)
    pdhg.restore(before)
    _run_at(pdhg, _within(ties, pdhg, safe, clock)[sites], clock)


def _within(ties: Ties, pdhg: Pdhg, wanted: Indexes, clock: Clock) -> Indexes:
    """All the free sites are settled together, so that fixing any of them leaves a way to settle the rest."""
    return ties.nearest(wanted, pdhg.values[pdhg.matrix.level_options.choices], chosen_levels(pdhg), clock)


def _run_at(pdhg: Pdhg, levels: Indexes, clock: Clock) -> None:
    set_levels(pdhg, levels)
    pdhg.advance(pdhg.tuning.level_phases, clock)


def fix_the_rest(pdhg: Pdhg, clock: Clock, rounds: int = 0) -> None:
    """Set-ups and trucks are weighed in so many `rounds`. Only set-ups and ranges with a least load are then fixed.

    Other charges are left spread over the flows, which may then go wherever they turn out to be needed.
    """
    matrix, segments = pdhg.matrix, pdhg.matrix.segments
    fix_assignments(pdhg, clock)
    fix_classes(pdhg, clock)
    free, set_ups = pdhg.lower < pdhg.upper, matrix.of_kind(Kind.SET_UP)
    weighed = np.r_[set_ups, matrix.of_kind(Kind.CHARGE)]
    settle(pdhg, weighed[free[weighed]], rounds or pdhg.tuning.plain_rounds, clock)
    has_least = np.bincount(segments.departures, segments.starts == 0)[segments.departures] == 0
    hard = np.r_[set_ups, segments.choices[has_least]]
    fix_by_use(pdhg, hard[free[hard]], pdhg.tuning.flow_noise)
    pdhg.advance(pdhg.tuning.short_run, clock)


def fixed_duals(pdhg: Pdhg, values: Floats, clock: Clock) -> Floats:
    """The duals, roughly, with every decision as in these values."""
    matrix = pdhg.matrix
    set_levels(pdhg, np.flatnonzero(values[matrix.level_options.choices]))
    pdhg.values, pdhg.costs = values.copy(), matrix.costs.copy()
    pdhg.fix(matrix.decisions, values[matrix.decisions])
    for _ in range(pdhg.tuning.dual_phases):
        if not clock.is_up():
            pdhg.phase()
    return pdhg.duals
