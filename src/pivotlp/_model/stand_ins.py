"""Limits of 1e20 or more, which people and other solvers write for infinity."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..records import Array
from .lp import LP
from .tolerances import INFINITE_BOUND, ORDINARY_STEP


def without_stand_ins(lower: Array, upper: Array, counts: Any = False) -> tuple[Array, Array]:
    """The limits with infinities in their place, but where `counts`.

    An exact number counts too, and so do the limits of an equality.
    """
    counts = counts | (lower == upper)

    def side(limits: Array, sign: int) -> Array:
        is_float = limits.dtype != object or np.array([type(v) is float for v in limits], bool)
        goes = (sign * limits >= INFINITE_BOUND) & is_float & np.logical_not(counts)
        return np.where(goes, sign * np.inf, limits)

    return side(lower, -1), side(upper, 1)


def has_huge_limits(lp: LP) -> bool:
    sizes = np.abs(np.concatenate([lp.row_lower, lp.row_upper, lp.lower, lp.upper]))
    return bool(((sizes >= INFINITE_BOUND) & (sizes < np.inf)).any())


def within_reach(lp: LP) -> Array:
    """For each row, whether its entries are so large that an ordinary x meets a huge limit."""
    limits = np.abs([lp.row_lower, lp.row_upper])
    least = np.where(limits >= INFINITE_BOUND, limits, np.inf).min(axis=0)
    largest = np.zeros(lp.m)
    if np.isfinite(least).any():
        rows, _, values = lp.A.nonzeros()
        np.maximum.at(largest, rows, np.abs(values))
    return np.asarray(least < ORDINARY_STEP * largest)
