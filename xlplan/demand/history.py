"""Classifying a whole order history at once, by the rules of `order_types`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..data.findings import Finding, count, finding, listing
from ..data.schema.demand import HISTORY
from ..data.tables import Case, Row
from ..data.text.names import listed_names, name_key, nearest
from ..network.build import Builder
from ..network.network import PICKING, Network, OrderType
from .checks import BANDS, edges
from .order_types import DIGITS

Numbers = NDArray[Any]
UNLISTED = -1
_MOST_MARKED = 1000


def makers(network: Network) -> dict[str, str]:
    """The plant that can make most of each product; of equals, the first by name. Bought-in products have none."""
    made: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for run in network.runs:
        for product in run.products if run.quantity and network.platforms[run.platform].is_plant else ():
            made[product][run.platform] += run.quantity
    return {product: max(sorted(plants), key=plants.__getitem__) for product, plants in made.items()}


def _numbered(texts: Sequence[str], names: Sequence[str]) -> Numbers:
    places = {name: number for number, name in enumerate(names)}
    numbers = {text: places[name] for text, name in listed_names(texts, names).items()}
    return np.fromiter(map(numbers.get, texts, repeat(UNLISTED)), int, len(texts))


def _first_lines(texts: Sequence[str]) -> Numbers:
    """By line: the first that has the same text."""
    return np.fromiter(map(dict[str, int]().setdefault, texts, range(len(texts))), int, len(texts))


def _lower_edges(values: Numbers, bands: Sequence[float]) -> Numbers:
    return np.array([0.0, *bands])[np.searchsorted(bands, values.round(DIGITS), side="right")]


class History:
    """Its lines and orders as arrays. If `findings` has an error, nothing else may be used."""

    def __init__(self, case: Case, network: Network) -> None:
        self.table = table = case[HISTORY]
        self.case, lists = case, Builder(case.as_read)
        self.groups = {name: customer.group for name, customer in lists.customers.items()}
        self.products, self.makers = list(lists.products), makers(network)
        self.findings: list[Finding] = []
        customer, product = _numbered(table["customer"], list(self.groups)), _numbered(table["product"], self.products)
        order, pallets = self._orders(), np.array(table["quantity"], dtype=float)
        # An order with a product of unknown weight would land in the wrong band, so all of it is left out.
        spoilt = np.isin(order, order[(product == UNLISTED) & (pallets > 0)])
        self.kept = kept = np.flatnonzero(~spoilt & (pallets > 0))
        self.findings += self._unknown(customer, product, len(np.unique(order[spoilt])))
        # By line.
        self.customer, self.product, self.pallets = customer[kept], product[kept], pallets[kept]
        self.picked = (np.array(table["palletization"], dtype=object) == PICKING)[kept].astype(int)
        _, self.first_line, self.order = np.unique(order[kept], return_index=True, return_inverse=True)
        weights = np.array([lists.products[name].weight or np.nan for name in self.products])[self.product]
        if np.isnan(weights).any():
            self.findings.append(self._weightless({self.products[at] for at in self.product[np.isnan(weights)]}))
        elif len(kept):
            self._classify(self.pallets * weights)

    def _orders(self) -> Numbers:
        table = self.table
        first = _first_lines(table["order"])
        keys = {text: name_key(text) for text in dict.fromkeys(table["customer"])}
        customer = _first_lines(list(map(keys.__getitem__, table["customer"])))
        if len(strays := np.flatnonzero(customer != customer[first])):
            row = Row(table, int(strays[0]))
            message = (
                f"Order {row['order']} is for both {table['customer'][first[row.index]]} and {row['customer']}. "
                f"Each such number ({len(np.unique(first[strays])):,} in all) counts as one order for each customer."
            )
            suggestion = "If the lines are one order, give them one customer."
            self.findings.append(finding("shared-order-number", row.spot("order"), message, suggestion))
        return first * (customer.max() + 1) + customer

    def _classify(self, tonnes: Numbers) -> None:
        plants = sorted(set(self.makers.values()))
        plant = _numbered([self.makers.get(name, "") for name in self.products], plants)[self.product]
        made = plant != UNLISTED
        pairs, pair = np.unique(self.order[made] * len(plants) + plant[made], return_inverse=True)
        orders, by = np.divmod(pairs, len(plants) or 1)
        weights = np.bincount(pair, tonnes[made])
        ranked = np.lexsort((by, -weights.round(DIGITS), orders))
        best = ranked[np.unique(orders[ranked], return_index=True)[1]]
        # By order.
        self.tonnes = np.bincount(self.order, tonnes)
        main, self.share = np.full(len(self.tonnes), UNLISTED), np.zeros(len(self.tonnes))
        main[orders[best]], self.share[orders[best]] = by[best], 100 * weights[best] / self.tonnes[orders[best]]
        tonnage, share = (
            _lower_edges(v, edges(self.case, s)) for v, s in zip((self.tonnes, self.share), BANDS, strict=True)
        )
        tonnage[main == UNLISTED] = 0
        codes = main
        for edge in (tonnage, share):
            codes = codes * len(bands := np.unique(edge)) + np.searchsorted(bands, edge)
        _, firsts, self.type = np.unique(codes, return_index=True, return_inverse=True)
        keys = zip(*(own[firsts].tolist() for own in (main, tonnage, share)), strict=True)
        self.types = [None if plant == UNLISTED else OrderType(plants[plant], *band) for plant, *band in keys]

    def _unknown(self, customer: Numbers, product: Numbers, spoilt: int) -> Iterator[Finding]:
        effects = {
            "product": f"which leaves out {count(spoilt, 'order')} that cannot be weighed",
            "customer": "so those orders count only towards the mix of all customers",
        }
        for column, numbers, listed in (("product", product, self.products), ("customer", customer, self.groups)):
            if lines := np.flatnonzero(numbers == UNLISTED).tolist():
                texts = self.table[column]
                names, sheet = list(dict.fromkeys(texts[line] for line in lines)), f"{column.capitalize()}s"
                match = nearest(names[0], listed)
                hint = f'"{names[0]}" may be "{match.name}". ' if match and match.certain else ""
                yield finding(
                    "unknown-history",
                    [Row(self.table, line).spot(column) for line in lines[:_MOST_MARKED]],
                    f"{sheet} does not list {listing(names)}, {effects[column]}.",
                    f"{hint}Correct the names, or add them to {sheet}.",
                    topic=column,
                )
        if not len(self.kept):
            message = "No past order can be used: each has an unlisted product, or a quantity of 0."
            suggestion = "Name the products as the Products sheet does."
            yield finding("unknown-history", self.table.header_spot("product"), message, suggestion, severity="error")

    def _weightless(self, names: set[str]) -> Finding:
        rows = [row for row in self.case.as_read["Products"] if row["product"] in names]
        message = f"Orders are classified by weight, but there is no pallet weight for {listing(sorted(names))}."
        spots = [row.spot("pallet_weight") for row in rows]
        return finding("missing-product-data", spots or "Products", message, "Fill in Pallet weight on Products.")
