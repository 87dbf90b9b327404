"""What the kernel's solves needed, for tests and benchmarks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from ..kernel.dispatch import build


@contextmanager
def counting() -> Iterator[Counter[str]]:
    """Count the events of every thread's solves. The counter is filled in when the block ends.

    Its keys are the fields of `Counts`, in kernel/base/state.pxi.
    """
    found: Counter[str] = Counter()
    before = build.counts(1)
    try:
        yield found
    finally:
        after = build.counts(-1)
    found.update({name: count - before[name] for name, count in after.items()})
