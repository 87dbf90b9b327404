"""Groups that each hold one basis: their scans, and the problem that their substitution leaves."""

from __future__ import annotations

import numpy as np

from ..._model.lp import LP
from ..._model.matrix import Sparse
from ..._model.tolerances import NEARLY_ZERO, PIVOTING_NOISE, SAFE_CONDITION, SUM_ROUNDING
from ...kernel.dispatch import build
from ...records import Array, Position
from . import Solve
from .groups import FAINT, Guess, Sample


class Held:
    """A basis for each group of a sample, and all that follows from it."""

    def __init__(self, sample: Sample, guess: Guess, solve: Solve, size: int) -> None:
        """`size` is that of the working set."""
        self.sample = sample
        self.guess = guess
        pushed = sample.pushed(guess.x)[0]
        positions, has_basis = sample.best_positions(pushed, guess.weights, solve.each)
        self._hold(positions, has_basis)

        distances = self._to_bounds(pushed, sample.speeds)
        finite = np.abs(distances[np.isfinite(distances)])
        typical = finite.sum() / max(1, len(finite))
        if np.count_nonzero(distances.min(axis=1) <= NEARLY_ZERO * typical) > size:
            # More groups are at a kink than the set can take, as with whole numbers. If all were
            # held on one side of it, the set could not make up for their pull.
            nudged = pushed + FAINT * typical * sample.scattered(guess.x)
            moved, is_sound = sample.best_positions(nudged, guess.weights, solve.each)
            self._hold(np.where(is_sound[:, None], moved, positions), has_basis | is_sound)
            # Rounding would rank alike groups together, so chance ranks those at a kink.
            least = FAINT * typical * np.random.default_rng(1).random((sample.count, 1))
            speeds = sample.speeds_off_bounds(guess.x)
            distances = np.maximum(self._to_bounds(pushed, speeds), least)

        ranks = np.minimum(_ranked(distances.min(axis=1)), _ranked(self._to_a_tie(guess.weights)))
        #: The groups, from the one that is nearest to a change of basis.
        self.order = np.argsort(np.where(self._is_held, ranks, -1), kind="stable")
        self.without_basis = int(np.count_nonzero(~self._is_held))

    def _hold(self, positions: Array, has_basis: Array) -> None:
        sample, self.positions = self.sample, positions
        self.is_basic = self.positions == Position.BASIC
        height = sample.equations.shape[1]
        self.basic = self.is_basic.nonzero()[1].reshape(-1, 1, height)
        bases = np.take_along_axis(sample.equations, self.basic, 2)
        self.inverses = 1 / bases if height == 1 else np.linalg.inv(bases)
        conditions = np.einsum("gbi,gi->gb", np.abs(self.inverses), np.abs(bases).sum(axis=2))
        #: The others are pivoted on.
        self._is_held = has_basis & (conditions.max(axis=1) < SAFE_CONDITION)
        at_upper = np.where(self.positions == Position.UPPER, sample.upper, 0)
        self.resting = np.where(self.positions == Position.LOWER, sample.lower, at_upper)
        self.resting[~self._is_held] = 0
        self.rest = np.einsum("giv,gv->gi", sample.equations, self.resting)
        #: The rows' multipliers that take the basic variables out of each sum.
        self.multipliers = np.einsum(
            "gkb,gbi->gki", np.take_along_axis(sample.own_sums, self.basic, 2), self.inverses
        )
        self.lower = sample.lower[self.is_basic].reshape(-1, height)
        self.upper = sample.upper[self.is_basic].reshape(-1, height)

    def _to_bounds(self, pushed: Array, row_speeds: Array) -> Array:
        """How far the core must move for each basic variable to reach one."""
        values, speeds = self._balancing(pushed + self.rest), self._through(row_speeds)
        room = np.minimum(values - self.lower, self.upper - values)
        return np.where(speeds > 0, room / speeds, np.inf)

    def _to_a_tie(self, weights: Array) -> Array:
        """How far the links' prices must move for a reduced cost to vanish."""
        sample = self.sample
        rates = sample.own_sums - np.einsum("giv,gki->gkv", sample.equations, self.multipliers)
        units = np.abs(sample.own_sums).mean(axis=(0, 2)).clip(1e-100)
        if not weights[0]:  # the costs then tell apart those that the links' prices leave level
            weights = np.r_[FAINT**2 * (np.abs(weights) * units).sum() / units[0], weights[1:]]
        reduced = np.abs(np.einsum("gkv,k->gv", rates, weights))
        speeds = np.einsum("gkv,k->gv", np.abs(rates[:, 1:]), 1 / units[1:])
        # A reduced cost that is a multiple of one price keeps its sign.
        counts = (np.count_nonzero(rates, axis=1) > 1) & (sample.lower < sample.upper)
        return np.asarray(np.where(counts & ~self.is_basic, reduced / speeds, np.inf).min(axis=1))

    def _through(self, sizes: Array) -> Array:
        """From the sizes of the rows' terms, those of the basic variables'."""
        return np.asarray(np.einsum("gbi,gi->gb", np.abs(self.inverses), sizes))

    def _balancing(self, pushed: Array) -> Array:
        """The values of the basic variables, if the others add so much to each row."""
        return np.asarray(-np.einsum("gbi,gi->gb", self.inverses, pushed))

    def basic_values(self, x: Array, is_ray: bool = False) -> Array:
        return self._balancing(self.sample.pushed(x)[0] + (0 if is_ray else self.rest))

    def duals(self, weights: Array) -> Array:
        duals = np.einsum("gki,k->gi", self.multipliers, weights)
        return np.where(self.is_basic[:, self.sample.width :], 0, duals)

    def breaks_bounds(self, x: Array, is_ray: bool = False) -> Array:
        (pushed, terms), lower, upper = self.sample.pushed(x), self.lower, self.upper
        if not is_ray:
            pushed += self.rest
            terms += np.abs(self.rest)
        values = self._balancing(pushed)
        if is_ray:
            lower, upper = (np.where(np.isinf(side), side, 0) for side in (lower, upper))
        excess = np.maximum(lower - values, values - upper)
        return np.asarray((excess > PIVOTING_NOISE * self._through(terms)).any(axis=1))

    def would_gain(self, weights: Array) -> Array:
        sample, duals = self.sample, self.duals(weights)
        reduced = sample.prices(weights) - np.einsum("giv,gi->gv", sample.equations, duals)
        sizes = np.einsum("gki,k->gi", np.abs(self.multipliers), np.abs(weights))
        noise = PIVOTING_NOISE * np.einsum("giv,gi->gv", np.abs(sample.equations), sizes)
        rises = (reduced < -noise) & (self.resting < sample.upper)
        falls = (reduced > noise) & (self.resting > sample.lower)
        return np.asarray(((rises | falls) & ~self.is_basic).any(axis=1))

    def substituted(self, shares: Array) -> tuple[Array, Array]:
        """Each sum's coefficients in the core, and the links' limits, without those shares of the
        groups."""
        sample, multipliers = self.sample, self.multipliers * shares[:, None, None]
        coefficients, terms = sample.core_sums.copy(), np.abs(sample.core_sums)
        for k in range(len(coefficients)):
            if (own := multipliers[:, k].ravel()).any():
                sums, sizes = build.exact_product(sample.core_columns, own)
                coefficients[k] -= sums
                terms[k] += sizes

        resting = self.resting * shares[:, None]
        parts = np.dstack(
            [sample.own_sums[:, 1:] * resting[:, None], -multipliers[:, 1:] * self.rest[:, None]]
        )
        # Sums along the last axis are pairwise, so they lose few digits.
        constants = np.ascontiguousarray(parts.sum(axis=2).T).sum(axis=1)
        limits = _without_rounding(sample.link_limits - constants, np.abs(parts).sum(axis=(0, 2)))
        return _without_rounding(coefficients, terms), limits


def _without_rounding(sums: Array, terms: Array) -> Array:
    """The smaller problem cannot see the terms, so it would take their rounding for data."""
    return np.where(np.abs(sums) <= SUM_ROUNDING * terms, 0, sums)


def _ranked(distances: Array) -> Array:
    """The place of each in their order. The infinite ones share the last."""
    (finite,) = np.isfinite(distances).nonzero()
    ranks = np.full(len(distances), len(distances))
    ranks[finite[np.argsort(distances[finite])]] = np.arange(len(finite))
    return ranks


def set_problem(held: Held, members: Array, stands_for: Array) -> LP:
    """Each member's departure from its held basis counts as that of `stands_for` groups."""
    sample, width, shares = held.sample, held.sample.width, np.ones(held.sample.count)
    shares[members] -= stands_for
    coefficients, link_limits = held.substituted(shares)
    (sums, core), count, height = coefficients.shape, len(members), sample.equations.shape[1]
    own_sums = sample.own_sums[members, :, :width] * stands_for[:, None, None]
    top = np.hstack([coefficients, own_sums.transpose(1, 0, 2).reshape(sums, count * width)])

    link, column = top[1:].nonzero()
    of_core = sample.core_part[:, members].transpose(1, 2, 0)
    in_groups = np.dstack([of_core, sample.equations[members, :, :width]])
    group, i, j = in_groups.nonzero()
    A = Sparse.from_entries(
        (sums - 1 + count * height, top.shape[1]),
        np.concatenate([link, sums - 1 + group * height + i]),
        np.concatenate([column, j + group * width * (j >= core)]),
        np.concatenate([top[1:][link, column], in_groups[group, i, j]]),
    )
    sides = sample.lower[members], sample.upper[members]
    row_limits = (
        np.concatenate([links, own[:, width:].ravel()])
        for links, own in zip(link_limits, sides, strict=True)
    )
    bounds = (
        np.concatenate([of_core, own[:, :width].ravel()])
        for of_core, own in zip(sample.core_limits, sides, strict=True)
    )
    return LP(top[0].copy(), A, *row_limits, *bounds)
