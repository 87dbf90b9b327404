"""A named linear program."""

from __future__ import annotations

import math
import os
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property, partial
from types import MappingProxyType
from typing import Any

import numpy as np

from . import _pickles
from ._model.labels import Axis, axis_from, default_names, index_of
from ._model.lp import LP
from ._model.matrix import Dense, Matrix
from ._model.normalise import (
    NO_LIMIT,
    VECTORS,
    as_matrix,
    axis_of,
    float_array,
    is_dict,
    is_sparse,
    matrix_or_none,
    require_finite,
    require_finite_entries,
    summed_entries,
)
from ._model.options import Options, flag
from ._model.precision import Spacings, spacing_of
from ._model.rationals import exact_entries
from ._model.read import are_finite, read_attributes, read_problem
from ._model.scipy_form import Arguments, one_problem, shared_labels
from ._pickles import Triplets  # noqa: F401 (older pickles name it here)
from ._solve.storage import admit_dense
from .display import algebra
from .records import Array, Limits, MatrixLike, Vector

_KINDS = ("row", "column")
_SCALARS = ("offset", "maximize", "name", "objective_name")
_HIDDEN = ("_matrix", "_exact", "_spacings", "_labelled", "_was_given_no_limits", "_sound_names")


class Problem:
    """A linear program with names.

    Minimise or maximise ``c @ x + offset`` subject to ``row_lower <= A @ x <= row_upper`` and
    ``lower <= x <= upper``.

    The arguments are copied into attributes of the same names, which may be changed between solves.
    Fractions and Decimals reach the exact backend whole. The labels of pandas arguments become the
    problem's, and each argument is aligned by them. A problem prints as algebra, and two are equal
    if their numbers, names and sense are.

    Parameters
    ----------
    c : array_like, shape (n,)
        The costs.
    A : array_like or sparse matrix, shape (m, n), optional
        The coefficients. A sparse matrix stays sparse until the attribute is read.
    row_lower, row_upper : array_like or number, optional
        The limits of the rows. None or an infinity is no limit, and equal limits make an equality.
    lower, upper : array_like or number, default 0 and None
        The bounds of the variables.
    offset : number, default 0
        The objective's constant.
    maximize : bool, default False
        The sense.
    name, objective_name : str
        The names of the model and of its objective.
    row_names, column_names : iterable of str, optional
        Distinct names. By default they are the text of the labels, or are numbered.

    Raises
    ------
    ValueError, TypeError
        If the shapes or the labels do not match, or a number is NaN. The message names the
        argument.

    Examples
    --------
    >>> import pivotlp
    >>> problem = pivotlp.Problem([4, 3], [[1, 1], [2, 1]], row_upper=[40, 60], maximize=True)
    >>> problem.shape, pivotlp.solve(problem).fun
    ((2, 2), 140.0)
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
    _matrix: Matrix
    # Each of these is replaced, and never changed.
    #: By attribute, the entries that a float does not hold.
    _exact: Mapping[str, Mapping[int, Any]] = MappingProxyType({})
    #: The spacing of the floats that each attribute was given in.
    _spacings: Spacings | None = None
    #: By kind, the rows or the columns if pandas has labelled them.
    _labelled: Mapping[str, Axis] = MappingProxyType({})
    _was_given_no_limits = False
    #: Copies of the last lists of names that were sound, since a comparison is the quicker test.
    _sound_names: Mapping[str, list[str]] = MappingProxyType({})

    def __init__(
        self,
        c: Vector,
        A: MatrixLike | Matrix | None = None,
        row_lower: Limits = None,
        row_upper: Limits = None,
        lower: Limits = 0,
        upper: Limits = None,
        *,
        offset: Any = 0,
        maximize: bool = False,
        name: str = "",
        objective_name: str = "z",
        row_names: Iterable[str] | None = None,
        column_names: Iterable[str] | None = None,
    ) -> None:
        attributes = vars(self)
        attributes["maximize"] = flag("maximize", maximize)
        attributes["name"] = name
        attributes["objective_name"] = objective_name
        attributes["offset"] = 0.0
        if type(offset) is not int or offset:
            self.offset = offset
        if row_lower is None and row_upper is None:
            self._was_given_no_limits = True
        if row_names is not None:
            self.row_names = list(row_names)
        if column_names is not None:
            self.column_names = list(column_names)

        lp = read_problem(c, A, row_lower, row_upper, lower, upper)
        if lp is None:
            vectors = zip(VECTORS, (c, row_lower, row_upper, lower, upper), strict=True)
            self._take_arguments(A, dict(vectors))
        else:
            attributes["c"] = lp.c
            attributes["_matrix"] = lp.A
            attributes["row_lower"] = lp.row_lower
            attributes["row_upper"] = lp.row_upper
            attributes["lower"] = lp.lower
            attributes["upper"] = lp.upper
        if lp is None or (isinstance(A, Matrix) and not are_finite(A.values)):
            self._validate()
        elif row_names is not None or column_names is not None:
            self._check_both_names()

    def _take_arguments(self, A: Any, vectors: dict[str, Any]) -> None:
        """Those that the compiled reader does not take as they stand."""
        for axis, kind in enumerate(_KINDS):
            indexes = {"A": index_of(A, axis - 2)}
            indexes |= {k: index_of(value) for k, value in vectors.items() if axis_of(k) == axis}
            if any(index is not None for index in indexes.values()):
                names = vars(self).get(f"{kind}_names")
                _check_names(f"{kind}_names", names or [])
                self._label(axis_from(kind, indexes, names))
        self.c = vectors.pop("c")
        self.A = A
        for name, value in vectors.items():
            setattr(self, name, value)

    @classmethod
    def from_pandas(
        cls,
        c: Vector | Mapping[Any, Any],
        A: Any,
        row_lower: Limits | Mapping[Any, Any] = None,
        row_upper: Limits | Mapping[Any, Any] = None,
        lower: Limits | Mapping[Any, Any] = 0,
        upper: Limits | Mapping[Any, Any] = None,
        *,
        offset: Any = 0,
        maximize: bool = False,
    ) -> Problem:
        """A problem from labelled tables.

        Parameters
        ----------
        c, row_lower, row_upper, lower, upper : Series, dict, array_like or number
            As in `Problem`. A Series or a dict is aligned with the labels of ``A``.
        A : pandas.DataFrame
            The coefficients. Its index labels the rows, and its header the variables.
        offset, maximize
            As in `Problem`.

        Returns
        -------
        Problem

        Raises
        ------
        ValueError
            If a label is missing, unknown or repeated, or a number is NaN. No limit is ``inf``.

        Examples
        --------
        >>> import pandas as pd, pivotlp
        >>> uses = pd.DataFrame({"desks": [1, 2], "chairs": [1, 1]}, index=["wood", "hours"])
        >>> profits, stocks = {"chairs": 3, "desks": 4}, {"hours": 60, "wood": 45}
        >>> problem = pivotlp.Problem.from_pandas(profits, uses, row_upper=stocks, maximize=True)
        >>> pivotlp.solve(problem).value("chairs")
        30.0
        """
        if index_of(A, -2) is None:
            raise TypeError(f"A must be a pandas DataFrame, not {type(A).__name__}")
        axes = (
            Axis.of_labels("the index of A", "row", A.index),
            Axis.of_labels("the header of A", "column", A.columns),
        )
        vectors: dict[str, Any] = {}
        for name, value in zip(VECTORS, (c, row_lower, row_upper, lower, upper), strict=True):
            axis = axes[axis_of(name)]
            value = axis.keyed(name, value) if is_dict(value) else axis.aligned(name, value)
            vectors[name] = value if index_of(value) is None else np.asarray(value)
        if np.isscalar(c):
            vectors["c"] = np.full(A.shape[1], c)
        names: dict[str, Any] = {"row_names": axes[0].names, "column_names": axes[1].names}
        problem = cls(A=np.asarray(A), offset=offset, maximize=maximize, **vectors, **names)
        for axis in axes:
            problem._label(axis)
        return problem

    @classmethod
    def from_linprog(
        cls,
        c: Vector,
        A_ub: MatrixLike | None = None,
        b_ub: Vector | None = None,
        A_eq: MatrixLike | None = None,
        b_eq: Vector | None = None,
        bounds: Any = (0, None),
        *,
        maximize: bool = False,
    ) -> Problem:
        """A problem from the arguments of `linprog`.

        Parameters
        ----------
        c, A_ub, b_ub, A_eq, b_eq, bounds
            As in `linprog`, which refuses the same input.
        maximize : bool, default False
            The sense.

        Returns
        -------
        Problem
            The rows of ``A_ub`` come before those of ``A_eq``.

        Examples
        --------
        >>> from pivotlp import Problem
        >>> problem = Problem.from_linprog([1, 2], [[1, 0]], [3], [[1, 1]], [5])
        >>> problem.row_lower, problem.row_upper
        (array([-inf,   5.]), array([3., 5.]))
        """
        given = Arguments(c, A_ub, b_ub, A_eq, b_eq, bounds)
        lp = one_problem(given, partial(admit_dense, Options()), is_exact=True)
        problem = cls._of(lp.replace(maximize=flag("maximize", maximize)))
        labels = shared_labels(given, is_batch=False)
        if labels.get("columns") is not None:
            problem._label(Axis.of_labels("the columns", "column", labels["columns"]))
        indexes = [labels.get(kind) for kind in ("inequalities", "equalities")]
        rows = [label for index in indexes if index is not None for label in index]
        if rows and len(set(rows)) == lp.m:
            problem._label(Axis.of_labels("the rows", "row", rows))
        return problem

    def __setattr__(self, name: str, value: Any) -> None:
        is_new = value is not vars(self).get(name, self)  # it is not, after `problem.c *= 2`
        if name == "maximize":
            value = flag(name, value)
        elif name == "offset" and is_new:
            self._note(name, exact_entries(value))
            value = _one_finite_number(value)
        elif name in VECTORS and is_new:
            value = self._vector(name, value)
        super().__setattr__(name, value)

    def _vector(self, name: str, given: Any) -> Array:
        if index_of(given) is not None:
            given = self._aligned(_KINDS[axis_of(name)], name, given, -1)
        vector = np.array(float_array(name, NO_LIMIT.get(name) if given is None else given))
        exact = exact_entries(given)
        if name == "c" and vector.ndim != 1:
            raise ValueError(f"c must be a vector, but has shape {vector.shape}")
        if name != "c" and np.isnan(vector).any():
            vector[np.asarray(given, dtype=object) == None] = NO_LIMIT[name]  # noqa: E711
        if not vector.ndim:
            vector = np.full(self.shape[axis_of(name)], vector)
            exact = dict.fromkeys(range(len(vector)), exact[0]) if exact else {}
        self._note(name, exact, spacing_of(given))
        return vector

    @property
    def A(self) -> Array:
        """The dense matrix."""
        if self._matrix.is_sparse:
            Options().admit(*self.shape)
            self._matrix = Dense.of(self._matrix.dense())
        return self._matrix.values

    @A.setter
    def A(self, given: Any) -> None:
        if "_matrix" in vars(self) and given is self._matrix.values:  # as after `problem.A *= 2`
            return
        if isinstance(given, Matrix):
            self._matrix = given
            return
        if index_of(given, -2) is not None:
            given = self._aligned("column", "A", self._aligned("row", "A", given, 0), 1)
        array = matrix_or_none("A", given)
        if array is None:
            array = np.zeros((0, len(self.c)))
        if len(array.shape) != 2:
            raise ValueError(f"A must be a matrix, but has shape {array.shape}")
        self._note("A", _exact_cells(given), spacing_of(array))
        self._matrix = as_matrix("A", array) if is_sparse(array) else Matrix.from_state(array)

    @cached_property
    def row_names(self) -> list[str]:
        """The name of each row."""
        return default_names("row", self.shape[0])

    @cached_property
    def column_names(self) -> list[str]:
        """The name of each variable."""
        return default_names("column", self.shape[1])

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns."""
        return self._matrix.m, len(self.c)

    def write(self, path: str | os.PathLike[str], format: str | None = None) -> None:
        """Save the problem as an MPS or a CPLEX LP file, from which `read` gives an equal one.

        Parameters
        ----------
        path : str or path
            The file. A last extension of .gz, .bz2 or .xz compresses it.
        format : {"mps", "lp"}, optional
            By default, that of the extension.

        Raises
        ------
        ValueError
            If the format cannot be told, or the extension promises another kind of file.
        OSError
            If the file cannot be written, or is read-only. What was there is then kept.

        Examples
        --------
        >>> import pivotlp
        >>> problem = pivotlp.parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60")
        >>> problem.write("plan.mps")
        >>> pivotlp.read("plan.mps") == problem
        True
        """
        from .formats import write

        write(self, path, format)

    def dual(self) -> Problem:
        """The dual problem.

        Returns
        -------
        Problem
            It has the same optimum, and its first variables are this problem's shadow prices.

        Examples
        --------
        >>> import pivotlp
        >>> problem = pivotlp.parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60")
        >>> prices = pivotlp.solve(problem.dual())
        >>> prices.fun, prices.x
        (140.0, array([2., 1.]))
        """
        from .duality import dual

        return dual(self)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Problem):
            return NotImplemented
        plain = ("shape", *_SCALARS, "row_names", "column_names")
        return (
            all(getattr(self, name) == getattr(other, name) for name in plain)
            and all(np.array_equal(getattr(self, name), getattr(other, name)) for name in VECTORS)
            and all(map(np.array_equal, self._matrix.nonzeros(), other._matrix.nonzeros()))
        )

    def __getstate__(self) -> dict[str, Any]:
        others = dict(vars(self))
        state = {name: others.pop(name) for name in (*VECTORS, *_SCALARS)}
        for name in _HIDDEN:
            others.pop(name, None)
        return state | {
            "format": _pickles.FORMAT,
            "A": self._matrix.state(),
            "exact": {name: dict(entries) for name, entries in self._exact.items()},
            "spacings": {} if self._spacings is None else self._spacings._asdict(),
            "was_given_no_limits": self._was_given_no_limits,
            "labelled": {kind: axis.state() for kind, axis in self._labelled.items()},
            "others": others,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = _pickles.problem_state(state)
        vars(self).update(state["others"], **{name: state[name] for name in (*VECTORS, *_SCALARS)})
        self._matrix = Matrix.from_state(state["A"])
        self._was_given_no_limits = state["was_given_no_limits"]
        self._labelled = {kind: Axis(kind, **axis) for kind, axis in state["labelled"].items()}
        for name in (*VECTORS, "A", "offset"):
            self._note(name, state["exact"].get(name, {}), state["spacings"].get(name, 0.0))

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

    def _note(self, name: str, exact: Mapping[int, Any], spacing: float | None = None) -> None:
        """What an attribute's floats leave out. A mapping that is no dict is not read yet."""
        is_empty = type(exact) is dict and not exact
        if name in self._exact or not is_empty:
            others = {key: entries for key, entries in self._exact.items() if key != name}
            self._exact = others if is_empty else others | {name: exact}
        if spacing is not None and name != "offset" and (spacing or self._spacings is not None):
            self._spacings = (self._spacings or Spacings())._replace(**{name: spacing})

    def _name(self, rows: list[str], columns: list[str]) -> None:
        """With names that are known to be distinct, which spares their check."""
        names = {"row_names": rows, "column_names": columns}
        vars(self).update(names)
        self._sound_names = {attribute: list(own) for attribute, own in names.items()}

    def _label(self, axis: Axis | None) -> None:
        if axis is not None:
            self._labelled = {**self._labelled, axis.kind: axis}
            if axis.given_names is not None:
                setattr(self, f"{axis.kind}_names", axis.names)

    def _axis(self, kind: str) -> Axis:
        """As it now stands. Its labels go once its names are changed."""
        names, labelled = vars(self).get(f"{kind}_names"), self._labelled.get(kind)
        if labelled is not None and (names is None or list(names) == labelled.names):
            return labelled.copy()
        return Axis(kind, self.shape[kind == "column"] if names is None else list(names))

    def _aligned(self, kind: str, argument: str, value: Any, dimension: int) -> Any:
        is_known = kind in self._labelled or "_matrix" in vars(self)
        return self._axis(kind).aligned(argument, value, dimension) if is_known else value

    def _validate(self) -> None:
        """Attributes can change, so whatever consumes a problem calls this or _snapshot first."""
        n = len(self.c)
        if self._matrix.n != n:
            raise ValueError(f"A has {self._matrix.n} columns, but c has {n} entries")
        for name in NO_LIMIT:
            self._check_length(name, getattr(self, name))
        has_names = self._check_both_names()
        require_finite("c", self.c, 1)
        keys = (self.row_names, self.column_names) if has_names else None
        require_finite_entries("A", self._matrix, keys)
        for name in NO_LIMIT:
            if (missing := np.isnan(getattr(self, name))).any():
                raise ValueError(f"{name}[{missing.argmax()}] is NaN; use None or inf for no limit")

    def _check_both_names(self) -> bool:
        """Return whether there are any but the default ones, which nobody has read."""
        given = [name for name in ("row_names", "column_names") if name in vars(self)]
        for name in given:
            self._check_length(name, getattr(self, name))
            if (names := list(getattr(self, name))) != self._sound_names.get(name):
                _check_names(name, names)
                self._sound_names = {**self._sound_names, name: names}
        return bool(given)

    def _check_length(self, name: str, values: Any) -> None:
        size, kind = self.shape[axis_of(name)], _KINDS[axis_of(name)]
        if len(values) != size or getattr(values, "ndim", 1) != 1:
            raise ValueError(
                f"{name} must have an entry for each of the {size} {kind}s; "
                f"it has shape {np.shape(values)}"
            )

    def _snapshot(self, matrix: Matrix | None = None) -> LP:
        """A checked copy of the problem. `matrix` is its own, or the same in another form."""
        attributes = vars(self)
        if matrix is None:
            matrix = self._matrix
        is_shared = matrix is self._matrix and not matrix.is_sparse  # with whoever has read `A`
        lp = read_attributes(attributes, matrix.values) if is_shared else None
        if lp is None:
            matrix = matrix.copy() if is_shared else matrix
            lp = read_attributes(attributes, matrix) if are_finite(matrix.values) else None
        if lp is None:
            self._validate()
            raise ValueError("the problem's attributes must be arrays of numbers")
        if self._labelled or "row_names" in attributes or "column_names" in attributes:
            self._check_both_names()
            lp = lp.replace(rows=self._axis("row"), columns=self._axis("column"))
        if self._exact or self._spacings:
            lp = lp.replace(exact=self._exact, spacings=self._spacings)
        return lp

    @classmethod
    def _of(cls, lp: LP) -> Problem:
        """With copies of its parts."""
        vectors = (getattr(lp, name) for name in NO_LIMIT)
        scalars = {name: getattr(lp, name) for name in _SCALARS}
        problem = cls(lp.c, lp.A.copy(), *vectors, **scalars)
        problem._label(lp.rows.copy())
        problem._label(lp.columns.copy())
        problem._exact = dict(lp.exact)
        problem._spacings = lp.spacings
        return problem


def _one_finite_number(given: Any) -> float:
    array = float_array("offset", given)
    if array.ndim or not math.isfinite(array):
        raise ValueError(f"offset must be one finite number, not {given!r}")
    return float(array)


def _exact_cells(given: Any) -> dict[int, Any]:
    """The entries of a matrix that a float does not hold, by flat index."""
    if not (is_sparse(given) and given.dtype.kind in "iu"):
        return exact_entries(given)
    entries = summed_entries(given).tocoo()
    return {
        int(entries.row[k]) * entries.shape[1] + int(entries.col[k]): entry
        for k, entry in exact_entries(entries.data).items()
    }


def _check_names(what: str, names: list[str]) -> None:
    try:
        "".join(names)  # the quickest test of their types
    except TypeError:
        raise TypeError(f"{what} must be strings") from None
    if len(set(names)) < len(names):
        raise ValueError(f"{what} holds {Counter(names).most_common(1)[0][0]!r} more than once")
