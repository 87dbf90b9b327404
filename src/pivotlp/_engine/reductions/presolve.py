"""Eliminating columns through equality rows, and rows that only bound or force their columns.

The kernel carries each problem through the steps and back, and checks it on the caller's data; see
kernel/presolve/. So a batch needs no memory for the smaller problems.
"""

from __future__ import annotations

from ...kernel.dispatch import build
from .. import plan
from ..tasks import Task
from . import Reduction

# What all the problems have in common, as in kernel/presolve/elimination.pxi.
_EQUALITIES, _LIMITS, _EVERYTHING = range(3)


def find_presolve(task: Task, is_once: bool) -> Presolve | None:
    A, limits = task.data.A_ub, plan.thresholds
    if not task.is_compressed or A.shape[0] * A.shape[1] < limits.presolve_cells:
        return None
    steady = _EVERYTHING if is_once else _EQUALITIES if task.limits_vary else _LIMITS
    fill = int(limits.presolve_fill) if A.shape[0] * A.shape[1] >= limits.fill_cells else -1
    return Presolve(
        task, build.Presolved(task.job(None), fill, min(steady, limits.presolve_steady))
    )


class Presolve(Reduction):
    def __init__(self, task: Task, steps: build.Presolved) -> None:
        self._task, self.shape = task._replace(presolved=steps), steps.shape

    def reduce(self) -> Task:
        return self._task
