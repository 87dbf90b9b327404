"""Basic solutions of a standard form, and the simplex directions between them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from math import comb

from ..errors import InputError, TooLargeError
from ..textbook.method import TwoPhase
from ..textbook.standard_form import StandardForm
from ..textbook.tableau import Tableau

MOST_BASES = 500


@dataclass(frozen=True)
class BasicSolution:
    """`values` has every variable of the standard form, and `x` the user's own."""

    basis: tuple[str, ...]
    values: dict[str, Fraction]
    x: dict[str, Fraction]
    objective: Fraction
    feasible: bool
    degenerate: bool


@dataclass(frozen=True)
class Direction:
    """The change in every variable, and in the user's objective, as `entering` rises by 1.

    `step` is the furthest that stays feasible. It and `leaving` are None if there is no limit.
    """

    entering: str
    change: dict[str, Fraction]
    reduced_cost: Fraction
    step: Fraction | None
    leaving: str | None


class NoBasicSolution(InputError):
    """The variables are not a basis."""


class _Elimination(TwoPhase):
    """Driving every artificial out, feasible or not, leaves independent equations."""

    consistent = True

    def drop_redundant(self, row: int) -> None:
        self.consistent &= self.tableau.rows[row][-1] == 0
        super().drop_redundant(row)


class Bases:
    def __init__(self, form: StandardForm) -> None:
        self.form, self.names = form, form.columns[: form.first_artificial]
        elimination = _Elimination(Tableau(form, 0))
        elimination.leave_phase_one()
        self._first, self._consistent = elimination.tableau, elimination.consistent

    def tableau(self, basis: Sequence[str]) -> Tableau:
        """The tableau at a basis, with its rows in the order given."""
        asked, basis = basis, [self.form.column_for(name) for name in basis]
        for name in basis:
            if name not in self.names:
                kind = "an artificial variable" if name in self.form.columns else "not a variable"
                raise NoBasicSolution(f"{name} is {kind}; choose from {', '.join(self.names)}")
            if basis.count(name) > 1:
                raise NoBasicSolution(f"{name} is listed twice")
        if not self._consistent:
            raise NoBasicSolution("the equations contradict each other, so they have no solution")
        if len(basis) != len(self._first.rows):
            raise NoBasicSolution(
                f"a basis has {len(self._first.rows)} variables, one for each independent "
                f"equation, but {len(basis)} were given"
            )
        tableau, wanted = self._first.copy(), [self.names.index(name) for name in basis]
        dependent = tableau.change_basis(wanted)
        if dependent is not None:
            raise NoBasicSolution(
                f"the basis is singular: the column of {self.names[dependent]} is a linear "
                "combination of the others"
            )
        tableau.rows = [tableau.rows[tableau.basis.index(j)] for j in wanted]
        tableau.basis = wanted
        for item in self.form.substitutions:  # a free variable is basic by the part that it needs
            if len(item.terms) == 2 and item.name in asked:
                row = list(asked).index(item.name)
                if tableau.rows[row][-1] < 0:
                    tableau.pivot(row, item.terms[1][0])
        return tableau

    def feasible_tableau(self, basis: Sequence[str]) -> Tableau:
        tableau = self.tableau(basis)
        for name, row in zip(basis, tableau.rows, strict=True):
            if row[-1] < 0:
                raise InputError(
                    f"the basis is infeasible: it makes {name} = {row[-1]}, below zero"
                )
        return tableau

    def solution(self, basis: Sequence[str]) -> BasicSolution:
        tableau = self.tableau(basis)
        values = tableau.values()
        return BasicSolution(
            tuple(self.names[j] for j in tableau.basis),
            dict(zip(self.names, values, strict=True)),
            by_name(self.form, values),
            self.form.sense * tableau.objective[-1],
            feasible=all(row[-1] >= 0 for row in tableau.rows),
            degenerate=any(row[-1] == 0 for row in tableau.rows),
        )

    def survey(self) -> dict[tuple[str, ...], BasicSolution | None]:
        """Every set of variables of the right size, with its basic solution if it has one."""
        size = len(self._first.rows)
        if (count := comb(len(self.names), size)) > MOST_BASES:
            raise TooLargeError(
                f"there are {count:,} sets of {size} variables, and at most {MOST_BASES} are "
                "listed; use solve for the answer"
            )
        found: dict[tuple[str, ...], BasicSolution | None] = {}
        for basis in combinations(self.names, size):
            try:
                found[basis] = self.solution(basis)
            except NoBasicSolution:
                found[basis] = None
        return found

    def directions(self, basis: Sequence[str]) -> list[Direction]:
        tableau = self.feasible_tableau(basis)
        return [direction(tableau, j) for j in range(tableau.width) if j not in tableau.basis]


def by_name(form: StandardForm, values: list[Fraction], along: bool = False) -> dict[str, Fraction]:
    """The user's variables at a point of the standard form, or `along` a direction."""
    names = (item.name for item in form.substitutions)
    return dict(zip(names, form.recover(values, along), strict=True))


def direction(tableau: Tableau, column: int) -> Direction:
    names, ratios = tableau.form.columns, tableau.ratios(column)
    row = TwoPhase(tableau).choose_leaving(ratios)
    return Direction(
        names[column],
        dict(zip(names, tableau.direction(column), strict=False)),
        -tableau.form.sense * tableau.objective[column],
        None if row is None else ratios[row],
        None if row is None else names[tableau.basis[row]],
    )
