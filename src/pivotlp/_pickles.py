"""What a pickle holds: plain, versioned state, and one migration from the older formats.

The state of format 4 is a dict of numbers, strings, lists and arrays, and names no internal class.
Formats 1 to 3 had no number. They were an object's attributes, and named the records below.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

FORMAT = 4
State = dict[str, Any]
_VECTORS = ("c", "row_lower", "row_upper", "lower", "upper")
_PLACES = ("basic", "lower", "upper", "zero")


class Triplets(NamedTuple):
    shape: tuple[int, int]
    rows: Any
    columns: Any
    values: Any


class Compressed(NamedTuple):
    shape: tuple[int, int]
    starts: Any
    columns: Any
    values: Any


class Bounds(NamedTuple):
    lower: Any
    upper: Any


class Operands(NamedTuple):
    c: Any
    A_ub: Any
    b_lb: Any
    b_ub: Any
    A_eq: Any
    b_eq: Any
    bounds: Any


def is_current(state: State) -> bool:
    if state.get("format", 0) > FORMAT:
        raise ValueError(
            f"this pickle has format {state['format']}, and this pivotlp reads up to {FORMAT}; "
            "upgrade pivotlp to open it"
        )
    return "format" in state


def _axis(names: list[str] | int | None, count: int) -> State:
    return {"names": names or count, "labels": None, "levels": None, "is_numbered": False}


def _matrix(old: Any) -> Any:
    """An array, or the shape and the entries of a sparse matrix."""
    if isinstance(old, Compressed):
        rows = np.repeat(np.arange(old.shape[0]), np.diff(old.starts))
        old = Triplets(old.shape, rows, old.columns, old.values)
    return old._asdict() if isinstance(old, Triplets) else np.array(old, float)


def problem_state(state: State) -> State:
    if is_current(state):
        return state
    old = dict(state)
    new = {
        name: old.pop(name) for name in (*_VECTORS, "offset", "maximize", "name", "objective_name")
    }
    new["A"] = _matrix(old.pop("_matrix"))
    new["exact"] = old.pop("_exact")
    new["spacings"] = old.pop("_spacings", {})
    new["was_given_no_limits"] = old.pop("_was_given_no_limits", False)
    new["labelled"] = {}
    return new | {"others": old}  # the names, and any attributes of the user's own


def solution_state(state: State) -> State:
    if is_current(state):
        return state
    vectors = ("x", "activities", "duals", "reduced_costs", "certificate")
    new = {name: state.get(name) for name in ("status", "nit", "fun", *vectors)}
    new["message"] = state.get("_message")
    new["levels"] = state.get("_levels")
    new["positions"] = state.get("_positions")
    basis = state.get("basis")
    if basis is not None:
        new["positions"] = [_PLACES.index(word) for part in basis for word in part]
    row_names, column_names = (state.get("_names") or (None, None))[:2]
    m, n = _shape_of_solution(state, new)
    new["rows"] = _axis(row_names, m)
    new["columns"] = _axis(column_names, n)
    new["problem"] = None if state.get("_solved") is None else _solved_problem(*state["_solved"])
    return new


def _shape_of_solution(old: State, new: State) -> tuple[int, int]:
    """As far as anything in it shows."""
    if (basis := old.get("basis")) is not None:
        return len(basis.rows), len(basis.columns)
    n = len(new["x"]) if new["x"] is not None else old.get("_width") or 0
    if new["positions"] is not None:
        return len(new["positions"]) - n, n
    by_row = new["certificate"] if new["status"] == 2 else new["duals"]
    return (0 if by_row is None else len(by_row)), n


def _solved_problem(data: Operands, maximize: bool) -> State:
    lower, upper = data.bounds if isinstance(data.bounds, Bounds) else data.bounds.T
    vectors = dict(zip(_VECTORS, (data.c, data.b_lb, data.b_ub, lower, upper), strict=True))
    exact = {
        name: {k: entry for k, entry in enumerate(array.flat) if isinstance(entry, Fraction)}
        for name, array in (vectors | {"A": data.A_ub}).items()
        if isinstance(array, np.ndarray) and array.dtype == object
    }
    floats = {name: np.array(vector, float) for name, vector in vectors.items()}
    return floats | {"A": _matrix(data.A_ub), "maximize": maximize, "exact": exact}


def result_labels(state: State) -> State:
    """The labels of a batch's axes. Each is the state of an axis, or a pandas Index."""
    if is_current(state):
        return dict(state["labels"])
    return {f"{key.removesuffix('_names')}s": _axis(names, 0) for key, names in state.items()}


def solver_state(state: State) -> State:
    """Its keys are the same in every format."""
    is_current(state)
    return state
