"""Comments in which a written file keeps what its format cannot hold.

Other readers skip them and see an equivalent model. Here they restore the original, and each is
followed only where it leaves the model's meaning alone, so editing the file cannot make one wrong.
"""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from .._model.tolerances import INFINITE_BOUND
from ..problem import Problem
from .draft import Draft

#: The names of the coarse types, by their spacing.
TYPES = {2.0**-23: "float32", 2.0**-10: "float16"}
_FRACTION = re.compile(r"(-?\d{1,20000})(?:/([1-9]\d{0,20000}))?")
_ABOUT_NUMBERS = ("exact", "limit", "precision")
_NOTE = re.compile(r" pivotlp (\w+) (\[.*\])[^\S\n]*$", re.MULTILINE)


def note(kind: str, *words: str) -> str:
    """The text of a comment, in ASCII on one line."""
    return f"pivotlp {kind} {json.dumps(words)}"


def restore(draft: Draft) -> None:
    notes = _collect(draft)
    if not notes:
        return
    rows = {row.name: row for row in draft.rows}
    dropped = set()
    entries_of = draft.entry_finder() if notes["range"] or notes["spare"] else None
    for upper_name, lower_name in notes["range"].items():
        high, low = rows.get(upper_name), rows.get(lower_name)
        if high and low and high is not low and entries_of and entries_of(high) == entries_of(low):
            high.lower, high.upper = max(high.lower, low.lower), min(high.upper, low.upper)
            dropped.add(id(rows.pop(lower_name)))
    for name in notes["spare"]:
        row = rows.get(name)
        if row and entries_of and not any(entries_of(row).values()) and row.lower <= 0 <= row.upper:
            dropped.add(id(rows.pop(name)))
    draft.rows = [row for row in draft.rows if id(row) not in dropped]
    for name in list(notes["constant"])[:1]:
        column = draft.columns.get(name)
        unused = not any(row.entries.get(name) for row in draft.rows)
        unused = unused and name not in draft.bulk_columns()
        if column and unused and column.lower == column.upper == 1 and not draft.offset:
            draft.offset = column.cost
            del draft.columns[name]
            for row in draft.rows:
                row.entries.pop(name, None)

    _rename(draft.rows, notes["row"])
    _rename(list(draft.columns.values()), notes["column"])
    draft.objective_name = notes["objective"].get(draft.objective_name, draft.objective_name)
    draft.name = notes["name"].get(draft.name, draft.name)


def restore_numbers(draft: Draft, problem: Problem) -> None:
    """An exact number is used only while the file has the float that it rounds to."""
    notes = [(kind, words) for kind, words in _notes(draft, False) if kind in _ABOUT_NUMBERS]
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
            if kind == "precision":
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
            elif found := _FRACTION.fullmatch(text):
                number = Fraction(int(Decimal(found[1])), int(Decimal(found[2] or 1)))
                float(number)  # it must not overflow
                exact[name][place] = number
    for name, entries in exact.items():
        problem._note(name, {**problem._exact.get(name, {}), **entries})


def _notes(draft: Draft, warns: bool) -> Iterator[tuple[str, list[str]]]:
    text = draft.source.text
    for match in _NOTE.finditer(text):
        if text[max(0, match.start() - 2) : match.start()].removeprefix("\n") in ("*", "\\"):
            try:
                words = json.loads(match[2])
            except (ValueError, RecursionError):
                words = []
            lengths = (2, 3, 4) if match[1] in _ABOUT_NUMBERS else (1, 2)
            if len(words) in lengths and all(isinstance(word, str) for word in words):
                yield match[1], words
            elif warns:
                number = draft.source.line_at(match.start())
                draft.warn(number, "this pivotlp comment is damaged, and is ignored")


def _collect(draft: Draft) -> dict[str, dict[str, str]]:
    """For each kind of note, its last word by its first."""
    notes: dict[str, dict[str, str]] = defaultdict(dict)
    for kind, words in _notes(draft, True):
        notes[kind][words[0]] = words[-1]
    return notes


def _rename(items: list[Any], originals: dict[str, str]) -> None:
    """Unless an edit has brought in a name that would then be used twice."""
    named = [item for item in items if item.name is not None]
    names = [originals.get(item.name, item.name) for item in named]
    if len(set(names)) == len(names):
        for item, name in zip(named, names, strict=True):
            item.name = name
