"""`linprog` for code that Numba compiles, `prange` loops included."""

from __future__ import annotations

import ctypes
from contextlib import suppress
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from .._model.options import Options
from .._model.scipy_form import NONNEGATIVE, Arguments
from .._model.tolerances import INFINITE_BOUND
from ..batch import linprog_batch
from ..errors import needs_extra
from ..kernel.dispatch import build

with needs_extra("numba", "pivotlp.interop.numba"):
    from llvmlite.binding import add_symbol
    from numba import njit, threading_layer, types
    from numba.core.errors import TypingError
    from numba.extending import overload

__all__ = ["linprog"]


class Part(NamedTuple):
    residual: Any
    marginals: Any


class Result(NamedTuple):
    """The fields of `pivotlp.linprog`'s result, with NaN where the status defines nothing."""

    status: int
    success: bool
    fun: float
    x: Any
    nit: int
    slack: Any
    con: Any
    ineqlin: Part
    eqlin: Part
    lower: Part
    upper: Part


# A symbol, unlike an address, lets callers be cached. The arguments are those of cython_api.pxd,
# and two more for the data's rounding. Other arguments would need another name.
add_symbol("pivotlp_solve_2", build.entry_points()[2])
_solve = types.ExternalFunction(
    "pivotlp_solve_2", types.intc(*[types.intp] * 18, types.float64, types.float64)
)
# Unless it is set, a function takes its caller's fastmath, which assumes that nothing is infinite.
_STRICT = {"fastmath": False}
_INLINED = {**_STRICT, "nogil": True, "forceinline": True}

# Numba loses an exception within prange, and skips the rest of that thread's share of the loop. So
# none is raised on a thread of Numba's own, or within an OpenMP region or a task of TBB's.
_NO_OPENMP = ctypes.CFUNCTYPE(ctypes.c_int)(lambda: 0)
_level: Any = _NO_OPENMP
with suppress(ImportError, OSError, AttributeError, TypeError):
    _level = ctypes.CDLL(import_module("numba.np.ufunc.omppool").__file__).omp_get_level
    _level = ctypes.CDLL(None).omp_get_level  # a runtime such as PyTorch's takes precedence


@ctypes.CFUNCTYPE(ctypes.c_int)  # type: ignore[untyped-decorator]
def _is_in_tbb_task() -> bool:
    """TBB runs a share of each loop on the calling thread. If it cannot be asked, assume so."""
    try:
        if threading_layer() != "tbb":
            return False
    except ValueError:  # no parallel loop has run yet
        return False
    try:
        pool = ctypes.CDLL(import_module("numba.np.ufunc.tbbpool").__file__)
        context = pool["_ZN3tbb6detail2r115current_contextEv"]  # task::current_context, of its ABI
    except (ImportError, OSError, AttributeError, TypeError):
        return True
    context.restype = ctypes.c_void_p
    return bool(context())


add_symbol("pivotlp_in_tbb_task", ctypes.cast(_is_in_tbb_task, ctypes.c_void_p).value)
_in_tbb_task = types.ExternalFunction("pivotlp_in_tbb_task", types.intc())
add_symbol("pivotlp_openmp_level", ctypes.cast(_level, ctypes.c_void_p).value)
_openmp_level = types.ExternalFunction("pivotlp_openmp_level", types.intc())
_python_thread = types.ExternalFunction("PyGILState_GetThisThreadState", types.intp())

_BAD_INPUT, _NO_MEMORY, _MAX_MEMORY = -1, -3, Options().max_memory
_NONE = (types.NoneType, types.Omitted)


def _floats(name: str, ndim: int) -> Any:
    """A function that makes the argument C-contiguous float64; and of None, an empty array."""
    empty = (0,) * ndim

    def convert(value: Any) -> Any:
        raise NotImplementedError("this exists only in compiled code")

    @overload(convert, jit_options=_STRICT)
    def _(value):  # type: ignore[no-untyped-def]
        if isinstance(value, _NONE) and name != "c":
            return lambda value: np.empty(empty)
        if isinstance(value, types.Optional):
            return lambda value: np.empty(empty) if value is None else convert(value + 0.0)
        if isinstance(value, types.List | types.BaseTuple):
            return lambda value: convert(np.asarray(value))
        if not (
            isinstance(value, types.Array)
            and value.ndim == ndim
            and isinstance(value.dtype, types.Float | types.Integer | types.Boolean)
        ):
            raise TypingError(f"{name} must be a real array of {ndim} dimensions, not {value}")
        if value.dtype == types.float64 and value.layout == "C" and value.aligned:
            return lambda value: value
        return lambda value: np.ascontiguousarray(value).astype(np.float64)

    return convert


_c, _b_ub, _b_eq = (_floats(name, 1) for name in ("c", "b_ub", "b_eq"))
_A_ub, _A_eq, _table = (_floats(name, 2) for name in ("A_ub", "A_eq", "bounds"))


def _number(bound: Any) -> Any:
    raise NotImplementedError("this exists only in compiled code")


@overload(_number, jit_options=_STRICT)
def _(bound):  # type: ignore[no-untyped-def]
    return (lambda bound: np.nan) if isinstance(bound, _NONE) else (lambda bound: float(bound))


def _pairs(bounds: Any) -> Any:
    raise NotImplementedError("this exists only in compiled code")


@overload(_pairs, jit_options=_STRICT)
def _(bounds):  # type: ignore[no-untyped-def]
    if isinstance(bounds, _NONE):
        return lambda bounds: NONNEGATIVE
    if isinstance(bounds, types.BaseTuple) and len(bounds) == 2:
        if not isinstance(bounds[0], types.BaseTuple):
            return lambda bounds: np.array(((_number(bounds[0]), _number(bounds[1])),))
    elif isinstance(bounds, types.Array) and bounds.ndim == 1:
        return lambda bounds: _table(bounds.copy().reshape(1, -1))
    return lambda bounds: _table(bounds)


def _spacing(kind: Any) -> float:
    """As precision.spacing_of, for one of Numba's types."""
    kind = getattr(kind, "type", kind)  # from within an Optional
    return float(np.finfo(np.float32).eps) if getattr(kind, "dtype", None) == types.float32 else 0.0


# Once inlined, a call no longer counts a reference to each argument and each field of the result.
@njit(**_INLINED)  # type: ignore[untyped-decorator]
def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = None,
) -> Result:
    """`pivotlp.linprog` for code that Numba compiles, ``prange`` loops included.

    It has the default options. Ctrl-C does not stop a compiled loop, and there is no exact finish,
    so a problem that float64 cannot decide has status 4.

    Parameters
    ----------
    c, A_ub, b_ub, A_eq, b_eq : ndarray
        As in `pivotlp.linprog`. As elsewhere, float32 data set the tolerance.
    bounds : tuple or ndarray, optional
        None for ``x >= 0``, one (lower, upper) pair, or an array of shape (n, 2).

    Returns
    -------
    named tuple
        ``status``, ``success``, ``fun``, ``x``, ``nit``, ``slack``, ``con``, ``ineqlin``,
        ``eqlin``, ``lower`` and ``upper``, as in a `pivotlp.Result`. What the status does not
        define is NaN.

    Raises
    ------
    ValueError
        If a shape is wrong, or a number is NaN. Within ``prange`` Numba would lose that error and
        skip part of the loop, so there the problem gets status -1 and NaN instead.

    Examples
    --------
    >>> import numba, numpy as np
    >>> from pivotlp.interop.numba import linprog
    >>> least_cost = numba.njit(lambda c, A, b: linprog(c, A, b).fun)
    >>> least_cost(np.array([-4.0, -3]), np.array([[1.0, 1], [2, 1]]), np.array([40.0, 60]))
    -140.0
    """
    return _by_type(c, A_ub, b_ub, A_eq, b_eq, bounds)


def _by_type(c: Any, A_ub: Any, b_ub: Any, A_eq: Any, b_eq: Any, bounds: Any) -> Result:
    """This body runs under NUMBA_DISABLE_JIT.

    A plain function is pickled by its name, so a worker process imports this module's symbols.
    """
    found: Any = linprog_batch(c, A_ub, b_ub, A_eq, b_eq, (0, None) if bounds is None else bounds)
    parts = (found[name] for name in ("ineqlin", "eqlin", "lower", "upper"))
    return Result(
        *(int(found.status), bool(found.success), float(found.fun) if found.success else np.nan),
        *(found.x, int(found.nit), found.slack, found.con),
        *(Part(part.residual, part.marginals) for part in parts),
    )


@overload(_by_type, jit_options=_INLINED)
def _(c, A_ub, b_ub, A_eq, b_eq, bounds):  # type: ignore[no-untyped-def]
    spacings = Arguments(c, A_ub, b_ub, A_eq, b_eq, bounds).spacings(_spacing)
    options = Options().for_precision(spacings)
    rounding = float(options.row_rounding or 0), float(options.cost_rounding or 0)
    return lambda c, A_ub, b_ub, A_eq, b_eq, bounds: _linprog(
        _c(c), _A_ub(A_ub), _b_ub(b_ub), _A_eq(A_eq), _b_eq(b_eq), _pairs(bounds), rounding
    )


@njit(**_INLINED)  # type: ignore[untyped-decorator]
def _linprog(
    c: Any, A_ub: Any, b_ub: Any, A_eq: Any, b_eq: Any, bounds: Any, rounding: Any
) -> Result:
    n, m_ub, m = len(c), len(b_ub), len(b_ub) + len(b_eq)
    # One allocation: fun, nit, x, the slacks, the reduced costs, the duals, and three more vectors.
    found = np.empty(2 + 5 * n + 2 * m)
    at, status = np.intp(found.ctypes.data), _BAD_INPUT
    if _fits(A_ub, m_ub, n) and _fits(A_eq, m - m_ub, n) and _are_pairs(bounds, n):
        status = _NO_MEMORY if 8.0 * m * n > _MAX_MEMORY else _solve(
            n, c.ctypes.data, m_ub, A_ub.ctypes.data, b_ub.ctypes.data,
            m - m_ub, A_eq.ctypes.data, b_eq.ctypes.data, len(bounds), bounds.ctypes.data,
            at, at + 8, at + 16, at + 8 * (2 + n), at + 8 * (2 + n + m), at + 8 * (2 + 2 * n + m),
            0, 0, rounding[0], rounding[1],
        )  # fmt: skip
    # The arrays are used after the call, so that Numba cannot free them before it.
    if status < 0 and _python_thread() and not (_openmp_level() or _in_tbb_task()):
        _refuse(c, A_ub, b_ub, A_eq, b_eq, bounds)
    status = max(status, _BAD_INPUT)
    nit = found[1:2].view(np.int64)[0] if status >= 0 else 0
    if status:
        found[:] = np.nan
    x, rows = found[2 : 2 + n], found[2 + n : 2 + n + m]
    reduced, duals = found[2 + n + m : 2 + 2 * n + m], found[2 + 2 * n + m : 2 + 2 * (n + m)]
    rest = found[2 + 2 * (n + m) :]
    above, below, at_upper = rest[:n], rest[n : 2 * n], rest[2 * n :]
    for j in range(0 if status else n):
        low, high = bounds[j if len(bounds) > 1 else 0, 0], bounds[j if len(bounds) > 1 else 0, 1]
        above[j] = x[j] - low if low > -INFINITE_BOUND else np.inf
        below[j] = high - x[j] if high < INFINITE_BOUND else np.inf
        reduced[j], at_upper[j] = max(reduced[j], 0.0), min(reduced[j], 0.0)
    slack, con = rows[:m_ub], rows[m_ub:]
    parts = Part(slack, duals[:m_ub]), Part(con, duals[m_ub:])
    ends = Part(above, reduced), Part(below, at_upper)
    return Result(
        status, status == 0, found[0], x, nit, slack, con, parts[0], parts[1], ends[0], ends[1]
    )


@njit(**_STRICT)  # type: ignore[untyped-decorator]
def _fits(A: Any, m: int, n: int) -> Any:
    return A.shape[0] == m and (m == 0 or A.shape[1] == n)


@njit(**_STRICT)  # type: ignore[untyped-decorator]
def _are_pairs(bounds: Any, n: int) -> Any:
    return bounds.shape[1] == 2 and (len(bounds) == 1 or len(bounds) == n)


@njit(**_STRICT)  # type: ignore[untyped-decorator]
def _refuse(c: Any, A_ub: Any, b_ub: Any, A_eq: Any, b_eq: Any, bounds: Any) -> None:
    if not _fits(A_ub, len(b_ub), len(c)):
        raise ValueError("A_ub must have a row for each entry of b_ub, and a column for each of c")
    if not _fits(A_eq, len(b_eq), len(c)):
        raise ValueError("A_eq must have a row for each entry of b_eq, and a column for each of c")
    if not _are_pairs(bounds, len(c)):
        raise ValueError("bounds must be one (lower, upper) pair, or a pair for each variable")
    if not _is_finite(c):
        raise ValueError("c must be finite, with no inf or NaN")
    if not _is_finite(b_ub):
        raise ValueError("b_ub must be finite, with no inf or NaN; use 1e20 for no limit")
    if not _is_finite(b_eq):
        raise ValueError("b_eq must be finite, with no inf or NaN")
    if not _is_finite(A_ub):
        raise ValueError("A_ub must be finite, with no inf or NaN")
    if not _is_finite(A_eq):
        raise ValueError("A_eq must be finite, with no inf or NaN")
    raise MemoryError("the dense tableau is too large: use a sparse solver such as HiGHS")


@njit(**_STRICT)  # type: ignore[untyped-decorator]
def _is_finite(array: Any) -> bool:
    total = 0.0
    for entry in array.flat:
        total += 0.0 * entry
    return total == 0
