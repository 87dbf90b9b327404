"""The route's last step: which of the kernel's workspaces take a job, and in what chunks."""

from __future__ import annotations

import math
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from .._model.batches import equalities_of, is_sweep, sharing_of, width_of
from .._model.lp import LP
from .._model.matrix import Dense, Matrix
from .._model.options import METHODS, Options
from ..kernel.dispatch import build
from . import rungs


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


class Facts(NamedTuple):
    """All that the choice of workspaces and chunks depends on."""

    m: int
    n: int
    problems: int
    sharing: int  # how many problems have each matrix
    use: Use
    is_sparse: bool = False
    is_one_matrix: bool = True
    is_patched: bool = False  # whether each problem has lines of its own
    is_base_given: bool = False
    presolved: tuple[int, int] | None = None  # the shape after presolve
    forced_lines: int | None = None  # that a working set must hold; None if none suits
    width: int = 0  # the doubles that are made for each problem
    reread: int = 0  # the cells of each that a merged block's check reads again
    is_sweep: bool = False


@lru_cache(maxsize=256)
def of_small_batch(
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


def needs_whole_tableau(use: Use, fits: bool) -> bool:
    return use is Use.ITERATES or (fits and use >= Use.START)


def forced_lines(lp: LP, options: Options) -> int | None:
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


def pivoting_for(
    lp: LP,
    options: Options,
    use: Use,
    is_base_given: bool = False,
    presolved: build.Presolved | None = None,
    unmerged: LP | None = None,
) -> Pivoting:
    """`unmerged` is the caller's batch, if only the first problem of this one may be read."""
    width = width_of(lp) if lp.count > 1 else 0
    reread = 0
    if unmerged is not None:
        width = 5 * (unmerged.m + unmerged.n)
        reread = 0 if isinstance(unmerged.A, Matrix) else unmerged.m * unmerged.n
    is_one_matrix = isinstance(lp.A, Matrix)
    facts = Facts(
        lp.m,
        lp.n,
        lp.count,
        sharing_of(lp),
        use,
        is_sparse=is_one_matrix and lp.A.is_sparse,
        is_one_matrix=is_one_matrix,
        is_patched=lp.own_lines is not None,
        is_base_given=is_base_given,
        presolved=None if presolved is None else presolved.shape,
        forced_lines=forced_lines(lp, options),
        width=width,
        reread=reread,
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

    wants_whole = needs_whole_tableau(facts.use, fits) or (facts.is_sweep and fits)
    if facts.use is Use.KEPT or facts.is_sweep:
        wants_whole &= not ladder.working_set.may_be_kept(m, n)
    if not (facts.is_sparse or wants_whole):
        if fits and _suits_lanes(facts, chunk, options, lanes, ladder.lanes):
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
        # What is read again should still be cached. Lanes read it only once.
        width = facts.width + 3 * facts.reread * (workspaces[:1] != ["lanes"])
        chunk = _evenly(count, min(chunk, max(16, int(ladder.chunks.doubles / width))))
    is_ordered = is_warm and count > 2 and (m + 4) * (n + 4) >= ladder.ordering.cells
    is_ordered &= not (facts.use is Use.COLUMN_ENDS or facts.is_sweep)  # their own order is better
    is_quick = facts.is_base_given or seconds < ladder.compiled_loop.seconds
    return Pivoting(tuple(workspaces), size, chunk, is_ordered, has_base, is_quick, facts.is_sweep)


def _suits_lanes(facts: Facts, chunk: int, options: Options, lanes: int, rung: rungs.Lanes) -> bool:
    has_their_rules = METHODS[options.method] != "primal" and not options.pricing
    if not has_their_rules or facts.use is not Use.ANSWERS or lanes == 1:
        return False
    if chunk < rung.share * lanes or (facts.is_base_given and facts.problems < rung.beside_base):
        return False
    factor = rung.patched if facts.is_patched else rung.merged if facts.reread else 1
    return 0 < facts.m * facts.n <= factor * rung.cells and facts.n <= rung.columns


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
