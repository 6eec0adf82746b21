"""The baseline: a rolling-horizon construction, and then fix-and-optimise over overlapping windows."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.sparse import csgraph

from ...network.making_times import making_times
from ...network.network import Network
from ...search.clock import Clock, TimeUp
from ...search.diving.charges import charged
from ...search.diving.dive import fix_levels, fix_the_rest, solve_root
from ...search.diving.polish import polish
from ...search.diving.ties import Ties
from ...search.events import Phase, Tell
from ...search.fix_and_optimise import FixAndOptimise
from ...search.matrix import Matrix
from ...search.operators.workspace import Workspace
from ...search.portfolio import Context, search
from ...search.relaxation.column_generation import RestrictedLp
from ...search.relaxation.infeasibility import refutes
from ...search.relaxation.mip import solve_mip
from ...search.steps import Once
from ...search.tags import Kind
from ...solver import Floats, Mask, Watch
from ..task import Task
from .presolved import Presolved


def roll(presolved: Presolved, task: Task, tell: Tell, width: int | None) -> Workspace:
    """With no `width`, only the construction."""
    space = presolved.workspace(task, Clock(task.deadline), tell)
    share = space.tuning.rolling_share if width else space.tuning.construct_share
    construction = Once("construction", partial(_offer_constructed, space, task, share))
    search(space.matrix, [construction, *([_Rolling(space, width)] if width else [])], space.incumbent)
    presolved.hand_in(space.incumbent)
    return space


def _offer_constructed(space: Workspace, task: Task, share: float, clock: Clock) -> None:
    construct = partial(_construct, task=task, tell=space.incumbent.tell, clock=clock, share=share)
    values = construct(_at_dived_levels(space.matrix, clock)) if Ties(space.matrix) else None
    if values is None and (values := construct(space.matrix)) is None:
        space.incumbent.refute()
    else:
        space.offer(values)


class _Rolling(FixAndOptimise[Matrix, range]):
    """Each window once, with its own duals and an even share of the time."""

    def __init__(self, space: Workspace, width: int) -> None:
        super().__init__(space.incumbent)
        self._space, self._width, self._count = space, width, max(1, space.matrix.period_count - width + 1)

    def neighbourhoods(self) -> Iterator[range]:
        return (range(first, first + self._width) for first in range(self._count))

    def solve(self, periods: range, context: Context) -> None:
        matrix, values = self._space.matrix, self.incumbent.best
        assert values is not None
        self.incumbent.tell(Phase(f"Improving window {periods.start + 1} of {self._count}"))
        clock = context.clock.share(1 / (self._count - periods.start), matrix.tuning.period_seconds * self._width)
        columns, rows = matrix.window(periods)
        guide = solve_root(part := matrix.part(columns, rows, values), clock)
        wanted = guide.candidates(matrix.tuning.window_margin)
        better = values.copy()
        better[columns] = _improved(part, values[columns], guide.duals, wanted, self.incumbent.gap, clock)
        self._space.offer(better)


def _at_dived_levels(matrix: Matrix, clock: Clock) -> Matrix:
    """One period cannot tell which sites are worth opening for many, so a dive on the whole horizon sets the levels."""
    pdhg = solve_root(matrix, clock)
    fix_levels(pdhg, matrix.tuning.full_rounds, matrix.tuning.bias, clock)
    choices, upper = matrix.level_options.choices, matrix.upper.copy()
    upper[choices] = pdhg.upper[choices]
    return replace(matrix, upper=upper)


def _construct(matrix: Matrix, task: Task, tell: Tell, clock: Clock, share: float) -> Floats | None:
    """`share` is the part of the time that may go into improving the periods' first answers."""
    count, ahead = len(task.network.periods), _longest_journey(task.network)
    ahead += bool(task.network.stock_covers())  # it must be in stock a period before the goods leave
    values, period, back = np.zeros(len(matrix.costs)), 0, 0
    while period < count:
        tell(Phase(f"Planning period {period + 1} of {count}"))
        # Goods that take time must leave before their demand, so the window reaches as far as the longest journey.
        periods = range(max(0, period - back), min(count, period + 1 + ahead))
        rows = np.flatnonzero((matrix.row_periods >= periods.start) & (matrix.row_periods < periods.stop))
        columns = matrix.window(periods)[0]
        budget = share / (count - period), matrix.tuning.period_seconds
        found = _solve(matrix.part(columns, rows, values), task.gap, clock, budget, last_resort=periods.start == 0)
        if found is not None:
            values[columns], period, back = found, count if periods.stop == count else period + 1, 0
        elif periods.start == 0:
            return None
        else:  # a dead end: earlier periods left the wrong stock, so plan twice as many of them again with this one
            back = max(1, 2 * back)
    return values


def _solve(part: Matrix, gap: float, clock: Clock, budget: tuple[float, float], last_resort: bool) -> Floats | None:
    if refutes(root := solve_root(part, clock), clock):
        return None
    pdhg = root.copy()
    fix_levels(pdhg, part.tuning.window_rounds, part.tuning.bias, clock)
    fix_the_rest(pdhg, clock)
    if (values := min(filter(part.is_feasible, polish(pdhg, root, clock)), key=part.cost, default=None)) is not None:
        with contextlib.suppress(TimeUp):
            return _improved(
                part, values, root.duals, root.candidates(part.tuning.window_margin), gap, clock.share(*budget)
            )
        return values
    found: list[Floats] = []
    gap = max(gap, part.tuning.repair_gap)
    if last_resort and solve_mip(part, gap, clock, Watch(found.append)) == "stopped" and not found:
        raise TimeUp
    return found[-1] if found else None


def _improved(part: Matrix, values: Floats, duals: Floats, wanted: Mask, gap: float, clock: Clock) -> Floats:
    """A MIP solve from these values, over the columns that are wanted or that column generation adds."""
    wanted = wanted | (len(values) <= part.tuning.small_window)
    lp = RestrictedLp(part, (part.lower, part.upper), values, duals, wanted)
    lp.relax(clock, part.tuning.min_gain)
    found = lp.solve(clock, gap, part.kinds >= Kind.UNITS, values)
    return values if len(lp.violated) else min(charged(part, found), values, key=part.cost)


def _longest_journey(network: Network) -> int:
    """In periods, from any place to any other by the quickest way, with the time that its goods take to make."""
    places = {name: at for at, name in enumerate((*network.platforms, *network.customers))}
    times = np.full((len(places), len(places)), math.inf)
    for arc in {arc for arc, _ in network.departures}:
        lane = places[arc.origin], places[arc.destination]
        times[lane] = min(times[lane], arc.lead_time)
    graph = csgraph.csgraph_from_dense(times, null_value=math.inf)
    quickest = csgraph.dijkstra(graph, indices=range(len(network.platforms)))
    for platform, periods in making_times(network).items():
        quickest[places[platform]] += periods
    return int(quickest[np.isfinite(quickest)].max(initial=0))
