"""Telling which format a text is in, and handing it to that format's reader."""

from __future__ import annotations

import re

from ..errors import ParseError
from .draft import Draft
from .lp.dialects import LindoReader, LpSolveReader
from .lp.standard import header_of, read_standard
from .mps.reader import read_mps
from .source import MPS_OPENING, Source
from .typed.latex import from_latex, is_latex
from .typed.reader import read_typed

READ_FORMATS = ("mps", "lp", "lp_solve", "lindo", "latex", "typed")
_CONTENT_LINE = re.compile(r"^[^\S\n]*[^\s*].*", re.MULTILINE)
_END = re.compile(r"(?i)^[^\S\n]*end\s*(?:\\.*\s*)*\Z", re.MULTILINE)
_LP_SOLVE = re.compile(r"\s*(?:max|min)(?:imi[sz]e)?\s*:[^;]*;", re.IGNORECASE)
_ROWS_WORD = re.compile(r"(?<![\w.])(?:subject\s+to|such\s+that|s\.t\.|st\b(?!\s*[-+<>=;]))", re.I)
_OTHERS = {
    "LINGO": r"^\s*model\s*:|@(?:for|sum)\("
    r"|^\s*(?:max|min)\s*=[^;]*;(?![\s\S]*(?:s\.t\.|subject to))",
    "AMPL, GNU MathProg or Zimpl": r"^\s*(?:var|param|set)\s+\w[^;]*;",
    "GAMS": r"=[elg]=|^\s*(?:positive\s+)?variables?\b[^;]*;",
    "OPL": r"^\s*dvar\s",
    "AMPL's .nl": r"\Ag\d+ \d",
    "XML": r"\A\s*<[?\w]",
    "JSON": r'\A\s*[\[{]\s*["\[{]',
    "RTF": r"\A\{\\rtf",
    "PDF": r"\A%PDF",
}


def candidates(text: str, opening: str) -> list[str]:
    """The formats to try. One that is standard comes first, so that nothing in it is guessed."""
    if re.match(MPS_OPENING, opening, re.IGNORECASE):
        return ["mps"]
    if header_of(text):
        return ["lp"]
    if is_latex(text):
        return ["latex"]
    if ";" in text:
        bare = re.sub(r"//.*|(?s:/\*.*?(?:\*/|\Z))", "", text)
        if _LP_SOLVE.match(bare) and not _ROWS_WORD.search(bare):
            return ["lp_solve"]
    return ["lp", "typed"] if _END.search(text, max(0, len(text) - 5000)) else ["typed"]


def read_any(source: Source, careful: bool, format: str | None) -> tuple[Draft, str]:
    """Unless it is `careful`, a reader may take entries in bulk, and raise Repeated at the end."""
    text = source.text
    if format not in (None, *READ_FORMATS):
        raise ValueError(f"unknown format {format!r}; choose one of {', '.join(READ_FORMATS)}")
    if (opening := _CONTENT_LINE.search(text)) is None:
        raise ParseError("there is no model here: it is empty", source.name)
    formats = [format] if format else candidates(text, opening[0])
    if formats[0] == "mps":
        return read_mps(source, careful), "mps"
    if formats[0] == "lp" and (draft := read_standard(source, careful, len(formats) == 1)):
        return draft, "lp"
    kind = LpSolveReader if formats[-1] == "lp_solve" else LindoReader
    try:
        plain = from_latex(source) if formats[-1] == "latex" else text
        return read_typed(source, plain, careful, kind), formats[-1]
    except ParseError:
        for name, pattern in _OTHERS.items():
            if found := re.search(pattern, text[:20_000], re.IGNORECASE | re.MULTILINE):
                line = source.line_at(found.end() - len(found[0].lstrip()))
                cause = f"this looks like {name}, which is not supported; export it as MPS or LP"
                raise source.error(line, cause) from None
        raise
