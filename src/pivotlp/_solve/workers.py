"""One thread's workspaces, and a job's way through them."""

from __future__ import annotations

from ..kernel.dispatch import build
from ..records import Array, Observer, Watch
from . import rungs, two_phase
from .route import Route


class Worker:
    """The workspaces are made on first use, and serve every later job."""

    def __init__(
        self,
        route: Route,
        watch: Watch | None,
        *,
        base: build.Block | None = None,
        observer: Observer | None = None,
        threads: int = 1,
    ) -> None:
        self._route = route
        self._watch = watch
        self._base = base
        self._observer = observer
        is_crowded = threads >= rungs.ladder.compiled_loop.threads
        self._is_compiled = is_crowded and route.pivoting.is_quick
        self._workspaces: dict[str, build.Workspace] = {}

    def solve(self, job: build.Job, start: Array | None = None) -> build.Workspace:
        """Return the last workspace that was used. Only the general block leaves nothing over."""
        pivoting = self._route.pivoting
        if pivoting.is_ordered:
            build.order_by_likeness(job)  # so that a warm start comes from a similar problem
        for kind in pivoting.workspaces:
            if workspace := self._workspaces.get(kind):
                workspace.assign(job)
            else:
                workspace = self._workspaces[kind] = self._make(kind, job)
            if start is not None and isinstance(workspace, build.Block):
                workspace.start_from(start)
            if kind == "lanes" or self._is_compiled:
                workspace.run_compiled()
            else:
                two_phase.run(workspace)
            if job.is_done():
                break
            if kind == "presolved block" and (pivoting.has_base or not self._route.lp.is_batch):
                start = workspace.basis()
        assert workspace is not None
        return workspace

    def _make(self, kind: str, job: build.Job) -> build.Workspace:
        if kind == "lanes":
            return build.Lanes(job, self._watch)
        if kind == "working set":
            return build.WorkingSet(job, self._watch)
        presolved = self._route.presolved if kind == "presolved block" else None
        block = build.Block(job, self._watch, self._observer, presolved)
        if self._base is not None and kind == self._route.pivoting.workspaces[0]:
            block.follow(self._base)
        return block
