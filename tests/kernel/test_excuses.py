"""What the check may excuse: not idle rows, not whole numbers, and not a huge limit."""

from fractions import Fraction

import numpy as np
import pytest
from routes import ROUTES, along
from samples import BACKENDS, INF

from pivotlp import Problem, Solver, explain, linprog, linprog_batch, parse, solve
from pivotlp._model.options import Options
from pivotlp._solve.pivoting import Use
from pivotlp._solve.single import in_floats
from pivotlp.exact.solving import finish

pytestmark = pytest.mark.usefixtures("each_build")
TRANSPORT = np.array([[1, 1, 0, 0], [0, 0, 1, 1], [-1, 0, -1, 0], [0, -1, 0, -1]])


@pytest.fixture(params=ROUTES)
def route(request):
    with along(request.param):
        yield


def statuses(c, A, b, bounds=(0, None)):
    """Through each call that takes arrays."""
    problem = Problem(c, A, None, b, *bounds)
    many = linprog_batch(c, A, np.array([b] * 9), bounds=bounds).status
    one = linprog(c, A, b, bounds=bounds).status
    return {
        int(each) for each in (one, *many, solve(problem).status, Solver(problem).solve().status)
    }


@pytest.mark.parametrize("limit", [1e15, 1e20, 1e30])
@pytest.mark.parametrize("count", [30, 300, 3000])
def test_far_rows_change_no_fit(count, limit):
    X, y = np.c_[np.ones(5), 1.7e12 + 1000 * np.arange(5)], np.array([9.0, 10, 15, 19, 0])
    for seed in range(6):
        idle = np.random.default_rng(seed).standard_normal((count, 3))
        A = np.r_[np.c_[np.r_[X, -X], -np.ones(10)], idle]
        found = linprog([0, 0, 1], A, np.r_[y, -y, [limit] * count], bounds=(None, None))
        assert found.fun == pytest.approx(8.375)


def test_whole_numbers_have_no_rounding(route):
    short = np.array([4e6, 2e6, -3e6, -3e6 - 1])
    for A, b in ((np.float32(TRANSPORT), short), (TRANSPORT, np.float32(short))):
        assert statuses([1, 2, 3, 1], A, b) == {2}
    assert statuses(np.float32([4e6, -4e6 - 1]), np.float32([[-1, 1]]), np.zeros(1)) == {3}


def test_a_rounded_entry_loosens_only_its_own_row(route):
    A = np.float32(np.r_[TRANSPORT, [[0.1, 0.1, 0, 0]]])
    assert statuses([1, 2, 3, 1], A, np.array([4e6, 2e6, -3e6, -3e6 - 0.5, 1e7])) == {2}


def test_rounded_limits_still_balance(route):
    shares = np.float32([0.1, 0.2, -0.15, -0.15])
    assert float(shares.astype(float).sum()) < -1e-9
    assert statuses([1, 2, 3, 1], TRANSPORT, shares) == {0}


@pytest.mark.parametrize(
    ("c", "A", "b", "bounds", "x"),
    [
        ([-1], [[1e18]], [2e20], (0, 1000), [200]),
        ([-1], [[1e18]], [2e20], (0, None), [200]),
        ([1], [[-1]], [-3e20], (0, None), [3e20]),
        ([-1, 0], [[1, -1e19], [0, 1]], [0, 100], (0, 1e20), [1e20, None]),
    ],
)
def test_an_optimum_breaks_no_finite_limit(route, c, A, b, bounds, x):
    problem = Problem(c, A, None, b, *bounds)
    edited = Solver(Problem(c, A, None, 0, 0, 0))
    edited.update(row_upper=b, upper=bounds[1])
    points = [solve(problem).x, edited.solve().x, linprog(c, A, b, bounds=bounds).x]
    points += [*linprog_batch(c, A, [b] * 9, bounds=bounds).x]
    points += [solve(problem, backend="exact", options=o).x for o in ({}, {"pricing": "bland"})]
    assert [float(point[0]) for point in points] == pytest.approx([x[0]] * len(points))


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_stand_in_that_nothing_reaches_is_no_limit(backend):
    assert linprog([-1], [[3]], [1e20], bounds=(0, 1e30), backend=backend).status == 3
    problem = Problem([-1], [[1], [2]], None, [5, 1e30], upper=1e20)
    assert solve(problem, backend=backend).ranging().rhs[0].tolist() == [0, INF]
    assert problem.dual().shape == (1, 2) and problem.dual().c.tolist() == [5, 0]
    assert Solver(problem).redundant_rows().tolist() == [False, True]


HUGE_EQUALITIES = [
    ({"c": [-1], "bounds": [(1e25, 1e25)]}, -1e25),
    ({"c": [1], "A_eq": [[2]], "b_eq": [-1e30], "bounds": [(None, None)]}, -5e29),
    ({"c": [-1, 0], "A_eq": [[2, 0.5]], "b_eq": [1e30]}, -5e29),
    ({"c": [-1, 0], "A_ub": [[1, -1]], "b_ub": [0], "bounds": [(0, None), (1e20, 1e20)]}, -1e20),
]


@pytest.mark.parametrize(("lp", "fun"), HUGE_EQUALITIES)
def test_a_huge_equality_holds_on_both_sides(route, lp, fun):
    found = [linprog(**lp, backend=backend).fun for backend in BACKENDS]
    found += [*linprog_batch(**lp | {"c": [lp["c"]] * 9}).fun]
    assert [float(value) for value in found] == pytest.approx([fun] * len(found))


def test_a_huge_limit_counts_in_the_analyses():
    problem = Problem([-1], [[1e18], [1]], None, [2e20, 1000])
    assert Solver(problem).redundant_rows().tolist() == [False, True]
    assert Solver(problem).variable_ranges().tolist() == [[0, 200]]
    assert solve(problem).ranging().rhs[0].tolist() == [0, 1e21]
    assert solve(problem.dual()).fun == pytest.approx(-200)
    assert explain(problem).objective == -200


@pytest.mark.parametrize("options", [{}, {"pricing": "bland"}])
def test_an_exact_number_counts_in_full(options):
    third = Fraction(10**25, 3)
    for problem, fun in (
        (Problem([-1], upper=10**20), -(10**20)),
        (Problem([-1], upper=third), -third),
        (Problem([1], [[10**20]], 3 * 10**20, 3 * 10**20), 3),
        (parse(f"max x s.t. x <= {10**30}"), 10**30),
    ):
        assert solve(problem, backend="exact", options=options).fun == fun


@pytest.mark.filterwarnings("ignore::pivotlp.PivotLPWarning")
@pytest.mark.parametrize("degree", [1, 2, 3])
def test_the_slack_is_that_of_the_rounded_point(degree):
    V, y = np.vander(1.7e9 + 7 * np.arange(12.0), degree + 1), np.arange(12.0) ** 2 % 7
    A, b = np.c_[np.r_[V, -V], -np.ones(24)], np.r_[y, -y]
    found = linprog(np.eye(degree + 2)[-1], A, b, bounds=(None, None))
    exact = np.vectorize(Fraction, [object])
    assert found.slack == pytest.approx(
        (exact(b) - exact(A) @ exact(found.x)).astype(float), abs=1e-6
    )


@pytest.mark.parametrize(("gain", "status"), [(2e-16, 0), (1e-11, 3)])
def test_the_exact_finish_takes_no_rounding_for_a_ray(gain, status):
    lp = Problem([1, -1 - gain], [[-1, 1]], None, 5)._snapshot()
    rough = in_floats(lp, Options(), Use.BASIS, None)
    found = finish(lp, Options(), rough, None, None).answer
    assert found.status == status
    assert status == 3 or found.fun == pytest.approx(-5)
