import copy
import dataclasses
import os
import pickle
import time

import numpy as np
import pytest
from samples import degenerate_batch, dense_batch

import pivotlp

da = pytest.importorskip("dask.array")

from pivotlp.interop.dask import linprog_batch  # noqa: E402


def lazy(batch, size):
    return {
        name: da.from_array(array, (size, *[2] * (array.ndim - 1))) for name, array in batch.items()
    }


def assert_same(found, expected):
    assert np.array_equal(found.status, expected.status) and found.status.dtype == np.int8
    for name in ("fun", "x", "slack", "con", "success", "certificate", "feasible_point"):
        assert found[name].shape == expected[name].shape
        np.testing.assert_allclose(found[name], expected[name], atol=1e-9)
    for part in ("ineqlin", "eqlin", "lower", "upper"):
        np.testing.assert_allclose(found[part].marginals, expected[part].marginals, atol=1e-9)


def test_it_is_lazy_and_solves_each_chunk_once(monkeypatch):
    batch, calls = degenerate_batch(0, 200), []
    expected, solve = pivotlp.linprog_batch(**batch), pivotlp.linprog_batch
    monkeypatch.setattr(pivotlp.batch, "linprog_batch", lambda **k: calls.append(1) or solve(**k))
    result = linprog_batch(**{**lazy(batch, 50), "c": batch["c"]})
    assert not calls and result.x.chunks == ((50,) * 4, (4,))
    assert_same(result.compute(), expected)
    assert len(calls) == 4


@pytest.mark.parametrize("wrap", [np.asarray, lambda a: da.from_array(a, 2)])
def test_broadcasting(wrap):
    rng = np.random.default_rng(0)
    c, A, b = rng.random((5, 3)), rng.random((4, 1, 2, 3)), [1, 2]
    for lp in (
        (c, A, b),
        (c[0], A[0, 0], b),
        (c[:0], A, b),
        (c, None, None),
        (c, A[..., :0, :], []),
    ):
        keywords = {"bounds": [(0, None), (0, 1), (-1, 1)], "maximize": True}
        found = linprog_batch(*(v if v is None else wrap(np.array(v)) for v in lp), **keywords)
        assert_same(found.compute(), pivotlp.linprog_batch(*lp, **keywords))


def test_errors_name_the_problem_in_the_whole_batch():
    batch = dense_batch(0, 100, 3, 1, 3)
    with pytest.raises(ValueError, match="b_ub must have"):
        linprog_batch(**lazy({**batch, "b_ub": batch["b_eq"]}, 10))
    batch["A_ub"][73, 1, 2] = np.nan
    with pytest.raises(ValueError, match=r"A_ub\[73, 1, 2\] is nan \(problem 73\)"):
        linprog_batch(**lazy(batch, 10)).fun.compute()


@pytest.mark.parametrize("lose_a_worker", [False, True])
def test_on_a_cluster(lose_a_worker, tmp_path):
    distributed = pytest.importorskip("distributed")
    batch, marker = dense_batch(0, 400, 6, 1, 5), str(tmp_path / "lost")

    def fetch(block, block_id=None):
        """The first worker to reach the middle chunk dies there."""
        time.sleep(0.02)
        if lose_a_worker and block_id[0] == 10 and not os.path.exists(marker):
            os.mkdir(marker)
            os._exit(1)
        return block

    c = da.from_array(batch["c"], (20, 5)).map_blocks(fetch, meta=np.empty((0, 0)))
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address="127.0.0.1:0",
        local_directory=str(tmp_path),
    )
    with cluster, distributed.Client(cluster):
        found = linprog_batch(**{**batch, "c": c}).compute()
    assert os.path.exists(marker) == lose_a_worker
    assert_same(found, pivotlp.linprog_batch(**batch))


def test_outputs_keep_only_what_they_name():
    stocks = da.from_array(np.array([[40.0, 60], [40, 100], [-1, 1]]), chunks=(2, 2))
    lazy = linprog_batch(
        [4, 3], [[1, 1], [2, 1]], stocks, maximize=True, outputs=["basic", "slack"]
    )
    found = lazy.compute()
    assert found.x is found.ineqlin is None and found.slack[1].tolist() == [0, 20]
    assert found.basic.tolist() == [[0, 1], [0, -1], [-1, -1]] and found.basic_values[1, 0] == 40


def test_options_are_read_at_the_call_and_empty_chunks_are_skipped():
    stocks, options = da.from_array(np.arange(24.0).reshape(12, 2), (4, 2)), {"maxiter": 0}
    few = stocks[stocks[:, 0] == 10].compute_chunk_sizes()
    found = linprog_batch([-4, -3], [[1, 1], [2, 1]], few, options=options)
    options.clear()
    assert found.status.compute().tolist() == [1]


def test_a_computed_result_is_whole_however_it_is_passed_on():
    """Its fields are gathered only when they are read."""
    import dask

    batch = {"c": [-4, -3], "A_ub": [[1, 1], [2, 1]], "b_ub": np.array([[40, 60], [-1, 60]] * 3)}
    expected = pivotlp.linprog_batch(**batch)
    delayed = linprog_batch(**batch | {"b_ub": da.from_array(batch["b_ub"], (4, 2))})
    for way in (pickle.loads, copy.copy, dataclasses.replace, lambda own: dask.compute(own)[0]):
        found = delayed.compute()
        assert_same(way(pickle.dumps(found) if way is pickle.loads else found), expected)
    assert found.basic is None and found.x is found.x and not hasattr(found, "duals")
