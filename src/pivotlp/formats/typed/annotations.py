"""Setting aside what a person writes around a constraint: numbers, notes, units and full stops.

Only what is known to be harmless is set aside. Whatever could be a part of the model is refused.
"""

from __future__ import annotations

import re
from functools import cached_property
from itertools import accumulate, pairwise

from ...errors import ParseError
from ..keywords import FREE_WORDS, INFINITIES, INTEGER_WORDS, KEYWORDS
from ..numbers import DECIMAL
from ..source import Source
from .spelling import Warn
from .tokens import SOFT_BREAK, TYPED_NAME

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
_MULTIPLIER = re.compile(
    r"(?i:%|\b(?:per ?cent|hundred|thousand|[mb]illion|dozen|lakh|crore|half|twice|times)s?\b)"
    r"|^(?:[kKmMB]|[bm]n|[Mm]i[lo]|MM)(?![\w/²'-])"
)
_WHOLE = re.compile(rf"(?i)\b(?:{'|'.join(INTEGER_WORDS)}|whole)\b")
_EQUATION_NUMBER = re.compile(r"(?i:(eq\w{0,6}\.? ?)?)(\d{1,9}[.-])?(\d{1,9})([a-z]?)")
_LAST_BRACKET = re.compile(r"[(\[] *([^()\[\]]{1,30}?) *[)\]][ .,;]*$")
_SEPARATOR = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|(;|,(?!\d{3}))")
_MOST_NOTES = 8  # after one constraint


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
        self._index = 0
        self._numbers = list(accumulate((end == "\n" for end in self._lines[1::2]), initial=1))
        #: The chapter and the count of each number in brackets that ends a line.
        self._series = {
            (number[2] or "", int(number[3]))
            for k in self._wanted
            if (last := _LAST_BRACKET.search(self._lines[k][-60:]))
            and (number := _EQUATION_NUMBER.fullmatch(last[1]))
        }

    def set_aside(self) -> str:
        lines = self._lines
        self._remove_list_marks()
        for self._index in self._wanted:  # noqa: B020
            line = lines[self._index]
            if _has_relation(line):
                lines[self._index] = self._constraints(line)
            elif line.rstrip()[-1:] in (")", "]", "."):
                lines[self._index] = _without_full_stop(self._without_notes(line, False))
        return "".join(lines)

    def _tell(self, message: str) -> None:
        self._warn(self._numbers[self._index // 2], message)

    def _refusal(self, cause: str) -> ParseError:
        return self._source.error(self._numbers[self._index // 2], cause)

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
                self._check_remark(arrow[0].strip(" -…←→⇐⇒"))
        line = _without_full_stop(self._without_notes(_without_full_stop(line), True))
        if " and " in line.lower():
            line = _without_and(line)
        return "".join(
            self._without_words(self._without_notes(part, True)) for part in _parts(line)
        )

    def _without_notes(self, text: str, has_relation: bool) -> str:
        ending = ""
        for _ in range(_MOST_NOTES):
            is_closed = text.rstrip(" \t,.;")[-1:] in (")", "]")
            note = _NOTE.search(text, max(0, len(text) - 300)) if is_closed else None
            if note is None or self._is_of_the_model(note, has_relation):
                return text + ending
            text, ending = text[: note.start()], note["end"] + ending
            content = (note["round"] or note["square"] or "").strip()
            if content.lower() in FREE_WORDS:
                return f"{text} {content}{ending}"
            if (whole := _WHOLE.search(content)) and not _RELATION.search(content):
                return f"{text} {whole[0].lower().replace('whole', 'integer')}{ending}"
            if note["round"] is not None and (number := _last_number(text)) is not None:
                self._refuse_if_a_factor(number, content)
            self._check_remark(content)
        raise self._refusal("this line has too many notes; put a # before them")

    def _is_of_the_model(self, note: re.Match[str], has_relation: bool) -> bool:
        """Whether the bracket is plainly an index, a factor, or the objective itself."""
        before, content = note.string[: note.start()], note["round"] or ""
        if has_relation and not _RELATION.search(before):
            return True
        if not has_relation and re.fullmatch(r"\s*\w+\.?", before):
            return True
        if _last_number(before) is None:
            return not note["gap"]
        names = [name for name in _NAMES.findall(content) if name]
        if not content or _RELATION.search(content) or not all(map(self._is_variable, names)):
            return False
        is_arithmetic = re.search(r"[\w)] *[-+*/] *[\w(]|^ *-", content)
        if names:
            return bool(is_arithmetic or not note["gap"] or not has_relation)
        return not note["gap"] and bool(is_arithmetic or not has_relation)

    def _refuse_if_a_factor(self, number: str, content: str) -> None:
        names = [name for name in _NAMES.findall(content) if name]
        is_harmless = float(number) == 0 or content == "1" or self._is_equation_number(content)
        is_sum = re.search(r"[\w)] *[+*] *[\w(]", content) and any(map(self._is_variable, names))
        could_multiply = is_sum or (
            re.search(r"\w", content) and all(map(self._is_variable, names))
        )
        if could_multiply and not is_harmless and not _RELATION.search(content):
            raise self._refusal(
                f"'({content})' could be a factor or a note. For a factor write "
                f"{number}*({content}), and for a note put a # before it"
            )

    def _check_remark(self, words: str) -> None:
        """Of words that are to be set aside."""
        if _RELATION.search(words):
            raise self._refusal(
                f"the note {words!r} holds a relation. Give a constraint a line of its own, and "
                "put a # before a remark"
            )
        if _WHOLE.search(words):
            raise self._refusal(f"the note {words!r} asks for whole numbers; see the option relax")
        if multiplier := _MULTIPLIER.search(words):
            raise self._refusal(f"write the number in full, without {multiplier[0]!r}")

    def _is_equation_number(self, note: str) -> bool:
        """By its own form, or as one of a series."""
        number = _EQUATION_NUMBER.fullmatch(note)
        if number is None:
            return False
        chapter, k = number[2] or "", int(number[3])
        in_series = not self._series.isdisjoint([(chapter, k - 1), (chapter, k + 1)])
        return bool(number[1] or in_series or (number[4] and not self._is_variable(number[4])))

    def _without_words(self, part: str) -> str:
        """Units and remarks after the right side."""
        start = max(map(part.rfind, "<>=")) + 1
        if not start or not _OPERAND_THEN_WORD.search(part, start):
            return part
        if _OBJECTIVE.fullmatch(part, 0, start):
            return part
        last_end = -1
        for found in _NAMES.finditer(part, start):
            word, tail = found[1], part[found.start() : found.start() + 300].strip()
            follows = last_end >= 0 and part[last_end : found.start()].strip() in ("", ")")
            attached, last_end = last_end == found.start(), found.end()
            if not (word and follows) or tail.lower().startswith(_SECTION_WORDS):
                continue
            whole = _WHOLE.search(tail, 0, 200)
            if whole and (not self._is_variable(word) or word.lower() in _NOT_UNITS):
                return f"{part[: found.start()]} {whole[0].lower().replace('whole', 'integer')}"
            if word.lower() in _NOT_UNITS - {"max", "min"} or self._is_variable(word):
                continue
            self._check_remark(tail)
            if re.search(r"\+|(?<![A-Za-z])-|-(?![A-Za-z]{3})", tail) or (
                attached and re.fullmatch(r"[u-z]|[a-z]_?\d+", word)
            ):
                self._tell(f"{word!r} is read as a variable, though it is on no left side")
                return part
            pieces = _NAMES.findall(tail)
            if not all(piece and not self._is_variable(piece) for piece in pieces):
                raise self._refusal(
                    f"{tail!r} holds a number or a variable, so it is no unit. Write it as "
                    "algebra, or put a # before it"
                )
            self._tell(f"{tail!r} is set aside, since {word!r} is no variable elsewhere")
            return part[: found.start()]
        return part


_SECTION_WORDS = ("s.t.", "subject to", "such that", "st ")


def _last_number(text: str) -> str | None:
    """The one with which the text ends, if any."""
    number = re.search(rf"(?<![\w.]){DECIMAL}$", text[-60:])
    return number and number[0]


def _parts(line: str) -> list[str]:
    """The constraints of a line, and the marks between them."""
    marks = [found for found in _SEPARATOR.finditer(line) if found[1]]
    edges = [0, *(edge for mark in marks for edge in mark.span()), len(line)]
    return [line[start:end] for start, end in pairwise(edges)]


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
    first, *others = re.split(r"(?i),?(?<! ) +and +", line)
    pieces = [first]
    has_relation = bool(_RELATION.search(re.split("[;,]", first)[-1]))  # its last statement
    for part in others:
        is_statement = re.search(rf"[<>=]|\b(?:{'|'.join(FREE_WORDS)})\b", part) and first.strip()
        pieces += [("; " if has_relation else ", ") if is_statement else " and ", part]
        *earlier, last = re.split("[;,]", part)
        has_relation = bool(_RELATION.search(last)) or (
            has_relation and not (earlier or is_statement)
        )
    return "".join(pieces)
