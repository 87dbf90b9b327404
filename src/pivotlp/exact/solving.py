"""The two uses of the exact method: the backend "exact", and the finish of a float64 solve."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from .._input.options import Options
from ..records import Answers, Array, Compressed, Operands, Shape, Status, Watch
from ._loops import product
from .answers import blank, nearest_float, write
from .conflicts import Limits
from .effort import BUDGET, Effort, Stopped
from .program import Program
from .simplex import Simplex

Outcome = tuple[Answers, Array | None]
# A sum of a float64 certificate this small beside its terms is a rounded zero.
_CANCELLED = 1e-9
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
    program, nit = Program(shape, data, maximize, True), start[0].nit.item()
    if program.is_crossed:
        answers = blank(program.m, program.n, Status.INFEASIBLE, 0, True)
        answers.duals[:] = Fraction(0)
        return answers, None
    simplex = Simplex(program, None if start[1] is None else start[1].tolist(), Effort(watch))
    try:
        status = simplex.run(options.maxiter - nit, _suspects(data, start[0]))
    except Stopped as stop:
        status = stop.status
    return _outcome(simplex, status, nit, data, True)


def _suspects(data: Operands, found: Answers) -> list[bool] | None:
    """The variables that have a multiplier in the kernel's certificate of infeasibility."""
    if found.status.item() != Status.INFEASIBLE:
        return None
    A, y = data.A_ub, found.duals
    with np.errstate(all="ignore"):
        if type(A) is Compressed:
            sums, sizes = A.combined(y), A.sizes().combined(np.abs(y))
        else:
            parts = [part.astype(float) for part in (A, data.A_eq) if part is not None]
            A = parts[0] if len(parts) == 1 else np.vstack([np.zeros((0, len(data.c))), *parts])
            sums, sizes = y @ A, np.abs(y) @ np.abs(A)
        columns = np.abs(sums) > _CANCELLED * sizes
    return [*columns.tolist(), *(found.duals != 0).tolist()]


def finish(
    shape: Shape,
    data: Operands,
    maximize: bool,
    options: Options,
    start: Outcome,
    watch: Watch | None,
    propose: Callable[[Array, Array], Array | None],
) -> tuple[Outcome, bool]:
    """Go on from where float64 gave up. Also say whether rounding x has moved the rows visibly.

    `propose` gives a basis from float64 for the same problem with other limits of the rows.
    """
    m, n, nit, effort = shape[0] + shape[1], shape[2], start[0].nit.item(), Effort(watch, BUDGET)
    try:
        effort.charge(30 * (len(data.A_ub.values) if type(data.A_ub) is Compressed else m * n))
        program, limits = Program(shape, data, maximize, False), Limits(shape, data, options)
        positions, infeasible = start[1], None
        while True:
            program.set_limits(*limits.widened)
            simplex = Simplex(program, None if positions is None else positions.tolist(), effort)
            status = simplex.run(options.maxiter - nit)
            if status != Status.INFEASIBLE:
                break
            infeasible = _outcome(simplex, status, nit, data, False)
            is_bearable, infeasible[0].fun[0] = limits.give_way(simplex)
            if not is_bearable:
                return infeasible, False
            nit += simplex.iterations
            positions = propose(*(np.array(side[n:], float) for side in limits.widened))
    except Stopped as stop:
        return (blank(m, n, stop.status, nit, False), None), False
    if infeasible and status != Status.LIMIT and not limits.are_borne(simplex):
        return infeasible, False
    answers, positions = _outcome(simplex, status, nit, data, False)
    if infeasible and data.b_lb is None:
        answers.rows[:] -= limits.given_way()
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
