"""Showing which halfspaces are facets of a region, or hidden, without a solve for each."""

from __future__ import annotations

import numpy as np

from .._model.lp import LP
from .._model.matrix import Dense
from .._model.options import Options
from .._model.tolerances import LEAST_RADIUS, WELL_PLACED
from .._solve import rungs
from .._solve.kept import KeptModel
from .._solve.pivoting import Use
from .._solve.single import in_floats
from ..errors import TooLargeError
from ..kernel.dispatch import build
from ..records import Array, Watch

#: What build.find_facets can show of a halfspace. Zero is nothing.
FACET, HIDDEN = 1, 2
#: The halfspaces from the nearest to the farthest, and what was shown of each.
Standings = tuple[Array, Array]


def search(
    model: KeptModel, rows: Array, normals: Array, limits: Array, watch: Watch | None
) -> Standings | None:
    """None unless a point is found that is clearly inside. Many regions hold the origin."""
    if not normals.size or len(normals) < rungs.ladder.facets.halfspaces:
        return None
    found = build.find_facets(normals, limits, None, model.lp, watch)
    if found is None and not _is_flat(model, rows):
        return _from_centre(normals, limits, model.lp, 0, model.options, watch)
    return found


def _is_flat(model: KeptModel, rows: Array) -> bool:
    """Whether a variable is fixed, or one of those rows is an equality."""
    lp = model.lp
    return bool((lp.row_lower == lp.row_upper)[rows].any() or (lp.lower == lp.upper).any())


def search_flat(
    model: KeptModel, rows: Array, normals: Array, limits: Array, x: Array, watch: Watch | None
) -> Standings | None:
    """From the feasible point x. None for a region that is flatter than its equalities say."""
    bounds = lower, upper = model.lp.lower, model.lp.upper
    if len(normals) < rungs.ladder.facets.halfspaces or not _is_flat(model, rows):
        return None
    is_equality = (model.lp.row_lower == model.lp.row_upper)[rows]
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
        is_trusted = np.einsum("ij,ij->i", flat, flat) > WELL_PLACED**2 * np.einsum(
            "ij,ij->i", whole, whole
        )
    if sizes[-1] < WELL_PLACED or (slacks <= LEAST_RADIUS * terms)[~is_trusted].any():
        return None
    free, least = np.full(flat.shape[1], np.inf), LEAST_RADIUS * np.abs(x / units).max(initial=1)
    unbounded = LP(np.zeros(len(free)), Dense.of(flat[:0]), slacks[:0], slacks[:0], -free, free)
    found = _from_centre(flat, slacks, unbounded, least, model.options, watch)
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
    bounded: LP,
    least: float,
    options: Options,
    watch: Watch | None,
) -> Standings | None:
    """From the centre of the largest ball within the region, if its radius is over `least`."""
    ball, n = build.largest_ball(normals, limits, bounded), normals.shape[1]
    if ball is None:
        return None
    try:
        centre = in_floats(ball, options, Use.ANSWERS, watch).x
    except TooLargeError:
        return None
    if not centre[n] > least:
        return None
    return build.find_facets(normals, limits, centre[:n], bounded, watch)
