# Finding the rows that only fix a variable, tie it to another, or bound it, and taking them out.
#
# This depends only on the matrix and on which rows are equalities, so it outlasts every change of
# the costs and the limits. A tie is used only if no entry is rounded by it: the smaller matrix then
# describes exactly the caller's problem, however ill-conditioned that is.

cdef enum:
    LOG_SHARE = 4    # the entries that may be recorded, for each of the matrix
    WORK_SHARE = 64  # and that may be visited

cdef struct Elimination:
    # Row `row` says that `column` is a constant plus `factor` times `partner`. With no partner, the
    # column is fixed. With no column, it is the row's own activity that follows the partner.
    int row, column, partner
    double entry, factor  # `entry` is the column's in the row
    Index first, last     # of the log: the column's other entries at that time

cdef struct Presolve:
    Index steps, m, n  # m and n are what is left
    Elimination* step
    int* log_rows
    double* log_values
    int* rows     # the caller's number for each row that is left,
    int* columns  # and for each column
    cnp.npy_intp* starts  # the matrix that is left; a row's entries are in no order
    int* places
    double* values

cdef struct Links:
    # The matrix as it changes. An entry stays in its row, and is zero once it has gone.
    const cnp.npy_intp* starts
    double* value
    int* row
    int* column
    int* below   # the next entry of the same column, or -1
    int* top     # by column
    int* height  # by column: its entries; -1 once it has gone
    int* width   # the same by row
    int* beside  # by row: the partner's entry, or -1
    int* waiting
    Index count, work


cdef void carve_presolve(Presolve* presolve, const Settings* settings, Arena* arena) noexcept nogil:
    cdef Index entries = matrix_entries(settings)
    presolve.step = <Elimination*>carve(arena, settings.m * sizeof(Elimination))
    presolve.log_rows = carve_ints(arena, LOG_SHARE * entries)
    presolve.log_values = carve_vectors(arena, vectors_for(LOG_SHARE * entries))
    presolve.rows = carve_ints(arena, settings.m)
    presolve.columns = carve_ints(arena, settings.n)
    presolve.starts = <cnp.npy_intp*>carve(arena, (settings.m + 1) * sizeof(cnp.npy_intp))
    presolve.places = carve_ints(arena, entries)
    presolve.values = carve_vectors(arena, vectors_for(entries))


cdef void carve_links(Links* links, const Settings* settings, Arena* arena) noexcept nogil:
    cdef Index entries = matrix_entries(settings)
    links.value = carve_vectors(arena, vectors_for(entries))
    links.row = carve_ints(arena, entries)
    links.column = carve_ints(arena, entries)
    links.below = carve_ints(arena, entries)
    links.top = carve_ints(arena, settings.n)
    links.height = carve_ints(arena, settings.n)
    links.width = carve_ints(arena, settings.m)
    links.beside = carve_ints(arena, settings.m)
    links.waiting = carve_ints(arena, settings.m + entries + 1)


cdef void link_entries(Links* links, const Settings* settings, const double* values) noexcept nogil:
    cdef Index i, k
    cdef int j
    links.starts, links.count, links.work = settings.starts, 0, 0
    memset(links.top, -1, settings.n * sizeof(int))
    for i in range(settings.m - 1, -1, -1):
        for k in range(settings.starts[i], settings.starts[i + 1]):
            j = links.column[k] = settings.columns[k]
            links.value[k], links.row[k], links.below[k] = values[k], <int>i, links.top[j]
            links.top[j] = <int>k
            links.height[j] += values[k] != 0
            links.width[i] += values[k] != 0
        links.beside[i], links.waiting[links.count] = -1, <int>i
        links.count += links.width[i] <= 2


cdef inline void drop_entry(Links* links, int entry) noexcept nogil:
    cdef int i = links.row[entry]
    links.value[entry] = 0
    links.height[links.column[entry]] -= 1
    links.width[i] -= 1
    if 0 < links.width[i] <= 2:
        links.waiting[links.count] = i
        links.count += 1


cdef void mark_column(Links* links, int column, bint on) noexcept nogil:
    cdef int entry = links.top[column]
    while entry >= 0:
        if links.value[entry] != 0 or not on:
            links.beside[links.row[entry]] = entry if on else -1
        entry, links.work = links.below[entry], links.work + 1


cdef inline bint is_exact(double start, double a, double b) noexcept nogil:
    """Whether start + a b needs no rounding, and stays in a range where that can be told."""
    cdef vec high = vset(start), low = vzero(), product = vset(a * b)
    add_exactly(&high, &low, vset(a), vset(b))
    return (
        1 / WIDEST_FACTOR < fabs(a * b) < WIDEST_FACTOR and hmax(vabs(low)) == 0
        and hmax(vabs(vproduct_error(vset(a), vset(b), product))) == 0
    )


cdef bint ties_exactly(Links* links, int column, double factor) noexcept nogil:
    """With the partner marked: whether adding this multiple of the column to it rounds nothing."""
    cdef int entry = links.top[column], other
    while entry >= 0:
        other = links.beside[links.row[entry]]
        if links.value[entry] != 0:
            if not is_exact(links.value[other] if other >= 0 else 0, links.value[entry], factor):
                return False
        entry = links.below[entry]
    return True


cdef void substitute(Presolve* presolve, Links* links, Elimination* step) noexcept nogil:
    """Record the step's column, and give its entries to the marked partner, if it has one."""
    cdef int entry = links.top[step.column], following, other
    cdef double added
    while entry >= 0:
        following, other = links.below[entry], links.beside[links.row[entry]]
        if links.value[entry] != 0:
            presolve.log_rows[step.last] = links.row[entry]
            presolve.log_values[step.last] = links.value[entry]
            step.last += links.row[entry] != step.row
            added = links.value[entry] * step.factor
            if step.partner >= 0 and other < 0:
                links.value[entry], links.column[entry] = added, step.partner
                links.below[entry], links.top[step.partner] = links.top[step.partner], entry
                links.height[step.partner] += 1
            else:
                drop_entry(links, entry)
            if other >= 0:
                links.value[other] += added
                if links.value[other] == 0:
                    drop_entry(links, other)
        entry = following
    links.height[step.column] = -1


cdef bint tie(
    Presolve* presolve, Links* links, Elimination* step, int own, int other
) noexcept nogil:
    """Eliminate the column of the row's entry `own`, unless that would round an entry."""
    cdef bint is_sound
    step.column, step.partner = links.column[own], links.column[other]
    step.entry, step.factor = links.value[own], -links.value[other] / links.value[own]
    if not is_exact(links.value[other], step.entry, step.factor):
        return False
    if links.height[step.column] == 1:  # the partner may be long, and none of it is needed
        drop_entry(links, own)
        drop_entry(links, other)
        links.height[step.column] = -1
        return True
    mark_column(links, step.partner, True)
    is_sound = ties_exactly(links, step.column, step.factor)
    if is_sound:
        substitute(presolve, links, step)
    mark_column(links, step.partner, False)
    return is_sound


cdef bint eliminate(
    Presolve* presolve, Links* links, Elimination* step, bint is_equality
) noexcept nogil:
    cdef int[2] found
    cdef int count = 0, short
    cdef Index k
    for k in range(links.starts[step.row], links.starts[step.row + 1]):
        if links.value[k] != 0:
            found[count] = <int>k
            count += 1
    if count == 2:
        short = links.height[links.column[found[1]]] < links.height[links.column[found[0]]]
        return tie(presolve, links, step, found[short], found[1 - short]) or tie(
            presolve, links, step, found[1 - short], found[short]
        )
    if is_equality:
        step.column, step.entry = links.column[found[0]], links.value[found[0]]
        substitute(presolve, links, step)
    else:
        step.partner, step.factor = links.column[found[0]], links.value[found[0]]
        drop_entry(links, found[0])
    return True


cdef void collect_rest(Presolve* presolve, Links* links, const Settings* settings) noexcept nogil:
    cdef int* place = links.top
    cdef Index count = 0, i, k
    presolve.m = presolve.n = presolve.starts[0] = 0
    for k in range(settings.n):
        if links.height[k] >= 0:
            place[k], presolve.columns[presolve.n] = <int>presolve.n, <int>k
            presolve.n += 1
    for i in range(settings.m):
        if links.width[i] >= 0:
            for k in range(settings.starts[i], settings.starts[i + 1]):
                if links.value[k] != 0:
                    presolve.places[count] = place[links.column[k]]
                    presolve.values[count] = links.value[k]
                    count += 1
            presolve.rows[presolve.m] = <int>i
            presolve.m += 1
            presolve.starts[presolve.m] = count


cdef void find_eliminations(
    Presolve* presolve, Links* links, const Settings* settings, const Data* data
) noexcept nogil:
    cdef Index entries = matrix_entries(settings), logged = 0
    cdef Elimination step
    cdef bint is_equality
    cdef int i
    link_entries(links, settings, data.A_ub)
    presolve.steps = 0
    while links.count and links.work < WORK_SHARE * entries and logged < (LOG_SHARE - 1) * entries:
        links.count -= 1
        i = links.waiting[links.count]
        is_equality = i >= settings.m_ub or (data.b_lb and data.b_lb[i] == data.b_ub[i])
        step = Elimination(i, -1, -1, 0, 0, logged, logged)
        if 0 < links.width[i] <= 1 + is_equality and eliminate(presolve, links, &step, is_equality):
            presolve.step[presolve.steps], links.width[i], logged = step, -1, step.last
            presolve.steps += 1
    collect_rest(presolve, links, settings)
