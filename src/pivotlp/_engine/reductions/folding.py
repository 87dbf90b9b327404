"""Solving through the dual, for a problem whose columns mostly have one entry.

Explicit slacks, the residuals of an L1 fit and the shortfalls of a goal program are such columns.
In the dual each is only a bound on its row's multiplier, so the tableau has just the other columns.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import zip_longest

import numpy as np

from ..._input.options import METHODS
from ...exact.answers import blank
from ...kernel.dispatch import build
from ...records import (
    INFINITE_BOUND,
    Answers,
    Array,
    Bounds,
    Compressed,
    Operands,
    Position,
    Shape,
    Status,
)
from .. import plan
from ..tasks import Outcome, Task
from . import Reduction, Solve

# Each round removes one conflict, at the price of a solve.
_MOST_CONFLICTS = 16
# A sum of a ray this small beside its terms is a rounded zero.
_CANCELLED = 1e-13


def find_folding(task: Task) -> Folding | None:
    A, limits = task.data.A_ub, plan.thresholds
    if not task.is_compressed or A.shape[0] * A.shape[1] < limits.fold_cells:
        return None
    single = np.bincount(A.columns, minlength=A.shape[1]) == 1
    if np.count_nonzero(~single) > limits.fold_share * len(single):
        return None
    return Folding(task, single, *_limits(task.shape, task.data))


class Folding(Reduction):
    """Variable i of the dual is row i's multiplier, and its rows are the columns that stay.

    Further variables stand for the second limit of a ranged row, and for nonzero bounds. A single
    column loses a bound that is not zero; the check shows whether that mattered.
    """

    def __init__(
        self, task: Task, single: Array, lower: Array, upper: Array, *limits: Array
    ) -> None:
        A: Compressed = task.data.A_ub
        self._task, self._row_of = task, A.rows()
        self._c = -task.data.c if task.maximize else task.data.c
        self._lower, self._upper = lower, upper
        self._ray_found: Array | None = None
        self._row_lower, self._row_upper = row_lower, row_upper = limits
        self._ranged = np.isfinite(row_lower) & np.isfinite(row_upper) & (row_lower != row_upper)
        signed = (lower == 0) | (upper == 0) | np.isinf(lower) & np.isinf(upper)
        plain_row = ~self._ranged & (np.isfinite(row_lower) | np.isfinite(row_upper))
        entries = np.flatnonzero(
            (single & signed & (lower < upper))[A.columns]
            & plain_row[self._row_of]
            & (A.values != 0)
        )
        self._singles, self._homes = A.columns[entries], self._row_of[entries]
        self._entries = A.values[entries]
        with np.errstate(all="ignore"):
            self._prices = self._c[self._singles] / self._entries
        stays = np.ones(len(lower), bool)
        stays[self._singles] = False
        self._others = others = np.flatnonzero(stays)
        self._floors, self._ceilings = (
            np.flatnonzero(np.isfinite(bound) & (bound != 0))
            for bound in (lower[others], upper[others])
        )
        extra = np.count_nonzero(self._ranged) + len(self._floors) + len(self._ceilings)
        self.shape = len(others), len(row_lower) + int(extra)

    def solve(self, solve: Solve) -> Outcome:
        """Bad numbers and crossed limits are seen by the check, with nothing proposed."""
        pairs = (self._lower, self._upper), (self._row_lower, self._row_upper)
        numbers = self._c, self._prices, self._task.data.A_ub.values
        with np.errstate(invalid="ignore"):
            uncrossed = all((upper - lower >= 0).all() for lower, upper in pairs)
        if uncrossed and all((np.abs(array) < INFINITE_BOUND).all() for array in numbers):
            return super().solve(solve)
        return self._judged(Status.NUMERICAL, 0)

    def reduce(self) -> Task:
        options, (rows, columns) = self._task.options, self.shape
        mirrored = replace(
            options,
            method=METHODS.index(("auto", "dual", "primal")[options.method]),
            primal_tolerance=options.dual_tolerance,
            dual_tolerance=options.primal_tolerance,
            row_rounding=options.cost_rounding,
            cost_rounding=options.row_rounding,
            precise=True,
        )
        self._reduced = Task((rows, 0, columns), self._dual(), mirrored, True)
        return self._reduced

    def restore(self, found: Outcome, solve: Solve, conflicts: int = 0) -> Outcome:
        (answers, positions), nit = found, found[0].nit.item()
        status = answers.status.item()
        if status == Status.INFEASIBLE and self._ray_found is None:  # any point will do beside it
            self._ray_found = self._ray(answers.duals)
            self._c, self._prices = 0 * self._c, 0 * self._prices
            return self.restore(solve(self.reduce()), solve)
        if status == Status.OPTIMAL and positions is not None:
            status = Status.OPTIMAL if self._ray_found is None else Status.UNBOUNDED
            return self._judged(status, nit, *self._vertex(answers, positions), self._ray_found)
        if status != Status.UNBOUNDED:
            return self._judged(status if status == Status.LIMIT else Status.NUMERICAL, nit)
        y = self._multipliers(answers.reduced_costs)
        verdict = self._judged(Status.INFEASIBLE, nit, None, y)
        has_room = self._task.options.fits(*self._task.data.A_ub.shape)
        if verdict[0].status.item() != Status.NUMERICAL or has_room or conflicts == _MOST_CONFLICTS:
            return verdict
        self._give_way(y, self._reduced.data.c @ answers.reduced_costs)
        return self.restore(solve(self.reduce()), solve, conflicts + 1)

    def _judged(self, status: int, nit: int, *vectors: Array | None) -> Outcome:
        """The vectors are a point, multipliers, a basis and a ray; those not given are zero."""
        task, (m, n) = self._task, self._task.data.A_ub.shape
        blanks = np.zeros(n), np.zeros(m), np.zeros(n + m, np.int8), np.zeros(n)
        x, y, basis, ray = (b if v is None else v for v, b in zip_longest(vectors, blanks))
        answers = blank(m, n, Status.NUMERICAL, nit, False)
        build.check_proposal(task.job(answers, 0, 1), status, x, y, ray, basis)
        answers.nit[0] = nit
        return answers, basis if basis.any() else None

    def _give_way(self, y: Array, margin: float) -> None:
        """Move the limits just enough to end a conflict. The check judges if they can bear it."""
        limits = np.where(y > 0, self._row_lower, np.where(y < 0, self._row_upper, 0))
        shares = np.abs(limits) if limits.any() else 1.0 * (y != 0)
        shift = np.sign(y) * shares * margin / (np.abs(y) @ shares)
        self._row_lower, self._row_upper = self._row_lower - shift, self._row_upper - shift

    def _caps(self, from_above: bool) -> Array:
        """Which of the single columns bound their row's multiplier from that side."""
        rises = (self._entries > 0) == from_above
        caps: Array = np.where(rises, self._upper[self._singles], -self._lower[self._singles]) > 0
        return caps

    def _dual(self) -> Operands:
        A, m, others = self._task.data.A_ub, len(self._row_lower), self._others
        row_lower, row_upper, ranged = self._row_lower, self._row_upper, self._ranged
        least = np.where(row_upper < np.inf, -np.inf, 0)
        most = np.where((row_lower > -np.inf) & ~ranged, np.inf, 0)
        is_limited = least < most
        for bound, tighten, from_above in ((least, np.maximum, False), (most, np.minimum, True)):
            caps = self._caps(from_above)
            tighten.at(bound, self._homes[caps], self._prices[caps])

        # A row with no limit gets an empty column, so that it stays basic.
        (rows, columns), place = self.shape, np.full(len(self._lower), len(others))
        place[others] = np.arange(rows)
        matrix = np.zeros((rows + 1, columns))
        matrix[place[A.columns], self._row_of] = A.values
        matrix = matrix[:rows]
        matrix[:, np.flatnonzero(~is_limited)] = 0
        start = m + int(ranged.sum())
        matrix[:, m:start] = matrix[:, :m][:, ranged]
        matrix[np.r_[self._floors, self._ceilings], np.arange(start, columns)] = 1

        limits = np.where(row_upper < np.inf, row_upper, np.where(is_limited, row_lower, 0))
        lower, upper, c = self._lower[others], self._upper[others], self._c[others]
        is_ceiling = np.arange(m, columns) >= columns - len(self._ceilings)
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

    def _takers(self, y: Array, from_above: Array, wanted: Array) -> Array:
        """For each wanted row, a single column whose price its multiplier has reached."""
        homes = self._homes
        caps = np.where(from_above[homes], self._caps(True), self._caps(False))
        candidates = np.flatnonzero(caps & wanted[homes] & (self._prices == y[homes]))
        takers: Array = candidates[np.diff(homes[candidates], prepend=-1) > 0]
        return takers

    def _spread(self, x: Array, residual: Array, takers: Array) -> None:
        x[self._singles[takers]] += residual[self._homes[takers]] / self._entries[takers]

    def _ray(self, certificate: Array) -> Array:
        """From the dual's certificate; or, if a multiplier's bounds cross, from their columns."""
        dual, m, ray = self._reduced.data, len(self._row_lower), np.zeros(len(self._lower))
        least, most = dual.bounds.lower[:m], dual.bounds.upper[:m]
        ray[self._others] = -certificate
        terms = certificate[:, None] * dual.A_ub[:, :m]
        residual = terms.sum(axis=0)
        residual[np.abs(residual) <= _CANCELLED * np.abs(terms).sum(axis=0)] = 0
        for sign, prices in ((1, most), (-1, least)):
            amount = sign * np.maximum(sign * residual, least > most)
            self._spread(ray, amount, self._takers(prices, amount > 0, amount != 0))
        return ray

    def _vertex(self, found: Answers, positions: Array) -> tuple[Array, Array, Array]:
        """The point, duals and basis. Whatever is basic in the dual is at a limit here."""
        m, others, lower, upper = len(self._row_lower), self._others, self._lower, self._upper
        y, residual = self._multipliers(found.x), found.reduced_costs[:m]
        is_basic = positions == Position.BASIC
        from_above = np.where(residual == 0, positions[:m] == Position.UPPER, residual > 0)
        takers = self._takers(y, from_above, ~is_basic[:m])
        x = np.zeros(len(lower))
        x[others] = found.duals
        self._spread(x, residual, takers)

        columns = np.where(lower == 0, Position.LOWER, Position.UPPER).astype(np.int8)
        columns[(lower != 0) & (upper != 0)] = Position.ZERO
        columns[others[~is_basic[self.shape[1] :]]] = columns[self._singles[takers]] = (
            Position.BASIC
        )
        start = m + int(self._ranged.sum())
        rows = np.where(self._row_upper < np.inf, Position.UPPER, Position.LOWER).astype(np.int8)
        tight = is_basic[:m].copy()
        tight[self._homes[takers]] = True
        rows[~tight] = Position.BASIC
        singles = self._singles[takers]  # one that has passed the bound that it lost stops there
        for beyond, position in ((x < lower, Position.LOWER), (x > upper, Position.UPPER)):
            stops = beyond[singles] & (np.where(x < lower, lower, upper)[singles] != 0)
            columns[singles[stops]], rows[self._homes[takers[stops]]] = position, Position.BASIC
        rows[np.flatnonzero(self._ranged)[is_basic[m:start]]] = Position.LOWER
        for which, position in ((self._floors, Position.LOWER), (self._ceilings, Position.UPPER)):
            held = others[which[is_basic[start : start + len(which)]]]
            columns[held], x[held] = (
                position,
                (lower if position == Position.LOWER else upper)[held],
            )
            start += len(which)
        return x, y, np.concatenate([columns, rows])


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
