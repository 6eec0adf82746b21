"""What the methods for large networks have in common."""

from __future__ import annotations

from ...bulk import in_bulk
from ...data.schema.large import DECOMPOSE, ROLLING, WINDOW
from ...search.events import Method, Phase, Tell
from ...search.tuning import MatrixTuning
from .. import exact
from ..task import Task
from . import remedy
from .decompose import decompose
from .presolved import presolve
from .rolling import roll


def solve_large(task: Task, tell: Tell, method: str, tuning: MatrixTuning | None = None) -> None:
    tell(Method(method))
    tell(Phase("Building the model"))
    with in_bulk():
        presolved = presolve(task.network, tuning)
    matrix, proven = presolved.matrix, not presolved.matrix.is_stricter
    if not presolved.impossible:
        width = int(task.settings.get(WINDOW.name) or WINDOW.default or 0) if method == ROLLING else None
        space = decompose(presolved, task, tell) if method == DECOMPOSE else roll(presolved, task, tell, width)
        if not space.incumbent.refuted:
            return
        proven |= space.relaxation_refuted
        del space
    small = matrix.csc.nnz <= matrix.tuning.exact_nonzeros
    del presolved, matrix  # frees their arrays
    if not proven:
        exact.solve(task, tell)
    elif small:
        exact.conclude(task, tell, "infeasible")
    else:
        remedy.explain_large(task, tell)
