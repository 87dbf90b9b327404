"""The measurements besides the race.

python benchmarks/figures.py [call] [workers] [memory] [builds] [flops]
"""

from __future__ import annotations

import os
import subprocess
import sys
import tracemalloc
from collections.abc import Callable
from functools import partial
from statistics import mean, median
from time import perf_counter

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from families import HEADLINE, Batch, Workload, general, item, scenarios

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


def memory() -> None:
    batch = Workload(general, 10, 10, 1_000_000).batch()
    tenths = [
        {
            name: value[k : k + 100_000] if np.ndim(value) > 1 else value
            for name, value in batch.items()
        }
        for k in range(0, 1_000_000, 100_000)
    ]
    tracemalloc.start()
    result = pivotlp.linprog_batch(**batch)
    kept, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    print(
        f"{result.message} Results {kept / 1e6:.0f} MB; "
        f"at the peak {(peak - kept) / 1e6:.1f} MB more"
    )

    def timed(lps: Batch) -> float:
        return seconds(partial(pivotlp.linprog_batch, **lps, workers=1))

    whole, _, ratio = in_turns(partial(timed, batch), lambda: mean(map(timed, tenths)), 15)
    print(f"on one thread they take {whole:.2f} s, {ratio:.1f} times as long as a tenth of them")


def this_build() -> None:
    for workload in (HEADLINE[k] for k in (1, 2, 6, 7, 13)):
        solve = partial(pivotlp.linprog_batch, **workload.batch(), workers=1)
        print(
            f"{workload} {min(seconds(solve) for _ in range(9)) / workload.count * 1e6:.3g} us",
            end="; ",
        )


def builds() -> None:
    for isa in dispatch.supported:
        print(f"\n{isa}: ", end="", flush=True)
        subprocess.run(
            [sys.executable, __file__, "this_build"],
            env={**os.environ, "PIVOTLP_ISA": isa},
            check=True,
        )
    print()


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
    figures = {figure.__name__: figure for figure in (call, workers, memory, builds, flops)}
    for name in sys.argv[1:] or figures:
        {**figures, "this_build": this_build}[name]()
