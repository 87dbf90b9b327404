"""The `method`, `backend` and `options` arguments, checked and given their defaults."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from enum import IntEnum
from functools import lru_cache
from numbers import Integral, Real
from typing import Any

import numpy as np

from ..errors import TooLargeError, warn
from ..records import Watch
from .precision import Spacings
from .tolerances import COST_SPACINGS, DEFAULT_TOLERANCE, ROW_SPACINGS

METHODS = ("auto", "primal", "dual")
BACKENDS = ("cython", "python", "exact")
PRICING_RULES = ("steepest", "dantzig", "bland")

_SCIPY_METHODS = ("highs", "highs-ds", "highs-ipm", "simplex", "revised simplex", "interior-point")
# These tune parts of SciPy's solvers that have no counterpart here, and change no answer.
_SCIPY_TUNING = {
    *("presolve", "autoscale", "rr", "rr_method", "maxupdate", "mast", "pivot"),
    *("ipm_optimality_tolerance", "simplex_dual_edge_weight_strategy"),
    *("mip_rel_gap", "mip_max_nodes", "alpha0", "beta", "sparse", "lstsq", "sym_pos"),
    *("cholesky", "pc", "ip", "permc_spec"),
}
_UNLIMITED = 2**63 - 1
# The fast path takes a few milliseconds, so it need not watch a longer limit than this.
_LONG_SECONDS = 1
# Every problem that is small enough for it fits in this many bytes.
_AMPLE_MEMORY = 2**22


class Ties(IntEnum):
    """What a solve makes exact in an optimum, if it is within its own noise."""

    NONE = 0
    COSTS = 1  # reduced costs and duals become zero, so the others show what holds the optimum
    VALUES = 2  # values go to their bounds, since they are the duals of a dualised problem


@dataclass(frozen=True, slots=True, eq=False)
class Options:
    """`method` and `pricing` are indices into METHODS and PRICING_RULES."""

    method: int = 0
    backend: str = "cython"
    pricing: int = 0
    maxiter: int = _UNLIMITED
    time_limit: float = math.inf
    primal_tolerance: float = DEFAULT_TOLERANCE
    dual_tolerance: float = DEFAULT_TOLERANCE
    # The share of a sum's size that the data's own rounding explains, if it is more than float64's.
    # None means that the caller has set no tolerance, so that the data's precision decides.
    row_rounding: float | None = None
    cost_rounding: float | None = None
    warm_start: bool = True
    max_memory: float = 2 * 2**30
    disp: bool = False
    precise: bool = False  # refine each optimum's values, since a reduction will build on them
    thorough: bool = False  # refine every verdict, since a reduction's first try was refused
    spacings: Spacings | None = None  # if given, only the entries that were rounded explain any
    ties: int = Ties.NONE
    #: Whether a small problem is sure to end soon in the kernel, with nothing to show or watch.
    allows_fast_path: bool = field(init=False)

    def __post_init__(self) -> None:
        is_watched = (
            self.disp or self.time_limit <= _LONG_SECONDS or self.max_memory < _AMPLE_MEMORY
        )
        is_usual = self.backend == "cython" and self.pricing == 0
        object.__setattr__(self, "allows_fast_path", is_usual and not is_watched)

    def for_precision(self, spacings: Spacings | None) -> Options:
        """For data that came in floats of these spacings."""
        return self if spacings is None or not any(spacings) else _for_precision(self, spacings)

    @property
    def is_textbook(self) -> bool:
        """Whether the pivots are the classroom's, as they also are for a callback's sake."""
        return self.backend == "python" or (self.backend == "exact" and self.pricing != 0)

    @property
    def limits_pivots(self) -> bool:
        return self.maxiter < _UNLIMITED // 2  # a reduction takes its own pivots from the limit

    def changed(self) -> dict[str, Any]:
        """The fields that differ from their defaults."""
        found = {own.name: getattr(self, own.name) for own in fields(self) if own.init}
        return {name: value for name, value in found.items() if value != getattr(Options(), name)}

    def start_clock(self) -> Watch | None:
        """A function that says whether the time limit has passed; None if there is no limit."""
        if self.time_limit == math.inf:
            return None
        deadline = time.monotonic() + self.time_limit
        return lambda: time.monotonic() >= deadline

    def tableau_bytes(self, m: int, n: int) -> int:
        if self.backend == "cython":
            # The padded tableau, and the vectors that go with each row and column.
            return 8 * (m * n + (m if m > n else n) + 124 * (m + n))
        # A full tableau of Python numbers, with a slack and an artificial column a row.
        return 32 * m * (n + 2 * m)

    def fits(self, m: int, n: int) -> bool:
        return self.tableau_bytes(m, n) <= self.max_memory

    def admit(self, m: int, n: int) -> int:
        """Refuse a problem whose tableau is over the limit; else return its size in bytes."""
        size = self.tableau_bytes(m, n)
        if size > self.max_memory:
            raise TooLargeError(
                f"a problem of {m:,} rows and {n:,} columns is too large: its dense tableau needs "
                f"{describe_bytes(size)}, above the limit of {describe_bytes(self.max_memory)}. "
                "Use a sparse solver such as HiGHS (scipy.optimize.linprog), or raise the option "
                "max_memory."
            )
        return size


def checked_workers(workers: Any) -> int | None:
    """None is every core that the process may use."""
    if workers is None or (type(workers) is int and workers > 0):
        return workers
    if not isinstance(workers, Integral) or (int(workers) < 1 and workers != -1):
        raise ValueError(
            f"workers must be a whole number, 1 or more; or None or -1 for all; not {workers!r}"
        )
    return None if workers == -1 else int(workers)


def flag(name: str, value: object) -> bool:
    """A yes or no. Python would take any word or list for a yes, even "min" or [False]."""
    if value is True or value is False:
        return value
    if value is None:
        return False
    number = value.item() if getattr(value, "shape", None) == () else value  # type: ignore[attr-defined]
    if isinstance(number, Integral | np.bool_) and number in (0, 1):
        return bool(number)
    raise TypeError(f"{name} must be True or False, not {value!r:.60}")


def describe_bytes(size: float) -> str:
    for unit in ("bytes", "KiB", "MiB", "GiB"):
        if size < 1024:
            return f"{size:.4g} {unit}"
        size /= 1024
    return f"{size:.4g} TiB"


def resolve(method: str, backend: str, options: Mapping[str, Any] | None) -> Options:
    if options is None and type(method) is type(backend) is str:
        is_usual = method == "auto" and backend == "cython"
        return USUAL if is_usual else _remembered(method, backend)
    if type(options) is dict and options.keys() <= _KNOWN:
        with suppress(TypeError):  # a value may be unhashable; _parse then says what is wrong
            return _remembered(method, backend, **options)
    return _parse(method, backend, options)


@lru_cache(maxsize=32, typed=True)
def _remembered(method: str, backend: str, **options: Any) -> Options:
    """The plan knows options by their identity, so the same ones must be the same object."""
    return _parse(method, backend, options)


def _parse(method: str, backend: str, options: Mapping[str, Any] | None) -> Options:
    if not isinstance(options, Mapping | None):
        raise TypeError(f"options must be a dict, not {type(options).__name__}")
    if isinstance(method, str) and method.lower() in _SCIPY_METHODS:
        method = "auto"
    found: dict[str, Any] = {
        "method": _choice("method", method, METHODS),
        "backend": BACKENDS[_choice("backend", backend, BACKENDS)],
    }
    unknown = []
    for name, value in (options or {}).items():
        if value is None and name in _READERS:
            continue
        if name in _READERS:
            _READERS[name](found, name, value)
        elif name not in _SCIPY_TUNING:
            unknown.append(repr(name))
    if unknown:
        warn(f"unknown options, ignored: {', '.join(unknown)}. Known: {', '.join(_READERS)}")
    if "primal_tolerance" in found:
        found["row_rounding"] = 0.0
    if "dual_tolerance" in found:
        looser = found["dual_tolerance"] > DEFAULT_TOLERANCE
        found["cost_rounding"] = found["dual_tolerance"] / 2 if looser else 0.0
    return Options(**found)


@lru_cache(maxsize=32)
def _for_precision(options: Options, spacings: Spacings) -> Options:
    rows = ROW_SPACINGS * max(spacings.A, spacings.limits, spacings.bounds)
    costs = COST_SPACINGS * max(spacings.A, spacings.c)
    return replace(
        options,
        row_rounding=rows if options.row_rounding is None else options.row_rounding,
        cost_rounding=costs if options.cost_rounding is None else options.cost_rounding,
        # An adapter has seen the data before it widened them.
        spacings=options.spacings or spacings,
    )


def _choice(name: str, value: object, choices: tuple[str, ...]) -> int:
    if not isinstance(value, str) or value.lower() not in choices:
        raise ValueError(f"unknown {name} {value!r}; choose from {', '.join(choices)}")
    return choices.index(value.lower())


def _amount(name: str, value: object) -> float:
    if not isinstance(value, Real) or isinstance(value, bool):
        raise TypeError(f"option {name} must be a number, not {value!r}")
    if not float(value) >= 0:
        raise ValueError(f"option {name} must be zero or more, not {value!r}")
    return float(value)


def _read_amount(found: dict[str, Any], name: str, value: object) -> None:
    found[name] = _amount(name, value)


def _read_maxiter(found: dict[str, Any], name: str, value: object) -> None:
    count = min(_amount(name, value), _UNLIMITED)
    if count != int(count):
        raise ValueError(f"option maxiter must be a whole number, not {value!r}")
    found[name] = int(count)


def _read_tolerance(found: dict[str, Any], name: str, value: object) -> None:
    tolerance = _amount(name, value)
    if not 0 < tolerance < 1:
        raise ValueError(f"option {name} must lie between 0 and 1, not {value!r}")
    for side in ("primal", "dual"):
        if name.startswith(side):
            found[f"{side}_tolerance"] = tolerance
        elif name == "tol":
            found.setdefault(f"{side}_tolerance", tolerance)


def _read_flag(found: dict[str, Any], name: str, value: object) -> None:
    value = flag(f"option {name}", value)
    if name != "bland":
        found[name] = value
    elif value:
        found.setdefault("pricing", PRICING_RULES.index("bland"))


def _read_pricing(found: dict[str, Any], name: str, value: object) -> None:
    found[name] = _choice("pricing rule", value, PRICING_RULES)


_READERS = {
    "maxiter": _read_maxiter,
    "time_limit": _read_amount,
    "max_memory": _read_amount,
    "tol": _read_tolerance,
    "primal_feasibility_tolerance": _read_tolerance,
    "dual_feasibility_tolerance": _read_tolerance,
    "pricing": _read_pricing,
    "bland": _read_flag,
    "warm_start": _read_flag,
    "disp": _read_flag,
}
_KNOWN = {*_READERS, *_SCIPY_TUNING}
USUAL = Options()  # it is kept out of the cache, for whose lock threads would queue
