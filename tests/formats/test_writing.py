"""Writing models, and exchanging them with other solvers."""

import os
import warnings

import numpy as np
import pytest
from families import item
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import ROOT, SHARED, as_problem, dense_batch, shared_cases

from pivotlp import PivotLPWarning, Problem, parse, read, solve
from pivotlp.formats import FORMATS, to_text

pytestmark = pytest.mark.filterwarnings("ignore:.*cannot hold:pivotlp.PivotLPWarning")
INF = np.inf
AWKWARD = ["", "a b", "1", ".5", "e1", "inflow", "free", "End", "st", "RHS", "RHS1", "x_1"]
AWKWARD += ["$", "*", "'MARKER'", "x[0]", "é", "a:b", "x+y", "a\nb"]
AWKWARD += ["obj", "constant", "z", "n" * 300]


@st.composite
def any_problems(draw):
    m, n = draw(st.integers(0, 4)), draw(st.integers(0, 4))
    number = st.floats(allow_nan=False, allow_infinity=False) | st.sampled_from([0, 0, 1, -1, 0.1])
    limit = number | st.sampled_from([INF, -INF]) | st.floats(-1e6, 1e6)
    name = (
        st.sampled_from(AWKWARD) | st.text(max_size=5) | st.from_regex("[a-z]{1,3}", fullmatch=True)
    )

    def listed(kind, count, unique=False):
        return draw(st.lists(kind, min_size=count, max_size=count, unique=unique))

    return Problem(
        listed(number, n),
        np.reshape(listed(number, m * n), (m, n)),
        *(listed(limit, count) for count in (m, m, n, n)),
        offset=draw(number),
        maximize=draw(st.booleans()),
        name=draw(name),
        objective_name=draw(name),
        row_names=listed(name, m, unique=True),
        column_names=listed(name, n, unique=True),
    )


@pytest.mark.parametrize("format", FORMATS)
@settings(max_examples=300)
@given(problem=any_problems())
def test_any_model_comes_back_equal(problem, format):
    assert parse(to_text(problem, format)) == problem


@pytest.mark.parametrize(
    "entry", shared_cases("netlib.json", lambda e: e["rows"] * e["columns"] < 10**5)
)
def test_netlib_comes_back_equal(entry):
    problem = read(SHARED / entry["file"])
    assert all(parse(to_text(problem, format)) == problem for format in FORMATS)


def awkward_model():
    n = len(AWKWARD)
    problem = as_problem(**item(dense_batch(0, 1, n - 2, 2, n), 0))
    problem.row_lower[:4] = problem.row_upper[:4] - 1.1
    problem.A[5], problem.row_upper[5], problem.row_upper[6] = 0, 1, INF
    problem.lower, problem.upper = problem.lower.clip(-50), problem.upper.clip(max=50)
    problem.row_names, problem.column_names = AWKWARD[::-1], AWKWARD
    return problem


@pytest.mark.parametrize("format", FORMATS)
def test_files_of_format_1_still_open(format):
    assert read(ROOT / f"tests/data/format1.{format}") == Problem(
        [1, -2],
        [[1, 1], [0.1, 0]],
        [1, 5],
        [3.5, 4],
        [None, 0],
        [7, None],
        offset=2.5,
        maximize=True,
        name="two\nlines",
        objective_name="net profit",
        row_names=["a range", "crossed"],
        column_names=["x[0]", "y z"],
    )


def test_a_replaced_name_warns_and_a_plain_one_does_not(tmp_path):
    problem = parse("max x + y st x + y <= 1")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        problem.write(tmp_path / "plain.lp")
    problem.column_names[0] = "y - 2 y"
    with pytest.warns(PivotLPWarning, match="'y - 2 y'"):
        problem.write(tmp_path / "renamed.lp")


def test_editing_a_written_file_cannot_be_undone_by_its_comments():
    text = to_text(Problem([1, 1], [[1, 1]], 1, 2, offset=5), "lp")
    edited = parse(text.replace("x2 >= 1", "2 x2 >= 1").replace("constant = 1", "constant = 2"))
    assert solve(edited).fun == 10.5


@pytest.mark.parametrize("name", ["m.MPS", "m.lp.gz", "m.mps.bz2", "m.LP.XZ"])
def test_the_extension_picks_format_and_compression(name, tmp_path):
    problem = awkward_model()
    problem.write(tmp_path / name)
    assert read(tmp_path / name) == problem
    assert (b"pivotlp" in (tmp_path / name).read_bytes()[:30]) == (name == "m.MPS")


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    (path := tmp_path / "model.lp").write_text("precious")
    with pytest.raises(ValueError, match=r"\.mps or \.lp"):
        awkward_model().write(tmp_path / "model.txt")

    def disk_full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match=r"No space.*model\.lp"):
        awkward_model().write(path)
    assert path.read_text() == "precious" and os.listdir(tmp_path) == ["model.lp"]


def exchanged(format, peer):
    """GLPK's MPS has no OBJSENSE, and gives the constant the other sign."""
    plain, full = awkward_model(), awkward_model()
    full.c, full.maximize, full.offset = -full.c, True, 2.5
    no_rows = Problem([1, -1], upper=3)
    return [plain, no_rows] if (format, peer) == ("mps", "glpk") else [plain, full, no_rows]


@pytest.mark.parametrize("format", FORMATS)
def test_highs_reads_our_files_and_we_read_its(format, tmp_path):
    highspy = pytest.importorskip("highspy")
    for problem in exchanged(format, "highs"):
        problem.write(ours := tmp_path / f"ours.{format}")
        highs = highspy.Highs()
        highs.silent()
        assert highs.readModel(str(ours)) == highspy.HighsStatus.kOk
        highs.run()
        highs.writeModel(str(theirs := tmp_path / f"theirs.{format}"))
        expected = pytest.approx(solve(problem).fun)
        assert highs.getObjectiveValue() == expected and solve(read(theirs)).fun == expected


@pytest.mark.filterwarnings("ignore:.*GLPK's comment:pivotlp.PivotLPWarning")
@pytest.mark.parametrize("format", FORMATS)
def test_glpk_reads_our_files_and_we_read_its(format, tmp_path):
    glpk = pytest.importorskip("swiglpk")
    for problem in exchanged(format, "glpk"):
        ours, theirs = (str(tmp_path / f"{name}.{format}") for name in ("ours", "theirs"))
        problem.write(ours)
        model, mps = glpk.glp_create_prob(), format == "mps"
        assert not (
            glpk.glp_read_mps(model, glpk.GLP_MPS_FILE, None, ours)
            if mps
            else glpk.glp_read_lp(model, None, ours)
        )
        glpk.glp_simplex(model, None)
        assert glpk.glp_get_obj_val(model) == pytest.approx(solve(problem).fun)
        if mps:
            glpk.glp_write_mps(model, glpk.GLP_MPS_DECK, None, theirs)
        else:
            glpk.glp_set_obj_coef(model, 0, 7)
            glpk.glp_write_lp(model, None, theirs)
        assert solve(read(theirs)).fun == pytest.approx(solve(problem).fun + 7 * (not mps))
        glpk.glp_delete_prob(model)


@pytest.mark.filterwarnings("ignore:.*maximising:pivotlp.PivotLPWarning")
def test_we_read_pulps_files(tmp_path):
    pulp = pytest.importorskip("pulp")
    model = pulp.LpProblem("plan", pulp.LpMaximize)
    x, y = model.add_variable("x_('a',_1)", -2, 4), model.add_variable("y")
    model += 3 * x + y
    model += x + y <= 6, "total"
    model += x - y <= 3
    model.writeLP(str(tmp_path / "m.lp"))
    model.writeMPS(str(tmp_path / "m.mps"))
    assert [solve(read(tmp_path / f"m.{format}")).fun for format in FORMATS] == [14, 14]


def test_numbers_are_written_as_repr_writes_them_and_read_as_float_reads_them(tmp_path):
    rng = np.random.default_rng(0)
    sizes = 10 ** rng.uniform(-6, 13, 30_000)
    short = [float(f"{size:.{rng.integers(1, 17)}g}") for size in sizes]
    marks = np.r_[10.0 ** np.arange(-5, 13), 2.0 ** np.arange(-15, 45)]
    ties = rng.integers(2**52, 2**53, 3000) / 2.0 ** rng.integers(8, 12, 3000)
    c = np.r_[sizes, short, ties, marks, np.nextafter(marks, 0), np.nextafter(marks, INF)]
    Problem(c, np.zeros((0, len(c))), [], []).write(path := tmp_path / "numbers.mps")
    lines = path.read_text().partition("COLUMNS\n")[2].splitlines()[: len(c)]
    assert [line.split()[2] for line in lines] == [repr(v).removesuffix(".0") for v in c.tolist()]
    assert read(path).c.tolist() == c.tolist()

    # Halfway between two floats, and to either side of it.
    halves = [f"{whole}.5{end}" for whole in range(2**52, 2**52 + 50) for end in ("", "01")]
    texts = halves + [f"{size:.19g}" for size in sizes] + [str(2**53 + k) for k in range(50)]
    terms = " + ".join(f"{text} x{k}" for k, text in enumerate(texts))
    found = parse(f"Minimize\n obj: {terms}\nSubject To\n c: x0 >= 1\nEnd", format="lp")
    assert found.c.tolist() == [*map(float, texts)]


@pytest.mark.parametrize("format", ["lp", "mps"])
def test_names_that_differ_in_one_letter_stay_apart(format):
    """The readers compare eight letters at a time, and their table of names has to grow."""
    names = sorted(
        {"v" * k + mark + "v" * tail for k in range(1, 26) for mark in "uv_1" for tail in range(26)}
    )
    names += [f"{k} é" for k in range(4000)]  # these are replaced, and restored
    problem = Problem(np.arange(len(names)), np.ones((1, len(names))), 0, 1, column_names=names)
    with pytest.warns(PivotLPWarning, match="replaced"):
        text = to_text(problem, format)
    assert parse(text) == problem
