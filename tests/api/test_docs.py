"""The examples and links in the README and docs/."""

import doctest
import re
import shlex

import numpy as np
import pytest
from samples import ROOT

import pivotlp
from pivotlp.cli import main

PAGES = [
    ROOT / "README.md",
    ROOT / ".github/CONTRIBUTING.md",
    *sorted((ROOT / "docs").glob("*.md")),
]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    return [pytest.param(page, id=page.name) for page in PAGES if blocks(page, language)]


@pytest.mark.parametrize("page", pages_with("python"))
def test_programs(page):
    program = "\n".join(blocks(page, "python"))
    for library in re.findall(r"^import (cvxpy|cobra|pulp|dask|numba|torch)", program, re.M):
        pytest.importorskip(library)
    if "interop.cvxpy import solve_batch" in program:
        pytest.importorskip("cvxpy", "1.9")
    names = {}
    exec(program, names)
    assert np.asarray(names["res"].success).all()


@pytest.mark.parametrize("page", pages_with("pycon"))
def test_sessions(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    if "import pandas" in page.read_text("utf-8"):
        pytest.importorskip("pandas")
    session = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    failed, attempted = doctest.DocTestRunner().run(session)
    assert attempted and not failed


@pytest.mark.parametrize("page", pages_with("console"))
def test_commands(page, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    for block in blocks(page, "console"):
        command, _, shown = block.partition("\n")
        assert main(shlex.split(command.removeprefix("$ pivotlp"))) == 0
        assert doctest.OutputChecker().check_output(
            shown, capsys.readouterr().out, doctest.ELLIPSIS
        )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        if "//" in path:
            continue
        target = page.parent / (path or page.name)
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [
                re.sub(r"[^\w ]", "", text).lower().replace(" ", "-") for text in headings
            ]


def test_every_public_name_is_in_the_reference():
    reference = (ROOT / "docs/api.md").read_text("utf-8")
    assert [
        name for name in pivotlp.__all__ + pivotlp.kernel.__all__ if name not in reference
    ] == []


def test_the_site_has_every_page_and_every_public_name():
    contents = (ROOT / "docs/index.md").read_text("utf-8").split()
    assert {page.stem for page in (ROOT / "docs").glob("*.md")} - set(contents) == {"index"}
    shown = re.findall(r":: (\w+)", (ROOT / "docs/reference.rst").read_text("utf-8"))
    assert set(pivotlp.__all__) - set(shown) == {"interop", "kernel"}
