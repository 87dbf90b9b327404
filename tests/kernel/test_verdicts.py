"""Right and proven on degenerate, badly scaled and real problems."""

from fractions import Fraction

import numpy as np
import pytest
from awkward import sharing_one_matrix, with_bystanders
from families import general, item
from hypothesis import given, settings
from hypothesis import strategies as st
from proofs import assert_feasible, assert_proven
from routes import along
from samples import (
    BACKENDS,
    HARD_CASES,
    METHODS,
    SHARED,
    TEXTBOOK,
    as_problem,
    degenerate_batch,
    dense_batch,
    shared_cases,
    small_problems,
)

from pivotlp import Problem, Status, linprog, linprog_batch, parse, read, solve
from pivotlp._model.options import PRICING_RULES
from pivotlp._solve.counts import counting

pytestmark = pytest.mark.usefixtures("each_build")


def assert_same_verdict(found, expected):
    assert found.status == expected.status
    if expected.success:
        assert found.fun == pytest.approx(float(expected.fun), rel=1e-8, abs=1e-8)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("case", TEXTBOOK, ids=lambda case: case["name"])
def test_textbook_optima(case, backend):
    problem = parse(case["lp"])
    solution = solve(problem, backend=backend)
    expected = [Fraction(case["objective"]), *map(Fraction, case["x"].values())]
    assert [solution.fun, *solution.x] == (
        expected if backend == "exact" else pytest.approx(expected)
    )
    assert_proven(problem, solution)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("case", HARD_CASES, ids=lambda case: case["name"])
def test_hard_cases(case, method):
    lp = {name: case[name] for name in ("c", "A_ub", "b_ub", "A_eq", "b_eq", "bounds")}
    one = linprog(**lp, method=method)
    many = linprog_batch(**{**lp, "c": [lp["c"]] * 16}, method=method)
    assert one.status == many.status[-1] == Status[case["status"].upper()]
    if one.success:
        assert [one.fun, many.fun[-1]] == pytest.approx([case["objective"]] * 2, rel=1e-9, abs=1e-9)
    assert_proven(problem := as_problem(**lp), solve(problem, method))


@pytest.mark.parametrize(
    "entry", shared_cases("netlib.json", lambda e: e["rows"] * e["columns"] <= 300_000)
)
def test_netlib(entry):
    problem = read(SHARED / entry["file"])
    assert problem.shape == (entry["rows"], entry["columns"])
    for method in ("primal", "dual"):
        solution = solve(problem, method)
        assert solution.status.name.lower() == entry["status"]
        assert not solution.success or solution.fun == pytest.approx(entry["objective"], rel=1e-8)
        assert_proven(problem, solution)


@settings(max_examples=250)
@given(small_problems())
def test_every_method_rule_and_backend_agrees_with_exact_arithmetic(problem):
    exact = solve(problem, backend="exact")
    others = [
        solve(problem, m, options={"pricing": rule}) for m in METHODS for rule in PRICING_RULES
    ]
    for solution in (exact, solve(problem, backend="python"), *others):
        assert_same_verdict(solution, exact)
        assert_proven(problem, solution)


@settings(max_examples=150)
@given(small_problems(), st.integers(0, 999))
def test_order_units_and_repeated_rows_change_nothing(p, seed):
    rng, (m, n) = np.random.default_rng(seed), p.shape
    rows, columns = rng.permutation(np.r_[np.arange(m), np.arange(m)[::2]]), rng.permutation(n)
    r, s = 10 ** rng.uniform(-4, 4, len(rows)), 10 ** rng.uniform(-4, 4, n)
    changed = Problem(
        p.c[columns] * s,
        p.A[rows][:, columns] * r[:, None] * s,
        p.row_lower[rows] * r,
        p.row_upper[rows] * r,
        p.lower[columns] / s,
        p.upper[columns] / s,
        offset=p.offset,
        maximize=p.maximize,
    )
    for method in METHODS:
        assert_same_verdict(solve(changed, method), solve(p))


@settings(max_examples=100)
@given(small_problems())
def test_the_dual_problem_has_the_same_optimum(problem):
    primal, dual = solve(problem, backend="exact"), solve(problem.dual(), backend="exact")
    assert dual.status in {0: [0], 2: [2, 3], 3: [2]}[primal.status]
    assert dual.fun == primal.fun


@pytest.mark.parametrize("method", ["auto", "primal"])
@pytest.mark.parametrize(("values", "costs"), [(1e12, 1e11), (1e-12, 1e-11), (1e9, 1e-9)])
def test_huge_and_tiny_units(method, values, costs):
    batch, rng = degenerate_batch(4, 3000), np.random.default_rng(0)
    plain, s = linprog_batch(**batch), rng.uniform(0.1, 10, (3000, 1, 4))
    result = linprog_batch(
        batch["c"] * s[:, 0] * costs,
        batch["A_ub"] * s,
        batch["b_ub"] * values,
        batch["A_eq"] * s,
        batch["b_eq"] * values,
        batch["bounds"] / s.transpose(0, 2, 1) * values,
        method=method,
    )
    assert result.status.tolist() == plain.status.tolist()
    np.testing.assert_allclose(result.fun / values / costs, plain.fun, atol=1e-8)


@pytest.mark.parametrize("method", ["auto", "primal"])
@pytest.mark.parametrize(
    ("name", "size"), [("A_ub", 1e-30), ("A_ub", 5e-17), ("b_ub", 5e-17), ("c", 5e-17)]
)
def test_round_off_in_place_of_zeros_changes_nothing(method, name, size):
    batch = degenerate_batch(5, 3000)
    plain, array = linprog_batch(**batch), batch[name]
    # A row, a column or a vector of nothing but tiny numbers is data in a small unit.
    beside_data = array.any(axis=-1, keepdims=True) & array.any(axis=1, keepdims=True)
    noise = np.random.default_rng(0).normal(0, size, array.shape)
    result = linprog_batch(
        **{**batch, name: array + noise * (array == 0) * beside_data}, method=method
    )
    assert result.status.tolist() == plain.status.tolist()
    np.testing.assert_allclose(result.fun, plain.fun, atol=1e-8)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("huge", [1e12, 1e15, 1e18])
@pytest.mark.parametrize("where", ["rows", "bounds"])
@pytest.mark.parametrize("homogeneous", [False, True])
def test_stand_ins_for_infinity_may_outnumber_the_real_limits(method, huge, where, homogeneous):
    batch, rng = degenerate_batch(6, 3000, n=6), np.random.default_rng(0)
    batch["bounds"][:, 0] = (1, 2)
    if homogeneous:
        batch["b_ub"][:], batch["b_eq"][:] = 0, 0
    plain = linprog_batch(**batch)
    if where == "bounds":
        batch["bounds"][:, 1:] = batch["bounds"][:, 1:].clip(-huge, huge)
    else:
        batch["A_ub"] = np.hstack([batch["A_ub"], rng.integers(-2, 3, (3000, 9, 6))])
        batch["b_ub"] = np.hstack([batch["b_ub"], np.full((3000, 9), huge)])
    kept = plain.status != Status.UNBOUNDED
    result = linprog_batch(**item(batch, kept), method=method)
    assert result.status.tolist() == plain.status[kept].tolist()
    np.testing.assert_allclose(result.fun, plain.fun[kept], atol=1e-8)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("huge", [1e12, 1e18])
def test_a_warm_start_does_not_inherit_a_place_at_a_huge_bound(method, huge):
    for seed in range(20):
        batch = degenerate_batch(seed, 400, 2, 1, 6)
        batch["A_ub"], batch["A_eq"] = batch["A_ub"][0], batch["A_eq"][0]
        batch["bounds"][:, 0] = (1, 2)
        plain = linprog_batch(**batch)
        result = linprog_batch(
            **{**batch, "bounds": batch["bounds"].clip(-huge, huge)}, method=method
        )
        kept = plain.status != Status.UNBOUNDED
        assert result.status[kept].tolist() == plain.status[kept].tolist()
        np.testing.assert_allclose(result.fun[kept], plain.fun[kept], atol=1e-8)


def test_a_given_basis_does_not_hold_a_variable_at_a_huge_bound():
    problem = Problem([0, -1, 0], [[1, -1, 1]], 0, 0, [0, 0, 1], [1e18, 1e18, 2])
    far = solve(problem)
    assert far.fun == -1e18
    problem.c = [1, -1, 0]
    assert solve(problem, basis=far.basis).fun == -2


@pytest.mark.parametrize("method", METHODS)
def test_a_large_penalty_does_not_magnify_rounding(method):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        A, b = (
            rng.integers(-2, 3, (5, 3)) * rng.uniform(0.5, 2, (5, 1)),
            rng.integers(0, 2, (400, 5)),
        )
        c = rng.integers(-1, 3, (400, 3))
        plain = linprog_batch(c, A, b, bounds=(0, 1))
        c, A = np.hstack([c, np.full((400, 5), 1e9)]), np.hstack([A, -np.eye(5)])
        elastic = linprog_batch(c, A, b, bounds=(0, 1), method=method)
        np.testing.assert_allclose(elastic.fun, plain.fun, atol=1e-8)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("lp", "status", "fun"),
    [
        (([1], [[1], [-1]], [1e9, -1e9 - 1]), 2, None),
        (([1], [[1], [-1]], [1e12, -1e12 - 1]), 2, None),
        (([1], [[1], [-1]], [1e-12, -2e-12]), 2, None),
        (([-1, 0], [[1, 0], [0, 1], [0, -1]], [1e18, 1, -1.001]), 2, None),
        (([1, -1e-12], [[1, 0]], [1]), 3, None),
        (([-1, 0], [[1, -1], [-1, 1 + 2**-33]], [0, 1]), 0, -(2**33)),
        (([0, 1], [[-1, 1], [1, -1 - 2**-33]], [-1, 0]), 0, 2**33),
        (([-1], [[1e-30]], [1]), 0, -1e30),
        (([-1], None, None, None, None, (0, 1e18)), 0, -1e18),
        (([-1], None, None, None, None, (0, 1e20)), 3, None),
        (([1, 1, -1], None, None, None, None, [(1e18, 1e18), (1, 1), (1e18, 1e18)]), 0, 1),
        (([1, 1], [[-1, 0], [0, -3]], [-0.1, -1], None, None, (-1e18, 1e18)), 0, 0.1 + 1 / 3),
        (([1, 1, -1], [[0, -1, 1]], [0], None, None, [(-1, 1), (-1e18, 1e18), (0, 1e18)]), 0, -1),
        (([-1, -1], [[0, 1], [0, -1]], [1, -2]), 2, None),  # infeasible wins over unbounded
    ],
)
@pytest.mark.filterwarnings("ignore:The problem is infeasible, but")
def test_small_differences_between_large_numbers(lp, status, fun, method):
    lp = (*lp, None, None, (0, None))[:6] if len(lp) == 3 else lp
    result = linprog(*lp, method=method)
    assert (result.status, result.fun) == (status, fun and pytest.approx(fun, rel=1e-9))
    assert linprog_batch([lp[0]] * 8, *lp[1:], method=method).status.tolist() == [status] * 8


def klee_minty(n):
    i, j = np.indices((n, n))
    A = np.where(j < i, 2.0 ** (i - j + 1), i == j)
    return -(2.0 ** np.arange(n)[::-1]), A, 5.0 ** np.arange(1, n + 1), -(5.0**n)


BEALE = (
    [-0.75, 20, -0.5, 6],
    [[0.25, -8, -1, 9], [0.5, -12, -0.5, 3], [0, 0, 1, 0]],
    [0, 0, 1],
    -1.25,
)
KUHN = [-2, -3, 1, 12], [[-2, -9, 1, 9], [1 / 3, 1, -1 / 3, -2], [2, 3, -1, -12]], [0, 0, 2], -2


@pytest.mark.parametrize("rule", PRICING_RULES)
@pytest.mark.parametrize(
    "case", [BEALE, KUHN, klee_minty(8), klee_minty(16)], ids=["beale", "kuhn", "km8", "km16"]
)
def test_classic_traps_and_their_duals(case, rule):
    *lp, optimum = case
    problem = as_problem(*lp)
    for method in METHODS:
        for model in (problem, problem.dual()):
            assert solve(model, method, options={"pricing": rule}).fun == pytest.approx(optimum)
    if len(lp[0]) < 10:
        assert solve(problem, backend="python", options={"pricing": rule}).fun == pytest.approx(
            optimum
        )


@pytest.mark.parametrize("rule", PRICING_RULES)
@pytest.mark.parametrize("method", METHODS)
def test_a_very_degenerate_problem_does_not_stall(method, rule):
    rng, size = np.random.default_rng(0), 14
    rows = np.vstack([np.repeat(np.eye(size), size, axis=1), np.tile(np.eye(size), size)])
    assignment = Problem(rng.integers(0, 3, size * size), rows, 1, 1)
    cone = Problem(rng.normal(size=30), rng.integers(-1, 2, (90, 30)), None, 0, -1, 1)
    for problem in (assignment, cone):
        solution = solve(problem, method, options={"pricing": rule})
        assert_proven(problem, solution)
        assert solution.nit < 20 * sum(problem.shape)


@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize(("size", "count"), [(40, 120), (190, 30), (460, 8)])
def test_degenerate_verdicts_hold_under_each_length_of_delay(size, count, shared):
    batch = degenerate_batch(size, count)
    batch = sharing_one_matrix(batch) if shared else batch
    exact = linprog_batch(**batch, backend="exact")
    batch = with_bystanders(np.random.default_rng(0), batch, size)
    for method in METHODS:
        with counting() as counts:
            found = linprog_batch(**batch, method=method)
        assert found.status.tolist() == exact.status.tolist()
        assert found.fun == pytest.approx(exact.fun, abs=1e-7, nan_ok=True)
        assert counts["repairs"] == 0


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", [(380, 40, 520), (900, 0, 30), (20, 5, 2000)], ids=str)
def test_problems_beyond_the_cache(shape, method):
    problem = as_problem(**item(dense_batch(0, 1, *shape), 0))
    assert solve(problem, method).success
    assert_proven(problem, solve(problem, method))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("degree", [6, 10, 14, 20])
@pytest.mark.filterwarnings("ignore:The problem is ill-conditioned")
def test_an_ill_conditioned_fit_is_proven(method, degree):
    t = np.linspace(0, 1, 80)
    V, f, one = np.vander(t, degree), np.abs(t - 0.4), np.ones((80, 1))
    problem = Problem(
        [0] * degree + [1], np.block([[V, -one], [-V, -one]]), None, np.r_[f, -f], None
    )
    solution = solve(problem, method)
    assert solution.success
    assert_proven(problem, solution)


def test_what_cannot_be_proven_is_status_4():
    overflowing = linprog([-1e308, -1e308], [[1e-290, 1e-290]], [1e19])
    assert overflowing.status == Status.NUMERICAL and overflowing.x is None
    # The textbook solver does not scale, and takes 1e-12 for zero.
    assert linprog([-1], [[1e-12]], [1], backend="python").status == Status.NUMERICAL


def test_the_check_reads_the_callers_data_and_not_the_tableau():
    """The data change behind the tableau's back, which is drift as large as it can be."""
    lp = {name: np.array(value) for name, value in item(dense_batch(3, 1, 8, 0, 6), 0).items()}
    original = linprog(**lp).fun

    def tamper(state):
        if state.nit == 1:
            lp["A_ub"] *= np.linspace(1, 1.01, 6)

    result = linprog(**lp, callback=tamper)
    expected = linprog(**lp).fun
    assert abs(expected - original) > 1e-4
    assert result.fun == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("method", ["primal", "dual"])
@pytest.mark.filterwarnings("ignore:The problem is ill-conditioned")
def test_a_wide_range_of_entries_does_not_widen_the_tolerance(method):
    """Scaling such a matrix makes some values huge, and the noise floor must not follow them."""
    rng, proven = np.random.default_rng(0), 0
    for _ in range(150):
        A = rng.normal(size=(40, 30)) * 10 ** rng.uniform(-3, 3, (40, 30))
        A *= rng.random(A.shape) < 0.1
        b = A @ rng.integers(0, 2, 30)
        problem = Problem(
            rng.normal(size=30), A, np.where(rng.random(40) < 0.4, b, -np.inf), b, 0, 2
        )
        solution = solve(problem, method)
        assert solution.status in (Status.OPTIMAL, Status.NUMERICAL)
        if solution.success:
            proven += 1
            excess = np.maximum(A @ solution.x - b, problem.row_lower - A @ solution.x)
            assert np.all(excess <= 1.001e-9 * (1 + np.abs(A) @ solution.x))
    assert proven >= 148


@pytest.mark.parametrize("method", ["primal", "dual"])
def test_a_ray_that_only_rounding_made_does_not_end_in_status_4(method):
    """c combines nearly opposite rows, so each problem has an optimum, but for rounding."""
    rng = np.random.default_rng(0)
    for _ in range(800):
        A = rng.normal(size=(3, 5))
        A = np.vstack([A, -A + 10 ** rng.uniform(-9, -6) * rng.normal(size=A.shape)])
        y, b = -rng.integers(0, 2, 6), rng.integers(0, 2, 6)
        problem = Problem(y @ A, A, None, b, None)
        solution = solve(problem, method)
        assert solution.success
        allowed = 1e-7 + 2e-13 * np.abs(A) @ np.abs(solution.x)  # in a row: docs/numerics.md
        assert solution.fun >= y @ (b + allowed)
        assert_feasible(problem, solution.x)
        if np.abs(solution.x).max() < 1e8:  # beyond, rounding c alone opens a gap
            assert_proven(problem, solution)


@pytest.mark.parametrize("method", ["primal", "dual"])
def test_overflow_and_cancellation_stay_within_the_arrays(method, monkeypatch):
    """They put NaN in the vectors' padding. The sanitised build sees any stray address."""
    monkeypatch.setattr("pivotlp.exact.solving.BUDGET", 1e6)
    rng, statuses = np.random.default_rng(0), set()
    for m, n in ((3, 2), (5, 9), (13, 3), (21, 19), (75, 67)):
        batch = degenerate_batch(m, 3000 // m, m, 2, n)
        for name in ("c", "A_ub", "b_ub", "A_eq"):
            wild = rng.random(batch[name].shape) < rng.random()
            batch[name] = batch[name] * 10.0 ** (wild * rng.integers(-300, 300, wild.shape))
        result = linprog_batch(**batch, method=method, options={"maxiter": 300})
        assert np.isfinite(result.x[result.success]).all()
        statuses.update(result.status)
    assert statuses >= {0, 2, 3, 4}


@pytest.mark.parametrize("status", [Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED])
@pytest.mark.parametrize("seed", range(4))
def test_costs_that_guide_phase_one_change_no_verdict(seed, status):
    rng = np.random.default_rng(seed)
    lp = item(general(rng, 1, 80, 120), 0)
    if status == Status.INFEASIBLE:
        lp["A_ub"][0], lp["b_ub"][0] = -lp["A_ub"][1:].sum(axis=0), -lp["b_ub"][1:].sum() - 0.01
    elif status == Status.UNBOUNDED:
        lp["c"], lp["bounds"] = rng.normal(size=120), (None, None)
    with counting() as counts:
        solution = solve(problem := as_problem(**lp), "primal")
    assert (solution.status, counts["repairs"]) == (status, 0)
    assert_proven(problem, solution)


@pytest.mark.parametrize(("size", "count"), [(20, 200), (100, 10)])
def test_lifts_take_few_more_pivots_than_there_are_columns_to_bring_in(size, count):
    found = linprog_batch(**general(np.random.default_rng(0), count, size, size))
    assert found.nit.sum() < 1.53 * np.count_nonzero(found.x)


@pytest.mark.parametrize("count", [1, 16])
def test_a_minimax_fit_does_not_walk_from_sample_to_sample(count):
    t = np.random.default_rng(0).uniform(-1, 1, (count, 100, 1))
    powers, error = t ** np.arange(3), -np.ones_like(t)
    A, b = np.block([[powers, error], [-powers, error]]), np.hstack([abs(t), -abs(t)])[..., 0]
    found = linprog_batch([0, 0, 0, 1], A, b, bounds=(None, None))
    assert found.fun == pytest.approx(0.12, abs=0.015) and found.nit.max() < 20


def test_a_problem_that_uses_up_its_lifts_is_still_solved(force):
    force(along("sparse"))
    for seed in range(10):
        lp = item(general(np.random.default_rng(seed), 1, 30, 12), 0)
        with counting() as counts:
            found = solve(problem := as_problem(**lp), "dual")
        assert found.success and found.nit > 12 and not counts["repairs"]
        assert_proven(problem, found)


def test_a_value_that_is_tiny_beside_another_stays_at_the_bound_that_its_basis_names():
    A, upper = [[2, 0, -2, 0], [-1, -1, 0, -1]], [1, 1e15, 1, 1e16]
    found = solve(Problem([-4, -4e-14, 0, -1e-13], A, None, [4, 5], 0, upper))
    assert found.basis.columns[2] == "lower" and found.x.tolist() == [1, 1e15, 0, 1e16]
