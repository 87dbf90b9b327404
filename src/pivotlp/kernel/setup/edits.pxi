# Adding, replacing and removing rows and columns of A while T keeps its basis.
#
# A row is at home on the basic side, and a column on the nonbasic side. There its slice of T is the
# only one that its coefficients affect, so an edit takes it home by one pivot, if it is away.
# The caller's costs and limits are not kept: the next problem reads them again.


cdef inline Side* home_of(Lp* lp, bint is_row) noexcept nogil:
    return &lp.basic if is_row else &lp.nonbasic


cdef inline Index position_of(const Side* side, Index variable) noexcept nogil:
    cdef Index i
    for i in range(side.count - 1, -1, -1):  # the latest additions are at the end
        if side.variable[i] == variable:
            return i
    return -1


cdef void begin_edit(Lp* lp) noexcept nogil:
    if lp.state.pending:
        flush(lp)
    invalidate(&lp.state, LINE_EDITED)


cdef void write_slice(Lp* lp, Side* side, Index place, const double* entries) noexcept nogil:
    """The reverse of fetch. No update may be pending."""
    cdef Index i
    if side == lp.cross:
        copy_vectors(tableau_line(lp, place), entries, side.vectors)
    else:
        for i in range(side.count):
            tableau_line(lp, i)[place] = entries[i]


cdef void force_pivot(Lp* lp, Side* home, Index place, Index away) noexcept nogil:
    """Exchange the variable at `place` in `home` with the one at `away` on the other side."""
    cdef Index row = place if home == &lp.basic else away, column = place + away - row
    cdef Side* side = &lp.nonbasic
    fetch_row(lp, row)
    fetch_column(lp, column)
    swap_variables(lp, row, column)
    side.value[column] = hmax(anchor(vset(side.lower[column]), vset(side.upper[column])))
    pivot_cells(lp, row, column, 1 / lp.basic.slice[row])
    begin_edit(lp)


cdef Index take_home(Lp* lp, Side* home, Index away, const int* numbers) noexcept nogil:
    """Pivot the variable at `away` into `home`, and return its place; -1 if no pivot is safe.

    Variables whose entry of `numbers`, if given, is negative must stay at home.
    """
    cdef double best = PIVOT_TOLERANCE
    cdef Index place = -1, i
    fetch(lp, home, away)
    for i in range(home.count):
        if fabs(home.slice[i]) > best and not (numbers and numbers[home.variable[i]] < 0):
            place, best = i, fabs(home.slice[i])
    if place >= 0:
        lp.state.drifted |= best < SUSPECT_PIVOT * max(1.0, largest(home.slice, home.vectors))
        force_pivot(lp, home, place, away)
    return place


cdef bint write_line(
    Lp* lp, bint is_row, Index place, const double* coefficients, Index step
) noexcept nogil:
    """Scale the coefficients of the row or column at `place` in its home, and write its slice.

    Return False if one is not finite.
    """
    cdef EditsScratch* scratch = &lp.scratch.edits
    cdef Side* home = home_of(lp, is_row)
    cdef Side* along = opposite(lp, home)
    cdef const double* factors = factors_of(lp, along)
    cdef double* scaled = scratch.by_variable + first_variable(lp, not is_row)
    cdef Index variable = home.variable[place], k
    cdef vec least = vset(INFINITY), poison = vzero()
    cdef double unit
    fill(scratch.by_variable, lp.layout.variable_vectors, 0)
    for k in range(along.count):
        scaled[k] = coefficients[k * step] * factors[k]
    unit = unit_of(largest(scaled, along.vectors))
    for k in range(along.vectors):
        V(scaled)[k] = vmul(V(scaled)[k], vset(1 / unit))
        least = least_above(V(scaled)[k], vzero(), least)
        poison = vadd(poison, V(scaled)[k])
    lp.scale[variable] = unit if is_row else 1 / unit
    lp.inverse_scale[variable] = 1 / lp.scale[variable]
    lp.state.misscaled |= hmin(least) < lp.state.least_entry
    gather(lp, scratch.entries, along, scratch.by_variable)
    gather(lp, scratch.amount, home, scratch.by_variable)
    if not is_row:
        for k in range(home.vectors):
            V(scratch.amount)[k] = vneg(V(scratch.amount)[k])
    add_product(lp, home, scratch.amount, scratch.entries)
    write_slice(lp, along, place, scratch.entries)
    return not any_lane(mnot(is_finite(poison)))


cdef Index add_lines(Lp* lp, bint is_row, Index count) noexcept nogil:
    """Add empty rows or columns, within the capacity. Return the place and number of the first."""
    cdef Side* home = home_of(lp, is_row)
    cdef Index before = home.count, i
    begin_edit(lp)
    resize(lp, lp.basic.count + count * is_row, lp.nonbasic.count + count * (not is_row))
    for i in range(before, home.count):
        home.variable[i] = <int>(first_variable(lp, is_row) + i)
    return before


cdef bint append_lines(Lp* lp, bint is_row, Index count, const double* lines) noexcept nogil:
    """The point, the reduced costs and the weights follow, as if each new column had no cost and
    rested at zero. Return False if an entry is not finite."""
    cdef TableauState before = lp.state
    cdef Side* home = home_of(lp, is_row)
    cdef Side* along = opposite(lp, home)
    cdef const double* entries = lp.scratch.edits.entries  # of the line that was last written
    cdef Index columns = lp.nonbasic.count, first = add_lines(lp, is_row, count), place, k
    if before.is_priced:
        fill_between(lp.priced, columns, lp.layout.variable_vectors * WIDTH, 0)
        gather(lp, lp.basic.cost, &lp.basic, lp.priced)
    for place in range(first, first + count):
        if not write_line(lp, is_row, place, lines + (place - first) * along.count, 1):
            return False
        home.weight[place] = 1 + dot(entries, entries, along.vectors)
        for k in range(along.vectors):
            V(along.weight)[k] = vfma(V(entries)[k], V(entries)[k], V(along.weight)[k])
        if is_row:
            home.value[place] = dot(entries, along.value, along.vectors)
        elif before.is_priced:
            home.cost[place] = dot(entries, along.cost, along.vectors)
    fill_between(home.weight, home.count, home.vectors * WIDTH, 1)
    lp.state.extended = before.current or before.extended
    lp.state.is_priced = before.is_priced
    lp.state.rows_weighed = before.rows_weighed
    lp.state.columns_weighed = before.columns_weighed
    return True


cdef bint replace_line(
    Lp* lp, bint is_row, Index number, const double* coefficients, Index step
) noexcept nogil:
    """If it was away it returns there, on a sound pivot. Return False if T has become unusable."""
    cdef Side* home = home_of(lp, is_row)
    cdef Side* along = opposite(lp, home)
    cdef double* values = lp.scratch.edits.values
    cdef Index variable = first_variable(lp, is_row) + number
    cdef Index away = position_of(along, variable), place
    begin_edit(lp)
    if away < 0:
        return write_line(lp, is_row, position_of(home, variable), coefficients, step)
    copy_vectors(values, lp.nonbasic.value, lp.nonbasic.vectors)
    place = take_home(lp, home, away, NULL)
    if place < 0 or not write_line(lp, is_row, place, coefficients, step):
        return False
    fetch(lp, along, place)
    if fabs(along.slice[away]) > RETURNING_PIVOT * max(1.0, largest(along.slice, along.vectors)):
        force_pivot(lp, home, place, away)
        copy_vectors(lp.nonbasic.value, values, lp.nonbasic.vectors)
    return True


cdef bint replace_patched(Lp* lp, const Patch* patch, Index i) noexcept nogil:
    cdef const double* values = locate(&patch.values, i)
    cdef Index k
    for k in range(patch.rows + patch.columns):
        if not replace_line(lp, k < patch.rows, patch.lines[k], values, 1):
            return False
        values += lp.nonbasic.count if k < patch.rows else lp.basic.count
    return True


cdef void move_position(Lp* lp, Side* side, Index target, Index source) noexcept nogil:
    cdef Side* along = opposite(lp, side)
    side.variable[target], side.value[target] = side.variable[source], side.value[source]
    side.lower[target], side.upper[target] = side.lower[source], side.upper[source]
    fetch(lp, along, source)
    write_slice(lp, along, target, along.slice)


cdef bint remove_lines(Lp* lp, bint is_row, const char* doomed) noexcept nogil:
    """Remove the marked rows or columns; the rest keep their order. False if T is then unusable."""
    cdef Side* home = home_of(lp, is_row)
    cdef Side* along = opposite(lp, home)
    cdef int* numbers = lp.scratch.edits.numbers
    cdef Index first = first_variable(lp, is_row), left = 0, last = home.count, i
    begin_edit(lp)
    for i in range(lp.layout.variable_vectors * WIDTH):
        numbers[i] = <int>i
    for i in range(home.count):
        numbers[first + i] = -1 if doomed[i] else <int>(first + left)
        lp.scale[first + left] = lp.scale[first + i]
        lp.inverse_scale[first + left] = lp.inverse_scale[first + i]
        left += not doomed[i]
    for i in range(along.count):
        if numbers[along.variable[i]] < 0 and take_home(lp, home, i, numbers) < 0:
            return False
    for i in range(home.count - 1, -1, -1):
        if numbers[home.variable[i]] < 0:
            last -= 1
            move_position(lp, home, i, last)
    for i in range(left):
        home.variable[i] = numbers[home.variable[i]]
    for i in range(along.count):
        along.variable[i] = numbers[along.variable[i]]
    invalidate(&lp.state, LINES_MOVED)
    resize(lp, left if is_row else lp.basic.count, lp.nonbasic.count if is_row else left)
    return True
