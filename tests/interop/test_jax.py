import numpy as np
import pytest
from samples import SANITIZED, differentiable_fields, smooth_batch

import pivotlp

if SANITIZED:
    pytest.skip("JAX's compiler is very slow under the sanitiser", allow_module_level=True)
jax = pytest.importorskip("jax")

from jax.test_util import check_grads  # noqa: E402

from pivotlp.interop.jax import linprog_batch  # noqa: E402

jnp = jax.numpy


@pytest.fixture
def doubles():
    jax.config.update("jax_enable_x64", True)
    yield
    jax.config.update("jax_enable_x64", False)


@pytest.mark.parametrize("maximize", [False, True])
def test_every_field_has_its_derivatives_in_every_argument(doubles, maximize):
    @jax.jit
    def fields(*data):
        return differentiable_fields(linprog_batch(*data, maximize=maximize))

    expected = pivotlp.linprog_batch(*smooth_batch(), maximize=maximize)
    for found, value in zip(fields(*smooth_batch()), differentiable_fields(expected), strict=True):
        assert found == pytest.approx(value, abs=1e-12)
    assert expected.lower.marginals.any() and expected.upper.marginals.any()
    check_grads(fields, smooth_batch(), order=1, eps=1e-6)


def test_second_derivatives(doubles):
    c, A_ub, b_ub, *rest = smooth_batch()

    def total(c, b_ub):
        return linprog_batch(c, A_ub, b_ub, *rest, outputs=()).fun.sum()

    mixed = jax.jit(jax.jacfwd(jax.grad(total), 1))(c, b_ub)
    moved = jax.jit(jax.jacrev(lambda b: linprog_batch(c, A_ub, b, *rest).x.sum(0)))(b_ub)
    assert np.abs(mixed).max() > 0.1 and mixed == pytest.approx(np.asarray(moved))


def test_float32_under_vmap_with_a_problem_that_has_no_optimum():
    def profit(prices, stocks, cap):
        found = linprog_batch(prices, [[1, 1], [2, 1]], stocks, bounds=(0, cap), maximize=True)
        return found.fun

    prices, stocks = jnp.array([4.0, 3]), jnp.array([[40.0, 60], [-1, 60], [90, 200]])
    each = jax.jit(jax.vmap(jax.value_and_grad(profit, (0, 1, 2)), (None, 0, None)))
    fun, (by_price, by_stock, by_cap) = each(prices, stocks, 30.0)
    assert fun.dtype == jnp.float32 and np.array_equal(fun, [140, np.nan, 210], equal_nan=True)
    assert (by_stock.tolist(), by_cap.tolist()) == ([[2, 1], [0, 0], [0, 0]], [0, 0, 7])
    summed = jax.jit(jax.grad(lambda prices: (profit(prices, stocks, 30.0) ** 2).sum()))(prices)
    assert summed.tolist() == (2 * np.nan_to_num(fun) @ by_price).tolist()


def test_bad_input_is_named():
    with pytest.raises(ValueError, match=r"b_ub.* is nan"):
        linprog_batch(jnp.ones(1), jnp.ones((1, 1)), jnp.array([jnp.nan]))
    with pytest.raises(ValueError, match="A_ub must be a matrix"):
        jax.jit(linprog_batch)(jnp.ones(2), jnp.ones((1, 3)), jnp.ones(1))


def test_numbers_that_are_not_jaxs_keep_their_precision():
    assert linprog_batch([-1], [[1]], [5_000_000_000]).fun == pytest.approx(-5e9)
    traced = jax.jit(lambda c: linprog_batch(c, [[1], [-1]], [1e12, -1e12 - 1e4]).status)
    assert traced(jnp.ones(1)) == 2


def test_the_debugging_modes_find_nothing():
    def value(b):
        return linprog_batch([-4, -3], [[1, 1], [2, 1]], b).fun

    with jax.checking_leaks(), jax.debug_nans(True):
        assert jax.jit(value)(jnp.array([40.0, 60])) == value(jnp.array([40.0, 60])) == -140


def test_bfloat16_sets_the_tolerance_and_a_sparse_matrix_is_taken():
    from jax.experimental.sparse import BCOO

    shares = jnp.array([0.1, 0.9, 0.3, 0.7], jnp.bfloat16)
    rows = BCOO.fromdense(jnp.array([[1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1]]))
    assert linprog_batch([1, 2, 3, 1], A_eq=rows, b_eq=shares).success
    assert not linprog_batch([1, 2, 3, 1], A_eq=rows, b_eq=shares.astype("float32")).success


@pytest.mark.parametrize("transform", [lambda f: f, jax.jit])
def test_derivatives_have_float64s_digits_in_any_mode(transform):
    times = np.array([[1, 1.7e9], [1, 1.7e9 + 30]])

    def slope(b):
        return linprog_batch([0, 1], None, None, times, b, (None, None)).x[1]

    b = jax.numpy.array([1.0, 4], "float32")
    for derivative in (jax.grad, jax.jacfwd):
        assert transform(derivative(slope))(b) == pytest.approx([-1 / 30, 1 / 30], rel=1e-6)


@pytest.mark.parametrize("bounds", [(None, None), (-1e9, 1e9)])
def test_free_variables_that_happen_to_be_zero_have_derivatives(bounds):
    A = np.array([[1.0, 1, 1], [1, -1, 0], [1, 1, -2]])
    limits = jax.numpy.array([[2.0, 2, 2], [0, 0, 0]])
    found = jax.vmap(jax.jacrev(lambda b: linprog_batch(A[0], None, None, A, b, bounds).x))(limits)
    assert np.allclose(found, np.linalg.inv(A), atol=1e-6)
