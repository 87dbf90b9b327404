"""Reading MPS, LP and typed models."""

import bz2
import contextlib
import gzip
import io
import lzma
import pickle
import warnings
from fractions import Fraction

import numpy as np
import pytest
from samples import SHARED, shared_cases

from pivotlp import ParseError, PivotLPWarning, Problem, TooLargeError, parse, read, solve
from pivotlp.formats import to_text

INF = np.inf
MPS = """\
NAME          café
OBJSENSE
    MAX
ROWS
 N  profit
 L  crème
 G  floor
 E  band
COLUMNS
    thé       profit             1.5   crème                2
    thé       band                 1
    RHS       profit               1   floor                1
    RHS       band                -1
RHS
    B         crème                8   profit              -3
    B         floor                1
RANGES
    R         band                -2
BOUNDS
 UP BND       RHS                  5
 MI BND       thé
ENDATA
"""
LP = """\
\\Problem name: café
Maximize
 profit: 1.5 thé + RHS + 3
Subject To
 crème: 2 thé <= 8
 floor: RHS >= 1
 band: -2 <= thé - RHS <= 0
Bounds
 RHS <= 5
 thé free
End
"""
MODEL = Problem(
    [1.5, 1],
    [[2, 0], [0, 1], [1, -1]],
    [None, 1, -2],
    [8, None, 0],
    [None, 0],
    [None, 5],
    offset=3,
    maximize=True,
    name="café",
    objective_name="profit",
    row_names=["crème", "floor", "band"],
    column_names=["thé", "RHS"],
)


def expecting_warning(due):
    return pytest.warns(PivotLPWarning) if due else contextlib.nullcontext()


@pytest.mark.parametrize("entry", shared_cases("formats.json"))
def test_the_shared_files(entry):
    path = SHARED / entry["file"]
    if entry["status"] == "error" or entry.get("relax"):
        with pytest.raises(ParseError, match="relax" if entry.get("relax") else r"line \d+"):
            read(path)
    if entry["status"] != "error":
        with expecting_warning(entry.get("warns")):
            solution = solve(read(path, relax=entry.get("relax", False)))
        assert solution.status.name.lower() == entry["status"]
        assert solution.fun == pytest.approx(entry.get("objective"))


@pytest.mark.parametrize("text", [MPS, LP], ids=["mps", "lp"])
@pytest.mark.parametrize(
    "save",
    [
        *(
            lambda t, e=e: t.encode(e)
            for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252")
        ),
        *(
            lambda t, end=end: t.replace("\n", end).encode()
            for end in ("\r\n", "\r", "\n\n", " \t\n")
        ),
        *(lambda t, c=c: c.compress(t.encode("utf-16")) for c in (gzip, bz2, lzma)),
        lambda t: t.strip().encode(),
        lambda t: f"\n\n{t}\x1a".encode(),
        lambda t: t.replace("-", "−").replace("  ", " \xa0").encode(),
        lambda t: (
            t.replace("ROWS", "rows")
            .replace(" UP ", " up ")
            .replace("Subject To", "SUBJECT  to")
            .encode()
        ),
    ],
)
def test_however_it_was_saved_it_is_the_same_model(text, save, tmp_path):
    path = tmp_path / "MODEL.TXT"
    path.write_bytes(save(text))
    assert read(path) == read(io.BytesIO(save(text))) == MODEL


def test_fixed_format_names_may_hold_spaces():
    problem = parse(MPS.replace("floor", "a b c").replace("thé", "x 1"))
    assert (problem.row_names[1], problem.column_names[0]) == ("a b c", "x 1")
    assert solve(problem).fun == solve(MODEL).fun


@pytest.mark.parametrize(
    ("old", "new", "field", "expected", "warns"),
    [
        ("band                -2", "band  2", "row_upper", [8, INF, 2], False),
        ("R         band ", "R         floor", "row_upper", [8, 3, 0], False),
        ("R         band ", "R         crème", "row_lower", [6, 1, 0], False),
        ("crème                8", "crème 0.8D+1", "row_upper", [8, INF, 0], False),
        ("crème                8", "crème 1e20", "row_upper", [INF, INF, 0], False),
        (
            "    B         floor                1",
            "    floor 2 $ a comment",
            "row_lower",
            [-INF, 2, -2],
            False,
        ),
        ("    B         floor", "    B2        floor", "row_lower", [-INF, 0, -2], True),
        ("RHS                  5", "RHS -5", "lower", [-INF, -INF], True),
        ("RHS                  5", "RHS -5\n LO BND RHS -7", "lower", [-INF, -7], False),
        ("ENDATA", " UP BND tea 2\nENDATA", "upper", [INF, 5, 2], True),
        (" MI BND       thé", " FX thé 2", "upper", [2, 5], False),
        ("OBJSENSE\n    MAX", "*SENSE:Maximize", "maximize", True, True),
        ("OBJSENSE\n    MAX", "OBJSENSE min\n*SENSE:Maximize", "maximize", False, False),
    ],
)
def test_mps_rules(old, new, field, expected, warns):
    with expecting_warning(warns):
        assert np.array_equal(getattr(parse(MPS.replace(old, new)), field), expected)


@pytest.mark.parametrize("cost", ["3.000000000000e+00", "-3.000000000000e0"], ids=["3", "4"])
def test_pulp_4_negates_the_costs_under_its_sense_comment(cost):
    text = f"*SENSE:Maximize\nNAME\nROWS\n N OBJ\nCOLUMNS\n x OBJ {cost}\nENDATA"
    with pytest.warns(PivotLPWarning, match="maximising"):
        problem = parse(text)
    assert (problem.maximize, problem.c.tolist()) == (True, [3])


def test_integers_need_relax():
    marked = MPS.replace("COLUMNS", "COLUMNS\n M 'MARKER' 'INTORG'").replace(
        " MI BND       thé\n", ""
    )
    for text, upper in ((marked, [1, 5]), (LP.replace("End", "Binaries\n RHS\nEnd"), [INF, 1])):
        with pytest.raises(ParseError, match="relax"):
            parse(text)
        assert parse(text, relax=True).upper.tolist() == upper


@pytest.mark.parametrize(
    ("text", "same_as"),
    [
        (
            "max z = 7x1 + 5x2\ns.t. 3x1 + 2*x2 ≤ 10\n−x1 + x2 == 3\nx1, x2 ≥ 0",
            "max 7 x1 + 5 x2 st 3 x1 + 2 x2 <= 10; - x1 + x2 = 3",
        ),
        (
            "Minimise: x/2 + (1/4)y\nsubject to:\n 2(x + y) - 1 => x\n x >= 0, y >= 0",
            "min 0.5 x + 0.25 y st x + 2 y >= 1",
        ),
        (
            "max x + x - 3 # twice\ns.t.: 4 > x + y\n y unrestricted in sign",
            "max 2 x - 3 st x + y <= 4; y free",
        ),
        (
            "min x\nst\n x +\n y\n + w >=\n 1\n -x - y >= -5",
            "min x st x + y + w >= 1; -x - y >= -5",
        ),
        ("max x + y st x, y <= 5", "max x + y st x <= 5; y <= 5"),
        ("max x st c1: x <= 1 c2: x <= 2", "max x st x <= 1; x <= 2"),
        ("max x st x <= 1 \\* a comment *\\\n\\ x <= 0\nend", "max x st x <= 1"),
    ],
)
def test_typed_spellings(text, same_as):
    assert parse(text) == parse(same_as)


def test_a_programs_file_that_repeats_a_variable_warns():
    with pytest.warns(PivotLPWarning, match="two variables one name"):
        assert parse(LP.replace("2 thé", "thé + thé")) == MODEL


def test_keywords_can_be_labels_and_variables():
    problem = parse(
        "max x[1,a] + bin + f(1,2)\nst\n end: bin + x[1,a] <= 4\n bin + f(1,2) <= 3\nend"
    )
    assert (problem.row_names, problem.column_names) == (["end", "c2"], ["x[1,a]", "bin", "f(1,2)"])


@pytest.mark.parametrize(
    ("lines", "rows", "bounds", "warns"),
    [
        ("x <= 5", 2, [0, INF], False),
        ("x >= 0; y >= 0", 1, [0, INF], False),
        ("x <= 0", 1, [-INF, 0], True),
        ("-3 <= x <= 8", 1, [-3, 8], True),
        ("x >= -4\nx <= -1", 1, [-4, -1], True),
        ("-2x <= 6", 1, [-3, INF], True),
        ("-x <= 3\nx, y >= 0", 2, [0, INF], False),
        ("label: x >= -4", 2, [0, INF], False),
        ("x >= -4\nEnd", 2, [0, INF], False),
        ("x is free", 1, [-INF, INF], False),
        ("Bounds\nx <= -3\nEnd", 1, [0, -3], True),
        ("Bounds\n-Infinity <= x <= -3\nEnd", 1, [-INF, -3], False),
    ],
)
def test_domains(lines, rows, bounds, warns):
    with expecting_warning(warns):
        problem = parse(f"max x + y\ns.t. x + y <= 9\n{lines}")
    assert (problem.shape[0], [problem.lower[0], problem.upper[0]]) == (rows, bounds)


@pytest.mark.parametrize(
    "text",
    [
        "max {a} x - {b} y + 0 u - {c} s.t. r: {d} x - {a} y + u <= {e}\n"
        "bounds\n{b} <= y <= {b}\nend",
        "max -{c} - ({b}) y + x * {a} s.t. r: {e} >= -(y * {a} - {d} x); y = {b}",
        "NAME\nOBJSENSE\n MAX\nROWS\n N z\n L r\nCOLUMNS\n x z {a} r {d}\n y z -{b} r -{a}\n"
        "RHS\n b z {c} r {e}\nBOUNDS\n FX b y {b}\nENDATA",
    ],
    ids=["lp", "typed", "mps"],
)
def test_long_numbers_keep_every_digit_in_every_place(text):
    digits = {name: f"{k}.{'0' * 35}{k + 2}" for k, name in enumerate("abcde", 1)}
    a, b, c, d, e = map(Fraction, digits.values())
    problem = pickle.loads(pickle.dumps(parse(text.format(**digits))))
    assert solve(problem, backend="exact").fun == a * (e + a * b) / d - b * b - c
    assert solve(problem.dual(), backend="exact").fun == solve(problem, backend="exact").fun


def test_numbers_reach_the_exact_backend_as_typed():
    problem = parse("max x + 0.1 + 0.2 st 1/3 x + 0.1 <= 0.3000000000000000000001")
    assert solve(problem, backend="exact").fun == Fraction("0.9000000000000000000003")
    ranged = parse(
        MPS.replace("band                -2", "floor 0.2").replace(
            "B         floor                1", "B floor 0.1"
        )
    )
    assert solve(ranged, backend="exact").x[1] == Fraction(3, 10)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (MPS.replace("1.5", "1,5"), 10, "not a number"),
        (MPS.replace("1.5", "nan"), 10, "not a number"),
        (MPS.replace("1.5", "1e999"), 10, "finite"),
        (MPS.replace("thé       band ", "thé       crème"), 11, "two entries"),
        (MPS.replace("R         band", "R         bend"), 18, "unknown row 'bend'"),
        (MPS.replace("MI BND       thé", "MI BND"), 21, "names no column"),
        (MPS.replace(" G  floor", " G  band"), 8, "defined twice"),
        (MPS.replace("RANGES", " RANGES"), 17, "column 1"),
        (MPS.replace("RANGES", "RANGERS"), 17, "RANGERS"),
        (MPS.replace("RANGES", "QUADOBJ"), 17, "quadratic"),
        (MPS.replace("RANGES", "SOS"), 17, "SOS"),
        (MPS.replace("RANGES", "CSECTION k 0 QUAD"), 17, "conic"),
        (MPS.replace(" UP ", " SC "), 20, "semi-continuous"),
        (MPS.replace("MAX", "UP"), 3, "MAX or MIN"),
        (MPS + MPS, 23, "after ENDATA"),
        (LP.replace("1.5", "1,5"), 3, "expected"),
        (LP.replace("<= 8", "<= 1 000"), 5, "'000'"),
        (LP.replace("<= 8", "8"), 5, "expected"),
        (LP.replace("2 thé", "2 thé * RHS"), 5, "quadratic"),
        (LP.replace("2 thé", "thé²"), 5, "quadratic"),
        (LP.replace("2 thé", "[ thé ^ 2 ]"), 5, "quadratic"),
        (LP.replace("2 thé", "1e999 thé"), 5, "coefficient"),
        ("max x\ns.t. a: x <= 1\na: x <= 2", 3, "used twice"),
        (LP.replace(">= 1", "= 1 -> thé <= 2"), 6, "indicator"),
        (LP.replace("RHS <= 5", "RHS + thé <= 5"), 9, "one variable"),
        (LP.replace("End", "Semi-Continuous\n RHS\nEnd"), 11, "semi-continuous"),
        (LP.replace("End", "SOS\n s: S1:: RHS:1\nEnd"), 11, "SOS"),
        (LP + "x <= 1", 12, "after End"),
        ("max x\nst x <= 1,5\nx >= 0", 2, "decimal point"),
        ("max x\nst x / 0 <= 1", 2, "divides by 0"),
        ("max x\nst 1 / x <= 1", 2, "by a variable"),
        ("max x y <= 1", 1, "subject to"),
        ("max x st " + "(" * 5000, 1, "nested too deeply"),
        ("\nname,value", 2, "section"),
        ("\n{}", 2, "not the start of a model"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_an_error_gives_the_file_the_line_and_the_cause(text, line, cause, tmp_path):
    (path := tmp_path / "model").write_text(text, encoding="utf-8")
    with pytest.raises(ParseError, match=cause) as caught:
        read(path)
    message = str(pickle.loads(pickle.dumps(caught.value)))
    assert f"{path}, line {line}:" in message and text.split("\n")[line - 1].strip()[:99] in message


@pytest.mark.parametrize(
    "data",
    [
        MPS.encode(),
        LP.encode(),
        LP.partition("\n")[2].encode(),
        LP.encode("utf-16")[:-1],
        *(codec.compress(MPS.encode()) + b"\0" for codec in (gzip, bz2, lzma)),
    ],
    ids=["mps", "lp", "lp with no header", "utf-16", "gzip", "bz2", "xz"],
)
def test_a_file_cut_anywhere_is_refused(data):
    for size in range(len(data) - 1):
        with pytest.raises(ParseError):
            read(io.BytesIO(data[:size]))


def test_the_size_limit_is_on_the_decompressed_text(tmp_path):
    (path := tmp_path / "bomb.mps.gz").write_bytes(gzip.compress(b"*" * 2**22) * 5000)
    with pytest.raises(TooLargeError, match=r"limit of 8 MiB"):
        read(path, max_size=2**23)


def test_control_characters_never_reach_a_message():
    with pytest.raises(ParseError) as caught:
        parse("max x st \x1b[2J <= 1")
    assert "\x1b" not in str(caught.value)


def test_a_mutated_file_gives_a_model_or_a_parse_error():
    rng, outcomes = np.random.default_rng(0), set()
    with pytest.warns(PivotLPWarning):
        texts = [MPS, LP, to_text(MODEL, "lp"), to_text(MODEL, "mps")]
    texts.append("max z = 1/2 x + 3(y - 1)\ns.t. x <= y; -1 <= y <= 2\nx, w >= 0\nu free")
    words = [
        *" \n\t:,;$*\\/()[]+-<=>0\0é",
        "inf",
        "-inf",
        "1e308",
        "1e-400",
        "end",
        "free",
        "st",
        "RHS",
        "N",
    ]
    for _ in range(6000):
        data = bytearray(texts[rng.integers(len(texts))].encode())
        for _ in range(rng.integers(1, 4)):
            at, other = rng.integers(len(data) + 1, size=2)
            insert = [
                b"",
                words[rng.integers(len(words))].encode(),
                data[other : other + 30],
                rng.bytes(1),
            ]
            data[at : at + rng.choice([0, 1, 5, 40])] = insert[rng.integers(4)]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", PivotLPWarning)
            try:
                outcomes.add(type(read(io.BytesIO(data), relax=True)))
            except ParseError:
                outcomes.add(ParseError)
    assert outcomes == {Problem, ParseError}
