"""An ill-conditioned fit has its exact optimum, however it is written and wherever it stands."""

from pathlib import Path

import numpy as np
import pytest
from awkward import ILL_CONDITIONED, exact_answers
from families import item
from routes import (
    ROUTES,
    along,
    beside_a_sparse_model,
    bounds_as_rows,
    equalities_as_two_rows,
    ill_conditioned,
    respelled,
    shuffled,
    split_variables,
    with_slacks,
)
from samples import as_problem

from pivotlp import Problem, Solver, linprog_batch

pytestmark = [
    pytest.mark.usefixtures("each_build"),
    pytest.mark.filterwarnings("ignore::pivotlp.errors.PivotLPWarning"),
]
FITS = [kind for kind in ILL_CONDITIONED if "fit" in kind and "monomial" not in kind]
#: Respelled fits that a seeded search seldom finds, by what makes each hard.
RARE = {}
with np.load(Path(__file__).parents[1] / "data" / "ill_conditioned.npz") as arrays:
    for key, array in arrays.items():
        cause, name = key.split(": ")
        RARE.setdefault(cause, {})[name] = array[None]


def assert_answers(batch, exact, routes=(None,)):
    for route in routes:
        with along(route):
            result = linprog_batch(**batch)
        np.testing.assert_array_equal(result.status, exact.status)
        np.testing.assert_allclose(result.fun, exact.fun, rtol=1e-7, atol=1e-7)


@pytest.mark.parametrize("bound", [np.inf, 1e6, 1e19])
def test_respelled_fits_with_large_bounds_for_free_variables(bound):
    rng = np.random.default_rng(0)
    for kind in FITS:
        batch = ill_conditioned(rng, 4, kind)
        batch["bounds"] = batch["bounds"].clip(-bound, bound)
        batch = shuffled(rng, respelled(rng, batch))
        assert_answers(batch, exact_answers(batch), (None, "plain", "merging"))


@pytest.mark.parametrize("degree", [2, 3])
def test_fits_whose_equalities_are_two_rows_with_slack_columns(degree):
    rng = np.random.default_rng(0)
    for _ in range(20):
        batch = ill_conditioned(rng, 16, f"dual l1 fit, degree {degree}")
        exact = exact_answers(batch)
        for _ in range(6):
            spelled = with_slacks(rng, equalities_as_two_rows(rng, batch))
            assert_answers(shuffled(rng, spelled), exact)


@pytest.mark.parametrize("cause", RARE)
def test_rare_fits_along_every_route(cause):
    assert_answers(RARE[cause], exact_answers(RARE[cause]), (None, *ROUTES))


@pytest.mark.parametrize("cause", RARE)
def test_rare_fits_whose_last_rows_are_added_to_a_solver(cause):
    whole, exact = as_problem(**item(RARE[cause], 0)), exact_answers(RARE[cause])
    rows = whole.A, whole.row_lower, whole.row_upper
    for count in range(1, len(whole.A), 4):
        solver = Solver(Problem(whole.c, *(own[:count] for own in rows), whole.lower, whole.upper))
        solver.solve()
        solver.add_rows(*(own[count:] for own in rows))
        assert solver.solve().fun == pytest.approx(exact.fun[0], 1e-7, 1e-7)


def test_fits_within_a_larger_sparse_model():
    rng = np.random.default_rng(0)
    for kind in 2 * FITS:
        batch = ill_conditioned(rng, 8, kind)
        exact = exact_answers(batch)
        for _ in range(4):
            assert_answers(shuffled(rng, beside_a_sparse_model(rng, batch)), exact)


def test_near_rows_are_seen_when_each_column_has_rows_of_its_own():
    """A split variable's bound with a slack is a row of three entries."""
    rng = np.random.default_rng(0)
    for _ in range(30):
        batch = ill_conditioned(rng, 8, "dual l1 fit, degree 3")
        exact = exact_answers(batch)
        spelled = with_slacks(rng, split_variables(rng, bounds_as_rows(rng, batch)))
        assert_answers(shuffled(rng, beside_a_sparse_model(rng, spelled)), exact, ("sparse",))


def test_a_few_rows_that_are_switched_off_leave_a_fit_as_it_is():
    """They pull the scale of its columns part of the way, which is harder to see than all of it."""
    rng = np.random.default_rng(0)
    for kind in 3 * [kind for kind in FITS if kind.endswith(("2", "3"))]:
        batch = ill_conditioned(rng, 8, kind)
        exact = exact_answers(batch)
        for count in (1, 1, 1, 3, 15):
            rows = rng.normal(size=(8, count, batch["c"].shape[1]))
            idle = {
                "A_ub": np.hstack([batch["A_ub"].reshape(8, -1, rows.shape[2]), rows]),
                "b_ub": np.hstack([batch["b_ub"], np.full((8, count), 1e30)]),
            }
            assert_answers(batch | idle, exact)
