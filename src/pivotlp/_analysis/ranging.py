"""Sensitivity: how far one cost or one right-hand side can move before the basis must change."""

from __future__ import annotations

import numpy as np

from .._model.lp import LP
from .._model.stand_ins import within_reach, without_stand_ins
from .._model.tolerances import INFINITE_BOUND
from ..errors import warn
from ..exact.effort import Stopped
from ..records import Array, Position
from ._ranges import ranges
from .exact_rates import exact_rates
from .rates import float_rates


def compute_ranges(
    lp: LP, positions: Array, as_written: bool, max_memory: float
) -> tuple[Array, Array]:
    """Of the costs and of the right-hand sides. For `as_written`, see exact_rates."""
    n, maximize = lp.n, lp.maximize
    lower = np.concatenate([lp.lower, lp.row_lower])
    upper = np.concatenate([lp.upper, lp.row_upper])
    cost = np.concatenate([-lp.c if maximize else lp.c, np.zeros(lp.m)])
    at_lower, at_upper = positions == Position.LOWER, positions == Position.UPPER
    resting = np.where(at_lower, lower, np.where(at_upper, upper, 0))
    rates = float_rates(lp.A, positions == Position.BASIC, resting, cost, max_memory)
    if rates.unsure.any():
        try:
            rates = exact_rates(lp, positions, rates, as_written)
        except Stopped:
            warn("ranging: the basis is ill-conditioned and large, so the unsure ends are NaN")
    counts = np.abs(rates.values) >= INFINITE_BOUND
    counts[n:] |= within_reach(lp)
    changes, limits = ranges(rates, positions, *without_stand_ins(lower, upper, counts), n)
    changes[rates.unsure[0, :n] & ~_is_open_end(positions[:n], -1), 0] = np.nan
    changes[rates.unsure[0, :n] & ~_is_open_end(positions[:n], 1), 1] = np.nan
    limits[rates.unsure[1, n:]] = np.nan
    costs = cost[:n, None] + changes
    return (-costs[:, ::-1] if maximize else costs) + 0.0, limits + 0.0


def _is_open_end(positions: Array, side: int) -> Array:
    """A cost can move for ever in the direction that holds its variable to its bound."""
    return np.asarray(positions == (Position.LOWER if side > 0 else Position.UPPER))
