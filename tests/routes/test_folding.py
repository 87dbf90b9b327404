"""A problem that is solved through its dual has the answer of the plain tableau."""

import tracemalloc

import numpy as np
import pytest
from proofs import assert_basis, assert_proven
from routes import along
from samples import INF

from pivotlp import Problem, Solver, Status, linprog, linprog_batch, solve
from pivotlp._solve.counts import counting

sparse = pytest.importorskip("scipy.sparse")
pytestmark = pytest.mark.usefixtures("each_build")


def plainly(lp):
    """A callback sees every iterate of the whole problem, so it needs the whole tableau."""
    return linprog(**lp, callback=lambda _: None)


def assert_same(found, expected):
    assert found.status == expected.status
    assert found.status or found.fun == pytest.approx(expected.fun, rel=1e-8, abs=1e-9)


def folded(problems, route=None):
    """The solutions, which are proven and are those of the plain tableau; and the counts."""
    with along(route), counting() as counts:
        solutions = [solve(problem) for problem in problems]
    for problem, found in zip(problems, solutions, strict=True):
        assert_same(found, solve(problem))
        assert_proven(problem, found)
        if found.success:
            assert_basis(problem, found)
    return solutions, counts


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
def test_folded_problems_of_every_kind():
    rng = np.random.default_rng(0)
    problems = [with_single_columns(rng) for _ in range(200)]
    solutions, counts = folded(problems, "dualising")
    for problem, found in zip(problems, solutions, strict=True):
        if found.success:
            assert found.activities == pytest.approx(problem.A @ found.x)
            assert "zero" in found.basis.columns or solve(problem, basis=found.basis).nit == 0
    assert counts["proposals"] >= 200 and counts["refusals"] <= 2
    assert sum(found.success for found in solutions) > 100


def with_every_kind_of_member(rng, m=10, core=3):
    """Single columns with any bounds or a row of their own, ranged rows, and links between rows."""
    kinds = [(0, INF)] * 4 + [(-INF, 0), (-INF, INF), (-1, 2), (1, INF), (0, 1), (-3, -1), (2, 2)]
    singles = np.eye(m)[:, rng.integers(0, m, 2 * m)]
    links = np.kron(np.eye(m // 2), [[1], [1]])[rng.permutation(m)]
    A = np.hstack([np.ones((m, core)), singles, links])
    A = np.vstack([A, np.eye(A.shape[1])[core + rng.permutation(2 * m)[:4]]])
    m = len(A)
    A *= rng.choice([1, -1, 2, -2, 0.5, -3], A.shape)
    lower, upper = np.array(kinds)[rng.integers(0, len(kinds), A.shape[1])].T
    y = rng.integers(-2, 3, m) * (rng.random(m) < 0.7)
    room = rng.choice([0, 1, 2, INF], (2, m)) * rng.choice([1, 1, 1, 1, 0.01])
    y = np.where(np.isfinite(np.where(y > 0, *room)), y, 0)
    pushes = rng.integers(0, 3, len(lower)) * (1.0 * (lower > -INF) - (upper < INF))
    c = y @ A + pushes + rng.normal(size=len(lower)) * (rng.random(len(lower)) < 0.04)
    activity = A @ np.clip(rng.integers(-2, 3, len(c)), lower, upper)
    activity += 20 * (rng.random(m) < 0.03)
    sense = rng.choice([-1, 1])
    limits = activity - room[0], activity + room[1]
    return Problem(sense * c, A, *limits, lower, upper, maximize=sense < 0)


def test_members_and_links_of_every_kind_need_no_other_tableau():
    problems = [with_every_kind_of_member(np.random.default_rng(seed)) for seed in range(400)]
    solutions, counts = folded(problems, "dualising")
    assert {found.status for found in solutions} == {0, 2, 3}
    assert counts["proposals"] - counts["refusals"] >= 398


def fits(samples):
    """One fit, as people spell it or vary it."""
    rng, one = np.random.default_rng(0), sparse.eye(samples)
    X = np.c_[np.ones(samples), 3 + rng.normal(size=(samples, 3))]
    y, A = X.sum(axis=1) + rng.uniform(-1, 1, samples) ** 3, sparse.hstack([X, one, -one])

    def each(coefficient, residual, count=2):
        return np.r_[np.full(4, coefficient), np.full(count * samples, residual)]

    both_signs = each(0, 1, 1), sparse.bmat([[X, -one], [-X, -one]]), None, np.r_[y, -y]
    tiers = np.r_[each(0, 1), np.full(2 * samples, 3)], sparse.hstack([A, one, -one]), y, y
    rows = sparse.vstack([A, sparse.eye(2 * samples, 2 * samples + 4, 4)])
    signs = np.r_[y, np.zeros(2 * samples)], np.r_[y, np.full(2 * samples, INF)]
    return {
        "signs as rows": Problem(each(0, 1), rows, *signs, None),
        "a dead zone": Problem(each(0, 1), A, y - 0.1, y + 0.1, each(-INF, 0)),
        "a floor": Problem(each(0, 1), A, y, y, each(-INF, 0.01)),
        "a ceiling that binds": Problem(each(0, 1), A, y, y, each(-INF, 0), each(INF, 0.9999)),
        "two slopes": Problem(
            *tiers, each(-INF, 0, 4), np.r_[each(INF, 0.3), np.full(2 * samples, INF)]
        ),
        "two inequalities": Problem(*both_signs, None),
        "two inequalities and a sign": Problem(*both_signs, each(-INF, 0, 1)),
    }


@pytest.mark.parametrize("name", list(fits(2)))
def test_other_spellings_of_a_fit_need_only_samples_by_features(name):
    small, large = fits(300)[name], fits(6000)[name]
    found = solve(small)
    with along("plain"):
        assert_same(found, solve(small))
    assert_proven(small, found)
    assert_basis(small, found)
    found = solve(large, options={"max_memory": 50e6})
    assert found.success and found.x[1:4] == pytest.approx(np.ones(3), abs=0.1)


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
