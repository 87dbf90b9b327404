"""Names: pandas labels on the way in, and algebra and tables on the way out."""

import pickle

import numpy as np
import pytest

from pivotlp import Problem, Solver, linprog, linprog_batch, parse, solve

pd = pytest.importorskip("pandas")
A = pd.DataFrame([[1, 1], [2, 1]], ["wood", "hours"], ["x", "y"])
PROFIT, STOCK = pd.Series({"y": 3, "x": 4}), pd.Series({"hours": 60, "wood": 40})


def workshop():
    return Problem.from_pandas(PROFIT, A, None, STOCK, maximize=True)


def test_from_pandas_aligns_by_label():
    assert workshop() == parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60")
    numbered = Problem.from_pandas({1: 4, 0: 3}, A.set_axis([1, 0], axis=1), 0, upper=[5, 6])
    assert (numbered.column_names, numbered.c.tolist()) == (["1", "0"], [4, 3])
    numbered.maximize = True
    assert (solve(numbered).value(0), solve(numbered).value("0")) == (6, 6)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((PROFIT[["x"]], A), "c lacks the column labels 'y'"),
        ((PROFIT, A, None, STOCK.rename({"wood": "oak"})), "row_upper lacks.*'wood'.*'oak'"),
        ((PROFIT, A.set_axis([1, "1"])), "repeated labels: '1'"),
        ((pd.concat([PROFIT, PROFIT]), A), "c has repeated labels: 'y', 'x'"),
        ((PROFIT, A.to_numpy()), "DataFrame"),
    ],
)
def test_from_pandas_names_the_labels_that_it_refuses(arguments, words):
    with pytest.raises((TypeError, ValueError), match=words):
        Problem.from_pandas(*arguments)


@pytest.mark.parametrize(
    "call",
    [
        lambda c, b: linprog(c, A, b),
        lambda c, b: linprog_batch(c.to_frame().T, A_eq=A, b_eq=b.to_frame().T),
    ],
)
def test_positional_calls_refuse_labels_in_another_order(call):
    c, b = PROFIT[A.columns], STOCK[A.index]
    call(c, b)
    for arguments in ((PROFIT, b), (c, STOCK)):
        with pytest.raises(ValueError, match="different orders"):
            call(*arguments)


def test_a_solver_aligns_whatever_bears_its_names():
    solver, expected = Solver(workshop()), Solver(workshop())
    solver.update(c=2 * PROFIT, row_upper=STOCK + 1, rows={"wood": pd.Series({"y": 2, "x": 1})})
    expected.update(c=[8, 6], row_upper=[41, 61], rows={0: [1, 2]})
    more = pd.DataFrame([[1, 0], [0, 3]], ["a", "b"], ["y", "x"])
    solver.add_rows(more, upper=pd.Series({"b": 70, "a": 8}), names=list(more.index))
    expected.add_rows([[0, 1], [3, 0]], upper=[8, 70], names=["a", "b"])
    solver.delete_rows(pd.Series({"b": True, "a": False, "wood": False, "hours": False}))
    expected.delete_rows("b")
    solver.add_columns(pd.Series({"a": 0, "hours": 5, "wood": 1}), names="z")
    expected.add_columns([1, 5, 0], names="z")
    assert solver.problem == expected.problem
    prices = pd.DataFrame([[0, 1, 0], [0, 0, 1]], columns=["z", "y", "x"])
    assert solver.solve_batch(c=prices).fun.tolist() == [8, 30.5]
    assert solver.solve(then=[prices.iloc[0]]).levels[1] == 7
    solver.update(c=pd.Series([1, 2, 3]))
    assert solver.problem.c.tolist() == [1, 2, 3]
    with pytest.raises(ValueError, match="c lacks the column labels 'z'"):
        solver.update(c=PROFIT)


def test_a_result_keeps_its_names_through_edits_and_pickling():
    solver = Solver(workshop())
    found, many = solver.solve(), solver.solve_batch(upper={"x": [[0, 10]]})
    solver.add_columns([1, 1], names="w")
    solver.delete_columns("x")
    for solution in (found, pickle.loads(pickle.dumps(found)), solve(workshop(), backend="exact")):
        assert (solution.value("y"), solution.value(-2), solution.dual("wood")) == (20, 20, 2)
        columns, rows = solution.to_pandas(ranging=True)
        assert columns.value.to_dict() == {"x": 20, "y": 20} and columns.cost_to["x"] == 6
        assert rows.dual.to_dict() == {"wood": 2, "hours": 1} and rows.rhs_from["wood"] == 30
        with pytest.raises(ValueError, match="no column named 'w'"):
            solution.value("w")
    for result in (many, pickle.loads(pickle.dumps(many))):
        assert result.to_pandas("x")["x"].to_dict() == {(0, 0): 0, (0, 1): 10}
        assert list(result.to_pandas("duals")) == ["wood", "hours"]
    with pytest.raises(ValueError, match="'slack'"):
        many.to_pandas("slack")
    assert list(linprog_batch([[1, 1]]).to_pandas()) == ["x1", "x2"]


def test_a_problem_prints_as_algebra_and_a_solution_as_tables():
    problem = workshop()
    problem.lower[1], problem.offset = -np.inf, -2.5
    assert str(problem).split("\n") == [
        *("maximize", "  z: 4 x + 3 y - 2.5"),
        *("subject to", "  wood:  x + y <= 40", "  hours: 2 x + y <= 60"),
        *("with", "  x >= 0", "  y free"),
    ]
    assert "Objective: 137.5" in str(solve(problem)) and "wood  |       40     2" in str(
        solve(problem)
    )
    with pytest.raises(ValueError, match="infeasible"):
        solve(Problem([1], upper=-1)).value(0)


def test_what_is_shown_is_short_and_escaped():
    names = [f"<b>$\x1b[2J{k}" + "long" * 99 for k in range(400)]
    problem = Problem(
        np.ones(400),
        np.ones((400, 400)),
        1,
        upper=np.arange(400),
        row_names=names,
        column_names=names,
        name="<b>",
    )
    broken = Solver(problem)
    broken.update(row_upper={0: -1}, row_lower={0: None})
    for item in (
        problem,
        solve(problem),
        broken.solve(),
        broken.conflict(),
        broken.least_violation(),
    ):
        text, page = str(item), item._repr_html_()
        assert len(text) < 30_000 and "\x1b" not in text + page and "<b>" not in page
        assert "&lt;b&gt;" in page
