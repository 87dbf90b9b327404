"""What a reduction needs for its own smaller problems: a way to solve them, and samples."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from ..._model.answer import Answer
from ..._model.lp import LP
from ..._model.matrix import Matrix
from ..._model.options import Options
from ...kernel.dispatch import build
from ...records import Array, Watch

_GOLDEN = 0.6180339887498949  # its multiples follow no period that the data could have


class Solve(Protocol):
    watch: Watch | None

    def __call__(
        self, lp: LP, options: Options, *, start: Array | None = None, may_reduce: bool = False
    ) -> Answer: ...

    def each(self, batch: LP, options: Options, answers: Answer) -> None:
        """Many tiny problems, in float64 alone."""


class LastTableau:
    """That of a smaller problem. It stays for the next one, if that has the very same matrix."""

    _block: build.ModelBlock | None = None
    _matrix: Matrix | None = None

    def solve(self, lp: LP, options: Options, start: Array, watch: Watch | None) -> Answer:
        """`start` is the basis for a new tableau."""
        if self._block is None or self._matrix is not lp.A:
            self._block = None  # so that there are never two
            block = build.ModelBlock(build.Job(lp, options), *lp.shape)
            block.start_from(start)
            self._block, self._matrix = block, lp.A
        answer = self._block.solve(lp, options, watch)
        answer.positions = self._block.basis()
        return answer


def spread(count: int, among: int) -> Array:
    """A sample of the numbers below `among`, with one from each of `count` stretches."""
    steps = np.arange(count)
    places = (steps + steps * _GOLDEN % 1) * (among / max(1, count))
    numbers = np.minimum(places.astype(np.intp), among - 1)
    return np.compress(np.diff(numbers, prepend=-1), numbers)  # without repeats
