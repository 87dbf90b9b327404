"""A large sparse tableau is updated only where it changes, through edits and copies too."""

import numpy as np
import pytest
from proofs import assert_proven

from pivotlp import Problem, Solver
from pivotlp._solve import rungs
from pivotlp._solve.counts import counting

pytestmark = pytest.mark.usefixtures("each_build")
# Stored by rows and by columns, and a fuller one.
SHAPES = [(400, 480), (480, 170), (220, 330)]


def few_entries(rng, count, length):
    lines = np.zeros((count, length))
    places = rng.integers(0, length, (count, 3))
    np.put_along_axis(lines, places, rng.choice([-2, -1, 1, 1.5], places.shape), axis=1)
    return lines


def network(m, n):
    """Feasible at zero and bounded. The first column is long, like a flux model's biomass."""
    rng = np.random.default_rng(0)
    A = few_entries(rng, n, m).T
    A[: m // 3, 0] = rng.uniform(0.01, 0.1, m // 3)
    room = rng.uniform(1, 2, m) * (rng.random(m) > 0.3 * n / m)
    c = rng.normal(size=n) * (rng.random(n) < 0.2)
    c[0] = -1
    return Problem(c, A, -room, room, -10.0 * (rng.random(n) < 0.4), 1000)


@pytest.fixture
def densely():
    """Call something with no matrix compressed."""

    def call(function):
        with rungs.without("sparsity"):
            return function()

    return call


@pytest.mark.parametrize(("m", "n"), SHAPES)
def test_edits_and_copies(m, n):
    rng, solver = np.random.default_rng(1), Solver(network(m, n))
    edits = [
        lambda m, n: solver.add_rows(few_entries(rng, 3, n), -1, 1),
        lambda m, n: solver.add_columns(few_entries(rng, 5, m).T, c=-1, upper=5),
        lambda m, n: solver.update(rows={int(rng.integers(m)): few_entries(rng, 1, n)[0]}),
        lambda m, n: solver.update(columns={int(rng.integers(n)): few_entries(rng, 1, m)[0]}),
        lambda m, n: solver.delete_rows(rng.choice(m, 2, replace=False)),
        lambda m, n: solver.delete_columns(rng.choice(n, 4, replace=False)),
        lambda m, n: solver.update(c={int(rng.integers(n)): -3}),
    ]
    solver.solve()
    with counting() as counts:
        for step in range(4 * len(edits)):
            edits[step % len(edits)](*solver.problem.shape)
            solver = solver.copy() if step % 3 == 0 else solver
            found = solver.solve()
            assert found.success
            assert_proven(solver.problem, found)
    assert counts["repairs"] == counts["cold_starts"] == 0


@pytest.mark.parametrize(("m", "n"), SHAPES)
def test_variations_return_to_a_true_copy_of_the_base(m, n, densely):
    problem = network(m, n)
    active = np.flatnonzero(Solver(problem).solve().x)
    closed = np.zeros((40, n), bool)
    np.put_along_axis(closed, np.random.default_rng(1).choice(active, (40, 2)), True, axis=1)
    bounds = {name: np.where(closed, 0, getattr(problem, name)) for name in ("lower", "upper")}
    with counting() as counts:
        found = Solver(problem).solve_batch(**bounds, workers=1)
    assert counts["base_starts"] >= 20 and counts["repairs"] == 0 and found.nit.min() > 0
    expected = densely(lambda: Solver(problem).solve_batch(**bounds))
    assert found.fun == pytest.approx(expected.fun, rel=1e-9)


@pytest.mark.parametrize(("m", "n"), SHAPES)
def test_ranges_do_not_depend_on_the_start_or_the_order(m, n, densely):
    problem, columns = network(m, n), np.arange(0, n, 3)
    solver = Solver(problem)
    found = solver.variable_ranges(columns)
    assert solver.solve().nit == 0
    units = np.identity(n)[columns]
    ends = densely(lambda: Solver(problem).solve_batch(c=np.stack([units, -units], axis=1)))
    assert found == pytest.approx(ends.fun * [1, -1], rel=1e-8, abs=1e-8)
