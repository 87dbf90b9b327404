"""Sensitivity: how far one cost or one right-hand side can move before the basis must change."""

from __future__ import annotations

from functools import partial

import numpy as np

from .._model.lp import LP
from .._model.options import describe_bytes
from ..errors import TooLargeError, warn
from ..exact.answers import nearest_float
from ..exact.effort import BUDGET, Effort, Stopped
from ..exact.program import Program
from ..exact.ratios import Ratios
from ..exact.simplex import Simplex
from ..records import Array, Position
from ._ranges import Ranger


def compute_ranges(
    lp: LP, positions: Array, as_written: bool, max_memory: float
) -> tuple[Array, Array]:
    """Of the costs and of the right-hand sides. `as_written` is as for a Program."""
    ranger = Ranger(lp, positions, as_written, max_memory, partial(_too_large, max_memory))
    costs, limits, is_unsure = ranger.ranges()
    if is_unsure:
        ranger.look_closely()
        costs, limits, is_unsure = ranger.ranges()
    if is_unsure:
        try:
            _correct(ranger, lp, positions, as_written)
            costs, limits, _ = ranger.ranges()
        except Stopped:
            warn("ranging: the basis is ill-conditioned and large, so the unsure ends are NaN")
    return costs, limits


def _too_large(max_memory: float) -> TooLargeError:
    return TooLargeError(
        "this problem is too large for ranging, which needs more than the limit of "
        f"{describe_bytes(max_memory)}. Use a sparse solver such as HiGHS, or solve with a larger "
        "max_memory."
    )


def _correct(ranger: Ranger, lp: LP, positions: Array, as_written: bool) -> None:
    """Give it numbers that are each rounded once from their exact values."""
    effort, program = Effort(None, 4 * BUDGET), Program(lp, as_written)
    resting = np.flatnonzero(np.isin(positions, (Position.LOWER, Position.UPPER))).tolist()
    program.count_stand_ins((int(positions[k] == Position.UPPER), k) for k in resting)
    simplex = Simplex(program, positions.tolist(), effort)
    simplex.evaluate()
    units = [1] * lp.n + program.row_scales
    bits = max(simplex.values.bottoms, default=1).bit_length()

    def in_units(vector: Ratios, factor: int, scale: int) -> Array:
        triples = zip(*vector, units, strict=True)
        return np.array([nearest_float(a * factor, b * scale * unit) for a, b, unit in triples])

    def column_of(variable: int) -> Array:
        effort.charge(program.entries + 4 * lp.m, bits / 4)
        return in_units(simplex.follow(variable, 1), units[variable], 1)

    rates = zip(*simplex.price(program.cost), units, strict=True)
    reduced = [nearest_float(a * unit, b * abs(program.cost_scale)) for a, b, unit in rates]
    ranger.correct(in_units(simplex.values, 1, program.limit_scale), np.array(reduced), column_of)
