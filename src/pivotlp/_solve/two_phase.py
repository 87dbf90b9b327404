"""The two-phase method. Each step is one call to the kernel."""

from __future__ import annotations

from ..kernel.dispatch import build


def run(workspace: build.Workspace) -> None:
    """Solve the workspace's job. The answers go to the arrays that the job was given."""
    while workspace.load():  # read and scale; or take over a tableau with the same matrix
        while True:
            workspace.phase_one()  # a feasible basis, or a combination of rows that forbids one
            workspace.phase_two()  # from a feasible basis: the optimum, or a ray
            if workspace.check():  # a verdict counts only once the caller's own data confirm it
                break
            workspace.repair()  # refine, rebuild or restart; when those run out, status 4
