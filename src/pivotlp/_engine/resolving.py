"""One model and its kept tableau, with every edit made on both. The arguments are already sound."""

from __future__ import annotations

import numpy as np

from .._input.options import Options
from ..kernel.dispatch import build
from ..records import Answers, Array, Bounds, Compressed, Operands, Watch
from . import matrices, two_phase
from .backends import Positions, solve_folded
from .chunks import Batch, Ends, Patch
from .folding import fold
from .storage import compressed_if_sparse

# Up to here a warm start on the model's own tableau beats a cold one on its dual's.
_MOST_CELLS_TO_KEEP = 500_000
# The search for an order is quadratic.
_MOST_ENDS_TO_COMPARE = 4096


class Model:
    """`data` is replaced by each edit, and its arrays never change: solutions refer to them.

    An edit holds the tableau aside until it is done. An interruption loses only the tableau.
    """

    __slots__ = ("_job", "_kept", "_spare", "answers", "basis", "data", "maximize", "options")

    def __init__(self, data: Operands, options: Options, maximize: bool) -> None:
        self.data, self.options, self.maximize = data, options, maximize
        self.basis: Positions | None = None  # to start from, while there is no tableau
        self._kept: build.Kept | None = None
        self._job: build.Job | None = None  # it is used again while the shape stays
        self.answers: Answers
        self._spare = matrices.Spare()

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.data.b_ub), len(self.data.c)

    def copy(self) -> Model:
        twin = Model(self.data, self.options, self.maximize)
        twin.basis = self.basis
        if self._kept is not None:
            twin._kept = build.Kept(self._kept, *self.shape)
        return twin

    def admit(self, data: Operands) -> None:
        """Refuse data whose tableau is over the limit, unless their dual's is within it."""
        m, n = len(data.b_ub), len(data.c)
        if not self.options.fits(m, n):
            folded = fold((m, 0, n), data, self.maximize)
            self.options.admit(*((m, n) if folded is None else (folded.rows, folded.columns)))

    def last_basis(self) -> Positions | None:
        return self.basis if self._kept is None else self._kept.basis()

    def run(self, watch: Watch | None) -> build.Kept | None:
        """Solve into `self.answers`, which the next run overwrites. None if T was not needed."""
        kept, job = self._kept, self._job
        if kept is None or job is None:
            if kept is None and self._solve_folded(watch):
                return None
            kept, job = self._prepare()
        kept.resume(job, self.data, watch)
        two_phase.run(kept)
        return kept

    def solve(self, watch: Watch | None = None) -> Answers:
        self.run(watch or self.options.start_clock())
        return self.answers.each(np.array)

    def units(self) -> Array:
        """After a solve: each variable's typical size, in proportion to which it has noise."""
        kept = self._kept
        if kept is None:  # the dual was solved
            kept, _ = self._prepare()
            self.run(self.options.start_clock())
        return kept.units()

    def order_ends(self, ends: Array) -> Array:
        """The same ends of columns, in an order in which each is a good start for the next."""
        if self._kept is None:
            return ends
        parts = np.array_split(ends, 1 + len(ends) // _MOST_ENDS_TO_COMPARE)
        return np.concatenate([self._kept.order_ends(part) for part in parts])

    def set_options(self, options: Options) -> None:
        self.options, self._job = options, None

    def _solve_folded(self, watch: Watch | None) -> bool:
        m, n = self.shape
        self.data = compressed_if_sparse((m, 0, n), self._adjacent())
        if m * n > _MOST_CELLS_TO_KEEP or not self.options.fits(m, n):
            found = solve_folded((m, 0, n), self.data, self.options, self.maximize, watch)
            if found is not None:
                self.answers, self.basis = found
                return True
        return False

    def _prepare(self) -> tuple[build.Kept, build.Job]:
        m, n = self.shape
        self.answers = tuple.__new__(Answers, build.plain_answers(m, n))
        job = build.Job((m, 0, n), self.data, self.answers, self.options, self.maximize)
        if self._kept is None:
            self.options.admit(m, n)
            self._kept = build.Kept(job, m, n)
            if self.basis is not None:
                self._kept.start_from(self.basis)
        self._job, self.basis = job, None
        return self._kept, job

    def solve_many(
        self,
        parts: Operands,
        answers: Answers,
        options: Options,
        maximize: bool,
        workers: int | None,
        progress: bool,
        patch: Patch | None = None,
        ends: Ends | None = None,
    ) -> None:
        """Problems with this matrix, each chunk of which starts from this tableau."""

        def find_base(watch: Watch | None) -> build.Block | None:
            return self.run(watch)

        m, n = self.shape
        if type(parts.A_ub) is not Compressed:
            parts = parts._replace(A_ub=matrices.dense(parts.A_ub))
        batch = Batch(
            (m, 0, n), parts, answers, options, maximize, len(answers.status), patch, ends
        )
        batch.solve(workers, progress, find_base)

    def replace(self, data: Operands, rows: dict[int, Array], columns: dict[int, Array]) -> None:
        """Take the vectors of `data`, and these lines of the matrix."""
        kept, self._kept = self._kept, None
        A = data.A_ub
        for is_row, lines in ((True, rows), (False, columns)):
            if lines:
                numbers = np.fromiter(lines, np.intp)
                A = matrices.replaced(A, is_row, numbers, np.array(list(lines.values())))
        # Each line takes up to two pivots, so for very many a cold start is cheaper.
        if kept is not None and len(rows) + len(columns) <= 2 + min(self.shape):
            for is_row, lines in ((True, rows), (False, columns)):
                for number, coefficients in lines.items():
                    kept.replace(is_row, number, coefficients)
        elif kept is not None:
            self.basis, kept = kept.basis(), None
        self.data, self._kept = _with_matrix(data, A), kept

    def append(self, data: Operands, rows: bool, lines: Array) -> None:
        """`data` has the longer vectors."""
        m, n = len(data.b_ub), len(data.c)
        if self._kept is not None or type(data.A_ub) is not Compressed:
            self.options.admit(m, n)
        data = _with_matrix(data, matrices.extended(data.A_ub, rows, lines, self._spare))
        if self._kept is None:
            self.admit(data)
        kept, self._kept, self._job = self._kept, None, None
        if kept is not None:
            height, width = kept.room()
            if m > height or n > width:
                room = (matrices.grown(m), width) if rows else (height, matrices.grown(n))
                kept = build.Kept(kept, *(room if self.options.fits(*room) else (m, n)))
            kept.append(rows, lines)
        self.data, self._kept, self.basis = data, kept, None

    def remove(self, rows: bool, doomed: Array) -> None:
        data, stays = self.data, ~doomed
        if rows:
            data = data._replace(b_lb=data.b_lb[stays], b_ub=data.b_ub[stays])
        else:
            bounds = Bounds(data.bounds.lower[stays], data.bounds.upper[stays])
            data = data._replace(c=data.c[stays], bounds=bounds)
        A = matrices.without(data.A_ub, rows, doomed)
        kept, self._kept, self._job = self._kept, None, None
        if kept is not None:
            kept.remove(rows, doomed)
        self.data, self._kept, self.basis = _with_matrix(data, A), kept, None

    def _adjacent(self) -> Operands:
        A = self.data.A_ub
        return self.data if type(A) is Compressed else _with_matrix(self.data, matrices.dense(A))


def _with_matrix(data: Operands, A: matrices.Matrix) -> Operands:
    return tuple.__new__(Operands, (data.c, A, *data[2:]))
