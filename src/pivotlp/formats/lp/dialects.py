"""The grammars of LINDO and lp_solve."""

from __future__ import annotations

from math import inf

from ..numbers import parse_number
from .grammar import Reader, Statement


class LindoReader(Reader):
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


class LpSolveReader(Reader):
    """Every statement ends with a semicolon, and an unlabelled one on one variable is a bound."""

    is_typed = False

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
                start, found = cursor.peek().start, self.read_statement(in_rows=True)
                words = cursor.words.finditer(self.draft.text, start, cursor.peek().start)
                for item in found:
                    is_bound = item.label is None and item.lower != item.upper
                    is_bound = is_bound and item.is_on_one_variable()
                    if is_bound and (item.is_typed or sum(bool(w["name"]) for w in words) < 2):
                        self.set_bound(item)
                    else:
                        self.statements.append(item)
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

    def set_domains(self, typed: bool) -> list[Statement]:
        return self.statements
