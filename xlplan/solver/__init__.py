"""Mixed-integer programs as arrays, their scaling, and the only code that knows PuLP and HiGHS."""

from .backends import find_solver
from .problem import Problem
from .program import Program
from .terms import HIGHS, NOWHERE, Answer, Floats, Indexes, Mask, Terms, Values, Watch
from .warm import Relaxation, Warm

__all__ = [
    "HIGHS",
    "NOWHERE",
    "Answer",
    "Floats",
    "Indexes",
    "Mask",
    "Problem",
    "Program",
    "Relaxation",
    "Terms",
    "Values",
    "Warm",
    "Watch",
    "find_solver",
]
