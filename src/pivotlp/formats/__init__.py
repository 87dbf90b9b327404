"""Model files: MPS and CPLEX LP. docs/formats.md has the rules."""

from __future__ import annotations

import os
import re
from typing import IO, Any

from ..errors import ParseError, warn
from ..problem import Problem
from . import files
from .lp_reader import read_lp
from .mps_reader import read_mps
from .notes import restore
from .writers import lp_lines, mps_lines

FORMATS = ("mps", "lp")

_CONTENT_LINE = re.compile(r"^[^\S\n]*[^\s*].*", re.MULTILINE)
_MPS_OPENING = re.compile(r"\s*(NAME|ROWS|COLUMNS|OBJSENSE?|OBJNAME)\b", re.IGNORECASE)
_LP_OPENING = re.compile(r"\s*(\\|#|//|/\*|max|min)", re.IGNORECASE)


def read(
    path: str | os.PathLike[str] | IO[Any], relax: bool = False, *, max_size: float = files.MAX_SIZE
) -> Problem:
    """Read an MPS or LP file, or an open file. Format, compression and encoding are detected.

    Integer variables are refused unless `relax` is true, which reads them as continuous. A file of
    more than `max_size` bytes, once decompressed, is refused.
    """
    text, source = files.load(path, max_size)
    return _interpret(text, source, relax, from_file=True)


def parse(text: str, relax: bool = False) -> Problem:
    """Read a model from text: MPS, CPLEX LP, or as typed in a textbook.

    >>> parse("max z = 7x1 + 5x2  s.t.  3x1 + 2x2 <= 10;  x1, x2 >= 0")
    <Problem: maximize, 1 rows, 2 columns>
    """
    if not isinstance(text, str):
        raise TypeError(f"parse takes text, not {type(text).__name__}; for a file use pivotlp.read")
    return _interpret(text, "<text>", relax, from_file=False)


def _interpret(text: str, source: str, relax: bool, from_file: bool) -> Problem:
    text = files.normalize(text)
    opening = _CONTENT_LINE.search(text)
    if opening is None:
        raise ParseError("there is no model here: it is empty", source)
    if _MPS_OPENING.match(opening[0]):
        draft = read_mps(text, source)
    elif _LP_OPENING.match(opening[0]):
        draft = read_lp(text, source, from_file)
    else:
        raise ParseError(
            "this is not the start of a model: MPS opens with NAME or ROWS, "
            "and LP with Minimize or Maximize",
            source,
            text.count("\n", 0, opening.start()) + 1,
            opening[0],
        )
    restore(draft)
    problem = draft.finish(relax)
    for message in draft.warnings:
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
