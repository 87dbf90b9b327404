"""A model as a reader collects it, and what both readers must say about it."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import inf
from typing import Any

import numpy as np

from ..errors import ParseError, printable
from ..problem import Problem, Triplets, unique_name
from .numbers import Number

_MOST_WARNINGS = 20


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


class Draft:
    def __init__(self, text: str, source: str) -> None:
        self.lines, self.source = text.split("\n"), source
        self.name, self.objective_name = "", "z"
        self.maximize = False
        self.offset: Number = 0.0
        self.columns: dict[str, Column] = {}
        self.rows: list[Row] = []
        #: The first line that makes a variable integer.
        self.integer_line: int | None = None
        #: The line that states each bound, by column name and side.
        self.bound_lines: dict[tuple[str, str], int] = {}
        self.warnings: list[str] = []

    def column(self, name: str) -> Column:
        return self.columns.get(name) or self.columns.setdefault(name, Column(name))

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
        return ParseError(cause, self.source, line_number, self.lines[line_number - 1])

    def unsupported(self, line_number: int, feature: str) -> ParseError:
        return self.error(
            line_number, f"{feature} are not supported: pivotlp solves linear programs only"
        )

    def warn(self, line_number: int, message: str) -> None:
        if len(self.warnings) < _MOST_WARNINGS:
            self.warnings.append(f"{self.source}, line {line_number}: {printable(message)}")
        elif len(self.warnings) == _MOST_WARNINGS:
            self.warnings.append(f"{self.source}: further warnings are not shown")

    def note_integer(self, line_number: int) -> None:
        self.integer_line = self.integer_line or line_number

    def finish(self, relax: bool) -> Problem:
        if self.integer_line and not relax:
            raise self.error(
                self.integer_line,
                "the model has integer or binary variables. Pass relax=True (--relax) to solve "
                "its linear relaxation, or use an integer solver such as HiGHS",
            )
        rows, columns = self.rows, self.columns.values()
        place = {name: j for j, name in enumerate(self.columns)}
        taken = {row.name for row in rows if row.name is not None}
        matrix = Triplets(
            (len(rows), len(columns)),
            np.repeat(np.arange(len(rows)), [len(row.entries) for row in rows]),
            np.array([place[name] for row in rows for name in row.entries], np.intp),
            _array([value for row in rows for value in row.entries.values()]),
        )
        return Problem(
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


def _array(numbers: list[Number]) -> Any:
    return np.array(numbers, float if set(map(type, numbers)) <= {float} else object)
