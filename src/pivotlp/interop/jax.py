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
    """`pivotlp.linprog_batch` for JAX arrays. The solve runs on the host, in float64.

    The derivatives are those of the optimal basis. A problem with no optimum has zero gradients.
    """
    given = (c, A_ub, b_ub, A_eq, b_eq, bounds)
    own = [leaf for leaf in jax.tree_util.tree_leaves(given) if isinstance(leaf, jax.Array)]
    dtype = jnp.promote_types(jnp.result_type(float, *own), jnp.float32)
    library = Library(
        jnp,
        jnp.take_along_axis,
        jax.lax.stop_gradient,
        lambda value: isinstance(value, jax.Array),
        jnp.asarray,
        lambda array: array.astype(dtype),
    )
    call = Call(library, given, maximize, method, backend, workers, progress, options, outputs)
    kinds = (
        Values._make([dtype] * 5),
        Facts(jnp.int8, jnp.int32, dtype, dtype, *[jnp.int32] * 5),
    )
    shapes = jax.tree_util.tree_map(
        lambda kind, width: jax.ShapeDtypeStruct(call.lead + width, kind), kinds, call.widths()
    )

    def on_host(*arrays: Any) -> Any:
        return jax.tree_util.tree_map(np.asarray, call.solve(*map(_as_numpy, arrays)), kinds)

    arrays = [jax.lax.stop_gradient(array) for array in call.arrays]
    if any(isinstance(array, jax.core.Tracer) for array in arrays):
        values, facts = jax.pure_callback(on_host, shapes, *arrays, vmap_method="expand_dims")
    else:  # so that bad input raises its own error
        values, facts = jax.tree_util.tree_map(jnp.asarray, on_host(*arrays))
    return call.result(_attached(call)(call.arrays, values, facts), facts)


def _as_numpy(array: Any) -> Any:
    return np.asarray(array, np.float32 if array.dtype == jnp.bfloat16 else None)


def _attached(call: Call) -> Any:
    """A function that returns the values at no cost, and has their derivatives."""

    def attached(arrays: Any, values: Values, facts: Facts) -> Values:
        return values

    def derivative(primals: Any, tangents: Any) -> Any:
        arrays, values, facts = primals
        varies = tuple(not isinstance(tangent, SymbolicZero) for tangent in tangents[0])
        chosen = [k for k, moves in enumerate(varies) if moves]

        def follow(*moving: Any) -> Values:
            merged = {**dict(enumerate(arrays)), **dict(zip(chosen, moving, strict=True))}
            # Under a further derivative, an array that is constant here may vary after all.
            traced = tuple(isinstance(array, jax.core.Tracer) for array in merged.values())
            return call.follow(tuple(merged.values()), traced, values, facts)

        return jax.jvp(follow, [arrays[k] for k in chosen], [tangents[0][k] for k in chosen])

    function = jax.custom_jvp(attached)
    function.defjvp(derivative, symbolic_zeros=True)
    return function
