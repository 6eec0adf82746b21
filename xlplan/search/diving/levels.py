"""A dive's rounding rule for activity levels."""

from __future__ import annotations

import numpy as np

from ...solver import Floats, Indexes, Mask
from ..matrix import Matrix
from ..relaxation.pdhg import Pdhg
from ..tags import taken


def level_bounds(matrix: Matrix, chosen: Indexes, lower: Floats, upper: Floats) -> None:
    """Fix these options in place, and with them all that they rule out."""
    options = matrix.level_options
    rivals = np.flatnonzero(np.isin(options.sites, options.sites[chosen]))
    upper[options.choices[rivals]] = lower[options.choices[rivals]] = np.isin(rivals, chosen)
    parts = options.parts[np.setdiff1d(rivals, chosen)]
    upper[parts[parts >= 0]] = 0
    closed = np.zeros(matrix.site_count, dtype=bool)
    closed[options.sites[chosen]] = ~options.active[chosen]
    np.copyto(upper, lower, where=closed[matrix.sites[:, 0]] | closed[matrix.sites[:, 1]])


def rule_out(pdhg: Pdhg, unwanted: Indexes) -> None:
    """Some options of one site. If only one is left, it is fixed."""
    options = pdhg.matrix.level_options
    parts = options.parts[unwanted]
    pdhg.upper[options.choices[unwanted]] = pdhg.upper[parts[parts >= 0]] = 0
    left = np.flatnonzero((options.sites == options.sites[unwanted[0]]) & (pdhg.upper[options.choices] > 0))
    if len(left) == 1:
        level_bounds(pdhg.matrix, left, pdhg.lower, pdhg.upper)


def chosen_levels(pdhg: Pdhg) -> Indexes:
    """The options that are fixed."""
    return np.flatnonzero(pdhg.lower[pdhg.matrix.level_options.choices] > 0)


def set_levels(pdhg: Pdhg, wanted: Indexes) -> None:
    """Run at these options. Each takes over its site's totals and duals, so that the next phase starts close."""
    matrix, options = pdhg.matrix, pdhg.matrix.level_options
    chosen = chosen_levels(pdhg)
    shares = pdhg.values[options.choices]
    for offer in wanted[options.active[wanted]]:
        rivals = np.flatnonzero((options.sites == options.sites[offer]) & options.active)
        parts, rows, main = options.parts[offer], options.rows[offer], rivals[np.argmax(shares[rivals])]
        totals = taken(pdhg.values, options.parts[rivals]).sum(axis=0)
        pdhg.values[parts[parts >= 0]] = totals[parts >= 0]
        pdhg.primal_moves[parts[parts >= 0]] += 0.1 * totals[parts >= 0]
        if shares[main] > 0:
            pdhg.duals[rows[rows >= 0]] = taken(pdhg.duals, options.rows[main])[rows >= 0]
    chosen = np.r_[chosen[~np.isin(options.sites[chosen], options.sites[wanted])], wanted]
    own = matrix.sites[:, 0] >= 0
    own[options.parts[options.parts >= 0]] = True
    np.copyto(pdhg.upper, matrix.upper, where=own)
    level_bounds(matrix, chosen, pdhg.lower, pdhg.upper)
    np.clip(pdhg.values, pdhg.lower, pdhg.upper, out=pdhg.values)


class Mixes:
    """The sites whose level is not fixed yet, and the mix of levels that a relaxation runs each of them at."""

    def __init__(self, pdhg: Pdhg) -> None:
        matrix, options, self._tuning = pdhg.matrix, pdhg.matrix.level_options, pdhg.tuning
        free = np.flatnonzero(~np.isin(options.sites, options.sites[chosen_levels(pdhg)]))
        self._ladder = free[
            np.lexsort((matrix.costs[options.choices[free]], options.active[free], options.sites[free]))
        ]
        _, self._firsts, site, self._counts = np.unique(options.sites[self._ladder], True, True, True)
        shares = pdhg.values[options.choices[self._ladder]] + 1e-9
        rungs = np.arange(len(free)) - self._firsts[site]
        self._middles = np.bincount(site, shares * rungs) / np.bincount(site, shares)
        self._clearness = np.zeros(len(self._firsts))
        np.maximum.at(self._clearness, site, shares)
        self._highest = np.zeros(len(self._firsts), dtype=np.intp)
        np.maximum.at(self._highest, site, np.where(shares > pdhg.tuning.level_noise, rungs, 0))
        self.periods = matrix.periods[options.choices[self._ladder[self._firsts]]]

    def rounded(self, bias: float) -> Indexes:
        """By site: the level nearest the middle, since a mix of the lowest and the highest stands for one between.

        With a `bias` of 0.5 that is plain rounding, and with 1 it is always rounding up.
        """
        return self._level(self._rungs(bias))

    def above(self, bias: float) -> Indexes:
        """By site: the next level up, if the mix has any part of a higher one."""
        return np.where(self._rungs(bias) < self._highest, self._level(self._rungs(bias) + 1), self.rounded(bias))

    def _rungs(self, bias: float) -> Indexes:
        return np.asarray(self._middles + min(bias, 1 - self._tuning.level_noise), dtype=np.intp)

    def _level(self, rungs: Indexes) -> Indexes:
        return np.asarray(self._ladder[self._firsts + np.minimum(rungs, self._counts - 1)])

    def clearest(self, rounds_left: int) -> Mask:
        """In each period: those that are nearly decided, and a share of the rest."""
        wanted = self._clearness > self._tuning.decided
        for period in np.unique(self.periods):
            unclear = np.flatnonzero((self.periods == period) & ~wanted)
            wanted[unclear[np.argsort(-self._clearness[unclear])][: -(-len(unclear) // rounds_left)]] = True
        return np.asarray(wanted)

    def nearest_to_rising(self, sites: Mask) -> Mask:
        """Of these sites, one in each period."""
        order = np.lexsort((-(self._middles % 1), ~sites, self.periods))
        wanted = np.zeros(len(sites), dtype=bool)
        wanted[order[np.flatnonzero(np.diff(self.periods[order], prepend=-1))]] = True
        return wanted & sites
