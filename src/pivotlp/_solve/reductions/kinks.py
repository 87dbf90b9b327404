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
from ..._model.options import Options
from ..._model.read import are_finite
from ..._model.tolerances import CLEAR_GAP
from ...kernel.dispatch import build
from ...records import INFEASIBLE, LIMIT, NUMERICAL, OPTIMAL, UNBOUNDED, Array, Position
from .. import rungs
from ..storage import in_best_form
from . import Recall, Reduction, Solve, judged, refused, spread
from .groups import FAINT, Groups, Guess, Outline, Sample, outline_of
from .held import Held, set_problem

_GROWTH = 4  # from one sample to the next
_WILD = 3  # an answer that misplaces this many groups for each member is no guide


def find_kinks(lp: LP, options: Options, other: rungs.Shape, is_warm: bool = False) -> Kinks | None:
    """For a sparse problem, if its groups are cheaper than a tableau of the other shape."""
    rung = rungs.ladder.kinks
    # A scan reads most of the entries, which may be enough to rule the groups out unseen.
    may_pay = rung.suits((0, 0), len(lp.A.values) // 2, other, options)
    if not (may_pay and rung.may_suit(lp.shape, is_warm, options)):
        return None
    if (outline := outline_of(lp.A)) is None:
        return None
    kinks = Kinks(lp, options, outline)
    return kinks if rung.suits(kinks.shape, kinks.scanned, other, options) else None


class _Stop(Exception):
    """With the status that the check is to judge."""


class _Found(NamedTuple):
    """The answer on a working set. Its columns are the core and then the members' own, and its
    rows are the links and then the members' own."""

    answer: Answer
    members: Array
    guess: Guess
    held: Held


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
        return self._on_whole(whole, guess, size)

    def _on_whole(self, whole: Sample, guess: Guess, size: int) -> _Found:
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
        weights[1:] += (weights[1:] == 0) * sides * FAINT * np.abs(weights).max()
        lower[is_shared], upper[is_shared] = -np.inf, np.inf
        sample.core_sums[0] = np.einsum("k,kj->j", weights, sample.core_sums)
        sample.own_sums[:, 0] = sample.prices(weights)
        nearest = self._settle(sample, Guess(guess.x, np.eye(len(weights))[0]), size, False)
        return Guess(nearest.guess.x, weights)

    def _settle(self, sample: Sample, guess: Guess, size: int, is_last: bool) -> _Found:
        """Enlarge the working set until its answer holds for the whole sample."""
        held, core = Held(sample, guess, self._solve, size), len(guess.x)
        is_outside = np.ones(sample.count, bool)
        joining = held.order[: size + held.without_basis]
        positions = held.positions.copy()
        others = _resting_places(guess, sample)
        may_thin = sample.count > _GROWTH * size
        while True:
            is_outside[joining] = False
            members = np.flatnonzero(~is_outside)
            lp = set_problem(held, members, np.ones(len(members)))
            if not self._options.fits(*lp.shape):
                self._options.admit(*self._lp.shape)  # the error names the size that the user knows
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
            ranks = np.flatnonzero((is_misplaced & is_outside)[held.order])
            misplaced = held.order[ranks]
            is_near_enough = not is_last and answer.status == OPTIMAL and len(misplaced) <= core
            if is_near_enough or not len(misplaced):
                return _Found(answer, members, guess, held)

            if may_thin and len(misplaced) > _WILD * len(members):
                may_thin = False
                rough = self._on_thinned_set(held, size, float(np.median(ranks)))
                if rough.answer.status in (OPTIMAL, INFEASIBLE):
                    if not is_last:
                        return rough
                    return self._on_whole(sample, rough.guess, 1 + size * 3 // 2)
            # Those that were nearest are the likeliest to change.
            joining = misplaced[: 1 + len(members) // 2]

    def _on_thinned_set(self, held: Held, size: int, reach: float) -> _Found:
        """A better guess, when the optimum lies beyond the kinks of the nearest `size` groups.

        Every group is represented: the nearest by themselves, and the others by ever fewer members.
        So the answer cannot run off, as that of the nearest alone did. `reach` is the typical rank
        of the groups which that misplaced, and the optimum is taken to fall well short of it.
        """
        unheld, ranked = np.split(held.order, [held.without_basis])
        middle = sqrt(_WILD * size * reach)
        edges = _widening(len(ranked), 2 * size, middle)
        members = np.r_[unheld, ranked[(edges[:-1] + edges[1:]) // 2]]
        stands_for = np.r_[np.ones(len(unheld)), np.diff(edges)]
        others = _resting_places(held.guess, held.sample)
        start = _together(others, held.positions[members], held.sample)
        answer = self._solve_set(set_problem(held, members, stands_for), start, is_last=False)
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


def _widening(count: int, stretches: int, middle: float) -> Array:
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
