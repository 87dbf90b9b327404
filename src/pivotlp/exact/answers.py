"""An exact verdict, in the caller's units."""

from __future__ import annotations

import math
from itertools import repeat
from operator import mul

from .._model.answer import Answer
from ..records import INFEASIBLE, LIMIT, UNBOUNDED, Array, Status
from ._loops import write_fractions
from .simplex import Simplex


def nearest_float(numerator: int, denominator: int) -> float:
    try:
        return numerator / denominator + 0.0
    except OverflowError:
        return math.inf if (numerator > 0) == (denominator > 0) else -math.inf


def write_floats(
    found: Array, numerators: list[int], denominator: int, scales: list[int] | None = None
) -> None:
    pairs = zip(numerators, scales or repeat(1), strict=False)
    found[:] = [nearest_float(numerator, denominator * scale) for numerator, scale in pairs]


def answer_of(simplex: Simplex, status: Status, earlier_pivots: int, is_exact: bool) -> Answer:
    """With what the status defines, in Fractions or in the nearest floats."""
    program, n = simplex.program, simplex.program.n
    answer = Answer.blank(program.m, n, status, earlier_pivots + simplex.iterations, is_exact)
    answer.positions = simplex.positions  # type: ignore[assignment]
    if status == LIMIT:
        return answer
    put = write_fractions if is_exact else write_floats
    values, scale = simplex.values
    rates, rate_scale = simplex.rates
    duals = list(map(mul, rates[n:], program.row_scales))
    if status == INFEASIBLE:
        put(answer.duals, duals, max(map(abs, duals)))
        return answer
    total = scale * program.limit_scale
    put(answer.x, values[:n], total)
    if status == UNBOUNDED:
        ray = simplex.ray[0][:n]
        put(answer.reduced_costs, ray, max(map(abs, ray)))
        return answer
    put(answer.activities, values[n:], total, program.row_scales)
    put(answer.objectives, [sum(map(mul, program.cost, values))], total * program.cost_scale)
    put(answer.reduced_costs, rates[:n], rate_scale * program.cost_scale)
    put(answer.duals, duals, rate_scale * program.cost_scale)
    return answer
