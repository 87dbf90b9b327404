"""Choosing between the two forms of a matrix, dense and sparse."""

from __future__ import annotations

from .._model.lp import LP
from .._model.matrix import Dense, Matrix
from .._model.options import Options
from . import rungs


def admit_dense(options: Options, m: int, n: int, is_made: bool = True) -> None:
    """Refuse a dense matrix that no route could take, before one `is_made` for the kernel."""
    may_have_set = options.backend == "cython" and rungs.ladder.working_set.may_suit(m, n)
    if not may_have_set or 8 * m * n * is_made > options.max_memory:
        options.admit(m, n)


def in_best_form(A: Matrix, options: Options) -> Matrix:
    """The same matrix if it has that form already. A dense one that is too large is refused."""
    most = rungs.ladder.sparsity.most_entries(A.m, A.n)
    if isinstance(A, Dense):
        if most < 0:
            return A
        if (sparse := A.sparse_within(most)) is not None:
            return sparse
    elif len(A.values) <= most:
        return A
    admit_dense(options, A.m, A.n, A.is_sparse)
    return Dense.of(A.dense()) if A.is_sparse else A


def sparse_if_it_pays(lp: LP) -> LP:
    """For one problem's matrix, or for one that all the problems share."""
    most = rungs.ladder.sparsity.most_entries(lp.m, lp.n)
    sparse = lp.A.sparse_within(most) if most >= 0 and isinstance(lp.A, Dense) else None
    return lp if sparse is None else lp.replace(A=sparse)


def dense_unless_it_pays(lp: LP, options: Options) -> LP:
    is_sparse = isinstance(lp.A, Matrix) and lp.A.is_sparse
    return lp.replace(A=in_best_form(lp.A, options)) if is_sparse else lp
