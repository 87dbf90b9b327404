"""A problem restated within what a format, and the other readers of it, can hold."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import inf
from typing import Any

import numpy as np

from .._model.labels import unique_name
from .._model.precision import Spacings
from .._model.rationals import fraction_text, to_fraction
from .._model.tolerances import INFINITE_BOUND
from ..errors import warn
from ..problem import Problem
from .draft import HEADER, Column, Row
from .notes import TYPES, note
from .numbers import Number, decimal_text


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

        spacings = (problem._spacings or Spacings())._asdict()
        self.notes += [note("precision", k, TYPES[v]) for k, v in spacings.items() if v]
        by_row, by_column = (
            [(name,) for name in problem.row_names],
            [(name,) for name in problem.column_names],
        )

        def vector(name: str, keys: list[Any]) -> list[Number]:
            floats = np.ravel(getattr(problem, name)).tolist()
            return self._exactly(problem, name, floats, range(len(floats)), keys.__getitem__)

        self.offset = vector("offset", [()])[0]
        costs, lower, upper = (vector(name, by_column) for name in ("c", "lower", "upper"))
        self.columns = list(map(Column, column_names, costs, lower, upper))
        limits = (vector(name, by_row) for name in ("row_lower", "row_upper"))
        self.rows = list(map(Row, row_names, *limits))
        self._given_names = dict(zip(row_names, problem.row_names, strict=True))
        n = problem.shape[1]
        rows, columns, floats = problem._matrix.nonzeros()
        places = (rows.astype(np.int64) * n + columns).tolist()
        values = self._exactly(
            problem, "A", floats.tolist(), places, lambda k: by_row[k // n] + by_column[k % n]
        )
        for i, j, value in zip(rows.tolist(), columns.tolist(), values, strict=True):
            self.rows[i].entries[column_names[j]] = value

    def _exactly(
        self,
        problem: Problem,
        name: str,
        floats: list[Any],
        places: Sequence[int],
        keys: Callable[[int], tuple[str, ...]],
    ) -> list[Number]:
        """The numbers to write. A note keeps each that the text would not give back."""
        entries = problem._exact.get(name) or {}
        is_limit = name.endswith(("lower", "upper"))
        for k, place in enumerate(places if entries or is_limit else ()):
            value, entry = floats[k], entries.get(place)
            is_huge = is_limit and INFINITE_BOUND <= abs(value) < inf
            if is_huge:
                self.notes.append(note("limit", name, *keys(place), repr(value)))
            if entry is None or float(entry) != value:
                continue
            if is_huge or entry != to_fraction(value):
                if is_huge or not value or decimal_text(entry) is None:
                    self.notes.append(note("exact", name, *keys(place), fraction_text(entry)))
                else:
                    floats[k] = Fraction(entry)
        return floats

    def note_limit(self, row: Row, name: str, limit: Number) -> None:
        """For one that the reader would work out a little differently."""
        given = self._given_names[row.name or ""]
        text = fraction_text(to_fraction(limit))
        self.notes.insert(1, note("exact", name, given, text))  # any earlier note prevails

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

    def add_constant_column(self) -> None:
        self.columns.append(Column(self.fresh("constant"), self.offset, 1.0, 1.0))
        self.notes.append(note("constant", self.columns[-1].name))

    def add_spare_row(self) -> None:
        self.rows.append(Row(name := self.fresh("spare"), 0.0, inf))
        self.notes.append(note("spare", name))
