"""The route of every call: one ladder, whose first rung that suits is taken.

A route depends on the problem, the count and the options, and never on `workers` or on a clock.
"""

from __future__ import annotations

import math
from dataclasses import replace
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from .._model.batches import equalities_of, is_sweep, limits_vary, member, sharing_of, width_of
from .._model.lp import LP
from .._model.matrix import Dense, Matrix
from .._model.options import Options
from ..errors import TooLargeError
from ..kernel.dispatch import build
from . import rungs
from .reductions import Reduction
from .reductions.blocks import find_blocks
from .reductions.copies import as_shared_copies
from .reductions.dualising import Dualising, find_dualising
from .reductions.kinks import find_kinks
from .reductions.merging import Merges, find_merges
from .reductions.sifting import find_sifting
from .storage import sparse_if_it_pays


class Use(IntEnum):
    """What a call needs of its solves."""

    ANSWERS = 0
    BASIS = 1  # the last basis too
    START = 2  # and to start from a given one
    ITERATES = 3  # every iterate of the whole problem
    KEPT = 4  # a tableau that outlives the solve
    KEPT_FOR_ANY_COSTS = 5  # the same, with no merges of columns
    KEPT_WHOLE = 6  # or with none at all, and no working set
    COLUMN_ENDS = 7  # each point is to answer other problems too; see Ends
    ROW_ENDS = 8


class Steady(IntEnum):
    """What all the solves of a presolved problem have in common, as in elimination.pxi."""

    EQUALITIES = 0
    LIMITS = 1
    EVERYTHING = 2


class Pivoting(NamedTuple):
    """How the kernel takes the problems."""

    workspaces: tuple[str, ...] = ()  # each takes what the one before has left unsolved
    size: int = 0  # the bytes that a thread needs
    chunk: int = 1
    is_ordered: bool = False
    has_base: bool = False
    is_quick: bool = False  # whether each solve is over too soon for threads to share the GIL
    is_sweep: bool = False

    @property
    def starts_with_block(self) -> bool:
        return self.workspaces[:1] in (("whole tableau",), ("presolved tableau",))


class Route(NamedTuple):
    lp: LP  # as the kernel is to take it
    pivoting: Pivoting = Pivoting()
    presolved: build.Presolved | None = None
    reduction: Reduction | None = None  # if there is one, it solves the problem
    is_one_at_a_time: bool = False  # each problem of the batch gets a route of its own
    has_copies: bool = False
    merges: Merges | None = None  # of a batch; the pivoting is then that of what they leave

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


class Facts(NamedTuple):
    """All that the choice of workspaces and chunks depends on."""

    m: int
    n: int
    problems: int
    sharing: int  # how many problems have each matrix
    use: Use
    is_sparse: bool = False
    is_one_matrix: bool = True
    is_base_given: bool = False
    presolved: tuple[int, int] | None = None  # the shape after presolve
    forced_lines: int | None = None  # that a working set must hold; None if none suits
    width: int = 0  # the doubles that are made for each problem
    is_sweep: bool = False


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
    pivoting = _small_batch(lp.m, lp.n, lp.count, is_one_matrix, options, build.LANES, rungs.ladder)
    return None if pivoting is None else Route(lp, pivoting)


def is_for_lanes(lp: LP, options: Options) -> bool:
    route = for_small_batch(lp, options) if lp.own_lines is None else None
    return route is not None and route.pivoting.workspaces[0] == "lanes"


@lru_cache(maxsize=256)
def _small_batch(
    m: int,
    n: int,
    count: int,
    is_one_matrix: bool,
    options: Options,
    lanes: int,
    ladder: rungs.Ladder,
) -> Pivoting | None:
    is_short = 0 < count * cold_seconds(m, n) < ladder.fast_path.seconds
    if not is_short or m * n >= ladder.fast_path.cells or ladder.working_set.may_suit(m, n):
        return None
    facts = Facts(m, n, count, count if is_one_matrix else 1, Use.ANSWERS, False, is_one_matrix)
    return _pivoting(facts, options, lanes, ladder)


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
        route = Route(lp, _pivoting_for(lp, options, use, is_base_given, presolved), presolved)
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
            return Route(copies, _pivoting_for(copies, options, use), has_copies=True)
        merges = None if is_base_given else _merges(lp, options, use)
        has_room = merges is not None and options.fits(*merges.shape)
        return _merged_batch(lp, options, merges, use) if merges and has_room else None

    first = sparse_if_it_pays(member(lp, 0)) if lp.is_batch else lp
    if lp.count == 1 and use <= Use.BASIS:
        sifting = find_sifting(first, options)
        if sifting is not None and _forced_lines(first, options) is None:
            return Route(lp, reduction=sifting)
    reduction = _by_own_columns(first, options, use, sharing_of(lp))
    fits = options.fits(lp.m, lp.n)
    may_merge = use >= Use.KEPT or lp.count > 1 or not _is_unbeatable(reduction, first)
    if may_merge and not (is_base_given or (is_stack and first.A.is_sparse)):
        merges = _merges(lp, options, use)
        if merges is not None and lp.is_batch:
            if (route := _for_large_merged_batch(lp, options, use, merges)) is not None:
                return route
        elif merges is not None and _leaves_a_route(merges, lp, options, use):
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


def _leaves_a_route(merges: Merges, lp: LP, options: Options, use: Use) -> bool:
    """What the merges leave may be too large for a tableau, if it has a reduction of its own."""
    try:
        if not options.fits(*merges.shape):
            choose(merges.smaller(lp), replace(options, disp=False), use)
    except TooLargeError:
        return False
    return True


def _for_large_merged_batch(lp: LP, options: Options, use: Use, merges: Merges) -> Route | None:
    """The merged problems are pivoted on together, unless they have a reduction of their own."""
    first = member(lp, 0)
    if not _leaves_a_route(merges, first, options, use):
        return None
    nested = _by_own_columns(merges.smaller(first), options, use, sharing_of(lp))
    if nested is not None:
        return _one_at_a_time(lp, options, nested.shape)
    return _merged_batch(lp, options, merges, use) if options.fits(*merges.shape) else None


def _merges(lp: LP, options: Options, use: Use) -> Merges | None:
    """A working set leaves out more lines than merges could, and reads them only once."""
    is_dense = not (isinstance(lp.A, Matrix) and lp.A.is_sparse)
    if use in (Use.KEPT_WHOLE, Use.ROW_ENDS) or (
        is_dense and _forced_lines(lp, options) is not None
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
    pivoting = _pivoting_for(smaller, options, use, is_base_given, presolved, lp)
    return Route(lp, pivoting, presolved, merges=merges)


def _needs_whole_tableau(use: Use, fits: bool) -> bool:
    return use is Use.ITERATES or (fits and use >= Use.START)


def _by_own_columns(lp: LP, options: Options, use: Use, sharing: int) -> Reduction | None:
    """The cheaper of dualising and a working set of groups, if either suits."""
    ladder = rungs.ladder
    if not lp.A.is_sparse:
        return None
    has_few_ends = use is Use.COLUMN_ENDS and sharing <= ladder.kinks.ends * min(lp.shape)
    is_kept = Use.KEPT <= use <= Use.KEPT_WHOLE
    is_large_model = (is_kept or has_few_ends) and lp.m * lp.n > ladder.dualising.kept_cells
    wants_whole = _needs_whole_tableau(use, options.fits(lp.m, lp.n))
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


def _forced_lines(lp: LP, options: Options) -> int | None:
    """Of the long side, those that a working set must hold; None if no working set suits."""
    rung, own = rungs.ladder.working_set, lp.own_lines
    if not rung.may_suit(lp.m, lp.n) or (isinstance(lp.A, Matrix) and not isinstance(lp.A, Dense)):
        return None
    if options.fits(lp.m, lp.n) and not rung.may_suit(lp.m, lp.n, sharing_of(lp) > 1):
        return None
    own_rows, own_columns = (0, 0) if own is None else (own.rows, len(own.lines) - own.rows)
    forced = own_rows + equalities_of(lp) if lp.m > lp.n else own_columns
    if forced > rung.forced * min(lp.shape):
        return None
    restless = 0 if lp.m > lp.n else build.restless_columns(build.Job(lp, options, None, 0, 1))
    return forced if restless <= rung.restless else None


def _pivoting_for(
    lp: LP,
    options: Options,
    use: Use,
    is_base_given: bool = False,
    presolved: build.Presolved | None = None,
    unmerged: LP | None = None,
) -> Pivoting:
    """`unmerged` is the caller's batch, if only the first problem of this one may be read."""
    width = width_of(lp) if lp.count > 1 else 0
    if unmerged is not None:  # a chunk is read again for its check, and should still be cached
        cells = 0 if isinstance(unmerged.A, Matrix) else unmerged.m * unmerged.n
        width = 5 * (unmerged.m + unmerged.n) + 3 * cells
    is_one_matrix = isinstance(lp.A, Matrix)
    facts = Facts(
        lp.m,
        lp.n,
        lp.count,
        sharing_of(lp),
        use,
        is_sparse=is_one_matrix and lp.A.is_sparse,
        is_one_matrix=is_one_matrix,
        is_base_given=is_base_given,
        presolved=None if presolved is None else presolved.shape,
        forced_lines=_forced_lines(lp, options),
        width=width,
        is_sweep=lp.count > 1 and _is_sweep(unmerged or lp, options, use),
    )
    return _pivoting(facts, options, build.LANES, rungs.ladder)


def _is_sweep(lp: LP, options: Options, use: Use) -> bool:
    """Whether a new chunk would start far from its first problem, and the last one ended near."""
    is_warm = use is Use.ANSWERS and options.warm_start and sharing_of(lp) == lp.count
    is_costly = cold_seconds(lp.m, lp.n) > rungs.ladder.chunks.seconds / 16
    return is_warm and is_costly and lp.count > least_from_base(lp.m, lp.n) and is_sweep(lp)


@lru_cache(maxsize=256)
def _pivoting(facts: Facts, options: Options, lanes: int, ladder: rungs.Ladder) -> Pivoting:
    """The rungs within the kernel. With no workspace, none has room."""
    m, n, count = facts.m, facts.n, facts.problems
    fits = options.fits(m, n)
    workspaces = ["whole tableau"] if fits else []
    if facts.presolved is not None:
        m, n = facts.presolved
        workspaces.insert(0, "presolved tableau")
    size = options.tableau_bytes(m, n)
    is_warm = facts.sharing > 1 and options.warm_start
    seconds = cold_seconds(m, n) / (4 if facts.is_sparse else 1)  # sparse pivots are cheaper
    chunk = _chunk(seconds, count, is_warm, ladder)

    wants_whole = _needs_whole_tableau(facts.use, fits) or (facts.is_sweep and fits)
    if facts.use is Use.KEPT or facts.is_sweep:
        wants_whole &= not ladder.working_set.may_be_kept(m, n)
    if not (facts.is_sparse or wants_whole):
        if fits and facts.use is Use.ANSWERS and ladder.lanes.suits(m, n, chunk, lanes, options):
            workspaces.insert(0, "lanes")
        elif facts.forced_lines is not None:
            set_size = build.working_set_bytes(m, n, facts.forced_lines)
            if fits or set_size <= options.max_memory:
                workspaces.insert(0, "working set")
                size = size if fits else set_size

    has_base = (
        Pivoting(tuple(workspaces)).starts_with_block
        and facts.is_one_matrix
        and options.warm_start
        and 2 * size <= options.max_memory
        and (facts.is_base_given or (chunk < count and cold_seconds(m, n) > ladder.base.seconds))
    )
    if has_base:
        chunk = _evenly(count, max(least_from_base(m, n), min(count // 16, 1024)))
    if facts.is_sweep:
        chunk = _evenly(count, max(chunk, int(ladder.chunks.sweep)))
    if facts.width:
        chunk = _evenly(count, min(chunk, max(16, int(ladder.chunks.doubles / facts.width))))
    is_ordered = is_warm and count > 2 and (m + 4) * (n + 4) >= ladder.ordering.cells
    is_ordered &= not (facts.use is Use.COLUMN_ENDS or facts.is_sweep)  # their own order is better
    is_quick = facts.is_base_given or seconds < ladder.compiled_loop.seconds
    return Pivoting(tuple(workspaces), size, chunk, is_ordered, has_base, is_quick, facts.is_sweep)


def cold_seconds(m: int, n: int) -> float:
    """A rough time for one solve. Chunks depend on it, so it must not depend on the machine."""
    return 1e-7 + 1e-8 * (m + n) + 3e-10 * m * n * (min(m, n) + 8)


def _chunk(seconds: float, count: int, is_warm: bool, ladder: rungs.Ladder) -> int:
    """Warm starts stay within a chunk, so `workers` must not affect this."""
    size = max(1, int(ladder.chunks.seconds / seconds))
    if is_warm:  # each chunk pays for a cold start; eight chunks still occupy several threads
        size = max(size, min(count // 8, 1024), min(count // 2, 8))
    return _evenly(count, size)


def least_from_base(m: int, n: int) -> int:
    """The shortest chunk that repays its copy of the base."""
    return max(4, int(rungs.ladder.chunks.seconds / (1e-6 + 1e-9 * m * n)))


def _evenly(count: int, size: int) -> int:
    return math.ceil(count / math.ceil(count / size))
