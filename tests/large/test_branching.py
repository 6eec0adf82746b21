"""Branching on levels, and single sources as assignments, against brute force."""

import itertools
import math
import random
from dataclasses import replace

import pytest

from tests.replenishment.cases import network_of, planned
from tests.support import sheets
from xlplan.methods.large.presolved import Presolved
from xlplan.methods.task import Task
from xlplan.search.clock import Clock
from xlplan.search.diving.branching import Branching
from xlplan.search.diving.dive import solve_root
from xlplan.search.events import unheard
from xlplan.search.operators.neighbourhoods import Neighbourhoods
from xlplan.search.portfolio import Context
from xlplan.search.relaxation.bound import converging
from xlplan.search.relaxation.mip import solve_mip
from xlplan.solver import Watch


def location_case(seed, single):
    """A synthetic choice among four plants, and its optimum with one source for each customer."""
    rng, plants, shops = random.Random(seed), "ABCD", range(6)
    demand = [rng.randint(4, 12) for _ in shops]
    fixed, room = {p: rng.randint(150, 300) for p in plants}, round(0.62 * sum(demand))
    rate = {(p, c): rng.randint(1, 6) for p in plants for c in shops}
    optimum = min(
        sum(fixed[p] for p in set(sources)) + sum(rate[p, c] * demand[c] for c, p in enumerate(sources))
        for sources in itertools.product(plants, repeat=len(shops))
        if all(sum(n for n, own in zip(demand, sources, strict=True) if own == p) <= room for p in plants)
    )
    book = sheets(
        platforms=[["platform", "kind"], *([p, "production"] for p in plants)],
        production=[["platform", "mode"], *([p, "up_to"] for p in plants)],
        levels=[["platform", "level", "active", "fixed_cost", "handling_capacity"]]
        + [row for p in plants for row in ([p, "Off", "no"], [p, "On", "yes", fixed[p], room])],
        customers=[["customer", "single_source"], *([f"S{c}", single] for c in shops)],
        arcs=[["from", "to", "unit_cost"], *([p, f"S{c}", cost] for (p, c), cost in rate.items())],
        demand=[["customer", "quantity"], *([f"S{c}", n] for c, n in enumerate(demand))],
    )
    return network_of(book), optimum


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("method", ["exact", "decompose"])
def test_assignments_give_the_optimum(seed, method):
    network, optimum = location_case(seed, "yes")
    assert len(Presolved(network).matrix.assignments) == 24
    found = planned(network, method)
    assert (found.status, found.total) == ("optimal", pytest.approx(optimum))


@pytest.mark.parametrize(("seed", "single"), [(0, "yes"), (1, "no"), (2, "yes")])
def test_the_tree_raises_the_bound_and_never_beyond_the_optimum(seed, single):
    network, _ = location_case(seed, single)
    at_the_root, bound = branched(Presolved(network), 25)
    assert 1.02 * at_the_root < bound <= planned(network, "exact").total + 1e-6


@pytest.mark.parametrize("seed", range(3))
def test_without_levels_the_tree_branches_on_other_whole_decisions(seed):
    rng = random.Random(seed)
    book = sheets(
        periods="period; 1; 2; 3",
        platforms="platform,kind,holding_cost; P,production,1",
        production=f"platform,mode,quantity,unit_cost; P,all_or_nothing,{rng.randint(22, 28)},1",
    )
    network = network_of(book)
    at_the_root, bound = branched(Presolved(network), 30)
    optimum = planned(network, "exact").total
    assert 1.1 * at_the_root < 0.99 * optimum < bound <= optimum + 1e-6


@pytest.mark.parametrize("seed", range(3))
def test_the_search_between_a_plan_and_a_node_takes_the_best_of_both(seed):
    network, _ = location_case(seed, "no")
    presolved = Presolved(network)
    space, matrix = presolved.workspace(Task(network, "HiGHS", 0, None), Clock(), unheard), presolved.matrix
    options, every = matrix.level_options, matrix.lower.copy()
    every[options.choices] = options.active
    solve_mip(replace(matrix, lower=every), 0, Clock(), Watch(space.offer))
    all_open, space.tightest = space.incumbent.cost, solve_root(matrix, Clock())
    Neighbourhoods(space, []).towards(space.tightest, Context(Clock(), Clock()))
    assert space.incumbent.cost * presolved.money == pytest.approx(planned(network, "exact").total, rel=0.03)
    assert space.incumbent.cost < 0.9 * all_open


def branched(presolved, nodes):
    """The bound at the root, and after so many nodes."""
    root, clock = solve_root(presolved.matrix, Clock()), Clock()
    at_the_root = max(converging(root, clock, root.tuning.rough))
    branching = Branching(root, at_the_root)
    for _ in range(nodes):
        branching.expand(clock, lambda: math.inf)
    return at_the_root, branching.tree.bound
