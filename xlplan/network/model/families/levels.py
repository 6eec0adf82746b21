"""Activity levels: their fixed costs, their rates and their capacities."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from ....data.schema import STORAGE_TYPES
from ....search.tags import Kind, LevelOptions
from ....solver import NOWHERE, Floats, Indexes
from ...network import THROUGHPUT, Network
from ..arrays import NetworkArrays
from ..blocks import AxisLabels, ElasticLimit, at
from ..family import Family, Use
from ..indexing import numbers, pairs, sums
from ..model import Model
from ..records import Levels

LEVELS = "Levels"
# What a level charges or limits, and the resource whose rate it pays.
_USES = {"sent": "handling", "picked": "picking", "containers": "container", "sent_picked": "handling"}


def state_levels(model: Model) -> None:
    """A platform runs at one level in each period. At an inactive one, nothing enters, leaves or stays.

    Each level has its own copy of the platform's totals, which must balance and fit by themselves. That is the
    convex hull of the disjunction (Balas): a mix of two levels cannot take one's capacity and the other's rates.
    A platform's own capacity is one more resource, which sent and sent_picked use and which never overflows.

    level(p, t, v): binary, at the level's fixed cost
    sent(p, t, v): standard full pallets sent, at the handling rate and the throughput cost
    sent_picked(p, t, v): standard picked pallets sent, at the same rates
    received(p, t, v): standard pallets received by arc, at the handling rate
    picked(p, t, v): units picked, at the picking rate
    containers(p, t, v): containers loaded, at the container rate
    brought(p, t, v): standard pallets of opening stock, and of production that may vary
    consumed(p, t, v): standard pallets that recipes take, or that are written off
    placed(p, t, v, stacking, type): standard pallets in a storage type, at the storage rate
    overflow(p, t, v, resource): use beyond the capacity, at the overflow cost
    one_level(p, t): the sum of level = 1
    status(p, t): no active level where the status is closed; only the search for a remedy has such levels
    consumed_link(p, t, v): consumed ≤ M × level
    open_to_start(r, k): made ≤ M × (1 - the inactive levels), where the output arrives in a later period
    total(p, t, use): the levels' copies add up to the platform's use
    stacked(p, t, stacking): the levels' placed = the stock of the products that stack alike
    level_balance(p, t, v): received + brought + certain supply × level = sent + sent_picked + consumed + placed
    capacity(p, t, v, resource): use ≤ capacity × level + overflow, where storage uses placed ÷ stack height
    overflow_link(p, t, v): the sum of overflow ÷ its M ≤ the number of resources × level
    """
    model.levels = _Levels(model).stated


def _tiers(a: NetworkArrays) -> Indexes:
    """By place: 0 for a plant, 1 for a depot that serves customers, and 2 for a hub."""
    return np.where(a.is_plant, 0, 2 - np.isin(np.arange(a.shape[0]), a.origins[a.delivers]))


class _Levels:
    def __init__(self, model: Model) -> None:
        self.model, a = model, model.arrays
        platforms, self.shape = model.network.platforms.values(), (a.platform_count, a.period_count)
        reopens = "switch" in model.options.ways
        listed = [
            (p, t, level)
            for p, own in enumerate(platforms)
            for t, offer in enumerate(own.levels)
            for level in offer + own.barred.get(t, []) * reopens
        ]
        self.levels = levels = tuple(level for _, _, level in listed)
        self.where = places, periods = tuple(numbers((entry[:2] for entry in listed), 2))
        self.labels = at(place=places, period=periods, level=np.arange(len(levels)))
        self.active = np.array([level.active for level in levels], dtype=bool)
        self.levelled = np.array([bool(platform.levels) for platform in platforms])[:, None]
        self.sites = at(place=np.arange(a.platform_count)[:, None], period=np.arange(a.period_count))
        self.parts: list[Indexes] = []
        model.axis_names |= {"use": [*_USES, "brought", "consumed"], "resource": [*_USES, *STORAGE_TYPES, THROUGHPUT]}

        batches = model.batches
        sure, unsure = a.given[: a.platform_count] @ a.size, np.zeros(self.shape)
        made_at, standard = (batches.platforms, batches.arrivals), a.size[batches.products]
        np.add.at(sure, made_at, batches.least * standard)
        np.add.at(unsure, made_at, (batches.most - batches.least) * standard)
        beside = model.by_products
        np.add.at(unsure, beside.where[:2], beside.most * a.size[beside.products])
        costs, possible = [level.fixed_cost for level in levels], self.active | (sure[self.where] == 0) | model.elastic
        self.choices = model.columns("level", self.labels, possible, costs, "level", Kind.LEVEL)
        model.put(model.equations("one_level", self.sites, 1, self.levelled)[self.where], self.choices)
        if reopens:
            self._state_status()

        # The balance only prices what is received, so a model without costs can do without it.
        self.balance = model.equations("level_balance", self.labels, where=not model.elastic)
        model.put(self.balance, self.choices, sure[self.where])
        most, self.most_stock = self._most_used(), np.append(model.problem.upper, 0)[model.platform_stock] * a.size
        if not model.elastic:
            passing = model.bounds.passing @ a.size + most["sent_picked"]
            model.put(self.balance, self._part("received", passing, "handling"))
            found = model.equations("total", self.sites | at(use=len(_USES)), where=self.levelled)
            unsure[:, 1:] += self.most_stock[:, :-1].sum(axis=2)
            model.put(found[:, 1:, None], model.platform_stock[:, :-1], a.size)
            model.put(found[made_at], batches.columns, batches.pallets * standard * (batches.least < batches.most))
            model.put(found[beside.where[:2]], beside.columns, beside.pallets * a.size[beside.products])
            model.put(found[self.where], brought := self._part("brought", unsure), -1)
            model.put(self.balance, brought)
        if not model.only_moves_goods:
            self._state_making()

        # One row for all resources: a row for each slows the first-order method markedly.
        self.overflows = model.rows(
            "overflow_link", self.labels, upper=0, where=bool(model.network.overflow_costs), unit=1
        )
        model.put(self.overflows, self.choices, -len(_USES) - len(STORAGE_TYPES))
        capacity_rows = self._state_uses(most)
        placed, stackings, storage_rows = self._state_storage()
        rows = np.column_stack([*capacity_rows, *storage_rows, self.balance])
        parts = np.column_stack([*self.parts, placed.reshape(len(levels), math.prod(placed.shape[1:]))])
        sites, tiers = (each * a.period_count + periods for each in (places, _tiers(a)[places]))
        options = LevelOptions(self.choices, sites, tiers, self.active, parts, rows)
        self.stated = Levels(options, levels, placed, stackings)

    def _state_making(self) -> None:
        """A closed platform consumes nothing, and starts nothing."""
        model, a, batches = self.model, self.model.arrays, self.model.batches
        gone, most = model.components.joined(model.write_offs), np.zeros(a.shape[:2])
        np.add.at(most, gone.where[:2], gone.most * a.size[gone.products])
        totals = np.full(most.shape, NOWHERE)
        labels, wanted = self.sites | at(use=len(_USES) + 1), self.levelled & (most[: a.platform_count] > 0)
        totals[: a.platform_count] = model.equations("total", labels, where=wanted)
        model.put(totals[gone.where[:2]], gone.columns, gone.pallets * a.size[gone.products])
        model.put(totals[self.where], consumed := self._part("consumed", most), -1)
        model.put(self.balance, consumed, -1)
        model.put(rows := model.rows("consumed_link", self.labels, upper=0, where=consumed >= 0), consumed)
        model.put(rows, self.choices, -most[self.where])

        closed, slow = np.flatnonzero(~self.active), (batches.arrivals > batches.periods) & (batches.columns >= 0)
        sites = np.ravel_multi_index(self.where, self.shape)[closed]
        batch, option = pairs(np.where(slow, batches.platforms * a.period_count + batches.periods, NOWHERE), sites)
        labels, tied = at(run=batches.runs, product=batches.products), np.bincount(batch, minlength=len(slow)) > 0
        rows = model.rows("open_to_start", labels, upper=batches.most, where=tied)
        model.put(rows, batches.columns, batches.pallets)
        model.put(rows[batch], self.choices[closed[option]], batches.most[batch])

    def _state_status(self) -> None:
        """In the search for a remedy, a platform whose status is closed has its active levels, at a price."""
        model, platforms = self.model, list(self.model.network.platforms.values())
        elastic = ElasticLimit("switch", "status", lambda place, _: platforms[place].source)
        closed = np.array([bool(own.barred) for own in platforms])[:, None]
        rows = model.rows("status", self.sites, upper=0, where=closed, elastic=[elastic])
        model.put(rows[self.where], self.choices, 1.0 * self.active)

    def _rates(self, resource: str) -> Floats:
        return np.array([level.rates.get(resource, 0) for level in self.levels], dtype=float)

    def _part(self, name: str, most: Floats, resource: str = "", surcharge: ArrayLike = 0.0) -> Indexes:
        """Each level's copy of a platform's total, at its rate for the resource. `most` is by platform and period."""
        upper, rates = most[self.where] * self.active, np.add(self._rates(resource), surcharge)
        self.parts.append(self.model.columns(name, self.labels, upper, rates, resource))
        return self.parts[-1]

    def _most_used(self) -> dict[str, Floats]:
        a, flows, bounds = self.model.arrays, self.model.flows, self.model.bounds
        sides, shape = 2 * a.by_sea[a.destinations[flows.departures]] + flows.picked, (4, *bounds.passing.shape)
        where = sides, a.origins[flows.departures], a.leaves[flows.departures], flows.products
        full, picked, sea_full, sea_picked = sums(
            np.ravel_multi_index(where, shape), flows.most, math.prod(shape)
        ).reshape(shape)
        full, picked = np.minimum(full + sea_full, bounds.passing), np.minimum(picked + sea_picked, bounds.picked)
        by_sea = np.minimum(sea_full + sea_picked, full + picked)
        most = full @ a.size, picked @ a.by_product(lambda p: p.units), by_sea @ a.container_share, picked @ a.size
        return dict(zip(_USES, most, strict=True))

    def _capacity(
        self, number: int, what: str | int, limits: Floats, most: Floats, prices: ArrayLike, penalty: float
    ) -> Indexes:
        """Rows that hold a use within each option's limit. At an infinite price there is no overflow."""
        model, labels = self.model, self.labels | at(resource=number)

        def source(place: int, period: int, level: int, _: int) -> Hashable:
            return self.levels[level].source

        def key(place: int, period: int, *_: int) -> Hashable:
            return model.arrays.place_names[place], period, what

        rows = model.rows("capacity", labels, upper=0, where=most * self.active > 0)
        model.put(rows, self.choices, -np.minimum(limits, most))
        column = f"{what if isinstance(what, str) else STORAGE_TYPES[what]}_capacity"
        column = "capacity" if what == THROUGHPUT else column
        elastic = ElasticLimit("raise", column, source, penalty=penalty, gate=self.choices, room=most, capacity=key)
        model.tag("capacity", np.where(np.isfinite(limits), rows, -1), labels, elastic)
        spare = np.where(np.isfinite(prices) & self.active, np.maximum(most - limits, 0), 0)
        self.parts.append(over := model.columns("overflow", labels, spare, prices, "overflow"))
        model.put(rows, over, -1)
        model.put(self.overflows, over, 1 / np.where(spare > 0, spare, 1))
        return rows

    def _state_uses(self, most: dict[str, Floats]) -> list[Indexes]:
        model, a, flows = self.model, self.model.arrays, self.model.flows
        origins, ends, size = a.origins[flows.departures], a.destinations[flows.departures], a.size[flows.products]
        units = a.by_product(lambda product: product.units)
        weights = {
            "sent": size * ~flows.picked,
            "picked": units[flows.products] * (flows.picked & a.is_plant[origins] & a.export[ends]),
            "containers": a.container_share[flows.products] * a.by_sea[ends],
            "sent_picked": size * flows.picked,
        }
        in_pallets = {"picked": 1 / units.mean(), "containers": a.by_product(lambda p: p.per_container or 1).mean()}
        rows, parts = [], {}
        sending = np.array([level.throughput_cost for level in self.levels], dtype=float)
        for number, (use, resource) in enumerate(_USES.items()):
            totals = model.equations("total", self.sites | at(use=number), where=self.levelled & (most[use] > 0))
            model.put(totals[origins, a.leaves[flows.departures]], flows.columns, weights[use])
            if use == "picked":
                model.put(totals[:, :, None], model.picking, units)
            part = parts[use] = self._part(use, most[use], resource, sending * (resource == "handling"))
            model.put(totals[self.where], part, -1)
            model.put(self.balance, part, -1.0 * (resource == "handling"))
            limits = np.array([math.inf if use == "sent_picked" else lv.capacities[resource] for lv in self.levels])
            price = model.network.overflow_costs.get(resource, math.inf)
            rows.append(self._capacity(number, resource, limits, most[use][self.where], price, in_pallets.get(use, 1)))
            model.put(rows[-1], part)
        limits = np.array([level.throughput for level in self.levels], dtype=float)
        if not np.isfinite(limits).any():
            return rows[:-1]
        sent = (most["sent"] + most["sent_picked"])[self.where] * np.isfinite(limits)
        throughput = self._capacity(len(_USES) + len(STORAGE_TYPES), THROUGHPUT, limits, sent, math.inf, 1)
        model.put(throughput, parts["sent"])
        model.put(throughput, parts["sent_picked"])
        return [*rows[:-1], throughput]

    def _state_storage(self) -> tuple[Indexes, Indexes, list[Indexes]]:
        model, network = self.model, self.model.network
        stacks, stackings = np.unique([p.stacks for p in network.products.values()], axis=0, return_inverse=True)
        stackings, kinds, alike = stackings.ravel(), range(stacks.shape[1]), np.arange(len(stacks))
        groups = model.equations(
            "stacked", _deeper(self.sites, 1) | at(stacking=alike), where=self.levelled[:, :, None]
        )
        model.put(groups[:, :, stackings], model.platform_stock, model.arrays.size)
        most = (self.most_stock @ (stackings[:, None] == alike))[self.where]
        endless = np.array([level.positions is None for level in self.levels], dtype=bool)
        limits = np.array([level.positions or [math.inf] * len(kinds) for level in self.levels]).reshape(-1, len(kinds))
        owned = np.array([[kind in p.storage_types for kind in kinds] for p in network.platforms.values()])
        owned = owned[self.where[0]]
        # Storage without limit takes anything, and stands in the first type's place.
        heights = np.where(endless[:, None, None], np.arange(len(kinds)) == 0, stacks * (owned | model.loose)[:, None])
        room = most[:, :, None] * (heights > 0) * self.active[:, None, None]
        labels = _deeper(self.labels, 2) | at(stacking=alike[:, None], storage_type=kinds)
        placed = model.columns("placed", labels, room, self._rates("storage")[:, None, None], "storage")
        model.put(groups[self.where][:, :, None], placed, -1)
        model.put(self.balance[:, None, None], placed, -1)
        positions = 1 / np.where(heights > 0, heights, math.inf)
        prices = np.where(owned, network.overflow_costs.get("storage", math.inf), math.inf)
        needed = (room * positions).sum(axis=1)
        rows = [self._capacity(len(_USES) + k, k, limits[:, k], needed[:, k], prices[:, k], 1) for k in kinds]
        model.put(np.column_stack(rows)[:, None, :], placed, positions)
        return placed, stackings, rows


def _deeper(labels: AxisLabels, axes: int) -> AxisLabels:
    return {axis: np.reshape(own, np.shape(own) + (1,) * axes) for axis, own in labels.items()}


def state_closing(model: Model) -> None:
    """Each delivery is tied to its platform being open, as in the strong formulation of facility location.

    open_link(d, s): the departure's flows ≤ M × (1 - the inactive levels)
    """
    a, flows, options = model.arrays, model.flows, model.levels.level_options
    closed = np.flatnonzero(~options.active & (options.choices >= 0))
    sites = a.origins * a.period_count + a.leaves
    tied = (a.delivers & np.isin(sites, options.sites[closed]))[flows.departures]
    loads, load = np.unique((2 * flows.departures + flows.picked)[tied], return_inverse=True)
    most = sums(load, flows.most[tied], len(loads))
    rows = model.rows("open_link", at(departure=loads // 2, picked=loads % 2), upper=most)
    model.put(rows[load], flows.columns[tied])
    row, offer = pairs(sites[loads // 2], options.sites[closed])
    model.put(rows[row], options.choices[closed[offer]], most[row])


def _levels(network: Network) -> Iterator[Use]:
    for platform in network.platforms.values():
        for offer in platform.levels[:1]:
            if not offer or offer[0].source != platform.source:
                yield Use(LEVELS, offer[0].source if offer else None, "level")
                continue
            level = offer[0]
            filled = {"fixed_cost": level.fixed_cost, "capacity": level.throughput < math.inf}
            filled |= {"throughput_cost": level.throughput_cost, "status": True}
            yield Use(LEVELS, level.source, next(column for column, value in filled.items() if value))


FAMILIES = (Family("Levels", state_levels, _levels), Family("Open platforms", state_closing, strengthens=True))
