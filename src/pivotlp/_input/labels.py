"""The labels of pandas objects. pandas itself is never imported: whoever has one has done that."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from ..errors import InputError, warn


def labels_of(value: Any, axis: int = -1) -> list[str] | None:
    """Their names along one axis of a Series or a DataFrame; None for anything else."""
    pandas = sys.modules.get("pandas")
    if pandas is None or not isinstance(value, pandas.Series | pandas.DataFrame):
        return None
    return [str(label) for label in value.axes[axis]] if -value.ndim <= axis else None


def _listed(names: Iterable[str]) -> str:
    names = list(names)
    return ", ".join(map(repr, names[:8])) + f" and {len(names) - 8:,} more" * (len(names) > 8)


def refuse_repeats(argument: str, labels: Sequence[str]) -> None:
    if repeated := [name for name, count in Counter(labels).items() if count > 1]:
        raise InputError(f"{argument} has repeated labels: {_listed(repeated)}")


def order_of(argument: str, labels: Sequence[str], names: Sequence[str], kind: str) -> list[int]:
    """Where each of the names is among the labels, which must be just those."""
    refuse_repeats(argument, labels)
    places, known = {name: k for k, name in enumerate(labels)}, set(names)
    missing, extra = [n for n in names if n not in places], [n for n in labels if n not in known]
    faults = [f"lacks the {kind} labels {_listed(missing)}"] * bool(missing)
    faults += [f"has labels that are no {kind}'s: {_listed(extra)}"] * bool(extra)
    if faults:
        raise InputError(f"{argument} {', and '.join(faults)}")
    return [places[name] for name in names]


def aligned(argument: str, value: Any, names: Any, axis: int = -1) -> Any:
    """For a Solver: in the order of its names, if any label is one. Else it stays positional."""
    labels = labels_of(value, axis)
    if labels is None or names.numbers.keys().isdisjoint(labels):
        return value
    return value.take(order_of(argument, labels, names.names, names.kind), axis % value.ndim)


def by_label(argument: str, value: Any, names: Sequence[str], kind: str) -> Any:
    """For Problem.from_pandas: a Series or a dict in the order of the names."""
    if isinstance(value, Mapping):
        entries = list(value.values())
        return [entries[k] for k in order_of(argument, list(map(str, value)), names, kind)]
    if (labels := labels_of(value, 0)) is None:
        return value
    return np.asarray(value)[order_of(argument, labels, names, kind)]


def warn_of_other_orders(*groups: Mapping[str, Sequence[str] | None]) -> None:
    """Each group has the labels that several arguments give to one axis."""
    for group in groups:
        given = [(argument, list(labels)) for argument, labels in group.items() if labels]
        for (one, own), (other, others) in combinations(given, 2):
            if own != others and sorted(own) == sorted(others):
                warn(
                    f"{one} and {other} have the same labels in different orders, and are matched "
                    "by position. Reorder one of them, or use Problem.from_pandas"
                )
                break
