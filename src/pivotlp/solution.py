"""Solving a Problem, and what comes of it."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np

from . import _pickles
from ._analysis.ranging import compute_ranges
from ._model.answer import Answer, Outcome
from ._model.labels import Axis
from ._model.lp import LP
from ._model.matrix import Matrix, Sparse
from ._model.normalise import VECTORS
from ._model.options import Options, flag, resolve
from ._model.rationals import exact_array
from ._solve.pivoting import Use
from ._solve.remarks import print_summary
from ._solve.single import message_for, solve_one
from ._solve.storage import in_best_form
from .display import results
from .display.algebra import number_text
from .errors import warn
from .problem import Problem
from .ranging import Ranging
from .records import (
    INFEASIBLE,
    MESSAGES,
    NUMERICAL,
    OPTIMAL,
    UNBOUNDED,
    Array,
    Position,
    Watch,
)

_WORDS = [position.name.lower() for position in Position]
_USUAL_MEMORY = Options().max_memory
_FIELDS = ("status", "nit", "fun", "x", "activities", "duals", "reduced_costs", "certificate")


class Basis(NamedTuple):
    """The place of each variable and row at a vertex, which `solve` takes as a warm start.

    Attributes
    ----------
    columns, rows : tuple of str
        For each: "basic", "lower", "upper", or "zero" if it is nonbasic at no bound.

    Examples
    --------
    >>> import pivotlp
    >>> problem = pivotlp.parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60")
    >>> pivotlp.solve(problem).basis
    Basis(columns=('basic', 'basic'), rows=('upper', 'upper'))
    """

    columns: tuple[str, ...]
    rows: tuple[str, ...]


class Solution(Outcome):
    """The outcome of `solve` or of `Solver.solve`.

    A field that the status does not define is None. A solution prints as tables, shows as HTML in
    a notebook, and does not change when its problem does.

    Examples
    --------
    >>> import pivotlp
    >>> problem = pivotlp.parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60")
    >>> solution = pivotlp.solve(problem)
    >>> solution.fun, solution.x, solution.duals
    (140.0, array([20., 20.]), array([2., 1.]))
    """

    __slots__ = ("__weakref__",)

    @property
    def message(self) -> str:
        """The status in words."""
        return self._message or MESSAGES[self.status]

    @property
    def basis(self) -> Basis | Any:
        """The `Basis` at which the solve ended."""
        positions = self._answer.positions
        if positions is None or self.status == NUMERICAL:
            return None
        words = [_WORDS[position] for position in positions.tolist()]
        return Basis(tuple(words[: self._answer.n]), tuple(words[self._answer.n :]))

    @property
    def levels(self) -> Array | Any:
        """The value of each objective, the problem's first. NaN for one with no optimum."""
        return np.array([self.fun]) if self._levels is None and self.success else self._levels

    def value(self, column: Hashable) -> Any:
        """One variable's entry of `x`.

        Parameters
        ----------
        column : label, name or index
            The variable.

        Returns
        -------
        float or Fraction

        Raises
        ------
        ValueError
            If there is no point, or no such variable.

        Examples
        --------
        >>> import pivotlp
        >>> problem = pivotlp.parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60")
        >>> pivotlp.solve(problem).value("y")
        20.0
        """
        return self._entry("value", self.x, self._lp.columns, column)

    def dual(self, row: Hashable) -> Any:
        """One row's shadow price, which is its entry of `duals`.

        Parameters
        ----------
        row : label, name or index
            The row.

        Returns
        -------
        float or Fraction

        Raises
        ------
        ValueError
            If there is no optimum, or no such row.

        Examples
        --------
        >>> import pivotlp
        >>> problem = pivotlp.parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60")
        >>> pivotlp.solve(problem).dual("wood")
        2.0
        """
        return self._entry("dual", self.duals, self._lp.rows, row)

    def ranging(self) -> Ranging:
        """Sensitivity analysis of the costs and the right-hand sides.

        Each interval is where that one number can lie while the basis stays optimal. At a
        degenerate optimum the solution can stay the same beyond it, under another basis. A rate
        that is no more than the rounding of the data counts as zero.

        Returns
        -------
        Ranging
            In float64 for every backend. If the basis is too ill-conditioned for float64, the ends
            are worked out exactly. If that would take too long, each end that is not sure is NaN,
            with a warning.

        Raises
        ------
        ValueError
            If there is no optimum.
        TooLargeError
            If the factors of the basis need more than the solve's ``max_memory``.

        Examples
        --------
        >>> import pivotlp
        >>> problem = pivotlp.parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60")
        >>> pivotlp.solve(problem).ranging().rhs
        array([[30., 60.],
               [40., 80.]])
        """
        positions = self._answer.positions
        if not self.success or positions is None:
            raise ValueError(f"ranging needs an optimal solution. {self.message}")
        return Ranging(
            *compute_ranges(self._lp, positions, self._answer.is_exact, self._max_memory)
        )

    def to_pandas(self, ranging: bool = False) -> tuple[Any, Any]:
        """The solution as two tables. It needs the extra ``pandas``.

        Parameters
        ----------
        ranging : bool, default False
            Whether to add the intervals of `ranging`.

        Returns
        -------
        columns, rows : pandas.DataFrame
            A line for each variable, and for each row, under its label.

        Raises
        ------
        ValueError
            If there is no optimum.

        Examples
        --------
        >>> import pivotlp
        >>> problem = pivotlp.parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60")
        >>> columns, rows = pivotlp.solve(problem).to_pandas()
        >>> rows.dual.to_dict()
        {'wood': 2.0, 'hours': 1.0}
        """
        lp, basis = self._lp, self.basis
        if not self.success or basis is None:
            raise ValueError(f"to_pandas needs an optimal solution. {self.message}")
        given = lp if self._answer.is_exact else lp.replace(exact={})
        c, row_lower, row_upper, lower, upper = (exact_array(given, name) for name in VECTORS)
        (_, _, columns), (_, _, rows) = self._sheets()
        columns.update(cost=c, lower=lower, upper=upper, basis=basis.columns)
        rows.update(lower=row_lower, upper=row_upper, basis=basis.rows)
        if flag("ranging", ranging):
            cost, rhs = self.ranging()
            columns.update(cost_from=cost[:, 0], cost_to=cost[:, 1])
            rows.update(rhs_from=rhs[:, 0], rhs_to=rhs[:, 1])
        pandas = results.pandas()
        return (
            results.frame(lp.columns.to_pandas(pandas, "variable"), columns),
            results.frame(lp.rows.to_pandas(pandas, "row"), rows),
        )

    def __repr__(self) -> str:
        return f"Solution({', '.join(f'{name}={getattr(self, name)!r}' for name in _FIELDS)})"

    def __str__(self) -> str:
        return results.as_text(self._summary(), self._sheets())

    def _repr_html_(self) -> str:
        return results.as_html(self._summary(), self._sheets())

    def __getstate__(self) -> dict[str, Any]:
        lp, problem = self._lp, None
        if self.success:
            exact = {
                k: dict(v) for k, v in lp.exact.items() if self._answer.is_exact and k != "offset"
            }
            problem = {name: getattr(lp, name) for name in (*VECTORS, "maximize")}
            problem |= {"A": lp.A.state(), "exact": exact}
        return {name: getattr(self, name) for name in _FIELDS} | {
            "format": _pickles.FORMAT,
            "message": self._message,
            "levels": self._levels,
            "positions": self._answer.positions,
            "rows": lp.rows.state(),
            "columns": lp.columns.state(),
            "problem": problem,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = _pickles.solution_state(state)
        lp = _stored_problem(state)
        answer = _stored_answer(state, lp)
        super().__init__(lp, answer, state["message"], state["levels"], _USUAL_MEMORY)

    def _entry(self, caller: str, values: Array | None, axis: Axis, key: Hashable) -> Any:
        if values is None:
            raise ValueError(f"{caller} needs an optimal solution. {self.message}")
        return values.item(axis.find(caller, key))

    def _summary(self) -> str:
        levels = () if self.levels is None else self.levels
        values = ", then ".join(number_text(value) for value in levels if value == value)
        return self.message + f" Objective: {values}" * bool(values)

    def _sheets(self) -> list[results.Sheet]:
        rows, columns = self._lp.rows.names, self._lp.columns.names
        if self.status == OPTIMAL:
            return [
                ("variable", columns, {"value": self.x, "reduced_cost": self.reduced_costs}),
                ("row", rows, {"activity": self.activities, "dual": self.duals}),
            ]
        if self.status == UNBOUNDED:
            return [("variable", columns, {"value": self.x, "direction": self.certificate})]
        if self.status == INFEASIBLE:
            return [("row", rows, {"multiplier": self.certificate})]
        return []


def _stored_problem(state: dict[str, Any]) -> LP:
    """With no offset, which is in the stored objective. Only an optimum has stored its data."""
    axes = {"rows": Axis("row", **state["rows"]), "columns": Axis("column", **state["columns"])}
    if (problem := state["problem"]) is not None:
        return LP(**problem | {"A": Matrix.from_state(problem["A"])}, **axes)
    none = np.zeros(0)
    empty = Sparse.from_entries((len(axes["rows"]), len(axes["columns"])), none, none, none)
    return LP(None, empty, None, None, None, None, **axes)


def _stored_answer(state: dict[str, Any], lp: LP) -> Answer:
    status = state["status"]
    vectors = {name: state[name] for name in ("x", "activities", "duals", "reduced_costs")}
    if status != OPTIMAL:
        vectors["duals" if status == INFEASIBLE else "reduced_costs"] = state["certificate"]
    vectors = {name: vector for name, vector in vectors.items() if vector is not None}
    is_exact = any(vector.dtype == object for vector in vectors.values())
    answer = Answer.blank(lp.m, lp.n, status, state["nit"], is_exact)
    for name, vector in vectors.items():
        getattr(answer, name)[:] = vector
    if status == OPTIMAL:
        answer.fun = state["fun"]
    answer.positions = state["positions"]
    return answer


def solve(
    problem: Problem,
    method: str = "auto",
    backend: str = "cython",
    basis: Basis | None = None,
    options: Mapping[str, Any] | None = None,
) -> Solution:
    """Solve a `Problem`.

    Parameters
    ----------
    problem : Problem
        From arrays, from pandas, or from `read` or `parse`.
    method, backend, options
        As in `linprog`.
    basis : Basis, optional
        A warm start that comes from elsewhere; for repeated solves a `Solver` is far faster. It
        needs the default backend. A singular or miscounted basis is repaired, and rows and columns
        may have been added after the others.

    Returns
    -------
    Solution

    Raises
    ------
    ValueError
        If the problem's attributes no longer fit together, or the basis is longer than the problem.
    TooLargeError
        If the tableau needs more than the option ``max_memory``.

    Examples
    --------
    >>> import pivotlp
    >>> problem = pivotlp.parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60")
    >>> first = pivotlp.solve(problem)
    >>> problem.row_upper[0] = 45
    >>> again = pivotlp.solve(problem, basis=first.basis)
    >>> first.fun, again.fun, again.nit
    (140.0, 150.0, 0)
    """
    if not isinstance(problem, Problem):
        raise TypeError(
            f"solve takes a Problem, not {type(problem).__name__}; "
            "see pivotlp.read and pivotlp.parse, or pivotlp.linprog for arrays"
        )
    settings = resolve(method, backend, options)
    lp = problem._snapshot(in_best_form(problem._matrix, settings))
    if lp.spacings is not None:
        settings = settings.for_precision(lp.spacings)
    if problem._was_given_no_limits:
        _warn_if_no_row_is_limited(lp)
    start = None if basis is None else _positions(basis, lp, settings)
    watch = settings.start_clock()
    answer = solve_one(lp, settings, Use.BASIS, watch, None, start)
    return solution_of(lp, settings, answer, watch)


def solution_of(
    lp: LP, options: Options, answer: Answer, watch: Watch | None, levels: Array | None = None
) -> Solution:
    message = None if answer.status is OPTIMAL else message_for(lp, options, answer, watch)
    solution = Solution(lp, answer, message, levels, options.max_memory)
    if options.disp:
        print_summary(solution.message, solution.status, solution.fun, solution.nit)
    return solution


def _warn_if_no_row_is_limited(lp: LP) -> None:
    if lp.m and (lp.row_lower == -math.inf).all() and (lp.row_upper == math.inf).all():
        warn(
            "no row of this problem has a limit, so A has no effect. The limits of the rows are "
            "row_lower and row_upper; lower and upper bound the variables"
        )


def _positions(basis: Basis, lp: LP, options: Options) -> Array:
    m, n = lp.shape
    if options.backend != "cython":
        raise ValueError(f'only backend="cython" starts from a basis, not {options.backend!r}')
    try:
        columns, rows = ([_WORDS.index(word) for word in part] for part in basis)
    except (TypeError, ValueError):
        raise ValueError(
            "basis must be a solution's basis: (columns, rows), with each entry one of "
            + ", ".join(_WORDS)
        ) from None
    if len(columns) > n or len(rows) > m:
        raise ValueError(
            f"the basis has {len(rows)} rows and {len(columns)} columns, but the problem has only "
            f"{m} and {n}; remove the entries of whatever was deleted, or solve without it"
        )
    columns += [Position.ZERO] * (n - len(columns))
    return np.array(columns + rows + [Position.BASIC] * (m - len(rows)), np.int8)
