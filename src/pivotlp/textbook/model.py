"""A problem as plain lists of one kind of number."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .._input.rationals import to_fraction
from ..records import INFINITE_BOUND, Operands, Shape

Number = Any  # float or Fraction; a missing limit is a float infinity with either


@dataclass
class Model:
    c: list[Number]
    rows: list[list[Number]]
    row_limits: list[tuple[Number, Number]]
    bounds: list[tuple[Number, Number]]
    maximize: bool
    number: Callable[[Any], Number]
    #: What counts as zero.
    tolerance: float

    @classmethod
    def from_operands(
        cls, shape: Shape, data: Operands, maximize: bool, exact: bool, all_count: bool = False
    ) -> Model:
        """Unless `all_count`, a float that stands in for infinity is no limit."""
        m_ub, m_eq, n = shape
        number = to_fraction if exact else float

        def limit(value: Any, missing: float) -> Number:
            if value != value:
                return missing
            is_huge = type(value) is float and value * math.copysign(1, missing) >= INFINITE_BOUND
            if is_huge and not all_count:
                return missing
            return number(value) if abs(value) < math.inf else value

        rows: list[list[Number]] = []
        limits: list[tuple[Number, Number]] = []
        if m_ub:
            floors = [-math.inf] * m_ub if data.b_lb is None else data.b_lb.tolist()
            rows += data.A_ub.tolist()
            limits += zip(floors, data.b_ub.tolist(), strict=True)
        if m_eq:
            rows += data.A_eq.tolist()
            limits += [(b, b) for b in data.b_eq.tolist()]
        bounds = data.bounds.tolist() * (1 if len(data.bounds) == n else n)
        return cls(
            list(map(number, data.c.tolist())),
            [list(map(number, row)) for row in rows] if exact else rows,
            [(limit(low, -math.inf), limit(high, math.inf)) for low, high in limits],
            [(limit(low, -math.inf), limit(high, math.inf)) for low, high in bounds],
            maximize,
            number,
            0 if exact else 1e-9,
        )

    def has_crossed_limits(self) -> bool:
        return any(not high - low >= 0 for low, high in self.row_limits + self.bounds)
