"""Flags, odd sparse matrices, and time limits: no argument is taken for what it is not."""

import numpy as np
import pytest
import scipy.sparse as sp
from routes import along

import pivotlp
from pivotlp import PivotLPWarning, Problem, Solver, linprog, linprog_batch, parse, solve
from pivotlp._solve.counts import counting

TEXT = "max 4x + 3y  s.t.  x + y <= 40;  2x + y <= 60"
FLAGS = [
    ("maximize", lambda flag: Problem([1], maximize=flag)),
    ("maximize", lambda flag: setattr(Problem([1]), "maximize", flag)),
    ("maximize", lambda flag: linprog_batch([1], maximize=flag)),
    ("maximize", lambda flag: Solver(parse(TEXT)).update(maximize=flag)),
    ("progress", lambda flag: linprog_batch([1], progress=flag)),
    ("progress", lambda flag: Solver(parse(TEXT)).solve_batch(progress=flag)),
    ("progress", lambda flag: Solver(parse(TEXT)).redundant_rows(progress=flag)),
    ("optimal", lambda flag: Solver(parse(TEXT)).variable_ranges(optimal=flag)),
    ("relax", lambda flag: parse(TEXT, flag)),
    ("ranging", lambda flag: solve(parse(TEXT)).to_pandas(flag)),
    ("decimals", lambda flag: pivotlp.explain(parse(TEXT)).render(decimals=flag)),
    ("bases", lambda flag: pivotlp.explain(parse(TEXT)).render(bases=flag)),
    ("warm_start", lambda flag: linprog([1], options={"warm_start": flag})),
]


@pytest.mark.parametrize("flag", ["min", "False", [False, False], np.zeros(1, bool), -1, 0.5])
@pytest.mark.parametrize(("name", "call"), FLAGS)
def test_a_flag_is_true_or_false(name, call, flag):
    with pytest.raises(TypeError, match=f"{name} must be True or False"):
        call(flag)


@pytest.mark.parametrize("flag", [True, 1, np.True_, np.array(True)])
def test_each_spelling_of_true(flag):
    assert Problem([1], maximize=flag).maximize is True


def test_rows_with_no_limits_are_remarked_on_by_solve_alone():
    problem = Problem([4, 3], [[1, 1], [2, 1]], upper=[40, 60], maximize=True)
    with pytest.warns(PivotLPWarning, match="row_upper"):
        assert solve(problem).fun == 340
    assert Solver(problem).solve().fun == 340
    problem.row_upper = 60
    assert solve(problem).fun == 180


@pytest.mark.parametrize("size", [1, 60])
@pytest.mark.parametrize("kind", [np.int8, np.uint8, np.bool_])
def test_repeated_sparse_entries_do_not_overflow(kind, size):
    places, entry = np.repeat(np.arange(size), 3), kind(100)
    A = sp.coo_matrix((np.full(3 * size, entry), (places, places)))
    c, b, fun = -np.ones(size), np.full(size, 300.0), -100 / int(entry) * size
    solver = Solver(Problem(c))
    solver.add_rows(A, upper=b)
    for found in (linprog(c, A, b), solve(Problem(c, A, None, b)), solver.solve()):
        assert found.fun == pytest.approx(fun)


def test_a_dok_matrix_is_no_dict_of_coefficients():
    solver, line = Solver(Problem([1, 1], upper=5, maximize=True)), sp.dok_matrix([[1.0, 2]])
    solver.add_rows(line, upper=3)
    solver.add_columns(sp.dok_matrix([[1.0]]), c=2)
    solver.update(rows={0: sp.dok_matrix([[1.0, 2, 3]])})
    assert solver.solve().fun == 3


@pytest.mark.parametrize("then", [None, [{0: 1}]])
def test_nothing_is_set_up_once_the_time_is_up(then, force):
    force(along("dualising"))
    A = np.c_[np.ones(9), np.identity(9), -np.identity(9)]
    problem = Problem(np.r_[0, np.ones(18)], A, np.arange(9), np.arange(9))
    solver = Solver(problem, options={"time_limit": 0})
    with counting() as counts:
        found = solver.solve_batch(upper={0: np.arange(50)}, then=then)
    assert found.status.tolist() == [1] * 50 and np.isnan(found.x).all()
    assert counts["proposals"] == counts["cold_starts"] == 0
