"""An exact verdict, in the caller's units."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from operator import mul
from typing import Any

import numpy as np

from .._input.rationals import as_written
from ..records import Answers, Operands, Status, new_answers
from .simplex import Simplex

_ZERO = Fraction(0)


def fraction(numerator: int, denominator: int) -> Fraction:
    return Fraction(numerator, denominator) if numerator else _ZERO


def nearest_float(numerator: int, denominator: int) -> float:
    try:
        return numerator / denominator + 0.0
    except OverflowError:
        return math.inf if (numerator > 0) == (denominator > 0) else -math.inf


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
    number: Callable[[int, int], Any] = fraction if answers.x.dtype == object else nearest_float
    (values, scale), (rates, rate_scale) = simplex.values, simplex.rates
    duals = list(map(mul, rates[n:], program.row_scales))
    if status == Status.INFEASIBLE:
        most = max(map(abs, duals))
        answers.duals[:] = [number(dual, most) for dual in duals]
        return
    total = scale * program.limit_scale
    answers.x[:] = [number(value, total) for value in values[:n]]
    if status == Status.UNBOUNDED:
        most = max(map(abs, ray := simplex.ray[0][:n]))
        answers.reduced_costs[:] = [number(move, most) for move in ray]
        return
    rows = values[n:]
    if data.b_lb is None:  # they are slacks
        rows = [
            (limit or 0) * scale - row for limit, row in zip(program.upper[n:], rows, strict=True)
        ]
    answers.rows[:] = [
        number(row, total * own) for row, own in zip(rows, program.row_scales, strict=True)
    ]
    if data.b_lb is None and None in program.upper[n:]:
        for i in (i for i, limit in enumerate(program.upper[n:]) if limit is None):
            answers.rows[i] += number(*as_written(data.b_ub[i]))
    answers.fun[0] = number(sum(map(mul, program.cost, values)), total * program.cost_scale)
    rate_scale *= program.cost_scale
    answers.reduced_costs[:] = [number(rate, rate_scale) for rate in rates[:n]]
    answers.duals[:] = [number(dual, rate_scale) for dual in duals]
