"""Costs that steer a dive to the obvious plan, such as a hub that serves everyone at an overflow price."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...network.model.blocks import Kind
from ...solver import NOWHERE, Mask
from .matrix import Matrix
from .presolved import Presolved
from .tuning import Tuning


def cautious(presolved: Presolved) -> Matrix:
    """Whatever rounding could break is surcharged, and levels and overflow are nearly free.

    Nothing is barred, so the model has a solution whenever the true one has.
    """
    matrix = presolved.matrix
    offers, costs = matrix.offers, matrix.costs.copy()
    costs[offers.choices] *= Tuning.cautious_share
    costs[offers.parts[offers.parts >= 0]] *= Tuning.cautious_share
    risks = _risky_sites(presolved)[matrix.sites].sum(axis=1) + (abs(matrix.csc).T @ _risky_rows(matrix) > 0)
    flows = matrix.amounts | (matrix.demand_rows >= 0)
    dear = np.quantile(np.append((costs / matrix.sizes)[flows], matrix.typical_cost), Tuning.dear_quantile)
    surcharge = Tuning.cautious_surcharge * max(dear, matrix.typical_cost)
    return replace(matrix, costs=costs + surcharge * matrix.sizes * risks * flows)


def has_safe_source(presolved: Presolved) -> bool:
    """Without one, no plan is obvious."""
    origins = presolved.matrix.sites[:, 0]
    return not _risky_sites(presolved)[origins[origins != NOWHERE]].all()


def _risky_sites(presolved: Presolved) -> Mask:
    """By site, and last for NOWHERE: it may have to close, or each of its levels has a hard limit on sending."""
    stated, overflows = presolved.model.levels, "handling" in presolved.model.network.overflow_costs
    sites, active = stated.offers.sites, stated.offers.active
    roomy = [lv.throughput == np.inf and (overflows or lv.capacities["handling"] == np.inf) for lv in stated.levels]
    risky = np.zeros(max(sites.max(initial=0), presolved.matrix.sites.max(initial=0)) + 2, dtype=bool)
    risky[sites] = True
    risky[sites[active & np.array(roomy, dtype=bool)]] = False
    risky[sites[~active]] = True
    return risky


def _risky_rows(matrix: Matrix) -> Mask:
    """Those of departures with a least load, and plain ceilings on flows."""
    ranges, entries = matrix.ranges, matrix.csc.tocoo()
    eased = (entries.data < 0) | (matrix.kinds[entries.col] == Kind.TOTAL)
    risky = np.isinf(matrix.row_lower) & (np.bincount(entries.row, eased, len(matrix.row_lower)) == 0)
    unbounded = np.bincount(ranges.departures, ranges.starts == 0)[ranges.departures] > 0
    risky[ranges.rows[~unbounded & ~ranges.required & (ranges.rows != NOWHERE)]] = True
    return np.asarray(risky)
