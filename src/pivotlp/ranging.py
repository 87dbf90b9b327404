"""The result of sensitivity analysis."""

from __future__ import annotations

from typing import NamedTuple

from .records import Array


class Ranging(NamedTuple):
    """Intervals as (low, high) rows: `cost` has one for each column, and `rhs` for each row.

    A row's right-hand side is its active limit; both limits, for an equality; and for a row with
    slack, its upper limit if it has one and else its lower. An end that is not sure is NaN.
    """

    cost: Array
    rhs: Array
