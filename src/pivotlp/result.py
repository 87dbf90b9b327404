"""The result of `linprog`: SciPy's fields, by key or by attribute."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from fractions import Fraction
from types import MappingProxyType
from typing import Any, Generic, TypeVar

import numpy as np

from . import _pickles
from ._model.answer import Answer
from ._model.batches import equalities_of
from ._model.labels import Axis
from ._model.lp import LP
from ._model.rationals import exact_array, to_floats, to_fraction
from ._model.tolerances import INFINITE_BOUND
from .display.frames import VECTOR_AXES, frame_of_field
from .records import MESSAGES, OPTIMAL, UNBOUNDED, Array, Status

T = TypeVar("T")


class Field(Generic[T]):
    """A key of a Result as an attribute, with its type."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, result: Result | None, owner: type | None = None) -> T:
        try:
            return self if result is None else result[self._name]  # type: ignore[return-value]
        except KeyError:
            raise AttributeError(self._name) from None  # Result.__getattr__ then explains


class Source:
    """What a result's rarely read fields are made from. Each of `names` is an attribute."""

    __slots__ = ()
    names: Collection[str] = ()


_NO_SOURCE = Source()


class Result(dict[str, Any]):
    """The result of `linprog`: a dict whose keys are also attributes.

    A field that the status does not define is None. Its type has `Any` for that, so that a type
    checker does not ask for a test at each use.

    Attributes
    ----------
    status : Status
        How the solve ended.
    success : bool
        Whether there is an optimum.
    message : str
        The status in words.
    x : ndarray
        The optimal point.
    fun : float
        The objective's value there.
    nit : int
        The pivots, and the primal moves of a variable from one bound to the other.
    slack, con : ndarray
        ``b_ub - A_ub @ x``, and ``b_eq - A_eq @ x``.
    ineqlin, eqlin, lower, upper : Result
        For the inequalities, the equalities and each side of the bounds: ``residual``, the room to
        each limit, and ``marginals``, the rate of change of ``fun`` with it, or its shadow price.
    certificate : ndarray
        If the problem is infeasible, a Farkas multiplier for each row of ``A_ub`` and then of
        ``A_eq``. If it is unbounded, an improving ray.
    feasible_point : ndarray
        If it is unbounded, a point from which the ray starts.

    Examples
    --------
    >>> from pivotlp import linprog
    >>> res = linprog([-1, 0], A_ub=[[0, 1]], b_ub=[5])
    >>> res.status, res["x"], res.certificate
    (<Status.UNBOUNDED: 3>, None, array([1., 0.]))
    """

    __slots__ = ("_labels", "_source")
    _source: Source
    _labels: Mapping[str, Any]  # by axis: an Axis, or a pandas Index

    status = Field[Status]()
    success = Field[bool]()
    message = Field[str]()
    nit = Field[int]()
    fun = Field[float | Any]()
    x = Field[Array | Any]()
    slack = Field[Array | Any]()
    con = Field[Array | Any]()
    ineqlin = Field["Part"]()
    eqlin = Field["Part"]()
    lower = Field["Part"]()
    upper = Field["Part"]()
    certificate = Field[Array | Any]()
    feasible_point = Field[Array | Any]()

    def __getattr__(self, name: str) -> Any:
        if name in Result.__slots__:  # it is unset
            return _NO_SOURCE if name == "_source" else MappingProxyType({})
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"the result has no field {name!r}{self._hint(name)}") from None

    def _hint(self, name: str) -> str:
        if name in ("duals", "reduced_costs") and ("slack" in self or "ineqlin" in self):
            parts = ("ineqlin", "eqlin") if name == "duals" else ("lower", "upper")
            return "; those are {}.marginals and {}.marginals".format(*parts)
        is_vector = name in VECTOR_AXES or isinstance(getattr(Result, name, None), Field)
        return "; a batch has the vectors that its argument outputs names" * is_vector

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value

    def __missing__(self, name: str) -> Any:
        source = self._source
        if name in source.names:
            return dict.setdefault(self, name, getattr(source, name))
        if dict.__contains__(self, name):  # another thread has just completed the result
            return dict.__getitem__(self, name)
        raise KeyError(name)

    def __contains__(self, name: object) -> bool:
        return name in self._source.names or dict.__contains__(self, name)

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self else default  # noqa: SIM401 (this is get)

    def __iter__(self) -> Iterator[str]:
        return dict.__iter__(self._complete())

    def __dir__(self) -> list[str]:
        return [*self, "to_pandas"] if isinstance(self.get("status"), np.ndarray) else list(self)

    def __reduce__(self) -> tuple[Any, ...]:
        labels = {
            k: own.state() if isinstance(own, Axis) else own for k, own in self._labels.items()
        }
        return type(self), (dict(self),), {"format": _pickles.FORMAT, "labels": labels}

    def __setstate__(self, state: dict[str, Any]) -> None:
        labels = {
            axis: Axis(axis.removesuffix("s"), **own) if isinstance(own, dict) else own
            for axis, own in _pickles.result_labels(state).items()
        }
        object.__setattr__(self, "_labels", labels)

    def to_pandas(self, field: str = "x") -> Any:
        """One field of a batch as a table, with a row for each problem.

        Parameters
        ----------
        field : str, default "x"
            Any field of the batch, such as "fun", "slack" or "ineqlin.marginals".

        Returns
        -------
        pandas.DataFrame
            Its index and its columns have the labels of the arguments, or of the problem.

        Raises
        ------
        ValueError
            If the result has no such field.

        Examples
        --------
        >>> import pandas as pd, pivotlp
        >>> stocks = pd.DataFrame([[40, 60], [45, 60]], index=["May", "June"])
        >>> res = pivotlp.linprog_batch([4, 3], [[1, 1], [2, 1]], stocks, maximize=True)
        >>> res.to_pandas("x").loc["June"].tolist()
        [15.0, 30.0]
        """
        return frame_of_field(self, field, self._labels)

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
        for name in self._source.names:
            self[name]
        object.__setattr__(self, "_source", _NO_SOURCE)
        return self


class Part(Result):
    """Of the rows, or of one side of the bounds: the room to each limit, and its shadow price."""

    __slots__ = ()
    residual = Field[Array | Any]()
    marginals = Field[Array | Any]()

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (dict(self),)  # this class only gives the types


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


def bound_part(bounds: Array, answer: Answer, is_upper: bool, maximize: bool) -> Part:
    """For one problem or a batch. NaN is no bound, and nor is a stand-in that x is far from."""
    x, sign = answer.x, 1 if is_upper else -1
    floats = bounds.astype(float)
    counts = sign * floats < INFINITE_BOUND
    if (np.isfinite(floats) & ~counts).any():
        is_near = np.abs(to_floats(x) if answer.is_exact else x) >= INFINITE_BOUND
        counts = counts | (is_near & ~np.isnan(floats))
    limits = np.where(counts, floats, sign * np.inf)
    if answer.is_exact:
        pairs = zip(bounds.tolist(), limits, strict=True)
        limits = np.array([own if np.isinf(own) else to_fraction(b) for b, own in pairs], object)
        # An infinity would turn x into floats, which might overflow.
        x = np.where([type(limit) is Fraction for limit in limits], x, 0)
    one_sided = np.maximum if is_upper == maximize else np.minimum
    residual = limits - x if is_upper else x - limits
    return Part(residual=residual, marginals=one_sided(answer.reduced_costs, 0))


class _OneAnswer(Source):
    __slots__ = ("_answer", "_lp")
    # What SciPy reports for a simplex solve of a problem with no integers.
    crossover_nit = mip_node_count = 0
    mip_dual_bound = mip_gap = 0.0
    names = (
        *("slack", "con", "ineqlin", "eqlin", "lower", "upper", "certificate", "feasible_point"),
        *("crossover_nit", "mip_node_count", "mip_dual_bound", "mip_gap"),
    )

    def __init__(self, lp: LP, answer: Answer) -> None:
        self._lp = lp
        self._answer = answer

    def _rows(self, equalities: bool) -> Part:
        lp, answer = self._lp, self._answer
        if answer.status != OPTIMAL:
            return Part(residual=None, marginals=None)
        first_equality = lp.m - equalities_of(lp)
        rows = slice(first_equality, None) if equalities else slice(first_equality)
        limits = lp.row_upper
        if answer.is_exact:
            limits = np.array(list(map(to_fraction, exact_array(lp, "row_upper").tolist())), object)
        return Part(residual=limits[rows] - answer.activities[rows], marginals=answer.duals[rows])

    def _bounds(self, name: str) -> Part:
        if self._answer.status != OPTIMAL:
            return Part(residual=None, marginals=None)
        return bound_part(exact_array(self._lp, name), self._answer, name == "upper", False)

    @property
    def ineqlin(self) -> Part:
        return self._rows(equalities=False)

    @property
    def eqlin(self) -> Part:
        return self._rows(equalities=True)

    @property
    def slack(self) -> Any:
        return self.ineqlin.residual

    @property
    def con(self) -> Any:
        return self.eqlin.residual

    @property
    def lower(self) -> Part:
        return self._bounds("lower")

    @property
    def upper(self) -> Part:
        return self._bounds("upper")

    @property
    def certificate(self) -> Array | None:
        return self._answer.certificate

    @property
    def feasible_point(self) -> Array | None:
        return self._answer.x if self._answer.status == UNBOUNDED else None


def single_result(lp: LP, answer: Answer) -> Result:
    status = answer.status
    success = status is OPTIMAL
    result = Result(
        message=MESSAGES[status],
        success=success,
        status=status,
        fun=answer.fun if success else None,
        x=answer.x.copy() if success else None,  # the caller may change it before reading `lower`
        nit=answer.nit,
    )
    object.__setattr__(result, "_source", _OneAnswer(lp.without_matrix(), answer))
    return result
