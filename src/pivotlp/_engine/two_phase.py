"""The two-phase method, over a block of problems at a time. Each step is one call to the kernel."""

from __future__ import annotations

from ..kernel.dispatch import build
from ..records import Watch


def run(block: build.Workspace) -> None:
    """Solve the block's job. The answers go to the arrays that the job was given."""
    if block.is_chain():
        block.run_chain()  # the loop below, compiled: each problem waits for the one before
        return
    while block.load():  # read and scale; or take over a tableau with the same matrix
        while True:
            block.phase_one()  # a feasible basis, or a combination of rows that forbids one
            block.phase_two()  # from a feasible basis: the optimum, or a ray
            if block.check():  # a verdict counts only once the caller's own data confirm it
                break
            block.repair()  # refine, rebuild or restart; when those run out, status 4


class Worker:
    """One thread's blocks, made on first use and kept for jobs of about `size` problems."""

    __slots__ = ("_base", "_block", "_lanes", "_size", "_watch", "_working_set")

    def __init__(self, watch: Watch | None, size: int, base: build.Block | None = None) -> None:
        self._watch, self._size, self._base = watch, size, base
        self._lanes: build.Lanes | None = None
        self._working_set: build.WorkingSet | None = None
        self._block: build.Block | None = None

    def solve(self, job: build.Job) -> None:
        """Small problems go to vector lanes first, and tall or wide ones to a working set.

        The general block takes whatever is left.
        """
        build.order_by_likeness(job)  # so that a warm start comes from a similar problem
        if build.suits_lanes(job, self._size):
            self._lanes = self._lanes or build.Lanes(job, self._watch, self._size)
            self._lanes.assign(job)
            run(self._lanes)
        elif build.suits_working_set(job):
            self._working_set = self._working_set or build.WorkingSet(job, self._watch)
            self._working_set.assign(job)
            run(self._working_set)
        if job.is_done():
            return
        if self._block is None:
            self._block = build.Block(job, self._watch, None, self._size)
            if self._base is not None:
                self._block.follow(self._base)
        self._block.assign(job)
        run(self._block)
