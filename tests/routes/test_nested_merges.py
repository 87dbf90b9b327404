"""A long model keeps its own reduction under any spelling, since merges come first."""

import re

import numpy as np
import pytest
from proofs import assert_proven
from routes import along
from scipy import sparse
from spellings import (
    SPELLINGS,
    Model,
    bounds_as_rows,
    split_variables,
    standard_form,
    two_rows_for_two_limits,
)

from pivotlp import Solver, TooLargeError, solve
from pivotlp._analysis.pairs import Pairs
from pivotlp._model.options import Options
from pivotlp._solve.counts import counting
from pivotlp.kernel.dispatch import build

INF = np.inf
#: There is no room for the tableau of any of these models, merged or not.
LITTLE_ROOM = {"max_memory": Options().tableau_bytes(900, 1200)}


def median_fit(rng, samples=1100):
    X, one = rng.standard_normal((samples, 5)), sparse.identity(samples)
    y, c = X.sum(axis=1) + rng.standard_t(3, samples), np.repeat([0, 1], [5, 2 * samples])
    return Model.of(c, sparse.hstack([X, one, -one]), y, y, np.where(c, 0, -INF), INF)


def limited_cvar(rng, days=2000, assets=8):
    returns = rng.standard_t(4, (days, assets)) + rng.uniform(0, 0.5, assets)
    A = sparse.bmat(
        [
            [returns, np.ones((days, 1)), sparse.identity(days)],
            [np.ones((1, assets)), None, None],
            [None, np.ones((1, 1)), np.full((1, days), 20 / days)],
        ]
    )
    limits = np.r_[np.zeros(days), 1, -INF], np.r_[np.full(days, INF), 1, 1.5]
    lower = np.repeat([0, -INF, 0], [assets, 1, days])
    return Model.of(np.pad(-returns.mean(axis=0), (0, 1 + days)), A, *limits, lower, INF)


def wide_box(rng, m=6, n=4000):
    return Model.of(rng.standard_normal(n), rng.standard_normal((m, n)), -INF, 1, -1, 1)


@pytest.mark.parametrize("spell", SPELLINGS)
@pytest.mark.parametrize("make", [median_fit, limited_cvar, wide_box])
def test_no_spelling_needs_the_whole_tableau(make, spell):
    model = make(np.random.default_rng(0))
    expected, other = solve(model.problem()).fun, spell(model)
    solver = Solver(other.problem(), options=LITTLE_ROOM)
    with counting() as counts:
        found = [solve(other.problem(), options=LITTLE_ROOM).fun, solver.solve().fun]
        solver.update(c=2 * other.c)
        found.append(solver.solve().fun / 2)
        found.extend(solver.solve_batch(c=[other.c, 3 * other.c]).fun / [1, 3])
    assert found == pytest.approx([expected] * 5, rel=1e-9)
    assert counts["refusals"] == 0


def test_a_long_columns_rounding_is_not_left_in_the_dual_of_its_bound():
    """In the standard form both halves of that column could then go anywhere, at a gain."""
    for seed in range(4):
        rng, samples = np.random.default_rng(seed), 10_000
        X, noise = rng.integers(0, 4, (samples, 4)) * 1.0, rng.standard_t(3, samples).round()
        y = X @ rng.integers(-3, 4, 4) + noise
        one, total = sparse.identity(samples), np.ones((1, samples))
        A = sparse.bmat([[X, -X, one, -one], [None, None, total, total]])
        limits = np.r_[y, -INF], np.r_[y, round(1.01 * np.abs(noise).sum())]
        model = Model.of(np.repeat([1, 0], [8, 2 * samples]), A, *limits, 0, INF)
        with counting() as counts:
            found = solve(standard_form(model).problem())
        assert found.fun == pytest.approx(solve(model.problem()).fun, rel=1e-9)
        assert counts["refusals"] == 0


@pytest.mark.parametrize("spell", [bounds_as_rows, two_rows_for_two_limits])
@pytest.mark.parametrize("make", [median_fit, limited_cvar])
def test_analyses_need_neither_the_whole_tableau_nor_exact_arithmetic(make, spell, capsys):
    model = make(np.random.default_rng(3))
    plain, solver = Solver(model.problem()), Solver(spell(model).problem(), options={"disp": True})
    assert solver.solve(then=[{0: 1}]).levels == pytest.approx(plain.solve(then=[{0: 1}]).levels)
    with along("plain"):
        expected = Solver(model.problem()).variable_ranges([1])
    assert solver.variable_ranges([1]) == pytest.approx(expected, abs=1e-9)
    routes = capsys.readouterr().out
    assert "exact finish" not in routes
    assert not re.search(r"for \d,\d{3} x \d,\d{3}: .*tableau", routes)


def test_groups_take_over_if_the_check_refuses_the_merges(monkeypatch):
    class Refusing:
        def __init__(self, merged, real=build.Merging):
            self.reduce = real(merged).reduce

        def restore(self, job, found):
            pass

    model = limited_cvar(np.random.default_rng(1))
    monkeypatch.setattr(build, "Merging", Refusing)
    found = solve(bounds_as_rows(model).problem(), options=LITTLE_ROOM)
    assert found.fun == pytest.approx(solve(model.problem()).fun, rel=1e-9)


def test_merges_that_leave_too_much_are_refused_with_the_callers_size():
    A = sparse.random(2000, 3000, density=0.005, random_state=0)
    problem = bounds_as_rows(Model.of(-1, A, -INF, 1, 0, 1)).problem()
    for call in (solve, Solver):
        with pytest.raises(TooLargeError, match="8,000 rows and 3,000 columns"):
            call(problem, options=LITTLE_ROOM)


def test_a_tall_problem_with_split_variables_keeps_its_working_set():
    rng = np.random.default_rng(0)
    model = Model.of(rng.standard_normal(20), rng.standard_normal((8000, 20)), -INF, 1, -INF, INF)
    problem = split_variables(model).problem()
    with counting() as counts:
        found = solve(problem)
    assert found.fun == pytest.approx(solve(model.problem()).fun, rel=1e-9)
    assert counts["subset_answers"] == 1
    assert_proven(problem, found)


def test_a_solver_merges_anew_after_each_cut_if_that_leaves_little():
    rng = np.random.default_rng(2)
    model = wide_box(rng, n=1000)
    plain, solver = Solver(model.problem()), Solver(bounds_as_rows(model).problem())
    for cut in rng.standard_normal((8, 1000)):
        limit = cut @ plain.solve().x - 1
        for own in (plain, solver):
            own.add_rows(cut, upper=limit)
        with counting() as counts:
            assert solver.solve().fun == pytest.approx(plain.solve().fun, rel=1e-9)
        assert counts["proposals"] == 1


@pytest.mark.parametrize("gap", [1, 0, -1e-13])
def test_pairs_whose_bounds_are_rows_are_ranged_on_their_sums(gap, monkeypatch):
    """With a negative gap two limits cross by a rounding, and the merges stop short."""
    rng, samples = np.random.default_rng(0), 150
    parts, observed = sparse.identity(samples), rng.normal(size=samples)
    A = sparse.hstack([rng.normal(size=(samples, 2)), parts, -parts])
    plain = Model.of(0, A, observed, observed, np.r_[-1, -1, np.zeros(2 * samples)], 9)
    plain.upper[0] = -1 + max(0, gap)
    expected = Solver(plain.problem()).variable_ranges()
    plain.upper[0] = -1 + gap
    shapes, summed = [], Pairs.summed
    monkeypatch.setattr(
        Pairs, "summed", lambda pairs: shapes.append(pairs.lp.shape) or summed(pairs)
    )
    found = Solver(bounds_as_rows(plain).problem()).variable_ranges()
    np.testing.assert_allclose(found, expected, atol=1e-8)
    assert shapes == ([A.shape] if gap >= 0 else [])
