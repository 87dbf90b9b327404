"""One model and its tableau, with every edit made on both. The arguments are already sound."""

from __future__ import annotations

import math
from collections.abc import Callable
from copy import copy
from dataclasses import replace
from typing import Protocol

import numpy as np

from .._model.answer import Answer
from .._model.batches import limits_vary
from .._model.lp import LP
from .._model.matrix import Dense, Matrix, Room, Sparse, as_dense, grown
from .._model.normalise import NO_LIMIT
from .._model.options import Options
from .._model.patch import Line
from ..kernel.dispatch import build
from ..records import NUMERICAL, UNSOLVED, Array, Position, Watch
from . import rungs, two_phase
from .chunks import Base, Call, Ends, solve_many
from .pivoting import Use
from .reductions import Recall
from .reductions.merging import Merges, thorough
from .route import choose, is_for_lanes, is_small
from .single import finish_exactly, in_floats, settled

# The search for an order is quadratic.
_MOST_ENDS_TO_COMPARE = 4096


class KeptModel:
    """Each edit replaces `lp`. One of its vectors alone needs nothing more.

    An edit of the matrix holds the tableau aside until it has taken effect, so an interruption
    loses at most the tableau.
    """

    #: To start from, while there is no tableau.
    basis: Array | None = None
    #: If edits or a refused answer have ended a reduction: the solves until it is tried again.
    solves_to_wait = 0.0
    _block: build.ModelBlock | None = None
    _presolved: build.Presolved | None = None  # the block's
    _shortcut: _Shortcut | None = None  # in place of a block
    _recall: Recall | None = None  # of the solves that have kept neither
    _may_take_shortcut = True  # until a new one fails, or an analysis needs a block
    _is_edited = False  # whether its limits have varied too much for forcing rows
    _lost_presolves = 0.0  # how many the edits have cost; infinite if there is to be none
    _partings = 0  # how many solves in a row have had costs that parted its merged columns
    _growing: frozenset[int] = frozenset()  # the axes to which lines have been added
    _patience = 1  # the factor on the next wait
    _equalities = b""  # which rows those were at the last solve of this wait

    def __init__(self, lp: LP, options: Options, has_any_costs: bool = False) -> None:
        """With `has_any_costs`, they will be replaced so often that no reduction rests on them."""
        self.lp = lp
        self.options = options
        self._usual_use = Use.KEPT_FOR_ANY_COSTS if has_any_costs else Use.KEPT

    def whole(self) -> LP:
        """The problem as any route can take it, with no spare room within its matrix."""
        A = self.lp.A
        has_gaps = not (A.is_sparse or A.values.flags.c_contiguous)
        return self.lp.replace(A=Dense.of(A.dense())) if has_gaps else self.lp

    def copy(self) -> KeptModel:
        twin = KeptModel(self.lp, self.options)
        vars(twin).update(vars(self), _recall=self._recall and self._recall.for_a_copy())
        if self._block is not None:
            twin._block = build.ModelBlock(self._block, *self.lp.shape)
        if self._shortcut is not None:
            twin._shortcut = self._shortcut.copy()
        return twin

    @property
    def has_tableau(self) -> bool:
        return self._block is not None

    def unreduced(self) -> KeptModel:
        """A model whose tableau has every row and column."""
        if self._presolved is None and self._shortcut is None:
            return self
        twin = KeptModel(self.lp, self.options)
        twin.basis = self.last_basis()
        twin._may_take_shortcut = False
        twin._lost_presolves = math.inf
        return twin

    def drop_tableau(self) -> None:
        self._block = self._shortcut = None
        if self._recall is not None:
            self._recall.reduction = None

    def admit(self, lp: LP) -> None:
        """Refuse a problem that no route has room for."""
        if not self.options.fits(lp.m, lp.n):
            choose(KeptModel(lp, self.options).whole(), replace(self.options, disp=False), Use.KEPT)

    def last_basis(self) -> Array | None:
        return self.basis if self._block is None else self._block.basis()

    # --- Solving

    def solve(self, watch: Watch | None) -> Answer:
        block = self._block
        if block is None or self._presolved is not None or self.options.disp:
            answer = self._in_floats(watch)
        else:
            answer = block.solve(self.lp, self.options, watch)
        if answer.status == NUMERICAL:
            return settled(self.whole(), self.options, answer, watch)
        return answer

    def solve_quietly(self, watch: Watch | None) -> Answer:
        """For an analysis, whose caller never sees this point and so needs no warning about it."""
        answer = self._in_floats(watch)
        if answer.status == NUMERICAL:
            return finish_exactly(self.whole(), self.options, answer, watch).answer
        return answer

    def _in_floats(self, watch: Watch | None) -> Answer:
        if isinstance(self._shortcut, _MergedModel):
            self._follow_costs(self._shortcut)
        is_new = self._block is None and self._shortcut is None
        is_reduced = self._recall is not None and self._recall.reduction is not None
        if is_new and (is_reduced or not self._choose_tableau()):
            return self._with_no_tableau(watch)
        if self._shortcut is not None:
            return self._by_shortcut(self._shortcut, is_new, watch)
        if self.options.disp and not is_new:
            print("Route: the solver's own tableau")
        block = self._tableau()
        answer = block.solve(self.lp, self.options, watch)
        if self._presolved is None or answer.status != UNSOLVED:
            return answer
        # Either the check has refused the answer, or a row is no longer an equality or forcing.
        if is_new or block.basis() is not None:
            self._lost_presolves = max(self._lost_presolves, rungs.ladder.presolve.edits)
        self._leave_presolve()
        self._is_edited = True
        return self._in_floats(watch)

    def _follow_costs(self, merged: _MergedModel) -> None:
        """Columns that new costs part are merged anew, unless that keeps on or gains little."""
        if not merged.is_parted_by(self.lp.c):
            self._partings = 0
            return
        rung = rungs.ladder.merging
        self._partings += 1
        if self._partings >= rung.partings or merged.model.lp.n > rung.share * self.lp.n:
            self._usual_use = Use.KEPT_FOR_ANY_COSTS
        self._shortcut = None

    def _with_no_tableau(self, watch: Watch | None) -> Answer:
        recall = None
        if self.options.warm_start and not self.options.ties:
            recall = self._recall = self._recall or Recall()
        answer = in_floats(self.whole(), self.options, Use.BASIS, watch, recall=recall)
        self.basis = answer.positions
        return answer

    def _by_shortcut(self, shortcut: _Shortcut, is_new: bool, watch: Watch | None) -> Answer:
        answer = shortcut.solve(self.lp, self.options, watch)
        if answer.status != UNSOLVED:
            self.basis = self.basis if answer.positions is None else answer.positions
            return answer
        self._leave_presolve()
        if is_new:  # an old one may only be out of date
            self._may_take_shortcut = False
            self._begin_to_wait()
        is_roomy = self.options.fits(*self.lp.shape)
        return self._in_floats(watch) if is_roomy else self._with_no_tableau(watch)

    def _choose_tableau(self) -> bool:
        """Choose the form of the next tableau. False if no tableau is to be kept."""
        if is_small(self.lp, self.options):
            self._presolved = None
            return True
        may_reduce = self._lost_presolves < rungs.ladder.presolve.edits
        if not (may_reduce or self.options.fits(*self.lp.shape)):
            self._lost_presolves = self.solves_to_wait = 0
            return False
        is_roomy = self.options.fits(*self.lp.shape)
        may_take_shortcut = (may_reduce and self._may_take_shortcut) or not is_roomy
        use = self._usual_use if may_take_shortcut else Use.KEPT_WHOLE
        route = choose(
            self.whole(), self.options, use, may_reduce=may_reduce, is_edited=self._is_edited
        )
        self.lp, self._presolved = route.lp, route.presolved
        if isinstance(route.reduction, Merges):
            has_any_costs = use is Use.KEPT_FOR_ANY_COSTS
            self._shortcut = _MergedModel(route.reduction, self, has_any_costs)
        elif route.pivoting.workspaces[:1] == ("working set",):
            self._shortcut = _KeptWorkingSet()
        elif route.reduction is not None:  # so that the solve need not find it again
            self._recall = self._recall or Recall()
            self._recall.reduction = route.reduction
        return route.pivoting.starts_with_block or self._shortcut is not None

    def _tableau(self) -> build.ModelBlock:
        if self._block is None:
            job = build.Job(self.lp, self.options)
            block = build.ModelBlock(job, *self._room_for(*self.lp.shape), self._presolved)
            if self.basis is not None:
                block.start_from(self.basis)
            self._block, self.basis = block, None
        return self._block

    def _room_for(self, m: int, n: int) -> tuple[int, int]:
        """A model that has grown is likely to go on."""
        room = (grown(m) if 0 in self._growing else m, grown(n) if 1 in self._growing else n)
        return room if self.options.fits(*room) else (m, n)

    def _leave_presolve(self) -> None:
        """Keep only the basis, since the smaller tableau cannot follow a change of structure."""
        if self._presolved is not None and self._block is not None:
            self.basis = self._block.basis()
        if self._shortcut is not None or (self._presolved is not None and self._block is not None):
            self._lost_presolves += 1
            self.drop_tableau()
        if rungs.ladder.presolve.edits <= self._lost_presolves < math.inf:
            self._begin_to_wait()

    def _begin_to_wait(self) -> None:
        self.solves_to_wait = self._patience * rungs.ladder.presolve.wait

    def expect_solves(self, count: int) -> None:
        """Reductions return once the matrix and its equalities have stood for enough of them."""
        if not self.solves_to_wait:
            return
        equalities = (self.lp.row_lower == self.lp.row_upper).tobytes()
        if equalities != self._equalities:
            self._equalities = equalities
            self._begin_to_wait()
        if self.solves_to_wait > count:
            self.solves_to_wait -= count
            return
        self.solves_to_wait = 0
        self._patience *= 2
        self._lost_presolves = min(self._lost_presolves, rungs.ladder.presolve.edits - 1)
        self._may_take_shortcut = True
        self.basis = self.last_basis()
        self.drop_tableau()

    def units(self, watch: Watch | None) -> Array:
        """After a solve: each variable's typical size, in proportion to which it has noise."""
        if self._block is None and self.options.fits(*self.lp.shape):
            self._presolved = self._shortcut = None
            self._tableau().solve(self.lp, self.options, watch)
        return np.full(self.lp.n, np.nan) if self._block is None else self._block.units()

    def ahead_on(self, walk: build.Walk) -> float:
        """After an optimum: how far along that walk the next kink may be, or zero."""
        return 0.0 if self._block is None else walk.ahead(self._block)

    def order_ends(self, ends: Array) -> Array:
        """The same ends of columns, in an order in which each is a good start for the next."""
        if isinstance(self._shortcut, _MergedModel):
            return self._shortcut.model.order_ends(ends)
        if self._block is None or len(ends) < rungs.ladder.ordering_of_ends.count:
            return ends
        if len(ends) < _MOST_ENDS_TO_COMPARE:
            return self._block.order_ends(ends)
        parts = np.array_split(ends, 1 + len(ends) // _MOST_ENDS_TO_COMPARE)
        return np.concatenate([self._block.order_ends(part) for part in parts])

    def solve_many(
        self, lp: LP, options: Options, answers: Answer, call: Call, ends: Ends | None = None
    ) -> int:
        """Problems with this matrix, each chunk of which starts from this tableau."""
        if ends is None and is_for_lanes(lp, options):  # they have no use for a base
            return solve_many(lp, options, answers, call)
        base = self._base_for(lp, options, ends, call.watch)
        if base is not None and (base.presolved is not None or base.merges is not None):
            lp = lp.replace(A=self.lp.A)
        return solve_many(lp, options, answers, call, ends, base)

    def _base_for(
        self, lp: LP, options: Options, ends: Ends | None, watch: Watch | None
    ) -> Base | None:
        if not self._is_edited and limits_vary(lp):
            self._is_edited = True
            if self._presolved is not None and self._presolved.rests_on_bounds:
                self._leave_presolve()
        if ends is not None and ends.of_rows:
            self.forgo_shortcuts()
        elif ends is not None:
            self.keep_every_column()
        if self._block is None and self._shortcut is None and not self._choose_tableau():
            return None
        needs_whole = lp.own_lines is not None or (ends is not None and ends.of_rows)
        if self._shortcut is not None:
            if needs_whole:
                return None
            return self._shortcut.base_for(lp, self.lp, self.options, watch)
        presolved = self._presolved
        if presolved is not None:
            self._tableau()  # so that it is not chosen again
            if needs_whole:
                return None

        def solved() -> build.Block | None:
            self._in_floats(watch)
            return self._block if self._presolved is presolved else None

        return Base(solved, presolved)

    def forgo_shortcuts(self) -> None:
        """For an analysis that needs every row."""
        self._may_take_shortcut = False
        self._shortcut = None

    def keep_every_column(self) -> None:
        """Pushing one of two merged columns parts them, and a working set sees no other end."""
        self._usual_use = Use.KEPT_FOR_ANY_COSTS
        shortcut = self._shortcut
        if isinstance(shortcut, _MergedModel) and shortcut.model.lp.n == self.lp.n:
            shortcut.model.keep_every_column()
        else:
            self._shortcut = None

    # --- Edits. `lp` is the problem after each.

    def _passed_on(self, edit: Callable[[_MergedModel], bool]) -> _Shortcut | None:
        """The merged model, if it could take the edit. It is held aside meanwhile."""
        merged = self._shortcut
        if not isinstance(merged, _MergedModel) or self.lp.cells < rungs.ladder.merging.edited:
            return None
        self._shortcut = None
        if edit(merged):
            return merged
        self._shortcut = merged
        return None

    def replace_lines(self, lp: LP, options: Options, lines: dict[Line, Array]) -> None:
        shortcut = self._shortcut
        if lines:
            shortcut = self._passed_on(lambda merged: merged.replace_lines(lp, options, lines))
            self._leave_presolve()
        block, basis = self._block, self.basis
        self.drop_tableau()
        # Each line takes up to two pivots, so for very many a cold start is cheaper.
        if block is not None and len(lines) > 2 + min(lp.shape):
            basis = block.basis()
            block = None
        if block is not None:
            for line, coefficients in lines.items():
                block.replace(line.axis == 0, line.number, coefficients)
        self._commit(lp, options, block, basis)
        self._shortcut = shortcut

    def append(self, lp: LP, options: Options, axis: int, lines: Array | Sparse) -> None:
        (m, n), count = lp.shape, lines.shape[0]
        self._growing |= {axis}
        shortcut = None
        if self._presolved is not None or self._shortcut is not None or self._lost_presolves:
            shortcut = self._passed_on(lambda merged: merged.append(lp, options, axis, lines))
            self._leave_presolve()
        block, basis = self._block, self.basis
        if basis is not None:
            place, rest = (self.lp.n, Position.ZERO) if axis else (len(basis), Position.BASIC)
            basis = np.concatenate([basis[:place], np.full(count, rest, np.int8), basis[place:]])
        if shortcut is None and not options.fits(m, n):
            self.admit(lp)
            block = None
        self.drop_tableau()
        if block is not None:
            height, width = block.room()
            if m > height or n > width:
                block = build.ModelBlock(block, *self._room_for(m, n))
            block.append(axis == 0, as_dense(lines))
        self._commit(lp, options, block, basis)
        self._shortcut = shortcut

    def remove(self, lp: LP, axis: int, doomed: Array) -> None:
        shortcut = self._passed_on(lambda merged: merged.remove(lp, axis, doomed))
        self._leave_presolve()
        block, basis = self._block, self.basis
        if basis is not None:
            basis = np.delete(basis, np.flatnonzero(doomed) + (0 if axis else self.lp.n))
        self.drop_tableau()
        if block is not None:
            block.remove(axis == 0, doomed)
        self._commit(lp, self.options, block, basis)
        self._shortcut = shortcut

    def _commit(
        self, lp: LP, options: Options, block: build.ModelBlock | None, basis: Array | None
    ) -> None:
        """In one statement, which an interruption cannot split."""
        self.lp, self.options, self._block, self.basis = lp, options, block, basis


class _Shortcut(Protocol):
    """A smaller form of the model, which lasts until its matrix is edited."""

    def solve(self, lp: LP, options: Options, watch: Watch | None) -> Answer:
        """It is left unsolved if this form no longer suits."""

    def base_for(self, batch: LP, lp: LP, options: Options, watch: Watch | None) -> Base | None: ...

    def copy(self) -> _Shortcut: ...


class _KeptWorkingSet:
    _workspace: build.WorkingSet | None = None

    def solve(self, lp: LP, options: Options, watch: Watch | None) -> Answer:
        answer = Answer(lp.m, lp.n)
        job = build.Job(lp, options, answer)
        if self._workspace is None:
            self._workspace = build.WorkingSet(job, watch)
        else:
            self._workspace.resume(job, watch)
        two_phase.run(self._workspace)
        answer.positions = self._workspace.basis()
        return answer

    def base_for(self, batch: LP, lp: LP, options: Options, watch: Watch | None) -> None:
        """Each chunk finds a set of its own, for about what a copy of a tableau costs."""

    def copy(self) -> _KeptWorkingSet:
        return _KeptWorkingSet()


class _MergedModel:
    """What the merges leave is a model of its own, with its own tableau."""

    _refusals = 0  # in a row; after a few the model is given up

    def __init__(self, merges: Merges, whole: KeptModel, has_any_costs: bool) -> None:
        self._merges = merges
        self._merging = build.Merging(merges.merged)
        self._whole = whole.lp
        self._sound_costs = whole.lp.c  # the last that were seen to part no columns
        self._room = Room()
        smaller = self._merging.reduce(build.Job(whole.lp, whole.options), merges.matrix)
        self.model = KeptModel(smaller, whole.options, has_any_costs)
        if whole.basis is not None:
            self.model.basis = merges.merged.merged_basis(whole.basis)

    def is_parted_by(self, costs: Array) -> bool:
        if costs is not self._sound_costs and self._merges.merged.outlasts(True, -1, costs):
            self._sound_costs = costs
        return costs is not self._sound_costs

    def _follow(self, lp: LP, job: build.Job) -> None:
        """A vector that has not changed stays the same array, which the tableau then skips."""
        old, model = self._whole, self.model
        smaller = self._merging.reduce(job, model.lp.A)
        if lp.c is old.c and lp.maximize == old.maximize:
            smaller = smaller.replace(c=model.lp.c)
        if all(getattr(lp, name) is getattr(old, name) for name in NO_LIMIT):
            smaller = model.lp.replace(c=smaller.c)
        self._whole, model.lp, model.options = lp, smaller, job.options

    def solve(self, lp: LP, options: Options, watch: Watch | None) -> Answer:
        answer = Answer(lp.m, lp.n)
        job = build.Job(lp, options, answer)
        self._follow(lp, job)
        self.model.expect_solves(1)
        found = self.model._in_floats(watch)
        self._merging.restore(job, found)
        if answer.status == UNSOLVED and found.has_point:
            self.model.options = thorough(options)
            refined = self.model._in_floats(watch)
            refined.nit += found.nit
            self._merging.restore(job, refined)
        self._refusals = self._refusals + 1 if answer.status == UNSOLVED else 0
        if 0 < self._refusals <= rungs.ladder.merging.refusals:
            return in_floats(lp, options, Use.BASIS, watch)  # a cold start finds another basis
        return answer

    def base_for(self, batch: LP, lp: LP, options: Options, watch: Watch | None) -> Base | None:
        if self._merges.shape[1] < lp.n and batch.c is not lp.c:  # those costs may part two columns
            return None
        self._follow(lp, build.Job(lp, options))
        base = self.model._base_for(batch, options, None, watch)
        return None if base is None or base.merges else base._replace(merges=self._merges)

    def copy(self) -> _MergedModel:
        twin = copy(self)
        twin._merging = build.Merging(self._merges.merged)
        twin._room = Room()
        twin.model = self.model.copy()
        return twin

    # --- Edits of the whole matrix. Each says whether the merges outlast it, and is made only then.

    def replace_lines(self, lp: LP, options: Options, lines: dict[Line, Array]) -> bool:
        merged, A = self._merges.merged, self.model.lp.A
        if not all(merged.outlasts(axis == 0, k, own) for (axis, k), own in lines.items()):
            return False
        is_left = ~merged.gone(True), ~merged.gone(False)  # by axis
        left = {
            Line(axis, int(np.count_nonzero(is_left[axis][:k]))): own[is_left[1 - axis]]
            for (axis, k), own in lines.items()
        }
        if len(left) > 2 + min(A.shape):
            return False
        for (axis, k), own in left.items():
            A = A.replaced(axis, np.array([k]), own[None])
        self.model.replace_lines(self._turn_to(lp, options, merged, A), options, left)
        return True

    def append(self, lp: LP, options: Options, axis: int, lines: Array | Sparse) -> bool:
        """Many lines at once may have merges of their own, so they call for a new search."""
        merged, A, count = self._merges.merged, self.model.lp.A, lines.shape[0]
        shape = (A.m, A.n + count) if axis else (A.m + count, A.n)
        if count > 2 + min(A.shape) or not (options.fits(*shape) and options.fits(*lines.shape)):
            return False
        given = np.ascontiguousarray(as_dense(lines))
        longer = merged.resized(axis == 0, None, count)
        if longer is None or not all(merged.outlasts(axis == 0, -1, own) for own in given):
            return False
        left = given.compress(~merged.gone(axis == 1), axis=1)
        smaller = self._turn_to(lp, options, longer, A.extended(axis, left, self._room))
        self.model.append(smaller, options, axis, left)
        return True

    def remove(self, lp: LP, axis: int, doomed: Array) -> bool:
        merged, options = self._merges.merged, self.model.options
        if (shorter := merged.resized(axis == 0, doomed, 0)) is None:
            return False
        left = doomed[~merged.gone(axis == 0)]
        A = self.model.lp.A.without(axis, left)
        self.model.remove(self._turn_to(lp, options, shorter, A), axis, left)
        return True

    def _turn_to(self, lp: LP, options: Options, merged: build.Merged, matrix: Matrix) -> LP:
        """Return what those merges leave of the edited problem, whose matrix is at hand."""
        self._whole = lp
        self._merges = Merges(lp, options, merged)
        self._merging = build.Merging(merged)
        return self._merging.reduce(build.Job(lp, options), matrix)
