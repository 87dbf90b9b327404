"""The entry without the GIL, from Cython and from Numba."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from families import item
from samples import SANITIZED, degenerate_batch, dense_batch, python

import pivotlp

CALLER = """
from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free
from pivotlp cimport cython_api as lp

def run():
    cdef double[2] c = [-4, -3], b = [40, 60], x, duals
    cdef double[4] A = [1, 1, 2, 1]
    cdef double[4] funs
    cdef int[7] codes
    cdef int64_t nit
    cdef size_t size = lp.workspace_size(2, 2)
    cdef void* room = calloc(size, 1)
    cdef int k
    with nogil:
        for k in range(4):  # the last has another shape, and so does not fit the layout before it
            b[0] = -1 if k == 1 else 40 + k
            codes[k] = lp.solve(
                2, c, 1 if k == 3 else 2, A, b, 0, NULL, NULL, 0, NULL,
                &funs[k], &nit, x, NULL, NULL, duals, room, size,
            )
        codes[4] = lp.solve(
            2, c, 2, A, b, 0, NULL, NULL, 0, NULL, funs, &nit, x, NULL, NULL, NULL, room, size // 2
        )
        codes[5] = lp.solve(
            2, c, 2, NULL, b, 0, NULL, NULL, 0, NULL, funs, &nit, x, NULL, NULL, NULL, NULL, 0
        )
        A[1] = c[0] / (b[1] - 60)
        codes[6] = lp.solve(
            2, c, 2, A, b, 0, NULL, NULL, 0, NULL, funs, &nit, NULL, NULL, NULL, NULL, NULL, 0
        )
    free(room)
    return lp.api_version() == lp.API_VERSION, codes, funs, x, duals[0]
"""


@pytest.mark.skipif(SANITIZED, reason="the compiler would run under the sanitiser too")
def test_a_cython_module_solves_without_the_gil(tmp_path):
    pytest.importorskip("Cython")
    pytest.importorskip("setuptools")
    (tmp_path / "caller.pyx").write_text("# cython: cdivision=True" + CALLER)
    paths = os.pathsep.join([str(Path(pivotlp.__file__).parent.parent), *sys.path])
    where = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": paths}, "text": True}
    built = python("-m", "Cython.Build.Cythonize", "-i3", "caller.pyx", **where)
    assert built.returncode == 0, built.stderr
    ran = python("-c", "import caller; print(*caller.run())", **where)
    expected = "True [0, 2, 0, 0, -1, -1, -2] [-140.0, nan, -144.0, -172.0] [43.0, 0.0] -4.0"
    assert ran.stdout.strip() == expected, ran.stderr


@pytest.fixture(scope="module")
def numba():
    return pytest.importorskip("numba")


@pytest.fixture(scope="module")
def linprog(numba):
    return pivotlp.interop.numba.linprog


def contiguous(batch):
    return {name: np.ascontiguousarray(array) for name, array in batch.items()}


def test_numba_gives_the_fields_of_linprog(linprog):
    for batch in (contiguous(dense_batch(0, 5, 6, 2, 7)), contiguous(degenerate_batch(1, 60))):
        whole = pivotlp.linprog_batch(**batch, method="primal")
        for i in range(len(whole.fun)):
            found, alone = linprog(**item(batch, i)), pivotlp.linprog(**item(batch, i))
            assert (found.status, found.nit) == (whole.status[i], alone.nit)
            if not found.success:
                assert np.isnan([found.fun, *found.x, *found.ineqlin.marginals]).all()
                continue
            assert found.fun == alone.fun and np.array_equal(found.x, alone.x)
            for part in ("ineqlin", "eqlin", "lower", "upper"):
                expected = alone[part].residual, alone[part].marginals
                assert np.array_equal(getattr(found, part), expected)


def test_numba_in_a_parallel_loop_with_other_types_and_absent_rows(numba, linprog):
    @numba.njit(parallel=True)
    def sweep(c, A, stocks):
        values = np.empty(len(stocks))
        for k in numba.prange(len(stocks)):
            values[k] = linprog(c, A.T, stocks[k], None, None, (0, None)).fun
        return values

    c, A = np.array([-4, -3]), np.array([[1, 2], [1, 1]], np.float32)
    stocks = np.random.default_rng(0).uniform(-5, 60, (500, 2))
    expected = pivotlp.linprog_batch(c, A.T.astype(float), stocks).fun
    assert sweep(c, A, stocks) == pytest.approx(expected, nan_ok=True)
    if numba.threading_layer() != "tbb":
        stocks[[0, -9], 0] = expected[[0, -9]] = np.nan
        assert sweep(c, A, stocks) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize("name", ["c", "A_ub", "b_ub", "A_eq", "b_eq", "bounds"])
def test_numba_refuses_wrong_shapes_and_nan(linprog, name):
    lp = item(contiguous(dense_batch(0, 1, 3, 2, 4)), 0)
    with pytest.raises(ValueError, match=r"must (have a row|be one)"):
        linprog(**{**lp, name: lp[name][1:].copy()})
    if name != "bounds":
        lp[name].flat[1] = np.nan
        with pytest.raises(ValueError, match=f"{name} must be finite"):
            linprog(**lp)


def test_numba_takes_its_tolerance_from_float32(linprog):
    rng, A = (
        np.random.default_rng(0),
        np.r_[np.kron(np.eye(5), [1] * 5), np.kron([1] * 5, np.eye(5))],
    )
    shares = np.hstack(rng.dirichlet(np.ones(5), (2, 50))).astype(np.float32)
    assert all(linprog(rng.random(25), None, None, A, b).success for b in shares)
    assert not all(linprog(rng.random(25), None, None, A, b).success for b in shares.astype(float))


@pytest.mark.parametrize("disabled", ["0", "1"])
def test_numba_in_a_process_that_has_only_the_pickled_caller(numba, linprog, disabled):
    @numba.njit(fastmath=True)
    def caller(b):
        return linprog(np.array([-4.0, -3]), np.array([[1.0, 1], [2.0, 1]]), b)

    program = (
        "import pickle, sys, numpy as np\n"
        "found = pickle.load(sys.stdin.buffer)(np.array([40.0, 60]))\n"
        "assert found.fun == -140 and np.isposinf(found.upper.residual).all()"
    )
    if disabled == "1":
        program = program.replace(
            "pickle.load(sys.stdin.buffer)(",
            "__import__('pivotlp').interop.numba.linprog([-4, -3], [[1, 1], [2, 1]], ",
        )
    environment = {**os.environ, "NUMBA_DISABLE_JIT": disabled}
    subprocess.run(
        [sys.executable, "-c", program], input=pickle.dumps(caller), env=environment, check=True
    )


def test_under_tbb_a_parallel_loop_skips_nothing_and_a_plain_call_raises(numba):
    if not list(Path(sys.prefix, "lib").glob("libtbb*")):
        pytest.skip("the package tbb is not installed")
    program = """if True:
        import numba, numpy as np, pytest
        from pivotlp.interop.numba import linprog

        @numba.njit(parallel=True)
        def statuses(c, A, b):
            found = np.full(len(b), 9)
            for k in numba.prange(len(b)):
                found[k] = linprog(c, A, b[k]).status
            return found

        c, A, b = np.ones(1), np.ones((1, 1)), np.resize([np.nan, 1], (40, 1))
        assert statuses(c, A, b).tolist() == [-1, 0] * 20
        assert numba.threading_layer() == "tbb"
        with pytest.raises(ValueError):
            linprog(c, A, b[0])
    """
    layer = {"LD_LIBRARY_PATH": f"{sys.prefix}/lib", "NUMBA_THREADING_LAYER": "tbb"}
    done = python("-c", program, env=os.environ | layer, text=True)
    assert done.returncode == 0, done.stderr
