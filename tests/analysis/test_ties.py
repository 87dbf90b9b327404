"""Whether a reduced cost is a tie, and what follows from it."""

import warnings

import numpy as np
import pytest
from awkward import fit
from families import item
from proofs import assert_basis, assert_proven
from routes import ROUTES, along
from samples import as_problem

from pivotlp import PivotLPWarning, Problem, Solver, solve
from pivotlp._solve.counts import counting


@pytest.fixture(params=ROUTES)
def route(request):
    with along(request.param):
        yield


@pytest.mark.parametrize("penalty", [1e6, 1e9, 1e12])
def test_a_penalty_elsewhere_makes_no_tie(route, penalty):
    solver = Solver(Problem([0.03, 0.05, penalty], [[2, 2, 0], [0, 0, 3]], [4, 3]))
    assert solver.solve(then=[[0, -1, 0]]).x.tolist() == [2, 0, 1]
    assert solver.variable_ranges(optimal=True).tolist() == [[2, 2], [0, 0], [1, 1]]
    many = solver.solve_batch(row_lower={0: np.arange(1, 10)}, then=[[0, -1, 0]])
    assert many.levels[:, 1].tolist() == [0] * 9


def test_a_penalty_in_the_same_row_makes_no_tie(route):
    """Two of the three units are bought at a penalty, and the cheaper source gives the other."""
    problem = Problem([0.01, 0.02, 1e9], [[1, 1, 1], [1, 1, 0]], [3, None], [None, 1])
    found = Solver(problem).solve(then=[[0, -1, 0]])
    assert found.x == pytest.approx([1, 0, 2])


def test_an_optimum_at_the_origin(route):
    rng = np.random.default_rng(0)
    for _ in range(20):
        A = rng.integers(-9, 10, (4, 2)) / 10
        problem = Problem(-rng.uniform(1, 3, 2) @ A[:2], A, None, 0, -2, 3)
        if abs(np.linalg.det(A[:2])) > 0.01:
            found = Solver(problem).solve(then=rng.normal(size=(1, 2)))
            assert found.status == 0 and np.abs(found.x).max() < 1e-12


def test_the_basis_and_the_ranges_belong_to_the_last_point(route):
    problem = Problem([1, 1], [[1, 1], [0, 1]], None, [4, 3], maximize=True)
    for later, x, rhs in (([1, 0], [4, 0], [0, np.inf]), ([0, 1], [1, 3], [0, 4])):
        found = Solver(problem).solve(then=[later])
        assert found.x.tolist() == x and found.ranging().rhs[1].tolist() == rhs
        assert_basis(problem, found)
        assert_proven(problem, found)


@pytest.mark.filterwarnings("ignore::pivotlp.PivotLPWarning")
@pytest.mark.parametrize("origin", [0, 1.7e9, 1.7e12])
def test_a_fit_on_clock_times_keeps_its_level(origin):
    times, y = origin + np.arange(7.0), np.array([[3.0, 1, 4, 1, 5, 9, 2]])
    problem = as_problem(**item(fit(np.c_[np.ones(7), times][None], y, "l1"), 0))
    found = Solver(problem).solve(then=[{2: -1}])
    assert found.status == 0
    assert found.x[2:].sum() == pytest.approx(float(solve(problem, backend="exact").fun), rel=1e-6)


def test_an_end_of_a_range_that_is_not_sure_is_nan(monkeypatch):
    times = 1.7e9 + np.arange(6.0)
    design, y = np.vander(times, 4)[None], np.array([[3.0, 1, 4, 1, 5, 9]])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PivotLPWarning)
        found = solve(as_problem(**item(fit(design, y, "minimax"), 0)))
    exact = found.ranging()
    monkeypatch.setattr("pivotlp._analysis.ranging.BUDGET", 0)
    with pytest.warns(PivotLPWarning, match="NaN"):
        rough = found.ranging()
    assert np.isnan(rough.rhs).any()
    for own, true in zip(rough, exact, strict=True):
        assert not np.isnan(true).any()
        assert own[~np.isnan(own)] == pytest.approx(true[~np.isnan(own)], rel=1e-6)


def test_a_batch_goes_on_only_where_the_first_optimum_is_not_alone():
    """The second problem's costs are parallel to its row."""
    solver = Solver(Problem([1, 1], [[1, 1]], None, 4, 0, 3, offset=5, maximize=True))
    found = solver.solve_batch(c=[[2, 1], [1, 1], [1, 2]], then=[[0, 1], [1, 0]])
    assert found.x == pytest.approx(np.array([[3, 1], [1, 3], [1, 3]]))
    assert found.levels == pytest.approx(np.array([[12, 1, 3], [9, 3, 1], [12, 3, 1]]))
    starts = []
    for then in ([[0, 1]], [[0, 1], [1, 0]]):
        with counting() as counts:
            solver.solve_batch(c=[[2, 1], [1, 2]], then=then)
        starts.append(counts["warm_starts"] + counts["cold_starts"])
    assert starts[0] == starts[1] > 0
