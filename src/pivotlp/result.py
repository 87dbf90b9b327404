"""The result of `linprog` and `linprog_batch`: SciPy's fields, by key or by attribute."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from ._input.names import default_names
from ._input.rationals import to_float, to_floats, to_fraction
from .display import results
from .records import (
    INFINITE_BOUND,
    MESSAGES,
    SLIGHT_CONFLICT,
    Answers,
    Array,
    Packed,
    Shape,
    Status,
    packed_vectors,
)
from .remarks import ROUNDED_POINT

_STATUSES = tuple(Status)
_BY_NAME = {
    "x": "column_names",
    "reduced_costs": "column_names",
    "activities": "row_names",
    "duals": "row_names",
}


class Result(dict[str, Any]):
    """A dict whose keys are also attributes. Its rarely read fields are computed on first use."""

    __slots__ = ("_makers", "_names", "_source")
    _makers: Mapping[str, Callable[[Any], Any]]
    _names: Mapping[str, list[str]]  # "row_names" and "column_names"
    _source: Any

    def __getattr__(self, name: str) -> Any:
        if name in ("_makers", "_names"):  # unset: nothing is deferred, and nothing has a name
            return {}
        try:
            return self[name]
        except KeyError:
            known = name in BATCH_OUTPUTS or name in VARIATION_OUTPUTS
            hint = "; a batch has the vectors that its argument outputs names" if known else ""
            raise AttributeError(f"the result has no field {name!r}{hint}") from None

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value

    def __missing__(self, name: str) -> Any:
        makers = self._makers
        source = self._source if name in makers else None
        if source is None:  # it is no field, or another thread has just completed the result
            if dict.__contains__(self, name):
                return dict.__getitem__(self, name)
            raise KeyError(name)
        return dict.setdefault(self, name, makers[name](source))

    def __contains__(self, name: object) -> bool:
        return dict.__contains__(self, name) or name in self._makers

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self else default  # noqa: SIM401 (this is get)

    def __iter__(self) -> Iterator[str]:
        return dict.__iter__(self._complete())

    def __dir__(self) -> list[str]:
        return list(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (dict(self),), dict(self._names) or None

    def __setstate__(self, names: Mapping[str, list[str]]) -> None:
        _set_names(self, names)

    def to_pandas(self, field: str = "x") -> Any:
        """One field of a batch, with a row for each problem and a column for each name."""
        known = [name for name in ("fun", "status", "nit", *_BY_NAME, "levels") if name in self]
        if field not in known or not isinstance(self["status"], np.ndarray):
            raise ValueError(
                f"to_pandas needs a batch's field {field!r}; this result has {', '.join(known)}"
            )
        lead, values, pandas = self["status"].shape, self[field], results.pandas()
        index = pandas.MultiIndex.from_product(map(range, lead)) if len(lead) > 1 else None
        table = np.array(values).reshape(self["status"].size, math.prod(values.shape[len(lead) :]))
        columns: Any = None if field == "levels" else [field]
        if field in _BY_NAME:
            columns = self._names.get(_BY_NAME[field]) or default_names(
                _BY_NAME[field].removesuffix("_names"), table.shape[1]
            )
        return pandas.DataFrame(table, index, columns)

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


def _field(name: str) -> property:
    def read(self: Result) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None  # __getattr__ then explains

    return property(read)


# The way to __getattr__ is through an exception, which takes longer than a small solve.
for _name in ("x", "fun", "status", "success", "nit"):
    setattr(Result, _name, _field(_name))

_set_makers, _set_names, _set_source = (vars(Result)[slot].__set__ for slot in Result.__slots__)


def _defer(result: Result, makers: Mapping[str, Callable[[Any], Any]], source: Any) -> Result:
    _set_makers(result, makers)
    _set_source(result, source)
    return result


# The source of the deferred fields: answers, x, inequality rows, bounds, whether to maximise, and
# for a batch its Proofs.
Source = tuple[Answers, Array, int, Array, bool, Any]


def _row_part(source: Source, equalities: bool) -> Result:
    answers, m_ub = source[0], source[2]
    rows = slice(m_ub, None) if equalities else slice(m_ub)
    return Result(residual=answers.rows[..., rows], marginals=answers.duals[..., rows])


def _bound_part(source: Source, upper: bool) -> Result:
    answers, x, _, bounds, maximize, _ = source
    sign = 1 if upper else -1
    bound = bounds[..., int(upper)].astype(float)
    # NaN is no bound, and nor is a stand-in that x is far from.
    is_near = np.abs(x if x.dtype != object else to_floats(x)) >= INFINITE_BOUND
    bound = np.where(
        (sign * bound < INFINITE_BOUND) | (is_near & (bound == bound)), bound, sign * np.inf
    )
    if x.dtype == object:
        given = zip(bounds[:, int(upper)].tolist(), bound, strict=True)
        bound = np.array([b if np.isinf(b) else to_fraction(exact) for exact, b in given], object)
    reduced = answers.reduced_costs
    marginals = np.maximum(reduced, 0) if upper == maximize else np.minimum(reduced, 0)
    if x.dtype == object:  # an infinity would turn x into floats, which might overflow
        x = np.where([type(limit) is Fraction for limit in bound], x, 0)
    return Result(residual=bound - x if upper else x - bound, marginals=marginals)


_PARTS: dict[str, Callable[[Source], Any]] = {
    "ineqlin": lambda source: _row_part(source, False),
    "eqlin": lambda source: _row_part(source, True),
    "lower": lambda source: _bound_part(source, False),
    "upper": lambda source: _bound_part(source, True),
}
_VECTORS: dict[str, Callable[[Source], Any]] = {
    "slack": lambda source: source[0].rows[..., : source[2]],
    "con": lambda source: source[0].rows[..., source[2] :],
    **_PARTS,
}
_OPTIMUM: dict[str, Callable[[Source], Any]] = {
    **_VECTORS,
    "certificate": lambda _: None,
    "feasible_point": lambda _: None,
    # What SciPy reports for a simplex solve of a problem with no integers.
    "crossover_nit": lambda _: 0,
    "mip_node_count": lambda _: 0,
    "mip_dual_bound": lambda _: 0.0,
    "mip_gap": lambda _: 0.0,
}
_NO_OPTIMUM = (
    _OPTIMUM
    | dict.fromkeys(_VECTORS, lambda _: None)
    | dict.fromkeys(_PARTS, lambda _: Result(residual=None, marginals=None))
)
_FARKAS = _NO_OPTIMUM | {"certificate": lambda source: source[0].duals}
_RAY = _NO_OPTIMUM | {
    "certificate": lambda source: source[0].reduced_costs,
    "feasible_point": lambda source: source[1],
}
#: One problem's deferred fields, for each status.
_SINGLE_FIELDS = _OPTIMUM, _NO_OPTIMUM, _FARKAS, _RAY, _NO_OPTIMUM


def _from_packed(make: Callable[[Source], Any]) -> Callable[[tuple[Array, Shape, Array]], Any]:
    def unpack_first(source: tuple[Array, Shape, Array]) -> Any:
        vectors, (m_ub, m_eq, n), bounds = source
        answers = Answers(None, None, None, *packed_vectors(vectors, m_ub + m_eq, n))
        return make((answers, answers.x, m_ub, bounds, False, None))

    return unpack_first


_PACKED_FIELDS = tuple({k: _from_packed(own[k]) for k in own} for own in _SINGLE_FIELDS)
_MESSAGES = tuple(MESSAGES.values())


def packed_result(packed: Packed, shape: Shape, bounds: Array) -> Result:
    """As single_result. Nothing may change `bounds` afterwards."""
    status, nit, fun, x, vectors = packed
    return _defer(_one(status, nit, fun, x), _PACKED_FIELDS[status], (vectors, shape, bounds))


def single_result(answers: Answers, m_ub: int, bounds: Array) -> Result:
    status = answers.status.item()
    result = _one(status, answers.nit.item(), answers.fun.item(), answers.x)
    # The copies keep the deferred fields right if the caller changes x or the bounds first.
    source = (answers, answers.x.copy(), m_ub, bounds.copy(), False, None)
    return _defer(result, _SINGLE_FIELDS[status], source)


def _one(status: int, nit: int, fun: Any, x: Array | None) -> Result:
    if status:
        fun = x = None
    message, status = _MESSAGES[status], _STATUSES[status]
    return Result(message=message, success=not status, status=status, fun=fun, x=x, nit=nit)


def certificate_of(answers: Answers) -> Array | None:
    """One problem's Farkas multipliers or ray, if its status has either."""
    status = answers.status.item()
    proofs = {Status.INFEASIBLE: answers.duals, Status.UNBOUNDED: answers.reduced_costs}
    return proofs.get(status)


_PROOFS = {int(Status.INFEASIBLE): ("duals", "fun"), int(Status.UNBOUNDED): ("reduced_costs", "x")}


class Proofs:
    """What a batch's problems with no optimum left in its answers. NaN is put in its place."""

    def __init__(self, answers: Answers, keep_points: bool = False, rounded: int = 0) -> None:
        status = self._status = answers.status
        self._answers, self._found, self._rounded = answers, {}, rounded
        if statuses := status.tobytes().strip(b"\0"):
            places = {verdict: status == verdict for verdict in _PROOFS if verdict in statuses}
            for verdict, where in places.items():
                for name in _PROOFS[verdict]:
                    array = None if keep_points and name == "x" else getattr(answers, name)
                    if array is not None:
                        self._found[name] = where, array[where]
                        array[where] = np.nan

    def spread(self, *names: str) -> Array:
        width = max(getattr(self._answers, name).shape[-1] for name in names)
        whole = np.full((*self._status.shape, width), np.nan)
        for where, values in (self._found[name] for name in names if name in self._found):
            whole[..., : values.shape[-1]][where] = values
        return whole

    def successes(self) -> Array:
        return np.asarray(self._status == 0)

    def summary(self) -> str:
        statuses = self._status
        counts = ((np.count_nonzero(statuses == status), status.name.lower()) for status in Status)
        found = ", ".join(f"{count:,} {name}" for count, name in counts if count)
        message = f"{statuses.size:,} problems: {found or 'nothing to solve'}."
        conflicts = self._found["fun"][1] if "fun" in self._found else np.zeros(0)
        slight = conflicts[conflicts < SLIGHT_CONFLICT]
        if slight.size:
            message += (
                f" In {slight.size:,} of the infeasible ones the conflict that was found is only "
                f"{slight.max():.2g} or less. If that is rounding, a looser option tol, such as "
                f"{SLIGHT_CONFLICT:g}, accepts it."
            )
        if self._rounded:
            message += f" In {self._rounded:,} of the optimal ones, {ROUNDED_POINT}"
        if np.count_nonzero(statuses == Status.NUMERICAL):
            message += f" {MESSAGES[Status.NUMERICAL]}"
        return message


_BATCH_FIELDS: dict[str, Callable[[Source], Any]] = {
    "success": lambda source: source[5].successes(),
    **_VECTORS,
    "certificate": lambda source: source[5].spread("duals", "reduced_costs"),
    "feasible_point": lambda source: source[5].spread("x"),
    "message": lambda source: source[5].summary(),
}
_ALWAYS = ("status", "success", "fun", "nit", "message")
_BASIC = dict.fromkeys(("basic", "basic_values"), ("basic",))
#: The fields that `outputs` may name, each with the vectors of Answers that it is made from.
BATCH_OUTPUTS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("x", "feasible_point"), ("x",)),
    **dict.fromkeys(("slack", "con"), ("rows",)),
    **dict.fromkeys(("ineqlin", "eqlin"), ("rows", "duals")),
    **dict.fromkeys(("lower", "upper"), ("x", "reduced_costs")),
    "certificate": ("duals", "reduced_costs"),
    **_BASIC,
}
VARIATION_OUTPUTS: dict[str, tuple[str, ...]] = {
    "x": ("x",),
    "activities": ("rows",),
    "duals": ("duals",),
    "reduced_costs": ("reduced_costs",),
    "certificate": ("duals", "reduced_costs"),
    **_BASIC,
}


def choose_outputs(
    outputs: Iterable[str] | None, known: dict[str, tuple[str, ...]]
) -> tuple[set[str], set[str]]:
    """The vector fields to give, and the vectors of Answers that they need."""
    if outputs is None:
        outputs = known.keys() - _BASIC.keys()
    elif isinstance(outputs, str):
        outputs = [outputs]
    elif not isinstance(outputs, Iterable):
        raise TypeError(f"outputs must be the names of fields, or None; not {outputs!r}")
    fields: set[str] = set()
    for name in outputs:
        if not (isinstance(name, str) and (name in known or name in _ALWAYS)):
            raise ValueError(f"outputs names no field {name!r}; choose from {', '.join(known)}")
        fields |= _BASIC.keys() if name in _BASIC else {name} - set(_ALWAYS)
    return fields, {vector for name in fields for vector in known[name]}


def _many(answers: Answers) -> Result:
    result = Result(status=answers.status, fun=answers.fun, x=answers.x, nit=answers.nit)
    if answers.basic is not None:
        result.update(basic=answers.basic, basic_values=answers.basic_values)
    return result


def _only(fields: set[str], result: Result, source: Any) -> Result:
    if "x" not in fields:
        dict.pop(result, "x")
    makers = {k: make for k, make in _BATCH_FIELDS.items() if k in fields or k in _ALWAYS}
    return _defer(result, makers, source)


def batch_result(
    answers: Answers,
    m_ub: int,
    bounds: Array,
    maximize: bool,
    fields: set[str] | None = None,
    rounded: int = 0,
) -> Result:
    """`answers` have the batch's shape. `fields` are the vectors to give; by default the usual."""
    if fields is None or not fields.isdisjoint(("lower", "upper")):
        bounds = bounds.copy()
    source = (answers, answers.x, m_ub, bounds, maximize, Proofs(answers, False, rounded))
    if fields is None:
        return _defer(_many(answers), _BATCH_FIELDS, source)
    return _only(fields, _many(answers), source)


def variations_result(
    answers: Answers, fields: set[str], rounded: int, names: Mapping[str, list[str]]
) -> Result:
    """The same, with the vectors of a Solution."""
    proofs, result = Proofs(answers, True, rounded), _many(answers)
    _set_names(result, names)
    for name in ("activities", "duals", "reduced_costs"):
        if name in fields:
            result[name] = getattr(answers, VARIATION_OUTPUTS[name][0])
    return _only(fields, result, (answers, None, 0, None, False, proofs))


def print_summary(message: str, status: Status, fun: Any, nit: int) -> None:
    """What the option `disp` shows for one problem."""
    print(message)
    if status == Status.OPTIMAL:
        print(f"Objective: {to_float(fun):.10g}")
    print(f"Iterations: {nit}")
