"""Showing which halfspaces are facets of a region, or hidden, without a solve for each."""

from __future__ import annotations

import numpy as np

from ..errors import TooLargeError
from ..kernel.dispatch import build
from ..records import Array, Bounds, Operands, Watch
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
    normals: Array, limits: Array, x: Array, bounds: Bounds, watch: Watch | None
) -> Standings | None:
    """None unless x is clearly inside."""
    if not normals.size or len(normals) < plan.thresholds.facet_rows:
        return None
    return build.find_facets(normals, limits, x, bounds, watch)


def find_facets(
    model: Model, normals: Array, limits: Array, is_equality: Array, x: Array, watch: Watch | None
) -> Standings | None:
    """From the feasible point x. None for a region that is flatter than its equalities say."""
    bounds = lower, upper = model.data.bounds
    if not (is_equality.any() or (lower == upper).any()):
        return search(normals, limits, x, bounds, watch) or _from_centre(
            model, normals, limits, x, bounds, watch
        )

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
        slacks = np.concatenate([limits[others], -lower[sides[0]], upper[sides[1]]]) - whole @ x
        whole *= units
        flat = whole @ axes[len(sizes) :].T
        is_trusted = np.einsum("ij,ij->i", flat, flat) > _WELL_PLACED**2 * np.einsum(
            "ij,ij->i", whole, whole
        )
    if (
        sizes[-1] < _WELL_PLACED
        or (slacks <= _LEAST_RADIUS * np.abs(whole) @ np.abs(x / units))[~is_trusted].any()
    ):
        return None
    origin = np.zeros(flat.shape[1])
    found = _from_centre(
        model,
        flat,
        slacks,
        origin,
        Bounds(origin - np.inf, origin + np.inf),
        watch,
        _LEAST_RADIUS * np.abs(x / units).max(initial=1),
    )
    if found is None:
        return None
    # With room around the point in every other direction, each equality is needed.
    order, standings = (part[found[0] < len(others)] for part in found)
    held = np.flatnonzero(is_equality)
    standings = np.concatenate([np.full(len(held), FACET, np.int8), standings * is_trusted[order]])
    return np.concatenate([held, others[order]]), standings


def _from_centre(
    model: Model,
    normals: Array,
    limits: Array,
    x: Array,
    bounds: Bounds,
    watch: Watch | None,
    least: float = 0,
) -> Standings | None:
    """From the centre of the largest ball within the region, if its radius is over `least`."""
    n, (lower, upper) = len(x), bounds
    has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
    if not normals.size or has_lower.sum() + has_upper.sum() > 4 * len(limits):
        return None  # the ball would cost more than it saves
    identity = np.identity(n) if has_lower.any() or has_upper.any() else np.zeros((0, n))
    A = np.vstack([normals, -identity[has_lower.nonzero()], identity[has_upper.nonzero()]])
    b = np.concatenate([limits, -lower[has_lower], upper[has_upper]])
    with np.errstate(over="ignore"):
        A = np.column_stack([A, np.minimum(np.sqrt(np.einsum("ij,ij->i", A, A)), 1e300)])
    room = Bounds(np.full(n + 1, -np.inf), np.r_[np.full(n, np.inf), 1 + np.abs(x).max()])
    ball = Operands(np.r_[np.zeros(n), -1], A, None, b, None, None, room)
    try:
        found, _ = in_floats(Task((len(A), 0, n + 1), ball, model.options), Use.ANSWERS, watch)
    except TooLargeError:
        return None
    return search(normals, limits, found.x[:n], bounds, watch) if found.x[n] > least else None
