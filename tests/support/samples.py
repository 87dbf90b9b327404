"""Problems and files that several test modules use."""

import io
import json
import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from awkward import degenerate, every_bound
from hypothesis import strategies as st

from pivotlp import Problem

INF = np.inf
ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared" / "data"
METHODS = ["auto", "primal", "dual"]
BACKENDS = ["cython", "python", "exact"]
TEXTBOOK = json.loads((ROOT / "tests/data/textbook.json").read_text())
HARD_CASES = json.loads((ROOT / "tests/data/hard_cases.json").read_text())
EMULATOR = os.environ.get("PIVOTLP_TEST_EMULATOR")  # set by .ci/platform
SANITIZED = "PIVOTLP_SANITIZE" in os.environ


def unpickled(data):
    """A stored pickle's value. Its arrays are NumPy 2's, whose modules NumPy 1 names otherwise."""

    class Unpickler(pickle.Unpickler):
        def find_class(self, module, name):
            if np.__version__.startswith("1."):
                module = module.replace("numpy._core", "numpy.core")
            return super().find_class(module, name)

    return Unpickler(io.BytesIO(data)).load()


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
    return every_bound(np.random.default_rng(seed), count, m_ub, m_eq, n)


def degenerate_batch(seed, count, m_ub=4, m_eq=1, n=4):
    return degenerate(np.random.default_rng(seed), count, m_ub, m_eq, n, 2)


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


def smooth_batch():
    """Nondegenerate problems that share c and A_eq, with variables at each bound and at none."""
    rng = np.random.default_rng(1)
    return (
        rng.normal(size=5),
        rng.normal(size=(3, 4, 5)),
        rng.uniform(0.2, 1, (3, 4)),
        rng.normal(size=(1, 5)),
        rng.uniform(-0.1, 0.1, (3, 1)),
        rng.uniform(0.5, 1, (5, 2)) * [-1, 1],
    )


def differentiable_fields(found):
    marginals = (found[part].marginals for part in ("ineqlin", "eqlin", "lower", "upper"))
    return (found.fun, found.x, found.slack, found.lower.residual, *marginals)
