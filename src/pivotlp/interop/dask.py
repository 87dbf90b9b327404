"""`linprog_batch` over Dask arrays."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial, reduce
from operator import getitem
from types import NoneType
from typing import Any, NamedTuple

import numpy as np

from .. import batch
from .._model.normalise import is_sparse, require_finite
from .._model.options import checked_workers, flag, resolve
from .._model.scipy_form import CORE_AXES, Arguments, check_shapes, convert_argument, shared_labels
from ..batch_result import BATCH_OUTPUTS, BatchResult, choose_outputs
from ..errors import needs_extra, warn
from ..records import Array

with needs_extra("dask", "pivotlp.interop.dask"):
    import dask
    import dask.array as da

__all__ = ["linprog_batch"]

_CHUNK_BYTES, _CHUNK_PROBLEMS = 64 * 2**20, 50_000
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
    # A plain default would be an attribute of the class, and hide `__getattr__`.
    x: Any = field(default_factory=NoneType)
    slack: Any = field(default_factory=NoneType)
    con: Any = field(default_factory=NoneType)
    ineqlin: LazyPart | None = field(default_factory=NoneType)
    eqlin: LazyPart | None = field(default_factory=NoneType)
    lower: LazyPart | None = field(default_factory=NoneType)
    upper: LazyPart | None = field(default_factory=NoneType)
    certificate: Any = field(default_factory=NoneType)
    feasible_point: Any = field(default_factory=NoneType)
    basic: Any = field(default_factory=NoneType)
    basic_values: Any = field(default_factory=NoneType)

    def compute(self, **keywords: Any) -> LazyResult:
        """The same fields as NumPy arrays."""
        chunks = vars(self).get("_source")
        if not isinstance(chunks, _Chunks):  # it has been persisted, or made anew
            computed: LazyResult = dask.compute(self, **keywords)[0]
            return computed
        return _on_demand(chunks.compute(keywords))

    def persist(self, **keywords: Any) -> LazyResult:
        persisted: LazyResult = dask.persist(self, **keywords)[0]
        return persisted

    def __getattr__(self, name: str) -> Any:
        if name not in self.__dataclass_fields__:
            raise AttributeError(f"the result has no field {name!r}")
        return vars(self).setdefault(name, _field_of(vars(self)["_source"], name))


def _on_demand(source: _Chunks | _Solved) -> LazyResult:
    """Each field is made when it is first read. All of them would take longer than the solves."""
    result = object.__new__(LazyResult)
    vars(result)["_source"] = source
    return result


def _field_of(source: _Chunks | _Solved, name: str) -> Any:
    if name == "success":
        return source.array("status") == 0
    if f"{name}.residual" in source.cores:
        return LazyPart(source.array(f"{name}.residual"), source.array(f"{name}.marginals"))
    return source.array(name) if name in source.cores else None


class _Chunks(NamedTuple):
    """One task for each. The array of each field adds as many, which can outlast the solves."""

    solved: Any  # a Dask array whose blocks are results
    cores: dict[str, tuple[int, ...]]  # of each field: its shape after the batch's axes

    def array(self, name: str) -> Any:
        axes, core, kind = _axes(self.solved.ndim), self.cores[name], _DTYPES.get(name, float)
        if 0 in self.solved.shape:
            return da.empty(self.solved.shape + core, dtype=kind, chunks=-1)
        return da.blockwise(
            _picked,
            axes + ("core",) * len(core),
            *(self.solved, axes, name, None),
            new_axes={"core": core[0]} if core else None,
            meta=np.empty((0,) * (len(axes) + len(core)), kind),
            align_arrays=False,
        )

    def compute(self, keywords: dict[str, Any]) -> _Solved:
        if 0 in self.solved.shape:
            return _Solved(self.solved.shape, self.cores, [])
        results = dask.compute(*self.solved.to_delayed().ravel(), **keywords)
        places = da.core.slices_from_chunks(self.solved.chunks)
        return _Solved(self.solved.shape, self.cores, list(zip(places, results, strict=True)))


class _Solved(NamedTuple):
    lead: tuple[int, ...]
    cores: dict[str, tuple[int, ...]]
    chunks: list[tuple[Any, BatchResult]]  # each with its place in the batch

    def array(self, name: str) -> Array:
        whole: Array = np.empty(self.lead + self.cores[name], _DTYPES.get(name, float))
        for place, result in self.chunks:
            whole[place] = _picked(result, name)
        return whole


def _picked(result: BatchResult, name: str) -> Any:
    return reduce(getitem, name.split("."), result)


def _axes(count: int) -> tuple[str, ...]:
    return tuple(f"batch {k}" for k in range(count))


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
    """`pivotlp.linprog_batch` for Dask arrays, with one task for each chunk of the batch.

    Parameters
    ----------
    c, A_ub, b_ub, A_eq, b_eq, bounds : Dask arrays or array_like
        As in `pivotlp.linprog_batch`.
    maximize, method, backend, outputs
        Likewise.
    workers : int, optional
        The threads within a task; by default one.
    progress : bool
        Ignored, with a warning. Use Dask's own progress bar or dashboard.
    options : dict, optional
        ``time_limit`` and ``max_memory`` apply to each task. Warm starts stay within a chunk, so
        the vertex among tied optima may depend on the chunks.

    Returns
    -------
    LazyResult
        The array fields of a `pivotlp.BatchResult` as Dask arrays, with None for those that
        ``outputs`` leaves out. Fields that are computed together, by its ``compute()`` or by
        ``dask.compute``, share their solves. To read them one at a time, call ``persist()`` first.

    Raises
    ------
    ValueError
        At once if the shapes do not match; and from a task, if a number is NaN.

    Examples
    --------
    >>> import dask.array as da
    >>> from pivotlp.interop.dask import linprog_batch
    >>> stocks = da.from_array([[40, 60], [45, 60]], chunks=(1, 2))
    >>> linprog_batch([4, 3], [[1, 1], [2, 1]], stocks, maximize=True).fun.compute()
    array([140., 150.])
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
    cores: dict[str, tuple[int, ...]] = {
        name: (sizes[axis],) if axis else () for name, axis in axes.items()
    }
    if 0 in lead:
        return _on_demand(_Chunks(da.empty(lead, chunks=-1), cores))
    solved = _map_chunks(given, _batch_chunks(given, lead, size), keywords)
    return _on_demand(_Chunks(solved, cores))


def _map_chunks(given: dict[str, Any], chunks: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    """A task is also given the numbers of its problems, so that an error can name one."""
    axes, arguments = _axes(len(chunks)), []
    for name, array in given.items():
        own = axes[len(axes) - len(_lead(name, array)) :]
        core = tuple(f"{name} {k}" for k in range(getattr(CORE_AXES, name)))
        arguments += [_chunked(name, array, chunks), own + core]
    for axis, cuts in zip(axes, chunks, strict=True):
        arguments += [da.arange(sum(cuts), chunks=(cuts,)), (axis,)]
    leads = {name: _lead(name, array) for name, array in given.items()}
    return da.blockwise(
        partial(_solve_chunk, leads, keywords),
        axes,
        *arguments,
        adjust_chunks=dict(zip(axes, chunks, strict=True)),
        meta=np.empty((0,) * len(axes), object),
        align_arrays=False,
    )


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


def _unwrapped(block: Any) -> Any:
    """Dask gives a list of the blocks along each core axis, and there is only one."""
    return _unwrapped(block[0]) if isinstance(block, list) else block


def _solve_chunk(
    leads: dict[str, tuple[int, ...]], keywords: dict[str, Any], *blocks: Any
) -> BatchResult:
    arrays = dict(zip(leads, map(_unwrapped, blocks), strict=False))
    try:
        return batch.linprog_batch(**arrays, **keywords)
    except ValueError:
        starts = [int(place.flat[0]) for place in blocks[len(leads) :]]
        for name in sorted(leads.keys() - {"bounds"}):
            own = leads[name]
            origin = tuple(starts[k - len(own)] * (length > 1) for k, length in enumerate(own))
            require_finite(name, arrays[name], getattr(CORE_AXES, name), origin)
        raise
