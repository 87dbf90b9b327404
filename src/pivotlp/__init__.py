"""A two-phase simplex solver for batches of dense linear programs, with checked answers."""

import sys as _sys
from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from . import interop, kernel
from ._model import rationals as _rationals
from .batch import linprog_batch
from .batch_result import BatchResult
from .errors import ParseError, PivotLPWarning, TooLargeError
from .explain import explain
from .linprog import linprog
from .problem import Problem
from .ranging import Ranging
from .records import Status
from .result import Result
from .solution import Basis, Solution, solve

if _TYPE_CHECKING:
    from .conflict import Conflict, LeastViolation
    from .explain.trace import Trace
    from .formats import parse, read
    from .path import Path
    from .solver import Solver
else:
    # These are over half of the package, and a program that only calls linprog never needs them.
    _ON_FIRST_USE = {
        "Conflict": ".conflict",
        "LeastViolation": ".conflict",
        "Path": ".path",
        "Solver": ".solver",
        "Trace": ".explain.trace",
        "parse": ".formats",
        "read": ".formats",
    }

    def __getattr__(name: str) -> object:
        if name not in _ON_FIRST_USE:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(_import_module(_ON_FIRST_USE[name], __name__), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *_ON_FIRST_USE})


__version__ = "0.2.0"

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
