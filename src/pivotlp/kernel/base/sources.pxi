# Where the problems of a job lie in the caller's memory, and where their answers go.

cdef enum:
    UNSOLVED = -1  # a status that never leaves the kernel


cdef struct Source:
    const char* base
    Index step  # bytes from one problem's array to the next; 0 if all share one
    const cnp.npy_intp* which  # if set, problem i has array which[i]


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
