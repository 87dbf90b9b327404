"""A problem restated within what a format, and the other readers of it, can hold."""

from __future__ import annotations

from collections.abc import Callable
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
from ..records import Array
from .draft import HEADER
from .numbers import Number, decimal_text
from .programs.notes import TYPES, note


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
        self._problem = problem
        self.row_names = row_names
        self.column_names = column_names
        self.offset = self._vector("offset", [""])[0]
        self.c = self._vector("c", problem.column_names)
        self.lower = self._vector("lower", problem.column_names)
        self.upper = self._vector("upper", problem.column_names)
        self.row_lower = self._vector("row_lower", problem.row_names)
        self.row_upper = self._vector("row_upper", problem.row_names)

        # The nonzero entries, by row and then by column.
        rows, columns, floats = problem._matrix.nonzeros()
        n = problem.shape[1]
        self.entry_rows = rows.astype(np.intp)
        self.entry_columns = columns.astype(np.intp)
        self.values = self._exactly(
            "A",
            floats,
            self.entry_rows * n + columns,
            lambda cell: (problem.row_names[cell // n], problem.column_names[cell % n]),
        )

    def _vector(self, name: str, names: list[str]) -> list[Number]:
        floats = np.ravel(getattr(self._problem, name))
        places = np.arange(len(floats))
        return self._exactly(
            name, floats, places, lambda k: () if name == "offset" else (names[k],)
        )

    def _exactly(
        self, name: str, floats: Array, places: Array, keys: Callable[[int], tuple[str, ...]]
    ) -> list[Number]:
        """The numbers to write. A note keeps each that the text would not give back."""
        numbers: list[Any] = floats.tolist()
        entries = self._problem._exact.get(name) or {}
        is_huge = (np.abs(floats) >= INFINITE_BOUND) & np.isfinite(floats)
        is_huge &= name.endswith(("lower", "upper"))
        is_special = is_huge | np.isin(places, list(entries)) if entries else is_huge
        for k in np.flatnonzero(is_special).tolist():
            place, value = int(places[k]), numbers[k]
            entry = entries.get(place)
            if is_huge[k]:
                self.notes.append(note("limit", name, *keys(place), repr(value)))
            if entry is None or float(entry) != value:
                continue
            if is_huge[k] or entry != to_fraction(value):
                if is_huge[k] or not value or decimal_text(entry) is None:
                    self.notes.append(note("exact", name, *keys(place), fraction_text(entry)))
                else:
                    numbers[k] = Fraction(entry)
        return numbers

    def note_limit(self, i: int, name: str, limit: Number) -> None:
        """For one that the reader would work out a little differently."""
        text = fraction_text(to_fraction(limit))
        given = self._problem.row_names[i]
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

    def ranged_rows(self) -> list[int]:
        limits = enumerate(zip(self.row_lower, self.row_upper, strict=True))
        return [i for i, (low, high) in limits if low > -inf and high < inf and low != high]

    def row_starts(self) -> Array:
        return self.entry_rows.searchsorted(np.arange(len(self.row_names) + 1))

    def split_ranges(self, rows: list[int]) -> None:
        """State the lower limit of each in a second row, after all the others."""
        copied = np.flatnonzero(np.isin(self.entry_rows, rows)) if rows else np.zeros(0, np.intp)
        new_rows = len(self.row_names) + np.searchsorted(rows, self.entry_rows[copied])
        self.entry_rows = np.concatenate([self.entry_rows, new_rows])
        self.entry_columns = np.concatenate([self.entry_columns, self.entry_columns[copied]])
        self.values += [self.values[k] for k in copied.tolist()]
        for i in rows:
            self._add_row(name := self.fresh(f"r_{i + 1}_lower"), self.row_lower[i])
            self.notes.append(note("range", self.row_names[i], name))
            self.row_lower[i] = -inf

    def _add_row(self, name: str, lower: Number) -> None:
        self.row_names.append(name)
        self.row_lower.append(lower)
        self.row_upper.append(inf)

    def add_constant_column(self) -> None:
        self.column_names.append(name := self.fresh("constant"))
        self.c.append(self.offset)
        self.lower.append(1.0)
        self.upper.append(1.0)
        self.notes.append(note("constant", name))

    def add_spare_row(self) -> None:
        self._add_row(name := self.fresh("spare"), 0.0)
        self.notes.append(note("spare", name))
