"""PyTorch is too large for the extra `test`, so .ci/torch runs these."""

import numpy as np
import pytest
from samples import differentiable_fields, smooth_batch

import pivotlp

torch = pytest.importorskip("torch")

from pivotlp.interop.torch import linprog_batch  # noqa: E402


def tensors(arrays, dtype=torch.float64):
    return [torch.tensor(array, dtype=dtype, requires_grad=True) for array in arrays]


@pytest.mark.parametrize("maximize", [False, True])
def test_every_field_has_its_derivatives_in_every_argument(maximize):
    def fields(*data):
        return differentiable_fields(linprog_batch(*data, maximize=maximize))

    data = tensors(smooth_batch())
    expected = differentiable_fields(pivotlp.linprog_batch(*smooth_batch(), maximize=maximize))
    for found, value in zip(fields(*data), expected, strict=True):
        assert found.detach().numpy() == pytest.approx(value, abs=1e-12)
    assert torch.autograd.gradcheck(fields, data, check_forward_ad=True)
    assert torch.autograd.gradgradcheck(lambda *data: fields(*data)[:2], data)


@pytest.mark.parametrize("which", range(6))
def test_one_argument_alone(which):
    def fields(one):
        return differentiable_fields(linprog_batch(*data[:which], one, *data[which + 1 :]))

    data = smooth_batch()
    assert torch.autograd.gradcheck(fields, tensors([data[which]]))


@pytest.mark.parametrize(("m", "n", "count"), [(3, 4, 40), (700, 3, 2), (3, 300, 2)])
def test_the_basis_of_lanes_and_of_working_sets(m, n, count):
    rng = np.random.default_rng(0)
    c, A, b = tensors([rng.random(n), rng.random((count, m, n)), 1 + rng.random((count, m))])
    found = linprog_batch(c, A, b, maximize=True)
    (through_x,) = torch.autograd.grad((found.x @ c.detach()).sum(), b)
    assert torch.allclose(through_x, found.ineqlin.marginals)


def test_float32_with_a_problem_that_has_no_optimum():
    prices, stocks, cap = tensors([[4, 3], [[40, 60], [-1, 60], [90, 200]], 30], torch.float32)
    found = linprog_batch(prices, [[1, 1], [2, 1]], stocks, bounds=(0, cap), maximize=True)
    assert found.x.dtype == torch.float32 and found.status.tolist() == [0, 2, 0]
    (found.fun.sum() + 0 * (found.x**2).sum()).backward()
    assert (prices.grad.tolist(), cap.grad.item()) == ([50, 50], 7)
    assert stocks.grad.tolist() == [[2, 1], [0, 0], [0, 0]]


def test_the_transforms_of_torch_func():
    def profit(stocks):
        return linprog_batch([4, 3], [[1, 1], [2, 1]], stocks, maximize=True).fun

    stocks = torch.tensor([[40.0, 60], [40, 100]])
    assert torch.func.vmap(torch.func.grad(profit))(stocks).tolist() == [[2, 1], [4, 0]]
