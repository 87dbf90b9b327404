"""A solve with all its steps."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from typing import Any

from .._model.options import flag
from ..problem import Problem
from .document import Block
from .history import History, split_names
from .narration import narrate
from .renderers import RENDERERS, render
from .serial import trace_data

FORMATS = (*RENDERERS, "json")
RULES = ("dantzig", "bland")


class Trace(History):
    """What `explain` returns. Every number in it is a Fraction.

    `standard_form` is what the tableaux hold. `start` is the first of them, and `steps` the pivots
    of both phases. By `status`, the end is `objective`, `x`, `duals` and `alternatives`; a
    `certificate` of infeasibility by row; or `x` and an unbounded `ray`. The others are None.
    """

    def render(
        self,
        format: str = "text",
        *,
        decimals: bool = False,
        bases: bool = False,
        inspect: str | Sequence[str] | None = None,
    ) -> str:
        """The trace as "text", "markdown", "latex", "html" or "json".

        `bases` adds the table of all basic solutions, and `inspect` a look at one set of variables.
        """
        if format not in FORMATS:
            raise ValueError(f"unknown format {format!r}; choose from {', '.join(FORMATS)}")
        decimals, bases = flag("decimals", decimals), flag("bases", bases)
        names = None if inspect is None else split_names(inspect)
        if format == "json":
            return json.dumps(trace_data(self, decimals, bases, names))
        blocks: list[Block] = narrate(self, decimals, bases, names)
        return render(blocks, format)

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """A matplotlib Figure: the objective by iteration, and for two variables the plane."""
        from .plots import draw

        return draw(self, path)

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        return f"<Trace: {self.status.name.lower()} after {len(self.steps)} steps>"

    def _repr_html_(self) -> str:
        return self.render("html")


def explain(
    problem: Problem,
    *,
    rule: str = "dantzig",
    enter: str | Sequence[str] = (),
    basis: str | Sequence[str] | None = None,
) -> Trace:
    """Solve a small problem as a textbook does, and keep every tableau. Print the result.

    `rule` is "dantzig" or "bland". `enter` names the first entering variables, and the rule picks
    the rest. `basis` names a feasible basis to start from, in place of phase I.
    """
    if not isinstance(problem, Problem):
        raise TypeError(f"explain takes a Problem, not {type(problem).__name__}; see pivotlp.parse")
    if str(rule).lower() not in RULES:
        raise ValueError(f"unknown rule {rule!r}; choose from {', '.join(RULES)}")
    start = None if basis is None else split_names(basis)
    return Trace(problem, rule.lower(), split_names(enter), start)
