"""A working set of groups: only those that are near a change of basis are pivoted on.

Every other group keeps one basis, so its variables are linear in the core, and are substituted
into the costs and the links. A scan names the groups whose basis is then not optimal, and they join
the set. The first guess comes from a sample of the groups, which is solved in the same way.
"""

from __future__ import annotations

from dataclasses import replace
from math import ceil, sqrt
from typing import NamedTuple

import numpy as np

from ..._model.answer import Answer
from ..._model.lp import LP
from ..._model.matrix import Sparse
from ..._model.options import Options
from ..._model.read import are_finite
from ..._model.tolerances import CLEAR_GAP, PIVOTING_NOISE, SAFE_CONDITION, SUM_ROUNDING
from ...kernel.dispatch import build
from ...records import INFEASIBLE, LIMIT, NUMERICAL, OPTIMAL, UNBOUNDED, Array, Position
from .. import rungs
from ..storage import in_best_form
from . import Recall, Reduction, Solve, judged, refused, spread
from .groups import Groups, Guess, Outline, Sample, outline_of

_GROWTH = 4  # from one sample to the next
_WILD = 3  # an answer that misplaces this many groups for each member is no guide
_FAINT = 1e-3  # a weight that hardly moves a guess


def find_kinks(lp: LP, options: Options) -> Kinks | None:
    """For a sparse problem."""
    outline = outline_of(lp.A)
    return None if outline is None else Kinks(lp, options, outline)


class _Stop(Exception):
    """With the status that the check is to judge."""


class _Held:
    """A basis for each group of a sample, and all that follows from it."""

    def __init__(self, sample: Sample, guess: Guess, solve: Solve) -> None:
        self.sample = sample
        self.guess = guess
        self.positions, has_basis = sample.best_positions(guess, solve.each)
        self.is_basic = self.positions == Position.BASIC
        height = sample.equations.shape[1]
        self.basic = self.is_basic.nonzero()[1].reshape(-1, 1, height)
        bases = np.take_along_axis(sample.equations, self.basic, 2)
        self.inverses = 1 / bases if height == 1 else np.linalg.inv(bases)
        conditions = np.einsum("gbi,gi->gb", np.abs(self.inverses), np.abs(bases).sum(axis=2))
        has_basis &= conditions.max(axis=1) < SAFE_CONDITION  # the others are pivoted on
        at_upper = np.where(self.positions == Position.UPPER, sample.upper, 0)
        self.resting = np.where(self.positions == Position.LOWER, sample.lower, at_upper)
        self.resting[~has_basis] = 0
        self.rest = np.einsum("giv,gv->gi", sample.equations, self.resting)
        #: The rows' multipliers that take the basic variables out of each sum.
        self.multipliers = np.einsum(
            "gkb,gbi->gki", np.take_along_axis(sample.own_sums, self.basic, 2), self.inverses
        )
        self.lower = sample.lower[self.is_basic].reshape(-1, height)
        self.upper = sample.upper[self.is_basic].reshape(-1, height)
        ranks = np.minimum(
            _ranked(self._to_a_bound(guess.x)), _ranked(self._to_a_tie(guess.weights))
        )
        #: The groups, from the one that is nearest to a change of basis.
        self.order = np.argsort(np.where(has_basis, ranks, -1), kind="stable")
        self.without_basis = int(np.count_nonzero(~has_basis))

    def _to_a_bound(self, x: Array) -> Array:
        """How far the core must move for a basic variable to reach one."""
        values, speeds = self.basic_values(x), self._through(self.sample.speeds)
        room = np.minimum(values - self.lower, self.upper - values)
        return np.asarray(np.where(speeds > 0, room / speeds, np.inf).min(axis=1))

    def _to_a_tie(self, weights: Array) -> Array:
        """How far the links' prices must move for a reduced cost to vanish."""
        sample = self.sample
        rates = sample.own_sums - np.einsum("giv,gki->gkv", sample.equations, self.multipliers)
        units = np.abs(sample.own_sums).mean(axis=(0, 2)).clip(1e-100)
        if not weights[0]:  # the costs then tell apart those that the links' prices leave level
            weights = np.r_[_FAINT**2 * (np.abs(weights) * units).sum() / units[0], weights[1:]]
        reduced = np.abs(np.einsum("gkv,k->gv", rates, weights))
        speeds = np.einsum("gkv,k->gv", np.abs(rates[:, 1:]), 1 / units[1:])
        # A reduced cost that is a multiple of one price keeps its sign.
        counts = (np.count_nonzero(rates, axis=1) > 1) & (sample.lower < sample.upper)
        return np.asarray(np.where(counts & ~self.is_basic, reduced / speeds, np.inf).min(axis=1))

    def _through(self, sizes: Array) -> Array:
        """From the sizes of the rows' terms, those of the basic variables'."""
        return np.asarray(np.einsum("gbi,gi->gb", np.abs(self.inverses), sizes))

    def basic_values(self, x: Array, is_ray: bool = False) -> Array:
        pushed = self.sample.pushed(x)[0] + (0 if is_ray else self.rest)
        return np.asarray(-np.einsum("gbi,gi->gb", self.inverses, pushed))

    def duals(self, weights: Array) -> Array:
        duals = np.einsum("gki,k->gi", self.multipliers, weights)
        return np.where(self.is_basic[:, self.sample.width :], 0, duals)

    def breaks_bounds(self, x: Array, is_ray: bool = False) -> Array:
        (pushed, terms), lower, upper = self.sample.pushed(x), self.lower, self.upper
        if not is_ray:
            pushed += self.rest
            terms += np.abs(self.rest)
        values = -np.einsum("gbi,gi->gb", self.inverses, pushed)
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


class _Found(NamedTuple):
    """The answer on a working set. Its columns are the core and then the members' own, and its
    rows are the links and then the members' own."""

    answer: Answer
    members: Array
    guess: Guess
    held: _Held


class Kinks(Reduction):
    name = "a working set of groups of rows and columns"

    def __init__(self, lp: LP, options: Options, outline: Outline) -> None:
        self._lp = lp
        self._options = options
        self._outline = outline
        size = self._set_size(outline.groups)
        self.shape = (
            len(outline.links) + size * outline.height,
            len(outline.core) + size * outline.width,
        )
        #: The cells that one scan reads.
        self.scanned = outline.groups * outline.height * (len(outline.core) + 1)

    def again(self, lp: LP, options: Options) -> Kinks | None:
        return Kinks(lp, options, self._outline) if lp.A is self._lp.A else None

    def _set_size(self, count: int) -> int:
        """A sample's error falls with its square root, so about this many groups change sides."""
        joints = len(self._outline.core) + len(self._outline.links)
        return min(count, ceil(rungs.ladder.kinks.size * (4 * joints + sqrt(count * joints))))

    def solve(self, solve: Solve, recall: Recall) -> Answer:
        lp, self._solve, self._nit = self._lp, solve, 0
        proposer = build.Proposer(build.Job(lp, self._options), has_summed_costs=True)
        is_new = recall.groups is None or recall.groups.matrix is not lp.A
        is_crossed = (lp.lower > lp.upper).any() or (lp.row_lower > lp.row_upper).any()
        if is_crossed or not (are_finite(lp.c) and (not is_new or are_finite(lp.A.values))):
            return proposer.judge(NUMERICAL, 0)  # the check knows what to say of these
        if recall.groups is None or is_new:
            recall.groups, recall.guess = Groups(lp.A, self._outline), None
        self._groups = recall.groups
        try:
            with np.errstate(all="ignore"):  # bad numbers only spoil the proposal
                found = self._on_all(recall.guess)
                self._propose(proposer, found)
        except _Stop as stop:
            return proposer.judge(stop.args[0], self._nit)
        except (build.NotFinite, np.linalg.LinAlgError):  # an overflow, or a singular basis
            return proposer.judge(NUMERICAL, self._nit)
        if found.answer.status == OPTIMAL:
            recall.guess = found.guess
        if not self._groups.are_independent(self._could_move(found)):
            return refused(proposer, found.answer.status, self._nit)
        return judged(proposer, found.answer.status, self._nit)

    def _could_move(self, found: _Found) -> Array:
        """The columns of the core that no clear reduced cost holds at a bound."""
        answer, _, guess, held = found
        if answer.status != OPTIMAL:
            return np.ones(len(guess.x), bool)
        terms = np.abs(held.duals(guess.weights)).sum() + np.abs(answer.duals).sum()
        reduced = answer.reduced_costs[: len(guess.x)]
        return np.asarray(np.abs(reduced) <= CLEAR_GAP * terms * self._groups.largest)

    def _on_all(self, guess: Guess | None) -> _Found:
        count = len(self._groups.variables)
        whole = Sample(self._lp, self._groups, slice(None))
        if guess is not None:  # it is the optimum before an edit, so fewer groups change sides
            return self._settle(whole, guess, self._set_size(count // _GROWTH), True)
        sizes = [count]
        while sizes[0] > max(_GROWTH, 2 * self._set_size(sizes[0])):
            sizes.insert(0, sizes[0] // _GROWTH)
        guess = Guess(np.zeros(len(self._groups.core)), np.eye(len(whole.core_sums))[0])
        size = sizes[0]
        for sampled in sizes[:-1]:
            chosen = spread(sampled, count)
            if not guess.weights[0]:
                guess = self._least_violation(chosen, guess, size)
            found = self._settle(Sample(self._lp, self._groups, chosen), guess, size, False)
            guess = found.guess
            if found.answer.status == INFEASIBLE:
                guess = self._least_violation(chosen, guess, size)
            size = self._set_size(_GROWTH * sampled)
        if not guess.weights[0]:  # it is probably infeasible, which shows soonest at that point
            guess = self._least_violation(slice(None), guess, size)
        return self._settle(whole, guess, size, True)

    def _least_violation(self, chosen: Array | slice, guess: Guess, size: int) -> Guess:
        """Where a sample comes nearest to meeting its links, by the weights of a conflict."""
        sample = Sample(self._lp, self._groups, chosen)
        lower, upper = sample.link_limits
        is_shared = sample.own_sums[:, 1:].any(axis=(0, 2))
        weights = guess.weights * np.r_[0, is_shared]
        # A link with no weight would leave its part of the core anywhere.
        sides = is_shared * (1.0 * np.isinf(lower) - np.isinf(upper))
        weights[1:] += (weights[1:] == 0) * sides * _FAINT * np.abs(weights).max()
        lower[is_shared], upper[is_shared] = -np.inf, np.inf
        sample.core_sums[0] = np.einsum("k,kj->j", weights, sample.core_sums)
        sample.own_sums[:, 0] = sample.prices(weights)
        nearest = self._settle(sample, Guess(guess.x, np.eye(len(weights))[0]), size, False)
        return Guess(nearest.guess.x, weights)

    def _settle(self, sample: Sample, guess: Guess, size: int, is_last: bool) -> _Found:
        """Enlarge the working set until its answer holds for the whole sample."""
        held, core = _Held(sample, guess, self._solve), len(guess.x)
        is_outside = np.ones(sample.count, bool)
        joining = held.order[: size + held.without_basis]
        positions = held.positions.copy()
        others = _resting_places(guess, sample)
        may_thin = guess.weights[0] > 0 and sample.count > _GROWTH * size
        while True:
            is_outside[joining] = False
            members = np.flatnonzero(~is_outside)
            lp = _set_problem(held, members, np.ones(len(members)))
            if not self._options.fits(*lp.shape):
                self._options.admit(*self._lp.shape)
            answer = self._solve_set(lp, _together(others, positions[members], sample), is_last)
            if answer.status == NUMERICAL:
                raise _Stop(NUMERICAL)
            if answer.positions is not None:
                others, positions[members] = _apart(answer.positions, sample, len(members))
            guess = _guess_from(answer, guess)
            if answer.status == INFEASIBLE:
                is_misplaced = held.would_gain(guess.weights)
            elif answer.status == UNBOUNDED:
                is_misplaced = held.breaks_bounds(answer.reduced_costs[:core], is_ray=True)
                is_misplaced |= held.breaks_bounds(guess.x)
            else:
                is_misplaced = held.breaks_bounds(guess.x) | held.would_gain(guess.weights)
            misplaced = held.order[(is_misplaced & is_outside)[held.order]]
            is_near_enough = not is_last and answer.status == OPTIMAL and len(misplaced) <= core
            if is_near_enough or not len(misplaced):
                return _Found(answer, members, guess, held)

            if may_thin and answer.status != INFEASIBLE and len(misplaced) > _WILD * len(members):
                may_thin = False
                rough = self._on_thinned_set(held, size)
                if rough.answer.status == OPTIMAL and not is_last:
                    return rough
                if rough.answer.status == OPTIMAL:
                    return self._settle(sample, rough.guess, 1 + size * 3 // 2, is_last)
            # Those that were nearest are the likeliest to change.
            joining = misplaced[: 1 + len(members) // 2]

    def _on_thinned_set(self, held: _Held, size: int) -> _Found:
        """A better guess, when the optimum lies beyond the kinks of the nearest `size` groups.

        Every group is represented: the nearest by themselves, and the others by ever fewer members.
        So the answer cannot run off, as that of the nearest alone does.
        """
        unheld, ranked = np.split(held.order, [held.without_basis])
        edges = _widening(len(ranked), stretches=2 * size, middle=_WILD * size)
        members = np.r_[unheld, ranked[(edges[:-1] + edges[1:]) // 2]]
        stands_for = np.r_[np.ones(len(unheld)), np.diff(edges)]
        others = _resting_places(held.guess, held.sample)
        start = _together(others, held.positions[members], held.sample)
        answer = self._solve_set(_set_problem(held, members, stands_for), start, is_last=False)
        return _Found(answer, members, _guess_from(answer, held.guess), held)

    def _solve_set(self, lp: LP, start: Array, is_last: bool) -> Answer:
        """The last answer is refined, since the whole problem's check can refine nothing."""
        if not self._options.fits(lp.m, lp.n):
            return Answer.blank(lp.m, lp.n, NUMERICAL)
        options = replace(
            self._options,
            precise=is_last,
            thorough=is_last,
            maxiter=self._options.maxiter - self._nit,
            disp=False,
            spacings=None,
        )
        answer = self._solve(lp.replace(A=in_best_form(lp.A, options)), options, start=start)
        self._nit += answer.nit
        if answer.status == LIMIT:
            raise _Stop(LIMIT)
        return answer

    def _propose(self, proposer: build.Proposer, found: _Found) -> None:
        (answer, members, guess, held), groups, (m, n) = found, self._groups, self._lp.shape
        core, width, links = len(groups.core), groups.width, len(groups.links)

        def gathered(of_core: Array, of_links: Array, of_groups: Array) -> Array:
            """For each column and then for each row."""
            whole = np.empty(n + m + 1, of_groups.dtype)
            whole[groups.variables] = of_groups
            whole[groups.core], whole[n + groups.links] = of_core, of_links
            return whole[:-1]

        def columns_of(own: Array, is_ray: bool) -> Array:
            values = np.zeros(held.resting.shape) if is_ray else held.resting.copy()
            basic = held.basic_values(own[:core], is_ray)
            values[held.is_basic] = (
                basic if is_ray else basic.clip(held.lower, held.upper)
            ).ravel()
            values[members, :width] = own[core:].reshape(-1, width)
            return gathered(own[:core], np.zeros(links), values)[:n]

        duals = np.zeros(held.resting.shape)
        duals[:, width:] = held.duals(guess.weights)
        duals[members, width:] = answer.duals[links:].reshape(len(members), self._outline.height)
        positions, others = held.positions, np.ones(core + links, np.int8)
        if answer.positions is not None:
            others, positions[members] = _apart(answer.positions, held.sample, len(members))
        proposer.propose(
            columns_of(answer.x, False),
            gathered(np.zeros(core), answer.duals[:links], duals)[n:],
            gathered(others[:core], others[core:], positions),
        )
        if answer.status == UNBOUNDED:
            proposer.propose_ray(columns_of(answer.reduced_costs, True))


def _guess_from(answer: Answer, before: Guess) -> Guess:
    """A conflict gives no point, and a ray gives no prices."""
    x = answer.x[: len(before.x)].copy()
    prices = -answer.duals[: len(before.weights) - 1]
    if answer.status == INFEASIBLE:
        return Guess(before.x, np.r_[0, prices])
    return Guess(x, before.weights if answer.status == UNBOUNDED else np.r_[1, prices])


def _widening(count: int, stretches: int, middle: int) -> Array:
    """The edges of ever longer stretches from 0 to `count`. About half lie before `middle`."""
    shares = np.linspace(0, count / (count + middle), stretches + 1)
    return np.unique(np.rint(middle * shares / (1 - shares)).astype(np.intp))


def _resting_places(guess: Guess, sample: Sample) -> Array:
    """A first position for each column of the core, and then for each link."""
    lower, upper = sample.core_limits
    core = np.select(
        [guess.x >= upper, np.isfinite(lower), np.isfinite(upper)],
        [Position.UPPER, Position.LOWER, Position.UPPER],
        Position.ZERO,
    )
    return np.append(core, np.full(len(guess.weights) - 1, Position.BASIC)).astype(np.int8)


def _together(others: Array, own: Array, sample: Sample) -> Array:
    """The reverse of _apart."""
    of_core, of_links = np.split(others, [sample.core_sums.shape[1]])
    columns, rows = np.hsplit(own, [sample.width])
    return np.concatenate([of_core, columns.ravel(), of_links, rows.ravel()])


def _apart(positions: Array, sample: Sample, members: int) -> tuple[Array, Array]:
    """A working set's positions: those of the core and the links, and those of each member."""
    sums, core = sample.core_sums.shape
    height = sample.equations.shape[1]
    of_core, columns, of_links, rows = np.split(
        positions, np.cumsum([core, members * sample.width, sums - 1])
    )
    own = np.hstack([columns.reshape(members, sample.width), rows.reshape(members, height)])
    return np.concatenate([of_core, of_links]), own


def _set_problem(held: _Held, members: Array, stands_for: Array) -> LP:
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
