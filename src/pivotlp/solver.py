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
    """One model that is changed and solved again. Each solve starts where the last one ended.

    A solver holds a copy of the problem together with its tableau. A row or a column is given by
    its label, its name or its index. A bad edit raises an error that names the argument, and
    changes nothing. The solver stays usable after any status and after Ctrl-C.

    Threads that share a solver take turns; to solve side by side, give each a `copy`. A pickled
    solver keeps its problem, its options and its basis.

    Parameters
    ----------
    problem : Problem
        Later changes to it do not reach the solver.
    method, options
        As in `linprog`. They hold for every call, and ``time_limit`` for each by itself.

    Raises
    ------
    TooLargeError
        If the model needs more than the option ``max_memory``. One that outgrows it later is
        refused at the edit that would take it there.

    Examples
    --------
    >>> from pivotlp import Solver, parse
    >>> solver = Solver(parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60"))
    >>> for wood in (40, 45, 50):
    ...     solver.update(row_upper={"wood": wood})
    ...     print(solver.solve().fun)
    140.0
    150.0
    160.0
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
        """Solve the problem as it now stands.

        Parameters
        ----------
        then : list, optional
            Lexicographic objectives, as vectors or as ``{key: cost}``. Each is optimised over the
            optima of those before it, in the problem's sense.

        Returns
        -------
        Solution
            With ``then``, its ``levels`` has the value of each objective, the problem's own first.
            ``fun`` and the duals are the first objective's, and ``basis`` and ``ranging()`` belong
            to the point that is returned.

        Examples
        --------
        >>> from pivotlp import Solver, parse
        >>> solver = Solver(parse("max x + y  s.t.  x + y <= 4;  y <= 3"))
        >>> best = solver.solve(then=[{"y": 1}])
        >>> best.x, best.levels
        (array([1., 3.]), array([4., 3.]))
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

        To leave something as it is, leave its argument out.

        Parameters
        ----------
        c, row_lower, row_upper, lower, upper : array_like, number or dict
            A whole vector, one number for all, or ``{key: value}``. A limit of None is no limit.
        rows, columns : dict
            ``{key: coefficients}``, where the coefficients are a vector or a dict of the nonzero
            entries. Where a new row and a new column cross, the column counts.
        maximize : bool
            The new sense.

        Raises
        ------
        ValueError, TypeError
            If a key is unknown, or a value has a wrong shape or is NaN.

        Examples
        --------
        >>> from pivotlp import Solver, parse
        >>> solver = Solver(parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60"))
        >>> solver.update(c={"y": 1}, rows={"hours": [3, 1]})
        >>> solver.solve().x
        array([20.,  0.])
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
        """Add the rows ``lower <= A @ x <= upper`` after the others.

        Parameters
        ----------
        A : array_like, sparse matrix or dict
            A row for each new row. A vector, or ``{column: coefficient}``, is one row.
        lower, upper : array_like or number, optional
            Their limits. None is no limit.
        names : str or sequence of str, optional
            Their names.

        Raises
        ------
        ValueError, TypeError
            If a shape is wrong, a number is NaN, or a name is taken.

        Examples
        --------
        >>> from pivotlp import Solver, parse
        >>> solver = Solver(parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60"))
        >>> solver.add_rows({"y": 1}, upper=10, names="demand")
        >>> solver.solve().x
        array([25., 10.])
        """
        with self._lock:
            lp, lines = with_rows(self._model.lp, A, lower, upper, names, self._room)
            self._model.append(lp, self._options_for(lp), 0, lines)

    def add_columns(
        self, A: Lines, c: Vector = 0, lower: Limits = 0, upper: Limits = None, names: Any = None
    ) -> None:
        """Add variables after the others.

        Parameters
        ----------
        A : array_like, sparse matrix or dict
            A column for each new variable. A vector, or ``{row: coefficient}``, is one column.
        c : array_like or number, default 0
            Their costs.
        lower, upper : array_like or number, default 0 and None
            Their bounds. None is no bound.
        names : str or sequence of str, optional
            Their names.

        Raises
        ------
        ValueError, TypeError
            If a shape is wrong, a number is NaN, or a name is taken.

        Examples
        --------
        >>> from pivotlp import Solver, parse
        >>> solver = Solver(parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60"))
        >>> solver.add_columns({"hours": -1}, c=-0.5, upper=10, names="overtime")
        >>> solver.solve().value("overtime")
        10.0
        """
        with self._lock:
            lp, lines = with_columns(self._model.lp, A, c, lower, upper, names, self._room)
            self._model.append(lp, self._options_for(lp), 1, lines)

    def delete_rows(self, which: Any) -> None:
        """Delete rows. The others keep their order and their names.

        Parameters
        ----------
        which : key, sequence of keys, or mask
            The rows that go.

        Raises
        ------
        ValueError
            If a key is unknown, or a mask has a wrong length.

        Examples
        --------
        >>> from pivotlp import Solver, parse
        >>> solver = Solver(parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60"))
        >>> solver.delete_rows("hours")
        >>> solver.solve().fun
        160.0
        """
        self._delete(0, which)

    def delete_columns(self, which: Any) -> None:
        """Delete variables. The others keep their order and their names.

        Parameters
        ----------
        which : key, sequence of keys, or mask
            The variables that go.

        Raises
        ------
        ValueError
            If a key is unknown, or a mask has a wrong length.

        Examples
        --------
        >>> from pivotlp import Solver, parse
        >>> solver = Solver(parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60"))
        >>> solver.delete_columns("x")
        >>> solver.solve().fun
        120.0
        """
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
        """Solve many variations of the problem, which stays as it is.

        Parameters
        ----------
        c, row_lower, row_upper, lower, upper, rows, columns
            As in `update`, with leading axes that broadcast as in `linprog_batch`. With a dict, or
            with ``rows`` and ``columns``, only what varies needs memory for each problem.
        variations : list of dict, optional
            The arguments of `update` for each problem, where each changes something else.
        then : list, optional
            As in `solve`. These objectives may have leading axes too.
        outputs : iterable of str, optional
            Which to keep of "x", "activities", "duals", "reduced_costs" and "certificate"; by
            default all. "basic" is as in `linprog_batch`.
        workers, progress
            As in `linprog_batch`.

        Returns
        -------
        BatchResult
            Its tables have the labels of the scenarios and of the problem.

        Raises
        ------
        ValueError, TypeError
            If `update` would refuse a variation, or the leading axes do not broadcast.

        Examples
        --------
        >>> from pivotlp import Solver, parse
        >>> solver = Solver(parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60"))
        >>> solver.solve_batch(upper={"x": [0, 10, 30]}).fun
        array([120., 130., 140.])
        >>> solver.solve_batch(variations=[{"upper": {"y": 0}}, {"c": {"x": 7}}]).fun
        array([120., 210.])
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
        """Parametric analysis: the optimum all the way from the problem to an edit.

        The problem moves in a straight line from where it is, at t = 0, to the edit, at t = 1. The
        objective is piecewise linear in t. Two pieces count as one if their slopes agree to 1e-10
        of their terms. The solver's problem stays as it was.

        Parameters
        ----------
        c, row_lower, row_upper, lower, upper
            As in `update`: either ``c``, or any of the limits and bounds.
        progress : bool, default False
            Whether to show a bar.

        Returns
        -------
        Path
            Each kink once, with a checked optimum there. It ends early where the problem stops
            being feasible or bounded, or when ``time_limit`` has passed.

        Raises
        ------
        ValueError
            If the costs move together with limits, if a limit that moves is infinite at either end,
            or if the problem has no optimum to start from.

        Examples
        --------
        >>> from pivotlp import Solver, parse
        >>> solver = Solver(parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60"))
        >>> path = solver.path(row_upper={"hours": 120})
        >>> path.t, path.fun
        (array([0.        , 0.33333333, 1.        ]), array([140., 160., 160.]))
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
        """The least and the greatest feasible value of each variable, as in flux variability.

        Parameters
        ----------
        columns : sequence of keys, or mask, optional
            The variables; by default all.
        workers, progress
            As in `linprog_batch`.
        optimal : bool, default False
            Whether the ranges are over the optima only, which shows whether there is more than one.
            Otherwise the objective is ignored.

        Returns
        -------
        ndarray, shape (len(columns), 2)
            A (low, high) row for each. An end that does not exist is infinite. One whose solve ends
            with status 1 or 4 is NaN, with a warning.

        Raises
        ------
        ValueError
            If the problem is infeasible; or with ``optimal``, if it has no optimum.

        Examples
        --------
        >>> from pivotlp import Solver, parse
        >>> solver = Solver(parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60"))
        >>> solver.variable_ranges()
        array([[ 0., 30.],
               [ 0., 40.]])
        """
        with self._lock:
            model, call = self._model, self._call(workers, progress)
            chosen = model.lp.columns.select("columns", slice(None) if columns is None else columns)
            model.expect_solves(len(chosen))
            if flag("optimal", optimal):
                model = variable_ranges.on_its_optima(model, call.watch)
            return variable_ranges.variable_ranges(model, chosen, call)

    def redundant_rows(self, workers: int | None = None, progress: bool = False) -> Array:
        """Mark rows that can all be deleted together without changing the feasible region.

        A row is marked if the rows that stay, with the bounds, keep it within its limits to ``tol``
        times the size of its terms. Where those terms vanish, as at the origin, rounding is excused
        up to ``tol`` times their typical size. A row that cuts off less than that may go either
        way. The objective is ignored.

        Parameters
        ----------
        workers, progress
            As in `linprog_batch`.

        Returns
        -------
        ndarray of bool, shape (m,)
            Of duplicates, the first is kept. So is a row whose solve ends with status 1 or 4, with
            a warning.

        Raises
        ------
        ValueError
            If the problem is infeasible.

        Examples
        --------
        >>> from pivotlp import Solver, parse
        >>> Solver(parse("max x + y  s.t.  x + y <= 4;  x + 2y <= 9")).redundant_rows()
        array([False,  True])
        """
        with self._lock:
            return redundancy.redundant_rows(self._model, self._call(workers, progress))

    def conflict(self) -> Conflict | None:
        """Why the problem is infeasible: an irreducible infeasible set, or IIS.

        A model may have several conflicts, so ask again after each repair.

        Returns
        -------
        Conflict or None
            Limits that cannot all hold, although the others can if any one of them goes. It is None
            if the problem is feasible.

        Examples
        --------
        >>> from pivotlp import Solver, parse
        >>> solver = Solver(parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60"))
        >>> solver.update(lower={"x": 35})
        >>> conflict = solver.conflict()
        >>> conflict.rows, conflict.columns
        ({'hours': 'upper'}, {'x': 'lower', 'y': 'lower'})
        """
        with self._lock:
            members = conflicts.conflicting_limits(self._model, self._options.start_clock())
            return None if members is None else conflict_of(Problem._of(self._model.lp), members)

    def least_violation(self, weights: Change = None) -> LeastViolation:
        """The point within the bounds with the least weighted sum of the rows' violations.

        Parameters
        ----------
        weights : array_like, number or dict, optional
            One number, one for each row, or ``{key: weight}`` with 1 for the other rows. An
            infinite weight makes a row hard.

        Returns
        -------
        LeastViolation

        Raises
        ------
        ValueError
            If a weight is negative, or the bounds and the hard rows cannot all hold.

        Examples
        --------
        >>> from pivotlp import Solver, parse
        >>> solver = Solver(parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60"))
        >>> solver.update(lower={"x": 35})
        >>> solver.least_violation().violations
        array([ 0., 10.])
        """
        with self._lock:
            model = self._model
            given = weights_of(1 if weights is None else weights, model.lp.rows)
            found = conflicts.least_violation(model, given, self._options.start_clock())
            return LeastViolation(*found, model.lp.rows.names)

    def copy(self) -> Solver:
        """An independent solver with the same problem, and a copy of the tableau.

        Returns
        -------
        Solver

        Examples
        --------
        >>> from pivotlp import Solver, parse
        >>> solver = Solver(parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60"))
        >>> branch = solver.copy()
        >>> branch.update(upper={"x": 0})
        >>> branch.solve().fun, solver.solve().fun
        (120.0, 140.0)
        """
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
