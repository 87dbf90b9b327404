"""A typed model. What could mean two things is read as a person would read it, and warned of."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from itertools import combinations, pairwise

from ..draft import MOST_WARNINGS, Draft
from ..lp.grammar import Reader
from ..lp.tokens import TYPED, Cursor
from ..source import Source
from .annotations import Annotations, simplest
from .shorthand import EVERY, written_out
from .spelling import Warn, line_of, plain_text

_OPENING = re.compile(r"\s*(?!max|min)(\S)", re.IGNORECASE)
_EXPONENT = re.compile(r"(?<![\w.])(\d+\.?\d*)([eE])([-+]?)(\d+)(?=([A-Za-z(]?))")
_HYPHENATED = re.compile(r"(?<![\w.])[\d.]*([^\W\d]{2}\w*)-\w+")
# A line with only more terms, between two lines that are whole without it.
_FRAGMENT = re.compile(
    r"([<>=][^\n;,]*[\w)]) *\n( *[-+][^\n<>=;]*[\w)]) *\n(?=\s*[^\s\-+<>=*/]|\s*\Z)"
)
# Beyond this length, the text is not searched for slips of the hand that need several passes.
_LONGEST_BY_HAND = 200_000


def read_typed(source: Source, text: str, careful: bool, kind: type[Reader]) -> Draft:
    notes: list[tuple[int, str]] = []

    def warn(line: int, message: str) -> None:
        notes.append((line, message))

    def read(aliases: dict[str, str]) -> Reader:
        reader = kind(Cursor(Draft(source, text, careful), TYPED, slashed | aliases))
        reader.cursor.lines_matter = by_hand
        reader.read()
        return reader

    text, by_hand = plain_text(source, text, warn), len(text) < _LONGEST_BY_HAND
    slashed: dict[str, str] = {}
    if not kind.is_typed and "/" in text:
        text = _with_slashes_kept(text, slashed, warn)
    elif kind.is_typed and by_hand:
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
    if by_hand:
        text = _with_fragments_joined(_with_exponents_settled(text, warn), warn)
    reader = read({})
    if EVERY in reader.draft.columns and EVERY not in source.text:
        twins = _find_aliases(reader, lambda *_: None)
        names = (name for name in reader.draft.columns if name != EVERY and name not in twins)
        text = text.replace(EVERY, ", ".join(names))
        reader = read({})
    if kind.is_typed and (aliases := _find_aliases(reader, warn)):
        reader = read(aliases)
    _doubt_names(reader, warn)
    if by_hand:
        _doubt_layout(reader, warn)
    for line, message in sorted(notes):
        reader.draft.warn(line, message)
    return reader.draft


def _with_slashes_kept(text: str, names: dict[str, str], warn: Warn) -> str:
    """lp_solve allows / in a name. For the cutting into words, a letter stands in for it."""
    alone = set(re.findall(r"(?<![^\W\d])(?<!/)[^\W\d]\w*(?![\w/])", text))

    def keep(found: re.Match[str]) -> str:
        if found[2][0].isdigit() and found[1] in alone:
            return found[0]
        if found[2][0].isdigit():
            warn(line_of(found), f"{found[0]!r} is read as one name")
        names[word := found[0].replace("/", "ǀ")] = found[0]
        return word

    return re.sub(r"([^\W\d]\w*)/(\w[\w/]*)", keep, text)


def _with_exponents_settled(text: str, warn: Warn) -> str:
    """`3e+4f` and `2e1` hold the variable e or e1, if the model has one; else they are numbers."""
    names = set(re.findall(r"(?<![A-Za-z_])[eE]\d*\b", _EXPONENT.sub("", text)))

    def settle(found: re.Match[str]) -> str:
        number, letter, sign, power, following = found.groups()
        line = line_of(found)
        if (name := letter if sign else letter + power) in names:
            warn(line, f"{found[0]!r} is read as {number} times {name!r}, and not as one number")
            return f"{number} {letter}{sign}{power}"
        if sign and following:
            warn(line, f"{found[0]!r} is read as one number, and not as a term in {letter!r}")
        return found[0]

    return _EXPONENT.sub(settle, text)


def _with_fragments_joined(text: str, warn: Warn) -> str:
    def join(found: re.Match[str]) -> str:
        before = text[text.rfind("\n", 0, found.start()) + 1 : found.start()]
        if re.match(r"\s*(?:max|min)", before, re.IGNORECASE) or found[1].count("=") > 2:
            return found[0]
        if not re.search(r"(?i)s\.? ?t\b|subject|such", text[: found.start()]):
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
    rows, in_bulk = defaultdict(set), reader.draft.bulk_columns()
    for k, statement in enumerate(reader.statements):
        for name in statement.terms:
            rows[name].add(statement.owner if len(statement.terms) > 1 else -1 - k)
    aliases: dict[str, str] = {}
    for first, second in pairs:
        if first in aliases or second in aliases:
            continue
        if _indices(first) != _indices(second) and len(_indices(first)) == len(_indices(second)):
            continue  # x[1,12] and x[11,2]
        together = {first, second} <= reader.objective or bool(rows[first] & rows[second])
        together = together or first in in_bulk or second in in_bulk
        is_subscript = _SUBSCRIPT.sub("", first) == _SUBSCRIPT.sub("", second)
        is_stray = any(all(k < 0 for k in rows[name]) for name in (first, second))
        line, both = _first_line(reader, second), f"{first!r} and {second!r}"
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


def _first_line(reader: Reader, name: str) -> int:
    lines = (item.line for item in reader.statements if name in item.terms)
    return reader.objective_line if name in reader.objective else next(lines, 1)


def _doubt_names(reader: Reader, warn: Warn) -> None:
    draft = reader.draft
    in_rows = draft.bulk_columns().union(*(row.entries for row in draft.rows))
    in_sums = draft.bulk_columns().union(*(r.entries for r in draft.rows if len(r.entries) > 1))
    on_the_left = {
        name for item in reader.statements for name in item.terms if name not in item.on_the_right
    }
    signed = {name for name, _ in draft.bound_lines if draft.columns[name].lower == 0}
    if reader.sections != {"rows"}:
        signed.clear()
    elif signed:
        rules = (item for item in reader.statements if item.is_on_one_variable())
        signed.update(*(item.terms for item in rules if item.interval()[0] is not None))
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
        elif name == draft.objective_name and re.search(
            rf"\b{re.escape(name)} *[=:]", draft.text[:999]
        ):
            message = "names the objective, but is read here as a variable of its own"
        elif name not in in_sums and "end" not in reader.sections:
            message = "is in no sum and not in the objective; it is read as a variable of its own"
        elif (
            name not in on_the_left and len(name) > 2 and not name[-1].isdigit() and name in in_rows
        ):
            message = "stands only on a right side; it is read as a variable, and not as a note"
        if signed and name not in signed and column.lower == 0 and not message:
            message = "is left out of the signs; it is read as >= 0, and not as free"
        if factors and not message and "_" not in name:
            parts = simple[key[: factors[0]]], simple[key[factors[0] :]]
            message = f"is read as one name, and not as {parts[0]!r} times {parts[1]!r}"
        if message and (doubts := doubts + 1) <= MOST_WARNINGS + 1:
            warn(_first_line(reader, name), f"{name!r} {message}")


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
