"""The full simplex tableau and its row operations."""

from __future__ import annotations

from copy import deepcopy

from .model import Number
from .standard_form import StandardForm


class Tableau:
    """Rows of coefficients, each ending with its right-hand side.

    `objective` is the row z - c x = value. During phase I, `phase1` is the same for minus the sum
    of the artificials. The first `width` columns are in play; any after them only carry duals.
    """

    def __init__(self, form: StandardForm, tolerance: float) -> None:
        self.form, self.tolerance = form, tolerance
        self.zero = zero = form.constant * 0
        #: The column of the form that each column here holds.
        self.columns = list(range(len(form.columns)))
        self.width = len(self.columns)
        self.rows = [[*row, limit] for row, limit in zip(form.A, form.b, strict=True)]
        self.basis: list[int] = []
        for constraint in form.constraints:
            start = constraint.slack if constraint.artificial is None else constraint.artificial
            start = constraint.own if start is None else start
            assert start is not None
            self.basis.append(start)
        #: The artificials of the equations that were dropped.
        self.redundant: list[int] = []
        self.objective = [zero - cost for cost in form.c] + [form.constant]
        self.phase1: list[Number] | None = None
        for i, constraint in enumerate(form.constraints):
            if constraint.own is not None:
                self.pivot(i, constraint.own)
        if form.first_artificial < self.width:
            # Subtracting the artificials' rows rewrites their sum in the nonbasic variables.
            self.phase1 = [zero + self.is_artificial(j) for j in self.columns] + [zero]
            for row, basic in zip(self.rows, self.basis, strict=True):
                if self.is_artificial(basic):
                    self.phase1 = [a - b for a, b in zip(self.phase1, row, strict=True)]

    def copy(self) -> Tableau:
        """A tableau that can be pivoted apart from this one, of the same form."""
        return deepcopy(self, {id(self.form): self.form})

    def is_artificial(self, column: int) -> bool:
        return column >= self.form.first_artificial

    def goal(self) -> list[Number]:
        """The objective row of the current phase."""
        return self.objective if self.phase1 is None else self.phase1

    def improving_columns(self) -> list[int]:
        """An artificial that has left the basis is never needed again."""
        goal = self.goal()
        return [j for j in range(self.form.first_artificial) if goal[j] < -self.tolerance]

    def ratios(self, column: int) -> list[Number | None]:
        tolerance, zero = self.tolerance, self.zero
        return [
            max(row[-1], zero) / row[column] if row[column] > tolerance else None
            for row in self.rows
        ]

    def pivot(self, row: int, column: int) -> None:
        entry = self.rows[row][column]
        source = self.rows[row] = [a / entry for a in self.rows[row]]
        for other in (*self.rows, self.objective, self.phase1):
            if other is not None and other is not source and (factor := other[column]):
                other[:] = [a - factor * b if b else a for a, b in zip(other, source, strict=True)]
        self.basis[row] = column

    def change_basis(self, wanted: list[int]) -> int | None:
        """Pivot the wanted columns in. Return the first that depends on the others, if one does."""
        for column in wanted:
            if column not in self.basis:
                free = (i for i, basic in enumerate(self.basis) if basic not in wanted)
                row = next((i for i in free if abs(self.rows[i][column]) > self.tolerance), None)
                if row is None:
                    return column
                self.pivot(row, column)
        return None

    def drop_row(self, row: int) -> None:
        self.redundant.append(self.basis[row])
        del self.rows[row], self.basis[row]

    def drop_artificials(self) -> None:
        """An equality has no slack to show its dual, so its artificial stays on, out of play."""
        self.width = self.form.first_artificial
        self.phase1 = None
        kept = [item.artificial for item in self.form.constraints if item.slack is None]
        self.columns[self.width :] = extra = [j for j in kept if j is not None]
        for row in (*self.rows, self.objective):
            row[self.width : -1] = [row[j] for j in extra]

    def values(self) -> list[Number]:
        """The basic solution."""
        values = [self.zero] * self.width
        for row, basic in zip(self.rows, self.basis, strict=True):
            values[basic] = row[-1]
        return values

    def direction(self, column: int) -> list[Number]:
        """How the variables change as a nonbasic one rises by 1."""
        change = [self.zero] * self.width
        change[column] += 1
        for row, basic in zip(self.rows, self.basis, strict=True):
            change[basic] -= row[column]
        return change

    def prices(self, row: int | None = None) -> list[Number]:
        """The multiple of each equation that is in the phase's objective row, or in that row.

        It is read under the column that only that equation has.
        """
        line = self.goal() if row is None else self.rows[row]
        entry = dict(zip(self.columns, line, strict=False))
        prices = []
        for item, equation in zip(self.form.constraints, self.form.A, strict=True):
            if item.slack is not None:
                prices.append(entry[item.slack] if item.relation == "<=" else -entry[item.slack])
            elif item.artificial is not None:
                prices.append(entry[item.artificial] - (line is self.phase1))
            elif item.own is not None:
                cost = self.form.c[item.own] if line is self.objective else 0
                prices.append((entry[item.own] + cost) / equation[item.own])
        return prices
