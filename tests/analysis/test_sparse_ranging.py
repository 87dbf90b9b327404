"""Ranging on the sparse factors of a basis, beside the dense formulas."""

import numpy as np
import pytest
from samples import SHARED, shared_cases

from pivotlp import Problem, read, solve
from pivotlp._analysis.ranging import compute_ranges
from pivotlp._model.normalise import VECTORS
from pivotlp.records import Position

INF = np.inf
NETLIB = shared_cases(
    "netlib.json",
    lambda entry: entry["status"] == "optimal" and entry["rows"] * entry["columns"] < 1e6,
)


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


def assert_as_in_the_dense_tableau(problem):
    found, (m, n) = solve(problem), problem.shape
    cost, rhs = found.ranging()

    places = np.array(found.basis.columns + found.basis.rows)
    is_basic, whole = places == "basic", np.hstack([problem.A, -np.eye(m)])
    rates = -np.linalg.solve(whole[:, is_basic], whole)  # of the basic variables
    values = np.r_[found.x, found.activities]
    lower, upper = np.r_[problem.lower, problem.row_lower], np.r_[problem.upper, problem.row_upper]
    down, up = (values - lower)[is_basic], (upper - values)[is_basic]
    for i in np.flatnonzero(~is_basic[n:]):
        expected = values[n + i] + interval(down, up, rates[:, n + i])
        np.testing.assert_allclose(rhs[i], expected, rtol=1e-6, atol=1e-9)

    reduced = np.r_[found.reduced_costs, found.duals]
    down = np.where((places == "lower") & (lower < upper), reduced, np.inf)[~is_basic]
    up = np.where((places == "upper") & (lower < upper), -reduced, np.inf)[~is_basic]
    for place, j in enumerate(np.flatnonzero(is_basic[:n])):
        expected = problem.c[j] + interval(down, up, rates[place, ~is_basic])
        np.testing.assert_allclose(cost[j], expected, rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize(("m", "n", "width"), [(40, 70, 3), (150, 200, 4), (90, 120, 60)])
@pytest.mark.parametrize("seed", range(3))
def test_the_ranges_are_those_of_the_dense_tableau(seed, m, n, width):
    assert_as_in_the_dense_tableau(banded(np.random.default_rng(seed), m, n, width))


def with_sums_of_rows(rng, m=12, n=20):
    """A third of the rows are sums of others, limits included. So their slacks are basic and zero,
    and most of their entries in the tableau cancel."""
    A = rng.choice([0, 0, 0, 1, 2, 3, 0.1, 0.7], (m, n)) + np.eye(m, n)
    limits, mixes = rng.uniform(5, 9, m).round(1), 1.0 * (rng.random((m // 2, m)) < 0.2)
    A, limits = np.vstack([A, mixes @ A]).round(1), np.r_[limits, mixes @ limits].round(1)
    return Problem(-rng.uniform(1, 2, n), A, None, limits, 0, 50)


def test_an_entry_that_is_only_rounding_does_not_close_a_degenerate_range():
    for seed in range(150):
        assert_as_in_the_dense_tableau(with_sums_of_rows(np.random.default_rng(seed)))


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


@pytest.mark.parametrize("entry", NETLIB)
def test_the_netlib_models_need_no_exact_arithmetic(entry, floats_only):
    found = solve(read(SHARED / entry["file"]))
    assert not np.isnan(np.concatenate(found.ranging())).any()


@pytest.mark.parametrize("entry", NETLIB)
def test_the_order_of_the_rows_and_columns_changes_no_range(entry):
    """It changes the factors, and so every entry that is only their rounding."""
    found = solve(problem := read(SHARED / entry["file"]))
    A, vectors = problem.A[::-1, ::-1], (getattr(problem, name)[::-1] for name in VECTORS)
    turned = Problem(A=A, **dict(zip(VECTORS, vectors, strict=True)), maximize=problem.maximize)
    positions = found._answer.positions
    positions = np.r_[positions[: A.shape[1]][::-1], positions[A.shape[1] :][::-1]]
    ranges = compute_ranges(solve(turned)._lp, positions, False, 1e9)
    for own, expected in zip(ranges, found.ranging(), strict=True):
        np.testing.assert_allclose(own[::-1], expected, rtol=1e-6, atol=1e-7)
