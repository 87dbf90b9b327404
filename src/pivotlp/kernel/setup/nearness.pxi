# Whether a sparse matrix has lines that could nearly cancel, so that ties need a closer look.

cdef enum:
    # A row this short only bounds a variable or a pair, and such a column is a slack. Neither says
    # how near the lines are that it crosses.
    SHORT_LINE = 2


cdef void count_entries(Lp* lp, double* lengths) noexcept nogil:
    """Of each line, by variable."""
    cdef const Settings* settings = lp.settings
    cdef Index k
    fill(lengths, lp.layout.variable_vectors, 0)
    for k in range(settings.starts[settings.m]):
        lengths[settings.columns[k]] += 1
    for k in range(settings.m):
        lengths[lp.layout.first_logical + k] = settings.starts[k + 1] - settings.starts[k]


cdef Index count_full_lines(Lp* lp, const double* lengths, bint of_rows) noexcept nogil:
    cdef const double* of_each_row = lengths + lp.layout.first_logical
    cdef Index m = lp.settings.m, n = lp.settings.n, count = 0, long_rows = 0, k
    cdef double full_height
    for k in range(m):
        count += of_each_row[k] >= FULL_SHARE * n
        long_rows += of_each_row[k] > SHORT_LINE
    if of_rows:
        return count
    count, full_height = 0, max(FULL_SHARE * long_rows, min(FULL_SHARE * m, FEW_COLUMNS))
    for k in range(n):
        count += lengths[k] >= full_height
    return count


cdef inline void add_to_fingerprint(
    NearnessScratch* scratch, Index line, Index crossing, double entry
) noexcept nogil:
    cdef double weight = scratch.weight[crossing], counts = weight > 0
    scratch.pattern[line] += weight
    scratch.shape[line] += weight * entry
    scratch.size[line] += counts * entry
    scratch.crossings[line] += counts


cdef void take_fingerprints(Lp* lp, NearnessScratch* scratch, double salt) noexcept nogil:
    """Lines that cross the same long ones get one `pattern`, and nearly parallel ones a near
    `shape`. `crossings` counts those long ones."""
    cdef const Settings* settings = lp.settings
    cdef const double* row_factor = factors_of(lp, &lp.basic)
    cdef const double* column_factor = factors_of(lp, &lp.nonbasic)
    cdef Index vectors = lp.layout.variable_vectors, row, i, j, k
    cdef double weight, entry
    for k in range(vectors * WIDTH):
        weight = 1000 * sqrt(k + salt)
        weight -= <Index>weight  # between 0 and 1, and as good as random
        scratch.weight[k] = weight * (scratch.length[k] > SHORT_LINE)
    fill(scratch.pattern, vectors, 0)
    fill(scratch.shape, vectors, 0)
    fill(scratch.size, vectors, 0)
    fill(scratch.crossings, vectors, 0)
    for i in range(settings.m):
        row = lp.layout.first_logical + i
        for k in range(settings.starts[i], settings.starts[i + 1]):
            j = settings.columns[k]
            # The root lets small entries count, so that lines which differ in one are no twins.
            entry = sqrt(fabs(lp.state.data.A_ub[k]) * row_factor[i] * column_factor[j])
            add_to_fingerprint(scratch, j, row, entry)
            add_to_fingerprint(scratch, row, j, entry)
    for k in range(vectors):
        V(scratch.shape)[k] = vdiv(V(scratch.shape)[k], V(scratch.size)[k])


cdef inline bint is_near(double apart, double length) noexcept nogil:
    """Lines of `length` entries can act together only up to one fewer at a time."""
    return CANCELLATION_NOISE < apart < NEAR_SHAPES and pow(apart, length - 1) < SUSPECT_PIVOT


cdef bint has_near_twins(Lp* lp, double salt) noexcept nogil:
    """Whether two lines of one pattern are nearly parallel, as in a fit within a large model.

    Each is compared with the last one of its pattern, which a chained hash table finds.
    """
    cdef NearnessScratch* scratch = &lp.scratch.nearness
    cdef const double* pattern = scratch.pattern
    cdef const double* shape = scratch.shape
    cdef Index lines = lp.layout.variable_vectors * WIDTH, slot, twin, k
    take_fingerprints(lp, scratch, salt)
    for k in range(lines):
        scratch.last[k] = -1
    for k in range(lines):
        if scratch.crossings[k] < 2:
            continue
        slot = <Index>((pattern[k] - floor(pattern[k])) * lines)
        twin = scratch.earlier[k] = scratch.last[slot]
        scratch.last[slot] = <int>k
        while twin >= 0 and pattern[twin] != pattern[k]:
            twin = scratch.earlier[twin]
        if twin >= 0 and is_near(fabs(shape[twin] - shape[k]), scratch.crossings[k]):
            return True
    return False


cdef void note_near_lines(Lp* lp) noexcept nogil:
    cdef bint* flags = lp.state.near_lines
    cdef double* lengths = lp.scratch.nearness.length
    cdef int k
    if not lp.state.nearness_unknown:
        return
    lp.state.nearness_unknown = False
    if lp.settings.starts:
        count_entries(lp, lengths)
    for k in range(2):
        flags[k] = not lp.settings.starts or (
            not lp.settings.only_fill[k] and count_full_lines(lp, lengths, k) > 1
        )
    # In a large model two shapes may be near by chance, but hardly with other weights as well.
    if not (flags[0] and flags[1]) and has_near_twins(lp, 0.5) and has_near_twins(lp, 0.3):
        flags[0] = flags[1] = True


cdef inline bint has_near_lines(Lp* lp, bint of_rows) noexcept nogil:
    """Whether two columns, or two rows, may nearly cancel. Only a doubt makes the check ask."""
    note_near_lines(lp)
    return lp.state.near_lines[of_rows]
