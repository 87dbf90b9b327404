"""Random small degenerate LPs against the exact backend, as they are and in other units.

python benchmarks/stress.py [COUNT]
"""

from __future__ import annotations

import sys
from collections import Counter
from typing import Any

import numpy as np

import pivotlp

GROUP = 250  # problems of one shape
Batch = dict[str, Any]


def degenerate(rng: np.random.Generator, count: int) -> Batch:
    """Small integers, many zeros, repeated rows and every kind of bound: ties everywhere."""
    n, m_ub, m_eq = rng.integers(1, 9), rng.integers(0, 8), rng.integers(0, 4)
    m, size = m_ub + m_eq, rng.choice([1, 2, 5])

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
    b = np.einsum("kmn,kn->km", A, np.clip(point, lower, upper))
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


def rescaled(rng: np.random.Generator, batch: Batch, decades: float = 4) -> Batch:
    """The same problems, with each row and column in its own unit."""
    columns, upper, equal = (
        10 ** rng.uniform(-decades, decades, batch[name].shape) for name in ("c", "b_ub", "b_eq")
    )
    return {
        "c": batch["c"] * columns,
        "A_ub": batch["A_ub"] * upper[:, :, None] * columns[:, None],
        "b_ub": batch["b_ub"] * upper,
        "A_eq": batch["A_eq"] * equal[:, :, None] * columns[:, None],
        "b_eq": batch["b_eq"] * equal,
        "bounds": batch["bounds"] / columns[:, :, None],
    }


def compare(found: pivotlp.Result, exact: pivotlp.Result) -> tuple[int, int]:
    """How many are wrong, and how many have no verdict."""
    same = np.isclose(found.fun, exact.fun, rtol=1e-7, atol=1e-7, equal_nan=True)
    unproven = found.status == pivotlp.Status.NUMERICAL
    return int((~unproven & ~(same & (found.status == exact.status))).sum()), int(unproven.sum())


def main(count: int) -> int:
    rng = np.random.default_rng(0)
    verdicts: Counter[str] = Counter()
    totals: dict[tuple[str, str], Any] = {}
    for _ in range(count // GROUP):
        batch = degenerate(rng, GROUP)
        exact = pivotlp.linprog_batch(**batch, backend="exact")
        verdicts.update(pivotlp.Status(status).name.lower() for status in exact.status)
        for units, data in (("as given", batch), ("rescaled", rescaled(rng, batch))):
            for method in ("auto", "primal", "dual"):
                found = pivotlp.linprog_batch(**data, method=method)
                totals[units, method] = np.add(
                    totals.get((units, method), 0), compare(found, exact)
                )
    print(f"{sum(verdicts.values()):,} problems: {dict(verdicts)}")
    for (units, method), (wrong, unproven) in totals.items():
        print(f"{units:9} {method:7} wrong {wrong}   status 4 {unproven}")
    return any(wrong for wrong, _ in totals.values())


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 100_000))
