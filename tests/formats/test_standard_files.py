"""Nothing is guessed in a file that is valid in a standard format, whoever wrote it."""

import re
import warnings

import numpy as np
import pytest

from pivotlp import ParseError, Problem, parse, solve

NAMES = [
    "x1",
    "x_1",
    "X1",
    "x",
    "y",
    "x-y",
    "corn-us",
    "x_kg/h",
    "x/2",
    "ship_a,b",
    "st",
    "x@5B1,a@5D",
    "x[1,a]",
    "x(1)",
    "y.",
    "é",
    "x₁",
    "kg",
]


def outcome(text, **arguments):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return parse(text, **arguments), [str(warning.message) for warning in caught]


def standard(first, second, header=""):
    rows = f" c: {first} + {second} <= 6\n d: 2 {second} <= 8"
    return f"{header}Maximize\n obj: {first} + 3 {second}\nSubject To\n{rows}\nEnd"


@pytest.mark.parametrize("header", ["", "\\ Model for the bakery\n", "\\ Written by NewSolver 3\n"])
@pytest.mark.parametrize("names", [("x1", "x_1"), ("x", "X"), ("a,b", "a,c"), ("kg/h", "l/h")])
def test_the_layout_is_the_evidence(names, header):
    assert tuple(parse(standard(*names, header)).column_names) == names


@pytest.mark.parametrize(
    ("word", "names", "costs", "told"),
    [
        ("2x", ["x", "y"], [2, 3], ""),
        ("y/2", ["y"], [3.5], ""),
        ("a+2b + a-b", ["a", "b", "y"], [2, 1, 3], "'a-b' is read as an expression"),
        ("2*u + v+w", ["u", "v", "w", "y"], [2, 1, 1, 3], ""),
        ("corn-us", ["corn-us", "y"], [1, 3], "as one name"),
        ("x/2", ["x/2", "y"], [1, 3], "as one name"),
        ("2corn + corn-us", ["corn", "corn-us", "y"], [2, 1, 3], "as one name"),
        ("4 2x", ["2x", "y"], [4, 3], "as one name"),
        ("x + x-y", ["x", "y"], [2, 2], "as an expression"),
    ],
)
def test_a_word_that_could_be_a_name_or_an_expression(word, names, costs, told):
    problem, messages = outcome(standard(word, "y", "\\ Model for the bakery\n"))
    assert (list(problem.column_names), problem.c.tolist()) == (names, costs)
    assert told in "".join(messages) and bool(told) == bool(messages)


def test_a_format_that_is_given_is_not_detected():
    text = standard("y/2", "y")
    assert parse(text, format="lp").shape == (2, 2) and parse(text, format="typed").shape == (2, 1)
    with pytest.raises(ParseError):
        parse(text, format="mps")
    with pytest.raises(ValueError, match="choose one of mps, lp"):
        parse(text, format="csv")


def test_lp_solves_own_rules():
    with pytest.warns(UserWarning, match="'x1/2' is read as a quotient"):
        problem = parse("max: 3 kg/day + x1 + x_1 + x1/2;\nkg/day + x1 + x_1 <= 4;2 x1 + x1 >= -6;")
    assert list(problem.column_names) == ["kg/day", "x1", "x_1"]
    assert problem.c.tolist() == [3, 1.5, 1] and problem.shape[0] == 2 and not problem.lower.any()


def test_a_remark_may_follow_an_mps_file_but_not_a_section():
    text = "NAME\nROWS\n N z\n G r\nCOLUMNS\n a z 2 r 1\nRHS\n b r 4\nENDATA\n"
    assert solve(parse(text + "The best cost is 8.")).fun == 8
    with pytest.raises(ParseError, match="further section"):
        parse(text + "BOUNDS\n UP b a 1")


def by_highs(problem, path):
    model = pytest.importorskip("highspy").Highs()
    model.silent()
    variables = [
        model.addVariable(low, high, cost, name=name)
        for low, high, cost, name in zip(
            problem.lower, problem.upper, problem.c, problem.column_names, strict=True
        )
    ]
    for row, limit in zip(problem.A, problem.row_upper, strict=True):
        model.addRow(-np.inf, limit, len(variables), np.arange(len(variables)), row)
    model.writeModel(str(path))


def by_glpk(problem, path):
    glpk = pytest.importorskip("swiglpk")
    model, (m, n) = glpk.glp_create_prob(), problem.shape
    glpk.glp_add_rows(model, m), glpk.glp_add_cols(model, n)
    for j, name in enumerate(problem.column_names):
        glpk.glp_set_col_name(model, j + 1, name)
        glpk.glp_set_obj_coef(model, j + 1, problem.c[j])
        glpk.glp_set_col_bnds(model, j + 1, glpk.GLP_DB, problem.lower[j], problem.upper[j])
    for i in range(m):
        glpk.glp_set_row_bnds(model, i + 1, glpk.GLP_UP, 0, problem.row_upper[i])
        places, values = glpk.intArray(n + 1), glpk.doubleArray(n + 1)
        for j in range(n):
            places[j + 1], values[j + 1] = j + 1, problem.A[i, j]
        glpk.glp_set_mat_row(model, i + 1, n, places, values)
    glpk.glp_write_lp(model, None, str(path))
    glpk.glp_delete_prob(model)


def by_pulp(problem, path):
    pulp = pytest.importorskip("pulp")
    model, bounds = pulp.LpProblem("plan"), (problem.lower.tolist(), problem.upper.tolist())
    # PuLP sorts by name, and replaces some characters, so each name starts with its place.
    names = [f"{chr(97 + j)}{name}" for j, name in enumerate(problem.column_names)]
    x = [model.add_variable(*each) for each in zip(names, *bounds, strict=True)]
    model += pulp.lpDot(problem.c.tolist(), x)
    for row, limit in zip(problem.A.tolist(), problem.row_upper.tolist(), strict=True):
        model += pulp.lpDot(row, x) <= limit
    model.writeLP(str(path))


@pytest.mark.filterwarnings("ignore:.*cannot hold:pivotlp.PivotLPWarning")
@pytest.mark.parametrize("write", [by_highs, by_glpk, by_pulp, Problem.write])
def test_a_written_model_with_awkward_names_comes_back(write, tmp_path):
    def numbers(p):
        return [a.tolist() for a in (p.c, p.A, p.row_lower, p.row_upper, p.lower, p.upper)]

    rng, path, silent = np.random.default_rng(0), tmp_path / "model.lp", 0
    for _ in range(150):
        m, n = rng.integers(1, 6, 2)
        c, A = rng.choice([-2, -1, 1, 2.5], n), rng.choice([-1, 1, 3], (m, n))
        names, bounds = rng.choice(NAMES, n, replace=False).tolist(), rng.integers(1, 9, (2, n))
        problem = Problem(
            c, A, None, rng.integers(9, size=m), -bounds[0], bounds[1], column_names=names
        )
        write(problem, path)
        text = path.read_text("utf-8")
        assert numbers(outcome(text)[0]) == numbers(problem), text
        bare, messages = outcome(re.sub(r"(?m)^\\.*\n", "", text))
        assert messages or numbers(bare) == numbers(problem), text
        silent += not messages
    assert silent > 50


@pytest.mark.parametrize("term", ["{}x{}", "{}*x{}", "{} * x{}", "{}eels{}"])
@pytest.mark.parametrize("gap", [" ", ""])
@pytest.mark.parametrize("size", [3, 70])
def test_a_coefficient_may_touch_its_variable_in_a_file_of_any_size(term, gap, size):
    A = np.random.default_rng(0).integers(-999, 999, (size, size)) + 0.5
    sums = [
        "".join(f"{gap}{'+-'[int(a < 0)]}{gap}{term.format(abs(a), j)}" for j, a in enumerate(row))
        for row in A
    ]
    rows = "".join(f" r{i}: {row} <= 1\n" for i, row in enumerate(sums[1:]))
    problem = parse(f"Minimize\n cost: {sums[0]}\nSubject To\n{rows}End")
    assert np.array_equal(problem.c, A[0]) and np.array_equal(problem.A, A[1:])


def test_a_word_that_opens_with_a_digit_is_a_name_once_it_has_a_coefficient():
    with pytest.warns(UserWarning, match="'3x' is read as one name"):
        problem = parse("Minimize\n cost: 3x + 2y\nSubject To\n r: 2 3x + y >= 1\nEnd")
    assert problem.column_names == ["3x", "y"] and problem.c.tolist() == [1, 2]
