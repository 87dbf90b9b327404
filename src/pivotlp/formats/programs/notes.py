"""Comments in which a written file keeps what its format cannot hold.

Other readers skip them and see an equivalent model. Here they restore the original, and each is
followed only where it leaves the model's meaning alone, so editing the file cannot make one wrong.
"""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from ..._model.tolerances import INFINITE_BOUND
from ...problem import Problem
from .draft import ProgramDraft

#: The names of the coarse types, by their spacing.
TYPES = {2.0**-23: "float32", 2.0**-10: "float16"}
_FRACTION = re.compile(r"(-?\d{1,20000})(?:/([1-9]\d{0,20000}))?")
_ABOUT_NUMBERS = ("exact", "limit", "precision")
# Most notes are two words with no escape, and need no JSON decoder.
_PLAIN_PAIR = r'\["([^"\\\0-\x1f]*)", "([^"\\\0-\x1f]*)"\]'
_NOTE = re.compile(
    rf" pivotlp (?<=^[*\\] pivotlp )(\w+) ({_PLAIN_PAIR}|\[.*\])[^\S\n]*$", re.MULTILINE
)

Note = tuple[str, Sequence[str]]  # its kind and its words


def note(kind: str, *words: str) -> str:
    """The text of a comment, in ASCII on one line."""
    return f"pivotlp {kind} {json.dumps(words)}"


def restore(draft: ProgramDraft, found: list[Note]) -> None:
    notes: dict[str, dict[str, str]] = defaultdict(dict)  # for each kind, last words by first
    for kind, words in found:
        notes[kind][words[0]] = words[-1]
    if notes["range"] or notes["spare"] or notes["constant"]:
        rows = np.ones(len(draft.rows), bool)
        columns = np.ones(len(draft.columns), bool)
        _drop_added_rows(draft, notes, rows)
        for name in list(notes["constant"])[:1]:
            _drop_constant_column(draft, name, columns)
        draft.keep_only(rows, columns)
    if notes["row"] or notes["column"]:
        draft.row_names = _renamed(draft.row_names, notes["row"])
        draft.column_names = _renamed(draft.column_names, notes["column"])
    draft.objective_name = notes["objective"].get(draft.objective_name, draft.objective_name)
    draft.name = notes["name"].get(draft.name, draft.name)


def _drop_added_rows(draft: ProgramDraft, notes: dict[str, dict[str, str]], stays: Any) -> None:
    A, number_of = draft.matrix(), {name: i for i, name in enumerate(draft.row_names)}
    lower, upper = draft.rows["row_lower"], draft.rows["row_upper"]

    def entries_of(i: int) -> tuple[bytes, bytes]:
        own = slice(A.starts[i], A.starts[i + 1])
        return A.columns[own].tobytes(), A.values[own].tobytes()

    for upper_name, lower_name in notes["range"].items():
        high, low = number_of.get(upper_name), number_of.get(lower_name)
        if high is None or low is None or high == low or entries_of(high) != entries_of(low):
            continue
        if lower["value"][low] > lower["value"][high]:
            lower[high] = lower[low]
        if upper["value"][low] < upper["value"][high]:
            upper[high] = upper[low]
        stays[number_of.pop(lower_name)] = False
    for i in (number_of[name] for name in notes["spare"] if name in number_of):
        is_empty = not A.values[A.starts[i] : A.starts[i + 1]].any()
        stays[i] = not (is_empty and lower["value"][i] <= 0 <= upper["value"][i])


def _drop_constant_column(draft: ProgramDraft, name: str, stays: Any) -> None:
    if name not in draft.column_names or draft.offset["value"].item():
        return
    j = draft.column_names.index(name)
    is_unused = not draft.entries["number"]["value"][draft.entries["column"] == j].any()
    if is_unused and draft.columns["lower"]["value"][j] == draft.columns["upper"]["value"][j] == 1:
        draft.offset[0] = draft.columns["c"][j]
        stays[j] = False


def restore_numbers(problem: Problem, found: list[Note]) -> None:
    """An exact number is used only while the file has the float that it rounds to."""
    notes = [(kind, words) for kind, words in found if kind in _ABOUT_NUMBERS]
    if not notes:
        return
    rows, columns = (
        {name: k for k, name in enumerate(names)}
        for names in (problem.row_names, problem.column_names)
    )
    axes = {"offset": [], "A": [rows, columns], "row_lower": [rows], "row_upper": [rows]}
    axes |= {name: [columns] for name in ("c", "lower", "upper")}
    exact: dict[str, dict[int, Any]] = defaultdict(dict)
    for kind, (name, *keys, text) in notes:
        with suppress(KeyError, ValueError, OverflowError):  # an edit has removed its subject
            if kind == "precision" and name in axes:
                spacing = {word: spacing for spacing, word in TYPES.items()}[text]
                problem._note(name, problem._exact.get(name, {}), spacing)
                continue
            place = 0
            for key, numbers in zip(keys, axes[name], strict=True):
                place = place * len(numbers) + numbers[key]
            if kind == "limit" and name.endswith(("lower", "upper")):
                limits, limit = getattr(problem, name), float(text)
                if abs(limit) >= INFINITE_BOUND and limits[place] == limit * np.inf:
                    limits[place] = limit
            elif fraction := _FRACTION.fullmatch(text):
                number = Fraction(int(Decimal(fraction[1])), int(Decimal(fraction[2] or 1)))
                float(number)  # it must not overflow
                exact[name][place] = number
    for name, entries in exact.items():
        problem._note(name, {**problem._exact.get(name, {}), **entries})


def notes_of(draft: ProgramDraft) -> list[Note]:
    notes: list[Note] = []
    for match in _NOTE.finditer(draft.source.text):
        kind, plain = match[1], match.group(3, 4)
        if plain[0] is not None:
            notes.append((kind, plain))
            continue
        try:
            words = json.loads(match[2])
        except (ValueError, RecursionError):
            words = []
        lengths = (2, 3, 4) if kind in _ABOUT_NUMBERS else (1, 2)
        if len(words) in lengths and all(isinstance(word, str) for word in words):
            notes.append((kind, words))
        else:
            number = draft.source.line_at(match.start())
            draft.warn(number, "this pivotlp comment is damaged, and is ignored")
    return notes


def _renamed(names: list[Any], originals: dict[str, str]) -> list[Any]:
    """Unless an edit has brought in a name that would then be used twice."""
    restored = [originals.get(name, name) for name in names]
    named = [name for name in restored if name is not None]
    return restored if len(set(named)) == len(named) else names
