"""The names and labels of rows, columns and scenarios, and aligning arguments by them.

pandas is never imported here: whoever has one of its objects has done that.
"""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from numbers import Integral
from typing import Any

import numpy as np

from ..errors import InputError
from ..records import Array

_PREFIXES = {"row": "c", "column": "x"}
_MOST_CACHED = 10_000  # default names


class NoSuchLine(IndexError, ValueError):
    """An index beyond the rows or the columns."""


def default_names(kind: str, count: int) -> list[str]:
    numbered = _numbered if count <= _MOST_CACHED else _numbered.__wrapped__
    return numbered(_PREFIXES[kind], count).copy()


def unique_name(wanted: str, taken: set[str], mark: str = "_") -> str:
    """`wanted`, with marks added until it is new; it is then taken too."""
    while wanted in taken:
        wanted += mark
    taken.add(wanted)
    return wanted


@lru_cache(maxsize=8)
def _numbered(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{i + 1}" for i in range(count)]


def index_of(value: Any, dimension: int = -1) -> Any:
    """A Series's or a DataFrame's pandas Index along that dimension; None if there is none."""
    pandas = sys.modules.get("pandas")
    if pandas is None or not isinstance(value, pandas.Series | pandas.DataFrame):
        return None
    return value.axes[dimension] if -value.ndim <= dimension < value.ndim else None


def is_default(index: Any) -> bool:
    """Whether it is the 0, 1, 2, ... that pandas gives to what has no labels."""
    return type(index).__name__ == "RangeIndex" and index.start == 0 and index.step == 1


def _is_integer(label: Any) -> bool:
    return isinstance(label, Integral) and not isinstance(label, bool)


def _listed(labels: Iterable[Any]) -> str:
    shown = [repr(str(label)) for label in labels]
    return ", ".join(shown[:8]) + f" and {len(shown) - 8:,} more" * (len(shown) > 8)


def _refuse_repeats(argument: str, labels: Sequence[Any]) -> None:
    if len(set(labels)) < len(labels):
        repeated = [label for label, count in Counter(labels).items() if count > 1]
        raise InputError(f"{argument} has repeated labels: {_listed(repeated)}")


def _mismatch(argument: str, kind: str, missing: list[Any], extra: list[Any]) -> InputError:
    faults = [f"lacks the {kind} labels {_listed(missing)}"] * bool(missing)
    faults += [f"has labels that are no {kind}'s: {_listed(extra)}"] * bool(extra)
    return InputError(
        f"{argument} {', and '.join(faults)}. To match it by position, pass its .to_numpy()"
    )


class Axis:
    """The rows or the columns: their names, any labels behind those, and the way to their numbers.

    It never changes. A longer one shares its list of names and its dict, and only adds to them.
    Default names are given as their count, and are made only if they are needed.
    """

    __slots__ = (
        "_count",
        "_names",
        "_numbers",
        "_places",
        "is_numbered",
        "kind",
        "labels",
        "levels",
    )

    def __init__(
        self,
        kind: str,
        names: list[str] | int,
        labels: list[Any] | None = None,
        levels: list[Any] | None = None,
        is_numbered: bool = False,
    ) -> None:
        self.kind = kind
        self._names = [] if isinstance(names, int) else names
        self._count = names if isinstance(names, int) else len(names)
        #: As they were given; None if they are just the names.
        self.labels = None if labels == self._names else labels
        #: The names of the levels of a pandas Index, if it had any.
        self.levels = levels
        #: Whether it came from pandas' default index, so that a shuffled one is still aligned.
        self.is_numbered = is_numbered
        self._numbers: dict[str, int] | None = None
        self._places: dict[Any, int] | None = None

    @classmethod
    def of_labels(
        cls, argument: str, kind: str, given: Any, names: list[str] | None = None
    ) -> Axis:
        """From a pandas Index or a list. The names are by default the labels' text."""
        labels = list(given)
        _refuse_repeats(argument, labels)
        if names is None:
            names = [str(label) for label in labels]
            _refuse_repeats(argument, names)
        levels = list(getattr(given, "names", [None]))
        return cls(kind, names, labels, None if levels == [None] else levels)

    def __len__(self) -> int:
        return self._count

    @property
    def names(self) -> list[str]:
        return self._names[: self._count] or default_names(self.kind, self._count)

    @property
    def given_names(self) -> list[str] | None:
        return self.names if self._names else None

    @property
    def numbers(self) -> dict[str, int]:
        if self._numbers is None or len(self._names) > self._count:
            self._names = self._names[: self._count]
            self._numbers = {name: number for number, name in enumerate(self.names)}
        return self._numbers

    @property
    def has_other_labels(self) -> bool:
        """Whether a key may be something else than a name or a position."""
        return self.labels is not None

    @property
    def is_labelled(self) -> bool:
        if self.labels is not None:
            return True
        return bool(self._names) and self.names != default_names(self.kind, self._count)

    def to_pandas(self, pandas: Any, title: str | None = None) -> Any:
        index = pandas.Index(self.names if self.labels is None else self.labels)
        levels = self.levels or [title]
        return index.set_names(levels) if len(levels) == index.nlevels else index

    # --- From a key to a number

    def _by_label(self, key: Any) -> int | None:
        if self.labels is None or isinstance(key, bool | np.bool_) != isinstance(
            self.labels[0], bool
        ):
            return None
        if self._places is None:
            self._places = {label: number for number, label in enumerate(self.labels)}
        try:
            return self._places.get(key)
        except TypeError:  # it cannot be hashed, so it is no label
            return None

    def find(self, argument: str, key: Any) -> int:
        """A key is first a label and then a name. An integer is a position if no label is one."""
        if (number := self._by_label(key)) is not None:
            return number
        if isinstance(key, str):
            if key not in self.numbers:
                raise ValueError(f"{argument}: there is no {self.kind} named {key!r}")
            return self.numbers[key]
        if self.labels is not None and not (_is_integer(key) and self._takes_positions()):
            raise NoSuchLine(f"{argument}: there is no {self.kind} labelled {key!r}")
        if type(key) is not int and not _is_integer(key):
            raise TypeError(f"{argument}: a {self.kind} is an index or a name, not {key!r}")
        if not -self._count <= int(key) < self._count:
            raise NoSuchLine(f"{argument}: there is no {self.kind} {key}, of {self._count} in all")
        return int(key) % self._count

    def _takes_positions(self) -> bool:
        labels = self.labels or []
        return not any(map(_is_integer, labels)) or labels == list(range(self._count))

    def find_each(self, argument: str, changes: Any) -> Iterator[tuple[int, Any, Any]]:
        """For each item of a mapping: its number, its key and its value."""
        if not isinstance(changes, Mapping):
            kind = type(changes).__name__
            raise TypeError(f"{argument} must be a dict by index or name, not {kind}")
        seen = set()
        for key, value in changes.items():
            number = self.find(argument, key)
            if number in seen:
                raise ValueError(f"{argument} gives {self.kind} {number} more than once")
            seen.add(number)
            yield number, key, value

    def select(self, argument: str, which: Any) -> Array:
        """The numbers for one key, for several, for a slice or for a mask."""
        if isinstance(which, slice):
            return np.arange(self._count, dtype=np.intp)[which]
        if index_of(which) is not None and which.ndim == 1:
            if str(which.dtype).startswith("bool") and which.hasnans:
                raise ValueError(f"{argument} is a mask with missing entries; fill them first")
            if all(isinstance(key, bool | np.bool_) for key in which):
                which = self.aligned(argument, which)
        if isinstance(which, np.ndarray | np.generic) and which.ndim == 0:
            which = which.item()
        is_one = isinstance(which, str) or self._by_label(which) is not None
        keys = [which] if is_one or not isinstance(which, Iterable) else list(which)
        if keys and all(isinstance(key, bool | np.bool_) for key in keys):
            if len(keys) != self._count:
                raise ValueError(
                    f"{argument} is a mask of {len(keys)} entries, "
                    f"but there are {self._count} {self.kind}s"
                )
            return np.flatnonzero(keys)
        return np.array([self.find(argument, key) for key in keys], np.intp)

    # --- Aligning

    def _number_of_label(self, label: Any) -> int | None:
        if self.is_numbered and _is_integer(label):
            return int(label) if 0 <= label < self._count else None
        number = self._by_label(label)
        return self.numbers.get(str(label)) if number is None else number

    def order_of(self, argument: str, labels: Sequence[Any]) -> Array:
        """Where each row or column is among the labels, which must be just theirs."""
        numbers = [self._number_of_label(label) for label in labels]
        if None not in numbers and len(set(numbers)) == len(numbers) == self._count:
            return np.argsort(np.array(numbers, np.intp))
        _refuse_repeats(argument, labels)
        known = set(numbers)
        missing = [name for number, name in enumerate(self.names) if number not in known]
        extra = [label for label, number in zip(labels, numbers, strict=True) if number is None]
        raise _mismatch(argument, self.kind, missing, extra if missing or extra else list(labels))

    def keyed(self, argument: str, entries: Mapping[Any, Any]) -> list[Any]:
        """The values of a dict that has each of these rows or columns, in this order."""
        values = list(entries.values())
        return [values[k] for k in self.order_of(argument, list(entries))]

    def aligned(self, argument: str, value: Any, dimension: int = -1) -> Any:
        """A pandas argument in this order along that dimension; anything else as it is."""
        index = index_of(value, dimension)
        if index is None:
            return value
        labels = list(index)
        if is_default(index) or not self.is_labelled:
            # It stays positional, unless its labels clearly refer to these rows or columns.
            are_known = [self._number_of_label(label) is not None for label in labels]
            is_loose = is_default(index) or self.is_numbered
            if not (all(are_known) and len(labels) == self._count if is_loose else any(are_known)):
                return value
        return value.take(self.order_of(argument, labels), dimension % value.ndim)

    # --- Edits

    def _unused_names(self, count: int) -> list[str]:
        names: list[str] = []
        number = self._count
        while len(names) < count:
            number += 1
            if (name := f"{_PREFIXES[self.kind]}{number}") not in self.numbers:
                names.append(name)
        return names

    def has_room_for(self, labels: Sequence[Any]) -> bool:
        """Whether these can be added, since none is repeated or is here already."""
        texts = set(map(str, labels))
        return len(texts) == len(labels) and all(self._number_of_label(v) is None for v in labels)

    def extended(self, given: Any, count: int) -> Axis:
        """With `count` more lines, which have the given names or labels, or else unused names."""
        if given is None and not self._names and self._numbers is None and self.labels is None:
            return Axis(self.kind, self._count + count)
        labels = self._unused_names(count) if given is None else self._new_labels(given, count)
        names = [str(label) for label in labels]
        if self.labels is not None or labels != names or not self._names:
            old = self.names if self.labels is None else self.labels
            return Axis(self.kind, self.names + names, old + labels, self.levels)
        numbers = self.numbers
        self._names += names
        numbers.update((name, number) for number, name in enumerate(names, self._count))
        longer = Axis(self.kind, self._names, None, self.levels)
        longer._numbers = numbers
        return longer

    def _new_labels(self, given: Any, count: int) -> list[Any]:
        is_one = isinstance(given, str) or not isinstance(given, Iterable)
        is_one |= isinstance(given, tuple) and count == 1 and len(given) > 1
        labels = [given] if is_one else list(given)
        is_labelled = self.labels is not None or hasattr(given, "nlevels")
        if not (is_labelled or all(isinstance(label, str) for label in labels)):
            raise TypeError("names must be strings")
        if len(labels) != count:
            raise ValueError(f"names has {len(labels)} entries, for {count} new {self.kind}s")
        seen: set[str] = set()
        for label in labels:
            if (
                str(label) in seen
                or str(label) in self.numbers
                or self._by_label(label) is not None
            ):
                raise ValueError(f"names: there would be more than one {self.kind} {label!r}")
            seen.add(str(label))
        return labels

    def without(self, doomed: Array) -> Axis:
        stays = np.flatnonzero(~doomed).tolist()
        names = self.names
        labels = None if self.labels is None else [self.labels[k] for k in stays]
        return Axis(self.kind, [names[k] for k in stays], labels, self.levels)

    def state(self) -> dict[str, Any]:
        """For a pickle: the arguments that make it again, beside its kind."""
        return {
            "names": self.given_names or self._count,
            "labels": self.labels,
            "levels": self.levels,
            "is_numbered": self.is_numbered,
        }

    def copy(self) -> Axis:
        """One that shares no list which may grow, for another thread to use."""
        return Axis(self.kind, **self.state())


def axis_from(kind: str, indexes: Mapping[str, Any], names: list[str] | None) -> Axis | None:
    """For a new Problem, whose arguments have these indexes. None if none is a pandas object."""
    given = {argument: index for argument, index in indexes.items() if index is not None}
    if not given:
        return None
    defaults = [index for index in given.values() if is_default(index)]
    for argument, index in given.items():
        if is_default(index) or (defaults and set(index) == set(defaults[0])):
            continue
        if not index.is_unique and all(is_default(o) or o.equals(index) for o in given.values()):
            return None  # as after pandas.concat; such labels name nothing, and all agree
        texts = [str(label) for label in index]
        if names is not None and texts != names and not set(texts).isdisjoint(names):
            order = Axis(kind, names).order_of(argument, texts)
            return Axis.of_labels(argument, kind, index.take(order))
        is_renamed = names is not None and len(names) == len(texts)
        return Axis.of_labels(argument, kind, index, names if is_renamed else None)
    return Axis(kind, names or len(defaults[0]), is_numbered=True)


def common_index(kind: str, indexes: Mapping[str, Any]) -> Any:
    """For calls that give bare arrays, and so cannot align. Every index must be the same one."""
    given = [(argument, index) for argument, index in indexes.items() if index is not None]
    labelled = [(argument, index) for argument, index in given if not is_default(index)]
    if not labelled:
        return None
    first, own = labelled[0]
    for argument, index in given:
        if index is own or (len(index) == len(own) and index.equals(own)):
            continue
        known, others = set(own), set(index)
        if known == others:
            raise InputError(
                f"{first} and {argument} have the same {kind} labels in different orders. "
                "Reorder one of them, or use Problem, which aligns its arguments"
            )
        if not is_default(index):
            missing = [label for label in own if label not in others]
            extra = [label for label in index if label not in known]
            raise _mismatch(f"beside {first}, {argument}", kind, missing, extra)
    return own


class Scenarios:
    """The labels along a batch's last leading axis. The first argument to have any sets them."""

    def __init__(self) -> None:
        self._index: Any = None

    @property
    def index(self) -> Any:
        return None if self._index is None or is_default(self._index) else self._index

    def aligned(self, argument: str, value: Any) -> Any:
        """A pandas argument whose rows are scenarios, in their order."""
        index, own = index_of(value, 0), self._index
        if own is None or (is_default(own) and not _is_shuffle(index, own)):
            self._index = index
        elif not index.equals(own) and (not is_default(index) or _is_shuffle(own, index)):
            _refuse_repeats(argument, list(index))
            order = index.get_indexer(own)
            if len(index) != len(own) or (order < 0).any() or not own.is_unique:
                raise _mismatch(
                    argument, "scenario", list(own[order < 0]), list(index.difference(own))
                )
            return value.take(order, 0)
        return value


def _is_shuffle(index: Any, default: Any) -> bool:
    return bool(len(index) == len(default) and index.is_unique and index.isin(default).all())
