"""Compile the kernel once for each instruction set of the target architecture.

PIVOTLP_SANITIZE=1 builds with bounds checks, AddressSanitizer and UBSan.
PIVOTLP_BUILDS=avx2 compiles the kernel for that instruction set alone, for a quick edit loop.
"""

import os
import re
import subprocess
import sysconfig
from glob import glob

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

KERNEL = "src/pivotlp/kernel"
# These are the same for every CPU.
PLAIN_MODULES = [
    "pivotlp.cython_api",
    "pivotlp._analysis._line",
    "pivotlp._analysis._ranges",
    "pivotlp._model._bases",
    "pivotlp._model._sparse",
    "pivotlp._model._written",
    "pivotlp._model.answer",
    "pivotlp._model.lp",
    "pivotlp._model.read",
    "pivotlp._solve.reductions._tableaux",
    "pivotlp.exact._loops",
    "pivotlp.formats._pages",
    "pivotlp.formats.programs._readers",
]
SANITIZE = os.environ.get("PIVOTLP_SANITIZE") == "1"
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]

# The compiler must not fuse a*b+c by itself: refinement relies on each rounding being as written.
COMMON_FLAGS = {
    "unix": ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno"],
    "msvc": ["/O2", "/fp:precise"],
}
# The kernel's loops are short: they gain from a little unrolling, and lose by calls of memset.
LOOP_FLAGS = [
    *("-funroll-loops", "--param=max-unroll-times=2", "-falign-loops=32"),
    "-fno-tree-loop-distribute-patterns",
]
WIDE_FLAGS = {
    "_avx2": {"unix": ["-mavx2", "-mfma"], "msvc": ["/arch:AVX2"]},
    "_avx512": {"unix": ["-mavx512f", "-mavx512dq", "-mfma"], "msvc": ["/arch:AVX512"]},
}


def targets_x86_64() -> bool:
    """Whether every architecture being built for, which need not be this machine's, is x86-64."""
    requested = re.findall(r"-arch\s+(\S+)", os.environ.get("ARCHFLAGS", ""))
    targets = requested or [sysconfig.get_platform()]
    return all(target.lower().endswith(("x86_64", "amd64")) for target in targets)


def kernel_builds() -> list[str]:
    """The modules of the kernel to compile: those that PIVOTLP_BUILDS lists, or else all."""
    possible = ["_baseline", *(WIDE_FLAGS if targets_x86_64() else [])]
    wanted = [f"_{name}" for name in re.findall(r"\w+", os.environ.get("PIVOTLP_BUILDS", ""))]
    if not set(wanted) <= set(possible):
        raise SystemExit(f"PIVOTLP_BUILDS takes {', '.join(name[1:] for name in possible)}")
    return wanted or possible


class BuildKernel(build_ext):
    """Adds the flags once the compiler is known."""

    def build_extensions(self) -> None:
        family = "msvc" if self.compiler.compiler_type == "msvc" else "unix"
        for module in self.extensions:
            wide = WIDE_FLAGS.get(module.name.rpartition(".")[2], {})
            module.extra_compile_args = COMMON_FLAGS[family] + wide.get(family, [])
            if family == "unix" and not SANITIZE and self.is_gcc():
                module.extra_compile_args += LOOP_FLAGS
            if SANITIZE:
                module.extra_compile_args += ["-O1", "-g", "-DPIVOTLP_SANITIZE", *SANITIZERS]
                module.extra_link_args = SANITIZERS
        super().build_extensions()

    def is_gcc(self) -> bool:
        """By its own word, since `cc` and even `gcc` may be Clang."""
        command = [*self.compiler.compiler_so, "-dM", "-E", "-x", "c", os.devnull]
        macros = subprocess.run(command, capture_output=True, text=True, check=False).stdout
        return "__GNUC__" in macros and "__clang__" not in macros


def extension(name: str) -> Extension:
    return Extension(
        name,
        [f"src/{name.replace('.', '/')}.pyx"],
        include_dirs=[f"{KERNEL}/include", numpy.get_include()],
        define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")],
        depends=sorted(glob(f"{KERNEL}/include/*.h")),
    )


if __name__ == "__main__":
    kernels = [f"pivotlp.kernel.{name}" for name in ("_cpu", *kernel_builds())]
    # A sanitised build keeps its own folder, so that neither kind reuses the other's objects.
    folder = "build/sanitized" if SANITIZE else "build"
    setup(
        ext_modules=cythonize(
            [extension(name) for name in kernels + PLAIN_MODULES],
            build_dir=f"{folder}/cython",
            include_path=["src"],
            compiler_directives={
                "language_level": 3,
                "boundscheck": SANITIZE,
                "wraparound": False,
                "cdivision": True,
                "auto_pickle": False,
                "freethreading_compatible": True,
            },
        ),
        cmdclass={"build_ext": BuildKernel},
        options={"build": {"build_base": folder}, "build_ext": {"parallel": os.cpu_count()}},
    )
