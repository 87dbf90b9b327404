# The order in which a basis is factorised. It goes by the entries of the matrix, and not by fill.

cdef enum:
    CANDIDATES = 32  # columns that are compared when none is the plain choice

cdef double PIVOT_SHARE = 0.1  # of the largest entry of its column


cdef struct Order:
    Index* step_of        # by row; -1 until it is taken
    Index* row_of         # by step
    Index* width          # by row: its entries in the columns that are left
    Index* height         # by variable: its entries in the rows that are left; or -1
    Index* variables      # the basic ones
    Index* short_columns  # these have had at most one entry left
    Index* short_rows
    Index columns_waiting, rows_waiting
    Index count, entries  # of the basis
    Index steps, passed   # so far; and how many of `variables` are known to be taken


cdef struct Work:
    # The column that is being eliminated.
    double* numbers   # by row
    Index* is_listed
    Index* rows       # those that are left, and have an entry
    Index count
    Marks steps       # whose rows have one


cdef inline void note_column(Order* order, Index variable) noexcept:
    if 0 <= order.height[variable] <= 1:
        order.short_columns[order.columns_waiting] = variable
        order.columns_waiting += 1


cdef inline void note_row(Order* order, Index row) noexcept:
    if order.width[row] == 1:
        order.short_rows[order.rows_waiting] = row
        order.rows_waiting += 1


cdef inline Index shorter(const Order* order, Index best, Index other) noexcept:
    if order.height[other] < 0:
        return best
    return other if best < 0 or order.height[other] < order.height[best] else best


cdef Index next_variable(Order* order, const Lines* columns, const Lines* rows) noexcept:
    """One with a lone entry, or the lone one of a row; or else one of the shortest."""
    cdef Index best = -1, row, k
    while order.columns_waiting and best < 0:
        order.columns_waiting -= 1
        best = shorter(order, best, order.short_columns[order.columns_waiting])
    while order.rows_waiting and best < 0:
        order.rows_waiting -= 1
        row = order.short_rows[order.rows_waiting]
        for k in range(rows.start[row], rows.start[row + 1] if order.step_of[row] < 0 else 0):
            best = shorter(order, best, rows.entry[k].place)
    if best >= 0:
        return best
    while order.height[order.variables[order.passed]] < 0:
        order.passed += 1
    if order.steps:  # the last step has just shortened these
        row = order.row_of[order.steps - 1]
        for k in range(rows.start[row], rows.start[row + 1]):
            best = shorter(order, best, rows.entry[k].place)
    for k in range(order.passed, min(order.count, order.passed + CANDIDATES)):
        best = shorter(order, best, order.variables[k])
    return best


cdef inline void add_to_work(Work* work, const Order* order, Index row, double value) noexcept:
    work.numbers[row] += value
    if order.step_of[row] >= 0:
        mark(&work.steps, order.step_of[row])
    elif not work.is_listed[row]:
        work.is_listed[row] = True
        work.rows[work.count] = row
        work.count += 1


cdef Index pivot_row(const Work* work, const Order* order) noexcept:
    """The shortest of those whose entries are large enough; -1 if all are zero."""
    cdef double largest = 0
    cdef Index best = -1, row, k
    for k in range(work.count):
        largest = max(largest, fabs(work.numbers[work.rows[k]]))
    for k in range(work.count if 0 < largest < INFINITY else 0):
        row = work.rows[k]
        if fabs(work.numbers[row]) >= PIVOT_SHARE * largest and (
            best < 0 or order.width[row] < order.width[best] or (
                order.width[row] == order.width[best]
                and fabs(work.numbers[row]) > fabs(work.numbers[best])
            )
        ):
            best = row
    return best


cdef void take_step(
    Order* order, const Lines* columns, const Lines* rows, Index row, Index variable
) noexcept:
    cdef Index other, k
    order.step_of[row] = order.steps
    order.row_of[order.steps] = row
    order.steps += 1
    order.height[variable] = -1
    for k in range(rows.start[row], rows.start[row + 1]):
        other = rows.entry[k].place
        if order.height[other] > 0:
            order.height[other] -= 1
            note_column(order, other)
    for k in range(columns.start[variable], columns.start[variable + 1]):
        order.width[columns.entry[k].place] -= 1
        note_row(order, columns.entry[k].place)
