"""Many problems from one model: solve_batch, outputs, variable_ranges and redundant_rows."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from proofs import assert_optimal
from samples import INF, dense_batch, small_problems

from pivotlp import PivotLPWarning, Problem, Solver, Status, linprog_batch, solve
from pivotlp._solve import rungs
from pivotlp._solve.counts import counting

pytestmark = pytest.mark.usefixtures("each_build")
NAMES = ("c", "A", "row_lower", "row_upper", "lower", "upper")


def changed(problem, **changes):
    data = {name: getattr(problem, name) for name in NAMES}
    return Problem(**{**data, "offset": problem.offset, "maximize": problem.maximize, **changes})


def model(m, n, density=1):
    rng = np.random.default_rng(0)
    A = rng.normal(size=(m, n)) * (rng.random((m, n)) < density)
    lower, upper = (0, None) if n > 20 * m else (-3, 3)
    c = -1 - rng.random(n) if n > 20 * m else rng.normal(size=n)
    limits = (0.5, 2) if n > 20 * m else (-1 - rng.random(m), 1 + rng.random(m))
    return Problem(c, A, *limits, lower, upper, offset=7, maximize=True)


@pytest.mark.parametrize(
    "varied", ["c", "row_upper lower", "rows", "columns", "rows columns row_lower"]
)
@pytest.mark.parametrize(
    ("m", "n", "density"), [(4, 6, 1), (40, 70, 1), (70, 90, 0.08), (1000, 4, 1), (4, 400, 1)]
)
def test_each_variation_is_the_problem_that_it_describes(m, n, density, varied):
    rng, problem, count = np.random.default_rng(1), model(m, n, density), 24
    every = {
        "c": problem.c * rng.uniform(0.5, 1.5, (count, n)),
        "row_lower": problem.row_lower - rng.random((count, m)),
        "row_upper": problem.row_upper + rng.random((count, m)),
        "lower": {1: -rng.random(count)},
        "rows": {2: rng.normal(size=(count, n)), "c1": rng.normal(size=n)},
        "columns": {3: rng.normal(size=(count, m))},
    }
    given = {name: every[name] for name in varied.split()}
    solver = Solver(problem)
    found = solver.solve_batch(**given, workers=1)
    assert solver.problem == problem
    assert solver.solve_batch(**given, workers=3).x.tobytes() == found.x.tobytes()
    for k in range(0, count, 3):
        own = changed(problem, **{n: v[k] for n, v in given.items() if not isinstance(v, dict)})
        if "lower" in given:
            own.lower[1] = given["lower"][1][k]
        if "rows" in given:
            own.A[2], own.A[0] = given["rows"][2][k], given["rows"]["c1"]
        if "columns" in given:
            own.A[:, 3] = given["columns"][3][k]
        assert found.status[k] == Status.OPTIMAL
        assert_optimal(own, found.x[k], found.duals[k], found.reduced_costs[k], found.fun[k])
        assert found.activities[k] == pytest.approx(own.A @ found.x[k], abs=1e-9)


def test_leading_axes_broadcast_and_each_problem_has_its_own_status():
    solver = Solver(Problem([1, 1], [[1, -1]], None, 1))
    found = solver.solve_batch(c=[[[1, 1]], [[-1, 0]]], upper=[[None, None], [2, 3], [-1, 0]])
    assert found.status.tolist() == [[0, 0, 2], [3, 0, 2]]
    assert np.array_equal(found.fun, [[0, 0, np.nan], [np.nan, -2, np.nan]], equal_nan=True)
    assert found.certificate[1, 0].tolist() == [1, 1] and np.isfinite(found.x[1, 0]).all()
    assert found.message.startswith("6 problems: 3 optimal")
    assert solver.solve_batch(c=np.zeros((0, 2))).x.shape == (0, 2)


def test_every_chunk_starts_from_the_solvers_tableau():
    problem = model(120, 150)
    solver = Solver(problem)
    solver.solve()
    with counting() as counts:
        found = solver.solve_batch(
            c=problem.c * np.random.default_rng(0).uniform(1, 2, (900, 1)), workers=2
        )
    assert counts["cold_starts"] == found.nit.max() == 0 and counts["base_starts"] > 1


@pytest.mark.parametrize("backend", ["cython", "python"])
@pytest.mark.parametrize("shape", [(3, 1, 5), (2, 1, 57)])
def test_outputs_keep_only_what_they_name(shape, backend):
    batch = dense_batch(0, 16 if backend == "cython" else 1, *shape)
    whole = linprog_batch(**batch)
    for outputs in [(), "x", ["slack", "lower"], ["ineqlin", "certificate"]]:
        found = linprog_batch(**batch, outputs=outputs, backend=backend)
        named = {outputs} if isinstance(outputs, str) else set(outputs)
        assert set(found) == {"status", "success", "fun", "nit", "message", *named}
        assert found.fun == pytest.approx(whole.fun)
    assert found.ineqlin.marginals == pytest.approx(whole.ineqlin.marginals)
    with pytest.raises(AttributeError, match="outputs"):
        _ = found.x
    found = whole = linprog_batch(**batch, outputs=["basic", "x"], backend=backend)
    for k, (basic, values) in enumerate(zip(found.basic, found.basic_values, strict=True)):
        inside = (batch["bounds"][k, :, 0] < whole.x[k]) & (whole.x[k] < batch["bounds"][k, :, 1])
        assert set(np.flatnonzero(inside & (whole.x[k] != 0))) <= set(basic)
        assert values[basic >= 0] == pytest.approx(whole.x[k, basic[basic >= 0]])
        assert (np.diff(basic[basic >= 0]) > 0).all() and not values[basic < 0].any()


def test_efficiency_analysis_needs_memory_for_its_changes_alone():
    units, is_input = 3000, np.arange(6) < 3
    own = np.random.default_rng(0).uniform(1, 10, (units, 6)) * np.where(is_input, 1, -1)
    solver = Solver(Problem(np.arange(units + 1) == 0, np.c_[np.zeros(6), own.T]))
    tracemalloc.start()
    found = solver.solve_batch(
        row_upper=own * ~is_input, columns={0: -own * is_input}, outputs=["basic"], workers=1
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6 and found.success.all() and found.fun.max() == pytest.approx(1)
    for k in range(0, units, 300):
        solver.update(row_upper=own[k] * ~is_input, columns={0: -own[k] * is_input})
        alone = solver.solve()
        assert found.fun[k] == pytest.approx(alone.fun)
        used = found.basic[k] >= 0
        assert found.basic_values[k, used] == pytest.approx(alone.x[found.basic[k, used]])


def extreme(problem, direction):
    found = solve(changed(problem, c=direction, offset=0, maximize=False), backend="exact")
    return found.fun if found.success else -INF


def is_feasible(problem):
    return solve(problem, backend="exact").status != Status.INFEASIBLE


@settings(max_examples=120)
@given(small_problems())
def test_variable_ranges_agree_with_exact_arithmetic(problem):
    if not is_feasible(problem):
        with pytest.raises(ValueError, match=r"variable_ranges .* infeasible"):
            Solver(problem).variable_ranges()
        return
    units = np.identity(problem.shape[1])
    exact = np.array([[extreme(problem, e), -extreme(problem, -e)] for e in units], float)
    assert Solver(problem).variable_ranges() == pytest.approx(exact, abs=1e-9)
    assert Solver(problem).variable_ranges([-1, "x1"]) == pytest.approx(exact[[-1, 0]], abs=1e-9)


def exactly_redundant(problem):
    """Take rows out from the last to the first, where the others imply them."""
    stays = np.ones(problem.shape[0], bool)
    for i in range(len(stays))[::-1]:
        stays[i] = False
        rest = changed(problem, **{name: getattr(problem, name)[stays] for name in NAMES[1:4]})
        row, low, high = problem.A[i], problem.row_lower[i], problem.row_upper[i]
        stays[i] = (low > -INF and extreme(rest, row) < low) or (
            high < INF and -extreme(rest, -row) > high
        )
    return ~stays


@settings(max_examples=120)
@given(small_problems())
def test_redundant_rows_agree_with_exact_arithmetic(problem):
    if is_feasible(problem):
        assert Solver(problem).redundant_rows().tolist() == exactly_redundant(problem).tolist()
    else:
        with pytest.raises(ValueError, match=r"redundant_rows .* infeasible"):
            Solver(problem).redundant_rows()


@pytest.fixture(params=["as a small problem", "as a large sparse one"])
def each_search(request):
    eager = {
        name: getattr(rungs.ladder, name).EAGER for name in ("sparsity", "merging", "presolve")
    }
    numbers = eager | {"facets": {"sparse_cells": 0}, "fast_path": rungs.FastPath.NEVER}
    with rungs.tuned(**numbers if "sparse" in request.param else {}):
        yield


@pytest.mark.usefixtures("each_search")
@pytest.mark.parametrize("seed", range(12))
def test_redundant_rows_of_degenerate_polytopes(seed):
    rng = np.random.default_rng(seed)
    A, centre = rng.integers(-2, 3, (14, 3)), rng.integers(-9, 10, 3)
    A[9:12] = A[:3] * [[1], [2], [-1]]
    slack = rng.integers(0 if seed % 2 else 1, 3, (2, 14))
    lower = np.where(rng.random(14) < 0.2, A @ centre - slack[0], -INF)
    problem = Problem(np.zeros(3), A, lower, A @ centre + slack[1], None, None)
    expected = exactly_redundant(problem).tolist()
    assert Solver(problem).redundant_rows().tolist() == expected
    unit = 10.0 ** rng.integers(-6, 7, 14)
    limits = problem.row_lower * unit, problem.row_upper * unit
    scaled = Problem(np.zeros(3), A * unit[:, None], *limits, None, None)
    assert Solver(scaled).redundant_rows().tolist() == expected


@pytest.mark.parametrize(("m", "n", "shift"), [(150, 5, 0), (60, 12, 4), (3000, 3, 9)])
def test_the_facets_of_a_polytope_are_the_vertices_of_its_polar(m, n, shift):
    rng = np.random.default_rng(0)
    A, b = rng.normal(size=(m, n)), rng.uniform(1, 3, m)
    polar = A / b[:, None]
    solver = Solver(Problem(np.zeros(n), A, None, b + shift * A.sum(axis=1), None, None))
    found = solver.redundant_rows()
    # A row can go if its pole lies in the hull of the origin and the poles of the rows that stay.
    others = np.where(np.arange(m)[:, None] == np.flatnonzero(~found), 0, INF)
    bounds = np.stack([np.zeros_like(others), others], axis=-1)
    hull = linprog_batch(np.ones(others.shape[1]), A_eq=polar[~found].T, b_eq=polar, bounds=bounds)
    assert found.tolist() == (hull.fun <= 1).tolist() and 0 < found.sum() < m


@pytest.mark.usefixtures("each_search")
@pytest.mark.parametrize("seed", range(20))
def test_redundant_bounds_and_balances_of_a_flux_polytope(seed):
    rng = np.random.default_rng(seed)
    S = rng.integers(-1, 2, (4, 7)) * (rng.random((4, 7)) < 0.5)
    A = np.vstack([S, S[:1] + S[1:2], np.identity(7), -np.identity(7)])
    upper = np.r_[np.zeros(5), rng.choice([1, 10], 7), rng.choice([0, 10], 7)]
    problem = Problem(np.zeros(7), A, np.repeat([0, -INF], [5, 14]), upper, None, None)
    assert Solver(problem).redundant_rows().tolist() == exactly_redundant(problem).tolist()


@pytest.mark.usefixtures("each_search")
@pytest.mark.parametrize("gap", [1e-6, 0, -1e-6])
def test_a_row_that_barely_cuts_or_misses_a_corner(gap):
    A = np.vstack([np.identity(3), -np.identity(3), np.ones(3)])
    problem = Problem(np.zeros(3), A, None, np.r_[np.ones(6), 3 + gap], None, None)
    assert Solver(problem).redundant_rows().tolist() == [False] * 6 + [gap >= 0]
    within_bounds = Problem(np.zeros(3), A[6:], None, 3 + gap, -1, 1)
    assert Solver(within_bounds).redundant_rows().tolist() == [gap >= 0]


@pytest.mark.parametrize("duplicates", [0, 1])
def test_facets_in_plain_sight_need_no_solve(duplicates):
    angles = np.linspace(0, 2 * np.pi, 500, endpoint=False)
    A = np.c_[np.cos(angles), np.sin(angles)][np.arange(500 + duplicates) % 500]
    with counting() as counts:
        found = Solver(Problem([0, 0], A, None, 1, None, None)).redundant_rows()
    assert found.tolist() == [False] * 500 + [True] * duplicates
    assert counts["cold_starts"] + counts["warm_starts"] <= 1 + 12 * duplicates


@pytest.mark.parametrize(
    ("m", "n", "bound"), [(9, 1, None), (200, 6, None), (90, 4, 1), (300, 9, 9)]
)
def test_rows_that_a_corner_hides_need_no_solve(m, n, bound):
    rng = np.random.default_rng(0)
    A, b, lower = rng.normal(size=(m, n)), rng.uniform(1, 4, m), bound and -bound
    with counting() as counts:
        found = Solver(Problem(np.zeros(n), A, None, b, lower, bound)).redundant_rows()
    assert counts["cold_starts"] + counts["warm_starts"] <= 2 < found.sum()
    beyond = linprog_batch(-A, A, b + np.identity(m), bounds=(lower, bound))
    assert found.tolist() == (-beyond.fun < b).tolist()


def changes_of_a_polytope(A, b):
    """Each is a matrix, its limits and the lower bound. The facets keep their numbers."""
    n, units = A.shape[1], 10.0 ** np.arange(-6, 6, 3)
    return {
        "moved": (A, b + 5 * A.sum(axis=1), None),
        "moved within the default bounds": (A, b + 50 * A.sum(axis=1), 0),
        "repeated rows": (np.r_[A, A[::-1]], np.r_[b, b[::-1]], None),
        "empty rows": (np.r_[A, np.zeros((2, n))], np.r_[b, 0, 1], None),
        "an unused variable": (np.c_[A[:, :2], 0 * b, A[:, 2:]], b, None),
        "other units": (A * units, b, None),
    }


@pytest.mark.parametrize("change", list(changes_of_a_polytope(np.ones((1, 4)), np.ones(1))))
def test_a_small_change_of_a_polytope_needs_at_most_the_solve_for_an_inner_point(change):
    rng = np.random.default_rng(0)
    A, b = rng.normal(size=(200, 4)), rng.uniform(1, 2, 200)
    needed = -linprog_batch(-A, A, b + np.identity(200), bounds=(None, None)).fun > b
    A, b, lower = changes_of_a_polytope(A, b)[change]
    with counting() as counts:
        found = Solver(Problem(np.zeros(A.shape[1]), A, None, b, lower)).redundant_rows()
    assert np.array_equal(np.flatnonzero(~found), np.flatnonzero(needed))
    assert counts["cold_starts"] + counts["warm_starts"] <= 1


@pytest.mark.usefixtures("each_search")
@pytest.mark.parametrize("limits", [(INF, INF), (-INF, -INF)])
def test_a_row_that_no_point_can_meet_is_not_redundant(limits):
    lower, upper = np.c_[[-1, 1], limits]
    with pytest.raises(ValueError, match=r"redundant_rows .* infeasible"):
        Solver(Problem([0, 0], np.identity(2), lower, upper, None)).redundant_rows()


@pytest.mark.usefixtures("each_search")
@pytest.mark.parametrize("angle", [1e-2, 1e-4, 1e-6])
@pytest.mark.parametrize("gap", [1e-4, -1e-4])
def test_a_row_near_the_tip_of_a_thin_wedge(angle, gap):
    A, b = [[angle, 1], [angle, -1], [1, 0.5]], [1, 1, (1 + gap) / angle]
    found = Solver(Problem([0, 0], A, None, b, None, None)).redundant_rows()
    assert found.tolist() == [False, False, gap > 0]


@pytest.mark.usefixtures("each_search")
@pytest.mark.parametrize("units", [False, True])
@pytest.mark.parametrize("far", [np.inf, 1e15])
def test_rows_through_the_origin_are_judged_as_anywhere_else(far, units):
    """There x is only rounding, which says nothing of how large a gap must be to count."""
    rng, m, n = np.random.default_rng(0), 40, 7
    for _ in range(150):
        A, b = rng.integers(-2, 3, (m, n)), rng.integers(0, 3, m)
        rows, columns = (10.0 ** (units * rng.integers(-3, 4, size)) for size in (m, n))
        c, lower = rng.normal(size=n), np.where(np.arange(m) % 13, -far, b)
        lower[b > 0] = -far
        moved = A.sum(axis=1)
        expected = Solver(Problem(c, A, lower + moved, b + moved, None, None)).redundant_rows()
        problem = Problem(
            c * columns, A * np.outer(rows, columns), lower * rows, b * rows, None, None
        )
        assert Solver(problem).redundant_rows().tolist() == expected.tolist()


@pytest.mark.parametrize("density", [0.3, 1])
def test_the_units_of_the_variables_do_not_change_which_rows_are_redundant(density):
    rng, m, n = np.random.default_rng(0), 30, 6
    for _ in range(150):
        A = rng.integers(-2, 3, (m, n)) * (rng.random((m, n)) < density)
        A[:, 0] *= rng.random() < 0.5
        x, unit = 100 * rng.integers(-3, 4, n), 10.0 ** rng.integers(-6, 7, n)
        b, lower = A @ x + rng.integers(0, 4, m), x - rng.integers(0, 3, n)
        expected = Solver(Problem(np.zeros(n), A, None, b, lower)).redundant_rows()
        found = Solver(Problem(np.zeros(n), A * unit, None, b, lower / unit)).redundant_rows()
        assert found.tolist() == expected.tolist()


def test_redundant_rows_of_a_model_that_is_solved_through_its_dual():
    rng, m = np.random.default_rng(0), 750
    A = np.c_[rng.normal(size=(m, 2)), -np.identity(m)]
    A, b = np.r_[A, [np.arange(m + 2) < 2] * 2], np.r_[rng.normal(size=m), 2, 1]
    problem = Problem(np.ones(m + 2), A, None, b)
    assert np.flatnonzero(Solver(problem).redundant_rows()[m:]).tolist() == [0]


def test_many_parallel_rows():
    rng = np.random.default_rng(0)
    sides, b = rng.integers(0, 6, 2000), rng.uniform(1, 9, 2000)
    A = np.r_[np.identity(3), -np.identity(3)][sides]
    found = Solver(Problem(np.zeros(3), A, None, b, None, None)).redundant_rows()
    assert sorted(b[~found]) == sorted(b[sides == side].min() for side in range(6))


def test_many_facets_and_few_other_rows():
    angles = np.linspace(0, 2 * np.pi, 900, endpoint=False)
    A, b = np.c_[np.cos(angles), np.sin(angles)], np.ones(900)
    solver = Solver(Problem([0, 0], np.r_[A, A[:2]], None, np.r_[b, 1.5, 9], None, None))
    assert np.flatnonzero(solver.redundant_rows()).tolist() == [900, 901]


def test_no_guess_is_made_where_a_solve_proves_nothing():
    solver = Solver(changed(model(30, 4), c=np.zeros(4)), options={"maxiter": 0})
    with pytest.warns(PivotLPWarning, match="8 of the ends are NaN"):
        assert np.isnan(solver.variable_ranges()).all()
    with pytest.warns(PivotLPWarning, match="left unmarked"), rungs.without("facets"):
        assert not solver.redundant_rows().any()


@pytest.mark.parametrize("count", [3, 61, 700])
def test_chunks_that_shrink_solve_each_problem_once_whatever_the_workers(count):
    rng = np.random.default_rng(0)
    A = rng.random((500, 600)) * (rng.random((500, 600)) < 0.02)
    solver = Solver(Problem(rng.random(600), A, None, 1, 0, 1, maximize=True))
    best, gains = solver.solve().fun, 1 + rng.random(count)
    costs = gains[:, None] * solver.problem.c
    one, three = (solver.solve_batch(c=costs, workers=workers) for workers in (1, 3))
    assert one.fun == pytest.approx(best * gains)
    assert np.array_equal(one.x, three.x) and np.array_equal(one.nit, three.nit)


@pytest.mark.parametrize("seed", range(12))
def test_facets_within_a_flat_are_those_that_solves_find(seed):
    rng = np.random.default_rng(seed)
    n, held = 3 + seed % 3, 1 + seed % 2
    A, point = rng.normal(size=(80, n)), rng.normal(size=n)
    A[5], A[6] = A[0], 2 * A[0] + 1e-9 * A[6] * (seed % 4 == 0)
    upper = A @ point + np.r_[np.zeros(held), rng.uniform(0.5, 2, 80 - held)]
    lower, bounds = np.where(np.arange(80) < held, upper, -INF), [point - 1.5, point + 9]
    if seed % 3 == 2:
        bounds[0][0] = bounds[1][0] = point[0]
    units = 10.0 ** rng.integers(-4, 5, n)
    problem = Problem(np.zeros(n), A * units, lower, upper, *(side / units for side in bounds))
    with counting() as counts:
        found = Solver(problem).redundant_rows()
    with rungs.without("facets"):
        assert found.tolist() == Solver(problem).redundant_rows().tolist()
    assert counts["warm_starts"] < 20 and not found[:held].any()


@pytest.mark.parametrize("n", [1, 2, 3])
@pytest.mark.parametrize("stretch", [1, 1e3])
@pytest.mark.parametrize("grid", [False, True])
def test_known_corners_hide_only_what_solves_would(n, stretch, grid):
    """On a grid, many normals lie on the faces of the corners."""
    rng = np.random.default_rng(n)
    A = rng.integers(-4, 5, (900, n)) if grid else rng.normal(size=(900, n))
    b = rng.integers(8, 20, 900) if grid else np.linalg.norm(A, axis=1) * rng.uniform(1, 1.3, 900)
    shear = np.eye(n) + stretch * np.eye(n, k=1)
    solver = Solver(
        Problem(np.zeros(n), A @ shear if grid else A * shear[0].clip(1), None, b, None)
    )
    found = solver.redundant_rows()
    with rungs.without("facets"):
        assert np.array_equal(found, solver.redundant_rows())
