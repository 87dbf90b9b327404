"""Sensitivity: how far one cost or one right-hand side can move before the basis must change."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .errors import warn
from .exact.effort import Stopped
from .exact.rates import exact_rates
from .rates import float_rates
from .records import Array, Bounds, Operands, Position


class Ranging(NamedTuple):
    """Intervals as (low, high) rows: `cost` has one for each column, and `rhs` for each row.

    A row's right-hand side is its active limit; both limits, for an equality; and for a row with
    slack, its upper limit if it has one and else its lower.
    """

    cost: Array
    rhs: Array


def compute_ranges(data: Operands, maximize: bool, positions: Array, as_written: bool) -> Ranging:
    """`as_written` says how floats are read if exact arithmetic is needed; see exact/rates.py."""
    n, bounds = len(data.c), data.bounds if type(data.bounds) is Bounds else data.bounds.T
    lower = np.concatenate([bounds[0], data.b_lb]).astype(float)
    upper = np.concatenate([bounds[1], data.b_ub]).astype(float)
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
    basic, outer, T, local, owners, entries = rates[:6]
    value, fixed = np.clip(rates.values, lower, upper), lower == upper

    T = np.asfortranarray(T) if T.shape[0] > T.shape[1] else T  # NumPy is slow along a short side

    # Optimality holds each reduced cost in an interval. A cost moves its own, or a row of them.
    least = np.where(fixed | at_upper, -np.inf, 0)
    most = np.where(fixed | at_lower, np.inf, 0)
    reduced = np.clip(rates.reduced_costs, least, most)
    low, high = least - reduced, most - reduced
    own = _steps(entries[:, None], low[local, None], high[local, None])
    low[basic], high[basic] = _steps(T, low[outer], high[outer])
    np.maximum.at(low, owners, own[0])
    np.minimum.at(high, owners, own[1])
    low, high = cost[:n] + low[:n], cost[:n] + high[:n]
    costs = np.stack([-high, -low] if maximize else [low, high], axis=1)

    # Feasibility holds each basic value within its bounds. An active limit moves a column of them.
    down, up = lower - value, upper - value
    low, high = np.full(len(value), -np.inf), np.full(len(value), np.inf)
    low[outer], high[outer] = _steps(T.T, down[basic], up[basic])
    low[local], high[local] = _steps(entries[:, None], down[owners, None], up[owners, None])
    low, high = value[n:] + low[n:], value[n:] + high[n:]
    value, lower, upper, fixed = value[n:], lower[n:], upper[n:], fixed[n:]
    high = np.where(at_lower[n:] & ~fixed, np.minimum(high, upper), high)
    low = np.where(at_upper[n:] & ~fixed, np.maximum(low, lower), low)
    slack, has_upper = ~(at_lower | at_upper)[n:], np.isfinite(upper)
    held_from_below = fixed | (np.isfinite(lower) & ~has_upper)
    low = np.where(slack, np.where(has_upper, value, -np.inf), low)
    high = np.where(slack, np.where(held_from_below, value, np.inf), high)
    return Ranging(costs + 0.0, np.stack([low, high], axis=1) + 0.0)


def _steps(rates: Array, down: Array, up: Array) -> tuple[Array, Array]:
    """For each row of rates, the ends of t with  down <= t * row <= up,  which holds at t = 0."""
    with np.errstate(all="ignore"):
        one, other = down / rates, up / rates  # NaN, from a zero rate, limits nothing
    low = np.fmax.reduce(np.minimum(one, other), axis=1, initial=-np.inf)
    return low, np.fmin.reduce(np.maximum(one, other), axis=1, initial=np.inf)
