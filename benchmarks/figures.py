"""The measurements besides the race.

python benchmarks/figures.py [call] [workers] [memory] [compiled] [files] [builds] [flops]
"""

from __future__ import annotations

import os
import sys
import tempfile
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from statistics import geometric_mean, median
from time import perf_counter
from typing import Any

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import _support  # noqa: F401
import numpy as np
from families import HEADLINE, Workload, chebyshev, dea, general, item, scenarios

import pivotlp
from pivotlp.kernel import dispatch


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    begin = perf_counter()
    for _ in range(repeats):
        work()
    return (perf_counter() - begin) / repeats


def in_turns(slow: Callable[[], float], fast: Callable[[], float], turns: int = 9) -> list[float]:
    """The median of each time, and of their ratio."""
    pairs = [(slow(), fast()) for _ in range(turns)]
    return [*map(median, zip(*pairs, strict=True)), median(a / b for a, b in pairs)]


def call() -> None:
    from scipy.optimize import linprog

    lp = item(Workload(general, 5, 5, 1).batch(), 0)
    theirs, ours, ratio = in_turns(
        partial(seconds, lambda: linprog(**lp).fun, 20),
        partial(seconds, lambda: pivotlp.linprog(**lp).fun, 2000),
        25,
    )
    print(
        f"one 5x5 call: SciPy {theirs * 1e6:.0f} us, pivotlp {ours * 1e6:.1f} us, ratio {ratio:.0f}"
    )


def workers() -> None:
    for workload in (
        Workload(general, 5, 5, 1_000_000),
        Workload(general, 20, 20, 50_000),
        Workload(general, 100, 100, 1000),
        Workload(scenarios, 50, 100, 20_000),
    ):
        solve = partial(pivotlp.linprog_batch, **workload.batch())
        *_, ratio = in_turns(*(partial(seconds, partial(solve, workers=k)) for k in (1, 2)))
        print(f"two workers, {workload.count:,} of {workload}: {ratio:.2f} times one")

    solver = pivotlp.Solver(pivotlp.Problem(**jobs().nearly_optimal("iJO1366")))
    solver.solve()
    ranges = (partial(solver.variable_ranges, workers=k) for k in (1, 2))
    *_, ratio = in_turns(*(partial(seconds, work) for work in ranges))
    print(f"two workers, flux ranges of iJO1366: {ratio:.2f} times one")


def jobs() -> Any:
    """That module limits other libraries to one thread, so it is imported only on use."""
    before = dict(os.environ)
    module = import_module("jobs")
    os.environ.clear()
    os.environ.update(before)
    return module


def peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def memory() -> None:
    rng = np.random.default_rng(0)
    analysis = partial(jobs().efficiency_of, dea(rng, 1, 8, 50_001)["A_ub"][0], ["basic"])
    print(f"efficiency of 50,000 units, with peers: {peak_megabytes(analysis):.0f} MB")
    for size in (12_000, 120_000):
        problems = jobs().median_regression(rng, size, 10), item(chebyshev(rng, 1, size, 4), 0)
        fit, centre = (peak_megabytes(partial(pivotlp.linprog, **lp)) for lp in problems)
        print(f"{size:,} rows: median fit {fit:.0f} MB, Chebyshev centre {centre:.1f} MB")
    batch = Workload(general, 10, 10, 1_000_000).batch()
    tracemalloc.start()
    result = pivotlp.linprog_batch(**batch)
    kept, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    print(
        f"{result.message} Results {kept / 1e6:.0f} MB; "
        f"at the peak {(peak - kept) / 1e6:.1f} MB more"
    )


def compiled() -> None:
    import numba
    from quantecon.optimize import linprog_simplex

    from pivotlp.interop.numba import linprog

    def ours(c: Any, A_ub: Any, b_ub: Any, A_eq: Any, b_eq: Any) -> float:
        total = 0.0
        for k in numba.prange(len(c)):
            total += linprog(c[k], A_ub[k], b_ub[k], A_eq[k], b_eq[k]).fun
        return total

    def theirs(gains: Any, A_ub: Any, b_ub: Any, A_eq: Any, b_eq: Any) -> float:
        total = 0.0
        for k in range(len(gains)):
            total -= linprog_simplex(gains[k], A_ub[k], b_ub[k], A_eq[k], b_eq[k]).fun
        return total

    rival, serial, parallel = numba.njit(theirs), numba.njit(ours), numba.njit(ours, parallel=True)
    for workload in (Workload(general, 5, 5, 20_000), Workload(general, 20, 20, 4000)):
        c, *rows, _ = workload.batch().values()
        runs = partial(rival, -c, *rows), partial(serial, c, *rows), partial(parallel, c, *rows)
        if not np.allclose([run() for run in runs[:2]], runs[2]()):
            sys.exit(f"{workload}: the answers differ")
        timers = [partial(seconds, run) for run in runs]
        print(
            f"Numba loop, {workload}: {in_turns(*timers[:2])[2]:.1f} times QuantEcon; "
            f"prange {in_turns(*timers[1:])[2]:.2f} times that"
        )


def files() -> None:
    """Sparse models, as LP and MPS files. The Netlib models are read from NETLIB, if it is set."""
    import highspy
    from scipy import sparse

    highs, rng = highspy.Highs(), np.random.default_rng(0)
    highs.silent()

    def reading(problem: pivotlp.Problem, path: str) -> float:
        problem.write(path)
        readers = partial(pivotlp.read, path), partial(highs.readModel, path)
        return in_turns(*(partial(seconds, reader) for reader in readers), 5)[2]

    A = sparse.random(2000, 4000, 0.0015, random_state=rng)
    problem = pivotlp.Problem(rng.random(4000), A, None, rng.random(2000), 0, 3)
    netlib = Path(os.environ["NETLIB"]).glob("netlib/*.mps*") if "NETLIB" in os.environ else []
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", pivotlp.PivotLPWarning)
        models = [pivotlp.read(path) for path in netlib]
        for format in ("lp", "mps"):
            path = f"{folder}/model.{format}"
            print(f"reading 2000x4000 {format}: {reading(problem, path):.2f} of HiGHS's time")
            if models:
                mean = geometric_mean(reading(model, path) for model in models)
                print(f"reading {len(models)} Netlib models as {format}: {mean:.2f} of its time")
        writers = partial(problem.write, path), partial(highs.writeModel, path)
        problem.write(path)
        highs.readModel(path)
        ratio = in_turns(*(partial(seconds, writer) for writer in writers), 5)[2]
        print(f"writing 2000x4000 mps: {ratio:.2f} of HiGHS's time")


def builds() -> None:
    """Each build in turn, in one process."""
    holders = [m for name, m in sys.modules.items() if name.startswith("pivotlp.")]
    holders = [module for module in holders if hasattr(module, "build")]

    def timed(isa: str, solve: Callable[[], object]) -> float:
        for module in holders:
            module.build = import_module(f"pivotlp.kernel._{isa}")
        return seconds(solve)

    for isa in set(dispatch.supported) - {dispatch.isa}:
        ratios = []
        for workload in HEADLINE[:-1]:
            solve = partial(pivotlp.linprog_batch, **workload.batch(), workers=1)
            timers = (partial(timed, name, solve) for name in (isa, dispatch.isa))
            ratios.append(1 / in_turns(*timers, 5)[2])
        print(
            f"{isa}: {geometric_mean(ratios):.2f} times the speed of {dispatch.isa}, "
            f"from {min(ratios):.2f} to {max(ratios):.2f}"
        )


def flops() -> None:
    """A pivot is 2 m n operations. A solve's rate is a lower bound on that of its update."""
    for size in (50, 100, 300, 1000):
        matrix = np.random.default_rng(0).normal(size=(size, size))
        batch = Workload(general, size, size, 1 + 300_000 // size**2).batch()
        solve, tableau = partial(pivotlp.linprog_batch, **batch, workers=1), matrix.copy()

        def eliminate(tableau: np.ndarray = tableau, matrix: np.ndarray = matrix) -> None:
            tableau[:] = matrix
            for k in range(40):
                pivotlp.kernel.pivot(tableau, k, k)

        rates = [
            2e-9 * size**2 * pivots / min(seconds(work) for _ in range(5))
            for work, pivots in (
                (eliminate, 40),
                (solve, solve().nit.sum()),
                (partial(np.dot, matrix, matrix), size),
            )
        ]
        print(
            "{0}x{0} GFLOP/s: kernel.pivot {1:.1f}, whole solve {2:.1f}, DGEMM {3:.1f}".format(
                size, *rates
            )
        )


if __name__ == "__main__":
    figures = {
        figure.__name__: figure
        for figure in (call, workers, memory, compiled, files, builds, flops)
    }
    for name in sys.argv[1:] or figures:
        figures[name]()
