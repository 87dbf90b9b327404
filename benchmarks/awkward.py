"""Seeded batches of LPs that are hard to get right. The tests use them too."""

from __future__ import annotations

from typing import Any

import numpy as np
from families import Batch, times
from numpy.random import Generator


def degenerate(rng: Generator, count: int, m_ub: int, m_eq: int, n: int, size: int) -> Batch:
    """Small integers, many zeros, repeated rows and every kind of bound: ties everywhere."""
    m = m_ub + m_eq

    def integers(*shape: int) -> Any:
        present = rng.random((count, *shape)) < rng.uniform(0.3, 1)
        return rng.integers(-size, size + 1, (count, *shape)) * present * 1.0

    A, point = integers(m, n), integers(n)
    if m > 1:
        A[::3, -1] = A[::3, 0] * rng.choice([-1, 1, 2])
    lower, upper = point - np.abs(integers(n)), point + np.abs(integers(n))
    kind = rng.integers(0, 6, (count, n))
    lower = np.select(
        [kind == 0, kind == 1, kind == 2, kind == 3], [0, -np.inf, -np.inf, -np.inf], lower
    )
    upper = np.select(
        [kind == 0, kind == 1, kind == 2, kind == 4], [np.inf, 0, np.inf, np.inf], upper
    )
    # Most problems have many rows through one point; the rest are left to chance.
    b = times(A, np.clip(point, lower, upper))
    b[:, :m_ub] += np.abs(integers(m_ub)) * (rng.random((count, m_ub)) < 0.4)
    b = np.where(rng.random((count, 1)) < 0.3, integers(m), b)
    return {
        "c": integers(n),
        "A_ub": A[:, :m_ub],
        "b_ub": b[:, :m_ub],
        "A_eq": A[:, m_ub:],
        "b_eq": b[:, m_ub:],
        "bounds": np.stack([lower, upper], axis=-1),
    }


def rescaled(rng: Generator, batch: Batch, decades: float = 4) -> Batch:
    """The same problems, with each row and column in its own unit. A shared matrix stays shared."""
    A_ub, A_eq = batch["A_ub"], batch["A_eq"]
    columns, upper, equal = (
        10 ** rng.uniform(-decades, decades, (*A_ub.shape[:-2], size))
        for size in (A_ub.shape[-1], A_ub.shape[-2], A_eq.shape[-2])
    )
    return {
        "c": batch["c"] * columns,
        "A_ub": A_ub * upper[..., None] * columns[..., None, :],
        "b_ub": batch["b_ub"] * upper,
        "A_eq": A_eq * equal[..., None] * columns[..., None, :],
        "b_eq": batch["b_eq"] * equal,
        "bounds": batch["bounds"] / columns[..., None],
    }


def with_bystanders(rng: Generator, batch: Batch, size: int) -> Batch:
    """Beside each problem, a separate one of `size` rows and columns whose optimum is zero.

    The answers stay as they are, and the tableau becomes large enough for delayed updates.
    """
    count, inner = len(batch["c"]), rng.integers(-2, 3, (size, size))
    point = rng.integers(0, 2, size)
    prices = rng.integers(0, 3, size) * (inner @ point == 0)

    def appended(array: Any, more: Any, axis: int = 1) -> Any:
        return np.concatenate([array, np.broadcast_to(more, (count, *np.shape(more)))], axis)

    def padded(A: Any, rows: int) -> Any:
        return np.pad(A, [(0, 0)] * (A.ndim - 2) + [(0, rows), (0, size)])

    A_ub = padded(batch["A_ub"], size)
    A_ub[..., -size:, -size:] = inner
    return {
        "c": appended(batch["c"], (point == 0) * rng.integers(0, 3, size) - prices @ inner),
        "A_ub": A_ub,
        "b_ub": appended(batch["b_ub"], inner @ point),
        "A_eq": padded(batch["A_eq"], 0),
        "b_eq": batch["b_eq"],
        "bounds": appended(batch["bounds"], np.tile([0, np.inf], (size, 1))),
    }


def every_bound(rng: Generator, count: int, m_ub: int, m_eq: int, n: int) -> Batch:
    """Feasible, bounded problems with every kind of bound, whose origin is infeasible."""
    m = m_ub + m_eq
    A, point = rng.normal(size=(count, m, n)), rng.normal(size=(count, n))
    kind = rng.integers(0, 8, (count, n))
    lower = np.where(kind < 2, -np.inf, point - rng.random((count, n)) * (kind != 7))
    upper = np.where((kind == 0) | (kind > 4), np.inf, point + rng.random((count, n)))
    upper = np.where(kind == 7, lower, upper)
    y = rng.normal(size=(count, m))
    y[:, :m_ub] = -np.abs(y[:, :m_ub])
    reduced = rng.random((count, n)) * np.isfinite(lower) - rng.random((count, n)) * np.isfinite(
        upper
    )
    b = np.einsum("kmn,kn->km", A, point)
    return {
        "c": reduced + np.einsum("kmn,km->kn", A, y),
        "A_ub": A[:, :m_ub],
        "b_ub": b[:, :m_ub] + rng.random((count, m_ub)),
        "A_eq": A[:, m_ub:],
        "b_eq": b[:, m_ub:],
        "bounds": np.stack([lower, upper], axis=-1),
    }


def sharing_one_matrix(batch: Batch) -> Batch:
    """Every problem gets the matrix of the first, so that each can start from another's basis."""
    return {name: value[0] if name.startswith("A_") else value for name, value in batch.items()}
