"""The dual of a Problem."""

from __future__ import annotations

from math import inf
from typing import Any, NamedTuple

import numpy as np

from ._model.labels import unique_name
from ._model.lp import LP
from ._model.matrix import Dense, Matrix, Sparse
from ._model.normalise import VECTORS
from ._model.rationals import exact_array
from ._model.stand_ins import has_huge_limits, within_reach, without_stand_ins
from .problem import Problem
from .records import Array


class _Extras(NamedTuple):
    """The variables after one for each row: a ranged row's lower limit, and the nonzero bounds."""

    rows: Array
    columns: Array
    is_upper: Array  # for each of those columns


def dual(problem: Problem) -> Problem:
    """A row for each column, and a variable for each limit that is not a sign restriction."""
    lp = problem._snapshot()
    c, row_lower, row_upper, lower, upper = (exact_array(lp, name) for name in VECTORS)
    if has_huge_limits(lp):
        row_lower, row_upper = without_stand_ins(row_lower, row_upper, within_reach(lp))
        lower, upper = without_stand_ins(lower, upper)
    is_equality = row_lower == row_upper
    has_upper, has_lower = (row_upper < inf) | is_equality, (row_lower > -inf) | is_equality
    bounds = np.stack([lower, upper], axis=1)
    is_priced = (bounds != 0) & (bounds != [-inf, inf])
    extras = _Extras(np.flatnonzero(has_upper & has_lower & ~is_equality), *is_priced.nonzero())

    limits = np.where(has_upper, row_upper, np.where(has_lower, row_lower, 0))
    costs = np.concatenate([limits, row_lower[extras.rows], bounds[is_priced]])
    # The multiplier of a lower limit is nonnegative when minimising; maximising mirrors every sign.
    always = np.ones(len(extras.rows), bool)
    of_lower = np.concatenate(
        [is_equality | (has_lower & ~has_upper), always, extras.is_upper == 0]
    )
    of_upper = np.concatenate([has_upper, ~always, extras.is_upper == 1])
    may_rise, may_fall = (of_upper, of_lower) if lp.maximize else (of_lower, of_upper)
    # A bound of zero needs no variable: its multiplier is the slack of the column's row.
    has_no_floor, has_no_ceiling = (bounds == 0).T[:: -1 if lp.maximize else 1]
    found = Problem(
        costs,
        _matrix(lp, extras),
        np.where(has_no_floor, -inf, c),
        np.where(has_no_ceiling, inf, c),
        np.where(may_fall, -inf, 0),
        np.where(may_rise, inf, 0),
        offset=exact_array(lp, "offset").item(),
        maximize=not lp.maximize,
        name=f"{problem.name}_dual" if problem.name else "",
        objective_name=problem.objective_name,
        row_names=lp.columns.names,
        column_names=_names(lp, extras),
    )
    found._note("A", _exact_entries(lp, extras, len(costs)))
    return found


def _matrix(lp: LP, extras: _Extras) -> Matrix:
    rows, columns, values = lp.A.nonzeros()
    again = np.full(lp.m, -1)
    again[extras.rows] = lp.m + np.arange(len(extras.rows))
    is_repeated, first = again[rows] >= 0, lp.m + len(extras.rows)
    matrix = Sparse.from_entries(
        (lp.n, first + len(extras.columns)),
        np.concatenate([columns, columns[is_repeated], extras.columns]),
        np.concatenate([rows, again[rows[is_repeated]], first + np.arange(len(extras.columns))]),
        np.concatenate([values, values[is_repeated], np.ones(len(extras.columns))]),
    )
    return Dense.of(matrix.dense()) if 2 * len(matrix.values) > matrix.m * matrix.n else matrix


def _exact_entries(lp: LP, extras: _Extras, width: int) -> dict[int, Any]:
    again = {row: place for place, row in enumerate(extras.rows.tolist(), lp.m)}
    entries = {}
    for cell, entry in lp.exact.get("A", {}).items():
        row, column = divmod(cell, lp.n)
        entries[column * width + row] = entries[column * width + again.get(row, row)] = entry
    return entries


def _names(lp: LP, extras: _Extras) -> list[str]:
    rows, columns = lp.rows.names, lp.columns.names
    wanted = [f"{rows[i]}_lower" for i in extras.rows.tolist()]
    for j, is_upper in zip(extras.columns.tolist(), extras.is_upper.tolist(), strict=True):
        wanted.append(f"{columns[j]}_{'upper' if is_upper else 'lower'}")
    taken = set(rows) if wanted else set()
    return rows + [unique_name(name, taken) for name in wanted]
