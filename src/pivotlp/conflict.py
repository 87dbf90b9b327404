"""What a Solver can tell of an infeasible problem."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from .display import algebra, results
from .problem import Problem
from .records import Array

_SIDES = ("", "lower", "upper", "both")
_TITLE = "These limits cannot all hold, but without any one of them the others can"


@dataclass(frozen=True)
class Conflict:
    """An irreducible infeasible set (IIS), as `Solver.conflict` gives it. It prints as algebra.

    Attributes
    ----------
    rows, columns : dict
        By name, the side that takes part: "lower", "upper" or "both".
    problem : Problem
        The solver's problem, with every other limit taken away.

    Examples
    --------
    >>> from pivotlp import Solver, parse
    >>> Solver(parse("min x  s.t.  few: x + y <= 1;  many: x + y >= 2")).conflict().rows
    {'few': 'upper', 'many': 'lower'}
    """

    rows: dict[str, str]
    columns: dict[str, str]
    problem: Problem = field(repr=False)

    def __str__(self) -> str:
        return self._text(algebra.Room(lines=60))

    def _repr_html_(self) -> str:
        return algebra.as_html(self._sections(algebra.Room(lines=60)), f"{_TITLE}.")

    def _text(self, room: algebra.Room) -> str:
        return f"{_TITLE}.\n{algebra.as_text(self._sections(room))}"

    def _sections(self, room: algebra.Room) -> dict[str, list[algebra.Line]]:
        problem = self.problem
        rows = [i for i, name in enumerate(problem.row_names) if name in self.rows]
        columns = (j for j, name in enumerate(problem.column_names) if name in self.columns)
        return {
            "rows": algebra.row_lines(problem, rows, room),
            "bounds": algebra.domain_lines(problem, columns, room),
        }


def conflict_of(problem: Problem, members: Array) -> Conflict:
    """`members` marks the lower and the upper limits of the columns and then of the rows."""
    n, sides = len(problem.c), members[0] + 2 * members[1]
    problem.lower[~members[0, :n]] = problem.row_lower[~members[0, n:]] = -np.inf
    problem.upper[~members[1, :n]] = problem.row_upper[~members[1, n:]] = np.inf
    rows, columns = (
        {names[k]: _SIDES[own[k]] for k in np.flatnonzero(own)}
        for names, own in ((problem.row_names, sides[n:]), (problem.column_names, sides[:n]))
    )
    return Conflict(rows, columns, problem)


@dataclass(frozen=True, eq=False)
class LeastViolation:
    """The point that breaks the rows least, as `Solver.least_violation` gives it.

    Attributes
    ----------
    x : ndarray
        The point.
    violations : ndarray
        Each row's activity less the limit that it breaks, or zero.
    total : float
        The weighted sum of their sizes.

    Examples
    --------
    >>> from pivotlp import Solver, parse
    >>> solver = Solver(parse("min x  s.t.  few: x + y <= 1;  many: x + y >= 2"))
    >>> nearest = solver.least_violation({"few": 5})
    >>> nearest.violations, nearest.total
    (array([ 0., -1.]), 1.0)
    """

    x: Array
    violations: Array
    total: float
    _row_names: list[str] = field(repr=False)

    def __str__(self) -> str:
        return results.as_text(*self._sheets())

    def _repr_html_(self) -> str:
        return results.as_html(*self._sheets())

    def _sheets(self) -> tuple[str, list[results.Sheet]]:
        broken = np.flatnonzero(self.violations)
        sheet = "row", [self._row_names[i] for i in broken], {"violation": self.violations[broken]}
        return f"The least weighted sum of violations is {algebra.number_text(self.total)}.", [
            sheet
        ]
