"""The kernel's operations on a caller's tableau, and the choice of build."""

import os

import numpy as np
import pytest
from samples import python

from pivotlp import kernel
from pivotlp.kernel import dispatch


@pytest.fixture
def tableau():
    return np.array([[1.0, 1, 1, 0, 40], [2, 1, 0, 1, 60], [-4, -3, 0, 0, 0]])


@pytest.mark.usefixtures("each_build")
class TestOperations:
    def test_they_solve_a_textbook_problem(self, tableau):
        for column, row in ((0, 1), (1, 0)):
            assert kernel.min_ratio(tableau, column, rows=2) == row
            kernel.pivot(tableau, row, column)
        assert tableau.tolist() == [[0, 1, 2, -1, 20], [1, 0, -1, 1, 20], [0, 0, 2, 1, 140]]

    @pytest.mark.parametrize("width", [2, 3, 7, 8, 9, 16, 31])
    def test_pivot_is_gauss_jordan_and_stays_within_the_array(self, width):
        memory = np.random.default_rng(width).normal(size=5 * width + 2)
        before, tableau = memory.copy(), memory[1:-1].reshape(5, width)
        row = tableau[3] / tableau[3, 0]
        expected = tableau - np.outer(tableau[:, 0], row)
        expected[3] = row
        kernel.pivot(tableau, 3, 0)
        np.testing.assert_allclose(tableau, expected, atol=1e-13)
        assert tableau[:, 0].tolist() == [0, 0, 0, 1, 0]
        assert memory[[0, -1]].tolist() == before[[0, -1]].tolist()

    def test_min_ratio(self):
        tableau = np.array([[1e-12, -1, 0], [2, 0, 4], [1, -2, 2], [1, 0, 1.0]])
        tableau.flags.writeable = False
        assert kernel.min_ratio(tableau, 0) == 3
        assert kernel.min_ratio(tableau, 0, rows=3) == 1
        assert kernel.min_ratio(tableau, 0, rows=[2, 0]) == 2
        assert kernel.min_ratio(tableau, 0, tol=0) == 0
        assert kernel.min_ratio(tableau, 1) is None
        assert kernel.min_ratio(tableau, 0, rows=0) is None
        with pytest.raises(ValueError, match="NaN"):
            kernel.min_ratio(np.array([[1, np.nan]]), 0)


@pytest.mark.parametrize(
    ("change", "error", "cause"),
    [
        (lambda t: t.astype(np.float32), TypeError, "float64"),
        (lambda t: t.astype(t.dtype.newbyteorder()), TypeError, "float64"),
        (lambda t: t.tolist(), TypeError, "NumPy array"),
        (np.asfortranarray, ValueError, "contiguous"),
        (lambda t: t[:, ::2], ValueError, "contiguous"),
        (lambda t: t[0], ValueError, "two dimensions"),
    ],
)
def test_a_wrong_tableau_is_refused(tableau, change, error, cause):
    with pytest.raises(error, match=cause):
        kernel.pivot(change(tableau), 0, 0)
    with pytest.raises(error, match=cause):
        kernel.min_ratio(change(tableau), 0)


@pytest.mark.parametrize(
    ("row", "column", "error"),
    [
        (3, 0, IndexError),
        (-1, 0, IndexError),
        (0, 4, IndexError),
        (0.0, 0, TypeError),
        (0, 3, ValueError),
    ],
)
def test_a_wrong_pivot_is_refused_and_changes_nothing(tableau, row, column, error):
    before = tableau.copy()
    with pytest.raises(error):
        kernel.pivot(tableau, row, column)
    assert np.array_equal(tableau, before)


def test_a_read_only_tableau_is_refused(tableau):
    tableau.flags.writeable = False
    with pytest.raises(ValueError, match="read-only"):
        kernel.pivot(tableau, 0, 0)


@pytest.mark.parametrize("isa", [*dispatch.supported, "mmx"])
def test_the_environment_forces_a_build(isa):
    code = "import pivotlp.kernel as k; print(k.isa, k._build.__name__)"
    done = python("-c", code, env={**os.environ, "PIVOTLP_ISA": isa}, text=True)
    if isa == "mmx":
        assert f"choose from {dispatch.supported[0]}" in done.stderr
    else:
        assert done.stdout.split() == [isa, f"pivotlp.kernel._{isa}"]
