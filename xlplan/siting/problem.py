"""The problem as the search sees it: places are unit vectors, distances are angles, and the weights add up to 1."""

from __future__ import annotations

import heapq
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .sphere import Floats, Indexes, all_angles, angles, lengths


@dataclass(frozen=True)
class Problem:
    points: Floats
    weights: Floats
    kept: Floats  # the first sites of every layout, which never move
    plants: Floats
    inbound_rate: float = 0  # against 1 for deliveries
    longest: float = math.inf
    within: float = math.inf
    share: float = 0  # of the weight, that must be served from `within`
    capacity: float = math.inf

    @property
    def has_reach(self) -> bool:
        return bool(self.longest < math.inf or self.share > 0)

    def suppliers(self, sites: Floats) -> Indexes:
        return all_angles(sites, self.plants).argmin(axis=1)

    def tolls(self, sites: Floats) -> Floats:
        """The inbound cost of each unit through each site."""
        if not self.inbound_rate:
            return np.zeros(len(sites))
        return self.inbound_rate * angles(sites, self.plants[self.suppliers(sites)])

    def coarse(self, cells: int) -> Problem:
        """With near customers merged. The cell that misplaces most is halved, until there are enough."""
        if len(self.points) <= cells:
            return self

        def cell(members: Indexes) -> tuple[float, int, Indexes, Floats]:
            points, weights = self.points[members], self.weights[members]
            middle = weights @ points / weights.sum()
            away = lengths(points - middle)
            # A longest distance holds for the smallest customer too.
            error = away.max() if self.longest < math.inf else weights @ away
            return -float(error) * (len(members) > 1), int(members[0]), members, middle

        heap = [cell(np.arange(len(self.points)))]
        while len(heap) < cells and heap[0][0] < -1e-14:
            members = heapq.heappop(heap)[2]
            points = self.points[members]
            along = points[:, np.ptp(points, axis=0).argmax()]
            low = along <= (along.min() + along.max()) / 2
            for half in (members[low], members[~low]):
                if len(half):
                    heapq.heappush(heap, cell(half))
        middles = np.array([one[3] for one in heap])
        weights = np.array([self.weights[one[2]].sum() for one in heap])
        return replace(self, points=middles / lengths(middles)[:, None], weights=weights)


class Flows(NamedTuple):
    """A customer has several only where a capacity splits its demand."""

    customers: Indexes
    sites: Indexes
    weights: Floats


class Layout(NamedTuple):
    sites: Floats
    flows: Flows
    distances: Floats  # of the flows
    shortfall: float  # 0 if the longest distance and the share are met
    cost: float

    @property
    def rank(self) -> tuple[float, float]:
        return round(self.shortfall, 10), self.cost

    def beats(self, other: Layout, by: float = 0) -> bool:
        """By more than that fraction: of the shortfall, if they differ in it."""
        own, others = self.rank[0], other.rank[0]
        return self.cost < other.cost * (1 - by) if own == others else own < others * (1 - by)
