"""The kernel for AVX-512."""

include "core.pxi"
