"""The textbook solver's verdicts, checked against the model. In fractions the checks are exact."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import inf
from operator import mul

from .model import Model, Number


class Prover:
    def __init__(self, model: Model) -> None:
        self.model = model
        # With no scaling and no refinement, floats get a hundred times the pivoting tolerance.
        self.tolerance = 100 * model.tolerance
        self.zero = model.number(0)
        #: The costs to minimise.
        self.costs = [-cost for cost in model.c] if model.maximize else model.c

    def weighted_sums(
        self, lines: Iterable[Sequence[Number]], weights: list[Number]
    ) -> list[tuple[Number, Number]]:
        """Each line's product with the weights, and the error that it may have."""
        found = []
        floor = 1e-5 * max(map(abs, weights), default=0) if self.tolerance else 0
        for line in lines:
            terms = list(map(mul, line, weights))
            size = sum(map(abs, terms)) + min(1, floor * max(map(abs, line), default=0))
            found.append((sum(terms, self.zero), self.tolerance * size))
        return found

    def column_sums(self, y: list[Number]) -> list[tuple[Number, Number]]:
        rows = self.model.rows
        return self.weighted_sums(zip(*rows, strict=True) if rows else [()] * len(self.costs), y)

    def is_feasible(self, x: list[Number]) -> bool:
        """For an x within its bounds."""
        sums = self.weighted_sums(self.model.rows, x)
        return all(
            low - error <= total <= high + error
            for (total, error), (low, high) in zip(sums, self.model.row_limits, strict=True)
        )

    def reduced_costs(self, costs: list[Number], y: list[Number]) -> list[Number]:
        """costs - y A, with zero for what is within its error of zero."""
        return [
            cost - total if abs(cost - total) > error + self.tolerance * abs(cost) else self.zero
            for cost, (total, error) in zip(costs, self.column_sums(y), strict=True)
        ]

    def lower_bound(self, y: list[Number], reduced: list[Number]) -> tuple[Number, Number]:
        """The bound that the multipliers put on the objective, and the error that it may have."""
        limits = self.model.row_limits + self.model.bounds
        terms = [
            multiplier * (low if multiplier > 0 else high)
            for multiplier, (low, high) in zip(y + reduced, limits, strict=True)
            if multiplier
        ]
        total = sum(terms, self.zero)
        return (total, self.tolerance * sum(map(abs, terms))) if abs(total) < inf else (-inf, 0)

    def is_optimal(self, x: list[Number], y: list[Number], reduced: list[Number]) -> bool:
        [(objective, error)] = self.weighted_sums([self.costs], x)
        bound, bound_error = self.lower_bound(y, reduced)
        return self.is_feasible(x) and bool(abs(objective - bound) <= error + bound_error)

    def is_farkas(self, y: list[Number]) -> bool:
        """Multipliers that bound a zero objective above zero."""
        bound, error = self.lower_bound(y, self.reduced_costs([self.zero] * len(self.costs), y))
        return bool(bound > error)

    def is_ray(self, ray: list[Number]) -> bool:
        (slope, error), *sums = self.weighted_sums([self.costs, *self.model.rows], ray)
        moves = [*sums, *((entry, 0) for entry in ray)]
        limits = self.model.row_limits + self.model.bounds
        return slope < -error and all(
            (move <= error or high == inf) and (move >= -error or low == -inf)
            for (move, error), (low, high) in zip(moves, limits, strict=True)
        )
