"""The search for a working set of groups whose answer holds for all of them; see kinks.py.

Ever larger samples are settled in turn, each from the answer of the one before.
"""

from __future__ import annotations

from dataclasses import replace
from math import sqrt
from typing import NamedTuple

import numpy as np

from ..._model.answer import Answer
from ..._model.lp import LP
from ..._model.options import Options
from ..._model.tolerances import COST_PERTURBATION, INFINITE_BOUND
from ...records import INFEASIBLE, LIMIT, NUMERICAL, OPTIMAL, UNBOUNDED, Array
from .groups import FAINT, Basis, Groups, Guess, Sample
from .held import Held
from .members import Members
from .smaller import LastTableau, Solve, spread

_GROWTH = 4  # from one sample to the next
_WILD = 3  # an answer that misplaces this many lines for each that has joined is no guide,
_CLOSE = 1 / 20  # and one that misplaces this many is a good one
_MOST_FRESH_STARTS = 4
_MANY_TURNS = 10  # after these, a set takes its groups whole,
_MUCH = 1 / 8  # if it has this share of their cells already


class Stop(Exception):
    """With the status that the check is to judge."""


class _Tied(Exception):
    """Too many of the groups' costs are tied. With the size of a small one."""


class Found(NamedTuple):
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

    @property
    def is_close(self) -> bool:
        return self.answer.status == OPTIMAL and len(self.misplaced) < _CLOSE * self.members.joined

    def nearest_misplaced(self) -> Array:
        """Those that were nearest to a kink are the likeliest to change."""
        order = np.argsort(self.members.held.ranks_of(self.misplaced), kind="stable")
        return self.misplaced[order[: 1 + self.members.joined // 2]]


class Search:
    #: The pivots so far.
    nit = 0
    _is_perturbed = False
    _fresh_starts_left = _MOST_FRESH_STARTS

    def __init__(
        self, lp: LP, options: Options, groups: Groups, solve: Solve, tableau: LastTableau
    ) -> None:
        self._lp = lp
        self._options = options
        self._groups = groups
        self._solve = solve
        self._tableau = tableau
        self._set_size = groups.outline.set_size

    def run(self, optimum: Found | None) -> Found:
        """`optimum` is from before an edit."""
        try:
            return self._on_all() if optimum is None else self._after_an_edit(optimum)
        except _Tied as tied:
            return self._with_ties_broken(tied.args[0])

    def again_as_given(self, found: Found) -> Found:
        """For an answer that the check has refused."""
        found.members.take_as_given()
        return self._enlarge(found.members, found.guess, True)

    def _with_ties_broken(self, small_cost: float) -> Found:
        """Tied groups would all be held on one side, and a sample could not say how to share them
        out. So the costs are perturbed, from the first sample until the set is settled."""
        given = self._lp
        self._lp, self._is_perturbed = _perturbed(given, self._groups, small_cost), True
        found = self._on_all()
        self._lp, self._fresh_starts_left = given, 0
        found.members.take_costs(Sample(given, self._groups, slice(None)))
        return self._enlarge(found.members, found.guess, True)

    def _after_an_edit(self, optimum: Found) -> Found:
        """Fewer lines change sides then. If only the links have moved, the same set may do."""
        members = optimum.members.with_links_of(self._lp)
        if members is not None:
            answer = self._solve_set(members.problem(), members.start(), True)
            if answer.status == OPTIMAL:
                found = _scanned(members, answer, optimum.guess)
                if not len(found.misplaced):
                    return found
                optimum = optimum if found.is_wild else found
        whole = Sample(self._lp, self._groups, slice(None))
        size = self._set_size(whole.count // _GROWTH)
        return self._settle(whole, optimum.guess, size, True, optimum.members.basis)

    def _on_all(self) -> Found:
        count = len(self._groups.variables)
        whole = Sample(self._lp, self._groups, slice(None))
        sizes = [count]
        height = self._groups.outline.height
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

    def _on_whole(self, whole: Sample, guess: Guess, size: int) -> Found:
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
    ) -> Found:
        """An answer that holds for the whole sample, from the `size` lines nearest to a guess."""
        held = Held(sample, guess, None if last is None else last.own, self._solve, size)
        if held.has_tied_costs and not self._is_perturbed:
            raise _Tied(_small_cost(sample, guess) * sample.count / self._groups.outline.groups)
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
    ) -> Found:
        """Let misplaced lines join until there are none. A sample's answer need only be near."""
        sample, close_ones = members.held.sample, 0
        while True:
            lp = members.problem()
            if not self._options.fits(*lp.shape):
                self._options.admit(*self._lp.shape)  # the error names the size that the user knows
            answer = self._solve_set(lp, members.start(), is_last)
            if answer.status == NUMERICAL and members.are_as_given:
                raise Stop(NUMERICAL)
            if answer.status == NUMERICAL:
                members.take_as_given()
                continue
            found = _scanned(members, answer, guess)
            guess = found.guess
            allowed = len(guess.x) if answer.status == OPTIMAL and not is_last else 0
            if len(found.misplaced) <= allowed or (stops_if_wild and found.is_wild):
                return found
            close_ones += found.is_close
            size = self._set_size(sample.count // _GROWTH)
            is_bloated = members.joined > _WILD * size and not members.are_as_given
            if close_ones > 1 and is_bloated and self._fresh_starts_left:
                # The last few lines may take many turns, and each is cheaper on a small set.
                self._fresh_starts_left -= 1
                return self._settle(sample, guess, size, is_last, members.basis)
            members.join(found.nearest_misplaced())
            if members.turns >= _MANY_TURNS and _MUCH < members.share_of_their_groups() < 1:
                members.take_as_given()  # the rest of those groups would come a few at a time

    def _on_thinned_set(self, held: Held, size: int, reach: float) -> Found:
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
            maxiter=self._options.maxiter - self.nit,
            disp=False,
            spacings=None,
        )
        answer = self._tableau.solve(lp, options, start, self._solve.watch)
        self.nit += answer.nit
        if answer.status == LIMIT:
            raise Stop(LIMIT)
        return answer


def _scanned(members: Members, answer: Answer, before: Guess) -> Found:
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
    return Found(answer, members, guess, values, reduced_costs, ray, members.outside(misplaced))


def _guess_from(answer: Answer, before: Guess) -> Guess:
    """A conflict gives no point, and a ray gives no prices."""
    x = answer.x[: len(before.x)].copy()
    prices = -answer.duals[: len(before.weights) - 1]
    if answer.status == INFEASIBLE:
        return Guess(before.x, np.append(0.0, prices))
    return Guess(x, before.weights if answer.status == UNBOUNDED else np.append(1.0, prices))


def _small_cost(sample: Sample, guess: Guess) -> float:
    """Among the groups' columns, with what the links charge them. A penalty must not set it."""
    sizes = np.einsum("kgv,k->gv", np.abs(sample.own_sums), np.abs(guess.weights))
    return float(np.quantile(sizes[sizes > 0], 0.1)) if sizes.any() else 0.0


def _perturbed(lp: LP, groups: Groups, small: float) -> LP:
    """Each column of a group is made to lean a little toward a bound that it has."""
    has_lower, has_upper = lp.lower > -INFINITE_BOUND, lp.upper < INFINITE_BOUND
    leans = np.where(has_lower, 1.0, -1.0 * has_upper) * np.random.default_rng(2).random(lp.n)
    leans[groups.core] = 0
    sense = -1 if lp.maximize else 1
    return lp.replace(c=lp.c + sense * COST_PERTURBATION * small * leans)


def _widening(count: int, stretches: int, middle: float) -> Array:
    """The edges of ever longer stretches from 0 to `count`. About half lie before `middle`."""
    shares = np.linspace(0, count / (count + middle), stretches + 1)
    return np.unique(np.rint(middle * shares / (1 - shares)).astype(np.intp))
