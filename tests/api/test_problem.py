"""Problem and solve: construction, warm starts and sensitivity."""

import copy
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from families import item
from hypothesis import given, settings
from proofs import assert_proven
from samples import BACKENDS, ROOT, as_problem, dense_batch, small_problems, textbook, unpickled

import pivotlp
from pivotlp import Basis, Problem, Status, parse, solve

INF = np.inf


def random_problem(seed, m=8, n=7):
    """With ranged rows, and maximised if the seed is odd."""
    problem = as_problem(**item(dense_batch(seed, 1, m - 1, 1, n), 0))
    problem.row_lower[:2] = problem.row_upper[:2] - 1.5
    if seed % 2:
        problem.c, problem.maximize = -problem.c, True
    return problem


def test_arguments_are_copied_and_attributes_can_change():
    A = np.array([[1.0, 1], [2, 1]])
    problem = Problem([4, 3], A, None, [40, 60], offset=1, maximize=True)
    A[:] = 0
    assert solve(problem).fun == 141
    problem.upper = [10, None]
    problem.row_upper[0] = 1e20
    assert solve(problem).fun == 181
    problem.A[1, 1] = 2
    assert solve(problem).fun == 101


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"c": [[1, 2]]}, "c must be a vector"),
        ({"c": [1, INF]}, r"c\[1\] is inf"),
        ({"A": [[1, 2, 3]]}, "A has 3 columns"),
        ({"A": [[1, np.nan]]}, r"A\[0, 1\] is nan"),
        ({"row_upper": [1, 2]}, "row_upper must have an entry for each of the 1 rows"),
        ({"lower": [0, np.nan]}, r"lower\[1\] is NaN"),
        ({"offset": INF}, "offset"),
        ({"column_names": ["x", "x"]}, "'x' more than once"),
        ({"row_names": []}, "row_names"),
    ],
)
def test_a_bad_problem_names_its_cause(keywords, cause):
    with pytest.raises(ValueError, match=cause):
        Problem(**{"c": [1, 2], "A": [[1, 1]], **keywords})


def test_exact_numbers_last_until_they_are_changed():
    problem = Problem(
        [1], [[Fraction(1, 3)]], Decimal("0.12345678901234567891"), offset=Fraction(1, 7)
    )
    assert solve(problem, backend="exact").fun == Fraction("0.37037036703703703673") + Fraction(
        1, 7
    )
    problem.A[0, 0], problem.row_lower[0] = 0.1, 1
    assert solve(problem, backend="exact").x.tolist() == [10]


def test_problems_and_solutions_pickle():
    problem = parse("max 1/3 x s.t. x + y <= 1")
    revived = pickle.loads(pickle.dumps(problem))
    assert revived == problem != parse("max 1/3 x s.t. x + 2y <= 1")
    assert solve(revived, backend="exact").fun == Fraction(1, 3)
    solution = pickle.loads(pickle.dumps(solve(problem)))
    assert solution.ranging().rhs.tolist() == [[0, INF]]


def test_what_the_first_release_pickled_still_opens():
    """Never regenerate this file: it stands for what users have stored."""
    problem, solution, one, many = unpickled((ROOT / "tests/data/format1.pickle").read_bytes())
    assert problem == parse("max 1/3 x + y s.t. r: x + 4.00000000000000000001 y <= 3; x <= 2")
    expected = Fraction(2, 3) + 1 / Fraction("4.00000000000000000001")
    assert solve(problem, backend="exact").fun == expected
    assert solution.success and solution.x.tolist() == [2, 0.25]
    assert solution.ranging().rhs.tolist() == [[2, INF], [0, 3]]
    assert solve(problem, basis=solution.basis).nit == 0
    assert (one.status, one.fun, one.ineqlin.marginals.tolist()) == (Status.OPTIMAL, -2, [-1])
    assert many.status.tolist() == [0, 2] and many.certificate[1].tolist() == [-1]


def test_solvers_that_the_second_release_pickled_still_open():
    """Never regenerate this file either. One solver is new, and one was edited and solved."""
    new, used = unpickled((ROOT / "tests/data/solver1.pickle").read_bytes())
    assert new.solve().x.tolist() == [20, 20]
    again = used.solve()
    assert (again.nit, again.fun, again.dual("cap")) == (0, 148, 1)
    assert used.__getstate__()["options"] == {"maxiter": 77}
    used.update(row_upper={"cap": INF})
    assert used.solve().x.tolist() == [15, 30]


@pytest.mark.usefixtures("each_build")
class TestWarmStart:
    @pytest.mark.parametrize("size", [(8, 7), (90, 100), (150, 30)], ids=str)
    def test_a_basis_saves_pivots(self, size):
        problem = random_problem(0, *size)
        first = solve(problem)
        assert solve(problem, basis=first.basis).nit == 0
        problem.row_upper[2:-1] += np.linspace(0, 0.05, size[0] - 3)
        problem.A[0] *= 1.01
        warm, cold = solve(problem, basis=first.basis), solve(problem)
        assert warm.fun == pytest.approx(cold.fun) and warm.nit < cold.nit

    @settings(max_examples=150)
    @given(small_problems())
    def test_any_basis_of_the_right_length_is_repaired(self, problem):
        rng, cold = np.random.default_rng(0), solve(problem)
        for words in (["basic"], ["upper"], ["basic", "basic", "lower", "upper", "zero"]):
            basis = Basis(*(tuple(rng.choice(words, count)) for count in problem.shape[::-1]))
            warm = solve(problem, basis=basis)
            assert (warm.status, warm.fun) == (cold.status, pytest.approx(cold.fun, abs=1e-9))
            assert_proven(problem, warm)

    def test_rows_and_columns_may_be_added_but_not_removed(self):
        small = parse("max 4x + 3y s.t. x + y <= 40; 2x + y <= 60")
        large = parse("max 4x + 3y + w s.t. x + y + w <= 40; 2x + y <= 60; y <= 15")
        assert solve(large, basis=solve(small).basis).fun == pytest.approx(137.5)
        with pytest.raises(ValueError, match="the basis has 3 rows and 3 columns"):
            solve(small, basis=solve(large).basis)
        with pytest.raises(ValueError, match="basis must be"):
            solve(small, basis=[0, 1])

    @settings(max_examples=100)
    @given(small_problems())
    def test_the_textbook_solvers_basis_is_optimal_for_the_kernel(self, problem):
        exact = solve(problem, backend="exact")
        if exact.success:
            assert (exact.basis.columns + exact.basis.rows).count("basic") == problem.shape[0]
            assert solve(problem, basis=exact.basis).nit == 0


@pytest.mark.parametrize("backend", BACKENDS)
def test_the_ranges_of_a_textbook_problem(backend):
    problem = parse(textbook("furniture"))
    solution = solve(problem, backend=backend)
    problem.c[:] = problem.A[:] = 0  # the solution has its own copy
    cost, rhs = solution.ranging()
    np.testing.assert_allclose(cost, [[56, 80], [-INF, 35], [15, 22.5]])
    np.testing.assert_allclose(rhs, [[24, INF], [16, 24], [20 / 3, 10], [0, INF]])


@pytest.mark.parametrize("seed", range(12))
def test_the_basis_is_optimal_just_inside_each_range_and_not_outside(seed):
    problem = random_problem(seed)
    solution = solve(problem)

    def stays_optimal(kind, k, value):
        changed = copy.deepcopy(problem)
        if kind == "cost":
            changed.c[k] = value
        else:
            equality = problem.row_lower[k] == problem.row_upper[k]
            at_lower = solution.basis.rows[k] == "lower"
            changed.row_lower[k] = value if equality or at_lower else problem.row_lower[k]
            changed.row_upper[k] = value if equality or not at_lower else problem.row_upper[k]
        return solve(changed).basis == solution.basis and solve(changed).success

    for kind, ranges in solution.ranging()._asdict().items():
        for (k, side), end in np.ndenumerate(ranges):
            outward = (2 * side - 1) * 1e-5
            if np.isinf(end):
                assert stays_optimal(kind, k, np.sign(end) * 1e5)
            else:
                assert stays_optimal(kind, k, end - outward * (1 + abs(end)))
                assert not stays_optimal(kind, k, end + outward * (1 + abs(end)))


@pytest.mark.parametrize("seed", range(8))
def test_the_ranges_agree_with_highs(seed, tmp_path):
    highspy = pytest.importorskip("highspy")
    rng = np.random.default_rng(seed)
    problem = Problem(rng.random(7), rng.random((6, 7)), None, 1 + rng.random(6), maximize=True)
    if seed % 2:
        problem = problem.dual()
    problem.write(tmp_path / "model.mps")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "model.mps"))
    highs.run()
    theirs, solution = highs.getRanging()[1], solve(problem)
    cost, rhs = solution.ranging()
    n, active = problem.shape[1], np.array(solution.basis.rows) != "basic"
    np.testing.assert_allclose(
        cost.T, [theirs.col_cost_dn.value_[:n], theirs.col_cost_up.value_[:n]], atol=1e-9
    )
    # For a row with slack HiGHS reports something else: how far the activity can be forced.
    limits = np.transpose([theirs.row_bound_dn.value_, theirs.row_bound_up.value_])
    np.testing.assert_allclose(rhs[active], limits[active], atol=1e-9)


@settings(max_examples=100)
@given(small_problems())
def test_a_range_holds_the_present_value(problem):
    solution = solve(problem)
    if solution.status != Status.OPTIMAL:
        with pytest.raises(ValueError, match="needs an optimal solution"):
            solution.ranging()
        return
    cost, rhs = solution.ranging()
    assert np.all((cost[:, 0] <= problem.c + 1e-9) & (problem.c <= cost[:, 1] + 1e-9))
    assert np.all(rhs[:, 0] <= rhs[:, 1])


def test_long_double_and_long_are_taken_whatever_their_size():
    for kind in (np.longdouble, np.dtype("l"), np.longlong):
        A, b = np.array([[1, 1], [2, 1]], kind), np.array([40, 60], kind)
        assert pivotlp.linprog(np.array([-4, -3], kind), A, b).fun == -140
        assert (
            pivotlp.linprog_batch(np.array([[-4, -3]] * 9, kind), A, b).fun.tolist() == [-140] * 9
        )
        assert pivotlp.solve(pivotlp.Problem(np.array([-4, -3], kind), A, None, b)).fun == -140
