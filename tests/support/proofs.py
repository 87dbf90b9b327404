"""Verify a verdict from its vectors with NumPy alone. Nothing here comes from the solver."""

from functools import lru_cache

import numpy as np

# Every allowance is relative, so the proofs mean the same in any units.
TOLERANCE = 1e-8
# For sums whose terms are all noise: this share of a large value, once the matrix is equilibrated.
NOISE = 1e-12


def floats(values):
    return np.asarray(values, float)


def support(multipliers, lower, upper):
    """The terms of the least value that multipliers . v can take within the limits."""
    return multipliers * np.where(multipliers > 0, lower, np.where(multipliers < 0, upper, 0))


def units(A):
    """Sizes for the rows and the columns, such that A over both has largest entries near 1."""
    return _units(floats(A).tobytes(), A.shape)


@lru_cache(maxsize=1)
def _units(entries, shape):
    A = np.frombuffer(entries).reshape(shape)
    rows, columns = np.ones(len(A)), np.ones(A.shape[1])
    for _ in range(6):
        scaled = np.abs(A) / rows[:, None] / columns
        for size, axis in ((rows, 1), (columns, 0)):
            largest = scaled.max(axis, initial=0)
            size *= np.sqrt(np.where(largest > 0, largest, 1))
    return rows, columns


def row_noise(p, x):
    rows, columns = units(p.A)
    limits = np.r_[p.row_lower / rows, p.row_upper / rows, p.lower * columns, p.upper * columns]
    limits = np.abs(limits)
    limits = limits[np.isfinite(limits) & (limits > 0)]
    typical = np.sort(limits)[(len(limits) - 1) // 2] if len(limits) else 0
    return NOISE * rows * np.abs(x * columns).max(initial=typical)


def column_noise(p, y):
    rows, columns = units(p.A)
    return NOISE * columns * np.abs(np.r_[y * rows, p.c / columns]).max(initial=0)


def assert_feasible(p, x):
    assert np.all((p.lower <= x) & (x <= p.upper))
    activity, slack = p.A @ x, TOLERANCE * (np.abs(p.A) @ np.abs(x)) + row_noise(p, x)
    assert np.all((p.row_lower - slack <= activity) & (activity <= p.row_upper + slack))


def assert_optimal(p, x, y, reduced, fun):
    assert_feasible(p, x)
    size = np.abs(p.c) + np.abs(y) @ np.abs(p.A)
    assert np.all(np.abs(p.c - y @ p.A - reduced) <= TOLERANCE * size + column_noise(p, y))
    sense = -1 if p.maximize else 1
    terms = np.r_[
        support(sense * y, p.row_lower, p.row_upper), support(sense * reduced, p.lower, p.upper)
    ]
    assert np.isfinite(terms).all()
    slack = TOLERANCE * (np.abs(terms).sum() + np.abs(p.c) @ np.abs(x))
    slack += np.abs(y) @ row_noise(p, x) + np.abs(x) @ column_noise(p, y)
    assert abs(sense * terms.sum() - p.c @ x) <= slack
    assert abs(fun - p.offset - p.c @ x) <= slack + 1e-15 * abs(p.offset)


def assert_farkas(p, y):
    if np.any(p.lower > p.upper) or np.any(p.row_lower > p.row_upper):
        return
    reduced = -y @ p.A
    reduced[np.abs(reduced) <= 1e-10 * (np.abs(y) @ np.abs(p.A))] = 0
    terms = np.r_[support(y, p.row_lower, p.row_upper), support(reduced, p.lower, p.upper)]
    assert terms.sum() > 1e-14 * np.abs(terms).sum()


def assert_ray(p, x, ray):
    assert_feasible(p, x)
    assert (p.c @ ray > 0) if p.maximize else (p.c @ ray < 0)
    assert not np.any((ray > 0) & (p.upper < np.inf) | (ray < 0) & (p.lower > -np.inf))
    move, slack = p.A @ ray, 1e-10 * (np.abs(p.A) @ np.abs(ray))
    assert not np.any((move > slack) & (p.row_upper < np.inf))
    assert not np.any((move < -slack) & (p.row_lower > -np.inf))


def assert_proven(p, solution):
    if solution.status == 0:
        vectors = map(floats, (solution.x, solution.duals, solution.reduced_costs))
        assert_optimal(p, *vectors, float(solution.fun))
    elif solution.status == 2:
        assert_farkas(p, floats(solution.certificate))
    else:
        assert solution.status == 3
        assert_ray(p, floats(solution.x), floats(solution.certificate))


def assert_basis(p, solution):
    """It has a variable for each row, they are independent, and the others are where it says."""
    words = np.array(solution.basis.columns + solution.basis.rows)
    values, rates = (
        np.r_[solution.x, solution.activities],
        np.r_[solution.reduced_costs, solution.duals],
    )
    slack = np.r_[
        0 * p.c, TOLERANCE * (np.abs(p.A) @ np.abs(solution.x)) + row_noise(p, solution.x)
    ]
    places = {"lower": np.r_[p.lower, p.row_lower], "upper": np.r_[p.upper, p.row_upper], "zero": 0}
    for word, place in places.items():
        assert np.all((np.abs(values - place) <= slack)[words == word])
    assert np.count_nonzero(words == "basic") == len(p.A)
    size = np.r_[np.abs(p.c) + np.abs(solution.duals) @ np.abs(p.A), 0 * solution.duals]
    noise = np.r_[column_noise(p, solution.duals), 0 * solution.duals]
    assert np.all((np.abs(rates) <= TOLERANCE * size + noise)[words == "basic"])
    if np.array_equal(2 * p.A, np.round(2 * p.A)) and np.abs(p.A).max(initial=0) < 100:
        matrix = np.hstack([p.A, np.eye(len(p.A))])[:, words == "basic"]
        assert not len(p.A) or np.linalg.matrix_rank(matrix) == len(p.A)


def assert_batch_proven(p, result, i):
    m, n = p.shape
    if result.status[i] == 0:
        y = np.r_[result.ineqlin.marginals[i], result.eqlin.marginals[i]]
        reduced = result.lower.marginals[i] + result.upper.marginals[i]
        assert_optimal(p, result.x[i], y, reduced, result.fun[i])
        slacks = np.r_[result.slack[i], result.con[i]]
        size = np.abs(p.row_upper) + np.abs(p.A) @ np.abs(result.x[i])
        assert np.all(np.abs(p.row_upper - p.A @ result.x[i] - slacks) <= NOISE * size)
    elif result.status[i] == 2:
        assert_farkas(p, result.certificate[i, :m])
    else:
        assert result.status[i] == 3
        assert_ray(p, result.feasible_point[i], result.certificate[i, :n])
