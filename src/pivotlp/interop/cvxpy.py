"""pivotlp for CVXPY: `problem.solve(solver=PivotLP())`, and `solve_batch` for many parameters."""

from ..errors import needs_extra

with needs_extra("cvxpy", "pivotlp.interop.cvxpy"):
    from ._cvxpy_batch import solve_batch
    from ._cvxpy_solver import PivotLP, register

__all__ = ["PivotLP", "register", "solve_batch"]
