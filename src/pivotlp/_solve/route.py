"""The route of every call: one ladder, whose first rung that suits is taken.

A route depends on the problem, the count and the options, and never on `workers` or on a clock.
"""

from __future__ import annotations

import math
from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

from .._model.batches import limits_vary, member, sharing_of
from .._model.lp import LP
from .._model.matrix import Dense, Matrix
from .._model.options import Options
from ..errors import TooLargeError
from ..kernel.dispatch import build
from . import rungs
from .pivoting import Pivoting, Use, forced_lines, needs_whole_tableau, of_small_batch, pivoting_for
from .reductions import Reduction
from .reductions.blocks import find_blocks
from .reductions.copies import as_shared_copies
from .reductions.dualising import Dualising, find_dualising
from .reductions.kinks import find_kinks
from .reductions.merging import Merges, find_merges
from .reductions.sifting import find_sifting
from .storage import sparse_if_it_pays


class Steady(IntEnum):
    """What all the solves of a presolved problem have in common, as in elimination.pxi."""

    EQUALITIES = 0
    LIMITS = 1
    EVERYTHING = 2


class Route(NamedTuple):
    lp: LP  # as the kernel is to take it
    pivoting: Pivoting = Pivoting()
    presolved: build.Presolved | None = None
    reduction: Reduction | None = None  # if there is one, it solves the problem
    is_one_at_a_time: bool = False  # each problem of the batch gets a route of its own
    has_copies: bool = False
    merges: Merges | None = None  # of a batch; the pivoting is then that of what they leave
    merges_in_lanes: bool = False  # whether the lanes then take the problems as they are given

    def __str__(self) -> str:
        pivoting, name = self.pivoting, getattr(self.reduction, "name", "")
        workspaces = ", then ".join(pivoting.workspaces)
        parts = {
            "one matrix with a few changed rows or columns": self.has_copies,
            "merging parallel rows and columns": self.merges,
            "sparse matrix": isinstance(self.lp.A, Matrix) and self.lp.A.is_sparse,
            name: name,
            "one problem at a time": self.is_one_at_a_time,
            workspaces.replace("lanes", "one problem in each vector lane"): workspaces,
            f"chunks of {pivoting.chunk:,}": pivoting.chunk > 1,
            "similar problems in turn": pivoting.is_ordered,
            "a sweep in the given order": pivoting.is_sweep,
            "starting from one solved tableau": pivoting.has_base,
        }
        return "; ".join(words for words, applies in parts.items() if applies)


def is_small(lp: LP, options: Options) -> bool:
    """Whether one problem takes the fast path."""
    rung = rungs.ladder.fast_path
    return options.allows_fast_path and (
        lp.cells < rung.cells or (lp.A.is_sparse and lp.cells < rung.sparse_cells)
    )


def for_small_batch(lp: LP, options: Options) -> Route | None:
    """If the batch is one chunk of small problems, with nothing to survey or to watch."""
    is_one_matrix = isinstance(lp.A, Matrix)
    if not options.allows_fast_path or (is_one_matrix and lp.A.is_sparse):
        return None
    pivoting = of_small_batch(
        lp.m, lp.n, lp.count, is_one_matrix, options, build.LANES, rungs.ladder
    )
    return None if pivoting is None else Route(lp, pivoting)


def is_for_lanes(lp: LP, options: Options) -> bool:
    route = for_small_batch(lp, options) if lp.own_lines is None else None
    return route is not None and route.pivoting.workspaces[0] == "lanes"


def choose(
    lp: LP,
    options: Options,
    use: Use,
    *,
    may_reduce: bool = True,
    is_base_given: bool = False,
    presolved: build.Presolved | None = None,
    merges: Merges | None = None,
    is_edited: bool = False,
) -> Route:
    """A problem that no route has room for is refused.

    `presolved` and `merges` are the base's. `is_edited` says that the limits change between solves.
    """
    if lp.own_lines is None:
        lp = sparse_if_it_pays(lp)
    route = None
    if merges is not None:
        route = _merged_batch(lp, options, merges, use, True, presolved)
    elif may_reduce and presolved is None:
        route = _reduced(lp, options, use, is_base_given)
    if route is None:
        if may_reduce and not is_base_given:  # a base has its own presolve, or none
            presolved = _presolve(lp, options, use, is_edited)
        route = Route(lp, pivoting_for(lp, options, use, is_base_given, presolved), presolved)
    if not (route.pivoting.workspaces or route.reduction or route.is_one_at_a_time):
        options.admit(lp.m, lp.n)
    if options.disp:
        print(f"Route for {lp.m:,} x {lp.n:,}: {route}")
    return route


def _reduced(lp: LP, options: Options, use: Use, is_base_given: bool) -> Route | None:
    """The rungs that Python steers, in order."""
    if lp.own_lines is not None or use is Use.ITERATES:
        return None
    is_stack = not isinstance(lp.A, Matrix)
    if lp.count > 1 and lp.m * lp.n < rungs.ladder.one_at_a_time.cells:
        copies = as_shared_copies(lp) if is_stack and options.warm_start else None
        if copies is not None:
            return Route(copies, pivoting_for(copies, options, use), has_copies=True)
        merges = None if is_base_given else _merges(lp, options, use)
        has_room = merges is not None and options.fits(*merges.shape)
        return _merged_batch(lp, options, merges, use) if merges and has_room else None

    first = sparse_if_it_pays(member(lp, 0)) if lp.is_batch else lp
    if lp.count == 1 and use <= Use.BASIS:
        sifting = find_sifting(first, options)
        if sifting is not None and forced_lines(first, options) is None:
            return Route(lp, reduction=sifting)
    reduction = _by_own_columns(first, options, use, sharing_of(lp))
    fits = options.fits(lp.m, lp.n)
    may_merge = use >= Use.KEPT or lp.count > 1 or not _is_unbeatable(reduction, first)
    if may_merge and not (is_base_given or (is_stack and first.A.is_sparse)):
        merges = _merges(lp, options, use)
        if merges is not None and lp.is_batch:
            if (route := _for_large_merged_batch(lp, options, use, merges)) is not None:
                return route
        elif merges is not None and _leaves_a_route(merges, options, use):
            reduction = merges.ahead_of(reduction)
    if reduction is None and (not fits or (lp.count == 1 and use <= Use.BASIS)):
        reduction = find_blocks(first, options)
    if reduction is not None:
        if lp.count == 1:
            return Route(lp, reduction=reduction)
        return _one_at_a_time(lp, options, reduction.shape)
    if is_stack and first.A.is_sparse and sharing_of(lp) == 1 and fits:
        return _one_at_a_time(lp, options, lp.shape)
    return None


def _one_at_a_time(lp: LP, options: Options, tableau: rungs.Shape) -> Route:
    return Route(lp, Pivoting(size=options.tableau_bytes(*tableau)), is_one_at_a_time=True)


def _is_unbeatable(reduction: Reduction | None, lp: LP) -> bool:
    """For one solve. No merge could leave a dual that is much smaller than the matrix."""
    return isinstance(reduction, Dualising) and math.prod(reduction.shape) <= 2 * lp.A.values.size


def _leaves_a_route(merges: Merges, options: Options, use: Use) -> bool:
    """What the merges leave may be too large for a tableau, if it has a reduction of its own."""
    try:
        if not options.fits(*merges.shape):
            choose(merges.first_smaller(), replace(options, disp=False), use)
    except TooLargeError:
        return False
    return True


def _for_large_merged_batch(lp: LP, options: Options, use: Use, merges: Merges) -> Route | None:
    """The merged problems are pivoted on together, unless they have a reduction of their own."""
    if not _leaves_a_route(merges, options, use):
        return None
    nested = _by_own_columns(merges.first_smaller(), options, use, sharing_of(lp))
    if nested is not None:
        return _one_at_a_time(lp, options, nested.shape)
    return _merged_batch(lp, options, merges, use) if options.fits(*merges.shape) else None


def _merges(lp: LP, options: Options, use: Use) -> Merges | None:
    """A working set leaves out more lines than merges could, and reads them only once."""
    is_dense = not (isinstance(lp.A, Matrix) and lp.A.is_sparse)
    if use in (Use.KEPT_WHOLE, Use.ROW_ENDS) or (
        is_dense and forced_lines(lp, options) is not None
    ):
        return None
    return find_merges(lp, options, may_merge_columns=use is not Use.KEPT_FOR_ANY_COSTS)


def _merged_batch(
    lp: LP,
    options: Options,
    merges: Merges,
    use: Use,
    is_base_given: bool = False,
    presolved: build.Presolved | None = None,
) -> Route:
    smaller = merges.of_the_batch(lp, options)
    if not is_base_given:
        presolved = _presolve(smaller, options, Use.ANSWERS, False)
    pivoting = pivoting_for(smaller, options, use, is_base_given, presolved, lp)
    may_be_dense = lp.m * lp.n < rungs.ladder.one_at_a_time.cells
    in_lanes = may_be_dense and pivoting.workspaces[:1] == ("lanes",)
    if in_lanes and isinstance(lp.A, Matrix):
        lp = lp.replace(A=Dense.of(lp.A.dense()))
    return Route(lp, pivoting, presolved, merges=merges, merges_in_lanes=in_lanes)


def _by_own_columns(lp: LP, options: Options, use: Use, sharing: int) -> Reduction | None:
    """The cheaper of dualising and a working set of groups, if either suits."""
    ladder = rungs.ladder
    if not lp.A.is_sparse:
        return None
    has_few_ends = use is Use.COLUMN_ENDS and sharing <= ladder.kinks.ends * min(lp.shape)
    is_kept = Use.KEPT <= use <= Use.KEPT_WHOLE
    is_large_model = (is_kept or has_few_ends) and lp.m * lp.n > ladder.dualising.kept_cells
    wants_whole = needs_whole_tableau(use, options.fits(lp.m, lp.n))
    if wants_whole and not is_large_model:
        return None
    dual = find_dualising(lp, options)
    if dual is not None and not ladder.dualising.suits(lp.shape, dual.shape, options):
        dual = None
    if dual and wants_whole and math.prod(dual.shape) > ladder.dualising.kept_share * lp.m * lp.n:
        dual = None
    is_warm = sharing > 1 and not has_few_ends  # one end is far from the next
    return find_kinks(lp, options, lp.shape if dual is None else dual.shape, is_warm) or dual


def _presolve(lp: LP, options: Options, use: Use, is_edited: bool) -> build.Presolved | None:
    """The kernel takes each problem through these steps and back, so a batch needs no memory."""
    ladder, cells = rungs.ladder, lp.m * lp.n
    if cells < ladder.presolve.cells or not (isinstance(lp.A, Matrix) and lp.A.is_sparse):
        return None
    if lp.own_lines is not None or use in (Use.ITERATES, Use.ROW_ENDS):
        return None
    if lp.count == 1 and use <= Use.BASIS:
        steady = Steady.EVERYTHING
    else:
        steady = Steady.EQUALITIES if is_edited or limits_vary(lp) else Steady.LIMITS
    fill = int(ladder.substitution.fill) if cells >= ladder.substitution.cells else -1
    job = build.Job(lp, options, None, 0, 1)
    steps = build.Presolved(job, fill, min(steady, ladder.presolve.steady))
    return steps if ladder.presolve.suits(lp.shape, steps.shape, options) else None
