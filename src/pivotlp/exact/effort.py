"""What an exact solve may spend: work, which is counted the same on every machine, and time."""

from __future__ import annotations

import math

from ..records import Status, Watch

#: In products of two one-word integers. That is some seconds of Python.
BUDGET = 2e9


class Stopped(Exception):
    def __init__(self, status: Status) -> None:
        self.status = status


class Effort:
    def __init__(self, watch: Watch | None = None, budget: float = math.inf) -> None:
        self._watch, self._left = watch, budget

    def charge(self, products: float, bits: float = 0) -> None:
        """Call this before that many products of integers of that length."""
        self._left -= products * (40 + (bits / 64) ** 2)  # Python's own cost comes first
        if self._left < 0:
            raise Stopped(Status.NUMERICAL)
        self.look_at_clock()

    def look_at_clock(self) -> None:
        if self._watch is not None and self._watch():
            raise Stopped(Status.LIMIT)
