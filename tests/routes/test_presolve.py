"""Presolve makes the tableau smaller, and its answers are those of the caller's problem."""

import numpy as np
import pytest
from awkward import exact_answers, large_fits
from families import item
from proofs import assert_basis
from route_trials import assert_as_plainly
from routes import along
from samples import INF

from pivotlp import Problem, Solver, linprog, solve
from pivotlp._model.options import Options
from pivotlp._solve import rungs
from pivotlp._solve.counts import counting
from pivotlp._solve.pivoting import Use
from pivotlp._solve.route import choose

pytestmark = pytest.mark.usefixtures("each_build")


@pytest.fixture(autouse=True)
def presolved(force):
    force(along("presolve"))


def network(seed, m=40, n=80):
    """Short columns of small integers, as in a flux model, and a point at which most are idle."""
    rng, A = np.random.default_rng(seed), np.zeros((m, n))
    for column in A.T:
        rows = rng.choice(m, rng.integers(1, 4), replace=False)
        column[rows] = rng.choice([1, -1, 1, -1, 2, -0.5, 0.3], len(rows))
    activity = A @ (rng.integers(1, 4, n) * (rng.random(n) < 0.2)) + (seed % 7 == 0)
    lower, upper = rng.choice([0, 0, 0, -5, -INF], n), rng.choice([10, 10, 10, INF], n)
    room = rng.choice([0, 0, 0, 0, 2, INF], m)
    c = rng.integers(-2, 5, n) * (rng.random(n) < 0.5)
    return Problem(c, A, activity - room, activity, lower, upper, maximize=seed % 3 == 0)


def tableau_shape(solver):
    return solver._model._presolved.shape


def test_sparse_models_of_every_status_seldom_need_the_whole_tableau():
    with counting() as counts:
        solved = [(problem := network(seed), solve(problem)) for seed in range(120)]
    for problem, found in solved:
        assert_as_plainly(problem, found)
    assert {found.status for _, found in solved} == {0, 2, 3}
    assert counts["proposals"] >= 120 and counts["refusals"] <= 4


def test_a_nonbasic_column_is_exactly_at_its_bound_however_the_limits_round():
    for seed in range(300):
        p = network(seed, 15, 20)
        shift = np.random.default_rng(seed).normal(0, 1e3, 20)
        p.row_lower, p.row_upper = p.row_lower + p.A @ shift, p.row_upper + p.A @ shift
        p.lower, p.upper = p.lower + shift, p.upper + shift
        if (found := solve(p)).success:
            assert_basis(p, found)


def test_each_long_equality_takes_a_column_out_of_the_tableau():
    A = [[1, 1, 1, 0, 0, 0], [0, -1, 1, 1, 1, 0], [2, 0, 1, 0, -1, 1]]
    solver = Solver(Problem([1, 2, 3, 1, 2, 3], A, [3, 1, 2], [3, 1, 2], 0, 5))
    for limits in ([3, 1, 2], [4, 0, 7], [1, 1, 1], [16, 0, 0]):
        solver.update(row_lower=limits, row_upper=limits)
        assert_as_plainly(solver.problem, solver.solve())
        assert tableau_shape(solver) == (3, 3)


def dead_end():
    """Nothing feeds the first row, so its columns stay at zero, and so do the second row's."""
    A = [[1, 2, 1, 0, 0, 0, 0], [-1, 0, 0, 1, 3, 0, 0], [0, 1, 0, 1, 1, 1, 2]]
    return Problem([-1, -4, 0, -2, -3, -1, -1], A, None, [0, 0, 6], 0, 5)


def test_forcing_rows_go_with_their_columns_and_get_true_duals():
    solver = Solver(dead_end())
    found = solver.solve()
    assert tableau_shape(solver) == (1, 2)
    assert found.fun == -5.5 and found.duals.tolist() == [-2.5, -1.5, -0.5]
    assert_as_plainly(dead_end(), found)


def presolved_alone(problem):
    """The shape of its tableau, and its solution, which the check has not refused."""
    route = choose(problem._snapshot(), Options(), Use.BASIS)
    with counting() as counts:
        found = solve(problem)
    assert_as_plainly(problem, found)
    assert counts["proposals"] and not counts["refusals"]
    return route.presolved.shape, found


@pytest.mark.parametrize(("total", "shape"), [(INF, (2, 3)), (3, (3, 3))])
def test_a_total_whose_bounds_are_implied_goes_with_its_row(total, shape):
    A = [[1, 2, 1, -1], [1, -1, 2, 0], [1, 1, -1, 0]]
    problem = Problem([-3, -4, -2, 1], A, [-1, -INF, -INF], [-1, 4, 2], 0, [9, 9, 9, total])
    found = presolved_alone(problem)
    assert found[0] == shape and found[1].x[3] == pytest.approx(min(total, 23))


def test_a_row_that_its_columns_cannot_break_goes_and_has_no_dual():
    problem = Problem([-1, -2, -1], [[1, 1, 1], [1, 2, -1], [2, 1, 3]], None, [6, 3, 5], 0, 2)
    shape, found = presolved_alone(problem)
    assert shape == (2, 3) and found.duals[0] == 0 and found.basis[1][0] == "basic"


@pytest.mark.parametrize("limits", [(7, INF), (-INF, -1)])
def test_a_row_that_its_columns_cannot_meet_is_the_only_one_to_stay(limits):
    A = [[1, 2, -1, 0], [1, 1, 1, 0], [2, 1, 3, 1], [0, 0, 1, -1]]
    lower, upper = np.transpose([(-INF, 3), limits, (1, 5), (0, 0)])
    shape, found = presolved_alone(Problem([-1, -2, -1, 0], A, lower, upper, 0, [2, 2, 9, 2]))
    assert shape == (1, 3) and found.status == 2


@pytest.mark.parametrize("sense", [1, -1])
def test_columns_that_are_fixed_or_held_by_nothing_go_and_get_true_reduced_costs(sense):
    A = [[1, 2, 1, -1, 3], [3, 1, 2, -2, -1]]
    c = sense * np.array([-1, -1, 2, -1, -5])
    bounds = [0, 0, 1, 0, 2], [9, 9, 9, 1, 2]
    shape, found = presolved_alone(Problem(c, A, None, [11, 5], *bounds, maximize=sense < 0))
    assert shape == (2, 2) and found.x.tolist() == pytest.approx([1.8, 1.6, 1, 1, 2])
    assert sense * found.reduced_costs == pytest.approx([0, 0, 2.8, -1.8, -4])


@pytest.mark.parametrize("edit", [{"lower": {2: -1}}, {"row_upper": {0: 2}}, {"lower": {0: 1}}])
def test_an_edit_that_ends_the_forcing_is_seen(edit):
    solver = Solver(dead_end())
    assert solver.solve().fun == -5.5
    with counting() as counts:
        many = solver.copy().solve_batch(variations=[{}, edit, {}])
    solver.update(**edit)
    found = solver.solve()
    assert_as_plainly(solver.problem, found)
    np.testing.assert_allclose(many.fun, [-5.5, found.fun if found.success else np.nan, -5.5])
    assert counts["proposals"] >= 3 and found.fun != -5.5


@pytest.mark.parametrize("in_a_batch", [False, True])
def test_presolve_comes_back_once_the_matrix_is_left_alone(force, in_a_batch):
    force(rungs.tuned(presolve={"edits": 2, "wait": 5}))
    solver = Solver(network(1))
    for k in range(12):
        solver.add_rows({k: 1, 20 + k: 1}, upper=9)
        assert_as_plainly(solver.problem, solver.solve())
    assert solver._model._presolved is None
    if in_a_batch:
        solver.solve_batch(variations=[{}] * 5)
    for _ in range(1 if in_a_batch else 5):
        assert_as_plainly(solver.problem, solver.solve())
    assert tableau_shape(solver) < solver.problem.shape


def test_a_free_column_that_is_said_to_rest_at_zero_does():
    problem = Problem([0, 0, 0], [[1, 2, 1]], 4, 4, [-INF, 0, 0], [INF, 5, 5])
    start = (("zero", "basic", "lower"), ("lower",))
    assert_as_plainly(problem, solve(problem, basis=start))


def test_costs_with_a_huge_common_part_keep_their_last_digits():
    batch = large_fits(np.random.default_rng(0), 10, "dual l1")
    found = [linprog(**item(batch, i)).fun for i in range(10)]
    np.testing.assert_allclose(found, exact_answers(batch).fun, rtol=1e-7)


@pytest.mark.parametrize("seed", [1, 2, 4, 5])
def test_ranges_come_from_the_smaller_tableau(seed):
    found = Solver(network(seed)).variable_ranges()
    with along("plain"):
        np.testing.assert_allclose(found, Solver(network(seed)).variable_ranges(), atol=1e-8)
