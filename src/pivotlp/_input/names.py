"""The names of a model's rows and columns."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from numbers import Integral
from typing import Any

import numpy as np

from ..records import Array
from .labels import aligned

_PREFIXES = {"row": "c", "column": "x"}
_MOST_CACHED = 10_000  # default names


def default_names(kind: str, count: int) -> list[str]:
    numbered = _numbered if count <= _MOST_CACHED else _numbered.__wrapped__
    return numbered(_PREFIXES[kind], count).copy()


@lru_cache(maxsize=8)
def _numbered(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{i + 1}" for i in range(count)]


class Names:
    """The names of the rows or of the columns, and the way from a name or an index to a number.

    It never changes. A longer one shares its list and its dict, and only adds to them. Default
    names are given as their count, are made only if they are needed, and share nothing.
    """

    __slots__ = ("_count", "_list", "_numbers", "kind")

    def __init__(
        self, kind: str, names: list[str] | int, numbers: dict[str, int] | None = None
    ) -> None:
        self.kind, self._numbers = kind, numbers
        self._list, self._count = ([], names) if isinstance(names, int) else (names, len(names))

    def __len__(self) -> int:
        return self._count

    @property
    def names(self) -> list[str]:
        return self._list[: self._count] or default_names(self.kind, self._count)

    @property
    def numbers(self) -> dict[str, int]:
        if self._numbers is None or len(self._list) > self._count:
            self._list = self._list[: self._count]
            self._numbers = {name: i for i, name in enumerate(self.names)}
        return self._numbers

    def find(self, argument: str, key: Any) -> int:
        count = self._count
        if isinstance(key, str):
            if key not in self.numbers:
                raise ValueError(f"{argument}: there is no {self.kind} named {key!r}")
            return self.numbers[key]
        if type(key) is not int and (not isinstance(key, Integral) or isinstance(key, bool)):
            raise TypeError(f"{argument}: a {self.kind} is an index or a name, not {key!r}")
        if not -count <= int(key) < count:
            raise NoSuchLine(f"{argument}: there is no {self.kind} {key}, of {count} in all")
        return int(key) % count

    def find_each(self, argument: str, changes: Any) -> Iterator[tuple[int, str, Any]]:
        """For each item of a mapping: its number, a label for errors, and its value."""
        if not isinstance(changes, Mapping):
            kind = type(changes).__name__
            raise TypeError(f"{argument} must be a dict by index or name, not {kind}")
        seen = set()
        for key, value in changes.items():
            number = self.find(argument, key)
            if number in seen:
                raise ValueError(f"{argument} gives {self.kind} {number} more than once")
            seen.add(number)
            yield number, f"{argument}[{key if isinstance(key, Integral) else repr(key)}]", value

    def select(self, argument: str, which: Any) -> Array:
        """The numbers for one index or name, several, a slice or a mask."""
        if getattr(which, "dtype", None) == np.bool_:
            which = aligned(argument, which, self)
        if isinstance(which, slice):
            return np.arange(len(self), dtype=np.intp)[which]
        if getattr(which, "ndim", None) == 0 or isinstance(which, str):
            which = [which if isinstance(which, str) else which.item()]
        keys = list(which) if isinstance(which, Iterable) else [which]
        if keys and all(isinstance(key, bool | np.bool_) for key in keys):
            if len(keys) != len(self):
                raise ValueError(
                    f"{argument} is a mask of {len(keys)} entries, "
                    f"but there are {len(self)} {self.kind}s"
                )
            return np.flatnonzero(keys)
        return np.array([self.find(argument, key) for key in keys], np.intp)

    def stored(self) -> list[str] | None:
        """The names, or None for the default ones."""
        return self.names if self._list else None

    def _new(self, given: Any, count: int) -> list[str]:
        """Names for `count` more lines: those given, if they are sound, or else unused ones."""
        names: list[str] = []
        if given is None:
            prefix, number = _PREFIXES[self.kind], self._count
            while len(names) < count:
                number += 1
                if f"{prefix}{number}" not in self.numbers:
                    names.append(f"{prefix}{number}")
            return names
        names = (
            list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        )
        if not all(isinstance(name, str) for name in names):
            raise TypeError("names must be strings")
        if len(names) != count:
            raise ValueError(f"names has {len(names)} entries, for {count} new {self.kind}s")
        seen: set[str] = set()
        for name in names:
            if name in seen or name in self.numbers:
                raise ValueError(f"names: there would be more than one {self.kind} {name!r}")
            seen.add(name)
        return names

    def extended(self, given: Any, count: int) -> Names:
        if not self._list:
            if given is None and self._numbers is None:
                return Names(self.kind, self._count + count)
            return Names(self.kind, self.names + self._new(given, count))
        names, numbers = self._new(given, count), self.numbers
        self._list += names
        for number, name in enumerate(names, self._count):
            numbers[name] = number
        return Names(self.kind, self._list, numbers)

    def without(self, doomed: Array) -> Names:
        pairs = zip(self.names, doomed.tolist(), strict=True)
        return Names(self.kind, [name for name, goes in pairs if not goes])


class NoSuchLine(IndexError, ValueError):
    """An index beyond the rows or the columns."""
