"""Every call along every route, judged by exact arithmetic or the plain route, and by proofs.py."""

import ctypes
import warnings
from collections import Counter
from functools import lru_cache
from types import SimpleNamespace

import numpy as np
from awkward import exact_answers
from families import item
from proofs import assert_basis, assert_batch_proven, assert_proven
from routes import ROUTES, along, hard_batches
from samples import as_problem

from pivotlp import PivotLPWarning, Solver, linprog, linprog_batch, solve
from pivotlp._solve.counts import counting
from pivotlp.kernel import dispatch

COUNT = 8


def assert_as_plainly(problem, found):
    with along("plain"):
        expected = solve(problem)
    assert found.status == expected.status
    assert_proven(problem, found)
    if found.success:
        assert abs(found.fun - expected.fun) <= 1e-8
        assert_basis(problem, found)


def laid_out(rng, array):
    """The same numbers as a strided, transposed or reversed view, or as they are."""
    views = [
        lambda: array,
        lambda: np.asfortranarray(array),
        lambda: np.repeat(array, 2, axis=-1)[..., ::2],
        lambda: array[::-1].copy()[::-1],
    ]
    return views[rng.integers(4)]()


def through_the_compiled_entry(lp):
    size, pointer = ctypes.c_ssize_t, ctypes.c_void_p
    kinds = [size, pointer, *[size, pointer, pointer] * 2, size, *[pointer] * 8, ctypes.c_size_t]
    entry = ctypes.CFUNCTYPE(ctypes.c_int, *kinds)(dispatch.build.entry_points()[1])
    c, A_ub, b_ub, A_eq, b_eq, bounds = (
        np.ascontiguousarray(lp[name], float)
        for name in ("c", "A_ub", "b_ub", "A_eq", "b_eq", "bounds")
    )
    m, n = len(b_ub) + len(b_eq), len(c)
    fun, _, x, _, reduced, duals = outputs = [np.zeros(length) for length in (1, 1, n, m, n, m)]
    arguments = n, c, len(b_ub), A_ub, b_ub, len(b_eq), A_eq, b_eq, n, bounds, *outputs, None, 0
    status = entry(*(a.ctypes.data if isinstance(a, np.ndarray) else a for a in arguments))
    certificate = duals if status == 2 else reduced
    return SimpleNamespace(
        status=status, fun=fun[0], x=x, duals=duals, reduced_costs=reduced, certificate=certificate
    )


def edited_into(solver, problem):
    """The solver, with that problem's vectors, and its matrix too if that differs."""
    names = ("c", "row_lower", "row_upper", "lower", "upper")
    changed = np.flatnonzero((solver.problem.A != problem.A).any(axis=1))
    rows = {int(i): problem.A[i] for i in changed} or None
    solver.update(**{name: getattr(problem, name) for name in names}, rows=rows)
    return solver


def verdicts(rng, batch, method):
    """The call's name, the problem's number, and its status and objective. Proofs are checked."""
    lps = [item(batch, i) for i in range(COUNT)]
    problems = [as_problem(**lp) for lp in lps]
    many = linprog_batch(**{k: laid_out(rng, v) for k, v in batch.items()}, method=method)
    solver = Solver(problems[0], method)
    if all(np.array_equal(problem.A, problems[0].A) for problem in problems):
        names = ("c", "row_lower", "row_upper", "lower", "upper")
        varied = solver.solve_batch(**{k: [getattr(p, k) for p in problems] for k in names})
        yield from (("solve_batch", i, varied.status[i], varied.fun[i]) for i in range(COUNT))
    for i, (lp, problem) in enumerate(zip(lps, problems, strict=True)):
        if many.status[i] != 4:
            assert_batch_proven(problem, many, i)
        yield "linprog_batch", i, many.status[i], many.fun[i]
        one = linprog(**{k: laid_out(rng, v) for k, v in lp.items()}, method=method)
        yield "linprog", i, one.status, one.fun
        solutions = {
            "solve": solve(problem, method),
            "Solver": edited_into(solver, problem).solve(),
            "compiled": through_the_compiled_entry(lp),
        }
        for call, found in solutions.items():
            if found.status != 4:
                assert_proven(problem, found)
            if found.status == 0 and call != "compiled":
                assert_basis(problem, found)
            yield call, i, found.status, found.fun


def agrees(status, fun, expected, i):
    if status != expected.status[i]:
        return False
    return status != 0 or abs(fun - expected.fun[i]) <= 1e-7 * (1 + abs(expected.fun[i]))


@lru_cache(maxsize=8)
def judged_batches(seed):
    """Exact arithmetic takes longer than a route does, so the routes share its answers."""
    batches = hard_batches(np.random.default_rng(seed), COUNT)
    return [(kind, batch, exact_answers(batch)) for kind, batch in batches]


def run_trials(seed, routes=ROUTES):
    """Return the disagreements, and counts of the verdicts and of what the kernel did."""
    rng, wrong, seen = np.random.default_rng([seed, 1]), [], Counter()
    for kind, batch, exact in judged_batches(seed):
        method = rng.choice(["auto", "primal", "dual"])
        with along("plain"):
            plain = linprog_batch(**batch, options={"warm_start": False})
        for route in routes:
            with along(route), counting() as counts, warnings.catch_warnings():
                warnings.simplefilter("ignore", PivotLPWarning)
                for call, i, status, fun in verdicts(rng, batch, method):
                    seen[f"status {status}"] += 1
                    may_give_up = status == 4 and (kind, call) == ("ill-conditioned", "compiled")
                    if not (may_give_up or any(agrees(status, fun, e, i) for e in (exact, plain))):
                        wrong.append((seed, kind, route, call, i, int(status), fun, exact.fun[i]))
            seen.update(counts)
    return wrong, seen
