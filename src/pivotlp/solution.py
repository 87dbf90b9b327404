"""Solving a Problem, and what comes of it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ._engine.backends import Positions, message_for, solve_one
from ._input.options import resolve
from ._input.rationals import to_fraction
from .problem import Problem
from .ranging import Ranging, compute_ranges
from .records import MESSAGES, Array, Operands, Position, Status
from .result import certificate_of, print_summary

_WORDS = [position.name.lower() for position in Position]


class Basis(NamedTuple):
    """For each column and row: "basic", "lower", "upper", or "zero" if nonbasic at no bound."""

    columns: tuple[str, ...]
    rows: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Solution:
    """The outcome of `solve`. A field that the status does not define is None.

    `duals` and `reduced_costs` are the objective's rates of change with the active row limits and
    bounds. If the problem is infeasible, `certificate` has a Farkas multiplier for each row. If it
    is unbounded, `x` is a feasible point and `certificate` is an improving ray.
    """

    status: Status
    nit: int
    fun: Any = None
    x: Array | None = None
    activities: Array | None = None
    duals: Array | None = None
    reduced_costs: Array | None = None
    certificate: Array | None = None
    basis: Basis | None = field(default=None, repr=False)
    _solved: tuple[Operands, bool] | None = field(default=None, repr=False)
    _message: str | None = field(default=None, repr=False)

    @property
    def success(self) -> bool:
        return self.status == Status.OPTIMAL

    @property
    def message(self) -> str:
        return self._message or MESSAGES[self.status]

    def ranging(self) -> Ranging:
        """For each cost and right-hand side, the interval over which the basis stays optimal."""
        if self._solved is None or self.basis is None:
            raise ValueError(f"ranging needs an optimal solution. {self.message}")
        data, maximize = self._solved
        positions = _positions(self.basis, *data.A_ub.shape)
        return compute_ranges(data, maximize, positions)


def solve(
    problem: Problem,
    method: str = "auto",
    backend: str = "cython",
    basis: Basis | None = None,
    options: Mapping[str, Any] | None = None,
) -> Solution:
    """Solve a Problem. The exact backend answers in Fractions.

    `basis`, from an earlier solution, is a warm start for a changed problem. If it has become
    singular it is repaired, and rows and columns may have been added after the others.
    """
    if not isinstance(problem, Problem):
        raise TypeError(
            f"solve takes a Problem, not {type(problem).__name__}; "
            "see pivotlp.read and pivotlp.parse, or pivotlp.linprog for arrays"
        )
    settings = resolve(method, backend, options).for_precision(*problem._precision())
    m, n = problem.shape
    settings.admit(m, n)
    problem._validate()
    if basis is not None and settings.backend != "cython":
        raise ValueError(f'only backend="cython" starts from a basis, not {settings.backend!r}')
    start = None if basis is None else _positions(basis, m, n)
    exact = settings.backend == "exact"
    data = problem._operands(exact)
    answers, positions = solve_one((m, 0, n), data, settings, problem.maximize, None, start)

    status = Status(answers.status.item())
    found: dict[str, Any] = {"certificate": certificate_of(answers)}
    found["_message"] = message_for(answers, (m, 0, n), data, settings, problem.maximize)
    if positions is not None and status != Status.NUMERICAL:
        words = [_WORDS[position] for position in positions.tolist()]
        found["basis"] = Basis(tuple(words[:n]), tuple(words[n:]))
    if status in (Status.OPTIMAL, Status.UNBOUNDED):
        found["x"] = answers.x
    if status == Status.OPTIMAL:
        offset = problem._numbers("offset", exact).item()
        found.update(
            fun=answers.fun.item() + (to_fraction(offset) if exact else offset),
            activities=answers.rows,
            duals=answers.duals,
            reduced_costs=answers.reduced_costs,
            _solved=(data, problem.maximize),
        )
    solution = Solution(status, answers.nit.item(), **found)
    if settings.disp:
        print_summary(solution.message, status, solution.fun, solution.nit)
    return solution


def _positions(basis: Basis, m: int, n: int) -> Positions:
    try:
        columns, rows = ([_WORDS.index(word) for word in part] for part in basis)
    except (TypeError, ValueError):
        raise ValueError(
            "basis must be a solution's basis: (columns, rows), with each entry one of "
            + ", ".join(_WORDS)
        ) from None
    if len(columns) > n or len(rows) > m:
        raise ValueError(
            f"the basis has {len(rows)} rows and {len(columns)} columns, but the problem has only "
            f"{m} and {n}; remove the entries of whatever was deleted, or solve without it"
        )
    columns += [Position.ZERO] * (n - len(columns))
    return np.array(columns + rows + [Position.BASIC] * (m - len(rows)), np.int8)
