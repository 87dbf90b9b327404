"""The dual of a Problem."""

from __future__ import annotations

from math import inf
from typing import Any

import numpy as np

from ._model.labels import unique_name
from ._model.normalise import VECTORS
from ._model.options import Options
from ._model.rationals import exact_array
from ._model.stand_ins import within_reach, without_stand_ins
from .problem import Problem


def dual(problem: Problem) -> Problem:
    """A row for each column, and a variable for each limit that is not a sign restriction."""
    Options().admit(*problem.shape)
    lp = problem._snapshot()
    A, c, row_lower, row_upper, lower, upper = (exact_array(lp, name) for name in ("A", *VECTORS))
    n = len(c)
    row_lower, row_upper = without_stand_ins(
        row_lower, row_upper, within_reach(lp) | (row_lower == row_upper)
    )
    bounds = np.stack(without_stand_ins(lower, upper, lower == upper), axis=1)
    # The multiplier of a lower limit is nonnegative when minimising; maximising mirrors every sign.
    for_lower, for_upper = ((-inf, 0), (0, inf)) if problem.maximize else ((0, inf), (-inf, 0))
    main: list[tuple[str, Any, Any, tuple[float, float]]] = []
    extra: list[tuple[str, Any, Any, tuple[float, float]]] = []

    for name, row, low, high in zip(problem.row_names, A, row_lower, row_upper, strict=True):
        if low == high:
            main.append((name, row, low, (-inf, inf)))
        elif high < inf:
            main.append((name, row, high, for_upper))
            if low > -inf:
                extra.append((f"{name}_lower", row, low, for_lower))
        else:
            main.append((name, row, low, for_lower) if low > -inf else (name, row, 0, (0, 0)))

    # A bound of zero needs no variable: its multiplier is the slack of the column's row.
    least, most = c.copy(), c.copy()
    for j, name in enumerate(problem.column_names):
        for side, bound, signs in zip(
            ("lower", "upper"), bounds[j], (for_lower, for_upper), strict=True
        ):
            if bound == 0 and signs[1] > 0:
                least[j] = -inf
            elif bound == 0:
                most[j] = inf
            elif bound != (-inf if side == "lower" else inf):
                extra.append((f"{name}_{side}", np.arange(n) == j, bound, signs))

    variables = main + extra
    taken: set[str] = set()
    return Problem(
        [limit for _, _, limit, _ in variables],
        np.array([row + 0 for _, row, _, _ in variables], object).reshape(len(variables), n).T,
        least,
        most,
        [signs[0] for *_, signs in variables],
        [signs[1] for *_, signs in variables],
        offset=exact_array(lp, "offset").item(),
        maximize=not problem.maximize,
        name=f"{problem.name}_dual" if problem.name else "",
        objective_name=problem.objective_name,
        row_names=problem.column_names,
        column_names=[unique_name(name, taken) for name, *_ in variables],
    )
