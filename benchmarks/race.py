"""One thread of pivotlp, checks included, against the fastest peer on each workload.

python benchmarks/race.py [--others] [--chart FILE] [WORD ...]
"""

from __future__ import annotations

import argparse
import os
import sys
from functools import partial
from statistics import geometric_mean, median
from time import perf_counter
from typing import NamedTuple

os.environ.update({f"{name}_NUM_THREADS": "1" for name in ("OPENBLAS", "OMP", "NUMBA", "MANYLP")})

import _support  # noqa: F401
import numpy as np
import scipy.optimize
from families import HEADLINE, OTHERS, Batch, Workload, item, scenarios, sparse
from peers import PEERS, Timing, whole_calls

import pivotlp


class Line(NamedTuple):
    """Seconds a problem. Pure Python and SciPy are NaN where they would take minutes."""

    workload: str
    python: float
    scipy: float
    peer: float
    ours: float
    peer_name: str
    ratio: float


def entrants(workload: Workload, problems: list[Batch]) -> tuple[list[str], str]:
    """The peers that are worth timing, and the one of them whose answers count as right."""
    names = [name for name in PEERS if name != "manylp"]
    # On a large dense problem the sparse codes take minutes, and on a sparse one the dense codes.
    if workload.m * workload.n > 500_000:
        names = names[2:] if workload.family is sparse else names[:2]
    if workload.m > 2000:
        names.remove("QuantEcon")  # its tableau has a column for every row
    judge = "HiGHS dual" if "HiGHS dual" in names else names[0]
    if len(problems) > 3:  # a heat, so that a peer ten times slower than the best takes no minutes
        heat = {name: PEERS[name](problems[:3])[0] for name in names}
        names = [name for name in names if name == judge or heat[name] < 10 * min(heat.values())]
    return names + ["manylp"] * (workload.family is scenarios), judge


def measure(workload: Workload, with_loops: bool = True) -> Line:
    batch, cells = workload.batch(), workload.m * workload.n
    problems = [item(batch, i) for i in range(min(workload.count, 300, 200_000 // cells + 1))]
    names, judge = entrants(workload, problems)

    def run(name: str) -> Timing:
        """Seconds a problem. A cache pays off over the whole batch, so manylp is given that."""
        count = workload.count if name == "manylp" else len(problems)
        seconds, objectives = PEERS[name]([item(batch, i) for i in range(count)])
        return seconds / count, objectives[: len(problems)]

    trials = {name: run(name) for name in names}
    for name in names:  # a first run may have paid for imports
        if trials[name][0] * len(problems) < 0.3:
            trials[name] = min(trials[name], run(name))
    expected = trials[judge][1]

    def share_right(objectives: object) -> float:
        return np.isclose(np.array(objectives, float), expected, rtol=1e-6, atol=1e-6).mean()

    # A peer is forgiven a few wrong answers, and pivotlp none.
    sound = [name for name in names if share_right(trials[name][1]) >= 0.9]
    rival = min(sound, key=lambda name: trials[name][0])
    # In turns, so that both see the same state of the machine.
    pairs = []
    for _ in range(5 if trials[rival][0] * len(problems) < 1 else 3):
        theirs = run(rival)[0]
        begin = perf_counter()
        result = pivotlp.linprog_batch(**batch, workers=1)
        pairs.append((theirs, (perf_counter() - begin) / workload.count))
        if not (result.success.all() and share_right(result.fun[: len(problems)]) == 1):
            sys.exit(f"{workload}: pivotlp's answer is wrong")

    few = problems[: 2000 // cells + 2]
    loops = [
        whole_calls(linprog, few)[0] / len(few) if with_loops and affordable else np.nan
        for linprog, affordable in (
            (partial(pivotlp.linprog, backend="python"), workload.m + workload.n <= 510),
            (scipy.optimize.linprog, cells <= 500_000),
        )
    ]
    medians = map(median, zip(*pairs, strict=True))
    return Line(str(workload), *loops, *medians, rival, median(a / b for a, b in pairs))


def microseconds(seconds: float) -> str:
    return "" if np.isnan(seconds) else f"{float(f'{seconds * 1e6:.3g}'):,.10g}"


def draw(lines: list[Line], path: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 5.5), layout="constrained")
    axes, labels = figure.subplots(), [line.workload for line in lines]
    for field, label, style in (
        ("python", "pure Python", "C7s"),
        ("scipy", "SciPy loop", "C1^"),
        ("peer", "fastest peer", "C2D"),
        ("ours", "pivotlp", "C0o"),
    ):
        axes.semilogx([getattr(line, field) * 1e6 for line in lines], labels, style, label=label)
    axes.invert_yaxis()
    axes.grid(alpha=0.3)
    axes.set_xlabel("microseconds a problem, on one thread (less is better)")
    axes.legend()
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="only the workloads whose name holds one")
    parser.add_argument("--others", action="store_true", help="the second set of workloads")
    parser.add_argument("--chart", metavar="FILE")
    parsed = parser.parse_args()
    print("| workload | pure Python | SciPy | fastest peer | pivotlp | peer | ratio |")
    print("|:--|--:|--:|--:|--:|:--|--:|")
    lines = []
    for workload in OTHERS if parsed.others else HEADLINE:
        if any(word in str(workload) for word in parsed.words or [""]):
            lines.append(line := measure(workload))
            times = " | ".join(map(microseconds, line[1:5]))
            print(f"| {workload} | {times} | {line.peer_name} | {line.ratio:.3g} |", flush=True)
    ratios = [line.ratio for line in lines]
    print(
        f"\nMicroseconds a problem. "
        f"Geometric mean {geometric_mean(ratios):.1f}, lowest {min(ratios):.2g}."
    )
    if parsed.chart:
        draw(lines, parsed.chart)


if __name__ == "__main__":
    main()
