"""The compiled conversion of small calls reads each spelling as the Python one does."""

import sys
from fractions import Fraction

import numpy as np
import pytest
from samples import INF, degenerate_batch

from pivotlp import Problem, Solver, linprog, linprog_batch
from pivotlp._model.rationals import exact_array
from pivotlp._model.read import read_batch, read_linprog
from pivotlp._solve import rungs

NAMES = ("c", "A_ub", "b_ub", "A_eq", "b_eq", "bounds")
VECTORS = ("c", "b_ub", "b_eq")


def only(names, change):
    return lambda lp: lp | {name: change(lp[name]) for name in names}


SINGLE = {
    "columns": only(VECTORS, lambda v: v[:, None]),
    "rows": only(VECTORS, lambda v: v[None]),
    "float32 columns": only(VECTORS, lambda v: np.float32(v / 3)[:, None]),
    "a lone number": only(["b_eq"], lambda v: v[0]),
    "lists of rows": only(["A_ub", "A_eq", "bounds"], list),
    "lists of NumPy's integers": only(VECTORS, lambda v: list(v.astype(np.int32))),
    "bounds as objects": only(["bounds"], lambda v: np.where(np.isinf(v), None, v)),
    "a list of one pair": only(["bounds"], lambda _: [(-1, None)]),
    "one pair as an array": only(["bounds"], lambda _: np.array([-1, 4])),
}
STACKED = {
    "float32": only(NAMES, lambda v: np.float32(v / 3)),
    "float16 costs": only(["c"], lambda v: np.float16(v / 3)),
    "integers": only(NAMES[:5], lambda v: v.astype(int)),
    "transposed": only(NAMES, np.asfortranarray),
    "the other byte order": only(NAMES, lambda v: v.astype(v.dtype.newbyteorder())),
}


def plainly(result):
    return {k: plainly(v) if isinstance(v, dict) else v for k, v in result.items()}


def through_python(call, arguments, **more):
    reader = "read_linprog" if call is linprog else "read_batch"
    with pytest.MonkeyPatch.context() as patch, rungs.without("fast_path"):
        patch.setattr(sys.modules[call.__module__], reader, lambda *_: None)
        return call(**arguments, **more)


@pytest.fixture(scope="module")
def batch():
    found = degenerate_batch(0, 40, 3, 1, 4)
    assert set(linprog_batch(**found).status) == {0, 2, 3}
    return found


@pytest.mark.parametrize("spelling", SINGLE)
def test_one_problem(batch, spelling):
    for i in range(40):
        lp = SINGLE[spelling]({name: batch[name][i] for name in NAMES})
        assert read_linprog(*lp.values()) is not None
        np.testing.assert_equal(plainly(linprog(**lp)), plainly(through_python(linprog, lp)))


@pytest.mark.parametrize("outputs", [None, (), ("certificate", "lower"), ("basic",)], ids=str)
@pytest.mark.parametrize("spelling", STACKED)
def test_a_batch(batch, spelling, outputs):
    given = STACKED[spelling]({name: batch[name] for name in NAMES})
    assert read_batch(*given.values(), False).count == 40
    found = linprog_batch(**given, outputs=outputs)
    expected = through_python(linprog_batch, given, outputs=outputs)
    np.testing.assert_equal(plainly(found), plainly(expected))
    assert found.success.tolist() == (found.status == 0).tolist()


def test_a_float32_batch_is_judged_in_its_own_digits():
    A, b = np.float32([[[1], [3]]] * 2), np.float32([[0.1, 0.3]] * 2)
    assert linprog_batch([1], A_eq=A, b_eq=b).status.tolist() == [0, 0]
    assert linprog_batch([1], A_eq=A.astype(float), b_eq=b.astype(float)).status.tolist() == [2, 2]


@pytest.mark.parametrize("limit", [[np.timedelta64(3, "ns")], np.timedelta64(3, "ns")], ids=repr)
def test_a_duration_is_no_number(limit):
    with pytest.raises(TypeError, match="b_ub"):
        linprog([1], [[1]], limit)


def test_none_in_a_list_is_no_limit_and_no_cost():
    problem = Problem([1, 2], [[1, 1]] * 2, [None, 1], [4, None], [None, 0], (3, None))
    assert np.r_[problem.row_lower, problem.lower].tolist() == [-INF, 1, -INF, 0]
    assert np.r_[problem.row_upper, problem.upper].tolist() == [4, INF, 3, INF]
    with pytest.raises(ValueError, match=r"c\[1\] is nan"):
        Problem([1, None])
    with pytest.raises(ValueError, match=r"upper\[1\] is NaN"):
        Problem([1, 2], upper=[None, np.nan])


@pytest.mark.parametrize("first", [1.0, Fraction(1, 3)], ids=str)
def test_plain_edits_beside_exact_entries(first):
    solver = Solver(Problem([first, 2], [[first, 1], [2, first]], upper=[first, 5]))
    solver.add_columns(np.array([[3.0, 4], [5, 6]]), [7, 8], None, [None, 9])
    solver.update(columns={1: [-1, -2]}, maximize=True, lower=0)
    solver.delete_rows(1)
    solver.delete_columns(2)
    expected = Problem(
        *([first, 2, 8], [[first, -1, 4]], None, None, 0, [first, 5, 9]),
        maximize=True,
        column_names=["x1", "x2", "x4"],
    )
    assert solver.problem == expected
    for name in ("c", "A", "upper"):
        ours, theirs = (exact_array(p._snapshot(), name) for p in (solver.problem, expected))
        assert str(ours) == str(theirs)
