"""A repair can rescue the answer from a bug, so well-behaved problems must need none."""

import families
import numpy as np
import pytest
from awkward import sharing_one_matrix
from samples import METHODS, dense_batch

from pivotlp import linprog, linprog_batch
from pivotlp._solve.counts import counting

pytestmark = pytest.mark.usefixtures("each_build")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "workload",
    # The general sizes cover each length of delay. The last five families share their matrix.
    [
        families.Workload(family, m, n, count)
        for family, sizes in {
            families.packing: [(5, 5), (90, 90)],
            families.general: [(5, 5), (20, 20), (50, 50), (130, 130), (190, 190), (460, 460)],
            families.boxed: [(20, 20), (3, 700), (60, 400)],
            families.chebyshev: [(200, 4), (3000, 5)],
            families.dea: [(8, 500)],
            families.games: [(9, 9), (75, 75)],
            families.support: [(30, 3), (100, 20), (300, 30)],
            families.scenarios: [(10, 20), (50, 100), (100, 200)],
            families.transport: [(8, 16), (20, 100), (40, 400)],
        }.items()
        for m, n in sizes
        for count in [min(400, 8 + 100_000 // (m * n))]
    ],
    ids=str,
)
def test_well_behaved_families_need_no_repair(workload, method):
    with counting() as counts:
        assert linprog_batch(**workload.batch(), method=method).success.all()
    assert counts["repairs"] == 0
    assert counts["rebuilds"] <= workload.count // 20


@pytest.mark.parametrize("shape", [(48, 4, 56), (90, 9, 110)], ids=str)
def test_problems_that_share_a_matrix_start_warm(shape):
    batch = sharing_one_matrix(dense_batch(0, 1, *shape))
    batch["c"] = batch["c"] * np.linspace(1, 1.05, 200)[:, None] ** np.arange(shape[2]).clip(0, 1)
    with counting() as counts:
        assert linprog_batch(**batch).success.all()
    assert counts["warm_starts"] > 9 * counts["cold_starts"] > 0
    assert counts["repairs"] == 0


def test_a_repair_is_counted():
    with counting() as counts:
        assert linprog([-1e308, -1e308], [[1e-290, 1e-290]], [1e19]).status == 4
    assert counts["repairs"] > 0 and counts["rebuilds"] > 0


def test_verifying_a_pivot_does_not_disturb_a_long_dual_step():
    rng = np.random.default_rng(0)
    A = rng.normal(size=(120, 1900))
    b = A @ rng.random(1900) ** 4 - 3 * rng.random(120)
    finite = []
    with counting() as counts:
        result = linprog(
            rng.normal(size=1900),
            A,
            3 * b,
            bounds=(0, 1),
            method="dual",
            callback=lambda state: finite.append(np.isfinite(state.x).all()),
        )
    assert result.success and len(finite) > 256 and all(finite)
    assert counts["repairs"] == counts["rebuilds"] == 0
