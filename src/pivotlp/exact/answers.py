"""An exact verdict, in the caller's units."""

from __future__ import annotations

import math
from itertools import repeat
from operator import mul

from .._model.answer import Answer
from ..records import INFEASIBLE, LIMIT, UNBOUNDED, Array, Status
from ._loops import write_fractions
from .ratios import Ratios
from .simplex import Simplex


def nearest_float(numerator: int, denominator: int) -> float:
    try:
        return numerator / denominator + 0.0
    except OverflowError:
        return math.inf if (numerator > 0) == (denominator > 0) else -math.inf


def write_floats(
    found: Array, tops: list[int], bottoms: list[int], factor: int, scales: list[int] | None = None
) -> None:
    triples = zip(tops, bottoms, scales or repeat(1), strict=False)
    found[:] = [nearest_float(top, bottom * (factor * scale)) for top, bottom, scale in triples]


def answer_of(simplex: Simplex, status: Status, earlier_pivots: int, is_exact: bool) -> Answer:
    """With what the status defines, in Fractions or in the nearest floats."""
    program, n = simplex.program, simplex.program.n
    answer = Answer.blank(program.m, n, status, earlier_pivots + simplex.iterations, is_exact)
    answer.positions = simplex.positions  # type: ignore[assignment]
    if status == LIMIT:
        return answer
    put = write_fractions if is_exact else write_floats
    values, rates = simplex.values, simplex.rates
    duals = Ratios(list(map(mul, rates.tops[n:], program.row_scales)), rates.bottoms[n:])
    if status == INFEASIBLE:
        put(answer.duals, *_with_largest_one(duals), 1)
        return answer
    put(answer.x, values.tops[:n], values.bottoms[:n], program.limit_scale)
    if status == UNBOUNDED:
        ray = Ratios(simplex.ray.tops[:n], simplex.ray.bottoms[:n])
        put(answer.reduced_costs, *_with_largest_one(ray), 1)
        return answer
    top, bottom = values.dot(program.cost)
    put(answer.objectives, [top], [bottom], program.limit_scale * program.cost_scale)
    put(
        answer.activities,
        values.tops[n:],
        values.bottoms[n:],
        program.limit_scale,
        program.row_scales,
    )
    put(answer.reduced_costs, rates.tops[:n], rates.bottoms[:n], program.cost_scale)
    put(answer.duals, *duals, program.cost_scale)
    return answer


def _with_largest_one(vector: Ratios) -> Ratios:
    numerators = vector.common()[0]
    return Ratios.of(numerators, max(map(abs, numerators)))
