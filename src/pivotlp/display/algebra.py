"""A problem as algebra."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import inf
from typing import Any, NamedTuple

import numpy as np

from .._model.rationals import fraction_text
from ..records import Array
from .tables import Table, display_width, html_text, notebook_table, plain_text


class Room(NamedTuple):
    """How much is shown before the middle is left out."""

    lines: int = 20
    terms: int = 10
    letters: int = 40


WHOLE = Room(*[2**62] * 3)
#: A label, and what follows it.
Line = tuple[str, str]


def number_text(value: Any) -> str:
    return fraction_text(value) if isinstance(value, Fraction) else f"{value + 0.0:.10g}"


def shown(count: int, most: int) -> list[int | None]:
    """The numbers of the first items and the last ones, with None for those left out."""
    if count <= most:
        return list(range(count))
    return [*range(most - most // 4), None, *range(count - most // 4, count)]


def short(name: str, room: Room) -> str:
    return name if len(name) <= room.letters else f"{name[: room.letters - 3]}..."


def sum_of(
    places: Array, values: Array, names: Sequence[str], room: Room, constant: float = 0
) -> str:
    parts = []
    for k in shown(len(places), room.terms):
        if k is None:
            parts.append(f"+ ... ({len(places) - room.terms:,} more)")
        else:
            size = "" if abs(values[k]) == 1 else f"{abs(values[k]):.15g} "
            parts.append(f"{'-' if values[k] < 0 else '+'} {size}{short(names[places[k]], room)}")
    if constant or not parts:
        parts.append(f"{'-' if constant < 0 else '+'} {abs(constant):.15g}")
    text = " ".join(parts)
    return text[2:] if text[0] == "+" else f"-{text[2:]}"


def limited(text: str, low: float, high: float) -> str:
    least, most = f"{low + 0.0:.15g}", f"{high + 0.0:.15g}"
    if low == high:
        return f"{text} = {least}"
    if high == inf:
        return f"{text} free" if low == -inf else f"{text} >= {least}"
    return f"{text} <= {most}" if low == -inf else f"{least} <= {text} <= {most}"


def row_lines(problem: Any, rows: Sequence[int], room: Room) -> list[Line]:
    row_of, columns, values = problem._matrix.nonzeros()
    lines = []
    for k in shown(len(rows), room.lines):
        if k is None:
            lines.append(("", f"... {len(rows) - room.lines:,} more rows"))
            continue
        i = rows[k]
        own = slice(*row_of.searchsorted([i, i + 1]))
        total = sum_of(columns[own], values[own], problem.column_names, room)
        text = limited(total, problem.row_lower[i], problem.row_upper[i])
        lines.append((f"{short(problem.row_names[i], room)}:", text))
    return lines


def domain_lines(problem: Any, columns: Iterable[int], room: Room) -> list[Line]:
    """Variables with the same bounds share a line."""
    groups: dict[tuple[float, float], list[str]] = {}
    for j in columns:
        groups.setdefault((problem.lower[j], problem.upper[j]), []).append(problem.column_names[j])
    lines, pairs = [], list(groups)
    for k in shown(len(pairs), room.lines):
        if k is None:
            lines.append(("", f"... {len(pairs) - room.lines:,} more bounds"))
            continue
        names = groups[pairs[k]]
        listed = (
            f"... ({len(names) - room.terms:,} more)" if j is None else short(names[j], room)
            for j in shown(len(names), room.terms)
        )
        lines.append(("", limited(", ".join(listed), *pairs[k])))
    return lines


def sections(problem: Any, room: Room) -> dict[str, list[Line]]:
    problem._validate()
    (m, n), places = problem.shape, np.flatnonzero(problem.c)
    goal = sum_of(places, problem.c[places], problem.column_names, room, problem.offset)
    return {
        "maximize" if problem.maximize else "minimize": [
            (f"{short(problem.objective_name, room)}:", goal)
        ],
        "subject to": row_lines(problem, range(m), room),
        "with": domain_lines(problem, range(n), room),
    }


def as_text(parts: dict[str, list[Line]]) -> str:
    text = []
    for heading, lines in parts.items():
        labels = [plain_text(label) for label, _ in lines]
        width = max(map(display_width, labels), default=0)
        text += [heading] * bool(lines)
        for label, (_, rest) in zip(labels, lines, strict=True):
            padding = " " * (width - display_width(label) + bool(width))
            text.append(f"  {label}{padding}{plain_text(rest)}")
    return "\n".join(text)


def as_html(parts: dict[str, list[Line]], title: str) -> str:
    rows = [
        [heading * (k == 0), label, text.replace(" <= ", " ≤ ").replace(" >= ", " ≥ ")]
        for heading, lines in parts.items()
        for k, (label, text) in enumerate(lines)
    ]
    return f"<div><p>{html_text(title)}</p>{notebook_table(Table([''] * 3, rows), 'll')}</div>"
