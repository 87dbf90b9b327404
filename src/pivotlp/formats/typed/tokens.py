"""The words of a hand-written model, and a cursor over them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ...errors import ParseError
from ..keywords import FREE_WORDS, KEYWORDS
from ..numbers import DECIMAL
from .draft import TypedDraft

_SYMBOLS = {
    **dict.fromkeys(("<", "<=", "=<", "≤", "⩽", "≦"), "<="),
    **dict.fromkeys((">", ">=", "=>", "≥", "⩾", "≧"), ">="),
    **dict.fromkeys(("=", "=="), "="),
    **dict.fromkeys(("-", "−", "–"), "-"),
    **dict.fromkeys(("*", "·", "×", "⋅"), "*"),
    **dict.fromkeys(("^", "²", "³"), "^"),
}
RELATIONS = ("<=", ">=", "=")
NOT_LINEAR = (
    "{} is not linear. Write |e| <= b as two rows, e <= b and e >= -b; and max(e, f) <= b as "
    "e <= b and f <= b"
)

#: Ends a line for the grammar, but not for the count of lines. LaTeX's \\ becomes this.
SOFT_BREAK = "\x1e"

_LETTER = r"""[^\W\d²³¼-¾⅐-⅞]|[!"$%&?@'`{}~]"""
_INNER = r"""[^\W²³]|[!"#$%&?@'`{}~.\u0300-\u036f′]"""
TYPED_NAME = rf"(?:{_LETTER})(?:{_INNER}|\[[^\s\[\]^]*\]|\([^\s()+\-*^<>=]*\))*"
# The comments have been taken out before this.
_WORDS = re.compile(
    rf"""[^\S\n{SOFT_BREAK}]*(?:
      (?P<skip>[\n{SOFT_BREAK}] | $)
    | (?P<number>{DECIMAL}(?:,[0-9]+)*)
    | (?P<name>{TYPED_NAME} | ∞)
    | (?P<symbol><=|=<|>=|=>|==|->|.)
)""",
    re.X,
)
_ROWS_LINE = re.compile(
    r"\n[^\S\n]*(?:subject +to|such +that|s\.? ?t\.?)(?![\w.]|[^\S\n]*[<>=*])", re.IGNORECASE
)


class Token(NamedTuple):
    kind: str  # "number", "name", "" at the end, or the symbol in its usual spelling
    text: str
    line: int
    start: int
    opens_line: bool


class Cursor:
    """Words are cut as they are needed, so that a large file never has a list of them all."""

    def __init__(self, draft: TypedDraft, aliases: Mapping[str, str]) -> None:
        self.draft = draft
        self.place = 0
        #: Whether `st` opens the rows even in the middle of a line.
        self.awaits_rows = not _ROWS_LINE.search(draft.text)
        #: Whether the text is short enough for a person to have laid it out.
        self.lines_matter = True
        self._aliases = aliases
        self._tokens: list[Token] = []
        self._supply = self._cut()

    def _cut(self) -> Iterator[Token]:
        line = last = 1
        opens_line = True
        for match in _WORDS.finditer(self.draft.text):
            kind = match.lastgroup or ""
            word = match[kind]
            if kind == "skip":
                line += word.count("\n")
                opens_line = opens_line or "\n" in word or word == SOFT_BREAK
                continue
            start, word = match.start(kind), self._aliases.get(word, word)
            kind = _SYMBOLS.get(word, word) if kind == "symbol" else kind
            yield Token(kind, word, line, start, opens_line)
            last, opens_line = line, False
        while True:
            yield Token("", "", last, len(self.draft.text), True)

    def peek(self, ahead: int = 0) -> Token:
        tokens, place = self._tokens, self.place + ahead
        while len(tokens) <= place:
            tokens.append(next(self._supply))
        return tokens[place if place > 0 else 0]

    def take(self, count: int = 1) -> Token:
        self.place += count
        return self.peek(-1)

    def accept(self, *kinds: str) -> Token | None:
        return self.take() if self.peek().kind in kinds else None

    def forget(self) -> None:
        """Drop the words that have been read, but for the last few."""
        if self.place > 64:
            del self._tokens[: self.place - 4]
            self.place = 4

    def starts_line(self, ahead: int = 0) -> bool:
        return self.peek(ahead).opens_line

    def at_label(self) -> bool:
        return self.peek(1).kind == ":" and self.peek().kind in ("name", "number")

    def at_remark(self) -> bool:
        """Whether a person has put a word that is no variable at the end of a statement."""
        is_last = self.starts_line(1) or self.peek(1).kind in (";", ",")
        return is_last and self.peek().text not in self.draft.columns

    def keyword(self) -> tuple[str, int] | None:
        """The section that opens here, and the number of its words."""
        first = self.peek()
        may_open = first.opens_line or self.awaits_rows
        if first.kind != "name" or not may_open:
            return None
        second = self.peek(1)
        pair = None if second.opens_line else KEYWORDS.get(f"{first.text} {second.text}".lower())
        if pair:
            return pair, 2
        section = KEYWORDS.get(first.text.lower())
        if section is None or second.kind == ":":
            return None
        # A variable may have a keyword's name; then an operator follows it on the line.
        operators = [*RELATIONS, "*", "/", ","]
        is_hyphenated = self.peek(2).text.lower().startswith("cont")  # semi-continuous
        if section not in ("max", "min", "rows") and not is_hyphenated:
            operators += "+-"
        is_used = second.kind in operators or second.text.lower() in FREE_WORDS
        if is_used and not second.opens_line:
            return None
        return (section, 1) if section == "rows" or first.opens_line else None

    def unexpected(self, expected: str) -> ParseError:
        token = self.peek()
        if token.kind in ("[", "^") or (token.kind == "*" == self.peek(-1).kind):
            return self.draft.unsupported(token.line, "quadratic terms")
        if token.kind == "->":
            return self.draft.unsupported(token.line, "indicator constraints")
        if token.kind == "|":
            return self.draft.error(token.line, NOT_LINEAR.format("an absolute value"))
        line_before = self.peek(-1).line if token.opens_line and self.place else 0
        follows_number = token.kind == "number" == self.peek(-1).kind
        return self.draft.unexpected(expected, token.text, token.line, line_before, follows_number)
