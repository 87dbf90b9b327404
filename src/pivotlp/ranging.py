"""Sensitivity: how far one cost or one right-hand side can move before the basis must change."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ._ranges import ranges
from .errors import warn
from .exact.effort import Stopped
from .exact.rates import exact_rates
from .rates import float_rates
from .records import Array, Operands, Position


class Ranging(NamedTuple):
    """Intervals as (low, high) rows: `cost` has one for each column, and `rhs` for each row.

    A row's right-hand side is its active limit; both limits, for an equality; and for a row with
    slack, its upper limit if it has one and else its lower.
    """

    cost: Array
    rhs: Array


def compute_ranges(data: Operands, maximize: bool, positions: Array, as_written: bool) -> Ranging:
    """`as_written` says how floats are read if exact arithmetic is needed; see exact/rates.py."""
    n, bounds = len(data.c), data.column_bounds()
    lower = np.concatenate([bounds.lower, data.b_lb]).astype(float)
    upper = np.concatenate([bounds.upper, data.b_ub]).astype(float)
    cost = np.concatenate([data.c.astype(float), np.zeros(len(data.b_ub))]) * (
        -1 if maximize else 1
    )
    at_lower, at_upper = positions == Position.LOWER, positions == Position.UPPER
    resting = np.where(at_lower, lower, np.where(at_upper, upper, 0))
    rates = float_rates(data.A_ub, positions == Position.BASIC, resting, cost)
    if not rates.is_sure:
        try:
            rates = exact_rates(data, maximize, positions, rates, as_written)
        except Stopped:
            warn("ranging: the basis is ill-conditioned and large, so some ends may be inexact")
    changes, limits = ranges(rates, positions, lower, upper, n)
    costs = cost[:n, None] + changes
    return Ranging((-costs[:, ::-1] if maximize else costs) + 0.0, limits + 0.0)
