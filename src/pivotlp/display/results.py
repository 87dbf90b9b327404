"""A solution's numbers, by name: as tables to read, and for pandas."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..errors import needs_extra
from .algebra import Room, number_text, short, shown
from .tables import Table, html_text, notebook_table, plain_text, text_table

#: What the lines are, their names, and the columns of numbers or words beside those.
Sheet = tuple[str, Sequence[str], dict[str, Any]]


def as_text(summary: str, sheets: list[Sheet]) -> str:
    return "\n\n".join(
        [plain_text(summary), *(text_table(_table(*s)) for s in sheets if len(s[1]))]
    )


def as_html(summary: str, sheets: list[Sheet]) -> str:
    tables = "".join(notebook_table(_table(*sheet)) for sheet in sheets if len(sheet[1]))
    return f"<div><p>{html_text(summary)}</p>{tables}</div>"


def _table(kind: str, names: Sequence[str], columns: dict[str, Any]) -> Table:
    room = Room()
    rows = [
        [f"... {len(names) - room.lines:,} more", *[""] * len(columns)]
        if k is None
        else [short(names[k], room), *(number_text(column[k]) for column in columns.values())]
        for k in shown(len(names), room.lines)
    ]
    return Table([kind, *(name.replace("_", " ") for name in columns)], rows)


def pandas() -> Any:
    with needs_extra("pandas", "to_pandas"):
        import pandas
    return pandas


def frame(index: Any, columns: dict[str, Any]) -> Any:
    return pandas().DataFrame(columns, index, copy=True)
