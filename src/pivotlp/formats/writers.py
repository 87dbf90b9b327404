"""MPS and LP text that comes back the same here, and that HiGHS and GLPK can read."""

from __future__ import annotations

import re
from decimal import Context, Decimal
from math import inf
from typing import NamedTuple

import numpy as np

from .._model.rationals import to_fraction
from .._model.tolerances import INFINITE_BOUND
from ..problem import Problem
from ._pages import Page
from .keywords import FREE_WORDS, KEYWORDS, MPS_SECTIONS, MPS_UNSUPPORTED
from .numbers import Number, add, is_printed_float, number_text, parse_number
from .portable import Portable

_MPS_WORDS = {*MPS_SECTIONS, *MPS_UNSUPPORTED, "'MARKER'", "MAX", "MIN"}
_LP_WORDS = {*FREE_WORDS, "is", "and", "with", "where", *" ".join(KEYWORDS).split()} - {"s.", "t."}
_XPRESS_WORDS = "gens ints bins s.c. s.i. p.i. partial delayed pwl subjectto"
_LP_WORDS.update(_XPRESS_WORDS.split())
# HiGHS reads a word that begins with inf or nan as a number, and has no / [ ] or ; in names. CPLEX
# takes e1 and eels for exponents, and refuses |. Xpress refuses a name that opens with a bracket.
_LP_NAME = re.compile(
    r"""(?!inf|nan|e[\de]|e$)[a-z_!"#$%&?@'`{}~][\w!"#$%&(),.?@'`{}~]{0,254}""", re.A | re.I
)


class _Range(NamedTuple):
    kind: str  # G if it starts from the lower limit, and L from the upper
    near: Number
    width: str


def _mps_holds(name: str) -> bool:
    is_one_word = name.isidentifier() or (name.split() == [name] and name[0] not in "$*")
    return (
        is_one_word
        and name.isprintable()
        and (len(name) < 64 or len(name.encode()) < 256)
        and name.upper() not in _MPS_WORDS
    )


def mps_text(problem: Problem) -> str:
    model = Portable(problem, _mps_holds, "MPS")
    ranges = {i: _range(model.row_lower[i], model.row_upper[i]) for i in model.ranged_rows()}
    model.split_ranges([i for i, own in ranges.items() if own is None])
    pairs = list(zip(model.row_lower, model.row_upper, strict=True))
    kinds = ["E" if a == b else "G" if a > -inf else "L" if b < inf else "N" for a, b in pairs]
    limits = [low if low > -inf else high if high < inf else 0 for low, high in pairs]
    widths: list[str | None] = [None] * len(kinds)
    for i, own in ranges.items():
        if own is not None:
            kinds[i], limits[i], widths[i] = own
            name = "row_upper" if own.kind == "G" else "row_lower"
            far = getattr(model, name)[i]
            if to_fraction(_far_limit(*own)) != to_fraction(far):
                model.note_limit(i, name, far)

    page = Page()
    page.add_lines(f"* {text}" for text in model.notes)
    page.add_lines([f"NAME          {model.name}".rstrip()])
    page.add_lines(["OBJSENSE", "    MAX"] if problem.maximize else [])
    page.add_lines(
        ["ROWS", f" N  {model.objective}", *map(" {}  {}".format, kinds, model.row_names)]
    )
    page.add_lines(["COLUMNS"])
    order = np.argsort(model.entry_columns, kind="stable")
    starts = model.entry_columns[order].searchsorted(np.arange(len(model.c) + 1))
    page.add_mps_columns(model, starts, order)
    page.add_lines(["RHS"])
    rows = [model.objective, *model.row_names]
    page.add_mps_limits(model.fresh("RHS1"), rows, [-model.offset, *limits])
    if any(widths):
        page.add_lines(["RANGES"])
        page.add_mps_limits(model.fresh("RNG1"), model.row_names, widths)
    if _has_bounds(model):
        page.add_lines(["BOUNDS"])
        page.add_mps_bounds(model.fresh("BND1"), model)
    page.add_lines(["ENDATA"])
    return page.text()


def _has_bounds(model: Portable) -> bool:
    return any(model.lower) or model.upper.count(inf) < len(model.upper)


def _range(lower: Number, upper: Number) -> _Range | None:
    """The shortest width from which the reader's exact sum gives back the other limit."""
    if not -INFINITE_BOUND < lower < upper < INFINITE_BOUND:
        return None
    # From the limit nearer zero, so that other readers lose nothing to cancellation either.
    kind = "G" if -lower <= upper else "L"
    near, far = (lower, upper) if kind == "G" else (upper, lower)
    for digits in range(15, 25):
        width = Context(prec=digits).subtract(
            Decimal(number_text(upper)), Decimal(number_text(lower))
        )
        if float(_far_limit(kind, near, str(width))) == float(far):
            return _Range(kind, near, str(width))
    return None


def _far_limit(kind: str, near: Number, width: str) -> Number:
    """As the reader works it out."""
    start, step = parse_number(number_text(near)), parse_number(width)
    assert start is not None and step is not None
    far = add(start, step if kind == "G" else -step)
    return float(far) if is_printed_float(getattr(far, "digits", None)) else far


def _lp_holds(name: str) -> bool:
    return bool(_LP_NAME.fullmatch(name)) and name.lower() not in _LP_WORDS


def lp_text(problem: Problem) -> str:
    """GLPK reads no range, no constant and no empty section, so each is stated another way."""
    model = Portable(problem, _lp_holds, "LP")
    model.split_ranges(model.ranged_rows())
    if problem.offset or not model.column_names:
        model.add_constant_column()
    if not model.row_names:
        model.add_spare_row()

    page = Page()
    page.add_lines(f"\\ {text}" for text in model.notes)
    page.add_lines([f"\\Problem name: {model.name}"] if model.name else [])
    page.add_lines(["Maximize" if problem.maximize else "Minimize"])
    page.add_lp_objective(model)
    page.add_lines(["Subject To"])
    page.add_lp_rows(model, model.row_starts())
    if _has_bounds(model):
        page.add_lines(["Bounds"])
        page.add_lp_bounds(model)
    page.add_lines(["End"])
    return page.text()
