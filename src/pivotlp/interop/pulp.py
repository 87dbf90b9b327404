"""pivotlp as a solver for PuLP 3 and 4: `model.solve(PivotLP())`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._model.matrix import Sparse
from .._model.options import flag
from ..errors import needs_extra
from ..problem import Problem
from ..records import Status
from ..solution import Solution, solve

with needs_extra("pulp", "pivotlp.interop.pulp"):
    import pulp

__all__ = ["PivotLP"]

_IS_PULP_4 = hasattr(pulp, "LpSolveStats")
# The verdicts have these codes in both versions.
_CODES = {Status.OPTIMAL: 1, Status.INFEASIBLE: -1, Status.UNBOUNDED: -2}
_NOT_SOLVED, _UNDEFINED = 0, -3


class PivotLP(pulp.LpSolver):  # type: ignore[misc]
    """A solver for PuLP 3 and 4.

    It sets values, ``dj``, ``pi`` and ``slack``, which is the right-hand side less the activity.
    With no optimum they are cleared: to None, or to NaN in the early releases of PuLP 4, which
    ignore None. Once this module has been imported, PuLP's ``getSolverFromDict`` and
    ``getSolverFromJson`` can restore the solver.

    Status 1 is "Not Solved" in PuLP 3, and ``IterationLimit`` or ``TimeLimit`` in PuLP 4. Status 4
    is "Undefined", or ``NumericalError``.

    Parameters
    ----------
    mip : bool, default True
        An integer model is refused, unless False asks for its relaxation.
    msg : bool, default False
        Whether to print a summary.
    timeLimit : float, optional
        The most seconds for a solve.
    method : str, default "auto"
        As in `pivotlp.linprog`.
    **options
        Those in :doc:`api`.

    Examples
    --------
    >>> import pulp
    >>> from pivotlp.interop.pulp import PivotLP
    >>> model = pulp.LpProblem("plan", pulp.LpMaximize)
    >>> x = model.add_variable("x", 0)
    >>> model += 4 * x
    >>> model += 2 * x <= 60
    >>> _ = model.solve(PivotLP())
    >>> x.value()
    30.0
    """

    name = "PivotLP"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = False,
        timeLimit: float | None = None,
        method: str = "auto",
        **options: Any,
    ) -> None:
        nested = options.pop("options", None) or {}  # PuLP would keep these apart, unread
        if not isinstance(nested, Mapping):
            raise TypeError("options must be a dict of pivotlp's options, such as {'maxiter': 100}")
        options = {**nested, **options}
        mip, msg = flag("mip", mip), flag("msg", msg)
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, method=method, **options)

    def available(self) -> bool:
        return True

    def copy(self) -> PivotLP:
        return PivotLP(self.mip, self.msg, self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: Any, **_: Any) -> Any:
        start = pulp.apis.core.clocks() if _IS_PULP_4 else None
        if self.mip and lp.isMIP():
            raise pulp.PulpSolverError(
                "pivotlp does not solve integer programs: use HiGHS or CBC, "
                "or PivotLP(mip=False) for the relaxation"
            )
        if lp.has_sos() if _IS_PULP_4 else lp.sos1 or lp.sos2:
            raise pulp.PulpSolverError("pivotlp does not support SOS constraints: use HiGHS or CBC")
        variables = lp.variables()
        rows = lp.constraints() if callable(lp.constraints) else list(lp.constraints.values())
        options = {"disp": bool(self.msg), "time_limit": self.timeLimit, **self.optionsDict}
        method = options.pop("method")
        solution = solve(_problem(lp, variables, rows), method, options=options)
        _store(solution, variables, rows)

        code = _CODES.get(solution.status)
        if not _IS_PULP_4:
            lp.assignStatus(
                code or (_NOT_SOLVED if solution.status == Status.LIMIT else _UNDEFINED),
                None if code else pulp.LpSolutionNoSolutionFound,
            )
            return lp.status
        if solution.status == Status.LIMIT:
            out_of_pivots = solution.nit == options.get("maxiter")
            code = pulp.LpSolveStatus["IterationLimit" if out_of_pivots else "TimeLimit"]
        code = code or pulp.LpSolveStatus.NumericalError
        return self.buildStats(lp, code, solution.success, start=start)


def _register() -> None:
    """PuLP restores a solver from its dict or JSON by looking its name up in a private list."""
    solvers = getattr(pulp.apis, "_all_solvers", None)
    if isinstance(solvers, list):
        solvers.append(PivotLP)


_register()


def _problem(lp: Any, variables: list[Any], rows: list[Any]) -> Problem:
    place = {variable.name: j for j, variable in enumerate(variables)}
    if len(place) < len(variables):
        raise pulp.PulpSolverError("two variables of the model have the same name")
    c = np.zeros(len(variables))
    for variable, cost in lp.objective.items() if lp.objective is not None else ():
        c[place[variable.name]] = cost
    entries = [(i, place[v.name], a) for i, row in enumerate(rows) for v, a in row.items()]
    i, j, values = np.array(entries, float).reshape(-1, 3).T
    return Problem(
        c,
        Sparse.from_entries((len(rows), len(c)), i, j, values),
        [None if row.sense == pulp.LpConstraintLE else -row.constant for row in rows],
        [None if row.sense == pulp.LpConstraintGE else -row.constant for row in rows],
        [variable.lowBound for variable in variables],
        [variable.upBound for variable in variables],
        maximize=lp.sense == pulp.LpMaximize,
    )


def _store(solution: Solution, variables: list[Any], rows: list[Any]) -> None:
    """With no optimum, the values of an earlier solve are cleared."""

    def listed(array: Any, count: int) -> list[Any]:
        return array.tolist() if solution.success else [None] * count

    values, reduced = (listed(v, len(variables)) for v in (solution.x, solution.reduced_costs))
    for variable, value, cost in zip(variables, values, reduced, strict=True):
        _assign(variable, varValue=value, dj=cost)
    activities, duals = (listed(v, len(rows)) for v in (solution.activities, solution.duals))
    for row, activity, dual in zip(rows, activities, duals, strict=True):
        _assign(row, pi=dual, slack=None if activity is None else -row.constant - activity)


def _assign(item: Any, **values: float | None) -> None:
    for name, value in values.items():
        setattr(item, name, value)
        if value is None and getattr(item, name) is not None:  # early PuLP 4 ignores None
            setattr(item, name, np.nan)
