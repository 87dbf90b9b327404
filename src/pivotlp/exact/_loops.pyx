"""The inner loops of the exact method, on lists of Python integers."""

from libc.math cimport fabs, frexp, rint

from fractions import Fraction
from math import gcd, lcm

ctypedef Py_ssize_t Index

cdef enum:  # in the order of records.Position
    BASIC, AT_LOWER, AT_UPPER

# Python keeps one object for each small integer, so this is found by identity. Any other zero
# would only take longer.
cdef object ZERO = 0
cdef object NO_FRACTION = Fraction(0)
cdef object NEW = object.__new__
cdef bint HAS_SLOTS = set(Fraction.__slots__) == {"_numerator", "_denominator"}
cdef double INFINITE_BOUND = 1e20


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


def less_products(list start, scale, list lines, list vector, list wanted):
    """scale * start - each line's product with the vector, where `wanted` is true; else zero."""
    cdef list found = [ZERO] * len(lines)
    cdef Index k
    for k in range(len(lines)):
        if wanted[k]:
            found[k] = scale * start[k] - product(lines[k], vector)
    return found


def activities(list rows, list x, list positions, list resting, scale):
    """x, and then each row's sum. That of a nonbasic row is known."""
    cdef Index n = len(x), i
    return x + [
        scale * resting[n + i] if positions[n + i] else product(rows[i], x)
        for i in range(len(rows))
    ]


cdef tuple ratio_of(number, bint written, read):
    """A float with a few decimal places is the usual case, and needs no text."""
    cdef double value, whole, power = 1
    cdef int exponent
    if type(number) is float:
        value = number
        if fabs(value) < 1e15 and value == rint(value):
            return <long long>value, 1
        whole = frexp(value, &exponent) * 16777216
        while written and whole != rint(whole) and fabs(value) * power < 1e14 and power < 1e15:
            power *= 10
            if rint(value * power) / power == value:
                return <long long>rint(value * power), <long long>power
    return read(number) if written else number.as_integer_ratio()


def whole_numbers(list numbers, bint written, read):
    """The numbers times a common denominator, and that. `read` gives a ratio as it was written."""
    cdef list ratios = [ratio_of(number, written, read) for number in numbers]
    cdef tuple ratio
    scale = 1
    for ratio in ratios:
        if ratio[1] != 1 and ratio[1] != scale and scale % ratio[1]:
            scale = lcm(scale, ratio[1])
    numbers = [top if bottom == scale else top * (scale // bottom) for top, bottom in ratios]
    return numbers, scale


def nonzero_rows(const double[:, :] matrix):
    """For each row, the places of its nonzero entries, and those entries."""
    cdef list rows = [], places, entries
    cdef Index i, j
    for i in range(matrix.shape[0]):
        places, entries = [], []
        for j in range(matrix.shape[1]):
            if matrix[i, j] != 0:
                places.append(j)
                entries.append(matrix[i, j])
        rows.append((places, entries))
    return rows


def whole_matrix(list given, Index n, bint written, read):
    """The rows in integers, the columns, and what each row was multiplied by."""
    cdef list rows = [], scales = [], columns = [([], []) for _ in range(n)], places, entries
    cdef tuple column
    cdef Index k
    for i, (places, numbers) in enumerate(given):
        entries, scale = whole_numbers(numbers, written, read)
        rows.append((places, entries))
        scales.append(scale)
        for k in range(len(places)):
            column = columns[<Index>places[k]]
            (<list>column[0]).append(i)
            (<list>column[1]).append(entries[k])
    return rows, columns, scales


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
        if fabs(value) < INFINITE_BOUND:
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
    cdef list counts = [0] * len(lines), ready = [], steps = [], places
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


def substitute(list lines, list steps, list right, list found, scale):
    """Find each step's unknown. The common denominator `scale` grows as it must."""
    cdef Index i, j
    for i, j, entry in steps:
        rest = scale * right[i] - product(lines[i], found)
        if rest is not ZERO:
            if rest % entry:
                more = abs(entry) // gcd(rest, entry)
                found, scale, rest = scaled(found, more), scale * more, rest * more
            found[j] = rest // entry
    return found, scale


cpdef list scaled(list values, factor):
    return [value if value is ZERO else value * factor for value in values]


def submatrix(list lines, list rows, list columns):
    """As dense rows, and the sum of the bits of their largest entries."""
    cdef dict place = {j: k for k, j in enumerate(columns)}
    cdef list matrix = [], row, places, entries
    cdef Index bits = 0, k
    for i in rows:
        row, (places, entries), most = [ZERO] * len(columns), lines[i], ZERO
        for k in range(len(places)):
            if (own := place.get(places[k])) is not None:
                row[<Index>own], most = entries[k], max(most, abs(entries[k]))
        matrix.append(row)
        bits += most.bit_length()
    return matrix, bits


cpdef list combined(list row, pivot, list source, entry, divisor):
    """(pivot * row - entry * source) / divisor, for the row after its first entry."""
    cdef list found = row[1:]
    cdef Index k
    for k in range(len(found)):
        if source[k] is not ZERO:
            found[k] = (pivot * found[k] - entry * source[k]) // divisor
        elif found[k] is not ZERO:
            found[k] = pivot * found[k] // divisor
    return found


def eliminate(list rows, list seen, last):
    """One step of Bareiss's method on the rows that are not None, which lose their first entry.

    Return the pivot's row, its number, and the entries under it; or None if they are all zero.
    """
    cdef list under = [ZERO] * len(rows), source = None, row
    cdef Index own = -1, most = -1, zeros, i
    for i in range(len(rows)):
        if (row := rows[i]) is not None and row[0]:
            zeros = 0
            for entry in row:
                zeros += entry is ZERO
            if zeros > most:
                own, most = i, zeros
    if own >= 0:
        row, rows[own] = rows[own], None
        if seen[own] != last:
            row = [entry * last // seen[own] for entry in row]
        pivot, source = row[0], row[1:]
    for i in range(len(rows)):
        if (row := rows[i]) is not None:
            if entry := row[0]:
                under[i] = entry if seen[i] == last else entry * last // seen[i]
                rows[i], seen[i] = combined(row, pivot, source, entry, seen[i]), pivot
            else:
                rows[i] = row[1:]
    return None if own < 0 else (pivot, source, own, under)


def solve_triangles(list pivots, list lower, list upper, list right):
    """With the factors of Bareiss's method. The denominator is the last pivot's size."""
    cdef Index order = len(right), i, k
    cdef list found = [ZERO] * order, row
    denominator = abs(pivots[order])
    for k in range(order):
        found[k] = right[0]
        right = combined(right, pivots[k + 1], lower[k], right[0], pivots[k])
    for k in range(order - 1, -1, -1):
        total, row = denominator * found[k], upper[k]
        for i in range(len(row)):
            if row[i] is not ZERO:
                total -= row[i] * found[k + 1 + i]
        found[k] = total // pivots[k + 1]
    return found, denominator


def resting_values(list positions, list lower, list upper):
    cdef Index k
    return [
        lower[k] if positions[k] == AT_LOWER else upper[k] if positions[k] == AT_UPPER else ZERO
        for k in range(len(positions))
    ]


def penalties(list positions, list values, scale, list lower, list upper):
    """-1 for each basic variable below its limits, 1 for each above, and else 0."""
    cdef list found = [ZERO] * len(values)
    cdef Index k
    for k in range(len(values)):
        if not positions[k]:
            if lower[k] is not None and values[k] < lower[k] * scale:
                found[k] = -1
            elif upper[k] is not None and values[k] > upper[k] * scale:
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


def fractions(list numerators, denominator, list scales=None):
    """Each over the denominator, times its own scale. Fraction's constructor takes far longer."""
    cdef list found = [NO_FRACTION] * len(numerators)
    cdef Index k
    for k in range(len(numerators)):
        if top := numerators[k]:
            bottom = denominator if scales is None else denominator * scales[k]
            if HAS_SLOTS:
                common = gcd(top, bottom) if bottom > 0 else -gcd(top, bottom)
                found[k] = value = NEW(Fraction)
                value._numerator, value._denominator = top // common, bottom // common
            else:
                found[k] = Fraction(top, bottom)
    return found
