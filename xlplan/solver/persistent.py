"""One HiGHS instance kept across the steps of a search, so that each solve starts from the last one's basis."""

from __future__ import annotations

import errno
import math
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..errors import XlplanError
from .folders import native_name
from .program import Program
from .terms import Answer, Floats, Watch

_FEASIBLE = 2  # HiGHS's kSolutionStatusFeasible


class Relaxation(NamedTuple):
    status: str  # optimal, infeasible or stopped; the rest holds only if optimal
    cost: float
    values: Floats
    duals: Floats  # by row: the change in cost for one more unit of its limit


class PersistentSolver:
    """Takes and gives arrays. A single number stands for all the entries that are changed."""

    def __init__(self, program: Program | None = None) -> None:
        import highspy  # slow to import, and the checks state no model

        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self.integers: list[int] = []
        if program is not None:
            program = program.merged()
            PersistentSolver.add_rows(self, program.row_lower, program.row_upper)  # a subclass would scale them again
            entries = program.columns, program.rows, program.weights
            self.add_columns(program.costs, program.lower, program.upper, *entries)
            self.integers = np.flatnonzero(program.integer).tolist()

    @property
    def column_count(self) -> int:
        return int(self._highs.getNumCol())

    @property
    def row_count(self) -> int:
        return int(self._highs.getNumRow())

    def option(self, name: str, value: object) -> None:
        self._highs.setOptionValue(name, value)

    def add_columns(
        self,
        costs: ArrayLike,
        least: ArrayLike = 0.0,
        most: ArrayLike = math.inf,
        columns: ArrayLike = (),
        rows: ArrayLike = (),
        weights: ArrayLike = (),
        whole: bool = False,
    ) -> int:
        """`columns` count from the first new one, whose index is returned."""
        first, count = self.column_count, np.size(costs)
        ends = _each(least, count), _each(most, count)
        self._check(self._highs.addCols(count, _each(costs, count), *ends, *_packed(count, columns, rows, weights)))
        if whole:
            self.integers += range(first, first + count)
        return first

    def add_rows(
        self, least: ArrayLike, most: ArrayLike, rows: ArrayLike = (), columns: ArrayLike = (), weights: ArrayLike = ()
    ) -> int:
        """`rows` count from the first new one, whose index is returned."""
        first, count = self.row_count, np.broadcast(least, most).size
        ends = _each(least, count), _each(most, count)
        self._check(self._highs.addRows(count, *ends, *_packed(count, rows, columns, weights)))
        return first

    def set_costs(self, columns: ArrayLike, costs: ArrayLike) -> None:
        self._change(self._highs.changeColsCost, columns, costs)

    def set_bounds(self, columns: ArrayLike, least: ArrayLike, most: ArrayLike) -> None:
        self._change(self._highs.changeColsBounds, columns, least, most)

    def set_limits(self, rows: ArrayLike, least: ArrayLike, most: ArrayLike) -> None:
        self._change(self._highs.changeRowsBounds, rows, least, most)

    def forget(self) -> None:
        """Start the next solve afresh."""
        self._highs.clearSolver()

    def relax(self, deadline: float | None = None) -> Relaxation:
        """Solve with the whole variables free to be fractions."""
        # For the simplex method, HiGHS counts the limit from the instance's first run.
        self.option("time_limit", self._highs.getRunTime() + _left(deadline))
        self._highs.run()
        status, found = self._status(), self._highs.getSolution()
        arrays = (np.array(values) for values in (found.col_value, found.row_dual))
        return Relaxation(status, self._highs.getInfo().objective_function_value, *arrays)

    def ray(self) -> Floats | None:
        """After an infeasible relaxation: weights by row, up to their sign, whose sum of the rows cannot be met."""
        _, exists, weights = self._highs.getDualRay()
        return np.array(weights) if exists else None

    def solve(
        self, gap: float, deadline: float | None = None, start: ArrayLike | None = None, watch: Watch | None = None
    ) -> Answer:
        """Solve with the whole variables whole. `start` is a value for every column."""
        if not self.integers:
            status, cost, values, *_ = self.relax(deadline)
            return Answer(status, values.tolist(), cost) if status == "optimal" else Answer(status)
        highs = self._highs
        self._mark(1)
        self.option("mip_rel_gap", gap)
        self.option("time_limit", _left(deadline))
        # From a start with fractions, such as the last relaxation, HiGHS first solves a restricted problem,
        # and reports its bounds as if they held for the whole.
        self.forget()
        if start is not None:
            values = _each(start, self.column_count).copy()
            values[self.integers] = np.round(values[self.integers])
            highs.setSolution(len(values), np.arange(len(values), dtype=np.int32), values)
        if watch:
            highs.cbMipImprovingSolution += lambda event: watch.solution(event.data_out.mip_solution.tolist())
            highs.cbMipInterrupt += lambda event: watch.bound(event.data_out.mip_dual_bound)
            highs.cbMipInterrupt += lambda event: event.interrupt(watch.stop())
            highs.cbMipUserSolution += lambda event: (
                (known := watch.better()) is None or event.data_in.setSolution(known)
            )
        highs.run()
        highs.clearCallbacks()
        info = highs.getInfo()
        found = info.primal_solution_status == _FEASIBLE
        answer = Answer(self._status(), highs.getSolution().col_value if found else None, info.mip_dual_bound)
        self._mark(0)
        return answer

    def write(self, path: Path, columns: Sequence[str], rows: Sequence[str]) -> None:
        """As an .lp or .mps file, by the suffix, with these names."""
        for name_it, names in ((self._highs.passColName, columns), (self._highs.passRowName, rows)):
            for index, name in enumerate(names):
                name_it(index, name)
        self._mark(1)
        try:
            # HiGHS ignores a write that fails. That loses the last line or, if space comes free again, some before it.
            first, second = self._written(path), self._written(path)
        finally:
            self._mark(0)
        if first != second or second[-16:].splitlines()[-1:] not in ([b"end"], [b"ENDATA"]):
            raise OSError(errno.ENOSPC, "there is no room for the whole model")

    def _written(self, path: Path) -> bytes:
        path.write_bytes(b"")  # Python says why a file cannot be opened
        with native_name(path) as file:
            if self._highs.writeModel(file).name == "kError":
                raise XlplanError(f"{path} could not be written. Name another folder.")
        return path.read_bytes()

    def _status(self) -> str:
        status = self._highs.getModelStatus().name
        if status in ("kInfeasible", "kUnboundedOrInfeasible"):  # only bounded columns have negative costs
            return "infeasible"
        return "optimal" if status in ("kOptimal", "kModelEmpty") else "stopped"

    def _mark(self, whole: int) -> None:
        if count := len(self.integers):
            kinds = np.full(count, whole, dtype=np.uint8)
            self._highs.changeColsIntegrality(count, np.array(self.integers, dtype=np.int32), kinds)

    def _change(self, change: Any, indexes: ArrayLike, *values: ArrayLike) -> None:
        which = np.asarray(indexes, dtype=np.int32).ravel()
        if which.size:
            self._check(change(which.size, which, *(_each(each, which.size) for each in values)))

    @staticmethod
    def _check(status: Any) -> None:
        if status.name == "kError":
            raise XlplanError("The solver refused the model. Look for extremely large or small numbers in the data.")


def _left(deadline: float | None) -> float:
    return math.inf if deadline is None else max(0.01, deadline - time.time())


def _each(values: ArrayLike, count: int) -> Floats:
    return np.ascontiguousarray(np.broadcast_to(np.asarray(values, dtype=float).ravel(), count))


def _packed(count: int, lines: ArrayLike, across: ArrayLike, weights: ArrayLike) -> tuple[Any, ...]:
    """Entries in any order, no two in one place, as the starts, indexes and values that HiGHS takes."""
    lines = np.asarray(lines, dtype=np.int32)
    order = np.argsort(lines, kind="stable")
    starts = np.searchsorted(lines[order], np.arange(count)).astype(np.int32)
    values = _each(weights, lines.size)[order] if lines.size else np.zeros(0)
    return lines.size, starts, np.asarray(across, dtype=np.int32)[order], values
