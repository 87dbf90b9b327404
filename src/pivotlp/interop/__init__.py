"""Adapters for other libraries. Each is imported on first use, and needs its extra."""

from __future__ import annotations

from importlib import import_module
from types import ModuleType


def __getattr__(name: str) -> ModuleType:
    if name not in ("cobra", "cvxpy", "dask", "jax", "numba", "pulp", "sklearn", "torch"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module(f"{__name__}.{name}")
