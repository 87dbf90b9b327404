"""Groups that each hold one basis: how it is chosen, and the scans of their lines.

A line is one variable of one group: a row of the group's tableau if it is basic, or else a column.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._model.tolerances import NEARLY_ZERO, PIVOTING_NOISE
from ...records import Array, Position
from ._tableaux import Tableaux
from .groups import FAINT, Basis, Guess, Sample
from .smaller import Solve


class Scan(NamedTuple):
    numbers: Array  # by group and variable: the values, or the reduced costs
    misplaced: Array  # the lines that break a bound, or that would gain by a move


class Held:
    """A basis for each group of a sample, which is the best one at a guess if there is any."""

    def __init__(
        self, sample: Sample, guess: Guess, positions: Array | None, solve: Solve, size: int
    ) -> None:
        """Those positions are tried first. `size` is that of the working set."""
        self.guess = guess
        self.hold(
            sample, sample.logical_positions(sample.count) if positions is None else positions
        )
        pushed = sample.pushed(guess.x)
        misplaced = self._mend(pushed, solve)
        rows, distances = self.tableaux.to_bounds(self._values, sample.speeds)

        if _has_more_zeros(distances, size):
            # More rows are at a kink than the set can take, as with whole numbers. If all were
            # held on one side of it, the set could not make up for their pull.
            typical = np.abs(distances).mean()
            self._mend((pushed[0] + FAINT * typical * sample.scattered(guess.x), pushed[1]), solve)
            misplaced = self._rest_at(pushed)
            speeds = sample.speeds_off_bounds(guess.x)
            rows, distances = self.tableaux.to_bounds(self._values, speeds)
            # Rounding would rank alike rows together, so chance ranks those at a kink.
            least = FAINT * typical * np.random.default_rng(1).random(len(rows))
            distances = np.maximum(distances, least)

        columns, to_ties = self._to_ties(guess.weights)
        #: Whether more reduced costs are zero than the set can take, as with whole numbers.
        self.has_tied_costs = bool(guess.weights[0]) and _has_more_zeros(to_ties, size)
        nearest = _in_turns(rows[np.argsort(distances)], columns[np.argsort(to_ties)])
        is_placed = np.ones(self._values.size, bool)
        is_placed[misplaced] = False
        #: The lines that can change sides, from the nearest. First come the misplaced ones.
        self.order = np.concatenate([misplaced, nearest[is_placed[nearest]]])
        self.misplaced = len(misplaced)

    def hold(self, sample: Sample, positions: Array) -> None:
        self.sample = sample
        self.tableaux = Tableaux(sample.equations, sample.own_sums, sample.lower, sample.upper)
        self.tableaux.hold(np.arange(sample.count), positions)

    def values(self, pushed: tuple[Array, Array], nonbasic: Array, is_ray: bool = False) -> Scan:
        """`pushed` is from the sample. `nonbasic` is filled in, and has zeros for the others."""
        return Scan(nonbasic, self.tableaux.balance(nonbasic, *pushed, PIVOTING_NOISE, is_ray))

    def reduced_costs(self, weights: Array, basic: Array) -> Scan:
        """`basic` is filled in, and has those of the basic variables."""
        return Scan(basic, self.tableaux.price(basic, weights, PIVOTING_NOISE))

    def with_partners(self, lines: Array) -> Array:
        """A row for each: itself, and the lines without which its kink could not be passed."""
        return self.tableaux.with_partners(lines, self._values, self._reduced)

    def _rest_at(self, pushed: tuple[Array, Array]) -> Array:
        """Note the values and the reduced costs if no column moves. Return the misplaced lines."""
        self._values, broken = self.values(pushed, self.tableaux.resting.copy())
        zeros = np.zeros(self._values.shape)
        self._reduced, gaining = self.reduced_costs(self.guess.weights, zeros)
        return np.concatenate([broken, gaining])

    def _mend(self, pushed: tuple[Array, Array], solve: Solve) -> Array:
        """Each group with a misplaced line takes its optimal basis, if it has one. Return the lines
        that are still misplaced."""
        sample, misplaced = self.sample, self._rest_at(pushed)
        if not len(misplaced):
            return misplaced
        groups = np.flatnonzero(np.bincount(misplaced // sample.size))
        best, has_one = sample.best_positions(groups, pushed[0], self.guess.weights, solve.each)
        self.tableaux.hold(groups[has_one], best[has_one])
        return self._rest_at(pushed)

    def first_basis(self) -> Basis:
        """The links are basic, and each column of the core is at a bound: the guess's, if any."""
        (lower, upper), guess = self.sample.core_limits, self.guess
        core = np.where(np.isinf(lower), Position.ZERO.value, Position.LOWER.value).astype(np.int8)
        core[(guess.x >= upper) | (np.isinf(lower) & np.isfinite(upper))] = Position.UPPER
        links = np.full(len(guess.weights) - 1, Position.BASIC, np.int8)
        return Basis(core, links, self.tableaux.positions.copy())

    def _to_ties(self, weights: Array) -> tuple[Array, Array]:
        """Some columns, and how far the links' prices must move for a reduced cost to vanish."""
        units = np.abs(self.sample.own_sums).reshape(len(weights), -1).mean(axis=1).clip(1e-100)
        if not weights[0]:  # the costs then tell apart those that the links' prices leave level
            weights = np.r_[FAINT**2 * (np.abs(weights) * units).sum() / units[0], weights[1:]]
        return self.tableaux.to_ties(weights, 1 / units[1:])

    def ranks_of(self, lines: Array) -> Array:
        """Their places in the order. Those that have none share the last."""
        ranks = np.full(self.tableaux.resting.size, len(self.order))
        ranks[self.order] = np.arange(len(self.order))
        return np.asarray(ranks[lines])


def _has_more_zeros(distances: Array, allowed: int) -> bool:
    sizes = np.abs(distances)
    typical = sizes.sum() / max(1, len(sizes))
    return bool(np.count_nonzero(sizes <= NEARLY_ZERO * typical) > allowed)


def _in_turns(first: Array, second: Array) -> Array:
    """One of each while both last, and then the rest."""
    both = min(len(first), len(second))
    pairs = np.stack([first[:both], second[:both]], axis=1)
    return np.concatenate([pairs.ravel(), first[both:], second[both:]])
