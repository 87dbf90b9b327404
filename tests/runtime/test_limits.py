"""Limits on size, pivots and time; interruption; threads and fork."""

import multiprocessing
import signal
import sys
import threading
import time
import tracemalloc
from _thread import interrupt_main
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from families import item
from samples import BACKENDS, EMULATOR, SANITIZED, dense_batch, python

from pivotlp import Problem, Status, TooLargeError, linprog, linprog_batch, parse, solve
from pivotlp._solve import chunks, rungs, threads

SMALL = item(dense_batch(0, 1, 12, 2, 10), 0)


@pytest.fixture(scope="module")
def long_solve():
    """Minutes of work under Bland's rule."""
    return {**item(dense_batch(0, 1, 1100, 100, 1200), 0), "options": {"pricing": "bland"}}


def test_a_large_problem_is_refused_before_anything_dense_is_made():
    sparse = pytest.importorskip("scipy.sparse")
    n = 20_000
    A, ones = (
        sparse.diags([1.1, 1.3, 1.7, 1.3, 1.7], [0, 1, 2, 1 - n, 2 - n], (n, n), format="csr"),
        np.ones(n),
    )
    text = "min x0 s.t.\n" + "\n".join(f"x{i} + x{(i + 1) % n} <= 1" for i in range(n))
    models = Problem(-ones, A, None, ones), parse(text)
    calls = (
        lambda: linprog(-ones, A, ones),
        lambda: linprog(ones, np.broadcast_to(np.int8(1), (n, n)), ones),
        lambda: linprog_batch(ones, A_eq=A, b_eq=np.ones((2, n))),
        lambda: solve(models[0]),
        lambda: solve(models[1], backend="exact"),
        lambda: models[1].A,
    )
    for call in calls:
        tracemalloc.start()
        with pytest.raises(TooLargeError, match=r"20,000 rows.*GiB.*2 GiB.*HiGHS"):
            call()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 2**24


def test_the_limit_is_adjustable_and_bounds_what_is_allocated(force):
    force(rungs.without("working_set"))
    for shape in ((300, 0, 400), (5000, 0, 3), (2, 0, 5000)):
        lp = item(dense_batch(0, 1, *shape), 0)
        tracemalloc.start()
        assert linprog(**lp).success
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        with pytest.raises(TooLargeError):
            linprog(**lp, options={"max_memory": 0.9 * peak})
        assert linprog(**lp, options={"max_memory": 2 * peak}).success


def test_the_threads_together_keep_within_the_limit(monkeypatch):
    used, share_out = [], chunks.share_out
    monkeypatch.setattr(chunks, "share_out", lambda *a: used.append(a[2]) or share_out(*a))
    lps = dense_batch(0, 6, 300, 0, 300)
    for limit in (1.4e6, 2.8e6, 1e9):
        assert linprog_batch(**lps, workers=4, options={"max_memory": limit}).success.all()
    assert used == [1, 2, 4]


@pytest.mark.skipif(sys.platform != "linux" or SANITIZED, reason="needs a limit on address space")
@pytest.mark.skipif(EMULATOR == "qemu", reason="qemu ignores a limit on address space")
def test_a_failed_allocation_raises_memory_error():
    code = """if True:
        import resource, numpy as np, pivotlp
        A, ones = np.zeros((9000, 9000)), np.ones(9000)
        pages = int(open("/proc/self/statm").read().split()[0])
        resource.setrlimit(resource.RLIMIT_AS, (pages * resource.getpagesize() + 2**28, -1))
        try:
            with pivotlp._solve.rungs.without("blocks"):
                pivotlp.linprog(ones, A, ones)
        except MemoryError as error:
            print(isinstance(error, pivotlp.TooLargeError), pivotlp.linprog([-1], [[1]], [2]).fun)
    """
    assert python("-c", code, text=True).stdout.split() == ["False", "-2.0"]


@pytest.mark.parametrize("backend", BACKENDS)
def test_maxiter(backend):
    needed = linprog(**SMALL, backend=backend).nit
    for limit in (0, 1, needed - 1):
        result = linprog(**SMALL, options={"maxiter": limit}, backend=backend)
        assert (result.status, result.nit, result.x) == (Status.LIMIT, limit, None)
    assert linprog(**SMALL, options={"maxiter": needed}, backend=backend).success


def test_maxiter_is_for_each_problem_of_a_batch():
    result = linprog_batch(**dense_batch(0, 200, 5, 1, 5), options={"maxiter": 4})
    assert set(result.status) == {0, 1} and result.nit.max() == 4
    assert np.isnan(result.fun[result.status == 1]).all()


@pytest.mark.parametrize("backend", BACKENDS)
def test_no_time_gives_status_1(backend):
    assert linprog(**SMALL, options={"time_limit": 0}, backend=backend).status == Status.LIMIT
    many = linprog_batch(**dense_batch(0, 20, 3, 1, 3), options={"time_limit": 0}, backend=backend)
    assert many.status.tolist() == [1] * 20 and np.isnan(many.x).all()


def test_time_limit_ends_a_long_solve(long_solve):
    result = linprog(**{**long_solve, "options": {"pricing": "bland", "time_limit": 0.2}})
    assert result.status == Status.LIMIT


@pytest.mark.parametrize("workers", [None, 1, 2])
def test_ctrl_c_stops_the_work_and_leaves_the_library_usable(long_solve, workers):
    threads, pressed = threading.active_count(), []
    timer = threading.Timer(0.3, lambda: (pressed.append(time.monotonic()), interrupt_main()))
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        if workers is None:
            linprog(**long_solve)
        else:
            linprog_batch(**{**long_solve, "c": np.tile(long_solve["c"], (4, 1))}, workers=workers)
    delay = time.monotonic() - pressed[0]
    signal.signal(signal.SIGINT, previous)
    timer.join()
    # The kernel polls after a fixed amount of work, and an emulator is about 50 times slower.
    assert delay < (10 if SANITIZED or EMULATOR == "qemu" else 0.5)
    assert threading.active_count() == threads
    assert linprog(**SMALL).success


def objectives(seed):
    lps = dense_batch(seed, 150, 30, 4, 35)
    return [*linprog_batch(**lps, workers=2).fun, linprog(**item(lps, 0)).fun, linprog(**SMALL).fun]


def test_calls_from_many_threads():
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(objectives, range(16))) == list(map(objectives, range(16)))


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_calls_after_fork():
    expected = [objectives(0), objectives(1)]
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(objectives, [0, 1]).get(60) == expected


@pytest.mark.parametrize(("setting", "most"), [("1", 1), (" 3,1", 3), ("0", 8), ("many", 8)])
def test_the_default_threads_respect_omp_num_threads(setting, most, monkeypatch):
    monkeypatch.setattr(threads.os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(threads, "_quota", lambda _: 99)
    monkeypatch.setenv("OMP_NUM_THREADS", setting)
    assert threads.usable_cores() == most


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({"cpu.max": "250000 100000"}, 3),
        ({"cpu.max": "max 100000"}, 2**31),
        ({"cpu/cpu.cfs_quota_us": "50000", "cpu/cpu.cfs_period_us": "100000"}, 1),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 2**31),
    ],
)
def test_the_quota_of_either_version_of_cgroups(files, cores, tmp_path):
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text + "\n")
    assert threads._quota(str(tmp_path)) == cores


def test_the_least_quota_on_the_way_to_the_root_counts(tmp_path):
    (tmp_path / "jobs/mine/step").mkdir(parents=True)
    for folder, quota in (("", "max"), ("jobs", "300000"), ("jobs/mine", "800000")):
        (tmp_path / folder / "cpu.max").write_text(f"{quota} 100000\n")
    (tmp_path / "membership").write_text("0::/jobs/mine/step\n")
    assert threads._quota(str(tmp_path), str(tmp_path / "membership")) == 3
