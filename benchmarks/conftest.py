"""A round of a benchmark is a whole batch, so this adds the times a solve and a pivot."""

import pytest

_timings = {}


@pytest.fixture
def timings():
    return _timings


def pytest_terminal_summary(terminalreporter):
    for size, found in _timings.items():
        for unit in ("per_solve", "per_pivot") if len(found) == 2 else ():
            python, kernel = (found[backend][unit] * 1e6 for backend in ("python", "cython"))
            terminalreporter.write_line(
                f"general {size}x{size} {unit}: Python {python:.4g} us, "
                f"kernel {kernel:.3g} us, ratio {python / kernel:.0f}"
            )
