"""Verifying an exact answer of linprog in fractions. Nothing here comes from the solver."""

from __future__ import annotations

from math import inf
from typing import Any

import numpy as np


def is_proven(
    found: Any,
    c: Any,
    A_ub: Any = (),
    b_ub: Any = (),
    A_eq: Any = (),
    b_eq: Any = (),
    bounds: Any = (0, inf),
) -> bool:
    """The variables are the columns and then the rows' activities, each with two limits."""
    n = len(c)
    A = np.vstack([np.array(part, object).reshape(-1, n) for part in (A_ub, A_eq)])
    lower, upper = np.broadcast_to(np.array(bounds, object), (n, 2)).T
    limits = list(zip([*lower, *[-inf] * len(b_ub), *b_eq], [*upper, *b_ub, *b_eq], strict=True))

    def with_rows(x: Any) -> Any:
        return zip([*x, *A @ x], limits, strict=True)

    def is_feasible(x: Any) -> bool:
        return all(low <= value <= high for value, (low, high) in with_rows(x))

    def least(costs: Any, y: Any) -> Any:
        """The bound that the multipliers put on those costs."""
        rates = zip([*(costs - y @ A), *y], limits, strict=True)
        return sum(rate * pair[rate < 0] for rate, pair in rates if rate)

    if found.status == 0:
        y = np.concatenate([found.ineqlin.marginals, found.eqlin.marginals])
        return is_feasible(found.x) and c @ found.x == found.fun == least(c, y)
    if found.status == 2:
        return any(low > high for low, high in limits) or least(0 * c, found.certificate) > 0
    return (
        found.status == 3
        and is_feasible(found.feasible_point)
        and c @ found.certificate < 0
        and all(
            not move or abs(pair[move > 0]) == inf for move, pair in with_rows(found.certificate)
        )
    )
