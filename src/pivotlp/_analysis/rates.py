"""The tableau of a basis in float64, from the caller's matrix, with a bound on its errors."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from .._model.matrix import Matrix
from .._model.options import describe_bytes
from .._model.tolerances import NOISE_SHARE, PRODUCT_ROUNDING, SURE_SHARE
from ..errors import TooLargeError
from ..records import Array
from ._rates import arrange, clean


class Rates(NamedTuple):
    """The tableau of a basis, whose variables are the columns and then the rows' activities.

    `basic` moves by `T` times `outer`. Each of the other nonbasic variables that moves any is in
    `local`: it moves only its basic one in `owners`, at its rate in `entries`.
    """

    basic: Array
    outer: Array
    T: Array
    local: Array
    owners: Array
    entries: Array
    values: Array  # of every variable
    reduced_costs: Array
    #: By variable: whether rounding may have moved the range of its cost; and of its limit.
    unsure: Array


def float_rates(
    A: Matrix, is_basic: Array, resting: Array, cost: Array, max_memory: float
) -> Rates:
    """A basic variable with one entry, such as a logical, takes its row out of the system."""
    m, n = A.shape
    by_rows = A.sparse()
    variables, entries, tight, loose = arrange(
        by_rows.starts,
        by_rows.columns,
        by_rows.values,
        is_basic.view(np.int8),
        partial(_admit, max_memory),
    )
    basic, outer, local, owners = variables
    k = tight.shape[1] - len(outer)
    with np.errstate(all="ignore"):
        top, top_error, beside = _solve(tight[:, :k], -tight[:, k:])
        doubts = [clean(top, top_error, beside, SURE_SHARE, NOISE_SHARE)]
        inner_sizes, outer_sizes = np.abs(loose[:, :k]), np.abs(loose[:, k:])
        error = (
            inner_sizes @ (top_error + PRODUCT_ROUNDING * np.abs(top))
            + PRODUCT_ROUNDING * outer_sizes
        )
        bottom = loose[:, :k] @ top + loose[:, k:]
        doubts.append(
            clean(bottom, error, inner_sizes @ beside + outer_sizes, SURE_SHARE, NOISE_SHARE)
        )
        T, error = np.vstack([top, bottom]), np.vstack([top_error, error])
        error += PRODUCT_ROUNDING * np.abs(T)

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


def _admit(max_memory: float, rows: int, inner: int, outer: int) -> None:
    """The rates, their errors and the basis's inverse each take several arrays."""
    size = 8 * (rows * (2 * inner + 8 * outer) + 5 * inner * inner)
    if size > max_memory:
        raise TooLargeError(
            f"this problem is too large for ranging, which needs {describe_bytes(size)}, above the "
            f"limit of {describe_bytes(max_memory)}. Use a sparse solver such as HiGHS, or solve "
            "with a larger max_memory."
        )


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
    error = np.abs(inverse) @ (np.abs(right - core @ found) + PRODUCT_ROUNDING * sizes)
    units = column_size[:, None]
    return found / units, error / units, np.abs(found).max(axis=0, initial=0) / units


def _is_rough(error: Array, numbers: Array) -> Array:
    return np.asarray(~(error <= SURE_SHARE * (np.abs(numbers) + 1)))
