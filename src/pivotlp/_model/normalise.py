"""Turning an odd spelling of an argument into a plain array, or naming what is wrong with it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import zip_longest
from numbers import Complex, Real
from typing import Any, TypeGuard

import numpy as np

from ..records import Array
from . import _sparse
from .matrix import Dense, Matrix, Sparse
from .read import are_finite

FLOAT = np.dtype(np.float64)
#: The vectors of a problem, and what None stands for in each limit.
NO_LIMIT = {"row_lower": -math.inf, "row_upper": math.inf, "lower": -math.inf, "upper": math.inf}
VECTORS = ("c", *NO_LIMIT)
_WIDEST = {"f": np.float64, "i": np.int64, "b": np.int64, "u": np.uint64}


def is_sparse(value: object) -> bool:
    """Whether it is one of SciPy's sparse matrices."""
    # The type is asked, since a DataFrame has an attribute for each of its columns.
    return type(value) is not np.ndarray and hasattr(type(value), "tocoo")


def is_dict(value: object) -> TypeGuard[Mapping[Any, Any]]:
    """SciPy's DOK matrices are dicts too, but by row and column."""
    return isinstance(value, Mapping) and not is_sparse(value)


def axis_of(name: str) -> int:
    """0 for a vector with an entry for each row, and 1 for one with an entry for each column."""
    return 0 if name.startswith("row") else 1


def summed_entries(matrix: Any) -> Any:
    """A SciPy matrix as a new CSR one. Repeated entries are summed in a type that holds the sum."""
    if matrix.format != "csr" or not matrix.has_canonical_format:
        entries = matrix.tocoo()
        wide = _WIDEST.get(entries.dtype.kind, entries.dtype)
        matrix = type(entries)(
            (entries.data.astype(wide), (entries.row, entries.col)), matrix.shape
        )
    return matrix.tocsr(copy=True)


def real_array(name: str, value: Any) -> Array:
    """`value` as an array of a real dtype, not copied if it is one. None becomes NaN."""
    if type(value) is np.ndarray and value.dtype is FLOAT:
        return value
    if is_sparse(value):
        is_summed = value.ndim == 2 and value.dtype.kind != "f"
        value = (summed_entries(value) if is_summed else value).toarray()
    if isinstance(value, np.ndarray) and hasattr(value, "_mask") and np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries; fill them first")
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(
            f"{name} must be a rectangular array; its rows differ in length"
        ) from error
    if array.dtype.kind in "fiub":
        return array
    entries = np.asarray(value, dtype=object)
    if not all(issubclass(kind, Real | None) for kind in set(map(type, entries.flat))):
        _refuse_first_unreal(name, entries, array.dtype.kind == "c")
    if array.dtype.kind != "O":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    try:
        return entries.astype(FLOAT)
    except OverflowError as error:
        raise ValueError(f"{name} holds a number too large for float64") from error


def _is_real(entry: Any) -> bool:
    """Whether it is None, or gives a float without parsing text or losing an imaginary part."""
    if isinstance(entry, np.ndarray):
        return entry.ndim == 0 and _is_real(entry.item())
    if isinstance(entry, Real | None):
        return True
    if isinstance(entry, Complex | str | bytes) or not hasattr(type(entry), "__float__"):
        return False
    try:
        float(entry)
    except (TypeError, ValueError):
        return False
    return True


def _refuse_first_unreal(name: str, entries: Array, all_complex: bool) -> None:
    for index, entry in np.ndenumerate(entries):
        # In a complex array the entry to name is one with an imaginary part.
        if not _is_real(entry) and not (all_complex and entry.imag == 0):
            kind = "text" if isinstance(entry, str | bytes) else type(entry).__name__
            raise TypeError(
                f"{_entry(name, index)} must be a real number, not {kind} ({entry!r:.60})"
            )


def float_array(name: str, value: Any) -> Array:
    """`value` as the kernel reads it: aligned, C-contiguous float64."""
    array = np.asarray(real_array(name, value), FLOAT, order="C")
    return array if array.flags.aligned else array.copy()


def checked_numbers(argument: str, value: Any, name: str) -> Array:
    """Of the part with that name, in any shape. None becomes no limit. Floats are not copied."""
    array = real_array(argument, value)
    if name not in NO_LIMIT:
        require_finite(argument, np.atleast_1d(array), max(1, min(array.ndim, 2)))
    elif array.size and np.isnan(array.min()):
        is_missing = np.isnan(array)
        is_wrong = is_missing & (np.asarray(value, dtype=object) != None)  # noqa: E711
        if is_wrong.any():
            entry = _entry(argument, tuple(np.argwhere(is_wrong)[0].tolist()))
            raise ValueError(f"{entry} is NaN; use None or inf for no limit")
        array = np.where(is_missing, NO_LIMIT[name], array)
    return array


def checked_vector(argument: str, value: Any, size: int, name: str) -> Array:
    """A new float64 vector, from `size` numbers or from one for all."""
    array = checked_numbers(argument, value, name)
    if array.shape not in ((), (size,)):
        raise ValueError(f"{argument} must be one number or {size}; it has shape {array.shape}")
    return np.array(np.broadcast_to(array, size), FLOAT)


def matrix_or_none(name: str, value: Any) -> Any:
    """A dense matrix as an array. A sparse one is left alone until its size has been admitted."""
    if value is None or is_sparse(value):
        return value
    array = real_array(name, value)
    return None if array.shape == (0,) else array


def as_matrix(name: str, value: Any) -> Matrix:
    """From a real array or one of SciPy's matrices. A dense one may share the caller's memory."""
    if not is_sparse(value):
        return Dense.of(float_array(name, value))
    m, n = value.shape
    if value.format == "csc" and value.indices.dtype == value.indptr.dtype == np.intc:
        starts, rows = map(np.ascontiguousarray, (value.indptr, value.indices))
        if arrays := _sparse.from_columns(m, n, starts, rows, float_array(name, value.data)):
            return Sparse.of(value.shape, *arrays)
    by_rows = summed_entries(value)
    by_rows.check_format()
    starts = by_rows.indptr.astype(np.intp)
    columns = np.asarray(by_rows.indices, np.intc)
    return Sparse.of(value.shape, starts, columns, float_array(name, by_rows.data))


def require_finite_entries(name: str, matrix: Matrix, keys: Any = None) -> None:
    """`keys` has the names of the rows and those of the columns, if the message is to use them."""
    if are_finite(matrix.values) or np.isfinite(matrix.values).all():
        return
    rows, columns, values = matrix.nonzeros()
    first = np.isfinite(values).argmin()
    place = int(rows[first]), int(columns[first])
    shown = place if keys is None else [repr(own[k]) for own, k in zip(keys, place, strict=True)]
    raise ValueError(
        f"{name}[{', '.join(map(str, shown))}] is {values[first]}: {name} must be finite, "
        "with no inf, NaN or None"
    )


def require_finite(name: str, array: Array, core: int, origin: tuple[int, ...] = ()) -> None:
    """`origin` is where the array lies within the caller's, if it is a part of it."""
    if are_finite(array):
        return
    step = max(1, 2**20 // max(1, math.prod(array.shape[1:])))  # in slabs, to keep memory flat
    for start in range(0, len(array), step):
        with np.errstate(over="ignore"):
            bad = ~np.isfinite(array[start : start + step].astype(FLOAT, copy=False))
        if bad.any():
            first, *rest = map(int, np.unravel_index(bad.argmax(), bad.shape))
            value = array[(start + first, *rest)]
            index = tuple(map(sum, zip_longest((start + first, *rest), origin, fillvalue=0)))
            lead = index[: len(index) - core]
            where = f" (problem {lead[0] if len(lead) == 1 else lead})" if lead else ""
            hint = "; use 1e20 for a row with no limit" if name == "b_ub" else ""
            raise ValueError(
                f"{_entry(name, index)} is {value}{where}: {name} must be finite, "
                f"with no inf, NaN or None{hint}"
            ) from None


def _entry(name: str, index: tuple[int, ...]) -> str:
    return f"{name}[{', '.join(map(str, index))}]" if index else name
