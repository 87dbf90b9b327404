"""The words of LP text, and a cursor over them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ...errors import ParseError
from ..draft import Draft
from ..numbers import DECIMAL

KEYWORDS = {
    **dict.fromkeys(("max", "maximize", "maximise", "maximum"), "max"),
    **dict.fromkeys(("min", "minimize", "minimise", "minimum"), "min"),
    **dict.fromkeys(("st", "st.", "s.t.", "s.t", "subject to", "such that", "s. t."), "rows"),
    **dict.fromkeys(("bound", "bounds"), "bounds"),
    **dict.fromkeys(("gen", "general", "generals", "int", "integer", "integers"), "integers"),
    **dict.fromkeys(("bin", "binary", "binaries"), "binaries"),
    **dict.fromkeys(("semi", "semis", "semi-continuous"), "semi-continuous variables"),
    "sos": "SOS constraints",
    **dict.fromkeys(("lazy constraints", "user cuts"), "lazy constraints and cuts"),
    "general constraints": "general constraints",
    "end": "end",
}
INFINITIES = ("inf", "infinity", "∞")
FREE_WORDS = ("free", "unrestricted", "urs")
INTEGER_WORDS = ("integer", "integers", "integral", "int", "binary", "binaries", "bin")

_SYMBOLS = {
    **dict.fromkeys(("<", "<=", "=<", "≤", "⩽", "≦"), "<="),
    **dict.fromkeys((">", ">=", "=>", "≥", "⩾", "≧"), ">="),
    **dict.fromkeys(("=", "=="), "="),
    **dict.fromkeys(("-", "−", "–"), "-"),
    **dict.fromkeys(("*", "·", "×", "⋅"), "*"),
    **dict.fromkeys(("^", "²", "³"), "^"),
}
RELATIONS = ("<=", ">=", "=")

#: Ends a line for the grammar, but not for the count of lines. LaTeX's \\ becomes this.
SOFT_BREAK = "\x1e"

_LETTER = r"""[^\W\d²³¼-¾⅐-⅞]|[!"$%&?@'`{}|~]"""
_INNER = r"""[^\W²³]|[!"#$%&?@'`{}|~.\u0300-\u036f′]"""
_INDEX = r"\[[^\s\[\]^]*\]"
# A program may put any of , ; / ( ) in a name. A person means them as punctuation.
_WRITTEN_NAME = rf"(?:{_LETTER}|[#(),;.])(?:{_INNER}|[(),;/]|{_INDEX})*"
TYPED_NAME = rf"(?:{_LETTER})(?:{_INNER}|{_INDEX}|\([^\s()+\-*^<>=]*\))*"
_PATTERN = rf"""[^\S\n{SOFT_BREAK}]*(?:
      (?P<skip>[\n{SOFT_BREAK}] | \\\*[^\\]*\*\\ | \\.* | $)
    | (?P<number>NUMBER)
    | (?P<name>NAME | ∞)
    | (?P<symbol><=|=<|>=|=>|==|->|.)
)"""
_END = r"(?=[\s\\]|$)"

#: The ways to cut text into words. Typed text has had its comments taken out.
CPLEX = re.compile(_PATTERN.replace("NUMBER", DECIMAL).replace("NAME", _WRITTEN_NAME), re.X)
_TYPED_NUMBER = f"{DECIMAL}(?:,[0-9]+)*"
TYPED = re.compile(_PATTERN.replace("NUMBER", _TYPED_NUMBER).replace("NAME", TYPED_NAME), re.X)
TYPED_WORD = re.compile(rf"{_TYPED_NUMBER}|{TYPED_NAME}|<=|=<|>=|=>|==|->|.")
_SPACED = rf"""[^\S\n]*(?:
      (?P<skip>\n | \\\*[^\\]*\*\\ | \\.* | $)
    | (?P<number>{DECIMAL}(?=:?(?:[\s\\]|$)) FACTOR)
    | (?P<symbol>(?:<=|=<|>=|=>|==|->|[<>=:*^\[\]]){_END} | \^(?=2) | [+-] | [<>]?=(?=[-+\d])
        | (?<=[\d.])\*)
    | (?P<name>[^\s\\]+?(?=:?(?:[\s\\]|$)))
)"""
#: A coefficient that touches its variable, as in 3x or 3*x.
TOUCHING = rf"{DECIMAL}(?![eE][-+]?\d)(?=\*?[A-Za-z_]\w*(?!\S))"
SPACED = re.compile(_SPACED.replace("FACTOR", ""), re.X)
SPACED_TERMS = re.compile(_SPACED.replace("FACTOR", f"| {TOUCHING}"), re.X)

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

    def __init__(self, draft: Draft, words: re.Pattern[str], aliases: Mapping[str, str]) -> None:
        self.draft, self.words, self._aliases = draft, words, aliases
        self.by_program, self.place = words is not TYPED, 0
        self.is_spaced = words in (SPACED, SPACED_TERMS)
        #: Whether `st` opens the rows even in the middle of a line.
        self.awaits_rows = not self.by_program and not _ROWS_LINE.search(draft.text)
        #: Whether the text was laid out by a person, for whom a line usually is a constraint.
        self.lines_matter = not self.by_program
        self._tokens: list[Token] = []
        self._supply = self._cut(0, 1, True)

    def _cut(self, start: int, line: int, opens_line: bool) -> Iterator[Token]:
        last = line
        for match in self.words.finditer(self.draft.text, start):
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

    def skip_to(self, position: int) -> None:
        """Go on from a later place in the text, which is within a line."""
        here = self.peek()
        del self._tokens[self.place :]
        line = here.line + self.draft.text.count("\n", here.start, position)
        self._supply = self._cut(position, line, False)

    def starts_line(self, ahead: int = 0) -> bool:
        return self.peek(ahead).opens_line

    def at_label(self) -> bool:
        return self.peek(1).kind == ":" and self.peek().kind in ("name", "number")

    def at_remark(self) -> bool:
        """Whether a person has put a word that is no variable at the end of a statement."""
        is_last = self.starts_line(1) or self.peek(1).kind in (";", ",")
        return is_last and not self.by_program and self.peek().text not in self.draft.columns

    def keyword(self) -> tuple[str, int] | None:
        """The section that opens here, and the number of its words."""
        first = self.peek()
        may_open = first.opens_line or self.awaits_rows or self.words is CPLEX
        if first.kind != "name" or not may_open:
            return None
        second = self.peek(1)
        pair = None if second.opens_line else KEYWORDS.get(f"{first.text} {second.text}".lower())
        if self.is_spaced:
            return self._keyword_line(first, pair)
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

    def _keyword_line(self, first: Token, pair: str | None) -> tuple[str, int] | None:
        """A program gives a keyword a line of its own, and indents a variable of the same name."""
        count = 2 if pair else 1
        section = pair or KEYWORDS.get(first.text.lower())
        if section is None or not self.starts_line(count):
            return None
        indented = self.draft.text[first.start - 1 : first.start].strip("\n") != ""
        if indented and (first.text in self.draft.columns or self.peek(-1).kind in ("+", "-")):
            return None
        return section, count

    def unexpected(self, expected: str) -> ParseError:
        token = self.peek()
        if token.kind in ("[", "^") or (token.kind == "*" == self.peek(-1).kind):
            return self.draft.unsupported(token.line, "quadratic terms")
        if token.kind == "->":
            return self.draft.unsupported(token.line, "indicator constraints")
        if token.kind == "number" == self.peek(-1).kind:
            expected += " (a name cannot start with a digit, nor a number hold a space)"
        if token.text == "?":
            expected += " (was a symbol lost when the file was saved?)"
        if not token.kind:
            cause = f"expected {expected}, but found the end of the text; it may be truncated"
            return self.draft.error(token.line, cause)
        if token.opens_line and self.place and "<=" in expected:  # the line before is unfinished
            cause = f"expected {expected} after this line, but the next starts with {token.text!r}"
            return self.draft.error(self.peek(-1).line, cause)
        return self.draft.error(token.line, f"expected {expected}, but found {token.text!r}")
