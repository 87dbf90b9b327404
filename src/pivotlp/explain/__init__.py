"""The two-phase method step by step, in exact fractions."""

from .trace import Trace, explain

__all__ = ["Trace", "explain"]
