"""The inner loops of the exact method, on lists of Python integers."""

from libc.math cimport INFINITY, NAN, fabs, frexp, rint
from libc.stdint cimport int64_t

import math
from fractions import Fraction

cdef extern from "Python.h":
    void PyObject_GC_UnTrack(void*)

ctypedef Py_ssize_t Index

cdef enum:  # in the order of records.Position
    BASIC, AT_LOWER, AT_UPPER

# Python keeps one object for each small integer, so this is found by identity. Any other zero
# would only take longer.
cdef object ZERO = 0, ONE = 1
cdef object NO_FRACTION = Fraction(0)
cdef object NEW = object.__new__, FRACTION = Fraction, gcd = math.gcd, lcm = math.lcm
cdef bint HAS_SLOTS = set(Fraction.__slots__) == {"_numerator", "_denominator"}


cpdef product(tuple line, list vector):
    cdef list places = line[0], entries = line[1]
    cdef Index k
    total = ZERO
    for k in range(len(places)):
        value = vector[<Index>places[k]]
        if value is not ZERO:
            value = value * entries[k]
            total = value if total is ZERO else total + value
    return total


cpdef tuple sum_of_ratios(top, bottom, other_top, other_bottom):
    """Over the least common denominator, which is one of the two objects if it can be."""
    common = gcd(bottom, other_bottom)
    if common == other_bottom:
        return top + other_top * (bottom // common), bottom
    if common == bottom:
        return top * (other_bottom // common) + other_top, other_bottom
    if common is ONE:
        return top * other_bottom + other_top * bottom, bottom * other_bottom
    factor = other_bottom // common
    return top * factor + other_top * (bottom // common), bottom * factor


cdef tuple less_product(start, tuple line, list tops, list bottoms):
    """An integer less a line's product with some Ratios: its numerator and its denominator."""
    cdef list places = line[0], entries = line[1]
    cdef Index j, k
    total, bottom = ZERO, ONE
    for k in range(len(places)):
        j = places[k]
        if (term := tops[j]) is ZERO:
            continue
        term = term * entries[k]
        if (own := bottoms[j]) is ONE:
            start = start - term
        elif own is bottom:
            total = total - term
        elif total is ZERO:
            total, bottom = -term, own
        else:
            total, bottom = sum_of_ratios(total, bottom, -term, own)
    if start is not ZERO:
        total = start * bottom + total
    return total, ONE if total is ZERO else bottom


def less_products(list start, list lines, vector, list wanted):
    """start - each line's product with those Ratios, where `wanted` is true; else zero."""
    cdef list tops = [ZERO] * len(lines), bottoms = [ONE] * len(lines)
    cdef list given_tops = vector.tops, given_bottoms = vector.bottoms
    cdef Index k
    for k in range(len(lines)):
        if wanted[k]:
            tops[k], bottoms[k] = less_product(start[k], lines[k], given_tops, given_bottoms)
    return tops, bottoms


def activities(list rows, x, list positions, list resting):
    """The Ratios x, and then each row's sum. That of a nonbasic row is known."""
    cdef Index n = len(x.tops), i
    cdef list tops = x.tops + resting[n:], bottoms = x.bottoms + [ONE] * len(rows)
    for i in range(len(rows)):
        if not positions[n + i]:
            top, bottoms[n + i] = less_product(ZERO, rows[i], tops, bottoms)
            tops[n + i] = -top
    return tops, bottoms


cdef inline int64_t denominator_of(double value, bint written) noexcept:
    """For a float with a few decimal or binary places, which is the usual case; and else 0."""
    cdef double power = 1, whole
    cdef int exponent
    if value == rint(value):
        return fabs(value) < 1e15
    whole = frexp(value, &exponent) * 16777216
    cdef double base = 10 if written and whole != rint(whole) else 2
    # A decimal of more than 12 digits may stand for a small fraction; see rationals.as_written.
    cdef double most = 1e11 if base == 10 else 1e14
    while fabs(value) * power < most and power < 1e15:
        power *= base
        if rint(value * power) / power == value:
            return <int64_t>power
    return 0


cdef inline int64_t common_factor(int64_t a, int64_t b) noexcept:
    while b:
        a, b = b, a % b
    return a


cdef tuple short_numbers(const double* values, Index count, bint written):
    """As whole_numbers, in machine integers; or None."""
    cdef int64_t scale = 1, own
    cdef double most = 1
    cdef Index k
    for k in range(count):
        own, most = denominator_of(values[k], written), max(most, fabs(values[k]))
        if own > 1 and own != scale and scale % own:
            own //= common_factor(scale, own)
            scale = scale * own if <double>scale * own < 1e15 else 0
        if not (own and scale):
            return None
    # Below this size each product is within a quarter of the integer that it stands for.
    if not most * scale < 1e15:
        return None
    return [<int64_t>rint(values[k] * scale) for k in range(count)], scale


cpdef tuple whole_numbers(list numbers, bint written, read):
    """The numbers times a common denominator, and that. `read` gives a ratio as it was written."""
    cdef Index count = len(numbers), k
    cdef int64_t bottom
    cdef bytearray room = bytearray(count * sizeof(double))
    cdef double* values = <double*><char*>room
    cdef tuple ratio
    for k in range(count):
        values[k] = numbers[k] if type(numbers[k]) is float else NAN
    if found := short_numbers(values, count, written):
        return found
    ratios, scale = [], 1
    for k in range(count):
        if bottom := denominator_of(values[k], written):
            ratio = <int64_t>rint(values[k] * bottom), bottom
        else:
            ratio = read(numbers[k]) if written else numbers[k].as_integer_ratio()
        if ratio[1] != 1 and ratio[1] != scale and scale % ratio[1]:
            scale = lcm(scale, ratio[1])
        ratios.append(ratio)
    return [top if own == scale else top * (scale // own) for top, own in ratios], scale


cdef inline untracked(container):
    """It will hold only numbers, so the collector of cycles need not visit it."""
    PyObject_GC_UnTrack(<void*>container)
    return container


def whole_rows(
    const Index[::1] starts, const int[::1] columns, values, bint written, read, list scales
):
    """A compressed matrix's rows in integers. What each was multiplied by is added to `scales`."""
    cdef const double[::1] floats = None if type(values) is list else values
    cdef list rows = [], places, entries
    cdef Index start, stop, i, k
    for i in range(len(starts) - 1):
        start, stop, found = starts[i], starts[i + 1], None
        if floats is not None and start < stop:
            found = short_numbers(&floats[start], stop - start, written)
        if found is None:
            numbers = values[start:stop]
            found = whole_numbers(numbers if floats is None else numbers.tolist(), written, read)
        entries, places = found[0], [columns[k] for k in range(start, stop)]
        for k in range(stop - start - 1, -1, -1):
            if entries[k] is ZERO:
                del places[k], entries[k]
        rows.append(untracked((untracked(places), untracked(entries))))
        scales.append(found[1])
    return rows


def transposed(list rows, Index n):
    cdef list columns = [untracked((untracked([]), untracked([]))) for _ in range(n)]
    cdef list places, entries
    cdef tuple column
    cdef Index k
    for i, (places, entries) in enumerate(rows):
        for k in range(len(places)):
            column = columns[<Index>places[k]]
            (<list>column[0]).append(i)
            (<list>column[1]).append(entries[k])
    return columns


def whole_limits(list lower, list upper, list factors, bint written, read):
    """Both sides times their factors and one scale, with None for no limit; that scale; and
    whether any cross.
    """
    cdef list limits = lower + upper, places = [], numbers = [], whole
    cdef Index count = len(lower), k
    cdef list found = [None] * (2 * count)
    cdef bint crossed = False
    cdef double value
    for k in range(2 * count):
        value = limits[k]
        if fabs(value) < INFINITY:
            places.append(k)
            numbers.append(limits[k])
        else:
            crossed |= value > 0 if k < count else value < 0
    whole, scale = whole_numbers(numbers, written, read)
    for k in range(len(whole)):
        found[<Index>places[k]] = whole[k] * factors[<Index>places[k] % count]
    for k in range(count):
        low, high = found[k], found[count + k]
        crossed |= low is not None and high is not None and low > high
    return found[:count], found[count:], scale, crossed


def peel(list lines, list across, list own, list others):
    """Take out each line that has only one of the others left, with that one; both are flags.

    Return each such line, that other, and their entry.
    """
    cdef bytearray room = bytearray(len(lines) * sizeof(Index))
    cdef Index* counts = <Index*><char*>room
    cdef list ready = [], steps = [], places
    cdef Index count, i, j, k
    for i in range(len(lines)):
        if own[i]:
            count = 0
            for j in <list>(<tuple>lines[i])[0]:
                count += <bint>others[j]
            counts[i] = count
            if count == 1:
                ready.append(i)
    for i in ready:
        if counts[i] == 1:
            places, k = lines[i][0], 0
            while not others[<Index>places[k]]:
                k += 1
            j = places[k]
            steps.append((i, j, lines[i][1][k]))
            own[i] = others[j] = False
            for k in <list>(<tuple>across[j])[0]:
                if own[k]:
                    counts[k] -= 1
                    if counts[k] == 1:
                        ready.append(k)
    return steps


def substitute(list lines, list steps, list right, found, bint backward=False):
    """Find each step's unknown, among those Ratios."""
    cdef list tops = found.tops, bottoms = found.bottoms
    cdef Index i, j
    for i, j, entry in steps[::-1] if backward else steps:
        if backward:
            i, j = j, i
        rest, bottom = less_product(right[i], lines[i], tops, bottoms)
        if rest is not ZERO:
            common = gcd(rest, entry) if entry > 0 else -gcd(rest, entry)
            tops[j] = rest // common
            bottoms[j] = bottom if common == entry else bottom * (entry // common)


def submatrix(list lines, list rows, list columns):
    """As dense rows; the sum of the bits of their largest entries; and how many are nonzero."""
    cdef dict place = {j: k for k, j in enumerate(columns)}
    cdef list matrix = [], row, places, entries
    cdef Index bits = 0, count = 0, k
    for i in rows:
        row, (places, entries), most = [ZERO] * len(columns), lines[i], ZERO
        for k in range(len(places)):
            if (own := place.get(places[k])) is not None:
                row[<Index>own], most = entries[k], max(most, abs(entries[k]))
                count += 1
        matrix.append(row)
        bits += most.bit_length()
    return matrix, bits, count


cdef inline brought_up(value, last, seen):
    """An entry that no step has changed since the pivot `seen`, as it is after the pivot `last`."""
    return value if value is ZERO or last is seen else value * last // seen


def eliminate(list rows, list seen, last, Index column):
    """One step of Bareiss's method, in place, on the rows that are not None.

    Return the pivot, the rest of its row, its number, and the entries under it; or None if they
    are all zero.
    """
    cdef list under = [ZERO] * len(rows), source, row
    cdef Index order = len(rows), own = -1, most = -1, zeros, i, k
    for i in range(order):
        if (row := rows[i]) is not None and row[column] is not ZERO and row[column]:
            zeros = 0
            for k in range(column, order):
                zeros += row[k] is ZERO
            if zeros > most:
                own, most = i, zeros
    if own < 0:
        return None
    source, rows[own] = rows[own], None
    for k in range(column, order):
        source[k] = brought_up(source[k], last, seen[own])
    pivot = source[column]
    for i in range(order):
        if (row := rows[i]) is not None and (entry := row[column]) is not ZERO:
            divisor, under[i], seen[i] = seen[i], brought_up(entry, last, seen[i]), pivot
            for k in range(column + 1, order):
                if source[k] is ZERO:
                    row[k] = brought_up(row[k], pivot, divisor)
                elif row[k] is ZERO:
                    row[k] = -(entry * source[k]) // divisor
                else:
                    row[k] = (pivot * row[k] - entry * source[k]) // divisor
    return pivot, source[column + 1:], own, under


def in_order(list unders, list order):
    """The entries under each pivot, in the order in which their rows had pivots."""
    cdef Index k
    return [[(<list>unders[k])[<Index>i] for i in order[k + 1:]] for k in range(len(unders))]


def solve_triangles(list pivots, list lower, list upper, list right):
    """With the factors of Bareiss's method. The denominator is the last pivot's size."""
    cdef Index order = len(right), i, k
    cdef list found = right[:], seen = pivots[:1] * order, row
    denominator = abs(pivots[order])
    for k in range(order):
        last, pivot, row = pivots[k], pivots[k + 1], lower[k]
        value = found[k] = brought_up(found[k], last, seen[k])
        for i in range(k + 1, order):
            if value is not ZERO and (entry := row[i - k - 1]) is not ZERO:
                found[i] = (pivot * brought_up(found[i], last, seen[i]) - value * entry) // last
                seen[i] = pivot
    for k in range(order - 1, -1, -1):
        total, row = denominator * found[k], upper[k]
        for i in range(len(row)):
            if row[i] is not ZERO:
                total -= row[i] * found[k + 1 + i]
        found[k] = total // pivots[k + 1]
    return found, denominator


def basic_flags(list positions):
    return [not place for place in positions]


def unsettled(list positions, list lower):
    """The variables that are nonbasic, and not at a lower limit that they have."""
    cdef Index k
    return [
        k for k in range(len(positions))
        if positions[k] and (<int>positions[k] != AT_LOWER or lower[k] is None)
    ]


def resting_values(list positions, list lower, list upper):
    cdef Index k
    return [
        lower[k] if positions[k] == AT_LOWER else upper[k] if positions[k] == AT_UPPER else ZERO
        for k in range(len(positions))
    ]


def penalties(list positions, list values, list bottoms, list lower, list upper):
    """-1 for each basic variable below its limits, 1 for each above, and else 0."""
    cdef list found = [ZERO] * len(values)
    cdef Index k
    for k in range(len(values)):
        if not positions[k]:
            if lower[k] is not None and values[k] < lower[k] * bottoms[k]:
                found[k] = -1
            elif upper[k] is not None and values[k] > upper[k] * bottoms[k]:
                found[k] = 1
    return found


def improving(list positions, list rates, list lower, list upper):
    cdef Index k
    return [
        k for k in range(len(rates))
        if positions[k] and rates[k]
        and <int>positions[k] != (AT_LOWER if rates[k] > 0 else AT_UPPER)
        and (lower[k] is None or lower[k] != upper[k])
    ]


def write_fractions(found, list tops, list bottoms, factor, list scales=None):
    """Write each top over its bottom, times the factor and its own positive scale.

    The constructor of Fraction is slow.
    """
    cdef bint is_positive = factor > 0
    cdef Index k
    found.fill(NO_FRACTION)
    for k in range(len(tops)):
        if top := tops[k]:
            own = factor if scales is None else factor * scales[k]
            bottom = bottoms[k] if own is ONE else bottoms[k] * own
            if HAS_SLOTS:
                common = ONE if bottom is ONE else gcd(top, bottom)
                common = common if is_positive else -common
                if common is not ONE:
                    top, bottom = top // common, bottom // common
                found[k] = value = NEW(FRACTION)
                value._numerator, value._denominator = top, bottom
            else:
                found[k] = Fraction(top, bottom)
