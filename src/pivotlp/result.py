"""The result of `linprog` and `linprog_batch`: SciPy's fields, by key or by attribute."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from ._input.rationals import to_fraction
from .records import INFINITE_BOUND, MESSAGES, SLIGHT_CONFLICT, Answers, Array, Status

_STATUSES = tuple(Status)


class Result(dict[str, Any]):
    """A dict whose keys are also attributes. Its rarely read fields are computed on first use."""

    __slots__ = ("_makers", "_source")
    _makers: Mapping[str, Callable[[Any], Any]]
    _source: Any

    def __getattr__(self, name: str) -> Any:
        if name == "_makers":  # unset: nothing is deferred
            return {}
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"the result has no field {name!r}") from None

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value

    def __missing__(self, name: str) -> Any:
        value = self[name] = self._makers[name](self._source)
        return value

    def __contains__(self, name: object) -> bool:
        return dict.__contains__(self, name) or name in self._makers

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self else default  # noqa: SIM401 (this is get)

    def __iter__(self) -> Iterator[str]:
        return dict.__iter__(self._complete())

    def __dir__(self) -> list[str]:
        return list(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (dict(self),)

    def __repr__(self) -> str:
        width = max(map(len, self), default=0)
        indent = "\n" + " " * (width + 2)
        with np.printoptions(threshold=12, edgeitems=3):
            shown = {
                name: repr(value) if isinstance(value, Result | Status) else str(value)
                for name, value in self.items()
            }
        return "\n".join(
            f"{name:>{width}}: " + text.replace("\n", indent) for name, text in shown.items()
        )

    def _complete(self) -> Result:
        for name in self._makers:
            self[name]
        _defer(self, {}, None)
        return self


def _after_completion(name: str) -> Callable[..., Any]:
    method = getattr(dict, name)

    def complete_first(self: Result, *arguments: Any) -> Any:
        others = [item._complete() if isinstance(item, Result) else item for item in arguments]
        return method(self._complete(), *others)

    return complete_first


# Whatever sees the dict as a whole must see every field.
for _name in (
    *("keys", "values", "items", "copy", "pop", "popitem", "setdefault", "clear"),
    *("__len__", "__eq__", "__ne__", "__or__", "__ror__", "__reversed__", "__delitem__"),
):
    setattr(Result, _name, _after_completion(_name))

_set_makers, _set_source = (vars(Result)[slot].__set__ for slot in Result.__slots__)


def _defer(result: Result, makers: Mapping[str, Callable[[Any], Any]], source: Any) -> Result:
    _set_makers(result, makers)
    _set_source(result, source)
    return result


# The source of the deferred fields: answers, x, inequality rows, bounds, and whether to maximise.
Source = tuple[Answers, Array, int, Array, bool]


def _row_part(source: Source, equalities: bool) -> Result:
    answers, _, m_ub, _, _ = source
    rows = slice(m_ub, None) if equalities else slice(m_ub)
    return Result(residual=answers.rows[..., rows], marginals=answers.duals[..., rows])


def _bound_part(source: Source, upper: bool) -> Result:
    answers, x, _, bounds, maximize = source
    sign = 1 if upper else -1
    bound = bounds[..., int(upper)].astype(float)
    bound = np.where(sign * bound < INFINITE_BOUND, bound, sign * np.inf)  # NaN is no bound, too
    if x.dtype == object:
        given = zip(bounds[:, int(upper)], bound, strict=True)
        bound = np.array([b if np.isinf(b) else to_fraction(exact) for exact, b in given], object)
    reduced = answers.reduced_costs
    marginals = np.maximum(reduced, 0) if upper == maximize else np.minimum(reduced, 0)
    return Result(residual=bound - x if upper else x - bound, marginals=marginals)


_PARTS: dict[str, Callable[[Source], Any]] = {
    "ineqlin": lambda source: _row_part(source, False),
    "eqlin": lambda source: _row_part(source, True),
    "lower": lambda source: _bound_part(source, False),
    "upper": lambda source: _bound_part(source, True),
}
_VECTORS: dict[str, Callable[[Source], Any]] = {
    "slack": lambda source: _row_part(source, False).residual,
    "con": lambda source: _row_part(source, True).residual,
    **_PARTS,
}
_SINGLE_FIELDS: dict[str, Callable[[Source], Any]] = {
    **_VECTORS,
    "certificate": lambda _: None,
    "feasible_point": lambda _: None,
    # What SciPy reports for a simplex solve of a problem with no integers.
    "crossover_nit": lambda _: 0,
    "mip_node_count": lambda _: 0,
    "mip_dual_bound": lambda _: 0.0,
    "mip_gap": lambda _: 0.0,
}


def certificate_of(answers: Answers) -> Array | None:
    """One problem's Farkas multipliers or ray, if its status has either."""
    status = answers.status.item()
    if status == Status.INFEASIBLE:
        return answers.duals
    return answers.reduced_costs if status == Status.UNBOUNDED else None


def single_result(answers: Answers, m_ub: int, bounds: Array) -> Result:
    status = _STATUSES[answers.status.item()]
    result = Result(
        message=MESSAGES[status],
        success=not status,
        status=status,
        fun=answers.fun.item(),
        x=answers.x,
        nit=answers.nit.item(),
    )
    if status:
        result.update(
            dict.fromkeys(("fun", "x", "slack", "con")),
            **{part: Result(residual=None, marginals=None) for part in _PARTS},
            certificate=certificate_of(answers),
            feasible_point=answers.x if status == Status.UNBOUNDED else None,
        )
    # The copies keep the deferred fields right if the caller changes x or the bounds first.
    return _defer(result, _SINGLE_FIELDS, (answers, answers.x.copy(), m_ub, bounds.copy(), False))


def batch_result(answers: Answers, m_ub: int, bounds: Array, maximize: bool) -> Result:
    """`answers` have the batch's shape. Their proofs are moved out, and NaN is left in place."""
    status = answers.status
    success = np.asarray(status == 0)
    farkas = rays = points = None
    slight: Array = np.zeros(0)
    if not success.all():
        infeasible, unbounded = status == Status.INFEASIBLE, status == Status.UNBOUNDED
        conflicts = _move_out(answers.fun, infeasible)[1]
        slight = conflicts[conflicts < SLIGHT_CONFLICT]
        farkas = _move_out(answers.duals, infeasible)
        rays, points = _move_out(answers.reduced_costs, unbounded), _move_out(answers.x, unbounded)
    m, n = answers.duals.shape[-1], answers.x.shape[-1]

    def spread(width: int, *parts: tuple[Array, Array] | None) -> Array:
        whole = np.full((*status.shape, width), np.nan)
        for where, values in filter(None, parts):
            whole[..., : values.shape[-1]][where] = values
        return whole

    result = Result(
        success=success,
        status=status,
        fun=answers.fun,
        x=answers.x,
        nit=answers.nit,
    )
    makers: dict[str, Callable[[Source], Any]] = {
        **_VECTORS,
        "certificate": lambda _: spread(max(m, n), farkas, rays),
        "feasible_point": lambda _: spread(n, points),
        "message": lambda _: summarize(status, slight),
    }
    return _defer(result, makers, (answers, answers.x, m_ub, bounds.copy(), maximize))


def _move_out(array: Array, where: Array) -> tuple[Array, Array]:
    moved: Array = array[where]
    array[where] = np.nan
    return where, moved


def summarize(statuses: Array, slight_conflicts: Array) -> str:
    counts = ((np.count_nonzero(statuses == status), status.name.lower()) for status in Status)
    found = ", ".join(f"{count:,} {name}" for count, name in counts if count)
    message = f"{statuses.size:,} problems: {found or 'nothing to solve'}."
    if slight_conflicts.size:
        message += (
            f" In {slight_conflicts.size:,} of the infeasible ones the conflict that was found is "
            f"only {slight_conflicts.max():.2g} or less. If that is rounding, a looser option tol, "
            f"such as {SLIGHT_CONFLICT:g}, accepts it."
        )
    return message


def print_summary(message: str, status: Status, fun: Any, nit: int) -> None:
    """What the option `disp` shows for one problem."""
    print(message)
    if status == Status.OPTIMAL:
        print(f"Objective: {float(fun):.10g}")
    print(f"Iterations: {nit}")
