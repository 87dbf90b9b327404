"""Every route gives the same answer, and the plan chooses it."""

import numpy as np
import pytest
from awkward import sharing_one_matrix
from route_trials import run_trials
from routes import ROUTES
from samples import INF, degenerate_batch, dense_batch

from pivotlp import Problem, Solver, linprog, linprog_batch, solve
from pivotlp._model.answer import Answer
from pivotlp._model.options import Options
from pivotlp._model.scipy_form import Arguments, many_problems
from pivotlp._solve import rungs, two_phase
from pivotlp.kernel import dispatch

pytestmark = pytest.mark.usefixtures("each_build")
EVIDENCE = {
    "dualising": "proposals",
    "groups near their kinks": "proposals",
    "merging": "proposals",
    "merging in lanes": "lane_answers",
    "merging and presolve": "proposals",
    "blocks": "proposals",
    "sifting": "proposals",
    "dualising and sifting": "proposals",
    "presolve": "proposals",
    "fast path": "brief_answers",
    "lanes": "lane_answers",
    "working set": "subset_answers",
    "base": "base_starts",
}


@pytest.mark.parametrize("route", ROUTES)
def test_every_call_agrees_along_every_route(route):
    trials = [run_trials(seed, [route]) for seed in range(3)]
    assert [case for wrong, _ in trials for case in wrong] == []
    for event in ("status 0", "status 2", "status 3", EVIDENCE.get(route, "warm_starts")):
        has_no_lanes = event == "lane_answers" and dispatch.build.LANES == 1
        assert has_no_lanes or sum(seen[event] for _, seen in trials) > 10


@pytest.mark.parametrize("kind", ["Block", "Lanes", "WorkingSet"])
@pytest.mark.parametrize("shared", [False, True])
def test_the_compiled_loop_takes_the_steps_of_the_python_one(kind, shared):
    batch = degenerate_batch(0, 100, 40, 1, 4)
    batch["b_ub"] += 3
    batch["c"][::9] *= 1e308 / 2  # these need every repair
    given = Arguments(**(sharing_one_matrix(batch) if shared else batch))
    lp = many_problems(given, False, Options().admit)
    runs = []
    for run in (two_phase.run, lambda workspace: workspace.run_compiled()):
        answers = Answer(41, 4, 100, {"x"})
        job = dispatch.build.Job(lp, Options(), answers)
        workspace = getattr(dispatch.build, kind)(job, None)
        run(workspace)
        solved = answers.statuses >= 0
        runs.append((workspace.trail, answers.statuses, answers.nits[solved], answers.x[solved]))
    assert runs[0][0] and (runs[0][1] == 0).any()
    np.testing.assert_equal(*runs)


@pytest.mark.parametrize(
    ("shape", "words"),
    [
        ((1, 5, 1, 5), "Route for 6 x 5: whole tableau\n"),
        ((1, 2000, 0, 3), "working set, then whole tableau"),
        ((50, 60, 5, 60), "whole tableau; chunks of"),
    ],
)
def test_disp_prints_the_route(shape, words, capsys):
    linprog_batch(**dense_batch(0, *shape), options={"disp": True})
    assert words in capsys.readouterr().out


def goal_program(c, A, row_lower, row_upper, goals=200):
    """With so many harmless columns of one entry that it is solved through its dual."""
    one, (m, n) = np.eye(goals), np.shape(A)
    whole = np.block([[np.array(A), np.zeros((m, 2 * goals))], [np.zeros((goals, n)), one, -one]])
    limits = (np.r_[side, np.zeros(goals)] for side in (row_lower, row_upper))
    return Problem(np.r_[c, np.ones(2 * goals)], whole, *limits)


@pytest.mark.parametrize("memory", [2**31, 600_000])
@pytest.mark.parametrize(
    ("parts", "status"),
    [
        (([1, -1.5], [[1, -1], [2, -2]], [0, 0], [INF, INF]), 3),
        (([1, -2, 1], [[1, -1, 0]], [0], [0]), 3),
        (([1], [[1], [1]], [1, 1 + 5e-10], [1, 1 + 5e-10]), 0),
        (([1, 1], [[1, 0], [1, 0], [0, 3], [0, 3]], *[[1, 1 + 5e-10, 2, 2 - 5e-10]] * 2), 0),
        (([1], [[1], [1]], [1, 2], [1, 2]), 2),
        (([1], [[1], [1]], [1, 3], [1, 2]), 2),
        (([2, 0], [[2, 0], [-2, 2]], [1, -INF], [INF, INF]), 0),
    ],
)
def test_a_folded_problem_has_every_verdict_with_no_tableau_of_its_own(parts, status, memory):
    sparse = pytest.importorskip("scipy.sparse")
    problem = goal_program(*parts)
    problem.A = sparse.csr_array(problem.A)
    for found in (solve(problem, options={"max_memory": memory}), Solver(problem).solve()):
        assert found.status == status
        assert status or not np.isnan(found.ranging().rhs).any()


def test_what_the_check_refuses_is_solved_without_the_reduction():
    sparse = pytest.importorskip("scipy.sparse")
    problem = goal_program([1, -1 - 1e-11, 1], [[1, -1, 1], [1, -1, -1]], [0, 0], [INF, INF])
    assert solve(problem).status == 3
    A, little = sparse.csr_array(-problem.A[:2]), {"max_memory": 600_000}
    lp = {
        "A_ub": A,
        "b_ub": [0, 0],
        "A_eq": problem.A[2:],
        "b_eq": np.zeros(200),
        "options": little,
    }
    assert linprog(problem.c, **lp).status == 3  # with no room for a tableau, by the exact finish
    with rungs.tuned(one_at_a_time={"cells": 0}):
        assert linprog_batch([problem.c, abs(problem.c)], **lp).status.tolist() == [3, 0]


@pytest.mark.parametrize("seed", [1014, 1025])
def test_a_folded_answer_has_a_true_basis_and_objective_on_clock_times(seed):
    assert run_trials(seed, ["dualising"])[0] == []
