"""Among equally cheap plans, the one that makes least.

Where making and holding cost nothing, a solver may make goods that nobody needs and leave them in stock.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...solver import Values
from .blocks import Kind
from .model import Model

_NOISE = 1e-6


def without_surplus(model: Model, solution: Values, deadline: float | None) -> Values:
    """The decisions stay, and no column that costs anything may grow, so the cost cannot rise."""
    values, stocks, batches, a = np.array(solution), model.stocks, model.batches, model.arrays
    left = values[stocks.columns] - a.least_stock[stocks[1:]] > _NOISE * model.network.unit
    made = batches.columns[(batches.columns >= 0) & (batches.least < batches.most)]
    if not ((left & (stocks.periods == a.period_count - 1)).any() and values[made].any()):
        return solution
    program, decided = model.problem.program(), np.zeros(len(values), dtype=bool)
    for block in model.column_blocks:
        decided[block.span] = block.kind > Kind.UNITS
    costs = np.zeros(len(values))
    costs[made] = 1
    upper = np.where(program.costs > 0, np.clip(values, program.lower, program.upper), program.upper)
    leaner = replace(program, costs=costs, upper=upper).fixing(decided, values.round())
    found = model.problem.warm(leaner).solve(0, deadline).values
    return solution if found is None or costs @ found > costs @ values - _NOISE * model.network.unit else found
