"""Text as people type it and as other programs write it is read rightly, or draws a message."""

import gzip
import io
import pickle
import tracemalloc
import warnings
from fractions import Fraction

import numpy as np
import pytest
from samples import INF, SHARED, shared_cases

from pivotlp import ParseError, PivotLPWarning, Problem, explain, parse, read, solve
from pivotlp._model.rationals import exact_array
from pivotlp.formats import to_text

ROWS = "x1 <= 4\n2x2 <= 12\n3x1 + 2x2 <= 18"
PLAIN = f"max 3x1 + 5x2\ns.t. {ROWS}"


def numbers(problem):
    arrays = ("c", "A", "row_lower", "row_upper", "lower", "upper")
    return problem.maximize, problem.offset, [getattr(problem, name).tolist() for name in arrays]


def outcome(text):
    """The problem, or None if it is refused; and the messages."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            return parse(text), [str(warning.message) for warning in caught]
        except ParseError as error:
            return None, [str(error)]


def each_row(template):
    rows = (template.format(row=row, k=k) for k, row in enumerate(ROWS.split("\n"), 1))
    return "max 3x1 + 5x2\ns.t.\n" + "\n".join(rows)


@pytest.mark.parametrize("entry", shared_cases("people.json"))
def test_the_shared_samples(entry):
    if entry["status"] == "error":
        with pytest.raises(ParseError, match="relax"):
            read(SHARED / entry["file"])
        return
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PivotLPWarning)
        if entry["file"].endswith(("omits-one.lp", "e-plus.lp", "bracketed-factor.lp")):
            assert entry["doubtful"]
            with pytest.raises(ParseError, match="could be"):
                read(SHARED / entry["file"])
        else:
            assert solve(read(SHARED / entry["file"])).fun == pytest.approx(entry["objective"])


@pytest.mark.parametrize(
    "text",
    [
        *map(
            each_row,
            [
                *("{row}   ({k})", "{row}  (2.{k})", "{row} [{k}]", "{row} ..... ({k})"),
                *("{row}, ({k})", "{row} ({k}).", "{row} (hours at the plant)", "{row}."),
                *("{row} (hours at plant {k})", "{row} -- plant {k}", "{row}({k})"),
                *("{row} [plant]", "{row} ! plant", "{row} !plant{k}"),
                *("{row} # plant", "{row} // plant", "{row} ← plant", "{row} -- plant"),
                *("{k}. {row}", "{k}) {row}", "({k}) {row}", "[{k}] {row}", "R{k}) {row}"),
                *("• {row}", "* {row}", "a) {row}", "(ii) {row}", "Plant no {k}: {row}"),
                *("${row}$", "{row} ①", "{row};"),
            ],
        ),
        PLAIN.replace("3x1 + 5x2", "Z = $3x1 + $5x2").replace("18", "$18"),
        PLAIN.replace("3x1 + 5x2", "3€ x1 + £5 x2 (profit)"),
        PLAIN.replace("3x1 + 5x2", "3x₁ + 5x_{2}"),
        PLAIN.replace("x1 <= 4", "x_1 ≤ ４"),
        PLAIN.replace("x", "𝑥").replace("ma𝑥", "max\u2061").replace("2𝑥", "2\u2062𝑥\u00ad"),
        PLAIN.replace("3x1 + 5x2", "f(x1, x2) = 3x1 + 5x2"),
        PLAIN.replace("max", "**Maximize**").replace("s.t.", "subject to the constraints:"),
        PLAIN.replace("max", "Objective: max").replace("s.t.", "Constraints:\n"),
        PLAIN.replace("2x2 <= 12", "2x2 <= 3(2 + 2)").replace("x1 <= 4", "(1) x1 + (0) x2 <= 4"),
        PLAIN.replace("x1 <= 4\n", "x1 <= 4 and "),
        PLAIN + "\nx1 and x2 >= 0.",
        each_row("- {row}") + "\n- x1, x2 >= 0",
        PLAIN.replace("s.t. ", ""),
        PLAIN.replace("s.t. ", "").replace("max ", "Maximize\n z = "),
        PLAIN.replace("<=", "< ="),
        PLAIN.replace("max", "max z = f(x1, x2) ="),
        *(PLAIN + f"\nx_i >= 0{end}" for end in (" for i = 1, 2", ", i = 1, ..., n", " for all i")),
        *(PLAIN + f"\n{line}" for line in ("x1, ..., x2 >= 0", "x_j ≥ 0 (j = 1,2)", "xi ≥ 0 ∀i")),
        *(PLAIN + f"\n{line}" for line in ("all variables non-negative", "All variables >= 0")),
        "//////// a // b //  \n" * 60 + PLAIN + ";",
        PLAIN + "\nNon-negativity: x1, x2 >= 0 (4)",
        PLAIN + "\nx1, x2 ∈ ℝ₊",
        r"""\begin{align*} % a plan
            \max_{x} \quad & 3x_1 + 5 \cdot x_{2} \\
            \text{s.t.} \quad & x_1 \le 4 \tag{1} \\ & \frac42\,x_2 \leq 12, \\[2pt]
            & 3 x_1 + 2 \times x_2 &\leqslant 18 \\ & x_1, x_2 \geq 0.
            \end{align*}""",
        r"""\[\begin{array}{rl} \text{maximize} & 3\alpha + 5\beta \\ \mbox{subject to} &
            \alpha \le 4 \\ & 2\beta \le 12 \\ & 3\alpha + 2\beta \le 18 \end{array}\]""",
        "/* plan */ max: 3x1 + 5x2; // profit\nc1: x1 <= 4; c2: 2x2 <= 12;\n3x1 + 2x2\n<= 20\n-2;",
        "! a plan\nMAX 3 X1 + 5 X2\nST\n2) X1 < 4\nWOOD) 2 X2 < 12\n3 X1 + 2 X2 < 18\nEND",
    ],
)
def test_what_is_plain_to_a_person_is_read_in_silence(text):
    assert numbers(parse(text)) == numbers(parse(PLAIN))


@pytest.mark.parametrize(
    ("text", "same_as", "words"),
    [
        (each_row("{row} kg"), PLAIN, "'kg' is set aside"),
        (each_row("{row} man-hours per day"), PLAIN, "'man-hours per day' is set aside"),
        (each_row("{row}!wood"), PLAIN, "'!wood' is set aside"),
        (each_row("{row} 'wood'"), PLAIN, "is set aside"),
        ("min x st x = 4 kg", "min x st x = 4", "'kg' is set aside"),
        ("max x st x\n<= 4 kg", "max x st x <= 4", "'kg' is set aside"),
        ("\\max 2\\frac{1}{2}x \\text{ s.t. } x \\le 1", "max 2.5x st x <= 1", "mixed number"),
        (each_row("{row}m²"), PLAIN, "is set aside"),
        (PLAIN + "\nx1, x2 >= 0 for all plants", PLAIN, "is set aside"),
        (PLAIN.replace("3x1 + 5x2", "3X1 + 5X2"), PLAIN, "'X1' and 'x1' are read as one"),
        (PLAIN.replace("3x1 + 5x2", "3х1 + 5x2"), PLAIN, "are read as one"),
        ("max x + X st x + X <= 1", "max x + y st x + y <= 1", "read as two variables"),
        ("max x + y st x <= 1", "max x + y st x + 0y <= 1", "'y' is in the objective but in no"),
        (
            "max y\nst y <= 2x\n+ 3\nx + y <= 9",
            "max y st y <= 2x + 3; x + y <= 9",
            "right side above",
        ),
        ("max x st\nx <= 3\n+ y\n- x <= 1", "max x st x <= 3; y - x <= 1", "a new constraint"),
        ("max x + y st x + y + 2xy <= 4", "max x + y st x + y + 2w <= 4", "not as 'x' times 'y'"),
        ("max x st x <= 4; xj <= 5", "max x st x <= 4; x + w <= 5 + x", "'xj' is in no sum"),
        ("max x st x <= 4 - wood", "max x st x + w <= 4", "only on a right side"),
        ("max 2pv-1 st pv-1 <= 4", "max 2x - 1 st x <= 5", "read as a subtraction"),
        ("min x st\n- x <= 4 - y\n- y <= 5 - x", "min x st -x + y <= 4; x - y <= 5", "list mark"),
        ("max x st x <= 4\n#2 x <= 3", "max x st x <= 4", "read as a comment"),
        ("max x + 5 \\bullet y\nst x <= 4", "max x + 5 st x <= 4", "not as LaTeX"),
    ],
)
def test_what_is_open_to_two_readings_says_how_it_was_read(text, same_as, words):
    problem, messages = outcome(text)
    assert words in "\n".join(messages)
    assert numbers(problem) == numbers(outcome(same_as)[0])


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (PLAIN + "\nx1, x2 >= 0 and integer", 5, "relax"),
        (PLAIN + "\nx1, x2 >= 0 (integer)", 5, "relax"),
        (PLAIN + "\nx1, x2 >= 0, integer", 5, "relax"),
        (PLAIN + "\nx1, x2 are binary", 5, "relax"),
        (PLAIN + "\nx1 ∈ {0, 1}", 5, "relax"),
        (PLAIN + "\nx1 \\in \\mathbb{Z}_+", 5, "relax"),
        ("max: x;\nx <= 4;\nint x;", 3, "relax"),
        ("MAX X\nST\nX < 4\nEND\nGIN X", 5, "relax"),
        (PLAIN + "\nx1, x2 >= 0 (must be Integer)", 5, "relax"),
        *(
            (PLAIN.replace("<= 4", f"<= 4{end}"), 2, "a factor")
            for end in (" (300)", "(5)", " (x2)")
        ),
        *(
            (PLAIN.replace("18", f"18{end}"), 4, "in full")
            for end in ("k", "M", " bn", " times x1")
        ),
        *((PLAIN.replace("18", f"18 {end}"), 4, "no unit") for end in ("or 20", "kg of x1")),
        (PLAIN.replace("18", "18 (and x1 <= x2)"), 4, "holds a relation"),
        (PLAIN.replace("18", "18 " + "(note) " * 2000), 4, "too many notes"),
        *((PLAIN + f"\n{row} <= 3", 5, "not linear") for row in ("|x1 - x2|", "abs(x1)", "g(x1)")),
        (PLAIN + "\nmax(x1, x2) <= 3", 5, "not linear"),
        (PLAIN + "\nx1 >= 0", 5, "x2 >= 0, or x2 free"),
        (PLAIN.replace("max", "max z =") + "\nz <= 12", 5, "names the objective"),
        ("max x + 0*1e999 + 1 st x <= 1", 1, "must be finite"),
        ("max 3e+4f st f <= 1", 1, "3 times 'e'"),
        ("max x st x + 2e1 <= 5; e1 + x <= 9", 1, "2 times 'e1'"),
        (PLAIN + "\n/* a remark", 5, "never closed"),
        (PLAIN.replace("18", "18 million"), 4, "in full"),
        (PLAIN.replace("18", "18%"), 4, "in full"),
        (PLAIN.replace("18", "1½"), 4, "mixed number"),
        (PLAIN.replace(" <= 12", ""), 3, "expected"),
        ("\\max x\n\\text{s.t.} \\sum_i x_i \\le 1", 2, r"LaTeX command \\sum"),
        ("max: x;\nc1: x + y <= 4\nc2: y <= 3;", 2, "lp_solve"),
        ("MODEL:\nMAX = 3*x;\nx <= 4;\nEND", 1, "LINGO"),
        ("MAX = 3*x;\nx <= 4;", 1, "LINGO"),
        ("# a plan\nvar x >= 0;\nmaximize z: x;", 2, "AMPL"),
        ("Variables x, z;\ne.. z =e= x;", 1, "GAMS"),
        (
            "\\ Model m\nMinimize multi-objectives\n OBJ0: Priority=1\n x\nEnd",
            2,
            "several objectives",
        ),
    ],
)
def test_a_refusal_names_the_line_and_the_cause(text, line, words):
    with pytest.raises(ParseError, match=words) as caught:
        parse(text)
    assert caught.value.line_number == line


def test_the_bounds_of_lp_solve_and_lindo():
    expected = numbers(Problem([1, 1, 1], [[1, 1, 1]], 1, None, [-5, -INF, 0], [INF, 8, 2]))
    texts = (
        "min: x + y + w; x + y + w >= 1; x >= -5; y <= 8; 2w <= 4; free y;",
        "MIN X + Y + W ST X + Y + W > 1\nEND\nSLB X -5\nFREE Y\nSUB W 2\nTITLE A plan",
    )
    assert numbers(parse(texts[0])) == expected
    assert (parse(texts[1]).lower.tolist(), parse(texts[1]).upper[2]) == (expected[2][4], 2)


def decorated(rng, c, A, b):
    def pick(*choices):
        return choices[rng.integers(len(choices))]

    def spelled(j):
        return pick(*[f"x{j}"] * 4, f"x_{j}", f"x_{{{j}}}", f"x{'₀₁₂₃'[j]}", f"𝑥{j}", *slips(j))

    def slips(j):
        return [f"X{j}", f"x\u200d{j}"] * (rng.random() < 0.1)

    def total(row, sign=""):
        terms = (f"{sign}{a}{pick('', '', ' ', '*', ' · ')}{spelled(j)}" for j, a in enumerate(row))
        return pick(" + ", "+", " +\n ").join(terms)

    before = pick("", "", "- ", "{k}. ", "{k}) ", "({k}) ", "c{k}: ", "• ", "Plant {k}: ")
    lines = [f"{pick('max', 'Maximize Z =', 'MAX')} {total(c, pick('', '', '$', '€'))}"]
    lines.append(pick("", "s.t.", "Subject to:", "subject to the constraints", "ST"))
    for k, (row, limit) in enumerate(zip(A, b, strict=True), 1):
        after = pick("", "", " ({k})", "({k})", " kg", "h", " (labour)", ".", " ! note", " [R{k}]")
        relation = pick("<=", " < = ", " ≤ ", " =< ", " \\leq " if rng.random() < 0.1 else " < ")
        lines.append(f"{before.format(k=k)}{total(row)}{relation}{limit}{after.format(k=k)}")
    names = ", ".join(f"x{j}" for j in range(len(c)))
    signs = ["x_i >= 0 for all i", "all variables are nonnegative", f"{names} >= 0"]
    signs += [f"x0, ..., x{len(c) - 1} >= 0", f"x_j >= 0, j = 0, ..., {len(c) - 1}"]
    if before == "- " or rng.random() < 0.5:
        lines.append(f"- {names} >= 0" if before == "- " else pick(*signs))
    return "\n".join(lines)


def test_a_decorated_model_is_the_plain_one_or_draws_a_message():
    rng, silent = np.random.default_rng(0), 0
    for _ in range(1500):
        m, n = rng.integers(1, 5, 2)
        c, A, b = rng.integers(1, 13, n), rng.integers(1, 13, (m, n)), rng.integers(1, 99, m)
        problem, messages = outcome(text := decorated(rng, c, A, b))
        if not messages:
            silent += 1
            assert numbers(problem) == numbers(Problem(c, A, None, b, maximize=True)), text
    assert silent > 300


GUROBI = "\\ LP format - for model browsing.\nMaximize\n 2 {0} + 3 {1}\nSubject To\n"
GUROBI += " c: {0}\n + {1} <= 6\nBounds\n {0} <= 9\n {1} <= 4\nEnd"


@pytest.mark.parametrize(
    "name", ["pv-1", "corn-us", "st", "end", "free", "a/b;c", "f[a->b]", "3rd", "x@5B1,a@5D", "and"]
)
def test_a_programs_name_is_whatever_lies_between_spaces(name):
    for names in ([name, "y"], ["y", name]):
        problem = parse(GUROBI.format(*names))
        assert parse(GUROBI.format(*names).replace(" ", "\xa0")) == problem
        assert (problem.column_names, solve(problem).fun) == (names, 16)


def test_a_programs_file_that_a_person_has_edited():
    edited = to_text(parse(PLAIN), "lp").replace("+ 3 x1 + 2 x2 <= 18", "3x1+2x2<=18")
    assert parse(edited) == parse(edited.replace("<=18", " <= 18")) == parse(PLAIN)
    with pytest.warns(PivotLPWarning, match="'x-y' is read as one name"):
        parse(GUROBI.format("x", "y").replace("c: x", "c: x-y"))


def test_a_programs_repeated_label_is_renamed():
    with pytest.warns(PivotLPWarning, match="this row is 'c_2'"):
        problem = parse(GUROBI.format("x", "y").replace("Bounds", " c: x <= 1\nBounds"))
    assert problem.row_names == ["c", "c_2"]


@pytest.mark.parametrize("name", ["e1", "eels", "E", "a|b", "gens", "ints", "s.c.", "(a)"])
def test_names_that_cplex_or_xpress_refuse_are_replaced(name):
    problem = Problem([1, 2], [[1, 1]], 1, column_names=[name, "energy"])
    with pytest.warns(PivotLPWarning, match="cannot hold 1"):
        text = to_text(problem, "lp")
    assert " obj" not in text and "+ x_1 + 2 energy" in text and parse(text) == problem
    earlier = text.replace("+ x_1", f"+ {name}")  # as format 1 first wrote it
    assert parse(earlier) == problem


def test_control_characters_in_names_are_escaped_in_every_message():
    problem = Problem([1], [[1]], None, 1, maximize=True, column_names=["a\x1b[2J\x07"])
    with pytest.raises(ValueError) as caught:
        explain(problem, enter=["b"])
    with pytest.warns(PivotLPWarning) as warned:
        read(type("File", (io.StringIO,), {"name": "\x1b]0;"})("max x + y st x <= 1"))
    assert "a\\x1b[2J" in str(caught.value) and "\x1b" not in str(warned[0].message)


def dense_model(size):
    rng = np.random.default_rng(0)
    A = rng.normal(size=(size, size)).round(17)
    A[:, ::7] = rng.integers(-1, 2, A[:, ::7].shape)
    lower = np.where(np.arange(size) % 5, -INF, -size)
    return Problem(rng.normal(size=size), A, lower, rng.random(size), offset=2)


@pytest.mark.parametrize(
    ("format", "change"),
    [
        ("mps", lambda text: text),
        ("lp", lambda text: text),
        ("lp", lambda text: text.partition("\n")[2]),
        ("lp", lambda text: text.partition("\n")[2].replace(" x", "x")),
    ],
)
def test_the_compiled_readers_give_what_exact_arithmetic_does(format, change):
    text = change(to_text(dense_model(40), format))
    quick, model = parse(text), dense_model(40)
    np.testing.assert_array_equal(quick.A, model.A)
    for problem in (quick, pickle.loads(pickle.dumps(quick))):
        exact = exact_array(problem._snapshot(), "A").flat[5]
        assert (type(exact) is Fraction) == ("Written by" not in text)  # ours hold floats
        assert float(exact) == model.A[0, 5]


def test_an_error_in_a_large_file_has_its_line():
    for format, old, new in (("lp", " x33 ", " x33 x1 "), ("mps", "x33       c7 ", "x33  c6 ")):
        text = to_text(dense_model(40), format)
        at = text.rindex(old)
        with pytest.raises(ParseError) as caught:
            parse(text[:at] + new + text[at + len(old) :])
        assert caught.value.line_number == text.count("\n", 0, at) + 1


@pytest.mark.parametrize("format", ["lp", "mps"])
def test_a_large_file_takes_a_few_times_its_size(format, tmp_path):
    problem = dense_model(250)
    problem.write(path := tmp_path / f"dense.{format}")
    read(path)  # chardet loads its tables once
    tracemalloc.start()
    found = read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found == problem and peak < 6 * path.stat().st_size


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(("format", "mark"), [("lp", "\\"), ("mps", "*")])
def test_comments_keep_their_lines(format, mark, ending):
    lines = to_text(parse(PLAIN), format).split("\n")
    lines[5:5] = lines[1:1] = [f"{mark} {'words ' * 9}"] * 900 + [mark + "x" * 10**5]
    assert read(io.BytesIO(gzip.compress(ending.join(lines).encode(), 1))) == parse(PLAIN)
    with pytest.raises(ParseError, match="after") as caught:
        read(io.BytesIO(ending.join([*lines, "ROWS"]).encode()))
    assert (caught.value.line_number, caught.value.line) == (len(lines) + 1, "ROWS")


def test_or_tools_leaves_out_a_lower_bound_that_is_infinite():
    text = "\\ Generated by MPModelProtoExporter\nMinimize\n Obj: +1 x +1 v\nSubject to\n"
    with pytest.warns(PivotLPWarning, match="OR-Tools"):
        problem = parse(text + " r: +1 v  >= -2\nBounds\n 0 <= x <= 4\n v <= 3\nEnd")
    assert problem.lower.tolist() == [0, -INF]


def test_glpk_gives_the_constant_of_an_mps_file_the_other_sign():
    header = (
        "* Problem:\n* Class: LP\n* Rows: 0\n* Columns: 1\n* Non-zeros: 0\n* Format: Free MPS\n"
    )
    text = "NAME\nROWS\n N z\nCOLUMNS\n x z 1\nRHS\n b z 7\nENDATA"
    with pytest.warns(PivotLPWarning, match="GLPK wrote this"):
        assert (parse(header + text).offset, parse(text).offset) == (7, -7)
