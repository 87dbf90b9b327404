"""The optimum as the costs, or the limits, move in a straight line.

The objective is then piecewise linear, and convex or concave. Each solve gives a tangent to it.
Where two tangents meet, the objective either has a kink or lies beyond both, and gives a third.
Along a path of limits the tableau foresees each kink, which then takes one solve instead of two.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._model.answer import Answer
from .._model.lp import LP
from .._model.normalise import VECTORS
from .._model.tolerances import DIFFERENCE_NOISE, INFINITE_BOUND, PIVOTING_NOISE
from .._solve.kept import KeptModel
from ..kernel.dispatch import build
from ..records import INFEASIBLE, MESSAGES, OPTIMAL, UNBOUNDED, Array, Status, Watch
from ._line import Line

_SIDES = (("lower", "upper"), ("row_lower", "row_upper"))


class Point(NamedTuple):
    t: float
    answer: Answer
    fun: float
    slope: float  # of a tangent there
    slope_terms: float  # the sums of the sizes of its terms,
    terms: float  # and of the objective's

    def is_tangent_at(self, other: Point) -> bool:
        run = other.t - self.t
        terms = self.terms + other.terms + self.slope_terms * abs(run)
        miss = abs(self.fun + self.slope * run - other.fun)
        return miss <= 10 * PIVOTING_NOISE * terms

    def is_parallel_to(self, other: Point) -> bool:
        terms = self.slope_terms + other.slope_terms
        return abs(self.slope - other.slope) <= DIFFERENCE_NOISE * terms


class Corner(NamedTuple):
    """An end of a piece."""

    point: Point
    tangent: Point  # one whose tangent is the piece that follows


class _NoVerdict(Exception):
    """With the status."""


class Tracer:
    """It changes the model that it is given."""

    def __init__(self, model: KeptModel, end: LP, watch: Watch | None) -> None:
        self._model = model
        self._start = start = model.lp
        self._end = end
        self._watch = watch
        self._steps: dict[str, Array] = {}
        for name in VECTORS:
            old, new = getattr(start, name), getattr(end, name)
            moves = old != new
            if name != "c" and (np.abs([old[moves], new[moves]]) >= INFINITE_BOUND).any():
                raise ValueError(
                    f"a path cannot move {name} to or from infinity, since no straight line leads "
                    "there; give that limit a finite value at both ends"
                )
            if moves.any():
                self._steps[name] = np.subtract(new, old, out=np.zeros(len(old)), where=moves)
        self.moves_costs = "c" in self._steps
        if self.moves_costs and len(self._steps) > 1:
            raise ValueError(
                "a path moves either the costs or the limits, since with both the objective is "
                "not piecewise linear; follow one and then the other"
            )
        self._line = Line(start, end, self._steps)
        self._solved_at = 0.0
        self._walk = None
        if not self.moves_costs:
            sides = ([self._step_of(name) for name in side] for side in zip(*_SIDES, strict=True))
            self._walk = build.Walk(*map(np.concatenate, sides))

    def _step_of(self, name: str) -> Array:
        return self._steps.get(name, np.zeros(len(getattr(self._start, name))))

    def trace(self, advance: Callable[[int], None]) -> tuple[list[Corner], Status]:
        """The corners from t = 0 on, and why they end. `advance` counts in percent."""
        first = self._solve(0)
        if first.status != OPTIMAL:
            raise ValueError(f"a path needs an optimum to start from. {MESSAGES[first.status]}")
        left, corners = self._point(0, first), list[Corner]()
        try:
            last, status = self._furthest(left)
            ahead = [last] if last.t > 0 else []
            while ahead:
                right = ahead[-1]
                tangent = self._piece_between(left, right)
                if tangent is None:
                    t = self._foreseen(left) if len(ahead) == 1 else left.t
                    ahead.append(self._at(t if left.t < t < right.t else _meeting(left, right)))
                    continue
                if not (corners and corners[-1].tangent.is_parallel_to(tangent)):
                    corners.append(Corner(left, tangent))
                advance(int(100 * right.t) - int(100 * left.t))
                left = ahead.pop()
        except _NoVerdict as stop:
            status = stop.args[0]
        return [*corners, Corner(left, left)], status

    def _piece_between(self, left: Point, right: Point) -> Point | None:
        """The one of them whose tangent is the objective between them, if either's is."""
        if right.is_tangent_at(left) and not left.is_tangent_at(right):
            return right
        if left.is_tangent_at(right) or left.is_parallel_to(right):
            return left
        t = _meeting(left, right)
        return None if left.t < t < right.t else left if t >= right.t else right

    def _foreseen(self, left: Point) -> float:
        """The next kink, by the tableau; or else that point's own t."""
        if self._walk is None or not self._model.has_tableau:
            return left.t
        if self._solved_at != left.t:
            self._solve(left.t)
        t = left.t + self._model.ahead_on(self._walk)
        if t == left.t:  # so that a tableau that cannot tell costs no more solves
            self._walk = None
        return t

    def _at(self, t: float) -> Point:
        answer = self._solve(t)
        if answer.status != OPTIMAL:
            raise _NoVerdict(Status.LIMIT if answer.status == Status.LIMIT else Status.NUMERICAL)
        return self._point(t, answer)

    def _furthest(self, first: Point) -> tuple[Point, Status]:
        """Each certificate holds from some t on, so the path ends there or sooner."""
        t, retreat = self._crossing(), 2.0**-52
        status = OPTIMAL if t == 1 else INFEASIBLE
        while t > 0:
            answer = self._solve(t)
            if answer.status == OPTIMAL:
                return self._point(t, answer), status
            if answer.status not in (INFEASIBLE, UNBOUNDED):
                raise _NoVerdict(answer.status)
            status, root = answer.status, self._holds_from(answer)
            if not root < t:  # only rounding keeps it from an optimum
                root, retreat = t - retreat, 4 * retreat
            t = root
        return first, status

    def _crossing(self) -> float:
        """Where a lower limit first meets its upper one; or 1."""
        t = 1.0
        for low, high in _SIDES:
            crosses = getattr(self._end, low) > getattr(self._end, high)
            before, after = (
                getattr(lp, high)[crosses] - getattr(lp, low)[crosses]
                for lp in (self._start, self._end)
            )
            t = float(np.min(before / (before - after), initial=t))
        return t

    def _holds_from(self, answer: Answer) -> float:
        start = self._start
        if answer.status == UNBOUNDED:
            ray = answer.reduced_costs
            at_start, rate = (start.c * ray).sum(), (self._steps.get("c", 0) * ray).sum()
        else:
            prices = -start.A.combined(answer.duals), answer.duals
            limits = {name: getattr(start, name) for name in VECTORS}
            at_start, rate = (_priced(own, prices).sum() for own in (limits, self._steps))
        return float(-at_start / rate) if rate else np.inf

    def _solve(self, t: float) -> Answer:
        if t and self._watch is not None and self._watch():
            raise _NoVerdict(Status.LIMIT)
        self._model.lp = self._line.at(self._model.lp, t)
        self._solved_at = t
        return self._model.solve(self._watch)

    def _point(self, t: float, answer: Answer) -> Point:
        return Point(t, answer, answer.fun, *self._line.tangent(self._model.lp, answer))


def _meeting(left: Point, right: Point) -> float:
    rise = right.fun - left.fun - right.slope * (right.t - left.t)
    return float(left.t + rise / (left.slope - right.slope))


def _priced(limits: dict[str, Array], prices: tuple[Array, Array]) -> Array:
    """Each price of a column or a row, times the limit on which it presses, if that is finite."""
    terms = [np.zeros(0)]
    for (low, high), price in zip(_SIDES, prices, strict=True):
        if low in limits or high in limits:
            pressed = np.where(price > 0, limits.get(low, 0), limits.get(high, 0))
            terms.append(price * np.where(np.abs(pressed) < INFINITE_BOUND, pressed, 0))
    return np.concatenate(terms)
