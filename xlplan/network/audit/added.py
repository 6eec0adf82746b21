"""Auditing the rules added in Python, on the audited quantities."""

from __future__ import annotations

import math
from collections import defaultdict

from ..added import FLOW, HELD, LEVEL, MADE, OWN, Key
from ..plan import Plan
from .ledger import Breach, Ledger


def audit_added(ledger: Ledger, plan: Plan) -> None:
    added = ledger.network.added
    if not added.rules:
        return
    values = _quantities(ledger)
    exact: dict[Key, float] = {(LEVEL, *site, level.name): 1.0 for site, level in ledger.levels.items()}
    for name, (lower, upper, integer) in added.variables.items():
        # Any value in its domain proves that the rules can hold, so the solver's is moved into that.
        value = min(max(plan.own.get(name, 0.0), lower), upper)
        (exact if integer else values)[OWN, name] = round(value) if integer else value
    for rule in added.rules:
        amounts = [weight * values[key] for key, weight in rule.terms.items() if key in values]
        counts = [weight * exact[key] for key, weight in rule.terms.items() if key in exact]
        # A big-M on a binary earns no tolerance.
        crumb = max((abs(weight) for key, weight in rule.terms.items() if key in values), default=0.0)
        room = 1e-5 * crumb * ledger.network.unit + 1e-7 * sum(map(abs, amounts)) + 1e-12 * sum(map(abs, counts))
        if not rule.lower - room <= (total := math.fsum(amounts + counts)) <= rule.upper + room:
            miss = max(rule.lower - total, total - rule.upper)
            ledger.breaches.append(Breach("added-rule", f"The added rule {rule.name} is missed by {miss:g}"))


def _quantities(ledger: Ledger) -> dict[Key, float]:
    values: dict[Key, float] = defaultdict(float)
    for f in ledger.flows:
        values[FLOW, f.origin, f.destination, f.mode, f.period, f.product, f.palletization] += f.quantity
    for batch in ledger.batches:
        values[MADE, batch.platform, batch.product, batch.period] += batch.quantity
    return values | {(HELD, *where): pallets for where, pallets in ledger.stock.items()}
