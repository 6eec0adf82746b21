"""Linear rules that a Python caller adds, over the quantities that a plan shows."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

# A term's key is one of these, followed by the labels beside it. Periods go by number.
FLOW = "flow"  # origin, destination, mode, period of departure, product, palletization
HELD = "stock"  # place, product, period
MADE = "production"  # platform, product, period
LEVEL = "level"  # platform, period, level; 1 if it runs at that level
OWN = "own"  # the name of one of the caller's variables

Key = tuple[Hashable, ...]


class Variable(NamedTuple):
    lower: float
    upper: float
    integer: bool


class AddedRule(NamedTuple):
    name: str
    terms: dict[Key, float]
    lower: float
    upper: float


class AddedRules(NamedTuple):
    rules: tuple[AddedRule, ...] = ()
    variables: dict[str, Variable] = {}  # noqa: RUF012
    surplus: float = 0.0  # the pallets beyond demand that the big-Ms leave room for
