"""Many small knapsack problems at once."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...solver import Floats, Indexes

_CORE = 5  # times its room; with 2, the bound on i300-1 is 0.3% lower


class Knapsacks(NamedTuple):
    rooms: Indexes
    owners: Indexes  # by item, as is the next
    weights: Indexes

    def best(self, gains: Floats, items: Indexes) -> tuple[Floats, Indexes]:
        """Each one's best gain from these items, and those packed. The dynamic programs all advance together."""
        items = items[(gains[items] > 0) & (self.weights[items] <= self.rooms[self.owners[items]])]
        # A depot without a limit may have very many, and they need no program.
        weightless, items = items[self.weights[items] == 0], items[self.weights[items] > 0]
        items = items[np.argsort(self.owners[items], kind="stable")]
        turns = np.arange(len(items)) - np.searchsorted(self.owners[items], self.owners[items])
        width, heaviest = self.rooms.max() + 1, self.weights[items].max(initial=0)
        table, steps = np.zeros((len(self.rooms), heaviest + width)), []
        table[:, :heaviest] = -np.inf
        shifted = np.lib.stride_tricks.sliding_window_view(table, width, axis=1)
        for turn in range(turns.max(initial=-1) + 1):
            owners = self.owners[own := items[turns == turn]]
            before, after = table[owners, heaviest:], shifted[owners, heaviest - self.weights[own]] + gains[own, None]
            table[owners, heaviest:] = np.maximum(before, after)
            steps.append((own, after > before))
        packed, free = [weightless], self.rooms.copy()
        for own, better in reversed(steps):
            packed.append(own := own[better[np.arange(len(own)), free[self.owners[own]]]])
            free[self.owners[own]] -= self.weights[own]
        sure = np.bincount(self.owners[weightless], gains[weightless], len(free))
        return table[np.arange(len(free)), heaviest + self.rooms] + sure, np.concatenate(packed)

    def core(self, gains: Floats) -> Indexes:
        """Each one's best items for their weight. The others are seldom packed."""
        items = np.flatnonzero((gains > 0) & (self.weights <= self.rooms[self.owners]))
        items = items[np.lexsort((-gains[items] / (self.weights[items] + 1e-9), self.owners[items]))]
        owners, before = self.owners[items], self.weights[items].cumsum() - self.weights[items]
        return items[
            before - before[np.searchsorted(owners, owners)] <= _CORE * (self.rooms[owners] + self.weights.max())
        ]
