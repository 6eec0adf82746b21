"""The whole model by branch and cut, in a plain formulation and a strong one."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import ClassVar

from ..data.schema.replenishment import STANDARD
from ..network.diagnosis import diagnose
from ..network.model import Model, read_plan, start_values, state_model
from ..network.model.starting import level_values
from ..network.network import Network
from ..network.placing import spread_stock
from ..network.plan import Plan
from ..search.clock import Clock
from ..search.events import Bound, Method, Phase, Status, Tell
from ..search.incumbent import Incumbent
from ..search.parameters import Parameters
from ..search.portfolio import search
from ..search.steps import Once, branch_and_cut
from ..solver import HIGHS, Values, find_solver
from .task import Task

PLAIN = "plain"  # the standard formulation without bounds on single flows
Start = tuple[float, Plan]  # a heuristic's plan, with its cost


class ExactTuning(Parameters):
    """None has a recorded derivation beyond its comment. `benchmarks/replenishment.py` measures them only as a set."""

    slow_root = 10_000  # orders × periods, above which the lot-by-lot model is slow to give a first plan
    first_look_seconds = 1.5  # that the standard formulation then gets
    head_start = 15.0  # seconds before a second core tries the other formulation, which slows the first on shared cores
    alone_seconds, alone_pace = 0.7, 0.7  # `auto` gives the solver so long by itself, and more while its gap shrinks so
    trial_seconds = 1.5  # `auto` puts off a strong formulation whose relaxation takes longer,
    late_gap, late_seconds = 0.005, 60.0  # until the gap is this small, or so long has passed
    first_share, first_seconds = 0.4, 30  # on one core: the most time for the plain formulation, before the strong
    # Where the proof lies in many cheap nodes, as with whole trucks, effort on each node or on the root is wasted.
    light_options: ClassVar = {
        "mip_allow_restart": False,
        "mip_pscost_minreliable": 2,
        "mip_pool_soft_limit": 300,
        "mip_heuristic_run_root_reduced_cost": False,
    }


def solve(task: Task, tell: Tell, start: Start | None = None) -> None:
    tell(Method("exact"))
    conclude(task, tell, Search(task, tell, start).search(task.deadline))


def conclude(task: Task, tell: Tell, status: str) -> None:
    tell(Status(status))
    if status == "infeasible":
        tell(Phase("Finding out why no plan exists"))
        tell(Bound(None))
        diagnose(task.network, find_solver(task.solver), task.deadline, tell)


def _has_slow_root(network: Network, size: int) -> bool:
    charged = any(arc.tariff.fixed_cost for arc, _ in network.departures) or any(run.setup_cost for run in network.runs)
    levels = any(platform.levels for platform in network.platforms.values())
    return charged and not levels and len(network.orders) * len(network.periods) > size


class Search:
    """Each formulation starts from the incumbent, and the first that finishes stops the other."""

    def __init__(self, task: Task, tell: Tell, start: Start | None = None, tuning: ExactTuning | None = None) -> None:
        self.task, self.tuning, self.solver = task, tuning or ExactTuning(), find_solver(task.solver)
        self.incumbent = Incumbent[Plan](task.gap, Clock(), tell, floor=-task.network.most_income)
        self.status = "stopped"  # the solver's own, whose tolerance may be a hair wider than the incumbent's
        tell(self.tuning.told())
        self.incumbent.prove(task.floor)
        if start:
            self.incumbent.offer(start[1], start[0])

    def search(self, deadline: float | None) -> str:
        network = self.task.network
        chosen = str(self.task.settings.get("formulation") or "auto")
        if self.solver != HIGHS or chosen != "auto":
            return self._after_a_look(deadline) or self._race([self._operator(chosen)], deadline)
        # Beside levels and curves, the strengthenings slow each node by more than they save in nodes.
        mixed = any(own.levels for own in network.platforms.values()) or any(arc.tariff.curve for arc in network.arcs)
        plain = mixed or len(network.periods) == len(network.products) == 1  # a lot is then no finer than a flow
        return self.in_both(*((PLAIN, "auto") if plain else ("auto", PLAIN)), deadline)

    def _after_a_look(self, deadline: float | None) -> str:
        """The lot-by-lot model finds no plan until it has nearly finished. The standard one has one at once."""
        if self.solver != HIGHS or self.incumbent.best or not _has_slow_root(self.task.network, self.tuning.slow_root):
            return ""
        return "" if (status := self.first_look(deadline)) == "stopped" else status

    def in_both(self, first: str, second: str, deadline: float | None) -> str:
        tuning = self.tuning
        if status := self._after_a_look(deadline):
            return status
        if self.task.cores > 1:
            head_start = Clock().share(1, tuning.head_start)
            return self._race([self._operator(first), self._operator(second, due=head_start.is_up)], deadline, 2)
        brief = [self._operator(PLAIN, tuning.first_share, tuning.first_seconds)] if first == PLAIN else []
        return self._race([*brief, self._operator("auto")], deadline)

    def first_look(self, deadline: float | None) -> str:
        return self._race([self._operator(STANDARD, 1, self.tuning.first_look_seconds)], deadline)

    def _operator(
        self, formulation: str, share: float = 1, seconds: float = math.inf, due: Callable[[], bool] = lambda: True
    ) -> Once:
        return Once(f"branch and cut, formulation {formulation}", partial(self.run, formulation, share, seconds), due)

    def _race(self, operators: list[Once], deadline: float | None, cores: int = 1) -> str:
        self.incumbent.clock = Clock(deadline)
        search(self.task.network, operators, self.incumbent, cores)
        return self.ending()

    def ending(self) -> str:
        if self.incumbent.proven:
            return "optimal"
        return "stopped" if self.status == "infeasible" and self.incumbent.best else self.status

    def run(
        self, formulation: str, share: float, seconds: float, clock: Clock, stop: Callable[[], bool] = lambda: False
    ) -> None:
        incumbent, plain = self.incumbent, formulation == PLAIN
        incumbent.tell(Phase("Solving" if incumbent.best else "Building the model"))
        options = {"formulation": STANDARD, "flow_bounds": False} if plain else {"formulation": formulation}
        model = state_model(self.task.network, covers=True, **options)
        if not plain and self.puts_off(model):
            return
        levels = self.task.levels if self.task.floor is not None else {}
        model.problem.start = start_values(model, incumbent.best) if incumbent.best else level_values(model, levels)
        if plain or (not model.levels.levels and (model.trucks >= 0).any()):
            model.problem.options = self.tuning.light_options
        incumbent.tell(Phase("Solving"))
        answer = branch_and_cut(
            model.problem, self.solver, incumbent, clock.share(share, seconds), partial(self.offer, model), stop=stop
        )
        if answer.status != "stopped":
            self.status = answer.status
            clock.stop()

    def puts_off(self, model: Model) -> bool:
        """Whether the strong formulation is left for later."""
        return False

    def offer(self, model: Model, values: Values, exact: bool = False) -> None:
        plan = read_plan(model, values)
        if exact:
            spread_stock(self.task.network, plan)
        self.incumbent.offer(plan, model.problem.cost(values), exact)
