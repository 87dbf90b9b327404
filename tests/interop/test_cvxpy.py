import pickle

import numpy as np
import pytest
from samples import ROOT

cp = pytest.importorskip("cvxpy")

from pivotlp.interop import _cvxpy_private  # noqa: E402
from pivotlp.interop.cvxpy import PivotLP, solve_batch  # noqa: E402

IS_1_9 = tuple(map(int, cp.__version__.split(".")[:2])) >= (1, 9)
needs_1_9 = pytest.mark.skipif(not IS_1_9, reason="it needs CVXPY 1.9")


@pytest.mark.parametrize("sense", [1, -1])
def test_values_and_duals_agree_with_highs(sense):
    rng = np.random.default_rng(0)
    x, Y = cp.Variable(5, bounds=[-1, 2]), cp.Variable((2, 2), nonneg=True)
    constraints = [rng.normal(size=(6, 5)) @ x <= 0.3, cp.sum(x) == 1, rng.random((2, 2)) <= Y]
    cost = cp.norm1(rng.normal(size=(8, 5)) @ x - 1) + cp.sum(Y) + 7
    problem = cp.Problem(cp.Minimize(cost) if sense > 0 else cp.Maximize(-cost), constraints)
    found = []
    for solver in (cp.SCIPY, PivotLP()):
        problem.solve(solver=solver)
        parts = [problem.value, x.value, Y.value, *(c.dual_value for c in constraints)]
        found.append(np.concatenate([np.ravel(part) for part in parts]))
    np.testing.assert_allclose(*found, atol=1e-7)
    assert problem.status == cp.OPTIMAL and problem.solution.opt_val == pytest.approx(problem.value)
    assert problem.solver_stats.solver_name == "PIVOTLP" and problem.solver_stats.num_iters > 0


def test_parameters_and_no_constraints():
    x, weight = cp.Variable(bounds=[1, 3]), cp.Parameter()
    problem = cp.Problem(cp.Minimize(weight * x))
    for weight.value, expected in ((2, 2), (-2, -6)):
        assert problem.solve(solver=PivotLP()) == expected


def test_infeasible_and_unbounded():
    x = cp.Variable()
    for constraints, status, value in (
        ([x >= 2, x <= 1], cp.INFEASIBLE, -np.inf),
        ([x >= 2, x <= np.inf], cp.UNBOUNDED, np.inf),
    ):
        problem = cp.Problem(cp.Maximize(x), constraints)
        assert (problem.solve(solver=PivotLP("primal")), problem.status, x.value) == (
            value,
            status,
            None,
        )


def test_a_limit_is_not_an_inaccurate_optimum():
    x = cp.Variable(3)
    problem = cp.Problem(cp.Minimize(cp.sum(x)), [x >= 1])
    with pytest.raises(cp.SolverError, match="limit"):
        problem.solve(solver=PivotLP(), maxiter=1)
    assert x.value is None and problem.status is None


def test_what_is_not_an_lp_is_refused():
    x, k = cp.Variable(2), cp.Variable(integer=True)
    for problem in (
        cp.Problem(cp.Minimize(cp.norm2(x - 1))),
        cp.Problem(cp.Minimize(k), [k >= 0.5]),
    ):
        with pytest.raises(cp.SolverError):
            problem.solve(solver=PivotLP())


@needs_1_9
def test_an_infeasible_problem_has_its_certificate_as_duals():
    x = cp.Variable(2)
    rows = [x >= [1, 2], cp.sum(x) == 1, x[0] <= 9]
    problem = cp.Problem(cp.Minimize(x[0]), rows)
    assert problem.solve(solver=PivotLP()) == np.inf and problem.status == cp.INFEASIBLE
    assert np.hstack([row.dual_value for row in rows]).tolist() == [1, 1, 1, 0]


def test_a_new_instance_keeps_the_compiled_problem_and_the_basis():
    stock, x = cp.Parameter(2), cp.Variable(2, nonneg=True)
    problem, chains = (
        cp.Problem(cp.Maximize([4, 3] @ x), [np.array([[1, 1], [2, 1]]) @ x <= stock]),
        [],
    )
    for stock.value, best in (([40, 60], 140), ([41, 61], 143)):
        assert problem.solve(solver=PivotLP()) == pytest.approx(best)
        chains.append(problem._cache.solving_chain)
    assert chains[0] is chains[1] and problem.solver_stats.num_iters == 0
    problem.solve(solver=PivotLP(), warm_start=False)
    assert problem.solver_stats.num_iters > 0
    assert PivotLP() != PivotLP("dual") and pickle.loads(pickle.dumps(PivotLP())) == PivotLP()


@needs_1_9
def test_bounds_belong_to_their_data_and_hold_beside_a_sign():
    floor, kept = cp.Parameter(), []
    x, y = cp.Variable(nonneg=True, bounds=[floor, 5]), cp.Variable(nonneg=True, bounds=[3, 5])
    problem = cp.Problem(cp.Minimize(x + y), [x <= 9])
    for floor.value in (1, 2):
        kept.append(problem.get_problem_data(PivotLP()))
    data, chain, inverse = kept[0]
    problem.unpack_results(chain.solve_via_data(problem, data), chain, inverse)
    assert (x.value, y.value) == (1, 3)
    assert solve_batch(problem, {floor: [-1, 1, 2]}).fun.tolist() == [3, 4, 5]


def parametrised(rng, sense):
    """Each parameter, with values for a batch of 3 x 4 in which some problems are infeasible."""
    c, A, b = cp.Parameter(4), cp.Parameter((3, 4)), cp.Parameter(3)
    cap, fee, weight = cp.Parameter(4, nonneg=True), cp.Parameter(), cp.Parameter(nonneg=True)
    floor, target = cp.Parameter((2, 3)), cp.Parameter((2, 2), symmetric=True)
    x, w, Y = cp.Variable(4, bounds=[-1, 1]), cp.Variable(4, bounds=[-1, cap]), cp.Variable((2, 3))
    Z, D = cp.Variable((2, 2), symmetric=True), cp.Variable((2, 2), diag=True)
    rows = [A @ x <= b, floor <= Y, cp.sum(x) == 1, target <= Z, cp.diag(D) >= x[:2]]
    cost = c @ x + weight * cp.norm1(rng.normal(size=(5, 4)) @ x - 1) + fee + cp.trace(D)
    cost -= cp.sum(w)
    cost += cp.sum(cp.multiply(rng.random((2, 3)), cp.maximum(Y, 2 * Y - 1)))
    cost += cp.sum(cp.multiply(rng.random((2, 2)), Z)) + cp.sum(Y)
    square = rng.normal(size=(4, 2, 2))
    values = {p: rng.normal(size=(3, 4, *p.shape)) for p in (c, A, floor)}
    values |= {b: rng.normal(size=(3, 1, 3)) - 1, cap: rng.random((4, 4)) + 0.2}
    values |= {fee: rng.normal(size=4), weight: rng.random((3, 4)), target: square + square.mT}
    return cp.Problem(cp.Minimize(cost) if sense > 0 else cp.Maximize(-cost), rows), values


@needs_1_9
@pytest.mark.parametrize("seed", range(8))
def test_a_batch_agrees_with_a_loop_over_highs(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    monkeypatch.setattr("pivotlp.interop._cvxpy_batch._PIECE_BYTES", 4000 if seed % 3 else 2**25)
    problem, values = parametrised(rng, (-1) ** seed)
    for parameter in [p for p in values if p.shape != (2, 3) and rng.random() < 0.4]:
        parameter.value = values.pop(parameter).reshape(-1, *parameter.shape)[0]
    found = solve_batch(problem, values)
    assert all(p.value is None for p in [*values, *problem.variables()])
    for place in np.ndindex(3, 4):
        for parameter, array in values.items():
            parameter.value = np.broadcast_to(array, (3, 4, *parameter.shape))[place]
        problem.solve(solver=cp.HIGHS)
        solved = problem.status == cp.OPTIMAL
        assert found.status[place] == (0 if solved else 2)
        np.testing.assert_allclose(found.fun[place], problem.value if solved else np.nan)
        for item in problem.variables() + problem.constraints[:3]:
            value = item.value if isinstance(item, cp.Variable) else item.dual_value
            value = value.toarray() if hasattr(value, "toarray") else value
            assert found[item].shape == (3, 4, *item.shape)
            np.testing.assert_allclose(found[item][place], value if solved else np.nan, atol=1e-7)


@needs_1_9
def test_what_a_batch_refuses_and_its_edges():
    x, p, q = cp.Variable(2), cp.Parameter(2, nonneg=True, name="p"), cp.Parameter(value=1)
    problem = cp.Problem(cp.Minimize(q * cp.sum(x)), [x >= p])
    for given, values, words in (
        (problem, {p: np.ones((3, 3))}, "must end in the shape"),
        (problem, {p: [[1, -1]]}, "must be nonneg"),
        (problem, {p: [[1, np.nan]]}, "NaN"),
        (problem, {p: np.ones((3, 2)), q: np.ones(4)}, "do not broadcast"),
        (problem, {q: [1]}, "no value is given for the parameter p"),
        (problem, {cp.Parameter(): [1]}, "not a parameter of the problem"),
        (cp.Problem(cp.Minimize(q * q * cp.sum(x))), {}, "not DPP"),
        (cp.Problem(cp.Minimize(cp.norm2(x - q))), {}, "not a linear program"),
        (cp.Problem(cp.Minimize(cp.Variable(integer=True))), {}, "integer"),
    ):
        with pytest.raises(ValueError, match=words):
            solve_batch(given, values)
    assert solve_batch(problem, {p: np.ones((0, 2))})[x].shape == (0, 2)
    assert solve_batch(problem, {p: [1, 2]}).fun == 3
    assert solve_batch(problem, {p: [1, 2], q: [1, -1]}).status.tolist() == [0, 3]
    with pytest.raises(KeyError):
        solve_batch(problem, {p: [1, 2]})[cp.Variable()]


@needs_1_9
@pytest.mark.parametrize(
    ("loss", "above", "below"),
    [
        (lambda r: cp.maximum(0.3 * r, -0.7 * r), 0.3, 0.7),
        (lambda r: cp.abs(2 * r), 2, 2),
        (lambda r: cp.pos(2 * r) + cp.neg(r), 2, 1),
    ],
)
def test_an_atom_of_a_scaled_product_is_not_held_to_a_bound_that_cvxpy_infers(loss, above, below):
    rng, x, y = np.random.default_rng(0), cp.Variable(3), cp.Parameter(20)
    X, y.value, solver = rng.normal(size=(20, 3)), rng.normal(size=20), PivotLP()
    u, v = cp.Variable((2, 20), nonneg=True)
    split = cp.Problem(cp.Minimize(cp.sum(above * u + below * v)), [X @ x - y == u - v])
    problem, expected = cp.Problem(cp.Minimize(cp.sum(loss(X @ x - y)))), split.solve(solver=solver)
    assert split.get_problem_data(solver)[0]["A"].shape[0] == 20
    assert problem.solve(solver=solver) == pytest.approx(expected)
    assert solve_batch(problem, {y: [y.value, 2 * y.value]}).fun == pytest.approx(
        [expected, 2 * expected]
    )


@needs_1_9
def test_a_callback_parameter_follows_the_values_that_it_reads():
    x, rate = cp.Variable(), cp.Parameter(value=4.0)
    inverse = cp.CallbackParam(lambda: 1 / rate.value, ())
    problem = cp.Problem(cp.Maximize(x), [x <= inverse, x <= rate])
    assert solve_batch(problem, {rate: [2, 5, 0.1]}).fun == pytest.approx([0.5, 0.2, 0.1])
    assert solve_batch(problem, {}).fun == 0.25 and rate.value == 4


@needs_1_9
def test_a_batch_with_no_parameter_and_complex_duals():
    x = cp.Variable(2)
    row = x[0] + 1j * x[1] == 2 + 3j
    problem = cp.Problem(cp.Minimize(5 * x[0] + 7 * x[1]), [row])
    found = solve_batch(problem, {})
    problem.solve(solver=PivotLP())
    assert found.fun == 31 and found[row] == row.dual_value == -5 - 7j


def test_the_private_names_that_the_adapter_needs():
    parameter = cp.Parameter(nonneg=True)
    assert not _cvxpy_private.has_value(parameter)
    assert _cvxpy_private.swap_value(parameter, 3.0) is None
    assert _cvxpy_private.has_value(parameter) and parameter.value == 3
    if IS_1_9:
        from cvxpy.problems.problem_form import ProblemForm

        problem = cp.Problem(cp.Minimize(cp.Variable()))
        assert _cvxpy_private.problem_of(ProblemForm(problem)) is problem
    else:
        with pytest.raises(ImportError, match=r"CVXPY 1\.9"):
            solve_batch(None, {})


def test_the_manuals_example():
    page = (ROOT / "docs/interop.md").read_text("utf-8")
    names = {}
    exec(page.partition("## CVXPY\n\n```python\n")[2].partition("```")[0], names)
    assert names["problem"].value == 140
