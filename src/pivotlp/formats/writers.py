"""MPS and LP text that comes back the same here, and that HiGHS and GLPK can read."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from decimal import Context, Decimal
from math import inf

from .._model.rationals import to_fraction
from .._model.tolerances import INFINITE_BOUND
from ..problem import Problem
from .draft import Column, Row
from .lp.tokens import FREE_WORDS, KEYWORDS
from .mps.reader import SECTIONS, UNSUPPORTED
from .numbers import Number, add, is_printed_float, number_text, parse_number
from .portable import Portable

_MPS_WORDS = {*SECTIONS, *UNSUPPORTED, "'MARKER'", "MAX", "MIN"}
_LP_WORDS = {*FREE_WORDS, "is", "and", "with", "where", *" ".join(KEYWORDS).split()} - {"s.", "t."}
_XPRESS_WORDS = "gens ints bins s.c. s.i. p.i. partial delayed pwl subjectto"
_LP_WORDS.update(_XPRESS_WORDS.split())
# HiGHS reads a word that begins with inf or nan as a number, and has no / [ ] or ; in names. CPLEX
# takes e1 and eels for exponents, and refuses |. Xpress refuses a name that opens with a bracket.
_LP_NAME = re.compile(
    r"""(?!inf|nan|e[\de]|e$)[a-z_!"#$%&?@'`{}~][\w!"#$%&(),.?@'`{}~]{0,254}""", re.A | re.I
)
_LINE_WIDTH = 100


def _mps_holds(name: str) -> bool:
    return (
        name.isprintable()
        and name.split() == [name]
        and len(name.encode()) < 256
        and name[0] not in "$*"
        and name.upper() not in _MPS_WORDS
    )


def mps_lines(problem: Problem) -> Iterator[str]:
    """Free format, in the columns of the fixed format wherever the fields fit them."""
    model = Portable(problem, _mps_holds, "MPS")
    model.split_ranges(lambda row: _range(row) is None)
    rhs_set, range_set, bound_set = map(model.fresh, ("RHS1", "RNG1", "BND1"))
    rows = [(row, *_mps_row(row)) for row in model.rows]
    for row, kind, near, width in rows:
        name, far = ("row_upper", row.upper) if kind == "G" else ("row_lower", row.lower)
        if width and to_fraction(_far_limit(kind, near, width)) != to_fraction(far):
            model.note_limit(row, name, far)

    yield from (f"* {text}" for text in model.notes)
    yield f"NAME          {model.name}".rstrip()
    if problem.maximize:
        yield from ("OBJSENSE", "    MAX")
    yield from ("ROWS", f" N  {model.objective}")
    yield from (f" {kind}  {row.name}" for row, kind, _, _ in rows)

    yield "COLUMNS"
    entries: dict[str, list[str]] = {column.name: [] for column in model.columns}
    for row in model.rows:
        for name, value in row.entries.items():
            entries[name].append(_mps_line("", name, row.name, number_text(value)))
    for column in model.columns:
        if column.cost or not entries[column.name]:
            yield _mps_line("", column.name, model.objective, number_text(column.cost))
        yield from entries[column.name]

    yield "RHS"
    if problem.offset:
        yield _mps_line("", rhs_set, model.objective, number_text(-model.offset))
    yield from (
        _mps_line("", rhs_set, row.name, number_text(rhs)) for row, _, rhs, _ in rows if rhs
    )
    ranges = [_mps_line("", range_set, row.name, width) for row, _, _, width in rows if width]
    bounds = [
        _mps_line(kind, bound_set, column.name, value)
        for column in model.columns
        for kind, value in _mps_bounds(column)
    ]
    for header, lines in (("RANGES", ranges), ("BOUNDS", bounds)):
        if lines:
            yield from (header, *lines)
    yield "ENDATA"


def _mps_line(kind: str, first: str, second: str | None, value: str) -> str:
    return f" {kind:2} {first:8}  {second:8}  {value:>12}".rstrip()


def _mps_row(row: Row) -> tuple[str, Number, str]:
    """The type, the right-hand side and the range."""
    if row.lower == row.upper:
        return "E", row.lower, ""
    if row.lower == -inf:
        return ("N", 0.0, "") if row.upper == inf else ("L", row.upper, "")
    if row.upper == inf:
        return "G", row.lower, ""
    found = _range(row)
    assert found is not None
    return found


def _range(row: Row) -> tuple[str, Number, str] | None:
    """The shortest width from which the reader's exact sum gives back the other limit."""
    if not -INFINITE_BOUND < row.lower < row.upper < INFINITE_BOUND:
        return None
    # From the limit nearer zero, so that other readers lose nothing to cancellation either.
    kind = "G" if -row.lower <= row.upper else "L"
    near, far = (row.lower, row.upper) if kind == "G" else (row.upper, row.lower)
    for digits in range(15, 25):
        width = Context(prec=digits).subtract(
            Decimal(number_text(row.upper)), Decimal(number_text(row.lower))
        )
        if float(_far_limit(kind, near, str(width))) == float(far):
            return kind, near, str(width)
    return None


def _far_limit(kind: str, near: Number, width: str) -> Number:
    """As the reader works it out."""
    start, step = parse_number(number_text(near)), parse_number(width)
    assert start is not None and step is not None
    far = add(start, step if kind == "G" else -step)
    return float(far) if is_printed_float(getattr(far, "digits", None)) else far


def _mps_bounds(column: Column) -> Iterator[tuple[str, str]]:
    if column.lower == column.upper:
        yield "FX", number_text(column.lower)
        return
    if column.lower == -inf:
        yield ("FR" if column.upper == inf else "MI"), ""
    elif column.lower or column.upper < 0:
        yield "LO", number_text(column.lower)
    if column.upper < inf:
        yield "UP", number_text(column.upper)


def _lp_holds(name: str) -> bool:
    return bool(_LP_NAME.fullmatch(name)) and name.lower() not in _LP_WORDS


def lp_lines(problem: Problem) -> Iterator[str]:
    """GLPK reads no range, no constant and no empty section, so each is stated another way."""
    model = Portable(problem, _lp_holds, "LP")
    model.split_ranges(lambda _: True)
    if problem.offset or not model.columns:
        model.add_constant_column()
    if not model.rows:
        model.add_spare_row()

    yield from (f"\\ {text}" for text in model.notes)
    if model.name:
        yield f"\\Problem name: {model.name}"
    yield "Maximize" if problem.maximize else "Minimize"
    # Every column is listed, which fixes their order.
    yield from _lp_sum(model.objective, ((item.name, item.cost) for item in model.columns), "")
    yield "Subject To"
    for row in model.rows:
        if row.lower == row.upper:
            limit = f"= {number_text(row.lower)}"
        else:
            limit = (
                f"<= {number_text(row.upper)}"
                if row.upper < inf
                else f">= {number_text(row.lower)}"
            )
        yield from _lp_sum(row.name, (row.entries or {model.columns[0].name: 0.0}).items(), limit)
    bounds = [_lp_bound(item) for item in model.columns if (item.lower, item.upper) != (0, inf)]
    if bounds:
        yield from ("Bounds", *bounds)
    yield "End"


def _lp_sum(label: str | None, terms: Iterable[tuple[str, Number]], ending: str) -> Iterator[str]:
    line = f" {label}:"
    for name, value in terms:
        size = "" if abs(value) == 1 else f"{number_text(max(value, -value))} "
        term = f" {'-' if value < 0 else '+'} {size}{name}"
        if len(line) + len(term) > _LINE_WIDTH:
            yield line
            line = "  "
        line += term
    yield f"{line} {ending}".rstrip()


def _lp_bound(column: Column) -> str:
    if column.lower == column.upper:
        return f" {column.name} = {number_text(column.lower)}"
    if column.upper == inf:
        return f" {column.name} " + (
            "free" if column.lower == -inf else f">= {number_text(column.lower)}"
        )
    lower = "-inf" if column.lower == -inf else number_text(column.lower)
    return f" {lower} <= {column.name} <= {number_text(column.upper)}"
