"""A trace in words and tables."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from ..records import Status
from .document import Block, Blocks, Heading, Lines, Stage, Table, sum_text
from .history import History
from .inspection import Inspection
from .presentations import FORMS
from .recorder import Snapshot, Step
from .wording import Style, Wording

ONE = Fraction(1)


def narrate(trace: History, style: Style, bases: bool, inspect: list[str] | None) -> list[Block]:
    story, inspection = _Story(trace, style), Inspection(trace, style)
    blocks = [
        *story.problem(),
        *story.standard_form(),
        *story.phases(),
        *story.ending(),
        Stage(None),
    ]
    if bases:
        blocks += inspection.all_bases()
    if inspect is not None:
        blocks += inspection.one_basis(inspect)
    return blocks


class _Story(Wording):
    def __init__(self, trace: History, style: Style) -> None:
        super().__init__(trace, style)
        self.shown = FORMS[style.form](trace, style)
        if self.shown.keeps_sense:
            self.z = self.objective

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
        sense = form.sense if self.shown.keeps_sense else 1
        if sense != form.sense:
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
                why = "since its right-hand side is negative"
                if equation.own is not None:
                    why = f"so that {columns[equation.own]} has a positive coefficient"
                elif self.is_dual:
                    why = "to make it a <= row"
                yield f"{subject} is negated, {why}."
            if equation.own is not None:
                yield f"{subject} alone has {columns[equation.own]}, so that starts in the basis."
        added = {
            "<=": "each <= row gains a slack variable ({})",
            ">=": "each >= row loses a surplus variable ({}) and gains an artificial one (a)",
            "=": "each = row gains an artificial variable (a)",
        }
        gaining = {e.relation: e.slack for e in form.constraints if e.own is None}
        kinds = [
            text.format(columns[gaining[kind] or 0][0])
            for kind, text in added.items()
            if kind in gaining
        ]
        if kinds:
            yield f"To make equations with an obvious first basis, {'; '.join(kinds)}."
        goal = self.total([sense * cost for cost in (*form.c, form.constant)], columns)
        yield Lines(
            [
                f"{'maximize' if sense > 0 else 'minimize'} {self.z} = {goal}",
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
        yield Stage(0)
        if self.is_big_m or self.is_dual:
            yield from self.big_m() if self.is_big_m else self.dual_simplex()
            yield from (b for number, step in steps for b in self.step(number, step))
            return
        if start.phase1_row is not None:
            yield from self.phase_one(start)
            first = [(number, step) for number, step in steps if step.phase == 1]
            yield from (b for number, step in first for b in self.step(number, step))
            if method.phase_two_start is None:
                return
            yield Stage(len(first))
            yield from self.transition(first[-1][1].tableau if first else start)
        yield Heading(2, "Phase II: find the optimum")
        if trace._from_basis:
            yield f"The basis {', '.join(start.basis)} is feasible, so phase I is not needed."
        elif start.phase1_row is None:
            yield "The slack variables are a feasible basis, so phase I is not needed."
        yield from (b for number, step in steps if step.phase == 2 for b in self.step(number, step))

    def phase_one(self, start: Snapshot) -> Blocks:
        row, artificials = start.phase1_row or (), self.form.columns[self.form.first_artificial :]
        yield Heading(2, "Phase I: find a feasible basis")
        rewritten = self.total([*(-a for a in row[:-1]), row[-1]], start.columns)
        yield (
            f"Maximise {self.w} = {self.total([-ONE] * len(artificials), artificials)}, which "
            "is 0 only at a feasible point. Substituting for the artificial variables from "
            f"their rows gives {self.w} = {rewritten}. The {self.z} row is carried along."
        )
        if self.style.form == "tableau" and self.style.objective_row == "top":
            yield f"In the tableau, the raw row is {' + '.join([self.w, *artificials])} = 0:"
            raw = (*(ONE * (name in artificials) for name in start.columns), 0 * ONE)
            yield from self.shown.show(replace(start, phase1_row=raw))
            rows = [f"R{i}" for i, name in enumerate(start.basis, 1) if name in artificials]
            yield "One operation puts it in terms of the nonbasic variables:"
            yield Lines([f"R({self.w}) := {' - '.join([f'R({self.w})', *rows])}"])

    def big_m(self) -> Blocks:
        yield Heading(2, "The big-M method")
        if self.trace.start.phase1_row is None:
            yield f"The first basis is feasible, so {self.M} is not needed."
        else:
            yield (
                f"Each unit of an artificial variable makes the objective worse by {self.M}, which "
                "is larger than any number that it is compared with. Substituting for those "
                f"variables from their rows brings {self.M} into the rest of the objective."
            )

    def dual_simplex(self) -> Blocks:
        yield Heading(2, "The dual simplex method")
        yield (
            f"{self.shown.why_optimal(self.trace.start)}, and each step keeps it so. A negative "
            "basic variable leaves, until none is left."
        )

    def step(self, number: int, step: Step) -> Blocks:
        yield Stage(number - 1)
        yield Heading(3, f"Step {number}")
        yield from self.shown.show(step.before, step)
        names = step.before.columns if step.is_dual else step.before.basis
        ratio = step.ratios[step.column if step.is_dual else step.row]
        assert ratio is not None
        tied = [name for name, r in zip(names, step.ratios, strict=True) if r == ratio]
        if step.is_dual:
            first = f"{self.shown.why_leaving(step)} {step.entering} enters"
        else:
            first = self.shown.why_entering(step.entering, step.reason, step.before)
            first += f" {step.leaving} leaves"
        yield (
            f"{first}: its ratio, {self.number(ratio)}, is the smallest"
            + (f" (a tie between {' and '.join(tied)})." if len(tied) > 1 else ".")
        )
        yield from self.shown.work(step)
        yield f"The point is now {self.point(step.tableau)}."
        if step.degenerate:
            still = "objective does not" if step.is_dual else "point does not move"
            yield f"This step is degenerate: the basis changes, but the {still}."
        if step.cycled:
            yield (
                f"The basis {', '.join(step.tableau.basis)} has occurred before: the method is "
                "cycling. Bland's rule, which cannot cycle, takes over."
            )

    def transition(self, last: Snapshot) -> Blocks:
        yield Heading(3, "End of phase I")
        yield from self.shown.show(last)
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
            yield from self.shown.work(item)
            yield from self.shown.show(item.tableau)
        yield f"The artificial columns and the {self.w} row are removed."

    def ending(self) -> Blocks:
        trace = self.trace
        yield Stage(len(trace.steps))
        yield Heading(2, f"Result: {trace.status.name.lower()}")
        yield from self.shown.show(trace.end)
        if trace.status == Status.OPTIMAL:
            yield from self.optimum()
        elif trace._unbounded is not None:
            edge = trace._unbounded
            yield (
                f"{self.shown.why_entering(edge.entering, trace._method.reason, trace.end)} No "
                "basic variable falls as it rises, so nothing limits it: the problem is unbounded."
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
            f"{'No variable is negative' if self.is_dual else self.shown.why_optimal(trace.end)}"
            ", so this is an optimum: "
            f"{self.objective} = {self.number(trace.objective)} at {self.listed(trace.x)}."
        )
        has_own = any(item.own is not None for item in self.form.constraints)
        if trace.duals and (self.shown.keeps_sense or self.is_big_m or has_own):
            yield f"The duals are the changes in {self.objective} for a unit more of each limit."
            duals = [[name, self.number(dual)] for name, dual in trace.duals.items()]
            yield Table(["constraint", "dual"], duals)
        elif trace.duals:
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
                f"{other.entering} has a zero {self.shown.noun} {self.shown.place.format(self.z)}, "
                "and raising it"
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
        end, form, method = self.trace.end, self.form, self.trace._method
        if method.impossible_row is None:
            row = end.phase1_row or ()
            verdict = f"No variable can raise {self.w}, and it is {self.number(row[-1])}, not 0"
            if self.is_big_m:
                verdict = f"No variable can lessen the part of the objective that has {self.M}"
            yield (
                f"{verdict}: the artificial variables cannot all be zero, so the problem is "
                "infeasible."
            )
        else:
            row, name = end.rows[method.impossible_row], end.basis[method.impossible_row]
            yield f"{name} is negative, and no variable can raise it: the problem is infeasible."
        prices = method.tableau.prices(method.impossible_row)
        combination = self.total(prices, [f"({item.number})" for item in form.constraints])
        first = "" if self.is_dual else "leave out the artificial variables and "
        real = form.columns[: form.first_artificial]
        yield f"To see it directly, {first}form {combination}:"
        yield Lines([f"{self.total(row[: len(real)], real)} = {self.number(row[-1])}"])
        yield "The left side cannot be negative, and the right side is."
