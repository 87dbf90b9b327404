"""The exact backend beside GLPK's simplex followed by its exact one.

python benchmarks/exact.py [FOLDER]    FOLDER adds the Netlib LPs of up to 25,000 cells
"""

from __future__ import annotations

import json
import sys
from pathlib import Path
from statistics import geometric_mean, median
from time import perf_counter

import numpy as np
import swiglpk as glpk

import pivotlp
from pivotlp.exact import dense


def glpk_seconds(problem: pivotlp.Problem) -> tuple[float, float]:
    """The time of its two solves, and the objective."""
    lp, (m, n), settings = glpk.glp_create_prob(), problem.shape, glpk.glp_smcp()
    glpk.glp_add_rows(lp, m)
    glpk.glp_add_cols(lp, n)
    for set_limits, lower, upper in (
        (glpk.glp_set_row_bnds, problem.row_lower, problem.row_upper),
        (glpk.glp_set_col_bnds, problem.lower, problem.upper),
    ):
        for k, (low, high) in enumerate(zip(lower.tolist(), upper.tolist(), strict=True), 1):
            kinds = glpk.GLP_FR, glpk.GLP_LO, glpk.GLP_UP, glpk.GLP_DB
            kind = glpk.GLP_FX if low == high else kinds[(low > -np.inf) + 2 * (high < np.inf)]
            set_limits(lp, k, kind, low, high)
    for j, cost in enumerate(problem.c.tolist(), 1):
        glpk.glp_set_obj_coef(lp, j, cost)
    i, j = problem.A.nonzero()
    arrays = glpk.intArray(len(i) + 1), glpk.intArray(len(i) + 1), glpk.doubleArray(len(i) + 1)
    for array, values in zip(arrays, (i + 1, j + 1, problem.A[i, j]), strict=True):
        for k, value in enumerate(values.tolist(), 1):
            array[k] = value
    glpk.glp_load_matrix(lp, len(i), *arrays)
    glpk.glp_init_smcp(settings)
    glpk.glp_term_out(glpk.GLP_OFF)
    start = perf_counter()
    glpk.glp_simplex(lp, settings)
    glpk.glp_exact(lp, settings)
    found = perf_counter() - start, glpk.glp_get_obj_val(lp) + problem.offset
    glpk.glp_delete_prob(lp)
    return found


def ratio(problem: pivotlp.Problem) -> float:
    ratios = []
    for _ in range(11):
        theirs, expected = glpk_seconds(problem)
        start = perf_counter()
        found = pivotlp.solve(problem, backend="exact")
        ratios.append(theirs / (perf_counter() - start))
        assert not found.success or np.isclose(float(found.fun), expected, 1e-7)
    return median(ratios)


def random_problem(rng: np.random.Generator, size: int) -> pivotlp.Problem:
    A, (point, prices) = rng.integers(-99, 100, (size, size)), rng.integers(0, 3, (2, size))
    slack, reduced = rng.integers(0, 100, (2, size))
    return pivotlp.Problem(reduced - prices @ A, A, None, A @ point + slack)


def main(folder: str | None = None) -> None:
    rng = np.random.default_rng(0)
    groups = {f"{k}x{k}": [random_problem(rng, k) for _ in range(5)] for k in (5, 20, 50)}
    if folder:
        entries = json.loads((Path(folder) / "netlib.json").read_text())
        small = [entry for entry in entries if entry["rows"] * entry["columns"] <= 25_000]
        groups["Netlib"] = [pivotlp.read(Path(folder) / entry["file"]) for entry in small]
    for words, library in (("with", dense.flint()), ("without", None)):
        dense.flint = lambda library=library: library
        for name, problems in groups.items() if library or words == "without" else ():
            found = geometric_mean(map(ratio, problems))
            print(f"{name:8} {words} python-flint: {found:.2f} times GLPK's speed", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
