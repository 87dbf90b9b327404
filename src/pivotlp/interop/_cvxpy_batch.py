"""A parametrised CVXPY problem, compiled once and solved for many values as one batch.

CVXPY compiles a DPP problem to sparse matrices that map the parameters, and a 1, to the LP's data.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy import settings
from cvxpy.reductions import cvx_attr2constr
from scipy.sparse import csr_array

from .._model.normalise import real_array
from .._model.options import Options, checked_workers, flag, resolve
from .._model.precision import Spacings, spacing_of
from .._model.scipy_form import Arguments
from .._solve.chunks import Call
from .._solve.remarks import ROUNDED_POINT
from ..batch import solve_given
from ..errors import warn
from ..records import Array, Status
from ._cvxpy_private import has_value, swap_value
from ._cvxpy_solver import HUGE, Found, PivotLP

_PIECE_BYTES = 32 * 2**20
_SPARSE_CELLS = 20_000  # a smaller matrix is quicker to read as an array
_SIGNS = {"nonneg": np.greater_equal, "nonpos": np.less_equal, "pos": np.greater, "neg": np.less}


class BatchResult:
    """`status`, `success`, `fun` and `nit`; and by a variable or a constraint, its values or duals.

    Each has the batch's axes first, and NaN where there is no optimum.
    """

    def __init__(self, lead: tuple[int, ...], model: _Compiled) -> None:
        count, self._lead, self._model = math.prod(lead), lead, model
        self.status, self.nit = np.empty(lead, np.int8), np.empty(lead, np.int64)
        self.fun = np.empty(lead)
        self._x, self._duals = np.empty((count, model.n)), np.empty((count, model.m))

    @property
    def success(self) -> Any:
        return self.status == Status.OPTIMAL

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str) and key in ("status", "success", "fun", "nit"):
            return getattr(self, key)
        if isinstance(key, cp.Variable):
            table, places = self._x, self._model.places_of_variable(key)
        else:
            table, places = self._duals, self._model.places_of_constraint(key)

        def entries(numbers: Array) -> Any:
            """A number counts from 1, and has the entry's sign. 0 is for a constant zero."""
            return (
                table[:, np.abs(numbers).astype(int).ravel() - 1] * np.sign(numbers).ravel() + 0.0
            )

        found = entries(places.real)
        if np.iscomplexobj(places):
            found = found + 1j * entries(places.imag)
        return found.reshape(self._lead + places.shape)

    def __repr__(self) -> str:
        return f"<BatchResult: {np.count_nonzero(self.success)} of {self.fun.size} optimal>"


def solve_batch(
    problem: Any,
    values: Mapping[Any, Any],
    method: str = "auto",
    options: Mapping[str, Any] | None = None,
    workers: int | None = None,
    progress: bool = False,
) -> BatchResult:
    """Compile a problem once, and solve it for many values of its parameters. It needs CVXPY 1.9.

    Parameters
    ----------
    problem : cvxpy.Problem
        A linear program that follows CVXPY's rules for parameters (DPP). Neither its parameters nor
        its variables are changed.
    values : dict
        ``{parameter: array}``, where the leading axes broadcast. A parameter that is not given
        keeps its value, and a callback parameter is called for each problem.
    method, options, workers, progress
        As in `pivotlp.linprog_batch`.

    Returns
    -------
    result
        It has ``status``, ``success``, ``fun`` and ``nit``. Indexed by a variable it gives the
        values, and by a constraint the duals, with NaN where there is no optimum.

    Raises
    ------
    ValueError
        If the problem is not DPP or not linear, or a value has a wrong shape or sign.

    Examples
    --------
    >>> import cvxpy as cp
    >>> from pivotlp.interop.cvxpy import solve_batch
    >>> x, stock = cp.Variable(), cp.Parameter()
    >>> res = solve_batch(cp.Problem(cp.Maximize(4 * x), [2 * x <= stock]), {stock: [40, 60]})
    >>> res.fun, res[x]
    (array([ 80., 120.]), array([20., 30.]))
    """
    if tuple(map(int, cp.__version__.split(".")[:2])) < (1, 9):
        raise ImportError(f"solve_batch needs CVXPY 1.9 or later, and this is {cp.__version__}")
    running = resolve(method, "cython", options)
    call = Call(checked_workers(workers), flag("progress", progress), running.start_clock())
    _refuse_other_kinds(problem)
    given = _read_values(problem, values)
    leads = {p: array.shape[: array.ndim - p.ndim] for p, array in given.items()}
    try:
        lead = np.broadcast_shapes(*leads.values())
    except ValueError:
        shapes = ", ".join(f"{p.name()} has {shape}" for p, shape in leads.items())
        raise ValueError(f"the leading axes do not broadcast: {shapes}") from None
    given |= _called_back(problem, given, lead)
    model = _Compiled(problem, given, method)
    if model.has_moving_matrix:
        running.admit(model.m, model.n)
    coarsest = spacing_of(*given.values())
    running, result = _for_computed_data(running, coarsest), BatchResult(lead, model)
    step, count = max(1, _PIECE_BYTES // (8 * model.width)), math.prod(lead)
    zero, rounded = model.equalities, 0
    for start in range(0, count, step):
        part = slice(start, min(count, start + step))
        places = np.unravel_index(np.arange(part.start, part.stop), lead or 1)
        data, offset = model.data(
            {p: np.broadcast_to(a, (lead or (1,)) + p.shape)[places] for p, a in given.items()},
            part.stop - start,
        )
        batch = solve_given(data, False, running, {"x", "duals"}, call)
        found = batch.answers
        rounded += batch.rounded
        solved = found.statuses == Status.OPTIMAL
        result.status.flat[part] = found.statuses
        result.nit.flat[part] = found.nits
        result.fun.flat[part] = np.where(solved, model.sense * (found.objectives + offset), np.nan)
        result._x[part] = np.where(solved[:, None], found.x, np.nan)
        result._duals[part] = np.where(solved[:, None], np.roll(found.duals, zero, 1), np.nan)
    if rounded:
        warn(f"in {rounded:,} of the problems, {ROUNDED_POINT}")
    return result


def _for_computed_data(options: Options, coarsest: float) -> Options:
    """The LP's entries are sums of the parameters', so any of them may hold their rounding."""
    coarse = options.for_precision(Spacings(*[coarsest] * len(Spacings._fields)))
    return replace(coarse, spacings=None) if coarsest else options


def _refuse_other_kinds(problem: Any) -> None:
    if not isinstance(problem, cp.Problem):
        raise TypeError(f"problem must be a cvxpy.Problem, not {type(problem).__name__}")
    leaves = problem.variables() + problem.parameters()
    for is_wrong, reason in (
        (not problem.variables(), "has no variables"),
        (problem.is_mixed_integer(), "has integer variables; use an integer solver such as HiGHS"),
        (any(leaf.is_complex() for leaf in leaves), "has complex variables or parameters"),
        (not problem.is_dcp(), "is not DCP, so it is not a linear program"),
        (not problem.is_dpp(), "is not DPP: its data must be affine in the parameters"),
    ):
        if is_wrong:
            raise ValueError(f"the problem {reason}")


def _read_values(problem: Any, values: Mapping[Any, Any]) -> dict[Any, Array]:
    if not isinstance(values, Mapping):
        raise TypeError(f"values must be a dict by parameter, not {type(values).__name__}")
    known, given = {p.id: p for p in problem.parameters()}, {}
    for parameter, value in values.items():
        if not isinstance(parameter, cp.Parameter) or parameter.id not in known:
            raise ValueError(f"{parameter!r} is not a parameter of the problem")
        name = f"the values of {parameter.name()}"
        array = real_array(name, value)
        if array.shape[array.ndim - parameter.ndim :] != parameter.shape:
            raise ValueError(f"{name} must end in the shape {parameter.shape}, not {array.shape}")
        _check_attributes(name, parameter, array)
        given[parameter] = array
        del known[parameter.id]
    ordinary = (p for p in known.values() if not isinstance(p, cp.CallbackParam))
    if missing := [p.name() for p in ordinary if not has_value(p)]:
        raise ValueError(f"no value is given for the parameter {', '.join(missing)}")
    return given


def _called_back(problem: Any, given: dict[Any, Array], lead: tuple[int, ...]) -> dict[Any, Array]:
    """The callback parameters' values for each problem, since they may read the given ones."""
    ids = {parameter.id for parameter in given}
    called = [
        p for p in problem.parameters() if isinstance(p, cp.CallbackParam) and p.id not in ids
    ]
    found = {parameter: np.empty(lead + parameter.shape) for parameter in called}
    spread = {p: np.broadcast_to(array, lead + p.shape) for p, array in given.items()}
    for place in np.ndindex(lead) if called else ():
        with _holding({parameter: array[place] for parameter, array in spread.items()}):
            for parameter in called:
                found[parameter][place] = parameter.value
    return found


@contextmanager
def _holding(values: dict[Any, Array]) -> Iterator[None]:
    """Give the parameters these values for a while."""
    before = {}
    try:
        for parameter, value in values.items():
            is_sparse = parameter.attributes["sparsity"]
            own = cvx_attr2constr.lower_value(parameter, value) if is_sparse else value
            before[parameter] = swap_value(parameter, own)
        yield
    finally:
        for parameter, value in before.items():
            swap_value(parameter, value)


def _check_attributes(name: str, parameter: Any, array: Array) -> None:
    """CVXPY has compiled the problem on the strength of these."""
    attributes = {key: value for key, value in parameter.attributes.items() if value}
    tests = {"numbers, not NaN": array == array}
    tests |= {key: _SIGNS[key](array, 0) for key in _SIGNS if attributes.pop(key, None)}
    if bounds := attributes.pop("bounds", None):
        low, high = (getattr(bound, "value", bound) for bound in bounds)
        tests["within its bounds"] = (low <= array) & (array <= high)
    for wanted, holds in tests.items():
        if not holds.all():
            place = tuple(np.argwhere(~holds)[0].tolist())
            raise ValueError(f"{name} must be {wanted}; the entry {place} is {array[place]}")
    for each in array.reshape(-1, *parameter.shape) if attributes else ():
        nearest = parameter.project(each.astype(float))
        if not np.allclose(nearest.toarray() if hasattr(nearest, "tocoo") else nearest, each):
            raise ValueError(f"{name} must be {' and '.join(attributes)}")


class _Affine:
    """One array of the LP, as a constant plus a map of the parameters that are given.

    `tensor` has a row for each of `cells`, which are flat places in the array. The rest is zero.
    """

    def __init__(
        self, tensor: Any, cells: Array, fixed: Array, columns: Array, shape: tuple[int, ...]
    ) -> None:
        moving = tensor[:, columns].tocsr()
        moving.eliminate_zeros()
        rows = np.flatnonzero(np.diff(moving.indptr))
        self._moving, self._moving_cells = moving[rows], cells[rows]
        self._cells, self._values, self._shape = cells, tensor @ fixed, shape
        self.width = math.prod(shape) if moving.nnz else 0

    def at(self, values: Array) -> Array:
        """`values` has a column for each problem. What does not vary is shared."""
        found = np.zeros((values.shape[1] if self.width else 1, math.prod(self._shape)))
        found[:, self._cells] = self._values
        if not self.width:
            return found.reshape(self._shape)
        found[:, self._moving_cells] += (self._moving @ values).T
        return found.reshape(-1, *self._shape)

    def sparse(self) -> Any:
        """Of a matrix that does not vary."""
        return csr_array((self._values, np.divmod(self._cells, self._shape[1])), self._shape)


class _Compiled:
    def __init__(self, problem: Any, given: dict[Any, Array], method: str) -> None:
        self._known = {item.id for item in problem.variables() + problem.constraints}
        self.sense = -1 if isinstance(problem.objective, cp.Maximize) else 1
        solver = PivotLP(method)
        # Compiling needs a value for each parameter, but does not depend on it.
        firsts = {
            p: a.reshape(-1, *p.shape)[0] if a.size else np.ones(p.shape) for p, a in given.items()
        }
        # With no parameter, CVXPY would pick a backend that makes no matrices for them.
        backend = None if problem.parameters() else settings.SCIPY_CANON_BACKEND
        try:
            with _holding(firsts):
                data, self._chain, self._inverse = problem.get_problem_data(
                    solver, canon_backend=backend
                )
        except cp.SolverError as error:
            raise ValueError(f"the problem is not a linear program: {error}") from None
        self._program = program = data[settings.PARAM_PROB]
        (self.m, self.n), self.equalities = data[settings.A].shape, data[solver.DIMS].zero
        self._entries, fixed, columns = self._parameters(given)

        (m, n), zero = (self.m, self.n), self.equalities

        def vector(tensor: Any, shape: tuple[int, ...]) -> _Affine:
            return _Affine(tensor.tocsr(), np.arange(math.prod(shape)), fixed, columns, shape)

        # CVXPY's tensor has a row for each cell of [-A, b], by columns. Most of them are empty.
        entries = program.A.tocoo()
        column, row = np.divmod(entries.row.astype(np.int64), max(1, m))

        def part(first: int, stop: int, is_matrix: bool) -> _Affine:
            own = (first <= row) & (row < stop) & ((column < n) == is_matrix)
            places = (row[own] - first) * n + column[own] if is_matrix else row[own] - first
            cells, numbers = np.unique(places, return_inverse=True)
            values = -entries.data[own] if is_matrix else entries.data[own]
            tensor = csr_array((values, (numbers, entries.col[own])), (len(cells), len(fixed)))
            shape = (stop - first, n) if is_matrix else (stop - first,)
            return _Affine(tensor, cells, fixed, columns, shape)

        costs = program.q.tocsr()
        self._matrices = part(zero, m, True), part(0, zero, True)
        self._vectors = [vector(costs[:n], (n,)), vector(costs[n:], ())]
        self._vectors += [part(zero, m, False), part(0, zero, False)]
        self.has_moving_matrix = any(matrix.width for matrix in self._matrices)
        self._bounds = [
            data[key] if tensor is None else vector(tensor, (n,))
            for key, tensor in (
                (settings.LOWER_BOUNDS, program.lb_tensor),
                (settings.UPPER_BOUNDS, program.ub_tensor),
            )
        ]
        parts = (*self._matrices, *self._vectors)
        self.width = sum(each.width for each in parts) + len(columns) + 3 * (m + n)

    def _parameters(self, given: dict[Any, Array]) -> tuple[dict[Any, Array], Array, Array]:
        """The entries of each given parameter that count; the others' values; the given columns."""
        program, lowered = self._program, self._chain.compose_param_id_map()
        fixed = np.zeros(program.total_param_size + 1)
        fixed[-1], entries, columns = 1, {}, [np.zeros(0, int)]
        own = {lowered.get(parameter.id, [parameter.id])[0] for parameter in given}
        for parameter in program.parameters:
            start = program.param_id_to_col[parameter.id]
            if parameter.id not in own and parameter.value is not None:
                fixed[start : start + parameter.size] = np.ravel(parameter.value, "F")
        for parameter in given:
            start = program.param_id_to_col.get(lowered.get(parameter.id, [parameter.id])[0])
            if start is not None:
                numbered = np.arange(parameter.size).reshape(parameter.shape)
                entries[parameter] = np.ravel(cvx_attr2constr.lower_value(parameter, numbered), "F")
                columns.append(start + np.arange(len(entries[parameter])))
                fixed[columns[-1]] = 0
        return entries, fixed, np.concatenate(columns)

    def data(self, given: dict[Any, Array], count: int) -> tuple[Arguments, Array]:
        """The LPs for these values, and their objectives' constants."""
        picked = [given[p].reshape(count, -1).T[entries] for p, entries in self._entries.items()]
        values = np.concatenate([np.zeros((0, count)), *picked])
        c, offset, b_ub, b_eq = (part.at(values) for part in self._vectors)
        is_dense = self.has_moving_matrix or self.m * self.n < _SPARSE_CELLS
        A_ub, A_eq = (part.at(values) if is_dense else part.sparse() for part in self._matrices)
        bounds = (each.at(values) if isinstance(each, _Affine) else each for each in self._bounds)
        pairs = np.stack(np.broadcast_arrays(*bounds), -1)
        c = np.broadcast_to(c, (count, self.n))  # the batch has its axis even if nothing varies
        return Arguments(c, A_ub, np.clip(b_ub, -HUGE, HUGE), A_eq, b_eq, pairs), offset

    def places_of_variable(self, variable: Any) -> Array:
        if variable.id not in self._known:
            raise KeyError(f"{variable.name()} is not a variable of the problem")
        own = self._chain.compose_var_id_map().get(variable.id, [variable.id])[0]
        lowered = next(each for each in self._program.variables if each.id == own)
        numbered = 1 + self._program.var_id_to_col[own] + np.arange(lowered.size)
        found = cvx_attr2constr.recover_value_for_leaf(
            variable, numbered.reshape(lowered.shape, order="F"), False
        )
        return np.asarray(found.toarray() if hasattr(found, "tocoo") else found, int)

    def places_of_constraint(self, constraint: Any) -> Array:
        """CVXPY only picks and reshapes an LP's duals, so it is given the rows' numbers."""
        if getattr(constraint, "id", None) not in self._known:
            raise KeyError(f"{constraint!r} is not a variable or a constraint of the problem")
        numbered = Found(Status.OPTIMAL, 0.0, np.zeros(self.n), 1.0 + np.arange(self.m), {})
        duals = self._chain.invert(numbered, self._inverse).dual_vars
        return np.reshape(duals[constraint.id], constraint.shape)
