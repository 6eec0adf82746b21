"""A small change to the data that gives a large impossible case a plan: a dive on the elastic model.

The relaxation picks the cells. The dive finds a whole plan for them, which shows that the change is enough.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...bulk import in_bulk
from ...data.schema import STORAGE_TYPES
from ...network.diagnosis import NO_COSTS, SYMPTOMS, Diagnosis, Elastic, changes_in, diagnose_with, is_dated
from ...network.model.elastic import BINARY
from ...network.network import OPEN, RATIOS, Change, Level, Network
from ...search.clock import Clock, TimeUp
from ...search.diving.dive import fix_levels, fix_the_rest, solve_root
from ...search.diving.levels import level_bounds
from ...search.diving.polish import polish
from ...search.diving.projection import project
from ...search.events import Bound, Note, Phase, Status, Tell
from ...search.matrix import Matrix
from ...search.parameters import Parameters
from ...search.relaxation.infeasibility import refutes
from ...search.relaxation.mip import solve_mip
from ...search.relaxation.pdhg import Pdhg
from ...search.tags import Kind
from ...solver import HIGHS, Floats, Indexes, Mask, Watch
from ..task import Task
from .presolved import Presolved

_NOT_THE_LEAST = "The advice leaves some room to spare. In a case of this size, a smaller change may do too."


class RemedyTuning(Parameters):
    """They trade time against the size of the remedy. It is enough for any values."""

    penalty = 30  # typical costs, for a change of one pallet. With more, PDHG starts badly.
    growth, phases = 3, 6  # of the penalties, once it has started; and after each change to them
    span = 0.1  # of a platform's mean share of a period's demand: a change's expected size
    dearest = 10  # typical costs: a plan's own costs only guide the search, so none may rival a penalty
    level_share = 0.01  # of their costs is left to levels, which keeps their order
    least_share = 0.002  # of the largest change: a smaller one is noise
    surcharge = 2  # times its penalty, for a cell that the relaxation left alone
    tilt = 0.2  # the most by which a smaller change is dearer than the largest, so that few cells change
    margins = 0.004, 0.025, 0.08  # by dive: the share of each capacity that is kept free, as room for rounding
    quick_nonzeros, cell_burden = 300_000, 0.03  # up to this size all dives run; what a cell adds to a remedy's size
    spare = 0.1  # of each change is added to it in the end
    rounds, dive_share = 4, 0.7  # of fixing in a dive; of the time left, for each dive but the first
    symptom_seconds = 30  # for what goes short and why; it may also take as long as the remedy did
    gap = 0.05  # of branch and cut, the last resort


def explain_large(task: Task, tell: Tell) -> None:
    """An estimate is told first, in case time runs out."""
    tell(Status("infeasible"))
    tell(Phase("Finding out why no plan exists"))
    tell(Bound(None))
    clock, tuning = Clock(task.deadline), RemedyTuning()
    tell(tuning.told())

    def least_change(network: Network, ways: tuple[str, ...]) -> dict[Change, float] | None:
        if ways == SYMPTOMS:  # the remedy comes first
            return None
        clock.check()
        elastic = _Elastic(network, ways, clock, tuning)
        if (estimate := elastic.estimate()) is None:
            return None
        tell(Diagnosis(remedy=estimate, is_estimate=True))
        return elastic.enough()

    with contextlib.suppress(TimeUp):
        for remedy in list(diagnose_with(task.network, least_change))[1:]:
            tell(Diagnosis(remedy=remedy))
            tell(Note(_NOT_THE_LEAST))
            _add_symptoms(task.network, remedy, clock.share(1, max(tuning.symptom_seconds, clock.elapsed)), tell)


def _add_symptoms(network: Network, remedy: dict[Change, float], clock: Clock, tell: Tell) -> None:
    search = Elastic(HIGHS, clock.deadline, relaxed=True)
    limits = {network.first_sharing(limit.source) for limit in network.limits}
    only_limits = all(change.source in limits for change in remedy)  # so without them nothing goes short
    symptoms = {} if only_limits else search.least_change(replace(network, limits=[]), SYMPTOMS) or {}
    tell(found := Diagnosis(symptoms, remedy, is_relaxed=True))
    tell(replace(found, causes=search.causes(network, found)))


class _Elastic:
    def __init__(self, network: Network, ways: tuple[str, ...], clock: Clock, tuning: RemedyTuning) -> None:
        with in_bulk():
            self._presolved = presolved = Presolved(network, ways, dated=is_dated(network, ways))
        self._model, self._clock, self._tuning = presolved.model, clock, tuning
        changes = self._model.changes
        self._cells = presolved.columns_of(np.array(list(changes.values()), dtype=np.intp))
        self._switches = np.array([change.way in BINARY for change in changes], dtype=bool)
        limits = {network.first_sharing(limit.source): limit for limit in network.limits}
        self._limits = np.array([change.source in limits for change in changes], dtype=bool)
        self._counts = np.array([c.source in limits and limits[c.source].measure == OPEN for c in changes], dtype=bool)
        self._matrix = self._guided(presolved.matrix)
        self._root = Pdhg(self._matrix)
        # More of such a change never does harm, as more of a fixed quantity would.
        equations = self._matrix.row_lower == self._matrix.row_upper
        self._loosens = abs(self._matrix.csc[:, self._cells]).T @ equations == 0
        ratios = np.array([c.source in limits and limits[c.source].measure in RATIOS for c in changes], dtype=bool)
        self._spare = 1 + self._tuning.spare * (self._loosens & ~(self._switches | self._counts | ratios))

    def _guided(self, matrix: Matrix) -> Matrix:
        """With the plan's costs beside the penalties, since without costs no working set of columns is small."""
        presolved, model, cells = self._presolved, self._model, self._cells
        volume = (model.network.unit + model.network.demand()) / presolved.unit
        costs = presolved.costs_of(model.plan_costs)
        typical = replace(matrix, costs=costs).typical_cost
        costs = np.minimum(costs / typical, self._tuning.dearest * matrix.sizes)
        costs[matrix.kinds == Kind.LEVEL] *= self._tuning.level_share
        # A limit's penalty is for a change as large as itself.
        pallets = matrix.costs[cells] * presolved.money * np.where(self._limits, volume, 1 / presolved.unit)
        costs[cells] = self._tuning.penalty * pallets
        lower, upper, spans, kinds = matrix.lower.copy(), matrix.upper.copy(), matrix.spans.copy(), matrix.kinds.copy()
        upper[np.isinf(upper)] = 1e4 * volume
        # With a wide span, a change would hold back the steps of its rows' duals, and so stay unused for long.
        share = self._tuning.span / (model.arrays.platform_count * model.arrays.period_count)
        spans[cells] = np.minimum(upper[cells], np.where(self._limits, 1, share * volume / pallets))
        measures = {limit.measure for limit in model.network.limits}
        if costless := measures <= set(NO_COSTS):  # so set-ups, trucks and the largest levels may as well be there
            charges = matrix.of_kind(Kind.CHARGE)
            lower[charges], costs[charges], kinds[charges] = upper[charges], 0, Kind.TOTAL
        if costless and OPEN not in measures and not self._switches.any():
            level_bounds(matrix, presolved.options_named(dict(_roomiest(model.network))), lower, upper)
        return _like(matrix, costs=costs, lower=lower, upper=upper, spans=spans, kinds=kinds)

    def estimate(self) -> dict[Change, float] | None:
        """The relaxation's changes. None if it proved that no change of these ways is enough."""
        if self._presolved.impossible or not len(self._cells):
            return None
        self._root = root = solve_root(self._matrix, self._clock)
        self._settle(root)
        if refutes(root, self._clock):
            return None
        root.costs[self._cells] *= self._tuning.growth
        self._concentrate(root, self._cells)
        values = root.values.copy()
        values[self._cells] = self._picked()
        return self._changes(values)

    def _picked(self) -> Floats:
        """By cell: the relaxation's change, without the noise, and whole where it must be."""
        sizes = self._root.values[self._cells] * self._significant(self._root)
        units = self._presolved.units[list(self._model.changes.values())]
        return np.where(self._switches | self._counts, np.ceil(sizes * units * (1 - 1e-3)) / units, sizes)

    def _significant(self, pdhg: Pdhg) -> Mask:
        weighed = (pdhg.values * self._matrix.costs)[self._cells]
        return np.asarray(weighed > self._tuning.least_share * weighed.max())

    def enough(self) -> dict[Change, float] | None:
        """Changes for which it found a plan. None if it proved that there are none."""
        plans: list[Floats] = []
        # Capacities that cannot give way may have nothing to spare.
        margins = self._tuning.margins if self._model.elastic else (self._tuning.margins[0], 0, 0)
        for number, margin in enumerate(margins):
            with contextlib.suppress(TimeUp):
                values = self._dive(
                    margin, number, self._clock.share(self._tuning.dive_share) if number else self._clock
                )
                plans += [] if values is None else [values]
            if plans and self._matrix.csc.nnz > self._tuning.quick_nonzeros:
                break
        if plans:
            return self._changes(min(plans, key=self._burden))
        self._clock.check()
        kinds, found = self._matrix.kinds.copy(), list[Floats]()
        kinds[self._cells[self._switches]] = Kind.CHOICE
        status = solve_mip(replace(self._matrix, kinds=kinds), self._tuning.gap, self._clock, Watch(found.append))
        if not found and status != "infeasible":
            raise TimeUp
        return self._changes(found[-1]) if found else None

    def _burden(self, values: Floats) -> float:
        weighed = (values * self._matrix.costs)[self._cells]
        return float(weighed.sum() * (1 + self._tuning.cell_burden * np.count_nonzero(weighed > 1e-4)))

    def _dive(self, margin: float, more_open: int, clock: Clock) -> Floats | None:
        """`more_open` is the number of open platforms that a limit may give way by, beyond the relaxation's."""
        clock.check()
        cells, sizes, root = self._cells, self._picked(), self._root.copy()
        whole, units = self._switches | self._counts, self._presolved.units[list(self._model.changes.values())]
        root.costs[cells[sizes == 0]] *= self._tuning.surcharge
        root.lower[cells[whole]] = sizes[whole]
        root.upper[cells[whole]] = (sizes + more_open * self._counts / units)[whole]
        matrix = _like(self._matrix, costs=root.costs.copy(), lower=root.lower.copy(), upper=root.upper.copy())
        root.matrix = self._tightened(matrix, margin)
        self._settle(root)
        pdhg = root.copy()
        fix_levels(pdhg, self._tuning.rounds, 1, clock)
        fix_the_rest(pdhg, clock)
        self._concentrate(pdhg, cells[sizes == 0])
        matrix.costs[cells] = pdhg.costs[cells]
        kept = cells[self._loosens & self._significant(pdhg)]
        pdhg.lower[kept] = matrix.lower[kept] = np.clip(pdhg.values, pdhg.lower, pdhg.upper)[kept]
        pdhg.matrix = root.matrix = matrix
        if (pdhg.lower == pdhg.upper)[matrix.kinds >= Kind.UNITS].all():
            values = project(matrix, pdhg, cells, clock)
            if matrix.is_feasible(values):
                return values
        return next(filter(matrix.is_feasible, polish(pdhg, root, clock)), None)

    def _tightened(self, matrix: Matrix, margin: float) -> Matrix:
        """With this share off each capacity that may be raised."""
        shares = np.ones(len(matrix.row_upper) + 1)
        for tag in self._model.tags:
            if tag.on_rows and tag.elastic.way == "raise" and not tag.elastic.size:
                shares[self._presolved.rows_of(tag.indexes)] = 1 - margin
        shares, csc = np.where(np.isinf(matrix.row_lower), shares[:-1], 1), matrix.csc.copy()
        levels = np.repeat(matrix.kinds == Kind.LEVEL, np.diff(csc.indptr))
        csc.data[levels] *= shares[csc.indices[levels]]
        return _like(matrix, csc=csc, row_upper=matrix.row_upper * shares)

    def _concentrate(self, pdhg: Pdhg, cells: Indexes) -> None:
        """Of equally good changes to these cells, favour those that are the largest so far."""
        weighed = (pdhg.values * pdhg.costs)[cells]
        pdhg.costs[cells] *= 1 + self._tuning.tilt * (1 - weighed / weighed.max(initial=1e-9))
        self._settle(pdhg)

    def _settle(self, pdhg: Pdhg) -> None:
        pdhg.advance(self._tuning.phases, self._clock)

    def _changes(self, values: Floats) -> dict[Change, float]:
        """The largest first. They leave room, since a plan that needs the last pallet would be hard to find again."""
        values = values.copy()
        values[self._cells] *= self._spare
        weighed = dict(zip(self._model.changes, (values * self._matrix.costs)[self._cells], strict=True))
        changes = changes_in(self._model, self._presolved.stated(values), self._presolved.units)
        return dict(sorted(changes.items(), key=lambda item: -weighed[item[0]]))


def _like(matrix: Matrix, **changes: Any) -> Matrix:
    """Its costs are counted in typical costs of the plan, whatever the penalties."""
    changed = replace(matrix, **changes)
    changed.typical_cost = 1.0
    return changed


def _roomiest(network: Network) -> Iterator[tuple[tuple[str, int], str]]:
    """By platform and period: a level with at least every capacity of the others, if there is one to keep to."""
    for name, platform in network.platforms.items():
        best = {
            (name, period): level.name
            for period, offer in enumerate(platform.levels)
            for level in offer
            if level.active and all((_room(level) >= _room(other)).all() for other in offer if other.active)
        }
        if platform.min_run <= 1 or len(best) == len(platform.levels) and len(set(best.values())) == 1:
            yield from best.items()


def _room(level: Level) -> Floats:
    positions = level.positions or [np.inf] * len(STORAGE_TYPES)
    return np.array([*(level.capacities[name] for name in sorted(level.capacities)), level.throughput, *positions])
