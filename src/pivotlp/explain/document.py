"""The parts of a page, in no particular format. Every string in them is plain text."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from ..display.tables import Table as Table

DECIMAL_PLACES = 4


@dataclass
class Heading:
    level: int
    text: str


@dataclass
class Lines:
    """Formulas, one under another."""

    lines: list[str]


@dataclass
class Stage:
    """What follows is shown on its own once that many steps are taken; with None, at all times."""

    steps: int | None


@dataclass
class Picture:
    svg: str


#: A string is a paragraph.
Block = Heading | Lines | Table | Stage | Picture | str
Blocks = Iterator[Block]


def number_text(value: Fraction, decimals: bool) -> str:
    if not decimals or value.denominator == 1:
        return str(value)
    if abs(value) < Fraction(1, 1000):
        return f"{float(value):.{DECIMAL_PLACES}g}"  # so that no small number shows as zero
    whole, part = divmod(round(abs(value) * 10**DECIMAL_PLACES), 10**DECIMAL_PLACES)
    return f"{'-' * (value < 0)}{whole}.{part:0{DECIMAL_PLACES}}".rstrip("0").rstrip(".")


def sum_text(terms: Iterable[tuple[Fraction, str]], decimals: bool) -> str:
    """3 x1 - x2 + 1/2, from coefficients and names. A constant has an empty name."""
    text = ""
    for value, name in terms:
        if value:
            size = "" if abs(value) == 1 and name else number_text(abs(value), decimals)
            sign = (" - " if value < 0 else " + ") if text else "-" * (value < 0)
            text += sign + " ".join(filter(None, (size, name)))
    return text or "0"
