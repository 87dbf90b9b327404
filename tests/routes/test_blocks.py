"""Unrelated problems that are written as one are solved apart."""

import numpy as np
import pytest
from route_trials import assert_as_plainly
from routes import along
from samples import INF

from pivotlp import Problem, Solver, Status, solve
from pivotlp._model.options import Options

sparse = pytest.importorskip("scipy.sparse")


def shuffled_blocks(rng, count, tightest=0.0, widest=3.0):
    blocks = [rng.normal(size=rng.integers(1, 9, 2)) for _ in range(count)]
    A = sparse.block_diag([sparse.coo_matrix(block) for block in blocks], "csr")
    m, n = A.shape
    upper = np.where(rng.random(n) < 0.1, widest, 3)
    A = A[rng.permutation(m)][:, rng.permutation(n)]
    limits = rng.uniform(tightest, 2, m)
    return Problem(rng.normal(size=n), A, None, limits, 0, upper, maximize=rng.random() < 0.5)


def test_every_verdict_is_that_of_the_whole_tableau(monkeypatch):
    monkeypatch.setattr("pivotlp.exact.solving.BUDGET", 0)
    seen = set()
    for seed in range(80):
        problem = shuffled_blocks(np.random.default_rng(seed), 8, -0.2, INF)
        with along("blocks"):
            found = solve(
                problem, options={"max_memory": Options().tableau_bytes(*problem.shape) - 1}
            )
        assert_as_plainly(problem, found)
        seen.add(found.status)
    assert seen == {Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED}


def test_blocks_need_no_room_for_the_whole_tableau():
    problem = shuffled_blocks(np.random.default_rng(0), 5000)
    found = solve(problem)
    assert found.success and Solver(problem).solve().fun == found.fun
    with along("blocks"):
        stopped = solve(problem, options={"maxiter": 100})
    assert (stopped.status, stopped.nit) == (Status.LIMIT, 100)
