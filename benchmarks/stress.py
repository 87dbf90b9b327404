"""Random awkward LPs against exact arithmetic.

python benchmarks/stress.py [DEGENERATE_COUNT [ILL_CONDITIONED_COUNT [ROUTE_SEEDS [DISGUISES]]]]

The last two are the seeds of the tests' trials: every call along every route; and every answer in
other units, with idle rows and beside a dear block. Gradients are among those if PyTorch is there.
"""

from __future__ import annotations

import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from importlib.util import find_spec

import _support  # noqa: F401
import numpy as np
from awkward import (
    ILL_CONDITIONED,
    degenerate,
    exact_answers,
    rescaled,
    sharing_one_matrix,
    with_bystanders,
)
from families import Batch
from invariance import run_gradient_trial, run_idle_trial, run_trial, torch_gradient
from route_trials import run_trials

import pivotlp
from pivotlp._solve.counts import counting

GROUP, ILL_GROUP = 250, 20  # problems of one shape
METHODS = ("auto", "primal", "dual")

# What it is called, the problems, and their exact answers.
Trial = tuple[str, Batch, pivotlp.Result]


def degenerate_trials(rng: np.random.Generator) -> Iterator[Trial]:
    shape = rng.integers(0, 8), rng.integers(0, 4), rng.integers(1, 9)
    batch = degenerate(rng, GROUP, *shape, rng.choice([1, 2, 5]))
    start = "cold"
    if rng.random() < 0.5:
        start, batch = "warm", sharing_one_matrix(batch)
    exact = pivotlp.linprog_batch(**batch, backend="exact")
    yield f"degenerate, {start}", batch, exact
    yield f"degenerate, {start}, rescaled", rescaled(rng, batch), exact
    size = 190 if rng.random() < 0.1 else 70  # updates are made in tiles, or three at a time
    yield f"degenerate, {start}, delayed", with_bystanders(rng, batch, size), exact


def ill_conditioned_trials(rng: np.random.Generator) -> Iterator[Trial]:
    for name, family in ILL_CONDITIONED.items():
        batch = family(rng, ILL_GROUP)
        yield name, batch, exact_answers(batch)


def compare(found: pivotlp.Result, exact: pivotlp.Result) -> dict[str, int]:
    same = np.isclose(found.fun, exact.fun, rtol=1e-7, atol=1e-7, equal_nan=True)
    unproven = found.status == pivotlp.Status.NUMERICAL
    wrong = ~unproven & ~(same & (found.status == exact.status))
    return {"solves": len(wrong), "wrong": int(wrong.sum()), "status 4": int(unproven.sum())}


def main(
    count: int = 100_000, ill_count: int = 20_000, seeds: int = 200, disguises: int = 20_000
) -> bool:
    rng = np.random.default_rng(0)
    totals: defaultdict[str, Counter[str]] = defaultdict(Counter)
    rounds = [degenerate_trials] * (count // GROUP)
    rounds += [ill_conditioned_trials] * -(-ill_count // (ILL_GROUP * len(ILL_CONDITIONED)))
    for trials in rounds:
        for name, batch, exact in trials(rng):
            for method in METHODS:
                with counting() as counts:
                    found = pivotlp.linprog_batch(**batch, method=method)
                totals[name].update(compare(found, exact), repairs=counts["repairs"])
    for seed in range(seeds):
        wrong, seen = run_trials(1000 + seed)
        solves = sum(seen[f"status {status}"] for status in range(5))
        totals["every route"].update({"solves": solves, "wrong": len(wrong)})
        for case in wrong:
            print(case)
    for seed in range(1000, 1000 + disguises):
        wrong, seen = run_trial(seed)
        if seed % 10 == 0:
            wrong += run_idle_trial(seed)
            wrong += run_gradient_trial(seed, torch_gradient) if find_spec("torch") else []
        totals["disguised"].update({"answers": seen.total(), "wrong": len(wrong)})
        for case in wrong:
            print(case)
    for name, total in sorted(totals.items()):
        print(f"{name:32}", "   ".join(f"{key} {value:,}" for key, value in total.items()))
    return any(total["wrong"] or total["status 4"] for total in totals.values())


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
