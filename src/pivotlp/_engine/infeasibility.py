"""Why a model is infeasible, and the point that breaks its rows least."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._input.edits import Edited
from .._input.options import METHODS, Options
from ..errors import warn
from ..kernel.dispatch import build
from ..records import (
    MESSAGES,
    Answers,
    Array,
    Bounds,
    Compressed,
    Operands,
    Status,
    Watch,
    new_answers,
)
from .model import Model
from .plan import Use
from .single import solve_one
from .storage import is_worth_compressing
from .tasks import Call, Task

# A column's sum in a certificate is zero if it is this small beside its terms, as in the check.
_CANCELLED = 1e-11


def conflicting_limits(model: Model, watch: Watch | None) -> Array | None:
    """A mask over the lower and the upper limits of the columns and then the rows; or None.

    A dual phase I ends on one row of the tableau: a limit, and the independent ones that add up to
    its opposite. No smaller set conflicts. One solve without each member confirms that in float64.
    """
    found, data = model.solve(watch), model.task().data
    if not _is_infeasible(found, "conflict"):
        return None
    limits, A = _limits(data), _compressed(data.A_ub)
    if not found.duals.any():
        return _crossed(limits, A.shape[1])
    options = replace(model.options, method=METHODS.index("dual"), disp=False)
    members, surely = _support(A, found.duals, limits), np.isfinite(limits)
    while True:
        small, rows, columns = _only(A, limits, members, options)
        if not _is_infeasible(found := small.solve(watch), "conflict"):
            if (members == surely).all():
                return members
            members = surely  # what was taken for noise in the certificate is needed after all
            continue
        surely, places = members, np.concatenate([columns, A.shape[1] + rows])
        smaller = _widened(
            _support(_compressed(small.data.A_ub), found.duals, _limits(small.data)),
            places,
            members,
        )
        if smaller.sum() < members.sum() and _still_conflicts(A, limits, smaller, options, watch):
            members = smaller
            continue
        sides, numbers = np.nonzero(members[:, places])
        statuses = _each_left_out(small, sides, numbers, watch)
        for needless in np.flatnonzero(statuses == Status.INFEASIBLE):
            smaller = members.copy()
            smaller[sides[needless], places[numbers[needless]]] = False
            if _still_conflicts(A, limits, smaller, options, watch):
                members = smaller
                break
        else:
            if np.isin(statuses, (Status.LIMIT, Status.NUMERICAL)).any():
                warn("conflict: some limits stay without proof that they are needed")
            return members


def _is_infeasible(found: Answers, caller: str) -> bool:
    status = Status(found.status.item())
    if status in (Status.LIMIT, Status.NUMERICAL):
        raise RuntimeError(f"{caller} has no verdict to go by. {MESSAGES[status]}")
    return status == Status.INFEASIBLE


def _still_conflicts(
    A: Compressed, limits: Array, members: Array, options: Options, watch: Watch | None
) -> bool:
    return bool(
        _only(A, limits, members, options)[0].solve(watch).status.item() == Status.INFEASIBLE
    )


def _limits(data: Operands) -> Array:
    pairs = (data.bounds.lower, data.b_lb), (data.bounds.upper, data.b_ub)
    return np.array([np.concatenate(pair) for pair in pairs])


def _compressed(A: Array | Compressed) -> Compressed:
    if isinstance(A, Compressed):
        return A
    rows, columns = A.nonzero()
    starts = rows.searchsorted(np.arange(len(A) + 1))
    return Compressed((len(A), A.shape[1]), starts, columns.astype(np.intc), A[rows, columns])


def _in_best_form(
    shape: tuple[int, int], rows: Array, columns: Array, values: Array
) -> Array | Compressed:
    A = build.compress_entries(shape, rows, columns, values)
    return A if is_worth_compressing(*shape, len(values)) else A.dense()


def _crossed(limits: Array, n: int) -> Array:
    """The limits that cross by most, or one infinity that is on the wrong side."""
    members, is_absurd = np.zeros(limits.shape, bool), limits == [[np.inf], [-np.inf]]
    if is_absurd.any():
        members.flat[is_absurd.argmax()] = True
    else:
        with np.errstate(all="ignore"):
            excess = np.where(
                limits[0] > limits[1], (limits[0] - limits[1]) / np.abs(limits).sum(0), 0
            )
        members[:, (excess + (excess > 0) * (np.arange(len(excess)) < n)).argmax()] = True
    return members


def _support(A: Compressed, y: Array, limits: Array) -> Array:
    sums, sizes = A.combined(y), A.sizes().combined(np.abs(y))
    rates = np.concatenate([np.where(np.abs(sums) > _CANCELLED * sizes, -sums, 0), y])
    return np.asarray(np.array([rates > 0, rates < 0]) & np.isfinite(limits))


def _widened(own: Array, places: Array, like: Array) -> Array:
    members = np.zeros_like(like)
    members[:, places] = own
    return members


def _only(
    A: Compressed, limits: Array, members: Array, options: Options
) -> tuple[Model, Array, Array]:
    """The model with only those limits and no costs, on the rows and columns that they touch."""
    n, row_of = A.shape[1], A.rows()
    has_row = members[0, n:] | members[1, n:]
    inside = has_row[row_of]
    has_column = np.bincount(A.columns[inside], minlength=n) > 0
    rows, columns = np.flatnonzero(has_row), np.flatnonzero(has_column)
    places = (
        (np.cumsum(has_row) - 1)[row_of[inside]],
        (np.cumsum(has_column) - 1)[A.columns[inside]],
    )
    lower, upper = np.where(members, limits, [[-np.inf], [np.inf]])
    matrix = _in_best_form((len(rows), len(columns)), *places, A.values[inside])
    bounds = Bounds(lower[columns], upper[columns])
    data = Operands(
        np.zeros(len(columns)), matrix, lower[n + rows], upper[n + rows], None, None, bounds
    )
    return Model(data, options, False), rows, columns


def _each_left_out(model: Model, sides: Array, numbers: Array, watch: Watch | None) -> Array:
    data, (m, n) = model.task().data, model.shape
    own: list[dict[int, tuple[int, float]]] = [{}, {}, {}, {}]
    for k, (side, number) in enumerate(zip(sides.tolist(), numbers.tolist(), strict=True)):
        own[side + 2 * (number < n)][k] = (
            number if number < n else number - n,
            (-np.inf, np.inf)[side],
        )
    b_lb, b_ub, *bounds = map(Edited, (data.b_lb, data.b_ub, *data.bounds), own)
    found = new_answers((len(sides),), m, n, kept=set())
    task = model.task(data._replace(b_lb=b_lb, b_ub=b_ub, bounds=Bounds(*bounds)))
    model.solve_many(task, found, Call(1, False, watch))
    return np.asarray(found.status)


def least_violation(
    model: Model, weights: Array, watch: Watch | None
) -> tuple[Array, Array, float]:
    """The point, each row's activity less the limit that it breaks, and the weighted sum."""
    data, (m, n) = model.task().data, model.shape
    A, is_soft = _compressed(data.A_ub), weights < np.inf
    if (is_soft & ((data.b_lb == np.inf) | (data.b_ub == -np.inf))).any():
        raise ValueError("least_violation: a row's limit is infinitely far from every point")
    # A row whose limits cross is split in two, and one that costs nothing has no limits.
    split = np.flatnonzero(is_soft & (data.b_lb > data.b_ub))
    lower = np.concatenate(
        [np.where(weights > 0, data.b_lb, -np.inf), np.full(len(split), -np.inf)]
    )
    upper = np.where(weights > 0, data.b_ub, np.inf)
    upper, origin = np.concatenate([upper, upper[split]]), np.concatenate([np.arange(m), split])
    upper[split] = np.inf
    copied = np.isin(row_of := A.rows(), split)
    below, above = (np.flatnonzero(np.isfinite(side) & is_soft[origin]) for side in (lower, upper))
    extra = len(below) + len(above)
    matrix = _in_best_form(
        (len(origin), n + extra),
        np.concatenate([row_of, m + split.searchsorted(row_of[copied]), below, above]),
        np.concatenate([A.columns, A.columns[copied], n + np.arange(extra)]),
        np.concatenate([A.values, A.values[copied], np.ones(len(below)), -np.ones(len(above))]),
    )
    owners = origin[np.concatenate([below, above])]
    bounds = Bounds(
        np.r_[data.bounds.lower, np.zeros(extra)], np.r_[data.bounds.upper, np.full(extra, np.inf)]
    )
    elastic = Operands(
        np.r_[np.zeros(n), weights[owners]], matrix, lower, upper, None, None, bounds
    )
    found, _ = solve_one(
        Task((len(origin), 0, n + extra), elastic, model.options), Use.ANSWERS, watch
    )
    if _is_infeasible(found, "least_violation"):
        raise ValueError(
            "least_violation: the bounds, and the rows with an infinite weight, conflict by "
            "themselves; see conflict()"
        )
    x, amounts = found.x[:n], found.x[n:]
    activities = A.times(x)
    short, over = np.maximum(data.b_lb - activities, 0), np.maximum(activities - data.b_ub, 0)
    short[weights > 0] = over[weights > 0] = 0
    short[owners[: len(below)]], over[owners[len(below) :]] = np.split(amounts, [len(below)])
    return x, np.where(short > over, -short, over) + 0.0, found.fun.item()
