"""What a small call defers or remembers must not show."""

import copy
import pickle
import threading
import warnings
from fractions import Fraction

import numpy as np
import pytest
from samples import INF

from pivotlp import PivotLPWarning, Problem, Solver, linprog, solve
from pivotlp._solve import rungs

FIELDS = ("status", "nit", "fun", "x", "activities", "duals", "reduced_costs", "basis", "levels")


def workshop(most=30):
    return Problem(
        [3, 5],
        [[1, 2], [3, 1]],
        [4, -INF],
        [most, 40 if most < INF else INF],
        offset=2,
        maximize=True,
    )


@pytest.mark.parametrize("most", [30, 1, INF])
@pytest.mark.parametrize("call", [solve, lambda problem: Solver(problem).solve()])
@pytest.mark.parametrize(
    "after",
    [
        lambda s: s,
        copy.copy,
        copy.deepcopy,
        lambda s: pickle.loads(pickle.dumps(s)),
    ],
)
def test_a_deferred_field_is_the_ordinary_one(most, call, after):
    with rungs.without("fast_path"):
        expected = solve(workshop(most))
    found = after(call(workshop(most)))
    assert found.status == {30: 0, 1: 2, INF: 3}[most]
    for name in (*FIELDS, "certificate", "message"):
        np.testing.assert_equal(getattr(found, name), getattr(expected, name))
    assert str(found) == str(expected)
    if found.success:
        np.testing.assert_equal(found.ranging(), expected.ranging())


def test_a_deferred_field_outlasts_changes_to_what_it_came_from():
    solver, bounds = Solver(workshop()), np.array([[0.0, 9], [1, 9]])
    first, result = solver.solve(), linprog([1, -1], bounds=bounds)
    solver.update(row_upper=[8, 9])
    solver.add_rows([1, 1], upper=3)
    solver.solve()
    first.x[:] = result.x[:] = bounds[:] = -7
    assert first.activities.tolist() == [30, 40] and first.dual("c2") == pytest.approx(0.2)
    assert result.upper.residual.tolist() == [9, 0]


def test_default_names_can_be_edited_like_any_others():
    problem, other = workshop(), workshop()
    before = solve(problem)
    problem.column_names[0] = "chairs"
    assert other.column_names == ["x1", "x2"] and before.value("x1") == 10
    assert solve(problem).value("chairs") == Solver(problem).solve().value("chairs") == 10
    problem.row_names.append("c3")
    with pytest.raises(ValueError, match="row_names must have an entry for each of the 2 rows"):
        solve(problem)


def test_default_names_follow_the_edits_of_a_solver():
    solver = Solver(workshop())
    solver.add_rows([[1, 0], [0, 1]], upper=20)
    early = solver.solve()
    solver.add_rows([1, 1], upper=50, names="sum")
    solver.delete_rows("c3")
    solver.add_rows([1, 1], upper=60)
    assert solver.problem.row_names == ["c1", "c2", "c4", "sum", "c5"]
    assert early.dual("c4") == 0
    with pytest.raises(ValueError, match="no row named 'sum'"):
        early.dual("sum")


def test_remembered_options_are_checked_each_time():
    for _ in range(2):
        assert linprog([1], options={"maxiter": 1}).success
        with pytest.raises(TypeError, match="maxiter must be a number"):
            linprog([1], options={"maxiter": True})
        with pytest.raises(TypeError, match="tol must be a number"):
            linprog([1], options={"tol": [1e-9]})
        with pytest.warns(PivotLPWarning, match="unknown options"):
            linprog([1], options={"maxiter": 1, "speed": 11})


def test_a_plain_edit_waits_for_its_turn():
    class Slow(dict):
        def items(self):
            inside.set()
            leave.wait()
            return super().items()

    solver, inside, leave = Solver(workshop()), threading.Event(), threading.Event()
    first = threading.Thread(target=lambda: solver.update(c=Slow({0: 7})))
    second = threading.Thread(target=lambda: solver.update(c={1: 9}))
    first.start()
    inside.wait()
    second.start()
    second.join(0.12)
    assert second.is_alive()
    leave.set()
    first.join()
    second.join()
    assert solver.problem.c.tolist() == [7, 9]


def test_the_precision_of_a_vector_follows_each_edit():
    """These rows agree in float32's digits, and conflict in float64's."""
    solver, limits = Solver(Problem([1], [[1], [3]])), np.float32([0.1, 0.3])
    for given, status in [(limits, 0), (limits, 0), (limits.astype(float), 2), (limits, 0)] * 2:
        solver.update(row_lower=given, row_upper=given)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", PivotLPWarning)
            assert solver.solve().status == status
        assert solver.problem.row_upper.tolist() == limits.tolist()


def test_an_edit_replaces_an_exact_entry_and_leaves_the_others():
    solver = Solver(Problem([Fraction(1, 3)], [[1]], Fraction(1, 7)))
    solver.update(upper=(5,))
    assert solve(solver.problem, backend="exact").fun == Fraction(1, 21)
    solver.update(row_lower=[2**0.5])
    assert solve(solver.problem, backend="exact").fun == Fraction(2**0.5) / 3
