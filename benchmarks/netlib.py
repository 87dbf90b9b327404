"""The Netlib LPs beside HiGHS. FOLDER holds them and netlib.json, the index of right answers.

python benchmarks/netlib.py FOLDER [METHOD]
"""

from __future__ import annotations

import json
import sys
from math import inf
from pathlib import Path
from statistics import geometric_mean
from time import perf_counter

import highspy

import pivotlp


def main(folder: str, method: str = "auto") -> bool:
    entries = json.loads((Path(folder) / "netlib.json").read_text())
    wrong, ratios = 0, {"up to 25,000": [], "up to 500,000": [], "more": []}
    print(
        f"{'problem':28} {'cells':>9} {'status':>10} {'error':>7} "
        f"{'pivots':>6} {'seconds':>8} {'HiGHS':>8}"
    )
    for entry in sorted(entries, key=lambda entry: entry["rows"] * entry["columns"]):
        path, cells = Path(folder) / entry["file"], entry["rows"] * entry["columns"]
        problem, ours, theirs = pivotlp.read(path), inf, inf
        for _ in range(2):  # the first turn also pays for imports and cold caches
            highs = highspy.Highs()
            highs.silent()
            highs.readModel(str(path))
            begin = perf_counter()
            solution = pivotlp.solve(problem, method, options={"time_limit": 60})
            middle = perf_counter()
            highs.run()
            ours, theirs = min(ours, middle - begin), min(theirs, perf_counter() - middle)

        status = solution.status.name.lower()
        error = (
            abs(solution.fun / entry["objective"] - 1)
            if status == entry["status"] == "optimal"
            else 0
        )
        right = status == entry["status"] and error <= 1e-7
        wrong += not right
        ratios[list(ratios)[(cells > 25_000) + (cells > 500_000)]].append(ours / theirs)
        print(
            f"{entry['file']:28} {cells:9} {status:>10} {error:7.0e} {solution.nit:6} "
            f"{ours:8.4f} {theirs:8.4f}{'' if right else '  WRONG'}",
            flush=True,
        )
    print(f"{len(entries) - wrong} of {len(entries)} right. Time over HiGHS's, by cells:")
    for size, found in ratios.items():
        print(
            f"  {size}: {len(found)} problems, "
            f"geometric mean {geometric_mean(found):.2g}, worst {max(found):.3g}"
        )
    return wrong > 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if 1 < len(sys.argv) < 4 else __doc__)
