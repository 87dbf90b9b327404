"""`linprog_batch` over Dask arrays."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .. import batch
from .._model.normalise import is_sparse, require_finite
from .._model.options import checked_workers, flag, resolve
from .._model.scipy_form import CORE_AXES, Arguments, check_shapes, convert_argument, shared_labels
from ..batch_result import BATCH_OUTPUTS, choose_outputs
from ..errors import needs_extra, warn

with needs_extra("dask", "pivotlp.interop.dask"):
    import dask
    import dask.array as da

__all__ = ["linprog_batch"]

_CHUNK_BYTES, _CHUNK_PROBLEMS = 64 * 2**20, 50_000
_INPUT_AXES = {"c": "n", "A_ub": "p,n", "b_ub": "p", "A_eq": "q,n", "b_eq": "q", "bounds": "k,two"}
_DTYPES: dict[str, type] = {"status": np.int8, "nit": np.int64, "basic": np.int64}
_OUTPUT_AXES = {
    **dict.fromkeys(("status", "nit", "fun"), ""),
    **{"x": "n", "feasible_point": "n", "certificate": "longer", "slack": "p", "con": "q"},
    **dict.fromkeys(("basic", "basic_values"), "shorter"),
    **{
        f"{part}.{field}": axis
        for part, axis in (("ineqlin", "p"), ("eqlin", "q"), ("lower", "n"), ("upper", "n"))
        for field in ("residual", "marginals")
    },
}


class _ByKey:
    def __getitem__(self, name: str) -> Any:
        if not hasattr(self, name):
            raise KeyError(name)
        return getattr(self, name)


@dataclass(frozen=True)
class LazyPart(_ByKey):
    residual: Any
    marginals: Any


@dataclass(frozen=True)
class LazyResult(_ByKey):
    """The fields of `pivotlp.linprog_batch`'s result as Dask arrays.

    Fields that are computed together share their solves. To read them one by one, persist first.
    A field that `outputs` leaves out is None.
    """

    status: Any
    success: Any
    nit: Any
    fun: Any
    x: Any = None
    slack: Any = None
    con: Any = None
    ineqlin: LazyPart | None = None
    eqlin: LazyPart | None = None
    lower: LazyPart | None = None
    upper: LazyPart | None = None
    certificate: Any = None
    feasible_point: Any = None
    basic: Any = None
    basic_values: Any = None

    def compute(self, **keywords: Any) -> LazyResult:
        """The same fields as NumPy arrays."""
        computed: LazyResult = dask.compute(self, **keywords)[0]
        return computed

    def persist(self, **keywords: Any) -> LazyResult:
        persisted: LazyResult = dask.persist(self, **keywords)[0]
        return persisted


def linprog_batch(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    *,
    maximize: bool = False,
    method: str = "auto",
    backend: str = "cython",
    workers: int | None = None,
    progress: bool = False,
    options: Mapping[str, Any] | None = None,
    outputs: Iterable[str] | None = None,
) -> LazyResult:
    """`pivotlp.linprog_batch` for Dask or NumPy arrays, with one task for each chunk of the batch.

    `workers` is the threads within a task, by default one, and `time_limit` applies to each task.
    """
    settings = resolve(method, backend, options)
    threads = 1 if workers is None else checked_workers(workers)
    if flag("progress", progress):
        warn("progress is ignored for Dask arrays; use Dask's own progress bar or dashboard")
    arguments = Arguments(c, A_ub, b_ub, A_eq, b_eq, bounds)
    shared_labels(arguments, is_batch=True)
    arrays, (m_ub, m_eq, n, lead) = check_shapes(arguments, _convert)
    size = settings.admit(m_ub + m_eq, n)
    given = {
        name: array.toarray() if is_sparse(array) else array
        for name, array in arrays._asdict().items()
        if array is not None
    }
    keywords: dict[str, Any] = {
        "maximize": flag("maximize", maximize),
        "method": method,
        "backend": backend,
        "options": None if options is None else dict(options),  # as they are now
    }
    fields = choose_outputs(outputs, BATCH_OUTPUTS).fields
    keywords.update(outputs=sorted(fields), workers=threads)
    axes = {
        name: axis
        for name, axis in _OUTPUT_AXES.items()
        if not axis or name.partition(".")[0] in fields
    }
    m = m_ub + m_eq
    sizes = {"p": m_ub, "q": m_eq, "n": n, "longer": max(m, n), "shorter": min(m, n)}
    if 0 in lead:
        found = {
            name: da.empty(
                lead + ((sizes[axis],) if axis else ()), dtype=_DTYPES.get(name, float), chunks=-1
            )
            for name, axis in axes.items()
        }
    else:
        chunks = _batch_chunks(given, lead, size)
        found = _map_chunks(given, chunks, axes, sizes, keywords)
    parts = {
        part: LazyPart(found.pop(f"{part}.residual"), found.pop(f"{part}.marginals"))
        for part in ("ineqlin", "eqlin", "lower", "upper")
        if part in fields
    }
    return LazyResult(**found, **parts, success=found["status"] == 0)


def _map_chunks(
    given: dict[str, Any],
    chunks: tuple[Any, ...],
    axes: dict[str, str],
    sizes: dict[str, int],
    keywords: dict[str, Any],
) -> dict[str, Any]:
    # A task learns where its chunk lies from these, so that an error can name the problem.
    places = [
        da.arange(sum(cuts), chunks=(cuts,)).reshape(-1, *[1] * (len(chunks) - axis - 1))
        for axis, cuts in enumerate(chunks)
    ]
    inputs = [f"({_INPUT_AXES[name]})" for name in given] + ["()"] * len(places)
    outputs = da.apply_gufunc(
        partial(
            _solve_chunk,
            {name: _lead(name, array) for name, array in given.items()},
            list(axes),
            keywords,
        ),
        f"{','.join(inputs)}->{','.join(f'({axis})' for axis in axes.values())}",
        *(_chunked(name, array, chunks) for name, array in given.items()),
        *places,
        output_sizes=sizes,
        meta=tuple(np.empty(0, _DTYPES.get(name, float)) for name in axes),
    )
    return dict(zip(axes, outputs, strict=True))


def _convert(name: str, value: Any) -> Any:
    if not isinstance(value, da.Array):
        return convert_argument(name, value)
    if value.dtype.kind not in "fiub":
        raise TypeError(f"{name} must hold real numbers, not {value.dtype}")
    if any(map(math.isnan, value.shape)):
        raise ValueError(f"{name} has chunks of unknown size; call compute_chunk_sizes() first")
    return value


def _lead(name: str, array: Any) -> tuple[int, ...]:
    return tuple(array.shape[: array.ndim - getattr(CORE_AXES, name)])


def _batch_chunks(given: dict[str, Any], lead: tuple[int, ...], size: int) -> tuple[Any, ...]:
    """Along each axis, the finest chunks of any Dask argument; or else chunks of a handy size."""
    found: list[Any] = ["auto"] * len(lead)
    for name, array in given.items():
        own = _lead(name, array) if isinstance(array, da.Array) else ()
        for axis in range(-len(own), 0):
            cuts = tuple(filter(None, array.chunks[len(own) + axis]))  # a filter leaves empty ones
            if own[axis] == lead[axis] and (found[axis] == "auto" or len(cuts) > len(found[axis])):
                found[axis] = cuts
    problems = max(1, min(_CHUNK_PROBLEMS, _CHUNK_BYTES // max(1, size)))
    return tuple(da.core.normalize_chunks(tuple(found), lead, limit=problems, dtype=np.int8))


def _chunked(name: str, array: Any, chunks: tuple[Any, ...]) -> Any:
    own = _lead(name, array)
    cuts = tuple(1 if length == 1 else chunks[k - len(own)] for k, length in enumerate(own))
    cuts += (-1,) * getattr(CORE_AXES, name)
    if not isinstance(array, da.Array):
        return da.from_array(array, cuts)
    for axis, lengths in enumerate(array.chunks):
        if 0 in lengths and any(lengths):  # rechunk would keep them
            array = array.blocks[(slice(None),) * axis + (np.flatnonzero(lengths).tolist(),)]
    return array.rechunk(cuts)


def _solve_chunk(
    leads: dict[str, tuple[int, ...]], names: list[str], keywords: dict[str, Any], *blocks: Any
) -> tuple[Any, ...]:
    arrays = dict(zip(leads, blocks, strict=False))
    try:
        result = batch.linprog_batch(**arrays, **keywords)
    except ValueError:
        starts = [int(place.flat[0]) for place in blocks[len(leads) :]]
        for name in sorted(leads.keys() - {"bounds"}):
            own = leads[name]
            origin = tuple(starts[k - len(own)] * (length > 1) for k, length in enumerate(own))
            require_finite(name, arrays[name], getattr(CORE_AXES, name), origin)
        raise
    fields = (name.partition(".") for name in names)
    return tuple(result[name][field] if field else result[name] for name, _, field in fields)
