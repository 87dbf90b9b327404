"""The methods, forms and pages of `explain`."""

import json
import re
import shutil
import subprocess
from fractions import Fraction

import numpy as np
import pytest
from samples import INF

from pivotlp import Problem, Status, explain, parse, solve
from pivotlp.cli import main

MIXED = "max 3x1 + 2x2 s.t. 2x1 + x2 <= 10; x1 + 2x2 <= 11; x1 + x2 >= 2"
DIET = "min 2x + 3y s.t. x + y >= 4; x + 3y >= 6"
METHODS = ("two-phase", "big-m", "dual-simplex")


def random_problem(rng):
    m, n = rng.integers(1, 5, 2)
    b, kind = rng.integers(-3, 6, m), rng.integers(3, size=m)
    lower, maximize = rng.choice([0, 0, 0, 0, -1, -INF], n), bool(rng.integers(2))
    c = rng.integers(-3 * rng.integers(2), 4, n) * (-1 if maximize else 1)
    A = rng.integers(-2, 4, (m, n)) * (rng.random((m, n)) < 0.7)
    limits = np.where(kind == 0, -INF, b), np.where(kind == 1, INF, b)
    return Problem(c, A, *limits, lower, rng.choice([INF, INF, 4], n), maximize=maximize)


def proves(problem, y, costs):
    """The bound on costs @ x that these multipliers give, as it is minimised."""
    reduced = costs - np.array(y) @ problem.A.astype(int)
    lower, upper = np.r_[problem.row_lower, problem.lower], np.r_[problem.row_upper, problem.upper]
    triples = zip([*y, *reduced], lower, upper, strict=True)
    return sum(float(p) * (low if p > 0 else high) for p, low, high in triples if p)


def test_the_three_methods_agree_and_prove_their_verdicts():
    seen = set()
    for seed in range(400):
        problem = random_problem(np.random.default_rng(seed))
        right, sense = solve(problem, backend="exact"), -1 if problem.maximize else 1
        for method in METHODS:
            try:
                trace = explain(problem, method=method, rule=("dantzig", "bland")[seed % 2])
            except ValueError as error:
                assert method == "dual-simplex" and "not dual feasible" in str(error)
                continue
            assert (trace.status, trace.objective) == (right.status, right.fun), (seed, method)
            seen.add((method, trace.status))
            if trace.duals:
                y = [sense * dual for dual in trace.duals.values()]
                bound = proves(problem, y, sense * problem.c.astype(int))
                assert bound == pytest.approx(float(sense * right.fun)), (seed, method)
            if trace.certificate:
                assert proves(problem, [*trace.certificate.values()], 0) > 0, (seed, method)
            for form in ("tableau", "dictionary", "directions"):
                assert "Result" in trace.render(form=form, objective_row="top")
    assert len(seen) == 8


def value_of(formula, values):
    total = 0
    for sign, term in re.findall(r"(^-|^|[-+] )((?:[^ ]+ ?)+?)(?=[-+] |$)", formula):
        factors = [values[word] if word in values else Fraction(word) for word in term.split()]
        total += (-1 if "-" in sign else 1) * np.prod(factors)
    return total


def test_each_dictionary_and_direction_agrees_with_its_tableau():
    for seed in range(80):
        trace = explain(random_problem(np.random.default_rng(seed)))
        pages = (trace.render("markdown", form=form) for form in ("dictionary", "directions"))
        parts = [page.replace("\\", "").split("### Step")[1:] for page in pages]
        for step, dictionary, directions in zip(trace.steps, *parts, strict=True):
            tableau, form = step.before, trace.standard_form
            values = {name: Fraction(k + 2, 7) for k, name in enumerate(tableau.columns)}
            lines = dict(re.findall(r"^- (\S+) = (.*)", dictionary.split("The ratios")[0], re.M))
            values |= {name: value_of(lines[name], values) for name in tableau.basis}
            x = np.array([values[name] for name in tableau.columns])
            assert all(row[:-1] @ x == row[-1] for row in tableau.rows)
            z = form.c[: len(x)] @ x + form.constant
            assert value_of(lines["z"], values) == form.sense * z

            table = directions.split("The ratios")[0].replace("**[", "").replace("]**", "")
            found = re.findall(r"^\| direction of \S+ \| (.*) \|", table, re.M)
            assert len(found) == len(x) - len(tableau.basis)
            for line in found:
                numbers = np.array([Fraction(cell) for cell in line.split(" | ")])
                assert all(row[:-1] @ numbers[: len(x)] == 0 for row in tableau.rows)
                assert numbers[len(x)] == form.sense * (form.c[: len(x)] @ numbers[: len(x)])


def test_slacks_that_the_student_wrote_are_the_first_basis():
    trace = explain(parse("max x + 2y s.t. x + y + u = 4; -2y - 2v = -6"))
    assert trace.start.basis == ("u", "v") and trace.start.phase1_row is None
    assert trace.objective == 7 and [*trace.duals.values()] == [1, Fraction(-1, 2)]


def test_the_notation_of_a_course():
    page = explain(parse(MIXED), slacks="x").render(objective_row="top")
    assert re.search(r"basis +\| w +z +x1 +x2 +x3 +x4 +x5 +a3", page)
    assert "w + a3 = 0" in page and "R(w) := R(w) - R3" in page
    assert "The point is now x1 = 2, x2 = 0, with z = 6." in page
    assert "-3 - M" in explain(parse(MIXED), method="big-m").render()
    assert "z = 9 + 3/2 e1 + 1/2 e2" in explain(parse(DIET)).render(form="dictionary")
    assert "z' = x + z" in str(explain(parse("max x + z s.t. x + z <= 1")))


def test_variables_go_by_their_own_names():
    trace = explain(Problem([1, 1, 0], [[1, 1, 1], [1, -1, 0]], [-4, 2], [-4, 2], [-INF, -5, 0]))
    found = trace.basic_solution("x1,x2")
    assert found.feasible and found.x == {"x1": -1, "x2": -3, "x3": 0}


def test_the_student_settles_a_tie():
    problem = parse("max 2x + y s.t. x + y <= 4; x - y <= 4; x + 2y <= 9")
    assert [explain(problem, leave=name).steps[0].leaving for name in ("s1", "s2")] == ["s1", "s2"]
    with pytest.raises(ValueError, match=r"s3 cannot leave at step 1.*Choose from: s1, s2"):
        explain(problem, leave="s3")
    with pytest.raises(ValueError, match="no tie left"):
        explain(parse(MIXED), leave="s1")
    dual = explain(parse(DIET), method="dual-simplex", leave="s1")
    assert (dual.steps[0].leaving, dual.status, dual.objective) == ("s1", Status.OPTIMAL, 9)


def test_the_flags(tmp_path, capsys):
    (path := tmp_path / "diet.txt").write_text(DIET)
    flags = "--method dual-simplex --form dictionary --slacks x --leave x3"
    assert main(["explain", str(path), *flags.split()]) == 0
    assert "x3 = -4 + x + y" in capsys.readouterr().out


def test_the_pictures():
    figure = pytest.importorskip("matplotlib.figure").Figure()
    explain(parse(MIXED)).plot(ax=(axes := figure.subplots()))
    assert "c1: 2 x1 + x2 ≤ 10" in axes.get_legend_handles_labels()[1]
    assert "(3, 4)" in [text.get_text() for text in axes.texts]
    solid = explain(parse("max x + y + 2w s.t. x + y + w <= 4; w - x <= 1")).plot()
    assert solid.axes[0].name == "3d" and solid._repr_png_().startswith(b"\x89PNG")


DRIVER = """<script>
const pages = document.querySelectorAll(".pivotlp"), seen = [];
const visible = (page, kind) => [...page.querySelectorAll(kind)].filter(
  (part) => getComputedStyle(part).display != "none");
const look = () => seen.push([...pages].map(
  (page) => visible(page, "[data-stage]").at(-1).querySelector("h2:last-of-type, h3").textContent));
const [back, next] = pages[0].querySelectorAll("button"), slider = pages[0].querySelector("input");
const moves = () => visible(pages[0], "[data-move]").length, before = moves();
look(); next.click(); look(); back.click(); back.click(); look();
slider.value = 3; slider.dispatchEvent(new Event("input")); look();
pages[1].dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowRight", bubbles: true})); look();
document.title = JSON.stringify([seen, moves() > before, window.broken === undefined]);
</script>"""


def test_two_pages_step_apart_in_a_browser(tmp_path):
    browser = shutil.which("chromium") or shutil.which("google-chrome")
    if browser is None:
        pytest.skip("Chromium is not installed")
    pytest.importorskip("matplotlib")
    problem = parse(MIXED)
    problem.row_names[0] = "--></svg><script>window.broken = 1</script>"
    page = explain(problem, method="big-m").render("html")
    (path := tmp_path / "two.html").write_text(
        f"<div>{page}</div><div>{page}</div>{DRIVER}", "utf-8"
    )
    flags = "--headless --no-sandbox --disable-gpu --disable-background-networking --dump-dom"
    command = [browser, *flags.split(), f"--user-data-dir={tmp_path / 'profile'}", path.as_uri()]
    shown = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout
    seen, picture_follows, is_intact = json.loads(re.search(r"<title>(.*?)</title>", shown)[1])
    first, second = zip(*seen, strict=True)
    assert first == ("Step 1", "Step 2", "Step 1", "Result: optimal", "Result: optimal")
    assert second == ("Step 1",) * 4 + ("Step 2",)
    assert picture_follows and is_intact
