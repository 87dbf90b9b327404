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

    # Optimality holds each reduced cost in an interval. A cost moves its own, or a row of them.
    least = np.where(fixed | at_upper, -np.inf, 0)
    most = np.where(fixed | at_lower, np.inf, 0)
    reduced = np.clip(rates.reduced_costs, least, most)
    down, up = least - reduced, most - reduced
    changes = np.stack([down, up], axis=1)
    changes[basic] = _steps(T, down[outer], up[outer])
    own = _steps(entries[:, None], down[local, None], up[local, None])
    np.maximum.at(changes[:, 0], owners, own[:, 0])
    np.minimum.at(changes[:, 1], owners, own[:, 1])
    costs = cost[:n, None] + changes[:n]

    # Feasibility holds each basic value within its bounds. An active limit moves a column of them.
    down, up = lower - value, upper - value
    limits = np.empty((len(value), 2))
    limits[:] = -np.inf, np.inf
    limits[outer] = value[outer, None] + _steps(T.T, down[basic], up[basic])
    limits[local] = value[local, None] + _steps(
        entries[:, None], down[owners, None], up[owners, None]
    )
    limits[:, 1] = np.where(at_lower & ~fixed, np.minimum(limits[:, 1], upper), limits[:, 1])
    limits[:, 0] = np.where(at_upper & ~fixed, np.maximum(limits[:, 0], lower), limits[:, 0])
    slack = ~(at_lower | at_upper)
    limits[slack, 0] = np.where(np.isfinite(upper), value, -np.inf)[slack]
    held_from_below = fixed | (np.isfinite(lower) & np.isinf(upper))
    limits[slack, 1] = np.where(held_from_below, value, np.inf)[slack]
    return Ranging((-costs[:, ::-1] if maximize else costs) + 0.0, limits[n:] + 0.0)


def _steps(rates: Array, down: Array, up: Array) -> Array:
    """For each row of rates, the interval of t with  down <= t * row <= up."""
    with np.errstate(all="ignore"):
        low = np.where(rates == 0, -np.inf, np.where(rates > 0, down, up) / rates)
        high = np.where(rates == 0, np.inf, np.where(rates > 0, up, down) / rates)
    return np.stack([low.max(axis=1, initial=-np.inf), high.min(axis=1, initial=np.inf)], axis=1)
