"""Problems and files that several test modules use."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

from pivotlp import Problem

INF = np.inf
ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared" / "data"
METHODS = ["auto", "primal", "dual"]
BACKENDS = ["cython", "python", "exact"]
TEXTBOOK = json.loads((ROOT / "tests/data/textbook.json").read_text())
HARD_CASES = json.loads((ROOT / "tests/data/hard_cases.json").read_text())
CORE_AXES = {"c": 1, "A_ub": 2, "b_ub": 1, "A_eq": 2, "b_eq": 1, "bounds": 2}
SANITIZED = "PIVOTLP_SANITIZE" in os.environ


def shared_cases(index, keep=lambda entry: True):
    """The entries of an index of public files, as parameters; one skipped case without them."""
    if not (SHARED / index).exists():
        return [pytest.param(None, marks=pytest.mark.skip(reason="../shared/data is absent"))]
    entries = json.loads((SHARED / index).read_text())
    return [pytest.param(entry, id=entry["file"]) for entry in entries if keep(entry)]


def textbook(name):
    return next(case["lp"] for case in TEXTBOOK if case["name"] == name)


def python(*arguments, **keywords):
    keywords.setdefault("capture_output", True)
    return subprocess.run([sys.executable, *map(str, arguments)], timeout=120, **keywords)


def dense_batch(seed, count, m_ub, m_eq, n):
    """Feasible, bounded problems with every kind of bound, whose origin is infeasible."""
    rng = np.random.default_rng(seed)
    m = m_ub + m_eq
    A, point = rng.normal(size=(count, m, n)), rng.normal(size=(count, n))
    kind = rng.integers(0, 8, (count, n))
    lower = np.where(kind < 2, -INF, point - rng.random((count, n)) * (kind != 7))
    upper = np.where((kind == 0) | (kind > 4), INF, point + rng.random((count, n)))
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


def degenerate_batch(seed, count, m_ub=4, m_eq=1, n=4):
    """Small integers: ties everywhere, and every status."""
    rng = np.random.default_rng(seed)
    pairs = np.array([(0, INF), (0, INF), (-INF, 0), (-INF, INF), (-1, 2), (1, 1), (-INF, 1)])

    def integers(*shape):
        return rng.integers(-2, 3, (count, *shape)) * (rng.random((count, *shape)) < 0.7) * 1.0

    return {
        "c": integers(n),
        "A_ub": integers(m_ub, n),
        "b_ub": integers(m_ub) + (rng.random((count, 1)) < 0.5),
        "A_eq": integers(m_eq, n),
        "b_eq": integers(m_eq),
        "bounds": pairs[rng.integers(0, len(pairs), (count, n))],
    }


def item(batch, i):
    return {k: v[i] if np.ndim(v) > CORE_AXES[k] else v for k, v in batch.items()}


def as_problem(c, A_ub=None, b_ub=None, A_eq=None, b_eq=None, bounds=(0, None)):
    n = len(c)
    b_ub, b_eq = ([] if b is None else list(b) for b in (b_ub, b_eq))
    parts = [np.zeros((0, n)) if A is None else A for A in (A_ub, A_eq)]
    lower, upper = np.broadcast_to(np.array(bounds, object), (n, 2)).T
    return Problem(c, np.vstack(parts), [-INF] * len(b_ub) + b_eq, b_ub + b_eq, lower, upper)


@st.composite
def small_problems(draw):
    """Degenerate integer problems with every kind of row and bound."""
    m, n = draw(st.integers(0, 5)), draw(st.integers(1, 5))
    entry = st.sampled_from([0, 0, 1, -1, 2, -2, 3])

    def limits(count):
        pairs = []
        for _ in range(count):
            low, width = draw(entry), draw(st.sampled_from([0, 1, 4]))
            choices = [
                (low, INF),
                (-INF, low),
                (low, low + width),
                (0, INF),
                (-INF, 0),
                (-INF, INF),
            ]
            pairs.append(draw(st.sampled_from(choices)))
        return np.array(pairs, float).reshape(count, 2).T

    return Problem(
        [draw(entry) for _ in range(n)],
        np.array([draw(entry) for _ in range(m * n)], float).reshape(m, n),
        *limits(m),
        *limits(n),
        offset=draw(entry),
        maximize=draw(st.booleans()),
    )
