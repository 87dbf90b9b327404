"""cobrapy's flux variability, blocked reactions and deletions, with its arguments and tables.

The model is only read. `processes` is the number of threads, by default the usable cores.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache
from itertools import product
from typing import Any

import numpy as np

from .._model.options import flag
from ..errors import needs_extra, warn
from ..records import Array, Status
from ..solution import Solution
from ..solver import Solver
from ._cobra_lp import FluxProblem, read_model

with needs_extra("cobra", "pivotlp.interop.cobra"):
    import pandas as pd
    from cobra.exceptions import Infeasible, OptimizationError, Unbounded
    from cobra.flux_analysis.helpers import normalize_cutoff

__all__ = [
    "double_gene_deletion",
    "double_reaction_deletion",
    "find_blocked_reactions",
    "flux_variability_analysis",
    "single_gene_deletion",
    "single_reaction_deletion",
]

# optlang's words, by Status.
_WORDS = np.array(["optimal", "iteration_limit", "infeasible", "unbounded", "numeric"], object)
_PIECE = 20_000
_Removed = frozenset[int]


def flux_variability_analysis(
    model: Any,
    reaction_list: Any = None,
    loopless: Any = None,
    fraction_of_optimum: float = 1.0,
    pfba_factor: float | None = None,
    processes: int | None = None,
) -> Any:
    """The least and the greatest flux of each reaction.

    Parameters
    ----------
    model : cobra.Model
        Its whole LP is read, with your own variables and constraints, and it stays as it was. A
        limit may be broken by ``model.tolerance``.
    reaction_list : list, optional
        Reactions or their identifiers; by default all.
    loopless
        Refused, since it needs integer variables.
    fraction_of_optimum : float, default 1.0
        The share of the optimum that the objective must keep. At 1 the ranges are over the true
        optima, so a flux that GLPK's tolerance leaves slightly free may be fixed here.
    pfba_factor : float, optional
        The most that the total flux may be, as a multiple of its least value.
    processes : int, optional
        The number of threads; by default the usable cores.

    Returns
    -------
    pandas.DataFrame
        The columns ``minimum`` and ``maximum``. An unbounded flux has an infinite end, where
        cobrapy raises an error.

    Raises
    ------
    cobra.exceptions.OptimizationError
        If the model has no optimum.

    Examples
    --------
    >>> import cobra
    >>> from pivotlp.interop.cobra import flux_variability_analysis
    >>> cell = cobra.io.load_model("textbook")
    >>> flux_variability_analysis(cell, ["PGI"]).maximum.round(2).to_dict()
    {'PGI': 4.86}
    """
    if loopless:
        raise ValueError("pivotlp does not cover loopless analysis; use cobrapy's own function")
    flux, chosen = read_model(model, pfba_factor is not None), _places(model, reaction_list)
    ranges = _ranges(flux, chosen, fraction_of_optimum, pfba_factor, processes)
    return pd.DataFrame(ranges, [model.reactions[k].id for k in chosen], ["minimum", "maximum"])


def find_blocked_reactions(
    model: Any,
    reaction_list: Any = None,
    zero_cutoff: float | None = None,
    open_exchanges: bool = False,
    processes: int | None = None,
) -> list[str]:
    """The reactions that can carry no flux, whatever the objective.

    Parameters
    ----------
    model, reaction_list, processes
        As in `flux_variability_analysis`.
    zero_cutoff : float, optional
        A smaller flux counts as none. By default it is ``model.tolerance``.
    open_exchanges : bool, default False
        Whether to open every exchange reaction first.

    Returns
    -------
    list of str
        Their identifiers.

    Examples
    --------
    >>> import cobra
    >>> from pivotlp.interop.cobra import find_blocked_reactions
    >>> cell = cobra.io.load_model("textbook")
    >>> len(find_blocked_reactions(cell))
    8
    """
    cutoff, flux = normalize_cutoff(model, zero_cutoff), read_model(model)
    lower, upper = flux.problem.lower, flux.problem.upper
    for k in _places(model, model.exchanges) if flag("open_exchanges", open_exchanges) else ():
        lower[k], upper[k] = min(lower[k], -1000), max(upper[k], 1000)
        if halves := flux.halves.get(k):
            lower[halves], upper[halves] = 0, (upper[k], -lower[k])
    flux.problem.c[:] = 0  # whether a reaction can carry flux does not depend on the objective
    solver, chosen = flux.solver(), _places(model, reaction_list)
    _optimum(solver)
    spans = np.abs(solver.variable_ranges(chosen, processes)).max(axis=1)
    return [model.reactions[k].id for k, span in zip(chosen, spans, strict=True) if span < cutoff]


def _places(model: Any, listed: Any) -> list[int]:
    reactions = model.reactions
    if listed is None:
        return list(range(len(reactions)))
    listed = listed if isinstance(listed, str) or not isinstance(listed, Iterable) else list(listed)
    return [reactions.index(reaction.id) for reaction in reactions.get_by_any(listed)]


def _optimum(solver: Solver) -> Any:
    found = solver.solve()
    if not found.success:
        kinds = {Status.INFEASIBLE: Infeasible, Status.UNBOUNDED: Unbounded}
        cause = f"the model's objective has no optimum: it is {_WORDS[found.status]}"
        raise kinds.get(found.status, OptimizationError)(cause)
    return found.fun


def _ranges(
    flux: FluxProblem, chosen: list[int], fraction: float, factor: float | None, workers: int | None
) -> Array:
    problem, solver = flux.problem, flux.solver()
    best = _optimum(solver)
    if fraction == 1 and factor is None:
        return solver.variable_ranges(chosen, workers, optimal=True)
    limit = fraction * best - problem.offset
    solver.add_rows(problem.c, *((limit, None) if problem.maximize else (None, limit)))
    if factor is not None:
        if factor < 1:
            warn("pfba_factor should be at least 1")
        total = np.zeros(len(problem.c))
        total[list(flux.halves.values())] = 1
        solver.update(c=total, maximize=False)
        solver.add_rows(total, None, factor * (_optimum(solver) - problem.offset))
    _optimum(solver)
    return solver.variable_ranges(chosen, workers)


def single_reaction_deletion(
    model: Any,
    reaction_list: Any = None,
    method: str = "fba",
    solution: Any = None,
    processes: int | None = None,
    **kwargs: Any,
) -> Any:
    """The growth after each reaction is knocked out.

    Parameters
    ----------
    model, processes
        As in `flux_variability_analysis`.
    reaction_list : list, optional
        Reactions or their identifiers; by default all.
    method, solution, **kwargs
        As in cobrapy. Only the method "fba" is supported.

    Returns
    -------
    pandas.DataFrame
        The columns ``ids``, ``growth`` and ``status``.

    Raises
    ------
    ValueError
        For MOMA and ROOM.

    Examples
    --------
    >>> import cobra
    >>> from pivotlp.interop.cobra import single_reaction_deletion
    >>> cell = cobra.io.load_model("textbook")
    >>> single_reaction_deletion(cell, ["PGI"]).growth.round(3).tolist()
    [0.863]
    """
    return _deletions(model, False, [reaction_list], method, processes)


def single_gene_deletion(
    model: Any,
    gene_list: Any = None,
    method: str = "fba",
    solution: Any = None,
    processes: int | None = None,
    **kwargs: Any,
) -> Any:
    """The growth after each gene is knocked out.

    Parameters
    ----------
    model, processes
        As in `flux_variability_analysis`.
    gene_list : list, optional
        Genes or their identifiers; by default all.
    method, solution, **kwargs
        As in cobrapy. Only the method "fba" is supported.

    Returns
    -------
    pandas.DataFrame
        The columns ``ids``, ``growth`` and ``status``.

    Raises
    ------
    ValueError
        For MOMA and ROOM.

    Examples
    --------
    >>> import cobra
    >>> from pivotlp.interop.cobra import single_gene_deletion
    >>> cell = cobra.io.load_model("textbook")
    >>> single_gene_deletion(cell, ["b4025"]).growth.round(3).tolist()
    [0.863]
    """
    return _deletions(model, True, [gene_list], method, processes)


def double_reaction_deletion(
    model: Any,
    reaction_list1: Any = None,
    reaction_list2: Any = None,
    method: str = "fba",
    solution: Any = None,
    processes: int | None = None,
    **kwargs: Any,
) -> Any:
    """The growth after each pair of reactions is knocked out.

    Parameters
    ----------
    model, processes
        As in `flux_variability_analysis`.
    reaction_list1, reaction_list2 : list, optional
        A pair has one of each. By default the first is all, and the second is the first.
    method, solution, **kwargs
        As in cobrapy. Only the method "fba" is supported.

    Returns
    -------
    pandas.DataFrame
        The columns ``ids``, ``growth`` and ``status``.

    Raises
    ------
    ValueError
        For MOMA and ROOM.

    Examples
    --------
    >>> import cobra
    >>> from pivotlp.interop.cobra import double_reaction_deletion
    >>> cell = cobra.io.load_model("textbook")
    >>> double_reaction_deletion(cell, ["PGI"], ["ACALD"]).growth.round(3).tolist()
    [0.863]
    """
    return _deletions(model, False, [reaction_list1, reaction_list2], method, processes)


def double_gene_deletion(
    model: Any,
    gene_list1: Any = None,
    gene_list2: Any = None,
    method: str = "fba",
    solution: Any = None,
    processes: int | None = None,
    **kwargs: Any,
) -> Any:
    """The growth after each pair of genes is knocked out.

    Parameters
    ----------
    model, processes
        As in `flux_variability_analysis`.
    gene_list1, gene_list2 : list, optional
        A pair has one of each. By default the first is all, and the second is the first.
    method, solution, **kwargs
        As in cobrapy. Only the method "fba" is supported.

    Returns
    -------
    pandas.DataFrame
        The columns ``ids``, ``growth`` and ``status``.

    Raises
    ------
    ValueError
        For MOMA and ROOM.

    Examples
    --------
    >>> import cobra
    >>> from pivotlp.interop.cobra import double_gene_deletion
    >>> cell = cobra.io.load_model("textbook")
    >>> double_gene_deletion(cell, ["b4025"], ["b1723"]).growth.round(3).tolist()
    [0.863]
    """
    return _deletions(model, True, [gene_list1, gene_list2], method, processes)


def _deletions(
    model: Any, of_genes: bool, lists: list[Any], method: str, workers: int | None
) -> Any:
    if method != "fba":
        name = next((name for name in ("MOMA", "ROOM") if name in method.upper()), repr(method))
        raise ValueError(f"pivotlp covers method='fba', and not {name}; use cobrapy's own function")
    entities = model.genes if of_genes else model.reactions
    identifiers: list[list[str]] = []
    for listed in lists:
        if listed is None:
            listed = identifiers[-1] if identifiers else entities
        identifiers.append([entities.get_by_id(getattr(own, "id", own)).id for own in listed])
    combinations = list(dict.fromkeys(map(frozenset, product(*identifiers))))
    removed = (
        _lost_with_genes(model) if of_genes else lambda ids: frozenset(map(entities.index, ids))
    )
    growth, status = _growth(read_model(model), map(removed, combinations), workers)
    return pd.DataFrame(
        {"ids": [set(ids) for ids in combinations], "growth": growth, "status": _WORDS[status]}
    )


def _lost_with_genes(model: Any) -> Callable[[frozenset[str]], _Removed]:
    """A function that gives the reactions whose rules fail without some genes."""
    reactions, already = model.reactions, {gene.id for gene in model.genes if not gene.functional}

    @cache
    def touched(gene: str) -> _Removed:
        return frozenset(reactions.index(each.id) for each in model.genes.get_by_id(gene).reactions)

    @cache
    def failing(genes: frozenset[str], among: _Removed) -> _Removed:
        return frozenset(k for k in among if not reactions[k].gpr.eval(already | genes))

    def lost(genes: frozenset[str]) -> _Removed:
        alone = frozenset[int]().union(*(failing(frozenset([g]), touched(g)) for g in genes))
        shared = frozenset.intersection(*map(touched, genes))
        return alone | failing(genes, shared) if shared else alone

    return lost


def _growth(
    flux: FluxProblem, sets: Iterable[_Removed], workers: int | None
) -> tuple[Array, Array]:
    """Each distinct set is solved once. One that the optimum does not use changes nothing."""
    solver = flux.solver()
    whole: Solution = solver.solve()
    idle: set[int] = set()
    if whole.x is not None and whole.success:
        idle = set(np.flatnonzero(whole.x == 0).tolist())
        idle -= {k for k, halves in flux.halves.items() if whole.x[halves].any()}
    numbers: dict[_Removed, int] = {frozenset(): 0}
    which = [numbers.setdefault(frozenset() if s <= idle else s, len(numbers)) for s in sets]
    distinct, status = list(numbers), [np.array([whole.status])]
    growth = [np.array([whole.fun if whole.success else np.nan])]
    for start in range(1, len(distinct), _PIECE):
        closed = (
            {j: 0.0 for k in removed for j in (k, *flux.halves.get(k, ()))}
            for removed in distinct[start : start + _PIECE]
        )
        variations = [{"lower": zeros, "upper": zeros} for zeros in closed]
        found = solver.solve_batch(variations=variations, outputs=(), workers=workers)
        growth.append(np.where(found.success, found.fun, np.nan))
        status.append(found.status)
    return np.concatenate(growth)[which], np.concatenate(status)[which]
