"""One basis as a course shows it: as a tableau, as a dictionary, or by its directions."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from .document import Blocks, Lines, Table, sum_text
from .recorder import Snapshot, Step
from .wording import Wording

ONE = Fraction(1)
_RULES = {"dantzig": " (Dantzig's rule)", "bland": " (Bland's rule)", "chosen": ""}


class Entry(NamedTuple):
    """A number of an objective row, with its multiple of M."""

    plain: Fraction
    big: Fraction = Fraction(0)

    def times(self, factor: Fraction | int) -> Entry:
        return Entry(factor * self.plain, factor * self.big)


class Goal(NamedTuple):
    name: str
    row: list[Entry]  # as in the tableau, which maximises
    sense: int


class Presentation(Wording):
    #: What the numbers of the objective are called, and where they are; and whose sense they have.
    noun = place = ""
    keeps_sense = True

    def goals(self, tableau: Snapshot) -> list[Goal]:
        """The objectives that are shown. The last is the one that is being improved."""
        name = self.objective if self.keeps_sense else self.z
        own, phase1 = tableau.objective_row, tableau.phase1_row
        if phase1 is not None and self.is_big_m:
            return [Goal(name, [*map(Entry, own, phase1)], self.form.sense)]
        goals = [Goal(name, [*map(Entry, own)], self.form.sense)]
        return goals if phase1 is None else [*goals, Goal(self.w, [*map(Entry, phase1)], 1)]

    def entry(self, entry: Entry) -> str:
        return sum_text([(entry.plain, ""), (entry.big, self.M)], self.decimals)

    def rate(self, goal: Goal, column: int) -> Entry:
        """The number that this form shows for a column."""
        return goal.row[column].times(-goal.sense if self.keeps_sense else 1)

    def improving_sign(self, goal: Goal) -> str:
        return "positive" if self.keeps_sense and goal.sense > 0 else "negative"

    def why_entering(self, name: str, reason: str, tableau: Snapshot) -> str:
        goal = self.goals(tableau)[-1]
        rate, sign = self.rate(goal, tableau.columns.index(name)), self.improving_sign(goal)
        why = {
            "dantzig": f"is the most {sign}",
            "bland": f"is the first {sign} one",
            "chosen": f"is {sign}, and it was chosen",
        }[reason]
        where = self.place.format(goal.name)
        return f"{name} enters: its {self.noun} {where}, {self.entry(rate)}, {why}{_RULES[reason]}."

    def why_optimal(self, tableau: Snapshot) -> str:
        goal = self.goals(tableau)[-1]
        where = self.place.format(goal.name).replace("in the", "of the")
        return f"No {self.noun} {where} is {self.improving_sign(goal)}"

    def why_leaving(self, step: Step) -> str:
        """In the dual simplex method."""
        why = {
            "dantzig": "is the most negative",
            "bland": "is the first negative one (Bland's rule)",
            "chosen": "is negative, and it was chosen",
        }[step.reason]
        value = self.number(step.before.rows[step.row][-1])
        return f"{step.leaving} leaves: its value, {value}, {why}."

    def show(self, tableau: Snapshot, step: Step | None = None) -> Blocks:
        """With the pivot and the ratios of the step that starts there."""
        raise NotImplementedError

    def work(self, step: Step) -> Blocks:
        """What leads to the next basis."""
        raise NotImplementedError

    def ratio_lines(self, step: Step | None) -> Blocks:
        if step is not None and step.ratios:
            names = step.before.columns if step.is_dual else step.before.basis
            ratios = zip(names, step.ratios, strict=True)
            listed = (f"{self.number(r)} for {name}" for name, r in ratios if r is not None)
            yield f"The ratios are {', '.join(listed)}."


class Tableaux(Presentation):
    noun, place, keeps_sense = "entry", "in the {} row", False

    def show(self, tableau: Snapshot, step: Step | None = None) -> Blocks:
        goals, is_top = self.goals(tableau), self.style.objective_row == "top"
        goals = goals[::-1] if is_top else goals
        own = [goal.name for goal in goals] if is_top else []
        objectives = [
            [goal.name, *(str(int(name == goal.name)) for name in own), *map(self.entry, goal.row)]
            for goal in goals
        ]
        equations = [
            [f"R{i}: {name}" if is_top else name, *["0"] * len(own), *map(self.number, row)]
            for i, (name, row) in enumerate(zip(tableau.basis, tableau.rows, strict=True), 1)
        ]
        header, rhs = ["basis", *own, *tableau.columns, "rhs"], 1 + len(own) + len(tableau.columns)
        rows = objectives + equations if is_top else equations + objectives
        rules = [len(objectives if is_top else equations)]
        if step is not None and step.ratios:
            ratios = ["-" if ratio is None else self.number(ratio) for ratio in step.ratios]
            if step.is_dual:
                rules.append(len(rows))
                rows.append(["ratio", *[""] * len(own), *ratios, ""])
            else:
                header.append("ratio")
                for row, ratio in zip(equations + objectives, [*ratios, "", ""], strict=False):
                    row.append(ratio)
        pivot = None if step is None else (step.row + len(own), 1 + len(own) + step.column)
        yield Table(header, rows, tuple(rules), (1, rhs, rhs + 1), pivot)

    def work(self, step: Step) -> Blocks:
        before, source = step.before, f"R{step.row + 1}"
        pivot = before.rows[step.row][step.column]
        factors = [
            (f"R{i + 1}", Entry(row[step.column]))
            for i, row in enumerate(before.rows)
            if i != step.row
        ]
        factors += [(f"R({goal.name})", goal.row[step.column]) for goal in self.goals(before)]
        lines = [f"{source} := {self.total([1 / pivot], [source])}"] if pivot != 1 else []
        lines += [
            f"{label} := {_sum_of(self, [(Entry(ONE), label), (factor.times(-1), source)])}"
            for label, factor in factors
            if any(factor)
        ]
        sequel = "The operations on the rows (R1 is the first), in order:"
        yield f"The pivot is {self.number(pivot)}. {sequel if lines else 'No row changes.'}"
        if lines:
            yield Lines(lines)


class Dictionaries(Presentation):
    noun, place = "coefficient", "in {}"

    def _equation(self, name: str, row: list[Entry], tableau: Snapshot, sense: int = 1) -> str:
        terms = [(row[-1].times(sense), "")]
        terms += [
            (entry.times(-sense), column)
            for entry, column in zip(row, tableau.columns, strict=False)
            if column not in tableau.basis
        ]
        return f"{name} = {_sum_of(self, terms)}"

    def show(self, tableau: Snapshot, step: Step | None = None) -> Blocks:
        goals = [self._equation(g.name, g.row, tableau, g.sense) for g in self.goals(tableau)]
        rows = zip(tableau.basis, tableau.rows, strict=True)
        yield Lines(
            goals + [self._equation(name, [*map(Entry, row)], tableau) for name, row in rows]
        )
        yield from self.ratio_lines(step)

    def work(self, step: Step) -> Blocks:
        row = [*map(Entry, step.tableau.rows[step.row])]
        yield f"Solve the equation of {step.leaving} for {step.entering}, and put it in the others:"
        yield Lines([self._equation(step.entering, row, step.tableau)])


class Directions(Presentation):
    noun, place = "reduced cost", "for {}"

    def show(self, tableau: Snapshot, step: Step | None = None) -> Blocks:
        columns, goals = tableau.columns, self.goals(tableau)
        by_name = dict(zip(tableau.basis, tableau.rows, strict=True))

        def vector(j: int, sign: int) -> list[str]:
            """Of the right-hand side, or of a column."""
            unit = [ONE * (k == j) for k in range(len(columns))]
            pairs = zip(columns, unit, strict=True)
            return [self.number(sign * by_name[n][j] if n in by_name else u) for n, u in pairs]

        values = (self.entry(goal.row[-1].times(goal.sense)) for goal in goals)
        rows = [["point", *vector(-1, 1), *values]]
        nonbasic = [j for j, name in enumerate(columns) if name not in by_name]
        for j in nonbasic:
            rates = (self.entry(self.rate(goal, j)) for goal in goals)
            rows.append([f"direction of {columns[j]}", *vector(j, -1), *rates])
        pivot = None
        if step is not None:
            pivot = 1 + nonbasic.index(step.column), 1 + columns.index(step.leaving)
        yield (
            f"The basis is {', '.join(tableau.basis) or 'empty'}. The change in an objective along "
            "a direction is that variable's reduced cost."
        )
        header = ["", *columns, *(goal.name for goal in goals)]
        yield Table(header, rows, (1,), (1, len(columns) + 1), pivot)
        yield from self.ratio_lines(step)

    def work(self, step: Step) -> Blocks:
        length = self.number(step.tableau.rows[step.row][-1])
        yield f"The step length along the direction of {step.entering} is {length}."


def _sum_of(words: Presentation, terms: list[tuple[Entry, str]]) -> str:
    """A coefficient that has both a plain part and M goes in brackets."""
    flat = []
    for entry, name in terms:
        if all(entry) and name:
            flat.append((ONE, f"({words.entry(entry)}) {name}"))
        else:
            flat += [(entry.plain, name), (entry.big, f"{words.M} {name}".strip())]
    return sum_text(flat, words.decimals)


FORMS = {"tableau": Tableaux, "dictionary": Dictionaries, "directions": Directions}
