"""Many threads give the answers of one, with the GIL or without it."""

import pickle
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import numpy as np
import pytest
from families import item
from samples import as_problem, dense_batch

from pivotlp import Solver, linprog, linprog_batch, parse, solve
from pivotlp._solve.counts import counting
from pivotlp.formats import to_text

THREADS = 8


def together(work):
    start = Barrier(THREADS)

    def begin(k):
        start.wait()
        return work(k)

    with ThreadPoolExecutor(THREADS) as pool:
        return list(pool.map(begin, range(THREADS)))


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="Python has a GIL")
def test_the_gil_stays_off():
    program = "import sys, pivotlp, pivotlp.cython_api; assert not sys._is_gil_enabled()"
    subprocess.run([sys.executable, "-W", "error", "-c", program], check=True)


def test_separate_calls_on_shared_data():
    batch = dense_batch(0, 200, 8, 2, 12)
    lps = [item(batch, i) for i in range(40)]
    problems = [as_problem(**lp) for lp in lps]
    texts = [to_text(problem, format) for problem in problems[:4] for format in ("lp", "mps")]

    def work(_):
        solver = Solver(problems[0])
        return pickle.dumps(
            [
                [linprog(**lp).fun for lp in lps],
                [solve(problem).fun for problem in problems],
                [solve(problem, backend="exact").fun for problem in problems[:3]],
                [solver.update(c=problem.c) or solver.solve().fun for problem in problems],
                linprog_batch(**batch, workers=2).fun.tobytes(),
                [parse(text).A.tobytes() for text in texts],
            ]
        )

    with counting() as alone:
        expected = pickle.loads(work(0))
    with counting() as crowded:
        assert [pickle.loads(each) for each in together(work)] == [expected] * THREADS
    assert alone.total() and crowded == {name: THREADS * n for name, n in alone.items()}


def test_one_solver_and_one_result_for_all():
    rng = np.random.default_rng(0)
    A, costs = rng.uniform(1, 2, (10, 14)), -rng.random((THREADS, 30, 14))
    lp = {"c": costs[0, 0], "A_ub": A, "b_ub": np.ones(10)}
    problem = as_problem(**lp, A_eq=np.zeros((0, 14)), b_eq=[], bounds=np.tile([0, 9], (14, 1)))
    solver, expected = Solver(problem), linprog_batch(costs, A, np.ones(10)).fun
    results = [linprog(**lp) for _ in range(300)]

    def work(k):
        for result in results:  # the rare fields are computed by whichever thread comes first
            assert len(dict(result) if k % 2 else result.lower) and result.upper.marginals.size
        for round in range(20):
            solver.add_rows(A[0], upper=5, names=f"{k} {round}")
            assert solver.solve().fun == pytest.approx(expected[0, 0])
            assert solver.copy().solve().fun == pytest.approx(expected[0, 0])
            solver.delete_rows([f"{k} {round}"])
        return solver.solve_batch(c=costs[k]).fun

    np.testing.assert_allclose(together(work), expected)
    assert solver.problem == problem
