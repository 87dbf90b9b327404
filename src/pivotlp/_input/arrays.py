"""Turning what a caller passes into arrays of numbers, with errors that name the argument."""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import zip_longest
from numbers import Complex, Real
from typing import Any, TypeGuard

import numpy as np

from ..records import Array, Compressed, Operands, Spacings
from ._plain import are_finite

FLOAT = np.dtype(np.float64)
_WIDEST = {"f": np.float64, "i": np.int64, "b": np.int64, "u": np.uint64}
CORE_AXES = Operands(c=1, A_ub=2, b_lb=1, b_ub=1, A_eq=2, b_eq=1, bounds=2)
NONNEGATIVE = np.array([[0, np.inf]])
NONNEGATIVE.flags.writeable = False


def is_sparse(value: object) -> bool:
    # The type is asked, since a DataFrame has an attribute for each of its columns.
    return type(value) is not np.ndarray and hasattr(type(value), "tocoo")


def is_dict(value: object) -> TypeGuard[Mapping[Any, Any]]:
    """SciPy's DOK matrices are dicts too, but by row and column."""
    return isinstance(value, Mapping) and not is_sparse(value)


def spacing(*values: Any) -> float:
    """The relative spacing of the coarsest floats in these arrays; 0 if none is below float64."""
    coarsest = 0.0
    for value in values:
        kind = getattr(value, "dtype", None)
        if isinstance(kind, np.dtype) and kind.itemsize < 8 and kind.kind == "f":
            coarsest = max(coarsest, float(np.finfo(kind).eps))
    return coarsest


def precision_of(data: Operands) -> Spacings:
    return Spacings(
        spacing(data.c),
        spacing(data.A_ub, data.A_eq),
        spacing(data.b_lb, data.b_ub, data.b_eq),
        spacing(data.bounds),
    )


def rounding_of(data: Any, spacing: float) -> Array:
    """The spacing for each datum that may have been rounded to it. A whole number was not."""
    with np.errstate(over="ignore", invalid="ignore"):
        is_whole = (data == np.rint(data)) & (np.abs(data) * spacing <= 2)
        return np.where((np.float32(data) == data) & ~is_whole, spacing, 0.0)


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


def bounds_array(array: Array | None, n: int) -> Array:
    """Any of SciPy's spellings as an array of shape (..., n, 2) or (..., 1, 2); None is NaN."""
    if array is None or array.shape in ((0,), (1, 0)):
        return NONNEGATIVE
    if array.shape in ((2,), (2, 1)):
        return array.reshape(1, 2)
    if array.shape[-2:] not in ((n, 2), (1, 2)):
        raise ValueError(
            f"bounds must be one (lower, upper) pair or a pair for each of the {n} variables, "
            f"shape ({n}, 2); it has shape {array.shape}"
        )
    return array


def count_rows(name: str, matrix: Any, limits: Array | None, n: int) -> int:
    """Check the core shapes of A_ub and b_ub, or of A_eq and b_eq, and return the row count."""
    if matrix is None:
        if limits is not None and limits.size:
            raise ValueError(f"b{name[1:]} is given without {name}")
        return 0
    shape: tuple[int, ...] = matrix.shape
    if len(shape) < 2 or shape[-1] != n:
        raise ValueError(
            f"{name} must be a matrix with a column for each of the {n} entries of c; "
            f"it has shape {shape}"
        )
    m = shape[-2]
    if limits is None:
        if m:
            raise ValueError(f"{name} is given without b{name[1:]}")
    elif limits.shape[-1] != m:
        raise ValueError(
            f"b{name[1:]} must have an entry for each of the {m} rows of {name}; "
            f"it has shape {limits.shape}"
        )
    return m


def matrix_or_none(name: str, value: Any) -> Any:
    """A dense matrix as an array. A sparse one is left alone until its size has been admitted."""
    if value is None or is_sparse(value):
        return value
    array = real_array(name, value)
    return None if array.shape == (0,) else array


def refuse_not_finite(operands: Operands) -> None:
    """Raise for the first coefficient that is NaN or infinite."""
    for name in ("c", "A_ub", "b_ub", "A_eq", "b_eq"):
        array = getattr(operands, name)
        if type(array) is Compressed:
            _require_finite_entries(array, 0 if operands.b_ub is None else operands.b_ub.shape[-1])
        elif array is not None:
            require_finite(name, array, getattr(CORE_AXES, name))


def _require_finite_entries(matrix: Compressed, m_ub: int) -> None:
    for k in np.flatnonzero(~np.isfinite(matrix.values))[:1]:
        row = int(matrix.rows()[k])
        name, row = ("A_ub", row) if row < m_ub else ("A_eq", row - m_ub)
        require_finite(name, matrix.values[k].reshape(1, 1), 2, (row, int(matrix.columns[k])))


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
