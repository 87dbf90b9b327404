"""The tableau of a basis in float64, from the caller's matrix, with a bound on its errors."""

from __future__ import annotations

from typing import Any

import numpy as np

from ._input.options import Options
from .records import Array, Compressed, Rates

# What a sum may lose, beside the size of its terms.
_ROUNDING = 4e-16
# A number is sure if its error is within this share of it, or is noise beside its neighbours.
_SURE, _NOISE = 1e-7, 1e-11


def float_rates(A: Any, is_basic: Array, resting: Array, cost: Array) -> Rates:
    """A basic variable with one entry, such as a logical, takes its row out of the system."""
    m, n = A.shape
    if type(A) is Compressed:
        present = slice(None) if A.values.all() else A.values != 0
        rows, columns, values = A.rows()[present], A.columns[present], A.values[present]
    else:
        rows, columns = A.nonzero()
        values = A[rows, columns].astype(float)
    rows, columns = (
        np.concatenate([rows, np.arange(m)]),
        np.concatenate([columns, n + np.arange(m)]),
    )
    values = np.concatenate([values, np.full(m, -1.0)])
    counts = np.bincount(columns, minlength=n + m)
    single = np.flatnonzero((counts == 1)[columns])
    is_owner = is_basic[columns[single]]
    held, others = single.compress(is_owner), single.compress(~is_owner)
    owner, own = np.full(m, -1), np.ones(m)
    owner[rows[held]], own[rows[held]] = columns[held], values[held]
    others = others[owner[rows[others]] >= 0]
    local, owners = columns[others], owner[rows[others]]
    entries = -values[others] / own[rows[others]]

    counts[local] = 0
    inner, outer = np.flatnonzero(is_basic & (counts > 1)), np.flatnonzero(~is_basic & (counts > 0))
    Options().admit(m, len(outer))
    k, place = len(inner), np.full(n + m, len(inner) + len(outer))
    place[inner], place[outer] = np.arange(k), k + np.arange(len(outer))
    is_loose = owner >= 0
    order, cut = np.argsort(is_loose, kind="stable"), m - np.count_nonzero(is_loose)
    line = np.empty(m, np.intp)
    line[order] = np.arange(m)
    dense = np.zeros((k + len(outer) + 1) * m)
    dense[place[columns] * m + line[rows]] = values
    dense = dense.reshape(k + len(outer) + 1, m)[:-1].T
    tight, loose = dense[:cut], dense[cut:] / -own[is_loose, None]
    basic = np.concatenate([inner, owner[is_loose]])
    with np.errstate(all="ignore"):
        top, top_error, beside = _solve(tight[:, :k], -tight[:, k:])
        is_sure = _clean(top, top_error, beside)
        inner_sizes, outer_sizes = np.abs(loose[:, :k]), np.abs(loose[:, k:])
        error = inner_sizes @ (top_error + _ROUNDING * np.abs(top)) + _ROUNDING * outer_sizes
        bottom = loose[:, :k] @ top + loose[:, k:]
        is_sure &= _clean(bottom, error, inner_sizes @ beside + outer_sizes)
        T, error = np.vstack([top, bottom]), np.vstack([top_error, error])
        error += _ROUNDING * np.abs(T)

        point, reduced = resting.copy(), cost.copy()
        point[basic] = T @ resting[outer]
        point += np.bincount(owners, entries * resting[local], n + m)
        reduced[outer] += cost[basic] @ T
        reduced[local] += cost[owners] * entries
        is_sure &= _is_small(error @ np.abs(resting[outer]), point[basic])
        is_sure &= _is_small(np.abs(cost[basic]) @ error, reduced[outer])
    return Rates(basic, outer, T, local, owners, entries, point, reduced, is_sure)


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


def _clean(numbers: Array, error: Array, beside: Array) -> bool:
    """Make zero what may be so. Return whether every number is sure."""
    is_zero = np.abs(numbers) <= 4 * error
    is_sure = bool((error <= np.maximum(_SURE * np.abs(numbers), _NOISE * beside)).all())
    numbers[is_zero] = error[is_zero] = 0
    return is_sure


def _is_small(error: Array, numbers: Array) -> bool:
    return bool((error <= _SURE * (np.abs(numbers) + 1)).all())
