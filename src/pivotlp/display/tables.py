"""Tables of plain strings, as text and as HTML. Every string is escaped, so names stay text."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable
from dataclasses import dataclass

from ..errors import printable


@dataclass
class Table:
    """The first column holds labels, and the others numbers."""

    header: list[str]
    rows: list[list[str]]
    #: Rows with a rule above them, and columns with one to their left.
    row_rules: tuple[int, ...] = ()
    column_rules: tuple[int, ...] = (1,)
    pivot: tuple[int, int] | None = None


def plain_text(text: str) -> str:
    return printable(text, len(text)).replace("\t", " ")


def escaped_cells(table: Table, escape: Callable[[str], str], mark: str) -> list[list[str]]:
    """The header and the rows, escaped, with the pivot put into the pattern `mark`."""
    cells = [[escape(cell) for cell in row] for row in (table.header, *table.rows)]
    if table.pivot is not None:
        row, column = table.pivot
        cells[row + 1][column] = mark % cells[row + 1][column]
    return cells


def display_width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(ch) in "WF" for ch in text)
    return len(text) + wide - sum(unicodedata.combining(ch) > 0 for ch in text)


def text_table(table: Table) -> str:
    cells = escaped_cells(table, plain_text, "[%s]")
    widths = [max(map(display_width, column)) for column in zip(*cells, strict=True)]

    def line(row: list[str], bar: str = " | ", gap: str = "  ") -> str:
        text = row[0] + " " * (widths[0] - display_width(row[0]))
        for k, cell in enumerate(row[1:], 1):
            padding = " " * (widths[k] - display_width(cell))
            text += (bar if k in table.column_rules else gap) + padding + cell
        return f"  {text}".rstrip()

    lines = []
    for k, row in enumerate(cells):
        if k == 1 or (k and k - 1 in table.row_rules):
            lines.append(line(["-" * width for width in widths], "-+-", "--"))
        lines.append(line(row))
    return "\n".join(lines)


def notebook_table(table: Table, sides: str = "") -> str:
    """`sides` has an "l" for each column, after the labels, that is set to the left."""
    lines = []
    for k, (label, *cells) in enumerate(escaped_cells(table, html_text, "%s")):
        tag, row = "td" if k else "th", f'<th style="text-align: left">{label}</th>'
        for cell, side in zip(cells, sides.ljust(len(cells)), strict=True):
            row += f'<{tag} style="text-align: {"left" if side == "l" else "right"}">{cell}</{tag}>'
        lines.append(f"<tr>{row}</tr>")
    head = f"<thead>{lines[0]}</thead>" if any(table.header) else ""
    # Notebooks look for mathematics between dollar signs, but not in these classes.
    return (
        f'<table class="tex2jax_ignore mathjax_ignore">{head}'
        f"<tbody>{''.join(lines[1:])}</tbody></table>"
    )


def html_text(text: str) -> str:
    import html  # its table of entities would slow every import of the package

    return html.escape(plain_text(text))
