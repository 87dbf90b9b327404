"""Eliminating columns through equality rows, and rows that only bound or force their columns.

The kernel carries each problem through the steps and back, and checks it on the caller's data; see
kernel/presolve/. So a batch needs no memory for the smaller problems.
"""

from __future__ import annotations

from ...kernel.dispatch import build
from .. import plan
from ..tasks import Task
from . import Reduction


def find_presolve(task: Task) -> Presolve | None:
    A, limits = task.data.A_ub, plan.thresholds
    if not task.is_compressed or A.shape[0] * A.shape[1] < limits.presolve_cells:
        return None
    by_bounds = bool(limits.presolve_forcing) and not task.limits_vary
    fill = int(limits.presolve_fill) if A.shape[0] * A.shape[1] >= limits.fill_cells else -1
    return Presolve(task, build.Presolved(task.job(None), fill, by_bounds))


class Presolve(Reduction):
    def __init__(self, task: Task, steps: build.Presolved) -> None:
        self._task, self.shape = task._replace(presolved=steps), steps.shape

    def reduce(self) -> Task:
        return self._task
