# The arithmetic that touches every cell of a group's T, and the steepest-edge weights.


cdef inline void lanes_update_lines(
    Group* group, LaneSide* side, LaneSide* other, Index first, const int breadth,
    const bint is_pivot,
) noexcept nogil:
    cdef vec* cells = group.cells + first * side.step
    cdef vec[3] times, squares
    cdef vec cell
    cdef Index k
    cdef int i
    for i in range(breadth):
        squares[i] = vset(1)
        times[i] = side.slice[first + i]
    for k in range(other.count):
        for i in range(breadth):
            cell = cells[i * side.step]
            if is_pivot:
                cell = vfma(times[i], other.slice[k], cell)
                cells[i * side.step] = cell
            squares[i] = vfma(cell, cell, squares[i])
        cells += other.step
    for i in range(breadth):
        side.weight[first + i] = squares[i]


cdef inline void lanes_sweep(
    Group* group, LaneSide* side, LaneSide* other, const bint is_pivot
) noexcept nogil:
    """Sum the weights of `side`, after the update if there is a pivot."""
    cdef Index first = 0
    cdef int breadth
    while first < side.count:
        breadth = next_breadth(side.count - first)
        if breadth == 3:
            lanes_update_lines(group, side, other, first, 3, is_pivot)
        elif breadth == 2:
            lanes_update_lines(group, side, other, first, 2, is_pivot)
        else:
            lanes_update_lines(group, side, other, first, 1, is_pivot)
        first += breadth


cdef void lanes_update(Group* group, LaneSide* side, LaneSide* other) noexcept nogil:
    """T += side.slice (x) other.slice."""
    lanes_sweep(group, side, other, True)


cdef void lanes_weigh(Group* group, LaneSide* side) noexcept nogil:
    """Bring the weights of that side up to date."""
    if group.weighed != side:
        lanes_sweep(group, side, &group.nonbasic if side == &group.basic else &group.basic, False)
    group.weighed = side
