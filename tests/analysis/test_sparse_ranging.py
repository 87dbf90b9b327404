"""Ranging on the sparse factors of a basis, beside the dense formulas."""

import numpy as np
import pytest

from pivotlp import Problem, solve


def banded(rng, m, n, width):
    """Its bases have a triangular part, a sparse nucleus and, if it is wide, a dense one."""
    near = np.abs(np.arange(m)[:, None] * n / m - np.arange(n)) < width
    A = near * rng.uniform(0.5, 2, (m, n)) * (rng.random((m, n)) < 0.8)
    return Problem(-rng.uniform(1, 2, n), A, None, rng.uniform(5, 9, m), 0, 50)


def interval(room_down, room_up, rates):
    """The steps t for which  -room_down <= t * rates <= room_up."""
    moving = np.abs(rates) > 1e-11
    ends = np.sort([-room_down[moving] / rates[moving], room_up[moving] / rates[moving]], axis=0)
    return np.array([ends[0].max(initial=-np.inf), ends[1].min(initial=np.inf)])


@pytest.mark.parametrize(("m", "n", "width"), [(40, 70, 3), (150, 200, 4), (90, 120, 60)])
@pytest.mark.parametrize("seed", range(3))
def test_the_ranges_are_those_of_the_dense_tableau(seed, m, n, width):
    problem = banded(np.random.default_rng(seed), m, n, width)
    found = solve(problem)
    cost, rhs = found.ranging()

    places = np.array(found.basis.columns + found.basis.rows)
    is_basic, whole = places == "basic", np.hstack([problem.A, -np.eye(m)])
    rates = -np.linalg.solve(whole[:, is_basic], whole)  # of the basic variables
    values = np.r_[found.x, found.activities]
    down = (values - np.r_[problem.lower, problem.row_lower])[is_basic]
    up = (np.r_[problem.upper, problem.row_upper] - values)[is_basic]
    for i in np.flatnonzero(~is_basic[n:]):
        expected = values[n + i] + interval(down, up, rates[:, n + i])
        np.testing.assert_allclose(rhs[i], expected, rtol=1e-6, atol=1e-9)

    reduced = np.r_[found.reduced_costs, found.duals][~is_basic]
    at_lower = places[~is_basic] == "lower"
    down, up = np.where(at_lower, reduced, np.inf), np.where(at_lower, np.inf, -reduced)
    for place, j in enumerate(np.flatnonzero(is_basic[:n])):
        expected = problem.c[j] + interval(down, up, rates[place, ~is_basic])
        np.testing.assert_allclose(cost[j], expected, rtol=1e-6, atol=1e-9)
