"""The model as a Python caller's `extend` function sees it, and reading back the rules that it added."""

from __future__ import annotations

import difflib
import inspect
import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from typing import Any

import pulp

from ...data.cells import show
from ...data.findings import listing
from ...errors import XlplanError
from ...solver import Terms
from ...solver.through_pulp import expression, to_pulp
from ..added import FLOW, HELD, LEVEL, MADE, OWN, AddedRule, AddedRules, Key, Variable
from ..network import Network
from . import state_model
from .families.added import shown_columns
from .names import names_of

_Wanted = Collection[object] | None  # the labels that match; None is all


class PulpModel:
    """`problem` is the whole model. Each filter is a name or a list of names; left out, it matches all."""

    def __init__(self, network: Network, problem: Any, variables: list[Any], shown: dict[Key, Terms]) -> None:
        self.problem = problem
        self._network, self._variables, self._shown = network, variables, shown
        self._places = [*network.platforms, *network.customers]
        self._index: dict[tuple[object, ...], list[Key]] = defaultdict(list)
        for key in shown:
            for entry in ((key[0],), *((key[0], *label) for label in enumerate(key[1:]))):
                self._index[entry].append(key)

    def flow(
        self, *, origin: Any = None, destination: Any = None, product: Any = None, period: Any = None, mode: Any = None
    ) -> Any:
        """The pallets shipped. `period` is that of departure."""
        origins, ends = _known("place", origin, self._places), _known("place", destination, self._places)
        modes = None if mode is None else _known("mode", mode, {arc.mode for arc in self._network.arcs})
        return self._sum(FLOW, origins, ends, modes, self._periods(period), self._products(product))

    def stock(self, *, location: Any = None, product: Any = None, period: Any = None) -> Any:
        """The pallets in stock at the end of a period."""
        return self._sum(HELD, _known("place", location, self._places), self._products(product), self._periods(period))

    def production(self, *, platform: Any = None, product: Any = None, period: Any = None) -> Any:
        """The pallets made."""
        platforms = _known("platform", platform, self._network.platforms)
        return self._sum(MADE, platforms, self._products(product), self._periods(period))

    def open(self, *, platform: Any = None, period: Any = None) -> Any:
        """1 for each platform and period at an active level. A platform without levels is always open."""
        network, always, keys = self._network, 0, list[Key]()
        names, periods = _known("platform", platform, network.platforms), self._periods(period)
        for name in network.platforms if names is None else names:
            levels = network.platforms[name].levels
            for t in range(len(network.periods)) if periods is None else periods:
                always += not levels
                keys += [(LEVEL, name, t, level.name) for level in (levels[t] if levels else ()) if level.active]
        return self._total(keys) + always

    def _products(self, given: Any) -> list[str] | None:
        return _known("product", given, self._network.products)

    def _periods(self, given: Any) -> list[int] | None:
        labels = _known("period", given, self._network.periods)
        return None if labels is None else list(map(self._network.periods.index, labels))

    def _sum(self, kind: str, *filters: _Wanted) -> Any:
        given = {axis: dict.fromkeys(wanted) for axis, wanted in enumerate(filters) if wanted is not None}
        choices = [[self._index[kind, axis, label] for label in wanted] for axis, wanted in given.items()]
        fewest = min(choices, key=lambda parts: sum(map(len, parts)), default=[self._index[(kind,)]])
        keys = (key for part in fewest for key in part)
        return self._total(key for key in keys if all(key[axis + 1] in wanted for axis, wanted in given.items()))

    def _total(self, keys: Iterable[Key]) -> Any:
        terms = [(self._variables[column], size) for key in keys for column, size in self._shown.get(key, ())]
        return expression(terms) if terms else pulp.lpSum([])


def _known(what: str, given: Any, names: Collection[str]) -> list[str] | None:
    if given is None:
        return None
    several = isinstance(given, Iterable) and not isinstance(given, str)
    labels = [show(each.item() if hasattr(each, "item") else each) for each in (given if several else [given])]
    for label in labels:
        if label not in names:
            nearest = difflib.get_close_matches(label, names, cutoff=0)
            hint = listing([f'"{name}"' for name in nearest], last="or")
            raise XlplanError(f'The case has no {what} "{label}". Did you mean {hint}?')
    return list(dict.fromkeys(labels))


def extended(network: Network, extend: Callable[[PulpModel], object]) -> Network:
    """The network with the rules that `extend` adds. Any other change to the problem is refused."""
    # With room for a surplus, every column that could be above 0 exists.
    roomy = AddedRules((AddedRule("", {}, -math.inf, math.inf),), {}, max(network.demand(), network.unit))
    model = state_model(replace(network, added=roomy), formulation="standard", flow_bounds=False)
    problem, variables = to_pulp(model.problem.program(), *names_of(model))
    shown, count = shown_columns(model), problem.numConstraints()
    before, seen = _fixed_parts(problem, variables, count), PulpModel(network, problem, variables, shown)
    returned = extend(seen)
    if inspect.isgenerator(returned) or inspect.isawaitable(returned) or _is_rule(returned):
        raise XlplanError("What the extend function returns is not used. Add each rule with model.problem += rule.")
    if seen.problem is not problem:
        raise XlplanError("The extend function replaced model.problem. Add rules to it with += instead.")
    for what, now in _fixed_parts(problem, variables, count).items():
        if now != before[what]:
            raise XlplanError(f"The extend function changed {what}. It may only add constraints and variables.")
    return replace(network, added=_read_rules(problem.constraints()[count:], variables, shown))


def _is_rule(value: object) -> bool:
    if isinstance(value, list | tuple):
        return any(map(_is_rule, value))
    return isinstance(value, pulp.LpConstraint | pulp.LpAffineExpression)


def _identity(variable: Any) -> int:
    """Names can repeat, and PuLP 4 makes a new object at each look."""
    return getattr(variable, "id", id(variable))


def _fixed_parts(problem: Any, variables: list[Any], rows: int) -> dict[str, object]:
    def digest(linear: Any) -> int:
        return hash((linear.constant, repr([(_identity(variable), weight) for variable, weight in linear.items()])))

    ordered_sets = problem.has_sos() if hasattr(problem, "has_sos") else bool(problem.sos1 or problem.sos2)
    return {
        "the objective": (problem.sense, None if problem.objective is None else digest(problem.objective)),
        "the model's own constraints": [(row.sense, row.constant, digest(row)) for row in problem.constraints()[:rows]],
        "the bounds or kinds of the model's variables": [(v.lowBound, v.upBound, v.cat) for v in variables],
        "the special ordered sets": ordered_sets,
    }


def _read_rules(constraints: list[Any], variables: list[Any], shown: dict[Key, Terms]) -> AddedRules:
    columns = {_identity(variable): column for column, variable in enumerate(variables)}
    keys = {column: (key, size) for key, terms in shown.items() for column, size in terms}
    own: dict[str, Any] = {}
    rules = []
    for number, row in enumerate(constraints, 1):
        name = f'"{row.name}"' if row.name and not row.name.startswith("_C") else f"number {number} ({_short(row)})"
        terms: dict[Key, float] = {}
        weights: dict[int, float] = {}
        for variable, weight in (entry for entry in row.items() if entry[1]):
            if (column := columns.get(_identity(variable))) is None:
                if _identity(own.setdefault(variable.name, variable)) != _identity(variable):
                    raise XlplanError(f'Two added variables are called "{variable.name}". Give each its own name.')
                terms[OWN, variable.name] = float(weight)
            elif column in keys:
                terms[keys[column][0]], weights[column] = float(weight) / keys[column][1], weight
            else:
                raise _unseen(name, variable)
        for key, weight in terms.items():
            if any(not math.isclose(weights.get(column, 0), weight * size) for column, size in shown.get(key, ())):
                raise _unseen(name, variables[next(column for column, _ in shown[key] if column in weights)])
        if not all(map(math.isfinite, [limit := -float(row.constant), *terms.values()])):
            raise XlplanError(f"The added rule {name} holds a number that is not finite.")
        lower, upper = -math.inf if row.sense < 0 else limit, math.inf if row.sense > 0 else limit
        rules.append(AddedRule(name, terms, lower, upper))
    return AddedRules(tuple(rules), {name: _domain(variable) for name, variable in own.items()})


def _domain(variable: Any) -> Variable:
    lower = -math.inf if variable.lowBound is None else float(variable.lowBound)
    upper = math.inf if variable.upBound is None else float(variable.upBound)
    return Variable(lower, upper, variable.cat != pulp.LpContinuous)


def _short(row: Any) -> str:
    text = str(row)
    return text if len(text) <= 90 else f"{text[:60]} ... {text[-25:]}"


def _unseen(rule: str, variable: Any) -> XlplanError:
    return XlplanError(
        f"The added rule {rule} uses {variable.name}, which a plan does not show by itself, so it could not be "
        "checked. Use model.flow, stock, production and open, or a variable of your own."
    )
