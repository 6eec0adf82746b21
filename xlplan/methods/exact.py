"""The whole model in one branch-and-cut solve."""

from __future__ import annotations

import math
import time
from typing import ClassVar

from ..data.schema.replenishment import STANDARD
from ..network.diagnosis import diagnose
from ..network.model import Model, read_plan, start_values, state_model
from ..network.network import Network
from ..network.placing import spread_stock
from ..network.plan import Plan
from ..solver import HIGHS, Values, Watch, find_solver
from .task import Task, Tell

Start = tuple[float, Plan]  # a heuristic's plan, with its cost


class Tuning:
    """None has a recorded derivation beyond its comment. `benchmarks/replenishment.py` measures them only as a set."""

    slow_root = 10_000  # orders × periods, above which the lot-by-lot model is slow to give a first plan
    first_look_seconds = 1.5  # that the standard formulation then gets
    # With whole trucks the proof lies in many cheap nodes, so effort spent on each node, or on the root, is wasted.
    truck_options: ClassVar = {
        "mip_allow_restart": False,
        "mip_pscost_minreliable": 2,
        "mip_pool_soft_limit": 300,
        "mip_heuristic_run_root_reduced_cost": False,
    }


def solve(task: Task, tell: Tell, start: Start | None = None) -> None:
    tell(method="exact")
    conclude(task, tell, Search(task, tell, start).search(task.deadline))


def conclude(task: Task, tell: Tell, status: str) -> None:
    tell(status=status)
    if status == "infeasible":
        tell(phase="Finding out why no plan exists", bound=None)
        findings = diagnose(task.network, find_solver(task.solver), task.deadline)
        for kind, changes in zip(("symptoms", "remedy"), findings, strict=False):
            tell(**{kind: changes})


def _has_slow_root(network: Network) -> bool:
    charged = any(arc.tariff.fixed_cost for arc, _ in network.departures) or any(run.setup_cost for run in network.runs)
    levels = any(platform.levels for platform in network.platforms.values())
    return charged and not levels and len(network.orders) * len(network.periods) > Tuning.slow_root


class Search:
    """Passes on each plan and bound that beats those of earlier runs. Each run starts from the incumbent."""

    def __init__(self, task: Task, tell: Tell, start: Start | None = None) -> None:
        self.task, self.tell, self.solver = task, tell, find_solver(task.solver)
        self.formulation = str(task.settings.get("formulation") or "auto")
        self.bound = -math.inf
        self.cutoff = start[0] if start else math.inf
        self.incumbent = start[1] if start else None
        if start:
            tell(plan=self.incumbent, cost=self.cutoff)

    def search(self, deadline: float | None) -> str:
        status = "stopped"
        if self.solver == HIGHS and self.cutoff == math.inf and _has_slow_root(self.task.network):
            # The lot-by-lot model finds no plan until it has nearly finished. The standard one has one at once.
            status = self.first_look(deadline)
        return self._run(self.formulation, deadline) if status == "stopped" else status

    def first_look(self, deadline: float | None) -> str:
        return self._run(STANDARD, deadline, Tuning.first_look_seconds)

    def _run(self, formulation: str, deadline: float | None, seconds: float = math.inf) -> str:
        self.tell(phase="Building the model")
        model = state_model(self.task.network, formulation=formulation, covers=True)
        model.problem.start = start_values(model, self.incumbent) if self.incumbent else {}
        tariffs = (arc.tariff for arc in model.arrays.arcs)
        if not model.levels.levels and any(tariff.whole_trucks and tariff.truck_cost for tariff in tariffs):
            model.problem.options = Tuning.truck_options
        self.tell(phase="Solving")
        deadline = min(deadline or math.inf, time.time() + seconds)
        watch = Watch(lambda values: self._found(model, values), self._proved)
        answer = model.problem.solve(self.solver, self.task.gap, deadline if deadline < math.inf else None, watch)
        if answer.bound is not None:
            self._proved(answer.bound)
        if answer.values is not None:
            self._found(model, answer.values, final=True)
        return answer.status

    def _found(self, model: Model, values: Values, final: bool = False) -> None:
        if (cost := model.problem.cost(values)) <= self.cutoff * (1 + 1e-9):
            plan = read_plan(model, values)
            if final:
                spread_stock(self.task.network, plan)
                self.cutoff, self.incumbent = cost, plan
            self.tell(plan=plan, cost=cost)

    def _proved(self, bound: float) -> None:
        if max(self.bound, -1e-9) < bound < math.inf:
            self.bound = bound
            self.tell(bound=max(bound, 0.0))
