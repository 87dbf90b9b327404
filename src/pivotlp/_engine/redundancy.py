"""Finding rows that can all be removed together.

Each finite limit of a row is a halfspace. One that no feasible point touches can go, whatever else
does. One that is a facet must stay. The rest touch the region without being needed alone, as
duplicates do, and are tried one after another.
"""

from __future__ import annotations

import numpy as np

from .._input.broadcasting import Picks
from ..errors import warn
from ..records import Array, Bounds, Operands, Status, new_answers
from . import matrices
from .backends import solve_one
from .extents import feasible_point, push, refuse_infeasible
from .resolving import Model

# A gap this large beside its terms is no error of a solve, at the default tolerance.
_CLEAR = 1e-7
# What rounding may leave in a sum, beside the largest that its terms could be.
_NOISE = 1e-13
# A first guess at the facets has this many rows for each column.
_NEAREST = 32


class _Halfspaces:
    """normals @ x <= limits. An equality's two halfspaces are both here."""

    def __init__(self, model: Model) -> None:
        data = model.data
        self.row, self.upper = np.nonzero(np.isfinite(np.stack([data.b_lb, data.b_ub], axis=1)))
        signs = 2.0 * self.upper - 1
        self.normals = matrices.dense(data.A_ub)[self.row] * signs[:, None]
        self.limits = np.where(self.upper, data.b_ub[self.row], -data.b_lb[self.row])


def redundant_rows(model: Model, workers: int | None, progress: bool) -> Array:
    m, n = model.shape
    model.options.admit(m, n)
    x = feasible_point(model, "redundant_rows")
    spaces = _Halfspaces(model)
    needed, in_doubt = np.zeros(m, bool), np.ones(len(spaces.row), bool)
    inner = None if x is None else _inner_point(model, spaces, x)
    if inner is not None:
        with np.errstate(all="ignore"):
            norms = np.sqrt(np.einsum("ij,ij->i", spaces.normals, spaces.normals))
            distances = (spaces.limits - spaces.normals @ inner) / norms
        order = np.argsort(distances)[: np.count_nonzero(distances < np.inf)]
        directions = spaces.normals[order] / norms[order, None]
        facets = order[_hit_first(directions, distances[order], inner, model.data.bounds)]
        needed[spaces.row[facets]] = True
        _rule_out_far_rows(model, spaces, order, needed, in_doubt, workers)

    remaining = _rows_of(spaces, in_doubt, m)
    model, numbers = _restricted(model, remaining)
    asked = np.flatnonzero(in_doubt & ~needed[spaces.row])
    ends = 2 * (n + numbers[spaces.row[asked]]) + spaces.upper[asked]
    found, reached = push(model, Picks(-spaces.normals, asked), ends, {"x"}, workers, progress)
    refuse_infeasible(found.status, "redundant_rows")
    needed[spaces.row[asked[reached]]] = True
    untouched = ~reached & _stays_clear(model, spaces, asked, found.fun, found.x)
    in_doubt[asked[untouched]] = False
    in_doubt &= ~needed[spaces.row]
    if in_doubt.any():
        _try_in_turn(model, remaining, spaces, in_doubt, needed)
    return ~needed


def _rows_of(spaces: _Halfspaces, chosen: Array, m: int) -> Array:
    rows = np.zeros(m, bool)
    rows[spaces.row[chosen]] = True
    return rows


def _restricted(model: Model, rows: Array) -> tuple[Model, Array]:
    """The model with only these rows, and the new number of each."""
    if not rows.all():
        model = model.copy()
        model.remove(True, ~rows)
    return model, np.cumsum(rows) - 1


def _stays_clear(model: Model, spaces: _Halfspaces, asked: Array, fun: Array, x: Array) -> Array:
    """Whether each halfspace's greatest value, which is -fun at x, is clearly within its limit."""
    limits = spaces.limits[asked]
    with np.errstate(all="ignore"):
        sizes = np.abs(spaces.normals[asked]).sum(axis=1) * np.abs(x).max(axis=1, initial=0)
        share = max(_CLEAR, 10 * _tolerance(model))
        clear: Array = limits + fun > share * (sizes + np.abs(limits))
    return clear


def _tolerance(model: Model) -> float:
    return max(model.options.primal_tolerance, model.options.row_rounding or 0)


def _inner_point(model: Model, spaces: _Halfspaces, x: Array) -> Array | None:
    """A point clearly inside every limit: x, or the centre of a ball. None for a flat region."""
    data, normals, limits = model.data, spaces.normals, spaces.limits
    lower, upper = data.bounds
    if (data.b_lb == data.b_ub).any() or (lower == upper).any() or not normals.size:
        return None

    def is_inside(point: Array) -> bool:
        slack = limits - normals @ point
        clear = slack > _CLEAR * (np.abs(normals) @ np.abs(point))
        return bool(clear.all() and (lower < point).all() and (point < upper).all())

    if is_inside(x):
        return x
    n = len(x)
    has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
    if has_lower.sum() + has_upper.sum() > 4 * len(limits):
        return None  # the ball would cost more than it saves
    identity = np.identity(n) if has_lower.any() or has_upper.any() else np.zeros((n, n))
    A = np.vstack([normals, -identity[has_lower], identity[has_upper]])
    b = np.concatenate([limits, -lower[has_lower], upper[has_upper]])
    with np.errstate(over="ignore"):
        A = np.column_stack([A, np.minimum(np.linalg.norm(A, axis=1), 1e300)])
    bounds = Bounds(np.full(n + 1, -np.inf), np.r_[np.full(n, np.inf), 1 + np.abs(x).max()])
    ball = Operands(np.r_[np.zeros(n), -1], A, None, b, None, None, bounds)
    if not model.options.fits(*A.shape):
        return None
    centre = solve_one((len(A), 0, n + 1), ball, model.options)[0].x[:n]
    return centre if is_inside(centre) else None


def _rule_out_far_rows(
    model: Model,
    spaces: _Halfspaces,
    order: Array,
    needed: Array,
    in_doubt: Array,
    workers: int | None,
) -> None:
    """Among many rows, the nearest show on a small tableau that most others can go."""
    n, options = model.shape[1], model.options
    count = _NEAREST * n
    while len(order) > 3 * count:
        near, asked = order[:count], order[count:]
        asked = asked[~needed[spaces.row[asked]]]
        data = model.data._replace(
            A_ub=spaces.normals[near], b_lb=np.full(count, -np.inf), b_ub=spaces.limits[near]
        )
        found = new_answers((len(asked),), count, n, kept={"x"})
        parts = data._replace(c=Picks(-spaces.normals, asked))
        Model(data, options, False).solve_many(parts, found, options, False, workers, False)
        in_doubt[asked[_stays_clear(model, spaces, asked, found.fun, found.x)]] = False
        order, count = order[in_doubt[order]], 4 * count


def _hit_first(directions: Array, distances: Array, inner: Array, bounds: Bounds) -> Array:
    """The planes that a ray from the inner point along their own normal meets before any other.

    They come nearest first. Most rays are stopped by the first few, and none by a much farther one.
    """
    steps = directions * (distances * (1 + 10 * _CLEAR))[:, None]
    alive = np.flatnonzero(((bounds.lower < inner + steps) & (inner + steps < bounds.upper)).all(1))
    poles, passed, start = directions / distances[:, None], [alive[:0]], 0
    while len(alive):
        stop = start + max(32, 2**14 // len(alive))  # so that the products stay in the cache
        shares = poles[start:stop] @ steps[alive].T
        own = np.arange(*alive.searchsorted((start, stop)))
        shares[alive[own] - start, own] = 0
        alive, start = alive[shares.max(axis=0) < 1], stop
        beyond = distances[start] if start < len(distances) else np.inf
        safe = distances[alive].searchsorted(beyond / (1 + 20 * _CLEAR))
        passed.append(alive[:safe])
        alive = alive[safe:]
    return np.concatenate(passed)


def _try_in_turn(
    model: Model, present: Array, spaces: _Halfspaces, in_doubt: Array, needed: Array
) -> None:
    """From the last row to the first, leave one out and see whether its limits can be broken."""
    rows = needed | _rows_of(spaces, in_doubt, len(needed))
    trial, numbers = model.copy(), np.cumsum(rows) - 1
    trial.remove(True, ~rows[present])
    sense, tolerance, unproven = 1 if trial.maximize else -1, _tolerance(model), 0
    doubtful = np.flatnonzero(in_doubt)
    for sides in np.split(doubtful, np.flatnonzero(np.diff(spaces.row[doubtful])) + 1)[::-1]:
        row, before = spaces.row[sides[0]], trial.data
        b_lb, b_ub = before.b_lb.copy(), before.b_ub.copy()
        b_lb[numbers[row]], b_ub[numbers[row]] = -np.inf, np.inf
        for normal, limit in zip(spaces.normals[sides], spaces.limits[sides], strict=True):
            trial.data = trial.data._replace(c=sense * normal, b_lb=b_lb, b_ub=b_ub)
            found = trial.solve()
            status, x = found.status.item(), np.abs(found.x)
            unproven += status not in (Status.OPTIMAL, Status.UNBOUNDED)
            if status == Status.OPTIMAL:
                allowed = tolerance * (np.abs(normal) @ x + abs(limit))
                allowed += _NOISE * np.abs(normal).sum() * x.max(initial=0)
                if sense * found.fun.item() - limit <= allowed:
                    continue
            needed[row] = True
            trial.data = trial.data._replace(b_lb=before.b_lb, b_ub=before.b_ub)
            break
    if unproven:
        warn(
            f"redundant_rows: {unproven:,} rows are left unmarked without proof that they are "
            "needed, since their solves reached a limit or met numerical difficulties"
        )
