# cython: initializedcheck=False
"""A small tableau for each group of a sample; see groups.py and held.py.

A line is one variable of one group, and they are numbered group by group. It is a row of its
tableau if it is basic, and otherwise a column. With z for a group's variables, row b says

    entries[b] @ z = entries[b, width:] @ pushed

where `pushed` is what the core adds to the group's own rows.
"""

cimport cython
from libc.math cimport INFINITY, fabs

import numpy as np

from pivotlp._model import tolerances
from pivotlp.records import Position

ctypedef Py_ssize_t Index

cdef signed char BASIC = Position.BASIC, LOWER = Position.LOWER
cdef signed char UPPER = Position.UPPER, ZERO = Position.ZERO
cdef double SUM_ROUNDING = tolerances.SUM_ROUNDING, SAFE_CONDITION = tolerances.SAFE_CONDITION


cdef inline double without_rounding(double total, double terms) noexcept nogil:
    """The smaller problem cannot see the terms, so it would take their rounding for data."""
    return 0 if fabs(total) <= SUM_ROUNDING * terms else total


cdef inline void subtract(double* row, const double* other, Index size, Index v) noexcept nogil:
    """Take away the multiple of the other row that clears entry v, where the other has 1."""
    cdef double factor = row[v], term
    cdef Index k
    if factor != 0:
        for k in range(size):
            term = factor * other[k]
            row[k] = without_rounding(row[k] - term, fabs(term))


cdef inline signed char resting_place(signed char wanted, double low, double high) noexcept nogil:
    if wanted == ZERO and low <= 0 <= high:
        return ZERO
    if high < INFINITY and (wanted == UPPER or low == -INFINITY):
        return UPPER
    return LOWER if low > -INFINITY else ZERO


@cython.final
cdef class Tableaux:
    """Its arrays are a Sample's. Every group must be given a basis before it is read."""

    #: By group and variable. A basic variable rests at zero.
    cdef readonly object positions, resting
    #: By sum, group and variable: the sums, with the basic variables taken out of them.
    cdef readonly object rates
    cdef Index count, height, width, size, sums
    cdef const double[:, :, ::1] equations, own_sums
    cdef const double[:, ::1] lower, upper
    cdef double[:, :, ::1] entries, rate
    cdef double[:, ::1] rest
    cdef signed char[:, ::1] position
    cdef int[:, ::1] basic  # the variable of each row

    def __init__(self, equations, own_sums, lower, upper):
        self.count, self.height, self.size = equations.shape
        self.width = self.size - self.height
        self.sums = len(own_sums)
        if not own_sums.shape[1:] == lower.shape == upper.shape == (self.count, self.size):
            raise ValueError("the arrays of a sample do not match")
        self.equations = equations
        self.own_sums = own_sums
        self.lower = lower
        self.upper = upper
        self.entries = np.empty(equations.shape)
        self.basic = np.zeros((self.count, self.height), np.intc)
        self.rate = self.rates = np.empty(own_sums.shape)
        self.rest = self.resting = np.empty(lower.shape)
        self.position = self.positions = np.empty(lower.shape, np.int8)

    # --- Bases

    def hold(self, const Index[::1] groups, const signed char[:, ::1] wanted):
        """Give those groups those positions, or as many of them as make a sound basis."""
        cdef Index k, g
        if wanted.shape[0] != len(groups) or wanted.shape[1] != self.size:
            raise ValueError("each group needs its positions")
        with nogil:
            for k in range(groups.shape[0]):
                g = groups[k]
                self.take_logicals(g)
                if self.bring_in(g, &wanted[k, 0]) > 1 and not self.condition(g) < SAFE_CONDITION:
                    self.take_logicals(g)
                self.place(g, &wanted[k, 0])

    cdef inline void take_logicals(self, Index g) noexcept nogil:
        cdef Index b, k, v
        for b in range(self.height):
            self.basic[g, b] = <int>(self.width + b)
            for v in range(self.size):
                self.entries[g, b, v] = -self.equations[g, b, v]
        for k in range(self.sums):
            for v in range(self.size):
                self.rate[k, g, v] = self.own_sums[k, g, v]

    cdef inline Index bring_in(self, Index g, const signed char* wanted) noexcept nogil:
        """The wanted columns replace the logicals that are not wanted. Return how many do."""
        cdef Index pivots = 0, v, b
        for v in range(self.width):
            if wanted[v] == BASIC and (b := self.best_row(g, v, wanted)) >= 0:
                self.pivot(g, b, v)
                pivots += 1
        return pivots

    cdef inline Index best_row(self, Index g, Index v, const signed char* wanted) noexcept nogil:
        """Where the column is largest beside the row's other columns; -1 if it is nowhere."""
        cdef Index best = -1, b, j
        cdef double most = 1 / SAFE_CONDITION, largest
        for b in range(self.height):
            if self.entries[g, b, v] != 0 and wanted[self.basic[g, b]] != BASIC:
                largest = 0
                for j in range(self.width):
                    if wanted[j] == BASIC:
                        largest = max(largest, fabs(self.equations[g, b, j]))
                if fabs(self.entries[g, b, v]) > most * largest:
                    most = fabs(self.entries[g, b, v]) / largest if largest else INFINITY
                    best = b
        return best

    cdef inline void pivot(self, Index g, Index b, Index v) noexcept nogil:
        cdef double* row = &self.entries[g, b, 0]
        cdef double entry = row[v]
        cdef Index k
        for k in range(self.size):
            row[k] /= entry
        for k in range(self.height):
            if k != b:
                subtract(&self.entries[g, k, 0], row, self.size, v)
        for k in range(self.sums):
            subtract(&self.rate[k, g, 0], row, self.size, v)
        self.basic[g, b] = <int>v

    cdef double condition(self, Index g) noexcept nogil:
        """Skeel's number, of the part of the basis that is not logical."""
        cdef double most = 0, total
        cdef Index b, i, k
        for b in range(self.height):
            total = 0
            for i in range(self.height if self.basic[g, b] < self.width else 0):
                for k in range(self.height if self.entries[g, b, self.width + i] else 0):
                    total += fabs(
                        self.entries[g, b, self.width + i] * self.equations[g, i, self.basic[g, k]]
                    )
            most = max(most, total)
        return most

    cdef inline void place(self, Index g, const signed char* wanted) noexcept nogil:
        cdef Index b, v
        cdef signed char position
        for v in range(self.size):
            position = resting_place(wanted[v], self.lower[g, v], self.upper[g, v])
            self.position[g, v] = position
            self.rest[g, v] = (
                self.lower[g, v] if position == LOWER
                else self.upper[g, v] if position == UPPER else 0
            )
        for b in range(self.height):
            self.position[g, self.basic[g, b]] = BASIC
            self.rest[g, self.basic[g, b]] = 0

    # --- Scans

    def balance(
        self, double[:, ::1] values, const double[:, ::1] pushed, const double[:, ::1] sizes,
        double noise, bint is_ray
    ):
        """Fill in the basic values, which must be zero. Return the lines that break a bound.

        `sizes` are those of the terms of `pushed`, and `noise` is a share of a value's terms.
        """
        cdef Index[::1] broken = np.empty(self.count * self.height, np.intp)
        cdef double[::1] basic_values = np.empty(self.height)
        cdef Index count = 0, g, b, v, i
        cdef double value, terms, term, low, high
        with nogil:
            for g in range(self.count):
                for b in range(self.height):
                    value = terms = 0
                    for v in range(self.size):
                        term = self.entries[g, b, v] * values[g, v]
                        value -= term
                        terms += fabs(term)
                    for i in range(self.height):
                        value += self.entries[g, b, self.width + i] * pushed[g, i]
                        terms += fabs(self.entries[g, b, self.width + i]) * sizes[g, i]
                    v = self.basic[g, b]
                    low = self.lower[g, v]
                    high = self.upper[g, v]
                    if is_ray:
                        value = 0 if fabs(value) <= noise * terms else value
                        low = low if low == -INFINITY else 0
                        high = high if high == INFINITY else 0
                    basic_values[b] = value
                    broken[count] = g * self.size + v
                    count += max(low - value, value - high) > noise * terms
                for b in range(self.height):
                    values[g, self.basic[g, b]] = basic_values[b]
        return np.asarray(broken[:count])

    def price(self, double[:, ::1] reduced, const double[::1] weights, double noise):
        """Fill in the nonbasic reduced costs, and return the lines that would gain by a move.

        Those of the basic variables are given. A logical's is its row's dual.
        """
        cdef Index[::1] gaining = np.empty(self.count * self.size, np.intp)
        cdef Index count = 0, g, b, v, k
        cdef double total, terms, term
        cdef bint rises, falls
        with nogil:
            for g in range(self.count):
                for v in range(self.size):
                    if self.position[g, v] == BASIC:
                        continue
                    total = terms = 0
                    for k in range(self.sums):
                        term = weights[k] * self.rate[k, g, v]
                        total += term
                        terms += fabs(term)
                    for b in range(self.height):
                        term = self.entries[g, b, v] * reduced[g, self.basic[g, b]]
                        total += term
                        terms += fabs(term)
                    reduced[g, v] = without_rounding(total, terms)
                    rises = (total < -noise * terms) & (self.rest[g, v] < self.upper[g, v])
                    falls = (total > noise * terms) & (self.rest[g, v] > self.lower[g, v])
                    gaining[count] = g * self.size + v
                    count += rises | falls
        return np.asarray(gaining[:count])

    def to_bounds(self, const double[:, ::1] values, const double[:, ::1] row_speeds):
        """The rows that the core can take to a bound, and how far it must move for each."""
        cdef Index[::1] lines = np.empty(self.count * self.height, np.intp)
        cdef double[::1] distances = np.empty(self.count * self.height)
        cdef Index count = 0, g, b, v, i
        cdef double speed, room
        with nogil:
            for g in range(self.count):
                for b in range(self.height):
                    speed = 0
                    for i in range(self.height):
                        speed += fabs(self.entries[g, b, self.width + i]) * row_speeds[g, i]
                    v = self.basic[g, b]
                    room = min(values[g, v] - self.lower[g, v], self.upper[g, v] - values[g, v])
                    lines[count] = g * self.size + v
                    distances[count] = room / speed
                    count += speed > 0 and room < INFINITY
        return np.asarray(lines[:count]), np.asarray(distances[:count])

    def to_ties(self, const double[::1] weights, const double[::1] link_speeds):
        """The columns whose reduced cost can vanish, and how far the links' prices must move."""
        cdef Index[::1] lines = np.empty(self.count * self.size, np.intp)
        cdef double[::1] distances = np.empty(self.count * self.size)
        cdef Index count = 0, g, v, k, terms
        cdef double total, speed
        with nogil:
            for g in range(self.count if self.sums > 1 else 0):
                for v in range(self.size):
                    total = weights[0] * self.rate[0, g, v]
                    terms = self.rate[0, g, v] != 0
                    speed = 0
                    for k in range(1, self.sums):
                        total += weights[k] * self.rate[k, g, v]
                        terms += self.rate[k, g, v] != 0
                        speed += link_speeds[k - 1] * fabs(self.rate[k, g, v])
                    # A reduced cost that is a multiple of one price keeps its sign.
                    if terms > 1 and self.lower[g, v] < self.upper[g, v]:
                        lines[count] = g * self.size + v
                        distances[count] = fabs(total) / speed
                        count += 1
        return np.asarray(lines[:count]), np.asarray(distances[:count])

    # --- A working set

    cdef inline Index row_of(self, Index g, Index v) noexcept nogil:
        """Of a basic variable."""
        cdef Index b = 0
        while b + 1 < self.height and self.basic[g, b] != v:
            b += 1
        return b

    cdef Index entering(self, Index g, Index b, double way, const double* reduced) noexcept nogil:
        """By the dual ratio test, the column that would move that row up (1) or down (-1)."""
        cdef Index best = -1, v
        cdef double least = INFINITY, rate
        cdef bint has_room
        for v in range(self.size):
            rate = -way * self.entries[g, b, v]
            if rate != 0 and self.position[g, v] != BASIC:
                has_room = self.rest[g, v] != (self.upper[g, v] if rate > 0 else self.lower[g, v])
                if has_room and reduced[v] / rate < least:
                    least = reduced[v] / rate
                    best = v
        return best

    cdef Index blocking(self, Index g, Index v, const double* values) noexcept nogil:
        """By the primal ratio test, the basic variable that would stop that column."""
        cdef Index best = -1, b, basic
        cdef double least = INFINITY, way = -1 if self.position[g, v] == UPPER else 1
        cdef double fall, bound
        for b in range(self.height):
            fall = way * self.entries[g, b, v]
            basic = self.basic[g, b]
            bound = self.lower[g, basic] if fall > 0 else self.upper[g, basic]
            if fall != 0 and (values[basic] - bound) / fall < least:
                least = (values[basic] - bound) / fall
                best = basic
        return best

    def with_partners(
        self, const Index[::1] lines, const double[:, ::1] values, const double[:, ::1] reduced
    ):
        """Five lines for each, with repeats: itself, and those of the pivots that it would start.

        A row has the column that would relieve it at each of its bounds, and a column has the row
        that would block it. Without them a working set could not pass the line's kink.
        """
        cdef Index[:, ::1] found = np.empty((len(lines), 5), np.intp)
        cdef Index[2] columns
        cdef Index k, g, v, side, row
        with nogil:
            for k in range(lines.shape[0]):
                g = lines[k] // self.size
                v = lines[k] % self.size
                columns[0] = columns[1] = -1
                if self.position[g, v] != BASIC:
                    columns[0] = v
                if self.position[g, v] == BASIC and self.lower[g, v] > -INFINITY:
                    columns[0] = self.entering(g, self.row_of(g, v), 1, &reduced[g, 0])
                if self.position[g, v] == BASIC and self.upper[g, v] < INFINITY:
                    columns[1] = self.entering(g, self.row_of(g, v), -1, &reduced[g, 0])
                found[k, :] = lines[k]
                for side in range(2):
                    if columns[side] >= 0:
                        found[k, 1 + side] = g * self.size + columns[side]
                        if (row := self.blocking(g, columns[side], &values[g, 0])) >= 0:
                            found[k, 3 + side] = g * self.size + row
        return np.asarray(found)

    def rows_of(
        self, const Index[::1] rows, const Index[::1] columns, const double[:, :, ::1] core_part
    ):
        """Those rows as a sparse matrix, over the core and then those columns; and their limits.

        Both lists of lines ascend. The other columns rest.
        """
        cdef Index core = core_part.shape[0], room = len(rows) * (core + self.size)
        cdef Index[::1] starts = np.zeros(len(rows) + 1, np.intp)
        cdef int[::1] places = np.empty(room, np.intc)
        cdef double[::1] values = np.empty(room)
        cdef double[:, ::1] limits = np.empty((2, len(rows)))
        cdef Index count = 0, first = 0, following, k, g, v, i, j
        cdef double total, terms, term
        cdef const double* row
        with nogil:
            for k in range(rows.shape[0]):
                g = rows[k] // self.size
                v = rows[k] % self.size
                row = &self.entries[g, self.row_of(g, v), 0]
                for j in range(core):
                    total = terms = 0
                    for i in range(self.height):
                        term = row[self.width + i] * core_part[j, g, i]
                        total += term
                        terms += fabs(term)
                    places[count] = <int>j
                    values[count] = total
                    count += without_rounding(total, terms) != 0

                while first < columns.shape[0] and columns[first] < g * self.size:
                    first += 1
                following = first
                total = terms = 0
                for j in range(self.size):
                    if following < columns.shape[0] and columns[following] == g * self.size + j:
                        places[count] = <int>(core + following)
                        values[count] = -row[j]
                        count += row[j] != 0
                        following += 1
                    else:
                        total += row[j] * self.rest[g, j]
                        terms += fabs(row[j] * self.rest[g, j])
                limits[0, k] = without_rounding(self.lower[g, v] + total, terms)
                limits[1, k] = without_rounding(self.upper[g, v] + total, terms)
                starts[k + 1] = count
        matrix = np.asarray(starts), np.asarray(places[:count]), np.asarray(values[:count])
        return matrix, np.asarray(limits)


def arrange(groups, const Index[::1] group_of, const Index[::1] place):
    """Copy each entry of their matrix into one of the four arrays of the Groups.

    For each column and then each row, these are its group or -1, and its place there.
    """
    cdef const Index[::1] starts = groups.matrix.starts
    cdef const int[::1] columns = groups.matrix.columns
    cdef const double[::1] values = groups.matrix.values
    cdef double[:, :, ::1] core_part = groups.core_part, equations = groups.equations
    cdef double[:, :, ::1] own_links = groups.own_links
    cdef double[:, ::1] core_links = groups.core_links
    cdef Index n = groups.matrix.n, row, k, g, i, j
    with nogil:
        for row in range(starts.shape[0] - 1):
            g = group_of[n + row]
            i = place[n + row]
            for k in range(starts[row], starts[row + 1]):
                j = columns[k]
                if group_of[j] < 0 and g >= 0:
                    core_part[place[j], g, i] = values[k]
                elif group_of[j] < 0:
                    core_links[i, place[j]] = values[k]
                elif g >= 0:
                    equations[g, i, place[j]] = values[k]
                else:
                    own_links[i, group_of[j], place[j]] = values[k]
