"""The race of race.py on shapes that are drawn at random, so that nothing is tuned to them.

python benchmarks/shapes.py [SEED]
"""

from __future__ import annotations

import math
import sys
from statistics import geometric_mean

from race import measure, microseconds  # isort: skip (it limits the threads before NumPy loads)

import families
import numpy as np
from families import Workload

CELLS = 60, 12_000
#: The fewest and the most columns for each row, within which a family has an optimum.
WIDTHS = {
    families.general: (0.25, 12),
    families.packing: (0.08, 12),
    families.boxed: (0.25, 12),
    families.diet: (0.08, 12),
    families.standard: (1.5, 12),
    families.chebyshev: (0.03, 0.1),
}


def drawn(rng: np.random.Generator, family: object) -> Workload:
    """Its cells and its width are each uniform on a logarithmic scale."""
    cells, width = (math.exp(rng.uniform(*np.log(ends))) for ends in (CELLS, WIDTHS[family]))
    n = max(3, round(math.sqrt(cells * width)))
    m = max(3, round(n / width))
    return Workload(family, m, n, 2_000_000 // (m * n))


def main(seed: int = 0) -> None:
    rng, ratios = np.random.default_rng(seed), {}
    print("| workload | fastest peer | pivotlp | peer | ratio |\n|:--|--:|--:|:--|--:|")
    for workload in (drawn(rng, family) for family in WIDTHS for _ in range(6)):
        line = measure(workload, with_loops=False)
        times = f"{microseconds(line.peer)} | {microseconds(line.ours)}"
        print(f"| {workload} | {times} | {line.peer_name} | {line.ratio:.3g} |", flush=True)
        ratios[str(workload)] = line.ratio
    low, high = min(ratios, key=ratios.get), max(ratios, key=ratios.get)
    print(
        f"\nMicroseconds a problem. Geometric mean {geometric_mean(ratios.values()):.1f}, "
        f"from {ratios[low]:.2g} ({low}) to {ratios[high]:.2g} ({high})."
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
