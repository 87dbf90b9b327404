"""SciPy's call: its spellings, fields and errors."""

import copy
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from families import item
from samples import BACKENDS, METHODS, dense_batch

from pivotlp import PivotLPWarning, Status, linprog

LP = {"c": [-7, -5], "A_ub": [[3, 2], [-1, -1]], "b_ub": [10, -4], "A_eq": [[-1, 1]], "b_eq": [3]}
INF = np.inf


@pytest.fixture
def scipy():
    pytest.importorskip("scipy.sparse")
    pytest.importorskip("scipy.optimize")
    return pytest.importorskip("scipy")


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("seed", range(6))
def test_every_field_agrees_with_scipy(scipy, backend, seed):
    lp = item(dense_batch(seed, 1, 5, 2, 6), 0)
    ours, theirs = linprog(**lp, backend=backend), scipy.optimize.linprog(**lp)
    assert set(theirs) <= set(ours)
    assert (ours.status, ours.success) == (theirs.status, theirs.success)
    for name in ("x", "fun", "slack", "con"):
        np.testing.assert_allclose(np.array(ours[name], float), theirs[name], atol=1e-8)
    for part in ("ineqlin", "eqlin", "lower", "upper"):
        for field in ("residual", "marginals"):
            found = np.array(getattr(ours, part)[field], float)
            np.testing.assert_allclose(found, theirs[part][field], atol=1e-8)


@pytest.mark.parametrize(
    "bounds",
    [
        *(None, [], [[]], (0, None), (None, 3), [(0, 2)], [[-1], [2]], (np.nan, 1), (-INF, INF)),
        *([(0, 1), (None, None)], np.array([[0, 1], [2, 5]]), (np.float32(0), np.int8(9)), (2, 1)),
        *((INF, INF), (-1e20, 1e20), [np.array([0, 1]), (0, None)]),
    ],
    ids=repr,
)
def test_each_spelling_of_bounds_means_what_it_does_to_scipy(scipy, bounds):
    ours, theirs = linprog(**LP, bounds=bounds), scipy.optimize.linprog(**LP, bounds=bounds)
    assert ours.status == theirs.status
    assert ours.fun == pytest.approx(theirs.fun)


@pytest.mark.parametrize(
    "convert",
    [
        *(tuple, np.array, np.int8, np.float32, np.longdouble, np.asfortranarray),
        lambda v: np.array(v, ">f8"),
        lambda v: np.array(v, object),
        lambda v: np.repeat(np.array(v, float), 2, axis=-1)[..., ::2],
        lambda v: np.flip(np.flip(np.array(v, float)).copy()),
        lambda v: np.frombuffer(b"x" + np.array(v, float).tobytes(), offset=1).reshape(np.shape(v)),
        lambda v: np.array(v, object) * Fraction(1),
        np.atleast_2d,
    ],
)
def test_any_numeric_type_or_layout_gives_the_same_bits(convert):
    given = {name: convert(value) for name, value in LP.items()}
    before = copy.deepcopy(given)
    assert linprog(**given).x.tolist() == linprog(**LP).x.tolist() == pytest.approx([0.8, 3.8])
    assert all(np.array_equal(given[name], before[name]) for name in given)


def test_sparse_matrices_and_bounds_objects(scipy):
    for kind in (scipy.sparse.csr_matrix, scipy.sparse.coo_array, scipy.sparse.lil_array):
        lp = {**LP, "A_ub": kind(LP["A_ub"]), "A_eq": kind(LP["A_eq"])}
        assert linprog(**lp).fun == pytest.approx(-24.6)
    assert linprog(**LP, bounds=scipy.optimize.Bounds(0, [0.5, 9])).fun == pytest.approx(-21)


def test_scalars_stand_for_vectors_of_one():
    assert linprog(-2, [[1]], 3).fun == -6


@pytest.mark.parametrize("backend", BACKENDS)
def test_no_rows_and_no_columns(backend):
    assert linprog([1, -1], bounds=(-2, 3), backend=backend).x.tolist() == [-2, 3]
    assert linprog([1, 2], np.zeros((0, 2)), [], [], [], backend=backend).slack.shape == (0,)
    assert linprog([], backend=backend).fun == 0
    assert linprog([], np.zeros((1, 0)), [1], backend=backend).slack.tolist() == [1]
    assert linprog([], np.zeros((1, 0)), [-1], backend=backend).status == Status.INFEASIBLE


def test_without_an_optimum_the_fields_are_none_and_the_proof_is_there():
    infeasible, unbounded = linprog([1], [[1]], [-1]), linprog([-1], [[-1]], [-2])
    for result in (infeasible, unbounded):
        assert result.x is result.fun is result.slack is result.lower.marginals is None
        assert result.success is False
    assert (infeasible.status, infeasible.certificate.tolist()) == (2, [-1])
    assert (unbounded.status, unbounded.certificate.tolist()) == (3, [1])
    assert unbounded.feasible_point[0] >= 2


def test_the_result_is_a_dict_with_attributes():
    assert "lower" in linprog(**LP) and "nothing" not in linprog(**LP)
    assert "eqlin" in dict(linprog(**LP)) and "eqlin" in {**linprog(**LP)}
    assert len(linprog(**LP)) == len(list(linprog(**LP))) == len(linprog(**LP).items())
    assert linprog(**LP).get("con") == pytest.approx([0])
    assert "marginals" in repr(linprog(**LP))
    result = linprog(**LP)
    assert result["x"] is result.x and result.get("nothing", 5) == 5
    assert not hasattr(result, "nothing")
    with pytest.raises(KeyError):
        result["nothing"]
    result.x[:] = 0
    result.note = "kept"
    revived = pickle.loads(pickle.dumps(result))
    assert revived.lower.residual == pytest.approx([0.8, 3.8])
    assert revived["note"] == "kept"


@pytest.mark.parametrize(
    ("change", "error", "cause"),
    [
        ({"c": [1, np.nan]}, ValueError, r"c\[1\] is nan"),
        ({"c": [1, None]}, ValueError, r"c\[1\] is nan"),
        ({"c": None}, TypeError, "c must be"),
        ({"c": [1, 10**400]}, ValueError, "c holds a number too large"),
        ({"c": [[1, 2], [3, 4]]}, ValueError, "c must be a vector.*linprog_batch"),
        ({"c": np.ma.array([1, 2], mask=[0, 1])}, ValueError, "c has masked"),
        ({"A_ub": [[1, 2], [INF, 1]]}, ValueError, r"A_ub\[1, 0\] is inf"),
        ({"A_ub": [[1, 2], [3]]}, ValueError, "A_ub must be a rectangular"),
        ({"A_ub": [[1, 2, 3], [3, 4, 5]]}, ValueError, "A_ub must be a matrix with a column"),
        ({"A_ub": None}, ValueError, "b_ub is given without A_ub"),
        ({"A_eq": [[1, 2j]]}, TypeError, r"A_eq\[0, 1\].*complex"),
        ({"A_eq": np.ones((1, 2), complex)}, TypeError, "A_eq.*complex"),
        ({"b_ub": [1, "2"]}, TypeError, r"b_ub\[1\].*text"),
        ({"b_ub": [1, INF]}, ValueError, r"b_ub\[1\] is inf.*1e20"),
        ({"b_ub": [1]}, ValueError, "b_ub must have an entry for each of the 2 rows"),
        ({"b_eq": [-INF]}, ValueError, r"b_eq\[0\] is -inf"),
        ({"b_eq": None}, ValueError, "A_eq is given without b_eq"),
        ({"bounds": [(0, 1)] * 3}, ValueError, "bounds must be"),
        ({"bounds": ("a", 1)}, TypeError, "bounds.*text"),
        ({"method": "fast"}, ValueError, "unknown method"),
        ({"integrality": [0, 1]}, ValueError, "integer programs.*milp"),
        ({"callback": 3}, TypeError, "callable"),
        ({"options": {"maxiter": -1}}, ValueError, "maxiter"),
        ({"options": {"maxiter": 1.5}}, ValueError, "maxiter"),
        ({"options": {"time_limit": "1"}}, TypeError, "time_limit"),
        ({"options": {"tol": 0}}, ValueError, "tol"),
        ({"options": {"pricing": "devex"}}, ValueError, "pricing"),
    ],
)
@pytest.mark.parametrize("backend", BACKENDS)
def test_bad_input_names_its_cause(change, error, cause, backend):
    with pytest.raises(error, match=cause):
        linprog(**{**LP, **change}, backend=backend)


@pytest.mark.parametrize("method", ["highs", "HiGHS-DS", "highs-ipm", "revised simplex"])
def test_scipys_methods_and_options_are_accepted(method):
    options = {
        "presolve": False,
        "maxiter": None,
        "dual_feasibility_tolerance": 1e-7,
        "bland": True,
    }
    assert linprog(**LP, method=method, options=options, integrality=0).fun == pytest.approx(-24.6)


def test_what_is_ignored_warns_at_the_callers_line():
    for extra, cause in (({"options": {"max_iter": 1}}, "max_iter"), ({"x0": [1, 4]}, "x0")):
        with pytest.warns(PivotLPWarning, match=cause) as caught:
            assert linprog(**LP, **extra).success
        assert caught[0].filename == __file__


def test_a_looser_tolerance_accepts_a_slight_conflict():
    lp = {"c": [1], "A_ub": [[1], [-1]], "b_ub": [1, -1 - 1e-7]}
    with pytest.warns(PivotLPWarning, match="conflict by only 5e-08"):
        assert linprog(**lp).status == Status.INFEASIBLE
    assert linprog(**lp, options={"primal_feasibility_tolerance": 1e-6}).success


def test_disp(capsys):
    linprog(**LP, options={"disp": True})
    assert "-24.6" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("method", "backend"), [*((m, "cython") for m in METHODS), ("auto", "python")]
)
def test_the_callback_sees_each_iteration(method, backend):
    lp, seen = item(dense_batch(1, 1, 12, 2, 10), 0), []
    result = linprog(**lp, method=method, callback=seen.append, backend=backend)
    assert [state.nit for state in seen] == list(range(1, result.nit + 1))
    assert seen[0].phase == 1 and [s.phase for s in seen] == sorted(s.phase for s in seen)
    assert seen[-1].fun == pytest.approx(result.fun)
    assert seen[-1].slack == pytest.approx(result.slack, abs=1e-9)
    assert all(state.slack.min() > -1e-8 for state in seen if state.phase == 2)


def test_an_error_in_the_callback_ends_the_solve():
    with pytest.raises(ZeroDivisionError):
        linprog(**LP, callback=lambda _: 1 / 0)


def test_the_exact_backend_takes_numbers_as_they_were_meant():
    result = linprog([-1, -1], [[3, 0], [0, Fraction(1, 3)]], [0.1, 10**17 + 1], backend="exact")
    assert result.x.tolist() == [Fraction(1, 30), 3 * 10**17 + 3]
    assert linprog([-1], [[1]], [2.0**-70], backend="exact").fun == -Fraction(1, 2**70)


def test_the_exact_backend_gives_the_bounds_residuals_in_fractions():
    bounds = [(0.1, Fraction(1, 3)), (None, 2)]
    result = linprog([-1, -1], [[1, 7]], [1], bounds=bounds, backend="exact")
    assert result.lower.residual.tolist() == [Fraction(7, 30), np.inf]
    assert result.upper.residual.tolist() == [0, Fraction(40, 21)]


def test_whatever_gives_a_float_is_a_number():
    class Root:
        def __init__(self, square):
            self.square = square

        def __float__(self):
            return math.sqrt(self.square)

    class Table:
        """Like a DataFrame, it has an attribute for each of its columns."""

        _mask = dtype = lb = ub = property(lambda self: np.ones(1, bool))

        def __array__(self, dtype=None, copy=None):
            return np.ones((1, 2))

    bounds = [(np.array(1.0), None), (Root(0), Root(math.inf))]
    assert linprog([Root(4), -1], Table(), [Root(9)], bounds=bounds).x.tolist() == [1, 2]
    for bad in (Root(-1), np.array(1j), np.array("1")):
        with pytest.raises(TypeError, match=r"bounds\[0\] must be a real number"):
            linprog([1], bounds=(bad, None))
