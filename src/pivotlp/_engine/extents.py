"""How far each variable, or each row's activity, can go within a model's limits."""

from __future__ import annotations

from collections.abc import Set

import numpy as np
from numpy.lib.stride_tricks import as_strided

from .._input.broadcasting import Picks
from ..errors import warn
from ..records import MESSAGES, Answers, Array, Status, Watch, new_answers
from .levels import held, settling_ties
from .model import Model
from .tasks import Call, Ends


def feasible_point(model: Model, caller: str, watch: Watch | None) -> Array | None:
    """Solve the model. None if that proves nothing."""
    answers = model.solve(watch)
    refuse_infeasible(answers.status, caller)
    return answers.x if answers.status.item() in (Status.OPTIMAL, Status.UNBOUNDED) else None


def refuse_infeasible(statuses: Array, caller: str) -> None:
    if Status.INFEASIBLE in statuses.tobytes():
        raise ValueError(f"{caller} needs a feasible problem, and this one is infeasible")


def push(
    model: Model, costs: Picks, ends: Array, kept: Set[str], call: Call
) -> tuple[Answers, Array]:
    """Solve a problem for each of the `ends`, numbered as in kernel/driver/answers.pxi.

    Return the answers, and which of those limits some point was seen to reach.
    """
    m, n = model.shape
    answers = new_answers((len(ends),), m, n, kept=kept)
    problem, reached = np.full(2 * (n + m), -1, np.intp), np.zeros(len(ends), bool)
    problem[ends] = np.arange(len(ends))
    sought = Ends(problem, reached, bool(len(ends) and ends[0] >= 2 * n))
    task = model.task(model.data._replace(c=costs))._replace(maximize=False, ends=sought)
    model.solve_many(task, answers, call)
    return answers, reached


def on_its_optima(model: Model, watch: Watch | None) -> Model:
    found = model.solve(watch)
    twin = model.copy()
    if found.status.item() == Status.OPTIMAL:
        twin.set_options(settling_ties(model.options))
        found = twin.solve(watch)
        twin.set_options(model.options)
    refuse_infeasible(found.status, "variable_ranges")
    if (status := found.status.item()) != Status.OPTIMAL:
        raise ValueError(f"variable_ranges(optimal=True) needs an optimum. {MESSAGES[status]}")
    twin.data = held(twin.data, found)
    return twin


def variable_ranges(model: Model, columns: Array, call: Call) -> Array:
    x, n = feasible_point(model, "variable_ranges", call.watch), model.shape[1]
    ranges = np.stack(model.data.bounds, axis=1)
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

    found, _ = push(model, costs, ends, set(), call)
    refuse_infeasible(found.status, "variable_ranges")
    least = np.where(found.status == Status.UNBOUNDED.value, -np.inf, found.fun)
    ranges[column, upper] = np.where(upper, -least, least) + 0.0
    if unproven := np.count_nonzero(np.isnan(least)):
        warn(
            f"variable_ranges: {unproven:,} of the ends are NaN, since their solves reached a "
            "limit or met numerical difficulties"
        )
    # Two ends that differ only by rounding must not cross.
    crossed = ranges[:, 0] > ranges[:, 1]
    ranges[crossed] = ranges[crossed, ::-1]
    return ranges[columns]
