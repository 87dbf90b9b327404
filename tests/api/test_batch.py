"""Batches: broadcasting, lanes, warm starts and threads."""

import pickle
import platform
import sys
import tracemalloc

import numpy as np
import pytest
from families import CORE_AXES, item
from proofs import assert_batch_proven
from samples import BACKENDS, METHODS, as_problem, degenerate_batch, dense_batch

from pivotlp import Problem, Solver, linprog, linprog_batch
from pivotlp._solve import rungs
from pivotlp._solve.counts import counting
from pivotlp._solve.pivoting import cold_seconds

pytestmark = pytest.mark.usefixtures("each_build")
VECTOR_MACHINES = ("x86_64", "amd64", "aarch64", "arm64")


def assert_all_proven(batch, result):
    for i in range(len(result.status)):
        assert_batch_proven(as_problem(**item(batch, i)), result, i)


def bits(result):
    arrays = (result.status, result.nit, result.fun, result.x, result.slack, result.certificate)
    return [array.tobytes() for array in (*arrays, result.ineqlin.marginals)]


def with_shared_matrix(count, m_ub, n, varying):
    batch, rng = item(dense_batch(0, 1, m_ub, 1, n), 0), np.random.default_rng(1)
    for name in varying:
        noise = rng.normal(0, 0.2, (count, *batch[name].shape))
        batch[name] = batch[name] + (noise[..., :1] if name == "bounds" else noise)
    return batch


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "shape",
    [
        (1, 0, 1),
        (0, 2, 3),
        (4, 1, 5),
        (7, 2, 9),
        (17, 3, 16),
        (33, 0, 3),
        (150, 2, 5),
        (3, 1, 130),
        (60, 9, 75),
        (140, 5, 47),
    ],
    ids=str,
)
def test_each_shape_gives_proven_optima(shape, method):
    batch = dense_batch(sum(shape), 19, *shape)
    result = linprog_batch(**batch, method=method)
    assert result.success.all()
    assert_all_proven(batch, result)


@pytest.mark.parametrize("method", METHODS)
def test_each_problem_has_its_own_status(method):
    batch = degenerate_batch(0, 150)
    result, exact = linprog_batch(**batch, method=method), linprog_batch(**batch, backend="exact")
    assert set(exact.status) == {0, 2, 3}
    assert result.status.tolist() == exact.status.tolist()
    np.testing.assert_allclose(result.fun, exact.fun, atol=1e-9)
    assert_all_proven(batch, result)
    for field in (result.x, result.slack, result.ineqlin.marginals, result.lower.marginals):
        assert np.isnan(field).any(axis=1).tolist() == (~result.success).tolist()
    assert np.isnan(result.certificate[result.success]).all()


@pytest.mark.parametrize("size", [(6, 5), (40, 45), (90, 70)], ids=str)
@pytest.mark.parametrize(
    "varying", [["c"], ["b_ub"], ["bounds"], ["c", "b_ub", "b_eq", "bounds"]], ids=str
)
def test_warm_starts_agree_with_cold_ones(size, varying):
    batch = with_shared_matrix(600 if size[0] < 10 else 60, *size, varying)
    warm, cold = (linprog_batch(**batch, options={"warm_start": w}) for w in (True, False))
    assert warm.status.tolist() == cold.status.tolist()
    np.testing.assert_allclose(warm.fun, cold.fun, rtol=1e-8, atol=1e-8)
    assert_all_proven(batch, warm)
    # When everything varies a warm start may not pay, and is then given up after a trial.
    assert warm.nit.sum() < (1 if len(varying) == 1 else 1.1) * cold.nit.sum()


@pytest.mark.parametrize("varying", ["c", "b_ub", "bounds"])
def test_a_basis_that_recurs_is_not_searched_for_again(varying):
    batch, rng = with_shared_matrix(4, 40, 45, [varying]), np.random.default_rng(0)
    kinds = rng.integers(0, 4, 4000)
    each = linprog_batch(**batch, options={"warm_start": False})
    result = linprog_batch(**{**batch, varying: batch[varying][kinds]})
    np.testing.assert_allclose(result.fun, each.fun[kinds], rtol=1e-9)
    assert (result.nit == 0).mean() > 0.85  # in the given order it would be a quarter


@pytest.mark.parametrize(
    ("size", "models_first", "share"),
    # The smallest problems are not put in order, so there each matrix alternates with the others.
    [((6, 5), True, 0.5), ((6, 5), False, 1.01), ((40, 45), True, 0.5), ((40, 45), False, 0.5)],
    ids=str,
)
def test_several_shared_matrices(size, models_first, share):
    batch, rng = dense_batch(0, 3, size[0], 0, size[1]), np.random.default_rng(0)
    batch["b_ub"] = batch["b_ub"] + 0.02 * rng.random((700, 3, size[0]))
    if models_first:
        batch = {k: v.swapaxes(0, 1) if k == "b_ub" else v[:, None] for k, v in batch.items()}
    warm, cold = (linprog_batch(**batch, options={"warm_start": w}) for w in (True, False))
    assert warm.success.all()
    np.testing.assert_allclose(warm.fun, cold.fun, rtol=1e-8, atol=1e-8)
    assert warm.nit.sum() < share * cold.nit.sum()


def test_ordering_survives_extreme_and_bad_values():
    batch, rng = with_shared_matrix(700, 40, 45, ["c", "b_ub"]), np.random.default_rng(0)
    batch["c"][0] *= 1e-290
    batch["b_ub"][rng.random((700, 40)) < 0.01] = 1e300
    warm, cold = (linprog_batch(**batch, options={"warm_start": w}) for w in (True, False))
    assert warm.status.tolist() == cold.status.tolist()
    np.testing.assert_allclose(warm.fun, cold.fun, rtol=1e-8, atol=1e-8)
    batch["c"][333, 3] = np.nan
    with pytest.raises(ValueError, match="problem 333"):
        linprog_batch(**batch)


def skip_without_lanes(counts):
    if not counts["lane_answers"] and platform.machine().lower() not in VECTOR_MACHINES:
        pytest.skip("a build with no vectors has no lanes")


def test_lanes_prove_every_kind_of_verdict():
    rng = np.random.default_rng(0)
    batch = {"c": (300, 5), "A_ub": (300, 5, 5), "b_ub": (300, 5)}
    batch = {name: rng.normal(size=shape) for name, shape in batch.items()}
    with counting() as counts:
        result = linprog_batch(**batch)
    skip_without_lanes(counts)
    assert np.bincount(result.status)[[0, 2, 3]].min() > 50 and counts["lane_answers"] > 297
    assert_all_proven(batch, result)


@pytest.mark.parametrize("varied", ["limits", "their kinds", "their unit", "bounds too"])
def test_warm_lanes_follow_the_limits_without_the_block(varied):
    rng, count, m, n = np.random.default_rng(0), 400, 7, 12
    A, c = rng.random((m, n)) ** 3, rng.uniform(1, 2, n)
    low = A @ np.full(n, 0.5) * rng.uniform(0.9, 1, (count, m))
    high, upper = low * rng.uniform(1.1, 1.2, (count, m)), np.full(n, 3.0)
    if varied == "their kinds":
        low[rng.random((count, m)) < 0.1], high[rng.random((count, m)) < 0.1] = -np.inf, np.inf
    if varied == "their unit":
        low[100:200], high[100:200] = low[100:200] / 64, high[100:200] / 64
    if varied == "bounds too":
        upper = rng.uniform(0.5, 3, (count, n))
    changes = {"row_lower": low, "row_upper": high, "upper": upper}
    with counting() as counts:
        warm = Solver(Problem(c, A)).solve_batch(**changes)
    skip_without_lanes(counts)
    cold = Solver(Problem(c, A), options={"warm_start": False}).solve_batch(**changes)
    assert warm.success.all() and counts["lane_answers"] > 0.98 * count
    np.testing.assert_allclose(warm.fun, cold.fun, rtol=1e-11)
    assert warm.nit.sum() < 0.7 * cold.nit.sum()


def test_a_long_chain_of_warm_starts_does_not_drift():
    rng = np.random.default_rng(0)
    for m, n in ((12, 4), (300, 6)):
        A, c = rng.normal(size=(m, n)), rng.normal(size=(8000, n))
        warm, cold = (
            linprog_batch(c, A, np.ones(m), bounds=(-9, 9), options={"warm_start": w})
            for w in (1, 0)
        )
        np.testing.assert_allclose(warm.fun, cold.fun, rtol=1e-10)


@pytest.mark.parametrize(
    "batch",
    [
        degenerate_batch(1, 30_000),
        dense_batch(2, 300, 40, 5, 45),
        with_shared_matrix(9000, 9, 12, ["c"]),
        with_shared_matrix(500, 50, 60, ["b_ub"]),
    ],
    ids=["lanes", "slots", "warm lanes", "warm slots"],
)
def test_results_are_bit_identical_for_any_workers(batch):
    first, *others = (linprog_batch(**batch, workers=workers) for workers in (1, 2, 5, None))
    m, n = first.slack.shape[1] + first.con.shape[1], first.x.shape[1]
    assert len(first.x) * cold_seconds(m, n) > 1.5 * rungs.ladder.chunks.seconds
    assert all(bits(other) == bits(first) for other in others)


def test_cold_starts_do_not_depend_on_the_order():
    batch = degenerate_batch(3, 500)
    batch["A_ub"], batch["A_eq"] = batch["A_ub"][0], batch["A_eq"][0]
    order = np.random.default_rng(0).permutation(500)
    cold = {"warm_start": False}
    shuffled = linprog_batch(**item(batch, order), options=cold)
    assert shuffled.x.tobytes() == linprog_batch(**batch, options=cold).x[order].tobytes()


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("convert", [np.asarray, np.float32, np.asfortranarray])
def test_leading_axes_broadcast(backend, convert):
    rng = np.random.default_rng(0)
    batch = {
        "c": -rng.random((4, 3)),
        "A_ub": rng.random((2, 1, 1, 2, 3)),
        "b_ub": 1 + rng.random((3, 1, 2)),
        "bounds": np.sort(rng.random((2, 1, 4, 1, 2)) * [0.1, 9]),
    }
    batch = {name: convert(array) for name, array in batch.items()}
    result = linprog_batch(**batch, backend=backend)
    assert result.x.shape == result.upper.residual.shape == (2, 3, 4, 3)
    assert result.con.shape == (2, 3, 4, 0)
    for index in np.ndindex(2, 3, 4):
        one = {
            k: np.broadcast_to(v, (2, 3, 4, *v.shape[-CORE_AXES[k] :]))[index]
            for k, v in batch.items()
        }
        assert result.fun[index] == pytest.approx(linprog(**one).fun)


def test_no_leading_axis_and_empty_batches():
    alone = linprog_batch([1], [[1]], [-1])
    assert alone.status.shape == () and alone.status == 2 and alone.certificate.tolist() == [-1]
    empty = linprog_batch(np.zeros((0, 3)), np.ones((2, 3)), [1, 1])
    assert empty.x.shape == (0, 3) and empty.ineqlin.marginals.shape == (0, 2)
    assert linprog_batch([[1, -1]] * 9, bounds=(0, 2)).fun.tolist() == [-2] * 9
    assert linprog_batch([], np.zeros((1, 0)), [[1], [-1]]).status.tolist() == [0, 2]


@pytest.mark.parametrize("backend", BACKENDS)
def test_maximize_gives_marginals_of_the_maximum(backend):
    bounds = [(0, None), (0, None), (0, 1), (0, 1)]
    lp = ([[4, 3, 1, -2]] * 9, [[1, 1, 0, 0], [2, 1, 0, 0]], [40, 60])
    result = linprog_batch(*lp, bounds=bounds, maximize=True, backend=backend)
    assert result.fun == pytest.approx([141] * 9)
    assert result.ineqlin.marginals[8] == pytest.approx([2, 1])
    assert result.upper.marginals[8] == pytest.approx([0, 0, 1, 0])
    assert result.lower.marginals[8] == pytest.approx([0, 0, 0, -2])


def test_rows_can_be_switched_off_and_bounds_can_cross():
    b, bounds = np.tile([1.0, 2.0], (16, 1)), np.tile([[0.0, 9.0]], (16, 1, 1))
    b[3, 0], bounds[5, 0, 0] = 1e20, 10
    result = linprog_batch([-1], [[1], [1]], b, bounds=bounds)
    assert result.fun[[2, 3, 6]].tolist() == [-1, -2, -1]
    assert result.slack[3].tolist() == [1e20, 0]
    assert result.status[5] == 2 and result.certificate[5].tolist() == [0, 0]


def test_a_problem_that_overflows_spoils_no_other(monkeypatch):
    monkeypatch.setattr("pivotlp.exact.solving.BUDGET", 1e6)
    for n in (4, 40):
        batch = dense_batch(0, 600, n, 0, n)
        clean = linprog_batch(**batch)
        batch["A_ub"][::7] *= 10.0 ** np.random.default_rng(0).integers(-300, 300, (86, n, n))
        batch["c"][::7] *= 1e300
        others = np.arange(600) % 7 > 0
        assert linprog_batch(**batch).x[others].tobytes() == clean.x[others].tobytes()


@pytest.mark.parametrize("name", ["c", "A_ub", "b_ub", "A_eq", "b_eq"])
@pytest.mark.parametrize("n", [3, 40])
@pytest.mark.parametrize("value", [np.nan, -np.inf])
def test_a_bad_coefficient_is_named_with_its_problem(name, n, value):
    batch = dense_batch(0, 90, n, 1, n)
    batch[name][[71, 88], ..., -1] = value
    with pytest.raises(ValueError, match=rf"{name}\[71, .*problem 71"):
        linprog_batch(**batch, workers=2)


def test_bad_arguments():
    with pytest.raises(ValueError, match=r"c has \(3,\), b_ub has \(4,\)"):
        linprog_batch(np.ones((3, 2)), np.ones((1, 2)), np.ones((4, 1)))
    with pytest.raises(TypeError, match=r"c\[1, 0\].*text"):
        linprog_batch([[1], ["one"]])
    for workers in (0, -2, 1.5):
        with pytest.raises(ValueError, match="workers"):
            linprog_batch([1], workers=workers)


@pytest.mark.parametrize("kind", ["float32", "broadcast", "partly shared"])
def test_working_memory_does_not_grow_with_the_batch(kind):
    def overhead(count):
        A, b = np.ones((count, 8, 8), np.float32), np.ones(8)
        if kind == "broadcast":
            A = np.broadcast_to(np.ones((8, 8)), A.shape)
        elif kind == "partly shared":
            A, b = np.ones((10, 1, 8, 8)), np.ones((count // 10, 8))
        tracemalloc.start()
        result = linprog_batch(-np.ones(8), A, b, workers=1)
        kept, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        assert result.success.all()
        return peak - kept

    assert overhead(100_000) < overhead(20_000) + 2**20 < 16 * 2**20


def test_progress(capsys, monkeypatch):
    pytest.importorskip("tqdm")
    linprog_batch(np.ones((50, 2)), progress=True)
    assert "50/50" in capsys.readouterr().err
    monkeypatch.setitem(sys.modules, "tqdm.auto", None)
    with pytest.raises(ImportError, match=r"pivotlp\[progress\]"):
        linprog_batch([1], progress=True)


def test_results_pickle():
    result = linprog_batch(**degenerate_batch(0, 40))
    assert bits(pickle.loads(pickle.dumps(result))) == bits(result)
