"""Elastic programming: a column for each cell that may change, in every row that the cell stands behind."""

from __future__ import annotations

import numpy as np

from ..network import Change
from .blocks import Tag, at
from .model import EASE, Model

BINARY = ("switch", "lose")


def state_changes(model: Model) -> None:
    """The objective becomes the weighted size of the changes."""
    model.plan_costs = model.problem.costs.copy()
    model.family, model.problem.costs[:] = "", 0
    for tag in list(model.tags):
        if tag.on_rows and (EASE if tag.give.size else tag.give.way) in model.options.ways:
            _loosen(model, tag)


def _loosen(model: Model, tag: Tag) -> None:
    give, problem, network = tag.give, model.problem, model.network
    volume, columns = network.unit + network.demand(), []
    for source, most in zip(tag.each(give.source), np.asarray(give.most).tolist(), strict=True):
        if (change := Change(give.way, network.first_sharing(source), give.column)) not in model.changes:
            if give.way in BINARY:
                model.changes[change] = problem.binary(give.penalty * volume)
            else:
                penalty = give.penalty / (give.size or 1)
                model.changes[change] = problem.variable(penalty, most=most, unit=give.size or 0)
        columns.append(model.changes[change])
    gated, shift = np.asarray(give.gate) >= 0, np.asarray(give.shift)
    model.put(tag.indexes[~gated], np.array(columns)[~gated], -shift[~gated])
    # A limit that is multiplied by a binary moves by a copy of the change, which that binary switches on.
    labels = at(row=tag.indexes) | {axis: own for axis, own in tag.labels.items() if axis == "period"}
    copies = model.columns("gated_change", labels, np.where(gated, give.room, 0))
    model.put(tag.indexes, copies, -shift)
    for name, other, weight in (("change_gate", give.gate, give.room), ("change_copy", columns, 1.0)):
        rows = model.rows(name, labels, upper=0, where=copies >= 0)
        model.put(rows, copies)
        model.put(rows, other, np.negative(weight))
