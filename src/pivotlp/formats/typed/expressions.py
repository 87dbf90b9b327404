"""Linear expressions in a hand-written model."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import inf, isfinite

from ..keywords import INFINITIES, INTEGER_WORDS
from ..numbers import Number, add, divide, multiply, parse_number
from .tokens import Cursor

_MOST_NESTING = 20
_SIGNS = ("+", "-")


@dataclass(slots=True)
class Expression:
    terms: dict[str, Number] = field(default_factory=dict)
    constant: Number = 0.0

    def gain(self, other: Expression, factor: Number) -> Expression:
        """self += factor * other"""
        terms = self.terms
        for name, value in other.terms.items():
            value = multiply(factor, value)
            terms[name] = add(terms[name], value) if name in terms else value
        if other.constant:
            self.constant = add(self.constant, multiply(factor, other.constant))
        return self

    def is_sound(self) -> bool:
        """The coefficients are finite, and the constant is a number."""
        return all(map(isfinite, self.terms.values())) and self.constant == self.constant


def read_expression(cursor: Cursor, wraps: bool, depth: int = 0) -> Expression:
    """A sum of terms. Unless it `wraps`, it ends with a line that leaves no operator open."""
    total = Expression()
    while True:
        sign = 1.0
        while token := cursor.accept(*_SIGNS):
            sign = -sign if token.kind == "-" else sign
        term = _read_term(cursor, wraps, depth)
        total.gain(term, sign)
        if cursor.peek().kind not in _SIGNS or (not wraps and cursor.starts_line()):
            return total


def _read_term(cursor: Cursor, wraps: bool, depth: int) -> Expression:
    term = _read_factor(cursor, depth)
    for _ in range(_MOST_NESTING):
        token = cursor.peek()
        if token.kind in ("*", "/"):
            cursor.take()
        elif (
            term.terms
            or token.kind not in ("name", "(")
            or (not wraps and cursor.starts_line())
            or cursor.at_label()
            or cursor.keyword()
            or (token.text.lower() in INTEGER_WORDS and cursor.at_remark())
        ):
            return term
        elif cursor.starts_line() and cursor.lines_matter and cursor.peek(-1).kind == "number":
            cursor.draft.warn(
                token.line,
                f"the number {cursor.peek(-1).text} at the end of the line before is read as the "
                f"coefficient of {token.text!r}",
            )
        factor = _read_factor(cursor, depth)
        if token.kind == "/":
            if factor.terms:
                raise cursor.draft.unsupported(token.line, "divisions by a variable")
            if not (factor.constant and isfinite(factor.constant)):
                raise cursor.draft.error(token.line, f"this divides by {float(factor.constant):g}")
            term = Expression().gain(term, divide(1.0, factor.constant))
        elif term.terms and factor.terms:
            raise cursor.draft.unsupported(token.line, "quadratic terms")
        else:
            linear, scalar = (term, factor) if term.terms else (factor, term)
            term = Expression().gain(linear, scalar.constant)
    raise cursor.draft.error(token.line, "this term has too many factors")


def _read_factor(cursor: Cursor, depth: int) -> Expression:
    token = cursor.peek()
    if token.kind == "number":
        value = parse_number(cursor.take().text)
        if value is None:
            cause = f"write {token.text} with a decimal point and no thousands separator"
            raise cursor.draft.error(token.line, cause)
        return Expression(constant=value)
    if token.kind == "name" and token.text.lower() in INFINITIES:
        cursor.take()
        return Expression(constant=inf)
    # A keyword alone on its line is a section that came too early, and not a variable.
    opens_section = (
        cursor.starts_line()
        and cursor.keyword()
        and (cursor.starts_line(1) or cursor.peek(1).kind == "name")
    )
    if token.kind == "name" and not opens_section and not cursor.at_label():
        if token.text.lower() == "nan":
            raise cursor.draft.error(token.line, "NaN is not a number or a name")
        return Expression({cursor.draft.column(cursor.take().text).name: 1.0})
    if cursor.accept("("):
        if depth == _MOST_NESTING:
            raise cursor.draft.error(token.line, "these brackets are nested too deeply")
        inner = read_expression(cursor, True, depth=depth + 1)
        if not cursor.accept(")"):
            raise cursor.unexpected("')'")
        return inner
    raise cursor.unexpected("a number or a variable")
