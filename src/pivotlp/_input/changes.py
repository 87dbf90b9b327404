"""Reading one edit of a Solver, with what it changes beside the floats."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..records import Array
from . import edits
from ._plain import plain_lines, plain_vector
from .arrays import float_array, is_dict, spacing
from .labels import aligned, labels_of, order_of
from .names import Names
from .rationals import Entries, exact_entries


class Notes(NamedTuple):
    """What a Problem has beside its floats. An edit replaces this together with them."""

    rows: Names
    columns: Names
    spacings: Mapping[str, float]  # by attribute, as are the exact entries; none is zero or empty
    exact: Mapping[str, Mapping[int, Any]]

    def names_of(self, vector: str) -> Names:
        return self.rows if vector.startswith("row") else self.columns


@lru_cache(maxsize=32)
def default_notes(shape: tuple[int, int]) -> Notes:
    """Small solvers of one shape share them, since making them takes as long as a solve."""
    return Notes(Names("row", shape[0]), Names("column", shape[1]), {}, {})


class Change:
    """Each method checks an argument and converts it. `notes` follows, and no old one changes."""

    def __init__(self, notes: Notes) -> None:
        self.notes = notes
        self._new_labels: list[str] | None = None  # of the rows or columns that are being added

    def vector(self, name: str, value: Any, old: Array) -> Array:
        if (
            name not in self.notes.spacings
            and (new := self._plain(name, value, len(old))) is not None
        ):
            return new
        names = self.notes.names_of(name)
        if is_dict(value):
            new, (places, values) = (
                old.copy(),
                edits.entries(name, value, names, edits.NO_LIMIT[name]),
            )
            new[places] = values
            self._write(name, places, list(value.values()), spacing(*value.values()))
        else:
            value = aligned(name, value, names)
            new = edits.vector(name, value, len(old), edits.NO_LIMIT[name])
            self._set(name, 0, {})
            self._write(name, range(len(old)), value, spacing(value))
        return new

    def longer(self, name: str, label: str, value: Any, old: Array, count: int) -> Array:
        if (new := self._plain(name, value, count, old)) is not None:
            return new
        added = Names("new line", self.notes.names_of(name).names[len(old) :])
        labels = labels_of(value)
        if labels and self._new_labels and not set(labels).isdisjoint(self._new_labels):
            value = value.take(order_of(label, labels, self._new_labels, added.kind))
        else:
            value = aligned(label, value, added)
        new = edits.vector(label, value, count, edits.NO_LIMIT[name])
        self._write(name, range(len(old), len(old) + count), value, spacing(value))
        return np.concatenate([old, new])

    def lines(self, name: str, given: Any, argument: str = "") -> dict[int, Array]:
        rows, columns = self.notes[:2]
        own, across = (rows, columns) if name == "rows" else (columns, rows)
        lines = {}
        for number, label, value in own.find_each(argument or name, {} if given is None else given):
            if (
                getattr(value, "ndim", 1) == 1
                and (plain := self._plain_lines(value, True, across)) is not None
            ):
                lines[number] = plain[0]
                continue
            value = aligned(label, value, across)
            line = edits.coefficients(label, value, across)
            if line.ndim != 1:
                raise ValueError(f"{label} must be a vector; it has shape {line.shape}")
            lines[number] = float_array(label, line)
            self._write_lines(name == "rows", number, 1, value)
        return lines

    def new_lines(self, A: Any, rows: bool, names: Any) -> Array:
        kind, across = ("rows", self.notes.columns) if rows else ("columns", self.notes.rows)
        own, n = getattr(self.notes, kind), len(self.notes.columns)
        if (lines := self._plain_lines(A, rows, across)) is not None:
            self.notes = self.notes._replace(**{kind: own.extended(names, len(lines))})
            return lines
        A = aligned("A", A, across, -1 if rows else 0)
        if getattr(A, "ndim", 0) == 2:
            self._new_labels = labels_of(A, 0 if rows else 1)
        lines = edits.new_lines(A, rows, across)
        self.notes = self.notes._replace(**{kind: own.extended(names, len(lines))})
        if not rows:
            self._renumber("A", lambda place: place + place // n * len(lines))
        self._write_lines(rows, len(own), len(lines), A)
        return lines

    def delete(self, kind: str, which: Any) -> Array:
        """Return a mask of the rows or columns that go."""
        names, n = getattr(self.notes, kind), len(self.notes.columns)
        doomed = np.zeros(len(names), bool)
        doomed[names.select("which", which)] = True
        self.notes = self.notes._replace(**{kind: names.without(doomed)})
        if not self.notes.exact:
            return doomed
        numbers, left = np.where(doomed, -1, np.cumsum(~doomed) - 1).tolist(), int((~doomed).sum())

        def moved(place: int) -> int:
            i, j = divmod(place, n)
            i, j, width = (numbers[i], j, n) if kind == "rows" else (i, numbers[j], left)
            return -1 if min(i, j) < 0 else i * width + j

        self._renumber("A", moved)
        for name in edits.NO_LIMIT:
            if name.startswith("row") == (kind == "rows"):
                self._renumber(name, numbers.__getitem__)
        return doomed

    def _plain(self, name: str, value: Any, size: int, start: Array | None = None) -> Array | None:
        """What is plainly float64 leaves the notes alone, unless it may replace an exact entry."""
        none = edits.NO_LIMIT[name]
        return None if name in self.notes.exact else plain_vector(value, size, none, start)

    def _plain_lines(self, A: Any, rows: bool, across: Names) -> Array | None:
        return None if "A" in self.notes.exact else plain_lines(A, rows, len(across))

    def _write_lines(self, rows: bool, first: int, count: int, value: Any) -> None:
        across, n = self.notes.columns if rows else self.notes.rows, len(self.notes.columns)
        own, others = np.arange(first, first + count), np.arange(len(across))
        places = (own[:, None] * n + others if rows else others[:, None] * n + own).ravel()
        coarsest = spacing(value)
        if is_dict(value):
            entries = {across.find("A", key): entry for key, entry in value.items()}
            value = [entries.get(k, 0.0) for k in range(len(across))]
        self._write("A", places, value, coarsest)

    def _write(self, name: str, places: Any, value: Any, coarsest: float) -> None:
        """Those flat places now hold the entries of `value`, or its one entry."""
        entries: Entries = dict(self.notes.exact.get(name, {}))
        for place in map(int, places) if entries else ():
            entries.pop(place, None)
        for index, entry in exact_entries(value).items():
            entries |= dict.fromkeys(map(int, [places[index]] if np.ndim(value) else places), entry)
        self._set(name, max(coarsest, self.notes.spacings.get(name, 0)), entries)

    def _renumber(self, name: str, moved: Any) -> None:
        pairs = ((moved(place), entry) for place, entry in self.notes.exact.get(name, {}).items())
        entries = {place: entry for place, entry in pairs if place >= 0}
        self._set(name, self.notes.spacings.get(name, 0), entries)

    def _set(self, name: str, coarsest: float, entries: Entries) -> None:
        rows, columns, spacings, exact = self.notes
        spacings = {k: v for k, v in {**spacings, name: coarsest}.items() if v}
        exact = {k: v for k, v in {**exact, name: entries}.items() if v is not entries or v}
        self.notes = Notes(rows, columns, spacings, exact)
