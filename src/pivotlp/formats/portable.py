"""A problem restated within what a format, and the other readers of it, can hold."""

from __future__ import annotations

from collections.abc import Callable
from math import inf

from ..errors import warn
from ..problem import Problem, unique_name
from .draft import Column, Row
from .notes import HEADER, note


class Portable:
    """Rows and columns with safe names, and the comments from which notes.restore undoes it."""

    def __init__(self, problem: Problem, holds: Callable[[str], bool], format: str) -> None:
        self.notes = [HEADER]
        self._taken = {problem.objective_name, *problem.row_names, *problem.column_names}
        self._holds = holds
        self._replaced: list[str] = []
        row_names = self._safe("row", problem.row_names, "r")
        column_names = self._safe("column", problem.column_names, "x")
        self.objective = problem.objective_name
        if not holds(self.objective) or self.objective in row_names:
            self.objective = self._replace("objective", self.objective, "obj")
        self.name = problem.name
        if not (self.name.isprintable() and self.name == self.name.strip() and len(self.name) < 60):
            self.name = self._replace("name", self.name, "model")
        if self._replaced:
            warn(
                f"{format} cannot hold {len(self._replaced)} of the names, such as "
                f"{self._replaced[0]!r:.60}. They are replaced; pivotlp restores them on reading."
            )

        costs, lower, upper = (
            array.tolist() for array in (problem.c, problem.lower, problem.upper)
        )
        self.columns = list(map(Column, column_names, costs, lower, upper))
        self.rows = list(
            map(Row, row_names, problem.row_lower.tolist(), problem.row_upper.tolist())
        )
        for i, j, value in zip(*(part.tolist() for part in problem._triplets()[1:]), strict=True):
            self.rows[i].entries[column_names[j]] = value

    def fresh(self, wanted: str) -> str:
        return unique_name(wanted, self._taken)

    def _safe(self, kind: str, names: list[str], prefix: str) -> list[str]:
        return [
            name if self._holds(name) else self._replace(kind, name, f"{prefix}_{k + 1}")
            for k, name in enumerate(names)
        ]

    def _replace(self, kind: str, name: str, wanted: str) -> str:
        self._replaced.append(name)
        self.notes.append(note(kind, new := self.fresh(wanted), name))
        return new

    def split_ranges(self, wanted: Callable[[Row], bool]) -> None:
        """State the lower limit of these rows in a second row, after all the others."""
        for k, row in enumerate(list(self.rows)):
            if row.lower > -inf and row.upper < inf and row.lower != row.upper and wanted(row):
                name = self.fresh(f"r_{k + 1}_lower")
                self.notes.append(note("range", row.name or "", name))
                self.rows.append(Row(name, row.lower, inf, row.entries))
                row.lower = -inf

    def add_constant_column(self, offset: float) -> None:
        self.columns.append(Column(self.fresh("constant"), offset, 1.0, 1.0))
        self.notes.append(note("constant", self.columns[-1].name))

    def add_spare_row(self) -> None:
        self.rows.append(Row(name := self.fresh("spare"), 0.0, inf))
        self.notes.append(note("spare", name))
