"""Sparse matrices, working sets and folded columns give the answers of the plain tableau."""

import tracemalloc

import numpy as np
import pytest
from awkward import degenerate, rescaled
from families import item
from proofs import assert_batch_proven, assert_proven
from samples import INF, METHODS, as_problem

from pivotlp import Problem, Solver, Status, linprog, linprog_batch, solve
from pivotlp._engine.counts import counting

sparse = pytest.importorskip("scipy.sparse")
pytestmark = pytest.mark.usefixtures("each_build")


def plainly(lp):
    """A callback sees every iterate of the whole problem, so it needs the whole tableau."""
    return linprog(**lp, callback=lambda _: None)


def assert_same(found, expected):
    assert found.status == expected.status
    assert found.status or found.fun == pytest.approx(expected.fun, rel=1e-8, abs=1e-9)


@pytest.mark.filterwarnings("ignore:The problem is infeasible, but")
@pytest.mark.parametrize("method", METHODS)
def test_compressed_matrices_of_every_status(method, force):
    rng = np.random.default_rng(0)
    batch = degenerate(rng, 150, 6, 2, 7, 2)
    expected = linprog_batch(**batch)
    force(compress_cells=0, compress_density=1)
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
    m, n = (900, 3) if tall else (4, 300)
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


def with_single_columns(rng, m=9, core=3):
    """Every kind of row and of bound, and about three columns of one entry to each row."""
    singles = np.zeros((m, 3 * m))
    singles[np.arange(3 * m) % m, np.arange(3 * m)] = np.repeat([1, -2, 0.5], m)
    kinds = np.array([(0, INF), (-INF, 0), (-INF, INF), (-1, 2), (1, INF), (0, 3), (0, 0)])
    chosen = np.r_[rng.integers(0, 7, core), np.zeros(2 * m, int), rng.integers(0, 2, m)]
    lower, upper = kinds[chosen].T
    c = np.r_[rng.integers(-2, 3, core), rng.integers(0, 4, 3 * m) * np.sign(upper + lower)[core:]]
    limits = (
        rng.integers(-4, 5, m)
        + np.array([(0, 0), (0, 0), (0, INF), (-INF, 0)])[rng.integers(0, 4, m)].T
    )
    A = np.hstack([rng.integers(-3, 4, (m + 1, core)), np.pad(singles, [(0, 1), (0, 0)])])
    sense = rng.choice([-1, 1])
    last = rng.integers(-3, 4)
    return Problem(
        sense * c,
        A,
        np.r_[limits[0], last],
        np.r_[limits[1], last + 1],
        lower,
        upper,
        maximize=sense < 0,
    )


@pytest.mark.filterwarnings("ignore:invalid value")
def test_folded_problems_of_every_kind(force):
    rng = np.random.default_rng(0)
    problems = [with_single_columns(rng) for _ in range(200)]
    expected = [solve(problem) for problem in problems]
    force(compress_cells=0, compress_density=1, fold_cells=0)
    with counting() as counts:
        solutions = [solve(problem) for problem in problems]
    for problem, found, plain in zip(problems, solutions, expected, strict=True):
        assert_same(found, plain)
        assert_proven(problem, found)
        if found.success:
            assert found.activities == pytest.approx(problem.A @ found.x)
            assert (found.basis.columns + found.basis.rows).count("basic") == 10
            assert "zero" in found.basis.columns or solve(problem, basis=found.basis).nit == 0
    assert counts["proposals"] >= 200 and counts["refusals"] <= 2
    assert sum(plain.success for plain in expected) > 100


def median_fit(samples, features=5):
    rng = np.random.default_rng(0)
    X, one = np.c_[np.ones(samples), rng.normal(size=(samples, features - 1))], sparse.eye(samples)
    return {
        "c": np.r_[np.zeros(2 * features), np.full(2 * samples, 0.5)],
        "A_eq": sparse.hstack([X, -X, one, -one], format="csc"),
        "b_eq": X.sum(axis=1) + rng.standard_t(3, samples),
    }


def test_a_median_fit_needs_only_samples_by_features():
    lp = median_fit(20_000)
    tracemalloc.start()
    found = linprog(**lp)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found.success and peak < 100e6 and np.abs(found.con).max() < 1e-9
    assert found.x[:5] - found.x[5:10] == pytest.approx(np.ones(5), abs=0.05)
    problem = Problem(lp["c"], lp["A_eq"], lp["b_eq"], lp["b_eq"])
    twice = np.outer([1, 2], lp["b_eq"])
    assert solve(problem).fun == Solver(problem).solve().fun == found.fun
    for many in (
        linprog_batch(**{**lp, "b_eq": twice}),
        Solver(problem).solve_batch(row_lower=twice, row_upper=twice),
    ):
        assert many.fun == pytest.approx([found.fun, 2 * found.fun])
    assert_same(linprog(**median_fit(200)), plainly(median_fit(200)))


def test_a_folded_problem_that_is_too_large_for_its_own_tableau():
    lp, first = median_fit(20_000), sparse.csr_matrix(([1.0], ([0], [0])), (1, 40_010))
    found = linprog(**lp, A_ub=first, b_ub=[-1])
    assert found.status == Status.INFEASIBLE and found.certificate[0] == -1
    lp["c"][10] = -1
    found = linprog(**lp)
    assert found.status == Status.UNBOUNDED and lp["c"] @ found.certificate < 0
    assert np.abs(lp["A_eq"] @ found.certificate).max() < 1e-12
