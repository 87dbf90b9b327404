# Storing one problem's verdict.


cdef void write_basic(
    const Targets* targets, Index i, Index width, Lp* lp, const double* x, const int* rows,
    const int* columns,
) noexcept nogil:
    """`rows` and `columns`, if given, are the caller's numbers for those of the Lp."""
    cdef int* listed = lp.scratch.answers.columns  # first marks, and then the basic ones in order
    cdef Index count = 0, j, k
    cdef int is_basic
    if not targets.basic:
        return
    clear_basic(targets, i, width, 0)
    memset(listed, 0, lp.nonbasic.count * sizeof(int))
    for k in range(lp.basic.count):
        listed[lp.basic.variable[k]] = True
    for j in range(lp.nonbasic.count):
        is_basic = listed[j]
        listed[count] = <int>j
        count += is_basic
    for k in range(count):
        j = listed[k]
        insert_basic(targets, i * width, k, columns[j] if columns else j, x[j])
    for k in range(lp.nonbasic.count):
        j = lp.nonbasic.variable[k] - lp.layout.first_logical
        if j >= 0:
            count -= 1
            targets.tight[i * width + count] = rows[j] if rows else j


cdef inline double row_output(
    const Settings* settings, const Data* data, Index i, double activity
) noexcept nogil:
    if data.b_lb:
        return activity + 0.0
    return (data.b_ub[i] if i < settings.m_ub else data.b_eq[i - settings.m_ub]) - activity


cdef void write_answer(const Targets* targets, Lp* lp, const Proof* proof) noexcept nogil:
    cdef const Settings* settings = lp.settings
    cdef Data data = lp.state.data
    cdef Index i = lp.index, m = settings.m, n = settings.n, first = lp.layout.first_logical, k
    if lp.status != OPTIMAL:
        write_blank(targets, settings, i, lp.status, lp.iterations)
        if lp.status == INFEASIBLE:
            targets.fun[i] = proof.conflict
            write_vector(targets.duals, i, m, proof.dual + first, 1)
        elif lp.status == UNBOUNDED:
            write_vector(targets.x, i, n, proof.primal, 1)
            write_vector(targets.reduced_costs, i, n, proof.dual, 1)
        return
    targets.status[i] = OPTIMAL
    targets.nit[i] = lp.iterations
    targets.fun[i] = settings.sense * proof.objective + 0.0
    write_vector(targets.x, i, n, proof.primal, 1)
    write_vector(targets.reduced_costs, i, n, proof.dual, settings.sense)
    write_vector(targets.duals, i, m, proof.dual + first, settings.sense)
    write_basic(targets, i, min(m, n), lp, proof.primal, NULL, NULL)
    if targets.rows:
        for k in range(m):
            targets.rows[i * m + k] = row_output(settings, &data, k, proof.primal[first + k])


cdef void write_crossed(const Targets* targets, const Settings* settings, Index i) noexcept nogil:
    """Limits that cross are their own proof: the certificate needs no row."""
    write_blank(targets, settings, i, INFEASIBLE, 0)
    write_vector(targets.duals, i, settings.m, NULL, 0)


cdef struct Ends:
    # For a job whose problems each push one variable toward one of its limits. Column j has the
    # ends 2 j (lower) and 2 j + 1 (upper), and row i follows as if it were column n + i.
    Index count, first
    const cnp.npy_intp* problem  # for each end: `first` more than its problem's index, or -1
    cnp.npy_bool* reached        # for each problem
    bint of_rows


cdef inline Index reach_end(
    const Ends* ends, const Targets* targets, Index columns, Index end, double limit
) noexcept nogil:
    cdef Index i = ends.problem[end] - ends.first
    if ends.problem[end] < 0 or not 0 <= i < ends.count:
        return 0
    ends.reached[i] = True
    if targets.status[i] != UNSOLVED:
        return 0
    targets.status[i], targets.nit[i] = OPTIMAL, 0
    targets.fun[i] = -limit if end & 1 else limit
    if targets.x:
        targets.x[i * columns] = NAN  # it has no point of its own
    return 1


cdef inline Index reach_bounds(
    const Ends* ends, const Targets* targets, Index n, const double* x, const double* lower,
    const double* upper,
) noexcept nogil:
    """A proven point answers every problem whose column it has at that bound. Return how many."""
    cdef Index found = 0, j
    for j in range(n):
        if x[j] == lower[j]:
            found += reach_end(ends, targets, n, 2 * j, lower[j])
        if x[j] == upper[j]:
            found += reach_end(ends, targets, n, 2 * j + 1, upper[j])
    return found


cdef void answer_ends(
    const Ends* ends, const Targets* targets, Lp* lp, const Proof* proof
) noexcept nogil:
    """A row counts only at a vertex with no other tight limit, where it is shown to be a facet."""
    cdef Side* side = &lp.nonbasic
    cdef Index n = side.count, first = lp.layout.first_logical, variable, j
    cdef Index found = reach_bounds(ends, targets, n, proof.primal, lp.lower, lp.upper)
    cdef bint upper
    if ends.of_rows and not (lp.relaxations or is_degenerate(lp)):
        for j in range(n):
            variable, upper = side.variable[j], side.value[j] == side.upper[j]
            if variable >= first and (upper or side.value[j] == side.lower[j]):
                found += reach_end(
                    ends, targets, n, 2 * (n + variable - first) + upper,
                    lp.upper[variable] if upper else lp.lower[variable],
                )
    lp.counts.seen_answers += found


cdef inline void write_verdict(
    const Targets* targets, const Ends* ends, Lp* lp, const Proof* proof
) noexcept nogil:
    write_answer(targets, lp, proof)
    if ends.count and (lp.status == OPTIMAL or lp.status == UNBOUNDED):
        answer_ends(ends, targets, lp, proof)
