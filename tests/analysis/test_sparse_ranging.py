"""Ranging on the sparse factors of a basis, beside the dense formulas."""

from fractions import Fraction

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
    moving = rates != 0
    ends = np.sort([-room_down[moving] / rates[moving], room_up[moving] / rates[moving]], axis=0)
    return np.array([ends[0].max(initial=-np.inf), ends[1].min(initial=np.inf)])


def tableau_in_floats(whole, is_basic):
    """The rates of the basic variables, in their order."""
    rates = -np.linalg.solve(whole[:, is_basic], whole)
    return np.where(np.abs(rates) > 1e-11, rates, 0)


def tableau_in_fractions(whole, is_basic):
    table = np.vectorize(Fraction, [object])(whole)
    for place, j in enumerate(np.flatnonzero(is_basic)):
        row = place + np.flatnonzero(table[place:, j])[0]
        table[[place, row]] = table[[row, place]]
        table[place] /= table[place, j]
        for other in set(np.flatnonzero(table[:, j])) - {place}:
            table[other] -= table[other, j] * table[place]
    return -table


def assert_as_in_the_dense_tableau(problem, tableau=tableau_in_floats):
    found, (m, n) = solve(problem), problem.shape
    cost, rhs = found.ranging()

    places = np.array(found.basis.columns + found.basis.rows)
    is_basic = places == "basic"
    rates = tableau(np.hstack([problem.A, -np.eye(m)]), is_basic)
    in_kind = np.vectorize(type(rates.item(0)), [rates.dtype])
    lower, upper = np.r_[problem.lower, problem.row_lower], np.r_[problem.upper, problem.row_upper]
    values = np.select([places == "lower", places == "upper"], [lower, upper])
    values[is_basic] = rates @ in_kind(values)
    costs = in_kind(np.r_[problem.c, np.zeros(m)])
    reduced = (costs + costs[is_basic] @ rates).astype(float)
    rates = rates.astype(float)

    down, up = (values - lower)[is_basic], (upper - values)[is_basic]
    for i in np.flatnonzero(~is_basic[n:]):
        expected = values[n + i] + interval(down, up, rates[:, n + i])
        np.testing.assert_allclose(rhs[i], expected, rtol=1e-6, atol=1e-9)

    down = np.where((places != "upper") & (lower < upper), reduced, np.inf)[~is_basic]
    up = np.where((places != "lower") & (lower < upper), -reduced, np.inf)[~is_basic]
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


@pytest.mark.parametrize(
    ("start", "tick", "degree"), [(2000, 1, 3), (1e6, 10, 3), (1e7, 100, 2), (1.7e9, 75_000, 3)]
)
@pytest.mark.parametrize("seed", range(10))
def test_a_tied_fit_on_raw_times_has_the_exact_ranges(seed, start, tick, degree):
    """Its tableau has entries of 1 beside others of 1e11, and zeros that take both to cancel."""
    rng, m = np.random.default_rng(seed), 30
    times = start + tick * rng.integers(0, 40, m)
    y = rng.integers(0, 3, m)
    A = np.hstack([np.vander(times, degree + 1), np.eye(m), -np.eye(m)])
    c = np.repeat([0, 1], [degree + 1, 2 * m])
    problem = Problem(c, A, y, y, np.where(c, 0, -INF))
    assert_as_in_the_dense_tableau(problem, tableau_in_fractions)


def test_huge_duals_cast_no_doubt_on_small_reduced_costs(floats_only):
    """Adding a multiple of an equality to the costs moves each range with its cost."""
    rng = np.random.default_rng(0)
    A, c = rng.integers(1, 9, (8, 20)), rng.integers(1, 1000, 20) / 64
    b, shift = A @ rng.uniform(1, 2, 20), 2.0**30 * rng.integers(1, 9, 8) @ A
    plain, shifted = (solve(Problem(costs, A, b, b)) for costs in (c, c + shift))
    assert plain.basis == shifted.basis
    expected = plain.ranging().cost
    np.testing.assert_allclose(shifted.ranging().cost - shift[:, None], expected, atol=1e-4)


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
