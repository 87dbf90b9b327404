"""Seeded single models with structure. The batches are in tests/support/families.py."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator
from scipy import sparse

from pivotlp import Problem


def portfolio(rng: Generator, scenarios: int, assets: int) -> Problem:
    """The greatest mean return, with a limit on the mean loss in the worst 5% of the scenarios.

    That limit is the last row but one.
    """
    returns = rng.normal(size=(scenarios, 1)) + rng.standard_t(4, (scenarios, assets))
    returns += rng.uniform(0, 0.2, assets)
    A = sparse.block_array(
        [
            [-returns, -np.ones((scenarios, 1)), -sparse.identity(scenarios)],
            [None, np.ones((1, 1)), np.full((1, scenarios), 20 / scenarios)],
            [np.ones((1, assets)), None, None],
        ]
    )
    c, upper = np.pad(returns.mean(axis=0), (0, 1 + scenarios)), np.r_[np.zeros(scenarios), 2.5, 1]
    lower = np.where(np.arange(len(c)) == assets, -np.inf, 0)
    return Problem(c, A, None, upper, lower, maximize=True)


def production(rng: Generator, products: int, periods: int) -> Problem:
    """Each period's stocks, and its hours on each machine, are variables with equalities."""
    each = sparse.identity(periods)
    hours = sparse.random_array((products // 2, products), density=0.15, rng=rng).ceil()
    made, used = sparse.identity(products * periods), sparse.identity(products // 2 * periods)
    stock = sparse.kron(sparse.eye(periods, k=-1) - each, sparse.identity(products))
    A = sparse.block_array(
        [
            [made, stock, None],
            [sparse.kron(each, hours), None, -used],
            [None, None, sparse.kron(each, np.ones((1, products // 2)))],
        ]
    )
    demand = np.r_[rng.uniform(0, 10, made.shape[0]), np.zeros(used.shape[0])]
    capacity = np.full(periods, 6.0 * hours.nnz)
    c = np.r_[rng.uniform(5, 10, made.shape[0]), np.ones(made.shape[0]), rng.random(used.shape[0])]
    return Problem(c, A, np.r_[demand, 0 * capacity], np.r_[demand, capacity])


def unrelated(rng: Generator, count: int) -> Problem:
    A = sparse.block_diag([rng.random(rng.integers(5, 40, 2)) for _ in range(count)])
    return Problem(-rng.random(A.shape[1]), A, None, 1)


def least_deviations(design: sparse.sparray, observed: np.ndarray) -> Problem:
    """Free coefficients, and then each residual's positive and negative parts."""
    samples, features = design.shape
    parts = sparse.identity(samples)
    c = np.repeat([0, 1], [features, 2 * samples])
    A = sparse.hstack([design, parts, -parts])
    return Problem(c, A, observed, observed, np.where(c, 0, -np.inf))


def timed_line(rng: Generator, samples: int, epoch: float) -> Problem:
    """A median line through a minute of readings. The times are exact in float64 at any epoch."""
    seconds = rng.integers(2**16, size=samples) / 2**10
    readings = 0.1 * seconds + rng.normal(0, 0.02, samples)
    return least_deviations(sparse.coo_array(np.c_[np.ones(samples), epoch + seconds]), readings)


def trend(rng: Generator, samples: int) -> Problem:
    """A trend filter: a chain in which each bend costs as much as five residuals."""
    bends = sparse.diags_array([5.0, -10, 5], offsets=[0, 1, 2], shape=(samples - 2, samples))
    series = rng.normal(size=samples).cumsum()
    design = sparse.vstack([sparse.identity(samples), bends])
    return least_deviations(design, np.pad(series, (0, samples - 2)))


def box(rng: Generator, m: int, n: int, spelling: str = "plain") -> Problem:
    """Dense rows over [-1, 1]. Its bounds may be "rows", and its whole form "standard"."""
    A, limits, c = rng.normal(size=(m, n)), 1 + rng.random(m), rng.normal(size=n)
    if spelling == "plain":
        return Problem(c, A, None, limits, -1, 1)
    A, limits = np.vstack([A, np.eye(n), -np.eye(n)]), np.pad(limits, (0, 2 * n), constant_values=1)
    if spelling == "rows":
        return Problem(c, A, None, limits, None)
    return Problem(np.r_[c, -c, 0 * limits], np.hstack([A, -A, np.eye(len(A))]), limits, limits)
