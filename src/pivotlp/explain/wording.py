"""The numbers, sums and names of one trace, as text."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import chain
from math import inf
from typing import NamedTuple

from .._model.labels import unique_name
from .document import number_text, sum_text
from .history import History
from .recorder import Snapshot


class Style(NamedTuple):
    decimals: bool = False
    form: str = "tableau"
    objective_row: str = "bottom"


class Wording:
    def __init__(self, trace: History, style: Style) -> None:
        self.trace, self.form = trace, trace.standard_form
        self.style, self.decimals = style, style.decimals
        self.is_big_m, self.is_dual = trace.method == "big-m", trace.method == "dual-simplex"
        self.names = [item.name for item in self.form.substitutions]
        taken = {*self.names, *self.form.columns}
        self.objective = unique_name(trace.objective_name, taken, "'")
        #: What the tableau maximises, in each phase.
        self.z = self.objective if self.form.sense > 0 else f"-{self.objective}"
        self.w, self.M = unique_name("w", taken, "'"), unique_name("M", taken, "'")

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

    def point(self, tableau: Snapshot) -> str:
        values = dict(zip(self.names, tableau.point, strict=True))
        objective = self.number(self.form.sense * tableau.objective_row[-1])
        return f"{self.listed(values)}, with {self.objective} = {objective}"
