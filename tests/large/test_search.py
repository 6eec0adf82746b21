"""The steps of `decompose` that only a large or an awkward case reaches."""

import itertools

import numpy as np
import pytest

from tests.large.hub_cases import FEATURES, features_of, hub_case
from tests.large.support import run, searched
from tests.random_cases import as_sheets, random_case
from tests.support import Solved, sheets, source_of
from xlplan.data.parse import parse
from xlplan.jobs.checking.validation import check_case
from xlplan.methods.large.caution import ObviousPlan
from xlplan.methods.large.presolved import Presolved
from xlplan.network.audit import audit
from xlplan.search.clock import Clock
from xlplan.search.diving.dive import solve_root
from xlplan.search.diving.level_search import LevelSearch
from xlplan.search.diving.levels import chosen_levels, level_bounds, set_levels
from xlplan.search.diving.projection import project
from xlplan.search.events import Turn
from xlplan.search.operators.dives import HastyDive
from xlplan.search.operators.root import Relax
from xlplan.search.operators.workspace import Workspace
from xlplan.search.relaxation.bound import lower_bound
from xlplan.search.relaxation.labels import LabelCorrecting
from xlplan.search.relaxation.mip import relaxation
from xlplan.search.relaxation.pdhg import Pdhg
from xlplan.search.tuning import MatrixTuning

FOREVER = Clock(None)


def presolved_hub(seed, features, tuning=None, **size):
    book = hub_case(seed, features, **{"customers": 20, "depots": 4, "products": 2, "periods": 4} | size)
    return Presolved(check_case(parse(source_of(book), "plan"), "plan")[1], tuning=tuning)


@pytest.mark.parametrize("seed", range(6))
def test_the_obvious_plan_is_found_whatever_makes_the_depots_awkward(seed):
    presolved = presolved_hub(seed, features_of(seed) if seed else set(FEATURES))
    found = searched(presolved, Relax, lambda space: ObviousPlan(space, presolved))
    assert not audit(presolved.model.network, found.plans[-1]).breaches


def test_a_search_whose_dives_all_fail_falls_back_on_the_obvious_plan(monkeypatch):
    monkeypatch.setattr(Workspace, "finish", lambda *_: None)
    network = presolved_hub(1, {"single_source", "hard_capacity", "min_quantity"}).model.network
    plans, _, attempt = run(network, "decompose", MatrixTuning(mip_nonzeros=0, untimed_failures=0))
    assert not audit(network, plans[-1][0]).breaches
    assert [turn.operator for turn in attempt.every(Turn) if turn.plans] == ["obvious plan"]


def test_a_fault_in_a_step_is_not_taken_for_the_time_limit(monkeypatch):
    def faulty(*_):
        raise KeyError("fault")

    monkeypatch.setattr(Workspace, "finish", faulty)
    with pytest.raises(KeyError, match="fault"):
        run(presolved_hub(1, set()).model.network, "decompose")


@pytest.mark.parametrize("seed", range(2))
def test_local_search_climbs_from_the_dearest_levels_to_near_the_best_of_all(seed):
    matrix = presolved_hub(seed, set(), depots=2, periods=2).matrix
    options = matrix.level_options
    by_site = [np.flatnonzero(options.sites == site) for site in np.unique(options.sites)]

    def exact_cost(levels):
        lower, upper, lp = matrix.lower.copy(), matrix.upper.copy(), relaxation(matrix)
        level_bounds(matrix, np.array(levels), lower, upper)
        lp.set_bounds(np.arange(len(lower)), lower, upper)
        return lp.relax().cost

    costs = {levels: exact_cost(levels) for levels in itertools.product(*by_site)}
    search = LevelSearch(solve_root(matrix, FOREVER))
    set_levels(dearest := Pdhg(matrix), np.array(max(costs, key=costs.get)))
    dearest.advance(15, FOREVER)
    search.offer(dearest)
    search.run(FOREVER)
    assert search.exhausted
    assert costs[tuple(chosen_levels(search.best))] <= 1.005 * min(costs.values()) < 0.9 * max(costs.values())


def test_label_correcting_mends_noisy_duals_and_keeps_the_bound_true():
    matrix = presolved_hub(3, {"lead_time"}).matrix
    pdhg, optimum = solve_root(matrix, FOREVER), relaxation(matrix).relax().cost
    pdhg.duals *= np.random.default_rng(0).uniform(0.95, 1.05, len(pdhg.duals))
    assert lower_bound(pdhg, FOREVER) < lower_bound(pdhg, FOREVER, LabelCorrecting(matrix)) <= optimum * (1 + 1e-9)


def test_threads_share_an_iteration_without_changing_it():
    matrix = presolved_hub(2, set(), MatrixTuning(thread_nonzeros=100)).matrix
    one, three = Pdhg(matrix), Pdhg(matrix, 3)
    one.phase()
    three.phase()
    assert np.abs(one.values - three.values).max() <= 1e-4 * one.values.max() > 0


@pytest.mark.parametrize("seed", range(20, 26))
def test_a_small_case_taken_for_a_large_one_reaches_its_optimum(seed):
    known = Solved(as_sheets(random_case(seed)), checked=False)
    plans, bounds, attempt = run(known.network, "decompose", MatrixTuning(large_nonzeros=0), cores=2)
    if known.total is None:
        assert (attempt.status, plans) == ("infeasible", [])
    else:
        assert attempt.cost == pytest.approx(known.total, rel=1e-6, abs=1e-4)
        assert not any(audit(known.network, plan).breaches for plan, _ in plans)
        assert max(bounds) <= known.total + 1e-4


def test_projection_leaves_no_sliver_that_the_audit_would_charge_for():
    matrix = presolved_hub(0, {"fixed_cost"}).matrix
    pdhg = Pdhg(matrix)
    exact = relaxation(matrix).relax().values
    pdhg.values = exact + 5e-8 * (matrix.amounts & (exact == 0))
    values = project(matrix, pdhg, matrix.decisions[:0], FOREVER)[matrix.amounts]
    assert not ((values > 0) & (values < 1e-7)).any()
    assert values == pytest.approx(exact[matrix.amounts], abs=1e-4)


@pytest.mark.parametrize("features", [set(), {"hard_capacity"}, {"fixed_cost"}])
def test_a_large_case_gets_a_plan_from_the_early_relaxation(features):
    presolved = presolved_hub(0, features, MatrixTuning(large_nonzeros=0))
    assert not audit(presolved.model.network, searched(presolved, HastyDive, Relax).plans[0]).breaches


def test_blocks_follow_the_rows_and_not_the_products():
    """Each of two plants serves its own customer with both products."""
    book = sheets(
        periods="period; 1; 2",
        products="product; A; B",
        platforms="platform,kind; P,production; Q,production",
        customers="customer; C; D",
        production="platform,mode; P,up_to; Q,up_to",
        demand="customer,quantity; C,5; D,5",
        arcs="from,to,unit_cost; P,C,1; Q,D,1",
    )
    presolved = Presolved(Solved(book).network)
    flows = presolved.model.flows
    blocks = presolved.matrix.blocks[presolved.columns_of(flows.columns)]
    origins = presolved.model.arrays.origins[flows.departures]
    assert len(set(blocks)) == len(set(zip(blocks, origins, flows.products, strict=True))) == 4
