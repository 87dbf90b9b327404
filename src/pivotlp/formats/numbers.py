"""Numbers in model text, read so that the exact backend gets them as typed."""

from __future__ import annotations

import math
import re
from decimal import Context, Decimal, Inexact
from fractions import Fraction
from typing import Any

from .._model.rationals import long_decimal, to_fraction
from ..errors import warn

#: to_fraction gives back its typed value. Arithmetic keeps that only through the functions here.
Number = float | Fraction

DECIMAL = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_NUMBER = re.compile(rf"[+-]?(?:{DECIMAL}|inf|infinity)", re.IGNORECASE)
_SPELLINGS = str.maketrans("dD−", "ee-")
# No float needs more, and without a limit exact arithmetic would take more than linear time.
_MOST_DIGITS, _MOST_BITS = 1100, 4096
_LEAST_NORMAL = 2.3e-308
# A float stands for any number of this many characters that rounds to it.
_SHORT = 13
# Other readers may refuse a longer number.
_LONGEST_WRITTEN = 38


def parse_number(text: str) -> Number | None:
    """None if the text is not a number."""
    if not _NUMBER.fullmatch(text) and not _NUMBER.fullmatch(text := text.translate(_SPELLINGS)):
        return None
    value = float(text)
    if abs(value) < _LEAST_NORMAL and text.lower().partition("e")[0].strip("+-.0"):
        is_short = len(text) < _MOST_DIGITS and len(text.lower().partition("e")[2]) < 6
        return _bounded(Fraction(Decimal(text))) if is_short else _rounded(value)
    if len(text) > _SHORT and 0 < abs(value) < math.inf:
        return long_decimal(value, Decimal(text)) if len(text) < _MOST_DIGITS else _rounded(value)
    return value


def negate(a: Number) -> Number:
    """With no negative zero."""
    return -a if a else 0.0


def add(a: Number, b: Number) -> Number:
    if not (a and b and math.isfinite(a) and math.isfinite(b)):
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
    if type(b) is float and abs(b) == 1:
        return multiply(a, b)
    return _bounded(to_fraction(a) / to_fraction(b)) if math.isfinite(a) else a / b


def _bounded(value: Fraction) -> Number:
    try:
        rounded = float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf
    return _rounded(rounded) if value.denominator.bit_length() > _MOST_BITS else value


def _rounded(value: float) -> float:
    warn(f"a number of the model has over a thousand digits, and is rounded to {value!r}")
    return value


def number_text(number: Number | Decimal) -> str:
    """The shortest text that reads back as the same number, if a decimal can; infinity is 1e30."""
    if type(number) is not float and (digits := decimal_text(number)):
        return digits
    value = math.copysign(1e30, number) if math.isinf(number) else float(number) + 0.0
    return repr(value).removesuffix(".0")


def decimal_text(number: Number | Decimal) -> str | None:
    """All the digits of a number that no float stands for; None if they are too many."""
    context = Context(prec=_LONGEST_WRITTEN - 10)
    digits = context.divide(*map(Decimal, number.as_integer_ratio()))
    if context.flags[Inexact]:
        return None
    sign, figures, exponent = digits.as_tuple()
    if is_printed_float(digits):  # a further zero shows that it is meant as it stands
        digits = Decimal((sign, (*figures, 0), int(exponent) - 1))
    return str(digits).lower()


def is_printed_float(number: Any) -> bool:
    if not isinstance(number, Decimal):
        return False
    printed = Decimal(repr(float(number)).removesuffix(".0"))
    return number == printed and number.as_tuple().digits == printed.as_tuple().digits
