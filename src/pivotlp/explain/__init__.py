"""The two-phase method step by step, in exact fractions. Its parts are imported on first use."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..problem import Problem
from .choices import METHODS, RULES, SLACKS, one_of

if TYPE_CHECKING:
    from .trace import Trace


def explain(
    problem: Problem,
    *,
    rule: str = "dantzig",
    enter: str | Sequence[str] = (),
    basis: str | Sequence[str] | None = None,
    leave: str | Sequence[str] = (),
    method: str = "two-phase",
    slacks: str = "s",
) -> Trace:
    """Solve a small problem as a textbook does, and keep every tableau. Print the result.

    `rule` is "dantzig" or "bland". `enter` names the first entering variables, and the rule picks
    the rest. `basis` names a feasible basis to start from, in place of phase I. `leave` names the
    leaving variables for the first ties. `method` is "two-phase", "big-m" or "dual-simplex". With
    `slacks="x"`, the slacks are numbered on from the variables.
    """
    from .history import Choices, split_names
    from .trace import Trace

    if not isinstance(problem, Problem):
        raise TypeError(f"explain takes a Problem, not {type(problem).__name__}; see pivotlp.parse")
    choices = Choices(
        one_of("rule", rule, RULES),
        split_names(enter),
        split_names(leave),
        None if basis is None else split_names(basis),
        one_of("method", method, METHODS),
        one_of("slacks", slacks, SLACKS),
    )
    return Trace(problem, choices)
