"""Showing which halfspaces are facets of a region, or hidden, without a solve for each."""

from __future__ import annotations

import numpy as np

from .._input.options import Options
from ..errors import TooLargeError
from ..kernel.dispatch import build
from ..records import Array, Bounds, Watch
from . import plan
from .model import Model
from .plan import Use
from .single import in_floats
from .tasks import Task

#: What build.find_facets can show of a halfspace. Zero is nothing.
FACET, HIDDEN = 1, 2
#: The halfspaces from the nearest to the farthest, and what was shown of each.
Standings = tuple[Array, Array]
# Within a flat, rounding is magnified by the inverse of this at most: the least share of a normal
# that the flat must keep, and the least singular value of the equalities.
_WELL_PLACED = 1e-3
# A smaller ball in a flat, beside the point's own size, may be only the rounding of the point.
_LEAST_RADIUS = 1e-6


def search(
    model: Model, rows: Array, normals: Array, limits: Array, watch: Watch | None
) -> Standings | None:
    """None unless a point is found that is clearly inside. Many regions hold the origin."""
    bounds = model.data.bounds
    if not normals.size or len(normals) < plan.thresholds.facet_rows:
        return None
    found = build.find_facets(normals, limits, None, bounds, watch)
    if found is None and not _is_flat(model, rows):
        return _from_centre(normals, limits, bounds, 0, model.options, watch)
    return found


def _is_flat(model: Model, rows: Array) -> bool:
    """Whether a variable is fixed, or one of those rows is an equality."""
    _, _, b_lb, b_ub, _, _, (lower, upper) = model.data
    return bool(np.count_nonzero((b_lb == b_ub)[rows]) or np.count_nonzero(lower == upper))


def search_flat(
    model: Model, rows: Array, normals: Array, limits: Array, x: Array, watch: Watch | None
) -> Standings | None:
    """From the feasible point x. None for a region that is flatter than its equalities say."""
    bounds = lower, upper = model.data.bounds
    if len(normals) < plan.thresholds.facet_rows or not _is_flat(model, rows):
        return None
    is_equality = (model.data.b_lb == model.data.b_ub)[rows]
    # In the coordinates of the flat, with the bounds as further halfspaces.
    units, others, identity = model.units(watch), np.flatnonzero(~is_equality), np.identity(len(x))
    equalities = np.vstack([normals[is_equality][::2], identity[lower == upper]]) * units
    sides = [np.isfinite(side) & (lower < upper) for side in bounds]
    if len(equalities) >= len(x) or sides[0].sum() + sides[1].sum() > 4 * len(others):
        return None
    with np.errstate(all="ignore"):
        equalities /= np.linalg.norm(equalities, axis=1, keepdims=True)
        if not np.isfinite(equalities).all():
            return None
        _, sizes, axes = np.linalg.svd(equalities)
        whole = np.vstack([normals[others], -identity[sides[0]], identity[sides[1]]])
        slacks = np.concatenate([limits[others], -lower[sides[0]], upper[sides[1]]])
        slacks -= np.einsum("ij,j->i", whole, x)  # BLAS would take more threads than `workers`
        whole *= units
        flat = np.einsum("ij,kj->ik", whole, axes[len(sizes) :], order="C")
        terms = np.einsum("ij,j->i", np.abs(whole), np.abs(x / units))
        is_trusted = np.einsum("ij,ij->i", flat, flat) > _WELL_PLACED**2 * np.einsum(
            "ij,ij->i", whole, whole
        )
    if sizes[-1] < _WELL_PLACED or (slacks <= _LEAST_RADIUS * terms)[~is_trusted].any():
        return None
    free, least = np.full(flat.shape[1], np.inf), _LEAST_RADIUS * np.abs(x / units).max(initial=1)
    found = _from_centre(flat, slacks, Bounds(-free, free), least, model.options, watch)
    if found is None:
        return None
    # With room around the point in every other direction, each equality is needed.
    order, standings = (part[found[0] < len(others)] for part in found)
    held = np.flatnonzero(is_equality)
    standings = np.concatenate([np.full(len(held), FACET, np.int8), standings * is_trusted[order]])
    return np.concatenate([held, others[order]]), standings


def _from_centre(
    normals: Array,
    limits: Array,
    bounds: Bounds,
    least: float,
    options: Options,
    watch: Watch | None,
) -> Standings | None:
    """From the centre of the largest ball within the region, if its radius is over `least`."""
    ball, n = build.largest_ball(normals, limits, bounds), normals.shape[1]
    if ball is None:
        return None
    try:
        found, _ = in_floats(Task((len(ball.b_ub), 0, n + 1), ball, options), Use.ANSWERS, watch)
    except TooLargeError:
        return None
    if not found.x[n] > least:
        return None
    return build.find_facets(normals, limits, found.x[:n], bounds, watch)
