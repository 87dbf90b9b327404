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
    """`pivotlp.linprog_batch` for tensors. The solve runs on the CPU, in float64.

    The derivatives are those of the optimal basis. A problem with no optimum has zero gradients.
    """
    given = (c, A_ub, b_ub, A_eq, b_eq, bounds)
    tensors = list(_tensors(given))
    floats = [tensor.dtype for tensor in tensors if tensor.is_floating_point()]
    dtype = reduce(torch.promote_types, floats, torch.float32) if floats else torch.float64
    device = tensors[0].device if tensors else "cpu"
    library = Library(
        torch,
        torch.take_along_dim,
        torch.Tensor.detach,
        torch.is_tensor,
        lambda array: torch.from_numpy(np.array(array)),
        lambda tensor: tensor.to(device, dtype),
    )
    call = Call(library, given, maximize, method, backend, workers, progress, options, outputs)
    found = [
        library.cast(tensor) if tensor.is_floating_point() else tensor.to(device)
        for tensor in _Solve.apply(call, *(array.detach() for array in call.arrays))
    ]
    values, facts = Values(*found[:5]), Facts(*found[5:])
    varies = tuple(map(_varies, call.arrays))
    if any(varies):
        values = call.follow(call.arrays, varies, values, facts)
    return call.result(values, facts)


def _tensors(value: Any) -> Iterator[Any]:
    if torch.is_tensor(value):
        yield value
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _tensors(item)


def _varies(tensor: Any) -> bool:
    if torch._C._functorch.is_functorch_wrapped_tensor(tensor):  # within torch.func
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
