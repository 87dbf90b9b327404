"""Imports and includes run one way, and each scratch array has one owner."""

import ast
import re
from graphlib import TopologicalSorter

import pytest
from samples import ROOT, python

PACKAGE = ROOT / "src" / "pivotlp"
KERNEL = PACKAGE / "kernel"

# From the top down, as in docs/architecture.md.
LAYERS = [
    "__main__",
    "cli",
    "__init__",
    "interop",
    "explain formats",
    "linprog batch solver solution cython_api",
    "conflict path problem duality ranging batch_result result",
    "_analysis",
    "_solve",
    "kernel textbook",
    "exact display",
    "_model",
    "records errors",
    "_pickles",
]
KERNEL_LAYERS = (
    "bindings warm_start working_set driver lanes facets presolve proof simplex accuracy setup "
    "tableau base"
)
# Methods of Problem that are implemented above it, and import on use.
ON_USE = {("problem", "formats.__init__"), ("problem", "duality")}


def module_at(parts):
    path = PACKAGE.joinpath(*parts)
    if path.is_dir():
        return ".".join([*parts, "__init__"])
    return ".".join(parts) if list(path.parent.glob(f"{path.name}.py*")) else None


def imports():
    """The modules of the package that each one imports, anywhere in its text."""
    graph = {}
    for path in PACKAGE.rglob("*.py"):
        parts = list(path.relative_to(PACKAGE).with_suffix("").parts)
        name = ".".join(parts)
        graph[name] = set()
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = parts[: -node.level] + (node.module.split(".") if node.module else [])
                found = {module_at([*base, item.name]) or module_at(base) for item in node.names}
                graph[name] |= {other for other in found if (name, other) not in ON_USE}
    return graph


def layer(module):
    return next(k for k, names in enumerate(LAYERS) if module.split(".")[0] in names.split())


def test_imports_run_down_the_layers_with_no_circle():
    graph = imports()
    assert "explain.history" in graph["explain.trace"]
    assert [(a, b) for a in graph for b in graph[a] if layer(b) < layer(a)] == []
    TopologicalSorter(graph).prepare()


@pytest.fixture(scope="module")
def parts():
    """The code of each part of the kernel, in the order of inclusion."""
    names = re.findall(r'^include "(.*)"', (KERNEL / "core.pxi").read_text(), re.M)
    assert sorted(KERNEL / name for name in names) == sorted(KERNEL.glob("*/*.pxi"))
    prose = re.compile(r'""".*?"""|"[^"\n]*"|#[^\n]*', re.S)
    return {name: prose.sub("", (KERNEL / name).read_text()) for name in names}


def test_each_part_of_the_kernel_uses_only_those_before_it(parts):
    depths = [KERNEL_LAYERS.split().index(name.split("/")[0]) for name in parts]
    assert depths == sorted(depths, reverse=True)
    earlier = {}
    for name, code in parts.items():
        functions = re.findall(r"^c?p?def [^(=\n]*?(\w+)\(", code, re.M)
        types = re.findall(r"^cdef (?:struct|class|enum) (\w+)", code, re.M)
        uses = [
            (other, word)
            for other, (calls, words) in earlier.items()
            for word in calls.intersection(functions) | words.intersection(types)
        ]
        assert uses == [], f"defined in {name}"
        earlier[name] = set(re.findall(r"(?<![.\w])(\w+)\(", code)), set(re.findall(r"\w+", code))


def test_each_group_of_scratch_arrays_is_used_by_its_own_file_alone(parts):
    owners = re.findall(r"^    \w+Scratch (\w+)$", parts["base/scratch.pxi"], re.M)
    assert len(owners) > 10
    for owner in owners:
        users = [name for name, code in parts.items() if re.search(rf"scratch\.{owner}\b", code)]
        users = [user for user in users if user != "base/scratch.pxi"]
        assert [user.split("/")[1] for user in users] == [f"{owner}.pxi"]


def test_one_file_says_what_becomes_stale(parts):
    facts = "usable|current|copied|pivoted|both_weighed|rows_weighed|columns_weighed"
    withdrawal = re.compile(rf"state\.(({facts}) (= False|&=)|data\.\w+ = NULL)")
    assert [name for name, code in parts.items() if withdrawal.search(code)] == [
        "base/staleness.pxi"
    ]


def test_the_import_leaves_out_what_linprog_does_not_need():
    code = "import sys, pivotlp; pivotlp.linprog([1]); print(*sys.modules)"
    loaded = set(python("-c", code, text=True).stdout.split())
    assert "pivotlp.linprog" in loaded
    assert not loaded & {"pivotlp.solver", "pivotlp.formats", "pivotlp.explain.trace", "chardet"}
