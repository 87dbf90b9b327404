"""One model that is changed and solved again, on a tableau that is kept."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias
from weakref import WeakSet

import numpy as np

from . import _pickles
from ._analysis import conflicts, lexicographic, paths, redundancy, variable_ranges
from ._model.answer import Answer
from ._model.lp import LP
from ._model.matrix import Room
from ._model.normalise import VECTORS
from ._model.options import Options, checked_workers, flag, resolve
from ._model.patch import Patch, objectives_of, weights_of
from ._model.read import UNCHANGED, read_stacks, read_update
from ._model.reshaping import with_columns, with_rows, without_lines
from ._solve.chunks import Call, progress_bar
from ._solve.kept import KeptModel
from ._solve.storage import in_best_form
from .batch_result import VARIATION_OUTPUTS, BatchResult, choose_outputs, variations_result
from .conflict import Conflict, LeastViolation, conflict_of
from .path import Path, path_of
from .problem import Problem
from .records import OPTIMAL, Array, Limits, MatrixLike, Vector
from .solution import Solution, solution_of

#: A whole vector, one number for all, or {label, name or index: value}.
Change: TypeAlias = Limits | Mapping[Any, Any]
#: Rows or columns as a matrix; or one of them, as a vector or as its nonzero entries.
Lines: TypeAlias = MatrixLike | Vector | Mapping[Any, Any]

_SOLVERS: WeakSet[Solver] = WeakSet()


def _after_fork() -> None:
    """A thread that was using a solver does not exist in the child, and may have been pivoting."""
    for solver in list(_SOLVERS):
        if solver._lock.locked():
            solver._model.drop_tableau()
            solver._lock = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


class Solver:
    """A copy of a Problem, with its tableau. Each solve starts where the last one ended.

    A row or a column is given by its label, its name or its index. A bad edit raises, and changes
    nothing. Threads that share a solver take turns; give each a `copy()` to run them side by side.
    """

    def __init__(
        self, problem: Problem, method: str = "auto", options: Mapping[str, Any] | None = None
    ) -> None:
        if not isinstance(problem, Problem):
            raise TypeError(f"Solver takes a Problem, not {type(problem).__name__}")
        self._start(problem, resolve(method, "cython", options))

    def _start(self, problem: Problem, options: Options) -> None:
        lp = problem._snapshot(in_best_form(problem._matrix, options))
        self._options = options
        self._hold(KeptModel(lp, options.for_precision(lp.spacings)))
        self._model.admit(lp)

    def _hold(self, model: KeptModel) -> None:
        self._model = model
        self._room = Room()
        self._lock = threading.Lock()
        _SOLVERS.add(self)

    def solve(self, then: Iterable[Change] | None = None) -> Solution:
        """Solve the problem as it now stands. Later edits do not change the solution.

        `then` lists further objectives, each to be optimised over the optima of those before.
        """
        with self._lock:
            model = self._model
            later = None if then is None else objectives_of(then, model.lp)
            watch = model.options.start_clock()
            if model.solves_to_wait:
                model.expect_solves(1)
            answer = model.solve(watch)
            if not later or answer.status != OPTIMAL:
                return solution_of(model.lp, model.options, answer, watch)
            levels = lexicographic.solve_in_turn(model, answer.nit, later, watch)
            levels.values[0] += model.lp.offset
            return solution_of(model.lp, model.options, levels.answer, watch, levels.values)

    def update(
        self,
        *,
        c: Change = UNCHANGED,
        row_lower: Change = UNCHANGED,
        row_upper: Change = UNCHANGED,
        lower: Change = UNCHANGED,
        upper: Change = UNCHANGED,
        rows: Mapping[Any, Any] | None = None,
        columns: Mapping[Any, Any] | None = None,
        maximize: bool | None = None,
    ) -> None:
        """Change costs, limits, whole rows and columns of the matrix, or the sense.

        A vector is given whole, as one number for all, or as {key: value}. As in a
        Problem, None is no limit. `rows` and `columns` are {key: coefficients}.
        """
        if c is None:
            c = UNCHANGED
        with self._lock:
            model = self._model
            if rows is None and columns is None and maximize is None:
                lp = read_update(model.lp, c, row_lower, row_upper, lower, upper)
                if lp is not None:
                    model.lp = lp
                    return
            patch = Patch(model.lp)
            patch.read(_given(c, row_lower, row_upper, lower, upper, rows, columns))
            lp, lines = patch.applied()
            if maximize is not None:
                lp = lp.replace(maximize=flag("maximize", maximize))
            model.replace_lines(lp, self._options_for(lp), lines)

    def add_rows(
        self, A: Lines, lower: Limits = None, upper: Limits = None, names: Any = None
    ) -> None:
        """Add the rows  lower <= A @ x <= upper.  A vector, or {column: value}, is one row."""
        with self._lock:
            lp, lines = with_rows(self._model.lp, A, lower, upper, names, self._room)
            self._model.append(lp, self._options_for(lp), 0, lines)

    def add_columns(
        self, A: Lines, c: Vector = 0, lower: Limits = 0, upper: Limits = None, names: Any = None
    ) -> None:
        """Add variables, with a column of A for each. A vector, or {row: value}, is one column."""
        with self._lock:
            lp, lines = with_columns(self._model.lp, A, c, lower, upper, names, self._room)
            self._model.append(lp, self._options_for(lp), 1, lines)

    def delete_rows(self, which: Any) -> None:
        """Delete rows, given as labels, names, indices or a mask. The others keep their order."""
        self._delete(0, which)

    def delete_columns(self, which: Any) -> None:
        """Delete columns, given as for `delete_rows`."""
        self._delete(1, which)

    def _delete(self, axis: int, which: Any) -> None:
        with self._lock:
            lp = self._model.lp
            lines = lp.columns if axis else lp.rows
            doomed = np.zeros(len(lines), bool)
            doomed[lines.select("which", which)] = True
            self._model.remove(without_lines(lp, axis, doomed), axis, doomed)

    def solve_batch(
        self,
        *,
        c: Change = UNCHANGED,
        row_lower: Change = UNCHANGED,
        row_upper: Change = UNCHANGED,
        lower: Change = UNCHANGED,
        upper: Change = UNCHANGED,
        rows: Mapping[Any, Any] | None = None,
        columns: Mapping[Any, Any] | None = None,
        variations: Iterable[Mapping[str, Any]] | None = None,
        then: Iterable[Change] | None = None,
        outputs: Iterable[str] | None = None,
        workers: int | None = None,
        progress: bool = False,
    ) -> BatchResult:
        """Solve variations of the problem, which stays as it is.

        The arguments are those of `update`, with leading axes that broadcast; or `variations` lists
        a dict of them for each problem. The result has `status`, `fun` and `nit`, the vectors of a
        Solution that `outputs` names, and with `then` the `levels`.
        """
        wanted = choose_outputs(outputs, VARIATION_OUTPUTS)
        vectors = c, row_lower, row_upper, lower, upper
        with self._lock:
            model, call = self._model, self._call(workers, progress)
            lp, scenarios = None, None
            if rows is None and columns is None and variations is None and then is None:
                lp = read_stacks(model.whole(), *vectors)
            if lp is None:
                patch = Patch(model.whole(), is_batch=True)
                lp, later = patch.read_batch(_given(*vectors, rows, columns), variations, then)
                scenarios = patch.scenarios.index
            options = self._options_for(lp)
            answers = Answer(lp.m, lp.n, lp.count, wanted.vectors)
            model.expect_solves(lp.count)
            if then is not None:
                levels, rounded = lexicographic.solve_many_in_turn(
                    model, lp, options, later, answers, call
                )
            else:
                rounded = model.solve_many(lp, options, answers, call) if lp.count else 0
            labels = {"rows": lp.rows, "columns": lp.columns, "scenarios": scenarios}
        if lp.offset:
            answers.objectives[answers.statuses == OPTIMAL] += lp.offset
        result = variations_result(answers.reshaped(lp.lead), wanted.fields, rounded, labels)
        if then is not None:
            levels[:, 0] += lp.offset
            result["levels"] = levels.reshape(*result.status.shape, levels.shape[1])
        if options.disp:
            print(result.message)
        return result

    def path(
        self,
        *,
        c: Change = UNCHANGED,
        row_lower: Change = UNCHANGED,
        row_upper: Change = UNCHANGED,
        lower: Change = UNCHANGED,
        upper: Change = UNCHANGED,
        progress: bool = False,
    ) -> Path:
        """The optimum at every point on the way from the problem, at t = 0, to an edit, at t = 1.

        The arguments are those of `update`: either `c`, or any of the limits and bounds, which must
        be finite at both ends. The problem must have an optimum, and stays as it is.
        """
        with self._lock:
            model, call = self._model.copy(), self._call(1, progress)
            patch = Patch(model.lp)
            patch.read(_given(c, row_lower, row_upper, lower, upper, None, None))
            end = patch.applied()[0]
            model.options = self._options_for(end)
            tracer = paths.Tracer(model, end, call.watch)
            with progress_bar(call.progress, 100, "%") as advance:
                corners, status = tracer.trace(advance)
            return path_of(end, corners, status, tracer.moves_costs)

    def variable_ranges(
        self,
        columns: Any = None,
        workers: int | None = None,
        progress: bool = False,
        *,
        optimal: bool = False,
    ) -> Array:
        """The least and the greatest feasible value of each variable, as rows of (low, high).

        An end that does not exist is infinite. One that could not be proven is NaN, with a warning.
        With `optimal`, the ranges are over the optima, so they show whether there is only one.
        """
        with self._lock:
            model, call = self._model, self._call(workers, progress)
            chosen = model.lp.columns.select("columns", slice(None) if columns is None else columns)
            model.expect_solves(len(chosen))
            if flag("optimal", optimal):
                model = variable_ranges.on_its_optima(model, call.watch)
            return variable_ranges.variable_ranges(model, chosen, call)

    def redundant_rows(self, workers: int | None = None, progress: bool = False) -> Array:
        """A mask of rows that can all be deleted without changing the feasible region.

        Of duplicates the first is kept. So is a row whose solve proves nothing, with a warning.
        """
        with self._lock:
            return redundancy.redundant_rows(self._model, self._call(workers, progress))

    def conflict(self) -> Conflict | None:
        """Limits that are infeasible together, but not without any one. None if all can hold."""
        with self._lock:
            members = conflicts.conflicting_limits(self._model, self._options.start_clock())
            return None if members is None else conflict_of(Problem._of(self._model.lp), members)

    def least_violation(self, weights: Change = None) -> LeastViolation:
        """The point within the bounds with the least weighted sum of the rows' violations.

        `weights` is one number, one for each row, or {key: weight} with 1 for the other rows. An
        infinite weight makes a row hard.
        """
        with self._lock:
            model = self._model
            given = weights_of(1 if weights is None else weights, model.lp.rows)
            found = conflicts.least_violation(model, given, self._options.start_clock())
            return LeastViolation(*found, model.lp.rows.names)

    def copy(self) -> Solver:
        """An independent solver with the same problem and a copy of the tableau."""
        twin = object.__new__(type(self))
        with self._lock:
            model = self._model.copy()
            model.lp = model.lp.replace(rows=model.lp.rows.copy(), columns=model.lp.columns.copy())
            vars(twin).update(vars(self))
            twin._hold(model)
        return twin

    @property
    def problem(self) -> Problem:
        """A copy of the problem as it now stands. Changing it does not change the solver."""
        with self._lock:
            return Problem._of(self._model.lp)

    def __copy__(self) -> Solver:
        return self.copy()

    def __deepcopy__(self, memo: object) -> Solver:
        return self.copy()

    def __getstate__(self) -> dict[str, Any]:
        """The tableau belongs to one build of the kernel, so only its basis is stored."""
        with self._lock:
            return {
                "format": _pickles.FORMAT,
                "problem": Problem._of(self._model.lp),
                "options": self._options.changed(),
                "basis": self._model.last_basis(),
            }

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = _pickles.solver_state(state)
        self._start(state["problem"], Options(**state["options"]))
        self._model.basis = None if state["basis"] is None else np.array(state["basis"])

    def __repr__(self) -> str:
        return f"<Solver: {self._model.lp.m} rows, {self._model.lp.n} columns>"

    def _options_for(self, lp: LP) -> Options:
        return self._options.for_precision(lp.spacings)

    def _call(self, workers: int | None, progress: bool) -> Call:
        watch = self._options.start_clock()
        return Call(checked_workers(workers), flag("progress", progress), watch)


def _given(*arguments: Any) -> dict[str, Any]:
    """Those of update's vectors, rows and columns that change anything, by name."""
    named = zip((*VECTORS, "rows", "columns"), arguments, strict=True)
    return {
        name: value
        for name, value in named
        if value is not UNCHANGED and (value is not None or name.endswith(("lower", "upper")))
    }
