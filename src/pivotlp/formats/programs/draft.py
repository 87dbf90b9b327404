"""A program's model, from the arrays of a compiled reader to a Problem."""

from __future__ import annotations

import re
from collections import UserDict
from collections.abc import Mapping
from decimal import Decimal
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from ..._model.matrix import Sparse
from ..._model.normalise import NO_LIMIT
from ..._model.rationals import exact_entries
from ..._model.tolerances import INFINITE_BOUND
from ...problem import Problem
from ...records import Array
from ..draft import HEADER, Draft, with_default_names
from ..numbers import DECIMAL, Number, is_printed_float
from ._readers import SHORT, Table, floats_of

_DIGITS = re.compile(DECIMAL.encode())


class ProgramDraft(Draft):
    """A number in its arrays has a `value` and an `origin`; see digits.pxi."""

    def take(self, table: Table) -> ProgramDraft:
        table.read()
        self.columns, self.rows, self.entries, self.offset = table.finish()
        self.table = table
        self.computed = table.computed
        return self

    @cached_property
    def row_names(self) -> list[Any]:
        """None for a row that has none. They are listed on first use, once the notes are read."""
        return self.table.rows.by_number(len(self.rows))

    @cached_property
    def column_names(self) -> list[str]:
        return self.table.columns.by_number(len(self.columns))

    def negate(self, numbers: Array) -> None:
        numbers["value"] = 0 - numbers["value"]
        for origin in numbers["origin"][numbers["origin"] < SHORT].tolist():
            self.computed[SHORT - 1 - origin] = -self.computed[SHORT - 1 - origin]

    def set_offset(self, offset: Number) -> None:
        self.computed.append(offset)
        self.offset[0] = float(offset), SHORT - len(self.computed)

    def keep_only(self, rows: Array, columns: Array) -> None:
        """Those that the two masks mark."""
        entries = self.entries[rows[self.entries["row"]] & columns[self.entries["column"]]]
        entries["row"] = (np.cumsum(rows) - 1)[entries["row"]]
        entries["column"] = (np.cumsum(columns) - 1)[entries["column"]]
        self.row_names = list(compress(self.row_names, rows.tolist()))
        self.column_names = list(compress(self.column_names, columns.tolist()))
        self.entries, self.rows, self.columns = entries, self.rows[rows], self.columns[columns]

    def matrix(self) -> Sparse:
        return self._matrix_of(self.entries["number"]["value"])

    def _matrix_of(self, values: Array) -> Sparse:
        shape = len(self.rows), len(self.columns)
        return Sparse.from_entries(shape, self.entries["row"], self.entries["column"], values)

    def problem(self) -> Problem:
        """In a program's format, a limit of 1e20 or more is infinite."""
        rows, columns = self.row_names, self.column_names
        del self.table  # its copy of the text would add to the peak of memory
        parts = {
            name: own[name] for own in (self.columns, self.rows) for name in own.dtype.names or ()
        }
        parts |= {"offset": self.offset, "A": self.entries["number"]}
        floats, long_places = {}, {}
        for name, numbers in parts.items():
            infinite = INFINITE_BOUND if name in NO_LIMIT else np.inf
            floats[name], long_places[name] = floats_of(numbers, infinite)
        problem = Problem(
            floats["c"],
            self._matrix_of(floats["A"]),
            *(floats[name] for name in NO_LIMIT),
            offset=floats["offset"].item() or 0,
            maximize=self.maximize,
            name=self.name,
            objective_name=self.objective_name,
        )
        problem._name(with_default_names(rows) if None in rows else rows, columns)
        for name, numbers in parts.items():
            if len(places := long_places[name]):
                long = _LongNumbers(self, numbers[places], self._cells(name, places))
                # A few numbers take less memory than the text.
                problem._note(name, long.data if 100 * len(places) < len(numbers) else long)
        return problem

    def _cells(self, name: str, places: Array) -> Array:
        if name != "A":
            return places
        rows, columns = self.entries["row"][places], self.entries["column"][places]
        return np.asarray(rows.astype(np.int64) * len(self.columns) + columns)


class _LongNumbers(UserDict[int, Any]):
    """The entries of a part that a float does not hold, left in the text until they are needed."""

    def __init__(self, draft: ProgramDraft, numbers: Array, places: Array) -> None:
        self._text = draft.text
        self._computed = draft.computed
        self._numbers = numbers
        self._places = places

    @cached_property
    def data(self) -> Mapping[int, Any]:  # type: ignore[override]
        text, exact = self._text.encode(errors="surrogatepass"), {}
        for place, (value, origin) in zip(
            self._places.tolist(), self._numbers.tolist(), strict=True
        ):
            if origin < SHORT:
                exact[place] = exact_entries([self._computed[SHORT - 1 - origin]]).get(0)
            elif digits := _DIGITS.match(text, origin):
                exact[place] = Decimal("-" * (value < 0) + digits[0].decode())
        # In our own files, a number that is spelled as Python prints a float is that float.
        is_ours = HEADER in self._text[:100]
        return {
            place: entry
            for place, entry in exact.items()
            if entry is not None and not (is_ours and is_printed_float(entry))
        }
