"""What goes to a solver, and what comes back."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

HIGHS = "HiGHS"
NOWHERE = -1  # in place of a row or a column that a problem does not need

Terms = list[tuple[int, float]]  # variable and coefficient
Values = Sequence[float]
Floats = NDArray[np.float64]
Indexes = NDArray[np.intp]
Mask = NDArray[np.bool_]


@dataclass
class Answer:
    status: str  # optimal (within the gap), stopped or infeasible
    values: Values | None = None
    bound: float | None = None


@dataclass
class Watch:
    """Hears of each better solution and bound while HiGHS runs."""

    solution: Callable[[Any], None] = lambda values: None
    bound: Callable[[float], None] = lambda bound: None
    stop: Callable[[], bool] = lambda: False
    better: Callable[[], Floats | None] = lambda: None  # a solution found elsewhere since it last asked
