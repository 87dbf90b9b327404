"""A trace as JSON data. Numbers are strings, so that fractions stay exact."""

from __future__ import annotations

from dataclasses import fields, is_dataclass
from fractions import Fraction
from typing import Any

from .bases import NoBasicSolution
from .document import number_text
from .history import History
from .recorder import Snapshot, Step


def trace_data(trace: History, decimals: bool, bases: bool, inspect: list[str] | None) -> Any:
    def plain(item: Any) -> Any:
        if isinstance(item, Fraction):
            return number_text(item, decimals)
        if isinstance(item, Snapshot):
            keys = ["columns", "basis", "rows", "objective_row"]
            keys += ["phase1_row"] if item.phase1_row is not None else []
        elif isinstance(item, Step):
            keys = ["phase", "entering", "leaving", "ratios", "tableau"]
            keys += ["reason", "degenerate", "cycled"]
        elif is_dataclass(item):
            keys = [field.name for field in fields(item)]
        elif isinstance(item, dict):
            return {key: plain(value) for key, value in item.items()}
        else:
            return [plain(entry) for entry in item] if isinstance(item, list | tuple) else item
        return {key: plain(getattr(item, key)) for key in keys}

    ending = ("objective", "x", "duals", "alternatives", "certificate", "ray")
    data: dict[str, Any] = {
        "method": trace.method,
        "status": trace.status.name.lower(),
        **{key: getattr(trace, key) for key in (*ending, "start", "steps")},
        "between_phases": [
            {"redundant": item} if isinstance(item, str) else item
            for item in trace._method.transition
        ],
    }
    if bases:
        data["basic_solutions"] = trace.basic_solutions()
    if inspect is not None:
        try:
            solution = trace.basic_solution(inspect)
            directions = trace.directions(inspect) if solution.feasible else None
            data["inspect"] = {"solution": solution, "directions": directions}
        except NoBasicSolution as reason:
            data["inspect"] = {"solution": None, "reason": str(reason)}
    return plain(data)
