"""Measuring as much of a task's structure as the plan could use, and asking it for the route."""

from __future__ import annotations

from .._input.broadcasting import Supply
from ..kernel.dispatch import build
from ..records import Bounds
from . import plan
from .plan import Route, Structure, Use
from .reductions import Reduction
from .reductions.budget import Budget, find_budget
from .reductions.copies import find_copies
from .reductions.folding import Folding, find_folding
from .reductions.presolve import find_presolve
from .reductions.sifting import find_sifting
from .storage import compressed_if_sparse
from .tasks import Task

_SHARED, _STACKED = Structure(), Structure(one_matrix=False)


def choose(
    task: Task,
    use: Use,
    count: int = 1,
    sharing: int = 1,
    has_base: bool = False,
    may_reduce: bool = True,
) -> tuple[Task, Route, Reduction | None]:
    """The task as the kernel is to take it, its route, and any reduction that is to solve it.

    A task that no route has room for is refused.
    """
    (m_ub, m_eq, n), options, limits = task.shape, task.options, plan.thresholds
    m = m_ub + m_eq
    reductions: dict[str, Reduction | None] = {}
    found = _SHARED if sharing == count else _STACKED
    if has_base or plan.needs_survey(m, n, limits):
        task, found, reductions = _survey(task, use, count, sharing, has_base, may_reduce)
        if count > 1:
            parts = (
                *task.data[:6],
                *(task.data.bounds if type(task.data.bounds) is Bounds else ()),
            )
            found = found._replace(width=sum(getattr(part, "width", 0) for part in parts))
    route = plan.plan(m, n, count, sharing, use, found, options, build.LANES, limits)
    if not (route.workspaces or route.reduction or route.singly):
        options.admit(m, n)
    if options.disp:
        print(f"Route for {m:,} x {n:,}: {route}")
    reduction = reductions.get(route.reduction)
    if reduction is not None and (smaller := reduction.reduce()) is not None:
        return choose(smaller, use, count, count, may_reduce=False)
    return task, route, reduction


def _survey(
    task: Task, use: Use, count: int, sharing: int, has_base: bool, may_reduce: bool
) -> tuple[Task, Structure, dict[str, Reduction | None]]:
    (m_ub, m_eq, n), patch, limits = task.shape, task.patch, plan.thresholds
    m, data = m_ub + m_eq, task.data
    if task.presolved is not None:
        return task, Structure(True, True, has_base, False, None, task.presolved.shape, True), {}
    one_matrix = not (isinstance(data.A_ub, Supply) or isinstance(data.A_eq, Supply))
    if one_matrix and patch is None:
        task = compressed_if_sparse(task)
    first, folding, copies, sifting = task, None, None, None
    if count > 1 and sharing == 1 and may_reduce and task.options.warm_start:
        copies = find_copies(task, count)
    looks_closely = patch is None and (count == 1 or m * n >= limits.single_cells)
    if looks_closely:
        first = compressed_if_sparse(task.member(0))
        if may_reduce and use is not Use.ITERATES:
            folding = _find_dual(first, use >= Use.START or sharing > 1)
        sifting = find_sifting(first) if may_reduce and count == 1 and use <= Use.BASIS else None
    compressed = first.is_compressed and (one_matrix or sharing == 1 or folding is not None)

    forced = restless = 0
    if not compressed and plan.has_long_side(m, n, limits):
        rows, columns = (0, 0) if patch is None else (patch.rows, len(patch.lines) - patch.rows)
        forced = rows + m_eq if m > n else columns
        if m <= n:
            restless = build.restless_columns(task.job(None))
    dual = None if folding is None else folding.shape
    presolve = None
    may_presolve = may_reduce and patch is None and use not in (Use.ITERATES, Use.ROW_ENDS)
    if may_presolve and not (has_base or dual):  # a base has its own, or none
        presolve = find_presolve(task, count == 1 and use <= Use.BASIS)
    small = None if presolve is None else presolve.shape
    found = Structure(compressed, one_matrix, has_base, copies is not None, dual, small)
    found = found._replace(forced_lines=forced, restless=restless, is_boxed=sifting is not None)
    found = found._replace(has_budget=isinstance(folding, Budget))
    reductions = {"folding": folding, "shared copies": copies, "presolve": presolve}
    return task, found, {**reductions, "sifting": sifting, "a price on the budget": folding}


def _find_dual(task: Task, is_warm: bool) -> Folding | Budget | None:
    """The cheaper way to solve it through a dual, if either suits."""
    (m_ub, m_eq, n), options, limits = task.shape, task.options, plan.thresholds
    m, folding = m_ub + m_eq, find_folding(task)
    if folding and not plan.suits_folding(m, n, folding.shape, options, limits):
        folding = None
    budget = find_budget(task) if plan.may_price(m, n, is_warm, options, limits) else None
    other = folding.shape if folding else (m, n)
    return budget if budget and plan.suits_budget(budget.shape, other, options, limits) else folding
