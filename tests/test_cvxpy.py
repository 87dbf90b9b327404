import numpy as np
import pytest

cp = pytest.importorskip("cvxpy")

from pivotlp.interop.cvxpy import PivotLP  # noqa: E402


@pytest.mark.parametrize("sense", [1, -1])
def test_values_and_duals_agree_with_highs(sense):
    rng = np.random.default_rng(0)
    x, Y = cp.Variable(5, bounds=[-1, 2]), cp.Variable((2, 2), nonneg=True)
    constraints = [rng.normal(size=(6, 5)) @ x <= 0.3, cp.sum(x) == 1, rng.random((2, 2)) <= Y]
    cost = cp.norm1(rng.normal(size=(8, 5)) @ x - 1) + cp.sum(Y) + 7
    problem = cp.Problem(cp.Minimize(cost) if sense > 0 else cp.Maximize(-cost), constraints)
    found = []
    for solver in (cp.SCIPY, PivotLP()):
        problem.solve(solver=solver)
        parts = [problem.value, x.value, Y.value, *(c.dual_value for c in constraints)]
        found.append(np.concatenate([np.ravel(part) for part in parts]))
    np.testing.assert_allclose(*found, atol=1e-7)
    assert problem.status == cp.OPTIMAL and problem.solution.opt_val == pytest.approx(problem.value)
    assert problem.solver_stats.solver_name == "PIVOTLP" and problem.solver_stats.num_iters > 0


def test_parameters_and_no_constraints():
    x, weight = cp.Variable(bounds=[1, 3]), cp.Parameter()
    problem = cp.Problem(cp.Minimize(weight * x))
    for weight.value, expected in ((2, 2), (-2, -6)):
        assert problem.solve(solver=PivotLP()) == expected


def test_infeasible_and_unbounded():
    x = cp.Variable()
    for constraints, status, value in (
        ([x >= 2, x <= 1], cp.INFEASIBLE, -np.inf),
        ([x >= 2, x <= np.inf], cp.UNBOUNDED, np.inf),
    ):
        problem = cp.Problem(cp.Maximize(x), constraints)
        assert (problem.solve(solver=PivotLP("primal")), problem.status, x.value) == (
            value,
            status,
            None,
        )


def test_a_limit_is_not_an_inaccurate_optimum():
    x = cp.Variable(3)
    problem = cp.Problem(cp.Minimize(cp.sum(x)), [x >= 1])
    with pytest.raises(cp.SolverError, match="limit"):
        problem.solve(solver=PivotLP(), maxiter=1)
    assert x.value is None and problem.status is None


def test_what_is_not_an_lp_is_refused():
    x, k = cp.Variable(2), cp.Variable(integer=True)
    for problem in (
        cp.Problem(cp.Minimize(cp.norm2(x - 1))),
        cp.Problem(cp.Minimize(k), [k >= 0.5]),
    ):
        with pytest.raises(cp.SolverError):
            problem.solve(solver=PivotLP())


def test_an_infeasible_problem_has_its_certificate_as_duals():
    x = cp.Variable(2)
    rows = [x >= [1, 2], cp.sum(x) == 1, x[0] <= 9]
    problem = cp.Problem(cp.Minimize(x[0]), rows)
    assert problem.solve(solver=PivotLP()) == np.inf and problem.status == cp.INFEASIBLE
    assert np.hstack([row.dual_value for row in rows]).tolist() == [1, 1, 1, 0]
