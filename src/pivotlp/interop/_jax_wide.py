"""Running a function of JAX arrays with 64-bit types, whatever JAX's mode is.

A context around the call would not do, since JAX transposes and compiles a function long after it
has traced it. So the function becomes a primitive, each of whose transformations is another one.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import jax
import jax.experimental
from jax.extend.core import Primitive
from jax.interpreters import ad, batching, mlir

Function = Callable[..., Sequence[Any]]

# Before JAX 0.8 this was among the experiments.
_enable_x64 = (jax if hasattr(jax, "enable_x64") else jax.experimental).enable_x64
_WIDE = Primitive("pivotlp_in_float64")
_WIDE.multiple_results = True


def in_float64(function: Function, arrays: Sequence[Any], like: Sequence[Any]) -> list[Any]:
    """`function(*arrays)`, whose results have the shapes and the types of those in `like`."""
    kinds = tuple(jax.core.ShapedArray(each.shape, each.dtype) for each in like)
    return list(_WIDE.bind(*arrays, function=function, kinds=kinds))


def _evaluate(*arrays: Any, function: Function, kinds: Any) -> list[Any]:
    with _enable_x64(True):
        return list(function(*arrays))


def _compile(context: Any, *arrays: Any, **parameters: Any) -> Any:
    with _enable_x64(True):
        return mlir.lower_fun(_evaluate, multiple_results=True)(context, *arrays, **parameters)


def _of_some(function: Function, arrays: Sequence[Any], chosen: Sequence[int]) -> Function:
    """As a function of the chosen arguments alone."""

    def restricted(*some: Any) -> list[Any]:
        replaced = {**dict(enumerate(arrays)), **dict(zip(chosen, some, strict=True))}
        return list(function(*replaced.values()))

    return restricted


def tangents_in_float64(
    function: Function, arrays: Sequence[Any], steps: dict[int, Any], like: Sequence[Any]
) -> list[Any]:
    """The derivative along the steps of some of the arguments, which are given by number."""
    count, chosen = len(arrays), list(steps)

    def derivative(*both: Any) -> Any:
        moving = [both[k] for k in chosen]
        return jax.jvp(_of_some(function, both[:count], chosen), moving, list(both[count:]))[1]

    return in_float64(derivative, [*arrays, *steps.values()], like)


def _differentiate(arrays: Any, tangents: Any, function: Function, kinds: Any) -> Any:
    steps = {k: step for k, step in enumerate(tangents) if type(step) is not ad.Zero}
    return in_float64(function, arrays, kinds), tangents_in_float64(function, arrays, steps, kinds)


def _transpose(cotangents: Any, *arrays: Any, function: Function, kinds: Any) -> Any:
    linear = [k for k, array in enumerate(arrays) if ad.is_undefined_primal(array)]
    like = [arrays[k].aval for k in linear]
    known = [
        jax.numpy.zeros(array.aval.shape, array.aval.dtype) if k in linear else array
        for k, array in enumerate(arrays)
    ]

    def pulled_back(*both: Any) -> Any:
        own, weights = both[: len(known)], list(both[len(known) :])
        return jax.vjp(_of_some(function, own, linear), *(own[k] for k in linear))[1](weights)

    found = in_float64(pulled_back, [*known, *map(ad.instantiate_zeros, cotangents)], like)
    by_number = dict(zip(linear, found, strict=True))
    return [by_number.get(k) for k in range(len(arrays))]


def _map(arrays: Any, axes: Any, function: Function, kinds: Any) -> Any:
    count = next(a.shape[axis] for a, axis in zip(arrays, axes, strict=True) if axis is not None)
    like = [jax.ShapeDtypeStruct((count, *kind.shape), kind.dtype) for kind in kinds]
    return in_float64(jax.vmap(function, tuple(axes)), arrays, like), [0] * len(kinds)


_WIDE.def_impl(_evaluate)
_WIDE.def_abstract_eval(lambda *_, function, kinds: list(kinds))
mlir.register_lowering(_WIDE, _compile)
ad.primitive_jvps[_WIDE] = _differentiate
ad.primitive_transposes[_WIDE] = _transpose
batching.primitive_batchers[_WIDE] = _map
