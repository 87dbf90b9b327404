"""Telling which language a text is in; and the grammars of LINDO and lp_solve."""

from __future__ import annotations

import re
from math import inf

from ..errors import ParseError
from .draft import Draft
from .latex import from_latex, is_latex
from .lp_reader import Reader, Statement
from .mps_reader import read_mps
from .numbers import parse_number
from .programs import is_by_program, read_program_file
from .source import MPS_OPENING, Source
from .typed import read_typed

_CONTENT_LINE = re.compile(r"^[^\S\n]*[^\s*].*", re.MULTILINE)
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


def read_any(source: Source, careful: bool) -> Draft:
    """Unless it is `careful`, a reader may take entries in bulk, and raise Repeated at the end."""
    text = source.text
    opening = _CONTENT_LINE.search(text)
    if opening is None:
        raise ParseError("there is no model here: it is empty", source.name)
    if re.match(MPS_OPENING, opening[0], re.IGNORECASE):
        return read_mps(source, careful)
    if is_by_program(text):
        return read_program_file(source, careful)
    try:
        if is_latex(text):
            return read_typed(source, from_latex(source), careful, Reader)
        if _is_lp_solve(text):
            return read_typed(source, text, careful, _LpSolveReader)
        return read_typed(source, text, careful, _LindoReader)
    except ParseError:
        for name, pattern in _OTHERS.items():
            if found := re.search(pattern, text[:20_000], re.IGNORECASE | re.MULTILINE):
                line = source.line_at(found.end() - len(found[0].lstrip()))
                cause = f"this looks like {name}, which is not supported; export it as MPS or LP"
                raise source.error(line, cause) from None
        raise


def _is_lp_solve(text: str) -> bool:
    if ";" not in text:
        return False
    text = re.sub(r"//.*|(?s:/\*.*?(?:\*/|\Z))", "", text)
    return bool(_LP_SOLVE.match(text)) and not _ROWS_WORD.search(text)


class _LindoReader(Reader):
    """LINDO is a typed model whose bounds and integers follow its END."""

    def read_after_end(self) -> None:
        cursor, draft = self.cursor, self.draft
        while (word := cursor.peek().text.lower()) in ("free", "slb", "sub", "gin", "int", "title"):
            line = cursor.take().line
            if word == "title":
                while not cursor.starts_line():
                    cursor.take()
                continue
            if cursor.starts_line() or cursor.peek().text not in draft.columns:
                raise draft.error(line, f"LINDO's {word.upper()} needs a variable of the model")
            name = cursor.take().text
            if word in ("gin", "int"):
                self.make_integer([name], line, word == "int")
            elif word == "free":
                draft.set_bounds(line, name, -inf, inf)
            else:
                sign = cursor.accept("+", "-")
                bound = parse_number((sign.kind if sign else "") + cursor.take().text)
                if bound is None:
                    raise draft.error(line, f"LINDO's {word.upper()} needs a number")
                draft.set_bounds(line, name, *((bound, None) if word == "slb" else (None, bound)))
        super().read_after_end()


class _LpSolveReader(Reader):
    """Every statement ends with a semicolon, and an unlabelled one on one variable is a bound."""

    def open_rows(self) -> None:
        cursor = self.cursor
        self.sections |= {"rows", "end"}
        cursor.awaits_rows = cursor.lines_matter = False
        while cursor.peek().kind:
            word, line = cursor.peek().text.lower(), cursor.peek().line
            if word in ("sec", "sin", "sos1", "sos2") and cursor.peek(1).kind == "name":
                raise self.draft.unsupported(line, f"lp_solve's {word} sections")
            if word in ("int", "bin", "free") and cursor.peek(1).kind == "name":
                self.read_declaration(cursor.take().text.lower(), line)
            elif cursor.at_label() and cursor.peek(2).kind in ("<=", ">=", "="):
                cause = "lp_solve's way to add a limit to an earlier row is not supported"
                raise self.draft.error(line, f"{cause}; write the row as a range")
            else:
                self.statements += self.read_statement(in_rows=True)
            if cursor.peek(-1).kind != ";" and cursor.peek().kind:
                raise self.draft.error(line, "in lp_solve's format a statement ends with ';'")
        if cursor.peek(-1).kind != ";":
            raise self.draft.error(cursor.peek().line, "lp_solve's last ';' is missing")

    def read_declaration(self, word: str, line: int) -> None:
        cursor = self.cursor
        while name := cursor.accept("name"):
            self.draft.column(name.text)
            if word == "free":
                self.draft.bound_lines[name.text, "lower"] = line
                self.draft.columns[name.text].lower = -inf
            else:
                self.make_integer([name.text], line, word == "bin")
            cursor.accept(",")
        cursor.accept(";")

    def right_side_wraps(self) -> bool:
        return True

    def set_domains(self, typed: bool) -> list[Statement]:
        rows = []
        for item in self.statements:
            if item.label is None and item.is_on_one_variable() and item.lower != item.upper:
                self.set_bound(item)
            else:
                rows.append(item)
        return rows
