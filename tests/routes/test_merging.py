"""Other spellings of a problem: bounds as rows, slacks, paired rows and split variables."""

import pickle
from functools import cache
from importlib.resources import files

import numpy as np
import pytest
from awkward import degenerate, sharing_one_matrix
from families import item
from proofs import assert_basis, assert_batch_proven, assert_proven
from routes import along, respelled
from samples import INF, as_problem

from pivotlp import Problem, Solver, linprog_batch, solve
from pivotlp._analysis.pairs import Pairs
from pivotlp._solve.counts import counting

sparse = pytest.importorskip("scipy.sparse")
pytestmark = pytest.mark.usefixtures("each_build")


@pytest.mark.parametrize("route", ["merging", "merging in lanes"])
def test_a_respelled_batch_has_the_same_verdicts_and_the_check_refuses_few(route):
    statuses = set()
    with counting() as counts:
        for seed in range(40):
            rng = np.random.default_rng(seed)
            batch = degenerate(rng, 16, *rng.integers(1, 6, 3), 5)
            batch = sharing_one_matrix(batch) if seed % 2 else batch
            other = respelled(rng, batch)
            expected = linprog_batch(**batch)
            with along(route):
                found = linprog_batch(**other)
            assert found.status.tolist() == expected.status.tolist()
            np.testing.assert_allclose(found.fun, expected.fun, atol=1e-9)
            for i in range(16):
                assert_batch_proven(as_problem(**item(other, i)), found, i)
            statuses |= set(found.status.tolist())
    assert statuses == {0, 2, 3}
    assert counts["proposals"] + counts["lane_answers"] > 250
    assert counts["refusals"] < 25


def standard_form(rng, m=30, n=40):
    """A boxed problem, and the same with split variables, and slacks for its rows and bounds."""
    A, b, c = rng.standard_normal((m, n)), rng.uniform(1, 2, m), rng.standard_normal(n)
    rows, limits = np.vstack([A, np.eye(n), -np.eye(n)]), np.r_[b, np.ones(2 * n)]
    whole = np.hstack([rows, -rows, np.eye(len(rows))])
    return Problem(c, A, None, b, -1, 1), Problem(np.r_[c, -c, 0 * limits], whole, limits, limits)


def test_a_standard_form_takes_the_pivots_of_the_plain_one(capsys):
    plain, textbook = standard_form(np.random.default_rng(0))
    expected, found = solve(plain), solve(textbook, options={"disp": True})
    assert "Route for 30 x 40" in capsys.readouterr().out
    assert found.nit == expected.nit and found.fun == pytest.approx(expected.fun, rel=1e-12)
    assert_proven(textbook, found)
    assert_basis(textbook, found)
    assert solve(textbook, basis=found.basis).nit == 0


def test_a_solver_stays_warm_on_the_merged_model_until_an_edit_parts_two_lines():
    rng = np.random.default_rng(1)
    solver = Solver(standard_form(rng)[1])
    cold = solver.solve().nit
    edits = [
        {"row_lower": {0: 1.5}, "row_upper": {0: 1.5}},
        {"upper": {3: 0, 43: 0}},
        {"row_lower": {35: -INF}},
        {"maximize": False},
        {"c": {0: 1, 40: 1}},  # these two are no longer one variable
        {"c": {1: 2, 41: -2}},
        {"rows": {2: {0: 1, 1: 1, 82: 1}}},
    ]
    for edit in edits:
        solver.update(**edit)
        for own in (solver.copy(), pickle.loads(pickle.dumps(solver)), solver):
            found, problem = own.solve(), own.problem
            with along("plain"):
                assert found.fun == pytest.approx(solve(problem).fun, rel=1e-9)
            assert found.nit < cold / 2
            assert_proven(problem, found)
            assert_basis(problem, found)


def test_a_solver_whose_costs_keep_parting_columns_still_merges_its_rows():
    """The bounds are rows, and the last ten columns repeat the first ten."""
    rng, (m, n) = np.random.default_rng(4), (20, 60)
    A = rng.standard_normal((m, n))
    rows = np.vstack([A, np.eye(n), -np.eye(n)])
    rows = np.hstack([rows, rows[:, :10]])
    lower = np.r_[np.full(n, -INF), np.zeros(10)]
    solver = Solver(Problem(np.zeros(n + 10), rows, None, np.ones(len(rows)), lower))
    solver.solve()
    for _ in range(12):
        c = rng.standard_normal(n)
        solver.update(c=np.r_[c, c[:10] + 1])
        with counting() as counts:
            found = solver.solve()
        assert_proven(solver.problem, found)
        assert found.status == 0 and counts["refusals"] == 0 < counts["proposals"]


def edit_at_random(rng, solver):
    """The new lines are sparse, so that many leave the merges standing and some do not."""
    problem, kind = solver.problem, rng.integers(7)
    (m, n), axis = problem.shape, kind % 2
    length, count = (m, n) if axis else (n, m)
    line = rng.integers(-2, 3, length) * (rng.random(length) < 0.3)
    line[5 + rng.integers(3) :] *= rng.random() < 0.2
    if kind == 0:
        solver.add_rows(line, upper=rng.integers(3))
    elif kind == 1:
        solver.add_columns(line, rng.integers(-2, 3), 0, 2)
    elif kind < 4:
        number = rng.integers(rng.choice([4, count]))
        solver.update(**{"columns" if axis else "rows": {number: line}})
    elif kind < 6:
        delete = solver.delete_columns if axis else solver.delete_rows
        delete(rng.choice([count - 1, rng.integers(count)]))
    else:
        solver.update(c={rng.integers(n): rng.integers(-2, 3)})


@pytest.mark.parametrize("route", ["merging", "merging and presolve"])
def test_edits_of_the_matrix_reach_the_merged_model(route):
    kept, edits = 0, 0
    with counting() as counts:
        for seed in range(40):
            rng = np.random.default_rng(seed)
            given = as_problem(**item(respelled(rng, degenerate(rng, 1, 6, 2, 8, 5)), 0))
            solver = Solver(given)
            for step in range(8):
                with along(route):
                    found = solver.solve()
                    problem, merged = solver.problem, solver._model._shortcut
                    many = solver.solve_batch(upper=[problem.upper] * 2, outputs=())
                    solver = solver.copy() if step == 5 else solver
                    for _ in range(rng.integers(1, 3)):
                        edit_at_random(rng, solver)
                with along("plain"):
                    expected = solve(problem)
                assert found.status == expected.status == many.status[1]
                assert_proven(problem, found)
                if found.success:
                    assert [found.fun, *many.fun] == pytest.approx([expected.fun] * 3, abs=1e-9)
                    assert_basis(problem, found)
                edits += merged is not None
                kept += merged is not None and solver._model._shortcut is merged
    assert kept > edits / 4 > 30 and counts["refusals"] < 0.05 * counts["proposals"]


def test_cuts_on_a_box_of_rows_take_the_pivots_of_the_plain_box():
    rng, (m, n) = np.random.default_rng(0), (20, 150)
    A, c, one = rng.standard_normal((m, n)), rng.standard_normal(n), np.eye(n)
    plain = Solver(Problem(c, A, None, 1, -1, 1))
    solver = Solver(Problem(c, np.vstack([A, one, -one]), None, 1, None))
    for _ in range(8):
        expected, found = plain.solve(), solver.solve()
        assert found.nit == expected.nit and found.fun == pytest.approx(expected.fun, rel=1e-12)
        cut = expected.x + rng.standard_normal(n)
        for own in (plain, solver):
            own.add_rows(cut, upper=0.9 * cut @ expected.x)


class Refusing:
    """Stands for a merged model's postsolve, and leaves each answer unsolved."""

    def __init__(self, merging):
        self.reduce = merging.reduce

    def restore(self, job, found):
        pass


def test_a_stray_refusal_leaves_a_solver_its_merges():
    solver = Solver(standard_form(np.random.default_rng(5))[1])
    expected = solver.solve().fun
    merged = solver._model._shortcut
    merging = merged._merging
    for _ in range(5):
        for postsolve in (Refusing(merging), merging):
            merged._merging = postsolve
            found = solver.solve()
            assert found.fun == pytest.approx(expected, rel=1e-12)
            assert_proven(solver.problem, found)
    assert solver._model._shortcut is merged
    merged._merging = Refusing(merging)
    for _ in range(3):
        assert solver.solve().fun == pytest.approx(expected, rel=1e-12)
    assert solver._model._shortcut is not merged


@cache
def metabolism():
    """The balances of iJO1366, and the bounds of its fluxes."""
    cobra = pytest.importorskip("cobra")
    model = cobra.io.read_sbml_model(str(files("cobra") / "data" / "iJO1366.xml.gz"))
    balances = sparse.csr_array(cobra.util.create_stoichiometric_matrix(model, "lil"))
    return balances, *np.array([each.bounds for each in model.reactions]).T


def test_bounds_that_are_rows_limit_what_a_reduced_costs_error_is_worth():
    """Otherwise these free columns could go anywhere, and the check would refuse many ends."""
    balances, lower, upper = metabolism()
    m, n = balances.shape
    plain = Problem(np.zeros(n), balances, 0, 0, lower, upper)
    rows, columns = sparse.vstack([balances, sparse.eye(n)]), range(0, n, 4)
    limits = np.r_[np.zeros(m), lower], np.r_[np.zeros(m), upper]
    with counting() as counts:
        found = Solver(Problem(plain.c, rows, *limits, None)).variable_ranges(columns)
    np.testing.assert_allclose(found, Solver(plain).variable_ranges(columns), atol=1e-7)
    assert counts["refusals"] < 5 and counts["proposals"] > 100


def test_a_batch_whose_later_problems_have_other_lines():
    rng = np.random.default_rng(2)
    one = np.tile(np.eye(10), (3000, 1, 1)) * rng.uniform(1, 2, (3000, 10, 1))
    A = np.hstack([rng.standard_normal((3000, 6, 10)), one, -one])
    A[1::3, 8, :] = rng.standard_normal((1000, 10))
    A[4::7, 20, :] = 0
    lp = {"c": rng.standard_normal((3000, 10)), "A_ub": A, "b_ub": np.ones(26), "bounds": (-9, 9)}
    with along("plain"):
        expected = linprog_batch(**lp)
    with counting() as counts:
        np.testing.assert_allclose(linprog_batch(**lp).fun, expected.fun, rtol=1e-9)
    assert counts["lane_answers"] + counts["cold_starts"] > 3000 > counts["lane_answers"] > 1700
    A[400, 7, 3] = np.nan
    with pytest.raises(ValueError, match=r"A_ub\[400, 7, 3\] is nan"):
        linprog_batch(**lp)


def test_a_solver_keeps_the_working_set_of_a_tall_model():
    rng = np.random.default_rng(3)
    problem = Problem(rng.standard_normal(8), rng.standard_normal((30_000, 8)), None, 1, None)
    solver = Solver(problem)
    with counting() as counts:
        assert solver.solve().fun == pytest.approx(solve(problem).fun, rel=1e-12)
        assert solver.solve().nit == 0
    assert counts["subset_answers"] == 3
    for edit in (
        {"c": {0: 3}},
        {"maximize": True},
        {"row_upper": {5: -0.5}},
        {"rows": {7: {0: 9}}},
    ):
        solver.update(**edit)
        found = solver.solve()
        assert found.status == solve(solver.problem).status
        assert_proven(solver.problem, found)


@pytest.mark.parametrize("route", ["merging", "merging in lanes", "merging and presolve"])
def test_ranges_and_later_objectives_stay_on_the_merged_model(route):
    """The bounds are rows, in other units. Some costs are zero, so the first optimum has ties."""
    for seed in range(10):
        rng, (m, n) = np.random.default_rng(seed), (5, 12)
        A, limits = rng.integers(-2, 3, (m, n)), rng.integers(1, 6, m)
        c, later, units = rng.integers(-1, 2, n), rng.normal(size=n), rng.uniform(1, 9, 2 * n)
        rows = np.vstack([A, np.vstack([np.eye(n), -np.eye(n)]) * units[:, None]])
        with along("plain"):
            plain = Solver(Problem(c, A, None, limits, -1, 1))
            ranges, best = plain.variable_ranges(), plain.solve(then=[later])
            on_optima = plain.variable_ranges(optimal=True)
        with along(route), counting() as counts:
            problem = Problem(c, rows, None, np.r_[limits, units], None)
            solver = Solver(problem)
            assert solver.variable_ranges() == pytest.approx(ranges, abs=1e-9)
            assert solver.variable_ranges(optimal=True) == pytest.approx(on_optima, abs=1e-9)
            one, many = solver.solve(then=[later]), solver.solve_batch(c=[c] * 9, then=[later])
        assert one.levels == pytest.approx(best.levels, abs=1e-9)
        assert many.levels == pytest.approx(np.tile(best.levels, (9, 1)), abs=1e-9)
        assert_proven(problem, one)
        assert_basis(problem, one)
        assert counts["seen_answers"] and counts["proposals"] > 18


def with_parallel_columns(rng, m=4, n=6):
    """Some columns come twice or more, with either sign and with bounds of every kind."""
    A = rng.integers(-2, 3, (m, n)) * (rng.random((m, n)) < 0.6)
    A = np.hstack([A, A[:, rng.integers(n, size=8)] * rng.choice([1, -1], 8)])
    if rng.random() < 0.3:  # a row of one entry, which keeps that column from being parallel
        A = np.vstack([A, np.eye(A.shape[1])[0]])
    lower = rng.choice([-INF, -1e30, -2, 0, 0, 0, 0, 0.5, 1], A.shape[1])
    upper = rng.choice([1, 1, 2, 2, 3.5, 9, 1e30, INF], A.shape[1])
    middle = A @ lower.clip(0)
    c = rng.integers(0, 2, A.shape[1]) * (lower > -9)
    return Problem(c, A, middle - rng.integers(0, 3, len(A)), middle + 1, lower, upper)


def test_the_ranges_of_parallel_columns_follow_from_those_of_their_sums(monkeypatch):
    summed, original = [], Pairs.summed
    monkeypatch.setattr(Pairs, "summed", lambda pairs: summed.append(pairs) or original(pairs))
    for seed in range(150):
        rng = np.random.default_rng(seed)
        problem, some = with_parallel_columns(rng), rng.integers(14, size=3)
        asked = [{}, {"columns": some}, {"optimal": True}]
        with along("plain"):
            expected = [Solver(problem).variable_ranges(**own) for own in asked]
        with along("merging and presolve"):
            found = [Solver(problem).variable_ranges(**own) for own in asked]
        np.testing.assert_allclose(np.vstack(found), np.vstack(expected), atol=1e-9)
    assert len(summed) > 400


def test_the_ranges_in_a_sparse_matrix_with_no_entries_are_the_bounds():
    solver = Solver(Problem(np.zeros(90), sparse.csr_matrix((80, 90)), None, 1, -2, 3))
    assert solver.variable_ranges().tolist() == [[-2, 3]] * 90


def test_a_sum_does_not_hide_bounds_that_cross():
    problem = Problem([0, 0], [[1, -1], [2, -2]], -9, 9, [2, 0], [1, 5])
    with along("merging and presolve"), pytest.raises(ValueError, match="is infeasible"):
        Solver(problem).variable_ranges()


def test_forward_and_reverse_fluxes_are_ranged_on_the_net_ones():
    balances, lower, upper = metabolism()
    columns = np.arange(0, len(lower), 40)
    net = Solver(Problem(0 * lower, balances, 0, 0, lower, upper)).variable_ranges(columns)
    bounds = np.r_[lower, -upper].clip(0), np.r_[upper, -lower].clip(0)
    solver = Solver(Problem(0 * bounds[0], sparse.hstack([balances, -balances]), 0, 0, *bounds))
    with counting() as counts:
        forward = solver.variable_ranges(columns)
    is_one_way = lower[columns] >= 0
    np.testing.assert_allclose(forward[is_one_way], net[is_one_way], atol=1e-7)
    assert is_one_way.sum() > 20 and counts["proposals"] > 40


def test_a_large_problem_that_the_merges_do_not_suit_is_reduced_alone():
    """In the second problem, one of the rows that were bounds has another entry."""
    rng, (m, n) = np.random.default_rng(0), (150, 240)
    A = np.tile(np.vstack([rng.normal(size=(m, n)), np.eye(n), -np.eye(n)]), (5, 1, 1))
    A[:, :m] += rng.normal(size=(5, m, n))
    A[1, m, 1:] = 1
    c, limits = -rng.random(n), np.ones(m + 2 * n)
    with counting() as counts:
        found = linprog_batch(c, A, limits, bounds=(None, None), workers=1)
    alone = [solve(Problem(c, own, None, limits, None)).fun for own in A]
    assert found.fun == pytest.approx(alone, rel=1e-9)
    assert counts["refusals"] == 0 and counts["proposals"] == 5
