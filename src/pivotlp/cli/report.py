"""What `pivotlp solve` prints about one model."""

from __future__ import annotations

import json
import math
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from .._model.rationals import exact_array, to_float, to_fraction
from ..conflict import Conflict
from ..display.algebra import WHOLE, number_text
from ..display.tables import Table, text_table
from ..errors import printable
from ..problem import Problem
from ..records import Status
from ..solution import Solution


@dataclass
class Report:
    source: str
    problem: Problem
    solution: Solution
    seconds: float
    duals: bool
    ranging: bool
    conflict: Conflict | None = None

    def as_json(self) -> str:
        """One line of strict JSON. An infinite end of a range, like anything undefined, is null."""
        problem, solution = self.problem, self.solution
        rows, columns = problem.row_names, problem.column_names
        infeasible = solution.status == Status.INFEASIBLE
        data = {
            "file": self.source,
            "status": solution.status.name.lower(),
            "objective": _json_value(solution.fun),
            "x": _by_name(columns, solution.x),
            "pivots": solution.nit,
            "seconds": self.seconds,
            "certificate": _by_name(rows if infeasible else columns, solution.certificate),
        }
        if isinstance(solution.fun, Fraction) and solution.x is not None:
            exact_x = dict(zip(columns, map(number_text, solution.x), strict=True))
            data["exact"] = {"objective": number_text(solution.fun), "x": exact_x}
        if self.conflict is not None:
            data["conflict"] = {"rows": self.conflict.rows, "columns": self.conflict.columns}
        if self.duals:
            data["slacks"] = _by_name(rows, self._slacks() if solution.success else None)
            data["duals"] = _by_name(rows, solution.duals)
            data["reduced_costs"] = _by_name(columns, solution.reduced_costs)
        if self.ranging:
            ranges = solution.ranging() if solution.success else None
            data["ranging"] = ranges and {
                "cost": _by_name(columns, ranges.cost.tolist()),
                "rhs": _by_name(rows, ranges.rhs.tolist()),
            }
        return json.dumps(data, allow_nan=False)

    def as_text(self) -> str:
        solution = self.solution
        facts = {
            "file": printable(self.source),
            "status": solution.status.name.lower(),
            "objective": None if solution.fun is None else number_text(solution.fun),
            "pivots": solution.nit,
            "time": f"{self.seconds:.3g} s"
            if self.seconds >= 1
            else f"{self.seconds * 1e3:.3g} ms",
        }
        head = "\n".join(
            f"{key + ':':11}{value}" for key, value in facts.items() if value is not None
        )
        return "\n\n".join([head, *self._details()])

    def _details(self) -> Iterator[str]:
        problem, solution = self.problem, self.solution
        if solution.status == Status.OPTIMAL:
            yield from self._optimum()
        elif solution.status == Status.UNBOUNDED:
            assert solution.certificate is not None
            moves = zip(problem.column_names, solution.certificate, strict=True)
            names = [
                f"{printable(name)} {'rises' if move > 0 else 'falls'}"
                for name, move in moves
                if move
            ]
            yield textwrap.fill(f"These variables run away: {', '.join(names)}.", 88)
            yield "From this feasible point, the objective improves without end in this direction:"
            columns = {"value": solution.x, "direction": solution.certificate}
            yield _table("variable", problem.column_names, columns, nonzero=True)
        elif solution.status != Status.INFEASIBLE:
            yield solution.message
        elif self.conflict is not None:
            yield self.conflict._text(WHOLE)
        elif solution.certificate is not None:
            yield "These rows, with the variables' bounds, contradict each other:"
            yield _table(
                "row", problem.row_names, {"multiplier": solution.certificate}, nonzero=True
            )

    def _optimum(self) -> Iterator[str]:
        problem, solution = self.problem, self.solution
        columns: dict[str, Any] = {"value": solution.x}
        rows: dict[str, Any] = {"activity": solution.activities}
        if self.duals:
            columns["reduced cost"] = solution.reduced_costs
            rows |= {"slack": self._slacks(), "dual": solution.duals}
        if self.ranging:
            cost, rhs = solution.ranging()
            columns |= {"cost": problem.c, "cost from": cost[:, 0], "cost to": cost[:, 1]}
            rows |= {"rhs from": rhs[:, 0], "rhs to": rhs[:, 1]}
        if len(columns) == 1 and not columns["value"].any():
            yield "Every variable is zero."
            return
        yield _table("variable", problem.column_names, columns, nonzero=len(columns) == 1)
        if len(rows) > 1 and problem.row_names:
            yield _table("row", problem.row_names, rows)

    def _slacks(self) -> list[Any]:
        """Each row's distance from its nearer limit; zero where it has a dual, and so is active."""
        solution, problem = self.solution, self.problem
        exact = isinstance(solution.fun, Fraction)
        given = problem._snapshot() if exact else problem._snapshot().replace(exact={})
        limits = (exact_array(given, name).tolist() for name in ("row_lower", "row_upper"))
        assert solution.activities is not None and solution.duals is not None
        found = []
        for activity, dual, *ends in zip(solution.activities, solution.duals, *limits, strict=True):
            low, high = (to_fraction(end) if exact and abs(end) < math.inf else end for end in ends)
            found.append(0 if dual else max(0, min(_gap(high, activity), _gap(activity, low))))
        return found


def _gap(high: Any, low: Any) -> Any:
    """A Fraction beyond the range of float64 cannot be subtracted from an infinity."""
    return math.inf if high == math.inf or low == -math.inf else high - low


def _table(kind: str, names: list[str], columns: dict[str, Any], nonzero: bool = False) -> str:
    rows = [
        [name, *map(number_text, values)]
        for name, *values in zip(names, *columns.values(), strict=True)
        if any(values) or not nonzero
    ]
    return text_table(Table([kind, *columns], rows))


def _json_value(value: Any) -> Any:
    if isinstance(value, list):
        return [_json_value(item) for item in value]
    return None if value is None or not math.isfinite(to_float(value)) else float(value) + 0.0


def _by_name(names: list[str], values: Iterable[Any] | None) -> dict[str, Any] | None:
    if values is None:
        return None
    values = values.tolist() if isinstance(values, np.ndarray) else values
    return dict(zip(names, map(_json_value, values), strict=True))
