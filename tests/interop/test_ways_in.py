"""From SciPy's arguments, scikit-learn's estimator and CVXPY's names of solvers."""

import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

from pivotlp import Problem, linprog, solve


def test_from_linprog_has_the_rows_and_the_answer_of_linprog():
    lp = (
        [-4, -3, 1],
        [[1, 1, 0], [2, 1, 0]],
        [40, 60],
        [[1, 0, -1]],
        [5],
        [(0, None)] * 2 + [(1, 9)],
    )
    found, res = solve(Problem.from_linprog(*lp)), linprog(*lp)
    assert found.fun == res.fun
    assert found.duals.tolist() == [*res.ineqlin.marginals, *res.eqlin.marginals]
    tiny = Fraction(1, 10**20 + 1)
    exact = Problem.from_linprog([1], [[1]], [tiny], maximize=True)
    assert solve(exact, backend="exact").fun == tiny
    with pytest.raises(ValueError, match="b_ub"):
        Problem.from_linprog([1], [[1]], [1, 2])


def test_from_linprog_keeps_labels_and_sparsity():
    pd, sparse = pytest.importorskip("pandas"), pytest.importorskip("scipy.sparse")
    A = pd.DataFrame([[1, 1], [2, 1]], ["wood", "hours"], ["x", "y"])
    found = solve(Problem.from_linprog([4, 3], A, [40, 60], maximize=True))
    assert (found.value("x"), found.dual("wood")) == (20, 2)
    n = 100_000
    assert Problem.from_linprog(np.ones(n), sparse.identity(n), np.ones(n)).shape == (n, n)


def test_the_regressor_passes_the_checks_of_scikit_learn():
    checks = pytest.importorskip("sklearn.utils.estimator_checks")
    from pivotlp.interop.sklearn import QuantileRegressor

    outcomes = checks.check_estimator(QuantileRegressor(), on_fail=None, on_skip=None)
    assert [own["check_name"] for own in outcomes if own["status"] == "failed"] == []
    assert len(outcomes) > 30


@pytest.mark.parametrize("seed", range(24))
def test_the_regressor_has_the_objective_of_the_original(seed):
    original = pytest.importorskip("sklearn.linear_model").QuantileRegressor
    from scipy import sparse

    from pivotlp.interop.sklearn import QuantileRegressor

    rng = np.random.default_rng(seed)
    X = rng.normal(size=(200, 6)) * (rng.random((200, 6)) < 0.4)
    y, weights = 3 + X.sum(1) + rng.standard_t(3, 200), rng.integers(0, 4, 200)
    q, alpha = rng.uniform(0.1, 0.9), rng.choice([0, 0.02, 1])
    objectives = []
    for kind in (original, QuantileRegressor):
        model = kind(quantile=q, alpha=alpha, fit_intercept=seed % 3 > 0)
        misses = y - model.fit(sparse.csr_array(X) if seed % 2 else X, y, weights).predict(X)
        loss = np.average(np.maximum(q * misses, (q - 1) * misses), weights=weights)
        objectives.append(loss + alpha * np.abs(model.coef_).sum())
    assert objectives[1] == pytest.approx(objectives[0], rel=1e-9)


def in_a_new_process(script):
    """Registering cannot be undone."""
    start = "from pivotlp.interop.cvxpy import PivotLP, register\nimport cvxpy as cp\n"
    subprocess.run([sys.executable, "-c", start + script], check=True)


def test_cvxpy_takes_the_name_and_keeps_its_own_choice():
    pytest.importorskip("cvxpy")
    in_a_new_process("""
def solver_of(**keywords):
    x = cp.Variable(2, nonneg=True)
    problem = cp.Problem(cp.Maximize(x[0] + 2 * x[1]), [cp.sum(x) <= 1])
    assert abs(problem.solve(**keywords) - 2) < 1e-6
    return problem.solver_stats.solver_name
usual = solver_of()
register(), register()
assert solver_of(solver="PIVOTLP") == solver_of(solver=PivotLP()) == "PIVOTLP"
assert solver_of() == usual and cp.installed_solvers().count("PIVOTLP") == 1
""")


def test_skfolio_runs_by_name():
    pytest.importorskip("skfolio")
    in_a_new_process("""
register()
import numpy as np
from skfolio import RiskMeasure
from skfolio.optimization import MeanRisk
returns = np.random.default_rng(0).normal(0.001, 0.02, (500, 8))
ours, theirs = (
    MeanRisk(risk_measure=RiskMeasure.CVAR, solver=name).fit(returns).predict(returns).cvar
    for name in ("PIVOTLP", "CLARABEL")
)
assert abs(ours / theirs - 1) < 1e-5
""")
