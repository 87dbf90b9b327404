# A working set: the few rows of a tall problem, or columns of a wide one, that are pivoted on.
#
# It is an ordinary problem with its own small arrays, and gets the ordinary check. A scan of the
# other lines then completes the proof, or names some to take in.

cdef enum:
    MOST_MEMBERS = 512  # beyond this, pivoting on the members costs more than finding them again


cdef struct Subset:
    const Settings* whole
    Data data           # of the whole problem
    Settings settings   # of the set
    Lp lp
    bint of_rows
    Index length        # of the long side
    Index intake, quota  # the most lines that one scan takes in, and that outlast a problem
    Index count, pinned  # members; the first `pinned` of them never leave
    Index dearest       # the whole problem's column with the largest cost
    int* member
    int64_t* last_used  # the number of the latest problem whose answer needed each member
    int64_t turn
    char* doomed
    double* outside
    bint finite         # whether a scan has found the matrix so
    int* found
    const double** scanned_rows
    double* multipliers
    double* matrix
    double* c
    double* row_lower
    double* row_upper
    double* lower
    double* upper


cdef void carve_subset(
    Subset* subset, const Settings* whole, Index forced, Scratch* scratch, Arena* arena
) noexcept nogil:
    """`forced` lines may have to be members whatever the answer."""
    cdef Index short = min(whole.m, whole.n), length = max(whole.m, whole.n), capacity, m, n
    subset.whole, subset.of_rows, subset.length = whole, whole.m > whole.n, length
    subset.intake = short + 4 + min(length // 512, 64)
    subset.quota = forced + max(4 * short, min(length // 4, MOST_MEMBERS))
    capacity = min(subset.quota + 16 * subset.intake, length)
    m, n = (capacity, short) if subset.of_rows else (short, capacity)
    carve_lp(&subset.lp, m, n, arena)
    carve_scratch(scratch, m, n, arena)
    subset.member = carve_ints(arena, capacity)
    subset.last_used = <int64_t*>carve(arena, capacity * sizeof(int64_t))
    subset.doomed = <char*>carve(arena, capacity)
    subset.outside = carve_vectors(arena, vectors_for(length))
    subset.found = carve_ints(arena, subset.intake)
    subset.scanned_rows = <const double**>carve(arena, short * sizeof(double*))
    subset.multipliers = carve_vectors(arena, vectors_for(short))
    subset.matrix = carve_vectors(arena, vectors_for(m * n))
    subset.c = carve_vectors(arena, vectors_for(n))
    subset.lower = carve_vectors(arena, vectors_for(n))
    subset.upper = carve_vectors(arena, vectors_for(n))
    subset.row_lower = carve_vectors(arena, vectors_for(m))
    subset.row_upper = carve_vectors(arena, vectors_for(m))


cdef inline Side* members_of(Subset* subset) noexcept nogil:
    return home_of(&subset.lp, subset.of_rows)


cdef inline Index whole_row(const Subset* subset, Index i) noexcept nogil:
    return subset.member[i] if subset.of_rows else i


cdef inline Index whole_column(const Subset* subset, Index j) noexcept nogil:
    return j if subset.of_rows else subset.member[j]


cdef inline double* member_entries(Subset* subset, Index k) noexcept nogil:
    return subset.matrix + k * (subset.settings.row_step if subset.of_rows else 1)


cdef inline Index member_step(Subset* subset) noexcept nogil:
    return 1 if subset.of_rows else subset.settings.row_step


cdef void copy_member(Subset* subset, Index k) noexcept nogil:
    cdef const Settings* whole = subset.whole
    cdef double* entries = member_entries(subset, k)
    cdef Index line = subset.member[k], step = member_step(subset), i
    if subset.of_rows:
        memcpy(entries, dense_row(whole, &subset.data, line), whole.n * sizeof(double))
    else:
        for i in range(whole.m):
            entries[i * step] = dense_row(whole, &subset.data, i)[line]


cdef void enrol(Subset* subset, Index line) noexcept nogil:
    if subset.outside[line]:
        subset.member[subset.count], subset.last_used[subset.count] = <int>line, subset.turn
        subset.outside[line] = 0
        copy_member(subset, subset.count)
        subset.count += 1


cdef void find_dearest(Subset* subset) noexcept nogil:
    cdef vec best = vzero(), tags = vfirst_tags(), size
    cdef Index n = subset.whole.n, k
    for k in range(vectors_for(n)):
        size = vmin(vabs(load_part(subset.data.c, n, k)), vset(HIGHEST_MERIT))
        best, tags = vmax(vtag(size, tags), best), vnext_tags(tags)
    subset.dearest = min(max(best_tag(best), 0), n - 1)


cdef void note_outside_cost(Subset* subset) noexcept nogil:
    """What the check excuses in a row may be worth as much to a column that is not in the set."""
    cdef const double* row_factor = factors_of(&subset.lp, &subset.lp.basic)
    cdef double size = 0, entry
    cdef Index i
    for i in range(subset.whole.m):
        entry = dense_row(subset.whole, &subset.data, i)[subset.dearest]
        size = max(size, fabs(entry) * row_factor[i])
    subset.lp.outside_cost = fabs(subset.data.c[subset.dearest]) / unit_of(size)


cdef void note_shape(Subset* subset) noexcept nogil:
    cdef Settings* settings = &subset.settings
    if subset.of_rows:
        settings.m = subset.count
    else:
        settings.n = subset.count
    settings.m_ub = settings.m


cdef void choose_first_members(Subset* subset, const Patch* patch) noexcept nogil:
    """The lines that must be in the set, and a sample of the others to give it its scale."""
    cdef const Settings* whole = subset.whole
    cdef Index k
    for k in range(subset.count):
        subset.outside[subset.member[k]] = 1
    subset.settings, subset.count = whole[0], 0
    subset.settings.row_step, subset.settings.bounds_step = subset.lp.nonbasic.capacity, 1
    for k in range(patch.rows + patch.columns):
        if (k < patch.rows) == subset.of_rows:
            enrol(subset, patch.lines[k])
    if subset.of_rows:
        for k in range(whole.m_ub, whole.m):
            enrol(subset, k)
    subset.pinned = subset.count
    for k in range(subset.intake):
        enrol(subset, k * (subset.length - 1) // (subset.intake - 1))
    note_shape(subset)
    subset.lp.state.pending = 0
    resize(&subset.lp, subset.settings.m, subset.settings.n)


cdef bint renew_patched(Subset* subset, const Patch* patch, Start kind) noexcept nogil:
    """Bring T up to date with the patched members. False if it must be made afresh."""
    cdef Index k
    if patch.columns if subset.of_rows else patch.rows:  # every member has changed
        for k in range(subset.count):
            copy_member(subset, k)
        subset.finite = False
        return False
    for k in range(patch.rows + patch.columns):
        copy_member(subset, k)
    for k in range(patch.rows + patch.columns):
        if kind != WARM_START or not replace_line(
            &subset.lp, subset.of_rows, k, member_entries(subset, k), member_step(subset)
        ):
            return False
    return True


cdef bint drop_idle_members(Subset* subset) noexcept nogil:
    """Remove those that have gone unused for longer than the mean. False if T is lost."""
    cdef Index left = 0, k
    cdef double mean = 0
    for k in range(subset.count):
        mean += <double>subset.last_used[k] / subset.count
    for k in range(subset.count):
        subset.doomed[k] = k >= subset.pinned and subset.last_used[k] < mean
    for k in range(subset.count):
        if subset.doomed[k]:
            subset.outside[subset.member[k]] = 1
            continue
        subset.member[left], subset.last_used[left] = subset.member[k], subset.last_used[k]
        copy_member(subset, left)
        left += 1
    subset.count = left
    note_shape(subset)
    return remove_lines(&subset.lp, subset.of_rows, subset.doomed) and left <= subset.quota


cdef bint take_subset(Subset* subset, Start kind) noexcept nogil:
    """Copy the members' costs and limits, and set up their problem. False if it is not sound."""
    cdef const Settings* whole = subset.whole
    cdef const Data* data = &subset.data
    cdef Data own = Data(
        subset.c, subset.matrix, subset.row_lower, subset.row_upper, NULL, NULL, subset.lower,
        subset.upper,
    )
    cdef double poison = 0
    cdef Index i, k
    for k in range(subset.settings.n):
        i = whole_column(subset, k)
        subset.c[k] = data.c[i]
        subset.lower[k] = data.lower[i * whole.bounds_step]
        subset.upper[k] = data.upper[i * whole.bounds_step]
    for k in range(subset.settings.m):
        i = whole_row(subset, k)
        if i < whole.m_ub:
            subset.row_lower[k] = data.b_lb[i] if data.b_lb else -INFINITY
            subset.row_upper[k] = data.b_ub[i]
        else:
            subset.row_lower[k] = subset.row_upper[k] = data.b_eq[i - whole.m_ub]
        poison += 0 if data.b_lb else 0 * subset.row_upper[k]
    invalidate(&subset.lp.state, VECTORS_GONE)
    return poison == 0 and take_problem(&subset.lp, &own, kind, NULL) == SOUND


cdef Index scan_outside(
    Subset* subset, const double* vector, bint homogeneous, double* sums
) noexcept nogil:
    """Return how many lines were found wanting, or -1 if a number is not finite."""
    cdef Index stretch = (vectors_for(subset.length) + subset.intake - 1) // subset.intake
    cdef Scan scan = Scan(
        subset.whole, &subset.data, subset.outside, vector, homogeneous, sums,
        (stretch + SCAN_BREADTH - 1) // SCAN_BREADTH * SCAN_BREADTH, subset.found, 0,
        subset.finite,
    )
    spend(subset.lp.watch, subset.whole.m * subset.whole.n)
    subset.lp.counts.scans += 1
    if subset.of_rows:
        scan_rows(&scan)
    else:
        scan_columns(&scan, subset.scanned_rows, subset.multipliers)
    subset.finite = scan.finite
    return scan.count if scan.finite else -1


cdef Index extend_proof(Subset* subset, const Proof* proof, const Targets* targets) noexcept nogil:
    """Scan for what the set's verdict needs of the other lines, and return as scan_outside does."""
    cdef Lp* lp = &subset.lp
    cdef double* sums = targets.rows if subset.of_rows else targets.reduced_costs
    cdef Index found
    sums = sums + lp.index * subset.length if sums and lp.status == OPTIMAL else NULL
    if subset.of_rows:
        if lp.status == INFEASIBLE:  # the other rows cannot help, but may be bad input
            fill(subset.multipliers, lp.nonbasic.vectors, 0)
            return min(0, scan_outside(subset, subset.multipliers, False, NULL))
        found = scan_outside(subset, proof.dual, True, NULL) if lp.status == UNBOUNDED else 0
        return found or scan_outside(subset, proof.primal, False, sums)
    if lp.status == UNBOUNDED:  # with no duals and no costs, only their bounds are in question
        fill(proof.dual + lp.layout.first_logical, lp.basic.vectors, 0)
    return scan_outside(subset, proof.dual + lp.layout.first_logical, lp.status != OPTIMAL, sums)


cdef bint take_in(Subset* subset, Index count) noexcept nogil:
    """Add the lines that a scan found, and go on from the same basis. False if that cannot be."""
    cdef Lp* lp = &subset.lp
    cdef Index first = subset.count, k
    if first + count > members_of(subset).capacity:
        return False
    add_lines(lp, subset.of_rows, count)
    for k in range(count):
        enrol(subset, subset.found[k])
        write_line(
            lp, subset.of_rows, first + k, member_entries(subset, first + k), member_step(subset)
        )
    note_shape(subset)
    return take_subset(subset, WARM_START)


cdef void spread(
    Subset* subset, double* vectors, bint by_row, const double* source, double factor, bint clear
) noexcept nogil:
    """Write a vector of the set into the answer. With `clear`, the other entries become zero."""
    cdef Index length = subset.whole.m if by_row else subset.whole.n, i = subset.lp.index, k
    if not vectors:
        return
    if clear:
        write_vector(vectors, i, length, NULL, 0)
    for k in range(subset.settings.m if by_row else subset.settings.n):
        vectors[i * length + (whole_row(subset, k) if by_row else whole_column(subset, k))] = (
            factor * source[k] + 0.0
        )


cdef void write_whole_answer(Subset* subset, const Targets* targets, Proof* proof) noexcept nogil:
    """As write_answer. The last scan has written the sums of the outside lines."""
    cdef const Settings* whole = subset.whole
    cdef Lp* lp = &subset.lp
    cdef Side* used = opposite(lp, members_of(subset))
    cdef Index i = lp.index, first = lp.layout.first_logical, member, k
    for k in range(used.count):
        member = used.variable[k] - first_variable(lp, subset.of_rows)
        if 0 <= member < subset.count:
            subset.last_used[member] = subset.turn
    if lp.status != OPTIMAL:
        write_blank(targets, whole, i, lp.status, lp.iterations)
    if lp.status == INFEASIBLE:
        targets.fun[i] = proof.conflict
        spread(subset, targets.duals, True, proof.dual + first, 1, True)
    elif lp.status == UNBOUNDED:
        spread(subset, targets.x, False, proof.primal, 1, True)
        spread(subset, targets.reduced_costs, False, proof.dual, 1, True)
    elif lp.status == OPTIMAL:
        targets.status[i], targets.nit[i] = OPTIMAL, lp.iterations
        targets.fun[i] = whole.sense * proof.objective + 0.0
        for k in range(subset.settings.m):
            proof.primal[first + k] = row_output(
                whole, &subset.data, whole_row(subset, k), proof.primal[first + k]
            )
        spread(subset, targets.x, False, proof.primal, 1, True)
        spread(subset, targets.rows, True, proof.primal + first, 1, False)
        spread(subset, targets.reduced_costs, False, proof.dual, whole.sense, False)
        spread(subset, targets.duals, True, proof.dual + first, whole.sense, True)
        write_basic(
            targets, i, min(whole.m, whole.n), lp, proof.primal,
            subset.member if subset.of_rows else NULL, NULL if subset.of_rows else subset.member,
        )
