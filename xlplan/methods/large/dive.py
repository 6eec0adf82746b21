"""From a relaxation to whole decisions, a few at a time, letting the flows adapt in between."""

from __future__ import annotations

import numpy as np

from ...network.model.blocks import Kind
from ...solver import Floats, Indexes
from .charges import range_bounds, ranges_due, shun_new_charges, spread_charges
from .choices import fix_some_choices
from .classes import fix_classes
from .clock import Clock
from .descent import Descent
from .levels import Mixes, set_levels
from .matrix import Matrix

NOISE = 0.005  # pallets that a rough solution may show where there are none
USUAL_CAUTION = 0.57  # too little capacity costs more than too much
_PRICING_PHASES = 8
_MORE_ROUNDS = 5  # for the periods in which a round was taken back
_TRIES = 3
_BREAKING = 30  # times a row's usual price


def rough_start(matrix: Matrix, clock: Clock, levels: Indexes | None = None) -> Descent:
    """The relaxation, solved just well enough to dive from. `levels` are offers to run at."""
    descent = Descent(matrix)
    if levels is not None:
        set_levels(descent, levels)
    for restarts in (1,) * 4 + (2,) * 5:
        clock.check()
        descent.phase(restarts)
    return descent


def fix_levels(descent: Descent, rounds: int, caution: float, clock: Clock) -> None:
    """With them go the batches and the single sources."""
    matrix = descent.matrix
    if (matrix.kinds[matrix.decisions] == Kind.CLASS).all():
        return
    charged = matrix.has_charges
    for _ in range(rounds + 3 if charged else 0):
        clock.check()
        spread_charges(descent, NOISE)
        descent.phase()
    # Rows may then be broken, at a high price. That keeps the trouble in the period that has it.
    descent.dearest = 5 * np.abs(descent.prices) + _BREAKING * matrix.price_scales
    for done in range(rounds + _MORE_ROUNDS):
        mixes, left = Mixes(descent), max(1, rounds - done)
        if not len(mixes.periods) and (done >= rounds or not len(matrix.of_kind(Kind.CHOICE))):
            break
        fix_some_choices(descent, left, caution)
        _fix_some_levels(descent, mixes, left, caution, clock)
    if len((mixes := Mixes(descent)).periods):
        _run_at(descent, mixes.above(caution), clock)
    for _ in range(rounds if charged else 0):
        clock.check()
        spread_charges(descent, NOISE)
        descent.phase()


def _fix_some_levels(descent: Descent, mixes: Mixes, rounds_left: int, caution: float, clock: Clock) -> None:
    """Where rounding down costs more than rounding up would have, or leaves no plan, one site goes up instead."""
    matrix, before = descent.matrix, descent.copy()
    sites, levels, safe = mixes.clearest(rounds_left), mixes.rounded(caution), mixes.above(caution)
    costs, count, doubt = matrix.costs[matrix.offers.choices], matrix.period_count, before.doubt()
    for _ in range(_TRIES):
        descent.go_back(before.copy())
        _run_at(descent, levels[sites], clock)
        saved = np.bincount(mixes.periods[sites], (costs[safe] - costs[levels])[sites], count)
        regretted = (descent.rise_since(before) > saved + doubt)[mixes.periods]
        raised = mixes.nearest_to_rising(sites & regretted & (safe != levels))
        if not raised.any():
            return
        sites, levels = raised | sites & ~np.isin(mixes.periods, mixes.periods[raised]), np.where(raised, safe, levels)
    descent.go_back(before)
    _run_at(descent, safe[sites], clock)


def _run_at(descent: Descent, levels: Indexes, clock: Clock) -> None:
    set_levels(descent, levels)
    for _ in range(2):
        clock.check()
        descent.phase()


def fix_the_rest(descent: Descent, clock: Clock) -> None:
    matrix = descent.matrix
    fix_classes(descent, clock)
    # Other charges are left spread over the flows, which may then go wherever they turn out to be needed.
    ranges = matrix.ranges
    least_loads = np.full(ranges.departures.max(initial=0) + 1, np.inf)
    np.minimum.at(least_loads, ranges.departures, ranges.starts)
    bound = least_loads[ranges.departures] > 0
    descent.fix(ranges.choices[bound], ranges_due(matrix, descent.values, NOISE)[bound])
    range_bounds(matrix, descent.least, descent.most)
    shun_new_charges(descent, NOISE)
    for _ in range(5 if matrix.has_charges else 1):
        clock.check()
        descent.phase()


def hold_decisions(descent: Descent, values: Floats, clock: Clock) -> Floats:
    """The prices, roughly, with every decision as in these values."""
    matrix = descent.matrix
    set_levels(descent, np.flatnonzero(values[matrix.offers.choices]))
    descent.values, descent.costs = values.copy(), matrix.costs.copy()
    descent.fix(matrix.decisions, values[matrix.decisions])
    for _ in range(_PRICING_PHASES):
        if not clock.is_up():
            descent.phase()
    return descent.prices
