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
from typing import Any, NamedTuple

import numpy as np

from .._model.answer import Answer
from .._model.batches import answers_at, member, put_answers, put_member, some_of
from .._model.lp import LP
from .._model.options import Options, Ties
from .._model.supplies import chunk_of
from .._model.tolerances import CLEAR_GAP, PIVOTING_NOISE
from .._solve.chunks import Call, progress_bar
from .._solve.kept import KeptModel
from .._solve.pivoting import Use
from .._solve.single import finish_exactly, in_floats
from ..records import INFEASIBLE, NUMERICAL, OPTIMAL, UNBOUNDED, Array, Position, Watch

_DOUBLES_AT_ONCE = 1 << 18
_VECTORS = frozenset(("x", "activities", "reduced_costs", "duals"))

#: Solves one level, given whether its ties matter.
SolveLevel = Callable[[LP, bool], Answer]


class Levels(NamedTuple):
    answer: Answer
    values: Array  # of each objective; NaN for one with no optimum
    is_in_doubt: bool = False


@lru_cache(maxsize=8)
def settling_ties(options: Options) -> Options:
    return replace(options, ties=Ties.COSTS)


def held(lp: LP, answer: Answer) -> LP:
    """With limits that allow only the optima, whose ties are settled. It may be a plain stack."""
    row_lower, row_upper = _pinned(lp.row_lower, lp.row_upper, answer.duals, lp.maximize)
    lower, upper = _pinned(lp.lower, lp.upper, answer.reduced_costs, lp.maximize)
    return lp.replace(row_lower=row_lower, row_upper=row_upper, lower=lower, upper=upper)


def _pinned(lower: Array, upper: Array, price: Array, maximize: bool) -> tuple[Array, Array]:
    at_lower, at_upper = (price < 0, price > 0) if maximize else (price > 0, price < 0)
    at_lower &= np.isfinite(lower)
    at_upper &= np.isfinite(upper)
    return np.where(at_upper, upper, lower), np.where(at_lower, lower, upper)


def _is_in_doubt(costs: list[Array], points: list[Array], last: Answer, options: Options) -> Array:
    """Whether the last level has lost the optima of those before, which have these points."""
    x, tolerance = last.x, 10 * options.dual_tolerance
    status = last.statuses.reshape(x.shape[:-1])
    in_doubt = np.asarray(status == INFEASIBLE)
    for c, point in zip(costs, points, strict=False):
        sizes, weights = np.abs(point) + np.abs(x), np.abs(c)
        noise = PIVOTING_NOISE * sizes.max(-1, initial=0) * weights.sum(-1)
        in_doubt |= np.abs(_dots(c, x - point)) > tolerance * _dots(weights, sizes) + noise
        if last.count_of(UNBOUNDED):
            ray = np.where((status == UNBOUNDED)[..., None], last.reduced_costs, 0)
            in_doubt |= np.abs(_dots(c, ray)) > tolerance * _dots(weights, np.abs(ray))
    return in_doubt


def _count_nonzero(vectors: Array) -> Array:
    """In each. Along a short axis, np.count_nonzero takes over twice as long."""
    return np.asarray(np.einsum("ij->i", vectors != 0, dtype=np.intc))


def _dots(a: Array, b: Array) -> Array:
    return np.asarray(np.einsum("...j,...j->...", a, b))


def solve_in_turn(model: KeptModel, nit: int, later: list[Array], watch: Watch | None) -> Levels:
    """For a model that has reached an optimum in `nit` pivots."""
    twin, lp, options = model.copy(), model.whole(), model.options

    def on_the_tableau(level: LP, has_ties: bool) -> Answer:
        twin.lp = level.replace(A=twin.lp.A)
        twin.options = settling_ties(options) if has_ties else options
        return twin.solve(watch)

    levels = _each_level(lp, options, later, on_the_tableau)
    if levels.is_in_doubt:
        levels = _exactly(lp, options, later, watch)
    levels.answer.nit += nit
    if levels.answer.status == OPTIMAL:
        _match_basis_and_duals(lp, options, levels.answer, model.has_tableau, watch)
    return levels


def _exactly(lp: LP, options: Options, later: list[Array], watch: Watch | None) -> Levels:
    def solve_level(level: LP, _: bool) -> Answer:
        rough = in_floats(level, options, Use.BASIS, watch)
        return finish_exactly(level, options, rough, watch).answer

    return _each_level(lp, options, later, solve_level)


def _each_level(lp: LP, options: Options, later: list[Array], solve_level: SolveLevel) -> Levels:
    values = np.full(1 + len(later), np.nan)
    first = last = solve_level(lp, True)
    if first.status != OPTIMAL:
        return Levels(first, values)
    values[0] = first.fun
    level, points, nit = lp, [], 0
    for k, c in enumerate(later, 1):
        points.append(last.x)
        level = held(level, last).replace(c=c)
        last = solve_level(level, k < len(later))
        nit += last.nit
        if last.status != OPTIMAL:
            break
        values[k] = last.fun
    is_in_doubt = bool(_is_in_doubt([lp.c, *later], points, last, options))
    _merge(first, ..., last, nit)
    first.positions = None if last.positions is None else _unpinned(last.positions, lp, level)
    return Levels(first, values, is_in_doubt)


def _unpinned(positions: Array, given: LP, pinned: LP) -> Array:
    """A pinned variable is at both its limits. Say at which of the given ones it rests."""
    is_nonbasic = positions != Position.BASIC
    was_raised = np.r_[given.lower != pinned.lower, given.row_lower != pinned.row_lower]
    was_lowered = np.r_[given.upper != pinned.upper, given.row_upper != pinned.row_upper]
    positions = positions.copy()
    positions[is_nonbasic & was_raised] = Position.UPPER
    positions[is_nonbasic & was_lowered] = Position.LOWER
    return positions


def _match_basis_and_duals(
    lp: LP, options: Options, answer: Answer, has_tableau: bool, watch: Watch | None
) -> None:
    """Give the answer a basis of its point which is optimal for the first objective, and its duals.

    Only a level that did not start from the last one's tableau can have left a priced variable
    basic. The pivots that take it out are degenerate, so they leave the point where it is.
    """
    prices, positions = np.concatenate([answer.reduced_costs, answer.duals]), answer.positions
    if positions is None or not prices[positions == Position.BASIC].any():
        return
    if has_tableau:
        again = in_floats(lp, options, Use.BASIS, watch, start=positions)
    else:
        again = finish_exactly(lp, options, answer, watch).answer
    noise = PIVOTING_NOISE * np.abs(answer.x).max(initial=0)
    if again.positions is not None and np.allclose(again.x, answer.x, CLEAR_GAP, noise):
        answer.duals[:] = again.duals
        answer.reduced_costs[:] = again.reduced_costs
        answer.positions = again.positions


def _merge(answers: Answer, where: Any, last: Answer, nit: Any) -> None:
    """The point is the last level's, and the objective and the duals stay the first's."""
    if last.count_of(OPTIMAL) == last.count and answers.basic is None:
        answers.nits[where] += nit
        answers.x[where] = last.x
        answers.activities[where] = last.activities
        return
    status = np.where(last.statuses == INFEASIBLE, NUMERICAL, last.statuses)
    is_optimal = (status == OPTIMAL).reshape(*last.x.shape[:-1], 1)
    is_unbounded = (status == UNBOUNDED).reshape(is_optimal.shape)
    ray = np.where(is_unbounded, last.reduced_costs, np.nan)
    answers.statuses[where] = status
    answers.nits[where] += nit
    answers.objectives[where] = np.where(status == OPTIMAL, answers.objectives[where], np.nan)
    answers.x[where] = np.where(is_optimal | is_unbounded, last.x, np.nan)
    answers.activities[where] = np.where(is_optimal, last.activities, np.nan)
    answers.duals[where] = np.where(is_optimal, answers.duals[where], np.nan)
    answers.reduced_costs[where] = np.where(is_optimal, answers.reduced_costs[where], ray)
    if answers.basic is not None:
        answers.basic[where] = np.where(is_optimal, last.basic, -1)
        answers.basic_values[where] = np.where(is_optimal, last.basic_values, np.nan)


def solve_many_in_turn(
    model: KeptModel, lp: LP, options: Options, later: list[Any], answers: Answer, call: Call
) -> tuple[Array, int]:
    """As KeptModel.solve_many, with the levels too. It needs every vector, so it goes in pieces."""
    levels = np.full((lp.count, 1 + len(later)), np.nan)
    size = max(64, _DOUBLES_AT_ONCE // (lp.m + lp.n + 1))
    quiet = call._replace(progress=False)
    rounded = 0
    with progress_bar(call.progress, lp.count) as advance:
        for start in range(0, lp.count, size):
            stop = min(lp.count, start + size)
            piece, values = some_of(lp, start, stop), levels[start:stop]
            costs = [chunk_of(c, 1, start, stop) for c in later]
            is_whole = stop - start == lp.count and answers.kept >= _VECTORS
            kept = _VECTORS | answers.kept
            first = answers if is_whole else Answer(lp.m, lp.n, stop - start, kept)
            rounded += model.solve_many(piece, settling_ties(options), first, quiet)
            values[:, 0] = np.where(first.statuses == OPTIMAL, first.objectives, np.nan)
            for k, c in enumerate(costs, 1):  # these stand if the first optimum is the only one
                values[:, k] = np.where(first.statuses == OPTIMAL, _dots(c, first.x), np.nan)
            for i in _later_levels(model, piece, options, costs, first, values, quiet):
                alone = member(piece, i)
                exact = _exactly(alone, options, [_rows(c, i) for c in costs], call.watch)
                values[i] = exact.values
                put_member(first, i, alone, exact.answer)
            if not is_whole:
                put_answers(answers, slice(start, stop), first)
            advance(stop - start)
    return levels, rounded


def _rows(costs: Array, which: Any) -> Array:
    return costs if costs.ndim == 1 else np.asarray(costs[which])


def _later_levels(
    model: KeptModel,
    lp: LP,
    options: Options,
    later: list[Array],
    first: Answer,
    values: Array,
    call: Call,
) -> list[int]:
    """Take the problems that may have several optima through the other levels. Return the ones
    that are in doubt."""
    # With a price on every nonbasic variable, none of them can move.
    priced = _count_nonzero(first.reduced_costs) + _count_nonzero(first.duals)
    is_open = (priced != lp.n) | ~np.isfinite(values).all(axis=1)
    which = np.flatnonzero(is_open & (first.statuses == OPTIMAL))
    if not (later and len(which)):
        return []
    values[which, 1:] = np.nan
    are_all = len(which) == lp.count
    level = lp if are_all else some_of(lp, 0, lp.count, which)
    costs = [level.c, *(_rows(c, which) for c in later)]
    # For all of them; and for those that go on.
    last = latest = first if are_all else answers_at(first, which)
    alive = np.arange(len(which))
    nit = np.zeros(len(which), int)
    points = []
    for k, c in enumerate(costs[1:], 1):
        # A problem that has ended is not held to the objective that it ended on.
        is_whole = len(alive) == len(which)
        has_ended = (last.statuses != OPTIMAL)[:, None]
        points.append(last.x if is_whole else np.where(has_ended, np.nan, last.x))
        level = held(level, latest).replace(c=_rows(c, alive))
        latest = Answer(lp.m, lp.n, len(alive), first.kept)
        model.solve_many(level, settling_ties(options) if k < len(later) else options, latest, call)
        if is_whole:
            last = latest
        else:
            last = answers_at(last, np.arange(len(which)))  # `points` may hold the old one's x
            put_answers(last, alive, latest)
        nit[alive] += latest.nits
        stays = np.flatnonzero(latest.statuses == OPTIMAL)
        values[which[alive[stays]], k] = latest.objectives[stays]
        if not len(stays):
            break
        if len(stays) < len(alive):
            level = some_of(level, 0, len(alive), stays)
            latest = answers_at(latest, stays)
            alive = alive[stays]
    if not is_whole:
        costs = [np.where(np.isnan(x), 0, c) for c, x in zip(costs, points, strict=False)]
    in_doubt = _is_in_doubt(costs, points, last, options)
    _merge(first, ... if are_all else which, last, nit)
    return list(which[in_doubt].tolist())
