"""Work on one problem leaves the threads of NumPy's BLAS asleep."""

import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from pivotlp import Problem, Solver, solve

sparse = pytest.importorskip("scipy.sparse")
pytestmark = pytest.mark.skipif(not Path("/proc/self/task").is_dir(), reason="needs Linux's /proc")
CANNOT_TELL = 77  # an exit status


def states(threads):
    """Whether each one sleeps, and how often it has fallen asleep."""
    return [
        [line for line in lines if line.startswith(("State", "voluntary"))]
        for lines in (Path(f"/proc/self/task/{k}/status").read_text().splitlines() for k in threads)
    ]


def at_rest(threads):
    for _ in range(50):
        before = states(threads)
        time.sleep(0.05)
        if states(threads) == before and all("sleeping" in own[0] for own in before):
            return before
    sys.exit(CANNOT_TELL)


def woken_by(work, threads):
    before = at_rest(threads)
    work()
    return [k for k, old, new in zip(threads, before, at_rest(threads), strict=True) if old != new]


def fit(rng, samples=50_000):
    X, one = rng.normal(size=(samples, 10)), sparse.eye(samples)
    y, lower = rng.normal(size=samples), np.r_[np.full(10, -np.inf), np.zeros(2 * samples)]
    problem = Problem(1.0 * (lower == 0), sparse.hstack([X, one, -one]), y, y, lower)
    return lambda: solve(problem).success or pytest.fail("no optimum")


def budget(rng, samples=12_000):
    losses = sparse.hstack([rng.normal(size=(samples, 3)), -sparse.eye(samples)])
    A = sparse.vstack([losses, np.r_[np.zeros(3), np.ones(samples)]])
    problem = Problem(-1.0 * (np.arange(samples + 3) < 3), A, None, np.r_[np.ones(samples), 500])
    return lambda: solve(problem).success or pytest.fail("no optimum")


def facets(rng, rows=50_000):
    upper = np.r_[0, rng.uniform(1, 2, rows - 1)]
    problem = Problem(
        np.ones(6), rng.normal(size=(rows, 6)), np.where(upper, -np.inf, 0), upper, None
    )
    return lambda: Solver(problem).redundant_rows(workers=1)


@pytest.mark.parametrize("make", [fit, budget, facets])
def test_no_thread_of_the_blas_is_woken(make):
    """In a new process, where no other library has threads."""
    command = [sys.executable, __file__, make.__name__]
    env = {name: value for name, value in os.environ.items() if not name.endswith("NUM_THREADS")}
    run = subprocess.run(command, capture_output=True, text=True, env=env)
    if run.returncode == CANNOT_TELL:
        pytest.skip("the BLAS has no threads, or they never rest")
    assert (run.returncode, run.stdout) == (0, "woken: []\n"), run.stderr


if __name__ == "__main__":
    others = [k for k in map(int, os.listdir("/proc/self/task")) if k != os.getpid()]
    helpers = woken_by(lambda: np.ones((400, 400)) @ np.ones((400, 400)), others)
    if not helpers:
        sys.exit(CANNOT_TELL)
    print("woken:", woken_by(globals()[sys.argv[1]](np.random.default_rng(0)), helpers))
