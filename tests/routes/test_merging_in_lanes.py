"""Batches of small problems in roundabout spellings, which the lanes merge as they read them."""

import numpy as np
import pytest
from awkward import degenerate, sharing_one_matrix
from families import item
from proofs import assert_batch_proven, assert_farkas, assert_optimal
from routes import along, bounds_as_rows, respelled, shuffled
from samples import INF, as_problem

from pivotlp import Problem, Solver, linprog_batch, solve
from pivotlp._solve.counts import counting
from pivotlp.batch_result import BATCH_OUTPUTS

pytestmark = pytest.mark.usefixtures("each_build")
EVERYTHING = list(BATCH_OUTPUTS.needs)


def assert_vertex(problem, x, basic, tight):
    """The tight rows fix the basic columns, and each other column is at a bound or at zero."""
    basic, tight = basic[basic >= 0], tight[tight >= 0]
    assert len(basic) == len(set(tight)) == len(tight)
    assert not len(basic) or np.linalg.matrix_rank(problem.A[tight][:, basic]) == len(basic)
    np.testing.assert_allclose(problem.A[tight] @ x, problem.row_upper[tight], atol=1e-9)
    is_resting = (x == problem.lower) | (x == problem.upper) | (x == 0)
    assert np.delete(is_resting, basic).all()


def test_every_verdict_is_proven_for_the_problem_as_it_is_given():
    statuses, in_lanes = [], 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        batch = degenerate(rng, 16, *rng.integers(1, 5, 2), rng.integers(3, 8), 5)
        batch = sharing_one_matrix(batch) if seed % 2 else batch
        batch["bounds"][:] = batch["bounds"][0]
        other = shuffled(rng, respelled(rng, bounds_as_rows(rng, batch) if seed % 3 else batch))
        expected = linprog_batch(**batch)
        with along("merging in lanes"), counting() as counts:
            found = linprog_batch(**other, outputs=EVERYTHING)
        assert found.status.tolist() == expected.status.tolist()
        np.testing.assert_allclose(found.fun, expected.fun, atol=1e-9)
        for i, tight in enumerate(found._source._answers.tight):
            assert_batch_proven(problem := as_problem(**item(other, i)), found, i)
            if found.success[i]:
                assert_vertex(problem, found.x[i], found.basic[i], tight)
            elif found.status[i] == 2:
                assert np.nanmax(np.abs(found.certificate[i])) in (0, 1)
        if counts["lane_answers"] == 16 and not counts["proposals"]:
            statuses += found.status.tolist()
        in_lanes += counts["lane_answers"] - counts["proposals"]
    assert in_lanes > 600 and min(map(statuses.count, (0, 2, 3))) > 10


def test_a_solvers_ranged_rows_may_narrow_either_side_or_cross():
    rng, (m, n) = np.random.default_rng(0), (4, 6)
    A = rng.normal(size=(m, n))
    A = np.vstack([A, np.diag(rng.choice([2, -1, 0.3], n)), -A[:2]])
    problem = Problem(rng.normal(size=n), A, None, None, -1, [1, 1, 1, INF, INF, INF])
    lower, upper = rng.uniform(-3, 0.3, (60, len(A))), rng.uniform(0.3, 3, (60, len(A)))
    with along("merging in lanes"), counting() as counts:
        found = Solver(problem).solve_batch(row_lower=lower, row_upper=upper)
    for i in range(60):
        problem.row_lower, problem.row_upper = lower[i], upper[i]
        assert found.status[i] == solve(problem).status
        if found.success[i]:
            vectors = found.x[i], found.duals[i], found.reduced_costs[i]
            assert_optimal(problem, *vectors, found.fun[i])
        else:
            assert_farkas(problem, found.certificate[i, : len(A)])
    assert counts["lane_answers"] > 45 and 0 < counts["proposals"] < 15


def test_a_change_of_any_one_number_of_a_standard_form_is_seen():
    """Only the lone entry of a slack may differ. New costs are seen before the lanes are."""
    rng, (m, n) = np.random.default_rng(3), (2, 3)
    rows = np.hstack([rng.normal(size=(8, m, n)), np.tile(np.eye(n), (8, 1, 1))])
    A = np.dstack([rows, -rows, np.tile(np.eye(m + n), (8, 1, 1))])
    costs = -rng.random((8, n))
    table = np.hstack([A, np.hstack([costs, -costs, np.zeros((8, m + n))])[:, None]])
    for row, column in np.ndindex(table.shape[1:]):
        changed = table.copy()
        changed[5, row, column] += 1e-9
        batch = {"c": changed[:, -1], "A_eq": changed[:, :-1], "b_eq": np.ones((8, m + n))}
        with along("merging in lanes"), counting() as counts:
            linprog_batch(**batch)
        assert counts["proposals"] == 0 or column != 2 * n + row
        assert counts["lane_answers"] < 8 or column == 2 * n + row or row == m + n


@pytest.mark.parametrize("route", ["merging", "merging in lanes"])
def test_a_matrix_that_lacks_the_merges_gets_a_basis_of_its_own(route):
    """The rows are each other's negative in all but one. Its optimum is that of the others."""
    A = np.tile([[1.0, 2, 0], [-1, -2, 0]], (9, 1, 1))
    A[3, 1] = 0, 0, -1
    batch = {"c": [0, 0, 0], "A_ub": A, "b_ub": [5, -1], "bounds": [(0, 9), (0, 9), (1, 1)]}
    with along(route):
        found = linprog_batch(**batch, outputs=EVERYTHING)
    for i, tight in enumerate(found._source._answers.tight):
        problem = Problem.from_linprog(**batch | {"A_ub": A[i]})
        assert_vertex(problem, found.x[i], found.basic[i], tight)


@pytest.mark.parametrize("stray", [1e-300, 1e-9, 0.5])
@pytest.mark.parametrize("row", [3, 8])
def test_a_stray_entry_in_one_problems_merged_row_is_seen(row, stray):
    """Rows 3 to 7 are bounds, and row 8 is the negative of row 0."""
    rng = np.random.default_rng(1)
    A = np.hstack([rng.normal(size=(16, 3, 5)), np.tile(-np.eye(5), (16, 1, 1))])
    A[:, 0, 4] = 0
    A = np.hstack([A, -A[:, :1]])
    A[5, row, 4] = stray
    batch = {"c": rng.random((16, 5)), "A_ub": A, "b_ub": np.ones((16, 9)), "bounds": (None, 9)}
    with along("merging in lanes"), counting() as counts:
        found = linprog_batch(**batch)
    assert counts["lane_answers"] == 15 and counts["proposals"] == 0
    assert_batch_proven(as_problem(**item(batch, 5)), found, 5)


def test_float32_transport_with_its_signs_as_rows_stays_in_the_lanes():
    rng, side = np.random.default_rng(2), 4
    A_eq = np.vstack([np.kron(np.eye(side), np.ones(side)), np.kron(np.ones(side), np.eye(side))])
    c, b_eq = rng.random((400, side**2)), np.hstack(rng.dirichlet(np.ones(side), (2, 400)))
    given = [np.float32(own) for own in (c, -np.eye(side**2), np.zeros(side**2), A_eq, b_eq)]
    with along("merging in lanes"), counting() as counts:
        found = linprog_batch(*given, bounds=(None, None))
    np.testing.assert_allclose(found.fun, linprog_batch(c, A_eq=A_eq, b_eq=b_eq).fun, rtol=1e-5)
    assert counts["lane_answers"] > 380 and counts["proposals"] < 20
