"""The model as a fixed-charge flow network. Its columns are the links, and each binary is a gate on some of them.

That is possible for the features that `fit.LOT_PATHS` lists.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...data.schema.replenishment import STANDARD
from ...network.model import Model, state_model
from ...network.model.decisions import flow_keys
from ...network.model.indexing import taken
from ...network.network import FULL, NO_LIMIT, Network
from ...network.plan import ANY_SOURCE, Plan
from ...solver import Warm
from ..lot_sizes import Floats
from .stations import Flags, Ints, Station, stations_of

SOURCE, END = -1, -2  # where all goods come from, and where closing stock goes
NOISE = 1e-7


class Routed(NamedTuple):
    cost: float
    opened: Flags  # by gate
    plan: Plan


class Counter(NamedTuple):
    """Where one customer's demand for one product is met. Its own links are folded into those that reach it."""

    first: int  # the node of its demand in the first period
    shelf: int  # the same for its stock; `first` again if it allows no shortage
    holding: Floats | None  # by period; None if a limit on its stock forbids folding
    backlog: Floats | None


class Links:
    """Nodes come in rows, one node for each period. A row is the stock of a product at a place, or its demand."""

    def __init__(self, network: Network) -> None:
        self.network, self.count = network, len(network.periods)
        self.constant, self.impossible = 0.0, False
        self.counters: list[Counter] = []
        self._parts: list[list[Any]] = []
        self._size = 0
        self._needs: list[Floats] = []
        self._keys: dict[str, dict[int, Hashable]] = {"flows": {}, "made": {}, "short": {}}  # by the plan's field
        model = state_model(network, formulation=STANDARD, flow_bounds=False)
        firsts = [self._station(key, station) for key, station in stations_of(model.arrays).items()]
        self._supply(model, np.reshape(firsts, model.arrays.shape[::2]))
        self.need = np.concatenate(self._needs)
        self.tail, self.head, self.cost, self.most, self.gate, self.forced = map(
            np.concatenate, zip(*self._parts, strict=True)
        )

    def _add(
        self, tail: ArrayLike, head: ArrayLike, cost: ArrayLike, most: ArrayLike, gate: Any = -1, forced: Any = False
    ) -> list[tuple[int, int]]:
        """Returns each new link, and its position among those given: one that can carry nothing is left out."""
        columns = np.broadcast_arrays(tail, head, np.asarray(cost, float), np.asarray(most, float), gate, forced)
        kept = np.flatnonzero(columns[3] > NOISE)
        self._parts.append([column[kept] for column in columns])
        self._size += len(kept)
        return list(enumerate(kept.tolist(), self._size - len(kept)))

    def _row(self, need: Floats) -> Ints:
        self._needs.append(need * (need > NOISE))
        return np.arange(self.count) + (len(self._needs) - 1) * self.count

    def _station(self, key: tuple[str, str], station: Station) -> int:
        # Stock that sits there in every plan is taken out of the problem, and so is the demand that it meets.
        spare, demand, sitting = station.given - np.diff(station.least, prepend=0), station.demand, station.least
        if key[0] in self.network.customers:
            spare, demand, sitting = _netted(station, spare)
        room = station.most - sitting
        self.impossible |= bool((room < -NOISE).any())
        self.constant += float(station.holding @ sitting)
        stock = wanted = self._row(-spare)
        self._add(SOURCE, stock, 0, spare, forced=True)
        self._add(stock, np.append(stock[1:], END), station.holding, room)
        late = station.shortage == "backlog"
        if demand.any():
            wanted = self._row(demand)
            self._add(stock, wanted, 0, NO_LIMIT)
            if late:
                short = self._add(wanted[1:], wanted[:-1], station.shortage_cost[:-1], NO_LIMIT)
            else:
                short = self._add(SOURCE, wanted, station.shortage_cost, np.where(demand > 0, NO_LIMIT, 0))
            self._keys["short"] |= {link: (*key, FULL, ANY_SOURCE, period) for link, period in short}
        if key[0] in self.network.customers:
            limited = ((room > NOISE) & (room < NO_LIMIT))[:-1].any()
            holding = None if limited else np.where(room > NOISE, station.holding, np.inf)
            self.counters.append(Counter(wanted[0], stock[0], holding, station.shortage_cost if late else None))
        return int(stock[0])

    def _supply(self, model: Model, firsts: Ints) -> None:
        """`firsts` is by place and product: the node of its stock in the first period."""
        a, flows, batches, costs = model.arrays, model.flows, model.batches, model.problem.costs
        charges, fixed = np.zeros(len(a.origins)), a.by_run(lambda run: run.mode != "up_to") > 0
        charges[model.ranges.departures] = costs[model.ranges.choices]
        set_ups, quantities = taken(costs, model.set_ups), a.by_run(lambda run: run.quantity)
        self.constant += float(set_ups[fixed & (quantities > 0)].sum())
        charges, rooms = np.r_[charges, set_ups * ~fixed], np.r_[model.bounds.load_limit, np.full(len(fixed), NO_LIMIT)]
        gated = (charges > 0) | (rooms < NO_LIMIT)
        self.charge, self.room = charges[gated], rooms[gated]
        self.departure_gates, self.run_gates = np.split(np.where(gated, gated.cumsum() - 1, -1), [len(a.origins)])

        moves = flows.departures
        tails = firsts[a.origins[moves], flows.products] + a.leaves[moves]
        heads = firsts[a.destinations[moves], flows.products] + a.arrives[moves]
        keys = flow_keys(model, np.arange(len(moves)))
        links = self._add(tails, heads, costs[flows.columns], NO_LIMIT, self.departure_gates[moves])
        self._keys["flows"] = {link: keys[at] for link, at in links}
        runs, heads = batches.runs, firsts[batches.platforms, batches.products] + batches.periods
        most = np.where(batches.columns >= 0, quantities[runs], 0)
        links = self._add(SOURCE, heads, taken(costs, batches.columns), most, self.run_gates[runs], fixed[runs])
        self._keys["made"] = {link: (int(runs[at]), a.product_names[batches.products[at]]) for link, at in links}

    def gates_of(self, plan: Plan) -> Flags:
        used = [link for name in ("flows", "made") for link, key in self._keys[name].items() if key in vars(plan)[name]]
        return self._opened(np.array(used, dtype=int))

    def _opened(self, used: Ints) -> Flags:
        opened = np.zeros(len(self.charge) + 1, dtype=bool)
        opened[self.gate[used]] = True
        return opened[:-1] | (self.charge == 0)

    def route(self, opened: Flags, tolls: Floats | None = None) -> Routed | None:
        """The cheapest flow through the open gates; with `tolls`, also through the others, at that much a pallet."""
        passable = np.append(opened | (self.charge == 0), True)[self.gate]
        at = np.flatnonzero(passable | (tolls is not None))
        costs = self.cost[at] + (0 if tolls is None else np.append(tolls, 0)[self.gate[at]] * ~passable[at])
        gate, columns = self.gate[at], np.arange(len(at))
        limited = np.append(self.room < NO_LIMIT, False)[gate]
        leaves, enters = self.tail[at] >= 0, self.head[at] >= 0
        warm = Warm()
        warm.add_columns(costs, np.where(self.forced[at], self.most[at], 0), self.most[at])
        warm.add_rows(
            self.need,
            self.need,
            np.concatenate([self.tail[at][leaves], self.head[at][enters]]),
            np.concatenate([columns[leaves], columns[enters]]),
            np.repeat([-1.0, 1.0], [leaves.sum(), enters.sum()]),
        )
        gates, rows = np.unique(gate[limited], return_inverse=True)
        warm.add_rows(np.zeros(len(gates)), self.room[gates], rows, columns[limited], 1.0)
        found = warm.relax()
        if found.status != "optimal" or (not len(at) and self.need.any()):
            return None
        used, pallets = at[found.values > NOISE], found.values[found.values > NOISE].round(9)
        plan, amounts = Plan(), dict(zip(used.tolist(), pallets.tolist(), strict=True))
        for name, keys in self._keys.items():
            vars(plan)[name].update((keys[link], amount) for link, amount in amounts.items() if link in keys)
        opened = self._opened(used)
        return Routed(self.constant + float(self.cost[used] @ pallets + self.charge @ opened), opened, plan)


def _netted(station: Station, spare: Floats) -> tuple[Floats, Floats, Floats]:
    """Spare goods, demand that may fall short, and stock that sits anyway, once given goods meet the first demand."""
    net = (spare - station.demand).cumsum()
    owed = np.maximum.accumulate(np.maximum(-net, 0))
    missing, sitting = np.diff(owed, prepend=0), station.least + net + owed
    if station.shortage == "forbid":
        return -missing, 0 * missing, sitting
    # Otherwise it may pay to keep the goods: for a minimum, for a dearer sale, or for demand that waits for them.
    steady = station.shortage == "backlog" or (np.diff(station.shortage_cost) <= 0).all()
    if steady and (spare > -NOISE).all() and not (spare[1:] * owed[:-1] > NOISE).any():
        return 0 * spare, missing, sitting
    return spare, station.demand, station.least
