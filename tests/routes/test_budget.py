"""A problem with one long row beside its single columns has the answer of the plain tableau."""

import numpy as np
import pytest
from route_trials import assert_as_plainly
from routes import along
from samples import INF

from pivotlp import Problem, Solver, Status, linprog, solve
from pivotlp._model.options import Options
from pivotlp._solve.counts import counting

sparse = pytest.importorskip("scipy.sparse")
pytestmark = pytest.mark.usefixtures("each_build")


def portfolio(rng, scenarios=60, assets=4):
    """The last row limits the mean loss in the worst quarter of the scenarios."""
    A = np.block(
        [
            [rng.normal(size=(scenarios, assets)), -np.ones((scenarios, 1)), -np.eye(scenarios)],
            [np.ones(assets), np.zeros(1 + scenarios)],
            [np.zeros(assets), 1, np.full(scenarios, 4 / scenarios)],
        ]
    )
    return Problem(
        np.r_[rng.normal(size=assets), np.zeros(1 + scenarios)],
        A,
        np.r_[np.full(scenarios, -INF), 1, -INF],
        np.r_[np.zeros(scenarios), 1, rng.uniform(0.4, 2)],
        np.r_[np.full(assets, rng.choice([0, -1, -INF])), -INF, np.zeros(scenarios)],
        maximize=rng.random() < 0.5,
    )


def within_a_tolerance(rng, samples=50, features=3):
    """Absolute residuals, whose sum has an upper limit that may be stated as a lower one."""
    X, y, one = rng.normal(size=(samples, features)), rng.normal(size=samples), np.eye(samples)
    sign = rng.choice([-1, 1])
    A = np.block([[X, -one], [-X, -one], [np.zeros(features), np.full(samples, sign)]])
    lower, upper = np.sort(sign * np.array([-INF, samples * rng.uniform(0.5, 2)]))
    c = np.r_[rng.normal(size=features), np.zeros(samples)]
    return Problem(c, A, np.r_[np.full(2 * samples, -INF), lower], np.r_[y, -y, upper], None)


def choices(rng, groups=40):
    """One of three in each group, at a total weight that is fixed."""
    A = np.vstack([np.kron(np.eye(groups), np.ones(3)), rng.uniform(1, 2, 3 * groups)])
    limits = np.r_[np.ones(groups), groups * rng.uniform(1.1, 1.9)]
    return Problem(rng.random(3 * groups), A, limits, limits)


def with_no_room(p, **options):
    """A Solver for which no whole tableau can make up for a refused proposal."""
    limits = p.row_lower, p.row_upper, p.lower, p.upper
    stored = Problem(p.c, sparse.csr_matrix(p.A), *limits, maximize=p.maximize)
    return Solver(stored, options={"max_memory": Options().tableau_bytes(*p.shape) - 1, **options})


@pytest.mark.parametrize("make", [portfolio, within_a_tolerance, choices])
def test_the_search_settles_tight_loose_and_impossible_budgets(make, monkeypatch):
    monkeypatch.setattr("pivotlp.exact.solving.BUDGET", 0)
    seen = set()
    for seed in range(40):
        problem = make(np.random.default_rng(seed))
        with along("a price on the budget"):
            found = with_no_room(problem).solve()
        assert_as_plainly(problem, found)
        assert found.status or solve(problem, basis=found.basis).nit == 0
        seen.add("impossible" if found.status else "tight" if found.duals[-1] else "loose")
    assert seen >= {"tight", "impossible"} and ("loose" in seen) == (make is portfolio)


def test_ties_and_budgets_that_are_met_exactly():
    for seed in range(40):
        problem = choices(rng := np.random.default_rng(seed), 12)
        problem.c[:], problem.A[-1] = rng.integers(0, 3, (2, 36))
        problem.row_lower[-1], problem.row_upper[-1] = -INF, rng.integers(4, 14)
        with along("a price on the budget"):
            found = solve(problem)
        assert_as_plainly(problem, found)


def test_a_vertex_within_rounding_of_the_budget_is_left_to_the_tableau():
    problem = choices(np.random.default_rng(0))
    problem.row_lower[-1], problem.row_upper[-1] = -INF, INF
    problem.row_upper[-1] = solve(problem).activities[-1] * (1 + 1e-12)
    with along("a price on the budget"), counting() as counts:
        found = solve(problem)
    assert_as_plainly(problem, found)
    assert counts["refusals"] == 1


def test_the_last_digits_of_large_costs_are_not_lost_in_the_price():
    c = 8.5e15 + np.array([1996, 4002, 7004, 11996])
    with along("a price on the budget"):
        found = solve(Problem(c, [[1, 1, 1, 1], [2, 4, 7, 12]], 0, 0, -1, 1))
    assert found.fun == pytest.approx(-11.75)


def test_a_solver_keeps_its_tableau_unless_that_is_very_large(capsys):
    problem = portfolio(np.random.default_rng(1), 1100, 10)
    limits = np.linspace(0.5, 0.8, 4)
    sweeps = []
    for has_room in (True, False):
        options = {"disp": True}
        solver = Solver(problem, options=options) if has_room else with_no_room(problem, **options)
        many = solver.solve_batch(variations=[{"row_upper": {1101: limit}} for limit in limits])
        solver.update(row_upper={1101: limits[-1]})
        assert solver.solve().fun == pytest.approx(many.fun[-1])
        assert ("a price on the budget" in capsys.readouterr().out) != has_room
        sweeps.append(many.fun)
    assert sweeps[0] == pytest.approx(sweeps[1]) and len(set(sweeps[0])) == 4
    solve(problem, options={"disp": True})
    assert "a price on the budget" in capsys.readouterr().out


def test_limits_and_bad_numbers():
    p = within_a_tolerance(np.random.default_rng(0))
    A, b = np.vstack([p.A[:-1], np.abs(p.A[-1])]), np.r_[p.row_upper[:-1], 60]
    lp = {"c": p.c, "A_ub": A, "b_ub": b, "bounds": (-9, 9)}
    with along("a price on the budget"):
        assert linprog(**lp).nit > 12
        stopped = linprog(**lp, options={"maxiter": 12})
        assert (stopped.status, stopped.nit) == (Status.LIMIT, 12)
        lp["A_ub"][-1, 7] = np.nan
        with pytest.raises(ValueError, match=r"A_ub\[100, 7\]"):
            linprog(**lp)


def test_a_refusal_with_no_room_for_the_tableau_names_the_cause(monkeypatch):
    monkeypatch.setattr("pivotlp.exact.solving.BUDGET", 0)
    problem = choices(np.random.default_rng(0))
    problem.A[-1] = np.tile([1, 2, 2], 40)
    problem.row_lower[-1] = problem.row_upper[-1] = 60  # a vertex meets it exactly
    with along("a price on the budget"):
        found = with_no_room(problem).solve()
    assert found.status == Status.NUMERICAL and "too large" in found.message
