"""Ways to make a task smaller. A reduction only proposes; the verdict is the check's."""

from __future__ import annotations

from collections.abc import Callable

from ..tasks import Outcome, Task

Solve = Callable[[Task], Outcome]


class Reduction:
    def reduce(self) -> Task:
        """The smaller task."""
        raise NotImplementedError

    def restore(self, found: Outcome, solve: Solve) -> Outcome:
        """The checked answer to the caller's problem, with status 4 if the check refuses it.

        By default the kernel has already checked each answer on the caller's own numbers.
        """
        return found

    def solve(self, solve: Solve) -> Outcome:
        return self.restore(solve(self.reduce()), solve)
