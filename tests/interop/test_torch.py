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


def corner(matrix):
    return linprog_batch([-4, -3], matrix, [40, 60]).x


def test_forward_mode_under_vmap_and_to_the_second_order():
    func, A = torch.func, torch.tensor([[1, 1], [2, 1]], dtype=torch.float64)
    stack = torch.stack([A, A + 0.1, A + 0.2])
    expected = torch.stack([func.jacrev(corner)(each) for each in stack])
    assert torch.allclose(func.vmap(func.jacfwd(corner))(stack), expected)
    twice = (way(way(corner))(A) for way in (func.jacfwd, func.jacrev))
    assert torch.allclose(*twice)


def test_no_narrow_type_reaches_the_other_arguments():
    c, close = torch.ones(2, requires_grad=True), np.array([[1, 1], [1, 1 + 1e-9]])
    with torch.autocast("cpu", torch.float16):
        found = linprog_batch(c, A_eq=close, b_eq=close @ [1e5, 1e5], bounds=(None, None))
    assert found.fun.item() == pytest.approx(2e5) and found.fun.dtype == torch.float32
    found.x.sum().backward()
    assert c.grad.tolist() == [0, 0]


def test_bfloat16_sets_the_tolerance():
    shares = torch.tensor([[0.1, 0.9, 0.3, 0.7]]).bfloat16()
    rows = [[1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1]]
    assert linprog_batch([1, 2, 3, 1], A_eq=rows, b_eq=shares).success
    assert not linprog_batch([1, 2, 3, 1], A_eq=rows, b_eq=shares.double()).success


def test_a_sparse_tensor_and_a_compiled_caller():
    A = torch.tensor([[1.0, 1], [2, 1]])
    assert corner(A.to_sparse()).tolist() == [20, 20]
    assert torch.compile(corner, backend="eager")(A.requires_grad_()).tolist() == [20, 20]


@pytest.mark.parametrize("shared", range(7))
def test_the_objectives_own_gradients_are_those_of_the_general_rule(shared):
    """With one argument shared by all the problems, and one problem that has no optimum."""
    rng, lead = np.random.default_rng(shared), (3, 4)
    shapes = [(5,), (4, 5), (4,), (1, 5), (1,), (5, 2)]
    arrays = [rng.random((() if k == shared else lead) + own) for k, own in enumerate(shapes)]
    arrays[0] -= 0.8
    arrays[2] = 0.4 + arrays[2] / 3
    arrays[4] *= 0.3
    arrays[5] = arrays[5] * [-0.1, 1] + [0, 0.3]
    arrays[4 if shared == 2 else 2][0, 0] = -50
    data, weights = tensors(arrays), torch.tensor(rng.normal(size=lead))
    found = linprog_batch(*data)
    assert found.status[0, 0] == 2 and found.success.sum() > 6
    direct = torch.autograd.grad(found.fun, data, weights, retain_graph=True)
    general = torch.autograd.grad(found.fun, data, weights, create_graph=True)
    for own, expected in zip(direct, general, strict=True):
        assert own.shape == expected.shape and own.any() and torch.allclose(own, expected)


def test_a_vectorised_jacobian_of_the_objective():
    def profit(stocks):
        return linprog_batch([4, 3], [[1, 1], [2, 1]], stocks, maximize=True).fun

    stocks = torch.tensor([[40.0, 60], [40, 100]])
    found = torch.autograd.functional.jacobian(profit, stocks, vectorize=True)
    assert found.tolist() == [[[2, 1], [0, 0]], [[0, 0], [4, 0]]]


def test_results_may_be_changed_before_the_backward_pass():
    prices, stocks = tensors([[4, 3], [[40, 60], [40, 100]]])
    found = linprog_batch(prices, [[1, 1], [2, 1]], stocks, maximize=True)
    for field in (found.x, found.ineqlin.marginals, found.status):
        field.detach().fill_(7)
    found.fun.sum().backward()
    assert (prices.grad.tolist(), stocks.grad.tolist()) == ([60, 20], [[2, 1], [4, 0]])
