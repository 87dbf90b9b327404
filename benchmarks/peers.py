"""The rivals, each at its best: only its native solve is on the clock.

A peer takes a list of problems and returns the seconds and the objectives. HiGHS and GLPK keep
their basis from one problem to the next if the matrix is shared.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing
from functools import cache, partial
from time import perf_counter
from typing import Any, NamedTuple

import _support  # noqa: F401
import numpy as np
from families import Batch

Timing = tuple[float, list[float]]


class Rows(NamedTuple):
    """floor <= A x <= ceiling. The bounds are numbers, but for GLPK, which takes vectors too."""

    c: Any
    A: Any
    floor: Any
    ceiling: Any
    lower: Any
    upper: Any

    @classmethod
    def of(cls, lp: Batch) -> Rows:
        kinds = [kind for kind in ("ub", "eq") if f"A_{kind}" in lp]
        A, b = (np.concatenate([lp[f"{part}_{kind}"] for kind in kinds]) for part in "Ab")
        floor = np.where(np.arange(len(b)) < len(lp.get("b_ub", ())), -np.inf, b)
        return cls(np.array(lp["c"]), A, floor, b, *map(float, lp["bounds"]))

    def bound_vectors(self) -> tuple[Any, Any]:
        return np.full(len(self.c), self.lower), np.full(len(self.c), self.upper)


def _in_turn(
    problems: list[Batch],
    load: Callable[[Rows], None],
    revise: Callable[[Rows], None],
    run: Callable[[], Any],
    value: Callable[[], float],
) -> Timing:
    seconds, objectives, last = 0.0, [], None
    for rows in map(Rows.of, problems):
        if last is None or not np.array_equal(rows.A, last):
            load(rows)
        revise(rows)
        last = rows.A
        seconds -= perf_counter()
        run()
        seconds += perf_counter()
        objectives.append(value())
    return seconds, objectives


def highs(problems: list[Batch], primal: bool) -> Timing:
    import highspy
    from scipy.sparse import csr_array

    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("threads", 1)  # HiGHS fixes this for the process, and manylp needs 1
    solver.setOptionValue("presolve", "off")
    solver.setOptionValue("simplex_strategy", 4 if primal else 1)

    def load(rows: Rows) -> None:
        A = csr_array(rows.A)
        solver.clearModel()
        solver.addVars(len(rows.c), *rows.bound_vectors())
        solver.addRows(len(rows.A), rows.floor, rows.ceiling, A.nnz, A.indptr, A.indices, A.data)

    def revise(rows: Rows) -> None:
        solver.changeColsCost(len(rows.c), np.arange(len(rows.c)), rows.c)
        for i, limits in enumerate(zip(rows.floor, rows.ceiling, strict=True)):
            solver.changeRowBounds(i, *limits)

    return _in_turn(problems, load, revise, solver.run, solver.getObjectiveValue)


def highs_in_turn(A: Any, steps: list[dict[str, Any]]) -> Timing:
    """HiGHS at its defaults on one sparse matrix. Each step has all of Solver.update's vectors."""
    import highspy

    (m, n), solver, seconds, values = A.shape, highspy.Highs(), 0.0, []
    solver.silent()
    solver.setOptionValue("threads", 1)
    solver.addVars(n, np.zeros(n), np.zeros(n))
    solver.addRows(m, np.zeros(m), np.zeros(m), A.nnz, A.indptr, A.indices, A.data)
    for step in steps:
        solver.changeColsCost(n, np.arange(n), step["c"])
        solver.changeColsBounds(n, np.arange(n), step["lower"], step["upper"])
        for i, limits in enumerate(zip(step["row_lower"], step["row_upper"], strict=True)):
            solver.changeRowBounds(i, *limits)
        begin = perf_counter()
        solver.run()
        seconds += perf_counter() - begin
        values.append(solver.getObjectiveValue())
    return seconds, values


def highs_with(problem: Any) -> Any:
    """HiGHS at its defaults on one thread, with a pivotlp Problem loaded."""
    import highspy

    solver, (m, n) = highspy.Highs(), problem.shape
    rows, columns, values = problem._matrix.nonzeros()
    starts = np.searchsorted(rows, np.arange(m))
    solver.silent()
    solver.setOptionValue("threads", 1)
    solver.addCols(n, problem.c, problem.lower, problem.upper, 0, [], [], [])
    solver.addRows(m, problem.row_lower, problem.row_upper, len(values), starts, columns, values)
    if problem.maximize:
        solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
    return solver


class Glpk:
    """A model that keeps its basis from one solve to the next. `seconds` is what those took."""

    def __init__(self, primal: bool) -> None:
        import swiglpk

        self._api = api = swiglpk
        self._model, self._control, self.seconds = api.glp_create_prob(), api.glp_smcp(), 0.0
        api.glp_init_smcp(self._control)
        self._control.msg_lev = api.GLP_MSG_OFF
        self._control.meth = api.GLP_PRIMAL if primal else api.GLP_DUALP

    def __del__(self) -> None:
        self._api.glp_delete_prob(self._model)

    def _limits(self, low: float, high: float) -> tuple[int, float, float]:
        api = self._api
        kinds = [[api.GLP_FR, api.GLP_UP], [api.GLP_LO, api.GLP_FX if low == high else api.GLP_DB]]
        return kinds[bool(low > -np.inf)][bool(high < np.inf)], float(low), float(high)

    def load(self, rows: Rows) -> None:
        self._api.glp_erase_prob(self._model)
        self._api.glp_add_cols(self._model, len(rows.c))
        for row in rows.A:
            self.add_row(row, np.inf)
        for j, ends in enumerate(zip(*rows.bound_vectors(), strict=True)):
            self.set_bounds(j, *ends)

    def revise(self, rows: Rows) -> None:
        for j, cost in enumerate(rows.c.tolist()):
            self.set_cost(j, cost)
        for i, ends in enumerate(zip(rows.floor.tolist(), rows.ceiling.tolist(), strict=True), 1):
            self._api.glp_set_row_bnds(self._model, i, *self._limits(*ends))

    def add_row(self, row: Any, ceiling: float) -> None:
        api, used = self._api, np.flatnonzero(row)
        places, values = api.intArray(len(used) + 1), api.doubleArray(len(used) + 1)
        for k, j in enumerate(used.tolist(), 1):
            places[k], values[k] = j + 1, row[j]
        i = api.glp_add_rows(self._model, 1)
        api.glp_set_mat_row(self._model, i, len(used), places, values)
        api.glp_set_row_bnds(self._model, i, *self._limits(-np.inf, ceiling))

    def set_cost(self, j: int, cost: float) -> None:
        self._api.glp_set_obj_coef(self._model, j + 1, cost)

    def set_bounds(self, j: int, low: float, high: float) -> None:
        self._api.glp_set_col_bnds(self._model, j + 1, *self._limits(low, high))

    def point(self) -> Any:
        return np.array(self._api.get_col_primals(self._model))

    def solve(self) -> float:
        """The optimum, or NaN if there is none."""
        api, model, control = self._api, self._model, self._control
        begin = perf_counter()
        api.glp_simplex(model, control)
        self.seconds += perf_counter() - begin
        return api.glp_get_obj_val(model) if api.glp_get_status(model) == api.GLP_OPT else np.nan


def glpk(problems: list[Batch], primal: bool) -> Timing:
    model = Glpk(primal)
    objectives = _in_turn(problems, model.load, model.revise, lambda: None, model.solve)[1]
    return model.seconds, objectives


@cache
def _numba_loop() -> Any:
    import numba
    from quantecon.optimize import linprog_simplex

    def each(gains: Any, A_ub: Any, b_ub: Any, A_eq: Any, b_eq: Any, maxima: Any) -> None:
        for k in range(maxima.size):
            maxima[k] = linprog_simplex(gains[k], A_ub[k], b_ub[k], A_eq[k], b_eq[k]).fun

    return numba.njit(each)


def quantecon(problems: list[Batch]) -> Timing:
    """It takes only x >= 0, so x = start + spread @ u, with rows for the upper bounds."""
    forms, constants = [], []
    for rows in map(Rows.of, problems):
        unit, equal = np.eye(len(rows.c)), rows.floor == rows.ceiling
        start = np.full(len(unit), rows.lower if rows.lower > -np.inf else 0)
        spread = unit if rows.lower > -np.inf else np.hstack([unit, -unit])
        caps = len(unit) * (rows.upper < np.inf)
        A, b = rows.A @ spread, rows.ceiling - rows.A @ start
        A_ub, b_ub = (
            np.vstack([A[~equal], spread[:caps]]),
            np.append(b[~equal], (rows.upper - start)[:caps]),
        )
        forms.append((-rows.c @ spread, A_ub, b_ub, A[equal], b[equal]))
        constants.append(rows.c @ start)
    stacks, maxima = [np.stack(part) for part in zip(*forms, strict=True)], np.empty(len(forms))
    _numba_loop()(*stacks, maxima[:0])  # compile
    begin = perf_counter()
    _numba_loop()(*stacks, maxima)
    return perf_counter() - begin, list(constants - maxima)


def daqp(problems: list[Batch]) -> Timing:
    """By its own clock, which covers set-up and solve."""
    from daqp import solve

    seconds, objectives = 0.0, []
    for rows in map(Rows.of, problems):
        lower, upper = rows.bound_vectors()
        low, high = (
            np.append(*ends).clip(-1e30, 1e30)
            for ends in ((lower, rows.floor), (upper, rows.ceiling))
        )
        flags = np.where(low == high, 5, 0).astype(np.intc)  # 5: always active
        x, _, _, clock = solve(
            None, rows.c, rows.A, high, low, flags, eps_prox=1, iter_limit=1_000_000
        )
        seconds += clock["setup_time"] + clock["solve_time"]
        objectives.append(rows.c @ x)
    return seconds, objectives


def manylp(problems: list[Batch]) -> Timing:
    """A cache of bases, for problems that differ only in their rows' limits."""
    from manylp import BatchLPSolver, LexLP

    each = [Rows.of(lp) for lp in problems]
    first, floors, ceilings = each[0], [r.floor for r in each], [r.ceiling for r in each]
    every_row = np.arange(len(first.A))
    model = LexLP(
        first.A, -first.c, *first.bound_vectors(), first.floor, first.ceiling, param_rows=every_row
    )
    with closing(BatchLPSolver(n_workers=1)) as solver:
        arguments = solver.register_group(model), np.array(floors), np.array(ceilings)
        begin = perf_counter()
        maxima = solver.solve_batch(*arguments).objective
        return perf_counter() - begin, list(-maxima.ravel())


def whole_calls(linprog: Callable[..., Any], problems: list[Batch]) -> Timing:
    """A Python loop, wrapper and all."""
    begin = perf_counter()
    objectives = [linprog(**lp).fun for lp in problems]
    return perf_counter() - begin, objectives


PEERS: dict[str, Callable[[list[Batch]], Timing]] = {
    "DAQP": daqp,
    "QuantEcon": quantecon,
    "HiGHS dual": partial(highs, primal=False),
    "HiGHS primal": partial(highs, primal=True),
    "GLPK dual": partial(glpk, primal=False),
    "GLPK primal": partial(glpk, primal=True),
    "manylp": manylp,
}
