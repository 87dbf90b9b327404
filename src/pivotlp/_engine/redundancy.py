"""Finding rows that can all be removed together.

Each finite limit of a row is a halfspace. One that no feasible point touches can go, whatever else
does. One that is a facet must stay. The rest touch the region without being needed alone, as
multiples of each other do, and are tried one after another.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._input.arrays import rounding_of
from .._input.broadcasting import Picks
from .._input.options import Options
from ..errors import warn
from ..kernel.dispatch import build
from ..records import Answers, Array, Compressed, Spacings, Status, Watch, new_answers
from . import matrices
from .extents import feasible_point, push, refuse_infeasible
from .facets import HIDDEN, search, search_flat
from .model import Model
from .storage import admit_dense
from .tasks import Call

# A gap this large beside its terms is no error of a solve, at the default tolerance.
_CLEAR = 1e-7
# What pivoting may leave in a sum, beside the typical size of its terms.
_NOISE = 1e-13
# What rounding leaves, beside their actual size.
_ROUNDING = 2e-15
# Of a coarse type: by how many two rows may differ that were meant to be alike.
_SPACINGS = 8
# A first guess at the facets has this many rows for each column.
_NEAREST = 32


class _Halfspaces(NamedTuple):
    """normals @ x <= limits. An equality's two halfspaces are both here."""

    row: Array
    upper: Array
    normals: Array
    limits: Array
    units: Array  # the typical size of each variable; NaN if it is not known


def redundant_rows(model: Model, workers: int | None, progress: bool, watch: Watch | None) -> Array:
    _, A, b_lb, b_ub, _, _, _ = model.data
    if type(A) is Compressed:
        admit_dense(*A.shape, model.options, True)
    parts = build.halfspaces(matrices.dense(A), b_lb, b_ub)
    seen = search(model, parts[0], parts[2], parts[3], watch)
    if seen is not None and 0 not in seen[1].tobytes():
        return build.rows_without_facets(len(b_ub), parts[0], seen[0], seen[1])
    (m, n), call = A.shape, Call(workers, progress, watch)
    x = feasible_point(model, "redundant_rows", watch)
    model = model.unreduced()
    spaces = _Halfspaces(*parts, model.units(watch))
    if seen is None and x is not None:
        seen = search_flat(model, spaces.row, spaces.normals, spaces.limits, x, watch)
    needed = np.zeros(m, bool)
    if seen is not None:
        order, standings = seen
        needed = ~build.rows_without_facets(m, spaces.row, order, standings)
        if standings.all() or needed.all():
            return ~needed
    in_doubt = np.ones(len(spaces.row), bool)
    if seen is not None:
        in_doubt[order[standings == HIDDEN]] = False
        _rule_out_far_rows(model, spaces, order[in_doubt[order]], needed, in_doubt, call)

    remaining = _rows_of(spaces, in_doubt, m)
    model, numbers = _restricted(model, remaining)
    (asked,) = (in_doubt & ~needed[spaces.row]).nonzero()
    ends = 2 * (n + numbers[spaces.row[asked]]) + spaces.upper[asked]
    found, reached = push(model, Picks(-spaces.normals, asked), ends, {"x"}, call)
    refuse_infeasible(found.status, "redundant_rows")
    needed[spaces.row[asked[reached]]] = True
    untouched = ~reached & _stays_clear(model, spaces, asked, found.fun, found.x)
    in_doubt[asked[untouched]] = False
    in_doubt &= ~needed[spaces.row]
    if np.count_nonzero(in_doubt):
        _try_in_turn(model, remaining, spaces, in_doubt, needed, call.watch)
    return ~needed


def _rows_of(spaces: _Halfspaces, chosen: Array, m: int) -> Array:
    rows = np.zeros(m, bool)
    rows[spaces.row[chosen]] = True
    return rows


def _restricted(model: Model, rows: Array) -> tuple[Model, Array]:
    """The model with only these rows, and the new number of each."""
    if np.count_nonzero(rows) == len(rows):
        return model, np.arange(len(rows))
    model = model.copy()
    model.remove(True, ~rows)
    return model, np.cumsum(rows) - 1


def _stays_clear(model: Model, spaces: _Halfspaces, asked: Array, fun: Array, x: Array) -> Array:
    """Whether each halfspace's greatest value, which is -fun at x, is clearly within its limit.

    Pivots pass through typical values, so a smaller x, as at the origin, has the noise of those.
    """
    limits = spaces.limits[asked]
    with np.errstate(all="ignore"):
        spread = np.max(np.abs(x) / spaces.units, axis=1, initial=1)
        sizes = np.einsum("ij,j->i", np.abs(spaces.normals[asked]), spaces.units) * spread
        share = max(_CLEAR, 10 * _tolerance(model))
        clear: Array = limits + fun > share * (sizes + np.abs(limits))
    return clear


def _tolerance(model: Model) -> float:
    return max(model.options.primal_tolerance, model.options.row_rounding or 0)


def _allowed_excess(options: Options, normal: Array, limit: float, x: Array) -> float:
    """The tolerance; or what rounding to a coarse type can have done to this row's own numbers."""
    terms, spacings = np.abs(np.append(normal * x, limit)), options.spacings or Spacings()
    shares = np.append(rounding_of(normal, spacings.matrix), rounding_of(limit, spacings.limits))
    rounding = min(_SPACINGS * (shares * terms).sum(), (options.row_rounding or 0) * terms.sum())
    return float(max(options.primal_tolerance * terms.sum(), rounding))


def _rule_out_far_rows(
    model: Model,
    spaces: _Halfspaces,
    order: Array,
    needed: Array,
    in_doubt: Array,
    call: Call,
) -> None:
    """Among many rows, the nearest facets show on a small tableau that most others can go."""
    n, options = model.shape[1], model.options
    count = _NEAREST * n
    while len(order) > 3 * count and not (known := needed[spaces.row[order]]).all():
        chosen = np.concatenate([order[known], order[~known]])
        near = chosen[: min(count, max(2 * np.count_nonzero(known), count // 4))]
        asked = chosen[max(len(near), np.count_nonzero(known)) :]
        data = model.data._replace(
            A_ub=spaces.normals[near], b_lb=np.full(len(near), -np.inf), b_ub=spaces.limits[near]
        )
        found = new_answers((len(asked),), len(near), n, kept={"x"})
        small = Model(data, options, False)
        task = small.task(data._replace(c=Picks(-spaces.normals, asked)))
        small.solve_many(task, found, call._replace(progress=False))
        in_doubt[asked[_stays_clear(model, spaces, asked, found.fun, found.x)]] = False
        order, count = order[in_doubt[order]], 4 * count


def _noise_in_objective(found: Answers, trial: Model, units: Array) -> float:
    """How far rounding may have moved it, as the bound that the duals prove shows.

    That matters where its own terms vanish. The tolerance caps it, however large the duals are.
    """
    data, (priced,) = trial.data, found.duals.nonzero()
    activities, lower, upper = found.rows[priced], data.b_lb[priced], data.b_ub[priced]
    limits = np.where(activities - lower < upper - activities, lower, upper)
    terms = np.concatenate([found.duals[priced] * limits, found.reduced_costs * found.x])
    typical = np.fmax(np.abs(data.c) @ units, 0)
    noise = abs(terms.sum() - found.fun.item()) + _ROUNDING * np.abs(terms).sum()
    return float(min(noise + _NOISE * typical, _tolerance(trial) * typical))


def _try_in_turn(
    model: Model,
    present: Array,
    spaces: _Halfspaces,
    in_doubt: Array,
    needed: Array,
    watch: Watch | None,
) -> None:
    """From the last row to the first, leave one out and see whether its limits can be broken."""
    rows = needed | _rows_of(spaces, in_doubt, len(needed))
    trial, numbers = model.copy(), np.cumsum(rows) - 1
    trial.remove(True, ~rows[present])
    sense, unproven = 1 if trial.maximize else -1, 0
    doubtful = np.flatnonzero(in_doubt)
    for sides in np.split(doubtful, np.flatnonzero(np.diff(spaces.row[doubtful])) + 1)[::-1]:
        row, before = spaces.row[sides[0]], trial.data
        if watch is not None and watch():
            left = _rows_of(spaces, in_doubt, len(needed))[: row + 1]
            needed[: row + 1] |= left
            unproven += int(left.sum())
            break
        b_lb, b_ub = before.b_lb.copy(), before.b_ub.copy()
        b_lb[numbers[row]], b_ub[numbers[row]] = -np.inf, np.inf
        for normal, limit in zip(spaces.normals[sides], spaces.limits[sides], strict=True):
            trial.data = trial.data._replace(c=sense * normal, b_lb=b_lb, b_ub=b_ub)
            found = trial.solve(watch)
            status, x = found.status.item(), np.abs(found.x)
            unproven += status not in (Status.OPTIMAL, Status.UNBOUNDED)
            if status == Status.OPTIMAL:
                allowed = _allowed_excess(model.options, normal, limit, x)
                excess = sense * found.fun.item() - limit - allowed
                if excess <= 0 or excess <= _noise_in_objective(found, trial, spaces.units):
                    continue
            needed[row] = True
            trial.data = trial.data._replace(b_lb=before.b_lb, b_ub=before.b_ub)
            break
    if unproven:
        warn(
            f"redundant_rows: {unproven:,} rows are left unmarked without proof that they are "
            "needed, since their solves reached a limit or met numerical difficulties"
        )
