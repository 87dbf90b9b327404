"""`linprog_batch` for JAX: differentiable, and usable under `jit` and `vmap`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..errors import needs_extra
from ._gradients import Call, Facts, Library, Result, Values

with needs_extra("jax", "pivotlp.interop.jax"):
    import jax
    import jax.numpy as jnp
    from jax.custom_derivatives import SymbolicZero
    from jax.experimental.sparse import JAXSparse

    from ._jax_wide import tangents_in_float64

__all__ = ["linprog_batch"]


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
) -> Result:
    """`pivotlp.linprog_batch` for JAX arrays, under `jit`, `vmap` and `grad`.

    The solve runs on the host, in float64. The derivatives are those of the optimal basis, and a
    problem with no optimum has zero gradients; see :doc:`gradients`.

    Parameters
    ----------
    c, A_ub, b_ub, A_eq, b_eq, bounds : array_like
        As in `pivotlp.linprog_batch`. The result is differentiable in each.
    maximize, method, backend, workers, progress, options, outputs
        As in `pivotlp.linprog_batch`, which refuses the same input.

    Returns
    -------
    named tuple
        The array fields of a `pivotlp.BatchResult`, as the library's own arrays.

    Examples
    --------
    >>> import jax
    >>> from pivotlp.interop.jax import linprog_batch
    >>> def profit(stocks):
    ...     return linprog_batch([4, 3], [[1, 1], [2, 1]], stocks, maximize=True).fun
    >>> jax.grad(profit)(jax.numpy.array([40.0, 60.0])).tolist()
    [2.0, 1.0]
    """
    given = tuple(map(_dense, (c, A_ub, b_ub, A_eq, b_eq, bounds)))
    own = [leaf for leaf in jax.tree_util.tree_leaves(given) if isinstance(leaf, jax.Array)]
    dtype = jnp.promote_types(jnp.result_type(float, *own), jnp.float32)
    library = Library(
        jnp,
        jnp.take_along_axis,
        jax.lax.stop_gradient,
        lambda value: isinstance(value, jax.Array),
        lambda array: jnp.asarray(np.asarray(array, np.float64)),
        lambda array: array.astype(jax.dtypes.canonicalize_dtype(np.float64)),
        jnp.linalg.solve,
        _spacing,
    )
    call = Call(library, maximize, method, backend, workers, progress, options, outputs)
    # NaN and infinity are how a result says that a field is not defined, or has no bound.
    with jax.debug_nans(False), jax.debug_infs(False):
        return _solved(call, call.read(given), dtype)


def _dense(value: Any) -> Any:
    return value.todense() if isinstance(value, JAXSparse) else value


def _spacing(array: Any) -> float:
    is_coarse = jnp.issubdtype(array.dtype, jnp.floating) and array.dtype.itemsize < 8
    return float(jnp.finfo(array.dtype).eps) if is_coarse else 0.0


def _solved(call: Call, given: tuple[Any, ...], dtype: Any) -> Result:
    # JAX would narrow NumPy's arrays to 32 bits, so they never pass through it.
    constants = [None if isinstance(array, jax.Array) else np.array(array) for array in given]
    own = tuple(array for array in given if isinstance(array, jax.Array))

    def merged(arrays: Iterable[Any]) -> tuple[Any, ...]:
        rest = iter(arrays)
        return tuple(next(rest) if constant is None else constant for constant in constants)

    kinds = (
        Values._make([dtype] * 5),
        Facts(jnp.int8, jnp.int32, dtype, dtype, *[jnp.int32] * 5),
    )
    shapes = jax.tree_util.tree_map(
        lambda kind, width: jax.ShapeDtypeStruct(call.lead + width, kind), kinds, call.widths()
    )

    def on_host(*arrays: Any) -> Any:
        values, facts = call.solve(*merged(map(_as_numpy, arrays)))
        return jax.tree_util.tree_map(np.asarray, (values, call.placed(facts)), kinds)

    arrays = [jax.lax.stop_gradient(array) for array in own]
    if any(isinstance(array, jax.core.Tracer) for array in arrays):
        values, facts = jax.pure_callback(on_host, shapes, *arrays, vmap_method="expand_dims")
    else:  # so that bad input raises its own error
        values, facts = jax.tree_util.tree_map(jnp.asarray, on_host(*arrays))
    found = call.result(_attached(call, merged)(own, values, facts), facts, given[5])
    narrowed: Result = jax.tree_util.tree_map(
        lambda field: field.astype(dtype) if field.dtype.kind == "f" else field, found
    )
    return narrowed


def _as_numpy(array: Any) -> Any:
    return np.asarray(array, np.float32 if array.dtype == jnp.bfloat16 else None)


def _attached(call: Call, merged: Any) -> Any:
    """A function that returns the values at no cost, and has their derivatives."""

    def attached(arrays: Any, values: Values, facts: Facts) -> Values:
        return values

    def derivative(primals: Any, tangents: Any) -> Any:
        arrays, values, facts = primals
        steps = {k: t for k, t in enumerate(tangents[0]) if not isinstance(t, SymbolicZero)}
        leaves, tree = jax.tree_util.tree_flatten(primals)  # the arrays come first

        def unpacked(leaves: Any) -> tuple[Any, tuple[bool, ...], Values, Facts]:
            arrays, values, facts = jax.tree_util.tree_unflatten(tree, leaves)
            data = merged(arrays)
            # Under a further derivative, an array that is constant here may vary after all.
            return data, tuple(isinstance(array, jax.core.Tracer) for array in data), values, facts

        def follow_vectors(*leaves: Any) -> list[Any]:
            return [part.astype(values.x.dtype) for part in call.follow(*unpacked(leaves))[1:]]

        def follow_objective(*leaves: Any) -> list[Any]:
            data, _, own, facts = unpacked(leaves)
            marks = merged(k in steps for k in range(len(arrays)))
            moving = tuple(mark is True for mark in marks)
            return [call.follow_objective(data, moving, own, facts).astype(values.x.dtype)]

        # The objective's rule stands apart, so that no basis is inverted for it. Its own
        # derivatives come from those of the attached x and duals.
        found = function(*primals)
        vectors = tangents_in_float64(follow_vectors, leaves, steps, values[1:])
        attached_leaves = jax.tree_util.tree_leaves((arrays, found, facts))
        (fun,) = tangents_in_float64(follow_objective, attached_leaves, steps, values[:1])
        return found, Values(fun, *vectors)

    function = jax.custom_jvp(attached)
    function.defjvp(derivative, symbolic_zeros=True)
    return function
