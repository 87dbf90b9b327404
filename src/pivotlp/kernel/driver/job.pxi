# A job binds a run of an LP's problems, and their places in an Answer, to the kernel's pointers.

cdef enum:
    MANY_BOUNDS = 64  # from here it pays to see whether they are all the same


cdef void* readable(cnp.ndarray array, int kind, Index size) except NULL:
    if array is None or not (
        cnp.PyArray_EquivTypenums(cnp.PyArray_TYPE(array), kind)
        and cnp.PyArray_ISCARRAY_RO(array) and cnp.PyArray_SIZE(array) == size
    ):
        raise ValueError("the kernel was given an array of the wrong type, size or layout")
    return cnp.PyArray_DATA(array)


cdef inline double* floats(array, Index size) except NULL:
    return <double*>readable(array, cnp.NPY_FLOAT64, size)


cdef void* writable(cnp.ndarray array, int kind, Index size) except NULL:
    if array is not None and not cnp.PyArray_ISWRITEABLE(array):
        raise ValueError("the kernel was given a read-only array to write to")
    return readable(array, kind, size)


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
    cnp.ndarray array, int core, Index rows, Index columns, Index row_step, Index entry_step
) noexcept:
    """Whether the last `core` axes are aligned float64 of these lengths, with these steps."""
    cdef int ndim = cnp.PyArray_NDIM(array), axis
    cdef Index step = entry_step * sizeof(double)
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
    object part, Index first, Index count, int core, Index rows, Index columns, Index row_step=0,
    Index entry_step=1,
) except *:
    """A part is one array for all, a stack of which the job starts at `first`, or Picked."""
    cdef Source source = Source(NULL, 0, NULL)
    cdef cnp.ndarray array, which = None
    if part is None and rows * columns == 0:
        return source
    if cnp.PyArray_Check(part):
        array = part
    else:
        array, which = part
    if array is None or not has_core(array, core, rows, columns, row_step or columns, entry_step):
        raise ValueError("the kernel was given an array of the wrong type, shape or layout")
    source.base = cnp.PyArray_BYTES(array)
    if cnp.PyArray_NDIM(array) == core:
        return source
    source.step = cnp.PyArray_STRIDE(array, 0)
    if which is not None:
        source.which = indices(which, count, cnp.PyArray_DIM(array, 0))
    elif cnp.PyArray_DIM(array, 0) < first + count:
        raise ValueError("the kernel was given arrays for too few problems")
    else:
        source.base += first * source.step
    return source


cdef inline bint is_constant(const double* numbers, Index count) noexcept:
    return not memcmp(numbers, numbers + 1, (count - 1) * sizeof(double))


cdef inline char* start_in(Answer answer, answers.Field name, Index skipped_bytes) noexcept:
    cdef char* start = answer.start[<int>name]
    return start + skipped_bytes if start else NULL


cdef Targets targets_in(Answer answer, Index first, bint has_slacks) noexcept:
    cdef Index m = answer.m, n = answer.n, skipped = 8 * first
    cdef answers.Field rows = answers.SLACKS if has_slacks else answers.ACTIVITIES
    cdef Targets targets
    targets.status = <int8_t*>start_in(answer, answers.STATUSES, first)
    targets.nit = <int64_t*>start_in(answer, answers.NITS, skipped)
    targets.fun = <double*>start_in(answer, answers.OBJECTIVES, skipped)
    targets.x = <double*>start_in(answer, answers.X, skipped * n)
    targets.rows = <double*>start_in(answer, rows, skipped * m)
    targets.reduced_costs = <double*>start_in(answer, answers.REDUCED_COSTS, skipped * n)
    targets.duals = <double*>start_in(answer, answers.DUALS, skipped * m)
    skipped *= min(m, n)
    targets.basic = <int64_t*>start_in(answer, answers.BASIC_COLUMNS, skipped)
    targets.basic_values = <double*>start_in(answer, answers.BASIC_VALUES, skipped)
    targets.tight = <int64_t*>start_in(answer, answers.TIGHT_ROWS, skipped)
    return targets


cdef void set_defaults(Settings* settings, double primal, double dual) noexcept nogil:
    """Everything but the shape, given the two tolerances."""
    settings.sense, settings.method, settings.pricing, settings.maxiter = 1, AUTO, STEEPEST, NEVER
    settings.primal_tolerance, settings.dual_tolerance = primal, dual
    settings.primal_pivoting = min(primal, LOOSEST_PIVOTING)
    settings.dual_pivoting = min(dual, LOOSEST_PIVOTING)
    settings.row_rounding, settings.cost_rounding = ROUNDING, CANCELLATION_NOISE
    settings.rows_by_entry = settings.costs_by_entry = settings.has_summed_costs = False
    settings.ties = NO_TIES
    settings.thorough = False


cdef struct Sketch:
    # Consecutive problems as points, for ordering.pxi.
    Index first, count, terms, stride
    double* points    # coordinate k of point i is at [k * stride + i]
    Index* unvisited  # of a tour: the problem that each remaining point stands for
    Index nearest     # the point that it visits next


@cython.final
cdef class Job:
    """Job(lp, options, answer, start, stop): those problems, by default all. They become unsolved.

    With no `answer`, a job serves only to look at the problems.
    """

    cdef Settings settings
    cdef Sources sources
    cdef Targets targets
    cdef Ends ends
    cdef Index start
    cdef readonly Index count
    cdef bint can_start_warm
    cdef Index* order  # NULL, or see ordering.pxi
    cdef Index ordered  # the places of it that are filled
    cdef Sketch sketch
    # These are kept for the pointers.
    cdef LP lp
    cdef Answer answer
    cdef list arrays
    cdef readonly object options
    cdef object order_memory

    def __cinit__(
        self, LP lp not None, options, Answer answer=None, Index start=0, Index stop=-1
    ):
        if lp.m + lp.n > 2**31 - 64:
            raise MemoryError("the kernel numbers its variables with 31 bits")
        self.start = start
        self.count = (lp.count if stop < 0 else stop) - start
        if not 0 <= start <= start + self.count <= lp.count:
            raise IndexError("the batch does not have those problems")
        self.settings.m = self.settings.m_ub = lp.m
        self.settings.n = lp.n
        self.take_options(options)
        self.read_from(lp)
        if answer is not None:
            self.aim_at(answer)

    cdef take_options(self, options):
        cdef Settings* settings = &self.settings
        self.options = options
        set_defaults(settings, options.primal_tolerance, options.dual_tolerance)
        settings.method = options.method
        settings.pricing = options.pricing
        settings.maxiter = options.maxiter
        settings.precise = options.precise
        settings.thorough = options.thorough
        settings.ties = options.ties
        settings.row_rounding = max(ROUNDING, <double>(options.row_rounding or 0))
        settings.cost_rounding = max(CANCELLATION_NOISE, <double>(options.cost_rounding or 0))
        if (spacings := options.spacings) is not None:
            settings.spacings = Spacings(spacings.c, spacings.A, spacings.limits, spacings.bounds)
            settings.rows_by_entry = settings.row_rounding > ROUNDING
            # A loose tolerance, which the caller has set, holds for every reduced cost.
            settings.costs_by_entry = settings.dual_tolerance <= LOOSEST_PIVOTING
        self.can_start_warm = options.warm_start

    cdef read_from(self, LP lp):
        """The problems are now these, of the same shape. What has not changed is not looked at."""
        cdef Sources* sources = &self.sources
        cdef LP old = self.lp
        self.lp = None  # in case of an error
        self.settings.sense = -1 if lp.maximize else 1
        sources.c = self.source_of(lp.c, 1, 1, lp.n)
        self.find_limits(lp)
        if old is None or lp.A is not old.A:
            self.find_matrix(lp.A)
        if old is None or lp.lower is not old.lower or lp.upper is not old.upper:
            self.find_bounds(lp.lower, lp.upper)
        if lp.own_lines is not None:
            self.find_own_lines(lp.own_lines, lp.A)
        self.can_start_warm &= is_shared(&sources.A_ub) and is_shared(&sources.A_eq)
        self.lp = lp

    cdef taken(self, part):
        """What a supply makes for these problems; any other part as it is."""
        if part is None or cnp.PyArray_Check(part):
            return part
        part = part.take(self.start, self.start + self.count)
        self.keep(part)
        return part

    cdef keep(self, array):
        if self.arrays is None:
            self.arrays = []
        self.arrays.append(array)

    cdef Source source_of(self, part, int core, Index rows, Index columns) except *:
        chunk = self.taken(part)
        return describe(chunk, self.start if chunk is part else 0, self.count, core, rows, columns)

    cdef find_limits(self, LP lp):
        cdef Sources* sources = &self.sources
        cdef Blocks limits
        if isinstance(lp.row_upper, Blocks):
            limits = lp.row_upper
            self.settings.m_ub = limits.top_rows
            sources.b_ub = self.source_of(limits.top, 1, 1, limits.top_rows)
            sources.b_eq = self.source_of(limits.bottom, 1, 1, lp.m - limits.top_rows)
        else:
            sources.b_lb = self.source_of(lp.row_lower, 1, 1, lp.m)
            sources.b_ub = self.source_of(lp.row_upper, 1, 1, lp.m)

    cdef find_matrix(self, A):
        cdef Settings* settings = &self.settings
        cdef Sources* sources = &self.sources
        cdef Index m_ub = settings.m_ub, m = settings.m, n = settings.n, size
        cdef Entries matrix
        settings.row_step = n
        settings.starts = NULL
        if isinstance(A, Blocks):
            sources.A_ub = self.source_of((<Blocks>A).top, 2, m_ub, n)
            sources.A_eq = self.source_of((<Blocks>A).bottom, 2, m - m_ub, n)
            return
        matrix = A
        if matrix.m != m or matrix.n != n:
            raise ValueError("the kernel was given a matrix of the wrong shape")
        if matrix.starts is not None:  # its makers vouch for its indices
            size = len(matrix.values)
            settings.starts = <cnp.npy_intp*>readable(matrix.starts, cnp.NPY_INTP, m + 1)
            settings.columns = <int*>readable(matrix.columns, cnp.NPY_INT, size)
            sources.A_ub = describe(matrix.values, 0, 1, 1, 1, settings.starts[m])
            return
        if m > 1 and cnp.PyArray_Check(matrix.values) and cnp.PyArray_NDIM(matrix.values) == 2:
            size = cnp.PyArray_STRIDE(matrix.values, 0) // <Index>sizeof(double)
            settings.row_step = max(n, size)
        sources.A_ub = sources.A_eq = describe(matrix.values, 0, 1, 2, m, n, settings.row_step)
        sources.A_eq.base += m_ub * settings.row_step * sizeof(double)

    cdef find_bounds(self, given_lower, given_upper):
        """Both have the same step, which is not 1 if they are the two sides of SciPy's pairs."""
        cdef Sources* sources = &self.sources
        cdef Index n = self.settings.n, step = 1
        lower = self.taken(given_lower)
        upper = self.taken(given_upper)
        cdef cnp.ndarray array = lower if cnp.PyArray_Check(lower) else lower.arrays
        if n > 1:
            step = cnp.PyArray_STRIDE(array, cnp.PyArray_NDIM(array) - 1) // <Index>sizeof(double)
        sources.lower = describe(
            lower, self.start if lower is given_lower else 0, self.count, 1, 1, n, 0, step
        )
        sources.upper = describe(
            upper, self.start if upper is given_upper else 0, self.count, 1, 1, n, 0, step
        )
        if n >= MANY_BOUNDS and step == 1 and not (sources.lower.step or sources.upper.step):
            step = not (
                is_constant(locate(&sources.lower, 0), n)
                and is_constant(locate(&sources.upper, 0), n)
            )
        self.settings.bounds_step = step

    cdef find_own_lines(self, OwnLines own, Entries matrix):
        """They are written into the matrix, so each thread's LP must have a copy of its own."""
        cdef Patch* patch = &self.sources.patch
        cdef Settings* settings = &self.settings
        cdef Index columns = len(own.lines) - own.rows, size = matrix_entries(settings)
        cdef Index entries = own.rows * settings.n + columns * settings.m
        writable(matrix.values, cnp.NPY_FLOAT64, size)
        indices(own.lines[: own.rows], own.rows, settings.m)
        indices(own.lines[own.rows :], columns, settings.n)
        patch.lines = <cnp.npy_intp*>readable(own.lines, cnp.NPY_INTP, own.rows + columns)
        patch.places = indices(own.places, entries, size)
        patch.values = self.source_of(own.values, 1, 1, entries)
        patch.rows = own.rows
        patch.columns = columns
        patch.entries = entries

    cdef aim_at(self, Answer answer):
        cdef Index m = self.settings.m, n = self.settings.n
        if answer.m != m or answer.n != n or answer.count < self.start + self.count:
            raise ValueError("the answer does not have the shape of the job")
        self.answer = answer
        self.targets = targets_in(answer, self.start, isinstance(self.lp.row_upper, Blocks))
        memset(self.targets.status, UNSOLVED, self.count)

    cdef void write_basis(self, const signed char* position, Index first_row) noexcept:
        """To the answer of one problem. In `position`, the rows start at `first_row`."""
        cdef char* start = self.answer.start[<int>answers.POSITIONS]
        memcpy(start, position, self.settings.n)
        memcpy(start + self.settings.n, position + first_row, self.settings.m)
        self.answer.has_basis = True

    def seek_ends(self, cnp.ndarray problem, cnp.ndarray reached, bint of_rows):
        """Say that the problems push variables toward their limits; see Ends."""
        cdef Index size = 2 * (self.settings.n + self.settings.m)
        self.ends = Ends(
            self.count, self.start, <cnp.npy_intp*>readable(problem, cnp.NPY_INTP, size),
            <cnp.npy_bool*>writable(reached, cnp.NPY_BOOL, self.lp.count) + self.start, of_rows,
        )
        self.keep((problem, reached))

    def stand_for(self, Job other not None):
        """Its problems are these, in a larger form. Take its ends, and skip what it has solved."""
        if other.count != self.count or self.answer is None or other.answer is None:
            raise ValueError("the jobs do not have the same problems")
        memcpy(self.targets.status, other.targets.status, self.count)
        if other.ends.count:
            if other.ends.of_rows or other.lp.n != self.lp.n:
                raise ValueError("the jobs do not have the same ends")
            self.ends = other.ends
            self.keep(other)

    def is_done(self):
        return memchr(self.targets.status, UNSOLVED, self.count) == NULL


class NotFinite(ValueError):
    """A coefficient is NaN or infinite. The Python layer finds out which."""
