"""Finding rows that can all be removed together.

Each finite limit of a row is a halfspace. One that no feasible point touches can go, whatever else
does. One that is a facet must stay. The rest touch the region without being needed alone, as
multiples of each other do, and are tried one after another.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._model.answer import Answer
from .._model.lp import LP
from .._model.matrix import Dense
from .._model.options import Options
from .._model.patch import Edits, supply_of
from .._model.precision import Spacings, rounding_of
from .._model.stand_ins import within_reach, without_stand_ins
from .._model.supplies import Picks
from .._model.tolerances import CLEAR_GAP, PIVOTING_NOISE, ROW_SPACINGS, SUM_ROUNDING
from .._solve import rungs
from .._solve.chunks import Call
from .._solve.kept import KeptModel
from .._solve.storage import admit_dense
from ..errors import warn
from ..kernel.dispatch import build
from ..records import OPTIMAL, UNBOUNDED, Array, Watch
from .facets import HIDDEN, search, search_flat
from .variable_ranges import feasible_point, push, ranges_or_nan, refuse_infeasible

# A first guess at the facets has this many rows for each column.
_NEAREST = 32
# A row that can pass its limit by this many clear gaps is needed, even where x is large.
_STEP_BEYOND = 1000


class _Halfspaces(NamedTuple):
    """normals @ x <= limits. An equality's two halfspaces are both here."""

    row: Array
    upper: Array
    normals: Array  # empty for a large sparse matrix
    limits: Array
    units: Array  # the typical size of each variable; NaN if it is not known


def redundant_rows(model: KeptModel, call: Call) -> Array:
    lp, watch = model.lp, call.watch
    m, n = lp.shape
    if lp.A.is_sparse and m * n >= rungs.ladder.facets.sparse_cells:
        return _each_row_in_turn(model, call)
    model.forgo_shortcuts()
    if lp.A.is_sparse:
        admit_dense(model.options, m, n)
    row, upper, normals, limits = build.halfspaces(lp.A.dense(), lp.row_lower, lp.row_upper)
    seen = search(model, row, normals, limits, watch)
    if seen is not None:
        order, standings = seen
        if np.count_nonzero(standings) == len(standings):
            return build.rows_without_facets(m, row, order, standings)
    x = feasible_point(model, "redundant_rows", watch)
    model = model.unreduced()
    spaces = _Halfspaces(row, upper, normals, limits, model.units(watch))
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
    refuse_infeasible(found, "redundant_rows")
    needed[spaces.row[asked[reached]]] = True
    untouched = ~reached & _stays_clear(model, spaces, asked, found.objectives, found.x)
    in_doubt[asked[untouched]] = False
    in_doubt &= ~needed[spaces.row]
    if np.count_nonzero(in_doubt):
        rows = needed | _rows_of(spaces, in_doubt, m)
        trial = model.copy()
        _remove_rows(trial, ~rows[remaining])
        _try_in_turn(trial, np.cumsum(rows) - 1, spaces, in_doubt, needed, call.watch)
    return ~needed


def _each_row_in_turn(model: KeptModel, call: Call) -> Array:
    """Only limits and costs change, so the matrix stays sparse and keeps its reductions."""
    lp, (m, n), watch = model.lp, model.lp.shape, call.watch
    feasible_point(model, "redundant_rows", watch)
    lower, upper = without_stand_ins(lp.row_lower, lp.row_upper, within_reach(lp))
    limits = np.stack([-lower, upper], axis=1)
    row, is_upper = np.isfinite(limits).nonzero()
    units = model.unreduced().units(watch)
    spaces = _Halfspaces(row, is_upper, np.empty((0, n)), limits[row, is_upper], units)
    in_doubt = ~_far_bounds(model, spaces, call)
    limits[row[~in_doubt], is_upper[~in_doubt]] = np.inf
    nearer = lp.replace(row_lower=-limits[:, 0], row_upper=limits[:, 1].copy())
    needed = np.zeros(m, bool)
    for side in (0, 1):
        (asked,) = (in_doubt & (is_upper == side) & ~needed[row]).nonzero()
        needed[row[asked[_can_be_passed(model, spaces, asked, call)]]] = True
    in_doubt &= ~needed[row]
    trial = KeptModel(nearer, model.options)
    trial.basis = model.last_basis()
    if in_doubt.any():
        _try_in_turn(trial, np.arange(m), spaces, in_doubt, needed, watch)
    return ~needed


def _far_bounds(model: KeptModel, spaces: _Halfspaces, call: Call) -> Array:
    """The halfspaces of one variable that it stays clear of. Its range is the quick way to tell."""
    A, is_far = model.lp.A, np.zeros(len(spaces.row), bool)
    (bounds,) = (A.lengths()[spaces.row] == 1).nonzero()
    entries = A.starts[spaces.row[bounds]]
    columns, places = np.unique(A.columns[entries], return_inverse=True)
    normals, limits = A.values[entries] * (2 * spaces.upper[bounds] - 1), spaces.limits[bounds]
    ends = ranges_or_nan(model, columns, call)[places, 1 * (normals > 0)]
    with np.errstate(invalid="ignore"):
        sizes = np.abs(normals) * np.maximum(np.abs(ends), spaces.units[columns[places]])
        is_far[bounds] = limits - normals * ends > _clear_share(model) * (sizes + np.abs(limits))
    return is_far


def _can_be_passed(model: KeptModel, spaces: _Halfspaces, asked: Array, call: Call) -> Array:
    """Whether each row can be held a little beyond that limit. An equality so stays one, which
    presolve needs."""
    lp, lead, edits = model.lp, (len(asked),), Edits()
    sizes = lp.A.magnitudes().times(spaces.units)[spaces.row[asked]] + np.abs(spaces.limits[asked])
    if not (len(asked) and np.isfinite(sizes).all()):
        return np.zeros(len(asked), bool)
    passed = spaces.limits[asked] + _STEP_BEYOND * _clear_share(model) * sizes
    for k, (side, level) in enumerate(zip(asked.tolist(), passed.tolist(), strict=True)):
        edits.add_one(k, spaces.row[side], level if spaces.upper[side] else -level)
    limits = {
        name: supply_of(getattr(lp, name), edits, lead) for name in ("row_lower", "row_upper")
    }
    found = Answer(lp.m, lp.n, len(asked))
    model.solve_many(lp.replace(lead=lead, **limits), model.options, found, call)
    return np.asarray(np.isin(found.statuses, (OPTIMAL, UNBOUNDED)) & (sizes > 0))


def _rows_of(spaces: _Halfspaces, chosen: Array, m: int) -> Array:
    rows = np.zeros(m, bool)
    rows[spaces.row[chosen]] = True
    return rows


def _remove_rows(model: KeptModel, doomed: Array) -> None:
    """The smaller model is only solved, so it has no names."""
    lp, stays = model.lp, ~doomed
    rows = lp.A.without(0, doomed), lp.row_lower[stays], lp.row_upper[stays]
    model.remove(LP(lp.c, *rows, lp.lower, lp.upper, maximize=lp.maximize), 0, doomed)


def _restricted(model: KeptModel, rows: Array) -> tuple[KeptModel, Array]:
    """The model with only these rows, and the new number of each."""
    if np.count_nonzero(rows) == len(rows):
        return model, np.arange(len(rows))
    model = model.copy()
    _remove_rows(model, ~rows)
    return model, np.cumsum(rows) - 1


def _stays_clear(
    model: KeptModel, spaces: _Halfspaces, asked: Array, fun: Array, x: Array
) -> Array:
    """Whether each halfspace's greatest value, which is -fun at x, is clearly within its limit.

    Pivots pass through typical values, so a smaller x, as at the origin, has the noise of those.
    """
    limits = spaces.limits[asked]
    with np.errstate(all="ignore"):
        spread = np.max(np.abs(x) / spaces.units, axis=1, initial=1)
        sizes = np.einsum("ij,j->i", np.abs(spaces.normals[asked]), spaces.units) * spread
        clear: Array = limits + fun > _clear_share(model) * (sizes + np.abs(limits))
    return clear


def _clear_share(model: KeptModel) -> float:
    return max(CLEAR_GAP, 10 * _tolerance(model))


def _tolerance(model: KeptModel) -> float:
    return max(model.options.primal_tolerance, model.options.row_rounding or 0)


def _allowed_excess(options: Options, normal: Array, limit: float, x: Array) -> float:
    """The tolerance; or what rounding to a coarse type can have done to this row's own numbers."""
    terms, spacings = np.abs(np.append(normal * x, limit)), options.spacings or Spacings()
    shares = np.append(rounding_of(normal, spacings.A), rounding_of(limit, spacings.limits))
    rounding = min(ROW_SPACINGS * (shares * terms).sum(), (options.row_rounding or 0) * terms.sum())
    return float(max(options.primal_tolerance * terms.sum(), rounding))


def _rule_out_far_rows(
    model: KeptModel,
    spaces: _Halfspaces,
    order: Array,
    needed: Array,
    in_doubt: Array,
    call: Call,
) -> None:
    """Among many rows, the nearest facets show on a small tableau that most others can go."""
    lp, n, options = model.lp, model.lp.n, model.options
    count = _NEAREST * n
    while len(order) > 3 * count and not (known := needed[spaces.row[order]]).all():
        chosen = np.concatenate([order[known], order[~known]])
        near = chosen[: min(count, max(2 * np.count_nonzero(known), count // 4))]
        asked = chosen[max(len(near), np.count_nonzero(known)) :]
        rows = Dense.of(spaces.normals[near]), np.full(len(near), -np.inf), spaces.limits[near]
        small = KeptModel(LP(lp.c, *rows, lp.lower, lp.upper), options)
        pushed = small.lp.replace(c=Picks(-spaces.normals, asked), lead=(len(asked),))
        found = Answer(len(near), n, len(asked), {"x"})
        small.solve_many(pushed, options, found, call._replace(progress=False))
        in_doubt[asked[_stays_clear(model, spaces, asked, found.objectives, found.x)]] = False
        order, count = order[in_doubt[order]], 4 * count


def _noise_in_objective(found: Answer, trial: KeptModel, units: Array) -> float:
    """How far rounding may have moved it, as the bound that the duals prove shows.

    That matters where its own terms vanish. The tolerance caps it, however large the duals are.
    """
    priced = np.flatnonzero(found.duals)
    activities = found.activities[priced]
    lower, upper = trial.lp.row_lower[priced], trial.lp.row_upper[priced]
    limits = np.where(activities - lower < upper - activities, lower, upper)
    terms = np.concatenate([found.duals[priced] * limits, found.reduced_costs * found.x])
    typical = np.fmax(np.abs(trial.lp.c) @ units, 0)
    noise = abs(terms.sum() - found.fun) + SUM_ROUNDING * np.abs(terms).sum()
    return float(min(noise + PIVOTING_NOISE * typical, _tolerance(trial) * typical))


def _try_in_turn(
    trial: KeptModel,
    numbers: Array,
    spaces: _Halfspaces,
    in_doubt: Array,
    needed: Array,
    watch: Watch | None,
) -> None:
    """From the last row to the first, leave one out and see whether its limits can be broken.

    `numbers` has each row's place in the trial.
    """
    sense, unproven = 1 if trial.lp.maximize else -1, 0
    doubtful = np.flatnonzero(in_doubt)
    for sides in np.split(doubtful, np.flatnonzero(np.diff(spaces.row[doubtful])) + 1)[::-1]:
        row, before = spaces.row[sides[0]], trial.lp
        if watch is not None and watch():
            left = _rows_of(spaces, in_doubt, len(needed))[: row + 1]
            needed[: row + 1] |= left
            unproven += int(left.sum())
            break
        lower, upper = before.row_lower.copy(), before.row_upper.copy()
        lower[numbers[row]], upper[numbers[row]] = -np.inf, np.inf
        for is_upper, limit in zip(spaces.upper[sides], spaces.limits[sides], strict=True):
            normal = trial.lp.A.row(numbers[row]) * (1 if is_upper else -1)
            trial.lp = trial.lp.replace(c=sense * normal, row_lower=lower, row_upper=upper)
            trial.expect_solves(1)
            found = trial.solve_quietly(watch)
            unproven += not found.has_point
            if found.status == OPTIMAL:
                allowed = _allowed_excess(trial.options, normal, limit, np.abs(found.x))
                excess = sense * found.fun - limit - allowed
                if excess <= 0 or excess <= _noise_in_objective(found, trial, spaces.units):
                    continue
            needed[row] = True
            trial.lp = trial.lp.replace(row_lower=before.row_lower, row_upper=before.row_upper)
            break
    if unproven:
        warn(
            f"redundant_rows: {unproven:,} rows are left unmarked without proof that they are "
            "needed, since their solves reached a limit or met numerical difficulties"
        )
