"""Solving a Problem, and what comes of it."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ._engine import heap
from ._engine.plan import Use
from ._engine.single import briefly, message_for, solve_one
from ._engine.storage import from_problem
from ._engine.tasks import Outcome, Positions, Task
from ._input.names import Names
from ._input.options import flag, resolve
from ._input.rationals import to_fraction
from .display import results
from .display.algebra import number_text
from .errors import warn
from .kernel.dispatch import build
from .problem import Problem
from .ranging import Ranging, compute_ranges
from .records import (
    MESSAGES,
    Array,
    Operands,
    Position,
    Status,
    Watch,
    packed_positions,
    packed_vectors,
)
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
    _names: Any = field(default=None, repr=False)  # of the rows, and of the columns
    _levels: Array | None = field(default=None, repr=False)
    _positions: ClassVar[Any]  # of the basis
    _width: ClassVar[int]  # the number of columns

    @property
    def success(self) -> bool:
        return self.status == Status.OPTIMAL

    @property
    def message(self) -> str:
        return self._message or MESSAGES[self.status]

    @property
    def levels(self) -> Array | None:
        """The value of each objective, the problem's first. NaN for one with no optimum."""
        return np.array([self.fun]) if self._levels is None and self.success else self._levels

    def value(self, column: str | int) -> Any:
        """A variable's entry of `x`, by name or index."""
        return self._entry("value", self.x, 1, column)

    def dual(self, row: str | int) -> Any:
        """A row's entry of `duals`, by name or index."""
        return self._entry("dual", self.duals, 0, row)

    def to_pandas(self, ranging: bool = False) -> tuple[Any, Any]:
        """A DataFrame of the columns and one of the rows, each indexed by name."""
        if self._solved is None or self.basis is None:
            raise ValueError(f"to_pandas needs an optimal solution. {self.message}")
        data, (columns, rows) = self._solved[0], self._sheets()
        lower, upper = data.column_bounds()
        columns[2].update(cost=data.c, lower=lower, upper=upper, basis=self.basis.columns)
        rows[2].update(lower=data.b_lb, upper=data.b_ub, basis=self.basis.rows)
        if flag("ranging", ranging):
            cost, rhs = self.ranging()
            columns[2].update(cost_from=cost[:, 0], cost_to=cost[:, 1])
            rows[2].update(rhs_from=rhs[:, 0], rhs_to=rhs[:, 1])
        return results.frame(*columns), results.frame(*rows)

    def __str__(self) -> str:
        return results.as_text(self._summary(), self._sheets())

    def _repr_html_(self) -> str:
        return results.as_html(self._summary(), self._sheets())

    def __getstate__(self) -> dict[str, Any]:
        """The vectors are stored one by one, and the names as plain lists."""
        state = {name: getattr(self, name) for name in _IN_REST} | vars(self)
        state.pop("_rest", None)
        if self._names is not None:
            names = self._names[:2]
            state["_names"] = tuple(k.stored() if isinstance(k, Names) else k for k in names)
        return state

    def _names_of(self, axis: int, count: int) -> Names:
        both = self._names or (None, None)
        if isinstance(own := both[axis], Names):
            return own
        found = Names(("row", "column")[axis], count if own is None else own)
        vars(self)["_names"] = (found, both[1]) if axis == 0 else (both[0], found)  # for next time
        return found

    def _entry(self, caller: str, values: Array | None, axis: int, key: str | int) -> Any:
        if values is None:
            raise ValueError(f"{caller} needs an optimal solution. {self.message}")
        return values.item(self._names_of(axis, len(values)).find(caller, key))

    def _summary(self) -> str:
        levels = () if self.levels is None else self.levels
        values = ", then ".join(number_text(value) for value in levels if value == value)
        return self.message + f" Objective: {values}" * bool(values)

    def _sheets(self) -> list[results.Sheet]:
        vectors: list[tuple[int, dict[str, Any]]] = []
        if self.success:
            vectors.append((1, {"value": self.x, "reduced_cost": self.reduced_costs}))
            vectors.append((0, {"activity": self.activities, "dual": self.duals}))
        elif self.status == Status.UNBOUNDED:
            vectors.append((1, {"value": self.x, "direction": self.certificate}))
        elif self.status == Status.INFEASIBLE:
            vectors.append((0, {"multiplier": self.certificate}))
        return [
            (
                ("row", "variable")[axis],
                self._names_of(axis, len(next(iter(own.values())))).names,
                own,
            )
            for axis, own in vectors
        ]

    def ranging(self) -> Ranging:
        """For each cost and right-hand side, the interval over which the basis stays optimal."""
        if self._solved is None:
            raise ValueError(f"ranging needs an optimal solution. {self.message}")
        data, maximize = self._solved
        heap.expect(1000 * sum(data.A_ub.shape))
        positions = self._positions
        if positions is None:
            positions = _positions(self.basis or Basis((), ()), *data.A_ub.shape)
        return compute_ranges(data, maximize, positions, not isinstance(self.fun, float))


def _spelled(solution: Solution) -> Basis | None:
    if solution._positions is None:
        return None
    words = [_WORDS[position] for position in solution._positions.tolist()]
    n = solution._width if solution.x is None else len(solution.x)
    return Basis(tuple(words[:n]), tuple(words[n:]))


class _Deferred:
    """In place of a field's default: a value that is made when it is first read."""

    def __init__(self, name: str, make: Callable[..., Any]) -> None:
        self._name, self._make = name, make

    def __get__(self, solution: Solution | None, _: type) -> Any:
        return solution and vars(solution).setdefault(self._name, self._make(solution))


class _InRest(_Deferred):
    """The kernel makes a solution from a blank, with `_rest`: vectors, data, sense and names."""

    def __get__(self, solution: Solution | None, _: type) -> Any:
        fields = {} if solution is None else vars(solution)
        rest = fields.get("_rest")
        return rest and fields.setdefault(self._name, self._make(rest, fields["status"]))


def _vectors(rest: Any) -> tuple[Array, ...]:
    return packed_vectors(rest[0], *rest[1].A_ub.shape)


_NO_OPTIMUM = dict.fromkeys(("activities", "reduced_costs", "duals", "_solved"))
_UNDEFINED = {
    Status.OPTIMAL: {"certificate": None},
    Status.INFEASIBLE: _NO_OPTIMUM,
    Status.UNBOUNDED: _NO_OPTIMUM,
}
_BLANK = {"nit": 0, "fun": None, "x": None, "_rest": None}
#: The class, and for each verdict the fields that are not deferred.
BLANK_SOLUTIONS = Solution, {int(k): {"status": k} | _BLANK | v for k, v in _UNDEFINED.items()}
_IN_REST: dict[str, Callable[[Any, Status], Any]] = {
    "activities": lambda rest, _: _vectors(rest)[1],
    "reduced_costs": lambda rest, _: _vectors(rest)[2],
    "duals": lambda rest, _: _vectors(rest)[3],
    "certificate": lambda rest, status: _vectors(rest)[3 if status == Status.INFEASIBLE else 2],
    "_positions": lambda rest, _: packed_positions(rest[0], *rest[1].A_ub.shape),
    "_width": lambda rest, _: len(rest[1].c),
    "_solved": lambda rest, _: rest[1:3],
    "_names": lambda rest, _: rest[3],
}
for _name, _make in _IN_REST.items():
    setattr(Solution, _name, _InRest(_name, _make))
Solution.basis = _Deferred("basis", _spelled)  # type: ignore[assignment]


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
    settings = resolve(method, backend, options)
    if problem._spacings:
        settings = settings.for_precision(*problem._precision())
    m, n = problem.shape
    exact = settings.backend == "exact"
    if settings.backend != "cython":
        settings.admit(m, n)
        if basis is not None:
            raise ValueError(f'only backend="cython" starts from a basis, not {settings.backend!r}')
    if settings.backend != "cython" and (settings.is_textbook or any(problem._exact.values())):
        problem._validate()
        data = problem._operands(exact)
    else:
        data = from_problem(problem, settings)
    if m and problem._was_given_no_limits:
        _warn_if_no_row_is_limited(data)
    shape, maximize, names = (m, 0, n), problem.maximize, problem._copied_names()
    if basis is None and (packed := briefly(shape, data, settings, maximize)):
        solution = build.solution(packed, BLANK_SOLUTIONS, problem.offset, data, maximize, names)
        if solution is not None:
            return solution
    start = None if basis is None else _positions(basis, m, n)
    task, watch = Task(shape, data, settings, maximize), settings.start_clock()
    found = solve_one(task, Use.BASIS, watch, None, start)
    offset: Any = problem.offset
    if exact:
        offset = to_fraction(problem._numbers("offset", True).item()) if offset else 0
    return make_solution(found, task, offset, watch, names)


def _warn_if_no_row_is_limited(data: Operands) -> None:
    if (data.b_lb == -math.inf).all() and (data.b_ub == math.inf).all():
        warn(
            "no row of this problem has a limit, so A has no effect. The limits of the rows are "
            "row_lower and row_upper; lower and upper bound the variables"
        )


def make_solution(
    outcome: Outcome,
    task: Task,
    offset: Any,
    watch: Watch | None,
    names: Any,
    levels: Array | None = None,
) -> Solution:
    """Nothing may change the task's data afterwards."""
    (answers, positions), (_, data, settings, maximize) = outcome, task[:4]
    status, nit, n = _STATUSES[answers.status.item()], answers.nit.item(), len(data.c)
    found = {"status": status, "nit": nit, "_names": names, "_levels": levels, "_width": n}
    found["_positions"] = None if status == Status.NUMERICAL else positions
    if status == Status.OPTIMAL:
        found.update(zip(("x", "activities", "reduced_costs", "duals"), answers[3:7], strict=True))
        found.update(fun=answers.fun.item() + offset, _solved=(data, maximize))
    else:
        found["x"] = answers.x if status == Status.UNBOUNDED else None
        found["certificate"] = certificate_of(answers)
        found["_message"] = message_for(answers, task, watch)
    solution = build.with_fields(Solution, found)  # the other fields have defaults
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
