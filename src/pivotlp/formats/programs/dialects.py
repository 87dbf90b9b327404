"""The formats of lp_solve and LINDO."""

from __future__ import annotations

import re

from ..source import Source
from ._readers import Lindo, LpSolve
from .draft import ProgramDraft

_QUOTIENT = re.compile(r"([^/]+)/([0-9.]+)")


def read_lindo(source: Source) -> ProgramDraft:
    draft = ProgramDraft(source, source.text)
    return draft.take(Lindo(draft))


def read_lp_solve(source: Source) -> ProgramDraft:
    """A name may hold a slash. Only `x/2` beside a variable `x` is taken for a quotient."""
    draft = _as_written(source, source.text)
    names = set(draft.table.columns)
    doubtful = [found for name in names if "/" in name and (found := _QUOTIENT.fullmatch(name))]
    quotients = {found[0] for found in doubtful if found[1] in names}
    if quotients:

        def spaced(word: re.Match[str]) -> str:
            return word[0].replace("/", " / ") if word[0] in quotients else word[0]

        draft = _as_written(source, re.sub(r"[^\W\d][^\s+\-<>=;:,*]*", spaced, source.text))
    for word in sorted(found[0] for found in doubtful)[:3]:
        how = "a quotient, though lp_solve takes it for a name" if word in quotients else "one name"
        draft.warn(source.line_at(source.text.find(word)), f"{word!r} is read as {how}")
    return draft


def _as_written(source: Source, text: str) -> ProgramDraft:
    draft = ProgramDraft(source, text)
    return draft.take(LpSolve(draft))
