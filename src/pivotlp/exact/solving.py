"""The two uses of the exact method: the backend "exact", and the finish of a float64 solve."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from operator import mul

import numpy as np

from .._input.arrays import rounding_of
from .._input.options import Options
from .._input.rationals import to_float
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
# The share of a ray's terms that the rounding of float64 costs explains, as in the kernel.
_COST_ROUNDING = 5e-14
# The costs are put on a grid this much finer, so that it can hold their shifts.
_FINER = 1 << 64


def solve_exactly(
    shape: Shape,
    data: Operands,
    maximize: bool,
    options: Options,
    start: Outcome,
    watch: Watch | None,
) -> Outcome:
    """The answer in Fractions, with each float read as the short number that it stands for."""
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
        positions, infeasible, given_costs = start[1], None, (program.cost, program.cost_scale)
        while True:
            program.set_limits(*limits.widened)
            simplex = Simplex(program, None if positions is None else positions.tolist(), effort)
            status = simplex.run(options.maxiter - nit)
            if status == Status.UNBOUNDED and _absorb_gain(simplex, data.c, options):
                nit += simplex.iterations
                positions = np.array(simplex.positions, np.int8)
                continue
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
    if status == Status.OPTIMAL:  # the objective has the caller's costs, with no shift
        (values, scale), (costs, cost_scale) = simplex.values, given_costs
        total = scale * program.limit_scale * cost_scale
        answers.fun[0] = nearest_float(sum(map(mul, costs, values)), total)
    if status in (Status.OPTIMAL, Status.UNBOUNDED):
        shown = answers[2:7] if status == Status.OPTIMAL else [answers.x]
        if not all(np.isfinite(array).all() for array in shown):  # it is beyond float64's range
            return (blank(m, n, Status.NUMERICAL, nit, False), None), False
    return (answers, positions), status == Status.OPTIMAL and _follow_rounding(
        simplex, answers, data
    )


def _outcome(simplex: Simplex, status: Status, nit: int, data: Operands, exact: bool) -> Outcome:
    answers = blank(simplex.program.m, simplex.program.n, status, nit + simplex.iterations, exact)
    if status != Status.LIMIT:
        write(simplex, answers, data)
    return answers, np.array(simplex.positions, np.int8)


def _absorb_gain(simplex: Simplex, c: Array, options: Options) -> bool:
    """If only the rounding of the costs makes the ray gain, shift them so that it does not."""
    program, ray = simplex.program, simplex.ray[0]
    shares = np.full(len(c), max(_COST_ROUNDING, options.cost_rounding or 0))
    if options.spacings and options.dual_tolerance <= Options().dual_tolerance:
        shares = np.clip(2 * rounding_of(c, options.spacings.costs), _COST_ROUNDING, shares)
    room = [
        int(abs(cost) * _FINER * Fraction(share))
        for cost, share in zip(program.cost, shares.tolist(), strict=False)
    ]
    gain, most = -sum(map(mul, program.cost, ray)) * _FINER, sum(map(mul, room, map(abs, ray)))
    if gain > most:
        return False
    costs = [cost * _FINER for cost in program.cost]
    for j, amount in enumerate(room):
        costs[j] += -(-amount * gain // most) * ((ray[j] > 0) - (ray[j] < 0))  # rounded up
    program.cost, program.cost_scale = costs, program.cost_scale * _FINER
    return True


def _follow_rounding(simplex: Simplex, answers: Answers, data: Operands) -> bool:
    """Make the rows those of the rounded x. Return whether that has moved them visibly."""
    program, (values, scale) = simplex.program, simplex.values
    ratios = [x.as_integer_ratio() for x in answers.x.tolist()]
    common = max((bottom for _, bottom in ratios), default=1)  # each is a power of two
    x = [top * (common // bottom) for top, bottom in ratios]
    limits = data.row_limits()[1].tolist()
    moves, sums = np.zeros((2, program.m))
    for i, (line, own) in enumerate(zip(program.rows, program.row_scales, strict=True)):
        activity = Fraction(product(line, x), common * own)
        unrounded = Fraction(values[program.n + i], scale * program.limit_scale * own)
        answers.rows[i] = to_float(
            activity if data.b_lb is not None else Fraction(limits[i]) - activity
        )
        moves[i], sums[i] = to_float(abs(activity - unrounded)), to_float(abs(unrounded))
    with np.errstate(over="ignore", invalid="ignore"):
        worth = moves @ np.abs(answers.duals)
    return bool(
        (moves > _VISIBLE * (1 + sums)).any() or worth > _VISIBLE * (1 + abs(answers.fun[0]))
    )
