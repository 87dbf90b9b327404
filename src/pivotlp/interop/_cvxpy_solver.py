"""pivotlp as a CVXPY solver."""

from __future__ import annotations

import time
from typing import Any, NamedTuple

import numpy as np
from cvxpy import SolverError, settings
from cvxpy.atoms.affine.affine_atom import AffAtom
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import defines
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values

from ..linprog import linprog
from ..problem import Problem
from ..records import Array, Status
from ..solver import Solver
from ._cvxpy_private import problem_of

#: CVXPY allows an infinite limit, where linprog asks for a huge one.
HUGE = 1e30


class Found(NamedTuple):
    status: int
    fun: Any
    x: Any
    duals: Array  # or a certificate of infeasibility; the equalities come first
    statistics: dict[str, Any]


def _passes_true_bounds(problem: Any) -> bool:
    """Whether CVXPY can be trusted to give a solver this problem's bounds apart from its rows.

    For such a solver it infers bounds on each maximum and absolute value, and those can be wrong:
    it takes 2 * (A @ x) to be zero if x is free. And if any bound has a parameter, it gives only
    the sign of a variable that has both a sign and bounds.
    """
    return all(issubclass(atom, AffAtom) for atom in problem.atoms()) and not any(
        variable.attributes["bounds"] is not None and (variable.is_nonneg() or variable.is_nonpos())
        for variable in problem.variables()
    )


class PivotLP(ConicSolver):  # type: ignore[misc]
    """A solver for whatever CVXPY 1.6.7 or later reduces to a linear program.

    Further keywords of ``problem.solve`` are the options in :doc:`api`. When parameters change, the
    next solve starts from the last basis, unless they are in the matrix or ``warm_start`` is False.
    If the problem is infeasible, then from CVXPY 1.9 its duals are the Farkas certificate.

    Parameters
    ----------
    method : str, default "auto"
        As in `pivotlp.linprog`.

    Raises
    ------
    cvxpy.SolverError
        From a solve that ends with status 1 or 4, which has no proven point.

    Examples
    --------
    >>> import cvxpy as cp
    >>> from pivotlp.interop.cvxpy import PivotLP
    >>> x = cp.Variable(2, nonneg=True)
    >>> float(cp.Problem(cp.Maximize(x @ [4, 3]), [cp.sum(x) <= 40]).solve(solver=PivotLP()))
    160.0
    """

    MIP_CAPABLE = False
    BOUNDED_VARIABLES = False

    def __init__(self, method: str = "auto") -> None:
        super().__init__()
        self._method = method

    def __eq__(self, other: object) -> bool:
        """CVXPY keeps a compiled problem only while the solver is equal to the last one."""
        return type(other) is type(self) and other._method == self._method

    def __hash__(self) -> int:
        return hash((type(self), self._method))

    def name(self) -> str:
        return "PIVOTLP"

    def import_solver(self) -> None:
        """This module is part of the solver, so it is there."""

    def cite(self, data: Any) -> str:
        return "@misc{pivotlp, title={pivotlp: a simplex solver for dense linear programs}}"

    def can_solve(self, problem_form: Any) -> bool:
        """CVXPY asks this just before it compiles a problem. Before 1.9, bounds are rows."""
        self.BOUNDED_VARIABLES = _passes_true_bounds(problem_of(problem_form))
        return bool(super().can_solve(problem_form))

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[Any, Any]]:
        """The bounds are taken now, since the compiled problem has only the latest ones."""
        data, inverse = super().apply(problem)
        model = data[settings.PARAM_PROB]
        bounds = np.empty((2, model.x.size))
        for side, given in enumerate((model.lower_bounds, model.upper_bounds)):
            bounds[side] = (-np.inf, np.inf)[side] if given is None else given
        data[settings.LOWER_BOUNDS], data[settings.UPPER_BOUNDS] = bounds
        return data, inverse

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: Any = None,
    ) -> Found:
        # CVXPY's rows are A x + s = b, with s = 0 for the first ones and s >= 0 for the rest.
        c, A, b, zero = data[settings.C], data[settings.A], data[settings.B], data[self.DIMS].zero
        vectors = {
            "c": c,
            "row_lower": np.concatenate([b[:zero], np.full(len(b) - zero, -np.inf)]),
            "row_upper": b,
            "lower": data[settings.LOWER_BOUNDS],
            "upper": data[settings.UPPER_BOUNDS],
        }
        options = {key: value for key, value in solver_opts.items() if key != "use_quad_obj"}
        options, start = {"disp": verbose, **options}, time.perf_counter()
        cache = {} if solver_cache is None else solver_cache
        key = self._method, options, A.shape, *(a.tobytes() for a in (A.data, A.indices, A.indptr))
        kept, solver = cache.pop(self.name(), (None, None))
        if warm_start and kept == key:
            solver.update(**vectors)
        else:
            solver = Solver(Problem(A=A, **vectors), self._method, options)
        result: Any = solver.solve()
        cache[self.name()] = key, solver
        statistics, duals = {settings.NUM_ITERS: result.nit}, result.duals
        if result.status in (Status.INFEASIBLE, Status.UNBOUNDED):  # extra_stats is linprog's
            A, bounds = A.tocsr(), np.c_[vectors["lower"], vectors["upper"]]
            rows = A[zero:], np.clip(b[zero:], -HUGE, HUGE), A[:zero], b[:zero]
            result = linprog(c, *rows, bounds, self._method, options=options | {"disp": False})
            statistics[settings.EXTRA_STATS] = result
            if result.success:
                duals = np.r_[result.eqlin.marginals, result.ineqlin.marginals]
            elif result.status == Status.INFEASIBLE:
                duals = np.roll(result.certificate, zero)
        if result.status in (Status.LIMIT, Status.NUMERICAL):
            raise SolverError(f"Solver 'PIVOTLP' failed. {result.message}")
        statistics[settings.SOLVE_TIME] = time.perf_counter() - start
        return Found(result.status, result.fun, result.x, duals, statistics)

    def invert(self, found: Found, inverse_data: Any) -> Solution:
        if found.status == Status.UNBOUNDED:
            return failure_solution(settings.UNBOUNDED, found.statistics)
        zero, negated = inverse_data[self.DIMS].zero, 0 - found.duals
        duals = get_dual_values(negated[:zero], extract_dual_value, inverse_data[self.EQ_CONSTR])
        duals |= get_dual_values(negated[zero:], extract_dual_value, inverse_data[self.NEQ_CONSTR])
        if found.status == Status.INFEASIBLE:
            return Solution(settings.INFEASIBLE, np.inf, {}, duals, found.statistics)
        value = found.fun + inverse_data[settings.OFFSET]
        primal = {inverse_data[self.VAR_ID]: np.array(found.x)}
        return Solution(settings.OPTIMAL, value, primal, duals, found.statistics)


PivotLP.__module__ = "pivotlp.interop.cvxpy"  # the name that pickles and messages use


def register() -> None:
    """Let CVXPY take the name "PIVOTLP", for libraries that take a solver only by name.

    Call it before you import such a library, as skfolio is. The name comes last among CVXPY's
    solvers, so CVXPY's own choice does not change.

    Examples
    --------
    >>> import cvxpy as cp, pivotlp
    >>> pivotlp.interop.cvxpy.register()
    >>> x = cp.Variable()
    >>> float(cp.Problem(cp.Minimize(x), [x >= 2]).solve(solver="PIVOTLP"))
    2.0
    """
    solver = PivotLP()
    defines.SOLVER_MAP_CONIC.setdefault(solver.name(), solver)
    for names in (
        defines.CONIC_SOLVERS,
        defines.INSTALLED_SOLVERS,
        defines.INSTALLED_CONIC_SOLVERS,
    ):
        if solver.name() not in names:
            names.append(solver.name())
