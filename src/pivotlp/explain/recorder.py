"""The textbook solver, with each step written down and the user's choices followed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from ..errors import InputError, TooLargeError
from ..records import Status
from ..textbook.method import TwoPhase
from ..textbook.tableau import Tableau

MOST_STEPS = 300
_ZERO = Fraction(0), Fraction(0)

Numbers = tuple[Fraction, ...]


@dataclass(frozen=True)
class Snapshot:
    """A tableau. Each row ends with its right-hand side; `point` is in the user's variables."""

    columns: tuple[str, ...]
    basis: tuple[str, ...]
    rows: tuple[Numbers, ...]
    objective_row: Numbers
    phase1_row: Numbers | None
    point: Numbers


@dataclass(frozen=True)
class Step:
    """A pivot from `before` to `tableau`, for a `reason`: dantzig, bland, chosen or drive out."""

    phase: int
    entering: str
    leaving: str
    ratios: tuple[Fraction | None, ...]
    reason: str
    before: Snapshot
    tableau: Snapshot
    #: The pivot led back to an earlier basis.
    cycled: bool = False
    #: A step of the dual simplex method, whose `ratios` are by column and not by row.
    is_dual: bool = False

    @property
    def row(self) -> int:
        return self.before.basis.index(self.leaving)

    @property
    def column(self) -> int:
        return self.before.columns.index(self.entering)

    @property
    def degenerate(self) -> bool:
        if self.is_dual:
            return self.before.objective_row[self.column] == 0
        return self.before.rows[self.row][-1] == 0


def snapshot(tableau: Tableau) -> Snapshot:
    names = tableau.form.columns

    def shown(row: list[Fraction]) -> Numbers:
        return (*row[: tableau.width], row[-1])

    return Snapshot(
        tuple(names[: tableau.width]),
        tuple(names[j] for j in tableau.basis),
        tuple(map(shown, tableau.rows)),
        shown(tableau.objective),
        None if tableau.phase1 is None else shown(tableau.phase1),
        tuple(tableau.form.recover(tableau.values())),
    )


class Recorder(TwoPhase):
    """The two-phase method."""

    #: The row that shows the problem to be infeasible, if it is not phase I's objective row.
    impossible_row: int | None = None

    def __init__(
        self, tableau: Tableau, bland: bool, choices: Sequence[str], leavers: Sequence[str]
    ) -> None:
        super().__init__(tableau, bland)
        self.choices = [tableau.form.column_for(name) for name in choices]
        self.leavers = [tableau.form.column_for(name) for name in leavers]
        self.steps: list[Step] = []
        #: Between the phases: pivots that drive an artificial out, and artificials of dropped rows.
        self.transition: list[Step | str] = []
        self.phase_two_start: Snapshot | None = None
        #: Why the last entering variable was picked.
        self.reason = ""

    def choose_entering(self, improving: list[int]) -> int:
        if not self.choices:
            self.reason = "bland" if self.bland else "dantzig"
            return super().choose_entering(improving)
        self.reason, name, tableau = "chosen", self.choices.pop(0), self.tableau
        names = tableau.form.columns
        if name not in names:
            why = f"there is no such variable (the columns are {', '.join(names)})"
        elif (column := names.index(name)) in improving:
            return column
        elif column in tableau.basis:
            why = "it is already basic"
        elif tableau.is_artificial(column):
            why = "an artificial variable that has left the basis does not return"
        else:
            why = self.why_no_gain(column)
        legal = ", ".join(names[j] for j in improving)
        raise InputError(
            f"{name} cannot enter at step {len(self.steps) + 1}: {why}. Choose from: {legal}"
        )

    def why_no_gain(self, column: int) -> str:
        return (
            f"its entry in the phase {'I' * self.phase} objective row is "
            f"{self.tableau.goal()[column]}, and only a negative entry improves the objective"
        )

    def choose_leaving(self, ratios: list[Fraction | None]) -> int | None:
        row = super().choose_leaving(ratios)
        tied = [i for i, ratio in enumerate(ratios) if row is not None and ratio == ratios[row]]
        if len(tied) < 2 or not self.leavers:
            return row
        basic = [self.tableau.basis[i] for i in tied]
        chosen = self.take(self.leavers, basic, "leave", "its ratio is not among the smallest")
        return self.tableau.basis.index(chosen)

    def take(self, choices: list[str], legal: list[int], verb: str, why: str) -> int:
        """The column of the user's next choice, which must be one of those."""
        name, names = choices.pop(0), [self.tableau.form.columns[j] for j in legal]
        if name not in names:
            why = why if name in self.tableau.form.columns else "there is no such variable"
            raise InputError(
                f"{name} cannot {verb} at step {len(self.steps) + 1}: {why}. "
                f"Choose from: {', '.join(names)}"
            )
        return legal[names.index(name)]

    def solved(self) -> Tableau:
        """The last tableau, from which the answer is read."""
        return self.tableau

    def must_stop(self) -> bool:
        if len(self.steps) >= MOST_STEPS:
            raise TooLargeError(
                f"the method takes over {MOST_STEPS} pivots, which is too many to read; "
                "use solve for the answer"
            )
        return False

    def step(self, row: int, column: int, ratios: list[Fraction | None]) -> None:
        before = snapshot(self.tableau)
        super().step(row, column, ratios)
        self.steps.append(self._record(before, row, column, ratios, self.reason))

    def break_cycle(self) -> bool:
        self.steps[-1] = replace(self.steps[-1], cycled=True)
        super().break_cycle()
        # In fractions only the user's choices can make Bland's rule cycle, and they end.
        return True

    def drive_out(self, row: int, column: int) -> None:
        before = snapshot(self.tableau)
        super().drive_out(row, column)
        self.transition.append(self._record(before, row, column, [], "drive out"))

    def drop_redundant(self, row: int) -> None:
        self.transition.append(self.tableau.form.columns[self.tableau.basis[row]])
        super().drop_redundant(row)

    def leave_phase_one(self) -> None:
        super().leave_phase_one()
        self.phase_two_start = snapshot(self.tableau)

    def _record(
        self, before: Snapshot, row: int, column: int, ratios: list[Fraction | None], reason: str
    ) -> Step:
        entering, leaving = before.columns[column], before.basis[row]
        after = snapshot(self.tableau)
        return Step(self.phase, entering, leaving, tuple(ratios), reason, before, after)


class BigM(Recorder):
    """The objective row is the tableau's own plus M times that of phase I, for a very large M."""

    def run(self) -> Status:
        status = self.optimize()
        return Status.INFEASIBLE if self._has_artificial_values() else status

    def _has_artificial_values(self) -> bool:
        return self.tableau.phase1 is not None and self.tableau.phase1[-1] < 0

    def _entry(self, column: int) -> tuple[Fraction, Fraction]:
        """Its multiple of M, which decides, and the rest."""
        phase1 = self.tableau.phase1
        return Fraction(0) if phase1 is None else phase1[column], self.tableau.objective[column]

    def improving_columns(self) -> list[int]:
        """A column with no limit must wait, since it proves nothing at an infeasible point."""
        tableau = self.tableau
        found = [j for j in range(tableau.form.first_artificial) if self._entry(j) < _ZERO]
        if not self._has_artificial_values():
            return found
        return [j for j in found if any(row[j] > 0 for row in tableau.rows)]

    def choose_entering(self, improving: list[int]) -> int:
        if self.choices or self.bland:
            return super().choose_entering(improving)
        self.reason = "dantzig"
        return min(improving, key=self._entry)

    def why_no_gain(self, column: int) -> str:
        if self._entry(column) < _ZERO:
            return "no row limits it, which proves nothing while an artificial variable is positive"
        return "its entry in the objective row is not negative when M is large"

    def step(self, row: int, column: int, ratios: list[Fraction | None]) -> None:
        phase = 1 if self._has_artificial_values() else 2
        super().step(row, column, ratios)
        self.steps[-1] = replace(self.steps[-1], phase=phase)

    def solved(self) -> Tableau:
        """At an optimum, degenerate pivots take M out of the duals."""
        if self.tableau.phase1 is None or self.unbounded_column >= 0:
            return self.tableau
        rest = TwoPhase(self.tableau.copy(), bland=True)
        if not self._has_artificial_values():
            rest.run()
        return rest.tableau


class DualSimplex(Recorder):
    """The objective row stays optimal, while the negative basic variables leave."""

    def run(self) -> Status:
        tableau, names = self.tableau, self.tableau.form.columns
        if improving := tableau.improving_columns():
            raise InputError(
                f"the dual simplex method cannot start: raising {names[improving[0]]} would "
                "improve the objective, so the first basis is not dual feasible. Name a basis "
                "that is, or use the two-phase method"
            )
        seen = {frozenset(tableau.basis)}
        while negative := [i for i, row in enumerate(tableau.rows) if row[-1] < 0]:
            row = self._leaving_row(negative)
            pairs = zip(tableau.objective, tableau.rows[row][: tableau.width], strict=False)
            ratios = [cost / -entry if entry < 0 else None for cost, entry in pairs]
            least = min((ratio for ratio in ratios if ratio is not None), default=None)
            if least is None:
                self.impossible_row = row
                return Status.INFEASIBLE
            column, *others = (j for j, ratio in enumerate(ratios) if ratio == least)
            if others and self.choices:
                why = "its ratio is not among the smallest"
                column = self.take(self.choices, [column, *others], "enter", why)
            self.must_stop()
            self.step(row, column, ratios)
            self.steps[-1] = replace(self.steps[-1], phase=1, is_dual=True)
            if frozenset(tableau.basis) in seen:
                self.break_cycle()
                seen.clear()
            seen.add(frozenset(tableau.basis))
        return Status.OPTIMAL

    def _leaving_row(self, negative: list[int]) -> int:
        rows, basis = self.tableau.rows, self.tableau.basis
        self.reason = "chosen" if self.leavers else "bland" if self.bland else "dantzig"
        if self.leavers:
            legal = [basis[i] for i in negative]
            return basis.index(self.take(self.leavers, legal, "leave", "it is not negative"))
        return min(negative, key=basis.__getitem__ if self.bland else lambda i: rows[i][-1])


METHODS = {"two-phase": Recorder, "big-m": BigM, "dual-simplex": DualSimplex}
