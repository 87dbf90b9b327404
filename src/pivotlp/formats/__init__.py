"""Model files: MPS and CPLEX LP. docs/formats.md has the rules."""

from __future__ import annotations

import os
from typing import IO, Any

from ..errors import warn
from ..problem import Problem
from . import files
from .dialects import read_any
from .draft import Repeated
from .notes import restore
from .source import Source, load
from .writers import lp_lines, mps_lines

FORMATS = ("mps", "lp")


def read(
    path: str | os.PathLike[str] | IO[Any], relax: bool = False, *, max_size: float = files.MAX_SIZE
) -> Problem:
    """Read an MPS or LP file, or an open file. Format, compression and encoding are detected.

    Integer variables are refused unless `relax` is true, which reads them as continuous. A file of
    more than `max_size` bytes, once decompressed, is refused.
    """
    return _interpret(load(path, max_size), relax)


def parse(text: str, relax: bool = False) -> Problem:
    """Read a model from text: MPS, LP, lp_solve, LINDO, LaTeX, or as typed in a textbook.

    >>> parse("max z = 7x1 + 5x2  s.t.  3x1 + 2x2 <= 10;  x1, x2 >= 0")
    <Problem: maximize, 1 rows, 2 columns>
    """
    if not isinstance(text, str):
        raise TypeError(f"parse takes text, not {type(text).__name__}; for a file use pivotlp.read")
    return _interpret(Source(text, "<text>", from_file=False), relax)


def _interpret(source: Source, relax: bool) -> Problem:
    def attempt(careful: bool) -> tuple[Problem, list[str]]:
        draft = read_any(source, careful)
        restore(draft)
        return draft.finish(relax), draft.warnings

    try:
        problem, warnings = attempt(careful=False)
    except Repeated:
        problem, warnings = attempt(careful=True)
    for message in warnings:
        warn(message)
    return problem


def write(problem: Problem, path: str | os.PathLike[str], format: str | None = None) -> None:
    stem, compression = files.split_compression(os.fsdecode(path))
    chosen = (format or os.path.splitext(stem)[1][1:]).lower()
    if chosen not in FORMATS:
        raise ValueError(
            f"unknown format {format!r}; choose mps or lp"
            if format
            else f"cannot tell the format of {os.fsdecode(path)}: end its name in .mps or .lp"
        )
    files.save(path, to_text(problem, chosen), compression)


def to_text(problem: Problem, format: str) -> str:
    problem._validate()
    return "\n".join((mps_lines if format == "mps" else lp_lines)(problem)) + "\n"
