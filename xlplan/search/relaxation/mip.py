"""Handing a matrix to the solver."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...solver import Floats, Mask, PersistentSolver, Values, Watch
from ..clock import Clock
from ..matrix import FEASIBILITY, Matrix
from ..tags import Kind


def relaxation(matrix: Matrix) -> PersistentSolver:
    model, entries = PersistentSolver(), matrix.csc.tocoo()
    model.add_rows(matrix.row_lower, matrix.row_upper)
    model.add_columns(matrix.costs, matrix.lower, matrix.upper, entries.col, entries.row, entries.data)
    return model


def solve_part(
    matrix: Matrix, free: Mask, values: Floats, gap: float, clock: Clock, found: Callable[[Floats], None]
) -> None:
    """With the other columns at these values. They are the start, too, if they are feasible. `gap` is of the whole."""
    columns, whole = np.flatnonzero(free), values.copy()
    part = matrix.part(columns, np.flatnonzero(matrix.touched(columns)), values)

    def completed(own: Values) -> None:
        whole[columns] = own
        found(whole.copy())

    start = values[columns] if part.is_feasible(values[columns]) else None
    options = matrix.tuning.part_options if start is not None else {}
    solve_mip(part, 0, clock, Watch(completed), start, **options, mip_abs_gap=gap * abs(matrix.cost(values)))


def solve_mip(
    matrix: Matrix, gap: float, clock: Clock, watch: Watch, start: Floats | None = None, **options: object
) -> str:
    """Returns the solver's status."""
    model, integer = relaxation(matrix), matrix.kinds >= Kind.UNITS
    for name, value in {"mip_abs_gap": 1e-7, **options}.items():
        model.option(name, value)
    model.integers = np.flatnonzero(integer).tolist()

    def rounded(values: Values) -> Floats:
        return np.where(integer, np.round(values), values)

    own = replace(
        watch, solution=lambda values: watch.solution(rounded(values)), stop=lambda: watch.stop() or clock.is_up()
    )
    answer = model.solve(gap, clock.deadline, start, own)
    if answer.values is not None:
        values = rounded(answer.values)
        # A binary that is off within the tolerance lets a little through.
        if (matrix.violations(values) > FEASIBILITY).any():
            model.set_bounds(model.integers, values[integer], values[integer])
            exact = model.relax()
            values = exact.values if exact.status == "optimal" else values
        watch.solution(values)
    if answer.bound is not None and answer.status != "infeasible":
        watch.bound(answer.bound)
    return answer.status
