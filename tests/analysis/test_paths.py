"""Solver.path, judged by solves at other points and by exact arithmetic."""

import pickle
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from routes import along
from samples import INF

from pivotlp import Problem, Solver, Status, parse, solve

PLAN = "max 4x + 3y + 1 s.t. wood: x + y <= 40; hours: 2x + y <= 60"
NAMES = ("c", "row_lower", "row_upper", "lower", "upper")


def degenerate_case(rng):
    m, n = rng.integers(1, 8, 2)
    A, x = rng.integers(-2, 3, (m, n)), rng.integers(0, 3, n)
    vectors = {
        "c": rng.integers(-3, 4, n),
        "row_lower": A @ x - rng.choice([0, 1, INF, INF], m),
        "row_upper": A @ x + rng.choice([0, 0, 2, INF], m),
        "lower": x - rng.choice([0, 2, INF], n),
        "upper": x + rng.choice([0, 3, 3, INF], n),
    }
    vectors["row_upper"][0] = A[0] @ x
    moving = NAMES[:1] if rng.random() < 0.4 else rng.permutation(NAMES[1:])[: rng.integers(1, 5)]
    steps = {str(k): rng.integers(-4, 5, len(vectors[k])) for k in moving}
    return A, vectors, steps, bool(rng.integers(2))


def problem_at(t, A, vectors, steps, maximize):
    moved = {
        name: [
            v if abs(v) == INF else int(v) + t * int(step) for v, step in zip(*pair, strict=True)
        ]
        for name, pair in ((name, (vectors[name], steps[name])) for name in steps)
    }
    return Problem(A=A, **vectors | moved, maximize=maximize, offset=2)


@pytest.mark.parametrize(
    "route", [None, "presolve", "dualising", "working set", "groups near their kinks"]
)
def test_a_path_has_each_exact_kink_once(route):
    endings = set()
    for seed in range(200 if route is None else 60):
        _, vectors, steps, _ = case = degenerate_case(rng := np.random.default_rng(seed))
        if not solve(start := problem_at(0, *case)).success:
            continue
        with along(route):
            solver = Solver(start)
            path = solver.path(**{name: vectors[name] + steps[name] for name in steps})
        assert solver.problem == start
        endings.add(path.status)

        def exactly(t, case=case):
            return solve(problem_at(t, *case), backend="exact")

        t = [Fraction(own).limit_denominator(10**6) for own in path.t]
        fun = [exactly(own).fun for own in t]
        assert path.fun == pytest.approx(np.array(fun, float), abs=1e-9), seed
        slopes = [
            (g - f) / (b - a) for (a, b), (f, g) in zip(pairwise(t), pairwise(fun), strict=True)
        ]
        assert all(a != b for a, b in pairwise(slopes)), seed
        for k, slope in enumerate(slopes):
            run = (t[k + 1] - t[k]) * Fraction(int(rng.integers(1, 100)), 100)
            assert exactly(t[k] + run).fun == fun[k] + slope * run, seed
            if "c" in steps:
                assert steps["c"] @ path.x[k] == pytest.approx(float(slope), abs=1e-9)
        assert exactly(min(1, t[-1] + Fraction(1, 10**9))).status == path.status, seed
    assert endings == {Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED} or route


def test_the_duals_hold_until_the_next_kink():
    path = Solver(parse(PLAN)).path(row_upper={"hours": -20})
    assert path.t.tolist() == pytest.approx([0, 0.25, 0.75])
    assert path.fun.tolist() == pytest.approx([141, 121, 1])
    assert path.duals[:2].tolist() == [[2, 1], [0, 3]]
    assert path.status == Status.INFEASIBLE and "infeasible" in str(path)
    assert str(pickle.loads(pickle.dumps(path))) == str(path) and "<table" in path._repr_html_()


def test_a_path_as_a_table_and_as_a_picture():
    pytest.importorskip("pandas")
    figure = pytest.importorskip("matplotlib.figure").Figure()
    path = Solver(parse(PLAN)).path(c={"x": 8})
    assert path.to_pandas("x").loc[0.5].to_dict() == {"x": 30, "y": 0}
    assert list(path.to_pandas("duals")) == ["wood", "hours"]
    (line,) = path.plot(figure.subplots()).lines
    assert line.get_xydata().tolist() == [[0, 141], [0.5, 181], [1, 241]]


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        ({"c": {"x": 1}, "row_upper": 5}, "either the costs or the limits"),
        ({"upper": {"x": 5}}, "infinity"),
        ({"row_upper": {"wood": None}}, "infinity"),
    ],
)
def test_what_is_not_piecewise_linear_is_refused(edit, words):
    with pytest.raises(ValueError, match=words):
        Solver(parse(PLAN)).path(**edit)


def test_a_start_with_no_optimum_is_refused():
    with pytest.raises(ValueError, match="needs an optimum"):
        Solver(Problem([1], [[1]], None, -1)).path(row_upper=1)


def test_a_path_keeps_what_it_has_when_time_runs_out(monkeypatch):
    rng, looks = np.random.default_rng(0), iter(range(10**6))
    solver = Solver(Problem(-rng.random(40), rng.random((20, 40)), None, 1))
    whole = solver.path(c=(c := -rng.random(40)))
    monkeypatch.setattr(type(solver._options), "start_clock", lambda _: lambda: next(looks) > 20)
    part = solver.path(c=c)
    assert part.status == Status.LIMIT and 0 < part.t[-1] < 1
    assert part.fun == pytest.approx(np.interp(part.t, whole.t, whole.fun))
