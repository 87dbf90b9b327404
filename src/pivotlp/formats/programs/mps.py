"""MPS: the choice between free and fixed, and what particular programs mean by it."""

from __future__ import annotations

import re

from ...errors import ParseError
from ..source import Source
from ._readers import Mps
from .draft import ProgramDraft

# PuLP 3 and 4 write the same *SENSE comment over opposite costs. Only their exponents differ:
# 3 writes e+00 and e-03, where 4 writes e0 and e-3.
_PULP_4_NUMBER = re.compile(r"\s-?[0-9]\.[0-9]{12}e(?:[0-9]+|-[0-9])\s*$", re.MULTILINE)
_SENSE_COMMENT = re.compile(r"^\*SENSE:MAX", re.IGNORECASE | re.MULTILINE)
_GLPK_HEADER = re.compile(r"\* Problem:.*\n\* Class: .*\n(?:\*.*\n){3}\* Format: +F\w+ MPS")
_LP_SOLVE_HEADER = "*<meta creator='lp_solve"


def read_mps(source: Source) -> ProgramDraft:
    """Free format reads every fixed file whose names have no spaces, so it is tried first."""
    try:
        return _read(source, is_fixed=False)
    except ParseError as free_error:
        try:
            return _read(source, is_fixed=True)
        except ParseError as fixed_error:
            further = (fixed_error.line_number or 0) > (free_error.line_number or 0)
            raise (fixed_error if further else free_error) from None


def _read(source: Source, is_fixed: bool) -> ProgramDraft:
    draft = ProgramDraft(source, source.text)
    table = Mps(draft, is_fixed)
    draft.take(table)
    if not table.has_sense and "*" in draft.text:
        _follow_sense_comment(draft)
    if table.constant_line and draft.offset["value"].item():
        _follow_writers_constant(draft, table.constant_line)
    return draft


def _follow_sense_comment(draft: ProgramDraft) -> None:
    if comment := _SENSE_COMMENT.search(draft.text):
        draft.maximize = True
        message = "maximising, as this comment says; other solvers minimise"
        if _PULP_4_NUMBER.search(draft.text):
            message += ". PuLP 4 wrote the costs negated, and they are restored"
            draft.negate(draft.columns["c"])
        draft.warn(draft.source.line_at(comment.start()), message)


def _follow_writers_constant(draft: ProgramDraft, line: int) -> None:
    """GLPK writes the constant itself, and so does lp_solve when it minimises."""
    is_by_lp_solve = draft.text.startswith(_LP_SOLVE_HEADER) and not draft.maximize
    if is_by_lp_solve or _GLPK_HEADER.match(draft.text):
        draft.negate(draft.offset)
        draft.warn(
            line,
            f"{'lp_solve' if is_by_lp_solve else 'GLPK'} wrote this file, so the objective's "
            f"constant is {draft.offset['value'].item():g}; other solvers would give it the other "
            "sign",
        )
