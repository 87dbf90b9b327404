"""Random sequences of every edit, each followed by a comparison with the exact backend."""

import pickle

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)
from proofs import assert_proven
from routes import along
from samples import INF, METHODS, small_problems

from pivotlp import Problem, Solver, solve

pytestmark = pytest.mark.usefixtures("each_build")
SEEDS = st.integers(0, 2**32)


def entries(rng, *shape):
    return rng.choice([0.0, 0, 1, -1, 2, -2, 3], shape)


def limits(rng, count):
    """Mostly wide enough that the problem stays feasible."""
    low, high = -rng.integers(0, 4, count), rng.integers(0, 4, count)
    shift = entries(rng, count) * (rng.random(count) < 0.2)
    return (
        np.where(rng.random(count) < 0.3, -INF, low + shift),
        np.where(rng.random(count) < 0.3, INF, high + shift),
    )


class Edits(RuleBasedStateMachine):
    """`self.data` is what the problem should be, kept with plain NumPy."""

    @initialize(problem=small_problems(), method=st.sampled_from(METHODS))
    def begin(self, problem, method):
        self.solver, self.sense = Solver(problem, method), (problem.offset, problem.maximize)
        names = ("c", "A", "row_lower", "row_upper", "lower", "upper")
        self.data = {name: getattr(problem, name).copy() for name in names}
        self.skip, self.earlier = False, []

    @rule(seed=SEEDS, whole=st.booleans())
    def change_vectors(self, seed, whole):
        rng, (m, n) = np.random.default_rng(seed), self.data["A"].shape
        new = dict(zip(("row_lower", "row_upper"), limits(rng, m), strict=True))
        new.update(zip(("lower", "upper"), limits(rng, n), strict=True), c=entries(rng, n))
        for name in rng.choice(list(new), 2):
            chosen = np.flatnonzero(whole | (rng.random(len(new[name])) < 0.4))
            self.data[name][chosen] = new[name][chosen]
            self.solver.update(**{name: new[name] if whole else {i: new[name][i] for i in chosen}})

    @rule(seed=SEEDS)
    def replace_lines(self, seed):
        rng, A = np.random.default_rng(seed), self.data["A"]
        rows, columns = (
            {i: entries(rng, across) for i in np.flatnonzero(rng.random(count) < 0.3)}
            for count, across in (A.shape, A.shape[::-1])
        )
        self.solver.update(rows=rows, columns=columns)
        for matrix, lines in ((A, rows), (A.T, columns)):
            for i, line in lines.items():
                matrix[i] = line

    def extend(self, axis, A, **vectors):
        self.data["A"] = np.concatenate([self.data["A"], A], axis)
        self.data.update({name: np.r_[self.data[name], more] for name, more in vectors.items()})

    @rule(seed=SEEDS, count=st.integers(0, 3))
    def add_rows(self, seed, count):
        rng = np.random.default_rng(seed)
        A, (lower, upper) = entries(rng, count, len(self.data["c"])), limits(rng, count)
        self.solver.add_rows(A, lower, upper)
        self.extend(0, A, row_lower=lower, row_upper=upper)

    @rule(seed=SEEDS, count=st.integers(0, 3))
    def add_columns(self, seed, count):
        rng = np.random.default_rng(seed)
        A, c = entries(rng, len(self.data["A"]), count), entries(rng, count)
        lower, upper = limits(rng, count)
        self.solver.add_columns(A, c, lower, upper)
        self.extend(1, A, c=c, lower=lower, upper=upper)

    @rule(seed=SEEDS, rows=st.booleans())
    def delete(self, seed, rows):
        doomed = np.random.default_rng(seed).random(self.data["A"].shape[not rows]) < 0.3
        (self.solver.delete_rows if rows else self.solver.delete_columns)(doomed)
        self.data["A"] = self.data["A"].compress(~doomed, int(not rows))
        for name in ("row_lower", "row_upper") if rows else ("c", "lower", "upper"):
            self.data[name] = self.data[name][~doomed]

    @rule(pickled=st.booleans())
    def branch(self, pickled):
        old = self.solver
        self.solver = pickle.loads(pickle.dumps(old)) if pickled else old.copy()
        old.add_rows(np.ones(len(self.data["c"])), 5, 5)
        old.solve()

    @rule(seed=SEEDS)
    def solve_variations(self, seed):
        rng, (m, n) = np.random.default_rng(seed), self.data["A"].shape
        c, column = entries(rng, 2, n), entries(rng, 2, m)
        found = self.solver.solve_batch(c=c, columns={0: column} if n else {})
        for k in range(2):
            problem = self.problem(c=c[k])
            problem.A[:, :1] = column[k][:, None]
            exact = solve(problem, backend="exact")
            assert found.status[k] == exact.status
            assert not exact.success or found.fun[k] == pytest.approx(exact.fun, abs=1e-9)

    @rule()
    def let_edits_pile_up(self):
        self.skip = 3

    def problem(self, **changes):
        return Problem(**{**self.data, **changes}, offset=self.sense[0], maximize=self.sense[1])

    @invariant()
    def agrees_with_exact_arithmetic(self):
        self.skip = max(0, self.skip - 1)
        if self.skip:
            return
        own = self.solver.problem
        assert all(np.array_equal(getattr(own, name), self.data[name]) for name in self.data)
        found, exact = self.solver.solve(), solve(self.problem(), backend="exact")
        assert found.status == exact.status
        assert_proven(own, found)
        if found.success:
            assert found.fun == pytest.approx(exact.fun, abs=1e-9)
            self.earlier.append((found, found.x.copy(), found.ranging()))

    def teardown(self):
        for found, x, ranging in getattr(self, "earlier", [])[:3]:
            assert np.array_equal(found.x, x) and np.array_equal(found.ranging().rhs, ranging.rhs)


@pytest.mark.parametrize("route", ["plain", "sparse", "presolve"])
def test_every_edit_agrees_with_the_exact_backend(route, force):
    force(along(route))
    run_state_machine_as_test(Edits, settings=settings(max_examples=20, stateful_step_count=25))
