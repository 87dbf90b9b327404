"""A problem as many small groups, which are joined only by a few columns and a few rows.

A scenario of a CVaR is a group, with its row and its shortfall. So is a sample of a fit, with its
residuals. The columns that join them are the core, and the rows that do are the links. Once the
core has values and the links have prices, each group is a tiny LP of its own.

A group's variables are its own columns and then its rows' activities, so its equations are
`x @ core_part + equations @ variables = 0`. The groups are padded to one shape, with columns that
are fixed at zero and rows that have no limits. Arrays have the group as their first axis, but for
`core_part`, which has the core's columns before it, and the sums, which have theirs.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from math import ceil, sqrt
from typing import NamedTuple

import numpy as np

from ..._model._bases import positions_of
from ..._model.answer import Answer
from ..._model.lp import LP, Blocks
from ..._model.matrix import Sparse
from ..._model.options import Options
from ..._model.stand_ins import without_stand_ins
from ..._model.tolerances import SAFE_CONDITION
from ...kernel.dispatch import build
from ...records import OPTIMAL, Array, Position
from .. import rungs
from ._tableaux import arrange

_USUAL = Options()
FAINT = 1e-3  # a weight that hardly moves a guess


class Guess(NamedTuple):
    x: Array  # of the core
    weights: Array  # of the costs and then of each link, in the prices of the groups' columns


class Basis(NamedTuple):
    """The positions in a whole sample."""

    core: Array
    links: Array
    own: Array  # by group and variable


class Outline(NamedTuple):
    """Which line belongs where."""

    group_of: Array  # for each column and then for each row; -1 for the core and the links
    groups: int
    height: int  # the most rows that a group has,
    width: int  # and the most columns
    core: Array
    links: Array

    def set_size(self, groups: int) -> int:
        """A sample's error falls with its square root, so about this many lines change sides."""
        joints, lines = len(self.core) + len(self.links), groups * self.height
        return min(lines, ceil(rungs.ladder.kinks.size * (4 * joints + sqrt(lines * joints))))


def outline_of(A: Sparse) -> Outline | None:
    """None unless the padded groups take about as much memory as the matrix."""
    rung, (m, n) = rungs.ladder.kinks, A.shape
    lengths = A.lengths()
    is_link = lengths >= rung.length * n
    if np.count_nonzero(is_link) > rung.links:
        return None
    heights = np.bincount(A.columns, minlength=n)
    for i in np.flatnonzero(is_link).tolist():
        heights[A.columns[A.starts[i] : A.starts[i + 1]]] -= 1
    is_core = (heights == 0) | (heights > rung.height)
    if np.count_nonzero(is_core) > rung.core * m:
        return None
    count, group_of = A.components(~np.concatenate([is_core, is_link]))
    widths = np.bincount(group_of[:n][~is_core], minlength=count)
    # Rows with no column of their own are numbered last. A few are best kept in every sample.
    with_columns = int(np.count_nonzero(widths))
    if count - with_columns + np.count_nonzero(is_link) <= rung.links:
        count = with_columns
        group_of[group_of >= count] = -1
    if not count:
        return None
    core, links = (np.flatnonzero(own < 0) for own in np.split(group_of, [n]))
    height, width = int(np.bincount(group_of[n:] + 1)[1:].max()), max(1, int(widths.max()))
    padded = count * (height * (len(core) + width + height) + len(links) * width)
    if max(height, width) > rung.lines or padded > rung.padding * len(A.values):
        return None
    return Outline(group_of, count, height, width, core, links)


class Groups:
    """The matrix, arranged by its outline."""

    def __init__(self, A: Sparse, outline: Outline) -> None:
        group_of, count, height, width, self.core, self.links = outline
        self.outline = outline
        self.matrix, self.width, n = A, width, A.n
        place = np.concatenate([_ranks(own) for own in np.split(group_of, [n])])
        #: Each variable's number among the columns and then the rows; padding has the next one.
        self.variables = np.full((count, width + height), len(group_of))
        (lines,) = (group_of >= 0).nonzero()
        self.variables[group_of[lines], place[lines] + width * (lines >= n)] = lines

        self.core_part = np.zeros((len(self.core), count, height))
        self.equations = np.zeros((count, height, width + height))
        self.equations[:, :, width:] = -np.eye(height)
        self.core_links = np.zeros((len(self.links), len(self.core)))
        self.own_links = np.zeros((len(self.links), count, width + height))
        arrange(self, group_of, place)
        sizes = np.abs(self.core_part)
        #: The move of each column of the core that moves a typical row by 1.
        self.units = 1 / np.maximum(sizes.mean(axis=(1, 2)), 1e-100)
        #: How fast each row moves with the core, whatever the units of its columns.
        self.speeds = np.einsum("jgi,j->gi", sizes, self.units)
        self.largest = sizes.max(axis=(1, 2), initial=0)

    @cached_property
    def _cosines(self) -> tuple[Array, Array]:
        """Between the core's columns; and for each, the first that is it or its negative."""
        columns = self.core_part.reshape(len(self.core), self.speeds.size)
        columns = columns / self.largest.clip(1e-300)[:, None]
        products = np.einsum("ik,jk->ij", columns, columns)
        lengths = np.sqrt(products.diagonal()).clip(1e-300)
        cosines, first = products / lengths / lengths[:, None], np.arange(len(lengths))
        for j, k in np.argwhere(np.tril(np.abs(cosines) > 1 - 1 / SAFE_CONDITION, -1)):
            own, other = self.core_part[j], self.core_part[k]
            if first[j] == j and np.array_equal(own, np.sign(cosines[j, k]) * other):
                first[j] = first[k]
        return cosines, first

    @cached_property
    def has_independent_core(self) -> bool:
        """A few of the rows mostly show it, since the others can only part the columns further."""
        used, rows = self.largest > 0, self.speeds.size
        some = self.core_part.reshape(len(used), rows)[used, :: 1 + rows // (8 * len(used) + 1)]
        some /= self.largest[used, None] * sqrt(rows)  # no column is longer than that
        least = np.linalg.eigvalsh(np.einsum("ik,jk->ij", some, some)).min(initial=1)
        return bool(least > SAFE_CONDITION**-2) or self.are_independent(used)

    def are_independent(self, chosen: Array) -> bool:
        """Of those columns of the core. If not, a long move along them hardly moves the groups,
        so the rounding of the substituted sums could hide what it gains."""
        cosines, first = self._cosines
        own = np.unique(first[chosen & (self.largest > 0)])
        least = np.linalg.eigvalsh(cosines[np.ix_(own, own)]).min(initial=1)
        return bool(least > SAFE_CONDITION**-2)


def _ranks(numbers: Array) -> Array:
    """How many before each have the same number."""
    order = np.argsort(numbers, kind="stable")
    ranks = np.empty(len(numbers), np.intp)
    ranks[order] = np.arange(len(numbers)) - numbers[order].searchsorted(numbers[order])
    return ranks


class Sample:
    """Some of the groups, which stand for all in the sums: the costs, and then each link."""

    def __init__(self, lp: LP, groups: Groups, chosen: Array | slice) -> None:
        variables, width = groups.variables[chosen], groups.width
        self.count, self.size = variables.shape
        self.width = width
        self.core_part = np.ascontiguousarray(groups.core_part[:, chosen])
        self.equations = groups.equations[chosen]
        self.speeds = groups.speeds[chosen]
        self._lp = lp
        self._links = groups.links
        self._units = groups.units
        c = np.concatenate([-lp.c if lp.maximize else lp.c, np.zeros(lp.m + 1)])
        self.core_sums = np.vstack([c[groups.core], groups.core_links])
        self.own_sums = np.empty((len(self.core_sums), *variables.shape))
        self.own_sums[0] = c[variables]
        self.own_sums[1:] = groups.own_links[:, chosen]
        self.own_sums *= len(groups.variables) / self.count

        lower, upper = without_stand_ins(
            np.concatenate([lp.lower, lp.row_lower, [-np.inf]]),
            np.concatenate([lp.upper, lp.row_upper, [np.inf]]),
        )
        self.core_limits = np.array([lower[groups.core], upper[groups.core]])
        self.link_limits = np.array([lower[lp.n + groups.links], upper[lp.n + groups.links]])
        self.lower, self.upper = lower[variables], upper[variables]
        is_padding = variables[:, :width] == lp.n + lp.m
        self.lower[:, :width][is_padding] = self.upper[:, :width][is_padding] = 0

    def links_alone_of(self, lp: LP) -> Array | None:
        """As `link_limits`, if nothing else of that problem differs from this sample's."""
        old, links = self._lp, self._links
        pairs = (lp.c, old.c), (lp.lower, old.lower), (lp.upper, old.upper)
        if lp.maximize != old.maximize or not all(np.array_equal(*pair) for pair in pairs):
            return None
        has_moved = (lp.row_lower != old.row_lower) | (lp.row_upper != old.row_upper)
        has_moved[links] = False
        if has_moved.any():
            return None
        return np.array(without_stand_ins(lp.row_lower[links], lp.row_upper[links]))

    def logical_positions(self, count: int) -> Array:
        """For so many groups, the basis in which a tableau has the caller's own numbers."""
        positions = np.full((count, self.size), Position.BASIC, np.int8)
        positions[:, : self.width] = Position.LOWER
        return positions

    def prices(self, weights: Array) -> Array:
        return np.asarray(np.einsum("kgv,k->gv", self.own_sums, weights))

    @property
    def core_columns(self) -> Array:
        return self.core_part.reshape(len(self.core_part), self.speeds.size)

    def pushed(self, x: Array) -> tuple[Array, Array]:
        """What the core adds to each row, and the length of that sum's terms as a vector."""
        sums, squares = build.price_columns(
            self.core_columns, np.zeros(self.speeds.size), -x, x * x
        )
        return sums.reshape(self.speeds.shape), np.sqrt(squares).reshape(self.speeds.shape)

    def _inward(self, x: Array) -> Array:
        """The way off its bound for each column of the core, or 0 if it is at none."""
        lower, upper = self.core_limits
        return np.asarray(1.0 * (x <= lower) - (x >= upper))

    def speeds_off_bounds(self, x: Array) -> Array:
        """As `speeds`, if the columns that are at a bound stay there."""
        units = self._units * (self._inward(x) == 0)
        return np.asarray(np.einsum("jgi,j->gi", np.abs(self.core_part), units))

    def scattered(self, x: Array) -> Array:
        """What a move of the core adds to each row, when half of the groups see it reversed.

        A column at a bound moves inward for all, and by much less.
        """
        rng, inward = np.random.default_rng(0), self._inward(x)
        move = self._units * rng.uniform(1, 2, len(x))
        either_way = rng.choice([-1, 1], (self.count, 1)) * self.pushed(move * (inward == 0))[0]
        return np.asarray(either_way + self.pushed(FAINT * move * inward)[0])

    def best_positions(
        self,
        groups: Array,
        pushed: Array,
        weights: Array,
        solve_each: Callable[[LP, Options, Answer], None],
    ) -> tuple[Array, Array]:
        """Those groups' optimal bases, and whether they have one, if the core adds so much."""
        width, height = self.width, self.size - self.width
        lower, upper = self.lower[groups], self.upper[groups]
        lower[:, width:] -= pushed[groups]
        upper[:, width:] -= pushed[groups]
        vectors = lower[:, width:], upper[:, width:], lower[:, :width], upper[:, :width]
        matrices = np.ascontiguousarray(self.equations[groups, :, :width])
        tiny = LP(
            np.ascontiguousarray(self.prices(weights)[groups, :width]),
            Blocks(matrices, None, height, (height, width)),
            *map(np.ascontiguousarray, vectors),
            lead=(len(groups),),
        )
        found = Answer(height, width, len(groups), {"x", "activities", "basic"})
        solve_each(tiny, _USUAL, found)
        return positions_of(found, tiny), found.statuses == OPTIMAL
