"""Numbers in model text, read so that the exact backend gets them as typed."""

from __future__ import annotations

import math
import re
from decimal import Decimal
from fractions import Fraction

from .._input.rationals import long_decimal, to_fraction

#: to_fraction gives back its typed value. Arithmetic keeps that only through the functions here.
Number = float | Fraction

DECIMAL = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_NUMBER = re.compile(rf"[+-]?(?:{DECIMAL}|inf|infinity)", re.IGNORECASE)
_SPELLINGS = str.maketrans("dD−", "ee-")
# No float needs more, and without a limit exact arithmetic would take more than linear time.
_MOST_DIGITS, _MOST_BITS = 1100, 4096


def parse_number(text: str) -> Number | None:
    """None if the text is not a number."""
    if not _NUMBER.fullmatch(text) and not _NUMBER.fullmatch(text := text.translate(_SPELLINGS)):
        return None
    value = float(text)
    if 15 < len(text) < _MOST_DIGITS and 0 < abs(value) < math.inf:
        return long_decimal(value, Decimal(text))
    return value


def negate(a: Number) -> Number:
    """With no negative zero."""
    return -a if a else 0.0


def add(a: Number, b: Number) -> Number:
    if not a or not b or math.inf in (abs(a), abs(b)):
        return b if not a else a if not b else a + b
    return _bounded(to_fraction(a) + to_fraction(b))


def multiply(a: Number, b: Number) -> Number:
    for sign, other in ((a, b), (b, a)):
        if type(sign) is float and abs(sign) == 1:
            return other if sign > 0 else -other
    if not (math.isfinite(a) and math.isfinite(b)):
        return a * b
    return _bounded(to_fraction(a) * to_fraction(b))


def divide(a: Number, b: Number) -> Number:
    """For a finite, nonzero b."""
    return _bounded(to_fraction(a) / to_fraction(b)) if math.isfinite(a) else a / b


def _bounded(value: Fraction) -> Number:
    try:
        rounded = float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf
    return rounded if value.denominator.bit_length() > _MOST_BITS else value


def number_text(value: float) -> str:
    """The shortest text that reads back as the same float. Infinity is 1e30."""
    return repr(math.copysign(1e30, value) if math.isinf(value) else value + 0.0).removesuffix(".0")
