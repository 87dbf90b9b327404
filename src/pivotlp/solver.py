"""One model that is changed and solved again, on a tableau that is kept."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ._engine import extents, infeasibility, levels, plan, redundancy
from ._engine._turns import Turns
from ._engine.model import Model
from ._engine.storage import from_problem
from ._engine.tasks import Call
from ._input import edits
from ._input._plain import plain_copy, plain_rows
from ._input.changes import Change, Notes, default_notes
from ._input.names import Names
from ._input.options import USUAL, Options, check_workers, flag, resolve
from ._input.variations import Listed, Variations, listed_objectives
from .conflict import Conflict, LeastViolation, conflict_of
from .problem import Problem, Triplets, precision_from
from .records import Array, Bounds, Compressed, Operands, Status, Watch, new_answers
from .result import VARIATION_OUTPUTS, Result, choose_outputs, variations_result
from .solution import BLANK_SOLUTIONS, Solution, make_solution


class _Unchanged:
    def __repr__(self) -> str:
        return "<unchanged>"


_SAME: Any = _Unchanged()
_NO_LIMIT = math.inf


def _model_of(problem: Problem, options: Options) -> Model:
    if problem._spacings:
        options = options.for_precision(*problem._precision())
    data, (rows, columns) = from_problem(problem, options), problem._copied_names()
    m, n = data.A_ub.shape
    exact = {k: v for k, v in problem._exact.items() if type(v) is not dict or v}
    spacings = {k: v for k, v in problem._spacings.items() if v}
    notes = Notes(Names("row", rows or m), Names("column", columns or n), spacings, exact)
    model = Model(data, options, problem.maximize, notes)
    model.admit(data)
    return model


class Solver:
    """A copy of a Problem, with its tableau. Each solve starts where the last one ended.

    A row or a column is given by its index or its name. A bad edit raises, and changes nothing.
    Threads that share a solver take turns; give each a `copy()` to run them side by side.
    """

    def __init__(
        self, problem: Problem, method: str = "auto", options: Mapping[str, Any] | None = None
    ) -> None:
        if not isinstance(problem, Problem):
            raise TypeError(f"Solver takes a Problem, not {type(problem).__name__}")
        self._adopt(problem, resolve(method, "cython", options))

    def _adopt(self, problem: Problem, options: Options) -> None:
        data = None
        if options.max_memory >= USUAL.max_memory and not (problem._exact or problem._spacings):
            data = plain_copy(problem.__dict__, plan.thresholds.compress_cells)
        if data is None:
            model = _model_of(problem, options)
        else:  # it is small, and has nothing but its floats
            model = Model(data, options, problem.maximize, default_notes(data[1].shape))
        self._options, self._model, self._turns = options, model, Turns(model.drop_tableau)
        self._offset, self._titles = problem.offset, (problem.name, problem.objective_name)

    def solve(self, then: Any = None) -> Solution:
        """Solve the problem as it now stands. Later edits do not change the solution.

        `then` lists further objectives, each to be optimised over the optima of those before.
        """
        model = self._model
        with self._turns:
            options, watch = model.options, None
            if options.time_limit != _NO_LIMIT:
                watch = options.start_clock()
            later = None if then is None else self._objectives(then)
            if model.wait:
                model.expect_solves(1)
            block = model.run(watch)
            if block is not None and not (later or options.disp):
                found = block.solution(BLANK_SOLUTIONS, self._offset, model.notes)
                if found is not None:
                    return found
            return self._solution(later, watch)

    def update(
        self,
        *,
        c: Any = _SAME,
        row_lower: Any = _SAME,
        row_upper: Any = _SAME,
        lower: Any = _SAME,
        upper: Any = _SAME,
        rows: Mapping[Any, Any] | None = None,
        columns: Mapping[Any, Any] | None = None,
        maximize: bool | None = None,
    ) -> None:
        """Change costs, limits, whole rows and columns of the matrix, or the sense.

        A vector is given whole, as one number for all, or as {index or name: value}. As in a
        Problem, None is no limit. `rows` and `columns` are {index or name: coefficients}.
        """
        if c is None:
            c = _SAME
        if not (
            rows is None
            and columns is None
            and maximize is None
            and self._turns.update(self._model, _SAME, c, row_lower, row_upper, lower, upper)
        ):
            self._update((c, row_lower, row_upper, lower, upper), rows, columns, maximize)

    def add_rows(self, A: Any, lower: Any = None, upper: Any = None, names: Any = None) -> None:
        """Add the rows  lower <= A @ x <= upper.  A vector, or {column: value}, is one row."""
        model = self._model
        with self._turns:
            data, notes = model.data, model.notes
            plain = None if notes.exact else plain_rows(data, A, lower, upper)
            if plain is not None:
                new = notes.rows.extended(names, len(plain[1]))
                notes = tuple.__new__(Notes, (new, *notes[1:]))
                model.append(plain[0], True, plain[1], model.options, notes)
                return
            change = Change(notes)
            lines = change.new_lines(A, True, names)
            b_lb = change.longer("row_lower", "lower", lower, data.b_lb, len(lines))
            b_ub = change.longer("row_upper", "upper", upper, data.b_ub, len(lines))
            model.append(data._replace(b_lb=b_lb, b_ub=b_ub), True, lines, *self._after(change))

    def add_columns(
        self, A: Any, c: Any = 0, lower: Any = 0, upper: Any = None, names: Any = None
    ) -> None:
        """Add variables, with a column of A for each. A vector, or {row: value}, is one column."""
        model = self._model
        with self._turns:
            data, change = model.data, Change(model.notes)
            lines = change.new_lines(A, False, names)
            costs = change.longer("c", "c", c, data.c, len(lines))
            bounds = Bounds(
                change.longer("lower", "lower", lower, data.bounds.lower, len(lines)),
                change.longer("upper", "upper", upper, data.bounds.upper, len(lines)),
            )
            model.append(data._replace(c=costs, bounds=bounds), False, lines, *self._after(change))

    def delete_rows(self, which: Any) -> None:
        """Delete rows, given as indices, names or a mask. The others keep their order."""
        self._delete("rows", which)

    def delete_columns(self, which: Any) -> None:
        """Delete columns, given as indices, names or a mask. The others keep their order."""
        self._delete("columns", which)

    def solve_batch(
        self,
        *,
        c: Any = _SAME,
        row_lower: Any = _SAME,
        row_upper: Any = _SAME,
        lower: Any = _SAME,
        upper: Any = _SAME,
        rows: Mapping[Any, Any] | None = None,
        columns: Mapping[Any, Any] | None = None,
        variations: Iterable[Mapping[str, Any]] | None = None,
        then: Any = None,
        outputs: Iterable[str] | None = None,
        workers: int | None = None,
        progress: bool = False,
    ) -> Result:
        """Solve variations of the problem, which stays as it is.

        The arguments are those of `update`, with leading axes that broadcast; or `variations` lists
        a dict of them for each problem. The result has `status`, `fun` and `nit`, the vectors of a
        Solution that `outputs` names, and with `then` the `levels`.
        """
        check_workers(workers)
        fields, kept = choose_outputs(outputs, VARIATION_OUTPUTS)
        given = (_SAME if c is None else c, row_lower, row_upper, lower, upper)
        vectors = {k: v for k, v in zip(edits.NO_LIMIT, given, strict=True) if v is not _SAME}
        lines = {k: v for k, v in (("rows", rows), ("columns", columns)) if v is not None}
        if variations is not None and (vectors or lines):
            raise ValueError(f"variations excludes the argument {next(iter(vectors | lines))}")
        model = self._model
        with self._turns:
            notes, call = model.notes, self._call(workers, progress)
            listed = None if variations is None else Listed(notes, variations)
            many = Variations(model.data, (notes.rows, notes.columns), vectors, lines, listed)
            later = None if then is None else many.objectives(then)
            answers = new_answers((many.count,), *model.shape, kept=kept)
            coarser = {k: max(v, notes.spacings.get(k, 0.0)) for k, v in many.spacings.items()}
            options = self._options.for_precision(*precision_from({**notes.spacings, **coarser}))
            rounded, values = 0, np.empty((0, 1 + len(later or ())))
            if many.count:
                model.expect_solves(many.count)
                task = model.task(many.parts())._replace(options=options)
                if listed is None:
                    task = task.patched(many.lines[0], many.lines[1], many.lead)
                else:
                    task = task.with_own_lines(listed.own["rows"], listed.own["columns"])
                if later is None:
                    rounded = model.solve_many(task, answers, call)
                else:
                    values, rounded = levels.solve_many_in_turn(model, task, later, answers, call)
        np.add(answers.fun, self._offset, out=answers.fun, where=answers.status == 0)
        answers = answers.each(lambda array: array.reshape(many.lead + array.shape[1:]))
        names = {"row_names": notes.rows.names, "column_names": notes.columns.names}
        result = variations_result(answers, fields, rounded, names)
        if later is not None:
            values[:, 0] += self._offset
            result["levels"] = values.reshape(*many.lead, values.shape[1])
        if options.disp:
            print(result.message)
        return result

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
        check_workers(workers)
        model = self._model
        with self._turns:
            chosen = model.notes.columns.select(
                "columns", slice(None) if columns is None else columns
            )
            call = self._call(workers, progress)
            model.expect_solves(len(chosen))
            model = extents.on_its_optima(model, call.watch) if flag("optimal", optimal) else model
            return extents.variable_ranges(model, chosen, call)

    def redundant_rows(self, workers: int | None = None, progress: bool = False) -> Array:
        """A mask of rows that can all be deleted without changing the feasible region.

        Of duplicates the first is kept. So is a row whose solve proves nothing, with a warning.
        """
        check_workers(workers)
        with self._turns:
            watch = self._options.start_clock()
            return redundancy.redundant_rows(
                self._model, workers, flag("progress", progress), watch
            )

    def conflict(self) -> Conflict | None:
        """Limits that are infeasible together, but not without any one. None if all can hold."""
        model = self._model
        with self._turns:
            members = infeasibility.conflicting_limits(model, self._options.start_clock())
            return None if members is None else conflict_of(self._as_problem(), members)

    def least_violation(self, weights: Any = None) -> LeastViolation:
        """The point within the bounds with the least weighted sum of the rows' violations.

        `weights` is one number, one for each row, or {index or name: weight} with 1 for the other
        rows. An infinite weight makes a row hard.
        """
        model = self._model
        with self._turns:
            rows = model.notes.rows
            given = edits.weights(1 if weights is None else weights, rows)
            found = infeasibility.least_violation(model, given, self._options.start_clock())
            return LeastViolation(*found, rows.names)

    def copy(self) -> Solver:
        """An independent solver with the same problem and a copy of the tableau."""
        twin = object.__new__(type(self))
        model = self._model
        with self._turns:
            vars(twin).update(vars(self), _model=model.copy())
            twin._turns = Turns(twin._model.drop_tableau)
            rows, columns, *rest = model.notes
            names = Names("row", rows.names), Names("column", columns.names)
            twin._model.notes = Notes(*names, *rest)
        return twin

    @property
    def problem(self) -> Problem:
        """A copy of the problem as it now stands. Changing it does not change the solver."""
        with self._turns:
            return self._as_problem()

    def __copy__(self) -> Solver:
        return self.copy()

    def __deepcopy__(self, memo: object) -> Solver:
        return self.copy()

    def __getstate__(self) -> dict[str, Any]:
        """The tableau belongs to one build of the kernel, so only its basis is stored."""
        with self._turns:
            basis, options = self._model.last_basis(), self._options.changed()
            return {"problem": self._as_problem(), "options": options, "basis": basis}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._adopt(state["problem"], Options(**state["options"]))
        self._model.basis = None if state["basis"] is None else np.array(state["basis"])

    def __repr__(self) -> str:
        return f"<Solver: {self._model.shape[0]} rows, {self._model.shape[1]} columns>"

    def _update(self, given: tuple[Any, ...], rows: Any, columns: Any, maximize: Any) -> None:
        model = self._model
        with self._turns:
            data, notes = model.data, model.notes
            change, olds = Change(notes), (data.c, data.b_lb, data.b_ub, *data.bounds)
            costs, b_lb, b_ub, *bounds = (
                old if value is _SAME else change.vector(name, value, old)
                for name, value, old in zip(edits.NO_LIMIT, given, olds, strict=True)
            )
            data = Operands(costs, data.A_ub, b_lb, b_ub, None, None, Bounds(*bounds))
            lines = change.lines("rows", rows), change.lines("columns", columns)
            sense = model.maximize if maximize is None else flag("maximize", maximize)
            model.update(data, *lines, *self._after(change), sense)

    def _solution(self, later: list[Array] | None, watch: Watch | None) -> Solution:
        model, values = self._model, None
        outcome, task = model.outcome(watch), model.task()
        if later and outcome[0].status.item() == Status.OPTIMAL:
            outcome, values = levels.solve_in_turn(model, outcome[0].nit.item(), later, watch)
            values[0] += self._offset
        return make_solution(outcome, task, self._offset, watch, model.notes, values)

    def _as_problem(self) -> Problem:
        c, A, b_lb, b_ub, _, _, bounds = self._model.data
        notes = self._model.notes
        if type(A) is Compressed:
            A = Triplets(A.shape, A.rows(), A.columns.copy(), A.values.copy())
        problem = Problem(
            *(c, A, b_lb, b_ub, *bounds),
            offset=self._offset,
            maximize=self._model.maximize,
            name=self._titles[0],
            objective_name=self._titles[1],
            row_names=notes.rows.names,
            column_names=notes.columns.names,
        )
        problem._exact = {**problem._exact, **notes.exact}
        if notes.spacings:
            problem._spacings = notes.spacings
        return problem

    def _objectives(self, then: Any) -> list[Array]:
        names = self._model.notes.columns
        given = [(k, edits.coefficients(k, each, names)) for k, each in listed_objectives(then)]
        return [edits.vector(label, c, len(names), math.nan) for label, c in given]

    def _after(self, change: Change) -> tuple[Options, Notes]:
        return self._options.for_precision(*precision_from(change.notes.spacings)), change.notes

    def _call(self, workers: int | None, progress: bool) -> Call:
        return Call(workers, flag("progress", progress), self._options.start_clock())

    def _delete(self, kind: str, which: Any) -> None:
        model = self._model
        with self._turns:
            change = Change(model.notes)
            doomed = change.delete(kind, which)
            model.remove(kind == "rows", doomed, change.notes)
