"""One model and its tableau, with every edit made on both. The arguments are already sound."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from .._input.options import Options
from ..kernel.dispatch import build
from ..records import (
    Answers,
    Array,
    Bounds,
    Compressed,
    Operands,
    Position,
    Status,
    Watch,
    unpacked,
)
from . import matrices, plan
from .chunks import solve_many
from .plan import Use
from .single import finished, in_floats
from .survey import choose
from .tasks import Call, Outcome, Positions, Task

# The search for an order is quadratic.
_MOST_ENDS_TO_COMPARE = 4096


class Model:
    """`data` is replaced by each edit, and its arrays never change: solutions refer to them.

    An edit holds the tableau aside, and takes effect in one statement together with the owner's
    `notes` on the data. So an interruption loses at most the tableau.
    """

    basis: Positions | None = None  # to start from, while there is no tableau
    _found: Outcome  # of the last run, if that kept no tableau
    _spare: matrices.Spare | None = None
    _is_edited = False  # whether its limits have varied too much for forcing rows
    _reshapes = 0.0  # how many presolves edits have cost
    _patience = 1  # the factor on the next wait
    _equalities = b""  # which rows those were at the last solve of this wait

    def __init__(self, data: Operands, options: Options, maximize: bool, notes: Any = None) -> None:
        self.data, self.options, self.maximize, self.notes = data, options, maximize, notes
        self._block: build.ModelBlock | None = None
        self._job: build.Job | None = None  # it is used again while the shape and options stay
        self._presolved: build.Presolved | None = None  # the block's
        self.wait = 0.0  # if edits have ended presolve: the solves until it is tried again

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.data.b_ub), len(self.data.c)

    def task(self, data: Operands | None = None) -> Task:
        """The problem, or another with its options, as any route can take it."""
        data = data or self.data
        if type(data.A_ub) is not Compressed:
            data = _with_matrix(data, matrices.dense(data.A_ub))
        m, n = data.A_ub.shape
        return Task((m, 0, n), data, self.options, self.maximize)

    def copy(self) -> Model:
        twin = Model(self.data, self.options, self.maximize, self.notes)
        twin.basis, twin._presolved, twin._reshapes = self.basis, self._presolved, self._reshapes
        twin._is_edited, twin.wait = self._is_edited, self.wait
        if self._block is not None:
            twin._block = build.ModelBlock(self._block, *self.shape)
        return twin

    def set_options(self, options: Options) -> None:
        if options is not self.options:
            self.options, self._job = options, None

    @property
    def has_tableau(self) -> bool:
        return self._block is not None

    def unreduced(self) -> Model:
        """A model whose tableau has every row and column."""
        if self._presolved is None:
            return self
        twin = Model(self.data, self.options, self.maximize)
        twin.basis, twin._reshapes = self.last_basis(), math.inf
        return twin

    def drop_tableau(self) -> None:
        self._block = self._job = None

    def admit(self, data: Operands) -> None:
        """Refuse data that no route has room for."""
        if not self.options.fits(len(data.b_ub), len(data.c)):
            choose(self.task(data)._replace(options=replace(self.options, disp=False)), Use.MODEL)

    def last_basis(self) -> Positions | None:
        return self.basis if self._block is None else self._block.basis()

    def run(self, watch: Watch | None) -> build.ModelBlock | None:
        """Solve, and return the block that has the answer; None if no tableau is kept."""
        block, job = self._block, self._job
        is_new = block is None
        if block is None and not self._plan():
            self._found = in_floats(self.task(), Use.BASIS, watch)
            self.basis = self._found[1]
            return None
        if block is not None and self.options.disp:
            print("Route: the solver's own tableau")
        if block is None or job is None:
            block, job = self._prepare()
        block.resume(job, self.data, watch)
        if self._presolved is None or job.is_done():
            return block
        # A row is no longer an equality, or no longer forcing; or the check has refused the answer.
        is_refused = is_new or block.basis() is not None
        self._reshapes += math.inf if is_refused else 0
        self._leave_presolve()
        self._is_edited = True
        return self.run(watch)

    def _plan(self) -> bool:
        """Choose the form of the next tableau. False if no tableau is to be kept."""
        (m, n), is_compressed = self.shape, type(self.data.A_ub) is Compressed
        if plan.remembered.is_brief((m, 0, n), 1, self.options, plan.thresholds, is_compressed):
            self._presolved = None
            return True
        may_reduce = self._reshapes < plan.thresholds.presolve_edits
        if not (may_reduce or self.options.fits(*self.shape)):
            self._reshapes = self.wait = 0
            return False
        task = self.task()._replace(is_edited=self._is_edited)
        task, route, _ = choose(task, Use.MODEL, may_reduce=may_reduce)
        self.data, self._presolved = task.data, task.presolved
        return any(first.endswith("block") for first in route.workspaces[:1])

    def _leave_presolve(self) -> None:
        """Keep only the basis, since the smaller tableau cannot follow a change of structure."""
        if self._presolved is not None and self._block is not None:
            self.basis, self._reshapes = self._block.basis(), self._reshapes + 1
            self.drop_tableau()
        if plan.thresholds.presolve_edits <= self._reshapes < math.inf:
            self.wait = self._patience * plan.thresholds.presolve_wait

    def expect_solves(self, count: int) -> None:
        """Presolve comes back once the matrix and its equalities have stood for enough of them."""
        if not self.wait:
            return
        equalities = (self.data.b_lb == self.data.b_ub).tobytes()
        if equalities != self._equalities:
            self._equalities, self.wait = equalities, self._patience * plan.thresholds.presolve_wait
        if self.wait > count:
            self.wait -= count
        else:
            self.wait, self._patience = 0, 2 * self._patience
            self.basis, self._reshapes = self.last_basis(), plan.thresholds.presolve_edits - 1
            self.drop_tableau()

    def solve(self, watch: Watch | None) -> Answers:
        self.run(watch)
        return self.outcome(watch)[0]

    def outcome(self, watch: Watch | None) -> Outcome:
        """What the last run found; if that was no verdict, the exact finish's."""
        block = self._block
        found = self._found if block is None else unpacked(block.packed(), len(self.data.b_ub))
        is_open = found[0].status.item() == Status.NUMERICAL
        return finished(self.task(), found, watch) if is_open else found

    def units(self, watch: Watch | None) -> Array:
        """After a solve: each variable's typical size, in proportion to which it has noise."""
        if self._block is None and self.options.fits(*self.shape):
            self._presolved = None
            self._prepare()
            self.run(watch)
        return np.full(self.shape[1], np.nan) if self._block is None else self._block.units()

    def order_ends(self, ends: Array) -> Array:
        """The same ends of columns, in an order in which each is a good start for the next."""
        if self._block is None or len(ends) < plan.thresholds.order_ends:
            return ends
        if len(ends) < _MOST_ENDS_TO_COMPARE:
            return self._block.order_ends(ends)
        parts = np.array_split(ends, 1 + len(ends) // _MOST_ENDS_TO_COMPARE)
        return np.concatenate([self._block.order_ends(part) for part in parts])

    def _prepare(self) -> tuple[build.ModelBlock, build.Job]:
        (m, n), block = self.shape, self._block
        job = build.Job((m, 0, n), self.data, None, self.options, self.maximize)
        if block is None:
            block = build.ModelBlock(job, m, n, self._presolved)
            if self.basis is not None:
                block.start_from(self.basis)
        self._block, self._job, self.basis = block, job, None
        return block, job

    def solve_many(self, task: Task, answers: Answers, call: Call) -> int:
        """Problems with this matrix, each chunk of which starts from this tableau."""
        count = len(answers.status)
        if task.limits_vary and not self._is_edited:
            self._is_edited = True
            if self._presolved is not None and self._presolved.rests_on_bounds:
                self._leave_presolve()
        has_tableau = self._block is not None or self._plan()
        if has_tableau and self._presolved is not None and self._block is None:
            self._prepare()  # so that it is not planned again
        needs_whole = task.patch is not None or (task.ends is not None and task.ends.of_rows)
        if not has_tableau or (self._presolved is not None and needs_whole):
            return solve_many(task, answers, count, call)
        presolved = self._presolved
        if presolved is not None:
            task = task._replace(data=task.data._replace(A_ub=self.data.A_ub), presolved=presolved)

        def find_base() -> build.Block | None:
            block = self.run(call.watch)
            return block if self._presolved is presolved else None

        return solve_many(task, answers, count, call, find_base)

    def update(
        self,
        data: Operands,
        rows: dict[int, Array],
        columns: dict[int, Array],
        options: Options,
        notes: Any,
        maximize: bool,
    ) -> None:
        """Take the vectors of `data`, and these lines of the matrix."""
        if rows or columns:
            self._leave_presolve()
        block, basis, A = self._block, self.basis, data.A_ub
        self.drop_tableau()
        # Each line takes up to two pivots, so for very many a cold start is cheaper.
        if block is not None and len(rows) + len(columns) > 2 + min(self.shape):
            basis, block = block.basis(), None
        for is_row, lines in ((True, rows), (False, columns)):
            if lines:
                numbers = np.fromiter(lines, np.intp)
                A = matrices.replaced(A, is_row, numbers, np.array(list(lines.values())))
            if block is not None:
                for number, coefficients in lines.items():
                    block.replace(is_row, number, coefficients)
        self._commit(_with_matrix(data, A), options, notes, block, basis, maximize)

    def append(
        self, data: Operands, rows: bool, lines: Array, options: Options, notes: Any
    ) -> None:
        """`data` has the longer vectors."""
        m, n = len(data.b_ub), len(data.c)
        spare = self._spare = self._spare or matrices.Spare()
        data = _with_matrix(data, matrices.extended(data.A_ub, rows, lines, spare))
        if self._presolved is not None or self._reshapes:
            self._leave_presolve()
        block, basis, fits = self._block, self.basis, options.fits(m, n)
        if basis is not None:
            place = len(basis) if rows else n - len(lines)
            basis = np.insert(
                basis, place, [Position.BASIC if rows else Position.ZERO] * len(lines)
            )
        if not fits:
            self.admit(data)
            block = None
        self._block = self._job = None
        if block is not None:
            height, width = block.room()
            if m > height or n > width:
                room = (matrices.grown(m), width) if rows else (height, matrices.grown(n))
                block = build.ModelBlock(block, *(room if options.fits(*room) else (m, n)))
            block.append(rows, lines)
        self._commit(data, options, notes, block, basis, self.maximize)

    def remove(self, rows: bool, doomed: Array, notes: Any = None) -> None:
        self._leave_presolve()
        data, stays, block, basis = self.data, ~doomed, self._block, self.basis
        if basis is not None:
            basis = np.delete(basis, np.flatnonzero(doomed) + rows * len(data.c))
        if rows:
            data = data._replace(b_lb=data.b_lb[stays], b_ub=data.b_ub[stays])
        else:
            bounds = Bounds(data.bounds.lower[stays], data.bounds.upper[stays])
            data = data._replace(c=data.c[stays], bounds=bounds)
        data = _with_matrix(data, matrices.without(data.A_ub, rows, doomed))
        self.drop_tableau()
        if block is not None:
            block.remove(rows, doomed)
        self._commit(data, self.options, notes, block, basis, self.maximize)

    def _commit(self, *state: Any) -> None:
        self.data, self.options, self.notes, self._block, self.basis, self.maximize = state


def _with_matrix(data: Operands, A: matrices.Matrix) -> Operands:
    return tuple.__new__(Operands, (data.c, A, *data[2:]))
