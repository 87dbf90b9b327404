"""Lexicographic objectives, each optimised over the optima of those before.

The optima are the feasible points at which every variable and row with a nonzero reduced cost or
dual is at its limit. So a level is held by fixing those, and its own optimum stays feasible. The
kernel says which are zero; see settle_ties. If a later point or ray then changes an earlier
objective after all, the levels are solved again in exact arithmetic.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from operator import itemgetter
from typing import Any

import numpy as np

from .._input.broadcasting import Stack, Supply
from .._input.options import Options, Ties
from ..records import (
    USUAL_VECTORS,
    Answers,
    Array,
    Bounds,
    Operands,
    Position,
    Status,
    Watch,
    new_answers,
)
from .chunks import progress_bar, store
from .model import Model
from .plan import Use
from .single import finished, in_floats
from .tasks import Call, Outcome, Positions, Task

_DOUBLES_AT_ONCE = 1 << 18
# What pivoting may leave in an entry of x that should be zero, beside the largest entry.
_NOISE = 1e-13

#: Solves one level, given its data and whether its ties matter.
SolveLevel = Callable[[Operands, bool], Outcome]


@lru_cache(maxsize=8)
def settling_ties(options: Options) -> Options:
    return replace(options, ties=Ties.COSTS)


def held(data: Operands, found: Answers) -> Operands:
    """The limits that allow only the optima, whose ties are settled. An axis may lead."""
    b_lb, b_ub = _pinned(data.b_lb, data.b_ub, found.rows, found.duals != 0)
    bounds = _pinned(data.bounds.lower, data.bounds.upper, found.x, found.reduced_costs != 0)
    return data._replace(b_lb=b_lb, b_ub=b_ub, bounds=Bounds(*bounds))


def _pinned(lower: Array, upper: Array, value: Array, is_priced: Array) -> tuple[Array, Array]:
    nearer = np.where(np.abs(value - lower) <= np.abs(upper - value), lower, upper)
    is_priced = is_priced & np.isfinite(nearer)
    return np.where(is_priced, nearer, lower), np.where(is_priced, nearer, upper)


def _is_in_doubt(costs: list[Array], points: list[Array], last: Answers, options: Options) -> Array:
    """Whether the last level has lost the optima of those before, which have these points."""
    x, tolerance = last.x, 10 * options.dual_tolerance
    status = last.status.reshape(x.shape[:-1])
    ray = np.where((status == Status.UNBOUNDED)[..., None], last.reduced_costs, 0)
    in_doubt = np.asarray(status == Status.INFEASIBLE)
    for c, point in zip(costs, points, strict=False):
        sizes = np.abs(point) + np.abs(x)
        allowed = tolerance * sizes + _NOISE * sizes.max(-1, initial=0, keepdims=True)
        in_doubt |= np.abs((c * (x - point)).sum(-1)) > (np.abs(c) * allowed).sum(-1)
        in_doubt |= np.abs((c * ray).sum(-1)) > tolerance * np.abs(c * ray).sum(-1)
    return in_doubt


def solve_in_turn(
    model: Model, nit: int, later: list[Array], watch: Watch | None
) -> tuple[Outcome, Array]:
    """For a model that has reached an optimum in `nit` pivots. Also return each level's value."""
    twin, task = model.copy(), model.task()

    def on_the_tableau(data: Operands, has_ties: bool) -> Outcome:
        twin.data = data._replace(A_ub=twin.data.A_ub)
        twin.set_options(settling_ties(task.options) if has_ties else task.options)
        twin.run(watch)
        return twin.outcome(watch)

    found = _each_level(task, later, on_the_tableau, True) or _exactly(task, later, watch)
    (answers, positions), levels = found
    answers.nit[0] += nit
    if answers.status.item() == Status.OPTIMAL and positions is not None:
        positions = _with_its_duals(task, answers, positions, model.has_tableau, watch)
    return (answers, positions), levels


def _exactly(task: Task, later: list[Array], watch: Watch | None) -> tuple[Outcome, Array]:
    def solve_level(data: Operands, _: bool) -> Outcome:
        level = task._replace(data=data)
        return finished(level, in_floats(level, Use.BASIS, watch), watch, [])

    found = _each_level(task, later, solve_level, False)
    assert found is not None
    return found


def _each_level(
    task: Task, later: list[Array], solve_level: SolveLevel, may_doubt: bool
) -> tuple[Outcome, Array] | None:
    """None if the answer is in doubt."""
    data, levels = task.data, np.full(1 + len(later), np.nan)
    first, positions = solve_level(data, True)
    if first.status.item() != Status.OPTIMAL:
        return (first, positions), levels
    levels[0], last, points, nit = first.fun.item(), first, [], 0
    for k, c in enumerate(later, 1):
        points.append(last.x)
        data = held(data, last)._replace(c=c)
        last, positions = solve_level(data, k < len(later))
        nit += last.nit.item()
        if last.status.item() != Status.OPTIMAL:
            break
        levels[k] = last.fun.item()
    if may_doubt and _is_in_doubt([task.data.c, *later], points, last, task.options):
        return None
    _merge(first, ..., last, nit)
    return (first, None if positions is None else _unpinned(positions, task.data, data)), levels


def _unpinned(positions: Positions, given: Operands, pinned: Operands) -> Positions:
    """A pinned variable is at both its limits. Say at which of the given ones it rests."""
    positions, is_nonbasic = positions.copy(), positions != Position.BASIC
    for side, old, new in (
        (Position.UPPER, (given.bounds.lower, given.b_lb), (pinned.bounds.lower, pinned.b_lb)),
        (Position.LOWER, (given.bounds.upper, given.b_ub), (pinned.bounds.upper, pinned.b_ub)),
    ):
        positions[is_nonbasic & (np.concatenate(old) != np.concatenate(new))] = side
    return positions


def _with_its_duals(
    task: Task, answers: Answers, positions: Positions, has_tableau: bool, watch: Watch | None
) -> Positions:
    """A basis of that point which is optimal for the first objective. The answers get its duals.

    Only a level that did not start from the last one's tableau can have left a priced variable
    basic. The pivots that take it out are degenerate, so they leave the point where it is.
    """
    if not np.concatenate([answers.reduced_costs, answers.duals])[
        positions == Position.BASIC
    ].any():
        return positions
    if has_tableau:
        found, own = in_floats(task, Use.BASIS, watch, None, positions)
    else:
        found, own = finished(task, (answers, positions), watch, [])
    scale = np.abs(answers.x).max(initial=0)
    if own is None or not np.allclose(found.x, answers.x, 1e-7, _NOISE * scale):
        return positions
    answers.duals[:], answers.reduced_costs[:] = found.duals, found.reduced_costs
    return own


def _merge(answers: Answers, where: Any, last: Answers, nit: Any) -> None:
    """The point is the last level's, and the objective and the duals stay the first's."""
    status = np.where(last.status == Status.INFEASIBLE, Status.NUMERICAL, last.status)
    answers.status[where], answers.nit[where] = status, answers.nit[where] + nit
    is_optimal = (status == Status.OPTIMAL).reshape(*last.x.shape[:-1], 1)
    is_unbounded = (status == Status.UNBOUNDED).reshape(is_optimal.shape)
    answers.fun[where] = np.where(status == Status.OPTIMAL, answers.fun[where], np.nan)
    answers.x[where] = np.where(is_optimal | is_unbounded, last.x, np.nan)
    answers.rows[where] = np.where(is_optimal, last.rows, np.nan)
    answers.duals[where] = np.where(is_optimal, answers.duals[where], np.nan)
    ray = np.where(is_unbounded, last.reduced_costs, np.nan)
    answers.reduced_costs[where] = np.where(is_optimal, answers.reduced_costs[where], ray)
    if answers.basic is not None:
        answers.basic[where] = np.where(is_optimal, last.basic, -1)
        answers.basic_values[where] = np.where(is_optimal, last.basic_values, np.nan)


def solve_many_in_turn(
    model: Model, task: Task, later: list[Any], answers: Answers, call: Call
) -> tuple[Array, int]:
    """As Model.solve_many, with the levels too. Every vector is needed, so it goes in pieces."""
    count, (m, n), rounded = len(answers.status), model.shape, 0
    levels = np.full((count, 1 + len(later)), np.nan)
    size = max(64, _DOUBLES_AT_ONCE // (m + n + 1))
    vectors = USUAL_VECTORS | ({"basic"} if answers.basic is not None else set())
    options, quiet = settling_ties(task.options), call._replace(progress=False)
    with progress_bar(call.progress, count) as advance:
        for start in range(0, count, size):
            stop = min(count, start + size)
            piece = task.some(np.arange(stop - start), start, stop)
            costs = [_plain(c, start, stop) for c in later]
            found, own_levels = new_answers((stop - start,), m, n, kept=vectors), levels[start:stop]
            rounded += model.solve_many(piece._replace(options=options), found, quiet)
            own_levels[:, 0] = np.where(found.status == Status.OPTIMAL, found.fun, np.nan)
            which = np.flatnonzero(found.status == Status.OPTIMAL)
            if len(which) and later:
                for i in _later_levels(model, piece, costs, found, which, own_levels, quiet):
                    own = [c if c.ndim == 1 else c[i] for c in costs]
                    outcome, own_levels[i] = _exactly(piece.member(i), own, call.watch)
                    store(found, i, outcome)
            for target, array in zip(answers, found, strict=True):
                if target is not None:
                    target[start:stop] = array
            advance(stop - start)
    return levels, rounded


def _later_levels(
    model: Model,
    task: Task,
    later: list[Array],
    first: Answers,
    which: Array,
    levels: Array,
    call: Call,
) -> list[int]:
    """Take those problems through the other levels. Return the ones that are in doubt."""
    (m, n), last, options = model.shape, first.each(itemgetter(which)), task.options
    task, alive, nit = task.some(which, 0, len(first.status)), np.arange(len(which)), 0 * which
    vectors = USUAL_VECTORS | ({"basic"} if first.basic is not None else set())
    data, found = _arrays(task, len(alive)), last
    costs, points = [data.c, *(c if c.ndim == 1 else c[which] for c in later)], []
    for k, c in enumerate(costs[1:], 1):
        # A problem that has ended is not held to the objective that it ended on.
        points.append(np.where((last.status == Status.OPTIMAL)[:, None], last.x, np.nan))
        data = held(data, found)._replace(c=c if c.ndim == 1 else c[alive])
        c, b_lb, b_ub, *bounds = (
            Stack("", part, 1, (len(alive),)) if part.ndim == 2 else part
            for part in (data.c, data.b_lb, data.b_ub, *data.bounds)
        )
        task = task._replace(
            data=Operands(c, data.A_ub, b_lb, b_ub, None, None, Bounds(*bounds)),
            options=settling_ties(options) if k < len(later) else options,
        )
        found = new_answers((len(alive),), m, n, kept=vectors)
        model.solve_many(task, found, call)
        for target, array in zip(last, found, strict=True):
            if target is not None:
                target[alive] = array
        nit[alive] += found.nit
        stays = np.flatnonzero(found.status == Status.OPTIMAL)
        levels[which[alive[stays]], k] = found.fun[stays]
        if len(stays) < len(alive):
            task, found = task.some(stays, 0, len(alive)), found.each(itemgetter(stays))
            alive, data = alive[stays], _arrays(task, len(stays))
        if not len(alive):
            break
    costs = [np.where(np.isnan(x), 0, c) for c, x in zip(costs, points, strict=False)]
    in_doubt = _is_in_doubt(costs, points, last, options)
    _merge(first, which, last, nit)
    return list(which[in_doubt].tolist())


def _plain(part: Any, start: int, stop: int) -> Any:
    if not isinstance(part, Supply):
        return part
    taken = part.take(start, stop)
    return taken[0][taken[1]] if isinstance(taken, tuple) else taken


def _arrays(task: Task, count: int) -> Operands:
    data = Operands._make(_plain(part, 0, count) for part in task.data)
    return data._replace(bounds=Bounds(*(_plain(side, 0, count) for side in task.data.bounds)))
