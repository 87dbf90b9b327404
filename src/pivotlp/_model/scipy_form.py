"""SciPy's six arguments, in any spelling that the compiled reader does not take as it stands."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..records import Array
from .labels import common_index, index_of
from .lp import LP, Blocks
from .matrix import Dense, Matrix
from .normalise import (
    FLOAT,
    as_matrix,
    float_array,
    is_sparse,
    matrix_or_none,
    real_array,
    require_finite,
    require_finite_entries,
)
from .precision import Spacings, spacing_of
from .rationals import exact_entries
from .read import read_bounds, read_linprog
from .supplies import Broadcast, Side, as_part, common_shape

NONNEGATIVE = np.array([[0, np.inf]])
NONNEGATIVE.flags.writeable = False
_BATCH_HINT = "; for many problems at once use linprog_batch"
# Two dense blocks with no more nonzero entries than this share are joined without a dense copy.
_MOSTLY_ZEROS = 0.15

#: Refuses a dense matrix of m rows and n columns that would have to be made, if it is too large.
Admit = Callable[[int, int], object]


class Arguments(NamedTuple):
    c: Any
    A_ub: Any
    b_ub: Any
    A_eq: Any
    b_eq: Any
    bounds: Any

    def spacings(self, spacing: Callable[[Any], float] = spacing_of) -> Spacings:
        c, A_ub, b_ub, A_eq, b_eq, bounds = map(spacing, self)
        limits = max(b_ub, b_eq)
        return Spacings(c, max(A_ub, A_eq), limits, limits, bounds, bounds)


CORE_AXES = Arguments(c=1, A_ub=2, b_ub=1, A_eq=2, b_eq=1, bounds=2)


class Shapes(NamedTuple):
    m_ub: int
    m_eq: int
    n: int
    lead: tuple[int, ...]


def convert_argument(name: str, value: Any) -> Any:
    if name.startswith("A_"):
        return matrix_or_none(name, value)
    if name == "bounds" and hasattr(value, "lb") and hasattr(value, "ub"):  # scipy.optimize.Bounds
        value = np.stack(np.broadcast_arrays(value.lb, value.ub), axis=-1)
    return None if value is None else real_array(name, value)


def shared_labels(given: Arguments, is_batch: bool) -> dict[str, Any]:
    """The pandas Index of each axis that has one. Arguments that disagree on it are refused."""
    if "pandas" not in sys.modules or all(index_of(value) is None for value in given):
        return {}

    def of_vector(value: Any) -> Any:
        is_column = not is_batch and np.ndim(value) == 2 and np.shape(value)[1] == 1
        return index_of(value, 0 if is_column else -1) if index_of(value) is not None else None

    columns = {
        "c": of_vector(given.c),
        "A_ub": index_of(given.A_ub),
        "A_eq": index_of(given.A_eq),
        "bounds": index_of(given.bounds, -2),
    }
    if columns["bounds"] is not None and len(columns["bounds"]) == 1:  # one pair for all
        del columns["bounds"]
    inequalities = {"A_ub": index_of(given.A_ub, -2), "b_ub": of_vector(given.b_ub)}
    equalities = {"A_eq": index_of(given.A_eq, -2), "b_eq": of_vector(given.b_eq)}
    scenarios = {name: index_of(getattr(given, name), -2) for name in ("c", "b_ub", "b_eq")}
    return {
        "columns": common_index("column", columns),
        "inequalities": common_index("row", inequalities),
        "equalities": common_index("row", equalities),
        "scenarios": common_index("scenario", scenarios if is_batch else {}),
    }


def check_shapes(given: Arguments, convert: Callable[[str, Any], Any]) -> tuple[Arguments, Shapes]:
    """Convert each argument, and see that they fit together."""
    if given.c is None:
        raise TypeError("c must be an array of costs, not None")
    arrays = {name: convert(name, value) for name, value in given._asdict().items()}
    for name in ("c", "b_ub", "b_eq"):
        if arrays[name] is not None and arrays[name].ndim == 0:
            arrays[name] = arrays[name].reshape(1)
    n = arrays["c"].shape[-1]
    m_ub = _count_rows("A_ub", arrays["A_ub"], arrays["b_ub"], n)
    m_eq = _count_rows("A_eq", arrays["A_eq"], arrays["b_eq"], n)
    if getattr(arrays["bounds"], "shape", ())[-2:] not in ((n, 2), (1, 2)):
        arrays["bounds"] = _bounds_array(arrays["bounds"], n)
    leads = {
        name: array.shape[: array.ndim - getattr(CORE_AXES, name)]
        for name, array in arrays.items()
        if array is not None
    }
    return Arguments(**arrays), Shapes(m_ub, m_eq, n, common_shape(leads))


def _bounds_array(array: Array | None, n: int) -> Array:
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


def _count_rows(name: str, matrix: Any, limits: Array | None, n: int) -> int:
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


def refuse_not_finite(arrays: Arguments) -> None:
    """Raise for the first coefficient that is NaN or infinite."""
    for name in ("c", "A_ub", "b_ub", "A_eq", "b_eq"):
        array = getattr(arrays, name)
        if is_sparse(array) and array.ndim == 2:
            require_finite_entries(name, as_matrix(name, array))
        elif array is not None:
            require_finite(name, real_array(name, array), getattr(CORE_AXES, name))


def _joined(blocks: dict[str, Any], n: int, admit: Admit) -> Matrix:
    """One matrix of the inequalities and then the equalities."""
    blocks = {name: block for name, block in blocks.items() if block is not None and block.shape[0]}
    m = sum(block.shape[0] for block in blocks.values())
    if any(not is_sparse(block) and block.dtype != FLOAT for block in blocks.values()):
        admit(m, n)
    matrices = [as_matrix(name, block) for name, block in blocks.items()]
    if len(matrices) < 2:
        return matrices[0] if matrices else Dense.of(np.zeros((0, n)))
    most = m * n if any(matrix.is_sparse for matrix in matrices) else int(_MOSTLY_ZEROS * m * n)
    top, bottom = (
        matrix.sparse_within(min(most, matrix.m * n))
        if isinstance(matrix, Dense)
        else matrix.sparse()
        for matrix in matrices
    )
    if top is not None and bottom is not None:
        return top.above(bottom)
    admit(m, n)
    return Dense.of(np.vstack([matrix.values for matrix in matrices]))


def _of_one_problem(name: str, value: Any) -> Any:
    array = convert_argument(name, value)
    if array is None or name == "bounds":
        return array
    if name.startswith("A_"):
        if array.ndim > 2:
            raise ValueError(f"{name} must be a matrix, but has shape {array.shape}{_BATCH_HINT}")
        return array
    if array.size and array.squeeze().ndim > 1:
        raise ValueError(f"{name} must be a vector, but has shape {array.shape}{_BATCH_HINT}")
    return array.reshape(-1)


def checked_arrays(given: Arguments, is_batch: bool) -> tuple[Arguments, Shapes]:
    arrays, shapes = check_shapes(given, convert_argument if is_batch else _of_one_problem)
    if arrays.bounds.ndim > 2 and not is_batch:
        raise ValueError(f"bounds has shape {arrays.bounds.shape}{_BATCH_HINT}")
    return arrays, shapes


def one_problem(given: Arguments, admit: Admit, is_exact: bool) -> LP:
    shared_labels(given, is_batch=False)
    arrays, shapes = checked_arrays(given, is_batch=False)
    A = _joined({"A_ub": arrays.A_ub, "A_eq": arrays.A_eq}, shapes.n, admit)
    c, b_ub, b_eq, bounds = (
        None if array is None else float_array("", array)
        for array in (arrays.c, arrays.b_ub, arrays.b_eq, arrays.bounds)
    )
    lp = read_linprog(c, A, b_ub, None, b_eq, bounds)
    if lp is None:
        refuse_not_finite(arrays)
    assert lp is not None
    exact = _exact_parts(given, shapes, len(arrays.bounds)) if is_exact else {}
    return lp.replace(spacings=arrays.spacings(), exact=exact)


def _exact_parts(given: Arguments, shapes: Shapes, pairs: int) -> dict[str, dict[int, Any]]:
    """The entries that a float does not hold, by their places in the LP."""
    c, A_ub, b_ub, A_eq, b_eq, bounds = map(exact_entries, given)
    equal = {shapes.m_ub + i: entry for i, entry in b_eq.items()}
    first = shapes.m_ub * shapes.n
    parts = {
        "c": c,
        "A": A_ub | {first + cell: entry for cell, entry in A_eq.items()},
        "row_lower": equal,
        "row_upper": b_ub | equal,
    }
    for side, name in enumerate(("lower", "upper")):
        places = (2 * (j if pairs > 1 else 0) + side for j in range(shapes.n if bounds else 0))
        parts[name] = {j: bounds[place] for j, place in enumerate(places) if place in bounds}
    return parts


def many_problems(given: Arguments, maximize: bool, admit: Admit) -> LP:
    arrays, (m_ub, m_eq, n, lead) = checked_arrays(given, is_batch=True)
    m = m_ub + m_eq

    def part(name: str) -> Any:
        array = getattr(arrays, name)
        if array is None or (name != "c" and not (m_eq if name.endswith("eq") else m_ub)):
            return None
        if is_sparse(array) and array.ndim == 2:
            return array
        if name.startswith("A_") and (is_sparse(array) or array.dtype != FLOAT):
            admit(m, n)
        return as_part(real_array(name, array), getattr(CORE_AXES, name), lead)

    A: Any
    blocks = {name: part(name) for name in ("A_ub", "A_eq")}
    if all(block is None or getattr(block, "ndim", 0) == 2 for block in blocks.values()):
        A = _joined(blocks, n, admit)
    else:
        if any(map(is_sparse, blocks.values())):
            admit(m, n)
        top, bottom = (float_array("", b) if is_sparse(b) else b for b in blocks.values())
        A = Blocks(top, bottom, m_ub, (m, n))
    b_ub, b_eq = part("b_ub"), part("b_eq")
    return LP(
        part("c"),
        A,
        Blocks(None, b_eq, m_ub, (m,)),
        Blocks(b_ub, b_eq, m_ub, (m,)),
        *_sides(as_part(arrays.bounds, 2, lead), n),
        lead=lead,
        maximize=maximize,
        spacings=arrays.spacings(),
    )


def _sides(pairs: Array | Broadcast, n: int) -> tuple[Any, Any]:
    if isinstance(pairs, Broadcast):
        return Side(pairs, 0, n), Side(pairs, 1, n)
    if pairs.ndim == 3:
        spread = np.broadcast_to(pairs, (len(pairs), n, 2))
        return spread[..., 0], spread[..., 1]
    sides = read_bounds(pairs, n)
    assert sides is not None
    return sides
