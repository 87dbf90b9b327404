"""A trace in words and tables."""

from __future__ import annotations

from fractions import Fraction

from ..records import Status
from .document import Block, Blocks, Heading, Lines, Table, sum_text
from .history import History
from .inspection import Inspection
from .recorder import Snapshot, Step
from .wording import Wording

ONE = Fraction(1)


def narrate(trace: History, decimals: bool, bases: bool, inspect: list[str] | None) -> list[Block]:
    story, inspection = _Story(trace, decimals), Inspection(trace, decimals)
    blocks = [*story.problem(), *story.standard_form(), *story.phases(), *story.ending()]
    if bases:
        blocks += inspection.all_bases()
    if inspect is not None:
        blocks += inspection.one_basis(inspect)
    return blocks


class _Story(Wording):
    def problem(self) -> Blocks:
        trace, model = self.trace, self.trace._model
        yield Heading(1, "The simplex method" + (f": {trace.name}" if trace.name else ""))
        goal = self.total([*model.c, trace._offset], self.names)
        yield Lines(
            [
                f"{'maximize' if model.maximize else 'minimize'} {self.objective} = {goal}",
                *(
                    f"{name}: {self.limited(self.total(row, self.names), *limits)}"
                    for name, row, limits in zip(
                        trace.row_names, model.rows, model.row_limits, strict=True
                    )
                ),
                ", ".join(
                    self.limited(n, *b) for n, b in zip(self.names, model.bounds, strict=True)
                ),
            ]
        )

    def standard_form(self) -> Blocks:
        form, columns = self.form, self.form.columns
        yield Heading(2, "Standard form")
        if form.sense < 0:
            yield f"Minimising {self.objective} is maximising {self.z}."
        for item in form.substitutions:
            terms = [(sign * ONE, columns[j]) for j, sign in item.terms]
            formula = f"{item.name} = {sum_text([(item.shift, ''), *terms], self.decimals)}"
            if len(terms) == 2:
                yield f"{item.name} is free, so it is split in two: {formula}."
            elif terms[0][1] != item.name:
                side = "lower" if terms[0][0] > 0 else "upper"
                yield f"{item.name} is measured from its {side} bound: {formula}."
        for equation in form.constraints:
            subject = f"Constraint {equation.number}"
            if equation.variable is not None:
                yield f"{subject} is the upper bound of {self.names[equation.variable]}."
            elif equation.row is not None and equation.number != equation.row + 1:
                yield f"{subject} is the lower limit of {self.trace.row_names[equation.row]}."
            if equation.negated:
                yield f"{subject} is negated, since its right-hand side is negative."
        added = {
            "<=": "each <= row gains a slack variable (s)",
            ">=": "each >= row loses a surplus variable (e) and gains an artificial one (a)",
            "=": "each = row gains an artificial variable (a)",
        }
        kinds = [
            text
            for kind, text in added.items()
            if any(e.relation == kind for e in form.constraints)
        ]
        if kinds:
            yield f"To make equations with an obvious first basis, {'; '.join(kinds)}."
        yield Lines(
            [
                f"maximize {self.z} = {self.total([*form.c, form.constant], columns)}",
                *(
                    f"({equation.number}) {self.total(row, columns)} = {self.number(limit)}"
                    for equation, row, limit in zip(form.constraints, form.A, form.b, strict=True)
                ),
                f"{', '.join(columns)} >= 0",
            ]
        )

    def phases(self) -> Blocks:
        trace, start, method = self.trace, self.trace.start, self.trace._method
        steps = list(enumerate(trace.steps, 1))
        if start.phase1_row is not None:
            yield Heading(2, "Phase I: find a feasible basis")
            artificials = self.form.columns[self.form.first_artificial :]
            rewritten = self.total(
                [*(-a for a in start.phase1_row[:-1]), start.phase1_row[-1]], start.columns
            )
            yield (
                f"Maximise {self.w} = {self.total([-ONE] * len(artificials), artificials)}, which "
                "is 0 only at a feasible point. Substituting for the artificial variables from "
                f"their rows gives {self.w} = {rewritten}. The {self.z} row is carried along."
            )
            yield from (
                b for number, step in steps if step.phase == 1 for b in self.step(number, step)
            )
            if method.phase_two_start is None:
                return
            yield from self.transition(
                next((s.tableau for _, s in steps[::-1] if s.phase == 1), start)
            )
        yield Heading(2, "Phase II: find the optimum")
        if trace._from_basis:
            yield f"The basis {', '.join(start.basis)} is feasible, so phase I is not needed."
        elif start.phase1_row is None:
            yield "The slack variables are a feasible basis, so phase I is not needed."
        yield from (b for number, step in steps if step.phase == 2 for b in self.step(number, step))

    def why_entering(self, name: str, reason: str, tableau: Snapshot) -> str:
        row = tableau.objective_row if tableau.phase1_row is None else tableau.phase1_row
        entry = self.number(row[tableau.columns.index(name)])
        why = {
            "dantzig": "is the most negative (Dantzig's rule)",
            "bland": "is the first negative one (Bland's rule)",
            "chosen": "is negative, and it was chosen",
        }[reason]
        label = self.z if tableau.phase1_row is None else self.w
        return f"{name} enters: its entry in the {label} row, {entry}, {why}."

    def step(self, number: int, step: Step) -> Blocks:
        yield Heading(3, f"Step {number}")
        yield self.tableau(step.before, step, with_ratios=True)
        ratio = step.ratios[step.row]
        assert ratio is not None
        tied = [name for name, r in zip(step.before.basis, step.ratios, strict=True) if r == ratio]
        yield (
            f"{self.why_entering(step.entering, step.reason, step.before)} {step.leaving} leaves: "
            f"its ratio, {self.number(ratio)}, is the smallest"
            + (f" (a tie between {' and '.join(tied)})." if len(tied) > 1 else ".")
        )
        yield from self.row_operations(step)
        if step.degenerate:
            yield "This step is degenerate: the basis changes, but the point does not move."
        if step.cycled:
            yield (
                f"The basis {', '.join(step.tableau.basis)} has occurred before: the method is "
                "cycling. Bland's rule, which cannot cycle, takes over."
            )

    def row_operations(self, step: Step) -> Blocks:
        before, source = step.before, f"R{step.row + 1}"
        pivot = before.rows[step.row][step.column]
        rows = [(f"R{i + 1}", row) for i, row in enumerate(before.rows) if i != step.row]
        rows.append((f"R({self.z})", before.objective_row))
        rows += [(f"R({self.w})", before.phase1_row)] if before.phase1_row else []
        lines = [f"{source} := {self.total([1 / pivot], [source])}"] if pivot != 1 else []
        lines += [
            f"{label} := {self.total([ONE, -row[step.column]], [label, source])}"
            for label, row in rows
            if row[step.column]
        ]
        sequel = (
            "The operations on the rows (R1 is the first), in order:"
            if lines
            else "No row changes."
        )
        yield f"The pivot is {self.number(pivot)}. {sequel}"
        if lines:
            yield Lines(lines)

    def transition(self, last: Snapshot) -> Blocks:
        yield Heading(3, "End of phase I")
        yield self.tableau(last)
        yield f"{self.w} has reached 0, so the point is feasible."
        for item in self.trace._method.transition:
            if isinstance(item, str):
                yield (
                    f"The row of {item} is zero outside the artificial columns: its constraint is "
                    "redundant, and the row is dropped."
                )
                continue
            yield (
                f"The artificial variable {item.leaving} is still basic, at zero. It is driven out "
                f"by a degenerate pivot on a nonzero entry of its row, that of {item.entering}."
            )
            yield from self.row_operations(item)
            yield self.tableau(item.tableau)
        yield f"The artificial columns and the {self.w} row are removed."

    def ending(self) -> Blocks:
        trace = self.trace
        yield Heading(2, f"Result: {trace.status.name.lower()}")
        yield self.tableau(trace.end)
        if trace.status == Status.OPTIMAL:
            yield from self.optimum()
        elif trace._unbounded is not None:
            edge = trace._unbounded
            yield (
                f"{self.why_entering(edge.entering, trace._method.reason, trace.end)} No entry of "
                "its column is positive, so no row limits it: the problem is unbounded."
            )
            yield (
                f"From {self.listed(trace.x)}, every step along the direction "
                f"{self.listed(trace.ray)} is feasible, and each unit changes {self.objective} by "
                f"{self.number(edge.reduced_cost)}."
            )
        else:
            yield from self.contradiction()

    def optimum(self) -> Blocks:
        trace = self.trace
        assert trace.objective is not None and trace.duals is not None
        yield (
            f"No entry of the {self.z} row is negative, so this is an optimum: "
            f"{self.objective} = {self.number(trace.objective)} at {self.listed(trace.x)}."
        )
        if trace.duals:
            yield (
                f"The duals, the changes in {self.objective} for a unit more of each right-hand "
                f"side, are in the {self.z} row. Apart from its sign, each is the entry under the "
                "constraint's slack or surplus, or where an equality's artificial column would be."
            )
            places: dict[int | None, list[str]] = {}
            for item in self.form.constraints:
                column = item.artificial if item.slack is None else item.slack
                places.setdefault(item.row, []).append(self.form.columns[column or 0])
            yield Table(
                ["constraint", "column", "dual"],
                [
                    [name, ", ".join(places.get(i, "-")), self.number(dual)]
                    for i, (name, dual) in enumerate(trace.duals.items())
                ],
            )
        for other in trace.alternatives or ():
            how = (
                f"{other.entering} has a zero entry in the {self.z} row, and raising it"
                if other.entering
                else "Pivoting further on columns with a zero entry"
            )
            yield (
                f"{how} gives alternative optima all along the direction {self.listed(other.x)}."
                if other.is_ray
                else f"{how} gives the alternative optimum {self.listed(other.x)}."
            )
        if not trace.alternatives:
            yield "The optimum is unique."

    def contradiction(self) -> Blocks:
        row, form = self.trace.end.phase1_row, self.form
        assert row is not None
        yield (
            f"No variable can raise {self.w}, and it is {self.number(row[-1])}, not 0: the "
            "artificial variables cannot all be zero, so the problem is infeasible."
        )
        prices = self.trace._method.tableau.prices()
        combination = self.total(prices, [f"({item.number})" for item in form.constraints])
        real = form.columns[: form.first_artificial]
        yield f"To see it directly, leave out the artificial variables and form {combination}:"
        yield Lines([f"{self.total(row[: len(real)], real)} = {self.number(row[-1])}"])
        yield "The left side cannot be negative, and the right side is."
