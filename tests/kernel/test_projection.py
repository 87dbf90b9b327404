"""Costs that mostly follow the equalities, as in a blend."""

import numpy as np
import pytest
from scipy.optimize import linprog

from pivotlp import linprog_batch


def blends(rng, count, m, n):
    A = rng.random((count, m, n))
    return rng.random((count, n)), A, np.einsum("kmn,kn->km", A, rng.random((count, n)))


@pytest.mark.parametrize("weight", [-1, 1])
def test_multiples_of_the_equalities_in_the_costs_add_few_pivots(weight):
    rng = np.random.default_rng(0)
    c, A, b = blends(rng, 40, 20, 150)
    y = weight * rng.uniform(0.5, 1, b.shape)
    plain = linprog_batch(c, A_eq=A, b_eq=b)
    shifted = linprog_batch(c + np.einsum("kmn,km->kn", A, y), A_eq=A, b_eq=b)
    np.testing.assert_allclose(shifted.x, plain.x, atol=1e-6)
    np.testing.assert_allclose(shifted.eqlin.marginals, plain.eqlin.marginals + y, atol=1e-6)
    assert shifted.nit.mean() < 1.3 * plain.nit.mean()


@pytest.mark.parametrize("seed", range(6))
def test_the_verdicts_are_those_of_highs(seed):
    """With dependent rows, every kind of bound, and costs that the rows explain entirely."""
    rng = np.random.default_rng(seed)
    c, A, b = blends(rng, 12, 10, 140)
    A[:, 0], b[:, 0] = -A[:, 1], -b[:, 1]
    b[::4, 2] *= -1
    c = c * (seed % 3) + np.einsum("kmn,km->kn", A, rng.standard_normal(b.shape))
    kinds = [(0, None), (0, 2), (0.5, 0.5), (None, 1), (None, None)][: 2 + seed % 4]
    bounds = [kinds[k] for k in rng.integers(len(kinds), size=140)]
    found = linprog_batch(c, A_eq=A, b_eq=b, bounds=bounds)
    for k in range(len(c)):
        expected = linprog(c[k], A_eq=A[k], b_eq=b[k], bounds=bounds)
        assert found.status[k] == expected.status
        assert expected.status or found.fun[k] == pytest.approx(expected.fun, rel=1e-7)
