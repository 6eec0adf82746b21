"""A plan's decisions in brief, and which of them differ between two plans."""

from __future__ import annotations

from typing import Any

from ..network.audit import Ledger
from .figures import summed

Decisions = dict[str, dict[tuple[Any, ...], Any]]  # by kind, then by names


def decisions_of(ledger: Ledger) -> Decisions:
    """Quantities are totals over all periods."""
    network, label = ledger.network, ledger.network.periods
    shorts = [(customer, use.short) for (customer, _, _), use in ledger.service.items() if use.short]
    chosen = {name for name, platform in network.platforms.items() if any(len(one) > 1 for one in platform.levels)}
    return {
        "levels": {(name, label[t]): level.name for (name, t), level in ledger.levels.items() if name in chosen},
        "made": summed(((batch.platform, batch.product), batch.quantity) for batch in ledger.batches),
        "lost": summed(((name,), q) for name, q in shorts if network.customers[name].shortage != "backlog"),
        "late": summed(((name,), q) for name, q in shorts if network.customers[name].shortage == "backlog"),
        "lanes": summed(((flow.origin, flow.destination, flow.mode), flow.quantity) for flow in ledger.flows),
        "departures": summed(((o, d, m), 1) for o, d, m, _ in {flow[:4] for flow in ledger.flows if flow.quantity}),
    }
