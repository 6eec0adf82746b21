"""The whole model in one solve: the proof for a case of modest size, and the last resort for any."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...network.model.blocks import Kind
from ...solver import Floats, Values, Warm, Watch
from .clock import Clock
from .matrix import SLACK, Matrix


def relaxation(matrix: Matrix) -> Warm:
    model, entries = Warm(), matrix.weights.tocoo()
    model.add_rows(matrix.floors, matrix.ceilings)
    model.add_columns(matrix.costs, matrix.least, matrix.most, entries.col, entries.row, entries.data)
    return model


def solve_whole(
    matrix: Matrix,
    gap: float,
    clock: Clock,
    start: Floats | None,
    found: Callable[[Floats], None],
    proved: Callable[[float], None] = lambda bound: None,
) -> str:
    """Returns the solver's status."""
    model = relaxation(matrix)
    model.option("mip_abs_gap", 1e-7)
    model.integers = np.flatnonzero(matrix.kinds >= Kind.UNITS).tolist()
    whole = matrix.kinds >= Kind.UNITS

    def rounded(values: Values) -> Floats:
        return np.where(whole, np.round(values), values)

    answer = model.solve(gap, clock.deadline, start, Watch(lambda values: found(rounded(values)), proved, clock.is_up))
    if answer.values is not None:
        values = rounded(answer.values)
        if (matrix.excess(values) > SLACK).any():  # a switch that is off within the tolerance lets a little through
            model.set_bounds(model.integers, values[whole], values[whole])
            exact = model.relax()
            values = exact.values if exact.status == "optimal" else values
        found(values)
    if answer.bound is not None and answer.status != "infeasible":
        proved(answer.bound)
    return answer.status
