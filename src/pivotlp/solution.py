"""Solving a Problem, and what comes of it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ._engine.plan import Use
from ._engine.single import message_for, solve_one
from ._engine.storage import from_problem
from ._engine.tasks import Outcome, Positions, Task
from ._input.options import resolve
from ._input.rationals import to_fraction
from .kernel.dispatch import build
from .problem import Problem
from .ranging import Ranging, compute_ranges
from .records import MESSAGES, Array, Operands, Position, Status, Watch
from .result import certificate_of, print_summary

_STATUSES = tuple(Status)
_WORDS = [position.name.lower() for position in Position]


class Basis(NamedTuple):
    """For each column and row: "basic", "lower", "upper", or "zero" if nonbasic at no bound."""

    columns: tuple[str, ...]
    rows: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Solution:
    """The outcome of a solve. A field that the status does not define is None.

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
        if self._solved is None:
            raise ValueError(f"ranging needs an optimal solution. {self.message}")
        data, maximize = self._solved
        positions = vars(self).get("_positions")
        if positions is None:
            positions = _positions(self.basis or Basis((), ()), *data.A_ub.shape)
        return compute_ranges(data, maximize, positions, not isinstance(self.fun, float))


def _spelled(positions: Positions | None, n: int) -> Basis | None:
    if positions is None:
        return None
    words = [_WORDS[position] for position in positions.tolist()]
    return Basis(tuple(words[:n]), tuple(words[n:]))


# The field's default gives way to a property, so that the words are made only when they are read.
_lazy_basis = cached_property(lambda solution: _spelled(solution._positions, len(solution.x)))
_lazy_basis.__set_name__(Solution, "basis")
Solution.basis = _lazy_basis  # type: ignore[assignment]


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
    exact = settings.backend == "exact"
    if settings.backend != "cython":
        settings.admit(m, n)
        if basis is not None:
            raise ValueError(f'only backend="cython" starts from a basis, not {settings.backend!r}')
    if settings.is_textbook or (exact and any(problem._exact.values())):
        problem._validate()
        data = problem._operands(exact)
    else:
        data = from_problem(problem, settings)
    start = None if basis is None else _positions(basis, m, n)
    task, watch = Task((m, 0, n), data, settings, problem.maximize), settings.start_clock()
    found = solve_one(task, Use.BASIS if start is None else Use.START, watch, None, start)
    offset: Any = problem.offset
    if exact:
        offset = to_fraction(problem._numbers("offset", True).item()) if offset else 0
    return make_solution(found, task, offset, watch)


def make_solution(outcome: Outcome, task: Task, offset: Any, watch: Watch | None) -> Solution:
    """Nothing may change the task's data afterwards."""
    (answers, positions), (_, data, settings, maximize) = outcome, task[:4]
    status, nit, n = _STATUSES[answers.status.item()], answers.nit.item(), len(data.c)
    if status == Status.OPTIMAL:
        found = dict(zip(("x", "activities", "reduced_costs", "duals"), answers[3:7], strict=True))
        found.update(nit=nit, fun=answers.fun.item() + offset, _positions=positions)
        found.update(status=status, _solved=(data, maximize))  # the other fields have defaults
        solution = build.with_fields(Solution, found)
    else:
        solution = Solution(
            status,
            nit,
            x=answers.x if status == Status.UNBOUNDED else None,
            certificate=certificate_of(answers),
            basis=None if status == Status.NUMERICAL else _spelled(positions, n),
            _message=message_for(answers, task, watch),
        )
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
