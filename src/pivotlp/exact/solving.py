"""The two uses of the exact method: the backend "exact", and the finish of a float64 solve."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from .._input.options import Options
from .._input.rationals import as_written
from ..records import ABSOLUTE_CAP, Answers, Array, Compressed, Operands, Shape, Status, Watch
from .answers import blank, nearest_float, write
from .effort import BUDGET, Effort, Stopped
from .factors import product
from .program import Program, as_binary
from .simplex import Simplex

Outcome = tuple[Answers, Array | None]
# The share of a row's size by which rounded data may conflict, beyond `tol`: as in the kernel.
_ROUNDING = 1e-13
# Rounding x matters if it moves a row, or the objective, by this share of 1 more than its value.
_VISIBLE = 1e-6


def solve_exactly(
    shape: Shape,
    data: Operands,
    maximize: bool,
    options: Options,
    start: Outcome,
    watch: Watch | None,
) -> Outcome:
    """The answer in Fractions, with each float read as the decimal that it was written as."""
    program, nit = Program(shape, data, maximize, as_written), start[0].nit.item()
    if program.is_crossed:
        answers = blank(program.m, program.n, Status.INFEASIBLE, 0, True)
        answers.duals[:] = Fraction(0)
        return answers, None
    simplex = Simplex(program, None if start[1] is None else start[1].tolist(), Effort(watch))
    try:
        status = simplex.run(options.maxiter - nit)
    except Stopped as stop:
        status = stop.status
    return _outcome(simplex, status, nit, data, True)


def finish(
    shape: Shape,
    data: Operands,
    maximize: bool,
    options: Options,
    start: Outcome,
    watch: Watch | None,
) -> tuple[Outcome, bool]:
    """Go on from where float64 gave up. Also say whether rounding x has moved the rows visibly."""
    m, n, nit, effort = shape[0] + shape[1], shape[2], start[0].nit.item(), Effort(watch, BUDGET)
    try:
        effort.charge(30 * (len(data.A_ub.values) if type(data.A_ub) is Compressed else m * n))
        program = Program(shape, data, maximize, as_binary)
        given = [program.limits(k) for k in range(n + m)]
        _uncross(program, given)
        simplex = Simplex(program, None if start[1] is None else start[1].tolist(), effort)
        conflict = np.nan
        while (status := simplex.run(options.maxiter - nit)) == Status.INFEASIBLE:
            if (conflict := _give_way(simplex, given, options)) > 0:
                break
    except Stopped as stop:
        return (blank(m, n, stop.status, nit, False), None), False
    answers, positions = _outcome(simplex, status, nit, data, False)
    if status == Status.INFEASIBLE:
        answers.fun[0] = conflict
    if status in (Status.OPTIMAL, Status.UNBOUNDED):
        shown = answers[2:7] if status == Status.OPTIMAL else [answers.x]
        if not all(np.isfinite(array).all() for array in shown):  # it is beyond float64's range
            return (blank(m, n, Status.NUMERICAL, nit, False), None), False
    return (answers, positions), status == Status.OPTIMAL and _rounding_shows(simplex, answers)


def _outcome(simplex: Simplex, status: Status, nit: int, data: Operands, exact: bool) -> Outcome:
    answers = blank(simplex.program.m, simplex.program.n, status, nit + simplex.iterations, exact)
    if status != Status.LIMIT:
        write(simplex, answers, data)
    return answers, np.array(simplex.positions, np.int8)


def _set_limits(program: Program, limits: list[list[Fraction | None]]) -> None:
    ratios = [[None if v is None else v.as_integer_ratio() for v in pair] for pair in limits]
    program.set_limits([low for low, _ in ratios], [high for _, high in ratios])


def _uncross(program: Program, given: list[list[Fraction | None]]) -> None:
    """The kernel has seen that any limits which cross can bear it. They get their mean."""
    if program.is_crossed:
        for pair in given:
            if pair[0] is not None and pair[1] is not None and pair[0] > pair[1]:
                pair[:] = [(pair[0] + pair[1]) / 2] * 2
        _set_limits(program, given)


def _give_way(simplex: Simplex, given: list[list[Fraction | None]], options: Options) -> float:
    """Widen the rows of a conflict that they can bear. Else return its size, which is positive."""
    program, (values, scale), n = simplex.program, simplex.values, simplex.program.n
    sizes, tolerance = list(map(abs, values)), Fraction(options.primal_tolerance)
    cap, rounding = (
        max(tolerance, Fraction(ABSOLUTE_CAP)),
        max(_ROUNDING, (options.row_rounding or 0) / 2),
    )
    rates = simplex.rates[0][:n] + [
        y * own for y, own in zip(simplex.rates[0][n:], program.row_scales, strict=True)
    ]
    margin, bearable = Fraction(0), {}
    for k, rate in enumerate(rates):
        if k < n and not simplex.positions[k]:
            rate = -product(program.columns[k], simplex.rates[0][n:])
        if rate and (limit := given[k][rate < 0]) is not None:
            margin += rate * limit
            if k >= n:
                places, entries = program.rows[k - n]
                size = product((places, list(map(abs, entries))), sizes)
                terms = Fraction(size, scale * program.limit_scale * program.row_scales[k - n])
                terms = max(terms, abs(limit))
                bearable[k] = min(tolerance * terms, cap) + Fraction(rounding) * terms
    total = sum(abs(rates[k]) * amount for k, amount in bearable.items())
    if margin > total:
        conflict = margin / sum(map(abs, rates[n:]))
        return max(nearest_float(*conflict.as_integer_ratio()), 5e-324)
    limits = [program.limits(k) for k in range(len(given))]
    for k, amount in bearable.items():
        give = Fraction(float(amount * margin / total) * (1 + 1e-15))  # short, and no smaller
        low, high = limits[k]
        if rates[k] > 0:
            limits[k][0] = min(low, given[k][0] - give)  # type: ignore[type-var, operator]
        else:
            limits[k][1] = max(high, given[k][1] + give)  # type: ignore[type-var, operator]
    _set_limits(program, limits)
    return 0


def _rounding_shows(simplex: Simplex, answers: Answers) -> bool:
    program, (values, scale) = simplex.program, simplex.values
    total = scale * program.limit_scale
    lost = [
        Fraction(x) * total - value for x, value in zip(answers.x.tolist(), values, strict=False)
    ]
    common = max((part.denominator for part in lost), default=1)  # each is a power of two
    whole = [int(part * common) for part in lost]
    moves, sums = (
        np.abs(
            [
                (
                    nearest_float(product(line, whole), total * common * own),
                    nearest_float(value, total * own),
                )
                for line, own, value in zip(
                    program.rows, program.row_scales, values[program.n :], strict=True
                )
            ]
        )
        .reshape(-1, 2)
        .T
    )
    with np.errstate(over="ignore", invalid="ignore"):
        worth = moves @ np.abs(answers.duals)
    return bool(
        (moves > _VISIBLE * (1 + sums)).any() or worth > _VISIBLE * (1 + abs(answers.fun[0]))
    )
