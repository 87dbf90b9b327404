"""The two-phase method, over a block of problems at a time. Each step is one call to the kernel."""

from __future__ import annotations

from .kernel.dispatch import build


def run(block: build.Workspace) -> None:
    """Solve the block's job. The answers go to the arrays that the job was given."""
    while block.load():  # read and scale; or take over a tableau with the same matrix
        while True:
            block.phase_one()  # a feasible basis, or a combination of rows that forbids one
            block.phase_two()  # from a feasible basis: the optimum, or a ray
            if block.check():  # a verdict counts only once the caller's own data confirm it
                break
            block.repair()  # refine, rebuild or restart; when those run out, status 4
