"""The exact backend, the exact finish, and numbers that stay exact."""

import json
import pickle
from decimal import Decimal
from fractions import Fraction
from itertools import count

import numpy as np
import pytest
from awkward import ILL_CONDITIONED, degenerate, exact_answers, fit
from certificates import is_proven
from families import item
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import METHODS, SHARED, as_problem, python, small_problems

from pivotlp import PivotLPWarning, Problem, Solver, Status, linprog, linprog_batch, parse, solve
from pivotlp._model import options
from pivotlp._model.rationals import as_written, to_fraction
from pivotlp.exact import dense, solving, systems
from pivotlp.exact._loops import whole_numbers
from pivotlp.exact.effort import Effort
from pivotlp.exact.program import Program
from pivotlp.exact.simplex import Simplex
from pivotlp.records import Position

quietly = pytest.mark.filterwarnings("ignore:The problem is ill-conditioned")
THIRD, SEVENTH = Fraction(1, 3), Fraction(1, 7)


def exactly(problem):
    return solve(problem, backend="exact")


def raw_fit(degree=3, samples=12, norm="l1"):
    times = 1.7e9 + 60 * np.arange(samples)
    observed = np.random.default_rng(0).integers(0, 20, (1, samples))
    return item(fit(times[None, :, None] ** np.arange(degree + 1), 1.0 * observed, norm), 0)


@pytest.mark.parametrize("order", [1, 2, 5, 14])
@pytest.mark.parametrize("density", [0.3, 1])
def test_elimination_solves_both_ways_or_names_the_dependent_columns(order, density):
    rng = np.random.default_rng(0)
    for _ in range(30):
        A = rng.integers(-3, 4, (order, order)) * (rng.random((order, order)) < density)
        right = rng.integers(-9, 10, order).tolist()
        try:
            factors = dense.Bareiss(A.tolist(), Effort())
        except dense.Singular as found:
            rest = np.delete(np.delete(A, found.rows, 0), found.columns, 1)
            assert (
                len(rest) == np.linalg.matrix_rank(A) == (len(rest) and np.linalg.matrix_rank(rest))
            )
            continue
        for transposed, matrix in enumerate((A, A.T)):
            values, scale = factors.solve(right, bool(transposed))
            assert (matrix.astype(object) @ values).tolist() == [
                scale * b for b in right
            ] and scale > 0


@pytest.mark.parametrize("is_singular", [False, True])
def test_a_bordered_system_solves_both_ways_or_names_the_dependent_columns(is_singular):
    rng, order = np.random.default_rng(0), 80
    for border in (1, 2, 5, 20):
        A = np.diag(rng.choice([-6, -1, 1, 2, 35], order))
        A[:border], A[:, :border] = (
            rng.integers(-9, 10, (border, order)),
            rng.integers(1, 10, (order, border)),
        )
        if is_singular:
            A[:, 0] = A[:, border:] @ rng.integers(1, 4, order - border)
        A = A[rng.permutation(order)][:, rng.permutation(order)]
        lines = [(row.nonzero()[0].tolist(), row[row != 0].tolist()) for row in A]
        arguments = lines, list(range(order)), list(range(order)), Effort()
        if is_singular:
            with pytest.raises(dense.Singular) as found:
                systems.factor_part(*arguments)
            rest = np.delete(np.delete(A, found.value.rows, 0), found.value.columns, 1)
            assert np.linalg.matrix_rank(rest) == len(rest) == order - 1
            continue
        system, right = systems.factor_part(*arguments).system, rng.integers(-9, 10, order).tolist()
        assert isinstance(system, systems.Bordered)
        for transposed, matrix in enumerate((A, A.T)):
            values, scale = system.solve(right, bool(transposed))
            assert (matrix.astype(object) @ values).tolist() == [scale * b for b in right]
            assert scale > 0


@quietly
@pytest.mark.parametrize("seed", range(6))
def test_a_curve_under_a_budget_on_its_residuals_is_finished_exactly(seed):
    """The residuals are all in the budget's row, so substitution reaches none of them."""
    rng, samples, origin = np.random.default_rng(seed), 300, 6e7
    steps, observed = rng.integers(0, 12, samples), 1.0 * rng.integers(-9, 10, samples)

    def least_curvature(times):
        design, parts = (1.0 * times[:, None]) ** np.arange(3), np.identity(samples)
        A = np.block([[design, -design, parts, -parts], [np.zeros(6), np.ones(2 * samples)]])
        c = np.pad([0, 0, 1e4, 0, 0, -1e4], (0, 2 * samples))
        budget = 1.1 * np.abs(observed).sum()
        return solve(Problem(c, A, np.r_[observed, -np.inf], np.r_[observed, budget])).fun

    assert least_curvature(origin + steps) == pytest.approx(least_curvature(steps), 1e-7)


@settings(max_examples=200)
@given(small_problems(), st.integers(0, 999))
def test_any_basis_leads_to_the_textbooks_verdict(problem, seed):
    rng, (m, n) = np.random.default_rng(seed), problem.shape
    positions = rng.permutation(np.r_[np.zeros(m, int), rng.integers(1, 4, n)]).tolist()
    program = Program(problem._snapshot(), False)
    expected = solve(problem, backend="exact", options={"pricing": "dantzig"})
    assert Simplex(program, positions, Effort()).run(10**6) == expected.status
    assert (exactly(problem).status, exactly(problem).fun) == (expected.status, expected.fun)


def test_every_exact_answer_is_a_proof_and_a_false_one_is_not():
    batch = degenerate(np.random.default_rng(0), 200, 4, 1, 4, 2)
    assert set(exact_answers(batch).status) == {0, 2, 3}
    lp = {"c": np.array([-4, -3], object), "A_ub": [[1, 1], [2, 1]], "b_ub": [40, 60]}
    found = linprog(**lp, backend="exact")
    assert is_proven(found, **lp) and not is_proven(found, **{**lp, "b_ub": [41, 60]})


@quietly
def test_python_flint_changes_no_result(monkeypatch):
    pytest.importorskip("flint")
    lps = [item(ILL_CONDITIONED["deconvolution"](np.random.default_rng(k), 1), 0) for k in range(3)]
    runs = []
    for least in (1, 10**6):
        monkeypatch.setattr(dense, "_LEAST_FOR_FLINT", least)
        monkeypatch.setattr(dense, "_LARGE", least)
        found = [linprog(**lp, backend=b) for lp in [*lps, raw_fit()] for b in ("exact", "cython")]
        runs.append([(each.nit, each.fun, each.x.tolist()) for each in found])
    assert runs[0] == runs[1]


@quietly
@pytest.mark.parametrize("level", [1.7e12, 1.7e15])
def test_a_fit_to_large_values_through_every_call(level):
    steps, observed = np.array([[9.0, 10, 17, 21]]), level + np.array([[9005, 10005, 17004, 21003]])
    lp = item(fit(steps[..., None] ** np.arange(2), observed, "l1"), 0)
    many, solver = linprog_batch(**{**lp, "c": [lp["c"]] * 9}), Solver(as_problem(**lp))
    found = [
        linprog(**lp).fun,
        solver.solve().fun,
        *many.fun,
        *solver.solve_batch(c=[lp["c"]] * 2).fun,
    ]
    assert found == pytest.approx([5 / 11] * len(found), rel=1e-8)


UNDECIDED = SHARED / "undecided.json"


@quietly
@pytest.mark.parametrize(
    "case", json.loads(UNDECIDED.read_text()) if UNDECIDED.exists() else [], ids=lambda c: c["name"]
)
def test_the_shared_undecided_cases(case):
    lp = {k: case[k] for k in ("c", "A_ub", "b_ub", "A_eq", "b_eq", "bounds") if case.get(k)}
    for method in METHODS:
        many, problem = linprog_batch(**{**lp, "c": [lp["c"]] * 9}, method=method), as_problem(**lp)
        singles = (
            linprog(**lp, method=method),
            solve(problem, method),
            Solver(problem, method).solve(),
        )
        for status, fun in [(one.status, one.fun) for one in singles] + [
            (many.status[8], many.fun[8])
        ]:
            assert status == Status[case["status"].upper()]
            assert status or any(fun == pytest.approx(v, rel=1e-8) for v in case["objectives"])


def test_a_point_that_float64_cannot_hold_is_told():
    lp = raw_fit()
    with pytest.warns(PivotLPWarning, match="Centre the data"):
        assert linprog(**lp).success
    batch = linprog_batch(**{**lp, "b_eq": [lp["b_eq"], 0 * lp["b_eq"], lp["b_eq"]]})
    assert batch.success.all() and "In 2 of the optimal ones" in batch.message


@quietly
def test_the_finish_lets_rows_bear_a_slight_conflict_and_no_more():
    lp = raw_fit()
    rows = np.tile(np.eye(len(lp["c"]))[-1], (2, 1))
    lp["A_eq"][:, -1], lp["c"][-1] = 0, 0
    lp["A_eq"], plain = np.vstack([lp["A_eq"], rows]), lp["b_eq"]
    expected = linprog(**{**lp, "b_eq": np.r_[plain, 1, 1]}).fun
    assert linprog(**{**lp, "b_eq": np.r_[plain, 1, 1 + 5e-10]}).fun == pytest.approx(expected)
    assert linprog(**{**lp, "b_eq": np.r_[plain, 1, 1 + 1e-6]}).status == Status.INFEASIBLE


@quietly
def test_the_finish_keeps_to_its_budget_and_to_the_clock(monkeypatch):
    lp = raw_fit(4, 30)
    with monkeypatch.context() as patch:
        patch.setattr(solving, "BUDGET", 1e6)
        found = linprog_batch(**{**lp, "b_eq": [lp["b_eq"], 0 * lp["b_eq"]]})
    assert found.status.tolist() == [4, 0] and 'backend="exact"' in found.message
    ticks = count()
    monkeypatch.setattr(options.time, "monotonic", lambda: next(ticks))
    found = linprog_batch(**{**lp, "b_eq": [lp["b_eq"], 0 * lp["b_eq"]]}, options={"time_limit": 9})
    assert found.status.tolist() == [1, 0]


@pytest.mark.filterwarnings("ignore:.*no row")
def test_exact_numbers_follow_every_edit():
    solver = Solver(parse("min x + y + z  s.t.  spare: x <= 9/7;  a: 1/3 x >= 1/7;  b: y >= 1"))
    edits = [
        (lambda s: s.delete_rows("spare"), 3 * SEVENTH + 1),
        (lambda s: s.update(row_lower={"b": 4 * SEVENTH}), 1),
        (lambda s: s.add_columns({"b": 7 * THIRD}, c=THIRD, names="w"), Fraction(25, 49)),
        (lambda s: s.delete_columns("z"), Fraction(25, 49)),
        (lambda s: s.add_rows([0, THIRD, 0], lower=Decimal("0.5")), 3 * SEVENTH + Fraction(3, 2)),
        (lambda s: s.update(columns={"y": [0, 1, 10**17 + 1]}, upper={"w": 0}), 1),
        (lambda s: s.update(rows={"a": {"x": SEVENTH}}, c=THIRD), Fraction(11, 21)),
        (lambda s: s.update(row_lower=[0.5, 0, 10**17 + 1]), Fraction(3, 2)),
    ]
    for edit, optimum in edits:
        edit(solver)
        solver = pickle.loads(pickle.dumps(solver.copy()))
        assert exactly(solver.problem).fun == optimum


def test_numbers_at_the_ends_of_float64_stay_exact_or_are_told():
    assert exactly(parse("max x  s.t.  c: 1e-400 x <= 1")).fun == 10**400
    for call in (
        lambda: parse(f"max x  s.t.  c: 0.{'3' * 2000} x <= 1"),
        lambda: parse("max x  s.t.  c: x + 1e-99999 y <= 1"),
    ):
        with pytest.warns(PivotLPWarning, match="rounded"):
            call()


@pytest.mark.parametrize("flags", [["--json", "--duals", "--ranging"], ["--duals"]])
def test_the_command_line_prints_any_number_of_digits(flags):
    rows = "".join(f" c{i}: x{i + 1} - 1e150 x{i} <= 0\n" for i in range(30))
    text = f"max x30\nst\n first: x0 <= 1\n{rows}end\n"
    run = python("-m", "pivotlp", "solve", "-", "--backend", "exact", *flags, input=text, text=True)
    assert run.returncode == 0 and "1" + "0" * 4500 in run.stdout


@quietly
def test_ranges_are_exact_where_float64_would_be_wrong():
    growth = Problem(np.eye(16)[-1], np.eye(16) - 10 * np.eye(16, k=-1), None, 1, maximize=True)
    assert solve(growth).ranging().rhs[0] == pytest.approx([0, np.inf], abs=1e-9)
    problem = as_problem(**raw_fit(2, 6))
    solution = solve(problem)
    for row, (low, high) in enumerate(solution.ranging().rhs):
        for end in (end for end in (low, high) if np.isfinite(end)):
            move = end - problem.row_upper[row]
            funs = []
            for share in (0.99, 1.5):
                changed = as_problem(**raw_fit(2, 6))
                changed.row_lower[row] = changed.row_upper[row] = (
                    changed.row_upper[row] + share * move
                )
                funs.append(solve(changed).fun - solution.fun - share * move * solution.duals[row])
            assert abs(funs[0]) < 1e-6 and (funs[1] > 1e-6 or abs(move) < 1e-6)


@pytest.mark.filterwarnings("ignore::pivotlp.PivotLPWarning")
@pytest.mark.parametrize("digits", [9, 12, 15])
def test_costs_with_a_large_common_part(digits):
    """The dual of a minimax fit to clock times: its reduced costs are as small as its rounding."""
    rng, t = np.random.default_rng(digits), np.arange(12.0) * 3
    y = 0.85 * 10.0**digits + 100 * t + rng.integers(-5, 5, (16, 12))
    lp = {"A_eq": [np.repeat([1, -1], 12), np.r_[t, -t]], "b_eq": [0, 0]}
    lp |= {"A_ub": np.ones((1, 24)), "b_ub": [1]}
    costs = np.c_[y, -y]
    exact = [float(linprog(c, **lp, backend="exact").fun) for c in costs]
    assert [linprog(c, **lp).fun for c in costs] == pytest.approx(exact)
    assert linprog_batch(costs, **lp).fun == pytest.approx(exact)


@pytest.mark.parametrize("written", [False, True])
def test_machine_integers_give_the_numbers_that_fractions_would(written):
    rng = np.random.default_rng(0)
    for _ in range(3000):
        digits, base = rng.integers(0, 18, (2, 3)), rng.choice([2, 10, 10, 3], 3).tolist()
        tops = (rng.integers(-(10 ** digits[0]), 10 ** digits[0] + 1)).tolist()
        numbers = [top / b**k for top, b, k in zip(tops, base, digits[1].tolist(), strict=True)]
        whole, scale = whole_numbers(numbers, written, as_written)
        expected = map(to_fraction if written else Fraction, numbers)
        assert [Fraction(top, scale) for top in whole] == list(expected)


def test_each_unknown_of_a_sparse_basis_has_a_short_denominator_of_its_own():
    """Many chains of three, whose common denominator would be the product of them all."""
    rng, chains = np.random.default_rng(0), 100
    steps = np.kron(np.eye(chains), np.eye(3) + np.eye(3, k=-1))
    A = steps * rng.uniform(1, 2, steps.shape)
    problem = Problem(np.ones(len(A)), A, 1, 1, None)
    basis = [Position.BASIC] * len(A) + [Position.LOWER] * len(A)
    simplex = Simplex(Program(problem._snapshot(), True), basis, Effort())
    assert simplex.run(0) == Status.OPTIMAL
    assert max(simplex.values.bottoms + simplex.rates.bottoms).bit_length() < 300
    found = solve(problem, backend="exact")
    assert found.fun == sum(found.x) == sum(found.duals)
