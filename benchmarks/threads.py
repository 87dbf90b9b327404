"""Two threads that each loop over small linprog calls, against one. It needs free-threaded Python.

python benchmarks/threads.py
"""

import sys
from concurrent.futures import ThreadPoolExecutor
from statistics import median
from time import perf_counter

import numpy as np
from families import general, item

from pivotlp import linprog


def loop(size: int, calls: int) -> None:
    batch = general(np.random.default_rng(0), 100, size, size)
    problems = [item(batch, i) for i in range(100)]
    for k in range(calls):
        linprog(**problems[k % 100])


def seconds(threads: int, size: int, calls: int) -> float:
    begin = perf_counter()
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(loop, [size] * threads, [calls // threads] * threads))
    return perf_counter() - begin


if __name__ == "__main__":
    print("The GIL is", "on" if getattr(sys, "_is_gil_enabled", lambda: True)() else "off")
    for size, calls in ((5, 100_000), (20, 50_000)):
        ratio = median(seconds(1, size, calls) / seconds(2, size, calls) for _ in range(9))
        print(f"{size}x{size}: two threads have {ratio:.2f} times the speed of one")
