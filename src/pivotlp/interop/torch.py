"""`linprog_batch` for PyTorch, with gradients."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import reduce
from typing import Any

import numpy as np

from ..errors import needs_extra
from ._gradients import Call, Facts, Library, Result, Values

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
    device = tensors[0].device if tensors else "cpu"
    call = Call(_LIBRARY, maximize, method, backend, workers, progress, options, outputs)
    arrays = [a if torch.is_tensor(a) else _LIBRARY.make(a) for a in call.read(given)]
    varies = tuple(map(_varies, arrays))
    if any(varies) and not any(map(_is_transformed, arrays)):
        found = _SolveWithGradients.apply(call, varies, *arrays)
        values, facts = Values(*found[:5]), Facts(*found[5:])
    else:
        found = _Solve.apply(call, *(array.detach() for array in arrays))
        values, facts = Values(*found[:5]), Facts(*found[5:])
        values = call.follow(tuple(arrays), varies, values, facts) if any(varies) else values

    def delivered(field: Any) -> Any:
        if isinstance(field, tuple):
            return type(field)(*map(delivered, field))
        if field is None:
            return None
        return field.to(device, dtype) if field.is_floating_point() else field.to(device)

    result: Result = delivered(call.result(values, facts, arrays[5]))
    return result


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
        widened = (t.float() if t.dtype == torch.bfloat16 else t for t in tensors)
        values, facts = call.solve(*(tensor.cpu().numpy() for tensor in widened))
        return tuple(torch.from_numpy(np.array(array)) for array in (*values, *facts))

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
    def forward(ctx: Any, call: Call, varies: tuple[bool, ...], *tensors: Any) -> tuple[Any, ...]:
        found = _Solve.forward(call, *(tensor.detach() for tensor in tensors))
        # The caller may change the results, and the vectors, before the backward pass.
        ctx.call, ctx.varies, ctx.tensors = call, varies, tensors
        ctx.values = Values(*(own.clone() for own in found[:5]))
        ctx.facts = Facts(*(own.clone() if own.ndim < found[1].ndim else own for own in found[5:]))
        ctx.save_for_backward(tensors[1], tensors[3])
        ctx.mark_non_differentiable(*found[5:])
        ctx.set_materialize_grads(False)
        return found

    @staticmethod
    def backward(ctx: Any, *gradients: Any) -> tuple[Any, ...]:
        is_nested = torch.is_grad_enabled()
        asked = [k for k in range(5) if gradients[k] is not None]
        with torch.enable_grad():
            # Each view is a variable of its own, even where two arguments are one tensor.
            views = tuple(own.view_as(own) for own in ctx.tensors)
            if asked == [0] and not is_nested:
                outputs = [ctx.call.follow_objective(views, ctx.varies, ctx.values, ctx.facts)]
            else:
                ctx.saved_tensors  # noqa: B018 (it raises if a matrix has been changed)
                followed = ctx.call.follow(views, ctx.varies, ctx.values, ctx.facts)
                outputs = [followed[k] for k in asked]
        inputs = [view for view, varies in zip(views, ctx.varies, strict=True) if varies]
        weights = [gradients[k] for k in asked]
        found = iter(
            torch.autograd.grad(outputs, inputs, weights, create_graph=is_nested, allow_unused=True)
        )
        return None, None, *(next(found) if varies else None for varies in ctx.varies)
