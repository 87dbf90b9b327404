"""Sensitivity: how far one cost or one right-hand side can move before the basis must change."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ._input.stand_ins import within_reach, without_stand_ins
from ._ranges import ranges
from .errors import warn
from .exact.effort import Stopped
from .exact.rates import exact_rates
from .rates import float_rates
from .records import INFINITE_BOUND, Array, Operands, Position


class Ranging(NamedTuple):
    """Intervals as (low, high) rows: `cost` has one for each column, and `rhs` for each row.

    A row's right-hand side is its active limit; both limits, for an equality; and for a row with
    slack, its upper limit if it has one and else its lower. An end that is not sure is NaN.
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
    if rates.unsure.any():
        try:
            rates = exact_rates(data, maximize, positions, rates, as_written)
        except Stopped:
            warn("ranging: the basis is ill-conditioned and large, so the unsure ends are NaN")
    counts = np.abs(rates.values) >= INFINITE_BOUND
    counts[n:] |= within_reach(data.A_ub, data.b_lb, data.b_ub)
    changes, limits = ranges(rates, positions, *without_stand_ins(lower, upper, counts), n)
    changes[rates.unsure[0, :n] & ~_is_open_end(positions[:n], -1), 0] = np.nan
    changes[rates.unsure[0, :n] & ~_is_open_end(positions[:n], 1), 1] = np.nan
    limits[rates.unsure[1, n:]] = np.nan
    costs = cost[:n, None] + changes
    return Ranging((-costs[:, ::-1] if maximize else costs) + 0.0, limits + 0.0)


def _is_open_end(positions: Array, side: int) -> Array:
    """A cost can move for ever in the direction that holds its variable to its bound."""
    return np.asarray(positions == (Position.LOWER if side > 0 else Position.UPPER))
