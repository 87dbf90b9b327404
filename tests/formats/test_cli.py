"""The command line."""

import io
import json
import os
import subprocess
import sys

import pytest
from samples import ROOT, python

import pivotlp
from pivotlp.cli import main

WORKSHOP = str(ROOT / "docs/examples/workshop.lp")


@pytest.fixture
def run(capsys, monkeypatch):
    def command(*arguments, stdin=""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        code = main(list(map(str, arguments)))
        out, err = capsys.readouterr()
        return code, out, err

    return command


def table(text):
    rows = (line.replace("|", " ").split() for line in text.splitlines() if "|" in line)
    return {name: values for name, *values in rows}


def strict_json(line):
    return json.loads(line, parse_constant=pytest.fail)


def test_solve_prints_the_nonzero_variables(run):
    code, out, err = run("solve", WORKSHOP)
    assert (code, err) == (0, "")
    assert out.split()[2:8] == ["status:", "optimal", "objective:", "280", "pivots:", "2"]
    assert table(out) == {"variable": ["value"], "desks": ["2"], "chairs": ["8"]}


def test_duals_and_ranging(run):
    found = table(run("solve", WORKSHOP, "--duals", "--ranging")[1])
    assert found["tables"] == ["0", "-5", "30", "-inf", "35"]
    assert found["lumber"] == ["24", "24", "0", "24", "inf"]
    data = strict_json(run("solve", WORKSHOP, "--duals", "--ranging", "--json")[1])
    assert data["x"] == pytest.approx({"desks": 2, "tables": 0, "chairs": 8})
    assert data["duals"]["finishing"] == pytest.approx(10)
    assert data["ranging"]["cost"]["tables"] == [None, pytest.approx(35)]


def test_a_certificate_is_shown_by_name(run):
    code, out, _ = run("solve", "-", stdin="max x st a: x <= 1; b: y <= 5; c: x >= 2")
    conflict = out.partition("status:")[2]
    assert code == 0 and "a: x <= 1" in conflict and "c: x >= 2" in conflict
    assert "b:" not in conflict
    code, out, _ = run("solve", "-", stdin="max x st x - 2y = 1")
    assert code == 0 and (table(out)["x"][1], table(out)["y"][1]) == ("1", "0.5")
    _, out, err = run("solve", "-", stdin="max x st x <= 1\nBounds\nx <= -1\nEnd")
    assert "0 <= x <= -1" in out and err.startswith("pivotlp: warning:")


def test_the_exact_backend_prints_fractions(run):
    model = "max x st 3x <= 0.1; x <= 0.1"
    assert table(run("solve", "-", "--backend", "exact", "--duals", stdin=model)[1])["c2"] == [
        "1/30",
        "1/15",
        "0",
    ]
    data = strict_json(run("solve", "-", "--backend", "exact", "--json", stdin=model)[1])
    assert (data["objective"], data["exact"]["objective"]) == (1 / 30, "1/30")


def test_it_goes_on_past_a_bad_file(run, tmp_path):
    (bad := tmp_path / "bad.lp").write_text("max x st x <")
    code, out, err = run("solve", tmp_path / "none.lp", bad, tmp_path, WORKSHOP, "--json")
    assert code == 2 and err.count("pivotlp: error:") == 3 and "bad.lp, line 1" in err
    assert [strict_json(line)["status"] for line in out.splitlines()] == ["error"] * 3 + ["optimal"]


def test_progress_is_for_a_terminal(run, monkeypatch):
    assert run("solve", WORKSHOP, WORKSHOP)[2] == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "[2/2] workshop.lp" in run("solve", WORKSHOP, WORKSHOP)[2]


def test_limits_and_relax(run):
    code, out, _ = run("solve", WORKSHOP, "--time-limit", 0, "--json", "--duals", "--ranging")
    assert (code, strict_json(out)["status"], strict_json(out)["x"]) == (1, "limit", None)
    assert "HiGHS" in run("solve", WORKSHOP, "--max-memory", 0.0001)[2]
    assert "too large" in run("solve", WORKSHOP, "--max-size", 0.0001)[2]
    model = "max x st 2x <= 1\ngeneral\nx\nend"
    assert "--relax" in run("solve", "-", stdin=model)[2]
    assert table(run("solve", "-", "--relax", "--method", "dual", stdin=model)[1])["x"] == ["0.5"]


def test_convert(run, tmp_path):
    assert run("convert", WORKSHOP, tmp_path / "w.mps.gz") == (0, "", "")
    _, out, _ = run("convert", tmp_path / "w.mps.gz", "-", "--format", "lp")
    assert pivotlp.parse(out) == pivotlp.read(WORKSHOP)
    for output in (tmp_path / "w.txt", tmp_path / "no" / "w.lp", "-"):
        code, _, err = run("convert", WORKSHOP, output)
        assert code == 2 and err.startswith("pivotlp: error:")


def test_explain(run, tmp_path):
    data = strict_json(
        run("explain", WORKSHOP, "--format", "json", "--enter", "chairs", "--bases")[1]
    )
    assert (data["steps"][0]["entering"], data["objective"]) == ("chairs", "280")
    assert "minimize profit = 48 lumber" in run("explain", WORKSHOP, "--dual")[1]
    assert run("explain", WORKSHOP, "-o", tmp_path / "w.tex") == (0, "", "")
    assert (tmp_path / "w.tex").read_text().startswith("\\documentclass")
    code, out, err = run("explain", WORKSHOP, "--basis", "desks")
    assert (code, out) == (2, "") and "4 variables" in err


def test_version_and_help():
    assert pivotlp.__version__ in python("-m", "pivotlp", "--version", text=True).stdout
    assert "examples:" in python("-m", "pivotlp", "solve", "--help", text=True).stdout
    for arguments in ([], ["solve"], ["solve", WORKSHOP, "--time-limit", "nan"]):
        done = python("-m", "pivotlp", *arguments, text=True)
        assert done.returncode == 2 and "usage:" in done.stderr


@pytest.mark.parametrize("command", ["solve", "explain"])
def test_a_console_that_is_not_utf_8(command):
    environment = {**os.environ, "PYTHONIOENCODING": "ascii"}
    done = python("-m", "pivotlp", command, "-", input="max λ st λ ≤ 2".encode(), env=environment)
    assert (done.returncode, done.stderr) == (0, b"") and rb"\u03bb" in done.stdout


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes")
def test_a_closed_pipe_is_no_error():
    reader, writer = os.pipe()
    os.close(reader)
    done = python(
        "-m",
        "pivotlp",
        "solve",
        WORKSHOP,
        capture_output=False,
        stdout=writer,
        stderr=subprocess.PIPE,
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_a_typed_model_is_shown_as_it_was_read(run):
    typed = "max 3x + y\ns.t. x + y <= 4 (1)\n-2 <= y <= 3"
    above = run("solve", "-", stdin=typed)[1].partition("file:")[0]
    assert "3 x + y" in above and "x + y <= 4" in above
    assert "x >= 0" in above and "-2 <= y <= 3" in above
    assert strict_json(run("solve", "-", "--json", stdin=typed)[1])["objective"] == 16
    assert run("solve", WORKSHOP)[1].startswith("file:")
    assert run("solve", "-", "--from", "lp", stdin=typed)[0] == 2


def test_wildcards_are_expanded_where_the_shell_leaves_them(run, tmp_path):
    for name in ("b.lp", "a.lp", "[a].lp"):
        (tmp_path / name).write_text("max x st x <= 1")

    def files(pattern):
        lines = run("solve", tmp_path / pattern, "--json")[1].splitlines()
        return [os.path.basename(strict_json(line)["file"]) for line in lines]

    assert files("?.lp") == ["a.lp", "b.lp"] and files("[a].lp") == ["[a].lp"]
    assert run("solve", tmp_path / "*.mps")[0] == 2
