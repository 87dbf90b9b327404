"""The kernel for any CPU: SSE2, NEON or scalar."""

include "core.pxi"
