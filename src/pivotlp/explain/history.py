"""The record of a textbook solve, which the narration, the JSON and the pictures all read."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import inf
from typing import NamedTuple

from .._model.rationals import exact_array, to_fraction
from ..errors import InputError, TooLargeError
from ..problem import Problem
from ..records import Status
from ..textbook.backend import model_of
from ..textbook.model import Model
from ..textbook.standard_form import Notation, standardize
from ..textbook.tableau import Tableau
from .alternatives import find_alternatives
from .bases import Bases, BasicSolution, Direction, by_name, direction
from .recorder import METHODS, snapshot

MOST_ROWS, MOST_COLUMNS = 20, 60


class Choices(NamedTuple):
    rule: str
    enter: Sequence[str]
    leave: Sequence[str]
    basis: Sequence[str] | None
    method: str
    slacks: str


class History:
    """Solves the problem, and keeps every step. `Trace` adds the ways to show them."""

    method = "two-phase"

    def __init__(self, problem: Problem, choices: Choices) -> None:
        rule, enter, leave, basis, self.method, slacks = choices
        self.name, self.objective_name = problem.name, problem.objective_name
        self.row_names = list(problem.row_names)
        self._model = model = _exact_model(problem)
        self._offset = to_fraction(exact_array(problem._snapshot(), "offset").item())
        is_dual = self.method == "dual-simplex"
        notation = Notation(slacks, uses_own_slacks=True, is_for_dual=is_dual)
        form = standardize(model, list(problem.column_names), self._offset, notation)
        self.standard_form = form
        _require_readable(len(form.A), len(form.columns))
        self._bases = Bases(form)
        self._from_basis = basis is not None
        at_basis = self._bases.tableau if is_dual else self._bases.feasible_tableau
        tableau = Tableau(form, 0) if basis is None else at_basis(basis)
        self.start = snapshot(tableau)

        self._method = method = METHODS[self.method](tableau, rule == "bland", enter, leave)
        self.status = status = method.run()
        for verb, unused in (("enter", method.choices), ("leave", method.leavers)):
            if unused:
                is_for_ties = (verb == "enter") == is_dual
                raise InputError(
                    f"{unused[0]} cannot {verb}: the method has ended, as {status.name.lower()}, "
                    f"after {len(method.steps)} steps"
                    + ", with no tie left to settle"
                    * is_for_ties
                )
        self.steps, self.end = method.steps, snapshot(tableau)

        tableau = method.solved()
        prices = form.row_multipliers(tableau.prices(method.impossible_row), len(model.rows))
        optimal, infeasible = status == Status.OPTIMAL, status == Status.INFEASIBLE
        by_row = list(zip(self.row_names, prices, strict=True))
        self.objective: Fraction | None = form.sense * tableau.objective[-1] if optimal else None
        self.x = None if infeasible else by_name(form, tableau.values())
        self.duals = {name: form.sense * price for name, price in by_row} if optimal else None
        self.alternatives = find_alternatives(tableau) if optimal else None
        self.certificate = {name: -price for name, price in by_row} if infeasible else None
        self.ray: dict[str, Fraction] | None = None
        self._unbounded: Direction | None = None
        if status == Status.UNBOUNDED:
            self._unbounded = direction(tableau, method.unbounded_column)
            self.ray = by_name(form, tableau.direction(method.unbounded_column), along=True)

    def basic_solution(self, basis: str | Sequence[str]) -> BasicSolution:
        """The solution in which these variables are basic.

        Parameters
        ----------
        basis : str or sequence of str
            Their names, as a list or with commas.

        Returns
        -------
        BasicSolution
            It has ``basis``, ``values``, ``x``, ``objective``, ``feasible`` and ``degenerate``.

        Raises
        ------
        ValueError
            If they are not a basis. The message says why.

        Examples
        --------
        >>> import pivotlp
        >>> problem = pivotlp.parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60")
        >>> pivotlp.explain(problem).basic_solution("x,s2").feasible
        False
        """
        return self._bases.solution(split_names(basis))

    def basic_solutions(self) -> list[BasicSolution]:
        """The solution at every basis, feasible or not.

        Returns
        -------
        list
            Each is as `basic_solution` gives it.

        Raises
        ------
        TooLargeError
            If there are more than 500 sets of variables to try.

        Examples
        --------
        >>> import pivotlp
        >>> problem = pivotlp.parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60")
        >>> [int(found.objective) for found in pivotlp.explain(problem).basic_solutions()]
        [140, 120, 160, 180, 120, 0]
        """
        return [found for found in self._bases.survey().values() if found is not None]

    def directions(self, basis: str | Sequence[str]) -> list[Direction]:
        """The simplex direction of each nonbasic variable.

        Parameters
        ----------
        basis : str or sequence of str
            The names of a feasible basis.

        Returns
        -------
        list
            Each has ``entering``, ``change``, ``reduced_cost``, ``step`` and ``leaving``.

        Raises
        ------
        ValueError
            If the names are not a feasible basis.

        Examples
        --------
        >>> import pivotlp
        >>> problem = pivotlp.parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60")
        >>> [(d.entering, int(d.step)) for d in pivotlp.explain(problem).directions("s1,s2")]
        [('x', 30), ('y', 40)]
        """
        return self._bases.directions(split_names(basis))


def split_names(names: str | Sequence[str]) -> list[str]:
    """Split text at its commas, but not those within brackets, as in x[1,2]."""
    if not isinstance(names, str):
        return list(names)
    found, depth = [""], 0
    for character in names:
        depth += (character in "([") - (character in ")]")
        if character == "," and depth <= 0:
            found.append("")
        else:
            found[-1] += character
    return [name.strip() for name in found if name.strip()]


def _exact_model(problem: Problem) -> Model:
    m, n = problem.shape
    _require_readable(m, n)
    model = model_of(problem._snapshot(), exact=True)
    names = problem.row_names + problem.column_names
    for name, (low, high) in zip(names, model.row_limits + model.bounds, strict=True):
        if low == inf or high == -inf:
            raise InputError(f"no number is within the limits of {name}, so there is no tableau")
    return model


def _require_readable(rows: int, columns: int) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS:
        raise TooLargeError(
            f"a tableau of at least {rows} rows and {columns} columns is too large to read (the "
            f"limit is {MOST_ROWS} by {MOST_COLUMNS}); use solve for the answer"
        )
