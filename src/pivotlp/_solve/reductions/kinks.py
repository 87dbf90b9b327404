"""A working set of groups: only the lines that are near a change of basis are pivoted on.

Every group holds one basis, so its variables are linear in the core, and are substituted into the
costs and the links. A few rows and columns of the groups' tableaux are the members of the set. A
scan names the others that its answer misplaces, and they join it. The first guess comes from a
sample of the groups, which is solved in the same way.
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
from ..._model.tolerances import CLEAR_GAP, INFINITE_BOUND
from ...kernel.dispatch import build
from ...records import INFEASIBLE, LIMIT, NUMERICAL, OPTIMAL, UNBOUNDED, Array, Position
from .. import rungs
from ..storage import in_best_form
from . import Recall, Reduction, Solve, judged, refused, spread
from .groups import FAINT, Basis, Groups, Guess, Outline, Sample, outline_of
from .held import Held
from .members import Members

_PERTURBATION = 1e-4  # of the small costs: far above the tolerance, and far below their differences
_GROWTH = 4  # from one sample to the next
_WILD = 3  # an answer that misplaces this many lines for each that has joined is no guide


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


class _Tied(Exception):
    """Too many of the groups' costs are tied. With the size of a small one."""


class _Found(NamedTuple):
    """The answer on a working set, and what follows from it for all the lines."""

    answer: Answer
    members: Members
    guess: Guess
    values: Array
    reduced_costs: Array
    ray: Array | None
    misplaced: Array  # those lines, of which none is a member

    @property
    def is_wild(self) -> bool:
        return len(self.misplaced) > max(len(self.guess.x), _WILD * self.members.joined)

    def nearest_misplaced(self) -> Array:
        """Those that were nearest to a kink are the likeliest to change."""
        order = np.argsort(self.members.held.ranks_of(self.misplaced), kind="stable")
        return self.misplaced[order[: 1 + self.members.joined // 2]]


class Kinks(Reduction):
    name = "a working set of groups of rows and columns"

    def __init__(self, lp: LP, options: Options, outline: Outline) -> None:
        self._lp = lp
        self._options = options
        self._outline = outline
        size = self._set_size(outline.groups)
        self.shape = (
            len(outline.links) + size,
            len(outline.core) + size * ceil(outline.width / outline.height),
        )
        #: The cells that one scan reads.
        self.scanned = outline.groups * outline.height * (len(outline.core) + 1)

    def again(self, lp: LP, options: Options) -> Kinks | None:
        return Kinks(lp, options, self._outline) if lp.A is self._lp.A else None

    def _set_size(self, groups: int) -> int:
        """A sample's error falls with its square root, so about this many lines change sides."""
        joints = len(self._outline.core) + len(self._outline.links)
        lines = groups * self._outline.height
        return min(lines, ceil(rungs.ladder.kinks.size * (4 * joints + sqrt(lines * joints))))

    def solve(self, solve: Solve, recall: Recall) -> Answer:
        lp, self._solve, self._nit = self._lp, solve, 0
        proposer = build.Proposer(build.Job(lp, self._options), has_summed_costs=True)
        is_new = recall.groups is None or recall.groups.matrix is not lp.A
        is_crossed = (lp.lower > lp.upper).any() or (lp.row_lower > lp.row_upper).any()
        if is_crossed or not (are_finite(lp.c) and (not is_new or are_finite(lp.A.values))):
            return proposer.judge(NUMERICAL, 0)  # the check knows what to say of these
        if recall.groups is None or is_new:
            recall.groups, recall.optimum = Groups(lp.A, self._outline), None
        self._groups = recall.groups
        try:
            with np.errstate(all="ignore"):  # bad numbers only spoil the proposal
                found = self._with_ties_broken(recall.optimum)
                answer = self._judged(proposer, found)
                is_refused = answer.status == NUMERICAL and self._is_well_posed(found)
                if is_refused and not found.members.are_as_given:
                    found.members.take_as_given()
                    found = self._enlarge(found.members, found.guess, True)
                    answer = self._judged(proposer, found)
        except _Stop as stop:
            return proposer.judge(stop.args[0], self._nit)
        except build.NotFinite:  # an overflow
            return proposer.judge(NUMERICAL, self._nit)
        if found.answer.status == OPTIMAL:
            recall.optimum = found.guess, found.members.basis
        return answer

    def _judged(self, proposer: build.Proposer, found: _Found) -> Answer:
        self._propose(proposer, found)
        if not self._is_well_posed(found):
            return refused(proposer, found.answer.status, self._nit)
        return judged(proposer, found.answer.status, self._nit)

    def _is_well_posed(self, found: _Found) -> bool:
        """Whether the columns of the core are independent, but for those that a clear reduced cost
        holds at a bound."""
        answer, groups, core = found.answer, self._groups, len(found.guess.x)
        if groups.has_independent_core or answer.status != OPTIMAL:
            return groups.has_independent_core
        duals = found.reduced_costs[:, groups.width :]
        terms = np.abs(duals).sum() + np.abs(found.guess.weights[1:]).sum()
        reduced = np.abs(answer.reduced_costs[:core])
        return groups.are_independent(reduced <= CLEAR_GAP * terms * groups.largest)

    def _with_ties_broken(self, optimum: tuple[Guess, Basis] | None) -> _Found:
        """Tied groups would all be held on one side, and a sample could not say how to share them
        out. So the costs are then perturbed, from the first sample to the last set but one."""
        given, self._is_perturbed = self._lp, False
        try:
            return self._on_all(optimum)
        except _Tied as tied:
            self._lp, self._is_perturbed = _perturbed(given, self._groups, tied.args[0]), True
        try:
            found = self._on_all(None)
        finally:
            self._lp = given
        found.members.take_costs(Sample(given, self._groups, slice(None)))
        return self._enlarge(found.members, found.guess, True)

    def _on_all(self, optimum: tuple[Guess, Basis] | None) -> _Found:
        count = len(self._groups.variables)
        whole = Sample(self._lp, self._groups, slice(None))
        if optimum is not None:  # it is from before an edit, so fewer lines change sides
            guess, basis = optimum
            return self._settle(whole, guess, self._set_size(count // _GROWTH), True, basis)
        sizes = [count]
        height = self._outline.height
        while sizes[0] > _GROWTH and sizes[0] * height > 2 * self._set_size(sizes[0]):
            sizes.insert(0, sizes[0] // _GROWTH)
        guess = Guess(np.zeros(len(self._groups.core)), np.eye(len(whole.core_sums))[0])
        size = sizes[0] * whole.size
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
        is_shared = sample.own_sums[1:].any(axis=(1, 2))
        weights = guess.weights * np.r_[0, is_shared]
        # A link with no weight would leave its part of the core anywhere.
        sides = is_shared * (1.0 * np.isinf(lower) - np.isinf(upper))
        weights[1:] += (weights[1:] == 0) * sides * FAINT * np.abs(weights).max()
        lower[is_shared], upper[is_shared] = -np.inf, np.inf
        sample.core_sums[0] = np.einsum("k,kj->j", weights, sample.core_sums)
        sample.own_sums[0] = sample.prices(weights)
        nearest = self._settle(sample, Guess(guess.x, np.eye(len(weights))[0]), size, False)
        return Guess(nearest.guess.x, weights)

    def _settle(
        self, sample: Sample, guess: Guess, size: int, is_last: bool, last: Basis | None = None
    ) -> _Found:
        """An answer that holds for the whole sample, from the `size` lines nearest to a guess."""
        held = Held(sample, guess, None if last is None else last.own, self._solve, size)
        if held.has_tied_costs and not self._is_perturbed:
            prices = np.abs(sample.prices(guess.weights)) * sample.count / self._outline.groups
            raise _Tied(np.quantile(prices[prices > 0], 0.1) if prices.any() else 0.0)
        members = Members(held, last)
        members.join(held.order[: size + held.misplaced])
        may_thin = len(held.order) > _GROWTH * size
        found = self._enlarge(members, guess, is_last, stops_if_wild=may_thin)
        if not (may_thin and found.is_wild):
            return found
        rough = self._on_thinned_set(held, size, float(np.median(held.ranks_of(found.misplaced))))
        if rough.answer.status not in (OPTIMAL, INFEASIBLE):
            members.join(found.nearest_misplaced())
            return self._enlarge(members, found.guess, is_last)
        return self._on_whole(sample, rough.guess, 1 + size * 3 // 2) if is_last else rough

    def _enlarge(
        self, members: Members, guess: Guess, is_last: bool, stops_if_wild: bool = False
    ) -> _Found:
        """Let misplaced lines join until there are none. A sample's answer need only be near."""
        while True:
            lp = members.problem()
            if not self._options.fits(*lp.shape):
                self._options.admit(*self._lp.shape)  # the error names the size that the user knows
            answer = self._solve_set(lp, members.start(), is_last)
            if answer.status == NUMERICAL and members.are_as_given:
                raise _Stop(NUMERICAL)
            if answer.status == NUMERICAL:
                members.take_as_given()
                continue
            found = _scanned(members, answer, guess)
            guess = found.guess
            allowed = len(guess.x) if answer.status == OPTIMAL and not is_last else 0
            if len(found.misplaced) <= allowed or (stops_if_wild and found.is_wild):
                return found
            members.join(found.nearest_misplaced())

    def _on_thinned_set(self, held: Held, size: int, reach: float) -> _Found:
        """A better guess, when the optimum lies beyond the kinks of the nearest `size` lines.

        Every line is represented: the nearest by themselves, and the others by ever fewer members.
        So the answer cannot run off, as that of the nearest alone did. `reach` is the typical rank
        of the lines which that misplaced, and the optimum is taken to fall well short of it.
        """
        misplaced, ranked = np.split(held.order, [held.misplaced])
        middle = sqrt(_WILD * size * max(1, reach))
        edges = _widening(len(ranked), 2 * size, middle)
        members = Members(held)
        members.join(ranked[(edges[:-1] + edges[1:]) // 2], np.diff(edges))
        members.join(misplaced)
        answer = self._solve_set(members.problem(), members.start(), is_last=False)
        return _scanned(members, answer, held.guess)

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
        answer, groups, (m, n) = found.answer, self._groups, self._lp.shape
        core, links = len(groups.core), len(groups.links)
        sample, basis = found.members.held.sample, found.members.basis

        def gathered(of_core: Array | float, of_links: Array | float, of_groups: Array) -> Array:
            """For each column and then for each row."""
            whole = np.empty(n + m + 1, of_groups.dtype)
            whole[groups.variables] = of_groups
            whole[groups.core], whole[n + groups.links] = of_core, of_links
            return whole[:-1]

        # What was substituted has rounding where the positions call for exact numbers.
        values = found.values.clip(sample.lower, sample.upper)
        np.copyto(values, sample.lower, where=basis.own == Position.LOWER.value)
        np.copyto(values, sample.upper, where=basis.own == Position.UPPER.value)
        duals = found.reduced_costs
        if answer.status == OPTIMAL:
            duals = np.where(basis.own == Position.BASIC.value, 0, duals)
        proposer.propose(
            gathered(answer.x[:core], 0, values)[:n],
            gathered(0, answer.duals[:links], duals)[n:],
            gathered(*basis),
        )
        if found.ray is not None:
            proposer.propose_ray(gathered(answer.reduced_costs[:core], 0, found.ray)[:n])


def _scanned(members: Members, answer: Answer, before: Guess) -> _Found:
    if answer.positions is not None:
        members.take(answer.positions)
    guess, ray = _guess_from(answer, before), None
    values, broken = members.values(answer.x)
    reduced_costs, gaining = members.reduced_costs(answer, guess.weights)
    if answer.status == INFEASIBLE:
        misplaced = gaining
    elif answer.status == UNBOUNDED:
        ray, blocking = members.values(answer.reduced_costs, is_ray=True)
        misplaced = np.union1d(broken, blocking)
    else:
        misplaced = np.concatenate([broken, gaining])
    return _Found(answer, members, guess, values, reduced_costs, ray, members.outside(misplaced))


def _guess_from(answer: Answer, before: Guess) -> Guess:
    """A conflict gives no point, and a ray gives no prices."""
    x = answer.x[: len(before.x)].copy()
    prices = -answer.duals[: len(before.weights) - 1]
    if answer.status == INFEASIBLE:
        return Guess(before.x, np.append(0.0, prices))
    return Guess(x, before.weights if answer.status == UNBOUNDED else np.append(1.0, prices))


def _perturbed(lp: LP, groups: Groups, small: float) -> LP:
    """Each column of a group is made to lean a little toward a bound that it has."""
    has_lower, has_upper = lp.lower > -INFINITE_BOUND, lp.upper < INFINITE_BOUND
    leans = np.where(has_lower, 1.0, -1.0 * has_upper) * np.random.default_rng(2).random(lp.n)
    leans[groups.core] = 0
    return lp.replace(c=lp.c + (-_PERTURBATION if lp.maximize else _PERTURBATION) * small * leans)


def _widening(count: int, stretches: int, middle: float) -> Array:
    """The edges of ever longer stretches from 0 to `count`. About half lie before `middle`."""
    shares = np.linspace(0, count / (count + middle), stretches + 1)
    return np.unique(np.rint(middle * shares / (1 - shares)).astype(np.intp))
