# A sparse matrix that presolve can change, with each entry linked along its row and its column.

cdef enum:
    FILL_SHARE = 3  # the entries that may ever be made, for each of the matrix


cdef struct Entry:
    double value      # zero once it has gone
    int row, column
    int right, below  # the next of the same row, and of the same column; or -1


cdef struct Links:
    Entry* entry
    Index used, room
    int* left     # by row: its first entry
    int* top      # by column
    int* width    # by row: its entries; -1 once it has gone
    int* height   # by column
    int* beside   # by row: the entry of the marked column, or -1
    int* waiting  # rows that have had at most two entries
    Index count, work


cdef void carve_links(Links* links, const Settings* settings, Arena* arena) noexcept nogil:
    links.room = FILL_SHARE * matrix_entries(settings)
    links.entry = <Entry*>carve(arena, links.room * sizeof(Entry))
    links.left = carve_ints(arena, settings.m)
    links.top = carve_ints(arena, settings.n)
    links.width = carve_ints(arena, settings.m)
    links.height = carve_ints(arena, settings.n)
    links.beside = carve_ints(arena, settings.m)
    links.waiting = carve_ints(arena, settings.m + links.room + 1)


cdef inline void add_entry(Links* links, int i, int j, double value) noexcept nogil:
    links.entry[links.used] = Entry(value, i, j, links.left[i], links.top[j])
    links.left[i] = links.top[j] = <int>links.used
    links.used += 1
    links.width[i] += 1
    links.height[j] += 1


cdef inline void note_if_short(Links* links, int i) noexcept nogil:
    links.waiting[links.count] = i
    links.count += links.width[i] <= 2


cdef inline void drop_entry(Links* links, Entry* entry) noexcept nogil:
    entry.value = 0
    links.height[entry.column] -= 1
    links.width[entry.row] -= 1
    note_if_short(links, entry.row)


cdef inline Entry* in_row(const Links* links, int k) noexcept nogil:
    """The first entry from k on that has not gone; or null."""
    while k >= 0 and links.entry[k].value == 0:
        k = links.entry[k].right
    return links.entry + k if k >= 0 else NULL


cdef inline Entry* in_column(const Links* links, int k) noexcept nogil:
    while k >= 0 and links.entry[k].value == 0:
        k = links.entry[k].below
    return links.entry + k if k >= 0 else NULL


cdef void link_entries(Links* links, const Settings* settings, const double* values) noexcept nogil:
    cdef Index k
    cdef int i
    links.used = links.count = links.work = 0
    memset(links.top, -1, settings.n * sizeof(int))
    for i in range(<int>settings.m - 1, -1, -1):
        links.left[i] = links.beside[i] = -1
        for k in range(settings.starts[i + 1] - 1, settings.starts[i] - 1, -1):
            if values[k] != 0:
                add_entry(links, i, settings.columns[k], values[k])
        note_if_short(links, i)


cdef void mark_column(Links* links, int column, bint on) noexcept nogil:
    cdef int k = links.top[column]
    while k >= 0:
        if links.entry[k].value != 0 or not on:
            links.beside[links.entry[k].row] = k if on else -1
        k, links.work = links.entry[k].below, links.work + 1


cdef inline bint is_exact(double start, double a, double b) noexcept nogil:
    """Whether start + a b needs no rounding, and stays in a range where that can be told."""
    cdef vec high = vset(start), low = vzero(), product = vset(a * b)
    add_exactly(&high, &low, vset(a), vset(b))
    return (
        1 / WIDEST_FACTOR < fabs(a * b) < WIDEST_FACTOR and hmax(vabs(low)) == 0
        and hmax(vabs(vproduct_error(vset(a), vset(b), product))) == 0
    )


cdef bint add_column(Links* links, Entry* own, Entry* term, bint is_trial) noexcept nogil:
    """Outside their row, add to the column of `term` the multiple of own's that would cancel it.

    A trial changes nothing, and returns whether no entry would be rounded.
    """
    cdef double factor = -term.value / own.value
    cdef Entry* entry = in_column(links, links.top[own.column])
    cdef int other
    if not is_exact(term.value, own.value, factor):
        return False
    mark_column(links, term.column, True)
    while entry:
        other = links.beside[entry.row]
        if is_trial:
            if not is_exact(links.entry[other].value if other >= 0 else 0, entry.value, factor):
                break
        elif other < 0:
            add_entry(links, entry.row, term.column, entry.value * factor)
        elif entry != own:
            links.entry[other].value += entry.value * factor
            if links.entry[other].value == 0:
                drop_entry(links, links.entry + other)
        entry = in_column(links, entry.below)
    mark_column(links, term.column, False)
    return entry == NULL


cdef bint substitute(Links* links, Entry* own, bint is_trial) noexcept nogil:
    """As add_column, for every other entry of own's row."""
    cdef Entry* term = in_row(links, links.left[own.row])
    while term and links.height[own.column] > 1:
        if term != own and not add_column(links, own, term, is_trial):
            return False
        term = in_row(links, term.right)
    return True


cdef inline Index most_fill(const Links* links, const Entry* own) noexcept nogil:
    """The entries that `substitute` may make."""
    return <Index>(links.width[own.row] - 1) * (links.height[own.column] - 1)
