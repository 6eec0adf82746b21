"""A model stated in PuLP, and its solve by any back end."""

from __future__ import annotations

import math
import re
import shutil
import tempfile
import time
import warnings
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from pathlib import Path
from typing import Any

import highspy
import numpy as np
import pulp

from ..errors import XlplanError
from .folders import working_in
from .terms import HIGHS, Answer, Terms, Values, Watch
from .warm import Warm

_PULP_4 = hasattr(pulp, "LpSolveStats")
_START_NODES, _START_GAP = 500, 1e-3
_ALIASES = {
    "cbc": ("PULP_CBC_CMD", "COIN_CMD"),
    "glpk": ("GLPK_CMD", "PYGLPK"),
    "scip": ("SCIP_PY", "SCIP_CMD"),
}


def find_solver(name: str) -> str:
    """PuLP's name for an installed solver."""
    if name.casefold() == HIGHS.casefold():
        return HIGHS
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        installed = pulp.listSolvers(onlyAvailable=True)
    wanted = [name.casefold(), *(alias.casefold() for alias in _ALIASES.get(name.casefold(), ()))]
    for found in installed:
        if found.casefold() in wanted:
            return str(found)
    raise XlplanError(f'The solver "{name}" is not installed. Use one of: {", ".join(installed)}.')


class Problem:
    """A minimisation stated in PuLP.

    Variables go by index, since PuLP's names would merge `DC-1` with `DC 1`. Rows are built from pairs,
    since PuLP's operators are slow at scale.
    """

    def __init__(self, itemise: bool = False) -> None:
        """With `itemise`, each cost is also kept in `items`, under the `item` in force when it was stated."""
        self.lp = pulp.LpProblem("xlplan", pulp.LpMinimize)
        self.variables: list[Any] = []
        self.integers: list[int] = []
        self.costs: dict[int, float] = {}
        self.itemise = itemise
        self.item: Hashable = None
        self.items: dict[Any, Terms] = defaultdict(list)
        self.start: Mapping[int, float] = {}  # of a known plan; HiGHS works out the variables left out
        self.options: Mapping[str, object] = {}  # HiGHS's own, for the search
        self._rows: list[Any] = []
        self._impossible = False

    def variable(self, cost: float = 0, least: float = 0, most: float = math.inf, whole: bool = False) -> int:
        index = len(self.variables)
        if whole:
            self.integers.append(index)
            least, most = math.ceil(least - 1e-9), most if most == math.inf else math.floor(most + 1e-9)
        if least > most:
            self._impossible, most = True, least
        kind = pulp.LpInteger if whole else pulp.LpContinuous
        ends = (None if math.isinf(end) else float(end) for end in (least, most))
        self.variables.append(self.lp.add_variable(f"x{index}", *ends, kind))
        if cost:
            self.costs[index] = cost
            if self.itemise:
                self.items[self.item].append((index, cost))
        return index

    def set_least(self, index: int, least: float) -> None:
        self.variables[index].lowBound = least

    def binary(self, cost: float = 0, least: float = 0) -> int:
        return self.variable(cost, least, 1, whole=True)

    def charge(self, terms: Terms, rate: float) -> None:
        for index, weight in terms if rate else ():
            self.costs[index] = self.costs.get(index, 0.0) + rate * weight
            if self.itemise:
                self.items[self.item].append((index, rate * weight))

    @property
    def row_count(self) -> int:
        """Also the index of the next row. A row with no terms or no limit is not kept."""
        return len(self._rows)

    def at_most(self, terms: Terms, limit: float) -> None:
        if limit < math.inf:
            self._add(terms, pulp.LpConstraintLE, limit)

    def at_least(self, terms: Terms, limit: float) -> None:
        self._add(terms, pulp.LpConstraintGE, limit)

    def equal(self, terms: Terms, value: float) -> None:
        self._add(terms, pulp.LpConstraintEQ, value)

    def _expression(self, terms: Iterable[tuple[int, float]]) -> Any:
        pairs = [(self.variables[index], float(weight)) for index, weight in terms]
        return pulp.lpSum_vars_coefs(pairs) if _PULP_4 else pulp.LpAffineExpression(pairs)

    def _add(self, terms: Terms, sense: int, limit: float) -> None:
        merged = dict(terms)
        if len(merged) < len(terms):
            merged = dict.fromkeys(merged, 0.0)
            for index, weight in terms:
                merged[index] += weight
        if not merged:
            self._impossible |= (abs(limit) if sense == pulp.LpConstraintEQ else sense * limit) > 1e-7
            return
        expression, limit = self._expression(merged.items()), float(limit)
        if _PULP_4:
            row = expression == limit if not sense else expression >= limit if sense > 0 else expression <= limit
            self._rows.append(self.lp.addConstraint(row))
        else:
            self._rows.append(pulp.LpConstraint(expression, sense, rhs=limit))
            self.lp.addConstraint(self._rows[-1], f"c{len(self._rows)}")

    def solve(self, solver: str, gap: float, deadline: float | None, watch: Watch | None = None) -> Answer:
        """`deadline` is a `time.time()`. Solvers overrun it, so callers enforce it from outside too."""
        if self._impossible:
            return Answer("infeasible")
        if not self._rows:
            least = [variable.lowBound for variable in self.variables]
            return Answer("optimal", least, self.cost(least))
        if solver == HIGHS:
            return self._solve_highs(gap, deadline, watch or Watch())
        return self._solve_other(solver, gap, deadline)

    def cost(self, values: Values) -> float:
        return math.fsum(cost * values[index] for index, cost in self.costs.items())

    def warm(self) -> Warm:
        """The problem in one HiGHS instance, to be changed and solved again and again."""
        warm = Warm(self._to_highs(), self.integers)
        if self._impossible:
            warm.add_rows([1.0], [1.0], [], [], [])
        return warm

    def write(self, path: Path) -> None:
        """As an .lp or .mps file, by the suffix."""
        self.warm().write(path)

    def _to_highs(self) -> Any:
        """One bulk hand-over: PuLP 3's own makes a call for each row and column."""
        columns: list[int] = []
        starts, weights = [], []
        for row in self._rows:
            starts.append(len(columns))
            for variable, weight in row.items():
                columns.append(int(variable.name[1:]))
                weights.append(weight)

        def limits(values: Iterable[float | None], open_end: float) -> Any:
            return np.array([open_end if value is None else value for value in values], dtype=float)

        costs, kinds = np.zeros(len(self.variables)), np.zeros(len(self.variables), dtype=np.int32)
        costs[list(self.costs)], kinds[self.integers] = list(self.costs.values()), 1
        highs = highspy.Highs()
        highs.setOptionValue("log_to_console", False)
        status = highs.passModel(
            *(len(self.variables), len(self._rows), len(columns), int(highspy.MatrixFormat.kRowwise), 1, 0.0),
            costs,
            limits((variable.lowBound for variable in self.variables), -math.inf),
            limits((variable.upBound for variable in self.variables), math.inf),
            limits((row.getLb() for row in self._rows), -math.inf),
            limits((row.getUb() for row in self._rows), math.inf),
            np.array(starts, dtype=np.int32),
            np.array(columns, dtype=np.int32),
            np.array(weights, dtype=float),
            kinds,
        )
        if status == highspy.HighsStatus.kError:
            raise XlplanError("The solver refused the model. Look for extremely large or small numbers in the data.")
        return highs

    def _solve_highs(self, gap: float, deadline: float | None, watch: Watch, strict: bool = False) -> Answer:
        highs = self._to_highs()
        highs.setOptionValue("mip_rel_gap", gap)
        highs.setOptionValue("mip_abs_gap", 1e-7)
        for name, value in self.options.items():
            highs.setOptionValue(name, value)
        if strict:
            highs.setOptionValue("mip_feasibility_tolerance", 1e-9)
        if self.start and self.integers:
            self._give_start(highs, deadline)
        if deadline is not None:
            highs.setOptionValue("time_limit", max(0.01, deadline - time.time()))
        highs.cbMipImprovingSolution += lambda event: watch.solution(event.data_out.mip_solution.tolist())
        highs.cbMipInterrupt += lambda event: watch.bound(event.data_out.mip_dual_bound)
        highs.run()
        highs.clearCallbacks()
        status, kinds, info = highs.getModelStatus(), highspy.HighsModelStatus, highs.getInfo()
        # No cost is negative, so the problem cannot be unbounded.
        if status in (kinds.kInfeasible, kinds.kUnboundedOrInfeasible):
            return Answer("infeasible")
        optimal, cost = status == kinds.kOptimal, info.objective_function_value
        bound = info.mip_dual_bound if self.integers else cost if optimal else None
        answer = Answer("optimal" if optimal else "stopped", None, bound)
        if optimal or info.primal_solution_status == highspy.kSolutionStatusFeasible:
            answer.values = highs.getSolution().col_value
        if answer.values is not None and self.integers:
            watch.solution(answer.values)
            watch.bound(info.mip_dual_bound)
            polished = self._polished(highs, answer.values)
            # A switch that is off within the tolerance still lets a millionth of a huge flow through.
            if optimal and not strict and (polished is None or self.cost(polished) > cost * (1 + 1e-7) + 1e-5):
                return self._solve_highs(gap, deadline, watch, strict=True)
            answer.values = polished or answer.values
        return answer

    def _give_start(self, highs: Any, deadline: float | None) -> None:
        """HiGHS would complete a partial start itself, but report that smaller problem's bounds as the whole one's."""
        whole = set(self.integers)
        start = {index: round(value) if index in whole else value for index, value in self.start.items()}
        if not whole <= start.keys():
            rest = self.warm()
            fixed = [index for index in start if index in whole]
            rest.set_bounds(fixed, *[[start[index] for index in fixed]] * 2)
            rest.option("mip_max_nodes", _START_NODES)
            values = rest.solve(_START_GAP, deadline).values or ()
            start = {index: round(value) if index in whole else value for index, value in enumerate(values)}
        if start:
            highs.setSolution(len(start), np.array(list(start), dtype=np.int32), np.array(list(start.values()), float))

    def _polished(self, highs: Any, values: Values) -> Values | None:
        """Solve again with the integers exactly whole. None if the plan relied on their not being so."""
        indexes = np.array(self.integers, dtype=np.int32)
        whole = np.round(np.array(values)[indexes])
        highs.changeColsIntegrality(len(indexes), indexes, np.zeros(len(indexes), dtype=np.uint8))
        highs.changeColsBounds(len(indexes), indexes, whole, whole)
        highs.setOptionValue("time_limit", math.inf)
        highs.run()
        return highs.getSolution().col_value if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else None

    def _solve_other(self, name: str, gap: float, deadline: float | None) -> Answer:
        self.lp.setObjective(self._expression(self.costs.items() or [(0, 0.0)]))
        seconds = None if deadline is None else max(1, math.floor(deadline - time.time()))
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            log = Path(folder, "solver.log")
            options: dict[str, Any] = {"msg": False, "timeLimit": seconds}
            if name in _ALIASES["cbc"]:  # cut short, CBC may fail to undo its preprocessing and return no real plan
                options["options"] = ["preprocess off"]
            # Not every back end takes every option. One that takes no gap solves to its own, which is 0.
            for extra in ({"gapRel": gap, "logPath": log.name}, {"gapRel": gap}, {}):
                try:
                    backend = pulp.getSolver(name, **options, **extra)
                    break
                except TypeError:
                    continue
            if isinstance(backend, pulp.LpSolver_CMD):
                backend.tmpDir = ""
                if (program := shutil.which(backend.path)) and not Path(program).is_absolute():
                    backend.path = str(Path(program).absolute())
            started = time.time()
            try:
                with working_in(log.parent):
                    outcome = self.lp.solve(backend)
            except pulp.PulpSolverError as error:
                raise XlplanError(f"The solver {name} failed ({error}). Try HiGHS.") from None
            timed_out = seconds is not None and time.time() - started >= 0.95 * seconds
            text = log.read_text(errors="replace") if log.exists() else ""
        return self._read_other(outcome, gap, timed_out, text)

    def _read_other(self, outcome: Any, gap: float, timed_out: bool, log: str) -> Answer:
        if _PULP_4:
            kinds = pulp.LpSolveStatus
            infeasible, found = outcome.status == kinds.Infeasible, outcome.has_solution
            proven, bound = outcome.status in (kinds.Optimal, kinds.GapLimit), outcome.best_bound
        else:
            # PuLP 3 calls a run that was cut short Optimal; only the solution's own status tells them apart.
            infeasible, found = outcome == pulp.LpStatusInfeasible, outcome == pulp.LpStatusOptimal
            logged = re.search(r"Lower bound:\s+([\d.e+]+)", log)
            proven, bound = self.lp.sol_status == pulp.LpSolutionOptimal, float(logged[1]) if logged else None
        if not found:
            return Answer("infeasible" if infeasible and not timed_out else "stopped")
        values = [variable.varValue or variable.lowBound or 0.0 for variable in self.variables]
        if not proven or timed_out:
            return Answer("stopped", values, bound)
        return Answer("optimal", values, max(bound or 0, self.cost(values) * (1 - gap if self.integers else 1)))
