"""Two threads that each loop over small linprog calls, against one. It needs free-threaded Python.

python benchmarks/threads.py

Two processes share nothing, so they show what the machine's second core can give.
"""

import sys
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from statistics import median
from time import perf_counter

import _support  # noqa: F401
import numpy as np
from families import general, item

from pivotlp import linprog


def loop(size: int, calls: int) -> None:
    batch = general(np.random.default_rng(0), 100, size, size)
    problems = [item(batch, i) for i in range(100)]
    for k in range(calls):
        linprog(**problems[k % 100])


def seconds(pool: Executor, parts: int, size: int, calls: int) -> float:
    begin = perf_counter()
    list(pool.map(loop, [size] * parts, [calls // parts] * parts))
    return perf_counter() - begin


if __name__ == "__main__":
    print("The GIL is", "on" if getattr(sys, "_is_gil_enabled", lambda: True)() else "off")
    with ThreadPoolExecutor(2) as threads, ProcessPoolExecutor(2) as processes:
        for size, calls in ((5, 100_000), (20, 50_000)):
            ways = (threads, 1), (threads, 2), (processes, 2)
            turns = [[seconds(*way, size, calls) for way in ways] for _ in range(15)]
            ratios = [median(turn[0] / turn[k] for turn in turns) for k in (1, 2)]
            print(f"{size}x{size}: two threads give {ratios[0]:.2f}, two processes {ratios[1]:.2f}")
