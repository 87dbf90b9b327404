"""A hand-written model as its reader collects it."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from ..._model.matrix import Sparse
from ..._model.rationals import exact_entries
from ...problem import Problem
from ..draft import Draft, with_default_names
from ..numbers import Number
from ..source import Source


@dataclass(slots=True)
class Column:
    name: str
    cost: Number = 0.0
    lower: Number = 0.0
    upper: Number = inf


@dataclass(slots=True)
class Row:
    name: str | None
    lower: Number
    upper: Number
    entries: dict[str, Number]  # by column name


class TypedDraft(Draft):
    def __init__(self, source: Source, text: str) -> None:
        super().__init__(source, text)
        self.offset: Number = 0.0
        self.columns: dict[str, Column] = {}
        self.rows: list[Row] = []
        #: The line that states each bound, by column name and side.
        self.bound_lines: dict[tuple[str, str], int] = {}

    def column(self, name: str) -> Column:
        if name not in self.columns:
            self.columns[name] = Column(name)
        return self.columns[name]

    def set_bounds(self, line: int, name: str, lower: Number | None, upper: Number | None) -> None:
        """None leaves a side as it is."""
        column = self.columns[name]
        for side, bound in (("lower", lower), ("upper", upper)):
            if bound is not None:
                if (name, side) in self.bound_lines and bound != getattr(column, side):
                    self.warn(line, f"this replaces the {side} bound of {name!r}")
                self.bound_lines[name, side] = line
                setattr(column, side, bound)

    def problem(self) -> Problem:
        rows, columns = self.rows, self.columns.values()
        place = {name: j for j, name in enumerate(self.columns)}
        i = np.repeat(np.arange(len(rows)), [len(row.entries) for row in rows])
        j = np.array([place[name] for row in rows for name in row.entries], np.intp)
        values = _array([value for row in rows for value in row.entries.values()])
        problem = Problem(
            _array([column.cost for column in columns]),
            Sparse.from_entries((len(rows), len(columns)), i, j, values),
            _array([row.lower for row in rows]),
            _array([row.upper for row in rows]),
            _array([column.lower for column in columns]),
            _array([column.upper for column in columns]),
            offset=self.offset,
            maximize=self.maximize,
            name=self.name,
            objective_name=self.objective_name,
            row_names=with_default_names([row.name for row in rows]),
            column_names=self.columns,
        )
        exact = exact_entries(values).items()
        problem._note("A", {int(i[k] * len(columns) + j[k]): entry for k, entry in exact})
        return problem


def _array(numbers: list[Number]) -> Any:
    return np.array(numbers, float if set(map(type, numbers)) <= {float} else object)
