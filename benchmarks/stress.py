"""Random awkward LPs against exact arithmetic.

python benchmarks/stress.py [DEGENERATE_COUNT [ILL_CONDITIONED_COUNT [ROUTE_SEEDS [DISGUISES]]]]

The last two are the seeds of the tests' trials: every call along every route; and every answer in
other units, with idle rows and beside a dear block. Gradients are among those if PyTorch is there.
"""

from __future__ import annotations

import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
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
from scipy import sparse
from spellings import SPELLINGS, Model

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


def long_models(rng: np.random.Generator, samples: int) -> Iterator[tuple[str, list[Model]]]:
    """A frontier with up to three CVaR limits, a budget on residuals, and a fit on clock times.

    The models of one list differ only in the limits of their rows.
    """
    one, total, assets = sparse.identity(samples), np.ones((1, samples)), int(rng.integers(3, 25))
    returns = rng.standard_t(4, (samples, assets)) * rng.uniform(1, 3, assets) + 0.3
    returns = returns.round() if rng.random() < 0.5 else returns
    shares = np.array([0.05, 0.2, 0.01][: (k := int(rng.integers(1, 4)))])
    each = sparse.identity(k)
    A = sparse.bmat(
        [
            [np.tile(returns, (k, 1)), sparse.kron(each, total.T), sparse.identity(k * samples)],
            [np.ones((1, assets)), None, None],
            [None, each, sparse.kron(sparse.diags(1 / (samples * shares)), total)],
        ]
    )
    even = np.array([-np.sort(returns.mean(1))[: int(s * samples)].mean() for s in shares])
    floor = np.r_[np.zeros(k * samples), 1, np.full(k, -np.inf)]
    lower = np.repeat([0, -np.inf, 0], [assets, k, k * samples])
    c = np.pad(-returns.mean(0), (0, k + k * samples))
    fixed = np.r_[np.full(k * samples, np.inf), 1]
    ceilings = (np.r_[fixed, looseness * even] for looseness in (0.5, 1, 1.2, 2, 9))
    yield "CVaR frontiers", [Model.of(c, A, floor, own, lower, np.inf) for own in ceilings]

    X, noise = rng.integers(0, 4, (samples, 4)) * 1.0, rng.standard_t(3, samples).round()
    y = X @ rng.integers(-3, 4, 4) + noise
    A = sparse.bmat([[X, -X, one, -one], [None, None, total, total]])
    c = np.repeat([1, 0], [8, 2 * samples])
    for looseness in (0.99, 1, 1.01, rng.uniform(1, 1.5)):
        limits = np.r_[y, -np.inf], np.r_[y, round(looseness * abs(noise).sum())]
        yield "budgets on residuals", [Model.of(c, A, *limits, 0, np.inf)]

    t = rng.uniform(0, 60, samples)
    y, c = t / 12 + 0.01 * rng.normal(size=samples), np.repeat([0, 1], [2, 2 * samples])
    A = sparse.hstack([np.c_[t**0, 1.7e9 + t], one, -one])
    yield "fits on clock times", [Model.of(c, A, y, y, np.where(c, 0, -np.inf), np.inf)]


def in_turn(models: list[Model]) -> list[pivotlp.Solution]:
    """By one Solver, if they are several."""
    if len(models) == 1:
        return [pivotlp.solve(models[0].problem())]
    solver, solutions = pivotlp.Solver(models[0].problem()), []
    for model in models:
        solver.update(**{name: getattr(model, name) for name in Model._fields[2:]})
        solutions.append(solver.solve())
    return solutions


def compare_spellings(models: list[Model], spell: Callable[[Model], Model]) -> Counter[str]:
    total: Counter[str] = Counter()
    for given, other in zip(in_turn(models), in_turn(list(map(spell, models))), strict=True):
        unproven = (given.status, other.status).count(pivotlp.Status.NUMERICAL)
        is_same = given.status == other.status and np.isclose(
            given.fun or 0, other.fun or 0, rtol=1e-7, atol=1e-7
        )
        total.update({"solves": 2, "wrong": int(not (unproven or is_same)), "status 4": unproven})
    return total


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
    for seed in range(seeds // 6):
        samples = (2000, 10_000, 20_000, 50_000)[seed % 4]
        for name, models in long_models(np.random.default_rng(seed), samples):
            totals[name].update(compare_spellings(models, SPELLINGS[seed % len(SPELLINGS)]))
    for name, total in sorted(totals.items()):
        print(f"{name:32}", "   ".join(f"{key} {value:,}" for key, value in total.items()))
    return any(total["wrong"] or total["status 4"] for total in totals.values())


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
