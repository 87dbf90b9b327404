"""The features around a solve, and other spellings of a model, on one thread.

python benchmarks/features.py [--seed N] [WORD ...]

The peer is another tool, or else the plain solve that the feature or the spelling adds its cost to.
"""

from __future__ import annotations

import argparse
from functools import partial
from typing import Any

from jobs import Contest, clocked, measure  # isort: skip (it limits the threads before NumPy loads)

import families
import models
import numpy as np
from awkward import marginals
from numpy.random import Generator
from peers import Timing, highs_with

from pivotlp import Problem, Solver, linprog_batch, solve


def beside_plain(ours: Any, plain: Any) -> Contest:
    return Contest(ours, partial(clocked, plain))


def optimum(problem: Problem) -> list[float]:
    return [solve(problem).fun]


def once(rng: Generator, make: Any, *arguments: Any) -> Contest:
    problem = make(rng, *arguments)

    def theirs() -> Timing:
        highs = highs_with(problem)
        return clocked(highs.run)[0], [highs.getObjectiveValue()]

    return Contest(partial(optimum, problem), theirs)


def spelled(rng: Generator, make: Any, sizes: tuple[int, ...], odd: Any, plain: Any) -> Contest:
    seed = rng.integers(2**32)
    problems = (make(np.random.default_rng(seed), *sizes, way) for way in (odd, plain))
    return beside_plain(*(partial(optimum, problem) for problem in problems))


def spelled_batch(rng: Generator, count: int, m: int, n: int, spelling: str) -> Contest:
    def batch(seed: int, way: str) -> families.Batch:
        own = np.random.default_rng(seed)
        boxes = [models.box(own, m, n, way) for _ in range(count)]
        c, A, b = (np.array([getattr(p, name) for p in boxes]) for name in ("c", "A", "row_upper"))
        kind = "eq" if way == "standard" else "ub"
        bounds = boxes[0].lower[0], boxes[0].upper[0]
        return {"c": c, f"A_{kind}": A, f"b_{kind}": b, "bounds": bounds}

    seed = int(rng.integers(2**32))
    ways = spelling, "plain"
    return beside_plain(*(partial(objectives, linprog_batch, batch(seed, way)) for way in ways))


def cuts_on_a_box(rng: Generator, m: int, n: int, count: int) -> Contest:
    seed, normals = rng.integers(2**32), rng.normal(size=(count, n))

    def cut(problem: Problem) -> list[float]:
        solver = Solver(problem)
        return [solver.add_rows(normal, upper=1) or solver.solve().fun for normal in normals]

    boxes = (models.box(np.random.default_rng(seed), m, n, way) for way in ("rows", "plain"))
    return beside_plain(*(partial(cut, box) for box in boxes))


def frontier(rng: Generator, scenarios: int, assets: int) -> Contest:
    problem, limits = models.portfolio(rng, scenarios, assets), np.linspace(2, 4, 30)

    def ours() -> list[float]:
        solver = Solver(problem)
        return [solver.update(row_upper={scenarios: at}) or solver.solve().fun for at in limits]

    def points(highs: Any) -> list[float]:
        values = []
        for limit in limits:
            highs.changeRowBounds(scenarios, -np.inf, limit)
            highs.run()
            values.append(highs.getObjectiveValue())
        return values

    return Contest(ours, lambda: clocked(partial(points, highs_with(problem))))


def ranging(rng: Generator, products: int, periods: int) -> Contest:
    """Both solve and then range. Tied optima have different ranges, so the optima are compared."""
    problem = models.production(rng, products, periods)

    def ours() -> list[float]:
        solution = solve(problem)
        solution.ranging()
        return [solution.fun]

    def theirs() -> Timing:
        highs = highs_with(problem)
        return clocked(highs.run)[0] + clocked(highs.getRanging)[0], [highs.getObjectiveValue()]

    return Contest(ours, theirs)


def dual(rng: Generator, products: int, periods: int) -> Contest:
    problem = models.production(rng, products, periods)
    return beside_plain(lambda: optimum(problem.dual()), partial(optimum, problem))


def objectives(solve_batch: Any, batch: families.Batch) -> Any:
    return solve_batch(**batch, workers=1).fun


def in_float32(rng: Generator, count: int, side: int) -> Contest:
    batch = marginals(rng, count, side)
    rounded = batch | {"b_eq": batch["b_eq"].astype(np.float32)}
    return beside_plain(*(partial(objectives, linprog_batch, own) for own in (rounded, batch)))


def gradient(rng: Generator, count: int, nodes: int, arcs: int) -> Contest:
    """That of the objective in the costs is x."""
    import jax

    from pivotlp.interop import jax as adapter

    jax.config.update("jax_enable_x64", True)
    batch = families.paths(rng, count, nodes, arcs)
    costs = batch.pop("c")
    of_costs = jax.jit(
        jax.grad(lambda c: objectives(adapter.linprog_batch, batch | {"c": c}).sum())
    )
    of_costs(costs)
    return beside_plain(
        lambda: np.asarray(of_costs(costs)), lambda: linprog_batch(costs, **batch, workers=1).x
    )


def in_dask(rng: Generator, count: int, chunk: int) -> Contest:
    import dask.array

    from pivotlp.interop import dask as adapter

    batch = families.packing(rng, count, 6, 6)
    lazy = batch | {
        name: dask.array.from_array(batch[name], (chunk, *batch[name].shape[1:]))
        for name in ("c", "A_ub", "b_ub")
    }
    return beside_plain(
        lambda: objectives(adapter.linprog_batch, lazy).compute(scheduler="synchronous"),
        partial(objectives, linprog_batch, batch),
    )


def shortest_paths(rng: Generator, count: int, nodes: int, arcs: int) -> Contest:
    from scipy import sparse

    batch = families.paths(rng, count, nodes, arcs)
    ends = batch["A_eq"].argmin(axis=0), batch["A_eq"].argmax(axis=0)
    graphs = [sparse.csr_matrix((lengths, ends), (nodes, nodes)) for lengths in batch["c"]]
    return beside_plain(
        partial(objectives, linprog_batch, batch),
        lambda: [sparse.csgraph.dijkstra(graph, indices=0)[-1] for graph in graphs],
    )


PLAIN = "the plain solve"
JOBS: list[tuple[Any, ...]] = [
    ("a solve and its ranging, 930x1500", "HiGHS", ranging, 20, 30),
    ("the dual, made and solved, 930x1500", PLAIN, dual, 20, 30),
    ("4,000 transport problems in float32", PLAIN, in_float32, 4000, 5),
    ("a JAX gradient of 64 shortest paths", PLAIN, gradient, 64, 144, 264),
    ("100,000 problems of 6x6 in Dask", PLAIN, in_dask, 100_000, 10_000),
    ("bounds written as rows, 200x500", PLAIN, spelled, models.box, (200, 500), "rows", "plain"),
    ("a standard form, 100x150", PLAIN, spelled, models.box, (100, 150), "standard", "plain"),
    ("2,000 problems of 12x15, bounds as rows", PLAIN, spelled_batch, 2000, 12, 15, "rows"),
    ("the same in standard form", PLAIN, spelled_batch, 2000, 12, 15, "standard"),
    ("60 cuts on 100x300, bounds as rows", PLAIN, cuts_on_a_box, 100, 300, 60),
    ("a fit on 3,000 clock times", PLAIN, spelled, models.timed_line, (3000,), 1.7e9, 0),
    ("200 unrelated problems as one", "HiGHS", once, models.unrelated, 200),
    ("a CVaR limit on 4,000 scenarios", "HiGHS", once, models.portfolio, 4000, 30),
    ("30 points of its frontier", "HiGHS", frontier, 4000, 30),
    ("a trend filter of 2,000 samples", "HiGHS", once, models.trend, 2000),
    ("100 shortest paths, 400x760", "SciPy's `dijkstra`", shortest_paths, 100, 400, 760),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="only the jobs whose name holds one")
    parser.add_argument("--seed", type=int, default=1)
    parsed = parser.parse_args()
    print("| job | peer | ratio |\n|:--|:--|--:|")
    for name, peer, make, *arguments in JOBS:
        if any(word in name for word in parsed.words or [""]):
            *_, ratio = measure(name, make(np.random.default_rng(parsed.seed), *arguments))
            print(f"| {name} | {peer} | {float(f'{ratio:.2g}'):g} |", flush=True)


if __name__ == "__main__":
    main()
