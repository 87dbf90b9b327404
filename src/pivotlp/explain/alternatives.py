"""Other optima, from an optimal tableau."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from ..records import Status
from ..textbook.method import TwoPhase
from ..textbook.tableau import Tableau
from .bases import by_name, direction


@dataclass(frozen=True)
class Alternative:
    """Another optimal vertex `x`, or a direction `x` along which every point is optimal.

    `entering` leads there in one pivot; it is None if degenerate pivots must come first.
    """

    x: dict[str, Fraction]
    is_ray: bool
    entering: str | None


def find_alternatives(tableau: Tableau) -> list[Alternative]:
    """Empty only if the optimum is unique."""
    form, values, found = tableau.form, tableau.values(), []
    tied = [j for j in range(tableau.width) if j not in tableau.basis and not tableau.objective[j]]
    for column in tied:
        edge, change = direction(tableau, column), tableau.direction(column)
        along = by_name(form, change, along=True)
        # Raising both halves of a free variable moves nothing.
        if edge.step is None and any(along.values()):
            found.append(Alternative(along, True, edge.entering))
        elif edge.step and any(along.values()):
            reached = [value + edge.step * rate for value, rate in zip(values, change, strict=True)]
            found.append(Alternative(by_name(form, reached), False, edge.entering))
    return found or (_search_face(tableau) if tied else [])


def _search_face(optimal: Tableau) -> list[Alternative]:
    """Push each variable up and down while the columns that would cost anything are barred."""
    form = optimal.form
    for variable in form.substitutions:
        for sense in (1, -1):
            tableau = optimal.copy()
            goal = [Fraction(0)] * len(tableau.objective)
            for column, sign in variable.terms:
                goal[column] -= sense * sign
            for row, basic in zip(tableau.rows, tableau.basis, strict=True):
                goal = [a - goal[basic] * b for a, b in zip(goal, row, strict=True)]
            for line in (*tableau.rows, goal):
                for column in range(tableau.width):
                    line[column] *= not optimal.objective[column]
            tableau.objective = goal
            method = TwoPhase(tableau, bland=True)
            if method.run() == Status.UNBOUNDED:
                ray = tableau.direction(method.unbounded_column)
                return [Alternative(by_name(form, ray, along=True), True, None)]
            if (x := by_name(form, tableau.values())) != by_name(form, optimal.values()):
                return [Alternative(x, False, None)]
    return []
