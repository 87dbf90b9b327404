"""A two-phase simplex solver for batches of dense linear programs, with checked answers."""

import sys as _sys

from . import interop, kernel
from ._model import rationals as _rationals
from .batch import linprog_batch
from .batch_result import BatchResult
from .conflict import Conflict, LeastViolation
from .errors import ParseError, PivotLPWarning, TooLargeError
from .explain import Trace, explain
from .formats import parse, read
from .linprog import linprog
from .path import Path
from .problem import Problem
from .ranging import Ranging
from .records import Status
from .result import Result
from .solution import Basis, Solution, solve
from .solver import Solver

__version__ = "0.1.0"

# A Trace of formats 1 to 3 was pickled with the name of a function in this module.
_sys.modules[f"{__name__}._input.rationals"] = _rationals

__all__ = [
    "Basis",
    "BatchResult",
    "Conflict",
    "LeastViolation",
    "ParseError",
    "Path",
    "PivotLPWarning",
    "Problem",
    "Ranging",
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
