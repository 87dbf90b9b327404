"""What JAX and PyTorch share: the solve, and the optimum as a function of the data.

While the basis stays optimal, x and the duals are solutions of linear systems. `follow` writes them
so, in NumPy's operations, as the solver's values plus changes that are exactly zero. Any library
that has those operations can then differentiate them, in either mode and to any order.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from .._model.normalise import is_sparse
from .._model.options import checked_workers, flag, resolve
from .._model.precision import spacing_of
from .._model.scipy_form import CORE_AXES, Arguments, check_shapes, convert_argument, shared_labels
from .._model.tolerances import INFINITE_BOUND
from .._solve import chunks
from ..batch import solve_given
from ..batch_result import BATCH_OUTPUTS, Proofs, bounds_of, choose_outputs
from ..records import Array
from ._free_columns import take_in_free_columns

NAMES = Arguments._fields
#: The fields of a result that have no derivatives.
CONSTANT_FIELDS = frozenset(("status", "success", "nit", "certificate", "feasible_point", "basic"))
_PARTS = ("ineqlin", "eqlin", "lower", "upper")


class Library(NamedTuple):
    xp: Any  # the module that has NumPy's functions
    take: Callable[[Any, Any, int], Any]  # take_along_axis
    stop: Callable[[Any], Any]  # the same values, as a constant
    owns: Callable[[Any], bool]  # whether a value is one of its arrays
    make: Callable[[Any], Any]  # one of its arrays, from one of NumPy's
    cast: Callable[[Any], Any]  # an array, in the type that derivatives are worked out in
    solve: Callable[[Any, Any], Any]  # as numpy.linalg.solve
    spacing: Callable[[Any], float]  # as precision.spacing_of, for one of its arrays


_NUMPY = Library(
    np,
    np.take_along_axis,
    np.asarray,
    lambda value: isinstance(value, np.ndarray),
    np.asarray,
    partial(np.asarray, dtype=float),
    np.linalg.solve,
    spacing_of,
)


class Part(NamedTuple):
    residual: Any
    marginals: Any


class _Fields(NamedTuple):
    status: Any
    success: Any
    nit: Any
    fun: Any
    x: Any = None
    slack: Any = None
    con: Any = None
    ineqlin: Any = None
    eqlin: Any = None
    lower: Any = None
    upper: Any = None
    certificate: Any = None
    feasible_point: Any = None
    basic: Any = None
    basic_values: Any = None


class Result(_Fields):
    """The array fields of `pivotlp.linprog_batch`. One that `outputs` leaves out is None."""

    def __getitem__(self, key: Any) -> Any:
        return getattr(self, key) if isinstance(key, str) else super().__getitem__(key)

    def leaves(self) -> list[Any]:
        """Its arrays, with the two of each part in turn."""
        parts = (own if isinstance(own, Part) else (own,) for own in self if own is not None)
        return [array for part in parts for array in part]


class Values(NamedTuple):
    fun: Any
    x: Any
    rows: Any
    reduced_costs: Any
    duals: Any


class Facts(NamedTuple):
    """What is not differentiated. A list of places in the basis has -1 for none."""

    status: Any
    nit: Any
    certificate: Any
    feasible_point: Any
    basic: Any
    tight: Any
    side: Any  # -1 for a column that is at its lower bound, 1 at its upper, and else 0
    # Only `follow` needs these; see Call.placed.
    place_of_column: Any = None
    place_of_row: Any = None


class Call:
    """One call's settings. It keeps no array, since JAX may keep it beyond the array's trace."""

    def __init__(
        self,
        library: Library,
        maximize: bool,
        method: str,
        backend: str,
        workers: int | None,
        progress: bool,
        options: Mapping[str, Any] | None,
        outputs: Iterable[str] | None,
    ) -> None:
        self._library = library
        self._workers = checked_workers(workers)
        self._maximize = flag("maximize", maximize)
        self._progress = flag("progress", progress)
        self._options = resolve(method, backend, options)
        self._fields = choose_outputs(outputs, BATCH_OUTPUTS).fields
        #: The field that each of the result's leaves belongs to.
        self.leaf_names = _leaf_names(frozenset(self._fields))

    def in_numpy(self) -> Call:
        twin = copy(self)
        twin._library = _NUMPY
        return twin

    def result_of(self, leaves: Iterable[Any]) -> Result:
        fields: dict[str, Any] = {}
        for name, leaf in zip(self.leaf_names, leaves, strict=True):
            fields[name] = Part(fields[name], leaf) if name in fields else leaf
        return Result(**fields)

    def read(self, given: tuple[Any, ...]) -> tuple[Any, ...]:
        """The arrays, each with all the batch's axes. What is not the library's stays NumPy's."""
        arguments = Arguments(*given)
        shared_labels(arguments, is_batch=True)
        found, (self.m_ub, m_eq, self.n, self.lead) = check_shapes(arguments, self._convert)
        self.m = self.m_ub + m_eq
        self._options.admit(self.m, self.n)
        self._options = self._options.for_precision(arguments.spacings(self._spacing))
        return tuple(self._complete(name, getattr(found, name)) for name in NAMES)

    def _spacing(self, value: Any) -> float:
        if value is None:
            return 0.0
        if self._library.owns(value):
            return self._library.spacing(value)
        return max(map(self._spacing, value)) if self._holds_arrays(value) else spacing_of(value)

    def _own(self, array: Any) -> Any:
        library = self._library
        return library.cast(array if library.owns(array) else library.make(array))

    def _convert(self, name: str, value: Any) -> Any:
        if value is None:
            return None
        if self._holds_arrays(value):
            return self._joined(value)
        return convert_argument(name, value.toarray() if is_sparse(value) else value)

    def _holds_arrays(self, value: Any) -> bool:
        is_list = isinstance(value, list | tuple)
        return any(map(self._holds_arrays, value)) if is_list else self._library.owns(value)

    def _joined(self, value: Any) -> Any:
        """Nested lists such as (0, tensor) become one array, through which gradients flow."""
        library = self._library
        if library.owns(value):
            return value
        if not self._holds_arrays(value):
            return library.make(np.array(value, float))
        return library.xp.stack([library.cast(self._joined(item)) for item in value])

    def _complete(self, name: str, array: Any) -> Any:
        core = getattr(CORE_AXES, name)
        if array is None:
            array = np.zeros((0, self.n)[:core])
        missing = len(self.lead) + core - array.ndim
        return array.reshape((1,) * missing + tuple(array.shape)) if missing else array

    def widths(self) -> tuple[Values, Facts]:
        """The axes of each result that follow the batch's."""
        m, n, least = (self.m,), (self.n,), (min(self.m, self.n),)
        return Values((), n, m, n, m), Facts((), (), max(m, n), n, least, least, n, n, m)

    def solve(self, *arrays: Array) -> tuple[Values, Facts]:
        given = Arguments(*arrays)
        call = chunks.Call(self._workers, self._progress, self._options.start_clock())
        kept = {*BATCH_OUTPUTS.usual.vectors, "basic"}
        plain = _without_idle_axes(given)
        lp, found, rounded, _ = solve_given(plain, self._maximize, self._options, kept, call)
        proofs = Proofs(found)
        if self._options.disp:
            print(proofs.summary(rounded))
        take_in_free_columns(given, found)
        at_lower, at_upper = (found.x == bounds_of(side) for side in (lp.lower, lp.upper))
        if (is_fixed := at_lower & at_upper).any():
            pushes_up = found.reduced_costs > 0 if self._maximize else found.reduced_costs < 0
            at_lower &= ~(is_fixed & pushes_up)
            at_upper &= ~at_lower
        values = Values(found.objectives, found.x, found.slacks, found.reduced_costs, found.duals)
        return values, Facts(
            found.statuses,
            found.nits,
            proofs.certificates(),
            proofs.feasible_points(),
            found.basic,
            found.tight,
            np.subtract(at_upper, at_lower, dtype=np.int8),
        )

    def placed(self, facts: Facts) -> Facts:
        """With the place of each line in the basis. A basic column is then on neither side."""
        place = _places(facts.basic, self.n)
        return facts._replace(
            side=facts.side * (place < 0),
            place_of_column=place,
            place_of_row=_places(facts.tight, self.m),
        )

    def objective_gradients(
        self, weights: Array, shapes: list[tuple[int, ...] | None], values: Values, facts: Facts
    ) -> list[Array | None]:
        """Of the weighted sum of `fun`, in each argument whose shape is given. All is in NumPy."""
        solved, m_ub = (facts.status == 0)[..., None], self.m_ub

        def weighted(vector: Array) -> Array:
            return np.where(solved, weights[..., None] * vector, 0)

        gradients: list[Array | None] = []
        for name, shape in zip(NAMES, shapes, strict=True):
            duals = values.duals[..., :m_ub] if name.endswith("ub") else values.duals[..., m_ub:]
            if shape is None:
                gradients.append(None)
            elif name.startswith("A"):
                x = np.where(solved, values.x, 0)
                gradients.append(_summed_products(-weighted(duals), x, shape))
            elif name == "bounds":
                rests = facts.side[..., None] == (-1, 1)
                rates = weighted(values.reduced_costs)
                gradients.append(_summed_to(rates[..., None] * rests, shape))
            else:
                gradients.append(_summed_to(weighted(values.x if name == "c" else duals), shape))
        return gradients

    def follow_objective(
        self, arrays: tuple[Any, ...], varies: tuple[bool, ...], values: Values, facts: Facts
    ) -> Any:
        """A zero with the first derivatives of `fun`. They are x and the duals, with no basis."""
        first = _FirstOrder(self, arrays, varies, values, facts)
        return self._library.xp.where(facts.status == 0, first.fun, 0)

    def follow(
        self, arrays: tuple[Any, ...], varies: tuple[bool, ...], values: Values, facts: Facts
    ) -> Values:
        """The values, as functions of the `arrays` that vary; constant if there is no optimum."""
        library, xp = self._library, self._library.xp
        first = _FirstOrder(self, arrays, varies, values, facts)
        x, y, fun, solved = first.x, first.y, first.fun, first.solved
        times, weighted, moves_matrix = first.times, first.weighted, varies[1] or varies[3]
        A = self._own(arrays[1]), self._own(arrays[3])
        slack_change, cost_change = first.slack_change + 0 * y, first.cost_change + 0 * x
        dx, dy = first.dx + 0 * x, 0 * y

        moves_x = any(varies[1:])
        wants_duals = self._fields & {"ineqlin", "eqlin", "lower", "upper"}
        moves_y = (varies[0] or moves_matrix) and bool(wants_duals)
        if min(self.m, self.n) and (moves_x or moves_y):
            basis = self._basis(A, facts)
            if moves_x:
                wanted = self._pick(slack_change - times(A, dx), facts.tight)
                step = library.solve(basis, wanted[..., None])[..., 0]
                dx = dx + self._pick(step, facts.place_of_column)
            if moves_y:
                wanted = self._pick(cost_change, facts.basic)
                step = library.solve(basis.swapaxes(-1, -2), wanted[..., None])[..., 0]
                dy = self._pick(step, facts.place_of_row)
        changes = Values(
            (fun + (cost_change * dx).sum(-1))[..., None],
            dx,
            slack_change - times(A, dx) if moves_x else 0 * y,
            cost_change - weighted(dy, A) if moves_y else 0 * x,
            dy,
        )
        # Every result is tied to the data, so that a derivative that is zero exists.
        changes = Values._make(xp.where(solved, each + 0 * fun[..., None], 0) for each in changes)
        return Values(values.fun + changes.fun[..., 0], *map(xp.add, values[1:], changes[1:]))

    def _pick(self, vector: Any, places: Any) -> Any:
        xp = self._library.xp
        return xp.where(
            places < 0, 0, self._library.take(vector, xp.where(places < 0, 0, places), -1)
        )

    def _basis(self, matrices: tuple[Any, Any], facts: Facts) -> Any:
        """The tight rows by the basic columns, filled up with the identity to one size for all."""
        library, xp = self._library, self._library.xp
        columns = xp.where(facts.basic < 0, 0, facts.basic)[..., None, :]
        A = xp.concatenate([library.take(part, columns, -1) for part in matrices], -2)
        A = library.take(A, xp.where(facts.tight < 0, 0, facts.tight)[..., None], -2)
        used = (facts.tight >= 0)[..., None] & (facts.basic >= 0)[..., None, :]
        return xp.where(used, A, library.cast(library.make(np.identity(min(self.m, self.n)))))

    def result(self, values: Values, facts: Facts, bounds: Any) -> Result:
        m_ub, xp = self.m_ub, self._library.xp
        _, x, rows, reduced, duals = values

        solved = facts.status == 0

        def bound_part(upper: bool) -> Part:
            sign, bound = 1 if upper else -1, self._own(bounds)[..., int(upper)]
            is_here = facts.side == sign
            bound = xp.where((sign * bound < INFINITE_BOUND) | is_here, bound, sign * np.inf)
            marginals = xp.where(solved[..., None] & ~is_here, 0, reduced)
            return Part(bound - x if upper else x - bound, marginals)

        makers: dict[str, Callable[[], Any]] = {
            "x": lambda: x,
            "slack": lambda: rows[..., :m_ub],
            "con": lambda: rows[..., m_ub:],
            "ineqlin": lambda: Part(rows[..., :m_ub], duals[..., :m_ub]),
            "eqlin": lambda: Part(rows[..., m_ub:], duals[..., m_ub:]),
            "lower": lambda: bound_part(False),
            "upper": lambda: bound_part(True),
            "certificate": lambda: facts.certificate,
            "feasible_point": lambda: facts.feasible_point,
            "basic": lambda: facts.basic,
            "basic_values": lambda: self._pick(x, facts.basic) + 0 * values.fun[..., None],
        }
        vectors = {name: makers[name]() for name in self._fields}
        return Result(facts.status, solved, facts.nit, values.fun, **vectors)


class _FirstOrder:
    """What the changes of the data would do by themselves, with the basic variables held."""

    def __init__(
        self,
        call: Call,
        arrays: tuple[Any, ...],
        varies: tuple[bool, ...],
        values: Values,
        facts: Facts,
    ) -> None:
        self._m_ub, self._xp = call.m_ub, call._library.xp
        xp, stop = self._xp, call._library.stop
        self.solved = (facts.status == 0)[..., None]
        self.x = x = xp.where(self.solved, values.x, 0)
        self.y = y = xp.where(self.solved, values.duals, 0)

        def change(k: int) -> Any:
            array = call._own(arrays[k])
            array = xp.where(abs(array) < np.inf, array, 0) if NAMES[k] == "bounds" else array
            return array - stop(array)

        self.slack_change: Any = 0
        self.cost_change: Any = 0
        self.dx: Any = 0
        terms = [0 * x[..., :0]]
        if varies[0]:
            self.cost_change = change(0)
            terms.append(self.cost_change * x)
        if varies[2] or varies[4]:
            halves = change(2) + 0 * y[..., : call.m_ub], change(4) + 0 * y[..., call.m_ub :]
            self.slack_change = xp.concatenate(halves, -1)
        if varies[1] or varies[3]:
            matrices = change(1), change(3)
            self.slack_change = self.slack_change - self.times(matrices, x)
            self.cost_change = self.cost_change - self.weighted(y, matrices)
        if any(varies[1:5]):
            terms.append(y * self.slack_change)
        if varies[5]:
            lower, upper = change(5)[..., 0], change(5)[..., 1]
            self.dx = xp.where(facts.side < 0, lower, xp.where(facts.side > 0, upper, 0))
            terms.append(xp.where(self.solved, values.reduced_costs, 0) * self.dx)
        self.fun: Any = sum(term.sum(-1) for term in terms)

    def times(self, matrices: tuple[Any, Any], vector: Any) -> Any:
        parts = [self._xp.einsum("...mn,...n->...m", A, vector) for A in matrices]
        return self._xp.concatenate(parts, -1)

    def weighted(self, vector: Any, matrices: tuple[Any, Any]) -> Any:
        parts = vector[..., : self._m_ub], vector[..., self._m_ub :]
        pairs = zip(parts, matrices, strict=True)
        return sum(self._xp.einsum("...m,...mn->...n", *pair) for pair in pairs)


@lru_cache(maxsize=32)
def _leaf_names(vectors: frozenset[str]) -> tuple[str, ...]:
    names = (
        name for name in Result._fields if name in vectors or name not in Result._field_defaults
    )
    return tuple(own for name in names for own in [name] * (2 if name in _PARTS else 1))


def _without_idle_axes(given: Arguments) -> Arguments:
    """A batch along one axis, spelled as the compiled reader takes it."""
    if given.c.ndim != 2 or not given.c.shape[1] or max(map(len, given)) < 2:
        return given
    shared = (array[0] if len(array) == 1 else array for array in given)
    c, A_ub, b_ub, A_eq, b_eq, bounds = shared
    if A_ub.shape[0] == b_ub.shape[0] == 0:
        A_ub = b_ub = None
    if A_eq.shape[0] == b_eq.shape[0] == 0:
        A_eq = b_eq = None
    return Arguments(c, A_ub, b_ub, A_eq, b_eq, bounds)


def _summed_to(array: Array, shape: tuple[int, ...]) -> Array:
    """Over the axes along which an argument of that shape was broadcast."""
    axes = tuple(k for k, length in enumerate(shape) if length == 1)
    return np.asarray(array.sum(axes, keepdims=True)) if axes else array


def _summed_products(left: Array, right: Array, shape: tuple[int, ...]) -> Array:
    """As _summed_to of each problem's outer product, which a shared matrix has no room for."""
    *lead, row, column = range(len(shape))
    own = [k for k in lead if shape[k] != 1]
    total = np.einsum(
        left, [*lead, row], right, [*lead, column], [*own, row, column], optimize=True
    )
    return np.asarray(total).reshape(shape)


def _places(listed: Array, count: int) -> Array:
    """Where each of `count` lines is in the list."""
    *lead, width = listed.shape
    places = np.full((problems := math.prod(lead), count + 1), -1)
    places[np.arange(problems)[:, None], listed.reshape(problems, width)] = np.arange(width)
    return places[:, :count].reshape(*lead, count)
