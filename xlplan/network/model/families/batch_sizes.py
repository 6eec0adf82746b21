"""What a run's output must satisfy or pays as a whole: minimum batches, multiples and price breaks."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from functools import partial

import numpy as np

from ....search.tags import Kind, LoadSegments
from ...network import Network
from ..blocks import ElasticLimit, at
from ..explosion import batch_surplus
from ..family import Family, Use
from ..indexing import figures, sums
from ..model import Model
from .production import MIN_BATCHES, run_columns

MULTIPLES, PRICE_BREAKS = "batch multiples", "price breaks"


def state_batch_sizes(model: Model) -> None:
    """A product's output is nothing or at least the minimum batch, and a whole multiple.

    With a curve, the output of all a run's products lies in one range and pays its charges, as a load does.

    min_batch(r, k): made ≥ min_batch × makes
    multiples(r, k): integer
    batch_multiple(r, k): made = batch_multiple × multiples
    remainder(r, k): in the diagnosis, what is made beyond whole multiples
    no_remainder(r, k): remainder ≤ 0
    at_price(r, j): binary, at the range's fixed cost
    priced(r, j): the output if it lies in the range, at the range's unit cost
    output(r): the sum of made = the sum of priced
    price_end(r, j): priced ≤ end × at_price
    price_start(r, j): priced ≥ start × at_price
    one_price(r): the sum of at_price ≤ 1
    """
    a, batches, source = model.arrays, model.batches, partial(_source, model.network)
    labels, made = at(run=batches.runs, product=batches.products), batches.columns >= 0
    least = a.by_run(lambda run: run.min_batch)[batches.runs]
    smaller = ElasticLimit("lower", "min_batch", source, -1, least)
    rows = model.rows("min_batch", labels, 0, where=made & (least > 0), elastic=[smaller] * model.elastic)
    model.put(rows, batches.columns, batches.pallets)
    model.put(rows, model.makes, -least)

    sizes = a.by_run(lambda run: run.batch_multiple)[batches.runs] * made
    counts = np.floor(batches.most / np.where(sizes > 0, sizes, np.inf) + 1e-9)
    rows = model.equations("batch_multiple", labels, where=sizes > 0)
    model.put(rows, batches.columns, batches.pallets)
    model.put(rows, model.columns("multiples", labels, counts, kind=Kind.UNITS, unit=1), -sizes)
    if model.elastic:
        model.put(rows, rest := model.columns("remainder", labels, sizes), -1)
        any_size = ElasticLimit("switch", "batch_multiple", source, sizes)
        model.put(model.rows("no_remainder", labels, upper=0, where=rest >= 0, elastic=[any_size]), rest)
    _state_price_breaks(model)


def _state_price_breaks(model: Model) -> None:
    a, network, batches = model.arrays, model.network, model.batches
    each, curved = at(run=np.arange(len(network.runs))), a.by_run(lambda run: bool(run.curve)) > 0

    def last_step(run: int) -> Hashable:
        return network.runs[run].curve[-1].source

    if model.elastic:  # costs mean nothing, but the curve still ends
        ends = a.by_run(lambda run: run.curve[-1].end if run.curve else np.inf)
        rows = model.rows("price_end", each, upper=ends, elastic=[ElasticLimit("raise", "up_to", last_step)])
        model.put(rows[batches.runs], batches.columns, batches.pallets)
        return
    steps = ((number, j, *step[:4]) for number, run in enumerate(network.runs) for j, step in enumerate(run.curve))
    *numbers, starts, ends, fixed_costs, unit_costs = figures(steps, 6)
    runs, step = (own.astype(np.intp) for own in numbers)
    ends = np.minimum(ends, sums(batches.runs, batches.most, len(curved))[runs])
    labels, wanted = at(run=runs, step=step), (ends > 0) & (starts <= ends + 1e-9 * network.unit)
    choices = run_columns(model, "at_price", labels, wanted, fixed_costs, "production", Kind.SEGMENT)
    amounts = run_columns(model, "priced", labels, ends * wanted, unit_costs, "production", Kind.TOTAL)
    totals = model.equations("output", each, where=curved)
    model.put(totals[batches.runs], batches.columns, batches.pallets)
    model.put(totals[runs], amounts, -1)
    tops = model.rows("price_end", labels, upper=0, where=wanted)
    bottoms = model.rows("price_start", labels, 0, where=wanted & (starts > 0))
    for rows, edges in ((tops, ends), (bottoms, starts)):
        model.put(rows, amounts)
        model.put(rows, choices, -edges)
    model.put(model.rows("one_price", each, upper=1, where=curved)[runs], choices)
    ranges = choices, amounts, len(a.origins) + runs, starts, ends, np.zeros_like(wanted), totals[runs]
    model.price_ranges = LoadSegments._make(own[wanted] for own in ranges)


def _source(network: Network, run: int, _: int) -> Hashable:
    return network.runs[run].source


def _uses(network: Network) -> Iterator[Use]:
    features = (MIN_BATCHES, "min_batch"), (MULTIPLES, "batch_multiple"), (PRICE_BREAKS, "curve")
    for run in network.runs:
        yield from (Use(feature, run.source, column) for feature, column in features if getattr(run, column))


FAMILIES = (Family("Batch sizes and price breaks", state_batch_sizes, _uses, surplus=batch_surplus),)
