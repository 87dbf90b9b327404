"""Setting aside what a person writes around a constraint: numbers, notes, units and full stops."""

from __future__ import annotations

import re
from functools import cached_property

from ..lp.tokens import FREE_WORDS, INFINITIES, INTEGER_WORDS, KEYWORDS, SOFT_BREAK, TYPED_NAME
from ..numbers import DECIMAL
from ..source import Source
from .spelling import Warn

_NAMES = re.compile(rf"{DECIMAL}|({TYPED_NAME})")
_RELATION = re.compile(r"[<>=]+")
_OPENER = r"(?:(?i:subject[ ]+to|such[ ]+that|s\.t\.?|st\b)[ ]*:?[ ]*)?"
_LIST_MARK = re.compile(
    rf"""(?P<lead>[^\S\n]*{_OPENER})(?:
        (?P<number>\d{{1,3}})(?:\)|\.(?=\s))
      | [(\[](?P<enclosed>\d{{1,3}})(?:\.\d+|[a-z])?[)\]](?=\s)
      | \(?(?:[a-z]|[ivx]{{1,4}})[.)](?=\s+[-\w(]) | (?P<label>[A-Za-z][\w.]+)\) | \[(?P<tag>\w+)\]
      | [•◦▪●‣*](?=\s))""",
    re.X,
)
_BARE_MARK = re.compile(rf"\s*{_OPENER}(-\s|\d+(?=\s\s|\t))?")
_OBJECTIVE = re.compile(r"\s*(?:max|min)\w*[\s:]+(?:\w+(?:\([^()]*\))?\s*)?=", re.IGNORECASE)
_ONLY_A_NUMBER = re.compile(rf"\s*{_OPENER}(?:\w+ *:)?[\s(+-]*\d[\d\s.eE/*()+-]*")
_LABEL = re.compile(rf"([^\S\n]*{_OPENER})([A-Za-z][A-Za-z_]+(?:[ -]+\w+)+) *:")
_NOTE = re.compile(
    r"""(?<=[\w).\]])(?P<gap>[ \t,]*|[ \t]*(?:\.{2,}|-{2,}|[ .]{4,}|…+)[ \t]*)
        (?:\((?P<round>(?:[^()]|\([^()]*\))*)\)|\[(?P<square>[^\[\]]*)\])(?P<end>[ \t,.;]*)$""",
    re.X,
)
_ARROW = re.compile(r"(?<=[\w)])[ \t]*(?:[←→⇐⇒…]|[ \t]--+[ \t]+(?=[A-Za-z]{3})).*")
_OPERAND_THEN_WORD = re.compile(rf"(?:{DECIMAL}|{TYPED_NAME}(?=\s)|\))[ \t]*(?={TYPED_NAME})")
_NOT_UNITS = {*INFINITIES, *FREE_WORDS, *KEYWORDS, *INTEGER_WORDS}
_MULTIPLIERS = re.compile(r"%|(?:per ?cent|hundred|thousand|[mb]illion|dozen|lakh|crore)s?\b", re.I)


def simplest(name: str) -> str:
    """What two spellings of one name have in common."""
    return re.sub(r"[_\[\](){},.]", "", name).translate(_LOOKALIKES).casefold()


_LOOKALIKES = str.maketrans(
    "аеорсхуАВЕКМНОРСТХΑΒΕΖΗΙΚΜΝΟΡΤΥΧοχ", "aeopcxyABEKMHOPCTXABEZHIKMNOPTYXox"
)


class Annotations:
    def __init__(self, source: Source, text: str, warn: Warn) -> None:
        self._source, self._warn = source, warn
        if SOFT_BREAK in text:  # each line is followed by its ending
            self._lines = re.split(rf"([\n{SOFT_BREAK}])", text)
        else:
            self._lines = ["\n"] * (2 * text.count("\n") + 1)
            self._lines[::2] = text.split("\n")
        # A line that only carries a sum on has nothing around it. Most of a large file is those.
        self._wanted = [
            2 * k
            for k, line in enumerate(self._lines[::2])
            if line.lstrip()[:1] not in "+-" or line[-1:] in " .)]" or _has_relation(line)
        ]
        self._index, self._typed = 0, self._lines.copy()

    def set_aside(self) -> str:
        lines = self._lines
        self._remove_list_marks()
        for self._index in self._wanted:  # noqa: B020
            line = lines[self._index]
            if _has_relation(line):
                lines[self._index] = self._constraints(line)
            elif line.rstrip()[-1:] in (")", "]", "."):
                lines[self._index] = _without_full_stop(self._without_note(line, False))
        return "".join(lines)

    def _line_number(self) -> int:
        return self._lines[1 : self._index : 2].count("\n") + 1

    def _tell(self, message: str) -> None:
        self._warn(self._line_number(), message)

    @cached_property
    def _variables(self) -> set[str]:
        """The names that stand before a relation or in the objective, in their simplest forms."""
        names: set[str] = set()
        for part in (part for line in self._lines[::2] for part in line.split(";")):
            if note := _NOTE.search(part, max(0, len(part) - 300)):
                is_call = not note["gap"] and not part[note.start() - 1].isdigit()
                is_sum = "+" in note[0] or "-" in note[0]
                if not (is_call or (is_sum and not _RELATION.search(part))):
                    part = part[: note.start()]
            *sides, last = _RELATION.split(part)
            if (
                not sides
                or _OBJECTIVE.fullmatch(part[: len(part) - len(last)])
                or (len(sides) == 1 and _ONLY_A_NUMBER.fullmatch(sides[0]))
            ):
                sides.append(last)
            for k, side in enumerate(sides):
                # Between two relations, a comma parts one right side from the next left side.
                names.update(_NAMES.findall(side.partition(",")[2] if k and "," in side else side))
        return {simplest(name) for name in names} - {""}

    def _is_variable(self, name: str) -> bool:
        return simplest(name) in self._variables

    def _remove_list_marks(self) -> None:
        lines = self._lines
        marks = {k: m for k in self._wanted if (m := _LIST_MARK.match(lines[k]))}
        numbers = {int(m["number"] or m["enclosed"] or -9) for m in marks.values()}
        for self._index, mark in marks.items():
            line, word = mark.string, mark[0][len(mark["lead"]) :]
            rest = line[mark.end() :]
            if label := mark["label"] or mark["tag"]:
                word = "" if label.isdigit() else f"{label}:"
            elif number := mark["number"] or mark["enclosed"]:
                in_series = {int(number) - 1, int(number) + 1} & numbers
                could_multiply = not (word[0].isdigit() and word[-1] == ")")
                if could_multiply and not re.match(r"\s*[\d.]|\s*(?i:max|min|s\.t|subject)", rest):
                    if re.search(r"[-+] *(?:\(\d+\)|\d+\.) +[^\W\d]|^\s*[*/]", rest):
                        continue  # the other coefficients are written in the same way
                    if not in_series:
                        self._tell(f"{word!r} is read as a list number, and not as a coefficient")
                word = ""
            elif (
                word.lower() in ("s.", "t.")
                or not re.search("[<>=]|max|min", rest, re.I)
                or (
                    word[0] == "("
                    and re.match(r"\s*[-+*]\s", rest)
                    and self._is_variable(word[1:-1])
                )
            ):
                continue
            else:
                word = ""
            lines[self._index] = f"{mark['lead']} {word} {rest}"
        self._doubt_bare_marks()

    def _doubt_bare_marks(self) -> None:
        """Dashes and bare numbers could be the marks of a list, but are read as arithmetic."""
        rows = [
            k
            for k in range(0, min(len(self._lines), 400), 2)
            if "<" in self._lines[k] or ">" in self._lines[k]
        ]
        starts = [_BARE_MARK.match(self._lines[k]) for k in rows]
        found = [start[1] and start[1].strip() for start in starts if start]
        if len(found) > 1 and found in (
            ["-"] * len(found),
            [str(k + 1) for k in range(len(found))],
        ):
            self._index = rows[0]
            self._tell(f"{found[0]!r} is read as part of the constraint, and not as a list mark")

    def _constraints(self, line: str) -> str:
        if (label := _LABEL.match(line)) and not re.match(
            r"(?i)max|min|subject|such|st\b", label[2]
        ):
            line = f"{label[1]}{re.sub('[ -]+', '_', label[2])}:{line[label.end() :]}"
        if not line.isascii() or "--" in line:
            first = _RELATION.search(line)
            if first and (arrow := _ARROW.search(line, first.end())):
                line = line[: arrow.start()]
                if re.search(r"\d", arrow[0]) and not self._is_number(arrow[0].strip(" -…←→()")):
                    self._tell(f"{arrow[0].strip()!r} is set aside as a note")
        line = _without_full_stop(self._without_note(_without_full_stop(line), True))
        if " and " in line.lower():
            line = _without_and(line)
        parts = (
            re.split(r"(;|,(?![^(\[]*[)\]])(?!\d{3}))", line)
            if "," in line or ";" in line
            else [line]
        )
        return "".join(self._without_words(self._without_note(part, True)) for part in parts)

    def _without_note(self, text: str, has_relation: bool) -> str:
        if text.rstrip(" \t,.;")[-1:] not in (")", "]"):
            return text
        note = _NOTE.search(text, max(0, len(text) - 300))
        if note is None:
            return text
        before, content = text[: note.start()], (note["round"] or note["square"] or "").strip()
        after_number = bool(re.search(rf"(?<![\w.]){DECIMAL}$", before[-60:]))
        if has_relation and not _RELATION.search(before):
            return text
        if not note["gap"] and not after_number:
            return text  # an index
        if not has_relation and re.fullmatch(r"\s*\w+\.?", before):
            return text  # the objective itself, after its keyword
        shown, names = f"({content})", [name for name in _NAMES.findall(content) if name]
        if content.lower() in (*INTEGER_WORDS, *FREE_WORDS):
            return f"{before} {content}{note['end']}"
        is_arithmetic = re.search(r"[\w)] *[-+*/] *[\w(]|^-", content) and not _RELATION.search(
            content
        )
        if after_number and all(map(self._is_variable, names)):
            if (is_arithmetic and names) or (not note["gap"] and (names or is_arithmetic)):
                return text
            if not has_relation:
                return text if names or not note["gap"] else self._noted(before, note, shown)
            if names or not note["gap"] or re.search(r"[+*/]|^-", content):
                return self._noted(before, note, shown)
        elif after_number and is_arithmetic and any(map(self._is_variable, names)):
            self._tell(f"{shown!r} is read as a factor, and not as a note")
            return text
        elif (after_number and not note["gap"]) or _MULTIPLIERS.search(content):
            return self._noted(before, note, shown)
        if re.search(r"\d", content) and not self._is_number(content):
            is_share = has_relation and note["round"] and re.search(r"(?<![\w.])0?\.\d+$", before)
            if is_share and re.fullmatch(DECIMAL, content) and not note["gap"].strip():
                self._tell(f"{shown!r} is read as a factor, and not as an equation number")
                return text
            return self._noted(before, note, shown)
        return self._without_note(before, has_relation) + note["end"]

    def _is_number(self, note: str) -> bool:
        """Plainly an equation number: one that counts the lines, or one of a series."""
        found = re.fullmatch(r"(?i:(eq\w*\.? ?)?)(\d+[.-])?(\d+)([a-z]?)", note)
        if found is None:
            return False
        chapter, k = found[2] or "", int(found[3][:9])
        series = re.compile(rf"[(\[] *{re.escape(chapter)}(?:{k - 1}|{k + 1}) *[)\]][ .,;]*$")
        counts = not chapter and 0 < k <= self._index // 2 + 1
        near = self._typed[max(0, self._index - 6) : self._index + 7]
        return bool(counts or found[1] or found[4] or any(map(series.search, near)))

    def _noted(self, before: str, note: re.Match[str], shown: str) -> str:
        self._tell(f"{shown!r} is set aside as a note, and not multiplied in")
        return before + note["end"]

    def _without_words(self, part: str) -> str:
        """Units and remarks after the right side."""
        start = max(map(part.rfind, "<>=")) + 1
        if not start or not _OPERAND_THEN_WORD.search(part, start):
            return part
        if _OBJECTIVE.fullmatch(part, 0, start):
            return part
        last_end = -1
        for found in _NAMES.finditer(part, start):
            word, tail = found[1], part[found.start() :].strip()
            follows = last_end >= 0 and part[last_end : found.start()].strip() in ("", ")")
            attached, last_end = last_end == found.start(), found.end()
            if not (word and follows) or tail.lower().startswith(_SECTION_WORDS):
                continue
            if _MULTIPLIERS.match(tail):
                cause = f"write the number in full, without {word!r}"
                raise self._source.error(self._line_number(), cause)
            integer = re.search(rf"\b(?:{'|'.join(INTEGER_WORDS)}|whole)\b", tail, re.I)
            if integer and (not self._is_variable(word) or word.lower() in _NOT_UNITS):
                return f"{part[: found.start()]} {integer[0].replace('whole', 'integer')}"
            if word.lower() in _NOT_UNITS - {"max", "min"} or self._is_variable(word):
                continue
            if re.search(r"\+|(?<![A-Za-z])-|-(?![A-Za-z]{3})", tail) or (
                attached and re.fullmatch(r"[u-z]|[a-z]_?\d+", word)
            ):
                self._tell(f"{word!r} is read as a variable, though it is on no left side")
                return part
            self._tell(f"{tail!r} is set aside, since {word!r} is no variable elsewhere")
            return part[: found.start()]
        return part


_SECTION_WORDS = ("s.t.", "subject to", "such that", "st ")


def _has_relation(line: str) -> bool:
    return "=" in line or "<" in line or ">" in line


def _without_full_stop(line: str) -> str:
    text = line.rstrip()
    if not text.endswith(".") or text.endswith(".."):
        return line
    last = text.split()[-1].lower()
    return line if last in (*KEYWORDS, "max.", "min.", "t.") else text[:-1]


def _without_and(line: str) -> str:
    """`and` joins two constraints, or the last two variables of a list."""
    first, *others = re.split(r"(?i),? +and +", line)
    for part in others:
        if not re.search(rf"[<>=]|\b(?:{'|'.join(FREE_WORDS)})\b", part) or not first.strip():
            first += f" and {part}"
        else:
            first += "; " if _RELATION.search(re.split("[;,]", first)[-1]) else ", "
            first += part
    return first
