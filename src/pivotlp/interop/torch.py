"""`linprog_batch` for PyTorch, with gradients."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import reduce
from itertools import compress
from typing import Any

import numpy as np

from ..errors import needs_extra
from ._gradients import CONSTANT_FIELDS, Call, Facts, Library, Result, Values

with needs_extra("torch", "pivotlp.interop.torch"):
    import torch
    from torch.autograd.forward_ad import unpack_dual

__all__ = ["linprog_batch"]


@torch.compiler.disable  # type: ignore[untyped-decorator]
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
    """`pivotlp.linprog_batch` for tensors, with gradients.

    The solve runs on the CPU, in float64. The derivatives are those of the optimal basis, and a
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
    >>> import torch
    >>> from pivotlp.interop.torch import linprog_batch
    >>> stocks = torch.tensor([40.0, 60.0], requires_grad=True)
    >>> linprog_batch([4, 3], [[1, 1], [2, 1]], stocks, maximize=True).fun.backward()
    >>> stocks.grad.tolist()
    [2.0, 1.0]
    """
    given = tuple(map(_dense, (c, A_ub, b_ub, A_eq, b_eq, bounds)))
    tensors = list(_tensors(given))
    floats = [tensor.dtype for tensor in tensors if tensor.is_floating_point()]
    dtype = reduce(torch.promote_types, floats, torch.float32) if floats else torch.float64
    device = tensors[0].device if tensors else torch.device("cpu")
    call = Call(_LIBRARY, maximize, method, backend, workers, progress, options, outputs)
    arrays = call.read(given)
    varies = tuple(torch.is_tensor(array) and _varies(array) for array in arrays)
    if any(map(_is_transformed, filter(torch.is_tensor, arrays))):
        fields = _transformed(call, varies, arrays).leaves()
        fields = [field.to(dtype) if field.is_floating_point() else field for field in fields]
    elif any(varies):
        fields = _SolveWithGradients.apply(call, varies, dtype, *arrays)
    else:
        fields = _as_tensors(call, *call.solve(*map(_as_numpy, arrays)), arrays[5], dtype)
    if device.type != "cpu":
        fields = [field.to(device) for field in fields]
    return call.result_of(fields)


def _transformed(call: Call, varies: tuple[bool, ...], given: tuple[Any, ...]) -> Result:
    """For torch.func and the forward mode, which must see every operation."""
    arrays = _all_tensors(given)
    found = _Solve.apply(call, *(array.detach() for array in arrays))
    values, facts = Values(*found[:5]), Facts(*found[5:])
    values = call.follow(arrays, varies, values, facts) if any(varies) else values
    return call.result(values, facts, arrays[5])


def _all_tensors(arrays: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(array if torch.is_tensor(array) else _LIBRARY.make(array) for array in arrays)


def _as_numpy(array: Any) -> Any:
    if not torch.is_tensor(array):
        return array
    return (array.float() if array.dtype == torch.bfloat16 else array).numpy(force=True)


def _as_tensors(call: Call, values: Values, facts: Facts, bounds: Any, dtype: Any) -> list[Any]:
    """The leaves of the result. NumPy works them out several times sooner than PyTorch would."""
    floats = np.float32 if dtype == torch.float32 else np.float64
    with np.errstate(all="ignore"):
        fields = call.in_numpy().result(values, facts, _as_numpy(bounds)).leaves()
        fields = [np.asarray(own, floats if own.dtype.kind == "f" else None) for own in fields]
    return list(map(torch.from_numpy, fields))


def _spacing(tensor: Any) -> float:
    is_coarse = tensor.is_floating_point() and tensor.element_size() < 8
    return torch.finfo(tensor.dtype).eps if is_coarse else 0.0


# Derivatives are worked out in float64, like the solve; autocast leaves that type alone. The
# forward mode of torch.linalg.solve is wrong under vmap and in the second order; inv's is right.
_LIBRARY = Library(
    torch,
    torch.take_along_dim,
    torch.Tensor.detach,
    torch.is_tensor,
    lambda array: torch.from_numpy(np.array(array, np.float64)),
    lambda tensor: tensor.cpu().double(),
    lambda matrix, right: torch.linalg.inv(matrix) @ right,
    _spacing,
)


def _dense(value: Any) -> Any:
    return value.to_dense() if torch.is_tensor(value) and value.layout != torch.strided else value


def _tensors(value: Any) -> Iterator[Any]:
    if torch.is_tensor(value):
        yield value
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _tensors(item)


def _is_within_torch_func(tensor: Any) -> bool:
    """PyTorch has no public way to ask this."""
    return bool(torch._C._functorch.is_functorch_wrapped_tensor(tensor))


def _is_one_of_many(gradient: Any) -> bool:
    """As under `is_grads_batched`, or a vectorised Jacobian."""
    return bool(torch._C._functorch.is_legacy_batchedtensor(gradient))


def _is_transformed(tensor: Any) -> bool:
    return _is_within_torch_func(tensor) or unpack_dual(tensor).tangent is not None


def _varies(tensor: Any) -> bool:
    if _is_within_torch_func(tensor):
        return bool(tensor.is_floating_point())
    tracked = tensor.requires_grad and torch.is_grad_enabled()
    return tracked or unpack_dual(tensor).tangent is not None


class _Solve(torch.autograd.Function):  # type: ignore[misc]
    """The solve, on constants. Being a Function lets it run within torch.func's transforms."""

    @staticmethod
    def forward(call: Call, *tensors: Any) -> tuple[Any, ...]:
        values, facts = call.solve(*map(_as_numpy, tensors))
        return tuple(torch.from_numpy(np.array(array)) for array in (*values, *call.placed(facts)))

    @staticmethod
    def setup_context(ctx: Any, inputs: Any, output: Any) -> None:
        ctx.mark_non_differentiable(*output)

    @staticmethod
    def vmap(info: Any, in_dims: Any, call: Call, *tensors: Any) -> Any:
        pairs = zip(tensors, in_dims[1:], strict=True)
        found = _Solve.apply(call, *(t[None] if d is None else t.movedim(d, 0) for t, d in pairs))
        return found, (0,) * len(found)


class _SolveWithGradients(torch.autograd.Function):  # type: ignore[misc]
    """For plain backward passes. Only the derivatives that one asks for are ever worked out."""

    @staticmethod
    def forward(
        ctx: Any, call: Call, varies: tuple[bool, ...], dtype: Any, *arrays: Any
    ) -> tuple[Any, ...]:
        ctx.call, ctx.varies = call, varies
        values, facts = call.solve(*map(_as_numpy, arrays))
        # The caller may change the results, and all but a tensor of a matrix, before the backward
        # pass. Only the shapes of the other tensors matter then.
        ctx.values = Values._make(map(np.array, values))
        ctx.facts = facts._replace(status=np.array(facts.status), basic=np.array(facts.basic))
        ctx.arrays = [array if torch.is_tensor(array) else np.array(array) for array in arrays]
        ctx.save_for_backward(*filter(torch.is_tensor, (arrays[1], arrays[3])))
        fields = _as_tensors(call, values, facts, arrays[5], dtype)
        is_constant = map(CONSTANT_FIELDS.__contains__, call.leaf_names)
        ctx.mark_non_differentiable(*compress(fields, is_constant))
        ctx.set_materialize_grads(False)
        return tuple(fields)

    @staticmethod
    def backward(ctx: Any, *gradients: Any) -> tuple[Any, ...]:
        call, is_nested = ctx.call, torch.is_grad_enabled()
        asked = {k: own for k, own in enumerate(gradients) if own is not None}
        if [*asked] == [call.leaf_names.index("fun")] and not is_nested:
            (weights,) = asked.values()
            if not (_is_transformed(weights) or _is_one_of_many(weights)):
                return None, None, None, *_of_objective(ctx, weights)
        ctx.saved_tensors  # noqa: B018 (it raises if a matrix has been changed)
        values, facts = (
            own._make(torch.from_numpy(np.array(array)) for array in own)
            for own in (ctx.values, call.placed(ctx.facts))
        )
        with torch.enable_grad():
            # Each view is a variable of its own, even where two arguments are one tensor.
            views = tuple(own.view_as(own) for own in _all_tensors(ctx.arrays))
            followed = call.follow(views, ctx.varies, values, facts)
            fields = call.result(followed, facts, views[5]).leaves()
        found = iter(
            torch.autograd.grad(
                [fields[k] for k in asked],
                list(compress(views, ctx.varies)),
                list(map(_LIBRARY.cast, asked.values())),
                create_graph=is_nested,
                allow_unused=True,
            )
        )
        return None, None, None, *(next(found) if varies else None for varies in ctx.varies)


def _of_objective(ctx: Any, weights: Any) -> Iterator[Any]:
    """The gradient in each argument, if only `fun` has weights."""
    shapes = [
        own.shape if varies else None for own, varies in zip(ctx.arrays, ctx.varies, strict=True)
    ]
    found = ctx.call.objective_gradients(_as_numpy(weights), shapes, ctx.values, ctx.facts)
    for gradient, array in zip(found, ctx.arrays, strict=True):
        yield None if gradient is None else torch.from_numpy(gradient).to(array.device)
