"""The worksheet functions. Their names, arguments and results are public: add to them, and change none."""

from __future__ import annotations

from . import checking, costs, fetching, planning
from .blocks import Block
from .declaring import Function

__all__ = ["FUNCTIONS", "Block", "Function"]

FUNCTIONS = {
    function.name: function
    for function in (
        checking.check,
        checking.nearest_name,
        costs.curve_cost,
        costs.shipment_cost,
        planning.order_type,
        planning.lot_sizes,
        planning.lot_cost,
        fetching.kpi,
        fetching.flow,
        fetching.stock,
        fetching.level,
    )
}
