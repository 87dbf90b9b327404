"""The two uses of the exact method: the backend "exact", and the finish of a float64 solve."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from operator import mul
from typing import NamedTuple

import numpy as np

from .._model.answer import Answer
from .._model.lp import LP
from .._model.options import Options
from .._model.precision import rounding_of
from .._model.rationals import to_float
from .._model.tolerances import COST_ROUNDING, DEFAULT_TOLERANCE, NEARLY_ZERO, VISIBLE_MOVE
from ..records import INFEASIBLE, LIMIT, NUMERICAL, OPTIMAL, UNBOUNDED, Array, Watch
from ._loops import product
from .answers import answer_of, nearest_float
from .conflicts import Limits
from .effort import BUDGET, Effort, Stopped
from .program import Program
from .simplex import Simplex

# The costs are put on a grid this much finer, so that it can hold their shifts.
_FINER = 1 << 64
# A problem with more rows and columns has a larger budget, or it could not afford one pivot.
_USUAL_LINES = 5000


class Finish(NamedTuple):
    answer: Answer
    #: Whether rounding x to float64 has moved the rows visibly.
    loses_by_rounding: bool = False


def solve_exactly(lp: LP, options: Options, rough: Answer, watch: Watch | None) -> Answer:
    """The answer in Fractions, with each float read as the short number that it stands for."""
    program = Program(lp, written=True)
    if program.is_crossed:
        answer = Answer.blank(lp.m, lp.n, INFEASIBLE, is_exact=True)
        answer.duals[:] = Fraction(0)
        return answer
    simplex = Simplex(program, _listed(rough.positions), Effort(watch))
    try:
        status = simplex.run(options.maxiter - rough.nit, _suspects(lp, rough))
    except Stopped as stop:
        status = stop.status
    return answer_of(simplex, status, rough.nit, is_exact=True)


def _listed(positions: Array | None) -> list[int] | None:
    return None if positions is None else list(positions.tolist())


def _suspects(lp: LP, rough: Answer) -> list[bool] | None:
    """The variables that have a multiplier in the kernel's certificate of infeasibility."""
    if rough.status != INFEASIBLE:
        return None
    y = rough.duals
    with np.errstate(all="ignore"):
        columns = np.abs(lp.A.combined(y)) > NEARLY_ZERO * lp.A.magnitudes().combined(np.abs(y))
    return [*columns.tolist(), *(y != 0).tolist()]


def finish(
    lp: LP,
    options: Options,
    rough: Answer,
    watch: Watch | None,
    basis_for: Callable[[Array, Array], Array | None],
) -> Finish:
    """Go on from where float64 gave up.

    `basis_for` gives a basis from float64 for the same problem with other limits of the rows.
    """
    effort = Effort(watch, BUDGET * max(1, (lp.m + lp.n) / _USUAL_LINES))
    nit, positions = rough.nit, rough.positions
    infeasible = None  # the last conflict that the rows were relaxed for
    try:
        effort.charge(30 * lp.A.values.size)
        program = Program(lp, written=False)
        limits = Limits(lp, options)
        given_costs, cost_scale = program.cost, program.cost_scale
        while True:
            program.set_limits(*limits.widened)
            simplex = Simplex(program, _listed(positions), effort)
            status = simplex.run(options.maxiter - nit)
            if status == UNBOUNDED and _absorb_gain(simplex, lp.c, options):
                positions = np.array(simplex.positions, np.int8)
            elif status == INFEASIBLE:
                infeasible = answer_of(simplex, status, nit, is_exact=False)
                is_bearable, infeasible.fun = limits.relax(simplex)
                if not is_bearable:
                    return Finish(infeasible)
                positions = basis_for(*(np.array(side[lp.n :], float) for side in limits.widened))
            else:
                break
            nit += simplex.iterations
    except Stopped as stop:
        return Finish(Answer.blank(lp.m, lp.n, stop.status, nit))
    if infeasible is not None and status != LIMIT and not limits.are_borne(simplex):
        return Finish(infeasible)
    answer = answer_of(simplex, status, nit, is_exact=False)
    shown = [answer.x] if answer.has_point else []
    if status == OPTIMAL:  # the objective has the caller's costs, with no shift
        top, bottom = simplex.values.dot(given_costs)
        answer.fun = nearest_float(top, bottom * program.limit_scale * cost_scale)
        shown += [answer.objectives, answer.activities, answer.reduced_costs, answer.duals]
    if not all(np.isfinite(array).all() for array in shown):  # it is beyond float64's range
        return Finish(Answer.blank(lp.m, lp.n, NUMERICAL, nit))
    return Finish(answer, status == OPTIMAL and _follow_rounding(simplex, answer))


def _absorb_gain(simplex: Simplex, c: Array, options: Options) -> bool:
    """If only the rounding of the costs makes the ray gain, shift them so that it does not."""
    program, ray = simplex.program, simplex.ray.common()[0]
    shares = np.full(len(c), max(COST_ROUNDING, options.cost_rounding or 0))
    if options.spacings and options.dual_tolerance <= DEFAULT_TOLERANCE:
        shares = np.clip(2 * rounding_of(c, options.spacings.c), COST_ROUNDING, shares)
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


def _follow_rounding(simplex: Simplex, answer: Answer) -> bool:
    """Make the rows those of the rounded x. Return whether that has moved them visibly."""
    program, (values, scales) = simplex.program, simplex.values
    ratios = [x.as_integer_ratio() for x in answer.x.tolist()]
    common = max((bottom for _, bottom in ratios), default=1)  # each is a power of two
    x = [top * (common // bottom) for top, bottom in ratios]
    moves, sums = np.zeros((2, program.m))
    for i, (line, own) in enumerate(zip(program.rows, program.row_scales, strict=True)):
        activity = Fraction(product(line, x), common * own)
        k = program.n + i
        unrounded = Fraction(values[k], scales[k] * program.limit_scale * own)
        answer.activities[i] = to_float(activity)
        moves[i], sums[i] = to_float(abs(activity - unrounded)), to_float(abs(unrounded))
    with np.errstate(over="ignore", invalid="ignore"):
        worth = moves @ np.abs(answer.duals)
    return bool(
        (moves > VISIBLE_MOVE * (1 + sums)).any() or worth > VISIBLE_MOVE * (1 + abs(answer.fun))
    )
