"""The adapters for CVXPY and cobrapy, beside those libraries' usual ways, on one thread.

python benchmarks/adapters.py
"""

import time

import cobra
import cvxpy as cp
import numpy as np

from pivotlp.interop import cobra as ours
from pivotlp.interop.cvxpy import PivotLP, solve_batch


def timed(work):
    start = time.perf_counter()
    found = work()
    return time.perf_counter() - start, found


def report(job, own, peer):
    # At the optimum, GLPK's tolerance of 1e-7 on the growth leaves some fluxes free by 2e-4.
    np.testing.assert_allclose(own[1], peer[1], rtol=1e-6, atol=1e-3 if "flux" in job else 1e-6)
    print(f"{job:36} {own[0]:8.3f} s {peer[0]:8.3f} s {peer[0] / own[0]:7.1f}x")


def plan(count):
    """A new problem each time, so that compiling counts. It has 25 rows and 15 columns."""
    rng = np.random.default_rng(0)
    x, price, stock = cp.Variable(15, nonneg=True), cp.Parameter(15), cp.Parameter(25)
    problem = cp.Problem(cp.Maximize(price @ x), [rng.random((25, 15)) @ x <= stock])
    return problem, {price: rng.uniform(1, 2, (count, 15)), stock: rng.uniform(5, 9, (count, 25))}


def loop(count, solver):
    (problem, values), found = plan(count), []
    for k in range(count):
        for parameter, array in values.items():
            parameter.value = array[k]
        found.append(problem.solve(solver=solver()))
    return found


def deletions(module, model):
    table = module.single_gene_deletion(model, processes=1)
    return table.growth.to_numpy()[np.argsort([min(ids) for ids in table.ids])]


def main(count=5000):
    for solver in (PivotLP, lambda: cp.HIGHS):
        loop(1, solver)
    highs = timed(lambda: loop(count, lambda: cp.HIGHS))
    report("CVXPY, solve_batch", timed(lambda: solve_batch(*plan(count), workers=1).fun), highs)
    report("CVXPY, a loop with PivotLP()", timed(lambda: loop(count, PivotLP)), highs)
    model, modules = cobra.io.load_model("iJO1366"), (ours, cobra.flux_analysis)
    found = (timed(lambda m=m: m.flux_variability_analysis(model, processes=1)) for m in modules)
    report("iJO1366, flux variability", *found)
    report("iJO1366, gene deletions", *(timed(lambda m=m: deletions(m, model)) for m in modules))


if __name__ == "__main__":
    main()
