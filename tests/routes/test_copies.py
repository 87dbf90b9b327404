"""A stack of matrices that are nearly one is solved as if it were shared, with the same answers."""

import numpy as np
import pytest
from families import dea, general, item
from proofs import assert_batch_proven
from samples import as_problem

from pivotlp import linprog_batch
from pivotlp._solve.counts import counting

pytestmark = pytest.mark.usefixtures("each_build")
COUNT = 24
CHANGES = {
    "none": [],
    "columns": [("A_ub", np.s_[:, :, 3]), ("A_eq", np.s_[:, 2:5, 59])],
    "rows": [("A_ub", np.s_[:, 0]), ("A_eq", np.s_[:, -1])],
    "one entry of the last": [("A_eq", np.s_[-1, 1, 1])],
}


def copies(changes, density=1):
    rng = np.random.default_rng(0)
    lp = item(general(rng, 1, 45, 60), 0)
    for name in ("A_ub", "A_eq"):
        lp[name] = np.tile(lp[name] * (rng.random(lp[name].shape) < density), (COUNT, 1, 1))
    lp["b_ub"], lp["b_eq"] = lp["A_ub"][0].sum(axis=1) + 1, lp["A_eq"][0].sum(axis=1)
    lp["bounds"] = (0, 3)
    for name, where in changes:
        lp[name][where] += rng.normal(size=lp[name][where].shape) / 10
    return lp


def warm_starts_in(batch):
    before = {name: np.copy(value) for name, value in batch.items()}
    with counting() as counts:
        found = linprog_batch(**batch)
    expected = linprog_batch(**batch, options={"warm_start": False})
    assert found.success.any()
    np.testing.assert_array_equal(found.status, expected.status)
    np.testing.assert_allclose(found.fun, expected.fun, rtol=1e-8)
    np.testing.assert_equal(batch, before)
    return found, counts["warm_starts"]


@pytest.mark.parametrize("density", [1, 0.08])
@pytest.mark.parametrize("change", CHANGES)
def test_a_few_changed_lines_allow_warm_starts(change, density):
    batch = copies(CHANGES[change], density)
    found, warm = warm_starts_in(batch)
    assert warm > COUNT / 2
    for i in range(COUNT):
        assert_batch_proven(as_problem(**item(batch, i)), found, i)


@pytest.mark.parametrize("form", ["float32", "two axes", "reversed", "shared", "no inequalities"])
def test_any_form_of_stack(form):
    batch = copies(CHANGES["columns"])
    for name in ("A_ub", "A_eq"):
        A = batch[name]
        forms = {
            "float32": A.astype("f4"),
            "two axes": A.reshape(4, 6, -1, 60),
            "reversed": A[::-1],
        }
        batch[name] = forms.get(form, A)
    if form == "shared":
        batch["A_ub"] = batch["A_ub"][0]
    elif form == "no inequalities":
        batch["A_eq"], batch["b_eq"] = batch.pop("A_ub"), batch.pop("b_ub") - 1
    assert warm_starts_in(batch)[1] > COUNT / 2


def test_one_unlike_matrix_is_noticed():
    assert warm_starts_in(copies([("A_ub", np.s_[-1])]))[1] == 0


@pytest.mark.parametrize("where", [np.s_[0], np.s_[7], np.s_[:]])
@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_an_entry_that_is_not_finite_is_named(where, value):
    batch = copies(CHANGES["columns"])
    batch["A_eq"][where, 1, 2] = value
    with pytest.raises(ValueError, match=r"A_eq\[\d+, 1, 2\]"):
        linprog_batch(**batch)


def test_a_working_set_outlasts_its_problem():
    batch = dea(np.random.default_rng(0), 200, 8, 300)
    found, _ = warm_starts_in(batch)
    assert found.nit.sum() < linprog_batch(**batch, options={"warm_start": False}).nit.sum() / 2
