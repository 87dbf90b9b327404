"""The words that `explain` and `Trace.render` take. The command lists them without the rest."""

from __future__ import annotations

from collections.abc import Collection

RULES = ("dantzig", "bland")
METHODS = ("two-phase", "big-m", "dual-simplex")
SLACKS = ("s", "x")
FORMATS = ("text", "markdown", "latex", "html", "json")
FORMS = ("tableau", "dictionary", "directions")
OBJECTIVE_ROWS = ("bottom", "top")


def one_of(name: str, value: str, known: Collection[str]) -> str:
    if str(value).lower() not in known:
        raise ValueError(f"unknown {name} {value!r}; choose from {', '.join(known)}")
    return value.lower()
