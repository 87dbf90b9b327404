"""Choose the build of the kernel at import."""

from __future__ import annotations

import os
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from . import _cpu

__all__ = ["build", "isa", "supported"]

#: The builds that are installed and that this CPU can run, narrowest first.
supported = [
    name
    for name in ("baseline", "avx2", "avx512")[: _cpu.level() + 1]
    if find_spec(f"{__package__}._{name}")
]

# Where wide vectors are no faster, their padding and their idle lanes make them slower.
_fastest = "avx2" if "avx2" in supported and _cpu.halves_avx512() else supported[-1]

isa: str = os.environ.get("PIVOTLP_ISA", "").strip().lower() or _fastest
if isa not in supported:
    raise ImportError(
        f"PIVOTLP_ISA={isa} is not a build that this machine can run; "
        f"choose from {', '.join(supported)}"
    )

if TYPE_CHECKING:
    from . import _baseline as build
else:
    build = import_module(f"{__package__}._{isa}")
