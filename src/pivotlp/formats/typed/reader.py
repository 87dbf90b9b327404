"""A hand-written model. What could change its answer is read as it was meant, or refused."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from itertools import combinations, pairwise

from ..draft import MOST_WARNINGS
from ..source import Source
from .annotations import Annotations, simplest
from .draft import TypedDraft
from .grammar import Reader
from .latex import from_latex
from .shorthand import EVERY, written_out
from .spelling import Warn, line_of, plain_text
from .tokens import NOT_LINEAR, Cursor

_OPENING = re.compile(r"\s*(?!max|min)(\S)", re.IGNORECASE)
_EXPONENT = re.compile(r"(?<![\w.])(\d+(?:\.\d*)?)([eE])([-+]?)(\d+)(?=([A-Za-z(]?))")
_HYPHENATED = re.compile(r"(?<![\w.])[\d.]*([^\W\d]{2}\w*)-\w+")
_FUNCTION = re.compile(
    r"(?i)(?<![^\W\d])(?:abs|sqrt|exp|log\d*|ln|sin|cos|tan|pow|floor|ceil|round|max|min)\("
)
_CALL = re.compile(r"[^(]+\(([^()]*)\)")
# A line with only more terms, between two lines that are whole without it.
_FRAGMENT = re.compile(
    r"([<>=][^\n;,]*[\w)]) *\n( *[-+][^\n<>=;]*[\w)]) *\n(?=\s*[^\s\-+<>=*/]|\s*\Z)"
)
# Beyond this length, the text is not searched for slips of the hand that need several passes.
_LONGEST_BY_HAND = 200_000


def read_typed(source: Source, is_latex: bool) -> TypedDraft:
    notes: list[tuple[int, str]] = []

    def warn(line: int, message: str) -> None:
        notes.append((line, message))

    def read(aliases: dict[str, str]) -> Reader:
        reader = Reader(Cursor(TypedDraft(source, text), aliases))
        reader.cursor.lines_matter = by_hand
        reader.read()
        return reader

    by_hand = len(source.text) < _LONGEST_BY_HAND
    text = plain_text(source, from_latex(source) if is_latex else source.text, warn)
    if by_hand:
        text = written_out(text, warn)
    text = Annotations(source, text, warn).set_aside()
    if not text.strip():
        raise source.error(1, "there is no model here: it holds only comments")
    if wrong := _OPENING.match(text):
        raise source.error(
            line_of(wrong, 1),
            "this is not the start of a model: MPS opens with NAME or ROWS, "
            "and LP with Minimize or Maximize",
        )
    if call := _FUNCTION.search(text, len(text) - len(text.lstrip()) + 1):
        raise source.error(line_of(call), NOT_LINEAR.format(f"{call[0]}...)"))
    _refuse_doubtful_exponents(source, text)
    if by_hand:
        text = _with_fragments_joined(text, warn)
    reader = read({})
    if EVERY in reader.draft.columns and EVERY not in source.text:
        twins = _find_aliases(reader, lambda *_: None)
        names = (name for name in reader.draft.columns if name != EVERY and name not in twins)
        text = text.replace(EVERY, ", ".join(names))
        reader = read({})
    if aliases := _find_aliases(reader, warn):
        reader = read(aliases)
    _refuse_doubtful_names(reader)
    _doubt_names(reader, warn)
    if by_hand:
        _doubt_layout(reader, warn)
    for line, message in sorted(notes):
        reader.draft.warn(line, message)
    return reader.draft


def _refuse_doubtful_exponents(source: Source, text: str) -> None:
    """`3e+4f` could hold the variable e, and `2e1` the variable e1 if the model has that."""
    names = set(re.findall(r"(?<![A-Za-z_])[eE]\d*\b", _EXPONENT.sub("", text)))
    for found in _EXPONENT.finditer(text):
        number, letter, sign, power, following = found.groups()
        name = letter if sign else letter + power
        # Nobody writes a coefficient of 1, so 1e-3x is plain.
        if name in names or (sign and following and number.isdigit() and number != "1"):
            raise source.error(
                line_of(found),
                f"{found[0]!r} could be one number with an exponent, or {number} times {name!r}. "
                f"Write the number in full, or {number}*{letter}{sign}{power}",
            )


def _with_fragments_joined(text: str, warn: Warn) -> str:
    rows_word = re.search(r"(?i)s\.? ?t\b|subject|such", text)

    def join(found: re.Match[str]) -> str:
        before = text[text.rfind("\n", 0, found.start()) + 1 : found.start()]
        if re.match(r"\s*(?:max|min)", before, re.IGNORECASE) or found[1].count("=") > 2:
            return found[0]
        if rows_word is None or rows_word.end() > found.start():
            return found[0]  # it is still the objective
        warn(line_of(found, 2), "this line is read as the end of the right side above it")
        return f"{found[1]} {found[2]}\n\n"

    return _FRAGMENT.sub(join, text)


def _find_aliases(reader: Reader, warn: Warn) -> dict[str, str]:
    """Second spellings of a name. Each is taken for the first unless the model parts them."""
    spellings = defaultdict(list)
    for name in reader.draft.columns:
        spellings[simplest(name)].append(name)
    pairs = [pair for names in spellings.values() for pair in combinations(names[:4], 2)]
    if not pairs:
        return {}
    rows = defaultdict(set)
    for k, statement in enumerate(reader.statements):
        for name in statement.terms:
            rows[name].add(k if len(statement.terms) > 1 else -1 - k)
    aliases: dict[str, str] = {}
    lines = _first_lines(reader)
    for first, second in pairs:
        if first in aliases or second in aliases:
            continue
        if _indices(first) != _indices(second) and len(_indices(first)) == len(_indices(second)):
            continue  # x[1,12] and x[11,2]
        together = {first, second} <= reader.objective or bool(rows[first] & rows[second])
        is_subscript = _SUBSCRIPT.sub("", first) == _SUBSCRIPT.sub("", second)
        is_stray = any(all(k < 0 for k in rows[name]) for name in (first, second))
        line, both = lines[second], f"{first!r} and {second!r}"
        if together or not (is_subscript or is_stray):
            warn(line, f"{both} are read as two variables, though they are spelled nearly alike")
            continue
        aliases[second] = first
        if not is_subscript or "end" in reader.sections:
            warn(line, f"{both} are read as one variable")
    return aliases


_SUBSCRIPT = re.compile(r"(?<=[^\W\d_])_(?=\d+$)")


def _indices(name: str) -> list[str]:
    return re.findall(r"\d+", name)


def _first_lines(reader: Reader) -> dict[str, int]:
    """Where each variable is first used."""
    lines = dict.fromkeys(reader.draft.columns, 1)
    lines |= {name: item.line for item in reversed(reader.statements) for name in item.terms}
    return lines | dict.fromkeys(reader.objective, reader.objective_line)


def _refuse_doubtful_names(reader: Reader) -> None:
    draft, lines = reader.draft, _first_lines(reader)
    for name in draft.columns:
        call = _CALL.fullmatch(name)
        if call and all(argument in draft.columns for argument in call[1].split(",")):
            raise draft.error(lines[name], NOT_LINEAR.format(f"{name}, a function of a variable,"))

    name = draft.objective_name
    if reader.names_objective and name in draft.columns and name not in reader.objective:
        raise draft.error(
            lines[name],
            f"{name!r} names the objective. To limit the objective, write out its terms here; "
            "for a variable of its own, use another name",
        )

    signed = {name for name, _ in draft.bound_lines if draft.columns[name].lower == 0}
    if not signed or reader.sections != {"rows"}:
        return
    line = max(draft.bound_lines.values())
    rules = (item for item in reader.statements if item.is_on_one_variable())
    signed.update(*(item.terms for item in rules if item.interval()[0] is not None))
    for name, column in draft.columns.items():
        if name not in signed and column.lower == 0:
            raise draft.error(
                line,
                f"{name!r} is left out of the signs, so it could be meant to be free. "
                f"Write {name} >= 0, or {name} free",
            )


def _doubt_names(reader: Reader, warn: Warn) -> None:
    draft, lines = reader.draft, _first_lines(reader)
    in_rows = set().union(*(row.entries for row in draft.rows))
    in_sums = set().union(*(row.entries for row in draft.rows if len(row.entries) > 1))
    on_the_left = {
        name for item in reader.statements for name in item.terms if name not in item.on_the_right
    }
    simple, doubts = {simplest(name): name for name in draft.columns}, 0
    for name, column in draft.columns.items():
        message, key = "", simplest(name)
        has_own_bounds = column.upper < float("inf") or column.lower not in (0, -float("inf"))
        factors = [
            k for k in range(1, min(len(key), 40)) if key[:k] in simple and key[k:] in simple
        ]
        if name in reader.objective:
            if column.cost and draft.rows and name not in in_rows and not has_own_bounds:
                message = "is in the objective but in no row; it is kept, and nothing limits it"
        elif name not in in_sums and "end" not in reader.sections:
            message = "is in no sum and not in the objective; it is read as a variable of its own"
        elif (
            name not in on_the_left and len(name) > 2 and not name[-1].isdigit() and name in in_rows
        ):
            message = "stands only on a right side; it is read as a variable, and not as a note"
        if factors and not message and "_" not in name:
            parts = simple[key[: factors[0]]], simple[key[factors[0] :]]
            message = f"is read as one name, and not as {parts[0]!r} times {parts[1]!r}"
        if message and (doubts := doubts + 1) <= MOST_WARNINGS + 1:
            warn(lines[name], f"{name!r} {message}")


def _doubt_layout(reader: Reader, warn: Warn) -> None:
    text = reader.draft.text
    uses = Counter(re.findall(r"([^\W\d]\w*)(-?)", text))
    for found in _HYPHENATED.finditer(text):
        name = found[1]
        if name in reader.draft.columns and uses.pop((name, "-"), 0) > 1 and not uses[name, ""]:
            warn(line_of(found), f"{found[0]!r} is read as a subtraction, not as a name")
    lines = text.split("\n")
    for before, item in pairwise(reader.statements):
        line = lines[item.line - 1].lstrip()
        if reader.cursor.lines_matter and item.label is None and item.line == before.line + 1:
            is_unfinished = line.startswith(("+", "-")) and not re.search("[<>=]", line)
            if is_unfinished or (line.startswith("+") and before.on_the_right):
                warn(item.line, "this line is read as the start of a new constraint")
