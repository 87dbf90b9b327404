"""Ranging on the sparse factors of a basis, beside the dense formulas."""

import numpy as np
import pytest
from samples import SHARED, shared_cases

from pivotlp import Problem, read, solve
from pivotlp._analysis.ranging import compute_ranges
from pivotlp.records import Position

INF = np.inf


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


@pytest.fixture
def floats_only(monkeypatch):
    """Going exact then draws a warning, which is an error."""
    monkeypatch.setattr("pivotlp._analysis.ranging.BUDGET", 0)


@pytest.mark.parametrize("seed", range(5))
def test_a_copy_of_a_basic_column_casts_no_doubt(seed, floats_only):
    """Its column of the tableau is a unit vector, however ill-conditioned the basis is."""
    rng = np.random.default_rng(seed)
    A = rng.uniform(1, 2, (6, 6))
    A[:, 1] = A[:, 0] + 1e-5 * rng.uniform(1, 2, 6)
    b = A @ rng.uniform(1, 2, 6)
    found = solve(Problem([0] * 7, np.c_[A, A[:, 5]], b, b))
    assert found.ranging().cost[:5].tolist() == [[-INF, INF]] * 5


def test_a_small_rate_does_not_stretch_the_noise_of_a_degenerate_value():
    """As written, the first row leaves x at its bound of 0, and the second lets y move with it."""
    A = [[1, 1, 1, 1e-13], [0, 0, 0, 1]]
    problem = Problem([1, 0, 0, 0], A, [0.8, 0], [0.8, 0], [0, 0.1, 0.7, -INF], [9, 0.1, 0.7, INF])
    basis = np.array(
        [Position.BASIC, Position.LOWER, Position.LOWER, Position.BASIC] + [Position.LOWER] * 2
    )
    _, rhs = compute_ranges(solve(problem)._lp, basis.astype(np.int8), False, 1e9)
    assert rhs[1, 1] == 0


@pytest.mark.parametrize(
    "entry", shared_cases("netlib.json", lambda entry: entry["rows"] * entry["columns"] < 1e6)
)
def test_the_netlib_models_need_no_exact_arithmetic(entry, floats_only):
    found = solve(read(SHARED / entry["file"]))
    assert found.status == 2 or not np.isnan(np.concatenate(found.ranging())).any()
