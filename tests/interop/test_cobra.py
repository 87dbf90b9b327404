"""The tables of interop.cobra are those of cobrapy."""

import numpy as np
import pytest

cobra = pytest.importorskip("cobra")

from cobra import flux_analysis as theirs  # noqa: E402

from pivotlp.interop import cobra as ours  # noqa: E402

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore:Solver status")


@pytest.fixture(scope="module")
def textbook():
    return cobra.io.load_model("textbook")


@pytest.fixture(params=["plain", "constrained", "minimised", "without a gene"])
def model(request, textbook):
    model = textbook.copy()
    reactions, kind = model.reactions, model.problem
    if request.param == "constrained":
        spare = kind.Variable("spare", lb=0, ub=2)
        enzymes = reactions.PGI.forward_variable + reactions.PGI.reverse_variable - spare
        coupled = reactions.PFK.flux_expression - 2 * reactions.CS.flux_expression
        model.add_cons_vars([spare, kind.Constraint(enzymes, ub=1), kind.Constraint(coupled, lb=0)])
    elif request.param == "minimised":
        reactions.Biomass_Ecoli_core.lower_bound = 0.3
        model.objective, model.objective_direction = "EX_o2_e", "min"
    elif request.param == "without a gene":
        model.genes.b3916.knock_out()
    before = model.solver.to_json()
    yield model
    assert len(model.solver.to_json()["constraints"]) == len(before["constraints"])


@pytest.mark.parametrize("arguments", [{}, {"fraction_of_optimum": 0.9}, {"pfba_factor": 1.1}])
def test_flux_variability(model, arguments):
    before = model.solver.to_json()
    found = ours.flux_variability_analysis(model, **arguments)
    assert model.solver.to_json() == before
    expected = theirs.flux_variability_analysis(model, processes=1, **arguments)
    assert found.index.equals(expected.index) and found.columns.equals(expected.columns)
    np.testing.assert_allclose(found, expected, atol=1e-5)


@pytest.mark.parametrize("opened", [False, True])
def test_blocked_reactions(model, opened):
    expected = theirs.find_blocked_reactions(model, open_exchanges=opened, processes=1)
    assert ours.find_blocked_reactions(model, open_exchanges=opened) == expected


@pytest.mark.parametrize("kind", ["gene", "reaction"])
@pytest.mark.parametrize("order", ["single", "double"])
def test_deletions(model, order, kind):
    entities = getattr(model, f"{kind}s")
    lists = [entities[::7], [e.id for e in entities[::4]]] if order == "double" else []
    tables = (
        getattr(module, f"{order}_{kind}_deletion")(model, *lists, processes=1)
        for module in (ours, theirs)
    )
    found, expected = (t.set_index(t.ids.map(lambda ids: " ".join(sorted(ids)))) for t in tables)
    assert found.columns.equals(expected.columns) and len(found) == len(expected)
    assert found.status.to_dict() == expected.status.to_dict()
    np.testing.assert_allclose(found.growth, expected.growth[found.index], atol=1e-6)


def test_another_solver_holds_the_same_model(textbook):
    other = textbook.copy()
    other.solver = "scipy"
    found = (ours.flux_variability_analysis(each, ["PGI", "FRD7"]) for each in (textbook, other))
    np.testing.assert_allclose(*found)


def test_what_is_not_flux_balance_is_refused_by_name(textbook):
    for method, name in (("linear moma", "MOMA"), ("room", "ROOM")):
        with pytest.raises(ValueError, match=name):
            ours.single_gene_deletion(textbook, method=method)
    with pytest.raises(ValueError, match="loopless"):
        ours.flux_variability_analysis(textbook, loopless=True)
    with pytest.raises(KeyError):
        ours.single_reaction_deletion(textbook, ["no such"])
    assert ours.single_gene_deletion(textbook, []).empty
    with textbook:
        textbook.reactions.ATPM.lower_bound = 900
        with pytest.raises(cobra.exceptions.Infeasible):
            ours.flux_variability_analysis(textbook)


def test_a_conflict_within_the_models_tolerance_is_accepted(textbook):
    model = textbook.copy()
    model.reactions.Biomass_Ecoli_core.lower_bound = model.slim_optimize() + 3e-8
    assert ours.single_reaction_deletion(model, ["FRUpts2"]).status[0] == "optimal"
    model.tolerance = 1e-9
    with pytest.warns(UserWarning, match="conflict by only"):
        assert ours.single_reaction_deletion(model, ["FRUpts2"]).status[0] == "infeasible"


@pytest.mark.parametrize(("objective", "direction"), [("ATPM", "min"), ("EX_glc__D_e", "max")])
def test_the_objective_blocks_no_reaction(textbook, objective, direction):
    model = textbook.copy()
    blocked = ours.find_blocked_reactions(model)
    model.objective, model.objective_direction = objective, direction
    assert ours.find_blocked_reactions(model, set(model.reactions)) != []
    assert ours.find_blocked_reactions(model) == blocked
