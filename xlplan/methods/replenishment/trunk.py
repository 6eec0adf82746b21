"""A search over the trunk: the set-ups and the shipments to platforms, which many customers share.

Under a tight capacity these must interlock, and neither a dive nor a small change finds how. So patterns of trunk
binaries are sought in a coarse model without the customers' own charges, whose nodes are cheap. Each is priced by the
relaxation of the full model, and a regression on the differences corrects the coarse model's charges.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ...solver import Mask
from .branching import Branching
from .incumbent import Incumbent
from .merged import MergedModel, contraction_of, merged
from .neighbourhoods import Neighbourhoods
from .paths import Paths
from .set_ups import set_up_counts
from .staggering import Staggering, hub_of
from .tuning import ImprovementTuning as Tuning


@dataclass
class _Pattern:
    opened: Mask  # by trunk binary
    coarse: float  # without the corrections
    price: float
    visits: int = 0
    tries: float = 0  # to complete it; infinite while one runs, and once one has finished


Patterns = dict[bytes, _Pattern]


def suits_trunk_search(paths: Paths) -> bool:
    if not len(paths.pool_size) or len(paths.cost) > Tuning.max_steps or not trunk_of(paths).any():
        return False
    last = paths.head == paths.goal[paths.lot]
    shared = np.unique(paths.link[~last].astype(np.int64) * (paths.links.count + 1) + paths.period[paths.lot[~last]])
    return bool(last.sum() + len(shared) <= Tuning.max_columns)


def trunk_of(paths: Paths) -> Mask:
    """By binary."""
    links = paths.links
    inner = ~np.isin(links.head // links.count, [sink.shelf // links.count for sink in links.sinks])
    return np.isin(np.arange(len(links.charge)), links.binary[inner]) & (links.charge > 0)


class TrunkSearch:
    """Patterns come from branch and bound around the best ones. With `beam`, they also come from `Staggering`."""

    weight = Tuning.trunk_weight

    def __init__(self, paths: Paths, best: Incumbent, patterns: Patterns, rng: np.random.Generator, beam: bool) -> None:
        self.paths, self.best, self.rng, self.trunk = paths, best, rng, trunk_of(paths)
        contraction = contraction_of(paths, self.trunk)
        self.full = merged(paths, np.arange(len(paths.cost)), paths.links.charge > 0)
        self.coarse = MergedModel(paths, self.trunk, *contraction)
        self.coarse.add_counts(set_up_counts(paths))
        self._branching, self._completing = Branching(self.coarse), Branching(self.full)
        self._patterns, self._near = patterns, Neighbourhoods(paths.links, self.trunk, rng)
        self._corrections, self._margin = np.zeros(self.trunk.sum()), 0.0
        self._shares = [Tuning.first_share] * 2  # of the binaries that a neighbourhood frees: by place, and by period
        self._deadline: float | None = None
        hub = hub_of(paths, contraction) if beam else None
        self._beams = None if hub is None else self._stagger(Staggering(paths, contraction, hub))
        self._beam_lead = 0.0  # the weighted seconds that the beam search has had, less those of the other

    def step(self, deadline: float | None, stop: Callable[[], bool]) -> bool:
        """Returns whether it found a new pattern."""
        known, self._deadline, began = len(self._patterns), deadline, time.time()
        self._branching.cutoff = math.inf
        self._consider(self.best.opened[self.trunk])
        if not (ranked := self._ranked()):
            return False
        self._fit(ranked[: Tuning.fitted])
        if self._beams and self._beam_lead <= 0:
            self._aim(ranked[0], ranked)
            for ran in islice(self._beams, Tuning.nodes):
                if ran or stop():
                    break
            self._beam_lead += (time.time() - began) / Tuning.beam_weight
        else:
            self._search_around(ranked, stop)
            self._beam_lead -= time.time() - began
        if self._ranked()[0] is ranked[0]:  # while patterns still improve, to complete one would be wasted
            promising = [each for each in ranked if each.price < self.best.cost and each.tries < math.inf]
            if promising and (pattern := min(promising, key=lambda each: each.tries)).tries <= pattern.visits:
                self._complete(pattern, stop)
        return len(self._patterns) > known

    def _aim(self, parent: _Pattern, ranked: list[_Pattern]) -> None:
        """At patterns that may join the elite."""
        worst = ranked[Tuning.elite - 1].price if len(ranked) >= Tuning.elite else math.inf
        allowance = max(worst - parent.price, 0) + self._margin
        self._branching.cutoff = parent.coarse + self._corrections @ parent.opened + allowance

    def _search_around(self, ranked: list[_Pattern], stop: Callable[[], bool]) -> None:
        parent = ranked[int(np.argmin([rank + each.visits for rank, each in enumerate(ranked)]))]
        parent.visits += 1
        kind, branching = int(self.rng.integers(2)), self._branching
        free = self._near.pick(self._shares[kind] * len(parent.opened), by_period=kind)[self.trunk]
        least, most = parent.opened & ~free, parent.opened | free
        if len(movable := np.flatnonzero(parent.opened & free)):
            most[self.rng.choice(movable)] = False  # so that the search cannot end where it began
        self._aim(parent, ranked)
        for cost, opened in branching.leaves(least, most, Tuning.nodes, self._deadline, stop):
            if opened.tobytes() not in self._patterns:
                self._price(cost, opened)
            branching.cutoff = min(branching.cutoff, cost + self._margin)
        self._shares[kind] = min(1, self._shares[kind] * Tuning.share_growth ** (1 if branching.exhausted else -1))

    def _stagger(self, staggering: Staggering) -> Iterator[bool]:
        """For each choice of set-ups, cheapest first; then again with a wider beam. Yields whether a beam has run."""
        links = self.paths.links
        set_ups = np.isin(np.flatnonzero(self.trunk), staggering.set_ups)
        for width in Tuning.beam_widths:
            for tried, assignment in enumerate(self._branching.assignments(set_ups, lambda: self._deadline)):
                if assignment is not None:
                    opened, charges = links.charge == 0, links.charge.copy()
                    opened[self.trunk], charges[self.trunk] = assignment[0], self.coarse.charges
                    duals = self.coarse.pool_duals(assignment[1].duals)
                    for pattern in staggering.patterns(opened, charges, duals, width, self._margin):
                        self._consider(pattern[self.trunk])
                yield assignment is not None
                if tried > Tuning.beam_nodes:
                    break
        self._beams = None

    def _consider(self, opened: Mask) -> None:
        if opened.tobytes() not in self._patterns:
            found = self._branching.relax(opened, opened, self._deadline)
            if found.status == "optimal" and found.cost < self._branching.cutoff:
                self._price(found.cost, opened)

    def _ranked(self) -> list[_Pattern]:
        patterns = list(self._patterns.values())  # at once, since other threads add to them
        return sorted((each for each in patterns if each.price < math.inf), key=lambda each: each.price)

    def _fit(self, patterns: list[_Pattern]) -> None:
        """Ridge regression of what the coarse model leaves out."""
        opened = np.array([each.opened for each in patterns], dtype=float)
        missed = np.array([each.price - each.coarse for each in patterns])
        opened, missed = opened - opened.mean(axis=0), missed - missed.mean()
        inverse = np.linalg.inv(opened @ opened.T + Tuning.ridge * np.eye(len(patterns)))
        weights = inverse @ missed
        self._corrections = opened.T @ weights
        self._margin = Tuning.margin * float(np.std(weights / inverse.diagonal()))  # of the leave-one-out errors
        self.coarse.set_charges(self.paths.links.charge[self.trunk] + self._corrections)

    def _limits(self, opened: Mask) -> tuple[Mask, Mask]:
        """For the full model's binaries, with the trunk fixed."""
        fixed = self.trunk[self.full.binaries]
        least = np.zeros(len(fixed), dtype=bool)
        least[fixed] = opened
        return least, least | ~fixed

    def _price(self, coarse: float, opened: Mask) -> None:
        self._completing.cutoff = math.inf
        found = self._completing.relax(*self._limits(opened), self._deadline)
        if found.status == "stopped":
            return
        price = found.cost + self.paths.links.constant if found.status == "optimal" else math.inf
        self._patterns[opened.tobytes()] = _Pattern(opened, coarse - self._corrections @ opened, price)
        if price < self.best.cost:
            self.best.route(self.full.opened(found.values))

    def _complete(self, pattern: _Pattern, stop: Callable[[], bool]) -> None:
        """The customers' own binaries, by branching. Each try gets twice the nodes of the last."""
        nodes, completing = int(Tuning.completion_nodes * 2**pattern.tries), self._completing
        tries, pattern.tries, completing.cutoff = pattern.tries, math.inf, self.best.cost - self.paths.links.constant
        opened = np.zeros(len(self.trunk), dtype=bool)
        for cost, leaf in completing.leaves(*self._limits(pattern.opened), nodes, self._deadline, stop):
            opened[self.full.binaries], completing.cutoff = leaf, cost
            self.best.route(opened)
        if not completing.exhausted:
            pattern.tries = tries + 1
