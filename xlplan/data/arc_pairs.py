"""The pairs of places that one row of Arcs joins, within its Max distance and its Nearest."""

from __future__ import annotations

import numpy as np

from .distances import Distances
from .findings import Finding, count, finding
from .tables import Row

MOST_ARCS = 1_000_000  # from one row
MEASURING = "Give both places a latitude and a longitude, or add the pair to a Distances sheet."
_CELLS_AT_ONCE = 500_000


def pairs(row: Row, origins: list[str], ends: list[str], distances: Distances) -> list[tuple[str, str]] | Finding:
    """Or the reason why they cannot be made. Of origins equally near, the one listed first counts as nearer."""
    longest, nearest, own = row["max_distance"], row["nearest"], row["distance"]
    if own is not None and longest is not None:
        if own > longest:
            return []
        longest = None
    if nearest is not None and nearest >= len(origins):
        nearest = None
    if longest is None and (size := (nearest or len(origins)) * len(ends)) > MOST_ARCS:
        return _too_many(row, f"about {size:,}", origins, ends)
    if longest is None and nearest is None:
        return [(origin, end) for origin in origins for end in ends if origin != end]
    columns = {name: column for column, name in enumerate(origins)}
    kept, size, step = [], 0, max(1, _CELLS_AT_ONCE // len(origins))
    for first in range(0, len(ends), step):
        some = ends[first : first + step]
        lengths = distances.matrix(origins, some)
        for place, name in enumerate(some):
            if name in columns:
                lengths[place, columns[name]] = np.inf
        if len(unknown := np.argwhere(np.isnan(lengths))):
            column = "nearest" if nearest else "max_distance"
            message = f"{row.table.spec[column].title} needs the distance from {origins[unknown[0, 1]]} to "
            return finding("no-distance", row.spot(column), f"{message}{some[unknown[0, 0]]}.", MEASURING)
        wanted = np.isfinite(lengths) if longest is None else lengths <= longest
        if nearest:
            np.put_along_axis(wanted, np.argsort(lengths, axis=1, kind="stable")[:, nearest:], False, axis=1)
        if (size := size + int(wanted.sum())) > MOST_ARCS:
            return _too_many(row, f"more than {MOST_ARCS:,}", origins, ends)
        kept.append(wanted)
    return [(origins[origin], ends[end]) for origin, end in np.argwhere(np.vstack(kept).T).tolist()]


def _too_many(row: Row, size: str, origins: list[str], ends: list[str]) -> Finding:
    message = f"This row would make {size} arcs, from {count(len(origins), 'origin')} to "
    message += f"{count(len(ends), 'destination')}. One row may make {MOST_ARCS:,}."
    suggestion = "Keep the arcs that a plan could use: set Nearest (nearest) to a few origins for each destination, "
    suggestion += "or Max distance (max_distance) to the longest trip."
    fix = row.fix("nearest", 3) if 3 * len(ends) <= MOST_ARCS else None
    return finding("too-many-arcs", row.spot("to"), message, suggestion, fix)
