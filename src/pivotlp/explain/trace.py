"""A solve with all its steps."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from fractions import Fraction
from math import inf
from typing import Any

from ..errors import TooLargeError
from ..exact import to_fraction
from ..problem import Problem
from ..records import Status
from ..textbook.model import Model
from ..textbook.standard_form import standardize
from ..textbook.tableau import Tableau
from .alternatives import find_alternatives
from .bases import Bases, BasicSolution, Direction, by_name, direction
from .document import Block
from .narration import narrate
from .recorder import Recorder, snapshot
from .renderers import RENDERERS, render
from .serial import trace_data

FORMATS = (*RENDERERS, "json")
RULES = ("dantzig", "bland")
MOST_ROWS, MOST_COLUMNS = 20, 60


class Trace:
    """What `explain` returns. Every number in it is a Fraction.

    `standard_form` is what the tableaux hold. `start` is the first of them, and `steps` the pivots
    of both phases. By `status`, the end is `objective`, `x`, `duals` and `alternatives`; a
    `certificate` of infeasibility by row; or `x` and an unbounded `ray`. The others are None.
    """

    def __init__(
        self, problem: Problem, rule: str, enter: Sequence[str], basis: Sequence[str] | None
    ) -> None:
        self.name, self.objective_name = problem.name, problem.objective_name
        self.row_names = list(problem.row_names)
        self._model = model = _exact_model(problem)
        self._offset = to_fraction(problem._numbers("offset", exact=True).item())
        self.standard_form = form = standardize(model, list(problem.column_names), self._offset)
        _require_readable(len(form.A), len(form.columns))
        self._bases = Bases(form)
        self._from_basis = basis is not None
        tableau = Tableau(form, 0) if basis is None else self._bases.feasible_tableau(basis)
        self.start = snapshot(tableau)

        self._method = method = Recorder(tableau, rule == "bland", enter)
        self.status = status = method.run()
        if method.choices:
            raise ValueError(
                f"{method.choices[0]} cannot enter: the method has ended, as "
                f"{status.name.lower()}, after {len(method.steps)} steps"
            )
        self.steps, self.end = method.steps, snapshot(tableau)

        prices = form.row_multipliers(tableau.prices(), len(model.rows))
        optimal, infeasible = status == Status.OPTIMAL, status == Status.INFEASIBLE
        by_row = list(zip(self.row_names, prices, strict=True))
        self.objective: Fraction | None = form.sense * tableau.objective[-1] if optimal else None
        self.x = None if infeasible else by_name(form, tableau.values())
        self.duals = {name: form.sense * price for name, price in by_row} if optimal else None
        self.alternatives = find_alternatives(tableau) if optimal else None
        self.certificate = {name: -price for name, price in by_row} if infeasible else None
        self.ray: dict[str, Fraction] | None = None
        self._unbounded: Direction | None = None
        if status == Status.UNBOUNDED:
            self._unbounded = direction(tableau, method.unbounded_column)
            self.ray = by_name(form, tableau.direction(method.unbounded_column), along=True)

    def basic_solution(self, basis: str | Sequence[str]) -> BasicSolution:
        """The solution with these variables basic. A ValueError says why, if there is none."""
        return self._bases.solution(split_names(basis))

    def basic_solutions(self) -> list[BasicSolution]:
        """The solution at every basis of a small problem, feasible or not."""
        return [found for found in self._bases.survey().values() if found is not None]

    def directions(self, basis: str | Sequence[str]) -> list[Direction]:
        """The simplex direction of each nonbasic variable, at a feasible basis."""
        return self._bases.directions(split_names(basis))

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


def split_names(names: str | Sequence[str]) -> list[str]:
    """Split text at its commas, but not those within brackets, as in x[1,2]."""
    if not isinstance(names, str):
        return list(names)
    found, depth = [""], 0
    for character in names:
        depth += (character in "([") - (character in ")]")
        if character == "," and depth <= 0:
            found.append("")
        else:
            found[-1] += character
    return [name.strip() for name in found if name.strip()]


def _exact_model(problem: Problem) -> Model:
    m, n = problem.shape
    _require_readable(m, n)
    problem._validate()
    model = Model.from_operands((m, 0, n), problem._operands(exact=True), problem.maximize, True)
    names = problem.row_names + problem.column_names
    for name, (low, high) in zip(names, model.row_limits + model.bounds, strict=True):
        if low == inf or high == -inf:
            raise ValueError(f"no number is within the limits of {name}, so there is no tableau")
    return model


def _require_readable(rows: int, columns: int) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS:
        raise TooLargeError(
            f"a tableau of at least {rows} rows and {columns} columns is too large to read (the "
            f"limit is {MOST_ROWS} by {MOST_COLUMNS}); use solve for the answer"
        )
