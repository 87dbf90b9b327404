"""Ways to make a problem smaller. A reduction only proposes; the verdict is the check's."""

from __future__ import annotations

from typing import Protocol

from ..._model.answer import Answer
from ..._model.lp import LP
from ..._model.options import Options
from ...records import Array


class Solve(Protocol):
    def __call__(self, lp: LP, options: Options, *, start: Array | None = None) -> Answer: ...


class Reduction:
    name: str  # as the option disp shows it
    shape: tuple[int, int]  # of the tableau that it pivots on

    def solve(self, solve: Solve) -> Answer:
        """The checked answer to the caller's problem, with status 4 if the check refuses it."""
        raise NotImplementedError
