"""The two-phase simplex method as it is taught."""

from __future__ import annotations

from ..records import Status
from .model import Number
from .tableau import Tableau


class TwoPhase:
    """Runs the method on a tableau. A subclass watches or steers it by extending the steps."""

    def __init__(self, tableau: Tableau, bland: bool = False) -> None:
        self.tableau, self.bland = tableau, bland
        self.iterations = 0
        #: The entering column that nothing limits, if the problem is unbounded.
        self.unbounded_column = -1

    @property
    def phase(self) -> int:
        return 2 if self.tableau.phase1 is None else 1

    def run(self) -> Status:
        tableau = self.tableau
        if tableau.phase1 is not None:
            status = self.optimize()
            if status != Status.OPTIMAL:
                # The artificials cannot fall below zero, so only rounding makes this unbounded.
                return Status.NUMERICAL if status == Status.UNBOUNDED else status
            if tableau.phase1[-1] < -tableau.tolerance * max(1, *tableau.form.b):
                return Status.INFEASIBLE
            self.leave_phase_one()
        return self.optimize()

    def optimize(self) -> Status:
        """Pivot until the objective row of the phase has no negative entry."""
        tableau = self.tableau
        seen = {frozenset(tableau.basis)}  # the bases since the objective last rose
        while improving := self.improving_columns():
            column = self.choose_entering(improving)
            ratios = tableau.ratios(column)
            row = self.choose_leaving(ratios)
            if row is None:
                self.unbounded_column = column
                return Status.UNBOUNDED
            if self.must_stop():
                return Status.LIMIT
            self.step(row, column, ratios)
            if ratios[row] > tableau.tolerance:  # type: ignore[operator]
                seen.clear()
            elif frozenset(tableau.basis) in seen:
                if not self.break_cycle():
                    return Status.NUMERICAL
                seen.clear()
            seen.add(frozenset(tableau.basis))
        return Status.OPTIMAL

    def improving_columns(self) -> list[int]:
        return self.tableau.improving_columns()

    def choose_entering(self, improving: list[int]) -> int:
        """Bland: the first negative entry. Dantzig: the most negative."""
        return improving[0] if self.bland else min(improving, key=self.tableau.goal().__getitem__)

    def choose_leaving(self, ratios: list[Number | None]) -> int | None:
        """The smallest ratio. A tie goes to the first row, or for Bland to the first variable."""
        order = self.tableau.basis if self.bland else range(len(ratios))
        candidates = [(ratio, order[i], i) for i, ratio in enumerate(ratios) if ratio is not None]
        return min(candidates)[2] if candidates else None

    def must_stop(self) -> bool:
        return False

    def step(self, row: int, column: int, ratios: list[Number | None]) -> None:
        self.tableau.pivot(row, column)
        self.iterations += 1

    def break_cycle(self) -> bool:
        """A basis has come back. Bland's rule cannot cycle, unless by rounding."""
        switched, self.bland = not self.bland, True
        return switched

    def leave_phase_one(self) -> None:
        """Drive out the artificials that are still basic, at zero, and remove their columns."""
        tableau = self.tableau
        for artificial in [j for j in tableau.basis if tableau.is_artificial(j)]:
            row = tableau.basis.index(artificial)
            sizes = [abs(a) for a in tableau.rows[row][: tableau.form.first_artificial]]
            if max(sizes, default=0) > tableau.tolerance:
                self.drive_out(row, sizes.index(max(sizes)))
            else:
                self.drop_redundant(row)
        tableau.drop_artificials()

    def drive_out(self, row: int, column: int) -> None:
        self.tableau.pivot(row, column)

    def drop_redundant(self, row: int) -> None:
        self.tableau.drop_row(row)
