"""Which solvers are installed."""

from __future__ import annotations

import warnings

from ..errors import XlplanError
from .terms import HIGHS

ALIASES = {
    "cbc": ("PULP_CBC_CMD", "COIN_CMD"),
    "glpk": ("GLPK_CMD", "PYGLPK"),
    "scip": ("SCIP_PY", "SCIP_CMD"),
}


def find_solver(name: str) -> str:
    """PuLP's name for an installed solver."""
    if name.casefold() == HIGHS.casefold():
        return HIGHS
    import pulp  # slow to import, and HiGHS is called without it

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        installed = pulp.listSolvers(onlyAvailable=True)
    wanted = [name.casefold(), *(alias.casefold() for alias in ALIASES.get(name.casefold(), ()))]
    for found in installed:
        if found.casefold() in wanted:
            return str(found)
    raise XlplanError(f'The solver "{name}" is not installed. Use one of: {", ".join(installed)}.')
