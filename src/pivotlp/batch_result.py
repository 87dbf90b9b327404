"""The result of `linprog_batch` and `Solver.solve_batch`, and their argument `outputs`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from typing import Any, NamedTuple

import numpy as np

from ._model.answer import Answer
from ._model.lp import LP
from ._model.supplies import Side
from ._model.tolerances import SLIGHT_CONFLICT
from ._solve.remarks import ROUNDED_POINT
from .records import INFEASIBLE, MESSAGES, NUMERICAL, OPTIMAL, UNBOUNDED, Array, Status
from .result import Field, Part, Result, Source, bound_part


class BatchResult(Result):
    """The result of `linprog_batch` or of `Solver.solve_batch`.

    It is a `Result` whose fields are arrays with the batch's axes first, and NaN where a problem's
    status defines nothing. That of `linprog_batch` has SciPy's vectors, and that of a solver has
    those of a `Solution`: ``x``, ``activities``, ``duals``, ``reduced_costs`` and ``certificate``.

    Attributes
    ----------
    status, nit : ndarray of int
        Each problem's `Status`, and its pivots.
    message : str
        The count of each status.
    certificate : ndarray
        It is ``max(m, n)`` wide, where m counts all the rows. A problem uses the first m entries if
        it is infeasible, and the first n if it is unbounded.
    basic, basic_values : ndarray
        If ``outputs`` names "basic": the basic variables of each optimum in ascending order,
        followed by -1, and their values. Both are ``min(m, n)`` wide. Every other variable is at a
        bound, or at zero.
    levels : ndarray
        After ``then``, the value of each objective.

    Examples
    --------
    >>> from pivotlp import linprog_batch
    >>> res = linprog_batch([[3, 1, 2], [1, 2, 3]], A_eq=[[1, 1, 1]], b_eq=[5], outputs=["basic"])
    >>> res.fun, res.basic.tolist(), res.basic_values.tolist()
    (array([5., 5.]), [[1], [0]], [[5.0], [5.0]])
    """

    __slots__ = ()
    status = Field[Array]()  # type: ignore[assignment]
    success = Field[Array]()  # type: ignore[assignment]
    nit = Field[Array]()  # type: ignore[assignment]
    fun = Field[Array]()
    activities = Field[Array]()
    duals = Field[Array]()
    reduced_costs = Field[Array]()
    basic = Field[Array]()
    basic_values = Field[Array]()
    levels = Field[Array]()


class Wanted(NamedTuple):
    fields: Set[str]  # the vector fields of the result
    vectors: Set[str]  # those of an Answer that they are made from


class Outputs:
    """The fields that `outputs` may name, each with the vectors of an Answer that it needs."""

    def __init__(self, **needs: tuple[str, ...]) -> None:
        self.needs = needs | dict.fromkeys(_BASIC, ("basic",))
        self.usual = self.wanted(frozenset(needs))

    def wanted(self, fields: Set[str]) -> Wanted:
        return Wanted(fields, {vector for name in fields for vector in self.needs[name]})


_ALWAYS = frozenset(("status", "success", "fun", "nit", "message"))
_BASIC = ("basic", "basic_values")
_AS_ANSWERED = ("x", *_BASIC, "activities", "duals", "reduced_costs")
BATCH_OUTPUTS = Outputs(
    x=("x",),
    feasible_point=("x",),
    slack=("slacks",),
    con=("slacks",),
    ineqlin=("slacks", "duals"),
    eqlin=("slacks", "duals"),
    lower=("x", "reduced_costs"),
    upper=("x", "reduced_costs"),
    certificate=("duals", "reduced_costs"),
)
VARIATION_OUTPUTS = Outputs(
    x=("x",),
    activities=("activities",),
    duals=("duals",),
    reduced_costs=("reduced_costs",),
    certificate=("duals", "reduced_costs"),
)


def choose_outputs(outputs: Iterable[str] | None, known: Outputs) -> Wanted:
    if outputs is None:
        return known.usual
    if isinstance(outputs, str):
        outputs = [outputs]
    elif not isinstance(outputs, Iterable):
        raise TypeError(f"outputs must be the names of fields, or None; not {outputs!r}")
    fields: set[str] = set()
    for name in outputs:
        if not (isinstance(name, str) and (name in known.needs or name in _ALWAYS)):
            choices = ", ".join(known.needs)
            raise ValueError(f"outputs names no field {name!r}; choose from {choices}")
        fields |= set(_BASIC) if name in _BASIC else {name} - _ALWAYS
    return known.wanted(fields)


class Proofs:
    """What a batch's problems with no optimum left in its answers. NaN is put in its place."""

    def __init__(self, answers: Answer, keep_points: bool = False) -> None:
        self._answers = answers
        self._taken: dict[str, tuple[Array, Array]] = {}
        if answers.count_of(OPTIMAL) == answers.count:
            return
        self._take(INFEASIBLE, "duals", "objectives")
        self._take(UNBOUNDED, "reduced_costs", *([] if keep_points else ["x"]))

    def _take(self, status: Status, *names: str) -> None:
        if not self._answers.count_of(status):
            return
        where = self._answers.statuses == status.value
        for name in names:
            if (array := getattr(self._answers, name)) is not None:
                self._taken[name] = where, array[where]
                array[where] = np.nan

    def _spread(self, *names: str) -> Array:
        width = max(getattr(self._answers, name).shape[-1] for name in names)
        whole = np.full((*self._answers.statuses.shape, width), np.nan)
        for where, values in (self._taken[name] for name in names if name in self._taken):
            whole[..., : values.shape[-1]][where] = values
        return whole

    def certificates(self) -> Array:
        return self._spread("duals", "reduced_costs")

    def feasible_points(self) -> Array:
        return self._spread("x")

    def summary(self, rounded: int) -> str:
        """`rounded` optima have an x that loses by its rounding."""
        counts = {status: self._answers.count_of(status) for status in Status}
        listed = (f"{count:,} {status.name.lower()}" for status, count in counts.items() if count)
        message = f"{self._answers.count:,} problems: {', '.join(listed) or 'nothing to solve'}."
        _, conflicts = self._taken.get("objectives", (None, np.zeros(0)))
        slight = conflicts[conflicts < SLIGHT_CONFLICT]
        if slight.size:
            message += (
                f" In {slight.size:,} of the infeasible ones the conflict that was found is only "
                f"{slight.max():.2g} or less. If that is rounding, a looser option tol, such as "
                f"{SLIGHT_CONFLICT:g}, accepts it."
            )
        if rounded:
            message += f" In {rounded:,} of the optimal ones, {ROUNDED_POINT}"
        if counts[NUMERICAL]:
            message += f" {MESSAGES[NUMERICAL]}"
        return message


class _ManyAnswers(Source):
    _ORDER = ("slack", "con", "ineqlin", "eqlin", "lower", "upper", "certificate", "feasible_point")

    def __init__(self, answers: Answer, proofs: Proofs, fields: Set[str], rounded: int) -> None:
        self._answers = answers
        self._proofs = proofs
        self._rounded = rounded
        self._fields = fields

    @property
    def names(self) -> tuple[str, ...]:  # type: ignore[override]
        return "success", *(name for name in self._ORDER if name in self._fields), "message"

    @property
    def success(self) -> Array:
        return np.asarray(self._answers.statuses == OPTIMAL.value)

    @property
    def message(self) -> str:
        return self._proofs.summary(self._rounded)

    @property
    def certificate(self) -> Array:
        return self._proofs.certificates()


class _InScipysForm(_ManyAnswers):
    def __init__(self, lp: LP, answers: Answer, fields: Set[str], rounded: int) -> None:
        super().__init__(answers, Proofs(answers), fields, rounded)
        self._inequalities = lp.row_upper.top_rows
        self._maximize = lp.maximize
        self._lower = bounds_of(lp.lower)
        self._upper = bounds_of(lp.upper)
        if self._lower.base is not None and ("lower" in fields or "upper" in fields):
            # They are views on the caller's array, which may change before they are read.
            self._lower, self._upper = self._lower.copy(), self._upper.copy()

    @property
    def slack(self) -> Array:
        return self._answers.slacks[..., : self._inequalities]

    @property
    def con(self) -> Array:
        return self._answers.slacks[..., self._inequalities :]

    @property
    def ineqlin(self) -> Part:
        return Part(residual=self.slack, marginals=self._answers.duals[..., : self._inequalities])

    @property
    def eqlin(self) -> Part:
        return Part(residual=self.con, marginals=self._answers.duals[..., self._inequalities :])

    @property
    def lower(self) -> Part:
        return bound_part(self._lower, self._answers, False, self._maximize)

    @property
    def upper(self) -> Part:
        return bound_part(self._upper, self._answers, True, self._maximize)

    @property
    def feasible_point(self) -> Array:
        return self._proofs.feasible_points()


def bounds_of(side: Array | Side) -> Array:
    """One side of the bounds of `linprog_batch`, as an array that broadcasts with x."""
    return side if isinstance(side, np.ndarray) else side.array


def _result(
    answers: Answer, fields: Set[str], source: Source, labels: Mapping[str, Any]
) -> BatchResult:
    result = BatchResult(status=answers.statuses, fun=answers.objectives, nit=answers.nits)
    for name in _AS_ANSWERED:
        if name in fields:
            result[name] = getattr(answers, name)
    object.__setattr__(result, "_source", source)
    if labels:
        object.__setattr__(result, "_labels", labels)
    return result


def batch_result(
    lp: LP, answers: Answer, fields: Set[str], rounded: int, labels: Mapping[str, Any]
) -> BatchResult:
    """With SciPy's fields. The answers have the batch's shape."""
    return _result(answers, fields, _InScipysForm(lp, answers, fields, rounded), labels)


def variations_result(
    answers: Answer, fields: Set[str], rounded: int, labels: Mapping[str, Any]
) -> BatchResult:
    """With the vectors of a Solution."""
    source = _ManyAnswers(answers, Proofs(answers, keep_points=True), fields, rounded)
    return _result(answers, fields, source, labels)
