from importlib import import_module

import pytest
from hypothesis import HealthCheck, settings

from pivotlp.kernel import dispatch

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(params=dispatch.supported, scope="module")
def each_build(request):
    """Run a module's tests on every build of the kernel that this CPU supports."""
    build = import_module(f"pivotlp.kernel._{request.param}")
    with pytest.MonkeyPatch.context() as patch:
        for user in ("backends", "batch", "linprog"):
            patch.setattr(import_module(f"pivotlp.{user}"), "build", build)
        patch.setattr(import_module("pivotlp.kernel"), "_build", build)
        yield request.param
