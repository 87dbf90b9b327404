"""The private names of CVXPY that the adapter needs. A test tries each."""

from __future__ import annotations

from typing import Any


def swap_value(parameter: Any, value: Any) -> Any:
    """Store a value as it is, and return the old one. The public setter refuses None and warns."""
    old, parameter._value = parameter._value, value
    return old


def has_value(parameter: Any) -> bool:
    """Reading `value` would warn for a sparse parameter."""
    return parameter._value is not None


def problem_of(problem_form: Any) -> Any:
    """The problem that CVXPY asks a solver about."""
    return problem_form._problem
