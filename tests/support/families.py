"""Seeded batches of LPs from the fields that pivotlp is for, as arguments of linprog_batch."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

Batch = dict[str, Any]
CORE_AXES = {"c": 1, "A_ub": 2, "b_ub": 1, "A_eq": 2, "b_eq": 1, "bounds": 2}
NONNEGATIVE, FREE = (0, np.inf), (-np.inf, np.inf)


def times(matrices: Any, vectors: Any) -> Any:
    return (matrices @ vectors[..., None])[..., 0]


def packing(rng: Generator, count: int, m: int, n: int) -> Batch:
    """Positive data: the origin is feasible, and only phase II runs."""
    profit, usage = rng.uniform(0.1, 1, (count, n)), rng.uniform(0.1, 1, (count, m, n))
    stock = rng.uniform(n / 4, n / 2, (count, m))
    return {"c": -profit, "A_ub": usage, "b_ub": stock, "bounds": NONNEGATIVE}


def general(rng: Generator, count: int, m: int, n: int) -> Batch:
    """Normal entries and one equality in five, built around a primal and a dual feasible point."""
    split = m - max(1, m // 5)
    A = rng.normal(size=(count, m, n))
    activity = times(A, 2 * rng.random((count, n)))
    prices = np.hstack([-rng.random((count, split)), rng.normal(size=(count, m - split))])
    return {
        "c": times(A.transpose(0, 2, 1), prices) + rng.random((count, n)),
        "A_ub": A[:, :split].copy(),
        "b_ub": activity[:, :split] + rng.random((count, split)),
        "A_eq": A[:, split:].copy(),
        "b_eq": activity[:, split:].copy(),
        "bounds": NONNEGATIVE,
    }


def boxed(rng: Generator, count: int, m: int, n: int) -> Batch:
    """Every variable within [-1, 1]."""
    A, inside = rng.normal(size=(count, m, n)), 2 * rng.random((count, n)) - 1
    limits = times(A, inside) + rng.random((count, m))
    return {"c": rng.normal(size=(count, n)), "A_ub": A, "b_ub": limits, "bounds": (-1, 1)}


def diet(rng: Generator, count: int, m: int, n: int) -> Batch:
    """The cheapest foods that reach each need; most foods are rich in few nutrients."""
    content = rng.exponential(size=(count, m, n)) ** 2
    needs, prices = 1 + rng.random((count, m)), 1 + rng.random((count, n))
    return {"c": prices, "A_ub": -content, "b_ub": -needs, "bounds": NONNEGATIVE}


def standard(rng: Generator, count: int, m: int, n: int) -> Batch:
    """Only equalities, built around a primal and a dual feasible point."""
    A = rng.normal(size=(count, m, n))
    c = times(A.transpose(0, 2, 1), rng.normal(size=(count, m))) + rng.random((count, n))
    return {"c": c, "A_eq": A, "b_eq": times(A, rng.random((count, n))), "bounds": NONNEGATIVE}


def chebyshev(rng: Generator, count: int, m: int, n: int) -> Batch:
    """The centre and, as the last variable, the radius of the largest ball within m facets."""
    A = rng.normal(size=(count, m, n))
    normals = A[..., :-1]
    normals /= np.sqrt((normals**2).sum(axis=-1, keepdims=True))
    A[..., -1] = 1
    limits = times(normals, rng.normal(0, 3, (count, n - 1))) + 1 + rng.random((count, m))
    return {"c": -unit_vector(n, n - 1), "A_ub": A, "b_ub": limits, "bounds": FREE}


def dea(rng: Generator, count: int, m: int, n: int) -> Batch:
    """The input efficiency of `count` of n - 1 units; half of the m measures are inputs."""
    is_input = np.arange(m) < m // 2
    signed = rng.uniform(10, 100, (m, n - 1)) * np.where(is_input, 1, -1)[:, None]
    own = signed.T[:count]
    A = np.dstack([-own * is_input, np.broadcast_to(signed, (count, m, n - 1))])
    return {
        "c": unit_vector(n, 0),
        "A_ub": A.copy(order="C"),
        "b_ub": own * ~is_input,
        "bounds": NONNEGATIVE,
    }


def support(rng: Generator, count: int, m: int, n: int) -> Batch:
    """The extent of one polytope in many directions."""
    facets, offsets = rng.normal(size=(m, n)), 1 + rng.random(m)
    return {"c": rng.normal(size=(count, n)), "A_ub": facets, "b_ub": offsets, "bounds": FREE}


def scenarios(rng: Generator, count: int, m: int, n: int) -> Batch:
    """One covering model whose demands vary by a tenth."""
    demands = (1 + rng.random(m)) * (0.9 + 0.2 * rng.random((count, m)))
    yields = rng.random((m, n)) ** 3
    return {"c": 1 + rng.random(n), "A_ub": -yields, "b_ub": -demands, "bounds": NONNEGATIVE}


def transport(rng: Generator, count: int, m: int, n: int) -> Batch:
    """Balanced and in integers, so degenerate and with a redundant row; n is (m / 2) squared."""
    side = m // 2
    source, sink = np.divmod(np.arange(n), side)
    incidence = np.vstack([np.arange(side)[:, None] == end for end in (source, sink)])
    amounts = rng.integers(1, 6, (count, side))
    return {
        "c": 1.0 * rng.integers(1, 20, (count, n)),
        "A_eq": 1.0 * incidence,
        "b_eq": 1.0 * np.hstack([amounts, rng.permuted(amounts, axis=1)]),
        "bounds": NONNEGATIVE,
    }


def paths(rng: Generator, count: int, m: int, n: int) -> Batch:
    """The cheapest way across a square grid of m nodes, rightward and down; it has n arcs."""
    side = math.isqrt(m)
    nodes = np.arange(m).reshape(side, side)
    tails = np.concatenate([nodes[:, :-1].ravel(), nodes[:-1].ravel()])
    heads = np.concatenate([nodes[:, 1:].ravel(), nodes[1:].ravel()])
    return {
        "c": rng.uniform(0.1, 2, (count, n)),
        "A_eq": 1.0 * (nodes.reshape(-1, 1) == heads) - (nodes.reshape(-1, 1) == tails),
        "b_eq": unit_vector(m, m - 1) - unit_vector(m, 0),
        "bounds": (0, 1),
    }


def games(rng: Generator, count: int, m: int, n: int) -> Batch:
    """Matrix games with payoffs of 1, 2 or 3: many ties."""
    payoffs = 1.0 * rng.integers(1, 4, (count, m, n))
    return {"c": -np.ones(n), "A_ub": payoffs, "b_ub": np.ones(m), "bounds": NONNEGATIVE}


def sparse(rng: Generator, count: int, m: int, n: int) -> Batch:
    """Packing with about three entries a column: a problem for a sparse solver."""
    batch = packing(rng, count, m, n)
    diagonal = np.arange(m)[:, None] == np.arange(n) % m
    batch["A_ub"] *= (rng.random((count, m, n)) < 2 / m) | diagonal
    return batch


class Workload(NamedTuple):
    family: Callable[[Generator, int, int, int], Batch]
    m: int
    n: int
    count: int

    def __str__(self) -> str:
        return f"{self.family.__name__} {self.m}x{self.n}"

    def batch(self) -> Batch:
        return self.family(np.random.default_rng(1), self.count, self.m, self.n)


HEADLINE = [
    Workload(packing, 5, 5, 100_000),
    Workload(general, 5, 5, 100_000),
    Workload(general, 20, 20, 5000),
    Workload(boxed, 20, 20, 5000),
    Workload(general, 50, 50, 500),
    Workload(packing, 100, 100, 200),
    Workload(general, 100, 100, 100),
    Workload(chebyshev, 200, 4, 5000),
    Workload(dea, 8, 500, 499),
    Workload(support, 100, 20, 2000),
    Workload(transport, 20, 100, 2000),
    Workload(scenarios, 50, 100, 2000),
    Workload(scenarios, 10, 20, 20_000),
    Workload(general, 300, 300, 4),
    Workload(general, 1000, 1000, 1),
]
#: Odd sizes, ties, extreme shapes, and where pivotlp loses.
OTHERS = [
    Workload(general, 3, 2, 100_000),
    Workload(general, 13, 37, 3000),
    Workload(general, 67, 23, 1000),
    Workload(games, 9, 9, 20_000),
    Workload(games, 45, 45, 500),
    Workload(boxed, 3, 700, 500),
    Workload(support, 30, 3, 50_000),
    Workload(transport, 80, 1600, 40),
    Workload(sparse, 1500, 1500, 1),
]


def item(batch: Batch, i: Any) -> Batch:
    """One problem, as arguments of linprog; or with an array or a slice, a smaller batch."""
    return {
        name: value[i] if np.ndim(value) > CORE_AXES[name] else value
        for name, value in batch.items()
    }


def unit_vector(n: int, j: int) -> Any:
    return 1.0 * (np.arange(n) == j)
