"""Data as people have it: ill-conditioned, or rounded."""

import numpy as np
import pytest
from awkward import ILL_CONDITIONED, exact_answers, fit, hilbert, marginals
from families import item

from pivotlp import PivotLPWarning, Problem, Status, linprog, linprog_batch, solve
from pivotlp._solve.counts import counting

pytestmark = pytest.mark.usefixtures("each_build")
METHODS = ("auto", "primal", "dual")


def every_way(lp, **more):
    """Status and objective under each method, and in a batch that is long enough for lanes."""
    for method in METHODS:
        result = linprog(**lp, method=method, **more)
        yield result.status, result.fun
    batch = linprog_batch(**{**lp, "c": np.tile(lp["c"], (24, 1))}, **more)
    yield from zip(batch.status, batch.fun, strict=True)


def polynomial_fit(points, observed, degree, norm):
    design = np.array(points, float)[None, :, None] ** np.arange(degree + 1)
    return item(fit(design, np.array([observed], float), norm), 0)


@pytest.mark.parametrize(
    ("lp", "fun"),
    [
        (polynomial_fit(1.7e9 + np.arange(3), [0, 10, 20], 1, "minimax"), 0),
        (polynomial_fit(1.7e9 + np.arange(3), [0, 14, 20], 1, "minimax"), 2),
        (polynomial_fit(1.7e12 + 1000 * np.arange(4), [1, 2, 9, 4], 1, "l1"), 6),
        ({"c": [1, -1e-13], "A_ub": [[-1, 0]], "b_ub": [-1], "bounds": (0, 1e15)}, -99),
        ({"c": [-1e160, -1], "A_ub": [[1, 1]], "b_ub": [1]}, -1e160),
        (
            {"c": [1, 1], "A_eq": [[1, 0], [0, 1], [1, 1]], "b_eq": [1, 1e-6, 1.000001000001]},
            1.000001,
        ),
    ],
)
def test_the_objective_is_right(lp, fun):
    for status, found in every_way(lp):
        assert status == Status.OPTIMAL
        assert found == pytest.approx(fun, rel=1e-9, abs=1e-9)


HOURS = 1.7e9 + 3600 * np.arange(1, 9)


@pytest.mark.parametrize(
    "fitted",
    [
        (4.6e6 + 0.1 * np.arange(1, 6), [9, 19, 3, 0, 12], 2, "l1"),
        (HOURS, [13, 11, 11, 19, 5, 17, 14, 0], 3, "l1"),
        (48.85 + 1e-4 * np.array([1, 3, 7, 9]), [10, 8, 13, 3], 2, "l1"),
        (300 + 1e-5 * np.arange(1, 5), [19, 4, 0, 5], 2, "dual l1"),
        (HOURS, [20, 20, 9, 7, 14, 19, 16, 8], 3, "dual l1"),
        (4.6e6 + 0.1 * np.arange(1, 7), [13, 18, 11, 12, 5, 0], 3, "split minimax"),
    ],
)
@pytest.mark.filterwarnings("ignore:The problem is ill-conditioned")
def test_a_small_number_that_hides_a_better_fit_is_not_forgiven(fitted):
    lp = polynomial_fit(*fitted)
    (exact,) = exact_answers({name: array[None] for name, array in lp.items()}).fun
    for status, found in every_way(lp):
        assert status == Status.OPTIMAL and found == pytest.approx(exact, rel=1e-8)


_TRIALS = {}


@pytest.mark.parametrize("name", ILL_CONDITIONED)
def test_ill_conditioned_families_get_no_wrong_optimum(name):
    if name not in _TRIALS:
        batch = ILL_CONDITIONED[name](np.random.default_rng(3), 6)
        _TRIALS[name] = batch, exact_answers(batch)
    batch, exact = _TRIALS[name]
    for method in METHODS:
        found = linprog_batch(**batch, method=method)
        assert np.array_equal(found.status, exact.status)
        assert found.fun == pytest.approx(exact.fun, rel=1e-7, abs=1e-7, nan_ok=True)


def test_a_violation_below_the_last_place_is_still_pivoted_away():
    rng = np.random.default_rng(0)
    statuses = [linprog_batch(**hilbert(rng, 150)).status for _ in range(20)]
    assert not np.any(statuses)


def to_digits(array, digits):
    return np.array([float(f"{value:.{digits}g}") for value in array.flat]).reshape(array.shape)


@pytest.mark.parametrize("side", [3, 10])
@pytest.mark.parametrize(
    ("rounded", "options"),
    [
        (lambda b: b.astype(np.float32), None),
        (lambda b: b.astype(np.float16), None),
        (lambda b: to_digits(b, 12), None),
        (lambda b: to_digits(b, 8), {"tol": 1e-7}),
    ],
)
def test_rounded_marginals_still_balance(side, rounded, options):
    batch = marginals(np.random.default_rng(0), 500, side)
    b_eq = rounded(batch["b_eq"])
    found = linprog_batch(**{**batch, "b_eq": b_eq}, options=options)
    assert found.success.all()
    error = 1e4 * np.abs(b_eq - batch["b_eq"]).max()
    assert found.fun == pytest.approx(linprog_batch(**batch).fun, abs=error)


@pytest.mark.parametrize("side", [3, 10])
def test_a_real_imbalance_is_infeasible(side):
    batch = marginals(np.random.default_rng(0), 500, side)
    batch["b_eq"][:, 1] += 1e-6
    assert (linprog_batch(**batch).status == Status.INFEASIBLE).all()


def test_lanes_bear_the_rounding_of_float32_limits_and_no_more():
    batch = marginals(np.random.default_rng(5), 256, 4)
    expected = linprog_batch(**batch).fun
    limits = batch["b_eq"].astype(np.float32)
    limits[::16, 0] += 1e-4  # a true conflict
    with counting() as counts:
        found = linprog_batch(**batch | {"b_eq": limits})
    is_rounded = np.arange(256) % 16 > 0
    assert found.status.tolist() == np.where(is_rounded, 0, 2).tolist()
    np.testing.assert_allclose(found.fun[is_rounded], expected[is_rounded], rtol=1e-5)
    rows = found.x[is_rounded] @ batch["A_eq"].T
    np.testing.assert_allclose(rows, limits[is_rounded], rtol=2e-6)
    assert counts["lane_answers"] > 200


def test_a_problem_remembers_that_it_was_given_in_float32():
    lp = item(marginals(np.random.default_rng(1), 1, 4), 0)
    limits = lp["b_eq"].astype(np.float32)
    problem = Problem(lp["c"], lp["A_eq"], limits, limits)
    assert solve(problem).success
    with pytest.warns(PivotLPWarning, match="conflict"):
        assert solve(problem, options={"tol": 1e-12}).status == Status.INFEASIBLE


def test_a_feasible_problem_is_solved_as_given():
    with counting() as counts:
        result = linprog([-1], [[1], [-1]], [1, -0.999], options={"tol": 1e-2})
    assert (result.fun, counts["relaxations"]) == (-1, 0)


def test_a_slight_conflict_is_reported_with_the_option_that_accepts_it():
    lp = {"c": [1], "A_eq": [[1], [1]], "b_eq": [1, 1 + 4e-8]}
    with pytest.warns(PivotLPWarning, match='by only 2e-08.*"tol": 1e-7') as caught:
        result = linprog(**lp)
    assert (result.status, result.message) == (Status.INFEASIBLE, str(caught[0].message))
    assert linprog(**lp, options={"tol": 1e-7}).success
    batch = linprog_batch(**{**lp, "b_eq": [[1, 1 + 4e-8], [1, 2], [1, 1]] * 8})
    assert "In 8 of the infeasible ones" in batch.message
    assert np.isnan(batch.fun[~batch.success]).all()


@pytest.mark.parametrize("states", [6, 20, 50])
def test_probabilities_that_span_thirty_decades_need_no_repair(states):
    """Of a Markov decision process. The judge is value iteration."""
    rng, (count, actions, discount) = np.random.default_rng(states), (10, 4, 0.9)
    moves = rng.dirichlet(np.full(states, 0.1), (count, states * actions))
    rewards, values = rng.random((count, states * actions)), np.zeros((count, states))
    for _ in range(400):
        gains = rewards + discount * np.einsum("kas,ks->ka", moves, values)
        values = gains.reshape(count, states, actions).max(axis=2)
    A = (np.repeat(np.eye(states), actions, axis=0) - discount * moves).transpose(0, 2, 1)
    with counting() as counts:
        found = linprog_batch(rewards, A_eq=A, b_eq=np.ones(states), maximize=True)
    np.testing.assert_allclose(found.fun, values.sum(axis=1), rtol=1e-10)
    assert counts["repairs"] == counts["rebuilds"] == 0
