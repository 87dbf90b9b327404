"""An exact verdict, in the caller's units."""

from __future__ import annotations

import math
from itertools import repeat
from operator import mul

import numpy as np

from .._input.rationals import to_fraction
from ..records import Answers, Array, Operands, Status, new_answers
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


def blank(m: int, n: int, status: Status, nit: int, exact: bool) -> Answers:
    answers = new_answers((), m, n, object if exact else float)
    answers.status[0], answers.nit[0] = status, nit
    if status != Status.OPTIMAL:
        for array in answers[2:7]:
            array[:] = np.nan
    return answers


def write(simplex: Simplex, answers: Answers, data: Operands) -> None:
    """Fill in what the status defines."""
    program, status, n = simplex.program, answers.status.item(), simplex.program.n
    put = write_fractions if answers.x.dtype == object else write_floats
    (values, scale), (rates, rate_scale) = simplex.values, simplex.rates
    duals = list(map(mul, rates[n:], program.row_scales))
    if status == Status.INFEASIBLE:
        put(answers.duals, duals, max(map(abs, duals)))
        return
    total = scale * program.limit_scale
    put(answers.x, values[:n], total)
    if status == Status.UNBOUNDED:
        ray = simplex.ray[0][:n]
        put(answers.reduced_costs, ray, max(map(abs, ray)))
        return
    rows, limits = values[n:], program.upper[n:]
    if data.b_lb is None:  # they are slacks
        rows = [(limit or 0) * scale - row for limit, row in zip(limits, rows, strict=True)]
    put(answers.rows, rows, total, program.row_scales)
    if data.b_lb is None and None in limits:  # such a row's limit is huge, but is a number
        inequalities = 0 if data.b_ub is None else len(data.b_ub)
        for i in (i for i, limit in enumerate(limits) if limit is None and i < inequalities):
            answers.rows[i] += to_fraction(data.b_ub[i])
    put(answers.fun, [sum(map(mul, program.cost, values))], total * program.cost_scale)
    put(answers.reduced_costs, rates[:n], rate_scale * program.cost_scale)
    put(answers.duals, duals, rate_scale * program.cost_scale)
