# A job: the caller's arrays for a run of same-shaped problems, and the arrays for their answers.

cdef enum:
    UNSOLVED = -1  # a status that never leaves the kernel


cdef struct Source:
    const char* base
    Index step  # bytes from one problem's array to the next; 0 if all share one
    const cnp.npy_intp* which  # if set, problem i has array which[i]


cdef inline const double* locate(const Source* source, Index i) noexcept nogil:
    if not source.step:
        return <const double*>source.base
    return <const double*>(source.base + source.step * (source.which[i] if source.which else i))


cdef inline bint is_shared(const Source* source) noexcept nogil:
    """Whether problems can have the same array."""
    return source.step == 0 or source.which != NULL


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


cdef struct Sources:
    Source c, A_ub, b_lb, b_ub, A_eq, b_eq, bounds


cdef struct Targets:
    # See records.Answers.
    int8_t* status
    int64_t* nit
    double* fun
    double* x
    double* rows
    double* reduced_costs
    double* duals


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


cdef inline bint share_matrix(const Sources* sources, Index i, Index j) noexcept nogil:
    return (
        locate(&sources.A_ub, i) == locate(&sources.A_ub, j)
        and locate(&sources.A_eq, i) == locate(&sources.A_eq, j)
    )


cdef inline Data problem_at(const Sources* sources, Index i) noexcept nogil:
    return Data(
        locate(&sources.c, i), locate(&sources.A_ub, i), locate(&sources.b_lb, i),
        locate(&sources.b_ub, i), locate(&sources.A_eq, i), locate(&sources.b_eq, i),
        locate(&sources.bounds, i),
    )


cdef inline void write_vector(
    double* target, const double* source, Index count, double factor
) noexcept nogil:
    """Adding zero turns -0.0 into 0.0. A null source writes the factor itself."""
    cdef Index k
    for k in range(vectors_for(count)):
        store_part(
            target, count, k, vfma(V(source)[k], vset(factor), vzero()) if source else vset(factor)
        )


cdef void write_blank(
    const Targets* targets, const Settings* settings, Index i, int status, int64_t iterations
) noexcept nogil:
    targets.status[i] = status
    targets.nit[i] = iterations
    targets.fun[i] = NAN
    write_vector(targets.x + i * settings.n, NULL, settings.n, NAN)
    write_vector(targets.reduced_costs + i * settings.n, NULL, settings.n, NAN)
    write_vector(targets.rows + i * settings.m, NULL, settings.m, NAN)
    write_vector(targets.duals + i * settings.m, NULL, settings.m, NAN)


cdef inline double objective_value(Lp* lp) noexcept nogil:
    cdef const double* x = lp.shared.primal
    cdef double value = dot(lp.cost, x, lp.nonbasic.vectors)
    if fabs(value) < HEAVY_CANCELLATION * absolute_dot(lp.cost, x, lp.nonbasic.vectors):
        return exact_residual(lp.cost, x, lp.nonbasic.count, 0)
    return value


cdef void write_answer(const Targets* targets, Lp* lp) noexcept nogil:
    """Store a verdict with the proof that its check left in the shared arrays."""
    cdef Shared* shared = lp.shared
    cdef Settings* settings = &shared.settings
    cdef Data* data = &lp.tableau.data
    cdef Index i = lp.index, m = settings.m, n = settings.n, first = shared.first_logical, k
    cdef double* rows = targets.rows + i * m
    cdef const double* activity = shared.primal + first
    if lp.status != OPTIMAL:
        write_blank(targets, settings, i, lp.status, lp.iterations)
        if lp.status == INFEASIBLE:
            write_vector(targets.duals + i * m, shared.dual + first, m, 1)
        elif lp.status == UNBOUNDED:
            write_vector(targets.x + i * n, shared.primal, n, 1)
            write_vector(targets.reduced_costs + i * n, shared.dual, n, 1)
        return
    targets.status[i] = OPTIMAL
    targets.nit[i] = lp.iterations
    targets.fun[i] = settings.sense * objective_value(lp) + 0.0
    write_vector(targets.x + i * n, shared.primal, n, 1)
    write_vector(targets.reduced_costs + i * n, shared.dual, n, settings.sense)
    write_vector(targets.duals + i * m, shared.dual + first, m, settings.sense)
    if data.b_lb:
        write_vector(rows, activity, m, 1)
        return
    for k in range(settings.m_ub):
        rows[k] = data.b_ub[k] - activity[k]
    for k in range(settings.m_ub, m):
        rows[k] = data.b_eq[k - settings.m_ub] - activity[k]


class NotFinite(ValueError):
    """A coefficient is NaN or infinite. The Python layer finds out which."""
