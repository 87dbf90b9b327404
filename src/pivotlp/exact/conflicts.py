"""Rounded data keep their tolerance in the exact finish: rows are relaxed for a slight conflict."""

from __future__ import annotations

from fractions import Fraction
from itertools import product as product_of

import numpy as np

from .._model.lp import LP
from .._model.options import Options
from .._model.precision import rounding_of
from .._model.tolerances import (
    ABSOLUTE_CAP,
    INFINITE_BOUND,
    LEAST_RELAXATION,
    PIVOTING_NOISE,
    ROW_SPACINGS,
)
from ..records import Position
from ._loops import product
from .answers import nearest_float
from .program import limits_of
from .ratios import Vector
from .simplex import Simplex


class Limits:
    """The given limits of the columns and the rows, and the widened ones that are solved."""

    def __init__(self, lp: LP, options: Options) -> None:
        self._options = options
        self._n = lp.n
        self._given = lower, upper = limits_of(lp, False)
        for k in range(self._n, len(lower)):
            if lower[k] > upper[k]:  # the kernel has seen that they can bear it
                lower[k] = upper[k] = (lower[k] + upper[k]) / 2
        self.widened = lower.copy(), upper.copy()

    def relax(self, simplex: Simplex) -> tuple[bool, float]:
        """Widen the rows of a conflict if they can bear it. Return that, and its size."""
        program, n, duals = simplex.program, self._n, simplex.rates.common()[0][self._n :]
        rates = [-product(column, duals) for column in program.columns]
        rates += [dual * scale for dual, scale in zip(duals, program.row_scales, strict=True)]
        sides = {k: int(rate < 0) for k, rate in enumerate(rates) if rate}
        margin = sum(rates[k] * Fraction(self._given[side][k]) for k, side in sides.items())
        # The sizes at this point may not be those at the optimum, so they are used only if need be.
        values, scale = simplex.values.common()
        for sizes in (([0] * n, scale), (list(map(abs, values)), scale)):
            bearable = {
                k: self._bearable(simplex, sizes, k, side) for k, side in sides.items() if k >= n
            }
            if margin <= (total := sum(abs(rates[k]) * amount for k, amount in bearable.items())):
                break
        conflict = Fraction(margin, sum(map(abs, rates[n:])))
        if margin > total:
            return False, nearest_float(*conflict.as_integer_ratio())
        share = Fraction(float(margin / total) * (1 + 1e-15))  # a short number, and no smaller
        for k, amount in bearable.items():
            self._widen(k, sides[k], share * amount)
        least = min(LEAST_RELAXATION, self._options.primal_tolerance)
        for side, limits in enumerate(self._given):
            for k in (k for k in range(n, len(limits)) if abs(limits[k]) < INFINITE_BOUND):
                self._widen(k, side, Fraction(min(least * abs(limits[k]), LEAST_RELAXATION)))
        return True, nearest_float(*conflict.as_integer_ratio())

    def are_borne(self, simplex: Simplex) -> bool:
        """Whether the point breaks no given limit by more than it may."""
        program, (values, scale), n = simplex.program, simplex.values.common(), self._n
        sizes = list(map(abs, values)), scale
        for k, side in product_of(range(n, len(values)), (0, 1)):
            if self.widened[side][k] != self._given[side][k]:
                total = scale * program.limit_scale * program.row_scales[k - n]
                excess = (Fraction(values[k], total) - Fraction(self._given[side][k])) * (
                    2 * side - 1
                )
                if excess > self._bearable(simplex, sizes, k, side) * Fraction(1 + 1e-9):
                    return False
        return True

    def _bearable(self, simplex: Simplex, point: Vector, k: int, side: int) -> Fraction:
        """`point` has the sizes of the values."""
        program, tolerance = simplex.program, self._options.primal_tolerance
        places, entries = program.rows[k - self._n]
        sizes, unit = point[0], point[1] * program.limit_scale
        scale = unit * program.row_scales[k - self._n]
        terms = nearest_float(product((places, list(map(abs, entries))), sizes), scale)
        limit = self._given[side][k]
        size = min(max(terms, abs(limit)), 1e300)
        rounding = (self._options.row_rounding or 0) / 2 * size
        if rounding and (spacings := self._options.spacings):
            # As in kernel/accuracy/coarse.pxi, only the data that were rounded explain any.
            row = np.array([nearest_float(a, program.row_scales[k - self._n]) for a in entries])
            x = np.array([nearest_float(sizes[j], unit) for j in places])
            rests = np.array([simplex.positions[j] != Position.BASIC for j in places], bool)
            shares = np.maximum(
                rounding_of(row, spacings.A), rests * rounding_of(x, spacings.bounds)
            )
            moved = shares @ np.abs(row * x) + rounding_of(float(limit), spacings.limits) * abs(
                limit
            )
            rounding = min(rounding, ROW_SPACINGS / 2 * float(moved))
        rounding = max(rounding, PIVOTING_NOISE * size)
        return Fraction(min(tolerance * size, max(tolerance, ABSOLUTE_CAP)) + rounding)

    def _widen(self, k: int, side: int, amount: Fraction) -> None:
        limit, widened = Fraction(self._given[side][k]), self.widened[side]
        widened[k] = max(widened[k], limit + amount) if side else min(widened[k], limit - amount)
