# The arithmetic that touches every cell of a group's T, and the steepest-edge weights.
#
# A cell costs more to store than to compute. So a pivot's update is held back, and made together
# with the next one or two; those pivots are priced with the old weights.


cdef inline const vec* factor_of(const LaneSide* side, int update, int rank) noexcept nogil:
    return side.slice if update == rank - 1 else side.held[update]


cdef inline void lanes_update_lines(
    Group* group, LaneSide* side, LaneSide* other, Index first, const int breadth, const int rank
) noexcept nogil:
    cdef vec* cells = group.cells + first * side.step
    cdef vec[BRIEF_DELAY][3] times
    cdef vec[3] squares
    cdef vec[BRIEF_DELAY] source
    cdef vec cell
    cdef Index k
    cdef int i, j
    for i in range(breadth):
        squares[i] = vset(1)
        for j in range(rank):
            times[j][i] = factor_of(side, j, rank)[first + i]
    for k in range(other.count):
        for j in range(rank):
            source[j] = factor_of(other, j, rank)[k]
        for i in range(breadth):
            cell = cells[i * side.step]
            for j in range(rank):
                cell = vfma(times[j][i], source[j], cell)
            if rank:
                cells[i * side.step] = cell
            squares[i] = vfma(cell, cell, squares[i])
        cells += other.step
    for i in range(breadth):
        side.weight[first + i] = squares[i]


cdef inline void lanes_update_by(
    Group* group, LaneSide* side, LaneSide* other, const int rank
) noexcept nogil:
    """Make `rank` updates, of which the slices have the last, and sum the weights of `side`."""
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
    """T += side.slice (x) other.slice, and the updates that are held."""
    if group.holds == 2:
        lanes_update_by(group, side, other, 3)
    elif group.holds == 1:
        lanes_update_by(group, side, other, 2)
    else:
        lanes_update_by(group, side, other, 1)
    group.holds = 0


cdef inline void swap_held(Group* group) noexcept nogil:
    cdef LaneSide* basic = &group.basic
    cdef LaneSide* nonbasic = &group.nonbasic
    basic.slice, basic.held[group.holds] = basic.held[group.holds], basic.slice
    nonbasic.slice, nonbasic.held[group.holds] = nonbasic.held[group.holds], nonbasic.slice


cdef inline void lanes_update_or_hold(Group* group, LaneSide* side, LaneSide* other) noexcept nogil:
    if group.holds + 1 == group.delay:
        lanes_update(group, side, other)
    else:
        swap_held(group)
        group.holds += 1


cdef void lanes_weigh(Group* group, LaneSide* side) noexcept nogil:
    """Bring T, and the weights of that side, up to date. The slices are lost."""
    cdef LaneSide* other = &group.nonbasic if side == &group.basic else &group.basic
    if group.holds:
        group.holds -= 1
        swap_held(group)
        lanes_update(group, side, other)
    elif group.weighed != side:
        lanes_update_by(group, side, other, 0)
    group.weighed = side


cdef inline void lanes_flush(Group* group) noexcept nogil:
    if group.holds:
        lanes_weigh(group, group.weighed)
