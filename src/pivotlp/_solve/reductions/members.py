"""The members of a working set of groups: some rows and columns of the held tableaux.

Their problem has the core and then those columns, and the links and then those rows. Every other
column rests, and every other row is taken to be slack.
"""

from __future__ import annotations

from copy import copy
from typing import NamedTuple

import numpy as np

from ..._model.answer import Answer
from ..._model.lp import LP
from ..._model.matrix import Dense, Sparse
from ..._model.tolerances import SUM_ROUNDING
from ...kernel.dispatch import build
from ...records import Array, Position
from .groups import Basis, Sample
from .held import Held, Scan


class _Built(NamedTuple):
    lp: LP  # but for the limits of its links
    of_resting: Array  # what the groups add to each link while they rest,
    terms: Array  # and the sizes of those sums


class Members:
    #: How many lines have been asked to join, and in how many turns.
    joined = 0
    turns = 0
    #: Whether each group joins whole, with the caller's own numbers.
    are_as_given = False
    _built: _Built | None = None

    def __init__(self, held: Held, basis: Basis | None = None) -> None:
        """Each line starts from its position in that basis when it joins."""
        self.held = held
        #: Of the whole sample: the start, and then the last one taken.
        self.basis = basis or held.first_basis()
        self._core = held.sample.core_sums.shape[1]
        self._links = len(held.sample.core_sums) - 1
        self._link_limits = held.sample.link_limits
        self._core_sums = _substituted(held)
        #: For each line, how many alike ones its moves count for; 0 if it is no member.
        self._shares = np.zeros(held.tableaux.resting.shape)

    def with_links_of(self, lp: LP) -> Members | None:
        """The same lines for an edited problem; None if more than its links' limits differ."""
        if self.are_as_given or (limits := self.held.sample.links_alone_of(lp)) is None:
            return None
        twin = copy(self)
        twin._link_limits = limits
        return twin

    def join(self, lines: Array, stands_for: Array | float = 1) -> None:
        """With their partners."""
        self.joined += len(lines)
        self.turns += 1
        if self.are_as_given:
            self._release(np.unique(lines // self.held.sample.size))
        else:
            self._shares.ravel()[self.held.with_partners(lines).T] = stands_for
        self._list()

    def share_of_their_groups(self) -> float:
        """Of the cells that those would have together."""
        sample, groups = self.held.sample, int(np.count_nonzero(self._shares.any(axis=1)))
        cells = groups**2 * sample.width * (sample.size - sample.width)
        return len(self._rows) * len(self._columns) / max(1, cells)

    def take_as_given(self) -> None:
        """Their problem grows, but is rid of what the substitution has rounded or cancelled."""
        self.are_as_given = True
        # An earlier optimum, which a copy of the solver has too, may share these.
        self.held, self._shares = copy(self.held), self._shares.copy()
        self.held.hold(self.held.sample, self.held.tableaux.positions)
        self._release(np.flatnonzero(self._shares.any(axis=1)))
        self._list()

    def take_costs(self, sample: Sample) -> None:
        """Of the same groups. They keep their bases."""
        self.held.hold(sample, self.held.tableaux.positions)
        self._core_sums = _substituted(self.held)
        self._built = None

    def _release(self, groups: Array) -> None:
        self.held.tableaux.hold(groups, self.held.sample.logical_positions(len(groups)))
        self._shares[groups] = 1
        self._core_sums = _substituted(self.held)

    def _list(self) -> None:
        members = np.flatnonzero(self._shares.ravel() > 0)
        is_row = self.held.tableaux.positions.take(members) == Position.BASIC.value
        self._rows, self._columns = members[is_row], members[~is_row]
        self._built = None

    def outside(self, lines: Array) -> Array:
        return np.compress(self._shares.take(lines) == 0, lines)

    def problem(self) -> LP:
        self._built = self._built or self._build()
        lp, of_resting, terms = self._built
        link_limits = _without_rounding(self._link_limits - of_resting, terms)
        return lp.replace(
            row_lower=np.concatenate([link_limits[0], lp.row_lower[self._links :]]),
            row_upper=np.concatenate([link_limits[1], lp.row_upper[self._links :]]),
        )

    def _build(self) -> _Built:
        sample, tableaux, columns = self.held.sample, self.held.tableaux, self._columns
        rates, shares = tableaux.rates.reshape(1 + self._links, -1), self._shares.ravel()
        sums = np.hstack([self._core_sums, rates.take(columns, axis=1) * shares[columns]])
        rows, row_limits = tableaux.rows_of(self._rows, columns, sample.core_part)
        A = Dense.of(sums[1:]).sparse().above(Sparse.of((len(self._rows), sums.shape[1]), *rows))
        bounds = np.hstack(
            [sample.core_limits, [sample.lower.take(columns), sample.upper.take(columns)]]
        )
        lp = LP(sums[0].copy(), A, *np.hstack([self._link_limits, row_limits]), *bounds)
        # Sums along the last axis are pairwise, so they lose few digits.
        resting = rates[1:] * (tableaux.resting.ravel() * (1 - shares))
        return _Built(lp, resting.sum(axis=1), np.abs(resting).sum(axis=1))

    def start(self) -> Array:
        """A basis for their problem."""
        core, links, own = self.basis
        return np.concatenate([core, own.take(self._columns), links, own.take(self._rows)])

    def take(self, positions: Array) -> None:
        """The last basis of their problem is the next start."""
        n = self._core + len(self._columns)
        own = self.held.tableaux.positions.copy()
        own.put(self._columns, positions[self._core : n])
        own.put(self._rows, positions[n + self._links :])
        self.basis = Basis(positions[: self._core], positions[n : n + self._links], own)

    def values(self, x: Array, is_ray: bool = False) -> Scan:
        """Of all the lines, for a point or a ray of their problem."""
        resting = self.held.tableaux.resting
        nonbasic = np.zeros(resting.shape) if is_ray else resting.copy()
        nonbasic.put(self._columns, x[self._core :])
        return self.held.values(self.held.sample.pushed(x[: self._core]), nonbasic, is_ray)

    def reduced_costs(self, answer: Answer, weights: Array) -> Scan:
        """Of all the lines, for the duals or the certificate of their problem."""
        basic = np.zeros(self._shares.shape)
        basic.put(self._rows, answer.duals[self._links :])
        return self.held.reduced_costs(weights, basic)


def _substituted(held: Held) -> Array:
    """Each sum's coefficients in the core, once the basic variables are taken out of it."""
    sample = held.sample
    coefficients, terms = sample.core_sums.copy(), np.abs(sample.core_sums)
    for k, rates in enumerate(held.tableaux.rates):
        if (multipliers := rates[:, sample.width :].ravel()).any():
            sums, sizes = build.exact_product(sample.core_columns, multipliers)
            coefficients[k] -= sums
            terms[k] += sizes
    return _without_rounding(coefficients, terms)


def _without_rounding(sums: Array, terms: Array) -> Array:
    """The smaller problem cannot see the terms, so it would take their rounding for data."""
    return np.where(np.abs(sums) <= SUM_ROUNDING * terms, 0, sums)
