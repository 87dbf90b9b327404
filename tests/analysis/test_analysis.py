"""Conflicts, least violations, further objectives and optimal ranges, judged in fractions."""

import copy
import json
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from proofs import assert_basis, assert_proven
from routes import along
from samples import INF, SHARED, shared_cases, small_problems

from pivotlp import Problem, Solver, Status, parse, read, solve
from pivotlp._model.rationals import exact_array
from pivotlp.cli import main

SEEDS = st.integers(0, 999)
ANY_ROUTE = st.sampled_from(["plain", "sparse", "presolve", "dualising", "lanes"])


def exactly(problem):
    return solve(problem, backend="exact")


def assert_irreducible(conflict, solved=exactly):
    problem, count = conflict.problem, 0
    assert solved(problem).status == Status.INFEASIBLE
    for members, names, prefix in (
        (conflict.rows, problem.row_names, "row_"),
        (conflict.columns, problem.column_names, ""),
    ):
        for name, sides in members.items():
            for side in ("lower", "upper") if sides == "both" else (sides,):
                looser, count = copy.deepcopy(problem), count + 1
                looser.c = 0 * problem.c
                getattr(looser, prefix + side)[names.index(name)] = INF if side == "upper" else -INF
                assert solved(looser).success
    limits = np.r_[-problem.lower, -problem.row_lower, problem.upper, problem.row_upper]
    assert count == np.count_nonzero(limits != INF) > 0


@settings(max_examples=300)
@given(small_problems(), ANY_ROUTE)
def test_a_conflict_is_irreducible(problem, route):
    with along(route):
        conflict = (solver := Solver(problem)).conflict()
    assert (conflict is None) == (exactly(problem).status != Status.INFEASIBLE)
    assert solver.problem == problem
    if conflict is not None:
        assert_irreducible(conflict)


@pytest.mark.parametrize(
    ("limits", "rows", "columns"),
    [
        ({"lower": [0, 3], "upper": [5, 2]}, {}, {"x2": "both"}),
        ({"row_lower": 5, "row_upper": 4}, {"c1": "both"}, {}),
        ({"lower": [INF, 0]}, {}, {"x1": "lower"}),
        ({"row_lower": 9, "upper": [3, 4]}, {"c1": "lower"}, {"x1": "upper", "x2": "upper"}),
    ],
)
def test_crossed_limits_are_a_conflict(limits, rows, columns):
    conflict = Solver(Problem([1, 1], [[1, 1]], **limits)).conflict()
    assert (conflict.rows, conflict.columns) == (rows, columns)
    assert_irreducible(conflict)


@pytest.mark.parametrize(
    "entry", shared_cases("netlib.json", lambda e: e["status"] == "infeasible")
)
def test_the_conflicts_of_the_shared_models(entry):
    conflict = Solver(read(SHARED / entry["file"])).conflict()
    small = Solver(conflict.problem)
    small.delete_rows([name not in conflict.rows for name in conflict.problem.row_names])
    assert_irreducible(type(conflict)(conflict.rows, conflict.columns, small.problem), solve)


@settings(max_examples=200)
@given(small_problems(), SEEDS)
def test_the_least_violation(problem, seed):
    (m, n), weights = (
        problem.shape,
        np.random.default_rng(seed).choice([0, 1, 1, 3, INF], problem.shape[0]),
    )
    soft, one = np.where(weights < INF, INF, 0), np.eye(m)
    expected = exactly(
        Problem(
            np.r_[np.zeros(n), np.tile(np.where(weights < INF, weights, 0), 2)],
            np.hstack([problem.A, one, -one]),
            problem.row_lower,
            problem.row_upper,
            np.r_[problem.lower, np.zeros(2 * m)],
            np.r_[problem.upper, soft, soft],
        )
    )
    if not expected.success:
        with pytest.raises(ValueError, match="infinite weight"):
            Solver(problem).least_violation(weights)
        return
    found = Solver(problem).least_violation(weights)
    activities = problem.A @ found.x
    assert found.total == pytest.approx(float(expected.fun), abs=1e-9)
    assert found.violations == pytest.approx(
        activities - activities.clip(problem.row_lower, problem.row_upper), abs=1e-9
    )
    assert (problem.lower <= found.x).all() and (found.x <= problem.upper).all()


def test_weights_by_name_and_a_row_whose_limits_cross():
    solver = Solver(Problem([0], [[1], [1]], [5, -INF], [3, 1]))
    found = solver.least_violation({"c1": 0.5})
    assert (found.x.tolist(), found.violations.tolist(), found.total) == ([1], [-4, 0], 2)
    assert solver.least_violation([9, 1]).total == 9 * 2 + 2
    for bad in (-1, np.nan, [1, 2, 3], {"c9": 1}):
        with pytest.raises(ValueError, match="weights"):
            solver.least_violation(bad)


def over_the_optima(problem, c):
    """The exact problem of optimising c among the optima, or None if there are none."""
    found = exactly(problem)
    if not found.success:
        return None
    lp, level = problem._snapshot(), found.fun - Fraction(problem.offset)
    A, costs, lower, upper = (
        exact_array(lp, k).tolist() for k in ("A", "c", "row_lower", "row_upper")
    )
    rows = [*A, costs], [*lower, level], [*upper, level]
    return Problem(c, *rows, problem.lower, problem.upper, maximize=problem.maximize)


def exact_levels(problem, later):
    levels = []
    for c in (*later, None):
        found = exactly(problem)
        levels.append(float(found.fun) if found.success else np.nan)
        if not found.success or c is None:
            return found.status, levels + [np.nan] * (1 + len(later) - len(levels))
        problem = over_the_optima(problem, c)


@settings(max_examples=250)
@given(small_problems(), SEEDS, ANY_ROUTE)
def test_further_objectives(problem, seed, route):
    rng, n = np.random.default_rng(seed), len(problem.c)
    problem.c = problem.c * (rng.random(n) < 0.5)
    later = rng.choice([0.0, 0, 1, -1, 2], (2, 5, n))
    with along(route):
        solver = Solver(problem)
        many, first = solver.solve_batch(then=list(later)), solver.solve()
        singles = [solver.solve(then=later[:, k]) for k in range(5)]
    for k, found in enumerate(singles):
        status, levels = exact_levels(problem, later[:, k])
        assert found.status == many.status[k] == status
        assert many.levels[k] == pytest.approx(levels, abs=1e-9, nan_ok=True)
        assert found.levels == (
            pytest.approx(levels, abs=1e-9, nan_ok=True) if first.success else None
        )
        for x in (found.x, many.x[k]) if status == 0 else ():
            assert np.vstack([problem.c, later[:, k]]) @ x == pytest.approx(
                np.array(levels) - [problem.offset, 0, 0], abs=1e-9
            )
        if status == 0:
            assert found.fun == pytest.approx(first.fun, abs=1e-12)
            assert_proven(problem, found)
            assert_basis(problem, found)
            assert found.activities == pytest.approx(problem.A @ found.x, abs=1e-9)


def test_a_tiny_cost_still_holds_its_level_and_a_rounded_tie_does_not():
    assert Solver(Problem([1, 1e-13], upper=1e15)).solve(then=[[0, -1]]).x.tolist() == [0, 0]
    solver = Solver(Problem([0.1 + 0.2, 0.3], [[1, 1]], 1, 1))
    assert [solver.solve(then=[c]).x.tolist() for c in ([1, 0], {"x2": 1})] == [[0, 1], [1, 0]]
    for bad in ([1, 0], [[1, 2, 3]], {"x1": 1}, [[np.nan, 0]]):
        for call in (solver.solve, solver.solve_batch):
            with pytest.raises((TypeError, ValueError), match="then"):
                call(then=bad)


@settings(max_examples=150)
@given(small_problems())
def test_ranges_over_the_optima(problem):
    if not exactly(problem).success:
        with pytest.raises(ValueError, match="variable_ranges"):
            Solver(problem).variable_ranges(optimal=True)
        return
    found = Solver(problem).variable_ranges(optimal=True)
    for unit, ends in zip(np.eye(len(problem.c)), found, strict=True):
        for maximize, end in enumerate(ends):
            face = over_the_optima(problem, unit)
            face.maximize = bool(maximize)
            best = exactly(face)
            assert end == (
                pytest.approx(float(best.fun), abs=1e-9) if best.success else (-INF, INF)[maximize]
            )


@pytest.mark.parametrize("route", ["plain", "sparse", "lanes", "presolve from a base"])
def test_each_listed_variation_is_that_update(route, force):
    force(along(route))
    solver = Solver(parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60"))
    edits = [
        {},
        {"upper": {"x": 0}},
        {"c": {"y": 2}, "row_upper": {"wood": 30}},
        {"row_upper": None},
        {"lower": [30, 30], "c": None},
        {"rows": {"wood": [1, 3]}},
        {"columns": {"x": {"hours": 1}}, "upper": 50},
        {"rows": {0: [2, 2], 1: [5, 1]}, "columns": {"y": [1, 2]}},
    ]
    for some in (edits, edits[:5], []):
        found = solver.solve_batch(variations=iter(some), then=[[1, 0]])
        assert found.levels.shape == (len(some), 2)
        for k, edit in enumerate(some):
            (twin := solver.copy()).update(**edit)
            expected = twin.solve(then=[[1, 0]])
            assert found.status[k] == expected.status
            assert expected.status or found.levels[k] == pytest.approx(expected.levels)
    for bad, words in (
        ({"variations": [{"maximize": False}]}, "sense"),
        ({"variations": [{}, {"upper": {"z": 1}}]}, r"variations\[1\]\['upper'\].*'z'"),
        ({"variations": [{}], "c": [1, 2]}, "excludes the argument c"),
        ({"variations": {"upper": 1}}, "list of dicts"),
    ):
        with pytest.raises((TypeError, ValueError), match=words):
            solver.solve_batch(**bad)


def test_listed_variations_need_no_dense_matrix_of_bounds():
    solver = Solver(Problem(np.arange(3000), np.ones((1, 3000)), 1, upper=1))
    tracemalloc.start()
    found = solver.solve_batch(
        variations=[{"upper": {k % 2: 0}} for k in range(3000)], outputs=(), workers=1
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found.fun[:4].tolist() == [1, 0, 1, 0] and peak < 20e6


@pytest.mark.parametrize("route", ["plain", "presolve"])
def test_the_sense_can_change(route, force):
    force(along(route))
    solver = Solver(Problem([1, 2], [[1, 1]], 1, 4))
    before = solver.solve()
    solver.update(maximize=True)
    assert (before.fun, solver.solve().fun, solver.problem.maximize) == (1, 8, True)
    with pytest.raises(TypeError, match="maximize"):
        solver.update(maximize="no", c=[0, 0])
    assert solver.solve_batch(upper=[[9, 1]]).fun.tolist() == [5]


def test_the_command_line_shows_a_conflict_and_what_runs_away(tmp_path, capsys):
    path = tmp_path / "model.lp"
    path.write_text(
        "min x + y\nst\n a: x + y >= 9\n b: x <= 3\n c: x - y <= 50\nbounds\n y <= 4\nend"
    )
    assert main(["solve", str(path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["conflict"] == {
        "rows": {"a": "lower", "b": "upper"},
        "columns": {"y": "upper"},
    }
    main(["solve", str(path)])
    assert "a: x + y >= 9\n  b: x <= 3\nbounds\n  y <= 4" in capsys.readouterr().out
    path.write_text("max x\nst\n a: x - y <= 1\n b: w <= 1\nend")
    main(["solve", str(path)])
    assert "run away: x rises, y rises." in capsys.readouterr().out
