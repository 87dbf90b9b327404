"""Very wide boxed problems, split free variables, and matrices that are given by columns."""

from fractions import Fraction

import numpy as np
import pytest
from proofs import assert_basis, assert_proven
from routes import along
from samples import INF

from pivotlp import Problem, Status, linprog, solve
from pivotlp._model import _sparse
from pivotlp._solve import rungs
from pivotlp._solve.counts import counting
from pivotlp.kernel import dispatch

sparse = pytest.importorskip("scipy.sparse")
pytestmark = pytest.mark.usefixtures("each_build")


@pytest.fixture(autouse=True)
def however_few_rows(force):
    force(rungs.tuned(sifting={"work": 0}))


def plainly(problem):
    with along("plain"):
        return solve(problem)


def wide(seed, n=3000, m=4):
    """Any kind of row, a few columns with one bound or none, and perhaps data that are sorted."""
    rng = np.random.default_rng(seed)
    A, c = rng.normal(size=(m, n)) * 10.0 ** rng.integers(-2, 3, (m, 1)), rng.standard_t(2, n)
    if seed % 3 == 0:
        A, c = np.round(A / A.std(axis=1, keepdims=True)), np.round(c)
    if seed % 2:
        A.sort(axis=1)
    lower, upper = -rng.integers(0, 3, n), rng.integers(0, 3, n).astype(float)
    upper[:5], c[:5] = INF, np.abs(c[:5]) + 5
    middle, sense = A[:, 5:] @ rng.uniform(lower[5:], upper[5:]), rng.choice([-1, 1])
    below, above = rng.choice([0, 3, INF], (2, m))
    limits = middle - below, middle + above
    return Problem(sense * c, A, *limits, lower, upper, maximize=sense < 0)


@pytest.mark.parametrize("seed", range(24))
def test_a_sifted_optimum_is_the_plain_one(seed):
    problem = wide(seed)
    with counting() as counts:
        found = solve(problem)
    expected = plainly(problem)
    assert found.status == expected.status and counts["refusals"] == 0
    assert_proven(problem, found)
    if found.success:
        assert found.fun == pytest.approx(expected.fun, rel=1e-11)
        assert_basis(problem, found)


def test_most_such_problems_are_sifted(capsys):
    with counting() as counts, rungs.without("merging"):
        for seed in range(12):
            solve(wide(seed), options={"disp": True})
    assert counts["proposals"] >= 8 and capsys.readouterr().out.count("sifting") == 12


@pytest.mark.parametrize(
    "stored", [np.asfortranarray, lambda a: np.repeat(a, 2, axis=-1)[..., ::2], np.float32, list]
)
def test_any_layout_is_sifted(stored):
    rng = np.random.default_rng(0)
    c, A = rng.integers(-999, 999, 3001) / 8, rng.integers(-999, 999, (4, 3001)) / 8
    with counting() as counts:
        found = linprog(stored(c), A_eq=stored(A), b_eq=np.zeros(4), bounds=(-1, 1))
    assert (counts["proposals"], counts["refusals"]) == (1, 0)
    assert found.fun == pytest.approx(plainly(Problem(c, A, 0, 0, -1, 1)).fun, rel=1e-12)


@pytest.mark.parametrize("n", [1, 7, 511, 512, 513, 1500])
def test_the_passes_over_the_matrix(n):
    rng = np.random.default_rng(n)
    A, (c, x), (y, weights) = rng.normal(size=(3, n)), rng.normal(size=(2, n)), rng.random((2, 3))
    reduced, squares = dispatch.build.price_columns(A, c, y, weights)
    np.testing.assert_allclose([reduced, squares], [c - y @ A, weights @ A**2], 1e-14, 1e-14)
    np.testing.assert_array_equal(dispatch.build.price_columns(A, c, y, None)[0], reduced)
    A[:, -1] -= A @ x / x[-1] * (1 - 1e-9)  # a plain sum would now lose nine digits
    sums = [float(sum(Fraction(a) * Fraction(b) for a, b in zip(r, x, strict=True))) for r in A]
    np.testing.assert_allclose(dispatch.build.exact_product(A, x)[0], sums, 1e-15)


def test_columns_that_rest_at_zero_are_left_to_a_working_set(capsys):
    A = np.random.default_rng(0).random((5, 4000))
    assert linprog(A[0], -A[1:], -np.ones(4), bounds=(0, 1), options={"disp": True}).success
    assert "working set" in capsys.readouterr().out


def test_what_is_outside_the_sample_still_decides():
    problem = wide(2)
    problem.upper[1234], problem.c[1234], problem.A[:, 1234] = INF, 2 * problem.maximize - 1, 0
    assert solve(problem).status == Status.UNBOUNDED
    problem.lower[2345] = 9
    assert solve(problem).status == Status.INFEASIBLE
    assert solve(wide(2), options={"maxiter": 2}).status == Status.LIMIT
    assert solve(wide(2), options={"time_limit": 0}).status == Status.LIMIT


@pytest.mark.parametrize("name", ["c", "A_ub", "A_eq"])
@pytest.mark.parametrize("bad", [np.nan, INF])
def test_a_bad_number_outside_the_sample_is_named(name, bad):
    A = np.random.default_rng(0).normal(size=(5, 3000))
    lp = {"c": A[0], "A_ub": A[1:3], "b_ub": [1, 1], "A_eq": A[3:], "b_eq": [0, 0]}
    assert linprog(**lp, bounds=(-1, 1)).fun == pytest.approx(
        linprog(**lp, bounds=(-1, 1), callback=len).fun
    )
    for place in (1500, 1501, 1502):
        spoilt = lp[name].copy()
        spoilt[..., place] = bad
        with pytest.raises(ValueError, match=rf"{name}\[.*{place}\]"):
            linprog(**{**lp, name: spoilt}, bounds=(-1, 1))


def quantile_fit(seed, samples, penalty):
    rng = np.random.default_rng(seed)
    X, one = np.c_[np.ones(samples), rng.normal(3, 1, (samples, 3))], sparse.eye(samples)
    y, share = X @ [-2, 1, 0, -1] + rng.standard_t(2, samples), rng.choice([0.5, 0.1, 0.98])
    c = np.r_[np.full(8, penalty), np.repeat([share, 1 - share], samples)]
    return Problem(c, sparse.hstack([X, -X, one, -one]), y, y)


@pytest.mark.parametrize("penalty", [0, 40])
@pytest.mark.parametrize("seed", range(3))
def test_a_split_variable_is_one_row_of_the_dual(seed, penalty, capsys):
    problem = quantile_fit(seed, 300, penalty)
    with counting() as counts:
        found = solve(problem, options={"disp": True})
    assert "Route for 4 x 300" in capsys.readouterr().out and counts["refusals"] == 0
    assert found.fun == pytest.approx(plainly(problem).fun, rel=1e-12)
    assert_proven(problem, found)
    assert_basis(problem, found)


@pytest.mark.parametrize("seed", range(4))
def test_a_long_fit_is_sifted_within_its_dual(seed, force):
    problem = quantile_fit(seed, 6000, seed)
    with counting() as counts:
        found = solve(problem)
    assert counts["warm_starts"] and counts["proposals"] == 1
    force(rungs.without("sifting"))
    assert found.fun == pytest.approx(solve(problem).fun, rel=1e-12)


@pytest.mark.parametrize("kind", ["plain", "unsorted", "repeated", "int64", "float32", "stacked"])
def test_a_matrix_by_columns_is_the_matrix_by_rows(kind):
    rng = np.random.default_rng(0)
    dense = rng.integers(1, 9, (1500, 70)) * (rng.random((1500, 70)) < rng.choice([0, 0.1], 70))
    dense[:, 28:37] = rng.integers(1, 9, (1500, 9)) * (rng.random((1500, 1)) < 0.3)
    A = sparse.csc_matrix(dense.astype(np.float32 if kind == "float32" else float))
    if kind == "unsorted":
        for start, stop in zip(A.indptr[:-1], A.indptr[1:], strict=True):
            A.indices[start:stop], A.data[start:stop] = (
                part[start:stop][::-1].copy() for part in (A.indices, A.data)
            )
    elif kind == "repeated":
        A = sparse.csc_matrix((np.repeat(A.data / 2, 2), np.repeat(A.indices, 2), 2 * A.indptr))
    elif kind == "int64":
        A.indices, A.indptr = A.indices.astype(np.int64), A.indptr.astype(np.int64)
    b, before = rng.integers(5, 50, 1500), (A.indices.copy(), A.data.copy())
    more = {"A_eq": A[:2], "b_eq": [0, 0]} if kind == "stacked" else {}
    found = linprog(-np.ones(70), A, b[: A.shape[0]], bounds=(0, 3), **more)
    more = {"A_eq": dense[:2], "b_eq": [0, 0]} if more else {}
    expected = linprog(-np.ones(70), A.toarray(), b[: A.shape[0]], bounds=(0, 3), **more)
    assert found.fun == pytest.approx(expected.fun) and found.success
    np.testing.assert_equal((A.indices, A.data), before)


@pytest.mark.parametrize("seed", range(5))
def test_columns_with_the_same_rows_are_transposed_together(seed):
    rng = np.random.default_rng(seed)
    patterns = np.repeat(
        rng.random((200, 12)) < rng.choice([0.02, 0.5, 1], 12), 1 + 3 * seed, axis=1
    )
    dense = rng.normal(size=patterns.shape) * patterns
    A = sparse.csc_matrix(dense)
    found = _sparse.from_columns(*A.shape, A.indptr, A.indices, A.data)
    rows = A.tocsr()
    np.testing.assert_equal(found, (rows.indptr, rows.indices, rows.data))


@pytest.mark.parametrize("share", [0.5, 0.9, 0.99, 0.999])
@pytest.mark.parametrize("sifted", [False, True])
def test_the_rounding_of_a_long_sum_does_not_refuse_a_fit(share, sifted, force):
    """Far from the median nearly every term of the intercept's reduced cost is the same."""
    problem = quantile_fit(0, 30_000, 0)
    problem.c[8:] = np.repeat([share, 1 - share], 30_000)
    force(rungs.tuned(sifting={"columns": 2500 if sifted else INF}))
    with counting() as counts:
        found = solve(problem)
    assert found.success and counts["proposals"] == 1
    assert np.mean(found.x[8:30_008] > 0) == pytest.approx(1 - share, abs=2e-4)
