# Where the problems of a job lie in the caller's memory, and where their answers go.

cdef enum:
    UNSOLVED = -1  # a status that never leaves the kernel


cdef struct Source:
    const char* base
    Index step  # bytes from one problem's array to the next; 0 if all share one
    const cnp.npy_intp* which  # if set, problem i has array which[i]


cdef struct Patch:
    # Rows and columns that each problem has in place of the shared matrix's own.
    Index rows, columns, entries
    const cnp.npy_intp* lines   # the numbers of those rows, and then of those columns
    const cnp.npy_intp* places  # in the matrix, of each of their entries
    Source values


cdef struct Sources:
    Source c, A_ub, b_lb, b_ub, A_eq, b_eq, lower, upper
    Patch patch


cdef struct Targets:
    # In an Answer. A vector that is not wanted is null. `rows` gets slacks if b_lb is null.
    int8_t* status
    int64_t* nit
    double* fun
    double* x
    double* rows
    double* reduced_costs
    double* duals
    int64_t* basic
    double* basic_values
    int64_t* tight


cdef inline const double* locate(const Source* source, Index i) noexcept nogil:
    if not source.step:
        return <const double*>source.base
    return <const double*>(source.base + source.step * (source.which[i] if source.which else i))


cdef inline bint is_shared(const Source* source) noexcept nogil:
    """Whether problems can have the same array."""
    return source.step == 0 or source.which != NULL


cdef inline bint share_matrix(const Sources* sources, Index i, Index j) noexcept nogil:
    return (
        locate(&sources.A_ub, i) == locate(&sources.A_ub, j)
        and locate(&sources.A_eq, i) == locate(&sources.A_eq, j)
    )


cdef inline bint limits_differ(const Sources* sources) noexcept nogil:
    """Between the problems."""
    return 0 != (
        sources.lower.step | sources.upper.step
        | sources.b_lb.step | sources.b_ub.step | sources.b_eq.step
    )


cdef inline Data problem_at(const Sources* sources, Index i) noexcept nogil:
    return Data(
        locate(&sources.c, i), locate(&sources.A_ub, i), locate(&sources.b_lb, i),
        locate(&sources.b_ub, i), locate(&sources.A_eq, i), locate(&sources.b_eq, i),
        locate(&sources.lower, i), locate(&sources.upper, i),
    )


cdef void apply_patch(const Sources* sources, Index i) noexcept nogil:
    """Write problem i's own lines into the matrix, of which each thread then has a copy."""
    cdef const double* values = locate(&sources.patch.values, i)
    cdef double* matrix = <double*>sources.A_ub.base
    cdef Index k
    for k in range(sources.patch.entries):
        matrix[sources.patch.places[k]] = values[k]


cdef inline void write_vector(
    double* vectors, Index i, Index count, const double* source, double factor
) noexcept nogil:
    """Write vector i, if it is wanted. A null source writes the factor itself; -0.0 becomes 0.0."""
    cdef Index k
    if vectors:
        for k in range(vectors_for(count)):
            store_part(
                vectors + i * count, count, k,
                vfma(V(source)[k], vset(factor), vzero()) if source else vset(factor),
            )


cdef void clear_basic(const Targets* targets, Index i, Index width, double value) noexcept nogil:
    cdef Index k
    if targets.basic:
        for k in range(i * width, (i + 1) * width):
            targets.basic[k], targets.basic_values[k], targets.tight[k] = -1, value, -1


cdef void insert_basic(
    const Targets* targets, Index start, Index count, Index column, double value
) noexcept nogil:
    """Add a basic column to the `count` from `start` on, which are in ascending order."""
    cdef Index k = start + count
    while k > start and targets.basic[k - 1] > column:
        targets.basic[k] = targets.basic[k - 1]
        targets.basic_values[k] = targets.basic_values[k - 1]
        k -= 1
    targets.basic[k], targets.basic_values[k] = column, value


cdef void write_blank(
    const Targets* targets, const Settings* settings, Index i, int status, int64_t iterations
) noexcept nogil:
    targets.status[i] = status
    targets.nit[i] = iterations
    targets.fun[i] = NAN
    write_vector(targets.x, i, settings.n, NULL, NAN)
    write_vector(targets.reduced_costs, i, settings.n, NULL, NAN)
    write_vector(targets.rows, i, settings.m, NULL, NAN)
    write_vector(targets.duals, i, settings.m, NULL, NAN)
    clear_basic(targets, i, min(settings.m, settings.n), NAN)
