"""The whole LP of a cobrapy model, read from its solver, with the user's own additions."""

from __future__ import annotations

import ctypes
from itertools import repeat
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from .._model.matrix import Sparse, uncancelled_sets
from ..problem import Problem
from ..records import Array
from ..solver import Solver


class FluxProblem(NamedTuple):
    """Column k is the flux of the model's reaction k."""

    problem: Problem
    #: By reaction, the columns of its forward and its reverse flux, where they had to stay apart.
    halves: dict[int, list[int]]
    #: By how much the model lets a limit be broken.
    tolerance: float

    def solver(self) -> Solver:
        return Solver(self.problem, options={"primal_feasibility_tolerance": self.tolerance})


def read_model(model: Any, keep_halves: bool = False) -> FluxProblem:
    """A reaction's two variables become one where only their difference counts."""
    solver = model.solver
    solver.update()
    variables, constraints = solver.variables.values(), solver.constraints.values()
    names = list(map(attrgetter("name"), variables))
    place = dict(zip(names, range(len(names)), strict=True))
    if "moma_old_objective" in place:
        raise ValueError("the model is set up for MOMA, which pivotlp does not cover")
    if solver.is_integer:
        raise ValueError(
            "the model has integer variables, as loopless analysis and ROOM add; "
            "use cobrapy's own function with an integer solver"
        )
    c, offset = np.zeros(len(variables)), 0.0
    for j, value in _terms(solver.objective, place):
        if j < 0:
            offset = value
        else:
            c[j] = value
    rows, columns, values = _entries(solver, constraints, place)
    lower, upper = _limits(variables)
    forward = np.array([place[reaction.id] for reaction in model.reactions], int)
    reverse = forward + 1
    for k, j in enumerate(forward.tolist()):  # the name of a reverse variable takes a hash to find
        if not (j + 1 < len(names) and names[j + 1][:-5] == names[j] + "_reverse_"):
            reverse[k] = place[model.reactions[k].reverse_id]

    # A pair merges if its two columns, with their costs, add up to nothing.
    m, count = len(constraints), len(forward)
    owner = np.full(len(variables), -1)
    owner[forward] = owner[reverse] = np.arange(count)
    apart = (c[forward] + c[reverse] != 0) | keep_halves
    apart |= uncancelled_sets(count, owner[columns], rows, values)
    others = np.flatnonzero(np.append(apart, True)[owner])
    new = np.full(len(variables), -1)
    new[forward[~apart]], new[others] = np.flatnonzero(~apart), count + np.arange(len(others))

    # Each pair that stays apart gets a row: flux - forward + reverse = 0.
    split, stays = np.flatnonzero(apart), new[columns] >= 0
    pairs = np.c_[new[forward[split]], new[reverse[split]]]
    matrix = Sparse.from_entries(
        (m + len(split), count + len(others)),
        np.r_[rows[stays], np.repeat(m + np.arange(len(split)), 3)],
        np.r_[new[columns[stays]], np.c_[split, pairs].ravel()],
        np.r_[values[stays], np.tile([1.0, -1.0, 1.0], len(split))],
    )
    row_lower, row_upper = (np.r_[side, np.zeros(len(split))] for side in _limits(constraints))
    problem = Problem(
        np.r_[np.where(apart, 0, c[forward]), c[others]],
        matrix,
        row_lower,
        row_upper,
        np.r_[lower[forward] - upper[reverse], lower[others]],
        np.r_[upper[forward] - lower[reverse], upper[others]],
        offset=offset,
        maximize=solver.objective.direction == "max",
    )
    return FluxProblem(
        problem, dict(zip(split.tolist(), pairs.tolist(), strict=True)), model.tolerance
    )


def _limits(items: list[Any]) -> tuple[Array, Array]:
    lower, upper = (np.array(list(map(attrgetter(side), items)), float) for side in ("lb", "ub"))
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)


def _terms(item: Any, place: dict[str, int]) -> list[tuple[int, float]]:
    """Of a constraint or the objective. The constant has the place -1."""
    terms = []
    for term, value in item.expression.expand().as_coefficients_dict().items():
        if not (term.is_Number or term.is_Symbol):
            raise ValueError(f"{item.name} is not linear: pivotlp solves linear programs only")
        terms.append(
            (-1, float(value * term)) if term.is_Number else (place[term.name], float(value))
        )
    return terms


def _entries(solver: Any, constraints: list[Any], place: dict[str, int]) -> tuple[Array, ...]:
    """GLPK, the usual solver, is asked directly, since an expression takes long to build."""
    if solver.interface.__name__.startswith("optlang.glpk"):
        return _entries_in_glpk(solver.problem, constraints, place)
    found: list[tuple[int, int, float]] = []
    for i, constraint in enumerate(constraints):
        if constraint.indicator_variable is not None:
            raise ValueError(f"{constraint.name} is an indicator constraint, and not linear")
        found += [(i, j, value) for j, value in _terms(constraint, place) if j >= 0]
    table = np.array(found, float).reshape(-1, 3)
    return table[:, 0].astype(int), table[:, 1].astype(int), table[:, 2]


def _entries_in_glpk(lp: Any, constraints: list[Any], place: dict[str, int]) -> tuple[Array, ...]:
    import swiglpk as glpk

    n = len(place)
    glpk.glp_create_index(lp)  # of the names; optlang has usually made it
    names = map(glpk.glp_get_col_name, repeat(lp), range(1, n + 1))
    own = np.array([0, *map(place.__getitem__, names)])
    # SWIG would make a call for each entry, so its arrays are read as memory. They count from 1.
    arrays = glpk.intArray(n + 1), glpk.doubleArray(n + 1)
    addresses = [int(array.cast()) for array in arrays]
    sizes = ctypes.sizeof(ctypes.c_int), ctypes.sizeof(ctypes.c_double)
    column_bytes, value_bytes = (
        memoryview((ctypes.c_char * (n * size)).from_address(address + size)).cast("B")
        for address, size in zip(addresses, sizes, strict=True)
    )
    lengths, columns, values = [], bytearray(), bytearray()
    for constraint in constraints:
        length = glpk.glp_get_mat_row(lp, glpk.glp_find_row(lp, constraint.name), *arrays)
        lengths.append(length)
        columns += column_bytes[: length * sizes[0]]
        values += value_bytes[: length * sizes[1]]
    rows = np.repeat(np.arange(len(constraints)), np.array(lengths, int))
    return rows, own[np.frombuffer(columns, np.intc)], np.frombuffer(values)
