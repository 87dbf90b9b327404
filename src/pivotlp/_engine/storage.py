"""Choosing between the two forms of a matrix: dense, or compressed to its nonzero entries."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._input._plain import are_finite, plain_copy
from .._input.arrays import FLOAT, float_array, is_sparse, summed_entries
from .._input.edits import NO_LIMIT
from .._input.options import Options
from ..kernel.dispatch import build
from ..problem import Problem, Triplets
from ..records import Bounds, Compressed, Operands, Shape
from . import plan
from .tasks import Task


def compressed_if_sparse(task: Task) -> Task:
    """For one problem's matrix, or one that all the problems share."""
    (m_ub, m_eq, n), data = task.shape, task.data
    if task.is_compressed or not is_worth_compressing(m_ub + m_eq, n, 0):
        return task
    shape = (m_ub + m_eq, 0, n) if data.A_eq is None else task.shape
    matrix = build.compress(shape, data.A_ub, data.A_eq, plan.thresholds.compress_density)
    return task if matrix is None else task._replace(data=data._replace(A_ub=matrix, A_eq=None))


def is_worth_compressing(m: int, n: int, entries: int) -> bool:
    limits = plan.thresholds
    return m * n >= limits.compress_cells and entries <= limits.compress_density * m * n


def admit_dense(m: int, n: int, options: Options, is_made: bool) -> None:
    """Refuse a dense matrix that no route could take, before one `is_made` for the kernel."""
    may_have_set = options.backend == "cython" and plan.has_long_side(m, n, plan.thresholds)
    if not may_have_set or 8 * m * n * is_made > options.max_memory:
        options.admit(m, n)


def from_given(shape: Shape, data: Operands, options: Options) -> Operands:
    """Convert any of SciPy's sparse matrices. They are made dense only once that is admitted."""
    m, n = shape[0] + shape[1], shape[2]
    parts = {"A_ub": data.A_ub, "A_eq": data.A_eq}
    if options.backend == "cython" and any(map(is_sparse, parts.values())):
        given = [part for part in parts.values() if part is not None]
        count = sum(part.nnz if is_sparse(part) else np.count_nonzero(part) for part in given)
        if all(part.ndim == 2 for part in given) and is_worth_compressing(m, n, int(count)):
            return data._replace(A_ub=_stacked((m, n), parts), A_eq=None)
    ready = all(A is None or (A.dtype is FLOAT and not is_sparse(A)) for A in parts.values())
    admit_dense(m, n, options, not ready)
    return data._replace(
        **{name: float_array(name, part) for name, part in parts.items() if is_sparse(part)}
    )


def _stacked(shape: tuple[int, int], parts: dict[str, Any]) -> Compressed:
    top, *rest = (_by_rows(name, part) for name, part in parts.items() if part is not None)
    for bottom in rest:
        starts = np.concatenate([top.starts[:-1], top.starts[-1] + bottom.starts])
        top = Compressed(shape, starts, *map(np.concatenate, zip(top[2:], bottom[2:], strict=True)))
    return top


def _by_rows(name: str, part: Any) -> Compressed:
    if not is_sparse(part):
        places = np.nonzero(part)
        return build.compress_entries(
            part.shape, places[0], places[1], float_array(name, part[places])
        )
    if part.format == "csc" and part.indices.dtype == part.indptr.dtype == np.intc:
        starts, indices = map(np.ascontiguousarray, (part.indptr, part.indices))
        if found := build.transposed(part.shape, starts, indices, float_array(name, part.data)):
            return found
    rows = summed_entries(part)
    rows.check_format()
    starts, columns = rows.indptr.astype(np.intp), np.asarray(rows.indices, np.intc)
    return Compressed(part.shape, starts, columns, float_array(name, rows.data))


def from_problem(problem: Problem, options: Options) -> Operands:
    """A checked copy of the data, for the kernel. A sparse matrix is compressed, not made dense."""
    limits = plan.thresholds
    if plain := plain_copy(problem.__dict__, limits.compress_cells):
        return plain
    A, (m, n) = problem._matrix, problem.shape
    if m * n < limits.compress_cells and (plain := problem._plain_copy()):
        return plain
    matrix: Any
    if isinstance(A, Triplets) and is_worth_compressing(m, n, len(A.values)):
        matrix = build.compress_entries(*A)
    else:
        admit_dense(m, n, options, isinstance(A, Triplets))
        dense = A.dense() if isinstance(A, Triplets) else A
        matrix = is_worth_compressing(m, n, 0) and build.compress(
            (m, 0, dense.shape[1]), dense, None, limits.compress_density
        )
        matrix = matrix or (dense.copy() if dense is A else dense)
    entries = matrix.values if type(matrix) is Compressed else matrix
    if are_finite(entries) and (plain := problem._plain_copy(matrix)):
        return plain
    problem._validate()
    c, b_lb, b_ub, *bounds = (np.array(getattr(problem, name)) for name in NO_LIMIT)
    return Operands(c, matrix, b_lb, b_ub, None, None, Bounds(*bounds))
