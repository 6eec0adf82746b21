"""The default method: choose the vehicles as if small items could be divided, then load them with whole items.

Dividing the items costs little accuracy and makes the search many times quicker. It also gives a proven bound.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from ..search.clock import Clock
from ..search.events import Phase
from ..search.fix_and_optimise import FixAndOptimise
from ..search.portfolio import Context, Operator
from ..search.steps import Once
from ..solver import Values, Watch
from .cuts import tighten
from .model import Model, Scope
from .search import Plan, Search, everything, run, solve_whole
from .work import Group

_Window = tuple[range, bool, Clock]  # the days freed, whether only likely routes are on offer, and the time


def operators(search: Search) -> Iterator[Operator[None]]:
    """In their order. `search` must hold a plan to start from."""
    tuning, fluid = search.work.tuning, Fluid(search)
    # This gives a fair plan early. The last plan, mended, is already close, and is worth more time.
    if search.work.instance.intended:
        yield FewDays(search, True, tuning.replan_opening_share)
    else:
        yield FewDays(search, True, tuning.opening_share, tuning.opening_seconds)
    search.tell(Phase("Solving"))
    yield fluid.cuts(tuning.cuts_share)
    yield Once("root node, divided items", fluid.root, lambda: fluid.model.problem.column_count < tuning.root_columns)
    if not fluid.solved:
        yield FewDays(search, True, tuning.fluid_share)
        yield Once("branch and cut, divided items", fluid.solve)
    yield FewDays(search, False, tuning.whole_items_share)
    search.tell(Phase("Proving the bound"))
    yield Once("branch and cut", lambda clock: search.solve(clock, search.best))


class Fluid:
    """The model of all days with divisible items. It is a relaxation, so its bounds hold."""

    def __init__(self, search: Search) -> None:
        self.search, self.tuning, self.solved = search, search.work.tuning, False

    @cached_property
    def model(self) -> Model:
        return Model(self.search.work, Scope(everything(self.search.work), fluid=True))

    def cuts(self, share: float) -> Once:
        return Once("rounding cuts", lambda clock: self.search.prove(tighten(self.model, clock.share(share))))

    def root(self, clock: Clock) -> None:
        search, look = self.search, clock.share(self.tuning.root_share, self.tuning.root_seconds)
        watch = Watch(bound=search.prove)
        answer = run(self.model, search.gap, look, None, watch, mip_max_nodes=1, mip_allow_restart=False)
        search.prove(answer.bound)
        _settle(search, self.model, answer.values, clock)
        self.solved = answer.status == "optimal"

    def solve(self, clock: Clock) -> None:
        search = self.search
        search.tell(Phase("Proving the bound"))
        watch = Watch(lambda values: _settle(search, self.model, values, clock), search.prove, clock.is_up)
        search.prove(run(self.model, search.gap * self.tuning.fluid_gap, clock, search.best, watch).bound)


def _settle(search: Search, model: Model, values: Values | None, clock: Clock) -> None:
    """Loads whole items into the vehicles of a fluid solution, or failing that into others on the same routes."""
    if values is None or model.problem.cost(values) > search.cost * (1 - 1e-7):
        return
    used = {
        day: [each.group._replace(most=count) for each in stated if (count := round(values[each.vehicles]))]
        for day, stated in model.stated.items()
    }
    routes = {day: {group.route for group in groups} for day, groups in used.items()}
    more = {day: [group for group in model.scope.fleet[day] if group.route in routes[day]] for day in used}
    tuning, plans = search.work.tuning, list[Plan]()

    def found(plan: Plan) -> None:
        plans.append(plan)
        search.found(plan)

    for fleet, gap in ((used, 1e-5), (more, 1e-4)):
        if not plans:
            scope = replace(model.scope, fleet=fleet, fluid=False)
            solve_whole(search.work, scope, gap, clock.share(tuning.loading_share, tuning.loading_seconds), found)


class FewDays(FixAndOptimise[None, _Window]):
    """Plans a few days again. When a sweep gains next to nothing, the next one looks further."""

    def __init__(self, search: Search, fluid: bool, share: float = 1, seconds: float = math.inf) -> None:
        super().__init__(search)
        self.name += ", divided items" * fluid
        self.search, self.tuning, self.fluid = search, search.work.tuning, fluid
        self.clock = search.clock.share(share, seconds)

    def _while_gaining(self, sweeps: list[tuple[int, bool]]) -> Iterator[tuple[int, bool]]:
        for sweep in sweeps:
            before = math.inf
            while before - self.search.cost > self.tuning.least_gain * abs(self.search.cost):
                before = self.search.cost
                yield sweep

    def neighbourhoods(self) -> Iterator[_Window]:
        days, tuning, shift = self.search.work.days, self.tuning, 0
        # A few days are solved sooner whole, unless they are very busy.
        busy = len(self.search.best or ()) > 3 * len(days)
        sweeps = [(width, likely) for width, likely in tuning.sweeps if 2 * width + 1 < len(days) or (busy and likely)]
        for width, likely in self._while_gaining(sweeps):
            self.search.tell(Phase("Improving the plan"))
            firsts = range(days.start - shift % (width - 1), max(days.start + 1, days.stop - 1), width - 1)
            for done, first in enumerate(firsts):
                if self.clock.is_up():
                    return
                step = self.clock.share(min(1, 3 / (len(firsts) - done)), tuning.step_seconds)
                yield range(max(first, days.start), min(first + width, days.stop)), likely, step
            shift += width // 2

    def solve(self, neighbourhood: _Window, context: Context) -> None:
        """On the days nearby the vehicles stay, but may be loaded differently or left at home."""
        (window, likely, clock), search, gap = neighbourhood, self.search, self.tuning.step_gap
        work, margin = search.work, len(window) // 2 + 1
        trips = {day: [trip for trip in search.best or () if trip.day == day] for day in work.days}
        near = [day for day in work.days if window.start - margin <= day < window.stop + margin]
        driving = {day: Counter((trip.vehicle, trip.route) for trip in trips[day]) for day in near}
        fleet = {day: [Group(*key, count) for key, count in driving[day].items()] for day in near}
        scope = Scope(fleet | everything(work, window), {day: trips[day] for day in work.days if day not in near})
        if likely:
            model = Model(work, replace(scope, fluid=True))
            relaxed = model.problem.persistent().relax(clock.deadline)
            if relaxed.status != "optimal":
                return
            for day in window:
                used = {one.group[:2]: one.group for one in model.stated[day] if relaxed.values[one.vehicles] > 1e-6}
                others = [group._replace(most=group.vehicle.fleet) for group in fleet[day] if group[:2] not in used]
                fleet[day] = [*used.values(), *others]
            scope = replace(scope, fleet=fleet)
        if self.fluid:
            model = Model(work, replace(scope, fluid=True))
            values = run(model, gap, clock.share(0.5), search.best).values
            # Loading may overrun the step, since all that it found would be lost otherwise.
            _settle(search, model, values, search.clock.share(1, 3 * clock.left))
        else:
            solve_whole(work, scope, gap, clock.share(0.5), search.found, start=search.best)
