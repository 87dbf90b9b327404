"""Whole paths beside a warm grid of 100 points in HiGHS, and the estimator beside scikit-learn's.

python benchmarks/paths.py [SEED]
"""

from __future__ import annotations

import sys
from time import perf_counter

import numpy as np
from peers import highs_with
from sklearn.linear_model import QuantileRegressor as Original

from pivotlp import Problem, Solver
from pivotlp.interop.sklearn import QuantileRegressor


def dispatch(rng, plants=40, hours=24):
    """The last row caps the emissions."""
    dirt = rng.uniform(0, 1, plants)
    cost = np.tile(80 - 60 * dirt**0.5 + rng.uniform(0, 15, plants), hours)
    A = np.vstack([np.kron(np.eye(hours), np.ones(plants)), np.tile(dirt, hours)])
    demand = plants * rng.uniform(2, 6, hours)
    problem = Problem(cost, A, np.r_[demand, -np.inf], np.r_[demand, demand.sum()], 0, 10)
    return problem, problem.row_lower, np.r_[demand, 0.4 * demand.sum()]


def dantzig_selector(rng, samples=100, features=200):
    X = rng.normal(size=(samples, features))
    y = X[:, :10].sum(axis=1) + rng.normal(size=samples)
    gram, fit = X.T @ X, X.T @ y
    most = np.abs(fit).max()
    problem = Problem(np.ones(2 * features), np.hstack([gram, -gram]), fit - most, fit + most)
    return problem, fit - most / 100, fit + most / 100


def quantiles(rng, samples=1000, features=5):
    """The dual of the fit, from the quantile 0.05 to 0.95."""
    X = np.c_[np.ones(samples), rng.normal(size=(samples, features - 1))]
    y, sums = X.sum(axis=1) + rng.standard_t(3, samples), X.sum(axis=0)
    return Problem(-y, X.T, 0.95 * sums, 0.95 * sums, 0, 1), 0.05 * sums, 0.05 * sums


def grid(problem, row_lower, row_upper):
    highs = highs_with(problem)
    moving, values = np.flatnonzero(row_upper != problem.row_upper), []
    for t in np.linspace(0, 1, 100):
        for i in moving:
            low, high = problem.row_lower[i], problem.row_upper[i]
            low = low if low == row_lower[i] else low + t * (row_lower[i] - low)
            highs.changeRowBounds(i, low, high + t * (row_upper[i] - high))
        highs.run()
        values.append(highs.getObjectiveValue())
    return values


def path(problem, row_lower, row_upper):
    return Solver(problem).path(row_lower=row_lower, row_upper=row_upper)


def best_of_three(work, *arguments):
    times = []
    for _ in range(3):
        start, found = perf_counter(), work(*arguments)
        times.append(perf_counter() - start)
    return min(times), found


if __name__ == "__main__":
    rng = np.random.default_rng(int(sys.argv[1]) if sys.argv[1:] else 0)
    for make in (dispatch, dantzig_selector, quantiles):
        case = make(rng)
        (ours, found), (theirs, values) = best_of_three(path, *case), best_of_three(grid, *case)
        assert np.allclose(np.interp(np.linspace(0, 1, 100), found.t, found.fun), values)
        print(
            f"{make.__name__}: {len(found.t) - 1} pieces in {1e3 * ours:.0f} ms; "
            f"HiGHS's grid takes {theirs / ours:.2f} times as long"
        )
    X = rng.normal(size=(10_000, 10))
    y = X.sum(axis=1) + rng.standard_t(3, len(X))
    ours, model = best_of_three(QuantileRegressor(alpha=0).fit, X, y)
    start, original = perf_counter(), Original(alpha=0, solver="highs-ipm").fit(X, y)
    print(f"QuantileRegressor: {(perf_counter() - start) / ours:.0f} times the original's speed")
    assert np.allclose(model.coef_, original.coef_)
