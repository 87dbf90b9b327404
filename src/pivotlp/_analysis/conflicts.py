"""Why a model is infeasible, and the point that breaks its rows least.

"Limits" and "members" are arrays of two rows, for the lower and the upper side. Each has an entry
for every column and then for every row.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._model.answer import Answer
from .._model.lp import LP
from .._model.matrix import Sparse
from .._model.options import METHODS, Options
from .._model.patch import Edits, supply_of
from .._model.tolerances import CERTIFICATE_TOLERANCE
from .._solve.chunks import Call
from .._solve.kept import KeptModel
from .._solve.pivoting import Use
from .._solve.single import solve_one
from .._solve.storage import in_best_form
from ..errors import warn
from ..records import INFEASIBLE, LIMIT, MESSAGES, NUMERICAL, Array, Watch


class _Subsystem(NamedTuple):
    model: KeptModel
    places: Array  # of its columns and rows, among those of the whole problem


def conflicting_limits(model: KeptModel, watch: Watch | None) -> Array | None:
    """The members of an irreducible infeasible set; None if the model is feasible.

    A dual phase I ends on one row of the tableau: a limit, and the independent ones that add up to
    its opposite. No smaller set conflicts. One solve without each member confirms that in float64.
    """
    answer = model.solve_quietly(watch)
    if not _is_infeasible(answer, "conflict"):
        return None
    limits, A = _limits(model.lp), model.lp.A.sparse()
    if not answer.duals.any():
        return _crossed(limits, A.n)
    options = replace(model.options, method=METHODS.index("dual"), disp=False)

    def still_conflicts(fewer: Array) -> bool:
        return _only(A, limits, fewer, options).model.solve_quietly(watch).status == INFEASIBLE

    members = _support(model.lp, answer.duals)
    surely = np.isfinite(limits)  # these are known to conflict
    while True:
        small, places = _only(A, limits, members, options)
        if not _is_infeasible(answer := small.solve_quietly(watch), "conflict"):
            if (members == surely).all():
                return members
            members = surely  # what was taken for noise in the certificate is needed after all
            continue
        surely = members
        smaller = np.zeros_like(members)
        smaller[:, places] = _support(small.lp, answer.duals)
        if smaller.sum() < members.sum() and still_conflicts(smaller):
            members = smaller
            continue
        sides, numbers = np.nonzero(members[:, places])
        statuses = _each_left_out(small, sides, numbers, watch)
        for needless in np.flatnonzero(statuses == INFEASIBLE):
            smaller = members.copy()
            smaller[sides[needless], places[numbers[needless]]] = False
            if still_conflicts(smaller):
                members = smaller
                break
        else:
            if np.isin(statuses, (LIMIT, NUMERICAL)).any():
                warn("conflict: some limits stay without proof that they are needed")
            return members


def _is_infeasible(answer: Answer, caller: str) -> bool:
    if answer.status in (LIMIT, NUMERICAL):
        raise RuntimeError(f"{caller} has no verdict to go by. {MESSAGES[answer.status]}")
    return answer.status == INFEASIBLE


def _limits(lp: LP) -> Array:
    pairs = (lp.lower, lp.row_lower), (lp.upper, lp.row_upper)
    return np.array([np.concatenate(pair) for pair in pairs])


def _crossed(limits: Array, n: int) -> Array:
    """The limits that cross by most, or one infinity that is on the wrong side."""
    members = np.zeros(limits.shape, bool)
    is_absurd = limits == [[np.inf], [-np.inf]]
    if is_absurd.any():
        members.flat[is_absurd.argmax()] = True
        return members
    lower, upper = limits
    with np.errstate(all="ignore"):
        excess = np.where(lower > upper, (lower - upper) / np.abs(limits).sum(0), 0)
    excess[:n] += excess[:n] > 0  # bounds come first, since no tolerance excuses them
    members[:, excess.argmax()] = True
    return members


def _support(lp: LP, y: Array) -> Array:
    """The limits that a certificate rests on."""
    sums = lp.A.combined(y)
    is_zero = np.abs(sums) <= CERTIFICATE_TOLERANCE * lp.A.magnitudes().combined(np.abs(y))
    rates = np.concatenate([np.where(is_zero, 0, -sums), y])
    return np.asarray(np.array([rates > 0, rates < 0]) & np.isfinite(_limits(lp)))


def _only(A: Sparse, limits: Array, members: Array, options: Options) -> _Subsystem:
    """The model with only those limits and no costs, on the rows and columns that they touch."""
    has_row = members[0, A.n :] | members[1, A.n :]
    A = A.without(0, ~has_row)
    has_column = np.bincount(A.columns, minlength=A.n) > 0
    places = np.flatnonzero(np.concatenate([has_column, has_row]))
    A = A.without(1, ~has_column)
    lower, upper = np.where(members, limits, [[-np.inf], [np.inf]]).take(places, axis=1)
    matrix, n = in_best_form(A, options), A.n
    lp = LP(np.zeros(n), matrix, lower[n:], upper[n:], lower[:n], upper[:n])
    return _Subsystem(KeptModel(lp, options), places)


def _each_left_out(model: KeptModel, sides: Array, numbers: Array, watch: Watch | None) -> Array:
    """The status without each of those limits."""
    lp, lead = model.whole(), (len(sides),)
    edits = {name: Edits() for name in ("lower", "upper", "row_lower", "row_upper")}
    for k, (side, number) in enumerate(zip(sides.tolist(), numbers.tolist(), strict=True)):
        name, no_limit = ("upper", np.inf) if side else ("lower", -np.inf)
        if number < lp.n:
            edits[name].add_one(k, number, no_limit)
        else:
            edits[f"row_{name}"].add_one(k, number - lp.n, no_limit)
    parts = {name: supply_of(getattr(lp, name), own, lead) for name, own in edits.items()}
    answers = Answer(lp.m, lp.n, len(sides))
    model.solve_many(lp.replace(lead=lead, **parts), model.options, answers, Call(1, False, watch))
    return answers.statuses


def least_violation(
    model: KeptModel, weights: Array, watch: Watch | None
) -> tuple[Array, Array, float]:
    """The point, each row's activity less the limit that it breaks, and the weighted sum."""
    lp, (m, n) = model.lp, model.lp.shape
    is_soft = weights < np.inf
    if (is_soft & ((lp.row_lower == np.inf) | (lp.row_upper == -np.inf))).any():
        raise ValueError("least_violation: a row's limit is infinitely far from every point")

    # A row whose limits cross is split in two, and one that costs nothing has no limits.
    split = np.flatnonzero(is_soft & (lp.row_lower > lp.row_upper))
    origin = np.concatenate([np.arange(m), split])
    lower = np.where(weights > 0, lp.row_lower, -np.inf)[origin]
    upper = np.where(weights > 0, lp.row_upper, np.inf)[origin]
    lower[m:] = -np.inf
    upper[split] = np.inf

    # Each soft limit gets a column that can make up for it.
    rows, columns, values = lp.A.nonzeros()
    copied = np.isin(rows, split)
    below, above = (np.flatnonzero(np.isfinite(side) & is_soft[origin]) for side in (lower, upper))
    extra = len(below) + len(above)
    matrix = Sparse.from_entries(
        (len(origin), n + extra),
        np.concatenate([rows, m + split.searchsorted(rows[copied]), below, above]),
        np.concatenate([columns, columns[copied], n + np.arange(extra)]),
        np.concatenate([values, values[copied], np.ones(len(below)), -np.ones(len(above))]),
    )
    owners = origin[np.concatenate([below, above])]
    elastic = LP(
        np.r_[np.zeros(n), weights[owners]],
        in_best_form(matrix, model.options),
        lower,
        upper,
        np.r_[lp.lower, np.zeros(extra)],
        np.r_[lp.upper, np.full(extra, np.inf)],
    )
    answer = solve_one(elastic, model.options, Use.ANSWERS, watch)
    if _is_infeasible(answer, "least_violation"):
        raise ValueError(
            "least_violation: the bounds, and the rows with an infinite weight, conflict by "
            "themselves; see conflict()"
        )
    x, amounts = answer.x[:n], answer.x[n:]
    activities = lp.A.times(x)
    short = np.where(weights > 0, 0, np.maximum(lp.row_lower - activities, 0))
    over = np.where(weights > 0, 0, np.maximum(activities - lp.row_upper, 0))
    short[owners[: len(below)]], over[owners[len(below) :]] = np.split(amounts, [len(below)])
    return x, np.where(short > over, -short, over) + 0.0, answer.fun
