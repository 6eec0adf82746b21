"""What is near what in a network: the axes along which neighbourhoods are cut."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse import csgraph

from ...search.operators.neighbourhoods import Axis, Start
from ...solver import Floats
from .presolved import Presolved


def axes_of(presolved: Presolved) -> list[Axis]:
    matrix, a, (origins, places) = presolved.matrix, presolved.model.arrays, presolved.ends
    count, recipes = a.shape[0], (a.batches[1][a.components.batches], a.components.products)
    lanes, lane = np.unique(origins * count + places, return_inverse=True)

    def period(rng: np.random.Generator, start: Start) -> Floats:
        return np.asarray(_ranks(np.abs(np.arange(a.period_count) - rng.uniform(0, a.period_count)))[matrix.periods])

    def product(rng: np.random.Generator, start: Start) -> Floats:
        """Along the recipes, and beyond them at random."""
        links = np.unique(recipes, axis=1)
        steps = _distances(links, rng.random(links.shape[1]), a.shape[2], rng.integers(a.shape[2]))
        return np.asarray(np.append(_ranks(np.minimum(steps, 3 + rng.random(len(steps)))), 0)[presolved.products])

    def region(rng: np.random.Generator, start: Start) -> Floats:
        """By the lanes that are worth using. A sender is as near as the nearest place that it may supply."""
        moving = np.flatnonzero(start.wanted & (origins != places) & ~matrix.structural)
        used = np.flatnonzero(counts := np.bincount(lane[moving], minlength=len(lanes)))
        costs = np.bincount(lane[moving], (matrix.costs / matrix.sizes)[moving].clip(0))[used] / counts[used]
        ends, lengths = np.divmod(lanes[used], count), costs + 0.1 * matrix.typical_cost
        lengths *= rng.uniform(1, 1.5, len(used))
        centre = places[rng.choice(moving)] if len(moving) else 0
        ranks = _ranks(_distances(ends, lengths, count, centre))
        for _ in range(3):
            np.minimum.at(ranks, ends[0], ranks[ends[1]])
        return np.asarray(np.append(ranks, 0)[places])

    def sender(rng: np.random.Generator, start: Start) -> Floats:
        """All the customers of a few depots, the likelier the more those differ from the relaxation."""
        used = np.flatnonzero((start.values > 0) & (places >= a.platform_count) & (origins != places))
        doubts = np.bincount(origins[used], np.abs(start.values - start.relaxed)[used], count)
        doubts = doubts / np.bincount(origins[used], start.values[used], count).clip(1e-9)
        ranks = np.where(np.arange(count + 1) % count < a.platform_count, 0.0, 1)
        np.minimum.at(ranks, places[used], _ranks(rng.exponential(1 / (doubts + 0.05)))[origins[used]])
        return np.asarray(ranks[places])

    sizes = {period: a.period_count, product: a.shape[2], region: count - 2, sender: len(matrix.assignments)}
    return [axis for axis, size in sizes.items() if size > 1]


def _distances(ends: ArrayLike, lengths: ArrayLike, count: int, centre: ArrayLike) -> Floats:
    starts, stops = np.asarray(ends, dtype=np.int32)  # SciPy 1.12 takes no longer indexes
    return np.asarray(csgraph.dijkstra(sparse.csr_array((lengths, (starts, stops)), (count, count)), False, centre))


def _ranks(distances: Floats) -> Floats:
    return np.argsort(np.argsort(distances)) / len(distances)
