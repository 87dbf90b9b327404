"""The characters and phrases of typed text, reduced to the plain ones. Every line stays a line."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable

from ..source import Source

Warn = Callable[[int, str], None]

_SAME = {
    **dict.fromkeys("‐‑‒–—―−﹣", "-"),
    **dict.fromkeys("≤⩽≦", "<="),
    **dict.fromkeys("≥⩾≧", ">="),
    **dict.fromkeys("·×⋅∙∗", "*"),
    **dict.fromkeys("⁄∕÷", "/"),
    **dict.fromkeys("“”„‘", ""),
    "’": "'",
    "\u2063": ",",
    "\x85": " ",
}
# A comment, and what may start one. A mark within a name, as in x#1, starts none.
_COMMENT = re.compile(
    r"""\\\*[^\\]*\*\\ | /\*(?s:.*?)(?:\*/|\Z) | \\.* | //.* | (?<![\w.\])])\#.* | (?<=\d)\#(?!\w).*
      | (?<![^\s;])[!%].* | ^[^\S\n]*```.*""",
    re.X | re.M,
)
_PHRASES = re.compile(
    r"""(?P<rows>(?:subject(?:ed)?\ +to|s\.\ ?t\.|under|with)\ +(?:the\ +)?(?:following\ +)?
                 (?:constraints?|restrictions|conditions)\b
               | ^[^\S\n]*constraints(?=\ *:?\ *$) | \bs/t\b | \bsubjected\ +to\b)
      | ^[^\S\n]*objective(?:\ +function)?\ *:?(?=\s*(?:max|min))""",
    re.X | re.M | re.I,
)
_SETS = {r"[ZN](?:_?\{?(?:\+|>= ?0)\}?|\^\+)?": " integer", r"\{ *0 *, *1 *\}": " binary"}
_SETS |= {r"R(?:_?\{?(?:\+|>= ?0)\}?|\^\+)": " >= 0", r"R(?![\w^])": " free"}


def plain_text(source: Source, text: str, warn: Warn) -> str:
    if not text.isascii():
        text = re.sub(r"[^\0-\x7f]", lambda found: _plain_character(source, found), text)
    if any(mark in text for mark in "\\/#!%`"):
        text = _COMMENT.sub(lambda found: _without_comment(source, found, warn), text)
    if "**" in text:
        text = re.sub(r"(?<![\w)])\*\*([A-Za-z][^*\n]*)\*\*", r"\1", text)
    if "$" in text:
        text = re.sub(
            r"(?m)^([^\S\n]*(?:s\.t\. *)?)\$+(.*[<>=].*|(?i:max|min).*?)\$+([ ,.]*)$",
            r"\1\2\3",
            text,
        )
        text = re.sub(r"(?<![\w$])(?:US)?\$ ?(?=\.?\d)|(?<![\w.])([\d.]+) ?\$(?!\w)", r"\1", text)
    if "{" in text:
        text = re.sub(r"_\{ *(\w+) *\}", r"_\1", text)
        text = re.sub(r"_\{([\w, ]+)\}", lambda found: f"[{found[1].replace(' ', '')}]", text)
    if "∈" in text:
        for pattern, words in _SETS.items():
            text = re.sub(rf"∈ *{pattern}", words, text)
    if "," in text:  # the indices of one name
        text = re.sub(r"(?<=\w)[(\[]\w+(?:, *\w+)+[)\]]", lambda m: m[0].replace(" ", ""), text)
    text = re.sub(r"([<>]) +=", r"\1=", re.sub(r"= +([<>])", r"\1=", text))
    head = _PHRASES.sub(lambda found: " s.t. " if found["rows"] else "", text[:50_000])
    return head + text[50_000:]


def line_of(found: re.Match[str], group: int = 0) -> int:
    return found.string.count("\n", 0, found.start(group)) + 1


def _plain_character(source: Source, found: re.Match[str]) -> str:
    character = found[0]
    if character in _SAME:
        return _SAME[character]
    if unicodedata.category(character) in ("Cf", "Sc") or "\ufe00" <= character <= "\ufe0f":
        return ""  # invisible, or a currency sign
    kind = unicodedata.decomposition(character).partition(" ")[0]
    plain = unicodedata.normalize("NFKC", character)
    if kind == "<super>" and plain.isdigit():
        return "²"
    if kind == "<fraction>":
        if found.string[max(0, found.start() - 99) : found.start()].rstrip(" ")[-1:].isdigit():
            raise source.error(line_of(found), "write a mixed number as one fraction, or a decimal")
        return f"({plain.replace('⁄', '/')})"
    if kind == "<circle>":
        return f" ({plain}) "
    if kind in ("<font>", "<sub>", "<wide>", "<noBreak>", "<small>") or character.isspace():
        return " " if character.isspace() else "".join(_SAME.get(each, each) for each in plain)
    return character


def _without_comment(source: Source, found: re.Match[str], warn: Warn) -> str:
    comment, text = found[0], found.string
    if comment.startswith("/*") and not comment[2:].endswith("*/"):
        raise source.error(line_of(found), "this comment is never closed")
    before = text[max(0, found.start() - 500) : found.start()].rpartition("\n")[2].rstrip()
    has_relation = any(mark in before for mark in "<>=")
    if comment[0] in "!%" and re.search(r"(?:[-+*]|(?<![\w.])[\d.]+)$", before):
        if comment[0] == "%" and before[-1].isdigit() and not re.match(r"%+ ?[A-Za-z]{3}", comment):
            raise source.error(line_of(found), "write a percentage as a decimal, such as 0.05")
        if not has_relation and comment[1:2].strip():
            return comment  # a name, as the CPLEX format allows
        if comment[0] == "%":
            warn(line_of(found), f"{comment!r} is read as a comment, and not as a percentage")
    elif comment[0] == "\\" and before and re.match(r"\\[A-Za-z]+ *[{_^+*-]", comment):
        warn(line_of(found), f"{comment!r} is read as a comment, and not as LaTeX")
    elif comment[0] == "\\" and before[-1:] in tuple("0123456789+-") and comment[1:2].isalpha():
        if not has_relation:
            warn(line_of(found), f"{comment!r} is read as a comment, and not as LaTeX")
    elif not before and re.match(r"#\d+\W.*[<>=]", comment):
        warn(line_of(found), "this line starts with #, so it is read as a comment")
    return " " + "\n" * comment.count("\n")
