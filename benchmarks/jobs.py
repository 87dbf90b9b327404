"""Whole jobs, as people run them, against the best tool for each. One thread.

python benchmarks/jobs.py [--chart FILE] [WORD ...]

pivotlp is charged for its set-up, its Python calls and its checks; a peer, for its solves alone.
"""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Callable
from functools import cache, partial
from importlib.resources import files
from statistics import geometric_mean, median
from time import perf_counter
from typing import Any, NamedTuple

os.environ.update({f"{name}_NUM_THREADS": "1" for name in ("OPENBLAS", "OMP", "NUMBA")})

import _support  # noqa: F401
import families
import numpy as np
from awkward import marginals
from families import Batch, item
from numpy.random import Generator
from peers import PEERS, Glpk, Rows, Timing, highs_in_turn

from pivotlp import Problem, Solver, linprog, linprog_batch, solve


class Contest(NamedTuple):
    """Both give the values that are compared. The peer may give only the first of them."""

    ours: Callable[[], Any]
    theirs: Callable[[], Timing]


def clocked(work: Callable[[], Any]) -> Timing:
    begin = perf_counter()
    values = work()
    return perf_counter() - begin, values


def scaled_up(peer: str, batch: Batch, count: int, sample: int) -> Callable[[], Timing]:
    def run() -> Timing:
        seconds, objectives = PEERS[peer]([item(batch, i) for i in range(sample)])
        return seconds * count / sample, objectives

    return run


def glpk_model(problem: Problem, primal: bool) -> Glpk:
    model = Glpk(primal)
    limits = problem.row_lower, problem.row_upper, problem.lower, problem.upper
    model.load(rows := Rows(problem.c, problem.A, *limits))
    model.revise(rows)
    return model


def simulation(rng: Generator, m: int, n: int, steps: int) -> Contest:
    batch = families.scenarios(rng, steps, m, n)

    def ours() -> list[float]:
        solver = Solver(Problem(batch["c"], batch["A_ub"]))
        return [solver.update(row_upper=b) or solver.solve().fun for b in batch["b_ub"]]

    return Contest(ours, scaled_up("GLPK dual", batch, steps, steps))


def cutting_planes(rng: Generator, steps: int, n: int) -> Contest:
    box = partial(Problem, rng.normal(size=n), lower=-10, upper=10)
    cuts = list(zip(rng.normal(size=(steps, 1, n)), 1 + rng.random(steps), strict=True))

    def ours() -> list[float]:
        solver = Solver(box())
        return [solver.add_rows(row, upper=limit) or solver.solve().fun for row, limit in cuts]

    def theirs() -> Timing:
        model = glpk_model(box(), primal=False)
        values = [model.add_row(row[0], limit) or model.solve() for row, limit in cuts]
        return model.seconds, values

    return Contest(ours, theirs)


@cache
def metabolism(name: str) -> dict[str, Any]:
    """The arguments of a Problem that minimises minus the growth of a model in cobra's package."""
    import cobra

    model = cobra.io.read_sbml_model(str(files("cobra") / "data" / f"{name}.xml.gz"))
    c, lower, upper = np.array([(-r.objective_coefficient, *r.bounds) for r in model.reactions]).T
    A = cobra.util.array.create_stoichiometric_matrix(model)
    return {"c": c, "A": A, "row_lower": 0, "row_upper": 0, "lower": lower, "upper": upper}


def nearly_optimal(name: str) -> dict[str, Any]:
    """The same, with no objective and with growth at nine tenths of its best or more."""
    data = metabolism(name)
    best = -Solver(Problem(**data)).solve().fun
    return {**data, "c": 0 * data["c"], "lower": np.where(data["c"], 0.9 * best, data["lower"])}


def flux_ranges(rng: Generator, name: str) -> Contest:
    data = nearly_optimal(name)

    def theirs() -> Timing:
        """An end that some earlier optimum has reached is not solved for."""
        model, bounds = glpk_model(Problem(**data), True), np.array([data["lower"], data["upper"]])
        ends = np.full(bounds.shape, np.nan)
        for side, j in np.ndindex(ends.shape):
            if np.isnan(ends[side, j]):
                model.set_cost(j, 1.0 - 2 * side)
                ends[side, j] = (1 - 2 * side) * model.solve()
                model.set_cost(j, 0.0)
                ends = np.where(model.point() == bounds, bounds, ends)
        return model.seconds, ends.ravel()

    return Contest(lambda: Solver(Problem(**data)).variable_ranges(workers=1).T.ravel(), theirs)


def knock_outs(rng: Generator, name: str, count: int) -> Contest:
    data = metabolism(name)
    pairs = rng.choice(np.flatnonzero(data["lower"] <= 0), (count, 2))
    closed = (pairs[..., None] == np.arange(len(data["c"]))).any(axis=1)
    bounds = {side: np.where(closed, 0, data[side]) for side in ("lower", "upper")}

    def theirs(primal: bool, count: int = count) -> Timing:
        model, values = glpk_model(Problem(**data), primal), []
        model.solve()
        for pair in pairs[:count].tolist():
            for j in pair:
                model.set_bounds(j, 0, 0)
            values.append(model.solve())
            for j in pair:
                model.set_bounds(j, data["lower"][j], data["upper"][j])
        return model.seconds, values

    return Contest(
        lambda: Solver(Problem(**data)).solve_batch(**bounds, outputs=(), workers=1).fun,
        lambda: theirs(min((True, False), key=lambda primal: theirs(primal, 50)[0])),
    )


def knock_outs_in_turn(rng: Generator, name: str, count: int) -> Contest:
    """One edit and one solve at a time, as a search makes them."""
    data = metabolism(name)
    reactions = rng.choice(np.flatnonzero(data["lower"] <= 0), count).tolist()

    def run(set_bounds: Callable[[int, float, float], None], optimum: Callable[[], Any]) -> Any:
        optimum()
        for j in reactions:
            set_bounds(j, 0, 0)
            yield optimum()
            set_bounds(j, data["lower"][j], data["upper"][j])

    def ours() -> list[float]:
        solver = Solver(Problem(**data))
        found = run(lambda j, a, b: solver.update(lower={j: a}, upper={j: b}), solver.solve)
        return [solution.fun if solution.success else np.nan for solution in found]

    def theirs() -> Timing:
        model = glpk_model(Problem(**data), primal=False)
        values = list(run(model.set_bounds, model.solve))
        return model.seconds, values

    return Contest(ours, theirs)


def stepwise(A: Any, steps: list[dict[str, Any]]) -> Contest:
    def ours() -> list[float]:
        solver = Solver(Problem(steps[0]["c"], A))
        return [solver.update(**step) or solver.solve().fun for step in steps]

    return Contest(ours, partial(highs_in_turn, A, steps))


def flux_balance(rng: Generator, name: str) -> Contest:
    from scipy.sparse import csr_array

    data = metabolism(name)
    step = {key: data[key] for key in ("c", "lower", "upper")}
    step["row_lower"] = step["row_upper"] = np.zeros(len(data["A"]))
    return stepwise(csr_array(data["A"]), [step])


def reservoir(rng: Generator, hours: int, count: int) -> Contest:
    """A store serves a demand at moving prices. Each hour buys, fills, draws, and has a level."""
    from scipy import sparse

    one, later = sparse.identity(hours), sparse.eye(hours, k=-1)
    A = sparse.bmat([[one, -one, one, None], [None, -0.9 * one, one, one - later]], "csr")
    price = 3 + np.cos(np.arange(hours + count) / 4) + rng.exponential(size=hours + count)
    demand, steps = rng.uniform(1, 3, hours + count), []
    for k in range(count):
        limits = np.r_[demand[k : k + hours], np.zeros(hours)]
        steps.append({"c": np.r_[price[k : k + hours], np.zeros(3 * hours)]})
        steps[k] |= {"row_lower": limits, "row_upper": limits, "lower": np.zeros(4 * hours)}
        steps[k]["upper"] = np.repeat([6.0, 3, 3, 12], hours)
    return stepwise(A, steps)


def dispatch(rng: Generator, buses: int, count: int, hours: int = 24) -> Contest:
    """A day on a meshed grid. Each bus has a plant with a ramp, wind, shedding and an angle."""
    from scipy import sparse

    starts = np.r_[np.arange(buses), np.arange(0, buses, 3)]
    ends = (starts + np.where(np.arange(len(starts)) < buses, 1, buses // 2 - 1)) % buses
    one = np.identity(buses)
    links = one[starts] - one[ends]
    flows = rng.uniform(3, 20, (len(links), 1)) * links[:, 1:]
    hourly = np.block(
        [[one, one, one, -links.T @ flows], [np.zeros((len(links), 3 * buses)), flows]]
    )
    ramps = sparse.kron(np.diff(np.identity(hours), axis=0), np.eye(buses, hourly.shape[1]))
    A = sparse.vstack([sparse.kron(sparse.identity(hours), hourly), ramps], "csr")
    A.eliminate_zeros()
    c = np.tile(np.r_[rng.uniform(20, 90, buses), np.repeat([0, 3e3, 0], buses)[:-1]], hours)
    load = 70 + 20 * np.sin(np.arange(hours + count) / 4)[:, None] * rng.random(buses)
    wind = np.abs(30 + 5 * rng.normal(size=load.shape).cumsum(axis=0))
    rating, ramp = np.tile(rng.uniform(30, 90, len(links)), (hours, 1)), np.full(ramps.shape[0], 20)
    angles, steps = np.full((hours, buses - 1), 50), []
    for k in range(count):
        now, breeze = load[k : k + hours], wind[k : k + hours]
        step = {"c": c, "lower": np.c_[np.zeros((hours, 3 * buses)), -angles].ravel()}
        step["upper"] = np.c_[np.full(now.shape, 100), breeze, now, angles].ravel()
        for side, sign in (("row_lower", -1), ("row_upper", 1)):
            step[side] = np.r_[np.c_[now, sign * rating].ravel(), sign * ramp]
        steps.append(step)
    return stepwise(A, steps)


def separately(rng: Generator, m: int, n: int, count: int) -> Contest:
    batch = families.chebyshev(rng, count, m, n)
    each = [item(batch, i) for i in range(count)]
    return Contest(
        lambda: [solve(Problem(p["c"], p["A_ub"], None, p["b_ub"], None)).fun for p in each],
        scaled_up("GLPK dual", batch, count, count),
    )


def redundancy(rng: Generator, m: int, n: int, count: int = 1, by_hull: bool = False) -> Contest:
    from daqp import minrep
    from scipy.spatial import ConvexHull

    As, bs = rng.normal(size=(count, m, n)), 1 + rng.random((count, m))
    As /= np.sqrt((As**2).sum(axis=2, keepdims=True))

    def inside_the_polar_hull(A: Any, b: Any) -> Any:
        return ~np.isin(np.arange(m), ConvexHull(A / b[:, None]).vertices)

    def ours(A: Any, b: Any) -> Any:
        return Solver(Problem(np.zeros(n), A, None, b, None)).redundant_rows(workers=1)

    theirs = inside_the_polar_hull if by_hull else minrep
    return Contest(
        lambda: list(map(ours, As, bs)), partial(clocked, lambda: list(map(theirs, As, bs)))
    )


def efficiency_of(A: Any, outputs: Any = ()) -> Any:
    """Every unit is a column of A after the first. Inputs are positive, and outputs negative."""
    own = A[:, 1:].T
    return Solver(Problem(families.unit_vector(A.shape[1], 0), A)).solve_batch(
        row_upper=np.minimum(own, 0), columns={0: -np.maximum(own, 0)}, outputs=outputs, workers=1
    )


def efficiency(rng: Generator, m: int, units: int) -> Contest:
    batch = families.dea(rng, 100, m, units + 1)
    problems = [item(batch, i) for i in range(100)]
    right = PEERS["GLPK primal"](problems)[1]
    # QuantEcon cycles on a few, and is timed on the others.
    found = PEERS["QuantEcon"](problems)[1]
    solved = [problems[i] for i in np.flatnonzero(np.isclose(found, right))]
    return Contest(
        lambda: efficiency_of(batch["A_ub"][0]).fun,
        lambda: (PEERS["QuantEcon"](solved)[0] * units / len(solved), right),
    )


def one_batch(rng: Generator, workload: families.Workload, peer: str, sample: int) -> Contest:
    batch = workload.family(rng, workload.count, workload.m, workload.n)
    return Contest(
        lambda: linprog_batch(**batch, workers=1).fun,
        scaled_up(peer, batch, workload.count, sample),
    )


def small_batches(rng: Generator, size: int, calls: int) -> Contest:
    batch = families.general(rng, size * calls, 5, 5)
    parts = [item(batch, slice(k * size, (k + 1) * size)) for k in range(calls)]
    return Contest(
        lambda: np.concatenate([linprog_batch(**part).fun for part in parts]),
        scaled_up("QuantEcon", batch, size * calls, 500),
    )


def earth_movers(rng: Generator, side: int, count: int) -> Contest:
    from ot.lp.emd_wrap import emd_c

    batch = {**marginals(rng, count, side), "c": rng.random((count, side * side))}
    each = [
        (b[:side], b[side:], c.reshape(side, side))
        for b, c in zip(batch["b_eq"], batch["c"], strict=True)
    ]
    return Contest(
        lambda: linprog_batch(**batch, workers=1).fun,
        partial(clocked, lambda: [emd_c(*problem, 10**5, 1)[1] for problem in each]),
    )


def median_regression(rng: Generator, samples: int, features: int) -> Batch:
    """Sparse, with the coefficients and the residuals split by sign, as scikit-learn poses it."""
    from scipy import sparse

    X = np.column_stack([np.ones(samples), rng.normal(size=(samples, features - 1))])
    residuals = sparse.identity(samples)
    return {
        "c": np.repeat([0, 0.5], [2 * features, 2 * samples]),
        "A_eq": sparse.hstack([X, -X, residuals, -residuals], "csc"),
        "b_eq": X.sum(axis=1) + rng.standard_t(3, samples),
    }


def median_fit(rng: Generator, samples: int, features: int) -> Contest:
    """The peer is the interior-point method of Frisch and Newton, which is made for this."""
    from pyqreg import QuantReg

    lp = median_regression(rng, samples, features)
    X, y = lp["A_eq"][:, :features].toarray(), lp["b_eq"]
    model = QuantReg(y, np.ascontiguousarray(X))

    def theirs() -> Timing:
        fits = partial(model.fit_ipm, 0.5), partial(model.fit_preproc_ipm, 0.5, rng)
        seconds, slopes = min(map(clocked, fits), key=lambda timing: timing[0])
        return seconds, [np.abs(y - X @ slopes).sum() / 2]

    return Contest(lambda: [linprog(**lp).fun], theirs)


CENTRES = families.Workload(families.chebyshev, 20_000, 4, 50)
ROUTES = families.Workload(families.paths, 400, 760, 100)
JOBS: list[tuple[Any, ...]] = [
    ("2,000 re-solves, 5x8", "GLPK", simulation, 5, 8, 2000),
    ("2,000 re-solves, 10x20", "GLPK", simulation, 10, 20, 2000),
    ("300 re-solves, 50x100", "GLPK", simulation, 50, 100, 300),
    ("400 cutting planes, 10 variables", "GLPK", cutting_planes, 400, 10),
    ("300 models, each built and solved, 30x7", "GLPK", separately, 30, 7, 300),
    ("200 steps of a rolling horizon, 336x672", "HiGHS", reservoir, 168, 200),
    ("20 steps of a grid's dispatch, 1114x1320", "HiGHS", dispatch, 14, 20),
    ("one flux balance, 1805x2583", "HiGHS", flux_balance, "iJO1366"),
    ("flux ranges, 72x95", "GLPK", flux_ranges, "textbook"),
    ("flux ranges, 1805x2583", "GLPK", flux_ranges, "iJO1366"),
    ("1,000 knock-outs, 1805x2583", "GLPK", knock_outs, "iJO1366", 1000),
    ("200 knock-outs in turn, 2436x3357", "GLPK", knock_outs_in_turn, "salmonella", 200),
    ("redundant rows of 100 polytopes, 30x3", "DAQP", redundancy, 30, 3, 100),
    ("redundant rows of 10 polytopes, 200x6", "DAQP", redundancy, 200, 6, 10),
    ("redundant rows, 400x30", "DAQP", redundancy, 400, 30),
    ("redundant rows, 10000x3", "Qhull", redundancy, 10_000, 3, 1, True),
    ("efficiency of 5,000 units", "QuantEcon", efficiency, 8, 5000),
    ("50 Chebyshev centres, 20000x4", "DAQP", one_batch, CENTRES, "DAQP", 10),
    ("median fit, 2,000 samples", "pyqreg", median_fit, 2000, 10),
    ("median fit, 50,000 samples", "pyqreg", median_fit, 50_000, 10),
    ("100 shortest paths, 400x760", "GLPK", one_batch, ROUTES, "GLPK primal", 30),
    ("200 batches of 16, 5x5", "QuantEcon", small_batches, 16, 200),
    ("500 earth mover's distances, 16x16", "POT", earth_movers, 16, 500),
]


def measure(name: str, contest: Contest) -> list[float]:
    """The median of the peer's seconds, of ours, and of their ratio, from turns side by side."""
    turns: list[tuple[float, float]] = []
    while len(turns) < 15 and sum(map(sum, turns)) < 5:
        (theirs, expected), (ours, found) = contest.theirs(), clocked(contest.ours)
        if not np.allclose(found[: len(expected)], expected, 1e-6, 1e-5, equal_nan=True):
            sys.exit(f"{name}: the answers differ")
        turns.append((theirs, ours))
    return [*map(median, zip(*turns, strict=True)), median(a / b for a, b in turns)]


def draw(ratios: dict[str, float], path: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 5.5), layout="constrained")
    axes, values = figure.subplots(), np.array(list(ratios.values()))
    bars = axes.barh(list(ratios), values - 1, left=1, color=np.where(values < 1, "C3", "C0"))
    axes.bar_label(bars, [f"{value:.2g}" for value in values], padding=3)
    axes.set(xscale="log", xlim=(values.min() / 2, 2 * values.max()))
    axes.set_xlabel("pivotlp's speed over the peer's, on one thread")
    axes.invert_yaxis()
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="only the jobs whose name holds one")
    parser.add_argument("--chart", metavar="FILE")
    parsed, ratios = parser.parse_args(), {}
    print("| job | peer | its time | pivotlp | ratio |\n|:--|:--|--:|--:|--:|")
    for name, peer, make, *arguments in JOBS:
        if any(word in name for word in parsed.words or [""]):
            *times, ratio = measure(name, make(np.random.default_rng(1), *arguments))
            shown = " | ".join(f"{float(f'{1e3 * each:.3g}'):,g}" for each in times)
            print(f"| {name} | {peer} | {shown} | {ratio:.2g} |", flush=True)
            ratios[f"{name} ({peer})"] = ratio
    print(f"\nMilliseconds. Geometric mean {geometric_mean(ratios.values()):.1f}.")
    if parsed.chart:
        draw(ratios, parsed.chart)


if __name__ == "__main__":
    main()
