"""Solver: edits, their errors, and a long life."""

import copy
import gc
import pickle
import sys
import threading
import tracemalloc

import families
import numpy as np
import pytest
from proofs import assert_proven
from samples import INF, SANITIZED, as_problem, dense_batch

from pivotlp import Problem, Solver, Status, TooLargeError, parse, solve
from pivotlp._solve.counts import counting

pytestmark = pytest.mark.usefixtures("each_build")


def workshop():
    return Solver(parse("max 4x + 3y + 1  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60"))


def random_problem(m, n, seed=0, density=1):
    rng = np.random.default_rng(seed)
    A = rng.normal(size=(m, n)) * (rng.random((m, n)) < density)
    return Problem(rng.normal(size=n), A, -rng.random(m) - 1, rng.random(m) + 1, -5, 5)


def assert_as_fresh(solver):
    problem, found = solver.problem, solver.solve()
    fresh = solve(problem)
    assert found.status == fresh.status
    assert_proven(problem, found)
    assert not found.success or found.fun == pytest.approx(fresh.fun, rel=1e-9)


def test_edits_by_name_and_by_index():
    solver = workshop()
    first = solver.solve()
    solver.update(row_upper={"wood": 45})
    assert (first.fun, solver.solve().fun, solver.solve().nit) == (141, 151, 0)
    solver.add_rows({"y": 1}, upper=10, names="cap")
    assert solver.solve().fun == 131
    solver.add_columns([1, 0, 0], c=2, names=["z"])
    assert solver.solve().x.tolist() == [25, 10, 10]
    solver.update(columns={"z": {"hours": 1}}, c={-1: 5})
    assert solver.solve().fun == 301
    solver.delete_columns("z")
    solver.delete_rows(["cap", 1])
    assert solver.problem == parse("max 4x + 3y + 1  s.t.  wood: x + y <= 45")
    solver.update(row_upper=None)
    assert solver.solve().status == Status.UNBOUNDED
    assert first.x.tolist() == [20, 20] and first.basis.rows == ("upper", "upper")
    assert first.ranging().rhs.tolist() == [[30, 60], [40, 80]]


def test_the_solver_shares_nothing_with_its_caller():
    problem = Problem([-1.0], [[1.0]], None, [1.0])
    solver, limit, row = Solver(problem), np.array([2.0]), np.array([[1.0]])
    problem.A[0, 0] = solver.problem.A[0, 0] = 100
    solver.update(row_upper=limit)
    solver.add_rows(row, upper=3)
    limit[0] = row[0, 0] = 50
    assert solver.solve().fun == -2


def test_new_names_are_unused():
    solver = Solver(Problem([1], [[1], [2], [3]]))
    solver.delete_rows(0)
    solver.add_rows([[4], [5]])
    assert solver.problem.row_names == ["c2", "c3", "c4", "c5"]


@pytest.mark.parametrize(
    ("method", "arguments", "error", "words"),
    [
        ("update", {"c": [1, 1], "upper": [1, 2, 3]}, ValueError, "upper must be one number or 2"),
        ("update", {"c": [1, INF]}, ValueError, r"c\[1\] is inf"),
        ("update", {"c": {"x": None}}, ValueError, r"c\['x'\]"),
        ("update", {"lower": [0, np.nan]}, ValueError, r"lower\[1\] is NaN"),
        ("update", {"row_upper": {"iron": 1}}, ValueError, "row_upper: there is no row named"),
        ("update", {"lower": {2: 1}}, IndexError, "lower: there is no column 2"),
        ("update", {"lower": {0: 1, "x": 2}}, ValueError, "more than once"),
        ("update", {"lower": {0.5: 1}}, TypeError, "lower: a column is an index or a name"),
        ("update", {"upper": {0: [1, 2]}}, ValueError, r"upper\[0\] must be one number"),
        ("update", {"upper": 1, "rows": {0: [1, 1], 1: [1]}}, ValueError, r"rows\[1\] must have"),
        ("update", {"columns": {0: [np.nan, 1]}}, ValueError, r"columns\[0\]\[0\] is nan"),
        ("update", {"rows": [[1, 1]]}, TypeError, "rows must be a dict"),
        ("update", {"row_lower": "1"}, TypeError, "row_lower must be a real number"),
        ("add_rows", {"A": [[1, 2, 3]]}, ValueError, "A must have 2 columns"),
        ("add_rows", {"A": np.array([[1, INF]])}, ValueError, r"A\[0, 1\] is inf"),
        ("add_rows", {"A": [1, 2], "upper": [1, 2]}, ValueError, "upper must be one number or 1"),
        ("add_rows", {"A": [1, 2], "names": ["wood"]}, ValueError, "names: .* 'wood'"),
        ("add_columns", {"A": [[1], [2], [3]]}, ValueError, "A must have 2 rows"),
        ("add_columns", {"A": [1, 2], "c": None}, ValueError, "c must be finite"),
        ("add_columns", {"A": [1, 2], "names": ["a", "b"]}, ValueError, "names has 2 entries"),
        ("delete_rows", {"which": [True]}, ValueError, "which is a mask of 1"),
        ("delete_columns", {"which": [0, "w"]}, ValueError, "which: there is no column named"),
        ("solve_batch", {"c": np.ones((3, 2)), "lower": np.ones((4, 2))}, ValueError, "broadcast"),
        ("solve_batch", {"upper": [[1, 1], [1, np.nan]]}, ValueError, r"upper\[1, 1\] is NaN"),
        ("solve_batch", {"rows": {0: [[1, 1], [INF, 1]]}}, ValueError, r"rows\[0\]\[1, 0\]"),
        ("solve_batch", {"outputs": ["slack"]}, ValueError, "outputs names no field 'slack'"),
        ("variable_ranges", {"columns": ["w"]}, ValueError, "columns: there is no column"),
        ("redundant_rows", {"workers": 0}, ValueError, "workers must be"),
    ],
)
def test_a_bad_edit_names_its_argument_and_changes_nothing(method, arguments, error, words):
    solver = workshop()
    solver.solve()
    with pytest.raises(error, match=words):
        getattr(solver, method)(**arguments)
    assert solver.problem == workshop().problem
    assert (solver.solve().fun, solver.solve().nit) == (141, 0)


@pytest.mark.parametrize(
    ("m", "n", "density"), [(12, 6, 1), (90, 70, 1), (300, 20, 1), (80, 120, 0.06)]
)
def test_edits_keep_the_tableau(m, n, density):
    rng, solver = np.random.default_rng(1), Solver(random_problem(m, n, density=density))
    solver.solve()

    def line(length):
        return rng.normal(size=length) * (rng.random(length) < density)

    edits = [
        lambda m, n: solver.add_rows([line(n) for _ in range(m // 9)], -1, 1),
        lambda m, n: solver.add_columns(np.c_[line(m), line(m), line(m)], line(3), -1, 1),
        lambda m, n: solver.update(rows={rng.integers(m): line(n)}),
        lambda m, n: solver.update(columns={rng.integers(n): line(m)}),
        lambda m, n: solver.delete_rows(rng.choice(m, m // 12)),
        lambda m, n: solver.delete_columns(rng.integers(n)),
    ]
    for edit in edits * 7:
        edit(*solver.problem.shape)
        with counting() as counts:
            solver.solve()
        assert counts["cold_starts"] == counts["repairs"] == 0
        assert_as_fresh(solver)


def test_a_model_can_grow_from_nothing_and_change_its_shape():
    rng, solver = np.random.default_rng(2), Solver(Problem([]))
    assert solver.solve().fun == 0
    for rows, count in [(False, 30), (True, 150), (False, 250)]:
        for _ in range(count // 5):
            m, n = solver.problem.shape
            if rows:
                solver.add_rows(rng.normal(size=(5, n)), upper=1)
            else:
                solver.add_columns(rng.normal(size=(m, 5)), rng.normal(size=5), -1, 1)
            solver.solve()
        assert_as_fresh(solver)


def test_new_data_may_be_in_other_units():
    rng = np.random.default_rng(3)
    units = 10.0 ** rng.integers(-9, 10, 8)
    c, A = rng.normal(size=8), rng.normal(size=(40, 8))
    solver, plain = (Solver(Problem(c * u, lower=-9 / u, upper=9 / u)) for u in (units, 1))
    solver.solve()
    for row, unit in zip(A, 10.0 ** rng.integers(-9, 10, 40), strict=True):
        solver.add_rows(row * units * unit, upper=unit)
        plain.add_rows(row, upper=1)
        assert solver.solve().fun == pytest.approx(plain.solve().fun, rel=1e-9)


@pytest.mark.parametrize("options", [{"maxiter": 3}, {"time_limit": 0}])
def test_a_solve_that_reaches_a_limit_leaves_the_solver_usable(options):
    problem = random_problem(30, 30)
    solver = Solver(problem, options=options)
    assert solver.solve().status == Status.LIMIT
    solver.add_rows(np.ones(30), upper=100)
    solver.delete_rows(-1)
    last = [solver.solve() for _ in range(100)][-1]
    assert last.fun == (pytest.approx(solve(problem).fun) if "maxiter" in options else None)


def test_no_optimum_leaves_the_solver_usable():
    solver = workshop()
    for change, status in [
        ({"row_lower": [50, None]}, Status.INFEASIBLE),
        ({"lower": [30, 30]}, Status.INFEASIBLE),
        ({"row_upper": None}, Status.UNBOUNDED),
        ({"c": [1e308, 1e308], "row_upper": 1e19}, Status.NUMERICAL),
    ]:
        solver.update(**change)
        assert solver.solve().status == status
        solver.update(c=[4, 3], row_lower=None, row_upper=[40, 60], lower=0)
        assert solver.solve().fun == 141


def test_an_interrupted_solve_leaves_the_solver_usable(monkeypatch):
    def interrupted():
        raise KeyboardInterrupt

    solver = Solver(random_problem(20, 20), options={"time_limit": 99})
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("pivotlp._model.options.Options.start_clock", lambda _: interrupted)
        solver.solve()
    solver.add_rows(np.ones(20), upper=0)
    assert_as_fresh(solver)


def test_max_memory_holds_as_the_model_grows():
    solver = Solver(random_problem(5, 50), options={"max_memory": 100_000})
    with pytest.raises(TooLargeError, match="HiGHS"):
        for _ in range(500):
            solver.add_rows(np.ones(50), upper=7)
            solver.solve()
    assert 20 < solver.problem.shape[0] < 100
    assert_as_fresh(solver)
    with pytest.raises(TooLargeError):
        Solver(random_problem(100, 100), options={"max_memory": 100_000})
    with pytest.raises(TooLargeError):
        Solver(random_problem(5, 5), options={"max_memory": 1000})


@pytest.mark.parametrize(
    "clone", [Solver.copy, copy.copy, copy.deepcopy, lambda s: pickle.loads(pickle.dumps(s))]
)
def test_a_copy_starts_where_the_original_was(clone):
    solver = Solver(random_problem(25, 25), "dual", {"maxiter": 500})
    first, twin = solver.solve(), clone(solver)
    solver.add_rows(np.ones(25), 3, 3)
    again = twin.solve()
    assert again.nit == 0 and again.fun == pytest.approx(first.fun)
    assert pickle.loads(pickle.dumps(again)).basis == first.basis


def test_threads_may_share_a_solver():
    solver, failures = Solver(random_problem(40, 40)), []

    def work(seed):
        rng = np.random.default_rng(seed)
        for step in range(40):
            solver.add_rows(rng.normal(size=40), upper=1, names=f"{seed} {step}")
            failures.append(not solver.solve().success)
            solver.delete_rows(f"{seed} {step}")

    threads = [threading.Thread(target=work, args=(seed,)) for seed in range(3)]
    for action in (threading.Thread.start, threading.Thread.join):
        list(map(action, threads))
    assert failures == [False] * 120 and solver.problem == random_problem(40, 40)


def test_float32_edits_get_the_tolerance_of_their_precision():
    solver = Solver(Problem([1, 1], [[1, 0], [0, 1], [1, 1]]))
    limits = np.float32([0.1, 0.7, 0.8])
    solver.update(row_lower=limits, row_upper=limits)
    assert solver.solve().success
    solver.update(row_lower=limits.astype(float), row_upper=limits.astype(float))
    assert solver.solve_batch().status == Status.INFEASIBLE
    assert solver.solve_batch(row_lower=limits, row_upper=limits).success


def test_a_long_life_brings_neither_drift_nor_growth():
    rng = np.random.default_rng(4)
    solver = Solver(as_problem(**families.item(dense_batch(0, 1, 45, 5, 100), 0)))
    start = solver.problem

    def live(rounds):
        for _ in range(rounds):
            i, j = rng.integers(45), rng.integers(100)
            solver.update(c=start.c * rng.uniform(0.99, 1.01))
            solver.update(rows={i: start.A[i] + 0.01 * rng.normal(size=100)})
            solver.solve()
            solver.add_rows(start.A[i], upper=start.row_upper[i] - 0.1)
            solver.add_columns(np.r_[start.A[:, j], 0], start.c[j], 0, 1)
            solver.solve()
            solver.delete_rows(-1)
            solver.delete_columns(-1)
            solver.solve()

    def held():
        (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()
        gc.collect()  # which also empties the lists of freed objects
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    live(50)
    before = held()
    live(100 if SANITIZED else 400)
    after = held()
    tracemalloc.stop()
    assert after < before + 20_000
    assert_as_fresh(solver)


def test_a_stored_basis_is_dropped_if_the_model_changes_before_its_use():
    solver = workshop()
    solver.solve()
    state = solver.__getstate__()
    solver.__setstate__({**state, "options": {"time_limit": 0.0}})
    assert solver.solve().status == Status.LIMIT
    solver.add_rows(np.ones((300, 2)), upper=30)
    solver._model.options = workshop()._model.options
    assert solver.solve().fun == 121


def test_a_past_ill_conditioned_basis_is_not_refined_for_ever():
    A = [[1, 1, 1, 0], [1, 1 + 1e-7, 0, 1]]
    solver = Solver(Problem([0, 0, 1, 1], A, [2, 2 + 1e-7], [2, 2 + 1e-7]))
    assert solver.solve().x == pytest.approx([1, 1, 0, 0], abs=1e-6)
    with counting() as counts:
        for k in range(40):
            solver.update(c=[3, 4, 1, 1], row_lower=[k + 1, 2], row_upper=[k + 1, 2])
            assert solver.solve().fun == pytest.approx(k + 3)
    assert 0 < counts["refinements"] < 8 and counts["rebuilds"] == 1


@pytest.mark.parametrize("looks_up_first", [False, True])
def test_solvers_of_one_shape_do_not_see_each_others_names(looks_up_first):
    first, second = (Solver(Problem([1, 1], [[1, 2]], 1)) for _ in range(2))
    if looks_up_first:
        first.update(row_lower={"c1": 2})
    first.add_rows([1, 0], 0, names="own")
    second.add_rows([0, 1], 0)
    second.add_rows([1, 1], 0, names="own")
    assert first.problem.row_names == ["c1", "own"]
    assert second.problem.row_names == ["c1", "c2", "own"]
    with pytest.raises(ValueError, match="no row named 'own'"):
        Solver(Problem([1, 1], [[1, 2]], 1)).update(row_lower={"own": 2})
