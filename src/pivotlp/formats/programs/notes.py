"""Comments in which a written file keeps what its format cannot hold.

Other readers skip them and see an equivalent model. Here they restore the original, and each is
followed only where it leaves the model's meaning alone, so editing the file cannot make one wrong.
"""

from __future__ import annotations

import json
import re
from collections import defaultdict
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..._model.tolerances import INFINITE_BOUND
from ...problem import Problem
from ._readers import sort_notes
from .draft import ProgramDraft

#: The names of the coarse types, by their spacing.
TYPES = {2.0**-23: "float32", 2.0**-10: "float16"}
_FRACTION = re.compile(r"(-?\d{1,20000})(?:/([1-9]\d{0,20000}))?")
_ABOUT_NUMBERS = ("exact", "limit", "precision")
_NOTE = re.compile(r"(\w+) (\[.*\])\s*")


class Notes(NamedTuple):
    of_names: dict[str, dict[str, str]]  # for each kind, the last words by the first
    of_numbers: list[tuple[str, list[str]]]  # each with its kind


def note(kind: str, *words: str) -> str:
    """The text of a comment, in ASCII on one line."""
    return f"pivotlp {kind} {json.dumps(words)}"


def restore(draft: ProgramDraft, notes: dict[str, dict[str, str]]) -> None:
    for names, kind in ((draft.table.rows, "row"), (draft.table.columns, "column")):
        for name, original in notes[kind].items():
            names.note_original(name, original)
    if notes["range"] or notes["spare"] or notes["constant"]:
        rows = np.ones(len(draft.rows), bool)
        columns = np.ones(len(draft.columns), bool)
        _drop_added_rows(draft, notes, rows)
        for name in list(notes["constant"])[:1]:
            _drop_constant_column(draft, name, columns)
        draft.keep_only(rows, columns)
    draft.objective_name = notes["objective"].get(draft.objective_name, draft.objective_name)
    draft.name = notes["name"].get(draft.name, draft.name)


def _drop_added_rows(draft: ProgramDraft, notes: dict[str, dict[str, str]], stays: Any) -> None:
    A = draft.matrix()
    lower, upper = draft.rows["row_lower"], draft.rows["row_upper"]

    def entries_of(i: int) -> tuple[bytes, bytes]:
        own = slice(A.starts[i], A.starts[i + 1])
        return A.columns[own].tobytes(), A.values[own].tobytes()

    def number_of(name: str) -> int | None:
        i = draft.table.rows.get(name)
        return i if i is not None and i >= 0 and stays[i] else None

    for upper_name, lower_name in notes["range"].items():
        high, low = number_of(upper_name), number_of(lower_name)
        if high is None or low is None or high == low or entries_of(high) != entries_of(low):
            continue
        if lower["value"][low] > lower["value"][high]:
            lower[high] = lower[low]
        if upper["value"][low] < upper["value"][high]:
            upper[high] = upper[low]
        stays[low] = False
    for name in notes["spare"]:
        if (i := number_of(name)) is None:
            continue
        is_empty = not A.values[A.starts[i] : A.starts[i + 1]].any()
        stays[i] = not (is_empty and lower["value"][i] <= 0 <= upper["value"][i])


def _drop_constant_column(draft: ProgramDraft, name: str, stays: Any) -> None:
    j = draft.table.columns.get(name)
    if j is None or draft.offset["value"].item():
        return
    is_unused = not draft.entries["number"]["value"][draft.entries["column"] == j].any()
    if is_unused and draft.columns["lower"]["value"][j] == draft.columns["upper"]["value"][j] == 1:
        draft.offset[0] = draft.columns["c"][j]
        stays[j] = False


def restore_numbers(problem: Problem, notes: list[tuple[str, list[str]]]) -> None:
    """An exact number is used only while the file has the float that it rounds to."""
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


def notes_of(draft: ProgramDraft) -> Notes:
    notes = Notes(defaultdict(dict), [])
    comments = draft.source.through_last("\\", "*")
    for line, text in sort_notes(comments, draft.table.rows, draft.table.columns):
        if not (match := _NOTE.fullmatch(text)):
            continue
        try:
            kind, words = match[1], json.loads(match[2])
        except (ValueError, RecursionError):
            kind, words = match[1], []
        lengths = (2, 3, 4) if kind in _ABOUT_NUMBERS else (1, 2)
        if len(words) not in lengths or not all(isinstance(word, str) for word in words):
            draft.warn(line, "this pivotlp comment is damaged, and is ignored")
        elif kind in _ABOUT_NUMBERS:
            notes.of_numbers.append((kind, words))
        else:
            notes.of_names[kind][words[0]] = words[-1]
    return notes
