"""Solving through the dual, for a problem whose columns mostly have one entry.

Explicit slacks, the residuals of an L1 fit and the shortfalls of a goal program are such columns.
In the dual each is only a bound on its row's multiplier, so the tableau has just the other columns.
The dual holds the same numbers, and the check of its optimum has the same conditions.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._input.options import METHODS, Options
from ..records import (
    INFINITE_BOUND,
    Answers,
    Array,
    Bounds,
    Compressed,
    Operands,
    Position,
    Shape,
    Status,
    new_answers,
)

# Smaller tableaux are solved in less time than it takes to set up the dual.
_LEAST_CELLS = 30_000

Solve = Callable[[Shape, Operands, Options], tuple[Answers, Array | None]]


def fold(shape: Shape, data: Operands, maximize: bool) -> Folded | None:
    """The dual, if it is at most a third of the size."""
    A = data.A_ub
    if type(A) is not Compressed or A.shape[0] * A.shape[1] < _LEAST_CELLS:
        return None
    m, n = A.shape
    single = np.bincount(A.columns, minlength=n) == 1
    if 3 * np.count_nonzero(single) < 2 * n:
        return None
    folded = Folded(shape, data, maximize, single)
    return folded if folded.is_sound and 3 * folded.rows * folded.columns <= m * n else None


class Folded:
    """Variable i of the dual is row i's multiplier, and its rows are the columns that are kept.

    Further variables stand for the second limit of a ranged row, and for nonzero bounds.
    """

    def __init__(self, shape: Shape, data: Operands, maximize: bool, single: Array) -> None:
        A: Compressed = data.A_ub
        self._data, self._sense = data, -1 if maximize else 1
        self._c = self._sense * data.c
        self._row_of = A.rows()
        self._lower, self._upper, self._row_lower, self._row_upper = _limits(shape, data)
        lower, upper, row_lower, row_upper = (
            self._lower,
            self._upper,
            self._row_lower,
            self._row_upper,
        )
        self._ranged = np.isfinite(row_lower) & np.isfinite(row_upper) & (row_lower < row_upper)
        signed = ((lower == 0) | (lower == -np.inf)) & ((upper == 0) | (upper == np.inf))
        entries = np.flatnonzero(
            (single & signed & (lower < upper))[A.columns]
            & ~self._ranged[self._row_of]
            & (A.values != 0)
        )
        self._singles, self._homes = A.columns[entries], self._row_of[entries]
        self._entries = A.values[entries]
        kept = np.ones(len(lower), bool)
        kept[self._singles] = False
        self._kept = np.flatnonzero(kept)
        self._floors = np.flatnonzero((np.isfinite(lower) & (lower != 0))[kept])
        self._ceilings = np.flatnonzero((np.isfinite(upper) & (upper != 0))[kept])
        self.rows = len(self._kept)
        self.columns = (
            len(row_lower) + int(self._ranged.sum()) + len(self._floors) + len(self._ceilings)
        )
        with np.errstate(all="ignore"):
            self._prices = self._c[self._singles] / self._entries
            self.is_sound = bool(
                (upper - lower >= 0).all()
                and (row_upper - row_lower >= 0).all()
                and np.isfinite(A.values).all()
                and (np.abs(np.r_[self._prices, self._c]) < INFINITE_BOUND).all()
                and (data.b_lb is not None or _are_finite(data.b_ub, data.b_eq))
            )

    def solve(self, solve: Solve, options: Options) -> tuple[Answers, Array | None]:
        """The status is NUMERICAL unless the dual shows an optimum or infeasibility."""
        options.admit(self.rows, self.columns)
        dual = self._dual()
        mirrored = replace(
            options,
            method=METHODS.index(("auto", "dual", "primal")[options.method]),
            primal_tolerance=options.dual_tolerance,
            dual_tolerance=options.primal_tolerance,
            row_rounding=options.cost_rounding,
            cost_rounding=options.row_rounding,
        )
        found, positions = solve((self.rows, 0, self.columns), dual, mirrored)
        answers = new_answers((), len(self._row_lower), len(self._lower))
        for array in answers[2:7]:
            array[:] = np.nan
        status = found.status.item()
        answers.status[0], answers.nit[0] = status, found.nit.item()
        if status == Status.OPTIMAL and positions is not None:
            return answers, self._write_optimum(answers, found, dual, positions)
        if status == Status.UNBOUNDED:
            y = self._multipliers(found.reduced_costs)
            answers.status[0], answers.duals[:] = Status.INFEASIBLE, y / np.abs(y).max()
            answers.fun[0] = dual.c @ found.reduced_costs / np.abs(y).sum()
        elif status != Status.LIMIT:
            answers.status[0] = Status.NUMERICAL
        return answers, None

    def _caps(self, from_above: bool) -> Array:
        """Which of the single columns bound their row's multiplier from that side."""
        rises = (self._entries > 0) == from_above
        caps: Array = np.where(
            rises, self._upper[self._singles] > 0, self._lower[self._singles] < 0
        )
        return caps

    def _dual(self) -> Operands:
        A, m, kept = self._data.A_ub, len(self._row_lower), self._kept
        row_lower, row_upper, ranged = self._row_lower, self._row_upper, self._ranged
        least = np.where(row_upper < np.inf, -np.inf, 0)
        most = np.where((row_lower > -np.inf) & ~ranged, np.inf, 0)
        for bound, tighten, from_above in ((least, np.maximum, False), (most, np.minimum, True)):
            caps = self._caps(from_above)
            tighten.at(bound, self._homes[caps], self._prices[caps])

        place = np.full(len(self._lower), -1)
        place[kept] = np.arange(self.rows)
        places = place[A.columns]
        inside = places >= 0
        matrix = np.zeros((self.rows, self.columns))
        matrix[places[inside], self._row_of[inside]] = A.values[inside]
        start = m + int(ranged.sum())
        matrix[:, m:start] = matrix[:, :m][:, ranged]
        matrix[np.r_[self._floors, self._ceilings], np.arange(start, self.columns)] = 1

        limits = np.where(
            row_upper < np.inf, row_upper, np.where(row_lower > -np.inf, row_lower, 0)
        )
        lower, upper, c = self._lower[kept], self._upper[kept], self._c[kept]
        is_ceiling = np.arange(m, self.columns) >= self.columns - len(self._ceilings)
        return Operands(
            np.concatenate([limits, row_lower[ranged], lower[self._floors], upper[self._ceilings]]),
            matrix,
            np.where(lower == 0, -np.inf, c),
            np.where(upper == 0, np.inf, c),
            None,
            None,
            Bounds(
                np.concatenate([least, np.where(is_ceiling, -np.inf, 0)]),
                np.concatenate([most, np.where(is_ceiling, 0, np.inf)]),
            ),
        )

    def _multipliers(self, point: Array) -> Array:
        m = len(self._row_lower)
        y = point[:m].copy()
        y[self._ranged] += point[m : m + int(self._ranged.sum())]
        return y

    def _write_optimum(
        self, answers: Answers, found: Answers, dual: Operands, positions: Array
    ) -> Array:
        """A row's residual goes to the single column whose price its multiplier has reached."""
        data, A, kept, homes = self._data, self._data.A_ub, self._kept, self._homes
        m, n = A.shape
        y, residual = self._multipliers(found.x), found.reduced_costs[:m]
        is_resting = positions[:m] != Position.BASIC
        from_above = np.where(residual == 0, positions[:m] == Position.UPPER, residual > 0)
        caps = np.where(from_above[homes], self._caps(True), self._caps(False))
        candidates = np.flatnonzero(caps & is_resting[homes] & (self._prices == y[homes]))
        takers = candidates[np.unique(homes[candidates], return_index=True)[1]]

        x = np.zeros(n)
        x[kept] = np.clip(found.duals, self._lower[kept], self._upper[kept])
        x[self._singles[takers]] = residual[homes[takers]] / self._entries[takers]
        reduced = np.zeros(n)
        reduced[self._singles] = (self._prices - y[homes]) * self._entries
        basis = self._basis(x, reduced, found, dual, positions, takers)

        activities = np.bincount(self._row_of, A.values * x[A.columns], m)
        limits = [part for part in (data.b_ub, data.b_eq) if part is not None]
        answers.rows[:] = np.concatenate(limits) - activities if data.b_lb is None else activities
        answers.fun[0] = self._sense * found.fun.item() + 0.0
        answers.x[:], answers.duals[:] = x + 0.0, self._sense * y + 0.0
        answers.reduced_costs[:] = self._sense * reduced + 0.0
        return basis

    def _basis(
        self,
        x: Array,
        reduced: Array,
        found: Answers,
        dual: Operands,
        positions: Array,
        takers: Array,
    ) -> Array:
        """Whatever is basic in the dual is at a limit here. Those columns are put exactly there."""
        m, kept = len(self._row_lower), self._kept
        start = m + int(self._ranged.sum())
        is_basic = positions == Position.BASIC
        columns = np.where(self._lower == 0, Position.LOWER, Position.UPPER).astype(np.int8)
        columns[(self._lower != 0) & (self._upper != 0)] = Position.ZERO
        resting = is_basic[self.columns :]
        gaps = np.where(resting, self._c[kept] - found.rows, 0)
        reduced[kept] = np.where(
            gaps > 0, gaps * (self._lower[kept] == 0), gaps * (self._upper[kept] == 0)
        )
        columns[kept[~resting]] = columns[self._singles[takers]] = Position.BASIC
        for which, position in ((self._floors, Position.LOWER), (self._ceilings, Position.UPPER)):
            own = slice(start, start + len(which))
            held = kept[which[is_basic[own]]]
            columns[held], x[held] = position, dual.c[own][is_basic[own]]
            reduced[kept[which]] += found.x[own]
            start += len(which)
        tight = is_basic[:m].copy()
        tight[self._homes[takers]] = True
        rows = np.where(self._row_upper < np.inf, Position.UPPER, Position.LOWER).astype(np.int8)
        rows[~tight] = Position.BASIC
        second = is_basic[m : m + int(self._ranged.sum())]
        rows[np.flatnonzero(self._ranged)[second]] = Position.LOWER
        return np.concatenate([columns, rows])


def _are_finite(*arrays: Array | None) -> bool:
    return all(array is None or np.isfinite(array).all() for array in arrays)


def _limits(shape: Shape, data: Operands) -> tuple[Array, Array, Array, Array]:
    """The lower and upper limits of the columns, and then of the rows, as the kernel reads them."""
    m_ub, _, n = shape
    bounds = data.bounds if type(data.bounds) is Bounds else np.broadcast_to(data.bounds, (n, 2)).T
    b_ub, b_eq = (np.zeros(0) if part is None else part for part in (data.b_ub, data.b_eq))
    b_lb = np.full(m_ub, -np.inf) if data.b_lb is None else data.b_lb

    def cleaned(limits: Array, none: float) -> Array:
        huge = np.where(np.isnan(limits), none, np.copysign(np.inf, limits))
        return np.where(np.abs(limits) < INFINITE_BOUND, limits, huge)

    return (
        cleaned(bounds[0], -np.inf),
        cleaned(bounds[1], np.inf),
        cleaned(np.concatenate([b_lb, b_eq]), -np.inf),
        cleaned(np.concatenate([b_ub, b_eq]), np.inf),
    )
