"""The manual as a site: sphinx-build -W docs build/site"""

from pathlib import Path

import pivotlp

project = "pivotlp"
release = pivotlp.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_show_copyright = False
myst_heading_anchors = 3
default_role = "py:obj"
autodoc_typehints = "none"  # each docstring has its types in words
autodoc_member_order = "bysource"
napoleon_use_ivar = True
napoleon_use_param = False
napoleon_use_rtype = False
# The reference needs only the adapters' docstrings, and not their libraries.
autodoc_mock_imports = [
    *("cobra", "cvxpy", "dask", "jax", "llvmlite", "numba", "optlang", "pandas"),
    *("pulp", "scipy", "sklearn", "swiglpk", "torch", "pivotlp.interop._jax_wide"),
]

ROOT = Path(__file__).parent.parent
#: Pages that live where GitHub looks for them, and what their links are within the site.
OUTSIDE = {"index": "README.md", "contributing": ".github/CONTRIBUTING.md"}
LINKS = {"](docs/": "](", "](../docs/": "](", "](.github/CONTRIBUTING.md": "](contributing.md"}


def bring_in(app, page, source):
    if page in OUTSIDE:
        text = (ROOT / OUTSIDE[page]).read_text("utf-8")
        for outside, inside in LINKS.items():
            text = text.replace(outside, inside)
        source[0] = f"{text}\n{source[0]}"


def setup(app):
    app.connect("source-read", bring_in)
