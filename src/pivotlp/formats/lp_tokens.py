"""The words of LP text, and a cursor over them."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..errors import ParseError
from .draft import Draft
from .numbers import DECIMAL

KEYWORDS = {
    **dict.fromkeys(("max", "maximize", "maximise", "maximum"), "max"),
    **dict.fromkeys(("min", "minimize", "minimise", "minimum"), "min"),
    **dict.fromkeys(("st", "st.", "s.t.", "s.t", "subject to", "such that", "s. t."), "rows"),
    **dict.fromkeys(("bound", "bounds"), "bounds"),
    **dict.fromkeys(("gen", "general", "generals", "int", "integer", "integers"), "integers"),
    **dict.fromkeys(("bin", "binary", "binaries"), "binaries"),
    **dict.fromkeys(("semi", "semis"), "semi-continuous variables"),
    "sos": "SOS constraints",
    **dict.fromkeys(("lazy constraints", "user cuts"), "lazy constraints and cuts"),
    "general constraints": "general constraints",
    "end": "end",
}
INFINITIES = ("inf", "infinity", "∞")
FREE_WORDS = ("free", "unrestricted", "urs")

_SYMBOLS = {
    **dict.fromkeys(("<", "<=", "=<", "≤", "⩽", "≦"), "<="),
    **dict.fromkeys((">", ">=", "=>", "≥", "⩾", "≧"), ">="),
    **dict.fromkeys(("=", "=="), "="),
    **dict.fromkeys(("-", "−", "–"), "-"),
    **dict.fromkeys(("*", "·", "×", "⋅"), "*"),
    **dict.fromkeys(("^", "²", "³"), "^"),
}
RELATIONS = ("<=", ">=", "=")

_LETTER = r"""[^\W\d²³¼-¾⅐-⅞]|[!"$%&?@'`{}|~]"""
_INNER = r"""[^\W²³]|[!"#$%&?@'`{}|~.\u0300-\u036f′]"""
_INDEX = r"\[[^\s\[\]^]*\]"
# A program may put any of , ; / ( ) in a name. A person means them as punctuation.
_WRITTEN_NAME = rf"(?:{_LETTER}|[#(),;.])(?:{_INNER}|[(),;/]|{_INDEX})*"
_TYPED_NAME = rf"(?:{_LETTER})(?:{_INNER}|{_INDEX}|\([^\s()+\-*^<>=]*\))*"
_PATTERN = r"""[^\S\n]*(?:
      (?P<skip>\n | {comment} | \\\*[^\\]*\*\\ | \\.* | $)
    | (?P<number>{number})
    | (?P<name>{name} | ∞)
    | (?P<symbol><=|=<|>=|=>|==|->|.)
)"""
_WRITTEN = re.compile(_PATTERN.format(comment="(?!)", number=DECIMAL, name=_WRITTEN_NAME), re.X)
_TYPED = re.compile(
    _PATTERN.format(
        comment=r"\#.* | //.* | /\*[^*]*\*/", number=f"{DECIMAL}(?:,[0-9]+)*", name=_TYPED_NAME
    ),
    re.X,
)


class Token(NamedTuple):
    kind: str  # "number", "name", "" at the end, or the symbol in its usual spelling
    text: str
    line: int


class Cursor:
    def __init__(self, text: str, draft: Draft, by_program: bool) -> None:
        self.draft, self.by_program, self.place = draft, by_program, 0
        self.tokens: list[Token] = []
        line = 1
        for match in (_WRITTEN if by_program else _TYPED).finditer(text):
            kind = match.lastgroup or ""
            word = match[kind]
            if kind == "skip":
                line += word.count("\n")
            else:
                self.tokens.append(
                    Token(_SYMBOLS.get(word, word) if kind == "symbol" else kind, word, line)
                )
        self.tokens += [Token("", "", self.tokens[-1].line if self.tokens else 1)] * 4

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[self.place + ahead]

    def take(self, count: int = 1) -> Token:
        self.place += count
        return self.tokens[self.place - 1]

    def accept(self, *kinds: str) -> Token | None:
        return self.take() if self.peek().kind in kinds else None

    def starts_line(self, ahead: int = 0) -> bool:
        token = self.peek(ahead)
        return not token.kind or not self.place + ahead or self.peek(ahead - 1).line != token.line

    def at_label(self) -> bool:
        return self.peek(1).kind == ":" and self.peek().kind in ("name", "number")

    def keyword(self) -> tuple[str, int] | None:
        """The section that opens here, and the number of its words."""
        first, second = self.peek(), self.peek(1)
        if first.kind != "name":
            return None
        if not self.starts_line(1) and (
            pair := KEYWORDS.get(f"{first.text} {second.text}".lower())
        ):
            return pair, 2
        section = KEYWORDS.get(first.text.lower())
        if section is None or second.kind == ":":
            return None
        # A variable may have a keyword's name; then an operator follows it on the line.
        operators = [*RELATIONS, "*", "/", ","]
        if section not in ("max", "min", "rows") and not self.peek(2).text.lower().startswith(
            "cont"
        ):
            operators += "+-"
        if not self.starts_line(1) and (
            second.kind in operators or second.text.lower() in FREE_WORDS
        ):
            return None
        return (section, 1) if section == "rows" or self.starts_line() else None

    def unexpected(self, expected: str) -> ParseError:
        token = self.peek()
        if token.kind in ("[", "^"):
            return self.draft.unsupported(token.line, "quadratic terms")
        if token.kind == "->":
            return self.draft.unsupported(token.line, "indicator constraints")
        if token.kind == "number" == self.peek(-1).kind:
            expected += " (a name cannot start with a digit, nor a number hold a space)"
        if token.text == "?":
            expected += " (was a symbol lost when the file was saved?)"
        found = repr(token.text) if token.kind else "the end of the text; it may be truncated"
        return self.draft.error(token.line, f"expected {expected}, but found {found}")
