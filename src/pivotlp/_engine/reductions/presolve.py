"""Eliminating the variables that equality rows fix or tie to others, and rows of one entry.

The kernel carries each problem through the eliminations and back, and checks it on the caller's
data; see kernel/presolve/. So a batch needs no memory for the smaller problems.
"""

from __future__ import annotations

from ...kernel.dispatch import build
from .. import plan
from ..tasks import Task
from . import Reduction


def find_presolve(task: Task) -> Presolve | None:
    A = task.data.A_ub
    if not task.is_compressed or A.shape[0] * A.shape[1] < plan.thresholds.presolve_cells:
        return None
    return Presolve(task)


class Presolve(Reduction):
    def __init__(self, task: Task) -> None:
        self._task = task._replace(presolved=build.Presolved(task.job(None)))

    @property
    def shape(self) -> tuple[int, int]:
        assert self._task.presolved is not None
        return self._task.presolved.shape

    def reduce(self) -> Task:
        return self._task
