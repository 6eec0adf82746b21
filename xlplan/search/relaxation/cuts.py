"""Cuts that tie flows to the binaries that allow them. All of them would be too many, so they are separated."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from ...solver import NOWHERE, Floats, Indexes
from ..matrix import Matrix
from ..tags import Kind
from .pdhg import Pdhg


def add_cuts(pdhg: Pdhg, given: Indexes | None = None, on_mixes: bool = True) -> int:
    """A depot that is a tenth open may carry only a tenth of each flow, and likewise a charge or a single source.

    Adds the violated ones of these variable upper bounds, of their flow covers and of the cuts `on_mixes` of levels, or
    else those that are `given`. A cut goes by its kind times the number of columns, plus its flow.
    """
    matrix, values, count, tuning = pdhg.matrix, pdhg.values, len(pdhg.values), pdhg.tuning
    flows = np.flatnonzero(matrix.amounts & (values > 0 if given is None else np.isin(np.arange(count), given % count)))
    blocks, identity = list[tuple[Any, ...]](), sparse.eye_array(count, format="csr")
    for base, binaries in _gates(matrix, flows):
        own, binaries = flows[gated := np.diff(binaries.indptr) > 0], binaries[gated]
        bounds = (identity[own] - binaries * matrix.upper[own, None]).tocsr()
        for rows, limits, violation in (
            (bounds, base * matrix.upper[own], tuning.cut_violation),
            (*_covers(matrix, values, own, base, binaries), tuning.cover_violation),
        ):
            codes = len(blocks) * count + own
            violated = rows @ values > limits + violation * np.maximum(values[own], tuning.flow_noise)
            is_new = rows is not bounds or ~np.isin(codes, pdhg.cuts)  # a flow may have several covers
            wanted = violated & is_new if given is None else np.isin(codes, given) & (limits < np.inf)
            blocks.append((rows[wanted], limits[wanted], own[wanted], codes[wanted]))
    rows, own = _level_shares(matrix, values)
    codes, sizes = len(blocks) * count + own, values[own] + tuning.flow_noise * matrix.spans[own]
    wanted = (rows @ values > tuning.cut_violation * sizes) & on_mixes if given is None else np.isin(codes, given)
    blocks.append((rows[wanted], np.zeros(wanted.sum()), own[wanted], codes[wanted]))
    cuts, *figures = zip(*blocks, strict=True)
    limits, flows, codes = map(np.concatenate, figures)
    if len(flows):
        pdhg.add_rows(sparse.vstack(cuts), limits, matrix.periods[flows], codes)
    return len(flows)


def _gates(matrix: Matrix, flows: Indexes) -> list[tuple[int, Any]]:
    """Each is a number and a row of binaries for each flow. Their sum is 1 if it is allowed, and 0 if not."""
    options, segments, entered = matrix.level_options, matrix.segments, matrix.csc[:, flows].T
    shape, closed = (matrix.site_count, len(matrix.costs)), ~options.active
    by_site = sparse.csr_array((np.ones(closed.sum()), (options.sites[closed], options.choices[closed])), shape)
    sources = matrix.csc[:, (choices := matrix.of_kind(Kind.CHOICE))].tocoo()
    # A single source is the only column that has a negative coefficient in its rows.
    negatives = np.bincount(matrix.csc.indices[matrix.csc.data < 0], minlength=len(matrix.row_upper))
    alone = (sources.data < 0) & ((negatives == 1) & (matrix.row_upper == 0))[sources.row]
    # Goods that circle to fill a load are beyond a stricter matrix's bounds, so its ranges must stay fractional.
    ranged = (segments.rows >= 0) & (not matrix.is_stricter)
    allowing = (
        (0, (entered @ sparse.csr_array((np.ones(len(rows)), (rows, columns)), matrix.csc.shape)).tocsr())
        for rows, columns in (
            (segments.rows[ranged], segments.choices[ranged]),
            (sources.row[alone], choices[sources.col[alone]]),
        )
    )
    return [(1, -by_site[matrix.sites[flows, 0]]), *allowing]


def _covers(matrix: Matrix, values: Floats, flows: Indexes, base: int, binaries: Any) -> tuple[Any, Floats]:
    """If a flow into a balance is barred, what leaves that balance must come from its other inflows.

    So for any outflows: their sum - the other inflows ≤ their upper bounds × allowed + the goods given there.
    The outflows that break it most are those above their upper bound × allowed.
    """
    entries = matrix.csc[:, flows].tocoo()
    enters = (entries.data > 0) & (matrix.balances & (matrix.row_lower <= 0))[entries.row]
    heads = np.full(len(flows), NOWHERE)
    heads[entries.col[enters]] = entries.row[enters]
    allowed = base + binaries @ values
    heads[allowed > matrix.tuning.decided] = NOWHERE
    terms = matrix.csr[heads[heads >= 0]].tocoo()
    cut, columns, weights = np.flatnonzero(heads >= 0)[terms.row], terms.col, -terms.data
    leaving = (weights > 0) & (values[columns] > matrix.upper[columns] * allowed[cut].clip(0))
    kept = leaving | (weights < 0) & (columns != flows[cut])
    most = np.bincount(cut[leaving], (weights * matrix.upper[columns])[leaving], len(flows))
    rows = sparse.csr_array((weights[kept], (cut[kept], columns[kept])), binaries.shape) - binaries * most[:, None]
    return rows.tocsr(), np.where(heads >= 0, base * most - matrix.row_lower[heads], np.inf)


def _level_shares(matrix: Matrix, values: Floats) -> tuple[Any, Indexes]:
    """A level's copy of a total holds whatever its site's other levels cannot carry of each flow.

    So for any flows: the sum of flow - its upper bound × the other active levels ≤ that copy. Without this, a mix of
    a small level and a large one serves as many customers in full as their mean capacity allows.
    Returns a row for each copy of a fractional level, and those copies.
    """
    options, shares = matrix.level_options, values[matrix.level_options.choices]
    at_site = options.active * 1.0, (options.sites, np.arange(len(shares)))
    rivals = sparse.csr_array(at_site, (matrix.site_count, len(shares)))[options.sites]
    rivals.data *= rivals.indices != rivals.tocoo().row
    mixed = np.minimum(shares, rivals @ shares) * options.active > matrix.tuning.level_noise
    option, parts = np.nonzero(mixed[:, None] & (options.parts >= 0))[0], options.parts[mixed]
    entries = matrix.csc[:, (parts := parts[parts >= 0])].tocoo()
    totals = (matrix.row_lower == 0) & (matrix.row_upper == 0) & matrix.touched(np.flatnonzero(~matrix.structural))
    own = totals[entries.row] & (entries.data < 0)
    option, parts, terms = option[entries.col[own]], parts[entries.col[own]], matrix.csr[entries.row[own]].tocoo()
    owners = np.full(len(values) + 1, NOWHERE)
    owners[options.parts] = np.arange(len(shares))[:, None]
    # It holds only for a row in which nothing but this site's copies takes the flows.
    sites = np.append(options.sites, NOWHERE)
    foreign = (terms.data < 0) & (sites[owners[terms.col]] != sites[option[terms.row]])
    carried = (terms.data > 0) & (values[terms.col] > matrix.upper[terms.col] * (rivals @ shares)[option[terms.row]])
    carried &= (np.bincount(terms.row, foreign, len(parts)) == 0)[terms.row]
    kept = carried | (terms.data < 0) & (owners[terms.col] == option[terms.row])
    most = np.bincount(terms.row, carried * terms.data * matrix.upper[terms.col], len(parts))
    others = (rivals[option] * most[:, None]).tocoo()
    ends = np.r_[terms.row[kept], others.row], np.r_[terms.col[kept], options.choices[others.col]]
    return sparse.csr_array((np.r_[terms.data[kept], -others.data], ends), (len(parts), len(values))), parts
