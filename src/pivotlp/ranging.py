"""The result of sensitivity analysis."""

from __future__ import annotations

from typing import NamedTuple

from .records import Array


class Ranging(NamedTuple):
    """Sensitivity analysis: how far each number can move alone while the basis stays optimal.

    Attributes
    ----------
    cost : ndarray, shape (n, 2)
        The (low, high) interval of each cost.
    rhs : ndarray, shape (m, 2)
        That of each right-hand side, over which the row's shadow price holds. A row's right-hand
        side is its active limit, or both limits of an equality. For a row with slack it is the
        upper limit, or the lower if there is no upper.

    Examples
    --------
    >>> import pivotlp
    >>> problem = pivotlp.parse("max 4x + 3y  s.t.  x + y <= 40;  2x + y <= 60")
    >>> pivotlp.solve(problem).ranging().cost
    array([[3., 6.],
           [2., 4.]])
    """

    cost: Array
    rhs: Array
