"""Plain Python threads over numbered chunks of work."""

from __future__ import annotations

import math
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache

_UNLIMITED = 2**31


def usable_cores() -> int:
    """The cores that this process may run on, within its CPU quota and OMP_NUM_THREADS."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    # Joblib and Dask set this in their workers. With a list, the first number is the outer level's.
    asked = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    most = int(asked) if asked.isdecimal() and int(asked) else _UNLIMITED
    return min(cores or 1, most, _quota("/sys/fs/cgroup"))


@cache
def _quota(root: str, membership: str = "/proc/self/cgroup") -> int:
    """The least quota of this process's cgroup and those above it, in version 2 or version 1."""
    from pathlib import Path, PurePosixPath  # it would add a fifth to the package's import

    groups = {PurePosixPath()}
    with suppress(OSError, ValueError):
        for line in Path(membership).read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                own = PurePosixPath(path.lstrip("/"))
                groups |= {own, *own.parents}
    old = "cpu.cfs_quota_us", "cpu.cfs_period_us"
    least = _UNLIMITED
    for folder, names in (("", ("cpu.max",)), ("cpu", old), ("cpu,cpuacct", old)):
        for group in groups:
            with suppress(OSError, ValueError):  # no quota is "max" in one, and -1 in the other
                text = " ".join(Path(root, folder, group, name).read_text() for name in names)
                allowed, period = map(int, text.split())
                if allowed > 0 and period > 0:
                    least = min(least, math.ceil(allowed / period))
    return least


def share_out(
    work: Callable[[Iterator[int]], None], chunks: int, workers: int, errors: list[BaseException]
) -> None:
    """Call `work` on each of `workers` threads, this one included, with a supply of chunk numbers.

    Each exception, Ctrl-C included, is added to `errors`, which tells the other threads to stop.
    One of them is raised once every thread has ended.
    """
    if workers == 1:
        work(iter(range(chunks)))
        return
    numbers, lock = iter(range(chunks)), threading.Lock()

    def supply() -> Iterator[int]:
        while not errors:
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

    helpers = [threading.Thread(target=assist, name="pivotlp") for _ in range(workers - 1)]
    try:
        with suppress(RuntimeError):  # the system has no more threads, so fewer do the work
            for helper in helpers:
                helper.start()
        work(supply())
        _wait(helpers)
    except BaseException as error:
        errors.append(error)
        _wait(helpers)
        raise
    if errors:
        raise errors[0]


def _wait(threads: list[threading.Thread]) -> None:
    for thread in threads:
        while thread.is_alive():
            thread.join(0.05)  # on Windows, Ctrl-C cannot interrupt a wait with no timeout
