"""Further objectives, each optimised over the optima of those before.

The optima are the feasible points at which every variable and row with a nonzero reduced cost or
dual is at its limit. So a level is held by fixing those, and its own optimum stays feasible.
"""

from __future__ import annotations

from operator import itemgetter
from typing import Any

import numpy as np

from .._input.broadcasting import Stack, Supply
from ..records import (
    INFINITE_BOUND,
    Answers,
    Array,
    Bounds,
    Compressed,
    Operands,
    Status,
    Watch,
    new_answers,
)
from .chunks import progress_bar
from .model import Model
from .tasks import Call, Outcome, Task

# A rate this small beside the largest dual is a tie that rounding has broken. If taking it for
# zero costs an earlier objective more than the tolerance, only true zeros count as ties.
_TIES = (1e-11, 0.0)
_DOUBLES_AT_ONCE = 1 << 18


def held(data: Operands, found: Answers, tie: float = _TIES[0]) -> Operands:
    """The limits that allow only the optima. The arrays may have a leading axis."""
    y, reduced = np.abs(found.duals), np.abs(found.reduced_costs)
    rows, columns = _entry_sizes(data.A_ub)
    dust = tie * np.maximum((y * rows).max(-1, initial=0), _least_cost(data.c, columns))
    # However small a dual is, it has the error of the largest, and hands that to its columns.
    error = np.expand_dims(dust, -1) / rows
    noise = tie * np.abs(data.c) + _times_sizes(np.where(y > 0, error, 0), data.A_ub)
    y, is_priced = np.where(y > error, y, 0), reduced > noise
    b_lb, b_ub = _pinned(data.b_lb, data.b_ub, found.rows, y > 0)
    return data._replace(
        b_lb=b_lb,
        b_ub=b_ub,
        bounds=Bounds(*_pinned(data.bounds.lower, data.bounds.upper, found.x, is_priced)),
    )


def _entry_sizes(A: Any) -> tuple[Array, Array]:
    """Each row's largest entry, once each column is divided by its own; and the columns'."""
    if type(A) is not Compressed:
        columns = np.abs(A).max(axis=0, initial=0)
        columns[columns == 0] = np.inf
        return np.asarray(np.abs(A / columns).max(axis=1, initial=0) + ~A.any(axis=1)), columns
    rows, columns = np.zeros(A.shape[0]), np.zeros(A.shape[1])
    np.maximum.at(columns, A.columns, np.abs(A.values))
    columns[columns == 0] = np.inf
    np.maximum.at(rows, A.rows(), np.abs(A.values) / columns[A.columns])
    return np.asarray(rows + (rows == 0)), columns


def _least_cost(c: Array, columns: Array) -> Array:
    """The smallest that is not zero, in the units of the duals; zero if there is none."""
    scaled = np.abs(c) / columns
    least: Array = np.where(scaled > 0, scaled, np.inf).min(-1, initial=np.inf)
    return np.where(np.isfinite(least), least, 0)


def _times_sizes(y: Array, A: Any) -> Array:
    if type(A) is not Compressed:
        return np.asarray(y @ np.abs(A))
    sums = list(map(A.sizes().combined, np.atleast_2d(y)))
    return np.reshape(sums, (*y.shape[:-1], A.shape[1]))


def _pinned(lower: Array, upper: Array, value: Array, is_priced: Array) -> tuple[Array, Array]:
    nearer = np.where(np.abs(value - lower) <= np.abs(upper - value), lower, upper)
    is_priced = is_priced & (np.abs(nearer) < INFINITE_BOUND)
    return np.where(is_priced, nearer, lower), np.where(is_priced, nearer, upper)


def _have_moved(costs: list[Array], points: list[Array], tolerance: float) -> Array:
    """Whether the last point gives any objective another value than its own optimum did."""
    moved = np.zeros(points[-1].shape[:-1], bool)
    for c, x in zip(costs[:-1], points, strict=False):
        size = (np.abs(c) * (np.abs(x) + np.abs(points[-1]))).sum(-1)
        moved |= np.abs((c * (points[-1] - x)).sum(-1)) > tolerance * (
            size + np.abs(c).max(-1, initial=0) * tolerance
        )
    return moved


def solve_in_turn(model: Model, first: Outcome, later: list[Array], watch: Watch | None) -> Array:
    """Change the first level's answers into those of all. Return the value of each level."""
    answers, levels = first[0], np.full(1 + len(later), np.nan)
    for tie in _TIES:
        twin, found, points, nit = model.copy(), answers, [answers.x], 0
        levels[:] = [answers.fun.item()] + [np.nan] * len(later)
        for k, c in enumerate(later, 1):
            twin.data = held(twin.task().data, found, tie)._replace(c=c, A_ub=twin.data.A_ub)
            found = twin.solve(watch)
            nit, points = nit + found.nit.item(), [*points, found.x]
            if found.status.item() != Status.OPTIMAL:
                break
            levels[k] = found.fun.item()
        costs = [model.data.c, *later][: len(points)]
        if not (moved := _have_moved(costs, points, 10 * model.options.dual_tolerance)):
            break
    _merge(answers, ..., found, nit, moved)
    return levels


def _merge(answers: Answers, where: Any, last: Answers, nit: Any, moved: Any) -> None:
    """The point is the last level's, and the objective and the duals stay the first's."""
    status = np.where(moved | (last.status == Status.INFEASIBLE), Status.NUMERICAL, last.status)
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
    levels, size = (
        np.full((count, 1 + len(later)), np.nan),
        max(64, _DOUBLES_AT_ONCE // (m + n + 1)),
    )
    vectors = {"x", "rows", "reduced_costs", "duals"} | (
        {"basic"} if answers.basic is not None else set()
    )
    with progress_bar(call.progress, count) as advance:
        for start in range(0, count, size):
            stop, quiet = min(count, start + size), call._replace(progress=False)
            piece = task.some(np.arange(stop - start), start, stop)
            costs = [_plain(c, start, stop) for c in later]
            found = new_answers((stop - start,), m, n, kept=vectors)
            rounded += model.solve_many(piece, found, quiet)
            levels[start:stop, 0] = np.where(found.status == Status.OPTIMAL, found.fun, np.nan)
            which = np.flatnonzero(found.status == Status.OPTIMAL)
            for tie in _TIES:
                if len(which) and later:
                    which = _later_levels(
                        model, piece, costs, found, which, tie, levels[start:stop], quiet
                    )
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
    tie: float,
    levels: Array,
    call: Call,
) -> Array:
    """Take those problems through the other levels. Return the ones that need a stricter `tie`."""
    (m, n), last = model.shape, first.each(lambda array: array[which])
    task, alive, nit = task.some(which, 0, len(first.status)), np.arange(len(which)), 0 * which
    vectors = {"x", "rows", "reduced_costs", "duals"} | (
        {"basic"} if first.basic is not None else set()
    )
    data = _arrays(task, len(alive))
    costs, points = [data.c, *(c if c.ndim == 1 else c[which] for c in later)], [last.x.copy()]
    levels[which, 1:], found = np.nan, last
    for k, c in enumerate(costs[1:], 1):
        data = held(data, found, tie)._replace(c=c if c.ndim == 1 else c[alive])
        parts = [
            Stack("", a, 1, (len(alive),)) if a.ndim == 2 else a
            for a in (data.c, *data[2:4], *data.bounds)
        ]
        task = task._replace(
            data=Operands(parts[0], data.A_ub, parts[1], parts[2], None, None, Bounds(*parts[3:]))
        )
        found = new_answers((len(alive),), m, n, kept=vectors)
        model.solve_many(task, found, call)
        for target, array in zip(last, found, strict=True):
            if target is not None:
                target[alive] = array
        nit[alive] += found.nit
        points.append(last.x.copy())
        stays = np.flatnonzero(found.status == Status.OPTIMAL)
        levels[which[alive[stays]], k] = found.fun[stays]
        if len(stays) < len(alive):
            task, found = task.some(stays, 0, len(alive)), found.each(itemgetter(stays))
            alive, data = alive[stays], _arrays(task, len(stays))
        if not len(alive):
            break
    moved = _have_moved(costs[: len(points)], points, 10 * task.options.dual_tolerance)
    done = ~moved | (tie == _TIES[-1])
    _merge(first, which[done], last.each(itemgetter(done)), nit[done], moved[done])
    return np.asarray(which[~done])


def _plain(part: Any, start: int, stop: int) -> Any:
    if not isinstance(part, Supply):
        return part
    taken = part.take(start, stop)
    return taken[0][taken[1]] if isinstance(taken, tuple) else taken


def _arrays(task: Task, count: int) -> Operands:
    data = Operands._make(_plain(part, 0, count) for part in task.data)
    return data._replace(bounds=Bounds(*(_plain(side, 0, count) for side in task.data.bounds)))
