"""One model that is changed and solved again, on a tableau that is kept."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ._engine import extents, redundancy
from ._engine.model import Model
from ._engine.storage import from_problem
from ._engine.tasks import Call
from ._engine.threads import Turns
from ._input import edits
from ._input.arrays import FLOAT, float_array, spacing
from ._input.options import Options, check_workers, resolve
from ._input.rationals import Entries
from ._input.variations import Variations
from .kernel.dispatch import build
from .problem import Problem, Triplets, precision_from
from .records import Array, Bounds, Compressed, Operands, Status, new_answers
from .result import VARIATION_OUTPUTS, Result, choose_outputs, variations_result
from .solution import Solution, make_solution


class _Unchanged:
    def __repr__(self) -> str:
        return "<unchanged>"


_SAME: Any = _Unchanged()
_OPTIMAL = Status.OPTIMAL


class _Notes(NamedTuple):
    """What a Problem has beside its floats. An edit replaces this together with them."""

    rows: edits.Names
    columns: edits.Names
    spacings: Mapping[str, float]
    exact: Mapping[str, Entries]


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
        self._turns, self._options = Turns(), options
        options = options.for_precision(*problem._precision())
        data = from_problem(problem, options)
        rows = edits.Names("row", list(problem.row_names))
        columns = edits.Names("column", list(problem.column_names))
        notes = _Notes(rows, columns, problem._spacings, dict(problem._exact))
        self._model = Model(data, options, problem.maximize, notes)
        self._model.admit(data)
        self._offset, self._titles = problem.offset, (problem.name, problem.objective_name)

    def solve(self) -> Solution:
        """Solve the problem as it now stands. Later edits do not change the solution."""
        model = self._model
        with self._turns.lock(model.drop_tableau):
            options = model.options
            watch = None if options.time_limit == math.inf else options.start_clock()
            block = model.run(watch)
            if block is not None and not options.disp:
                found = block.optimum(self._offset, Solution, _OPTIMAL)
                if found is not None:
                    return found
            outcome, task = (model.answers.each(np.array), model.last_basis()), model.task()
        return make_solution(outcome, task, self._offset, watch)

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
    ) -> None:
        """Change costs, limits, or whole rows and columns of the matrix.

        A vector is given whole, as one number for all, or as {index or name: value}. As in a
        Problem, None is no limit. `rows` and `columns` are {index or name: coefficients}.
        """
        model = self._model
        with self._turns.lock(model.drop_tableau):
            notes = model.notes
            costs, A, b_lb, b_ub, _, _, bounds = model.data
            found: dict[str, float] = {}
            if c is not _SAME and c is not None:
                costs = self._vector("c", c, costs, notes.columns, found)
            if row_lower is not _SAME:
                b_lb = self._vector("row_lower", row_lower, b_lb, notes.rows, found)
            if row_upper is not _SAME:
                b_ub = self._vector("row_upper", row_upper, b_ub, notes.rows, found)
            if lower is not _SAME:
                bounds = Bounds(
                    self._vector("lower", lower, bounds[0], notes.columns, found), bounds[1]
                )
            if upper is not _SAME:
                bounds = Bounds(
                    bounds[0], self._vector("upper", upper, bounds[1], notes.columns, found)
                )
            data = tuple.__new__(Operands, (costs, A, b_lb, b_ub, None, None, bounds))
            if rows is None and columns is None and not found:
                model.data = data
                return
            new_rows = self._lines("rows", rows, notes.rows, notes.columns, found)
            new_columns = self._lines("columns", columns, notes.columns, notes.rows, found)
            model.update(data, new_rows, new_columns, *self._with_spacings(notes, found))

    def add_rows(self, A: Any, lower: Any = None, upper: Any = None, names: Any = None) -> None:
        """Add the rows  lower <= A @ x <= upper.  A vector, or {column: value}, is one row."""
        model = self._model
        with self._turns.lock(model.drop_tableau):
            data, notes = model.data, model.notes
            found: dict[str, float] = {}
            lines = self._new_lines(A, True, notes.columns, found)
            b_lb = self._longer("row_lower", "lower", lower, data.b_lb, len(lines), found)
            b_ub = self._longer("row_upper", "upper", upper, data.b_ub, len(lines), found)
            new = notes.rows.new(names, len(lines))
            data = tuple.__new__(Operands, (data.c, data.A_ub, b_lb, b_ub, None, None, data.bounds))
            notes = tuple.__new__(_Notes, (notes.rows.extended(new), *notes[1:]))
            model.append(data, True, lines, *self._with_spacings(notes, found))

    def add_columns(
        self, A: Any, c: Any = 0, lower: Any = 0, upper: Any = None, names: Any = None
    ) -> None:
        """Add variables, with a column of A for each. A vector, or {row: value}, is one column."""
        model = self._model
        with self._turns.lock(model.drop_tableau):
            data, notes = model.data, model.notes
            found: dict[str, float] = {}
            lines = self._new_lines(A, False, notes.rows, found)
            costs = self._longer("c", "c", c, data.c, len(lines), found)
            bounds = Bounds(
                self._longer("lower", "lower", lower, data.bounds.lower, len(lines), found),
                self._longer("upper", "upper", upper, data.bounds.upper, len(lines), found),
            )
            new = notes.columns.new(names, len(lines))
            data = data._replace(c=costs, bounds=bounds)
            notes = notes._replace(columns=notes.columns.extended(new))
            model.append(data, False, lines, *self._with_spacings(notes, found))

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
        outputs: Iterable[str] | None = None,
        workers: int | None = None,
        progress: bool = False,
    ) -> Result:
        """Solve variations of the problem, which stays as it is.

        The arguments are those of `update`, with leading axes that broadcast. The result has
        `status`, `fun` and `nit`, and the vectors of a Solution that `outputs` names.
        """
        check_workers(workers)
        fields, kept = choose_outputs(outputs, VARIATION_OUTPUTS)
        given = (_SAME if c is None else c, row_lower, row_upper, lower, upper)
        vectors = {k: v for k, v in zip(edits.NO_LIMIT, given, strict=True) if v is not _SAME}
        lines = {k: v for k, v in (("rows", rows), ("columns", columns)) if v is not None}
        model = self._model
        with self._turns.lock(model.drop_tableau):
            notes = model.notes
            many = Variations(model.data, (notes.rows, notes.columns), vectors, lines)
            answers = new_answers((many.count,), *model.shape, kept=kept)
            coarser = {k: max(v, notes.spacings.get(k, 0.0)) for k, v in many.spacings.items()}
            options = self._options.for_precision(*precision_from({**notes.spacings, **coarser}))
            if many.count:
                task = model.task(many.parts())._replace(options=options)
                task = task.patched(many.lines[0], many.lines[1], many.lead)
                model.solve_many(task, answers, self._call(workers, progress))
        np.add(answers.fun, self._offset, out=answers.fun, where=answers.status == 0)
        result = variations_result(
            answers.each(lambda array: array.reshape(many.lead + array.shape[1:])), fields
        )
        if options.disp:
            print(result.message)
        return result

    def variable_ranges(
        self, columns: Any = None, workers: int | None = None, progress: bool = False
    ) -> Array:
        """The least and the greatest feasible value of each variable, as rows of (low, high).

        An end that does not exist is infinite. One that could not be proven is NaN, with a warning.
        """
        check_workers(workers)
        model = self._model
        with self._turns.lock(model.drop_tableau):
            chosen = model.notes.columns.select(
                "columns", slice(None) if columns is None else columns
            )
            return extents.variable_ranges(model, chosen, self._call(workers, progress))

    def redundant_rows(self, workers: int | None = None, progress: bool = False) -> Array:
        """A mask of rows that can all be deleted without changing the feasible region.

        Of duplicates the first is kept. So is a row whose solve proves nothing, with a warning.
        """
        check_workers(workers)
        model = self._model
        with self._turns.lock(model.drop_tableau):
            return redundancy.redundant_rows(model, self._call(workers, progress))

    def copy(self) -> Solver:
        """An independent solver with the same problem and a copy of the tableau."""
        twin = object.__new__(type(self))
        model = self._model
        with self._turns.lock(model.drop_tableau):
            vars(twin).update(vars(self), _turns=Turns(), _model=model.copy())
            rows, columns, *rest = model.notes
            names = edits.Names("row", rows.names), edits.Names("column", columns.names)
            twin._model.notes = _Notes(*names, *rest)
        return twin

    @property
    def problem(self) -> Problem:
        """A copy of the problem as it now stands. Changing it does not change the solver."""
        model = self._model
        with self._turns.lock(model.drop_tableau):
            return self._as_problem()

    def __copy__(self) -> Solver:
        return self.copy()

    def __deepcopy__(self, memo: object) -> Solver:
        return self.copy()

    def __getstate__(self) -> dict[str, Any]:
        """The tableau belongs to one build of the kernel, so only its basis is stored."""
        model = self._model
        with self._turns.lock(model.drop_tableau):
            basis, options = self._model.last_basis(), self._options.changed()
            return {"problem": self._as_problem(), "options": options, "basis": basis}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._adopt(state["problem"], Options(**state["options"]))
        self._model.basis = None if state["basis"] is None else np.array(state["basis"])

    def __repr__(self) -> str:
        return f"<Solver: {self._model.shape[0]} rows, {self._model.shape[1]} columns>"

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
        problem._exact = dict(notes.exact)
        if notes.spacings:
            problem._spacings = notes.spacings
        return problem

    # Each of these readers adds to `found` any change that it makes to the data's precision.

    def _vector(
        self, name: str, value: Any, old: Array, names: edits.Names, found: dict[str, float]
    ) -> Array:
        new = build.plain_vector(value, len(old), edits.NO_LIMIT[name])
        if new is None and isinstance(value, Mapping):
            self._note_part(name, found, *value.values())
            return edits.changed(name, old, value, names)
        if new is None or self._model.notes.spacings:
            found[name] = spacing(value)
        return edits.vector(name, value, len(old), edits.NO_LIMIT[name]) if new is None else new

    def _longer(
        self, name: str, label: str, value: Any, old: Array, count: int, found: dict[str, float]
    ) -> Array:
        new = build.plain_vector(value, count, edits.NO_LIMIT[name], old)
        if new is None:
            self._note_part(name, found, value)
            return np.concatenate([old, edits.vector(label, value, count, edits.NO_LIMIT[name])])
        return new

    def _lines(
        self, name: str, given: Any, own: edits.Names, across: edits.Names, found: dict[str, float]
    ) -> dict[int, Array]:
        lines = {}
        for number, label, value in own.find_each(name, {} if given is None else given):
            plain = type(value) in (list, np.ndarray)
            line = build.plain_vector(value, len(across), math.nan) if plain else None
            if line is None:
                line = edits.coefficients(label, value, across)
                if line.ndim != 1:
                    raise ValueError(f"{label} must be a vector; it has shape {line.shape}")
                self._note_part("A", found, line)
            lines[number] = float_array(label, line)
        return lines

    def _new_lines(self, A: Any, rows: bool, across: edits.Names, found: dict[str, float]) -> Array:
        if rows and type(A) is np.ndarray and A.dtype is FLOAT and A.shape[1:] == (len(across),):
            lines = A.copy()
            if build.are_finite(lines):
                return lines
        self._note_part("A", found, A)
        return edits.new_lines(A, rows, across)

    def _note_part(self, name: str, found: dict[str, float], *values: Any) -> None:
        coarsest = spacing(*values)
        if coarsest > max(found.get(name, 0.0), self._model.notes.spacings.get(name, 0.0)):
            found[name] = coarsest

    def _with_spacings(self, notes: _Notes, found: dict[str, float]) -> tuple[Options, _Notes]:
        if not found:
            return self._model.options, notes
        spacings = {k: v for k, v in {**notes.spacings, **found}.items() if v}
        options = self._options.for_precision(*precision_from(spacings))
        return options, notes._replace(spacings=spacings)

    def _call(self, workers: int | None, progress: bool) -> Call:
        return Call(workers, progress, self._options.start_clock())

    def _delete(self, kind: str, which: Any) -> None:
        model = self._model
        with self._turns.lock(model.drop_tableau):
            names = getattr(model.notes, kind)
            doomed = np.zeros(len(names), bool)
            doomed[names.select("which", which)] = True
            model.remove(
                kind == "rows", doomed, model.notes._replace(**{kind: names.without(doomed)})
            )
