"""The bill of materials exploded over the whole horizon, for the big-Ms. See `Bounds`.

Recipes give a pallet three more reasons to be made: a product takes it, its by-product is wanted, or it uses up a
component that is there anyway and would cost more to keep.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...solver import Floats, Indexes
from .arrays import Ingredients, NetworkArrays
from .bounds import discounts, least_loads
from .indexing import pairs, sums

# Using up a by-product may give more of it. That series is summed for so many rounds, up to this many times its start.
_FEEDBACK_ROUNDS, _MOST_FEEDBACK = 100, 100


class _Edges(NamedTuple):
    """From each product to each of its components, or by-products, with the range of its recipes' ratios."""

    parents: Indexes
    children: Indexes
    least: Floats
    most: Floats

    @classmethod
    def of(cls, a: NetworkArrays, ingredients: Ingredients) -> _Edges:
        edges, pair = np.unique(a.batches[1][ingredients.batches] * a.shape[2] + ingredients.products, False, True)
        each, entry = np.unique(ingredients.batches * len(edges) + pair, return_inverse=True)
        ratios, pair = sums(entry, ingredients.ratios, len(each)), each % max(1, len(edges))
        least, most = np.full(len(edges), np.inf), np.zeros(len(edges))
        np.minimum.at(least, pair, ratios)
        np.maximum.at(most, pair, ratios)
        return cls(edges // a.shape[2], edges % a.shape[2], least, most)

    def down(self, pallets: Floats, but_for: Floats | None = None) -> Floats:
        """The most of each child that goes with these pallets of the parents.

        With `but_for`, a parent's pallets that `up` gives for those of a child do not count towards that child.
        """
        own = 0 if but_for is None else but_for[self.children] / self.least
        return sums(self.children, (pallets[self.parents] - own).clip(0) * self.most, len(pallets))

    def up(self, pallets: Floats) -> Floats:
        """The most of each parent that goes with these pallets of the children."""
        return sums(self.parents, pallets[self.children] / self.least, len(pallets))


def depth(a: NetworkArrays) -> int:
    """The steps from a finished product down to its deepest component."""
    edges, reached, steps = _Edges.of(a, a.components), np.ones(a.shape[2]), 0
    while steps < len(reached) and (reached := np.sign(edges.down(reached))).any():
        steps += 1
    return steps


def gross_demand(a: NetworkArrays) -> Floats:
    """By product: the customers' demand, and the most that making it takes."""
    edges, demand = _Edges.of(a, a.components), sums(a.orders.product, a.orders.pallets, a.shape[2])
    gross = demand
    for _ in range(depth(a)):
        gross = demand + edges.down(gross)
    return gross


def most_within(a: NetworkArrays, products: Indexes, parts: Indexes) -> Floats:
    """The most pallets of each part that a pallet of each product takes, at any depth. It takes one of itself."""
    edges, count = _Edges.of(a, a.components), a.shape[2]
    codes, ratios = [np.arange(count) * (count + 1)], [np.ones(count)]  # by depth; a code is a product and a part
    for _ in range(depth(a)):
        above, edge = pairs(codes[-1] % count, edges.parents)
        below, which = np.unique(codes[-1][above] // count * count + edges.children[edge], return_inverse=True)
        codes, ratios = [*codes, below], [*ratios, sums(which, ratios[-1][above] * edges.most[edge], len(below))]
    asked, known = pairs(products * count + parts, np.concatenate(codes))
    return sums(asked, np.concatenate(ratios)[known], len(parts))


def batch_surplus(a: NetworkArrays) -> Floats:
    """By product: the most that is made only to fill a batch, or to reach a price break."""
    runs, products = a.batches
    most = a.by_run(lambda run: max([run.min_batch, *discounts(run.curve)]) + run.batch_multiple)
    return sums(products, a.rounded_up(most)[runs], a.shape[2])


def recipe_surplus(a: NetworkArrays, others: Floats) -> Floats:
    """By product: the most pallets that recipes call for or give, where other families call for `others`."""
    takes, gives, count = _Edges.of(a, a.components), _Edges.of(a, a.by_products), a.shape[2]
    runs, products = a.batches
    # In whole units, each batch and each load of a component may have to be rounded up.
    rounding = (np.bincount(products, minlength=count) + np.count_nonzero(~a.delivers)) * a.network.whole_units
    floors = a.floor_rises().sum(axis=(0, 1)) + a.rounded_up(least_loads(a)).sum() + rounding
    forced = sums(products, a.forced_output[runs], count)
    wanted = sums(a.orders.product, a.rounded_up(a.orders.pallets), count) + floors + others
    spare = a.given.sum(axis=(0, 1)) + forced + floors + batch_surplus(a)

    extras, ceiling, settled = np.zeros((4, count)), np.full((4, count), np.inf), 3 * (depth(a) + 2)
    for done in range(settled + _FEEDBACK_ROUNDS):
        ceiling = _MOST_FEEDBACK * extras if done == settled else ceiling
        taken, using_up, for_by_products, given_off = before = extras
        needed, unwanted = wanted + taken, spare + using_up + for_by_products + given_off
        reasons = takes.up(unwanted), gives.up(needed)
        made = needed + forced + sum(reasons)
        extras = np.minimum([takes.down(made, unwanted), *reasons, gives.down(made, needed)], ceiling)
        if np.allclose(extras, before, 1e-9, 0):
            break
    return a.rounded_up(extras.sum(axis=0) + rounding)
