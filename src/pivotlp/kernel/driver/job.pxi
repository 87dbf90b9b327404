# A job: the caller's arrays for a run of same-shaped problems, and the arrays for their answers.


cdef inline field(record, Index k):
    """Of a tuple or a named one. Unpacking the second kind is slow."""
    return <object>PyTuple_GetItem(record, k)


cdef void* readable(cnp.ndarray array, int kind, Index size) except NULL:
    if array is None or not (
        cnp.PyArray_EquivTypenums(cnp.PyArray_TYPE(array), kind)
        and cnp.PyArray_ISCARRAY_RO(array) and cnp.PyArray_SIZE(array) == size
    ):
        raise ValueError("the kernel was given an array of the wrong type, size or layout")
    return cnp.PyArray_DATA(array)


cdef inline double* floats(array, Index size) except NULL:
    return <double*>readable(array, cnp.NPY_FLOAT64, size)


cdef void* target(cnp.ndarray array, int kind, Index size) except NULL:
    if array is not None and not cnp.PyArray_ISWRITEABLE(array):
        raise ValueError("the kernel was given a read-only array to write to")
    return readable(array, kind, size)


cdef inline double* optional_target(object array, Index size) except? NULL:
    return NULL if array is None else <double*>target(array, cnp.NPY_FLOAT64, size)


cdef const cnp.npy_intp* indices(cnp.ndarray array, Index size, Index limit) except NULL:
    cdef const cnp.npy_intp* found = <cnp.npy_intp*>readable(array, cnp.NPY_INTP, size)
    cdef Index i
    for i in range(size):
        if not 0 <= found[i] < limit:
            raise IndexError("the kernel was given an index beyond its array")
    return found


cdef inline bint is_float64(cnp.ndarray array) noexcept:
    """Where long double has 8 bytes, it is the same type under another number."""
    cdef int kind = cnp.PyArray_TYPE(array)
    return kind == cnp.NPY_FLOAT64 or cnp.PyArray_EquivTypenums(kind, cnp.NPY_FLOAT64)


cdef bint has_core(
    cnp.ndarray array, int core, Index rows, Index columns, Index row_step
) noexcept:
    """Whether the last `core` axes are aligned float64 of these lengths, with contiguous rows."""
    cdef int ndim = cnp.PyArray_NDIM(array), axis
    cdef Index step = sizeof(double)
    if not (is_float64(array) and cnp.PyArray_ISBEHAVED_RO(array)):
        return False
    if not core <= ndim <= core + 1:
        return False
    for axis in range(ndim - 1, ndim - core - 1, -1):
        if cnp.PyArray_DIM(array, axis) != (columns if axis == ndim - 1 else rows):
            return False
        if cnp.PyArray_DIM(array, axis) > 1 and cnp.PyArray_STRIDE(array, axis) != step:
            return cnp.PyArray_SIZE(array) == 0
        step *= row_step
    return True


cdef Source describe(
    object operand, Index count, int core, Index rows, Index columns, Index row_step=0
) except *:
    """An operand is one array for all, an array for each, or a pair (arrays, which)."""
    cdef Source source = Source(NULL, 0, NULL)
    cdef cnp.ndarray array, which = None
    cdef Index available
    if operand is None and rows * columns == 0:
        return source
    if type(operand) is tuple:
        array, which = operand
    else:
        array = operand
    if array is None or not has_core(array, core, rows, columns, row_step or columns):
        raise ValueError("the kernel was given an array of the wrong type, shape or layout")
    source.base = cnp.PyArray_BYTES(array)
    if cnp.PyArray_NDIM(array) == core:
        return source
    source.step = cnp.PyArray_STRIDE(array, 0)
    available = cnp.PyArray_DIM(array, 0)
    if which is not None:
        source.which = indices(which, count, available)
    elif available != count:
        raise ValueError("the kernel was given arrays for different numbers of problems")
    return source


cdef void set_defaults(Settings* settings, double primal, double dual) noexcept nogil:
    """Everything but the shape, given the two tolerances."""
    settings.sense, settings.method, settings.pricing, settings.maxiter = 1, AUTO, STEEPEST, NEVER
    settings.primal_tolerance, settings.dual_tolerance = primal, dual
    settings.primal_pivoting = min(primal, LOOSEST_PIVOTING)
    settings.dual_pivoting = min(dual, LOOSEST_PIVOTING)
    settings.row_rounding, settings.cost_rounding = ROUNDING, CANCELLATION_NOISE
    settings.rows_by_entry = settings.costs_by_entry = settings.has_summed_costs = False
    settings.ties = NO_TIES


cdef struct Sketch:
    # Consecutive problems as points, for ordering.pxi.
    Index first, count, terms, stride
    double* points    # coordinate k of point i is at [k * stride + i]
    Index* unvisited  # of a tour: the problem that each remaining point stands for
    Index nearest     # the point that it visits next


@cython.final
cdef class Job:
    """Job(shape, operands, answers, options, maximize): see records.py.

    With no `answers` it is one problem, and keeps the answer itself until that is packed.
    """

    cdef Settings settings
    cdef Sources sources
    cdef Targets targets
    cdef Ends ends
    cdef Index count
    cdef bint can_start_warm
    cdef Index* order  # NULL, or see ordering.pxi
    cdef Index ordered  # the places of it that are filled
    cdef Sketch sketch
    cdef object operands, answers, extras, order_memory  # these are kept for the pointers

    def __cinit__(self, tuple shape, operands, answers, options, bint maximize):
        cdef Settings* settings = &self.settings
        cdef Sources* sources = &self.sources
        cdef Index m_ub, m_eq, n
        m_ub, m_eq, n = shape
        if m_ub + m_eq + n > 2**31 - 64:
            raise MemoryError("the kernel numbers its variables with 31 bits")
        self.answers, self.extras = answers, ()
        set_defaults(settings, options.primal_tolerance, options.dual_tolerance)
        settings.m_ub, settings.m, settings.n = m_ub, m_ub + m_eq, n
        settings.sense = -1 if maximize else 1
        settings.method, settings.pricing = options.method, options.pricing
        settings.maxiter, settings.precise = options.maxiter, options.precise
        settings.row_rounding = max(ROUNDING, <double>(options.row_rounding or 0))
        settings.cost_rounding = max(CANCELLATION_NOISE, <double>(options.cost_rounding or 0))
        settings.ties = options.ties
        if (spacings := options.spacings) is not None:
            settings.spacings = Spacings(
                spacings.costs, spacings.matrix, spacings.limits, spacings.bounds
            )
            settings.rows_by_entry = settings.row_rounding > ROUNDING
            # A loose tolerance, which the caller has set, holds for every reduced cost.
            settings.costs_by_entry = settings.dual_tolerance <= LOOSEST_PIVOTING

        if answers is None:
            self.keep_answer()
        else:
            self.aim_at(tuple(answers))
        self.read_from(operands)
        self.can_start_warm = (
            is_shared(&sources.A_ub) and is_shared(&sources.A_eq) and options.warm_start
        )

    cdef read_from(self, operands):
        """The problems are now these, and unsolved. What is the same as before is not looked at."""
        cdef Sources* sources = &self.sources
        cdef Index m_ub = self.settings.m_ub, count = self.count
        old, c, bounds = self.operands, field(operands, 0), field(operands, 6)
        A_ub, b_lb, b_ub = field(operands, 1), field(operands, 2), field(operands, 3)
        A_eq, b_eq = field(operands, 4), field(operands, 5)
        self.operands = None  # in case of an error
        if old is None or c is not field(old, 0):
            sources.c = describe(c, count, 1, 1, self.settings.n)
        if old is None or A_ub is not field(old, 1) or A_eq is not field(old, 4):
            self.find_matrix(A_ub, A_eq)
        if old is None or bounds is not field(old, 6):
            self.find_bounds(bounds)
        sources.b_lb = describe(b_lb, count, 1, b_lb is not None, m_ub)
        sources.b_ub = describe(b_ub, count, 1, 1, m_ub)
        sources.b_eq = describe(b_eq, count, 1, 1, self.settings.m - m_ub)
        self.operands = operands
        memset(self.targets.status, UNSOLVED, count)

    cdef keep_answer(self):
        cdef Index m = self.settings.m, n = self.settings.n
        self.count, self.answers = 1, PyBytes_FromStringAndSize(NULL, 16 * (m + n + 2))
        cdef double* x = <double*><char*>self.answers + 3
        self.targets = Targets(
            <int8_t*>(x - 3), <int64_t*>(x - 2), x - 1, x, x + n, x + n + m, x + 2 * n + m,
            NULL, NULL, NULL,
        )

    cdef aim_at(self, tuple answers):
        cdef Targets* targets = &self.targets
        cdef Index m = self.settings.m, n = self.settings.n, count
        status, nit, fun, x, rows, reduced_costs, duals, basic, basic_values, tight = answers
        self.count = count = len(status)
        targets.status = <int8_t*>target(status, cnp.NPY_INT8, count)
        targets.nit = <int64_t*>target(nit, cnp.NPY_INT64, count)
        targets.fun = <double*>target(fun, cnp.NPY_FLOAT64, count)
        targets.x = optional_target(x, count * n)
        targets.rows = optional_target(rows, count * m)
        targets.reduced_costs = optional_target(reduced_costs, count * n)
        targets.duals = optional_target(duals, count * m)
        if basic is not None:
            targets.tight = <int64_t*>target(tight, cnp.NPY_INT64, count * min(m, n))
            targets.basic = <int64_t*>target(basic, cnp.NPY_INT64, count * min(m, n))
            targets.basic_values = <double*>target(basic_values, cnp.NPY_FLOAT64, count * min(m, n))

    cdef find_matrix(self, A_ub, A_eq):
        cdef Settings* settings = &self.settings
        cdef Index m_ub = settings.m_ub, m = settings.m, n = settings.n, size
        settings.row_step, settings.starts = n, NULL
        if type(A_ub) is Compressed:  # its makers vouch for its indices
            size = len(A_ub.values)
            settings.starts = <cnp.npy_intp*>readable(A_ub.starts, cnp.NPY_INTP, m + 1)
            settings.columns = <int*>readable(A_ub.columns, cnp.NPY_INT, size)
            self.sources.A_ub = describe(A_ub.values, self.count, 1, 1, size)
            if A_ub.shape != (m, n) or settings.starts[m] != size:
                raise ValueError("the kernel was given a compressed matrix of the wrong shape")
            return
        if A_eq is None and m > m_ub and n:
            self.sources.A_ub = self.sources.A_eq = Source(
                <char*>readable(A_ub, cnp.NPY_FLOAT64, m * n), 0, NULL
            )
            self.sources.A_eq.base += m_ub * n * sizeof(double)
            return
        if m == m_ub > 1 and cnp.PyArray_CheckExact(A_ub) and cnp.PyArray_NDIM(A_ub) == 2:
            settings.row_step = max(n, cnp.PyArray_STRIDE(A_ub, 0) // <Index>sizeof(double))
        self.sources.A_ub = describe(A_ub, self.count, 2, m_ub, n, settings.row_step)
        self.sources.A_eq = describe(A_eq, self.count, 2, m - m_ub, n)

    cdef find_bounds(self, bounds):
        cdef Sources* sources = &self.sources
        cdef Index n = self.settings.n
        if type(bounds) is Bounds:
            self.settings.bounds_step = 1
            sources.lower = describe(field(bounds, 0), self.count, 1, 1, n)
            sources.upper = describe(field(bounds, 1), self.count, 1, 1, n)
            return
        pairs = bounds[0] if type(bounds) is tuple else bounds
        self.settings.bounds_step = 0 if has_core(pairs, 2, 1, 2, 2) else 2
        sources.lower = describe(bounds, self.count, 2, n if self.settings.bounds_step else 1, 2)
        sources.upper = sources.lower
        sources.upper.base += sizeof(double)

    def patch(self, Index rows, cnp.ndarray lines, cnp.ndarray places, values):
        """Give each problem its own lines; see Patch. They are written into the matrix."""
        cdef Patch* patch = &self.sources.patch
        cdef Settings* settings = &self.settings
        cdef Index columns = len(lines) - rows, size = matrix_entries(settings)
        cdef Index entries = rows * settings.n + columns * settings.m
        matrix = self.operands[1]
        target(matrix.values if settings.starts else matrix, cnp.NPY_FLOAT64, size)
        indices(lines[:rows], rows, settings.m)
        indices(lines[rows:], columns, settings.n)
        patch.lines = <cnp.npy_intp*>readable(lines, cnp.NPY_INTP, rows + columns)
        patch.places = indices(places, entries, size)
        patch.values = describe(values, self.count, 1, 1, entries)
        patch.rows, patch.columns, patch.entries = rows, columns, entries
        self.extras += (lines, places, values)

    def seek_ends(self, cnp.ndarray problem, Index first, cnp.ndarray reached, bint of_rows):
        """Say that the problems push variables toward their limits; see Ends."""
        cdef Index size = 2 * (self.settings.n + self.settings.m)
        self.ends = Ends(
            self.count, first, <cnp.npy_intp*>readable(problem, cnp.NPY_INTP, size),
            <cnp.npy_bool*>target(reached, cnp.NPY_BOOL, self.count), of_rows,
        )
        self.extras += (problem, reached)

    def is_done(self):
        return memchr(self.targets.status, UNSOLVED, self.count) == NULL


class NotFinite(ValueError):
    """A coefficient is NaN or infinite. The Python layer finds out which."""
