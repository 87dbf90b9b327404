"""The name of each route, and small hard LPs to send along it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from math import inf

import numpy as np
from awkward import ILL_CONDITIONED, degenerate, sharing_one_matrix
from families import Batch
from numpy.random import Generator

from pivotlp._solve import rungs

_DUALISING = ("sparsity", "dualising")
_PRESOLVE = ("sparsity", "presolve", "substitution")
#: For each route, the rungs that are forced to send along it every problem that it can take.
ROUTES = {
    "plain": (),
    "compiled loop": ("compiled_loop",),
    "fast path": ("fast_path",),
    "sparse": ("sparsity",),
    "dualising": (*_DUALISING, "one_at_a_time"),
    "groups near their kinks": ("sparsity", "kinks", "one_at_a_time"),
    "merging": ("merging",),
    "merging in lanes": ("merging", "lanes"),
    "merging and presolve": (*_PRESOLVE, "merging", "base", "chunks"),
    "blocks": ("sparsity", "blocks"),
    "sifting": ("sifting",),
    "dualising and sifting": (*_DUALISING, "sifting"),
    "presolve of short rows": ("sparsity", "presolve"),
    "presolve": _PRESOLVE,
    "presolve from a base": (*_PRESOLVE, "base", "chunks"),
    "shared copies": ("copies",),
    "lanes": ("lanes",),
    "working set": ("working_set",),
    "ordered": ("ordering",),
    "base": ("base", "chunks"),
}


def along(route: str | None) -> AbstractContextManager[None]:
    """With no route, the ladder chooses as it does for users."""
    return rungs.forced(*ROUTES[route]) if route else nullcontext()


def _with_rows(batch: Batch, kind: str, rows: np.ndarray, limits: np.ndarray) -> Batch:
    A, b = batch[f"A_{kind}"], batch[f"b_{kind}"]
    rows = np.broadcast_to(rows, (*A.shape[:-2], *rows.shape))
    longer = np.hstack([b, np.broadcast_to(limits, (len(b), rows.shape[-2]))])
    return {**batch, f"A_{kind}": np.concatenate([A, rows], axis=-2), f"b_{kind}": longer}


def _with_columns(batch: Batch, costs: np.ndarray, entries: dict[str, np.ndarray]) -> Batch:
    """New nonnegative variables. Their entries are zero unless they are given."""
    count, more = len(batch["c"]), costs.shape[-1]
    wider = {
        "c": np.hstack([batch["c"], np.broadcast_to(costs, (count, more))]),
        "bounds": np.hstack([batch["bounds"], np.tile([0, inf], (count, more, 1))]),
    }
    for name in ("A_ub", "A_eq"):
        new = np.broadcast_to(entries.get(name, 0), (*batch[name].shape[:-1], more))
        wider[name] = np.concatenate([batch[name], new], axis=-1)
    return {**batch, **wider}


def _slightly_conflicting(rng: Generator, batch: Batch) -> Batch:
    """A new variable must equal two numbers, which differ by less than `tol` or by clearly more."""
    batch = _with_columns(batch, np.ones(1), {})
    rows = np.tile(np.eye(batch["c"].shape[1])[-1], (2, 1))
    gaps = rng.choice([0, 1e-13, 5e-10, 3e-8], (len(batch["c"]), 1))
    return _with_rows(batch, "eq", rows, 1 + gaps * [0, 1])


def _with_tiny_gains(rng: Generator, batch: Batch) -> Batch:
    """Two new variables can rise together for ever, at a tiny gain or loss."""
    gains = rng.choice([-1e-8, -1e-11, 0, 1e-11], (len(batch["c"]), 1))
    batch = _with_columns(batch, [1, -1] + gains * [0, 1], {})
    row = np.r_[np.zeros(batch["c"].shape[1] - 2), -1, 1]
    return _with_rows(batch, "ub", row[None], np.zeros(1))


def _lengthened(rng: Generator, batch: Batch) -> Batch:
    """Many more rows or columns, so that a working set has some to leave out."""
    if rng.random() < 0.5:
        rows = rng.integers(-3, 4, (40, batch["c"].shape[1]))
        return _with_rows(batch, "ub", 1.0 * rows, rng.integers(0, 60, 40))
    entries = {name: rng.integers(-2, 3, (batch[name].shape[-2], 40)) for name in ("A_ub", "A_eq")}
    return _with_columns(batch, rng.integers(0, 30, 40), entries)


def _with_aliases(rng: Generator, batch: Batch) -> Batch:
    """Equalities of one or two entries, and inequalities of one, which the first point meets."""
    batch = _with_columns(batch, rng.integers(-1, 2, 2), {})
    n, (lower, upper) = batch["c"].shape[1], batch["bounds"].transpose(2, 0, 1)
    rows = np.zeros((4, n))
    for row, entries in zip(rows, (2, 2, rng.integers(1, 3), 1), strict=True):
        row[rng.choice(n, entries, replace=False)] = rng.choice([1, -1, 2, -0.5, 3], entries)
    limits = np.clip(rng.integers(0, 2, lower.shape), lower, upper) @ rows.T
    return _with_rows(
        _with_rows(batch, "eq", rows[:3], limits[:, :3]), "ub", rows[3:], limits[:, 3:]
    )


def _with_forcing_rows(rng: Generator, batch: Batch) -> Batch:
    """New columns that two rows hold at their bounds, the second only once the first does."""
    entries = {name: rng.integers(-2, 3, (batch[name].shape[-2], 4)) for name in ("A_ub", "A_eq")}
    batch = _with_columns(batch, rng.integers(-3, 3, (len(batch["c"]), 4)), entries)
    batch["bounds"][:, -3] = -inf, (top := rng.integers(0, 2))
    rows = np.zeros((2, batch["c"].shape[1]))
    rows[:, -4:] = rng.integers(1, 4, (2, 4)) * [[1, -1, 0, 0], [-1, 0, 1, 1]]
    limits = top * rows[:, -3] + rng.choice([0, 0, 0, 1, -1], (len(batch["c"]), 2))
    for k, kind in enumerate(rng.choice(["ub", "eq"], 2)):
        batch = _with_rows(batch, kind, rows[k : k + 1], limits[:, k : k + 1])
    return batch


def _with_mirrors(rng: Generator, batch: Batch) -> Batch:
    """Nonnegative columns in opposite pairs, whose costs add to zero, a loss or a gain."""
    halves = {name: rng.integers(-2, 3, (batch[name].shape[-2], 2)) for name in ("A_ub", "A_eq")}
    costs = rng.integers(-2, 3, (len(batch["c"]), 2))
    costs = np.hstack([costs, rng.choice([0, 0, 0, 1, 1, -1], costs.shape) - costs])
    return _with_columns(batch, costs, {k: np.hstack([v, -v]) for k, v in halves.items()})


def _with_residuals(rng: Generator, batch: Batch) -> Batch:
    """An absolute value as two inequalities, and two bounded slacks of the first row."""
    count, n = batch["c"].shape
    slacks = np.outer(np.arange(batch["A_ub"].shape[-2]) == 0, [-1, 3, 0])
    batch = _with_columns(batch, rng.integers(-1, 4, (count, 3)), {"A_ub": slacks})
    batch["bounds"][:, n:, 0] = rng.choice([-inf, -1, 0, 0], (count, 3))
    batch["bounds"][:, n:, 1] = rng.choice([1, 2, inf], (count, 3))
    row, target = np.r_[rng.integers(-2, 3, n), 0, 0], rng.integers(-3, 4, (count, 1))
    return _with_rows(batch, "ub", np.c_[[row, -row], [-1.0, -1]], target * [1, -1])


def bounds_as_rows(rng: Generator, batch: Batch) -> Batch:
    """Of some variables, each in a unit of its own. The bounds may stay as well."""
    count, n = batch["c"].shape
    batch = {**batch, "bounds": batch["bounds"].astype(float)}
    for j, side in np.argwhere(np.isfinite(batch["bounds"]).all(axis=0)):
        if rng.random() < 0.7:
            entry = (2 * side - 1) * rng.choice([1, 1, 2, 3, 0.25])
            limits = entry * batch["bounds"][:, j, side, None]
            batch = _with_rows(batch, "ub", entry * np.eye(n)[j : j + 1], limits)
            batch["bounds"][:, j, side] += (2 * side - 1) * rng.choice([inf, inf, 1, 0], count)
    return batch


def _stacked(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    lead = np.broadcast_shapes(top.shape[:-2], bottom.shape[:-2])
    return np.concatenate([np.broadcast_to(A, lead + A.shape[-2:]) for A in (top, bottom)], -2)


def equalities_as_two_rows(rng: Generator, batch: Batch) -> Batch:
    A, b = batch["A_eq"], batch["b_eq"]
    return batch | {
        "A_ub": _stacked(_stacked(A, batch["A_ub"]), -A),
        "b_ub": np.hstack([b, batch["b_ub"], -b]),
        "A_eq": A[..., :0, :],
        "b_eq": b[:, :0],
    }


def with_slacks(rng: Generator, batch: Batch) -> Batch:
    m = batch["b_ub"].shape[1]
    batch = _with_columns(batch, np.zeros(m), {"A_ub": np.diag(rng.choice([1, 1, 2, 0.5], m))})
    return batch | {
        "A_eq": _stacked(batch["A_ub"], batch["A_eq"]),
        "b_eq": np.hstack([batch["b_ub"], batch["b_eq"]]),
        "A_ub": batch["A_ub"][..., :0, :],
        "b_ub": batch["b_ub"][:, :0],
    }


def split_variables(rng: Generator, batch: Batch) -> Batch:
    """Into a forward and a reverse part, as cobrapy does."""
    split = np.flatnonzero(rng.random(batch["c"].shape[1]) < 0.7)
    entries = {name: -batch[name][..., split] for name in ("A_ub", "A_eq")}
    bounds, n = batch["bounds"][:, split], batch["c"].shape[1]
    batch = _with_columns(batch, -batch["c"][:, split], entries)
    batch["bounds"][:, split] = bounds.clip(0)
    batch["bounds"][:, n:] = (-bounds[..., ::-1]).clip(0)
    return batch


def _beside_another(rng: Generator, batch: Batch) -> Batch:
    """An unrelated block, whose optimum is zero."""
    batch = _with_columns(batch, np.array([1, 2, -1]), {})
    rows = np.zeros((2, batch["c"].shape[1]))
    rows[:, -3:] = [[-1, -1, 1], [1, -2, 1]]
    return _with_rows(batch, "ub", rows, np.array([0, 3]))


RESPELLINGS = (
    bounds_as_rows,
    equalities_as_two_rows,
    with_slacks,
    split_variables,
    _beside_another,
)


def respelled(rng: Generator, batch: Batch) -> Batch:
    """With the same statuses and objectives, by a few other spellings in any order."""
    for number in rng.permutation(len(RESPELLINGS))[: rng.integers(1, 5)]:
        batch = RESPELLINGS[number](rng, batch)
    return batch


def shuffled(rng: Generator, batch: Batch) -> Batch:
    """In a stack, each problem also gets its own units for the rows of one entry."""
    rows, columns = rng.permutation(batch["b_ub"].shape[1]), rng.permutation(batch["c"].shape[1])
    A, b = batch["A_ub"][..., rows, :][..., columns], batch["b_ub"][:, rows]
    if A.ndim == 3:
        units = np.where((np.count_nonzero(A, 2) == 1).all(0), rng.choice([1, 3, 0.1], b.shape), 1)
        A, b = A * units[..., None], b * units
    others = {name: batch[name][:, columns] for name in ("c", "bounds")}
    return batch | others | {"A_ub": A, "b_ub": b, "A_eq": batch["A_eq"][..., columns]}


def beside_a_sparse_model(rng: Generator, batch: Batch) -> Batch:
    """A larger, unrelated one, whose optimum is zero. No line is then full."""
    size = rng.integers(20, 80)
    batch = _with_columns(batch, rng.integers(1, 4, size), {})
    rows = np.zeros((size, batch["c"].shape[1]))
    rows[:, -size:] = (rng.random((size, size)) < 4 / size) * rng.integers(-3, 4, (size, size))
    return _with_rows(batch, "ub", rows, rng.integers(0, 4, size))


def ill_conditioned(rng: Generator, count: int, kind: str) -> Batch:
    """With all six arguments."""
    batch = ILL_CONDITIONED[kind](rng, count)
    n = batch["c"].shape[-1]
    none = {"A_ub": (0, n), "b_ub": (count, 0), "A_eq": (0, n), "b_eq": (count, 0)}
    batch = {name: np.zeros(shape) for name, shape in none.items()} | batch
    for name, core in (("c", (n,)), ("bounds", (n, 2))):
        batch[name] = np.broadcast_to(batch[name], (count, *core)).astype(float)
    return batch


def hard_batches(rng: Generator, count: int) -> Iterator[tuple[str, Batch]]:
    """One batch of each kind, with all six arguments. Half of them share one matrix."""
    changes = {
        "degenerate": lambda _, batch: batch,
        "slightly conflicting": _slightly_conflicting,
        "tiny gains": _with_tiny_gains,
        "long": _lengthened,
        "aliases": _with_aliases,
        "mirrors": _with_mirrors,
        "forcing rows": _with_forcing_rows,
        "residuals": _with_residuals,
    }
    for name, change in changes.items():
        shape = rng.integers(1, 6), rng.integers(0, 3), rng.integers(1, 6)
        batch = degenerate(rng, count, *shape, rng.choice([1, 2, 5]))
        yield name, change(rng, sharing_one_matrix(batch) if rng.random() < 0.5 else batch)
    yield "ill-conditioned", ill_conditioned(rng, count, rng.choice(list(ILL_CONDITIONED)))
    for name in ("degenerate", rng.choice(list(changes))):
        shape = rng.integers(1, 6), rng.integers(0, 3), rng.integers(1, 6)
        batch = degenerate(rng, count, *shape, rng.choice([1, 2, 5]))
        batch = changes[name](rng, sharing_one_matrix(batch) if rng.random() < 0.5 else batch)
        yield f"{name}, respelled", respelled(rng, batch)
