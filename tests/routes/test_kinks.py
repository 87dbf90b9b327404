"""A working set of groups gives the answer of the plain tableau."""

import numpy as np
import pytest
from proofs import assert_proven
from route_trials import assert_as_plainly, run_trials
from routes import along
from samples import INF

from pivotlp import PivotLPWarning, Problem, Solver, Status, TooLargeError, linprog, solve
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
def test_the_working_set_settles_tight_loose_and_impossible_budgets(make, monkeypatch):
    monkeypatch.setattr("pivotlp.exact.solving.BUDGET", 0)
    seen = set()
    for seed in range(40):
        problem = make(np.random.default_rng(seed))
        with along("groups near their kinks"):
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
        with along("groups near their kinks"):
            found = solve(problem)
        assert_as_plainly(problem, found)


def test_a_vertex_within_rounding_of_the_budget():
    problem = choices(np.random.default_rng(0))
    problem.row_lower[-1], problem.row_upper[-1] = -INF, INF
    problem.row_upper[-1] = solve(problem).activities[-1] * (1 + 1e-12)
    with along("groups near their kinks"):
        found = with_no_room(problem).solve()
    assert_as_plainly(problem, found)


def test_the_last_digits_of_large_costs_are_not_lost_in_the_price():
    c = 8.5e15 + np.array([1996, 4002, 7004, 11996])
    with along("groups near their kinks"):
        found = solve(Problem(c, [[1, 1, 1, 1], [2, 4, 7, 12]], 0, 0, -1, 1))
    assert found.fun == pytest.approx(-11.75)


def test_a_solver_starts_from_its_last_guess(capsys):
    problem = portfolio(np.random.default_rng(1), 3000, 10)
    solver, warm, cold = Solver(problem, options={"disp": True}), 0, 0
    for limit in np.linspace(0.5, 0.55, 6):
        solver.update(row_upper={3001: limit})
        found, afresh = solver.solve(), solve(solver.problem)
        assert found.success and found.fun == pytest.approx(afresh.fun, rel=1e-9)
        warm, cold = warm + found.nit, cold + afresh.nit
    assert warm < cold and "a working set of groups" in capsys.readouterr().out
    levels = solver.solve(then=[{0: 1}])
    assert levels.success and levels.fun == pytest.approx(found.fun, rel=1e-9)


def rounded_fit(seed, looseness):
    """Thousands of samples share each kink, and the whole tableau has no room."""
    rng, samples = np.random.default_rng(seed), 12_000
    X, one = rng.integers(0, 4, (samples, 3)) * 1.0, sparse.identity(samples)
    noise = np.round(rng.standard_t(3, samples))
    y, budget, total = X @ [3, -2, 1] + noise, looseness * abs(noise).sum(), np.ones((1, samples))
    A = sparse.bmat([[X, -X, one, -one], [None, None, total, total]])
    c = np.r_[np.ones(6), np.zeros(2 * samples)]
    return Problem(c, A, np.r_[y, -INF], np.r_[y, budget]), X, y, budget


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("looseness", [1.2, 1.01, 1, 0.99])
def test_a_budget_on_the_residuals_of_rounded_data(seed, looseness):
    """The true coefficients have the least residuals. There is room for fewer than tie there."""
    problem, X, y, budget = rounded_fit(seed, looseness)
    found = solve(problem, options={"max_memory": Options().tableau_bytes(1500, 3000)})
    if looseness < 1:
        assert found.status == Status.INFEASIBLE
    else:
        fitted = found.x[:3] - found.x[3:6]
        assert abs(y - X @ fitted).sum() == pytest.approx(budget)
        assert found.fun == pytest.approx(6) if looseness == 1 else found.fun < 6


def test_limits_and_bad_numbers():
    p = within_a_tolerance(np.random.default_rng(0))
    A, b = np.vstack([p.A[:-1], np.abs(p.A[-1])]), np.r_[p.row_upper[:-1], 60]
    lp = {"c": p.c, "A_ub": A, "b_ub": b, "bounds": (-9, 9)}
    with along("groups near their kinks"):
        assert linprog(**lp).nit > 12
        stopped = linprog(**lp, options={"maxiter": 12})
        assert (stopped.status, stopped.nit) == (Status.LIMIT, 12)
        lp["A_ub"][-1, 7] = np.nan
        with pytest.raises(ValueError, match=r"A_ub\[100, 7\]"):
            linprog(**lp)


def test_a_refusal_with_no_room_for_the_tableau_names_the_cause(monkeypatch):
    monkeypatch.setattr("pivotlp.exact.solving.BUDGET", 0)
    monkeypatch.setattr("pivotlp._solve.reductions.held.PIVOTING_NOISE", INF)  # it scans blindly
    with along("groups near their kinks"):
        found = with_no_room(portfolio(np.random.default_rng(1), 400)).solve()
    assert found.status == Status.NUMERICAL and "too large" in found.message


def test_the_rounding_of_the_sums_does_not_hide_a_gain():
    """A cubic on clock times. Its coefficients are of 1e16, and its columns nearly dependent."""
    X, one = np.vander(4.6e6 + np.arange(1, 7) / 10, 4, increasing=True), np.eye(6)
    c, y = np.r_[np.zeros(4), np.ones(12)], [14, 17, 17, 6, 9, 20]
    problem = Problem(c, np.hstack([X, one, -one]), y, y, np.where(c, 0, -INF))
    with pytest.warns(PivotLPWarning, match="ill-conditioned"):
        with along("groups near their kinks"):
            found = solve(problem)
        assert found.fun == pytest.approx(solve(problem).fun)


@pytest.mark.parametrize("seed", [1022, 1025])
def test_trials_in_which_a_recalled_basis_or_a_rounded_sum_misled(seed):
    assert run_trials(seed, ["dualising", "groups near their kinks"])[0] == []


@pytest.mark.parametrize("weight", [1.3, 1.5, 1.7])
def test_choices_are_near_a_kink_by_their_prices(weight):
    rng, groups = np.random.default_rng(0), 20_000
    one_each = sparse.kron(sparse.identity(groups), np.ones((1, 3)))
    A = sparse.vstack([one_each, rng.uniform(1, 2, (1, 3 * groups))])
    limits = np.r_[np.ones(groups), weight * groups]
    found = solve(Problem(rng.random(3 * groups), A, limits, limits))
    assert found.success and found.nit < groups


def insensitive_fit(rng, samples, features):
    """Errors under 0.5 are forgiven, so each sample has three kinks."""
    X, one = rng.normal(size=(samples, features)), sparse.identity(samples)
    y, sizes = X.sum(axis=1) + rng.standard_t(3, samples), [features, samples, samples]
    A = sparse.bmat([[X, -one, None], [-X, -one, None], [None, one, -one]])
    limits, lower = np.r_[y, -y, np.full(samples, 0.5)], np.repeat([-INF, -INF, 0], sizes)
    return Problem(np.repeat([0, 0, 1], sizes), A, None, limits, lower), X, y


@pytest.mark.parametrize("seed", range(3))
def test_a_set_whose_answers_run_off_does_not_grow_without_end(seed):
    """There is room for a sixth of the samples."""
    problem, X, y = insensitive_fit(np.random.default_rng(seed), 12_000, 10)
    found = solve(problem, options={"max_memory": Options().tableau_bytes(6000, 4000)})
    assert found.success and found.nit < 12_000
    assert found.fun == pytest.approx((abs(y - X @ found.x[:10]) - 0.5).clip(0).sum())


def test_the_duals_of_the_last_set_are_exact_enough_for_the_check():
    with counting() as counts:
        for seed in range(44, 50):
            assert solve(insensitive_fit(np.random.default_rng(seed), 1500, 10)[0]).success
    assert (counts["proposals"], counts["refusals"]) == (6, 0)


def test_a_set_that_outgrows_the_memory_is_refused(capsys):
    problem = insensitive_fit(np.random.default_rng(0), 3000, 10)[0]
    with pytest.raises(TooLargeError, match="HiGHS"):
        solve(problem, options={"max_memory": Options().tableau_bytes(400, 280), "disp": True})
    assert "a working set of groups" in capsys.readouterr().out


def test_groups_take_over_when_the_dual_lacks_bounds_that_matter():
    """The hinge loss of three classes, of which the first has no weights."""
    rng, samples = np.random.default_rng(0), 15_000
    X = rng.normal(size=(samples, 3))
    labels = (X + rng.gumbel(size=X.shape)).argmax(axis=1)
    signs = [np.eye(3)[labels] - np.eye(3)[(labels + step) % 3] for step in (1, 2)]
    margins = np.vstack([np.hstack([own[:, [1]] * X, own[:, [2]] * X]) for own in signs])
    A = sparse.hstack([margins, sparse.vstack([sparse.identity(samples)] * 2)])
    c = np.repeat([0, 1], [6, samples])
    solver = Solver(Problem(c, A, 1, None, np.where(c, 0, -INF)))
    for margin in (1, 2):
        solver.update(row_lower=margin)
        found = solver.solve()
        losses = (margin - margins @ found.x[:6]).reshape(2, -1).max(axis=0).clip(0)
        assert found.fun == pytest.approx(losses.sum()) == pytest.approx(margin * found.duals.sum())


def test_a_second_stage_with_many_rows_is_a_group():
    """Eight products are ordered, and each may later stand in for the next."""
    demand = np.random.default_rng(0).gamma(4, 5, (scenarios := 1200, 8))
    recourse = np.block([[np.eye(8), np.eye(8, 7)], [np.eye(8), np.eye(8, 7, -1)]])
    orders = np.tile(-np.eye(16, 8), (scenarios, 1))
    A = sparse.hstack([orders, sparse.kron(sparse.identity(scenarios), recourse, "csr")])
    prices = np.r_[np.linspace(6, 4, 8), np.linspace(5, 3.5, 7)]
    c = np.r_[np.linspace(3, 2, 8), -np.tile(prices, scenarios) / scenarios]
    limits = np.c_[0 * demand, demand].ravel()
    found = solve(Problem(c, A, None, limits))
    assert found.success and found.fun == pytest.approx(found.duals @ limits)


def test_groups_take_over_when_most_bounds_return_to_the_dual():
    """Each absolute residual counts for at least 0.4, and a third of them are smaller."""
    rng, samples = np.random.default_rng(0), 12_000
    X, y, one = rng.normal(size=(samples, 4)), rng.normal(size=samples), sparse.identity(samples)
    c = np.repeat([0, 1], [4, samples])
    A, lower = sparse.bmat([[X, -one], [-X, -one]]), np.where(c, 0.4, -INF)
    found = solve(Problem(c, A, None, np.r_[y, -y], lower))
    assert found.nit < samples // 4
    assert found.fun == pytest.approx(abs(y - X @ found.x[:4]).clip(0.4).sum())


def test_prices_that_run_off_are_caught_as_values_are():
    """Customers go to ten depots of one size, so a small set of them is infeasible."""
    rng, customers = np.random.default_rng(0), 10_000
    costs = ((rng.random((customers, 1, 2)) - rng.random((10, 2))) ** 2).sum(axis=2).ravel()
    each = sparse.kron(sparse.identity(customers), np.ones((1, 10)), "csr")
    A = sparse.vstack([each, np.tile(np.eye(10), customers)])
    limits = np.r_[np.ones(customers), np.full(10, customers / 10)]
    found = solve(Problem(costs, A, limits, limits))
    assert found.success and found.fun == pytest.approx(found.duals @ limits)


def test_only_the_lines_near_a_kink_of_a_large_group_are_pivoted_on():
    """Seven quantile lines that may not cross. Nearly every sample is near one of them."""
    rng, samples, count = np.random.default_rng(0), 400, 7
    X = np.c_[rng.normal(size=(samples, 2)), np.ones(samples)]
    y = np.tile(X @ [1, 2, 0] + rng.normal(size=samples), count)
    shares, one = np.linspace(0.1, 0.9, count).repeat(samples), sparse.identity(len(y))
    steps = one.tocsr()[:-samples] - one.tocsr()[samples:]
    A = sparse.bmat([[sparse.kron(np.eye(count), X), -one, one], [None, steps, -steps]])
    c, zeros = np.r_[np.zeros(3 * count), 1 - shares, shares], np.zeros(steps.shape[0])
    problem = Problem(c, A, np.r_[y, zeros - INF], np.r_[y, zeros], np.where(c, 0, -INF))
    found = solve(problem, options={"max_memory": Options().tableau_bytes(1000, 1000)})
    assert found.success and found.fun == pytest.approx(found.duals[: len(y)] @ y)
    assert (np.diff(X @ found.x[: 3 * count].reshape(count, 3).T) > -1e-9).all()


def test_a_large_penalty_that_cancels_in_the_sums_is_taken_out_again(monkeypatch):
    """The guess leaves some demands unmet, at a price that the optimum never pays."""
    monkeypatch.setattr("pivotlp.exact.solving.BUDGET", 0)
    rng, scenarios, refusals = np.random.default_rng(0), 1500, 0
    for _ in range(4):
        X, one = rng.uniform(0.1, 1, (scenarios, 3)), sparse.identity(scenarios)
        c = np.r_[np.ones(3), rng.uniform(1, 2, scenarios) / scenarios, np.full(scenarios, 1e9 / 7)]
        upper = np.repeat([INF, 1, INF], [3, scenarios, scenarios])
        demand = rng.uniform(2, 4, scenarios)
        problem = Problem(c, sparse.hstack([X, one, one]), demand, None, 0, upper)
        with along("groups near their kinks"), counting() as counts:
            found = solve(problem, options={"max_memory": Options().tableau_bytes(700, 1400)})
        assert found.fun == pytest.approx(solve(problem).fun, rel=1e-9)
        refusals += counts["refusals"]
    assert refusals


@pytest.mark.parametrize("maximize", [False, True])
def test_thousands_of_tied_costs_need_only_a_small_set(maximize):
    """Jobs go to machines at whole-number costs, so most of them have two equally good ones."""
    rng, jobs, machines = np.random.default_rng(0), 10_000, 6
    each = sparse.kron(sparse.identity(jobs), np.ones((1, machines)), "csr")
    A = sparse.vstack([each, np.tile(np.eye(machines), jobs)])
    room = np.ceil(rng.dirichlet(np.full(machines, 5)) * jobs * 1.05)
    c, limits = rng.integers(1, 6, jobs * machines), np.r_[np.ones(jobs), room]
    problem = Problem(c, A, np.r_[np.ones(jobs), 0 * room], limits, maximize=maximize)
    found = solve(problem, options={"max_memory": Options().tableau_bytes(1500, 1500)})
    assert found.success and found.fun == pytest.approx(found.duals @ limits, rel=1e-12)
    assert found.fun == pytest.approx(round(found.fun), rel=1e-12) and found.nit < jobs // 5


def test_a_solver_and_its_copy_each_go_on_from_the_same_set():
    """Small steps of the limit keep the set; a large one, or any other edit, makes a new one."""
    problem = portfolio(np.random.default_rng(1), 3000, 10)
    solver = Solver(problem)
    solver.update(row_upper={3001: 0.5})
    solver.solve()
    edits = [{"row_upper": {3001: limit}} for limit in (0.5001, 0.5002, 1.5, 1.5001, 0.1, 0.6)]
    edits += [{"row_upper": {7: -3}}, {"c": {20: 0.1}}, {"lower": {30: 2}}, {"maximize": False}]
    twin = solver.copy()
    for edit, other in zip(edits, edits[::-1], strict=True):
        for own, change in ((solver, edit), (twin, other)):
            own.update(**change)
            with counting() as counts:
                found = own.solve()
            expected = solve(own.problem)
            assert found.status == expected.status and not counts["refusals"]
            assert not found.success or found.fun == pytest.approx(expected.fun, rel=1e-9)


def test_a_solver_keeps_the_tableau_of_its_set_while_only_a_link_moves():
    solver = Solver(portfolio(np.random.default_rng(1), 3000, 10))
    solver.update(row_upper={3001: 0.5})
    solver.solve()
    for limit in (0.5001, 0.5002, -9, 0.5003, 0.5):
        solver.update(row_upper={3001: limit})
        with counting() as counts:
            found = solver.solve()
        assert found.status == solve(solver.problem).status
        assert_proven(solver.problem, found)
        assert (counts["warm_starts"], counts["cold_starts"]) == (1, 0) or limit == -9
