"""lp_solve and LINDO, each by its own rules."""

import shutil
import subprocess
import warnings
from fractions import Fraction

import numpy as np
import pytest
from samples import INF

from pivotlp import ParseError, PivotLPWarning, Problem, parse, read, solve

LP_SOLVE = shutil.which("lp_solve")


def numbers(problem):
    arrays = ("c", "A", "row_lower", "row_upper", "lower", "upper")
    return problem.maximize, problem.offset, [getattr(problem, name).tolist() for name in arrays]


def random_limits(rng, count, kinds):
    low = rng.integers(-40, 40, count) / 4
    high = low + rng.integers(1, 40, count) / 4
    kind = rng.choice(kinds, count)
    lower = np.select([np.isin(kind, ["upper", "free"]), kind == "usual"], [-INF, 0], low)
    return lower, np.select(
        [np.isin(kind, ["lower", "free", "usual"]), kind == "fixed"], [INF, low], high
    )


def random_model(rng, has_ranges):
    m, n = rng.integers(1, 6, 2)
    A = rng.integers(-12, 13, (m, n)) / 4 * (rng.random((m, n)) < 0.8)
    A[:, 0] += A[:, 0] == 0
    rows = random_limits(rng, m, ["lower", "upper", "fixed", *["range"] * has_ranges])
    bounds = random_limits(rng, n, ["usual", "lower", "upper", "fixed", "range", "free"])
    c, offset = rng.integers(-12, 13, n) / 4, rng.integers(-2, 3) * 1.5
    return Problem(c, A, *rows, *bounds, offset=offset, maximize=bool(rng.integers(2)))


def lp_solve_text(problem, rng):
    def total(row):
        terms = (f"{a:+g} {name}" for a, name in zip(row, problem.column_names, strict=True))
        return rng.choice([" ", "\n "]).join(terms)

    def number(value):
        return f"{value:g}".replace("inf", rng.choice(["Inf", "1e30"]))

    sense = "max" if problem.maximize else "min"
    lines = ["/* Objective function */", f"{sense}: {total(problem.c)} {problem.offset:+g};"]
    later = []
    for i, (row, low, high) in enumerate(
        zip(problem.A, problem.row_lower, problem.row_upper, strict=True)
    ):
        label = f"row{i}: " if len(row) == 1 or rng.integers(2) else ""
        if low == high or high == INF or low == -INF:
            relation = (
                f"= {low:g}" if low == high else f">= {low:g}" if high == INF else f"<= {high:g}"
            )
            lines.append(f"{label}{total(row)} {relation}; // a row")
        elif label and rng.integers(2):
            lines.append(f"{label}{total(row)} >= {low:g};")
            later.append(f"{label}<= {high:g};")
        else:
            lines.append(f"{label}{high:+g} >= {total(row)} >= {low:g};")
    for name, low, high in zip(problem.column_names, problem.lower, problem.upper, strict=True):
        if low == high:
            later.append(f"{name} = {low:g};")
        elif high < INF:
            later.append(f"{number(low)} <= {name} <= {high:g};")
        elif low:
            later.append(f"{name} >= {number(low)};")
    return "\n".join(lines + later) + "\n"


def lindo_text(problem, rng):
    def spelled(name):
        return name.upper() if rng.integers(2) else name

    def total(row):
        pairs = zip(row, problem.column_names, strict=True)
        terms = (
            f"{'-' if a < 0 else '+'} {abs(a):g}{rng.choice(['', ' '])}{spelled(name)}"
            for a, name in pairs
        )
        return rng.choice([" ", "\n ", "!a remark\n "]).join(terms)

    lines = [rng.choice(["", "! a plan", "TITLE A plan, with END in it"])]
    lines.append(f"{'MAX' if problem.maximize else 'MIN'} {total(problem.c)} {problem.offset:+g}")
    lines.append(rng.choice(["ST", "SUBJECT TO", "s.t.", "Such That"]))
    for i, (row, low, high) in enumerate(
        zip(problem.A, problem.row_lower, problem.row_upper, strict=True)
    ):
        label = rng.choice(["", f"{i + 999}) ", f"row-{i} ) ", f"R{i})"])
        relation = f"= {low:g}" if low == high else f"> {low:g}" if high == INF else f"<= {high:g}"
        lines.append(f"{label}{total(row)} {relation}")
    lines.append("END")
    for name, low, high in zip(problem.column_names, problem.lower, problem.upper, strict=True):
        if (low, high) == (-INF, INF):
            lines.append(f"FREE {spelled(name)}")
            continue
        lines += [f"SLB {spelled(name)} {max(low, -1e30):g}"] * int(low != 0)
        lines += [f"SUB {spelled(name)} {high:g}"] * int(high < INF)
    return "\n".join(lines) + rng.choice(["", "\n\x1a", "\n\0"])


@pytest.mark.parametrize(("write", "has_ranges"), [(lp_solve_text, True), (lindo_text, False)])
def test_a_random_model_comes_back(write, has_ranges, tmp_path):
    rng = np.random.default_rng(0)
    for k in range(400):
        problem = random_model(rng, has_ranges)
        text = write(problem, rng)
        assert numbers(parse(text)) == numbers(problem), text
        if k < 20:
            (tmp_path / "model").write_text(text)
            assert numbers(read(tmp_path / "model")) == numbers(problem), text


@pytest.mark.skipif(LP_SOLVE is None, reason="lp_solve is not installed")
@pytest.mark.parametrize("flag", ["-wlp", "-wfmps"])
def test_lp_solve_itself_reads_and_writes_the_same_model(flag, tmp_path):
    rng, path = np.random.default_rng(1), tmp_path / "written"
    for _ in range(150):
        problem = random_model(rng, True)
        problem.c += problem.c == 0  # so that it writes every column, and in order
        text = lp_solve_text(problem, rng)
        subprocess.run([LP_SOLVE, "-parse_only", flag, path], input=text, text=True, check=True)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", PivotLPWarning)
            assert numbers(read(path)) == numbers(problem), path.read_text()


@pytest.mark.parametrize(
    ("statements", "rows", "bounds"),
    [
        ("x >= -Inf;", 1, [-INF, INF]),
        ("x = -1;", 1, [-1, -1]),
        ("-x = -1;", 1, [1, 1]),
        ("x >= 1; x >= 0.5;", 1, [1, INF]),
        ("5 >= -2 x >= -5;", 1, [-2.5, 2.5]),
        ("x + 1 >= 2;", 1, [1, INF]),
        ("x <= -1;", 1, [0, -1]),
        ("x + x >= 2;", 2, [0, INF]),
        ("r: x >= 2;", 2, [0, INF]),
        ("x <= 3; free x;", 1, [-INF, 3]),
        ("x <= 5; bin x;", 1, [0, 1]),
    ],
)
def test_what_is_a_bound_in_lp_solve(statements, rows, bounds):
    problem = parse(f"max: x + y; c: x + y <= 4;\n{statements}", relax=True)
    assert (problem.shape[0], [problem.lower[0], problem.upper[0]]) == (rows, bounds)


def test_names_and_terms_in_lp_solve():
    problem = parse("min: y_{2} + y_2 + st; 3 4 y_2 y_{2} >= 10 - 4 spare; 3 st >= 1;")
    assert problem.column_names == ["y_{2}", "y_2", "st", "spare"]
    assert (problem.A.tolist(), problem.row_lower[0]) == ([[1, 4, 0, 4]], 7)
    assert solve(problem, backend="exact").fun == Fraction(1, 3)


@pytest.mark.parametrize(
    ("text", "format", "words"),
    [
        ("max: x; c: x + y <= 4; c: <= 1;", None, "already has such a limit"),
        ("max: x; c: x + y <= 4; d: >= 1;", None, "earlier row"),
        ("max: x; x + y <= 4; 0 x >= 3;", None, "one variable"),
        ("max: x; x + y <= 4; x, y >= 0;", None, "expected"),
        ("max: x; x + y <= 4; /* a remark", None, "never closed"),
        ("max: x; x + y <= 4; sec x;", None, "sec sections"),
        ("x + y; x + y <= 4;", "lp_solve", "max: or min:"),
        ("MAX X ST X < 2 Y\nEND", "lindo", "one number"),
        ("MAX X ST X < 2\nEND\nINT 2", None, "does not have 2"),
        ("MAX X ST X < 2\nEND\nFREE Y", None, "a variable of the model"),
    ],
)
def test_refusals(text, format, words):
    with pytest.raises(ParseError, match=words):
        parse(text, format=format)


def test_lindo():
    text = "TITLE Plan\nMAX 3E1 + 2.E+1 E2 + c\nST\nroom) e1 + e2 + C < 1E2\nEND\nINT 2"
    problem = parse(text, relax=True)
    assert (problem.name, problem.column_names, problem.row_names) == (
        *("Plan", ["E1", "E2", "c"], ["room"]),
    )
    assert (problem.c.tolist(), problem.upper.tolist()) == ([3, 20, 1], [1, 1, INF])
    assert problem.row_upper[0] == 100
    with pytest.warns(PivotLPWarning, match="truncated"):
        parse("MAX X\nST\n2) X < 4", format="lindo")


@pytest.mark.parametrize(
    "cut",
    ["MAX 4 X + 3 Y\nSUBJECT TO\n2) X + Y <= 6", "Maximize obj: 4 x\nSubject To\n a: x + y <= 6"],
)
def test_a_file_that_may_be_cut_within_a_number_is_doubted(cut, tmp_path):
    (tmp_path / "model").write_text(cut)
    with pytest.warns(PivotLPWarning, match="truncated"):
        read(tmp_path / "model")
