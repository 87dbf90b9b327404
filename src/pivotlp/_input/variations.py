"""The arguments of Solver.solve_batch, as the parts of a batch."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..records import Array, Bounds, Operands
from . import edits
from .arrays import is_dict, spacing
from .broadcasting import common_shape, operand
from .changes import Change, Notes
from .labels import aligned
from .names import Names

Pieces = list[tuple[Any, Array]]


class Variations:
    """Checks the arguments. `vectors` and `lines` hold only those that were given."""

    def __init__(
        self,
        data: Operands,
        names: tuple[Names, Names],
        vectors: dict[str, Any],
        lines: dict[str, Any],
        listed: Listed | None,
    ) -> None:
        self._data, self._names = data, names
        self._listed = listed
        self._leads: dict[str, tuple[int, ...]] = {"variations": (listed.count,)} if listed else {}
        #: For each argument, the spacing of the floats that it was given in.
        self.spacings: dict[str, float] = listed.spacings if listed else {}
        self._vectors = {name: self._read_vector(name, value) for name, value in vectors.items()}
        self.lines = [self._read_lines(name, lines.get(name, {})) for name in ("rows", "columns")]
        self.lead = common_shape(self._leads)
        self.count = math.prod(self.lead)

    def _note(self, name: str, label: str, array: Array) -> Array:
        self._leads[label] = array.shape[:-1]
        self.spacings[name] = max(self.spacings.get(name, 0.0), spacing(array))
        return array

    def _read_vector(self, name: str, value: Any, label: str = "") -> Array | Pieces:
        argument = label or name
        names, none = self._names[not name.startswith("row")], edits.NO_LIMIT[name]
        if is_dict(value):
            return [
                ([number], self._note(name, label, edits.numbers(label, each, none)[..., None]))
                for number, label, each in names.find_each(argument, value)
            ]
        array = edits.numbers(argument, aligned(argument, value, names), none)
        if array.ndim == 0:
            array = np.full(len(names), array)
        if array.shape[-1] != len(names):
            raise ValueError(
                f"{argument} must have an entry for each of the {len(names)} {names.kind}s along "
                f"its last axis; it has shape {array.shape}"
            )
        return self._note(name, argument, array)

    def _read_lines(self, name: str, value: Any) -> dict[int, Array]:
        own, across = self._names if name == "rows" else self._names[::-1]
        return {
            number: self._note("A", label, edits.coefficients(label, each, across))
            for number, label, each in own.find_each(name, value)
        }

    def objectives(self, then: Any) -> list[Any]:
        """Further costs. Their leading axes may widen the batch, so this precedes `parts`."""
        given = [self._read_vector("c", each, label) for label, each in listed_objectives(then)]
        self.lead = common_shape(self._leads)
        self.count = math.prod(self.lead)
        return [self._supply("c", each, 0 * self._data.c) for each in given]

    def _part(self, name: str, current: Array) -> Any:
        return self._supply(name, self._vectors.get(name, current), current)

    def _supply(self, name: str, given: Array | Pieces, current: Array) -> Any:
        if isinstance(given, list):
            return edits.Assembled(current, given, self.lead)
        return operand(name, given, 1, self.lead)

    def parts(self) -> Operands:
        """With the solver's matrix; `lines` has each problem's own rows, and its own columns."""
        data = self._data
        if self._listed is not None:
            if self.lead != (self._listed.count,):
                raise ValueError(
                    f"then has the leading axes {self.lead}, for {self._listed.count} variations"
                )
            return self._listed.parts(data)
        limits = self._part("row_lower", data.b_lb), self._part("row_upper", data.b_ub)
        bounds = Bounds(*map(self._part, Bounds._fields, data.bounds))
        return Operands(self._part("c", data.c), data.A_ub, *limits, None, None, bounds)


def listed_objectives(then: Any) -> list[tuple[str, Any]]:
    """Each of the objectives, with a label for errors."""
    is_listed = isinstance(then, list | tuple) or (type(then) is np.ndarray and then.ndim > 1)
    if not is_listed or any(np.isscalar(each) for each in then):
        raise TypeError("then must be a list of objectives, each a vector or a dict of costs")
    return [(f"then[{k}]", each) for k, each in enumerate(then)]


class Listed:
    """The argument `variations`: for each problem, arguments as those of Solver.update."""

    def __init__(self, notes: Notes, given: Any) -> None:
        if isinstance(given, Mapping | str) or not isinstance(given, Iterable):
            raise TypeError(f"variations must be a list of dicts, not {type(given).__name__}")
        self._notes, self.count = notes, 0
        self.spacings: dict[str, float] = {}
        #: By argument and then by problem: the places and the values, or the lines.
        self.own: dict[str, dict[int, Any]] = {
            name: {} for name in (*edits.NO_LIMIT, "rows", "columns")
        }
        for k, variation in enumerate(given):
            if not isinstance(variation, Mapping):
                raise TypeError(f"variations[{k}] must be a dict, not {type(variation).__name__}")
            for name, value in variation.items():
                if name not in self.own:
                    why = (
                        "a variation cannot change the sense"
                        if name == "maximize"
                        else f"choose from {', '.join(self.own)}"
                    )
                    raise ValueError(f"variations[{k}] has the key {name!r}; {why}")
                if value is not None or name not in ("c", "rows", "columns"):
                    self.own[name][k] = self._read(name, f"variations[{k}][{name!r}]", value)
            self.count = k + 1

    def _read(self, name: str, label: str, value: Any) -> Any:
        if name in ("rows", "columns"):
            change = Change(self._notes._replace(exact={}, spacings=self.spacings))
            lines, self.spacings = change.lines(name, value, label), dict(change.notes.spacings)
            return lines
        names, none = self._notes.names_of(name), edits.NO_LIMIT[name]
        is_partial = is_dict(value)
        coarsest = spacing(*value.values()) if is_partial else spacing(value)
        self.spacings[name] = max(self.spacings.get(name, 0.0), coarsest)
        if is_partial:
            return edits.entries(label, value, names, none)
        return slice(None), edits.vector(label, aligned(label, value, names), len(names), none)

    def parts(self, data: Operands) -> Operands:
        c, b_lb, b_ub, *bounds = (
            edits.Edited(old, self.own[name]) if self.own[name] else old
            for name, old in zip(
                edits.NO_LIMIT, (data.c, data.b_lb, data.b_ub, *data.bounds), strict=True
            )
        )
        return Operands(c, data.A_ub, b_lb, b_ub, None, None, Bounds(*bounds))
