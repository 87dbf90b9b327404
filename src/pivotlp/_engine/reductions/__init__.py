"""Ways to make a task smaller. A reduction only proposes; the verdict is the check's."""

from __future__ import annotations

from typing import Protocol

from ..tasks import Outcome, Positions, Task


class Solve(Protocol):
    def __call__(self, task: Task, *, start: Positions | None = None) -> Outcome: ...


class Reduction:
    """It overrides one of these, by whether the kernel or Python carries its answers back."""

    def reduce(self) -> Task | None:
        """A smaller task, each of whose answers the kernel restores and checks by itself."""
        return None

    def solve(self, solve: Solve) -> Outcome:
        """The checked answer to the caller's problem, with status 4 if the check refuses it."""
        raise NotImplementedError
