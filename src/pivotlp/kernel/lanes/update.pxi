# The arithmetic that touches every cell of a group's T, and the steepest-edge weights.
#
# A cell costs more to store than to compute. So every other pivot's update is held back, and made
# together with the next; that next pivot is priced with the old weights.


cdef inline void lanes_update_lines(
    Group* group, LaneSide* side, LaneSide* other, Index first, const int breadth, const int rank
) noexcept nogil:
    cdef vec* cells = group.cells + first * side.step
    cdef vec[3] times, held_times, squares
    cdef vec cell
    cdef Index k
    cdef int i
    for i in range(breadth):
        squares[i] = vset(1)
        times[i], held_times[i] = side.slice[first + i], side.held[first + i]
    for k in range(other.count):
        for i in range(breadth):
            cell = cells[i * side.step]
            if rank == 2:
                cell = vfma(held_times[i], other.held[k], cell)
            if rank:
                cell = cells[i * side.step] = vfma(times[i], other.slice[k], cell)
            squares[i] = vfma(cell, cell, squares[i])
        cells += other.step
    for i in range(breadth):
        side.weight[first + i] = squares[i]


cdef inline void lanes_update_by(
    Group* group, LaneSide* side, LaneSide* other, const int rank
) noexcept nogil:
    """Sum the weights of `side`. Rank 1 first adds the slices' product; 2 the held one too."""
    cdef Index first = 0
    cdef int breadth
    while first < side.count:
        breadth = next_breadth(side.count - first)
        if breadth == 3:
            lanes_update_lines(group, side, other, first, 3, rank)
        elif breadth == 2:
            lanes_update_lines(group, side, other, first, 2, rank)
        else:
            lanes_update_lines(group, side, other, first, 1, rank)
        first += breadth


cdef void lanes_update(Group* group, LaneSide* side, LaneSide* other) noexcept nogil:
    """T += side.slice (x) other.slice, and the update that is held."""
    lanes_update_by(group, side, other, 2)
    group.holds = False


cdef inline void swap_held(Group* group) noexcept nogil:
    group.basic.slice, group.basic.held = group.basic.held, group.basic.slice
    group.nonbasic.slice, group.nonbasic.held = group.nonbasic.held, group.nonbasic.slice
    group.holds = not group.holds


cdef inline void lanes_update_or_hold(Group* group, LaneSide* side, LaneSide* other) noexcept nogil:
    if group.holds:
        lanes_update(group, side, other)
    else:
        swap_held(group)


cdef void lanes_weigh(Group* group, LaneSide* side) noexcept nogil:
    """Bring T, and the weights of that side, up to date. The slices are lost."""
    cdef LaneSide* other = &group.nonbasic if side == &group.basic else &group.basic
    if group.holds:
        swap_held(group)
        lanes_update_by(group, side, other, 1)
    elif group.weighed != side:
        lanes_update_by(group, side, other, 0)
    group.weighed = side


cdef inline void lanes_flush(Group* group) noexcept nogil:
    if group.holds:
        lanes_weigh(group, group.weighed)
