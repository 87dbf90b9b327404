# Whether a sparse matrix has lines that could nearly cancel, so that ties need a closer look.


cdef inline bint is_short_row(const Settings* settings, Index row) noexcept nogil:
    """It only bounds a variable, or a pair, and so says nothing of how near two columns are."""
    return settings.starts[row + 1] - settings.starts[row] <= 2


cdef inline double full_height(Index rows, Index short_rows) noexcept nogil:
    """How many entries make a column full."""
    return max(FULL_SHARE * (rows - short_rows), min(FULL_SHARE * rows, FEW_COLUMNS))


cdef Index count_full_lines(Lp* lp, bint of_rows) noexcept nogil:
    cdef const Settings* settings = lp.settings
    cdef double* entries = lp.scratch.nearness.height
    cdef Index count = 0, short_rows = 0, k
    if of_rows:
        for k in range(settings.m):
            count += settings.starts[k + 1] - settings.starts[k] >= FULL_SHARE * settings.n
        return count
    fill(entries, lp.nonbasic.vectors, 0)
    for k in range(settings.starts[settings.m]):
        entries[settings.columns[k]] += 1
    for k in range(settings.m):
        short_rows += is_short_row(settings, k)
    for k in range(settings.n):
        count += entries[k] >= full_height(settings.m, short_rows)
    return count


cdef void take_fingerprints(Lp* lp, NearnessScratch* scratch) noexcept nogil:
    """Columns in the same long rows get one `pattern`, and nearly parallel ones a near `shape`."""
    cdef const Settings* settings = lp.settings
    cdef const double* row_factor = factors_of(lp, &lp.basic)
    cdef double weight, entry
    cdef Index vectors = lp.nonbasic.vectors, i, j, k
    fill(scratch.pattern, vectors, 0)
    fill(scratch.shape, vectors, 0)
    fill(scratch.size, vectors, 0)
    fill(scratch.height, vectors, 0)
    for i in range(settings.m):
        if is_short_row(settings, i):
            continue
        weight = 1000 * sqrt(i + 0.5)
        weight -= floor(weight)  # between 0 and 1, and as good as random
        for k in range(settings.starts[i], settings.starts[i + 1]):
            j = settings.columns[k]
            # The root lets small entries count, so that columns which differ in one are no twins.
            entry = sqrt(fabs(lp.state.data.A_ub[k]) * row_factor[i])
            scratch.pattern[j] += weight
            scratch.shape[j] += weight * entry
            scratch.size[j] += entry
            scratch.height[j] += 1
    for k in range(vectors):
        V(scratch.shape)[k] = vdiv(V(scratch.shape)[k], V(scratch.size)[k])


cdef inline bint is_near(double apart, double height) noexcept nogil:
    """Columns of `height` entries can act together only up to one fewer at a time."""
    return CANCELLATION_NOISE < apart < NEAR_SHAPES and pow(apart, height - 1) < SUSPECT_PIVOT


cdef bint has_near_twins(Lp* lp) noexcept nogil:
    """Whether two columns in the same rows are nearly parallel, as in a fit within a large model.

    Each is compared with the last one of its pattern, which a chained hash table finds.
    """
    cdef NearnessScratch* scratch = &lp.scratch.nearness
    cdef const double* pattern = scratch.pattern
    cdef const double* shape = scratch.shape
    cdef Index n = lp.settings.n, slot, twin, j
    take_fingerprints(lp, scratch)
    for j in range(n):
        scratch.last[j] = -1
    for j in range(n):
        if scratch.height[j] < 2:
            continue
        slot = <Index>((pattern[j] - floor(pattern[j])) * n)
        twin = scratch.earlier[j] = scratch.last[slot]
        scratch.last[slot] = <int>j
        while twin >= 0 and pattern[twin] != pattern[j]:
            twin = scratch.earlier[twin]
        if twin >= 0 and is_near(fabs(shape[twin] - shape[j]), scratch.height[j]):
            return True
    return False


cdef void note_near_lines(Lp* lp) noexcept nogil:
    cdef bint* flags = lp.state.has_full_lines
    cdef int k
    for k in range(2):
        flags[k] = not lp.settings.starts or (
            not lp.settings.only_fill[k] and count_full_lines(lp, k) > 1
        )
    if not (flags[0] and flags[1]) and has_near_twins(lp):
        flags[0] = flags[1] = True
