"""The analyst's questions beside HiGHS: conflicts, further objectives, and listed knock-outs.

python benchmarks/analysis.py [FOLDER]    FOLDER adds the conflicts of its infeasible models
"""

from __future__ import annotations

import json
import sys
import tracemalloc
from importlib.resources import files
from pathlib import Path
from statistics import geometric_mean
from time import perf_counter

import highspy
import numpy as np

import pivotlp


def conflicts(folder: Path) -> None:
    ratios = []
    for entry in json.loads((folder / "netlib.json").read_text()):
        if entry["status"] == "infeasible":
            problem, highs = pivotlp.read(folder / entry["file"]), highspy.Highs()
            highs.silent()
            highs.readModel(str(folder / entry["file"]))
            highs.setOptionValue(
                "iis_strategy", int(highspy.IisStrategy.kIisStrategyIrreducible) | 2
            )
            highs.setOptionValue("iis_time_limit", 10.0)
            start = perf_counter()
            found = pivotlp.Solver(problem).conflict()
            middle = perf_counter()
            other = highs.getIis()[1]
            ratios.append((perf_counter() - middle) / (middle - start))
            print(
                f"{entry['file']:28} {len(found.rows):4} rows in {(middle - start) * 1e3:7.1f} ms; "
                f"HiGHS {len(other.row_index_):4} rows, {ratios[-1]:6.1f} times as long"
            )
    print(f"conflict: {geometric_mean(ratios):.1f} times the speed of HiGHS's IIS")


def further_objectives(count: int = 2000, sample: int = 200) -> None:
    rng = np.random.default_rng(0)
    A, limits = 1.0 * rng.integers(0, 3, (10, 20)), 1.0 * rng.integers(5, 15, (count, 10))
    goals = -1.0 * rng.integers(0, 3, (3, 20))
    start = perf_counter()
    solver = pivotlp.Solver(pivotlp.Problem(goals[0], A, upper=4))
    found = solver.solve_batch(row_upper=limits, then=goals[1:], workers=1)
    ours, theirs = (perf_counter() - start) / count, 0.0
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("blend_multi_objectives", False)
    highs.addVars(20, np.zeros(20), np.full(20, 4.0))
    for row in A:
        highs.addRow(-np.inf, np.inf, 20, np.arange(20, dtype=np.int32), row)
    for priority, goal in enumerate(goals[::-1]):
        objective = highspy.HighsLinearObjective()
        objective.weight, objective.offset, objective.coefficients = 1.0, 0.0, goal
        objective.abs_tolerance = objective.rel_tolerance = 1e-9
        objective.priority = priority
        highs.addLinearObjective(objective)
    for own, levels in zip(limits[:sample], found.levels, strict=False):
        for i, limit in enumerate(own):
            highs.changeRowBounds(i, -np.inf, limit)
        start = perf_counter()
        highs.run()
        theirs += (perf_counter() - start) / sample
        assert np.allclose(goals @ highs.getSolution().col_value, levels, atol=1e-5)
    print(f"then: {ours * 1e6:.1f} microseconds a problem, {theirs / ours:.0f} times HiGHS's speed")


def knock_outs(count: int = 10_000) -> None:
    import cobra

    model = cobra.io.read_sbml_model(str(files("cobra") / "data" / "iJO1366.xml.gz"))
    S, growth = (
        cobra.util.create_stoichiometric_matrix(model),
        [r.objective_coefficient for r in model.reactions],
    )
    lower, upper = np.transpose([r.bounds for r in model.reactions])
    solver = pivotlp.Solver(pivotlp.Problem(growth, S, 0, 0, lower, upper, maximize=True))
    solver.solve()
    pairs = np.random.default_rng(0).choice(np.flatnonzero(lower <= 0), (count, 2)).tolist()
    closed = [dict.fromkeys(("lower", "upper"), dict.fromkeys(pair, 0)) for pair in pairs]
    tracemalloc.start()
    solver.solve_batch(variations=closed, outputs=())
    print(f"{count:,} knock-outs of iJO1366: {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")


if __name__ == "__main__":
    if sys.argv[1:]:
        conflicts(Path(sys.argv[1]))
    further_objectives()
    knock_outs()
