"""Letting the next call use this one's memory again, where fresh pages would cost a fifth more."""

from __future__ import annotations

from ..kernel.dispatch import build

_LEAST, _MOST = 1 << 17, 31 << 20  # glibc learns only from a block between these


def expect(size: int) -> None:
    """Say that a call has arrays of this many bytes in all.

    glibc gives freed memory back to the system once it is twice the largest block that was ever
    freed. So one block of that size is made and freed. Under another allocator this does nothing.
    """
    if size > _LEAST:
        build.free_one_block(min(1 << size.bit_length(), _MOST))
