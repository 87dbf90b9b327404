"""A named linear program."""

from __future__ import annotations

import math
import os
import sys
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from ._input._plain import plain_fields, plain_model, plain_vectors
from ._input.arrays import (
    float_array,
    is_sparse,
    matrix_or_none,
    require_finite,
    spacing,
    summed_entries,
)
from ._input.labels import by_label, labels_of, refuse_repeats, warn_of_other_orders
from ._input.names import default_names
from ._input.options import Options, flag
from ._input.rationals import exact_entries, with_exact_entries
from .display import algebra
from .records import Array, Operands, Spacings

_LIMITS = {"row_lower": -np.inf, "row_upper": np.inf, "lower": -np.inf, "upper": np.inf}
_AXES = {"row_lower": 0, "row_upper": 0, "lower": 1, "upper": 1, "row_names": 0, "column_names": 1}
_NUMBERS = {"c", "offset", *_LIMITS}


class Triplets(NamedTuple):
    """A matrix as its nonzero entries, no two in one place."""

    shape: tuple[int, int]
    rows: Array
    columns: Array
    values: Any

    def dense(self) -> Array:
        matrix = np.zeros(self.shape)
        matrix[self.rows, self.columns] = self.values
        return matrix


class Problem:
    """Minimise or maximise  c @ x + offset  with  row_lower <= A @ x <= row_upper  and
    lower <= x <= upper.

    The arguments are copied, and become attributes that may be changed between solves. A limit may
    be one number for all, and None or an infinity is no limit. A sparse `A` stays sparse until it
    is solved or read. Fractions and Decimals reach the exact backend whole.
    """

    c: Array
    row_lower: Array
    row_upper: Array
    lower: Array
    upper: Array
    offset: float
    maximize: bool
    name: str
    objective_name: str
    _matrix: Array | Triplets
    _exact: dict[str, Mapping[int, Any]]  # by attribute: the entries that a float does not hold
    #: The spacing of the floats that each attribute was given in. Replaced, never changed.
    _spacings: Mapping[str, float] = MappingProxyType({})
    _was_given_no_limits = False

    def __init__(
        self,
        c: Any,
        A: Any = None,
        row_lower: Any = None,
        row_upper: Any = None,
        lower: Any = 0,
        upper: Any = None,
        *,
        offset: Any = 0,
        maximize: bool = False,
        name: str = "",
        objective_name: str = "z",
        row_names: Iterable[str] | None = None,
        column_names: Iterable[str] | None = None,
    ) -> None:
        fields = self.__dict__
        fields["_exact"], fields["offset"] = {}, 0.0
        fields["maximize"] = flag("maximize", maximize)
        fields["name"], fields["objective_name"] = name, objective_name
        is_plain = plain_fields(fields, c, A, row_lower, row_upper, lower, upper)
        if not is_plain:
            self.c = c
            self.A = A
            self.row_lower, self.row_upper = row_lower, row_upper
            self.lower, self.upper = lower, upper
        if row_lower is None and row_upper is None:
            fields["_was_given_no_limits"] = True
        if type(offset) is not int or offset:
            self.offset = offset
        if row_names is not None:
            self.row_names = list(row_names)
        if column_names is not None:
            self.column_names = list(column_names)
        if not is_plain or row_names is not None or column_names is not None:
            self._validate()
        if not is_plain and "pandas" in sys.modules:
            rows = {"row_lower": row_lower, "row_upper": row_upper}
            columns = {"c": c, "A": A, "lower": lower, "upper": upper}
            warn_of_other_orders(
                {k: labels_of(v) for k, v in rows.items()}
                | {
                    "A": labels_of(A, -2),
                    "row_names": None if row_names is None else self.row_names,
                },
                {k: labels_of(v) for k, v in columns.items()}
                | {"column_names": None if column_names is None else self.column_names},
            )

    @classmethod
    def from_pandas(
        cls,
        c: Any,
        A: Any,
        row_lower: Any = None,
        row_upper: Any = None,
        lower: Any = 0,
        upper: Any = None,
        *,
        offset: Any = 0,
        maximize: bool = False,
    ) -> Problem:
        """From a DataFrame `A`, whose labels become the names. Each Series is aligned with it."""
        rows, columns = labels_of(A, -2), labels_of(A)
        if rows is None or columns is None:
            raise TypeError(f"A must be a pandas DataFrame, not {type(A).__name__}")
        refuse_repeats("the index of A", rows)
        refuse_repeats("the header of A", columns)
        c = by_label("c", c, columns, "column")
        return cls(
            np.full(len(columns), c) if np.isscalar(c) else c,
            np.asarray(A),
            by_label("row_lower", row_lower, rows, "row"),
            by_label("row_upper", row_upper, rows, "row"),
            by_label("lower", lower, columns, "column"),
            by_label("upper", upper, columns, "column"),
            offset=offset,
            maximize=maximize,
            row_names=rows,
            column_names=columns,
        )

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "maximize":
            value = flag(name, value)
        elif name in _NUMBERS and value is not self.__dict__.get(name, self):
            given, repeats = value, 1
            self._note_spacing(name, given)
            if name in _LIMITS:
                value = limit = _limits(name, given)
                if not isinstance(limit, np.ndarray):
                    repeats = self.shape[_AXES[name]]
                    value = np.empty(repeats)
                    value.fill(limit)
            elif name == "offset":
                value = float_array(name, given)
                if value.ndim or not math.isfinite(value):
                    raise ValueError(f"offset must be one finite number, not {given!r}")
                value = float(value)
            else:
                value = np.array(float_array(name, given))
                if value.ndim != 1:
                    raise ValueError(f"c must be a vector, but has shape {value.shape}")
            exact = exact_entries(given)
            self._exact[name] = (
                dict.fromkeys(range(repeats), exact[0]) if repeats > 1 and exact else exact
            )
        super().__setattr__(name, value)

    @property
    def A(self) -> Array:
        """The dense matrix."""
        if isinstance(self._matrix, Triplets):
            Options().admit(*self.shape)
            self._matrix = self._matrix.dense()
        return self._matrix

    @A.setter
    def A(self, given: Any) -> None:
        if given is self.__dict__.get("_matrix", self):  # as after `problem.A *= 2`
            return
        matrix: Any = given if isinstance(given, Triplets) else matrix_or_none("A", given)
        self._note_spacing("A", matrix)
        if matrix is None:
            matrix = np.zeros((0, len(self.c)))
        if len(matrix.shape) != 2:
            raise ValueError(f"A must be a matrix, but has shape {matrix.shape}")
        if is_sparse(matrix):
            entries = summed_entries(matrix).tocoo()
            matrix = Triplets(entries.shape, entries.row, entries.col, entries.data)
        if isinstance(matrix, Triplets):
            self._exact["A"] = {
                int(matrix.rows[k]) * matrix.shape[1] + int(matrix.columns[k]): entry
                for k, entry in exact_entries(matrix.values).items()
            }
            self._matrix = matrix._replace(values=float_array("A", matrix.values))
        else:
            self._exact["A"] = exact_entries(given)
            self._matrix = np.array(matrix, float, order="C")

    @cached_property
    def row_names(self) -> list[str]:
        return default_names("row", self.shape[0])

    @cached_property
    def column_names(self) -> list[str]:
        return default_names("column", self.shape[1])

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns."""
        return self._matrix.shape[0], len(self.c)

    def write(self, path: str | os.PathLike[str], format: str | None = None) -> None:
        """Save as MPS or LP, by `format` or the extension; .gz, .bz2 or .xz after it compresses."""
        from .formats import write

        write(self, path, format)

    def dual(self) -> Problem:
        """The dual problem. It has the same optimum, and its first variables are the duals."""
        from .duality import dual

        return dual(self)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Problem):
            return NotImplemented
        plain = (
            "shape",
            "offset",
            "maximize",
            "name",
            "objective_name",
            "row_names",
            "column_names",
        )
        return (
            all(getattr(self, name) == getattr(other, name) for name in plain)
            and all(np.array_equal(getattr(self, v), getattr(other, v)) for v in ("c", *_LIMITS))
            and all(map(np.array_equal, self._triplets()[1:], other._triplets()[1:]))
        )

    def __repr__(self) -> str:
        sense = "maximize" if self.maximize else "minimize"
        name = f" {self.name!r}" if self.name else ""
        return f"<Problem{name}: {sense}, {self.shape[0]} rows, {self.shape[1]} columns>"

    def __str__(self) -> str:
        return algebra.as_text(algebra.sections(self, algebra.Room()))

    def _repr_html_(self) -> str:
        title = f"{self.name or 'Problem'}: {self.shape[0]:,} rows, {self.shape[1]:,} columns"
        return algebra.as_html(algebra.sections(self, algebra.Room()), title)

    # The rest is for the package's own use.

    def _note_spacing(self, name: str, given: Any) -> None:
        found = spacing(given)
        if found or name in self._spacings:
            self._spacings = {**self._spacings, name: found}

    def _precision(self) -> Spacings:
        return precision_from(self._spacings)

    def _validate(self) -> None:
        """Attributes can change, so whatever consumes a problem calls this first."""
        m, n = self.shape
        if self._matrix.shape[1] != n:
            raise ValueError(f"A has {self._matrix.shape[1]} columns, but c has {n} entries")
        require_finite("c", self.c, 1)
        if not isinstance(self._matrix, Triplets):
            require_finite("A", self._matrix, 2)
        elif not (finite := np.isfinite(self._matrix.values)).all():
            row, column, value = (part[finite.argmin()] for part in self._matrix[1:])
            raise ValueError(f"A[{row}, {column}] is {value}: A must be finite")
        for name, axis in _AXES.items():
            if (values := vars(self).get(name)) is None:  # default names, which nobody has read
                continue
            size, kind = (n, "columns") if axis else (m, "rows")
            if len(values) != size or getattr(values, "ndim", 1) != 1:
                raise ValueError(
                    f"{name} must have an entry for each of the {size} {kind}; "
                    f"it has shape {np.shape(values)}"
                )
            if name not in _LIMITS:
                _check_names(name, values)
        for name in _LIMITS:
            if np.count_nonzero(missing := np.isnan(getattr(self, name))):
                raise ValueError(f"{name}[{missing.argmax()}] is NaN; use None or inf for no limit")

    def _plain_copy(self, A: Any = None) -> Operands | None:
        """As _validate, and then a copy of the data; or None if that would not be quick.

        `A`, if given, is a checked copy of the matrix in any form.
        """
        fields, vectors = vars(self), (self.row_lower, self.row_upper, self.lower, self.upper)
        if A is None:
            found = plain_model(self.c, self._matrix, *vectors)
        elif A.shape[1] == len(self.c):
            found = plain_vectors(A, A.shape[0], self.c, *vectors)
        else:
            return None
        if found is not None and ("row_names" in fields or "column_names" in fields):
            for name, count in zip(("row_names", "column_names"), found[1].shape, strict=True):
                if len(names := getattr(self, name)) != count:
                    return None
                _check_names(name, names)
        return found

    def _copied_names(self) -> tuple[list[str] | None, list[str] | None]:
        """Of the rows and of the columns. None stands for the default ones."""
        fields = self.__dict__
        return (
            list(fields["row_names"]) if "row_names" in fields else None,
            list(fields["column_names"]) if "column_names" in fields else None,
        )

    def _triplets(self) -> Triplets:
        """The nonzero entries, by row and then by column."""
        if not isinstance(self._matrix, Triplets):
            rows, columns = np.nonzero(self._matrix)
            return Triplets(self.shape, rows, columns, self._matrix[rows, columns])
        shape, rows, columns, values = self._matrix
        order = np.lexsort((columns, rows))
        order = order[values[order] != 0]
        return Triplets(shape, rows[order], columns[order], values[order])

    def _numbers(self, name: str, exact: bool) -> Array:
        """A copy of an attribute as an array; with `exact`, as it was given."""
        if name == "A" and isinstance(self._matrix, Triplets):
            array = self._matrix.dense()
        else:
            array = np.array(getattr(self, name))
        entries = self._exact.get(name, {}) if exact else {}
        return with_exact_entries(array, entries)

    def _operands(self, exact: bool) -> Operands:
        """A copy of the data, for a backend."""
        c, A, row_lower, row_upper, lower, upper = (
            self._numbers(name, exact) for name in ("c", "A", *_LIMITS)
        )
        return Operands(c, A, row_lower, row_upper, None, None, np.stack([lower, upper], axis=1))


def precision_from(spacings: Mapping[str, float]) -> Spacings:
    """From the spacing of each attribute."""
    kinds = ("c",), ("A",), ("row_lower", "row_upper"), ("lower", "upper")
    return Spacings(*(max(spacings.get(name, 0.0) for name in names) for names in kinds))


def _limits(name: str, given: Any) -> Array | float:
    """A copy of the limits, or the one for all."""
    if given is None:
        return _LIMITS[name]
    value = np.array(float_array(name, given))
    if np.count_nonzero(np.isnan(value)):
        value[np.asarray(given, dtype=object) == None] = _LIMITS[name]  # noqa: E711
    return value if value.ndim else float(value)


def _check_names(what: str, names: list[str]) -> None:
    try:
        "".join(names)  # the quickest test of their types
    except TypeError:
        raise TypeError(f"{what} must be strings") from None
    if len(set(names)) < len(names):
        raise ValueError(f"{what} holds {Counter(names).most_common(1)[0][0]!r} more than once")


def unique_name(wanted: str, taken: set[str], mark: str = "_") -> str:
    """`wanted`, with marks added until it is new; it is then taken too."""
    while wanted in taken:
        wanted += mark
    taken.add(wanted)
    return wanted
