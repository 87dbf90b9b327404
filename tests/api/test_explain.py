"""The method step by step."""

import json
import re
import shutil
import subprocess
import sys
from fractions import Fraction
from html.parser import HTMLParser
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from samples import TEXTBOOK, small_problems, textbook

from pivotlp import Problem, Status, TooLargeError, explain, parse, solve
from pivotlp.explain.choices import FORMATS

INFEASIBLE = "max x + y st x + y <= 2; x + 2y >= 6"
UNBOUNDED = "max x + y st x - y <= 1; x + y >= 2"
REDUNDANT = "min x + 2y st x + y = 2; 2x + 2y = 4"
STUCK = "max x + y st -x - y = 0; x + 2y <= 3"
CYCLING = """max 3/4 x1 - 20 x2 + 1/2 x3 - 6 x4 st
1/4 x1 - 8 x2 - x3 + 9 x4 <= 0; 1/2 x1 - 12 x2 - 1/2 x3 + 3 x4 <= 0; x3 <= 1"""
NAMES = ["<script>alert(1)</script>", r"a|b*_[c](d)`\input{e}$%&#^~", "ünï λ 文\nx"]


def words(trace, **keywords):
    return " ".join(trace.render(**keywords).split())


@pytest.mark.parametrize("case", TEXTBOOK, ids=lambda case: case["name"])
def test_every_pivot_ratio_and_tableau(case):
    data = json.loads(explain(parse(case["lp"]), enter=case.get("enter", ())).render("json"))
    assert (data["objective"], data["x"]) == (case["objective"], case["x"])
    if "start" in case:
        assert data["start"] == case["start"]
        assert [{key: step[key] for key in case["steps"][0]} for step in data["steps"]] == case[
            "steps"
        ]


def test_standard_form():
    problem = Problem(
        [1, 2, 3, 4],
        [[1, 1, 1, 1], [1, 0, 0, 0]],
        [None, 1],
        [-3, 2],
        [0, None, None, 2],
        [None, 0, None, 5],
        column_names=["s2", "n", "f", "b"],
        offset=1,
    )
    trace = explain(problem)
    form = trace.standard_form
    assert form.columns == ["s2", "n'", "f+", "f-", "b'", "e1", "s2'", "e3", "s4", "a1", "a3"]
    assert (form.A[0], form.b) == ([-1, 1, -1, 1, -1, -1, 0, 0, 0, 1, 0], [5, 2, 1, 3])
    assert (form.c[:5], form.constant, form.sense) == ([-1, 2, -3, 3, -4], -9, -1)
    assert form.recover([1, 2, 3, 4, 5]) == [1, -2, -1, 7]
    for fact in (
        "n = -n'",
        "f = f+ - f-",
        "b = 2 + b'",
        "Constraint 1 is negated",
        "upper bound of b",
    ):
        assert fact in words(trace)


def test_infeasible():
    trace = explain(parse(INFEASIBLE))
    assert (trace.status, trace.x, trace.certificate) == (
        Status.INFEASIBLE,
        None,
        {"c1": -2, "c2": 1},
    )
    assert "2 (1) - (2): x + 2 s1 + e2 = -2" in words(trace)


def test_unbounded():
    trace = explain(parse(UNBOUNDED))
    assert (trace.status, trace.objective, trace.ray) == (
        3,
        None,
        {"x": Fraction(1, 2), "y": Fraction(1, 2)},
    )
    assert "direction x = 1/2, y = 1/2" in words(trace)


def test_between_the_phases():
    redundant, stuck = explain(parse(REDUNDANT)), explain(parse(STUCK))
    assert (redundant.objective, len(redundant.end.rows)) == (2, 1)
    assert json.loads(redundant.render("json"))["between_phases"] == [{"redundant": "a2"}]
    assert "redundant" in words(redundant)
    assert "a1 is still basic, at zero. It is driven out" in words(stuck)
    assert stuck.end.columns == ("x", "y", "s2")


def test_cycling_is_reported_and_bland_takes_over():
    trace = explain(parse(CYCLING))
    assert [step.cycled for step in trace.steps].index(True) == 5
    assert all(step.degenerate and step.reason == "dantzig" for step in trace.steps[:6])
    assert {step.reason for step in trace.steps[6:]} == {"bland"}
    assert trace.objective == Fraction(5, 4) and "cycling" in words(trace)
    assert not any(step.cycled for step in explain(parse(CYCLING), rule="bland").steps)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("max x + y st x + y <= 2", [({"x": 0, "y": 2}, False)]),
        ("max x - y st x - y <= 2", [({"x": 1, "y": 1}, True)]),
        ("max x st x <= 2; x free", []),
        ("max x st x <= 1; x + y <= 1", []),
        ("max 0x + 0y st x - y <= 0; y - x <= 0; x <= 1", [({"x": 1, "y": 1}, False)]),
    ],
)
def test_alternative_optima(text, expected):
    trace = explain(parse(text))
    assert [(other.x, other.is_ray) for other in trace.alternatives] == expected
    assert ("unique" in words(trace)) == (not expected)


@settings(max_examples=120)
@given(small_problems())
def test_any_small_problem_is_explained_in_every_format(problem):
    trace = explain(problem)
    solution = solve(problem, backend="exact", options={"pricing": "dantzig"})
    assert (trace.status, trace.objective) == (solution.status, solution.fun)
    if solution.success and all(item.own is None for item in trace.standard_form.constraints):
        assert list(trace.duals.values()) == list(solution.duals)
    with patch.dict(sys.modules, {"pivotlp.explain.plots": None}):  # as if with no matplotlib
        for format in FORMATS:
            assert trace.status.name.lower() in trace.render(format, decimals=format == "html")


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        ({"enter": "x9"}, "no such variable"),
        ({"enter": "s3"}, "already basic"),
        ({"enter": "x2"}, "is 0, and only a negative entry.*Choose from: x1"),
        ({"enter": "x1,a2"}, "artificial"),
        ({"enter": "x1,x2,e1"}, "has ended"),
        ({"basis": "x1,x2"}, "3 variables"),
        ({"basis": "x1,e1,e2"}, "singular"),
        ({"basis": "e1,e2,s3"}, "infeasible: it makes e1 = -1"),
        ({"basis": "a1,a2,s3"}, "artificial"),
        ({"basis": "x1,x1,s3"}, "twice"),
        ({"rule": "steepest"}, "unknown rule"),
    ],
)
def test_an_illegal_choice_is_refused_with_the_reason(choices, cause):
    with pytest.raises(ValueError, match=cause):
        explain(parse(textbook("minimise-two-surplus")), **choices)


def test_a_starting_basis_replaces_phase_one():
    trace = explain(parse(textbook("minimise-two-surplus")), basis=["e2", "x1", "s3"])
    assert trace.start.basis == ("e2", "x1", "s3") and trace.start.phase1_row is None
    assert ([step.entering for step in trace.steps], trace.objective) == (["x2"], 5)
    assert trace.duals == {"c1": 4, "c2": 1, "c3": 0}


def test_directions_at_a_degenerate_vertex():
    trace = explain(parse(textbook("degenerate-origin")))
    for basis, cost, step in (("x2,s2,s3", 2, 2), ("e1,s2,s3", 1, 0)):
        edge = trace.directions(basis)[0]
        assert (edge.entering, edge.reduced_cost, edge.step) == ("x1", cost, step)
        assert trace.basic_solution(basis).degenerate
    assert trace.directions("x2,s2,s3")[0].change == {"x1": 1, "x2": 1, "e1": 0, "s2": -1, "s3": -1}
    assert "no basic solution: the basis is singular" in words(trace, inspect="x1,e1,s2")


def test_all_basic_solutions():
    trace = explain(parse(textbook("two-products")))
    found = {tuple(s.x.values()): s.feasible for s in trace.basic_solutions()}
    assert found == {
        (20, 20): True,
        (30, 0): True,
        (40, 0): False,
        (0, 60): False,
        (0, 40): True,
        (0, 0): True,
    }
    assert "There are 6, of which 4 are feasible" in words(trace, bases=True)
    assert len(explain(parse(REDUNDANT)).basic_solutions()) == 2
    assert explain(parse("max x st x = 1; x = 2")).basic_solutions() == []


def test_the_dual_of_a_textbook_problem():
    dual = parse(textbook("two-products")).dual()
    assert dual == parse("min 40 c1 + 60 c2 st x1: c1 + 2 c2 >= 4; x2: c1 + c2 >= 3")


def test_decimals():
    assert "z = 24.6 at x1 = 0.8" in words(
        explain(parse(textbook("mixed-constraints"))), decimals=True
    )
    assert "x = 0.3333" in words(explain(parse("max x st 3x <= 1")), decimals=True)


def test_a_large_problem_is_refused():
    with pytest.raises(TooLargeError, match="use solve"):
        explain(Problem(np.ones(30), np.eye(30), None, 1))
    with pytest.raises(TooLargeError, match="sets of 10"):
        explain(Problem(np.ones(10), np.eye(10), None, 1)).basic_solutions()


@pytest.fixture
def awkward():
    problem = Problem([1, 2], [[1, 1]], 1, 3, column_names=NAMES[:2], row_names=NAMES[2:])
    problem.name, problem.objective_name = NAMES[:2]
    return explain(problem)


def test_names_stay_text_in_html(awkward):
    tags, text = [], []
    parser = HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.append(tag), text.append
    parser.feed(page := awkward._repr_html_())
    assert tags.count("script") == 1 and "mark" in tags and NAMES[0] in text
    assert not re.search("https?:|src=|href=(?!.#)", page)


def test_names_stay_text_in_markdown(awkward):
    page = re.sub(r"\\.", "", awkward.render("markdown"))
    assert not re.search(r"<[a-z/]|`|\$|\]\(", page)
    for table in re.findall(r"(?:^\|.*\n)+", page, re.MULTILINE):
        assert len({line.count("|") for line in table.splitlines()}) == 1


def test_names_stay_text_in_latex(awkward, tmp_path):
    page = awkward.render("latex", bases=True)
    assert r"\input" not in page
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    (tmp_path / "steps.tex").write_text(page, encoding="utf-8")
    subprocess.run(
        ["pdflatex", "-halt-on-error", "steps.tex"],
        cwd=tmp_path,
        check=True,
        stdin=subprocess.DEVNULL,
        capture_output=True,
    )


@pytest.mark.parametrize(
    ("text", "shown", "absent"),
    [
        (textbook("minimise-two-surplus"), {"feasible region", "phase I", "optimum"}, "phase II"),
        (
            textbook("mixed-constraints"),
            {"feasible region", "phase I", "phase II", "c3"},
            "unbounded direction",
        ),
        (UNBOUNDED, {"feasible region", "unbounded direction"}, "optimum"),
        (INFEASIBLE, {"c1", "c2", "basic solution"}, "feasible region"),
        (
            "max x + y st 0x <= 1; x, y free",
            {"feasible region", "unbounded direction"},
            "basic solution",
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:.*in the objective but in no row")
def test_the_plane(text, shown, absent):
    pytest.importorskip("matplotlib")
    plane, _ = explain(parse(text)).plot().axes
    labels = {label.split(":")[0] for label in plane.get_legend_handles_labels()[1]}
    assert shown <= labels and absent not in labels


def test_the_region_and_the_objective_are_drawn_where_they_are(awkward, tmp_path):
    pytest.importorskip("matplotlib")
    plane, _ = explain(parse(textbook("two-products"))).plot().axes
    assert set(map(tuple, plane.patches[0].get_xy())) == {(0, 0), (30, 0), (20, 20), (0, 40)}
    _, progress = explain(parse(textbook("furniture"))).plot().axes
    assert list(progress.lines[0].get_ydata()) == [0, 240, 280]
    awkward.plot(tmp_path / "picture.png")
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")


def test_a_notebook_does_not_take_dollars_for_mathematics():
    page = explain(Problem([4, 3], [[1, 1]], 0, 40, column_names=["US$", "AU$"]))._repr_html_()
    assert page.index("mathjax_ignore") < page.index("US$", page.index("<body>"))
