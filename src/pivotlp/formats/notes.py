"""Comments in which a written file keeps what its format cannot hold.

Other readers skip them and see an equivalent model. Here they restore the original, and each is
followed only where it leaves the model's meaning alone, so editing the file cannot make one wrong.
"""

from __future__ import annotations

import json
import re
from collections import defaultdict
from typing import Any

from .draft import Draft

HEADER = "Written by pivotlp, format 1"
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


def _collect(draft: Draft) -> dict[str, dict[str, str]]:
    """For each kind of note, its last word by its first."""
    notes: dict[str, dict[str, str]] = defaultdict(dict)
    text = draft.source.text
    for match in _NOTE.finditer(text):
        if text[max(0, match.start() - 2) : match.start()].removeprefix("\n") in ("*", "\\"):
            try:
                words = json.loads(match[2])
            except (ValueError, RecursionError):
                words = []
            if len(words) in (1, 2) and all(isinstance(word, str) for word in words):
                notes[match[1]][words[0]] = words[-1]
            else:
                number = draft.source.line_at(match.start())
                draft.warn(number, "this pivotlp comment is damaged, and is ignored")
    return notes


def _rename(items: list[Any], originals: dict[str, str]) -> None:
    """Unless an edit has brought in a name that would then be used twice."""
    named = [item for item in items if item.name is not None]
    names = [originals.get(item.name, item.name) for item in named]
    if len(set(names)) == len(names):
        for item, name in zip(named, names, strict=True):
            item.name = name
