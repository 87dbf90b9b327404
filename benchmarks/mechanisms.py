"""What each fast path is worth: the time of a job without it, over the time with it.

python benchmarks/mechanisms.py [MECHANISM ...]
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import _support  # noqa: F401
import families
import jobs
import models
import numpy as np

from pivotlp import linprog_batch, solve
from pivotlp._solve import rungs


def batch(family: Any, m: int, n: int, count: int, workers: int = 1) -> Callable[[], Any]:
    return partial(linprog_batch, **family(np.random.default_rng(0), count, m, n), workers=workers)


def knock_outs(count: int) -> Callable[[], Any]:
    data = jobs.metabolism("iJO1366")
    bounds = np.tile(np.c_[data["lower"], data["upper"]], (count, 1, 1))
    bounds[range(count), np.random.default_rng(0).integers(len(data["c"]), size=count)] = 0
    rows = {"A_eq": data["A"], "b_eq": np.zeros(len(data["A"]))}
    return partial(linprog_batch, data["c"], **rows, bounds=bounds, workers=1)


def once(make: Any, *arguments: Any) -> Callable[[], Any]:
    return partial(solve, make(np.random.default_rng(0), *arguments))


def job(make: Any, *arguments: Any) -> Callable[[], Any]:
    return make(np.random.default_rng(0), *arguments).ours


CASES = {
    "sparsity": ("shortest paths, 400x760", batch, families.paths, 400, 760, 30),
    "dualising": ("a median fit of 1,000 samples", job, jobs.median_fit, 1000, 10),
    "merging": ("a box of 200x500 whose bounds are rows", once, models.box, 200, 500, "rows"),
    "kinks": ("a limit on the CVaR of 4,000 scenarios", once, models.portfolio, 4000, 30),
    "blocks": ("200 unrelated problems as one", once, models.unrelated, 200),
    "sifting": ("a median fit of 50,000 samples", job, jobs.median_fit, 50_000, 10),
    "presolve": ("knock-outs of iJO1366", job, jobs.knock_outs, "iJO1366", 500),
    "substitution": ("shortest paths, 400x760", batch, families.paths, 400, 760, 100),
    "forcing rows": ("one flux balance of iJO1366", job, jobs.flux_balance, "iJO1366"),
    "redundant rows and resting columns": (
        "a production plan, 930x1500",
        once,
        models.production,
        20,
        30,
    ),
    "copies": ("dea 8x500", batch, families.dea, 8, 500, 499),
    "lanes": ("general 5x5", batch, families.general, 5, 5, 20_000),
    "working_set": ("efficiency of 3,000 units", job, jobs.efficiency, 8, 3000),
    "ordering": ("support 100x20", batch, families.support, 100, 20, 2000),
    "ordering_of_ends": ("flux ranges of iJO1366", job, jobs.flux_ranges, "iJO1366"),
    "facets": ("redundant rows, 400x30", job, jobs.redundancy, 400, 30),
    "base": ("knock-outs of iJO1366 in linprog_batch", knock_outs, 300),
    "fast_path": ("models of 30x7, one by one", job, jobs.separately, 30, 7, 300),
    "compiled_loop": ("packing 55x55, on two threads", batch, families.packing, 55, 55, 4000, 2),
}


# These are parts of presolve, which goes without them if less is known to be steady.
STEADY = {"forcing rows": 0, "redundant rows and resting columns": 1}


def turned_off(mechanism: str) -> Any:
    if mechanism in STEADY:
        return rungs.tuned(presolve={"steady": STEADY[mechanism]})
    return rungs.without(mechanism)


def main() -> None:
    for mechanism in sys.argv[1:] or CASES:
        name, make, *arguments = CASES[mechanism]
        work, ratios = make(*arguments), []
        for _ in range(3):
            with turned_off(mechanism):
                without = jobs.clocked(work)[0]
            ratios.append(without / jobs.clocked(work)[0])
        gain = float(f"{np.median(ratios):.2g}")
        print(f"| {mechanism} | {name} | {gain:g} |", flush=True)


if __name__ == "__main__":
    main()
