"""Reading and writing model files. docs/formats.md has the rules."""

from __future__ import annotations

import os
from typing import IO, Any

from .._model.options import flag
from ..errors import warn
from ..problem import Problem
from . import files
from .detection import read_any
from .programs.draft import ProgramDraft
from .programs.notes import notes_of, restore, restore_numbers
from .source import Source, load

FORMATS = ("mps", "lp")


def read(
    path: str | os.PathLike[str] | IO[Any],
    relax: bool = False,
    *,
    max_size: float = files.MAX_SIZE,
    format: str | None = None,
) -> Problem:
    """Read a model file. Its compression, encoding and format are found from its content.

    The rules of each format are in :doc:`formats`. A doubtful reading draws a `PivotLPWarning`.

    Parameters
    ----------
    path : str, path or open file
        The file.
    relax : bool, default False
        Whether to read integer variables as continuous ones. Otherwise they are refused.
    max_size : number, default 256 MiB
        The most bytes that the file may have, once it is decompressed.
    format : {"mps", "lp", "lp_solve", "lindo", "latex", "typed"}, optional
        The rules to read it by. "typed" is a hand-written model.

    Returns
    -------
    Problem

    Raises
    ------
    ParseError
        If the text is not a linear program, or could have two meanings.
    TooLargeError
        If the file is larger than ``max_size``.
    OSError
        If it cannot be opened.

    Examples
    --------
    >>> import pathlib, pivotlp
    >>> _ = pathlib.Path("plan.lp").write_text("max: 4x + 3y; wood: x + y <= 40;")
    >>> pivotlp.read("plan.lp").row_names
    ['wood']
    """
    return interpret(load(path, max_size), relax, format)[0]


def parse(text: str, relax: bool = False, *, format: str | None = None) -> Problem:
    """Read a model from text: MPS, LP, lp_solve, LINDO, LaTeX, or as a textbook writes it.

    Parameters
    ----------
    text : str
        The model.
    relax, format
        As in `read`.

    Returns
    -------
    Problem

    Raises
    ------
    ParseError
        If the text is not a linear program, or could have two meanings.

    Examples
    --------
    >>> from pivotlp import parse
    >>> parse("max z = 7x1 + 5x2  s.t.  3x1 + 2x2 <= 10;  x1, x2 >= 0")
    <Problem: maximize, 1 rows, 2 columns>
    """
    if not isinstance(text, str):
        raise TypeError(f"parse takes text, not {type(text).__name__}; for a file use pivotlp.read")
    return interpret(Source(text, "<text>", from_file=False), relax, format)[0]


def interpret(source: Source, relax: bool, format: str | None) -> tuple[Problem, str]:
    """The problem, and the format that it was read in."""
    draft, found = read_any(source, format)
    of_numbers: list[tuple[str, list[str]]] = []
    if isinstance(draft, ProgramDraft):
        of_names, of_numbers = notes_of(draft)
        restore(draft, of_names)
    problem = draft.finish(flag("relax", relax))
    restore_numbers(problem, of_numbers)
    for message in draft.warnings:
        warn(message)
    return problem, found


def write(problem: Problem, path: str | os.PathLike[str], format: str | None = None) -> None:
    compression = files.split_compression(os.fsdecode(path))[1]
    files.save(path, to_text(problem, format_for(path, format)), compression)


def format_for(path: str | os.PathLike[str], format: str | None) -> str:
    """The format to write there: the one that is given, or else that of the extension."""
    stem = files.split_compression(os.fsdecode(path))[0]
    chosen = (format or os.path.splitext(stem)[1][1:]).lower()
    if chosen not in FORMATS:
        raise ValueError(
            f"unknown format {format!r}; choose mps or lp"
            if format
            else f"cannot tell the format of {os.fsdecode(path)}: end its name in .mps or .lp"
        )
    files.refuse_other_kinds(stem)
    return chosen


def to_text(problem: Problem, format: str) -> str:
    from .writers import lp_text, mps_text  # reading needs none of their patterns

    problem._validate()
    return mps_text(problem) if format == "mps" else lp_text(problem)
