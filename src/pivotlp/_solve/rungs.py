"""The rungs of the ladder in route.py: each mechanism, with the numbers that say when it pays.

Cells are rows times columns. `EAGER` has the numbers under which a rung takes every problem that it
can, and `NEVER` those under which it takes none.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from copy import copy
from math import inf, prod
from typing import ClassVar

from .._model.options import Options

Numbers = Mapping[str, float]
Shape = tuple[int, int]


class Rung:
    """Its numbers are attributes of the class. Only a copy, for a test, ever has others."""

    EAGER: ClassVar[Numbers]
    NEVER: ClassVar[Numbers]

    def with_numbers(self, numbers: Numbers) -> Rung:
        twin = copy(self)
        for name, number in numbers.items():
            getattr(self, name)  # refuses a name that the rung lacks
            setattr(twin, name, number)
        return twin


class FastPath(Rung):
    """One call of the kernel, with no survey, no chunks and no polls."""

    cells: float = 1500  # from here a sparse matrix or a working set may pay
    sparse_cells: float = 20_000  # and from here presolve may
    seconds: float = 0.004  # of a whole batch
    EAGER: ClassVar[Numbers] = {"cells": inf, "sparse_cells": inf, "seconds": inf}
    NEVER: ClassVar[Numbers] = {"cells": 0, "sparse_cells": 0, "seconds": 0}


class Sparsity(Rung):
    cells: float = 1500  # with fewer, vectors of zeros cost less than skipping them
    density: float = 0.15  # a sparse entry costs about as much as seven dense cells
    EAGER: ClassVar[Numbers] = {"cells": 0, "density": 1}
    NEVER: ClassVar[Numbers] = {"cells": inf}

    def most_entries(self, m: int, n: int) -> int:
        """For the matrix to be kept sparse; -1 if it never is."""
        return int(self.density * m * n) if m * n >= self.cells else -1


class OneAtATime(Rung):
    cells: float = 100_000  # from here Python may look at the structure of each problem of a batch
    EAGER: ClassVar[Numbers] = {"cells": 0}
    NEVER: ClassVar[Numbers] = {}


class Dualising(Rung):
    cells: float = 30_000  # a smaller tableau is solved before its dual is set up
    share: float = 1 / 3  # the most columns, and cells, that the dual may have
    kept_cells: float = (
        500_000  # up to here a Solver's own tableau beats a new dual for each solve,
    )
    kept_share: float = 1 / 12  # and so does a larger one, unless the dual has at most this share
    EAGER: ClassVar[Numbers] = {"cells": 0, "share": inf, "kept_cells": 0, "kept_share": inf}
    NEVER: ClassVar[Numbers] = {"cells": inf}

    def suits(self, shape: Shape, dual: Shape, options: Options) -> bool:
        return options.fits(*dual) and prod(dual) <= self.share * prod(shape)


class Merging(Rung):
    cells: float = 5000  # of all the problems: fewer are solved before the merges are set up
    share: float = 0.6  # the most cells that they may leave
    partings: float = 4  # after new costs have parted columns so often in a row, none are merged
    refusals: float = 2  # in a row, of a Solver's answers, after which it still keeps its merges
    edited: float = 40_000  # cells; a smaller tableau takes an edit sooner than its merges would
    paired: float = 0.15  # the share of the columns that summing pairs must save their ranges
    EAGER: ClassVar[Numbers] = {"cells": 0, "share": 1, "edited": 0, "paired": 0}
    NEVER: ClassVar[Numbers] = {"cells": inf}

    def may_suit(self, shape: Shape, count: int) -> bool:
        return count * prod(shape) >= max(1, self.cells)

    def suits(self, shape: Shape, smaller: Shape) -> bool:
        return smaller != shape and prod(smaller) <= self.share * prod(shape)


class Parts(Rung):
    cells: float = 100_000  # a smaller tableau is solved before its parts are set up
    share: float = 1 / 3  # the most cells that the parts may have together
    lines: float = 8  # parts with fewer rows and columns are taken together
    side: float = 63  # the most rows, or columns, of a part that is padded for a batch
    EAGER: ClassVar[Numbers] = {"cells": 0, "share": 1, "lines": 1, "side": 3}
    NEVER: ClassVar[Numbers] = {"cells": inf}


class Kinks(Rung):
    cells: float = 1_000_000  # a smaller tableau beats the samples and the scans,
    warm_cells: float = 16_000_000  # and up to here so do a batch's warm starts
    ends: float = 0.1  # of variables' ranges for each row or column, which repay a whole tableau
    share: float = 1 / 4  # of the cells: the most that the first working set may have
    length: float = 0.1  # a row that holds this share of the columns is a link
    links: float = 32  # the most that there may be
    height: float = 8  # a column with more entries in the other rows is in the core
    core: float = 0.2  # the most columns that it may have, for each row
    lines: float = 24  # the most rows, or columns, of one group
    padding: float = 40  # the most cells of the padded groups, for each entry of the matrix
    size: float = 0.6  # of the working set; see Kinks._set_size
    EAGER: ClassVar[Numbers] = {
        **{"cells": 0, "warm_cells": 0, "share": inf, "length": 0.6, "links": inf},
        **{"height": 2, "core": inf, "padding": inf, "size": 0.1, "ends": inf},
    }
    NEVER: ClassVar[Numbers] = {"cells": inf, "warm_cells": inf}

    def may_suit(self, shape: Shape, is_warm: bool, options: Options) -> bool:
        least = self.warm_cells if is_warm and options.fits(*shape) else self.cells
        return prod(shape) >= max(1, least)

    def suits(self, working_set: Shape, scanned: int, other: Shape, options: Options) -> bool:
        """Whether it is cheaper than one solve on the other tableau."""
        cells = prod(working_set) + scanned
        return options.fits(*working_set) and cells <= self.share * max(1, prod(other))


class Sifting(Rung):
    columns: float = 2500  # fewer are solved before a sample is set up,
    work: float = 400_000  # and so is a problem with less than this m m n
    ratio: float = 60  # with fewer columns for each row, a sample is a large share of them
    boxed: float = 0.9  # the share of the columns that must have two bounds
    EAGER: ClassVar[Numbers] = {"columns": 0, "work": 0, "ratio": 0, "boxed": 0}
    NEVER: ClassVar[Numbers] = {"columns": inf}

    def may_suit(self, m: int, n: int) -> bool:
        return m * m * n >= max(1, self.work) and n >= max(self.columns, self.ratio * m)


class Copies(Rung):
    cells: float = 1500  # smaller problems gain too little from a warm start
    count: float = 8
    share: float = 1 / 8  # of the short side: a changed row or column costs about two pivots
    EAGER: ClassVar[Numbers] = {"cells": 0, "count": 2, "share": inf}
    NEVER: ClassVar[Numbers] = {"count": inf}


class Presolve(Rung):
    cells: float = 20_000  # a smaller tableau gains less than the second check costs
    share: float = 0.8  # the most cells that it may leave,
    gain: float = 40  # unless it saves this many for each variable of the second check
    steady: float = 2  # from 1 a step may rest on the limits, and at 2 on a lone problem's costs
    edits: float = 3  # of a kept matrix; after these the solver has its whole tableau,
    wait: float = 12  # until this many solves in a row would have repaid a new presolve
    EAGER: ClassVar[Numbers] = {"cells": 0, "share": 1, "steady": 2, "edits": inf}
    NEVER: ClassVar[Numbers] = {"cells": inf}

    def suits(self, shape: Shape, smaller: Shape, options: Options) -> bool:
        most = max(self.share * prod(shape), prod(shape) - self.gain * sum(shape))
        return options.fits(*smaller) and prod(smaller) <= most


class Substitution(Rung):
    """Presolve's use of equalities that have more than two entries."""

    cells: float = 100_000
    fill: float = 16  # the most entries that one may make; more bring noise
    EAGER: ClassVar[Numbers] = {"cells": 0, "fill": 64}
    NEVER: ClassVar[Numbers] = {"cells": inf}


class Lanes(Rung):
    cells: float = 2600  # a larger problem fills the vectors, and its group leaves the cache
    patched: float = 0.4  # times that if each has lines of its own, since only a block stays warm
    merged: float = 2  # and after merges, which the lanes make and undo far sooner
    columns: float = 128
    share: float = 1  # of the lanes, which a chunk must fill
    beside_base: float = 32  # problems; with fewer, a warm tableau beats the lanes' cold starts
    EAGER: ClassVar[Numbers] = {"cells": inf, "columns": inf, "share": 0, "beside_base": 0}
    NEVER: ClassVar[Numbers] = {"cells": 0}


class WorkingSet(Rung):
    rows: float = 600  # it repays its scans from this long side,
    columns: float = 256  # which is shorter for columns, since they are faster to scan,
    lone_columns: float = 600  # if a shared matrix keeps them for the next problem,
    ratio: float = 24  # if that is this many times the short side
    forced: float = 2  # lines that must be in the set, for each of the short side
    restless: float = 3  # percent of the columns that do not start at zero
    kept_cells: float = (
        200_000  # up to here a Solver's tableau starts warm sooner than a scan ends,
    )
    kept_ratio: float = 256  # and so it does unless the long side is this many times the short
    EAGER: ClassVar[Numbers] = {
        **{"rows": 0, "columns": 0, "ratio": 0, "kept_cells": 0, "kept_ratio": 0},
        **{"lone_columns": 0, "forced": inf, "restless": inf},
    }
    NEVER: ClassVar[Numbers] = {"ratio": inf}

    def may_suit(self, m: int, n: int, is_shared: bool = True) -> bool:
        least = self.rows if m > n else self.columns if is_shared else self.lone_columns
        return m * n > 0 and max(m, n) >= max(least, self.ratio * min(m, n))

    def may_be_kept(self, m: int, n: int) -> bool:
        return m * n > self.kept_cells and max(m, n) >= self.kept_ratio * min(m, n)


class Ordering(Rung):
    cells: float = 900  # (m + 4) (n + 4); below this the search costs more than it saves
    EAGER: ClassVar[Numbers] = {"cells": 0}
    NEVER: ClassVar[Numbers] = {"cells": inf}


class OrderingOfEnds(Rung):
    count: float = 3
    EAGER: ClassVar[Numbers] = {"count": 0}
    NEVER: ClassVar[Numbers] = {"count": inf}


class Facets(Rung):
    halfspaces: float = 1  # the fewest among which facets are sought without solves
    sparse_cells: float = 1_000_000  # from here a solve for each row of a sparse matrix is quicker
    EAGER: ClassVar[Numbers] = {"sparse_cells": inf}
    NEVER: ClassVar[Numbers] = {"halfspaces": inf}


class Chunks(Rung):
    sweep: float = 1024  # the problems of a chunk, if each is much nearer to the next than to most
    seconds: float = 0.004  # hides Python's cost, and keeps the threads evenly loaded
    doubles: float = 400_000  # the most that are made to put a chunk's vectors together
    EAGER: ClassVar[Numbers] = {"seconds": 0, "sweep": 0}
    NEVER: ClassVar[Numbers] = {}


class Base(Rung):
    seconds: float = 0.004  # a cold start this long is made once, as a base for every chunk
    EAGER: ClassVar[Numbers] = {"seconds": 0}
    NEVER: ClassVar[Numbers] = {"seconds": inf}


class CompiledLoop(Rung):
    """The steps of two_phase.run, taken in the kernel."""

    threads: float = 2  # these would queue for the GIL after each step,
    seconds: float = 0.004  # unless a cold solve takes this long
    EAGER: ClassVar[Numbers] = {"threads": 0, "seconds": inf}
    NEVER: ClassVar[Numbers] = {"threads": inf}


class Ladder:
    fast_path = FastPath()
    sparsity = Sparsity()
    one_at_a_time = OneAtATime()
    dualising = Dualising()
    merging = Merging()
    blocks = Parts()
    kinks = Kinks()
    sifting = Sifting()
    copies = Copies()
    presolve = Presolve()
    substitution = Substitution()
    lanes = Lanes()
    working_set = WorkingSet()
    ordering = Ordering()
    ordering_of_ends = OrderingOfEnds()
    facets = Facets()
    chunks = Chunks()
    base = Base()
    compiled_loop = CompiledLoop()


ladder = Ladder()
NAMES = tuple(name for name, rung in vars(Ladder).items() if isinstance(rung, Rung))


# The rest is for tests and benchmarks. Each changes the route of every thread.


@contextmanager
def tuned(**numbers: Numbers) -> Iterator[None]:
    """With other numbers for those rungs."""
    global ladder
    before = ladder
    changed = copy(before)
    for name, own in numbers.items():
        setattr(changed, name, getattr(before, name).with_numbers(own))
    ladder = changed
    try:
        yield
    finally:
        ladder = before


def without(*names: str) -> AbstractContextManager[None]:
    return tuned(**{name: getattr(ladder, name).NEVER for name in names})


def forced(*names: str) -> AbstractContextManager[None]:
    """Those rungs take whatever they can, and the others nothing."""
    numbers = {name: getattr(ladder, name).NEVER for name in NAMES}
    return tuned(**numbers | {name: getattr(ladder, name).EAGER for name in names})
