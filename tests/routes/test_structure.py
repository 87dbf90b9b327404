"""Sparse matrices and working sets give the answers of the plain tableau."""

import numpy as np
import pytest
from awkward import degenerate, rescaled
from families import item
from proofs import assert_batch_proven, assert_proven
from samples import INF, METHODS, as_problem

from pivotlp import Problem, Solver, Status, linprog, linprog_batch, solve
from pivotlp._solve import rungs
from pivotlp._solve.counts import counting

sparse = pytest.importorskip("scipy.sparse")
pytestmark = pytest.mark.usefixtures("each_build")


@pytest.mark.filterwarnings("ignore:The problem is infeasible, but")
@pytest.mark.parametrize("method", METHODS)
def test_compressed_matrices_of_every_status(method, force):
    rng = np.random.default_rng(0)
    batch = degenerate(rng, 150, 6, 2, 7, 2)
    expected = linprog_batch(**batch)
    force(rungs.tuned(sparsity=rungs.Sparsity.EAGER))
    for version in (batch, rescaled(rng, batch)):
        for i in range(150):
            problem = as_problem(**item(version, i))
            found = solve(problem, method)
            assert_proven(problem, found)
            assert found.status == expected.status[i]
            assert found.status or found.fun == pytest.approx(expected.fun[i], abs=1e-7)


@pytest.mark.parametrize("name", ["A_ub", "A_eq"])
def test_a_bad_entry_of_a_sparse_matrix_is_named(name):
    lp = {"A_ub": sparse.eye(60, format="lil"), "A_eq": sparse.eye(60, format="lil")}
    lp[name][7, 9] = np.nan
    for call in (linprog, linprog_batch):
        with pytest.raises(ValueError, match=rf"{name}\[7, 9\] is nan"):
            call(np.ones(60), **lp, b_ub=np.ones(60), b_eq=np.ones(60))


def long_batch(rng, count, tall, ties):
    """Optimal, infeasible and unbounded problems, with one equality."""
    m, n = (900, 3) if tall else (4, 640)
    draw = (lambda *s: 1.0 * rng.integers(-9, 10, s)) if ties else (lambda *s: rng.normal(size=s))
    A, c = draw(count, m, n), draw(count, n)
    kind = np.arange(count)[:, None] % 4
    if tall:
        b = np.abs(draw(count, m)) + 1 - 4 * (kind == 1) * (rng.random((count, m)) < 0.05)
        A[2::4, :, 0], A[2::4, 0, 0] = -np.abs(A[2::4, :, 0]), 0
        bounds = np.array([[-INF, INF]])
    else:
        b, c = draw(count, m), np.abs(c) - 3 * (kind == 2) * (rng.random((count, n)) < 0.02)
        A[1::4, 1], b[1::4, 1] = np.abs(A[1::4, 1]), -1
        bounds = np.array([[0, INF]] * (n - 4) + [[-INF, 0], [-1, 1], [0, 0], [0.5, 2]])
        A[1::4, 1, -4:], c[:, -4] = 0, -c[:, -4]
    return {
        "c": c,
        "A_ub": A[:, 1:],
        "b_ub": b[:, 1:],
        "A_eq": A[:, :1],
        "b_eq": b[:, :1] / 9,
        "bounds": bounds,
    }


@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize("tall", [False, True])
def test_working_sets_of_every_status(tall, ties, shared):
    batch = long_batch(np.random.default_rng(0), 48, tall, ties)
    if shared:
        batch.update(A_ub=batch["A_ub"][2 * tall], A_eq=batch["A_eq"][2 * tall])
    with counting() as counts:
        found = linprog_batch(**batch)
    assert counts["subset_answers"] > 36 and len(set(found.status)) >= 3 - shared
    for i in range(48):
        problem = as_problem(**item(batch, i))
        assert_batch_proven(problem, found, i)
        alone = solve(problem)
        assert_proven(problem, alone)
        assert alone.status == found.status[i]
        assert alone.status or solve(problem, basis=alone.basis).nit == 0


@pytest.mark.parametrize(
    ("tall", "name", "place"),
    [
        (True, "A_ub", (1, 500, 1)),
        (True, "b_ub", (1, 500)),
        (False, "A_ub", (2, 1, 77)),
        (False, "c", (2, 77)),
    ],
)
@pytest.mark.parametrize("bad", [np.nan, INF])
def test_bad_input_outside_the_working_set_is_refused(tall, name, place, bad):
    batch = long_batch(np.random.default_rng(0), 4, tall, False)
    batch[name][place] = bad
    with pytest.raises(ValueError, match=f"{name}.* must be finite"):
        linprog_batch(**batch)


def test_bounds_that_cross_outside_the_working_set_are_seen():
    batch = long_batch(np.random.default_rng(0), 4, False, False)
    batch["bounds"][77] = 0, -1
    assert (linprog_batch(**batch).status == Status.INFEASIBLE).all()


def test_a_sweep_keeps_its_order_and_takes_the_pivots_of_a_loop(capsys):
    rng = np.random.default_rng(0)
    A, limits = rng.normal(size=(3000, 60)), 1 + rng.random(3000)
    first, last = rng.normal(size=(2, 60))
    costs = first + np.linspace(0, 1, 60)[:, None] * (last - first)
    solver, loop = Solver(Problem(first, A, None, limits, None)), []
    for c in costs:
        solver.update(c=c)
        loop.append(solver.solve())
    found = linprog_batch(costs, A, limits, bounds=(None, None), options={"disp": True})
    assert "a sweep" in capsys.readouterr().out
    np.testing.assert_allclose(found.fun, [each.fun for each in loop], rtol=1e-9)
    assert found.nit.sum() <= 1.2 * sum(each.nit for each in loop)
