"""Splitting a forecast by the mixes of the history, so that every total stays what it was."""

from __future__ import annotations

import math
import random
import zlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from ..checks.context import CheckContext
from ..checks.routes import Deliveries
from ..data.tables import Case
from ..network.network import FULL, Network
from ..network.plan import ANY_SOURCE, DEPOTS
from .history import History
from .inputs import Amounts, Want, Wants, added_up, at_one_price, product_prices, wants_of
from .mixes import Mix, Mixes
from .shares import SMALLEST, Shares

_MILLIONTHS = 1_000_000
_SAMPLE = 4000  # forecast rows, from which the size of the result is judged
_GOLDEN = (math.sqrt(5) - 1) / 2  # steps of this size spread most evenly between 0 and 1


@dataclass
class Account:
    """How one customer's forecast of one product was split."""

    mix: Mix
    own_orders: int
    turn: float  # from its names, so that editing one forecast changes no other's lots
    pallets: float = 0.0


_Row = tuple[Want, Amounts, Account | None, Shares | None]  # without shares, it stays whole


def _shares_of(mix: Mix, given: str | None) -> Shares:
    """A palletization that the forecast gives and the history lacks takes the types of the other."""
    parts = {given: mix.parts.get(given) or next(iter(mix.parts.values()))} if given else mix.parts
    return Shares({(name, kind): pallets for name, own in parts.items() for kind, pallets in own.items()})


class Split:
    def __init__(self, case: Case, network: Network, history: History) -> None:
        self.forecast = wants_of(case.as_read, case.as_read["Demand"])
        self.accounts: dict[tuple[str, str], Account] = {}
        self.unroutable: dict[str, float] = defaultdict(float)  # pallets by customer, whose type is left out
        self.unpickable: dict[str, float] = defaultdict(float)
        self._scene = CheckContext(case, network)
        self._steps = 1 if case.setting("whole_units") else _MILLIONTHS
        self._least = max(SMALLEST, 1 / self._steps)
        rows = list(self._rows(Mixes(history, case.setting("min_orders")), history.products[0]))
        self.lot = self._lot(rows, case.setting("split_rows"))
        by_customer: dict[str, list[_Row]] = defaultdict(list)
        for row in rows:
            by_customer[row[0].customer].append(row)
        deliveries = Deliveries(self._scene)
        self.wants: Wants = {}
        for customer, own in by_customer.items():
            self.wants |= added_up(self._routable(deliveries, customer, list(self._parts(own))))
        self.wants = at_one_price(self.wants, product_prices(case))

    @property
    def is_coarse(self) -> bool:
        return self.lot > self._least

    def _rows(self, mixes: Mixes, only_product: str) -> Iterator[_Row]:
        # Beside a row that says picking, a blank means the full pallets.
        stated = {(w.customer, w.product, w.scenario) for w in self.forecast if w.palletization and not w.type}
        shares = cache(_shares_of)
        for want, amounts in self.forecast.items():
            customer, product, _, given, kind, scenario, _ = want
            if kind or not any(amounts):
                yield want, amounts, None, None
                continue
            key = customer, product or only_product
            if (account := self.accounts.get(key)) is None:
                turn = zlib.crc32(repr(key).encode()) / 2**32
                account = self.accounts[key] = Account(*mixes.of(*key), turn)
            account.pallets += 0 if scenario else amounts[0]
            yield (
                want,
                amounts,
                account,
                shares(account.mix, given or (FULL if (customer, product, scenario) in stated else None)),
            )

    def _lot(self, rows: list[_Row], most: int) -> float:
        """The finest with which the result has about `most` rows, or fewer."""
        sample = random.Random(1).sample(rows, min(len(rows), _SAMPLE))

        def too_many(lot: float) -> bool:
            parts = sum(sum(shares.sizes(amounts[0], lot)) if shares else 1 for _, amounts, _, shares in sample)
            return parts * len(rows) > most * len(sample)

        lot, largest = self._least, max((amounts[0] for _, amounts, _, _ in rows), default=0)
        lots = (round(size * 10.0**power, 3) for power in range(-2, 13) for size in (1, 1.5, 2, 3, 4, 5, 7))
        while lot <= largest and too_many(lot):
            lot = next(size for size in lots if size > lot)
        return lot

    def _parts(self, rows: list[_Row]) -> Iterator[tuple[Want, Amounts]]:
        turns = {label: number * _GOLDEN for number, label in enumerate(self._scene.network.periods)}
        for want, amounts, account, shares in rows:
            customer, product, period, given, _, scenario, price = want
            if account is None or shares is None:
                yield want._replace(palletization=given or FULL), amounts
                continue
            turn = (account.turn + turns.get(period or "", 0)) % 1
            for (palletization, kind), part in shares.split(amounts, self.lot, turn, self._steps):
                yield Want(customer, product, period, palletization, kind, scenario, price), part

    def _routable(
        self, deliveries: Deliveries, name: str, parts: list[tuple[Want, Amounts]]
    ) -> list[tuple[Want, Amounts]]:
        """A type narrows the choice of routes, so it is left out where it would leave none."""
        context = self._scene
        if (customer := context.network.customers.get(name)) is None:  # it is kept for a scenario
            return parts
        can = deliveries.to(customer)
        periods = {label: number for number, label in enumerate(context.network.periods)}

        def reaches(product: str | None, period: str | None, palletization: str | None, channel: str) -> bool:
            column = context.column.get(product or context.products[0])
            return column is None or can[palletization or FULL, channel][periods.get(period or "", 0)][column]

        # Where the depots can bring everything, any type can be served.
        lacking = {key[1] for key in {want[1:4] for want, _ in parts} if not reaches(*key, DEPOTS)}
        for at, (want, amounts) in enumerate(parts if lacking else ()):
            given = want in self.forecast or (want.type and want._replace(palletization=None) in self.forecast)
            if want.period not in lacking or given:
                continue
            if not reaches(*want[1:4], ANY_SOURCE):
                if reaches(want.product, want.period, FULL, ANY_SOURCE):
                    self.unpickable[name] += amounts[0]
            elif want.type and (customer.single_source or not reaches(*want[1:4], want.type.main_platform)):
                self.unroutable[name] += amounts[0]
                parts[at] = want._replace(type=None), amounts
        return parts
