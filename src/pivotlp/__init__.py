"""A two-phase simplex solver for batches of dense linear programs, with checked answers."""

from . import interop, kernel
from .batch import linprog_batch
from .errors import ParseError, PivotLPWarning, TooLargeError
from .explain import Trace, explain
from .formats import parse, read
from .linprog import linprog
from .problem import Problem
from .records import Status
from .result import Result
from .solution import Basis, Solution, solve
from .solver import Solver

__version__ = "0.1.0"

__all__ = [
    "Basis",
    "ParseError",
    "PivotLPWarning",
    "Problem",
    "Result",
    "Solution",
    "Solver",
    "Status",
    "TooLargeError",
    "Trace",
    "explain",
    "interop",
    "kernel",
    "linprog",
    "linprog_batch",
    "parse",
    "read",
    "solve",
]
