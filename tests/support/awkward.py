"""Seeded batches of LPs that are hard to get right."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from certificates import is_proven
from families import Batch, item, times, transport
from numpy.random import Generator

import pivotlp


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


# Where real abscissas start, and how far apart they are: Unix times in seconds and milliseconds,
# calendar years, map coordinates in metres, and degrees of latitude.
ABSCISSAS = [
    *((1.7e9, step) for step in (1, 60, 3600, 86400)),
    (1.7e12, 1000),
    (2000, 1),
    (1990, 0.25),
    (5e5, 1),
    (4.6e6, 0.1),
    (48.85, 1e-4),
]


def fit(design: Any, observed: Any, norm: str) -> Batch:
    """The least maximum error, or with `norm` "l1" the least sum of the errors.

    A "split minimax" has two nonnegative variables for each term, and a "dual l1" has a row.
    """
    count, samples, terms = design.shape
    if norm == "dual l1":
        rows = {"A_eq": design.transpose(0, 2, 1), "b_eq": np.zeros((count, terms))}
        return {"c": observed, **rows, "bounds": np.array([[-1.0, 1]])}
    if norm == "split minimax":
        both = fit(np.dstack([-design, design]), observed, "minimax")
        return {**both, "bounds": np.array([[0, np.inf]])}
    if norm == "l1":
        errors = np.broadcast_to(np.identity(samples), (count, samples, samples))
        rows = {"A_eq": np.dstack([design, errors, -errors]), "b_eq": observed}
    else:
        signed = np.hstack([design, -design])
        A = np.dstack([signed, -np.ones((count, 2 * samples, 1))])
        rows = {"A_ub": A, "b_ub": np.hstack([observed, -observed])}
    is_error = np.arange(next(iter(rows.values())).shape[-1]) >= terms
    bounds = [(0 if error else -np.inf, np.inf) for error in is_error]
    return {"c": 1.0 * is_error, **rows, "bounds": np.array(bounds)}


def raw_fits(rng: Generator, count: int, degree: int, norm: str) -> Batch:
    """Polynomial fits on abscissas that nobody has centred."""
    samples = degree + rng.integers(2, 8)
    origin, step = np.array(ABSCISSAS)[rng.integers(0, len(ABSCISSAS), count)].T[..., None]
    steps = np.cumsum(rng.integers(1, rng.choice([2, 6]), (count, samples)), axis=1)
    observed = rng.integers(0, 21, (count, samples)) + rng.normal(size=(count, samples)) * (
        rng.random((count, 1)) < 0.5
    )
    powers = np.arange(degree + 1)[:: rng.choice([-1, 1])]
    return fit((origin + step * steps)[..., None] ** powers, observed, norm)


def large_fits(rng: Generator, count: int, norm: str) -> Batch:
    """Straight lines through values of 1e12 to 1e16, with residuals of a few units."""
    samples = rng.integers(4, 13)
    steps = np.cumsum(rng.integers(1, 6, (count, samples)), axis=1)
    level, slope = (
        1.7 * 10.0 ** rng.integers(12, 16, (count, 1)),
        10.0 ** rng.integers(0, 7, (count, 1)),
    )
    observed = level * rng.choice([1, 5]) + slope * steps + rng.integers(-5, 6, (count, samples))
    return fit(1.0 * steps[..., None] ** np.arange(2), observed, norm)


def deconvolution(rng: Generator, count: int) -> Batch:
    """The least total of nonnegative spikes whose blurred image is near the one observed."""
    n = rng.integers(8, 25)
    places, widths = np.arange(n), rng.uniform(1, 5, (count, 1, 1))
    blur = np.exp(-(((places[:, None] - places) / widths) ** 2) / 2)
    image = times(blur, rng.integers(0, 4, (count, n)) * (rng.random((count, n)) < 0.3))
    noise = 10.0 ** rng.integers(-11, -3, (count, 1))
    rows = {"A_ub": np.hstack([blur, -blur]), "b_ub": np.hstack([image + noise, noise - image])}
    return {"c": np.ones((count, n)), **rows, "bounds": np.array([[0, np.inf]])}


def parallel_facets(rng: Generator, count: int) -> Batch:
    """Regions whose facets come in nearly parallel bundles. One of them is held as an equality."""
    n, bundles = rng.integers(2, 6), rng.integers(3, 7)
    normals = np.repeat(rng.normal(size=(count, bundles, n)), 4, axis=1)
    normals += 10.0 ** rng.integers(-13, -3, (count, 4 * bundles, 1)) * rng.normal(
        size=normals.shape
    )
    normals *= rng.choice([-1, 1], (count, 4 * bundles, 1)) / np.linalg.norm(
        normals, axis=2, keepdims=True
    )
    limits = rng.uniform(0.1, 2, (count, 4 * bundles))
    rows = {
        "A_ub": normals[:, 1:],
        "b_ub": limits[:, 1:],
        "A_eq": normals[:, :1],
        "b_eq": limits[:, :1],
    }
    costs = rng.normal(size=(count, n)) * rng.integers(0, 2, (count, 1))
    return {"c": costs, **rows, "bounds": np.array([[-np.inf, np.inf]])}


def monomial_fits(rng: Generator, count: int) -> Batch:
    """Minimax fits of high degree on the unit interval."""
    degree = rng.integers(5, 13)
    points = np.sort(rng.random((count, degree + 5)))
    observed = np.sin(rng.uniform(2, 30, (count, 1)) * points)
    return fit(points[..., None] ** np.arange(degree + 1), observed, "minimax")


def hilbert(rng: Generator, count: int) -> Batch:
    """Rows of a Hilbert matrix through one point, with costs that nearly combine them."""
    n = rng.integers(4, 12)
    A = 1 / (np.arange(n)[:, None] + np.arange(n) + rng.integers(1, 4, (count, 1, 1)))
    point, prices = rng.integers(0, 3, (2, count, n))
    c = np.where(rng.random((count, 1)) < 0.5, -times(A, prices), rng.integers(-3, 4, (count, n)))
    slack = 10.0 ** rng.integers(-12, -2, (count, 1))
    A, b = np.hstack([A, -A]), np.hstack([times(A, point) + slack, slack - times(A, point)])
    return {"c": c, "A_ub": A, "b_ub": b, "bounds": np.array([[0, 10.0]])}


def tiny_costs(rng: Generator, count: int) -> Batch:
    """Some variables cost almost nothing, and can go far enough for that to count."""
    m, n = rng.integers(1, 6), rng.integers(2, 7)
    wide = 10.0 ** (rng.integers(8, 17, (count, n)) * (rng.random((count, n)) < 0.4))
    A = rng.integers(-3, 4, (count, m, n)) * np.where(wide > 1, 0.0, 1)[:, None]
    A -= (wide > 1)[:, None] * (rng.random((count, m, n)) < 0.3)
    return {
        "c": rng.integers(-9, 10, (count, n)) / wide * 10.0 ** rng.integers(0, 4, (count, n)),
        "A_ub": A,
        "b_ub": 1.0 * rng.integers(0, 9, (count, m)),
        "bounds": np.stack([0 * wide, wide], axis=-1),
    }


def marginals(rng: Generator, count: int, side: int) -> Batch:
    """Transport between two distributions, which balance only up to their rounding."""
    batch = transport(rng, count, 2 * side, side * side)
    return {**batch, "b_eq": np.hstack(rng.dirichlet(np.ones(side), (2, count)))}


ILL_CONDITIONED: dict[str, Callable[[Generator, int], Batch]] = {
    **{
        f"{norm} fit, degree {degree}": partial(raw_fits, degree=degree, norm=norm)
        for norm in ("minimax", "l1", "split minimax", "dual l1")
        for degree in (1, 2, 3, 4)
    },
    **{
        f"{norm} fit to large values": partial(large_fits, norm=norm)
        for norm in ("minimax", "l1", "split minimax", "dual l1")
    },
    "deconvolution": deconvolution,
    "parallel facets": parallel_facets,
    "monomial basis": monomial_fits,
    "Hilbert rows": hilbert,
    "tiny costs": tiny_costs,
}


def exact_answers(batch: Batch) -> pivotlp.Result:
    """Status and objective, with each float as the fraction that it is, and each proof verified."""
    count = len(batch["b_ub" if "b_ub" in batch else "b_eq"])
    binary = np.vectorize(lambda v: Fraction(v) if np.isfinite(v) else v, [object])
    found = pivotlp.Result(status=np.full(count, -1), fun=np.full(count, np.nan))
    for i in range(count):
        exact = {name: binary(value) for name, value in item(batch, i).items()}
        answer = pivotlp.linprog(**exact, backend="exact")
        if not is_proven(answer, **exact):
            raise AssertionError(f"the exact backend's proof fails on {item(batch, i)}")
        found.status[i], found.fun[i] = answer.status, answer.fun if answer.success else np.nan
    return found
