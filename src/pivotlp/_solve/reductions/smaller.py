"""What a reduction needs for its own smaller problems: a way to solve them, and samples."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from ..._model.answer import Answer
from ..._model.lp import LP
from ..._model.options import Options
from ...records import Array

_GOLDEN = 0.6180339887498949  # its multiples follow no period that the data could have


class Solve(Protocol):
    def __call__(
        self, lp: LP, options: Options, *, start: Array | None = None, may_reduce: bool = False
    ) -> Answer: ...

    def each(self, batch: LP, options: Options, answers: Answer) -> None:
        """Many tiny problems, in float64 alone."""


def spread(count: int, among: int) -> Array:
    """A sample of the numbers below `among`, with one from each of `count` stretches."""
    steps = np.arange(count)
    places = (steps + steps * _GOLDEN % 1) * (among / max(1, count))
    numbers = np.minimum(places.astype(np.intp), among - 1)
    return np.compress(np.diff(numbers, prepend=-1), numbers)  # without repeats
