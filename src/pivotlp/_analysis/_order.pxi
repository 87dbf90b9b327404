# The order in which a basis is factorised: Markowitz's, with the fill estimated and not traced.

cdef double PIVOT_SHARE = 0.1  # of the largest entry of its column


cdef struct Neighbours:
    Index before, after


cdef struct Order:
    Index m
    Index* step_of     # by row; -1 until it is taken
    Index* row_of      # by step
    Index* width       # by row: its entries in the columns that are left,
    Index* fill        # and about how many it has gained
    Index* height      # by variable: the same two together; or -1 if it is not left
    Index* first       # by height: the variables that have it form a list, which -1 ends
    Neighbours* links  # by variable
    Index* short_rows  # these have had only one entry left
    Index rows_waiting
    Index lowest          # no variable has less height
    Index count, entries  # of the basis
    Index steps           # so far


cdef struct Work:
    # The column that is being eliminated.
    double* numbers   # by row
    Index* is_listed
    Index* rows       # those that are left, and have an entry
    Index count
    Marks steps       # whose rows have one


cdef inline void list_column(Order* order, Index variable, Index height) noexcept:
    height = order.height[variable] = min(max(height, 0), order.m)
    cdef Index after = order.first[height]
    order.links[variable] = Neighbours(-1, after)
    if after >= 0:
        order.links[after].before = variable
    order.first[height] = variable
    order.lowest = min(order.lowest, height)


cdef inline void unlist_column(Order* order, Index variable) noexcept:
    cdef Neighbours own = order.links[variable]
    if own.before >= 0:
        order.links[own.before].after = own.after
    else:
        order.first[order.height[variable]] = own.after
    if own.after >= 0:
        order.links[own.after].before = own.before
    order.height[variable] = -1


cdef inline void note_row(Order* order, Index row) noexcept:
    if order.width[row] == 1 and order.fill[row] == 0:
        order.short_rows[order.rows_waiting] = row
        order.rows_waiting += 1


cdef Index next_variable(Order* order, const Lines* rows) noexcept:
    """One with a lone entry, or the lone one of a row; or else one of the shortest."""
    cdef Index row, k
    while order.first[order.lowest] < 0:
        order.lowest += 1
    while order.rows_waiting and order.lowest > 1:
        order.rows_waiting -= 1
        row = order.short_rows[order.rows_waiting]
        for k in range(rows.start[row], rows.start[row + 1] if order.step_of[row] < 0 else 0):
            if order.height[rows.entry[k].place] >= 0:
                return rows.entry[k].place
    return order.first[order.lowest]


cdef inline void add_to_work(Work* work, const Order* order, Index row, double value) noexcept:
    work.numbers[row] += value
    if order.step_of[row] >= 0:
        mark(&work.steps, order.step_of[row])
    elif not work.is_listed[row]:
        work.is_listed[row] = True
        work.rows[work.count] = row
        work.count += 1


cdef inline Index full_width(const Order* order, Index row) noexcept:
    return order.width[row] + order.fill[row]


cdef Index pivot_row(const Work* work, const Order* order) noexcept:
    """The shortest of those whose entries are large enough; -1 if all are zero."""
    cdef double largest = 0, size
    cdef Index best = -1, wider, row, k
    for k in range(work.count):
        largest = max(largest, fabs(work.numbers[work.rows[k]]))
    for k in range(work.count if 0 < largest < INFINITY else 0):
        row = work.rows[k]
        size = fabs(work.numbers[row])
        if size >= PIVOT_SHARE * largest:
            wider = full_width(order, row) - full_width(order, best) if best >= 0 else -1
            if wider < 0 or (wider == 0 and size > fabs(work.numbers[best])):
                best = row
    return best


cdef void take_step(
    Order* order, const Lines* columns, const Lines* rows, const Lines* lower, Index row,
    Index variable,
) noexcept:
    """The pivot's row may fill each row of its column in the lower factor, and the reverse."""
    cdef Index first = lower.start[order.steps], below = lower.count - first
    cdef Index beside = max(0, full_width(order, row) - 1), other, height, k
    order.step_of[row] = order.steps
    order.row_of[order.steps] = row
    order.steps += 1
    unlist_column(order, variable)
    for k in range(rows.start[row], rows.start[row + 1]):
        other = rows.entry[k].place
        height = order.height[other]
        if height >= 0:
            unlist_column(order, other)
            list_column(order, other, height - 1 + below)
    for k in range(first, first + below):
        other = lower.entry[k].place
        order.fill[other] = min(order.fill[other] + beside, order.m)
    for k in range(columns.start[variable], columns.start[variable + 1]):
        order.width[columns.entry[k].place] -= 1
        note_row(order, columns.entry[k].place)
