"""Every public name has a docstring with its arguments, and an example that runs."""

import doctest
import importlib
import inspect
import re

import pytest

import pivotlp

ADAPTERS = {
    "cobra": [
        "flux_variability_analysis",
        "find_blocked_reactions",
        "single_gene_deletion",
        "single_reaction_deletion",
        "double_gene_deletion",
        "double_reaction_deletion",
    ],
    "cvxpy": ["PivotLP", "register", "solve_batch"],
    "dask": ["linprog_batch"],
    "jax": ["linprog_batch"],
    "numba": ["linprog"],
    "pulp": ["PivotLP"],
    "sklearn": ["QuantileRegressor"],
    "torch": ["linprog_batch"],
}
MADE_BY_USERS = ("Problem", "Solver", "PivotLP", "QuantileRegressor")


def own_methods(kind):
    for name, member in inspect.getmembers(kind, inspect.isroutine):
        is_ours = (getattr(member, "__module__", None) or "").startswith("pivotlp")
        is_a_dicts = hasattr(dict, name) and issubclass(kind, dict)
        is_field = not callable(member)
        if is_ours and not (name.startswith("_") or is_a_dicts or is_field):
            yield name


def public_names():
    for name in pivotlp.__all__:
        value = getattr(pivotlp, name)
        if not inspect.ismodule(value):
            yield "pivotlp", name
        if inspect.isclass(value):
            yield from (("pivotlp", f"{name}.{method}") for method in own_methods(value))
    yield from (("pivotlp.kernel", name) for name in ("pivot", "min_ratio"))
    for library, names in ADAPTERS.items():
        yield from ((f"pivotlp.interop.{library}", name) for name in names)


@pytest.fixture(params=list(public_names()), ids=".".join)
def public(request):
    module, name = request.param
    library = module.removeprefix("pivotlp.interop.")
    if library in ADAPTERS:
        pytest.importorskip(library, "1.9" if name == "solve_batch" else None)
        assert sorted(importlib.import_module(module).__all__) == sorted(ADAPTERS[library])
    value = importlib.import_module(module)
    for part in name.split("."):
        value = getattr(value, part)
    return value


def test_every_argument_is_described(public):
    if inspect.isclass(public) and public.__name__ not in MADE_BY_USERS:
        assert inspect.getdoc(public).count("\n") > 3
        return
    section = inspect.getdoc(public).partition("Parameters\n----------\n")[2].partition("\n\n")[0]
    heads = [line.partition(" : ")[0] for line in re.findall(r"^\S.*", section, re.M)]
    described = [name.lstrip("*") for head in heads for name in head.split(", ")]
    arguments = [name for name in inspect.signature(public).parameters if name != "self"]
    assert sorted(described) == sorted(arguments)


def test_the_example_runs(public, tmp_path, monkeypatch):
    text = inspect.getdoc(public)
    if "pandas" in text:
        pytest.importorskip("pandas")
    if ".plot(" in text:
        pytest.importorskip("matplotlib").use("agg")
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(text, {}, public.__name__, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed
