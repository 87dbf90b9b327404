"""Telling which format a text is in, and handing it to that format's reader."""

from __future__ import annotations

import re

from ..errors import ParseError
from .draft import Draft
from .programs.dialects import read_lindo, read_lp_solve
from .programs.layouts import header_of, read_standard
from .programs.mps import read_mps
from .source import Source

READ_FORMATS = ("mps", "lp", "lp_solve", "lindo", "latex", "typed")
_CONTENT_LINE = re.compile(r"^[^\S\n]*[^\s*].*", re.MULTILINE)
_MPS_OPENING = re.compile(r"\s*(?:NAME|ROWS|COLUMNS|OBJSENSE?|OBJNAME)\b", re.IGNORECASE)
_END = re.compile(r"(?im)^[^\S\n]*end\s*(?:\\.*(?:\n\s*|\Z))*\Z")
_LP_SOLVE = re.compile(r"\s*(?:max|min)(?:imi[sz]e)?\s*:[^;]*;", re.IGNORECASE)
_LP_SOLVE_COMMENT = re.compile(r"//.*|(?s:/\*.*?(?:\*/|\Z))")
_ROWS_WORD = re.compile(r"(?i)(?<![\w.])(?:subject\s+to|such\s+that|s\.t\.|st\b(?!\s*[-+<>=;,:]))")
_LINDO_OPENING = re.compile(r"(?i)(?:\s|(?:!|title\b).*\n)*(max|min)(?:imi[sz]e)?\b(?!\s*:)")
_LINDO_END = re.compile(r"(?i)(?<!\S)end(?![^\s!])")
# What only LINDO writes: a comment, a title, a label with its bracket, or a statement after END.
_LINDO_MARK = re.compile(
    r"(?im)!|^[^\S\n]*(?:title\b|\w+[^\S\n]*\))|(?<!\S)end\s+(?:free|slb|sub|gin|int|leave)"
)
_OTHERS = {
    "LINGO": r"^[^\S\n]*model\s*:|@(?:for|sum)\("
    r"|^[^\S\n]*(?:max|min)\s*=[^;]*;(?![\s\S]*(?:s\.t\.|subject to))",
    "AMPL, GNU MathProg or Zimpl": r"^[^\S\n]*(?:var|param|set)\s+\w[^;]*;",
    "GAMS": r"=[elg]=|^[^\S\n]*(?:positive\s+)?variables?\b[^;]*;",
    "OPL": r"^[^\S\n]*dvar\s",
    "AMPL's .nl": r"\Ag\d+ \d",
    "XML": r"\A\s*<[?\w]",
    "JSON": r'\A\s*[\[{]\s*["\[{]',
    "RTF": r"\A\{\\rtf",
    "PDF": r"\A%PDF",
}


def candidates(text: str, opening: str) -> list[str]:
    """The formats to try. A program's comes first, so that nothing in it is guessed."""
    if _MPS_OPENING.match(opening):
        return ["mps"]
    if header_of(text):
        return ["lp"]
    if ";" in text:
        bare = _LP_SOLVE_COMMENT.sub("", text)
        if _LP_SOLVE.match(bare) and not _ROWS_WORD.search(bare):
            return ["lp_solve"]
    from .typed.latex import is_latex  # as below

    formats = ["lindo"] if _looks_like_lindo(text) else []
    if is_latex(text):
        return [*formats, "latex"]
    has_end = _END.search(text, max(0, len(text) - 5000))
    return [*formats, "lp", "typed"] if has_end else [*formats, "typed"]


def _looks_like_lindo(text: str) -> bool:
    opening = _LINDO_OPENING.match(text)
    if opening is None or not _LINDO_END.search(text):
        return False
    return opening[0].endswith(("MAX", "MIN")) or bool(_LINDO_MARK.search(text))


def read_any(source: Source, format: str | None) -> tuple[Draft, str]:
    """The draft, and the format that it was read in."""
    if format not in (None, *READ_FORMATS):
        raise ValueError(f"unknown format {format!r}; choose one of {', '.join(READ_FORMATS)}")
    if (opening := _CONTENT_LINE.search(source.text)) is None:
        raise ParseError("there is no model here: it is empty", source.name)
    formats = [format] if format else candidates(source.text, opening[0])
    errors = []
    for candidate in formats:
        try:
            if (draft := _read(source, candidate, is_certain=len(formats) == 1)) is not None:
                return draft, candidate
        except ParseError as error:
            errors.append(error)
    if formats[-1] not in ("mps", "lp"):
        _refuse_other_languages(source)
    # The reader that went furthest knows best, and of equals the one with the stricter grammar.
    raise max(errors, key=lambda error: error.line_number or 0)


def _read(source: Source, format: str, is_certain: bool) -> Draft | None:
    if format == "lp":
        return read_standard(source, is_certain)
    if format in ("typed", "latex"):
        from .typed.reader import read_typed  # its many patterns take long to compile

        return read_typed(source, is_latex=format == "latex")
    return {"mps": read_mps, "lp_solve": read_lp_solve, "lindo": read_lindo}[format](source)


def _refuse_other_languages(source: Source) -> None:
    for name, pattern in _OTHERS.items():
        if found := re.search(pattern, source.text[:20_000], re.IGNORECASE | re.MULTILINE):
            line = source.line_at(found.end() - len(found[0].lstrip()))
            cause = f"this looks like {name}, which is not supported; export it as MPS or LP"
            raise source.error(line, cause)
