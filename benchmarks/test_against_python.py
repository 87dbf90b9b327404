"""The kernel beside the pure-Python solver, a solve and a pivot: `pytest benchmarks`."""

import _support  # noqa: F401
import pytest
from families import Workload, general

import pivotlp


@pytest.mark.parametrize("backend", ["python", "cython"])
@pytest.mark.parametrize("size", [5, 10, 20, 50, 100])
def test_general(benchmark, size, backend, timings):
    count = 1 + (4000 if backend == "python" else 1_000_000) // size**2
    batch = Workload(general, size, size, count).batch()
    benchmark.group = f"general {size}x{size}"
    result = benchmark(pivotlp.linprog_batch, **batch, backend=backend, workers=1)
    assert result.success.all()
    if benchmark.stats:
        seconds = benchmark.stats["median"]
        found = {"per_solve": seconds / count, "per_pivot": seconds / int(result.nit.sum())}
        benchmark.extra_info.update(found)
        timings.setdefault(size, {})[backend] = found
