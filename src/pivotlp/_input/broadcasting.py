"""The arguments of a batch: their common shape, and the part of each that a chunk needs."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from ..records import Array, Operands, Shape
from .arrays import (
    CORE_AXES,
    FLOAT,
    bounds_array,
    count_rows,
    float_array,
    matrix_or_none,
    real_array,
)
from .labels import labels_of, warn_of_other_orders


def convert_argument(name: str, value: Any) -> Any:
    if name.startswith("A_"):
        return matrix_or_none(name, value)
    if name == "bounds" and hasattr(value, "lb") and hasattr(value, "ub"):  # scipy.optimize.Bounds
        value = np.stack(np.broadcast_arrays(value.lb, value.ub), axis=-1)
    return None if value is None else real_array(name, value)


def check_shapes(
    given: Operands, convert: Callable[[str, Any], Any]
) -> tuple[Operands, Shape, tuple[int, ...]]:
    """Convert each argument; return them, the shape of one problem and the shape of the batch."""
    if given.c is None:
        raise TypeError("c must be an array of costs, not None")
    if "pandas" in sys.modules:
        columns = {name: labels_of(getattr(given, name)) for name in ("c", "A_ub", "A_eq")}
        warn_of_other_orders(
            columns | {"bounds": labels_of(given.bounds, -2)},
            {"A_ub": labels_of(given.A_ub, -2), "b_ub": labels_of(given.b_ub)},
            {"A_eq": labels_of(given.A_eq, -2), "b_eq": labels_of(given.b_eq)},
        )
    arrays = {name: convert(name, value) for name, value in given._asdict().items()}
    for name in ("c", "b_ub", "b_eq"):
        if arrays[name] is not None and arrays[name].ndim == 0:
            arrays[name] = arrays[name].reshape(1)
    n = arrays["c"].shape[-1]
    m_ub = count_rows("A_ub", arrays["A_ub"], arrays["b_ub"], n)
    m_eq = count_rows("A_eq", arrays["A_eq"], arrays["b_eq"], n)
    if getattr(arrays["bounds"], "shape", ())[-2:] not in ((n, 2), (1, 2)):
        arrays["bounds"] = bounds_array(arrays["bounds"], n)
    leads = {
        name: array.shape[: array.ndim - getattr(CORE_AXES, name)]
        for name, array in arrays.items()
        if array is not None
    }
    return Operands(**arrays), (m_ub, m_eq, n), common_shape(leads)


def common_shape(leads: dict[str, tuple[int, ...]]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*set(leads.values()))
    except ValueError:
        found = ", ".join(f"{name} has {lead}" for name, lead in leads.items() if lead)
        raise ValueError(f"the leading (batch) axes do not broadcast: {found}") from None


def without_repeats(array: Array, core: int) -> Array:
    """Undo `numpy.broadcast_to` on the leading axes, so that sharing is seen as such."""
    lead = array.strides[: array.ndim - core]
    return array[tuple(slice(1) if step == 0 else slice(None) for step in lead)]


class Supply:
    """An operand that differs between the problems of a batch. (An ABC is slow to test for.)"""

    #: How many problems there are to each distinct array.
    sharing = 1
    #: The doubles that `take` must make for each problem.
    width = 0

    def take(self, start: int, stop: int) -> Array | tuple[Array, Array]:
        """The operand for problems `start` to `stop` of the flattened batch."""
        raise NotImplementedError

    def one(self, i: int) -> Array:
        taken = self.take(i, i + 1)
        found: Array = taken[0][taken[1][0]] if isinstance(taken, tuple) else taken[0]
        return found


def operand(name: str, array: Array, core: int, batch: tuple[int, ...]) -> Array | Supply:
    """An argument as the one array that all the problems share, or as a supply of them."""
    if 0 in array.strides and array.size:
        array = without_repeats(array, core)
    if math.prod(array.shape[: array.ndim - core]) == 1:
        return float_array(name, array.reshape(array.shape[array.ndim - core :]))
    return Stack(name, array, core, batch)


class Picks(Supply):
    """Problem i has arrays[which[i]]."""

    def __init__(self, arrays: Array, which: Array) -> None:
        self._arrays, self._which = arrays, which

    def take(self, start: int, stop: int) -> tuple[Array, Array]:
        return self._arrays, self._which[start:stop]


class Stack(Supply):
    """One argument across the batch. Whatever has to be converted is, a chunk at a time."""

    def __init__(self, name: str, array: Array, core: int, batch: tuple[int, ...]) -> None:
        self._name, self.batch = name, batch
        lead, core_shape = array.shape[: array.ndim - core], array.shape[array.ndim - core :]
        own = math.prod(lead)
        self.sharing = math.prod(batch) // max(1, own)
        self._lead = (1,) * (len(batch) - len(lead)) + lead
        self.array = array.reshape(self._lead + core_shape)
        flags = array.flags
        is_view = flags.c_contiguous or own == max(lead)
        self._flat = array.reshape(own, *core_shape) if is_view else None
        #: Whether the kernel can read the arrays where they are.
        self._ready = (
            self._flat is not None
            and array.dtype == FLOAT
            and flags.aligned
            and (flags.c_contiguous or self._flat[0].flags.c_contiguous)
        )

    def take(self, start: int, stop: int) -> Array | tuple[Array, Array]:
        if self._flat is not None and self.sharing == 1:
            part = self._flat[start:stop]
            return part if self._ready else float_array(self._name, part)
        places = np.unravel_index(np.arange(start, stop), self.batch)
        which = np.asarray(np.ravel_multi_index(places, self._lead, mode="clip"))
        if self._flat is not None and self._ready:
            return self._flat, which
        distinct, which = np.unique(which, return_inverse=True)
        return float_array(self._name, self.array[np.unravel_index(distinct, self._lead)]), which
