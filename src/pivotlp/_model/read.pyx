"""The one reader of arguments: from numbers, lists and plain arrays to the parts of an LP.

It names no fault. Whatever is not plainly right gives None, and normalise.py then either turns it
into a plain array or says what is wrong.
"""

cimport numpy as cnp
from cpython.tuple cimport PyTuple_GET_ITEM
from libc.float cimport FLT_EPSILON
from libc.math cimport INFINITY, isnan
from libc.stdint cimport INT64_MAX, int64_t
from libc.string cimport memcpy

from pivotlp._model.lp cimport LP, Blocks, Entries, new_lp

from pivotlp._model.matrix import Dense
from pivotlp._model.precision import Spacings

cdef extern from "Python.h":
    Py_ssize_t PyNumber_AsSsize_t(object, void* error) except? -1

cnp.import_array()

ctypedef Py_ssize_t Index

cdef enum:
    MOST_CONVERTED = 1 << 16  # cells; a larger array is not copied until its size is admitted

cdef enum Kind:
    COEFFICIENT  # it must be finite, as a cost must
    LOWER_LIMIT
    UPPER_LIMIT

cdef double HALF_EPSILON = 2.0 ** -10
cdef double WHOLE_IN_A_FLOAT = 1e15  # a larger integer may need its exact value kept
cdef type DENSE = Dense


cdef class Unchanged:
    def __repr__(self):
        return "<unchanged>"


UNCHANGED = Unchanged()


# --- Numbers and arrays

cdef inline double* data_of(array) noexcept:
    return <double*>cnp.PyArray_DATA(array)


cdef cnp.ndarray new_floats(int ndim, Index rows, Index columns):
    cdef cnp.npy_intp[2] shape = [rows, columns]
    return cnp.PyArray_SimpleNew(ndim, &shape[2 - ndim], cnp.NPY_FLOAT64)


cdef inline bint is_array(value, int ndim) noexcept:
    return cnp.PyArray_CheckExact(value) and cnp.PyArray_NDIM(value) == ndim


cdef inline bint is_list(value) noexcept:
    return type(value) is list or type(value) is tuple


cdef inline bint is_ready(array) noexcept:
    """Whether the kernel can read it where it lies."""
    return cnp.PyArray_TYPE(array) == cnp.NPY_FLOAT64 and cnp.PyArray_ISCARRAY_RO(array)


cdef inline double spacing_of(value) noexcept:
    cdef int kind = cnp.PyArray_TYPE(value) if cnp.PyArray_CheckExact(value) else cnp.NPY_NOTYPE
    return FLT_EPSILON if kind == cnp.NPY_FLOAT32 else HALF_EPSILON * (kind == cnp.NPY_FLOAT16)


cdef bint are_below(const double* numbers, Index count, double limit) noexcept:
    """In size, and NaN is not. By their bits and with no early exit, so that it is vectorised."""
    cdef int64_t signs = -1, bits, limit_bits
    cdef Index k
    memcpy(&limit_bits, &limit, 8)
    for k in range(count):
        memcpy(&bits, numbers + k, 8)
        signs &= (bits & INT64_MAX) - limit_bits
    return signs < 0


def are_finite(array):
    """False also unless it is a plain array of float64."""
    return cnp.PyArray_CheckExact(array) and is_ready(array) and are_below(
        data_of(array), cnp.PyArray_SIZE(array), INFINITY
    )


cdef bint are_allowed(const double* numbers, Index count, Kind kind) noexcept:
    cdef Index k
    if kind == COEFFICIENT:
        return are_below(numbers, count, INFINITY)
    for k in range(count):
        if isnan(numbers[k]):
            return False
    return True


cdef bint is_plain_number(value):
    """Another subclass of float may carry further digits, and so may a long integer."""
    if type(value) is float or isinstance(value, cnp.floating) and isinstance(value, float):
        return True
    if isinstance(value, cnp.integer) and not cnp.is_timedelta64_object(value):
        value = int(value)
    return type(value) is int and value.bit_length() < 50


cdef inline bint read_number(value, double* number, Kind kind) except -1:
    if is_plain_number(value):
        number[0] = value
        return True
    number[0] = -INFINITY if kind == LOWER_LIMIT else INFINITY
    return value is None and kind != COEFFICIENT


cdef as_floats(array):
    """The array itself if it is ready; else a copy, unless that is large or could lose digits."""
    if is_ready(array):
        return array
    if cnp.PyArray_SIZE(array) >= MOST_CONVERTED:
        return None
    if not cnp.PyArray_CanCastSafely(cnp.PyArray_TYPE(array), cnp.NPY_FLOAT64):
        return None
    floats = cnp.PyArray_FROM_OTF(array, cnp.NPY_FLOAT64, cnp.NPY_ARRAY_IN_ARRAY)
    if cnp.PyArray_ISINTEGER(array):
        if not are_below(data_of(floats), cnp.PyArray_SIZE(floats), WHOLE_IN_A_FLOAT):
            return None
    return floats


cdef bint read_numbers(value, Index count, double* numbers, Kind kind) except -1:
    """Copy a list or a vector of that length."""
    cdef Index k
    if is_array(value, 1) and cnp.PyArray_DIM(value, 0) == count:
        if (floats := as_floats(value)) is not None:
            memcpy(numbers, data_of(floats), count * sizeof(double))
        return floats is not None
    if not (is_list(value) and len(value) == count):
        return False
    for k in range(count):
        # A tuple's entry is borrowed: threads would contend for the counts of a constant.
        if type(value) is tuple:
            if not read_number(<object>PyTuple_GET_ITEM(value, k), numbers + k, kind):
                return False
        elif not read_number(value[k], numbers + k, kind):
            return False
    return True


cdef read_matrix(value, Index m, Index n):
    """As float64. It may be the caller's own array, and its entries are not yet checked."""
    cdef Index i
    if is_array(value, 2):
        is_right = cnp.PyArray_DIM(value, 0) == m and cnp.PyArray_DIM(value, 1) == n
        return as_floats(value) if is_right else None
    if not (is_list(value) and len(value) == m and m * n < MOST_CONVERTED):
        return None
    matrix = new_floats(2, m, n)
    for i in range(m):
        if spacing_of(value[i]):
            return None
        if not read_numbers(value[i], n, data_of(matrix) + i * n, COEFFICIENT):
            return None
    return matrix


cdef Entries dense_matrix(values):
    cdef Entries matrix = <Entries>Entries.__new__(DENSE)
    matrix.values = values
    matrix.m = cnp.PyArray_DIM(values, 0)
    matrix.n = cnp.PyArray_DIM(values, 1)
    return matrix


cdef read_vector(value, Index size, Kind kind, cnp.ndarray start=None):
    """A new, checked array: any `start`, and then `size` numbers, or one number as many times."""
    cdef Index first = 0 if start is None else cnp.PyArray_DIM(start, 0), k
    cdef cnp.ndarray array = new_floats(1, 1, first + size)
    cdef double* numbers = data_of(array) + first
    cdef double one
    if cnp.PyArray_CheckExact(value) or is_list(value):
        if not read_numbers(value, size, numbers, kind):
            return None
    elif read_number(value, &one, kind):
        for k in range(size):
            numbers[k] = one
    else:
        return None
    if first:
        memcpy(data_of(array), data_of(start), first * sizeof(double))
    return array if are_allowed(numbers, size, kind) else None


cdef Index length_of(value) except -2:
    """Along the last axis; 0 for None, and -1 for what has no plain length."""
    if is_list(value):
        return len(value)
    if cnp.PyArray_CheckExact(value) and cnp.PyArray_NDIM(value):
        return cnp.PyArray_DIM(value, cnp.PyArray_NDIM(value) - 1)
    return 0 if value is None else -1


# --- SciPy's arguments

cdef inline as_vector(value):
    """One problem's vector may also be a row, a column or a lone number."""
    if not cnp.PyArray_CheckExact(value):
        return (value,) if is_plain_number(value) else value
    if is_array(value, 2) and 1 in (cnp.PyArray_DIM(value, 0), cnp.PyArray_DIM(value, 1)):
        return cnp.PyArray_Ravel(value, cnp.NPY_CORDER)
    return value


cdef bint read_pair(pair, double* lower, double* upper) except -1:
    cdef double[2] both
    if not read_numbers(pair, 2, both, UPPER_LIMIT):
        return False
    is_missing = isnan(both[0]) or (is_list(pair) and pair[0] is None)
    lower[0] = -INFINITY if is_missing else both[0]
    upper[0] = INFINITY if isnan(both[1]) else both[1]
    return True


cpdef tuple read_bounds(bounds, Index n):
    """The lower and the upper bounds, from one pair or from n of them. NaN is no bound."""
    cdef cnp.ndarray lower = new_floats(1, 1, n), upper = new_floats(1, 1, n)
    cdef double* low = data_of(lower)
    cdef double* high = data_of(upper)
    cdef double common_low = 0, common_high = INFINITY
    cdef const double* pairs
    cdef Index j
    if is_array(bounds, 2) and cnp.PyArray_TYPE(bounds) == cnp.NPY_OBJECT:
        bounds = bounds.tolist() if cnp.PyArray_SIZE(bounds) <= 2 * n else False
    if (is_list(bounds) or is_array(bounds, 2)) and len(bounds) == 1:
        bounds = bounds[0] if length_of(bounds[0]) == 2 else False
    if bounds is None or read_pair(bounds, &common_low, &common_high):
        for j in range(n):
            low[j] = common_low
            high[j] = common_high
    elif is_list(bounds) and len(bounds) == n:
        for j in range(n):
            if spacing_of(bounds[j]) or not read_pair(bounds[j], low + j, high + j):
                return None
    elif is_array(bounds, 2) and (table := read_matrix(bounds, n, 2)) is not None:
        pairs = data_of(table)
        for j in range(n):
            low[j] = -INFINITY if isnan(pairs[2 * j]) else pairs[2 * j]
            high[j] = INFINITY if isnan(pairs[2 * j + 1]) else pairs[2 * j + 1]
    else:
        return None
    return lower, upper


cdef joined_rows(top, bottom, Index m_ub, Index m_eq, Index n):
    """The Matrix of A_ub and A_eq. The first may already be that."""
    if isinstance(top, Entries):
        return top
    if not (top is None and m_ub == 0 or (top := read_matrix(top, m_ub, n)) is not None):
        return None
    if not (bottom is None and m_eq == 0 or (bottom := read_matrix(bottom, m_eq, n)) is not None):
        return None
    if (m_ub == 0) != (m_eq == 0):
        return dense_matrix(top if m_ub else bottom)
    if (m_ub + m_eq) * n >= MOST_CONVERTED:
        return None
    both = new_floats(2, m_ub + m_eq, n)
    if m_ub:
        memcpy(data_of(both), data_of(top), m_ub * n * sizeof(double))
        memcpy(data_of(both) + m_ub * n, data_of(bottom), m_eq * n * sizeof(double))
    return dense_matrix(both)


cdef note_spacings(LP lp, c, A_ub, b_ub, A_eq, b_eq, bounds):
    cdef double of_matrix = max(spacing_of(A_ub), spacing_of(A_eq))
    cdef double of_limits = max(spacing_of(b_ub), spacing_of(b_eq))
    cdef double of_costs = spacing_of(c), of_bounds = spacing_of(bounds)
    if of_costs or of_matrix or of_limits or of_bounds:
        lp.spacings = Spacings(of_costs, of_matrix, of_limits, of_limits, of_bounds, of_bounds)


def read_linprog(c, A_ub, b_ub, A_eq, b_eq, bounds):
    """One problem. Its matrix is not copied, and the kernel sees whether that is finite."""
    c = as_vector(c)
    b_ub = as_vector(b_ub)
    b_eq = as_vector(b_eq)
    cdef Index n = length_of(c), m_ub = length_of(b_ub), m_eq = length_of(b_eq), m = m_ub + m_eq, i
    if c is None or min(n, m_ub, m_eq) < 0:
        return None
    costs = read_vector(c, n, COEFFICIENT)
    A = joined_rows(A_ub, A_eq, m_ub, m_eq, n)
    sides = read_bounds(bounds, n)
    if costs is None or A is None or sides is None:
        return None
    row_lower = new_floats(1, 1, m)
    row_upper = new_floats(1, 1, m)
    cdef double* limits = data_of(row_upper)
    if not (b_ub is None or read_numbers(b_ub, m_ub, limits, COEFFICIENT)):
        return None
    if not (b_eq is None or read_numbers(b_eq, m_eq, limits + m_ub, COEFFICIENT)):
        return None
    if not are_allowed(limits, m, COEFFICIENT):
        return None
    for i in range(m):
        data_of(row_lower)[i] = -INFINITY if i < m_ub else limits[i]
    cdef LP lp = new_lp(costs, A, row_lower, row_upper, sides[0], sides[1], m, n)
    note_spacings(lp, c, A_ub, b_ub, A_eq, b_eq, bounds)
    return lp


cdef read_part(value, int core, Index rows, Index columns, Index* count):
    """Of a batch: one array for all, or a stack of them whose length is or becomes `count`."""
    if not is_array(value, core + 1):
        if core == 2:
            return read_matrix(value, rows, columns)
        return read_vector(value, columns, COEFFICIENT) if length_of(value) == columns else None
    if cnp.PyArray_DIM(value, core) != columns or (core == 2 and cnp.PyArray_DIM(value, 1) != rows):
        return None
    if count[0] < 0:
        count[0] = cnp.PyArray_DIM(value, 0)
    is_broadcast = cnp.PyArray_STRIDE(value, 0) == 0
    return None if is_broadcast or count[0] != cnp.PyArray_DIM(value, 0) else as_floats(value)


def read_batch(c, A_ub, b_ub, A_eq, b_eq, bounds, bint maximize):
    """A batch along one leading axis. The kernel sees whether its stacks are finite."""
    cdef Index n = length_of(c), m_ub = length_of(b_ub), m_eq = length_of(b_eq), count = -1
    if n <= 0 or m_ub < 0 or m_eq < 0 or (A_ub is None) != (m_ub == 0):
        return None
    if (A_eq is None) != (m_eq == 0) or (b_ub is None) != (m_ub == 0):
        return None
    if (b_eq is None) != (m_eq == 0) or (costs := read_part(c, 1, 1, n, &count)) is None:
        return None
    top = top_limits = bottom = bottom_limits = None
    if m_ub:
        top = read_part(A_ub, 2, m_ub, n, &count)
        top_limits = read_part(b_ub, 1, 1, m_ub, &count)
    if m_eq:
        bottom = read_part(A_eq, 2, m_eq, n, &count)
        bottom_limits = read_part(b_eq, 1, 1, m_eq, &count)
    if m_ub and (top is None or top_limits is None):
        return None
    if m_eq and (bottom is None or bottom_limits is None):
        return None
    if is_array(top, 3) or is_array(bottom, 3):
        A = Blocks(top, bottom, m_ub, (m_ub + m_eq, n))
    else:
        A = joined_rows(top, bottom, m_ub, m_eq, n)
    if not is_array(bounds, 3):
        sides = read_bounds(bounds, n)
    elif (pairs := read_part(bounds, 2, n, 2, &count)) is not None:
        sides = pairs[..., 0], pairs[..., 1]
    else:
        return None
    if A is None or sides is None or count < 2:
        return None
    row_lower = Blocks(None, bottom_limits, m_ub, (m_ub + m_eq,))
    row_upper = Blocks(top_limits, bottom_limits, m_ub, (m_ub + m_eq,))
    cdef LP lp = new_lp(costs, A, row_lower, row_upper, sides[0], sides[1], m_ub + m_eq, n)
    lp.maximize = maximize
    lp.count = count
    lp.lead = (count,)
    note_spacings(lp, c, A_ub, b_ub, A_eq, b_eq, bounds)
    return lp


# --- A Problem, and the edits of a Solver

cdef inline read_fine_vector(value, Index size, Kind kind, cnp.ndarray start=None):
    """As read_vector. An array of a coarse type is left to Python, which notes its spacing."""
    return None if spacing_of(value) else read_vector(value, size, kind, start)


cdef copied_matrix(A, Index n):
    """A checked copy of a small dense matrix."""
    if spacing_of(A) or not (is_list(A) or is_array(A, 2)) or len(A) * n >= MOST_CONVERTED:
        return None
    if (values := read_matrix(A, len(A), n)) is None:
        return None
    if values is A:
        values = new_floats(2, len(A), n)
        memcpy(data_of(values), data_of(A), len(A) * n * sizeof(double))
    return dense_matrix(values) if are_finite(values) else None


cpdef LP read_problem(c, A, row_lower, row_upper, lower, upper):
    """With checked copies of the parts. If A is a Matrix, it is one already."""
    cdef Index n = length_of(c)
    if c is None or n < 0:
        return None
    cdef Entries matrix = A if isinstance(A, Entries) else copied_matrix(A, n)
    if matrix is None or matrix.n != n:
        return None
    c = read_fine_vector(c, n, COEFFICIENT)
    row_lower = read_fine_vector(row_lower, matrix.m, LOWER_LIMIT)
    row_upper = read_fine_vector(row_upper, matrix.m, UPPER_LIMIT)
    lower = read_fine_vector(lower, n, LOWER_LIMIT)
    upper = read_fine_vector(upper, n, UPPER_LIMIT)
    if c is None or row_lower is None or row_upper is None or lower is None or upper is None:
        return None
    return new_lp(c, matrix, row_lower, row_upper, lower, upper, matrix.m, n)


def read_attributes(dict attributes, A):
    """A Problem as it now stands, but for its names."""
    cdef LP lp = read_problem(
        attributes["c"], A, attributes["row_lower"], attributes["row_upper"], attributes["lower"],
        attributes["upper"],
    )
    if lp is not None:
        lp.maximize = attributes["maximize"]
        lp.offset = attributes["offset"]
        lp.name = attributes["name"]
        lp.objective_name = attributes["objective_name"]
    return lp


cdef bint read_entries(
    dict changes, Index size, Kind kind, axis, double* numbers, list places, list values
) except -1:
    """Of a dict whose keys are all indices or all names. They go to `numbers` or to the lists."""
    cdef Index named = 0, place
    cdef double number
    if axis is not None and axis.has_other_labels:
        return False
    for key, value in changes.items():
        if type(key) is str and axis is not None:
            key = axis.numbers.get(key)
            named += 1
        if not (type(key) is int or isinstance(key, cnp.integer)):
            return False
        place = PyNumber_AsSsize_t(key, NULL)  # it clips what is too large
        if not 0 <= place < size:
            return False
        if not (read_number(value, &number, kind) and are_allowed(&number, 1, kind)):
            return False
        if numbers:
            numbers[place] = number
        else:
            places.append(place)
            values.append(number)
    return named == 0 or named == len(changes)


cdef read_changes(dict changes, cnp.ndarray old, Kind kind, axis):
    """A copy of `old` with those entries."""
    cdef Index size = cnp.PyArray_DIM(old, 0)
    cdef cnp.ndarray array = new_floats(1, 1, size)
    memcpy(data_of(array), data_of(old), size * sizeof(double))
    return array if read_entries(changes, size, kind, axis, data_of(array), None, None) else None


cdef updated(LP lp, str name, cnp.ndarray old, value, Kind kind, axis):
    """None also if the LP's exact numbers or spacings would have to change."""
    if isinstance(value, Unchanged):
        return old
    if lp.exact and name in lp.exact:
        return None
    if type(value) is dict:
        return read_changes(value, old, kind, axis)
    if spacing_of(value) != (0 if lp.spacings is None else getattr(lp.spacings, name)):
        return None
    return read_vector(value, cnp.PyArray_DIM(old, 0), kind)


def read_update(LP old not None, c, row_lower, row_upper, lower, upper):
    """The LP with those vectors. Each is whole, one number, a dict of changes, or UNCHANGED."""
    cdef LP lp = old.duplicate()
    lp.c = updated(old, "c", old.c, c, COEFFICIENT, old.column_axis)
    lp.row_lower = updated(old, "row_lower", old.row_lower, row_lower, LOWER_LIMIT, old.row_axis)
    lp.row_upper = updated(old, "row_upper", old.row_upper, row_upper, UPPER_LIMIT, old.row_axis)
    lp.lower = updated(old, "lower", old.lower, lower, LOWER_LIMIT, old.column_axis)
    lp.upper = updated(old, "upper", old.upper, upper, UPPER_LIMIT, old.column_axis)
    if lp.c is None or lp.row_lower is None or lp.row_upper is None:
        return None
    return None if lp.lower is None or lp.upper is None else lp


cpdef read_lines(A, int axis, Index length):
    """Finite rows or columns of that length, or one as a vector, each as a row."""
    if spacing_of(A):
        return None
    if is_array(A, 2):
        lines = read_matrix(A.T if axis else A, cnp.PyArray_DIM(A, axis), length)
    else:
        lines = read_matrix((A,), 1, length) if length else None
    return lines if lines is not None and are_finite(lines) else None


cdef read_new_lines(LP old, A, int axis):
    """As read_lines, or one line from a dict of its nonzero entries."""
    cdef cnp.npy_intp length = old.m if axis else old.n
    if old.exact:
        return None
    if type(A) is not dict:
        return read_lines(A, axis, length)
    blank = cnp.PyArray_ZEROS(1, &length, cnp.NPY_FLOAT64, 0)
    line = read_changes(A, blank, COEFFICIENT, old.row_axis if axis else old.column_axis)
    return None if line is None else line[None]


def read_more_rows(LP old not None, A, lower, upper):
    """The new rows, and the LP with their limits. Its matrix is still to be extended."""
    if (lines := read_new_lines(old, A, 0)) is None:
        return None
    cdef LP lp = old.duplicate()
    lp.row_lower = read_fine_vector(lower, len(lines), LOWER_LIMIT, old.row_lower)
    lp.row_upper = read_fine_vector(upper, len(lines), UPPER_LIMIT, old.row_upper)
    return None if lp.row_lower is None or lp.row_upper is None else (lp, lines)


def read_more_columns(LP old not None, A, c, lower, upper):
    """The same for columns, each of which is a row of the array."""
    if (lines := read_new_lines(old, A, 1)) is None:
        return None
    cdef LP lp = old.duplicate()
    lp.c = read_fine_vector(c, len(lines), COEFFICIENT, old.c)
    lp.lower = read_fine_vector(lower, len(lines), LOWER_LIMIT, old.lower)
    lp.upper = read_fine_vector(upper, len(lines), UPPER_LIMIT, old.upper)
    return None if lp.c is None or lp.lower is None or lp.upper is None else (lp, lines)


# --- Many variations of a Solver's problem

cdef stacked(cnp.ndarray old, value, Kind kind, Index* count):
    """A plain stack with a vector for each problem, whose length is or becomes `count`."""
    if isinstance(value, Unchanged):
        return old
    if not (is_array(value, 2) and is_ready(value)):
        return None
    if count[0] < 0:
        count[0] = cnp.PyArray_DIM(value, 0)
    if cnp.PyArray_DIM(value, 0) != count[0] or cnp.PyArray_DIM(value, 1) != len(old):
        return None
    return value if are_allowed(data_of(value), cnp.PyArray_SIZE(value), kind) else None


def read_stacks(LP old not None, c, row_lower, row_upper, lower, upper):
    """The batch in which each of those vectors is UNCHANGED, or has a row for each problem."""
    cdef LP lp = old.duplicate()
    cdef Index count = -1
    lp.c = stacked(old.c, c, COEFFICIENT, &count)
    lp.row_lower = stacked(old.row_lower, row_lower, LOWER_LIMIT, &count)
    lp.row_upper = stacked(old.row_upper, row_upper, UPPER_LIMIT, &count)
    lp.lower = stacked(old.lower, lower, LOWER_LIMIT, &count)
    lp.upper = stacked(old.upper, upper, UPPER_LIMIT, &count)
    if count < 2 or lp.c is None or lp.row_lower is None or lp.row_upper is None:
        return None
    lp.count = count
    lp.lead = (count,)
    return None if lp.lower is None or lp.upper is None else lp


cdef dict KINDS = {
    "c": COEFFICIENT, "row_lower": LOWER_LIMIT, "row_upper": UPPER_LIMIT,
    "lower": LOWER_LIMIT, "upper": UPPER_LIMIT,
}


def read_variation(LP lp not None, variation, Index problem, edits_of):
    """Add a plain one's changes to `edits_of[name]`; see patch.Edits. False if it is not plain."""
    cdef list found = [], places, values
    cdef bint of_rows
    cdef Index size
    if type(variation) is not dict:
        return False
    for name, value in (<dict>variation).items():
        if (kind := KINDS.get(name)) is None:
            return False
        of_rows = name == "row_lower" or name == "row_upper"
        size = lp.m if of_rows else lp.n
        if type(value) is dict:
            places, values = [], []
            axis = lp.row_axis if of_rows else lp.column_axis
            if not read_entries(value, size, kind, axis, NULL, places, values):
                return False
            found.append((name, places, values))
        elif value is None or (vector := read_fine_vector(value, size, kind)) is None:
            return False
        else:
            found.append((name, None, vector))
    for name, given_places, numbers in found:
        edits = edits_of[name]
        if given_places is None:
            edits.whole[problem] = numbers
        else:
            edits.problems.fromlist([problem] * len(numbers))
            edits.places.fromlist(given_places)
            edits.values.fromlist(numbers)
    return True
