"""The block-angular structure of a matrix, found from its rows. In a plain network, a block is a product."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..solver import NOWHERE, Indexes, Mask
from .matrix import Matrix
from .tags import Kind


def find_blocks(matrix: Matrix) -> Indexes:
    """Each column's block; NOWHERE for one that blocks share.

    The balances join amounts into blocks, and any other row may couple them. A choice in balances is a batch.
    """
    own = matrix.amounts | ((matrix.kinds == Kind.CHOICE) & (matrix.demand_rows < 0))
    balances = matrix.balances & matrix.touched(np.flatnonzero(matrix.amounts))
    entries, count = matrix.csc.tocoo(), len(balances)
    rows, columns = (each[balances[entries.row] & own[entries.col]] for each in (entries.row, entries.col))
    first = np.full(len(own), NOWHERE, dtype=np.int32)
    first[columns] = rows
    links = sparse.csr_array((np.ones(len(rows)), (rows, first[columns])), (count, count))
    components = csgraph.connected_components(links, directed=False)[1]
    blocks = np.full(len(own), NOWHERE)
    blocks[first >= 0] = np.unique(components[first[first >= 0]], return_inverse=True)[1]
    return blocks


def bundles(matrix: Matrix, counted: Mask, size: float) -> list[Indexes]:
    """The blocks' columns, in even bundles that each hold about `size` of the counted ones."""
    own = np.flatnonzero(matrix.blocks >= 0)
    sizes = np.bincount(matrix.blocks[own], counted[own])
    count = max(1, round(sizes.sum() / size))
    bundle = ((sizes.cumsum() - sizes / 2) * count // (sizes.sum() + 1))[matrix.blocks[own]]
    return [own[bundle == number] for number in np.unique(bundle)]


def coupling_rows(matrix: Matrix) -> Mask:
    """Those that hold columns of several blocks."""
    rows, blocks = matrix.csc.indices, np.repeat(matrix.blocks, np.diff(matrix.csc.indptr))
    some, own = np.full(len(matrix.row_lower), NOWHERE), blocks >= 0
    some[rows[own]] = blocks[own]
    return np.asarray(np.bincount(rows[own & (blocks != some[rows])], minlength=len(some)) > 0)
