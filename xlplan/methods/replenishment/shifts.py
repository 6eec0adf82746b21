"""Local search on a pull schedule: two shift neighbourhoods, and rollout (Bertsekas, Tsitsiklis and Wu, 1997).

Period by period, the trials of every place in an echelon are costed together, each with the platforms above
ordering anew. The best of each place are then made together, or as many of them as agree with one another.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from ...solver import Floats, Indexes
from ..lot_sizes import NEVER, cheapest_lots, noise
from .tree import Schedule, Tree

# From a schedule, the places of an echelon and a period: a place for each trial, and its lots.
Trials = Callable[[Tree, Schedule, Indexes, int], tuple[Indexes, Floats]]


def single_shift(tree: Tree, schedule: Schedule) -> Iterator[Schedule]:
    return _both_ways(tree, schedule, _moved_demand)


def multiple_shift(tree: Tree, schedule: Schedule) -> Iterator[Schedule]:
    return _both_ways(tree, schedule, _moved_shipment)


def rollout(tree: Tree, schedule: Schedule) -> Iterator[Schedule]:
    return _improved(tree, schedule, _reversed_decision, tree.periods)


def _both_ways(tree: Tree, schedule: Schedule, trials: Trials) -> Iterator[Schedule]:
    """Shifts end in different places by the order in which they are tried: from the first period, or the last."""
    best = schedule
    for periods in (tree.periods, tree.periods[::-1]):
        for found in _improved(tree, schedule, trials, periods):
            if (better := tree.better(found, best)) is not best:
                yield (best := better)


def _improved(tree: Tree, schedule: Schedule, trials: Trials, periods: Indexes) -> Iterator[Schedule]:
    """Each better schedule, until a whole pass finds none."""
    before = None
    while schedule is not before:
        before = schedule
        for echelon in reversed(tree.echelons[1:]):
            # A place that is alone with a free source has its best lots already.
            charged = (tree.rates.setup % NEVER > 0).any(axis=0) | tree.given.any(axis=0) | (tree.parent >= 0)
            if not (places := echelon[charged[tree.parent[echelon]]]).size:
                continue
            for period in periods:
                while (better := _best(tree, schedule, *trials(tree, schedule, places, period))) is not schedule:
                    yield (schedule := better)


def _best(tree: Tree, schedule: Schedule, at: Indexes, lots: Floats) -> Schedule:
    if not at.size:
        return schedule
    saved = tree.savings(schedule, at, lots)
    order = np.argsort(-saved, kind="stable")[: np.count_nonzero(saved > 1e-9)]
    order = order[np.sort(np.unique(at[order], return_index=True)[1])]  # the best of each place
    order = order[np.argsort(tree.branch[at[order]], kind="stable")]
    branches = tree.branch[at[order]]
    rank = np.arange(len(order)) - np.searchsorted(branches, branches)
    best, count = schedule, rank.max(initial=-1) + 1
    while count:
        chosen = order[rank < count]
        best = tree.better(tree.changed(schedule, at[chosen], lots[:, chosen]), best)
        count //= 2
    return best


def _moved(
    tree: Tree, schedule: Schedule, at: Indexes, old: Indexes, new: Indexes, pallets: Floats
) -> tuple[Indexes, Floats]:
    """Trials that each move some pallets to another period, as far as anything can arrive then."""
    can = (tree.supply[new, at] >= 0) & (new != old) & (pallets > 0)
    at, old, new, pallets = at[can], old[can], new[can], pallets[can]
    lots, each = schedule.lots[:, at], np.arange(len(at))
    lots[old, each] -= pallets
    lots[new, each] += pallets
    return at, lots * (lots > noise(lots))


def _moved_demand(tree: Tree, schedule: Schedule, at: Indexes, period: int) -> tuple[Indexes, Floats]:
    """This period's demand travels in any other period, from the shipment before its own to the one after."""
    lots, periods = schedule.lots[:, at], tree.periods[:, None]
    need = np.maximum(tree.need_of(at, schedule.load[:, at]), 0)
    own = (lots.cumsum(axis=0) >= need[period] - noise(need)).argmax(axis=0)
    pallets = np.minimum(need[period] - need[:period].max(axis=0, initial=0), lots[own, np.arange(len(at))])
    first = np.where((lots > 0) & (periods < own), periods, 0).max(axis=0)
    last = np.where((lots > 0) & (periods > own), periods, periods[-1]).min(axis=0)
    new, which = np.nonzero((first <= periods) & (periods <= last))
    return _moved(tree, schedule, at[which], own[which], new, pallets[which])


def _moved_shipment(tree: Tree, schedule: Schedule, at: Indexes, period: int) -> tuple[Indexes, Floats]:
    """This period's shipment arrives one period earlier or later."""
    at = np.tile(at, 2)
    new = np.repeat([max(period - 1, 0), min(period + 1, tree.periods[-1])], len(at) // 2)
    return _moved(tree, schedule, at, np.full(len(at), period), new, schedule.lots[period, at])


def _reversed_decision(tree: Tree, schedule: Schedule, at: Indexes, period: int) -> tuple[Indexes, Floats]:
    """This period's shipment is prevented, or one is forced. Earlier decisions stand, and the rest is pulled anew."""
    at = at[tree.supply[period, at] >= 0]
    ships, rates = schedule.lots[: period + 1, at] > 0, tree.rates_of(at, schedule.prices)
    ships[period] = ~ships[period]
    rates.setup[: period + 1] = np.where(ships, 0, NEVER)
    lots = cheapest_lots(tree.need_of(at, schedule.load[:, at]), rates)
    new = (lots != schedule.lots[:, at]).any(axis=0)
    return at[new], lots[:, new]
