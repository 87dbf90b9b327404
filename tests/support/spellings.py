"""Other spellings of a large sparse problem, which have its status and its objective."""

from __future__ import annotations

from math import inf
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from pivotlp import Problem


class Model(NamedTuple):
    """As the arguments of a Problem, each in full."""

    c: Any
    A: Any
    row_lower: Any
    row_upper: Any
    lower: Any
    upper: Any

    @staticmethod
    def of(c: Any, A: Any, row_lower: Any, row_upper: Any, lower: Any, upper: Any) -> Model:
        rows, columns = np.zeros(A.shape[0]), np.zeros(A.shape[1])
        limits = row_lower + rows, row_upper + rows, lower + columns, upper + columns
        return Model(c + columns, sparse.csr_matrix(A), *limits)

    def problem(self) -> Problem:
        return Problem(*self)


def _with_upper_rows(model: Model, rows: Any, limits: Any) -> Model:
    """Those of them whose limits are finite."""
    has_limit = np.isfinite(limits)
    return model._replace(
        A=sparse.vstack([model.A, rows.tocsr()[has_limit]], "csr"),
        row_lower=np.r_[model.row_lower, np.full(has_limit.sum(), -inf)],
        row_upper=np.r_[model.row_upper, limits[has_limit]],
    )


def bounds_as_rows(model: Model) -> Model:
    one, free = sparse.identity(len(model.c)), np.full(len(model.c), inf)
    rows, limits = sparse.vstack([one, -one]), np.r_[model.upper, -model.lower]
    return _with_upper_rows(model._replace(lower=-free, upper=free), rows, limits)


def two_rows_for_two_limits(model: Model) -> Model:
    has_upper = np.isfinite(model.row_upper)
    opened = model._replace(row_lower=np.where(has_upper, -inf, model.row_lower))
    return _with_upper_rows(opened, -model.A, np.where(has_upper, -model.row_lower, inf))


def split_variables(model: Model) -> Model:
    is_split = model.lower < 0
    return model._replace(
        c=np.r_[model.c, -model.c[is_split]],
        A=sparse.hstack([model.A, -model.A[:, is_split]], "csr"),
        lower=np.r_[model.lower, -model.upper[is_split]].clip(0),
        upper=np.r_[model.upper, -model.lower[is_split]].clip(0),
    )


def with_slacks(model: Model) -> Model:
    """Every row must have a limit."""
    has_slack = model.row_lower < model.row_upper
    limits = np.where(np.isfinite(model.row_upper), model.row_upper, model.row_lower)
    return Model(
        np.r_[model.c, np.zeros(has_slack.sum())],
        sparse.hstack([model.A, sparse.identity(len(limits), format="csr")[:, has_slack]], "csr"),
        limits,
        limits,
        np.r_[model.lower, (limits - model.row_upper)[has_slack]],
        np.r_[model.upper, (limits - model.row_lower)[has_slack]],
    )


def standard_form(model: Model) -> Model:
    return with_slacks(split_variables(bounds_as_rows(model)))


SPELLINGS = (bounds_as_rows, two_rows_for_two_limits, split_variables, with_slacks, standard_form)
