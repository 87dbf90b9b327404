"""A page as text, Markdown, LaTeX or HTML. Each escapes every string, so names stay text."""

from __future__ import annotations

import html
import re
import textwrap
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

from ..display.tables import display_width, escaped_cells, plain_text, text_table
from . import page
from .document import Block, Heading, Lines, Picture, Stage, Table


class Renderer(NamedTuple):
    heading: Callable[[Heading], str]
    paragraph: Callable[[str], str]
    lines: Callable[[Lines], str]
    table: Callable[[Table], str]
    page: Callable[[str, str], str] = lambda title, body: body


def render(blocks: list[Block], format: str) -> str:
    renderer, parts = RENDERERS[format], []
    for block in blocks:
        if isinstance(block, Stage | Picture):
            parts += [page.part_for(block)] if format == "html" else []
        elif isinstance(block, Heading):
            parts.append(renderer.heading(block))
        elif isinstance(block, Lines):
            parts.append(renderer.lines(block))
        elif isinstance(block, Table):
            parts.append(renderer.table(block))
        else:
            parts.append(renderer.paragraph(block))
    title = next(block.text for block in blocks if isinstance(block, Heading))
    return renderer.page(title, "\n\n".join(parts))


def _text_heading(heading: Heading) -> str:
    text = plain_text(heading.text)
    return text if heading.level > 2 else f"{text}\n{'=-'[heading.level - 1] * display_width(text)}"


def _text_paragraph(text: str) -> str:
    """No line ends within "x = 3"."""
    joined = plain_text(text).replace(" = ", "\0=\0")
    return textwrap.fill(joined, 88, break_long_words=False, break_on_hyphens=False).replace(
        "\0", " "
    )


def _markdown(text: str) -> str:
    text = re.sub(
        r"[\\`*_\[\]|&~$#!@]|<(?!=)|>(?!=)|:(?=//)|(?<=www)\.", r"\\\g<0>", plain_text(text)
    )
    return re.sub(r"^(\d*)([.)+>-])(?= |=|$)", r"\1\\\2", text) if len(text) > 1 else text


def _markdown_table(table: Table) -> str:
    header, *rows = escaped_cells(table, _markdown, "**[%s]**")
    ruler = [":--", *["--:"] * (len(header) - 1)]
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ruler, *rows))


_LATEX_SYMBOLS = {
    **{ch: f"\\{ch}" for ch in "#$%&_{}"},
    **{ch: f"{{{ch}}}" for ch in "[]*`"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<=": r"$\le$", ">=": r"$\ge$", "<": "$<$", ">": "$>$", "|": "$|$", "-": "$-$", "'": "'{}"},
}
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega"
)


def _latex_symbol(match: re.Match[str]) -> str:
    symbol = match[0]
    if symbol in _LATEX_SYMBOLS:
        return _LATEX_SYMBOLS[symbol]
    base = unicodedata.normalize("NFD", symbol)[0]
    if "\xc0" <= symbol <= "\xff" or (symbol < "\u0180" and base.isascii()):
        return symbol
    letter = unicodedata.name(symbol, "").removeprefix("GREEK SMALL LETTER ").lower()
    letter = letter.replace("lamda", "lambda")
    if letter in _GREEK.split():
        return f"$\\{letter}$"
    return f"{{[}}U+{ord(symbol):04X}{{]}}"  # pdfLaTeX has no glyph for it


def _latex(text: str) -> str:
    if fraction := re.fullmatch(r"(-?)([0-9]+)/([0-9]+)", text):
        return "${}\\frac{{{}}}{{{}}}$".format(*fraction.groups())
    pattern = r"<=|>=|(?<![a-z])-|-(?![a-z])|[#$%&_{}\[\]*`\\~^<>|']|[^\x00-\x7f]"
    return re.sub(pattern, _latex_symbol, plain_text(text))


def _latex_table(table: Table) -> str:
    columns = "l" + "".join(
        "|" * (k in table.column_rules) + "r" for k in range(1, len(table.header))
    )
    lines = [
        ("\\hline\n" if k == 1 or k - 1 in table.row_rules else "") + " & ".join(row) + r" \\"
        for k, row in enumerate(escaped_cells(table, _latex, r"\fbox{%s}"))
    ]
    # A long table is cut into pieces that fit a page, each with the header.
    pieces = [[lines[0], *lines[k : k + 30]] for k in range(1, max(2, len(lines)), 30)]
    return "\n".join(
        f"\\fitted{{\\begin{{tabular}}{{{columns}}}\n" + "\n".join(piece) + "\n\\end{tabular}}"
        for piece in pieces
    )


_LATEX_PAGE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[margin=2cm]{geometry}
\usepackage{graphicx}
\setlength{\parindent}{0pt}
\setlength{\parskip}{6pt}
\renewcommand{\arraystretch}{1.35}
\newsavebox{\tableau}
\newcommand{\fitted}[1]{\sbox{\tableau}{#1}\par
  \ifdim\wd\tableau>\linewidth\resizebox{\linewidth}{!}{\usebox{\tableau}}%%
  \else\usebox{\tableau}\fi\par}
\begin{document}

%s

\end{document}"""


def _html(text: str) -> str:
    return html.escape(plain_text(text).replace("<=", "≤").replace(">=", "≥"))


def _html_table(table: Table) -> str:
    lines = []
    for i, row in enumerate(escaped_cells(table, _html, "<mark>%s</mark>")):
        cells = []
        for k, cell in enumerate(row):
            tag = "td" if i and k else "th"
            is_marked = table.pivot is not None and (i - 1 == table.pivot[0] or k == table.pivot[1])
            classes = " ".join(["rule"] * (k in table.column_rules) + ["cross"] * is_marked)
            opening = f'{tag} class="{classes}"' if classes else tag
            cells.append(f"<{opening}>{cell}</{tag}>")
        ruled = ' class="rule"' if i == 1 or i - 1 in table.row_rules else ""
        lines.append(f"<tr{ruled}>{''.join(cells)}</tr>")
    return '<div class="wide"><table>\n' + "\n".join(lines) + "\n</table></div>"


RENDERERS = {
    "text": Renderer(
        _text_heading,
        _text_paragraph,
        lambda block: "\n".join(f"    {plain_text(line)}" for line in block.lines),
        text_table,
    ),
    "markdown": Renderer(
        lambda heading: f"{'#' * heading.level} {_markdown(heading.text)}",
        _markdown,
        lambda block: "\n".join(f"- {_markdown(line)}" for line in block.lines),
        _markdown_table,
    ),
    "latex": Renderer(
        lambda heading: f"\\{'sub' * (heading.level - 1)}section*{{{_latex(heading.text)}}}",
        _latex,
        lambda block: (
            "\\begin{quote}\n"
            + " \\\\\n".join(_latex(line) for line in block.lines if line)
            + "\n\\end{quote}"
        ),
        _latex_table,
        lambda _, body: _LATEX_PAGE % body,
    ),
    "html": Renderer(
        lambda heading: f"<h{heading.level}>{_html(heading.text)}</h{heading.level}>",
        lambda text: f"<p>{_html(text)}</p>",
        lambda block: f'<p class="lines">{"<br>".join(map(_html, block.lines))}</p>',
        _html_table,
        lambda title, body: page.whole(_html(title), body),
    ),
}
