"""What a model says of its columns besides their figures, so that a search can tell which operators apply."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..solver import Floats, Indexes, Mask

NONE = np.zeros(0, dtype=np.intp)


def taken(values: Floats, places: Indexes) -> Floats:
    """The values at these columns or rows; 0 for those that were left out."""
    return np.where(places >= 0, values[places], 0.0) if len(values) else np.zeros(places.shape)


class Kind(IntEnum):
    """What a column decides, which tells a rounding heuristic how to treat it. All but the first two are integer."""

    TOTAL = 0  # a platform's or a departure's total, which products share
    AMOUNT = 1  # one of the many flows and stocks, most of them 0
    UNITS = 2  # the same, in whole units
    DIRECT = 3  # an order class goes directly
    CHARGE = 4  # a set-up or a number of trucks: rounding it up breaks no rule
    SEGMENT = 5  # a departure's load lies in this segment
    CHOICE = 6  # any other binary, such as an all-or-nothing batch or a customer's single source
    LEVEL = 7
    SET_UP = 8  # one that takes a line's hours, so that rounding it up may overload the line


class LoadSegments(NamedTuple):
    """A departure that carries anything lies in one of its segments, and pays that segment's charges."""

    choices: Indexes = NONE
    loads: Indexes = NONE
    departures: Indexes = NONE
    starts: Floats = np.zeros(0)
    ends: Floats = np.zeros(0)
    required: Mask = NONE > 0  # its departure must ship
    rows: Indexes = NONE  # that adds up its departure's flows


class LevelOptions(NamedTuple):
    """One for each level that a platform can run at in a period."""

    choices: Indexes = NONE
    sites: Indexes = NONE  # one number for each platform and period
    tiers: Indexes = NONE  # one for the sites that can stand in for each other: a period's plants, hubs or depots
    active: Mask = NONE > 0
    parts: Indexes = NONE[:, None]  # by option: its own copies of the site's totals
    rows: Indexes = NONE[:, None]  # by option: its capacities, then its balance

    @property
    def capacities(self) -> Indexes:
        return np.asarray(self.rows[:, :-1][self.rows[:, :-1] >= 0])
