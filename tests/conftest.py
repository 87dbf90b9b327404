import sys
from contextlib import ExitStack
from importlib import import_module

import pytest
from hypothesis import HealthCheck, settings

import pivotlp._solve.counts
import pivotlp.solver  # noqa: F401 (these two, and what they import, hold the build too)
from pivotlp.kernel import dispatch

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


_HOLDERS = [
    (module, name)
    for path, module in list(sys.modules.items())
    if path.startswith("pivotlp")
    for name in ("build", "_build")
    if vars(module).get(name) is dispatch.build
]


@pytest.fixture
def force():
    """Stay in a context, such as that of a route, for the rest of a test."""
    with ExitStack() as stack:
        yield stack.enter_context


@pytest.fixture(params=dispatch.supported, scope="module")
def each_build(request):
    """Run a module's tests on every build of the kernel that this CPU supports."""
    build = import_module(f"pivotlp.kernel._{request.param}")
    with pytest.MonkeyPatch.context() as patch:
        for module, name in _HOLDERS:
            patch.setattr(module, name, build)
        yield request.param
