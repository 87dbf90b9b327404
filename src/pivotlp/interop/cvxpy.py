"""pivotlp as a CVXPY solver: `problem.solve(solver=PivotLP())`."""

from __future__ import annotations

import time
from typing import Any

import numpy as np

from ..errors import needs_extra
from ..linprog import linprog
from ..records import Status

with needs_extra("cvxpy", "pivotlp.interop.cvxpy"):
    from cvxpy import SolverError, settings
    from cvxpy.reductions.solution import Solution, failure_solution
    from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
    from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values

__all__ = ["PivotLP"]


class PivotLP(ConicSolver):  # type: ignore[misc]
    """Further keywords of `problem.solve` are pivotlp's options, such as `maxiter`.

    A solve that reaches a limit has no proven point, so it raises CVXPY's SolverError.
    """

    MIP_CAPABLE = False
    BOUNDED_VARIABLES = True

    def __init__(self, method: str = "auto") -> None:
        super().__init__()
        self._method = method

    def name(self) -> str:
        return "PIVOTLP"

    def import_solver(self) -> None:
        """This module is part of the solver, so it is there."""

    def cite(self, data: Any) -> str:
        return "@misc{pivotlp, title={pivotlp: a simplex solver for dense linear programs}}"

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: Any = None,
    ) -> dict[str, Any]:
        # CVXPY's rows are A x + s = b, with s = 0 for the first ones and s >= 0 for the rest.
        c, A, b = data[settings.C], data[settings.A].tocsr(), data[settings.B]
        equalities = data[self.DIMS].zero
        bounds = np.empty((len(c), 2))
        model = data[settings.PARAM_PROB]
        for side, given in enumerate((model.lower_bounds, model.upper_bounds)):
            bounds[:, side] = np.nan if given is None else given
        options = {key: value for key, value in solver_opts.items() if key != "use_quad_obj"}
        start = time.perf_counter()
        result = linprog(
            c,
            A[equalities:],
            np.clip(b[equalities:], -1e30, 1e30),  # CVXPY allows an infinite limit
            A[:equalities],
            b[:equalities],
            bounds,
            self._method,
            options={"disp": verbose, **options},
        )
        if result.status in (Status.LIMIT, Status.NUMERICAL):
            raise SolverError(f"Solver 'PIVOTLP' failed. {result.message}")
        seconds = time.perf_counter() - start
        return {"result": result, "seconds": seconds, "inequalities": len(b) - equalities}

    def invert(self, solution: dict[str, Any], inverse_data: Any) -> Solution:
        result = solution["result"]
        statistics = {settings.NUM_ITERS: result.nit, settings.SOLVE_TIME: solution["seconds"]}
        if not result.success:
            statistics[settings.EXTRA_STATS] = result
        if result.status == Status.UNBOUNDED:
            return failure_solution(settings.UNBOUNDED, statistics)
        parts: Any = result.ineqlin.marginals, result.eqlin.marginals
        if not result.success:
            parts = np.split(result.certificate, [solution["inequalities"]])
        duals: dict[int, Any] = {}
        for part, kind in zip(parts, (self.NEQ_CONSTR, self.EQ_CONSTR), strict=True):
            duals |= get_dual_values(0 - part, extract_dual_value, inverse_data[kind])
        if not result.success:
            return Solution(settings.INFEASIBLE, np.inf, {}, duals, statistics)
        value = result.fun + inverse_data[settings.OFFSET]
        primal = {inverse_data[self.VAR_ID]: result.x}
        return Solution(settings.OPTIMAL, value, primal, duals, statistics)
