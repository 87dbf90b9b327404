"""What each release stored opens whole, and new pickles name no internal class."""

import io
import pickle
from fractions import Fraction

import numpy as np
import pytest
from samples import ROOT, unpickled

import pivotlp
from pivotlp import Problem, Solver, Status, solve

STORED = pickle.loads((ROOT / "tests" / "data" / "format3.pickle").read_bytes())
KINDS = [name.removeprefix("problem, ") for name in STORED if name.startswith("problem, ")]


def opened(name, again=False):
    """With `again`, after a further round in today's format."""
    value = unpickled(STORED[name])
    return pickle.loads(pickle.dumps(value)) if again else value


@pytest.mark.parametrize("again", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_a_problem_its_solver_and_their_solutions(kind, again):
    problem, solver = opened(f"problem, {kind}", again), opened(f"solver, {kind}", again)
    fresh = solve(problem)
    assert solver.problem == problem and solver.solve().status == fresh.status
    assert not fresh.success or solver.copy().solve().nit == 0
    exact = [solve(each, backend="exact").fun for each in (problem, solver.problem)]
    assert exact[0] == exact[1]
    for name in ("solution", "solver's solution"):
        stored = opened(f"{name}, {kind}", again)
        assert (stored.status, stored.message) == (fresh.status, fresh.message)
        assert str(stored) == str(fresh)
        if fresh.success:
            assert stored.fun == pytest.approx(fresh.fun) and stored.basis == fresh.basis
            np.testing.assert_allclose(stored.ranging().rhs, fresh.ranging().rhs)


@pytest.mark.parametrize("again", [False, True])
def test_what_a_float_does_not_hold(again):
    problem, stored = opened("problem, exact", again), opened("solution, in fractions", again)
    fresh = solve(problem, backend="exact")
    assert stored.fun == fresh.fun and stored.x[0] == Fraction(10**18 + 1, 3 * 10**17)
    np.testing.assert_equal(stored.ranging(), fresh.ranging())
    long = solve(opened("problem, long numbers", again), backend="exact")
    assert long.fun == 1 / Fraction("1.00000000000000000001")
    assert solve(opened("problem, float32", again)).success
    assert opened("result, in fractions", again).x[0] == Fraction(59, 3)


@pytest.mark.parametrize("again", [False, True])
def test_results_and_analyses(again):
    assert opened("solution, at a limit", again).status == Status.LIMIT
    assert opened("solution, with levels", again).levels.tolist() == [4, 3]
    assert opened("variations, with levels", again).levels[:2].tolist() == [[4, 3], [5, 3]]
    assert opened("result", again).ineqlin.marginals.tolist() == [-2, -1]
    assert opened("result, unbounded", again).certificate.any()
    assert opened("batch", again).status.tolist() == [0, 0, 2]
    assert opened("batch, basic", again).basic.tolist() == [[0, 1], [0, 1]]
    assert opened("conflict", again).rows == {"low": "upper", "high": "lower"}
    assert opened("least violation", again).total == 1
    assert opened("ranging", again).cost.tolist() == [[3, 6], [2, 4]]
    assert opened("basis", again).rows == ("upper", "upper")
    assert "Phase" in str(opened("trace", again))
    assert opened("parse error", again).line_number == 1
    pytest.importorskip("pandas")
    assert list(opened("variations, labelled", again).to_pandas("duals")) == ["wood", "hours"]


@pytest.mark.parametrize("name", sorted(STORED.keys() - {"trace"}))
def test_a_new_pickle_names_only_public_classes(name):
    named = set()

    class Spy(pickle.Unpickler):
        def find_class(self, module, name):
            if module.startswith("pivotlp"):
                named.add(name)
            return super().find_class(module, name)

    Spy(io.BytesIO(pickle.dumps(opened(name)))).load()
    assert named and named <= set(pivotlp.__all__)


@pytest.mark.parametrize("make", [lambda p: p, solve, Solver])
def test_a_later_format_is_refused(make):
    value = make(Problem([1]))
    with pytest.raises(ValueError, match="format 99"):
        value.__setstate__(value.__getstate__() | {"format": 99})
