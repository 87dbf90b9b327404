# A job: the caller's arrays for a run of same-shaped problems, and the arrays for their answers.


cdef bint has_core(cnp.ndarray array, int core, Index rows, Index columns) noexcept:
    """Whether the last `core` axes are aligned, contiguous float64 of the given lengths."""
    cdef int ndim = cnp.PyArray_NDIM(array), axis
    cdef Index step = sizeof(double)
    if cnp.PyArray_TYPE(array) != cnp.NPY_FLOAT64 or not cnp.PyArray_ISBEHAVED_RO(array):
        return False
    if not core <= ndim <= core + 1:
        return False
    for axis in range(ndim - 1, ndim - core - 1, -1):
        if cnp.PyArray_DIM(array, axis) != (columns if axis == ndim - 1 else rows):
            return False
        if cnp.PyArray_DIM(array, axis) > 1 and cnp.PyArray_STRIDE(array, axis) != step:
            return cnp.PyArray_SIZE(array) == 0
        step *= columns
    return True


cdef Source describe(object operand, Index count, int core, Index rows, Index columns) except *:
    """An operand is one array for all, an array for each, or a pair (arrays, which)."""
    cdef Source source = Source(NULL, 0, NULL)
    cdef cnp.ndarray array, which = None
    cdef Index available, i
    if operand is None and rows * columns == 0:
        return source
    if type(operand) is tuple:
        array, which = operand
    else:
        array = operand
    if array is None or not has_core(array, core, rows, columns):
        raise ValueError("the kernel was given an array of the wrong type, shape or layout")
    source.base = cnp.PyArray_BYTES(array)
    if cnp.PyArray_NDIM(array) == core:
        return source
    source.step = cnp.PyArray_STRIDE(array, 0)
    available = cnp.PyArray_DIM(array, 0)
    if which is not None:
        source.which = <cnp.npy_intp*>target(which, cnp.NPY_INTP, count)
        for i in range(count):
            if not 0 <= source.which[i] < available:
                raise IndexError("the kernel was given an index beyond its array")
    elif available != count:
        raise ValueError("the kernel was given arrays for different numbers of problems")
    return source


cdef void* target(cnp.ndarray array, int kind, Index size) except NULL:
    if array is None or not (
        cnp.PyArray_EquivTypenums(cnp.PyArray_TYPE(array), kind)
        and cnp.PyArray_ISCARRAY(array) and cnp.PyArray_SIZE(array) == size
    ):
        raise ValueError("the kernel was given an array of the wrong type, size or layout")
    return cnp.PyArray_DATA(array)


@cython.final
cdef class Job:
    """Job(shape, operands, answers, options, maximize): see records.py."""

    cdef Settings settings
    cdef Sources sources
    cdef Targets targets
    cdef Index count
    cdef bint can_start_warm
    cdef Index* order  # NULL, or see ordering.pxi
    cdef object arrays, order_memory  # kept alive for the pointers

    def __cinit__(self, tuple shape, operands, answers, options, bint maximize):
        cdef Settings* settings = &self.settings
        cdef Index m_ub, m_eq, m, n, count
        m_ub, m_eq, n = shape
        c, A_ub, b_lb, b_ub, A_eq, b_eq, bounds = operands
        status, nit, fun, x, rows, reduced_costs, duals = answers
        m = m_ub + m_eq
        if m + n > 2**31 - 64:
            raise MemoryError("the kernel numbers its variables with 31 bits")
        self.arrays = (operands, answers)
        self.count = count = len(status)
        settings.m_ub, settings.m, settings.n = m_ub, m, n
        settings.sense = -1 if maximize else 1
        settings.method, settings.pricing = options.method, options.pricing
        settings.maxiter = options.maxiter
        settings.primal_tolerance = options.primal_tolerance
        settings.dual_tolerance = options.dual_tolerance
        settings.primal_pivoting = min(settings.primal_tolerance, LOOSEST_PIVOTING)
        settings.dual_pivoting = min(settings.dual_tolerance, LOOSEST_PIVOTING)
        settings.row_rounding = max(ROUNDING, <double>(options.row_rounding or 0))
        settings.cost_rounding = max(CANCELLATION_NOISE, <double>(options.cost_rounding or 0))

        pairs = bounds[0] if type(bounds) is tuple else bounds
        settings.bounds_step = 0 if has_core(pairs, 2, 1, 2) else 2
        self.sources.c = describe(c, count, 1, 1, n)
        self.sources.A_ub = describe(A_ub, count, 2, m_ub, n)
        self.sources.b_lb = describe(b_lb, count, 1, b_lb is not None, m_ub)
        self.sources.b_ub = describe(b_ub, count, 1, 1, m_ub)
        self.sources.A_eq = describe(A_eq, count, 2, m_eq, n)
        self.sources.b_eq = describe(b_eq, count, 1, 1, m_eq)
        self.sources.bounds = describe(bounds, count, 2, n if settings.bounds_step else 1, 2)
        self.can_start_warm = (
            is_shared(&self.sources.A_ub) and is_shared(&self.sources.A_eq) and options.warm_start
        )

        self.targets.status = <int8_t*>target(status, cnp.NPY_INT8, count)
        self.targets.nit = <int64_t*>target(nit, cnp.NPY_INT64, count)
        self.targets.fun = <double*>target(fun, cnp.NPY_FLOAT64, count)
        self.targets.x = <double*>target(x, cnp.NPY_FLOAT64, count * n)
        self.targets.rows = <double*>target(rows, cnp.NPY_FLOAT64, count * m)
        self.targets.reduced_costs = <double*>target(reduced_costs, cnp.NPY_FLOAT64, count * n)
        self.targets.duals = <double*>target(duals, cnp.NPY_FLOAT64, count * m)
        memset(self.targets.status, UNSOLVED, count)

    def is_done(self):
        return memchr(self.targets.status, UNSOLVED, self.count) == NULL


class NotFinite(ValueError):
    """A coefficient is NaN or infinite. The Python layer finds out which."""
