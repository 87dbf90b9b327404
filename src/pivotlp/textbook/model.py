"""A problem as plain lists of one kind of number."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .._model.lp import LP
from .._model.rationals import exact_array, to_fraction
from .._model.tolerances import INFINITE_BOUND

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
    def of(cls, lp: LP, exact: bool, all_count: bool = False) -> Model:
        """Unless `all_count`, a float that stands in for infinity is no limit."""
        number = to_fraction if exact else float

        def limit(value: Any, opposite: Any, missing: float) -> Number:
            is_huge = type(value) is float and value * math.copysign(1, missing) >= INFINITE_BOUND
            if is_huge and value != opposite and not all_count:
                return missing
            return number(value) if abs(value) < math.inf else value

        def listed(name: str) -> Any:
            return exact_array(lp if exact else lp.replace(exact={}), name).tolist()

        def pairs(lower: str, upper: str) -> list[tuple[Number, Number]]:
            both = zip(listed(lower), listed(upper), strict=True)
            return [(limit(low, high, -math.inf), limit(high, low, math.inf)) for low, high in both]

        return cls(
            list(map(number, listed("c"))),
            [list(map(number, row)) for row in listed("A")],
            pairs("row_lower", "row_upper"),
            pairs("lower", "upper"),
            lp.maximize,
            number,
            0 if exact else 1e-9,
        )

    def has_crossed_limits(self) -> bool:
        return any(not high - low >= 0 for low, high in self.row_limits + self.bounds)
