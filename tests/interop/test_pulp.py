"""Runs against whichever of PuLP 3 and 4 is installed."""

import math

import pytest

pulp = pytest.importorskip("pulp")

from pivotlp.interop.pulp import PivotLP  # noqa: E402


def status(model, **keywords):
    outcome = model.solve(PivotLP(**keywords))
    return int(getattr(outcome, "status", outcome))


def workshop(sense=1, category="Continuous"):
    model = pulp.LpProblem("workshop", pulp.LpMaximize if sense > 0 else pulp.LpMinimize)
    x, y, w = (model.add_variable(name, 0, cat=category) for name in "xyw")
    model += sense * (4 * x + 3 * y + w + 5)
    model += x + y + w <= 40, "a"
    model += 2 * x + y == 60, "b"
    model += x >= 5, "c"
    return model, x, y, w


@pytest.mark.parametrize("sense", [1, -1])
def test_values_duals_and_slacks(sense):
    model, x, y, w = workshop(sense)
    assert status(model) == 1
    assert [pulp.value(model.objective), x.value(), y.value(), w.dj] == pytest.approx(
        [145 * sense, 20, 20, -sense]
    )
    rows = [model.get_constraint_by_name(name) for name in "abc"]
    assert [row.pi for row in rows] == pytest.approx([2 * sense, sense, 0])
    assert [row.slack for row in rows] == pytest.approx([0, 0, -15])


def test_infeasible_clears_the_earlier_values():
    model, x, _, _ = workshop()
    assert status(model) == 1
    model += x >= 99
    assert status(model) == -1
    row = model.get_constraint_by_name("a")
    assert all(v is None or math.isnan(v) for v in (x.value(), x.dj, row.pi, row.slack))


def test_unbounded_and_no_objective():
    model = pulp.LpProblem("open")
    x = model.add_variable("x")
    model += x <= -2
    assert status(model) == 1 and x.value() <= -2
    model += x
    assert status(model) == -2


def test_a_limit_is_not_a_solution():
    model, x, _, _ = workshop()
    expected = [-8, -4] if hasattr(pulp, "LpSolveStats") else [0, 0]
    assert [status(model, maxiter=0), status(model, timeLimit=0)] == expected
    assert x.value() is None


def test_integers_are_refused_unless_relaxed():
    model, *_ = workshop(category="Integer")
    with pytest.raises(pulp.PulpSolverError, match="mip=False"):
        model.solve(PivotLP())
    assert status(model, mip=False) == 1
    assert PivotLP(mip=False, maxiter=3).copy().toDict() == PivotLP(mip=False, maxiter=3).toDict()


def test_pulp_restores_the_solver_from_its_json(tmp_path):
    PivotLP(timeLimit=5, method="dual", maxiter=7).toJson(path := str(tmp_path / "solver.json"))
    solver = pulp.getSolverFromJson(path)
    assert type(solver) is PivotLP and solver.timeLimit == 5
    assert solver.optionsDict == {"method": "dual", "maxiter": 7}


def test_a_limit_in_nested_options_is_not_taken_for_infeasibility():
    model = workshop()[0]
    assert status(model, options={"maxiter": 0}) not in (1, -1)
    if not hasattr(pulp, "LpSolveStats"):
        assert model.sol_status == pulp.LpSolutionNoSolutionFound
    with pytest.raises(TypeError, match="dict"):
        PivotLP(options=["presolve on"])
