"""The tableau of a basis in float64, from the caller's matrix, with a bound on its errors."""

from __future__ import annotations

from typing import Any

import numpy as np

from ._input.options import Options
from ._rates import arrange, clean
from .records import Array, Compressed, Rates

# What a sum may lose, beside the size of its terms.
_ROUNDING = 4e-16
# A number is sure if its error is within this share of it, or is noise beside its neighbours.
_SURE, _NOISE = 1e-7, 1e-11


def float_rates(A: Any, is_basic: Array, resting: Array, cost: Array) -> Rates:
    """A basic variable with one entry, such as a logical, takes its row out of the system."""
    m, n = A.shape
    if type(A) is Compressed:
        starts, columns, values = A[1:]
    else:
        rows, columns = A.nonzero()
        starts, values = rows.searchsorted(np.arange(m + 1)), A[rows, columns].astype(float)
    variables, entries, tight, loose = arrange(
        starts, columns.astype(np.intc, copy=False), values, is_basic.view(np.int8), Options().admit
    )
    basic, outer, local, owners = variables
    k = tight.shape[1] - len(outer)
    with np.errstate(all="ignore"):
        top, top_error, beside = _solve(tight[:, :k], -tight[:, k:])
        doubts = [clean(top, top_error, beside, _SURE, _NOISE)]
        inner_sizes, outer_sizes = np.abs(loose[:, :k]), np.abs(loose[:, k:])
        error = inner_sizes @ (top_error + _ROUNDING * np.abs(top)) + _ROUNDING * outer_sizes
        bottom = loose[:, :k] @ top + loose[:, k:]
        doubts.append(clean(bottom, error, inner_sizes @ beside + outer_sizes, _SURE, _NOISE))
        T, error = np.vstack([top, bottom]), np.vstack([top_error, error])
        error += _ROUNDING * np.abs(T)

        point, reduced = resting.copy(), cost.copy()
        point[basic] = T @ resting[outer]
        point += np.bincount(owners, entries * resting[local], n + m)
        reduced[outer] += cost[basic] @ T
        reduced[local] += cost[owners] * entries
        rough_values = _is_rough(error @ np.abs(resting[outer]), point[basic])
        rough_costs = _is_rough(np.abs(cost[basic]) @ error, reduced[outer])
    # A basic variable's cost moves a row of T, and a nonbasic row's limit moves a column.
    in_doubt, unsure = np.vstack(doubts), np.zeros((2, n + m), bool)
    unsure[0, outer] = rough_costs | in_doubt[cost[basic] != 0].any(axis=0)
    unsure[0, basic] = in_doubt.any(axis=1) | T[:, unsure[0, outer]].any(axis=1)
    unsure[1, basic] = rough_values | in_doubt[:, resting[outer] != 0].any(axis=1)
    unsure[1, outer] = in_doubt.any(axis=0) | T[unsure[1, basic]].any(axis=0)
    unsure[1, local] = unsure[1, owners]
    return Rates(basic, outer, T, local, owners, entries, point, reduced, unsure)


def _solve(core: Array, right: Array) -> tuple[Array, Array, Array]:
    """The solution, a bound on each entry's error, and the size of the entries beside it."""
    row_size, column_size = np.ones((len(core), 1)), np.ones(len(core))
    for _ in range(4):  # so that the choice of pivots does not depend on the units
        scaled = np.abs(core) / row_size / column_size
        row_size *= np.sqrt(scaled.max(axis=1, keepdims=True, initial=0))
        column_size *= np.sqrt(scaled.max(axis=0, initial=0))
    core, right = core / row_size / column_size, right / row_size
    try:
        inverse = np.linalg.inv(core)
    except np.linalg.LinAlgError:
        return np.zeros(right.shape), np.ones(right.shape), np.zeros(right.shape)
    found = inverse @ right
    found += inverse @ (right - core @ found)
    sizes = np.abs(core) @ np.abs(found) + np.abs(right)
    error = np.abs(inverse) @ (np.abs(right - core @ found) + _ROUNDING * sizes)
    units = column_size[:, None]
    return found / units, error / units, np.abs(found).max(axis=0, initial=0) / units


def _is_rough(error: Array, numbers: Array) -> Array:
    return np.asarray(~(error <= _SURE * (np.abs(numbers) + 1)))
