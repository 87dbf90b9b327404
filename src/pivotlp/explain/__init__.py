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
    """Solve a small problem as a textbook does, in exact fractions, and keep every tableau.

    Parameters
    ----------
    problem : Problem
        Its standard form may have up to 20 equations and 60 columns, and take up to 300 pivots.
    rule : {"dantzig", "bland"}, default "dantzig"
        The pivot rule. Bland's takes over if a basis repeats.
    enter : str or sequence of str, optional
        The first entering variables, as a list or with commas. The rule picks the rest.
    basis : str or sequence of str, optional
        A feasible basis to start from, in place of phase I.
    leave : str or sequence of str, optional
        The leaving variables for the first ties.
    method : {"two-phase", "big-m", "dual-simplex"}, default "two-phase"
        The method; :doc:`explain` has the conventions of each.
    slacks : {"s", "x"}, default "s"
        With "x", the slacks are numbered on from the variables.

    Returns
    -------
    Trace
        Print it to see each step.

    Raises
    ------
    ValueError
        If a choice is illegal. The message gives the reason.
    TooLargeError
        If the problem is too large to show.

    Examples
    --------
    >>> import pivotlp
    >>> problem = pivotlp.parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60")
    >>> [(step.entering, step.leaving) for step in pivotlp.explain(problem).steps]
    [('x', 's2'), ('y', 's1')]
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
