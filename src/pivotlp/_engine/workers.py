"""One thread's workspaces, and a job's way through them."""

from __future__ import annotations

from ..kernel.dispatch import build
from ..records import Observer, Watch
from . import two_phase
from .plan import Route
from .tasks import Positions


class Worker:
    """The workspaces are made on first use, and serve every later job."""

    __slots__ = ("_base", "_observer", "_presolved", "_route", "_watch", "_workspaces")

    def __init__(
        self,
        route: Route,
        watch: Watch | None,
        presolved: build.Presolved | None = None,
        base: build.Block | None = None,
        observer: Observer | None = None,
    ) -> None:
        self._route, self._watch, self._base, self._observer = route, watch, base, observer
        self._presolved = presolved
        self._workspaces: dict[str, build.Workspace] = {}

    def solve(
        self, job: build.Job, start: Positions | None = None, is_alone: bool = False
    ) -> build.Workspace:
        """Return the last workspace that was used. Only the general block leaves nothing over."""
        route = self._route
        if route.ordered:
            build.order_by_likeness(job)  # so that a warm start comes from a similar problem
        for kind in route.workspaces:
            if workspace := self._workspaces.get(kind):
                workspace.assign(job)
            else:
                workspace = self._workspaces[kind] = self._make(kind, job)
            if start is not None and isinstance(workspace, build.Block):
                workspace.start_from(start)
            if route.compiled:
                workspace.run_compiled()
            else:
                two_phase.run(workspace)
            if job.is_done():
                break
            if kind == "presolved block" and (is_alone or route.base):
                start = workspace.basis()
        assert workspace is not None
        return workspace

    def _make(self, kind: str, job: build.Job) -> build.Workspace:
        if kind == "lanes":
            return build.Lanes(job, self._watch)
        if kind == "working set":
            return build.WorkingSet(job, self._watch)
        is_first = kind == self._route.workspaces[0]
        block = build.Block(job, self._watch, self._observer, self._presolved if is_first else None)
        if self._base is not None and is_first:
            block.follow(self._base)
        return block
