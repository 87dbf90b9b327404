"""The arguments of Solver.solve_batch, as the parts of a batch."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..records import Array, Bounds, Operands
from . import edits
from .arrays import spacing
from .broadcasting import common_shape, operand

Pieces = list[tuple[Any, Array]]


class Variations:
    """Checks the arguments. `vectors` and `lines` hold only those that were given."""

    def __init__(
        self,
        data: Operands,
        names: tuple[edits.Names, edits.Names],
        vectors: dict[str, Any],
        lines: dict[str, Any],
    ) -> None:
        self._data, self._names = data, names
        self._leads: dict[str, tuple[int, ...]] = {}
        #: For each argument, the spacing of the floats that it was given in.
        self.spacings: dict[str, float] = {}
        self._vectors = {name: self._read_vector(name, value) for name, value in vectors.items()}
        self.lines = [self._read_lines(name, lines.get(name, {})) for name in ("rows", "columns")]
        self.lead = common_shape(self._leads)
        self.count = math.prod(self.lead)

    def _note(self, name: str, label: str, array: Array) -> Array:
        self._leads[label] = array.shape[:-1]
        self.spacings[name] = max(self.spacings.get(name, 0.0), spacing(array))
        return array

    def _read_vector(self, name: str, value: Any) -> Array | Pieces:
        names, none = self._names[not name.startswith("row")], edits.NO_LIMIT[name]
        if isinstance(value, Mapping):
            return [
                ([number], self._note(name, label, edits.numbers(label, each, none)[..., None]))
                for number, label, each in names.find_each(name, value)
            ]
        array = edits.numbers(name, value, none)
        if array.ndim == 0:
            array = np.full(len(names), array)
        if array.shape[-1] != len(names):
            raise ValueError(
                f"{name} must have an entry for each of the {len(names)} {names.kind}s along its "
                f"last axis; it has shape {array.shape}"
            )
        return self._note(name, name, array)

    def _read_lines(self, name: str, value: Any) -> dict[int, Array]:
        own, across = self._names if name == "rows" else self._names[::-1]
        return {
            number: self._note("A", label, edits.coefficients(label, each, across))
            for number, label, each in own.find_each(name, value)
        }

    def _part(self, name: str, current: Array) -> Any:
        given = self._vectors.get(name, current)
        if isinstance(given, list):
            return edits.Assembled(current, given, self.lead)
        return operand(name, given, 1, self.lead)

    def parts(self) -> Operands:
        """With the solver's matrix; `lines` has each problem's own rows, and its own columns."""
        data = self._data
        limits = self._part("row_lower", data.b_lb), self._part("row_upper", data.b_ub)
        bounds = Bounds(*map(self._part, Bounds._fields, data.bounds))
        return Operands(self._part("c", data.c), data.A_ub, *limits, None, None, bounds)
