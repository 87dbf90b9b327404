"""The parts of a batch that are made a chunk at a time, so that they need little memory."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..records import Array
from .normalise import FLOAT, float_array


class Picked(NamedTuple):
    """Problem i of a chunk has arrays[which[i]]."""

    arrays: Array
    which: Array


class Supply:
    """A part that differs between the problems of a batch."""

    #: How many problems there are to each distinct array.
    sharing = 1
    #: The doubles that `take` must make for each problem.
    width = 0

    def take(self, start: int, stop: int) -> Array | Picked:
        """For the problems from `start` to `stop` of the flattened batch."""
        raise NotImplementedError


class Picks(Supply):
    def __init__(self, arrays: Array, which: Array) -> None:
        self._all = Picked(arrays, which)

    def take(self, start: int, stop: int) -> Picked:
        return Picked(self._all.arrays, self._all.which[start:stop])


class Broadcast(Supply):
    """An array whose leading axes broadcast to the batch's, or which has to be converted."""

    def __init__(self, array: Array, core: int, lead: tuple[int, ...]) -> None:
        own_lead, core_shape = array.shape[: array.ndim - core], array.shape[array.ndim - core :]
        distinct = math.prod(own_lead)
        self.sharing = math.prod(lead) // max(1, distinct)
        self._lead = lead
        self._own_lead = (1,) * (len(lead) - len(own_lead)) + own_lead
        self.array = array.reshape(self._own_lead + core_shape)
        is_view = array.flags.c_contiguous or distinct == max(own_lead)
        self.flat = array.reshape(distinct, *core_shape) if is_view else None
        #: Whether the kernel can read the arrays where they are.
        self.is_ready = (
            self.flat is not None
            and array.dtype == FLOAT
            and array.flags.aligned
            and self.flat[:1].flags.c_contiguous
        )

    def take(self, start: int, stop: int) -> Array | Picked:
        if self.flat is not None and self.sharing == 1:
            return float_array("", self.flat[start:stop])
        places = np.unravel_index(np.arange(start, stop), self._lead)
        which = np.asarray(np.ravel_multi_index(places, self._own_lead, mode="clip"))
        if self.flat is not None and self.is_ready:
            return Picked(self.flat, which)
        distinct, which = np.unique(which, return_inverse=True)
        arrays = self.array[np.unravel_index(distinct, self._own_lead)]
        return Picked(float_array("", arrays), which)


class Side(Supply):
    """The lower or the upper bounds, from a supply of pairs."""

    def __init__(self, pairs: Broadcast, side: int, n: int) -> None:
        self._pairs = pairs
        self._side = side
        self._n = n
        self.array = pairs.array[..., side]

    def take(self, start: int, stop: int) -> Array | Picked:
        taken = self._pairs.take(start, stop)
        pairs = taken.arrays if isinstance(taken, Picked) else taken
        bounds = np.broadcast_to(pairs[..., self._side], (len(pairs), self._n))
        return Picked(bounds, taken.which) if isinstance(taken, Picked) else bounds


def as_part(array: Array, core: int, lead: tuple[int, ...]) -> Array | Broadcast:
    """An argument as the one array that all the problems share, as a stack, or as a supply."""
    if 0 in array.strides and array.size:  # undo numpy.broadcast_to, so that sharing is seen
        steps = array.strides[: array.ndim - core]
        array = array[tuple(slice(1) if step == 0 else slice(None) for step in steps)]
    if math.prod(array.shape[: array.ndim - core]) == 1:
        return float_array("", array.reshape(array.shape[array.ndim - core :]))
    supply = Broadcast(array, core, lead)
    is_stack = supply.is_ready and supply.sharing == 1 and len(lead) == 1
    return supply.flat if is_stack and supply.flat is not None else supply


def chunk_of(part: Any, core: int, start: int, stop: int) -> Array:
    """A part for those problems: with a row for each, or else the one array that they share."""
    if not isinstance(part, Supply):
        return np.asarray(part if part.ndim == core else part[start:stop])
    taken = part.take(start, stop)
    return taken.arrays[taken.which] if isinstance(taken, Picked) else taken


def common_shape(leads: dict[str, tuple[int, ...]]) -> tuple[int, ...]:
    shapes = set(leads.values()) - {()}
    try:
        return tuple(shapes.pop()) if len(shapes) == 1 else np.broadcast_shapes(*shapes)
    except ValueError:
        found = ", ".join(f"{name} has {lead}" for name, lead in leads.items() if lead)
        raise ValueError(f"the leading (batch) axes do not broadcast: {found}") from None
