"""A sparse model stays sparse, starts warm, and keeps to its memory."""

import tracemalloc

import numpy as np
import pytest
from samples import INF

from pivotlp import Problem, Solver, TooLargeError, solve

sparse = pytest.importorskip("scipy.sparse")


def peak_bytes(call):
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def median_fit(X, y):
    one, c = sparse.identity(len(y)), np.r_[np.zeros(X.shape[1]), np.ones(2 * len(y))]
    return Problem(c, sparse.hstack([X, one, -one]), y, y, np.where(c, 0, -INF))


def test_a_long_fit_starts_where_it_ended():
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(3000, 6)), rng.normal(size=3000)
    solver = Solver(median_fit(X, y))
    assert solver.solve().nit > 0
    solver.update(row_lower={9: y[9] + 1e-8}, row_upper={9: y[9] + 1e-8})
    assert solver.solve().nit == 0
    solver.update(row_lower=y + X[:, 0], row_upper=y + X[:, 0])
    assert solver.solve().fun == pytest.approx(solve(median_fit(X, y)).fun)


def test_a_fit_on_clock_times_is_that_on_centred_ones():
    rng = np.random.default_rng(3)
    t = rng.integers(0, 2**16, 14_000) / 1024
    y = t / 12 + 0.01 * rng.normal(size=len(t))
    raw, centred = (solve(median_fit(np.c_[t**0, clock], y)) for clock in (t + 1.7e9, t))
    assert raw.fun == pytest.approx(centred.fun, rel=1e-6)


def test_a_fit_on_clock_times_stays_on_its_dual():
    rng = np.random.default_rng(4)
    t = rng.integers(0, 2**16, 2500) / 1024
    X, y = np.c_[t**0, t + 1.7e9], t / 12 + 0.01 * rng.normal(size=len(t))
    problem = median_fit(X, y)
    assert peak_bytes(lambda: solve(problem)) < 10e6  # the whole tableau has 100 MB


@pytest.mark.parametrize("seed", range(6))
def test_a_curve_through_most_of_its_samples_does_not_stall(seed):
    rng = np.random.default_rng(seed)
    powers, truth = np.linspace(0, 1, 4000)[:, None] ** np.arange(9), rng.integers(-3, 4, 9)
    outliers = np.where(rng.random(4000) < 0.3, rng.standard_t(3, 4000), 0)
    found = solve(median_fit(powers, powers @ truth + outliers))
    assert found.fun == pytest.approx(np.abs(outliers).sum(), rel=1e-7)
    assert found.nit < 20_000


def test_rebuilds_that_undo_the_progress_do_not_go_on_for_long():
    """At this degree, about one fit in ten meets bases so nearly singular that it would cycle."""
    powers = np.linspace(0, 1, 1500)[:, None] ** np.arange(12)
    for seed in range(40):
        rng = np.random.default_rng(seed)
        outliers = np.where(rng.random(1500) < 0.3, rng.standard_t(3, 1500), 0)
        found = solve(median_fit(powers, powers @ rng.integers(-3, 4, 12) + outliers))
        assert found.fun <= np.abs(outliers).sum() * (1 + 1e-7)
        assert found.nit < 20_000


def test_sparse_rows_and_columns_are_added_as_they_are():
    rng = np.random.default_rng(0)
    solver = Solver(median_fit(rng.normal(size=(20_000, 2)), rng.normal(size=20_000)))
    assert peak_bytes(lambda: solver.add_rows(sparse.eye(400, 40_002, k=2), upper=9)) < 40e6
    assert peak_bytes(lambda: solver.add_columns(sparse.eye(20_400, 400), c=2)) < 40e6
    assert solver.problem.shape == (20_400, 40_402)
    with pytest.raises(ValueError, match="finite"):
        solver.add_rows(sparse.eye(1, 40_402) * np.nan)


def test_ranging_obeys_max_memory():
    chain = Problem(np.ones(1001), sparse.eye(1000, 1001, k=1) - sparse.eye(1000, 1001), 1, 1)
    assert peak_bytes(solve(chain).ranging) < 2e6
    rng = np.random.default_rng(0)
    dense = Problem(-rng.random(400), rng.random((200, 400)), None, 1)
    with pytest.raises(TooLargeError, match="ranging"):
        solve(dense, options={"max_memory": 2e6}).ranging()
    assert peak_bytes(solve(dense, options={"max_memory": 5e6}).ranging) < 5e6


def test_a_cvxpy_batch_stays_sparse():
    cp = pytest.importorskip("cvxpy", "1.9")
    from pivotlp.interop.cvxpy import PivotLP, solve_batch

    returns = np.random.default_rng(0).normal(0.01, 0.1, (4000, 8))
    w, level, target = cp.Variable(8, nonneg=True), cp.Variable(), cp.Parameter(value=0.005)
    risk = level + cp.sum(cp.pos(-returns @ w - level)) / 200
    model = cp.Problem(cp.Minimize(risk), [cp.sum(w) == 1, returns.mean(0) @ w >= target])
    found = []
    assert peak_bytes(lambda: found.extend(solve_batch(model, {target: [0.005, 0]}).fun)) < 60e6
    assert found[0] == pytest.approx(model.solve(PivotLP()))
