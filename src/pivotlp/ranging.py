"""Sensitivity: how far one cost or one right-hand side can move before the basis must change."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ._input.options import Options
from .records import Array, Bounds, Compressed, Operands, Position

# An entry of the tableau this small beside the terms that sum to it is a rounded zero.
_NOISE = 1e-11


class Ranging(NamedTuple):
    """Intervals as (low, high) rows: `cost` has one for each column, and `rhs` for each row.

    A row's right-hand side is its active limit; both limits, for an equality; and for a row with
    slack, its upper limit if it has one and else its lower.
    """

    cost: Array
    rhs: Array


def compute_ranges(data: Operands, maximize: bool, positions: Array) -> Ranging:
    m, n = data.A_ub.shape
    if type(data.A_ub) is Compressed:
        Options().admit(m, n)
    A = data.A_ub.dense() if type(data.A_ub) is Compressed else data.A_ub.astype(float)
    bounds = data.bounds if type(data.bounds) is Bounds else data.bounds.T
    lower = np.concatenate([bounds[0], data.b_lb]).astype(float)
    upper = np.concatenate([bounds[1], data.b_ub]).astype(float)
    cost = np.concatenate([data.c.astype(float), np.zeros(m)]) * (-1 if maximize else 1)
    basic, nonbasic = (np.flatnonzero((positions == Position.BASIC) == side) for side in (1, 0))
    T = _tableau(A, basic, nonbasic)

    at_lower, at_upper = positions == Position.LOWER, positions == Position.UPPER
    value = np.where(at_lower, lower, np.where(at_upper, upper, 0))
    value[basic] = np.clip(T @ value[nonbasic], lower[basic], upper[basic])
    fixed = lower == upper

    # Optimality holds each reduced cost in an interval. A cost moves its own, or a row of them.
    least = np.where(fixed | at_upper, -np.inf, 0)[nonbasic]
    most = np.where(fixed | at_lower, np.inf, 0)[nonbasic]
    reduced = np.clip(cost[nonbasic] + cost[basic] @ T, least, most)
    changes = np.empty((n + m, 2))
    changes[nonbasic] = np.stack([least - reduced, most - reduced], axis=1)
    changes[basic] = _steps(T, least - reduced, most - reduced)
    costs = (cost[:, None] + changes)[:n]

    # Feasibility holds each basic value within its bounds. An active limit moves a column of them.
    limits = np.empty((n + m, 2))
    room = _steps(T.T, (lower - value)[basic], (upper - value)[basic])
    limits[nonbasic] = value[nonbasic, None] + room
    limits[:, 1] = np.where(at_lower & ~fixed, np.minimum(limits[:, 1], upper), limits[:, 1])
    limits[:, 0] = np.where(at_upper & ~fixed, np.maximum(limits[:, 0], lower), limits[:, 0])
    slack = ~(at_lower | at_upper)
    limits[slack, 0] = np.where(np.isfinite(upper), value, -np.inf)[slack]
    held_from_below = fixed | (np.isfinite(lower) & np.isinf(upper))
    limits[slack, 1] = np.where(held_from_below, value, np.inf)[slack]
    return Ranging((-costs[:, ::-1] if maximize else costs) + 0.0, limits[n:] + 0.0)


def _tableau(A: Array, basic: Array, nonbasic: Array) -> Array:
    """T with basic = T @ nonbasic, where the variables are the columns and then the activities."""
    n = A.shape[1]
    inner, loose = basic[basic < n], basic[basic >= n] - n
    outer, tight = nonbasic[nonbasic < n], nonbasic[nonbasic >= n] - n
    core = A[np.ix_(tight, inner)]
    right = np.hstack([-A[np.ix_(tight, outer)], np.eye(len(tight))])
    # Equilibrate, so that what counts as noise in the inverse does not depend on the units.
    row_size, column_size = np.ones((len(core), 1)), np.ones(len(core))
    for _ in range(8):
        scaled = np.abs(core) / row_size / column_size
        row_size *= np.sqrt(scaled.max(axis=1, keepdims=True, initial=0))
        column_size *= np.sqrt(scaled.max(axis=0, initial=0))
    inverse = np.linalg.inv(core / row_size / column_size)
    inverse[np.abs(inverse) < 1e-3 * _NOISE * np.abs(inverse).max(axis=0, initial=0)] = 0
    inverse = inverse / column_size[:, None] / row_size.T
    top = _product(inverse, right, 0)
    own = np.hstack([A[np.ix_(loose, outer)], np.zeros((len(loose), len(tight)))])
    return np.vstack([top, _product(A[np.ix_(loose, inner)], top, own)])


def _product(a: Array, b: Array, addend: Array | float) -> Array:
    total = a @ b + addend
    return np.where(np.abs(total) > _NOISE * (np.abs(a) @ np.abs(b) + np.abs(addend)), total, 0)


def _steps(rates: Array, down: Array, up: Array) -> Array:
    """For each row of rates, the interval of t with  down <= t * row <= up."""
    with np.errstate(divide="ignore", invalid="ignore"):
        low = np.where(rates == 0, -np.inf, np.where(rates > 0, down, up) / rates)
        high = np.where(rates == 0, np.inf, np.where(rates > 0, up, down) / rates)
    return np.stack([low.max(axis=1, initial=-np.inf), high.min(axis=1, initial=np.inf)], axis=1)
