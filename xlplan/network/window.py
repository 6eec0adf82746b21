"""Planning a few periods at a time: the network seen through a window, and the periods carried out so far.

A window is an ordinary network. Around its own periods it has up to three kinds of extra ones, where needed:

- a lead-in, which replays what opening stock and goods in transit cannot say (see `Window.pin`);
- a tail without demand or production, in which goods land that leave within the window;
- a last period in which everything is free, so that the window's own periods may end with backlog.
"""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace

from ..data.schema import RESOURCES
from ..magnitudes import rounded
from . import network as net
from .model import Decisions, Model
from .network import FULL, NO_LIMIT, PICKING, Network
from .plan import ANY_SOURCE, DEPOTS, ChannelKey, Plan

_FREE_LEVEL = net.Level("", True, 0, dict.fromkeys(RESOURCES, 0), dict.fromkeys(RESOURCES[1:], NO_LIMIT), None, None)
_Line = tuple[str, str, str, str]  # customer, product, palletization, channel


@dataclass
class Window:
    network: Network
    start: int  # the whole network's periods from `start` up to `stop`
    stop: int
    end: int  # of the tail
    shift: int  # a period of the whole network, less this, is the window's
    departures: list[int]  # the whole network's index of each of the window's own, which come first
    runs: list[int]
    past: Plan = field(default_factory=Plan)  # what the lead-in must do

    def pin(self, model: Model) -> None:
        """Call this on every model of the window. It does nothing unless there is a lead-in."""
        past, decisions = self.past, Decisions(model)
        known = [(decisions.flows.get(key, []), pallets) for key, pallets in past.flows.items()]
        if self.shift < self.start:
            known += [([(choice, 1)], key in past.direct) for key, choice in decisions.direct.items() if key[1] == 0]
            for columns, amounts in ((decisions.short, past.short), (decisions.reserved, past.reserved)):
                known += [([(column, 1)], amounts.get(key, 0)) for key, column in columns.items() if key[-1] == 0]
        for terms, value in known:
            model.problem.equal(terms, value)


class Rolling:
    """The periods carried out so far, as one plan of the whole network, and the state that they leave."""

    def __init__(self, network: Network, first: int = 0) -> None:
        """The initial stock is that at the start of period `first`."""
        self.network, self.plan, self.first, self.period = network, Plan(), first, first
        self.stock: dict[tuple[str, str], float] = defaultdict(float)
        self.stock.update({key: ends.initial for key, ends in network.stock_ends.items()})
        self.owed: dict[_Line, float] = {}
        self.reserved: dict[_Line, float] = {}
        self.under_way: dict[tuple[int, str, str], float] = {}  # the flows of the plan that have yet to arrive
        self.sources: dict[str, str] = {}  # of single-source customers, once that is settled
        for arc, period in network.departures:
            if arc.must_ship and period >= first:
                self._note_source(arc)

    @property
    def finished(self) -> bool:
        return self.period == len(self.network.periods)

    def window(self, length: int, leave_backlog: bool = False, rules: Network | None = None) -> Window:
        """The next periods. Only a window that reaches the end must clear its backlog, unless `leave_backlog`.

        `rules` stands in for the network, with the same departures and runs. Limits on the whole horizon apply
        only to a window that is all of it.
        """
        whole, start = rules or self.network, self.period
        stop = min(start + length, len(whole.periods))
        lead_in = int(self._needs_lead_in(stop))
        sources = {name: source for name, source in self.sources.items() if whole.customers[name].single_source}
        shift = start - lead_in
        departures = [
            i for i, d in enumerate(whole.departures) if start <= d.period < stop and self._may_run(d, stop, sources)
        ]
        runs = [index for index, run in enumerate(whole.runs) if start <= run.period < stop]
        flying = [*departures, *(index for index, _, _ in self.under_way)]
        end = max([stop, *(whole.departures[index].arrival + 1 for index in flying)])
        late = {name for name, customer in whole.customers.items() if customer.shortage == "backlog"}
        settles = bool(late) and (leave_backlog or stop < len(whole.periods))
        closes = stop == len(whole.periods) and not settles

        def levels(offers: list[list[net.Level]]) -> list[list[net.Level]]:
            return offers and [[_FREE_LEVEL]] * lead_in + offers[start:stop] + [[_FREE_LEVEL]] * (end - stop + settles)

        part = replace(
            whole,
            periods=["before"] * lead_in + whole.periods[start:end] + ["later"] * settles,
            platforms={name: replace(p, levels=levels(p.levels)) for name, p in whole.platforms.items()},
            departures=[whole.departures[i]._replace(period=whole.departures[i].period - shift) for i in departures],
            runs=[replace(whole.runs[index], period=whole.runs[index].period - shift) for index in runs],
            orders=[o._replace(period=o.period - shift) for o in whole.orders if start <= o.period < stop],
            in_transit=[a._replace(period=a.period - shift) for a in whole.in_transit if start <= a.period < end],
            stock_rules={(p, k, t - shift): r for (p, k, t), r in whole.stock_rules.items() if start <= t < stop},
            stock_ends={
                key: (whole.ends(*key) if closes else net.StockEnds())._replace(initial=pallets)
                for key, pallets in self.stock.items()
            },
            limits=[
                limit if limit.period is None else limit._replace(period=limit.period - shift)
                for limit in whole.limits
                if (closes and not start if limit.period is None else start <= limit.period < stop)
            ],
        )
        window = Window(part, start, stop, end, shift, departures, runs)
        if stop == len(whole.periods) and settles:  # the final limits belong to the last real period
            for key in whole.stock_ends:
                least, most = whole.stock_range(*key, stop - 1)
                part.stock_rules[*key, stop - 1 - shift] = whole.rule(*key, stop - 1)._replace(
                    minimum=least, maximum=most
                )
        self._carry_over(window)
        add_tail(window, whole)
        if settles:
            add_settling(part, whole, late, sources)
        return window

    def carry_out(self, window: Window, plan: Plan, periods: int = 1) -> None:
        """Adopt the first periods of the window's plan."""
        whole, done, shift = self.network, self.plan, window.shift
        span = range(window.start, min(window.start + periods, window.stop))
        stock = self.stock
        for (index, product, pal), pallets in plan.flows.items():
            if (
                index < len(window.departures)
                and (departure := whole.departures[window.departures[index]]).period in span
            ):
                key = window.departures[index], product, pal
                done.flows[key] = self.under_way[key] = pallets
                stock[departure.arc.origin, product] -= pallets
                self._note_source(departure.arc)
        for key in [key for key in self.under_way if whole.departures[key[0]].arrival in span]:
            stock[whole.departures[key[0]].arc.destination, key[1]] += self.under_way.pop(key)
        for (index, product), pallets in plan.made.items():
            if index < len(window.runs) and (run := whole.runs[window.runs[index]]).period in span:
                done.made[window.runs[index], product] = pallets
                stock[run.platform, product] += pallets
        for place, product, period, pallets, _ in whole.in_transit:
            stock[place, product] += pallets if period in span else 0
        done.levels |= {(p, t + shift): level for (p, t), level in plan.levels.items() if t + shift in span}
        done.stored |= {(p, k, t + shift, kind): n for (p, k, t, kind), n in plan.stored.items() if t + shift in span}
        done.direct |= {(customer, t + shift, kind) for customer, t, kind in plan.direct if t + shift in span}
        short, reserved = (_within(amounts, shift, span) for amounts in (plan.short, plan.reserved))
        done.short |= short
        done.reserved |= reserved
        for order in whole.orders:
            if order.period in span:
                stock[order.customer, order.product] -= order.quantity
        for line, pallets in self.owed.items():
            stock[line[:2]] -= pallets
        self.owed = {}
        for key5, pallets in short.items():
            late = whole.customers[key5[0]].shortage != "lost"
            if not late or key5[4] == span[-1]:
                stock[key5[:2]] += pallets
                self.owed |= {key5[:4]: pallets} if late else {}
        self.reserved = {key[:4]: pallets for key, pallets in reserved.items() if key[4] == span[-1]}
        stock.update(
            {
                key: rounded(pallets, whole.unit, 9) if pallets > 1e-6 * whole.unit else 0.0
                for key, pallets in stock.items()
            }
        )
        self.period = span.stop

    def _note_source(self, arc: net.Arc) -> None:
        if (customer := self.network.customers.get(arc.destination)) and customer.single_source:
            self.sources.setdefault(arc.destination, arc.origin)

    def _may_run(self, departure: net.Departure, stop: int, sources: dict[str, str]) -> bool:
        """The tail knows no levels, so nothing may head for a platform that cannot be open by then."""
        arc = departure.arc
        platform = self.network.platforms.get(arc.destination)
        offer = platform.levels[departure.arrival] if platform and platform.levels and departure.arrival >= stop else ()
        allowed = sources.get(arc.destination, arc.origin) == arc.origin
        return allowed and (not offer or any(level.active for level in offer))

    def _needs_lead_in(self, stop: int) -> bool:
        """Typed orders ask where goods came from, picked goods are not stock, and levels charge for receiving."""
        whole = self.network
        heading = {whole.departures[index].arc.destination for index, _, _ in self.under_way}
        stocked = {place for (place, _), pallets in self.stock.items() if pallets and self.period > self.first}
        typed = {order.customer for order in whole.orders if order.type and order.period < stop}
        return (
            any(pal == PICKING for _, _, pal in self.under_way)
            or any(line[3] != ANY_SOURCE for line in self.owed)
            or bool(typed & (heading | stocked))
            or any(whole.platforms[place].levels for place in heading if place in whole.platforms)
        )

    def _carry_over(self, window: Window) -> None:
        """Backlog, earmarked stock and goods under way."""
        part, past, lead_in = window.network, window.past, window.start - window.shift
        for (index, product, pal), pallets in self.under_way.items():
            arc, arrival = (departure := self.network.departures[index]).arc, departure.arrival - window.shift
            if not lead_in:
                part.in_transit.append(net.Arrival(arc.destination, product, arrival, pallets, None))
                continue
            legs = [(arc.origin, arc.destination, arrival)]
            if pal == PICKING and part.platforms[arc.origin].is_plant and not part.customers[arc.destination].export:
                legs.insert(0, (next(name for name, p in part.platforms.items() if not p.is_plant), arc.origin, 0))
            ends = part.ends(legs[0][0], product)
            part.stock_ends[legs[0][0], product] = ends._replace(initial=ends.initial + pallets)
            for origin, destination, lead_time in legs:
                past.flows[len(part.departures), product, pal] = pallets
                again = net.Arc(origin, destination, "", net.Tariff(), lead_time, pallets, pallets, True, None)
                part.departures.append(net.Departure(again, 0))
        for line in sorted(self.owed.keys() | self.reserved.keys()):
            (customer, product, pal, channel), owed = line, self.owed.get(line, 0.0)
            kind = None
            if channel != ANY_SOURCE:
                main = next(n for n, p in part.platforms.items() if p.is_plant) if channel == DEPOTS else channel
                kind = net.OrderType(main, channel != DEPOTS, 0)
                past.direct |= {(customer, 0, kind)} if channel != DEPOTS else set()
                past.short[*line, 0], past.reserved[*line, 0] = owed, self.reserved.get(line, 0.0)
            part.orders.append(net.Order(customer, product, 0 if kind else lead_in, pal, kind, owed, None))
        if lead_in:
            store_freely(part, 0, {key for key, pallets in self.stock.items() if pallets})


def _within(amounts: dict[ChannelKey, float], shift: int, span: range) -> dict[ChannelKey, float]:
    return {(*key[:4], key[4] + shift): pallets for key, pallets in amounts.items() if key[4] + shift in span}


def add_tail(window: Window, whole: Network) -> None:
    """No demand drains the tail, so its limits leave room for whatever is bound to arrive."""
    part, last = window.network, window.stop - 1
    bound: dict[tuple[str, str], float] = defaultdict(float)
    for arrival in part.in_transit:
        bound[arrival[:2]] += arrival.quantity if arrival.period + window.shift > last else 0
    for departure in part.departures:
        if departure.arc.must_ship and departure.arrival + window.shift > last:
            for product in part.products:
                bound[departure.arc.destination, product] += math.ceil(part.least_load(departure.arc))
    for key in sorted({key[:2] for key in whole.stock_rules} | set(bound)) if window.end > window.stop else ():
        most = whole.stock_range(*key, last)[1] + bound[key]
        for period in range(window.stop, window.end):
            rule = whole.rule(*key, period)._replace(keeps=most > 0, minimum=0, maximum=most or NO_LIMIT)
            part.stock_rules[*key, period - window.shift] = rule


def add_settling(part: Network, whole: Network, late: set[str], sources: dict[str, str]) -> None:
    """The real lanes serve, since order types, picking and single sourcing ask where goods come from."""
    period = len(part.periods) - 1
    lanes = {(arc.origin, arc.destination) for arc, _ in whole.departures if arc.destination in late}
    lanes = {lane for lane in lanes if sources.get(lane[1], lane[0]) == lane[0]}
    depots = [name for name, platform in part.platforms.items() if not platform.is_plant]
    for order in part.orders:
        if order.customer in late and order.customer not in sources:
            lanes.add((next(iter(depots or part.platforms)), order.customer))
    if any(order.palletization != FULL for order in part.orders):
        lanes |= {(depot, origin) for depot in depots[:1] for origin, _ in lanes if origin not in depots}
    for origin, destination in sorted(lanes):
        free = net.Arc(origin, destination, "", net.Tariff(), 0, 0, NO_LIMIT, False, None)
        part.departures.append(net.Departure(free, period))
    for origin in sorted({origin for origin, _ in lanes}):
        part.runs.append(net.Run(origin, period, tuple(part.products), "up_to", NO_LIMIT, 0, 0, None))
    places = [*part.platforms, *part.customers]
    store_freely(part, period, {(p, k) for p in places for k in part.products if part.rule(p, k, period - 1).keeps})


def store_freely(part: Network, period: int, stocks: set[tuple[str, str]]) -> None:
    for key in sorted(stocks):
        part.stock_rules[*key, period] = net.StockRule(True, 0, NO_LIMIT, 0, 0)
