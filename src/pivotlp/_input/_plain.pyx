"""The usual spellings of problems and of edits, converted without the cost of Python.

Nothing is diagnosed here: whatever is not plainly right gives None, and is left to Python.
"""

cimport numpy as cnp
from cpython.ref cimport Py_INCREF
from cpython.tuple cimport PyTuple_GET_ITEM, PyTuple_GetItem, PyTuple_SET_ITEM
from cpython.type cimport PyType_GenericAlloc
from libc.float cimport FLT_EPSILON
from libc.math cimport INFINITY, NAN, isinf, isnan
from libc.stdint cimport INT64_MAX, int64_t
from libc.string cimport memcpy

from pivotlp import records

cnp.import_array()

ctypedef Py_ssize_t Index

cdef enum:
    PLAIN_CELLS = 1 << 16  # beyond this the solve dwarfs the validation

cdef double HALF_EPSILON = 2.0 ** -10
cdef type Bounds = records.Bounds, Operands = records.Operands


cdef cnp.ndarray new_floats(int ndim, Index rows, Index columns):
    cdef cnp.npy_intp[2] shape = [rows, columns]
    return cnp.PyArray_SimpleNew(ndim, &shape[2 - ndim], cnp.NPY_FLOAT64)


cdef record(type kind, tuple fields):
    """A named tuple, without the cost of its constructor. It must never be hashed."""
    cdef Index k
    found = PyType_GenericAlloc(kind, len(fields))
    for k in range(len(fields)):
        value = fields[k]
        Py_INCREF(value)
        PyTuple_SET_ITEM(found, k, value)
    return found


cdef inline field(named_tuple, Index k):
    return <object>PyTuple_GetItem(named_tuple, k)


cdef inline bint is_float(value):
    """Another subclass of float may carry further digits."""
    return type(value) is float or isinstance(value, cnp.floating) and isinstance(value, float)


cdef bint is_plain_number(value):
    if is_float(value):
        return True
    if isinstance(value, cnp.integer) and not cnp.is_timedelta64_object(value):
        return is_plain_number(int(value))
    return type(value) is int and value.bit_length() < 50


cdef inline bint is_list(value, Index length):
    return (type(value) is list or type(value) is tuple) and len(value) == length


cdef inline bint read_number(entry, double* number, double none) except -1:
    if is_plain_number(entry):
        number[0] = entry
        return True
    number[0] = none
    return none != 0 and entry is None


cdef bint read_numbers(value, Index count, double* numbers, double none) except -1:
    """Copy a list of numbers, or a vector. None stands for `none`, unless that is zero."""
    cdef Index k
    if cnp.PyArray_CheckExact(value):
        array = plain_floats(value, 1, 1, count)
        if array is not None:
            memcpy(numbers, cnp.PyArray_DATA(array), count * sizeof(double))
        return array is not None
    if not is_list(value, count):
        return False
    for k in range(count):
        # Without the GIL, threads would contend for the counts of a constant such as (0, inf).
        if not (
            read_number(<object>PyTuple_GET_ITEM(value, k), numbers + k, none)
            if type(value) is tuple else read_number(value[k], numbers + k, none)
        ):
            return False
    return True


cdef plain_array(value, int ndim, Index rows, Index columns, double none=0):
    """`value` as float64 of this shape (a vector is one row), or None."""
    cdef cnp.ndarray array
    cdef double* numbers
    cdef Index i
    if none != 0 and cnp.PyArray_CheckExact(value) and cnp.PyArray_TYPE(value) == cnp.NPY_OBJECT:
        value = value.tolist() if cnp.PyArray_SIZE(value) == rows * columns else None
    if cnp.PyArray_CheckExact(value):
        array = <cnp.ndarray>value
        if (
            cnp.PyArray_NDIM(array) == ndim and cnp.PyArray_SIZE(array) == rows * columns
            and cnp.PyArray_DIM(array, ndim - 1) == columns
            and cnp.PyArray_CanCastSafely(cnp.PyArray_TYPE(array), cnp.NPY_FLOAT64)
        ):
            if cnp.PyArray_TYPE(array) == cnp.NPY_FLOAT64 and cnp.PyArray_ISCARRAY_RO(array):
                return array
            return cnp.PyArray_FROM_OTF(array, cnp.NPY_FLOAT64, cnp.NPY_ARRAY_IN_ARRAY)
        return None
    array = new_floats(ndim, rows, columns)
    numbers = <double*>cnp.PyArray_DATA(array)
    if ndim == 1:
        return array if read_numbers(value, columns, numbers, none) else None
    if not is_list(value, rows):
        return None
    for i in range(rows):
        if not read_numbers(value[i], columns, numbers + i * columns, none):
            return None
    return array


cdef Index plain_length(value) except -2:
    if type(value) is list or type(value) is tuple:
        return len(value)
    if cnp.PyArray_CheckExact(value) and cnp.PyArray_NDIM(value):
        return cnp.PyArray_DIM(value, cnp.PyArray_NDIM(value) - 1)
    return 0 if value is None else -1


cdef inline double spacing(value):
    """Of the floats in an array, if they have fewer digits than float64; else 0."""
    cdef int kind = cnp.PyArray_TYPE(value) if cnp.PyArray_CheckExact(value) else cnp.NPY_NOTYPE
    return FLT_EPSILON if kind == cnp.NPY_FLOAT32 else HALF_EPSILON * (kind == cnp.NPY_FLOAT16)


cdef plain_operand(value, int core, Index rows, Index columns, Index* count):
    """A float64 array of that core shape, alone or `count` times over; or None."""
    if not (cnp.PyArray_CheckExact(value) and cnp.PyArray_NDIM(value) == core + 1):
        return plain_array(value, core, rows, columns)
    if cnp.PyArray_DIM(value, core) != columns or (core == 2 and cnp.PyArray_DIM(value, 1) != rows):
        return None
    if not (cnp.PyArray_ISCARRAY_RO(value) and cnp.PyArray_TYPE(value) == cnp.NPY_FLOAT64):
        # A long stack is converted a chunk at a time, and a broadcast one is shared.
        if cnp.PyArray_SIZE(value) >= PLAIN_CELLS or not cnp.PyArray_STRIDE(value, 0):
            return None
        if not cnp.PyArray_CanCastSafely(cnp.PyArray_TYPE(value), cnp.NPY_FLOAT64):
            return None
        value = cnp.PyArray_FROM_OTF(value, cnp.NPY_FLOAT64, cnp.NPY_ARRAY_IN_ARRAY)
    if count[0] < 0:
        count[0] = cnp.PyArray_DIM(value, 0)
    return value if count[0] == cnp.PyArray_DIM(value, 0) else None


cdef inline as_vector(value):
    """One problem's vector may also be a row, a column or a lone number."""
    if not cnp.PyArray_CheckExact(value):
        return (value,) if is_plain_number(value) else value
    if cnp.PyArray_NDIM(value) == 2 and 1 in (cnp.PyArray_DIM(value, 0), cnp.PyArray_DIM(value, 1)):
        return cnp.PyArray_Ravel(value, cnp.NPY_CORDER)
    return value


def plain_operands(c, A_ub, b_ub, A_eq, b_eq, bounds, bint is_single):
    """The shape, the operands, the length of any batch axis, and any arrays.precision_of."""
    if is_single:
        c, b_ub, b_eq = as_vector(c), as_vector(b_ub), as_vector(b_eq)
    cdef Index n = plain_length(c), m_ub = plain_length(b_ub), m_eq = plain_length(b_eq), count = -1
    cdef double of_costs = spacing(c), of_matrix = max(spacing(A_ub), spacing(A_eq))
    cdef double of_limits = max(spacing(b_ub), spacing(b_eq)), of_bounds = spacing(bounds)
    if not (0 < n < PLAIN_CELLS and m_ub >= 0 and m_eq >= 0 and (m_ub + m_eq) * n < PLAIN_CELLS):
        return None
    if A_ub is not None or b_ub is not None:
        A_ub = plain_operand(A_ub, 2, m_ub, n, &count)
        b_ub = plain_operand(b_ub, 1, 1, m_ub, &count)
        if A_ub is None or b_ub is None:
            return None
    if A_eq is not None or b_eq is not None:
        A_eq = plain_operand(A_eq, 2, m_eq, n, &count)
        b_eq = plain_operand(b_eq, 1, 1, m_eq, &count)
        if A_eq is None or b_eq is None:
            return None
    c = plain_operand(c, 1, 1, n, &count)
    pairs = new_floats(2, 1, 2)
    if bounds is None:
        read_numbers((0, None), 2, <double*>cnp.PyArray_DATA(pairs), NAN)
    elif not read_numbers(bounds, 2, <double*>cnp.PyArray_DATA(pairs), NAN):
        pairs = plain_array(bounds, 2, 1 if is_list(bounds, 1) else n, 2, NAN)
    if pairs is None and cnp.PyArray_CheckExact(bounds):
        pairs = plain_operand(bounds, 2, n, 2, &count)
    if c is None or pairs is None:
        return None
    precision = None
    if of_costs or of_matrix or of_limits or of_bounds:
        precision = of_costs, of_matrix, of_limits, of_bounds
    return (m_ub, m_eq, n), (c, A_ub, None, b_ub, A_eq, b_eq, pairs), count, precision


cdef bint are_allowed(const double* numbers, Index count, double none) noexcept:
    """`none` is NaN for costs, which must be finite. A limit may be anything but NaN."""
    cdef Index k
    for k in range(count):
        if isnan(numbers[k]) or (isnan(none) and isinf(numbers[k])):
            return False
    return True


cpdef plain_vector(value, Index size, double none, cnp.ndarray start):
    """A new array: any `start`, and then `size` costs or limits. None unless they are plainly that.

    `none` is what None stands for, or NaN for costs, which must be finite.
    """
    cdef Index first = 0 if start is None else len(start), k
    cdef double one
    cdef cnp.ndarray array = new_floats(1, 1, first + size)
    cdef double* numbers = <double*>cnp.PyArray_DATA(array) + first
    if cnp.PyArray_CheckExact(value) or type(value) is list or type(value) is tuple:
        if not read_numbers(value, size, numbers, none):
            return None
    elif value is None or is_plain_number(value):
        one = none if value is None else value
        for k in range(size):
            numbers[k] = one
    else:
        return None
    if first:
        memcpy(numbers - first, cnp.PyArray_DATA(start), first * sizeof(double))
    return array if are_allowed(numbers, size, none) else None


cdef plain_floats(value, int ndim, Index rows, Index columns):
    """As plain_array, unless the conversion could lose digits, or hide that some are lacking."""
    if not cnp.PyArray_CheckExact(value) or cnp.PyArray_TYPE(value) == cnp.NPY_FLOAT64:
        return plain_array(value, ndim, rows, columns)
    array = None if spacing(value) else plain_array(value, ndim, rows, columns)
    return array if array is not None and are_below(array, 1e15) else None


cdef bint are_below(cnp.ndarray array, double limit) noexcept:
    """By their bits, with no early exit, so that the loop is vectorised."""
    cdef const double* numbers = <double*>cnp.PyArray_DATA(array)
    cdef Index size = cnp.PyArray_SIZE(array), k
    cdef int64_t signs = -1, bits, limit_bits
    memcpy(&limit_bits, &limit, 8)
    for k in range(size):
        memcpy(&bits, numbers + k, 8)
        signs &= (bits & INT64_MAX) - limit_bits
    return signs < 0


def are_finite(array):
    """False also unless it is a plain array of float64."""
    return (
        cnp.PyArray_CheckExact(array) and cnp.PyArray_TYPE(array) == cnp.NPY_FLOAT64
        and cnp.PyArray_ISCARRAY_RO(array) and are_below(array, INFINITY)
    )


cdef plain_changes(dict changes, cnp.ndarray old, double none, names):
    """A copy of `old` with those entries, whose keys are all indices or all names; or None."""
    cdef Index size = len(old), place, named = 0
    cdef cnp.ndarray array = new_floats(1, 1, size)
    cdef double* numbers = <double*>cnp.PyArray_DATA(array)
    memcpy(numbers, cnp.PyArray_DATA(old), size * sizeof(double))
    for key, value in changes.items():
        if type(key) is str:
            key, named = names.numbers.get(key), named + 1
        if not ((type(key) is int or isinstance(key, cnp.integer)) and 0 <= key < size):
            return None
        if not (value is None or is_plain_number(value)):
            return None
        place = key
        numbers[place] = none if value is None else value
        if not are_allowed(numbers + place, 1, none):
            return None
    return array if named == 0 or named == len(changes) else None


cdef inline updated(cnp.ndarray old, value, same, double none, names):
    if value is same:
        return old
    if type(value) is dict:
        return plain_changes(value, old, none, names)
    return plain_vector(value, cnp.PyArray_DIM(old, 0), none, None)


cdef bint keep_notes(list given, same, spacings, exact) except -1:
    """Whether those vectors leave the notes as they are. Float32 that is expected is widened."""
    for k, name in enumerate(("c", "row_lower", "row_upper", "lower", "upper")):
        value = given[k]
        if value is not same and name in exact:
            return False
        if value is not same and name in spacings and type(value) is not dict:
            if not spacing(value) == spacings[name] == FLT_EPSILON:
                return False
            given[k] = value.astype(float)
    return True


def plain_update(data, notes, same, c, b_lb, b_ub, lower, upper):
    """A Solver's operands with those five vectors, but for those that are `same`; or None."""
    rows, columns, bounds = field(notes, 0), field(notes, 1), field(data, 6)
    if field(notes, 2) or field(notes, 3):
        given = [c, b_lb, b_ub, lower, upper]
        if not keep_notes(given, same, field(notes, 2), field(notes, 3)):
            return None
        c, b_lb, b_ub, lower, upper = given
    c = updated(field(data, 0), c, same, NAN, columns)
    b_lb = updated(field(data, 2), b_lb, same, -INFINITY, rows)
    b_ub = updated(field(data, 3), b_ub, same, INFINITY, rows)
    if lower is not same or upper is not same:
        lower = updated(field(bounds, 0), lower, same, -INFINITY, columns)
        upper = updated(field(bounds, 1), upper, same, INFINITY, columns)
        bounds = None if lower is None or upper is None else record(Bounds, (lower, upper))
    if c is None or b_lb is None or b_ub is None or bounds is None:
        return None
    return record(Operands, (c, field(data, 1), b_lb, b_ub, None, None, bounds))


cpdef plain_lines(A, bint rows, Index length):
    """Finite rows or columns of that length, or one as a vector, each as a row; or None."""
    if cnp.PyArray_CheckExact(A) and cnp.PyArray_NDIM(A) == 2:
        lines = plain_floats(A if rows else A.T, 2, cnp.PyArray_DIM(A, not rows), length)
    else:
        lines = plain_array((A,), 2, 1, length) if length else None
    return lines if lines is not None and are_below(lines, INFINITY) else None


def plain_rows(data, rows, lower, upper):
    """A Solver's operands with the limits of more rows, and those rows as a matrix; or None."""
    c, A, b_lb, b_ub, _, _, bounds = data
    if (rows := plain_lines(rows, True, len(c))) is None:
        return None
    b_lb = plain_vector(lower, len(rows), -INFINITY, b_lb)
    b_ub = plain_vector(upper, len(rows), INFINITY, b_ub)
    if b_lb is None or b_ub is None:
        return None
    return record(Operands, (c, A, b_lb, b_ub, None, None, bounds)), rows


cpdef plain_vectors(A, Index m, c, row_lower, row_upper, lower, upper):
    """A Problem's operands with that matrix of m rows, and checked copies of the rest; or None."""
    cdef Index n = plain_length(c)
    if n <= 0:
        return None
    c = plain_vector(c, n, NAN, None)
    b_lb = plain_vector(row_lower, m, -INFINITY, None)
    b_ub = plain_vector(row_upper, m, INFINITY, None)
    lower, upper = plain_vector(lower, n, -INFINITY, None), plain_vector(upper, n, INFINITY, None)
    if c is None or b_lb is None or b_ub is None or lower is None or upper is None:
        return None
    return record(Operands, (c, A, b_lb, b_ub, None, None, record(Bounds, (lower, upper))))


cpdef plain_model(c, A, row_lower, row_upper, lower, upper):
    """The same with a checked copy of A, if that is small and dense."""
    cdef Index n = plain_length(c), m
    if not (cnp.PyArray_CheckExact(A) and cnp.PyArray_NDIM(A) == 2 or type(A) is list) or n <= 0:
        return None
    m = len(A)
    if m * n >= PLAIN_CELLS or (matrix := plain_floats(A, 2, m, n)) is None:
        return None
    if matrix is A:
        matrix = new_floats(2, m, n)
        memcpy(cnp.PyArray_DATA(matrix), cnp.PyArray_DATA(A), m * n * sizeof(double))
    if not are_below(matrix, INFINITY):
        return None
    return plain_vectors(matrix, m, c, row_lower, row_upper, lower, upper)


def plain_fields(dict fields, c, A, row_lower, row_upper, lower, upper):
    """Give a Problem's dict those arrays, as plain_model makes them. False if it does not."""
    data = plain_model(c, A, row_lower, row_upper, lower, upper)
    if data is not None:
        fields["c"], fields["_matrix"] = field(data, 0), field(data, 1)
        fields["row_lower"], fields["row_upper"] = field(data, 2), field(data, 3)
        fields["lower"], fields["upper"] = field(field(data, 6), 0), field(field(data, 6), 1)
    return data is not None


def plain_copy(dict fields, double most_cells):
    """The way back, for a Problem with default names and a dense matrix of fewer cells; or None."""
    A = fields["_matrix"]
    if "row_names" in fields or "column_names" in fields or not cnp.PyArray_CheckExact(A):
        return None
    if not 0 < cnp.PyArray_SIZE(A) < most_cells:
        return None
    return plain_model(
        fields["c"], A, fields["row_lower"], fields["row_upper"], fields["lower"], fields["upper"]
    )
