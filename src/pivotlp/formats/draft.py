"""A model as a reader collects it, and what both readers must say about it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf
from typing import Any

import numpy as np

from .._model.labels import unique_name
from .._model.matrix import Sparse
from .._model.rationals import exact_entries
from .._model.tolerances import INFINITE_BOUND
from ..errors import ParseError
from ..problem import Problem
from ._bulk import Entries
from .numbers import LongNumbers, Number, meant
from .source import Source

HEADER = "Written by pivotlp, format 1"
MOST_WARNINGS = 20
#: From this length of text on, plain entries are read in bulk.
BULK_LENGTH = 20_000


@dataclass(slots=True)
class Column:
    name: str
    cost: Number = 0.0
    lower: Number = 0.0
    upper: Number = inf


@dataclass(slots=True)
class Row:
    name: str | None
    lower: Number = -inf
    upper: Number = inf
    entries: dict[str, Number] = field(default_factory=dict)  # by column name
    owner: int = -1  # the number under which it has further entries in the draft's bulk


class Repeated(Exception):
    """The bulk has two entries in one place, which only a careful reading can explain."""


class Draft:
    """Lines are numbered as in source.text. `text` is what is read, line for line the same."""

    def __init__(self, source: Source, text: str, careful: bool) -> None:
        self.source, self.text = source, text
        self.is_ours = HEADER in source.text[:100]
        self.bulk = None if careful or len(text) < BULK_LENGTH else Entries()
        self.name, self.objective_name = "", "z"
        self.maximize = False
        self.offset: Number = 0.0
        self.columns: dict[str, Column] = {}
        #: Each column's number in the bulk.
        self.numbers: dict[str, int] = {}
        self.rows: list[Row] = []
        #: The first line that makes a variable integer.
        self.integer_line: int | None = None
        #: The line that states each bound, by column name and side.
        self.bound_lines: dict[tuple[str, str], int] = {}
        self.warnings: list[str] = []

    def column(self, name: str) -> Column:
        if name not in self.columns:
            self.columns[name], self.numbers[name] = Column(name), len(self.numbers)
        return self.columns[name]

    def set_bounds(
        self, line_number: int, name: str, lower: Number | None, upper: Number | None
    ) -> None:
        """None leaves a side as it is."""
        column = self.columns[name]
        for side, bound in (("lower", lower), ("upper", upper)):
            if bound is not None:
                if (name, side) in self.bound_lines and bound != getattr(column, side):
                    self.warn(line_number, f"this replaces the {side} bound of {name!r}")
                self.bound_lines[name, side] = line_number
                setattr(column, side, bound)

    def error(self, line_number: int, cause: str) -> ParseError:
        return self.source.error(line_number, cause)

    def unsupported(self, line_number: int, feature: str) -> ParseError:
        return self.error(
            line_number, f"{feature} are not supported: pivotlp solves linear programs only"
        )

    def warn(self, line_number: int, message: str) -> None:
        name = self.source.name
        if len(self.warnings) < MOST_WARNINGS:
            self.warnings.append(f"{name}, line {self.source.number(line_number)}: {message:.600}")
        elif len(self.warnings) == MOST_WARNINGS:
            self.warnings.append(f"{name}: further warnings are not shown")

    def note_integer(self, line_number: int) -> None:
        self.integer_line = self.integer_line or line_number

    def bulk_columns(self) -> set[str]:
        """The names of the columns that have a nonzero entry in the bulk."""
        if self.bulk is None:
            return set()
        _, columns, values, _ = self.bulk.arrays()
        counts = np.bincount(columns[values != 0], minlength=len(self.numbers))
        return {name for name, count in zip(self.numbers, counts.tolist(), strict=True) if count}

    def entry_finder(self) -> Callable[[Row], dict[int, float]]:
        """A function that gives all of a row's entries, by the number of the column."""
        owners, columns, values, _ = (self.bulk or Entries()).arrays()
        order = np.argsort(owners, kind="stable")
        owners = owners[order]

        def entries_of(row: Row) -> dict[int, float]:
            own = order[slice(*owners.searchsorted(np.array([row.owner, row.owner + 1], np.int32)))]
            found = dict(zip(columns[own].tolist(), values[own].tolist(), strict=True))
            return found | {self.numbers[name]: float(v) for name, v in row.entries.items()}

        return entries_of

    def finish(self, relax: bool, is_standard: bool) -> Problem:
        """In a program's format, a limit of 1e20 or more is infinite."""
        if self.integer_line and not relax:
            raise self.error(
                self.integer_line,
                "the model has integer or binary variables. Pass relax=True (--relax) to solve "
                "its linear relaxation, or use an integer solver such as HiGHS",
            )
        rows, columns = self.rows, self.columns.values()
        taken = {row.name for row in rows if row.name is not None}
        matrix, exact = self._matrix()
        problem = Problem(
            _array([column.cost for column in columns]),
            matrix,
            _array([row.lower for row in rows]),
            _array([row.upper for row in rows]),
            _array([column.lower for column in columns]),
            _array([column.upper for column in columns]),
            offset=self.offset,
            maximize=self.maximize,
            name=self.name,
            objective_name=self.objective_name,
            row_names=[
                unique_name(f"c{i + 1}", taken) if row.name is None else row.name
                for i, row in enumerate(rows)
            ],
            column_names=[column.name for column in columns],
        )
        for name in ("row_lower", "row_upper", "lower", "upper") if is_standard else ():
            limits = getattr(problem, name)
            np.multiply(limits, inf, out=limits, where=np.abs(limits) >= INFINITE_BOUND)
        for name, entries in problem._exact.items() if self.is_ours else ():
            problem._note(name, meant(entries))
        problem._note("A", exact)
        return problem

    def _matrix(self) -> tuple[Sparse, Any]:
        """The entries as floats, and those that a float does not hold."""
        rows, shape = self.rows, (len(self.rows), len(self.columns))
        place = {name: j for j, name in enumerate(self.columns)}
        i = np.repeat(np.arange(len(rows), dtype=np.int32), [len(row.entries) for row in rows])
        j = np.array([place[name] for row in rows for name in row.entries], np.int32)
        values = _array([value for row in rows for value in row.entries.values()])
        exact = {int(i[k]) * shape[1] + int(j[k]): v for k, v in exact_entries(values).items()}
        exact = meant(exact) if self.is_ours else exact
        values = values.astype(float)
        if self.bulk is None or not self.bulk.count:
            return Sparse.from_entries(shape, i, j, values), exact

        owners, columns, more, starts = self.bulk.arrays()
        self.bulk = None
        row_of = np.full(max(owners.max(), *(row.owner for row in rows), 0) + 2, -1, np.int32)
        row_of[[row.owner for row in rows]] = np.arange(len(rows))
        owners = row_of[owners]
        columns = np.array([place.get(name, -1) for name in self.numbers], np.int32)[columns]
        if min(owners.min(), columns.min()) < 0:  # a note has taken a row or a column out
            stays = (owners >= 0) & (columns >= 0)
            owners, columns, more, starts = (a[stays] for a in (owners, columns, more, starts))
        i, j, values = map(np.concatenate, ((owners, i), (columns, j), (more, values)))
        del owners, columns, more
        matrix = Sparse.from_entries(shape, i, j, values)
        is_repeat = matrix.columns[1:] == matrix.columns[:-1]
        if not np.isin(np.flatnonzero(is_repeat) + 1, matrix.starts).all():
            raise Repeated
        long = np.flatnonzero(starts >= 0)  # the others have few digits
        cells = i[long].astype(np.int64) * shape[1] + j[long]
        digits = LongNumbers(self.text, cells, values[long], starts[long], exact, self.is_ours)
        return matrix, digits.compacted(len(starts))


def _array(numbers: list[Number]) -> Any:
    return np.array(numbers, float if set(map(type, numbers)) <= {float} else object)
