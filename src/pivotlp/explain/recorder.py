"""The textbook solver, with each step written down and the user's choices followed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from ..errors import InputError, TooLargeError
from ..textbook.method import TwoPhase
from ..textbook.tableau import Tableau

MOST_STEPS = 300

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

    @property
    def row(self) -> int:
        return self.before.basis.index(self.leaving)

    @property
    def column(self) -> int:
        return self.before.columns.index(self.entering)

    @property
    def degenerate(self) -> bool:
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
    def __init__(self, tableau: Tableau, bland: bool, choices: Sequence[str]) -> None:
        super().__init__(tableau, bland)
        self.choices = list(choices)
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
            why = (
                f"its entry in the phase {'I' * self.phase} objective row is "
                f"{tableau.goal()[column]}, and only a negative entry improves the objective"
            )
        legal = ", ".join(names[j] for j in improving)
        raise InputError(
            f"{name} cannot enter at step {len(self.steps) + 1}: {why}. Choose from: {legal}"
        )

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
