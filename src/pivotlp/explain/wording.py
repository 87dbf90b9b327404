"""Numbers, sums and tableaux of one trace, as the parts of a page."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import chain
from math import inf

from .document import Table, number_text, sum_text
from .history import History
from .recorder import Snapshot, Step


class Wording:
    def __init__(self, trace: History, decimals: bool) -> None:
        self.trace, self.form, self.decimals = trace, trace.standard_form, decimals
        self.names = [item.name for item in self.form.substitutions]
        self.objective = trace.objective_name
        #: What the tableau maximises, in each phase.
        self.z = self.objective if self.form.sense > 0 else f"-{self.objective}"
        self.w = "w" + "'" * ("w" in (self.objective, *self.form.columns))

    def number(self, value: Fraction) -> str:
        return number_text(value, self.decimals)

    def total(self, values: Iterable[Fraction], names: Iterable[str]) -> str:
        """A value past the last name is a constant."""
        return sum_text(zip(values, chain(names, [""]), strict=False), self.decimals)

    def listed(self, values: Mapping[str, Fraction] | None) -> str:
        return ", ".join(f"{name} = {self.number(v)}" for name, v in (values or {}).items())

    def limited(self, text: str, low: Fraction, high: Fraction) -> str:
        if low == high:
            return f"{text} = {self.number(low)}"
        if high == inf:
            return f"{text} free" if low == -inf else f"{text} >= {self.number(low)}"
        return f"{'' if low == -inf else self.number(low) + ' <= '}{text} <= {self.number(high)}"

    def tableau(
        self, tableau: Snapshot, step: Step | None = None, with_ratios: bool = False
    ) -> Table:
        labelled = [*zip(tableau.basis, tableau.rows, strict=True), (self.z, tableau.objective_row)]
        if tableau.phase1_row is not None:
            labelled.append((self.w, tableau.phase1_row))
        width = len(tableau.columns)
        table = Table(
            ["basis", *tableau.columns, "rhs"],
            [[label, *map(self.number, row)] for label, row in labelled],
            (len(tableau.rows),),
            (1, width + 1, width + 2),
            None if step is None else (step.row, step.column + 1),
        )
        if step is not None and with_ratios:
            table.header.append("ratio")
            ratios = ["-" if ratio is None else self.number(ratio) for ratio in step.ratios]
            for row, ratio in zip(table.rows, [*ratios, "", ""], strict=False):
                row.append(ratio)
        return table
