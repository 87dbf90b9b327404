"""Plain Python threads over numbered chunks of work."""

from __future__ import annotations

import math
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache


def usable_cores() -> int:
    """The cores that this process may run on, within its container's CPU quota."""
    if hasattr(os, "sched_getaffinity"):
        return min(len(os.sched_getaffinity(0)), _quota())
    return os.cpu_count() or 1


@cache
def _quota() -> int:
    with suppress(OSError, ValueError), open("/sys/fs/cgroup/cpu.max", encoding="ascii") as file:
        allowed, period = map(int, file.read().split())
        return math.ceil(allowed / period)
    return 2**31


def share_out(
    work: Callable[[Iterator[int]], None], chunks: int, workers: int, cancel: threading.Event
) -> None:
    """Call `work` on each of `workers` threads, this one included, with a supply of chunk numbers.

    The first exception, Ctrl-C included, sets `cancel` and is raised once every thread has ended.
    """
    if workers == 1:
        work(iter(range(chunks)))
        return
    numbers, lock = iter(range(chunks)), threading.Lock()
    errors: list[BaseException] = []

    def supply() -> Iterator[int]:
        while not cancel.is_set():
            with lock:
                number = next(numbers, None)
            if number is None:
                return
            yield number

    def assist() -> None:
        try:
            work(supply())
        except BaseException as error:
            errors.append(error)
            cancel.set()

    helpers = [threading.Thread(target=assist, name="pivotlp") for _ in range(workers - 1)]
    try:
        for helper in helpers:
            helper.start()
        work(supply())
        _wait(helpers)
    except BaseException:
        cancel.set()
        _wait(helpers)
        raise
    if errors:
        raise errors[0]


def _wait(threads: list[threading.Thread]) -> None:
    for thread in threads:
        while thread.is_alive():
            thread.join(0.05)  # on Windows, Ctrl-C cannot interrupt a wait with no timeout
