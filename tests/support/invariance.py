"""No answer may change with the units, with idle rows, or with a dear block beside the problem."""

import warnings
from collections import Counter
from dataclasses import dataclass

import numpy as np
from awkward import ILL_CONDITIONED, degenerate, every_bound, exact_answers
from families import item
from routes import ROUTES, along
from samples import as_problem

from pivotlp import PivotLPWarning, Problem, Solver, linprog, linprog_batch, solve

INF = np.inf


@dataclass
class Disguise:
    """The plain problem's rows and columns come first, each times its unit."""

    problem: Problem
    row_units: np.ndarray
    column_units: np.ndarray

    def point(self, x):
        return x[: len(self.column_units)] * self.column_units

    def costs(self, c):
        return np.r_[c * self.column_units, np.zeros(len(self.problem.c) - len(c))]


def in_other_units(rng, disguise):
    p = disguise.problem
    rows, columns = (10 ** rng.uniform(-6, 6, size) for size in p.shape)
    limits = (
        np.where(np.abs(side) < 1e20, side * rows, side) for side in (p.row_lower, p.row_upper)
    )
    A, bounds = p.A * rows[:, None] * columns, (p.lower / columns, p.upper / columns)
    m, n = len(disguise.row_units), len(disguise.column_units)
    problem = Problem(p.c * columns, A, *limits, *bounds, maximize=p.maximize)
    return Disguise(problem, disguise.row_units * rows[:m], disguise.column_units * columns[:n])


def with_idle_rows(rng, disguise, is_bounded):
    """They have no limits, or stand-ins for infinity; or, around a bounded region, far ones."""
    p, count = disguise.problem, rng.choice([1, 5, 40])
    limits = rng.choice([INF, 1e20, 1e30, *[1e5, 1e9] * is_bounded], count)
    A = np.vstack([p.A, rng.normal(size=(count, len(p.c)))])
    sides = np.r_[p.row_lower, -limits], np.r_[p.row_upper, limits]
    problem = Problem(p.c, A, *sides, p.lower, p.upper, maximize=p.maximize)
    return Disguise(problem, disguise.row_units, disguise.column_units)


def with_dear_block(rng, disguise):
    """Covering rows on further bounded variables, whose costs are about 1e9."""
    p, (m, n), size = disguise.problem, disguise.problem.shape, rng.integers(1, 4)
    A = np.zeros((m + size, n + size))
    A[:m, :n], A[m:, n:] = p.A, rng.uniform(0.5, 2, (size, size))
    c = np.r_[p.c, (-1e9 if p.maximize else 1e9) * rng.uniform(1, 2, size)]
    sides = np.r_[p.row_lower, rng.uniform(1, 2, size)], np.r_[p.row_upper, [INF] * size]
    bounds = np.r_[p.lower, [0] * size], np.r_[p.upper, [9] * size]
    problem = Problem(c, A, *sides, *bounds, maximize=p.maximize)
    return Disguise(problem, disguise.row_units, disguise.column_units)


def disguises(rng, problem, is_bounded):
    plain = Disguise(problem, *map(np.ones, problem.shape))
    yield "units", in_other_units(rng, plain)
    yield "idle rows", (idle := with_idle_rows(rng, plain, is_bounded))
    yield "dear block", with_dear_block(rng, plain)
    yield "all three", in_other_units(rng, with_dear_block(rng, idle))


def drawn_problem(rng, is_degenerate):
    shape = rng.integers(1, 6), rng.integers(0, 3), rng.integers(1, 7)
    if is_degenerate:
        problem = as_problem(**item(degenerate(rng, 1, *shape, rng.choice([1, 2, 5])), 0))
        problem.c *= (rng.random(shape[2]) < 0.7) * rng.choice([1, 0.1, 0.01])
    else:
        problem = as_problem(**item(every_bound(rng, 1, *shape[:2], shape[2] + shape[1]), 0))
    if rng.random() < 0.3:
        problem.c, problem.maximize = -problem.c, True
    return problem


def is_irreducible(problem, conflict):
    """Whether the conflict's limits, in that problem, are infeasible but with any one left out."""
    members = [
        (prefix + side, names.index(name))
        for prefix, names, own in (
            ("row_", problem.row_names, conflict.rows),
            ("", problem.column_names, conflict.columns),
        )
        for name, sides in own.items()
        for side in ("lower", "upper")
        if sides in (side, "both")
    ]

    def is_feasible(kept):
        part = Problem(0 * problem.c, problem.A, -INF, INF, None)
        for name, k in kept:
            getattr(part, name)[k] = getattr(problem, name)[k]
        return solve(part, backend="exact").success

    others = ([kept for kept in members if kept != gone] for gone in members)
    return not is_feasible(members) and all(map(is_feasible, others))


def answers(plain, disguise, later, is_degenerate):
    """Each answer in the plain problem's units."""
    (m, n), solver, units = plain.shape, Solver(disguise.problem), disguise.column_units
    found = solve(disguise.problem)
    yield "status", [found.status, solver.solve().status]
    if found.status == 2:
        yield "conflict", is_irreducible(plain, solver.conflict())
        if (plain.lower <= plain.upper).all():
            weights = np.r_[1 / disguise.row_units, np.ones(disguise.problem.shape[0] - m)]
            yield "least violation", solver.least_violation(weights).total
        return
    yield "ranges", solver.variable_ranges(range(n)) * units[:, None]
    if not found.success:
        return
    yield "objective", plain.c @ disguise.point(found.x)
    yield "optimal ranges", solver.variable_ranges(range(n), optimal=True) * units[:, None]
    then = [disguise.costs(c) for c in later]
    one, many = solver.solve(then=then), solver.solve_batch(c=[disguise.problem.c] * 9, then=then)
    yield "then", [one.status, *one.levels[1:]]
    yield "then, in a batch", np.c_[many.status, many.levels[:, 1:]]
    if one.success:
        yield "objective after then", plain.c @ disguise.point(one.x)
    if not is_degenerate:
        cost, rhs = found.ranging()
        yield "ranging of costs", cost[:n] / units[:, None]
        yield "ranging of limits", rhs[:m] / disguise.row_units[:, None]


def run_trial(seed):
    """Return the answers that changed, and a count of those that were compared."""
    rng, wrong, seen = np.random.default_rng([seed, 2]), [], Counter()
    is_degenerate, route = rng.random() < 0.75, rng.choice([*ROUTES, *[""] * 8])
    plain = drawn_problem(rng, is_degenerate)
    later = rng.integers(-2, 3, (2, len(plain.c))) * 1.0
    itself = Disguise(plain, *map(np.ones, plain.shape))
    expected = dict(answers(plain, itself, later, is_degenerate))
    is_bounded = is_degenerate and bool(np.isfinite(expected.get("ranges", INF)).all())
    for kind, disguise in disguises(rng, plain, is_bounded):
        with along(route), warnings.catch_warnings():
            warnings.simplefilter("ignore", PivotLPWarning)
            for name, value in answers(plain, disguise, later, is_degenerate):
                seen[name] += 1
                if not np.allclose(value, expected.get(name, np.nan), 1e-6, 1e-6, equal_nan=True):
                    wrong.append((seed, str(route), kind, name, value, expected.get(name)))
                    break
    return wrong, seen


def torch_gradient(weights, arguments):
    import torch

    from pivotlp.interop.torch import linprog_batch

    tensors = [torch.tensor(array, requires_grad=k in (2, 4)) for k, array in enumerate(arguments)]
    (linprog_batch(*tensors).x @ torch.tensor(weights)).backward()
    return np.r_[tensors[2].grad, tensors[4].grad]


def run_gradient_trial(seed, gradient):
    """`gradient(weights, arguments)` is that of weights @ x in b_ub and b_eq, joined."""
    rng, wrong = np.random.default_rng([seed, 3]), []
    plain = as_problem(**item(every_bound(rng, 1, 3, 1, 5), 0))
    weights = rng.normal(size=5)

    def in_plain_units(disguise):
        p = disguise.problem
        is_equality = p.row_lower == p.row_upper
        is_floor = ~is_equality & (p.row_upper == INF) & (p.row_lower > -INF)
        A, b = np.where(is_floor[:, None], -p.A, p.A), np.where(is_floor, -p.row_lower, p.row_upper)
        rows = A[~is_equality], np.minimum(b[~is_equality], 1e30), A[is_equality], b[is_equality]
        found = np.empty(len(b))
        order = np.argsort(is_equality, kind="stable")
        found[order] = gradient(disguise.costs(weights), (p.c, *rows, np.c_[p.lower, p.upper]))
        return found[: len(disguise.row_units)] * disguise.row_units

    expected = in_plain_units(Disguise(plain, *map(np.ones, plain.shape)))
    for kind, disguise in disguises(rng, plain, False):
        if not np.allclose(found := in_plain_units(disguise), expected, 1e-6, 1e-6):
            wrong.append((seed, kind, found, expected))
    return wrong


def run_idle_trial(seed):
    """Rows that are switched off beside ill-conditioned problems. Return the changed answers."""
    rng, wrong = np.random.default_rng([seed, 4]), []
    name = rng.choice(list(ILL_CONDITIONED))
    batch = ILL_CONDITIONED[name](rng, 4)
    exact, count, n = exact_answers(batch), rng.choice([3, 30, 300, 1000]), batch["c"].shape[-1]
    A, b = batch.get("A_ub", np.zeros((4, 0, n))), batch.get("b_ub", np.zeros((4, 0)))
    batch["A_ub"] = np.hstack([A, rng.normal(size=(4, count, n))])
    batch["b_ub"] = np.hstack([b, np.full((4, count), 1e30)])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PivotLPWarning)
        many = linprog_batch(**batch)
        for i in range(4):
            one = linprog(**item(batch, i))
            for status, fun in ((one.status, one.fun), (many.status[i], many.fun[i])):
                if status != exact.status[i] or (
                    status == 0 and not np.isclose(fun, exact.fun[i], 1e-7, 1e-7)
                ):
                    wrong.append((seed, str(name), int(count), i, int(status), fun, exact.fun[i]))
    return wrong
