"""Verify a verdict from its vectors with NumPy alone. Nothing here comes from the solver."""

import numpy as np

TOLERANCE = 1e-8


def floats(values):
    return np.asarray(values, float)


def support(multipliers, lower, upper):
    """The terms of the least value that multipliers . v can take within the limits."""
    return multipliers * np.where(multipliers > 0, lower, np.where(multipliers < 0, upper, 0))


def assert_feasible(p, x):
    assert np.all((p.lower <= x) & (x <= p.upper))
    activity, slack = p.A @ x, TOLERANCE * (1 + np.abs(p.A) @ np.abs(x))
    assert np.all((p.row_lower - slack <= activity) & (activity <= p.row_upper + slack))


def assert_optimal(p, x, y, reduced, fun):
    assert_feasible(p, x)
    size = 1 + np.abs(p.c) + np.abs(y) @ np.abs(p.A)
    assert np.all(np.abs(p.c - y @ p.A - reduced) <= TOLERANCE * size)
    sense = -1 if p.maximize else 1
    terms = np.r_[
        support(sense * y, p.row_lower, p.row_upper), support(sense * reduced, p.lower, p.upper)
    ]
    assert np.isfinite(terms).all()
    slack = TOLERANCE * (1 + np.abs(terms).sum() + np.abs(p.c) @ np.abs(x))
    assert abs(sense * terms.sum() - p.c @ x) <= slack
    assert abs(fun - p.offset - p.c @ x) <= slack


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


def assert_batch_proven(p, result, i):
    m, n = p.shape
    if result.status[i] == 0:
        y = np.r_[result.ineqlin.marginals[i], result.eqlin.marginals[i]]
        reduced = result.lower.marginals[i] + result.upper.marginals[i]
        assert_optimal(p, result.x[i], y, reduced, result.fun[i])
        slacks = np.r_[result.slack[i], result.con[i]]
        np.testing.assert_allclose(slacks, p.row_upper - p.A @ result.x[i], atol=1e-9)
    elif result.status[i] == 2:
        assert_farkas(p, result.certificate[i, :m])
    else:
        assert result.status[i] == 3
        assert_ray(p, result.feasible_point[i], result.certificate[i, :n])
