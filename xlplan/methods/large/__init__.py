"""Methods for networks too large for one solve."""

from __future__ import annotations

from collections.abc import Iterator

from ...data.findings import Finding, finding, listing
from ...data.schema import SETTINGS
from ...data.schema.large import DECOMPOSE, METHODS
from ...data.tables import Case
from ...network.model import features_in
from ...network.model.families import arcs, demand, levels, limits, production, sourcing, stock
from ...network.network import Network
from ..task import Task, Tell

_HIGHS = str(SETTINGS["solver"].default)  # the checks import this module, and must not wait for a solver
# In departures x products. Levels and order types slow the exact search long before mere size does.
_LARGE, _LARGE_WITH_CHOICES = 60_000, 3_000
# The dive knows how to round the integer columns of these features. Any other is refused.
_PLANNED = {
    *(production.OUTPUT_LIMITS, production.FIXED_OUTPUT, production.BATCHES, production.SET_UPS),
    *(demand.PICKED_ORDERS, demand.LOST, demand.BACKLOG, stock.CEILINGS, stock.FLOORS),
    *(arcs.ARC_LIMITS, arcs.FIXED_CHARGES, arcs.CURVES, arcs.LEAST_LOADS, arcs.TRUCKS),
    *(sourcing.TYPES, sourcing.SINGLE_SOURCE, levels.LEVELS, limits.LIMITS),
}


def obstacles(network: Network) -> list[str]:
    return [feature for feature in features_in(network) if feature not in _PLANNED]


def takes(task: Task) -> bool:
    network = task.network
    if task.method != "auto" or task.solver.casefold() != _HIGHS.casefold():
        return task.method in METHODS
    choices = any(platform.levels for platform in network.platforms.values()) or any(o.type for o in network.orders)
    large = len(network.departures) * len(network.products) > (_LARGE_WITH_CHOICES if choices else _LARGE)
    return large and not obstacles(network)


def check_solver(case: Case, network: Network | None) -> Iterator[Finding]:
    method, solver = case.setting("method"), case.setting("solver")
    if case.asked in ("", "check", "plan", "compare") and method in METHODS and solver.casefold() != _HIGHS.casefold():
        spots = [case.setting_rows[name].spot("value") for name in ("solver", "method") if name in case.setting_rows]
        message = f"The method {method} works only with the solver {_HIGHS}, not with {solver}."
        yield finding("method-does-not-fit", spots or None, message, f"Use {_HIGHS}, or the method exact.")
    if (
        case.asked in ("", "check", "plan", "compare")
        and method in METHODS
        and network
        and (names := obstacles(network))
    ):
        spot = case.setting_rows["method"].spot("value") if "method" in case.setting_rows else None
        message = f"The method {method} cannot plan a case with {listing(names)}."
        yield finding("method-does-not-fit", spot, message, "Use the method auto, which plans every case.")


def solve(task: Task, tell: Tell) -> None:
    from .solving import solve_large  # SciPy is slow to import, and small cases never need it

    solve_large(task, tell, DECOMPOSE if task.method == "auto" else task.method)
