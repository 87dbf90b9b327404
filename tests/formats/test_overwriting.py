"""No command or call destroys a file that it was not meant to replace."""

import os
import sys

import pytest
from samples import python

from pivotlp import parse, read
from pivotlp.cli import main

TEXT = "max 4x + 3y  s.t.  x + y <= 40;  2x + y <= 60  # my own notes"
POSIX = pytest.mark.skipif(sys.platform == "win32", reason="it needs modes and links")


@pytest.fixture
def model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (path := tmp_path / "a.lp").write_text(TEXT)
    return path


@pytest.mark.parametrize(
    "command",
    [
        "explain a.lp -o ./a.lp --format text",
        "explain a.lp --plot a.lp",
        "convert a.lp a.lp --force",
        "convert a.lp a.lp --format mps",
        pytest.param("convert a.lp link.mps", marks=POSIX),
    ],
)
def test_the_input_is_never_overwritten(model, command, capsys):
    if "link" in command:
        os.symlink("a.lp", "link.mps")
    assert main(command.split()) == 2
    assert model.read_text() == TEXT and "is the input" in capsys.readouterr().err


@POSIX
def test_nor_is_the_file_behind_standard_input(model):
    with model.open() as file:
        assert python("-m", "pivotlp", "convert", "-", model, "--force", stdin=file).returncode == 2
    assert model.read_text() == TEXT


def test_a_wildcard_does_not_make_convert_replace_another_model(model, capsys):
    (other := model.with_name("b.lp")).write_text("min x s.t. x >= 1")
    assert main(["convert", "a.lp", "b.lp"]) == 2
    assert read(other).shape == (1, 1) and "--force" in capsys.readouterr().err
    assert main(["convert", "a.lp", "b.lp", "--force"]) == 0 and read(other) == read(model)
    assert main(["convert", "a.lp", "b.mps"]) == main(["convert", "a.lp", "b.mps"]) == 0


@pytest.mark.parametrize(
    "command",
    [
        "explain a.lp -o out.pdf",
        "explain a.lp -o out.pdf --format latex",
        "explain a.lp -o out.xyz",
        "explain a.lp -o out.html.gz",
        "convert a.lp out.xlsx --format mps",
    ],
)
def test_an_extension_that_cannot_be_made_is_refused(model, command):
    assert main(command.split()) == 2 and os.listdir() == ["a.lp"]


def test_a_read_only_file_is_kept(model):
    model.chmod(0o444)
    with pytest.raises(PermissionError):
        parse(TEXT).write(model)
    assert model.read_text() == TEXT and os.listdir() == ["a.lp"]


@POSIX
@pytest.mark.parametrize("mode", [0o600, 0o640, 0o664])
def test_no_more_users_can_read_a_file_while_it_is_written(model, mode, monkeypatch):
    model.chmod(mode)
    seen = []
    monkeypatch.setattr(os, "fsync", lambda file: seen.append(os.fstat(file).st_mode & 0o777))
    parse(TEXT).write(model)
    assert seen == [0o600] and model.stat().st_mode & 0o777 == mode
