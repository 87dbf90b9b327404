"""How far each variable, or each row's activity, can go within a model's limits."""

from __future__ import annotations

from collections.abc import Set

import numpy as np
from numpy.lib.stride_tricks import as_strided

from .._model.answer import Answer
from .._model.supplies import Picks
from .._solve.chunks import Call, Ends
from .._solve.kept import KeptModel
from ..errors import warn
from ..records import INFEASIBLE, MESSAGES, OPTIMAL, UNBOUNDED, Array, Watch
from .lexicographic import held, settling_ties
from .pairs import find_pairs


def feasible_point(model: KeptModel, caller: str, watch: Watch | None) -> Array | None:
    """Solve the model. None if that proves nothing."""
    answer = model.solve_quietly(watch)
    refuse_infeasible(answer, caller)
    return answer.x if answer.has_point else None


def refuse_infeasible(answers: Answer, caller: str) -> None:
    if answers.count_of(INFEASIBLE):
        raise ValueError(f"{caller} needs a feasible problem, and this one is infeasible")


def push(
    model: KeptModel, costs: Picks, ends: Array, kept: Set[str], call: Call
) -> tuple[Answer, Array]:
    """Solve a problem for each of the `ends`, numbered as in kernel/driver/answers.pxi.

    Return the answers, and which of those limits some point was seen to reach.
    """
    m, n = model.lp.shape
    answers = Answer(m, n, len(ends), kept)
    problem = np.full(2 * (n + m), -1, np.intp)
    problem[ends] = np.arange(len(ends))
    sought = Ends(problem, np.zeros(len(ends), bool), bool(len(ends) and ends[0] >= 2 * n))
    lp = model.whole().replace(c=costs, lead=(len(ends),), maximize=False)
    model.solve_many(lp, model.options, answers, call, sought)
    return answers, sought.reached


def on_its_optima(model: KeptModel, watch: Watch | None) -> KeptModel:
    answer = model.solve(watch)
    twin = model.copy()
    if answer.status == OPTIMAL:
        twin.options = settling_ties(model.options)
        answer = twin.solve(watch)
        twin.options = model.options
    refuse_infeasible(answer, "variable_ranges")
    if answer.status != OPTIMAL:
        reason = MESSAGES[answer.status]
        raise ValueError(f"variable_ranges(optimal=True) needs an optimum. {reason}")
    twin.lp = held(twin.lp, answer)
    return twin


def variable_ranges(model: KeptModel, columns: Array, call: Call) -> Array:
    ranges = ranges_or_nan(model, columns, call)
    if unproven := np.count_nonzero(np.isnan(ranges)):
        warn(
            f"variable_ranges: {unproven:,} of the ends are NaN, since their solves reached a "
            "limit or met numerical difficulties"
        )
    return ranges


def ranges_or_nan(model: KeptModel, columns: Array, call: Call) -> Array:
    pairs = find_pairs(model.lp, model.options)
    if pairs is None:
        return _by_pushing(model, columns, call)
    feasible_point(model, "variable_ranges", call.watch)  # a sum would hide bounds that cross
    summed = KeptModel(pairs.summed(), model.options)
    asked = np.unique(pairs.places()[columns])
    ranges = np.full((summed.lp.n, 2), np.nan)
    ranges[asked] = ranges_or_nan(summed, asked, call)
    return np.asarray(pairs.shared_out(ranges)[columns])


def _by_pushing(model: KeptModel, columns: Array, call: Call) -> Array:
    n = model.lp.n
    model.keep_every_column()
    x = feasible_point(model, "variable_ranges", call.watch)
    ranges = np.stack([model.lp.lower, model.lp.upper], axis=1)
    unknown = np.zeros((n, 2), bool)
    unknown[columns] = True
    if x is not None:
        unknown &= ranges != x[:, None]
    ends = np.flatnonzero(unknown)
    ends = model.order_ends(ends)
    column, upper = np.divmod(ends, 2)

    # Every unit vector of either sign is a window on one array.
    strip = np.zeros(3 * n)
    strip[n - 1 : n], strip[2 * n - 1 : 2 * n] = 1, -1
    windows = as_strided(strip, (2 * n, n), strip.strides * 2, writeable=False)
    costs = Picks(windows, (1 + upper) * n - 1 - column)

    answers, _ = push(model, costs, ends, set(), call)
    refuse_infeasible(answers, "variable_ranges")
    least = np.where(answers.statuses == UNBOUNDED.value, -np.inf, answers.objectives)
    ranges[column, upper] = np.where(upper, -least, least) + 0.0
    # Two ends that differ only by rounding must not cross.
    crossed = ranges[:, 0] > ranges[:, 1]
    ranges[crossed] = ranges[crossed, ::-1]
    return ranges[columns]
