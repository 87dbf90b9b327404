"""Vectors of fractions, in two forms."""

from __future__ import annotations

from math import lcm
from typing import NamedTuple

from ._loops import sum_of_ratios

#: Numerators, and their common denominator, which is positive.
Vector = tuple[list[int], int]


class Ratios(NamedTuple):
    """Each entry has a positive denominator of its own, and need not be in its lowest terms.

    An entry of a sparse solution depends on few others, so its own denominator is far shorter than
    the common one. Those of a dense solution are all one object, and cost nothing.
    """

    tops: list[int]
    bottoms: list[int]

    @staticmethod
    def of(numerators: list[int], denominator: int = 1) -> Ratios:
        return Ratios(numerators, [denominator] * len(numerators))

    def common(self) -> Vector:
        scale = lcm(*(distinct := set(self.bottoms)))
        if len(distinct) == 1:
            return self.tops, scale
        factors = {bottom: scale // bottom for bottom in distinct}
        return [top and top * factors[bottom] for top, bottom in zip(*self, strict=True)], scale

    def plus(self, integers: list[int]) -> Ratios:
        triples = zip(*self, integers, strict=True)
        tops = [top + whole * bottom if whole else top for top, bottom, whole in triples]
        return Ratios(tops, self.bottoms)

    def dot(self, weights: list[int]) -> tuple[int, int]:
        """The numerator and the denominator."""
        totals: dict[int, int] = {}
        for weight, top, bottom in zip(weights, *self, strict=True):
            if weight and top:
                totals[bottom] = totals.get(bottom, 0) + weight * top
        # In pairs, so that only the last few sums have long denominators.
        terms = [(top, bottom) for bottom, top in totals.items()] or [(0, 1)]
        while len(terms) > 1:
            pairs = zip(terms[::2], terms[1::2], strict=False)
            terms = [sum_of_ratios(*a, *b) for a, b in pairs] + terms[len(terms) // 2 * 2 :]
        return terms[0]
