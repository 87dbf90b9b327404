"""One thread's workspaces, and a job's way through them."""

from __future__ import annotations

from .._model.answer import Answer
from .._model.options import Options
from ..kernel.dispatch import build
from ..records import Array, Observer, Watch
from . import rungs, two_phase
from .pivoting import Pivoting
from .reductions.merging import Merges, thorough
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
        self._merging: build.Merging | None = None

    def solve(self, job: build.Job, start: Array | None = None) -> build.Workspace:
        """Return the last workspace that was used. Only the general block leaves nothing over."""
        merges, pivoting = self._route.merges, self._route.pivoting
        if merges is None:
            return self._pivot(job, pivoting, start)
        if self._route.merges_in_lanes:
            workspace = self._pivot(job, pivoting._replace(workspaces=("lanes",)))
        else:
            workspace = self._pivot_merged(job, merges, pivoting, job.options)
        if not job.is_done():
            blocks = tuple(kind for kind in pivoting.workspaces if kind != "lanes")
            again = pivoting._replace(workspaces=blocks, is_ordered=False)
            self._pivot_merged(job, merges, again, thorough(job.options))
        # A large problem that is left over is solved alone, since its reductions beat a cold block.
        (m, n), most = self._route.lp.shape, rungs.ladder.one_at_a_time.cells
        if not job.is_done() and m * n < most and job.options.fits(m, n):
            self._run("unmerged block", job)
        return workspace

    def _pivot_merged(
        self, job: build.Job, merges: Merges, pivoting: Pivoting, options: Options
    ) -> build.Workspace:
        """The problems that have no answer yet."""
        self._merging = merging = self._merging or build.Merging(merges.merged)
        found = Answer(*merges.shape, job.count, build.FOR_RESTORING)
        smaller = build.Job(merging.reduce(job, merges.matrix), options, found)
        smaller.stand_for(job)
        workspace = self._pivot(smaller, pivoting)
        merging.restore(job, found)
        return workspace

    def _pivot(
        self, job: build.Job, pivoting: Pivoting, start: Array | None = None
    ) -> build.Workspace:
        if pivoting.is_ordered:
            build.order_by_likeness(job)  # so that a warm start comes from a similar problem
        for kind in pivoting.workspaces:
            workspace = self._run(kind, job, start)
            if job.is_done():
                break
            if kind == "presolved tableau" and (pivoting.has_base or not self._route.lp.is_batch):
                start = workspace.basis()
        return workspace

    def _run(self, kind: str, job: build.Job, start: Array | None = None) -> build.Workspace:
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
        return workspace

    def _make(self, kind: str, job: build.Job) -> build.Workspace:
        if kind == "lanes":
            merges = self._route.merges if self._route.merges_in_lanes else None
            return build.Lanes(job, self._watch, None if merges is None else merges.merged)
        if kind == "working set":
            return build.WorkingSet(job, self._watch)
        presolved = self._route.presolved if kind == "presolved tableau" else None
        block = build.Block(job, self._watch, self._observer, presolved)
        if self._base is not None and kind == self._route.pivoting.workspaces[0]:
            block.follow(self._base)
        return block
