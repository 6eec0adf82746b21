"""Auditing stock cover."""

from __future__ import annotations

from collections import defaultdict

from .ledger import Ledger


def audit_cover(ledger: Ledger) -> None:
    network = ledger.network
    covers = network.stock_covers()
    sent: dict[tuple[str, str, int], float] = defaultdict(float)
    ever: dict[tuple[str, str], float] = defaultdict(float)  # a stock's rounding grows with its turnover
    for flow in ledger.flows if covers else ():
        sent[flow.origin, flow.product, flow.period] += flow.quantity
        ever[flow.origin, flow.product] += flow.quantity
    for (place, product, period), cover in covers.items():
        needed = cover * sent[place, product, min(period + 1, len(network.periods) - 1)]
        held = ledger.stock.get((place, product, period), 0.0)
        if held < needed - (1 + cover) * network.slack(ever[place, product] + held):
            ledger.breach("stock-cover", place, period, f"{held:g} of {product} is under the cover of {needed:g}")
