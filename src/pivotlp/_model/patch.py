"""The one form of an edit: a patch of (problem, place, value).

`update`, leading axes and `variations=` are all read into a Patch, which then gives the edited
problem or the batch.
"""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..records import Array
from .labels import Axis, Scenarios, index_of
from .lp import LP, OwnLines
from .normalise import (
    FLOAT,
    VECTORS,
    axis_of,
    checked_numbers,
    checked_vector,
    is_dict,
    is_sparse,
    real_array,
)
from .precision import Spacings, spacing_of
from .rationals import Exact
from .read import read_lines, read_variation
from .supplies import Supply, as_part, chunk_of, common_shape

_LINES = ("rows", "columns")
_WHOLE = slice(None)
_PLAINLY_FINITE = 1e15  # a Python number below this needs no further look


class Line(NamedTuple):
    """A row of the matrix if `axis` is 0, and else a column."""

    axis: int
    number: int


class Edits:
    """Of one vector or line. Those for every problem are made first, and then each one's own."""

    def __init__(self) -> None:
        #: Places, and values whose last axis goes there. Any axes before it are the batch's.
        self.common: list[tuple[Any, Array]] = []
        #: By problem, a whole vector that it has to itself.
        self.whole: dict[int, Array] = {}
        self.problems = array("q")
        self.places = array("q")
        self.values = array("d")

    def add_one(self, problem: int, place: int, value: float) -> None:
        self.problems.append(problem)
        self.places.append(place)
        self.values.append(value)

    def add(self, problem: int | None, places: Any, values: Array) -> None:
        if problem is None:
            self.common.append((places, values))
            return
        self.problems.extend([problem] * len(values))
        self.places.extend(range(len(values)) if places is _WHOLE else places)
        self.values.frombytes(values.astype(FLOAT).tobytes())


class Patched(Supply):
    """A vector for each problem: a common one with its Edits."""

    def __init__(self, base: Array, edits: Edits, lead: tuple[int, ...]) -> None:
        self.width = len(base)
        self._base = base
        self._common = [(places, as_part(values, 1, lead)) for places, values in edits.common]
        self._with_own = np.fromiter(edits.whole, np.intp, len(edits.whole))  # they are in order
        self._own = np.array(list(edits.whole.values())).reshape(len(edits.whole), self.width)
        order = np.argsort(edits.problems, kind="stable")
        self._problems = np.array(edits.problems, np.intp)[order]
        self._places = np.array(edits.places, np.intp)[order]
        self._values = np.array(edits.values)[order]

    def take(self, start: int, stop: int) -> Array:
        vectors = np.empty((stop - start, self.width))
        vectors[:] = self._base
        for places, values in self._common:
            vectors[:, places] = chunk_of(values, 1, start, stop)
        if len(self._own):
            own = slice(*self._with_own.searchsorted([start, stop]))
            vectors[self._with_own[own] - start] = self._own[own]
        own = slice(*self._problems.searchsorted([start, stop]))
        # Of two values for one place, NumPy keeps the last.
        vectors[self._problems[own] - start, self._places[own]] = self._values[own]
        return vectors


def supply_of(base: Array, edits: Edits, lead: tuple[int, ...]) -> Any:
    """As a part of a batch. Whole vectors are left where the caller has them."""
    has_own = bool(edits.problems or edits.whole)
    if len(edits.common) == 1 and edits.common[0][0] is _WHOLE and not has_own:
        return as_part(edits.common[0][1], 1, lead)
    return Patched(base, edits, lead) if edits.common or has_own else base


def with_own_lines(lp: LP, lines: Mapping[Line, Edits]) -> LP:
    """A batch whose problems replace lines. Where a row and a column cross, the column counts."""
    m, n = lp.shape
    if not (lines and m and n):
        return lp
    order = sorted(lines)  # the rows come first
    cells = [
        np.arange(m) * n + line.number if line.axis else line.number * n + np.arange(n)
        for line in order
    ]
    starts = dict(zip(order, np.cumsum([0, *map(len, cells)]).tolist(), strict=False))
    A, places = lp.A.opened(np.concatenate(cells))
    joined = Edits()
    for line in order:
        # The kernel takes each line whole, so a cell where two cross has a place in both.
        length, crossing = lp.shape[1 - line.axis], [o for o in order if o.axis != line.axis]
        entries = np.array([*range(length), *(other.number for other in crossing)], np.intp)
        targets = [*range(starts[line], starts[line] + length)]
        targets += [starts[other] + line.number for other in crossing]
        for _, values in lines[line].common:
            joined.add(None, slice(targets[0], targets[0] + length), values)
            if crossing:
                joined.add(None, targets[length:], values[..., entries[length:]])
        own = np.array(lines[line].values).reshape(-1, length)
        for problem, values in zip(lines[line].problems[::length], own[:, entries], strict=True):
            joined.add(problem, targets, values)
    numbers = np.array([line.number for line in order], np.intp)
    entries_of_all = Patched(A.values.take(places), joined, lp.lead or ())
    rows = sum(line.axis == 0 for line in order)
    return lp.replace(A=A, own_lines=OwnLines(rows, numbers, places, entries_of_all))


def coefficients(argument: str, value: Any, across: Axis) -> Array:
    """One row or column, or one for each problem. A mapping gives its nonzero entries."""
    if is_dict(value):
        line = np.zeros(len(across))
        for number, key, entry in across.find_each(argument, value):
            is_plain = type(entry) in (float, int) and abs(entry) < _PLAINLY_FINITE
            line[number] = (
                entry if is_plain else checked_vector(keyed(argument, key), entry, 1, "A")[0]
            )
        return line
    if is_sparse(value) and 1 in value.shape:
        value = real_array(argument, value).reshape(-1)
    found = checked_numbers(argument, across.aligned(argument, value), "A")
    if found.shape[-1:] != (len(across),):
        raise ValueError(
            f"{argument} must have an entry for each of the {len(across)} {across.kind}s; "
            f"it has shape {found.shape}"
        )
    return found


def keyed(argument: str, key: Any) -> str:
    """An entry of a dict, as a message names it."""
    return f"{argument}[{key if isinstance(key, int | np.integer) else repr(key)}]"


def listed_objectives(then: Any) -> list[tuple[str, Any]]:
    """Each of the objectives, with its name for errors."""
    is_listed = isinstance(then, list | tuple) or (type(then) is np.ndarray and then.ndim > 1)
    if not is_listed or any(np.isscalar(each) for each in then):
        raise TypeError("then must be a list of objectives, each a vector or a dict of costs")
    return [(f"then[{k}]", each) for k, each in enumerate(then)]


def objectives_of(then: Any, lp: LP) -> list[Array]:
    """The costs of each later objective of one problem."""
    return [
        checked_vector(argument, coefficients(argument, costs, lp.columns), lp.n, "c")
        for argument, costs in listed_objectives(then)
    ]


def weights_of(given: Any, rows: Axis) -> Array:
    """One for each row. A dict leaves 1 for the others, and None is infinite, as for a limit."""
    if is_dict(given):
        weights = np.ones(len(rows))
        for number, key, entry in rows.find_each("weights", given):
            weights[number] = checked_vector(keyed("weights", key), entry, 1, "upper")[0]
    else:
        weights = checked_vector("weights", rows.aligned("weights", given), len(rows), "upper")
    if (weights < 0).any():
        name = rows.names[int(weights.argmin())]
        raise ValueError(f"weights must be zero or more, but row {name!r} has {weights.min():g}")
    return weights


class Patch:
    """Changes to an LP. Each is checked as it is read, and the LP itself never changes."""

    def __init__(self, lp: LP, is_batch: bool = False) -> None:
        self._lp = lp
        self._is_batch = is_batch
        self._vectors: defaultdict[str, Edits] = defaultdict(Edits)
        self._lines: defaultdict[Line, Edits] = defaultdict(Edits)
        self._later: list[Edits] = []  # the costs of lexicographic objectives
        self._leads: dict[str, tuple[int, ...]] = {}
        self._spacings = lp.spacings or Spacings()
        self._exact = Exact(lp)
        self.scenarios = Scenarios()

    # --- Reading

    def read(self, arguments: Mapping[str, Any], problem: int | None = None) -> None:
        """Arguments as those of Solver.update, for every problem or for one."""
        for name, value in arguments.items():
            argument = name if problem is None else f"variations[{problem}][{name!r}]"
            if value is None and name in ("c", *_LINES):
                continue
            if name in _LINES:
                self._read_lines(argument, _LINES.index(name), value, problem)
            else:
                self._read_vector(argument, name, value, self._vectors[name], problem)

    def _read_variations(self, variations: Any) -> None:
        if isinstance(variations, Mapping | str) or not isinstance(variations, Iterable):
            raise TypeError(f"variations must be a list of dicts, not {type(variations).__name__}")
        known, count = {*VECTORS, *_LINES}, 0
        for count, variation in enumerate(variations, 1):
            if read_variation(self._lp, variation, count - 1, self._vectors):
                continue
            if not isinstance(variation, Mapping):
                kind = type(variation).__name__
                raise TypeError(f"variations[{count - 1}] must be a dict, not {kind}")
            for name in () if known.issuperset(variation) else set(variation) - known:
                why = f"choose from {', '.join((*VECTORS, *_LINES))}"
                why = "a variation cannot change the sense" if name == "maximize" else why
                raise ValueError(f"variations[{count - 1}] has the key {name!r}; {why}")
            self.read(variation, count - 1)
        self._leads["variations"] = (count,)

    def _read_objectives(self, then: Any) -> None:
        for argument, costs in listed_objectives(then):
            self._later.append(Edits())
            self._read_vector(argument, "c", costs, self._later[-1], None)

    def _read_vector(
        self, argument: str, name: str, value: Any, edits: Edits, problem: int | None
    ) -> None:
        axis = self._lp.columns if axis_of(name) else self._lp.rows
        has_axes = self._is_batch and problem is None
        if not is_dict(value):
            value = self._in_order(argument, axis.aligned(argument, value), 2, has_axes)
            values = self._whole_vector(argument, name, value, axis, has_axes)
            edits.add(problem, _WHOLE, values)
            if not self._is_batch:
                self._spacings = self._spacings._replace(**{name: 0.0})
            self._note(argument, name, range(len(axis)), value, values)
            return
        for number, key, entry in axis.find_each(argument, value):
            own = keyed(argument, key)
            entry = self._in_order(own, entry, 1, has_axes)
            values = checked_numbers(own, entry, name)
            if values.ndim and not has_axes:
                raise ValueError(f"{own} must be one number; it has shape {values.shape}")
            edits.add(problem, [number], values[..., None])
            self._note(own, name, [number], entry, values[..., None])

    def _whole_vector(
        self, argument: str, name: str, value: Any, axis: Axis, has_axes: bool
    ) -> Array:
        if not (has_axes and np.ndim(values := checked_numbers(argument, value, name))):
            return checked_vector(argument, value, len(axis), name)
        if values.shape[-1] != len(axis):
            raise ValueError(
                f"{argument} must have an entry for each of the {len(axis)} {axis.kind}s along "
                f"its last axis; it has shape {values.shape}"
            )
        return values

    def _read_lines(self, argument: str, axis: int, given: Any, problem: int | None) -> None:
        own_axis, across = (self._lp.rows, self._lp.columns)[:: -1 if axis else 1]
        has_axes = self._is_batch and problem is None
        for number, key, value in own_axis.find_each(argument, given):
            own = keyed(argument, key)
            plain = read_lines(value, 0, len(across)) if getattr(value, "ndim", 1) == 1 else None
            if plain is None:
                value = self._in_order(own, across.aligned(own, value), 2, has_axes)
            values = coefficients(own, value, across) if plain is None else plain[0]
            if values.ndim != 1 and not has_axes:
                raise ValueError(f"{own} must be a vector; it has shape {values.shape}")
            self._lines[Line(axis, number)].add(problem, _WHOLE, values)
            self._leads[own if has_axes else ""] = values.shape[:-1]
            if plain is None or self._lp.exact:
                self._spacings = self._spacings.coarsened("A", spacing_of(value))
                if not self._is_batch:
                    self._exact.write_lines(axis, number, 1, value, across)

    def _in_order(self, argument: str, value: Any, ndim: int, has_axes: bool) -> Any:
        """By scenario, if it is a pandas object of that many dimensions."""
        has_scenarios = has_axes and index_of(value) is not None and value.ndim == ndim
        return self.scenarios.aligned(argument, value) if has_scenarios else value

    def _note(self, argument: str, name: str, places: Any, given: Any, values: Array) -> None:
        """What the floats leave out: the batch's axes, a coarse type, and exact numbers."""
        if values.ndim > 1:
            self._leads[argument] = values.shape[:-1]
        if spacing := spacing_of(given):
            self._spacings = self._spacings.coarsened(name, spacing)
        if not self._is_batch:
            self._exact.write(name, places, given)

    # --- Applying

    def applied(self) -> tuple[LP, dict[Line, Array]]:
        """The one edited problem, and its new lines with the rows first."""
        lp, vectors = self._lp, {}
        for name, edits in self._vectors.items():
            vectors[name] = getattr(lp, name).copy()
            for places, values in edits.common:
                vectors[name][places] = values
        lines = {
            line: np.ascontiguousarray(self._lines[line].common[0][1], FLOAT)
            for line in sorted(self._lines)
        }
        A = lp.A
        for axis in (0, 1):
            if own := {line.number: values for line, values in lines.items() if line.axis == axis}:
                A = A.replaced(axis, np.fromiter(own, np.intp), np.array(list(own.values())))
        return lp.replace(A=A, spacings=self._spacings, exact=self._exact.parts, **vectors), lines

    def read_batch(
        self, arguments: Mapping[str, Any], variations: Any, then: Any
    ) -> tuple[LP, list[Any]]:
        """The batch, and the costs of each later objective as a part of it."""
        if variations is not None and arguments:
            raise ValueError(f"variations excludes the argument {next(iter(arguments))}")
        self.read(arguments)
        if variations is not None:
            self._read_variations(variations)
        if then is not None:
            self._read_objectives(then)
        lp, lead = self._lp, common_shape(self._leads)
        if lead != self._leads.get("variations", lead):
            count = self._leads["variations"][0]
            raise ValueError(f"then has the leading axes {lead}, for {count} variations")
        parts = {
            name: supply_of(getattr(lp, name), own, lead) for name, own in self._vectors.items()
        }
        many = lp.replace(lead=lead, spacings=self._spacings, **parts)
        later = [supply_of(np.zeros(lp.n), edits, lead) for edits in self._later]
        return with_own_lines(many, self._lines), later
