"""A band of demand, turned into one ordinary network.

Under a fixed schedule, demand changes only the customers' stock. It is lowest if demand is always high, and
highest if demand is always low; the two differ by the band's width, added up over the periods so far. So a
schedule is safe for the whole band exactly if it meets high demand with that much room to spare under each
maximum, and its worst case is low demand.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from ..network.audit import Ledger, audit
from ..network.network import FULL, Network, Order
from ..network.plan import DEPOTS, Plan
from .weights import Weights


class Squeeze(NamedTuple):
    """Where the band is wider than the room between the stock limits, at its worst."""

    customer: str
    product: str
    first: int  # the first period in which it is
    period: int
    spread: float
    least: float
    most: float
    limit: str  # the Stock column that is in the way; or keeps, or picking


class Buffer(NamedTuple):
    """Stock that is there only in case demand is high."""

    average: float
    peak: float
    cost: float  # of holding it, if demand is as forecast
    worst_cost: float  # if demand is low throughout


@dataclass
class Band:
    low: list[Order]
    high: list[Order]
    periods: int

    @cached_property
    def _spreads(self) -> dict[tuple[str, str, str], list[float]]:
        widths: dict[tuple[str, str, str], list[float]] = defaultdict(lambda: [0.0] * self.periods)
        for orders, sign in ((self.high, 1), (self.low, -1)):
            for order in orders:
                widths[order.customer, order.product, order.palletization][order.period] += sign * order.quantity
        sums = {key: [round(total, 9) for total in accumulate(width)] for key, width in widths.items()}
        return {key: spread for key, spread in sums.items() if spread[-1] > 0}

    @property
    def spreads(self) -> dict[tuple[str, str], list[float]]:
        """By customer and product: how far apart the highest and the lowest closing stock lie in each period."""
        return {key[:2]: spread for key, spread in self._spreads.items() if key[2] == FULL}

    def squeezes(self, network: Network) -> Iterator[Squeeze]:
        for (customer, product, palletization), spread in self._spreads.items():
            tight = defaultdict(list)
            for period, width in enumerate(spread):
                rule, least = network.rule(customer, product, period), network.stock_range(customer, product, period)[0]
                rooms = {"maximum": rule.maximum} if rule.keeps else {"keeps": 0.0}
                if period == self.periods - 1:
                    rooms["final_maximum"] = network.ends(customer, product).maximum
                for limit, most in rooms.items() if palletization == FULL else [("picking", least)]:
                    if width and least + width > most + 1e-7:
                        tight[limit, limit == "maximum" and rule.source].append((period, width, least, most))
            for (limit, _), periods in tight.items():
                worst = max(periods, key=lambda found: found[1] + found[2] - found[3])
                yield Squeeze(customer, product, periods[0][0], *worst, limit)

    def guarded(self, network: Network) -> Network:
        """The network whose plans are the schedules that are safe for the whole band."""
        rules, ends = dict(network.stock_rules), dict(network.stock_ends)
        for key, spread in self.spreads.items():
            for period, width in enumerate(spread):
                if rule := rules.get((*key, period)):
                    rules[*key, period] = rule._replace(maximum=_lowered(rule.maximum, width, rule.minimum))
            if end := ends.get(key):
                ends[key] = end._replace(maximum=_lowered(end.maximum, spread[-1], end.minimum))
        return replace(_in_full(network, self.high), stock_rules=rules, stock_ends=ends)

    def holding(self, network: Network, weights: Weights) -> float:
        """What low demand costs more than high demand, whatever the schedule."""
        return sum(
            network.rule(*key, period).holding_cost * width * weights.factor("holding", period)
            for key, spread in self.spreads.items()
            for period, width in enumerate(spread)
        )

    def buffers(self, network: Network) -> dict[tuple[str, str], Buffer]:
        """By customer and product. The schedule supplies high demand, so what the forecast leaves of that is held."""
        unused, buffers = Band(network.orders, self.high, self.periods).spreads, {}
        for key, spread in self.spreads.items():
            held = [max(0.0, pallets) for pallets in unused.get(key, [0.0] * self.periods)]
            rates = [network.rule(*key, period).holding_cost for period in range(self.periods)]
            costs = (sum(rate * n for rate, n in zip(rates, stock, strict=True)) for stock in (held, spread))
            buffers[key] = Buffer(*(round(n, 6) for n in (sum(held) / self.periods, max(held), *costs)))
        return buffers

    def audit(self, network: Network, plan: Plan, orders: Sequence[Order]) -> Ledger:
        """The schedule under some demand. What typed orders leave untaken stays earmarked for their kind."""
        reserved = defaultdict(float, plan.reserved)
        for some, sign in ((self.high, 1), (orders, -1)):
            for customer, product, first, pal, kind, pallets, _ in some:
                if kind and pal == FULL:
                    channel = kind.main_platform if (customer, first, kind) in plan.direct else DEPOTS
                    for period in range(first, self.periods):
                        reserved[customer, product, pal, channel, period] += sign * pallets
        kept = {key: pallets for key, pallets in reserved.items() if abs(pallets) > network.slack(0) / 10}
        return audit(_in_full(network, orders), replace(plan, reserved=kept))


def _lowered(most: float, width: float, least: float) -> float:
    """Rounding must not take a maximum that just fits under its minimum."""
    return least if least - 1e-7 < most - width < least else most - width


def _in_full(network: Network, orders: Sequence[Order]) -> Network:
    """With this demand, all of it to be met on time."""
    customers = {name: replace(customer, shortage="forbid") for name, customer in network.customers.items()}
    return replace(network, customers=customers, orders=list(orders))
