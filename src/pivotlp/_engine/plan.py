"""The route of every call, as a pure function of its shape, structure, count and options."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from .._input.options import METHODS, Options
from ..kernel.dispatch import build
from ..records import Shape


@dataclass(frozen=True, eq=False)
class Thresholds:
    """Every number that chooses a route. Cells are rows times columns."""

    compress_cells: float = 1500  # with fewer, vectors of zeros cost less than skipping them
    compress_density: float = 0.15  # a compressed entry costs about as much as seven dense cells
    fold_cells: float = 30_000  # a smaller tableau is solved before its dual is set up
    fold_share: float = 1 / 3  # the most columns, and cells, that folding may leave
    model_fold_cells: float = 500_000  # up to here a warm start beats a cold one on the dual
    budget_cells: float = 1_000_000  # a smaller tableau beats the 15 folded solves of a search,
    warm_budget_cells: float = 16_000_000  # and up to here so does a warm start
    budget_length: float = 0.25  # the least share of the columns that the row must hold
    budget_share: float = 1 / 20  # of the cells: the most that each of those solves may have
    sift_columns: float = 2500  # fewer are solved before a sample is set up
    sift_work: float = 400_000  # and so is a problem with less than this m m n
    sift_ratio: float = 60  # with fewer for each row, a sample is a large share of them
    sift_boxed: float = 0.9  # the share of the columns that must have two bounds
    presolve_cells: float = 20_000  # a smaller tableau gains less than the second check costs
    presolve_share: float = 0.8  # the most cells that it may leave,
    presolve_gain: float = 40  # unless it saves this many for each variable of the second check
    fill_cells: float = 100_000  # from here long equalities are used too,
    presolve_fill: float = 16  # where one makes at most this many entries; more bring noise
    presolve_steady: float = (
        2  # from 1 it may rest on the limits, and at 2 on a lone problem's costs
    )
    presolve_edits: float = 3  # of a model's matrix; after these it has its whole tableau,
    presolve_wait: float = 12  # until this many solves in a row would have repaid a new presolve
    copies_cells: float = 1500  # smaller problems gain too little from a warm start
    copies_count: float = 8
    copies_share: float = 1 / 8  # of the short side: a changed line costs about two pivots
    single_cells: float = 100_000  # from here Python may look at each problem's own structure
    lane_cells: float = 1024  # a larger problem fills the vectors, and its group leaves the cache
    lane_columns: float = 56
    lane_share: float = 1  # of the lanes, which a chunk must fill
    set_rows: float = 600  # a working set repays its scans from this long side,
    set_columns: float = 256  # which is shorter for columns, since they are faster to scan,
    set_ratio: float = 24  # if it is this many times the short side
    set_forced: float = 2  # lines that must be in the set, for each of the short side
    set_restless: float = 3  # percent of the columns that do not start at zero
    order_cells: float = 900  # (m + 4) (n + 4); below this the search costs more than it saves
    order_ends: float = 3  # the fewest ends of columns that are put in order
    facet_rows: float = 1  # the fewest halfspaces among which facets are sought without solves
    chunk_seconds: float = 0.004  # hides Python's cost, and keeps the threads evenly loaded
    chunk_doubles: float = 400_000  # the most that are made to put a chunk's vectors together
    brief_seconds: float = 0.004  # a shorter call skips the survey, the chunks and the polls
    brief_limit: float = 1  # and it ignores a time limit of more seconds than this
    base_seconds: float = 0.004  # a cold start this long is made once, as a base for every chunk
    compiled_count: float = 2  # with several problems, threads would queue for the GIL at each step


thresholds = Thresholds()


@contextmanager
def forced(**changes: float) -> Iterator[None]:
    """For tests and benchmarks: plan with other thresholds, in every thread."""
    global thresholds
    before, thresholds = thresholds, replace(thresholds, **changes)
    try:
        yield
    finally:
        thresholds = before


class Use(IntEnum):
    """What a call needs of its solves."""

    ANSWERS = 0
    BASIS = 1  # the last basis too
    START = 2  # and to start from a given one
    ITERATES = 3  # every iterate of the whole problem
    MODEL = 4  # a tableau that outlives the solve
    COLUMN_ENDS = 5  # each point is to answer other problems too; see Ends
    ROW_ENDS = 6


class Structure(NamedTuple):
    """What survey.py has measured of a task's data."""

    compressed: bool = False
    one_matrix: bool = True
    has_base: bool = False
    nearly_one_matrix: bool = False
    dual: tuple[int, int] | None = None  # the shape once folded, if that is small enough
    presolved: tuple[int, int] | None = None  # the shape once presolved
    is_presolved: bool = False
    forced_lines: int = 0  # of the long side: those that a working set must hold
    restless: int = 0
    width: int = 0  # the doubles that are made for each problem
    is_boxed: bool = False  # it is very wide, and nearly every column has two bounds
    has_budget: bool = False  # `dual` is of the problem without its longest row


class Route(NamedTuple):
    compressed: bool
    reduction: str = ""  # if there is one, the smaller task gets a route of its own
    singly: bool = False  # each problem of the batch does
    workspaces: tuple[str, ...] = ()  # each takes what the one before has left unsolved
    size: int = 0  # the bytes that a thread needs
    chunk: int = 1
    ordered: bool = False
    base: bool = False
    compiled: bool = False

    def __str__(self) -> str:
        parts = {
            "compressed matrix": self.compressed,
            self.reduction: self.reduction,
            "one problem at a time": self.singly,
            ", then ".join(self.workspaces): self.workspaces,
            f"chunks of {self.chunk:,}": self.chunk > 1,
            "ordered by likeness": self.ordered,
            "starting from a base": self.base,
            "compiled loop": self.compiled,
        }
        return "; ".join(words for words, applies in parts.items() if applies)


@lru_cache(maxsize=256)
def plan(
    m: int,
    n: int,
    count: int,
    sharing: int,
    use: Use,
    found: Structure,
    options: Options,
    lanes: int,
    limits: Thresholds,
) -> Route:
    """`sharing` problems have each matrix. A route with nothing to do means that none fits."""
    size, fits = options.tableau_bytes(m, n), options.fits(m, n)
    whole = use is Use.ITERATES or (fits and use >= Use.START)
    may_fold = not whole or (use is Use.MODEL and m * n > limits.model_fold_cells)
    if may_fold and found.dual:
        if count == 1:
            return Route(True, "a price on the budget" if found.has_budget else "folding")
        return Route(True, singly=True, size=options.tableau_bytes(*found.dual))
    if found.is_boxed and not _suits_working_set(m, n, found, limits):
        return Route(False, "sifting")
    if found.nearly_one_matrix:
        return Route(False, "shared copies")
    if found.compressed and not found.one_matrix:
        return Route(True, singly=fits, size=size)

    workspaces, small = ("general block",) * fits, found.presolved
    most = max(limits.presolve_share * m * n, m * n - limits.presolve_gain * (m + n))
    if small and options.fits(*small) and small[0] * small[1] <= most:
        if not found.is_presolved:
            return Route(True, "presolve")
        (m, n), workspaces = small, ("presolved block", *workspaces)
        size = options.tableau_bytes(m, n)
    warm = sharing > 1 and options.warm_start
    seconds = cold_seconds(m, n) / (4 if found.compressed else 1)  # sparse pivots are cheaper
    chunk = _chunk(seconds, count, warm, limits)
    if not whole and not found.compressed:
        if fits and use is Use.ANSWERS and _suits_lanes(m, n, chunk, options, lanes, limits):
            workspaces = ("lanes", *workspaces)
        elif _suits_working_set(m, n, found, limits):
            own = build.working_set_bytes(m, n, found.forced_lines)
            if fits or own <= options.max_memory:
                workspaces, size = ("working set", *workspaces), size if fits else own
    base = (
        any(first.endswith("block") for first in workspaces[:1])
        and found.one_matrix
        and options.warm_start
    )
    base &= found.has_base or (chunk < count and cold_seconds(m, n) > limits.base_seconds)
    base &= 2 * size <= options.max_memory
    if base:
        chunk = _evenly(count, max(least_from_base(m, n, limits), min(count // 16, 1024)))
    if found.width:
        chunk = _evenly(count, min(chunk, max(16, int(limits.chunk_doubles / found.width))))
    ordered = warm and count > 2 and (m + 4) * (n + 4) >= limits.order_cells
    ordered &= use is not Use.COLUMN_ENDS  # those come in an order of their own
    compiled = count >= limits.compiled_count or use is Use.MODEL
    return Route(found.compressed, "", False, workspaces, size, chunk, ordered, base, compiled)


def suits_folding(
    m: int, n: int, dual: tuple[int, int], options: Options, limits: Thresholds
) -> bool:
    return options.fits(*dual) and dual[0] * dual[1] <= limits.fold_share * m * n


def may_price(m: int, n: int, is_warm: bool, options: Options, limits: Thresholds) -> bool:
    least = limits.warm_budget_cells if is_warm else limits.budget_cells
    return m * n >= max(1, least if options.fits(m, n) else limits.budget_cells)


def suits_budget(
    dual: tuple[int, int], other: tuple[int, int], options: Options, limits: Thresholds
) -> bool:
    """Whether a search on that dual is cheaper than one solve on the other tableau."""
    return options.fits(*dual) and math.prod(dual) <= limits.budget_share * max(1, math.prod(other))


def _suits_lanes(
    m: int, n: int, chunk: int, options: Options, lanes: int, limits: Thresholds
) -> bool:
    has_its_rules = METHODS[options.method] != "primal" and not options.pricing
    is_small = 0 < m * n <= limits.lane_cells and n <= limits.lane_columns
    return has_its_rules and is_small and lanes > 1 and chunk >= limits.lane_share * lanes


def _suits_working_set(m: int, n: int, found: Structure, limits: Thresholds) -> bool:
    return (
        has_long_side(m, n, limits)
        and found.forced_lines <= limits.set_forced * min(m, n)
        and found.restless <= limits.set_restless
    )


def is_very_wide(m: int, n: int, limits: Thresholds) -> bool:
    is_heavy = m * m * n >= max(1, limits.sift_work)
    return is_heavy and n >= max(limits.sift_columns, limits.sift_ratio * m)


def has_long_side(m: int, n: int, limits: Thresholds) -> bool:
    least = limits.set_rows if m > n else limits.set_columns
    return m * n > 0 and max(m, n) >= max(least, limits.set_ratio * min(m, n))


def is_brief(
    shape: Shape, count: int, options: Options, limits: Thresholds, is_compressed: bool = False
) -> bool:
    """Whether a call is one chunk of small problems, with no survey and nothing to watch."""
    m, n = shape[0] + shape[1], shape[2]
    may_reduce = m * n >= min(limits.fold_cells, limits.presolve_cells)
    if may_reduce if is_compressed else needs_survey(m, n, limits):
        return False
    is_quiet = options.time_limit > limits.brief_limit and not (options.disp or options.pricing)
    is_short = count * cold_seconds(m, n) < limits.brief_seconds
    return is_short and is_quiet and options.backend == "cython" and options.fits(m, n)


def brief_route(
    shape: Shape, count: int, is_stack: bool, options: Options, lanes: int, limits: Thresholds
) -> Route | None:
    """For a batch, if it is brief."""
    if not is_brief(shape, count, options, limits):
        return None
    m, n, found = shape[0] + shape[1], shape[2], Structure(one_matrix=not is_stack)
    return plan(m, n, count, 1 if is_stack else count, Use.ANSWERS, found, options, lanes, limits)


class _Remembered(threading.local):
    """Each thread has caches of its own, since brief calls would queue for a shared one's lock."""

    def __init__(self) -> None:
        self.is_brief, self.brief_route = lru_cache(256)(is_brief), lru_cache(256)(brief_route)


remembered = _Remembered()


@lru_cache(maxsize=256)
def needs_survey(m: int, n: int, limits: Thresholds) -> bool:
    is_long = has_long_side(m, n, limits) or is_very_wide(m, n, limits)
    return is_long or m * n >= min(limits.compress_cells, limits.copies_cells)


def cold_seconds(m: int, n: int) -> float:
    """A rough time for one solve. Chunks depend on it, so it must not depend on the machine."""
    return 1e-7 + 1e-8 * (m + n) + 3e-10 * m * n * (min(m, n) + 8)


def _chunk(seconds: float, count: int, warm: bool, limits: Thresholds) -> int:
    """Warm starts stay within a chunk, so `workers` must not affect this."""
    size = max(1, int(limits.chunk_seconds / seconds))
    if warm:  # each chunk pays for a cold start; eight chunks still occupy several threads
        size = max(size, min(count // 8, 1024), min(count // 2, 8))
    return _evenly(count, size)


def least_from_base(m: int, n: int, limits: Thresholds) -> int:
    """The shortest chunk that repays its copy of the base."""
    return max(4, int(limits.chunk_seconds / (1e-6 + 1e-9 * m * n)))


def _evenly(count: int, size: int) -> int:
    return math.ceil(count / math.ceil(count / size))
