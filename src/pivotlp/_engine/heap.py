"""Letting the next call use this one's memory again, where fresh pages would cost a fifth more."""

from __future__ import annotations

from functools import cache

import numpy as np

_LARGEST = 31 << 20  # glibc learns from no larger block


def expect(size: int) -> None:
    """Say that a call has arrays of this many bytes in all."""
    _free_one_block(min(1 << size.bit_length(), _LARGEST))


@cache
def _free_one_block(size: int) -> None:
    """Freed memory goes back to the system once it is twice the largest block that was freed.

    That is glibc's rule. The block is never touched, so elsewhere this does nothing.
    """
    np.empty(size, np.uint8)
