"""What each fast path is worth: the time of a job without it, over the time with it.

python benchmarks/mechanisms.py
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import families
import jobs
import numpy as np
from routes import WITHOUT

from pivotlp import linprog_batch
from pivotlp._engine import plan


def batch(family: Any, m: int, n: int, count: int) -> Callable[[], Any]:
    return partial(linprog_batch, **family(np.random.default_rng(0), count, m, n), workers=1)


def job(make: Any, *arguments: Any) -> Callable[[], Any]:
    return make(np.random.default_rng(0), *arguments).ours


CASES = {
    "compression": ("shortest paths, 400x760", batch, families.paths, 400, 760, 30),
    "folding": ("a median fit of 1,000 samples", job, jobs.median_fit, 1000, 10),
    "presolve": ("knock-outs of iJO1366", job, jobs.knock_outs, "iJO1366", 500),
    "shared copies": ("dea 8x500", batch, families.dea, 8, 500, 499),
    "lanes": ("general 5x5", batch, families.general, 5, 5, 20_000),
    "working sets": ("efficiency of 3,000 units", job, jobs.efficiency, 8, 3000),
    "ordering": ("support 100x20", batch, families.support, 100, 20, 2000),
    "ordering of ends": ("flux ranges of iJO1366", job, jobs.flux_ranges, "iJO1366"),
    "search for facets": ("redundant rows, 400x30", job, jobs.redundancy, 400, 30),
    "base": ("knock-outs of iJO1366", job, jobs.knock_outs, "iJO1366", 500),
    "compiled loop": ("scenarios 50x100", batch, families.scenarios, 50, 100, 2000),
}


def main() -> None:
    for mechanism, (name, make, *arguments) in CASES.items():
        work, ratios = make(*arguments), []
        for _ in range(3):
            with plan.forced(**WITHOUT[mechanism]):
                without = jobs.clocked(work)[0]
            ratios.append(without / jobs.clocked(work)[0])
        print(f"| {mechanism} | {name} | {np.median(ratios):.2g} |", flush=True)


if __name__ == "__main__":
    main()
