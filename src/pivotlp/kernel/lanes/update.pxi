# The arithmetic that touches every cell of a group's T, and the steepest-edge weights.
#
# A cell costs more to store than to compute, so updates are delayed as a Block's are. A slicer
# adds the pending ones to what it reads. Until they are applied, the weights are the old ones.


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
            times[j][i] = side.pending[j][first + i]
    for k in range(other.count):
        for j in range(rank):
            source[j] = other.pending[j][k]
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


cdef inline void lanes_update_by(Group* group, LaneSide* side, const int rank) noexcept nogil:
    cdef LaneSide* other = other_side(group, side)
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


cdef void lanes_update(Group* group, LaneSide* side) noexcept nogil:
    """Apply the pending updates, if there are any, and sum the weights of that side."""
    if group.pending == 3:
        lanes_update_by(group, side, 3)
    elif group.pending == 2:
        lanes_update_by(group, side, 2)
    elif group.pending == 1:
        lanes_update_by(group, side, 1)
    else:
        lanes_update_by(group, side, 0)
    group.weighed = side
    set_pending(group, 0)


cdef inline void lanes_add_update(Group* group, LaneSide* weighed) noexcept nogil:
    """T += basic.slice (x) nonbasic.slice, now or later."""
    if group.pending + 1 < group.delay:
        set_pending(group, group.pending + 1)
    else:
        group.pending += 1
        lanes_update(group, weighed)


cdef inline void lanes_weigh(Group* group, LaneSide* side) noexcept nogil:
    """Bring T, and the weights of that side, up to date."""
    if group.pending or group.weighed != side:
        lanes_update(group, side)


cdef inline void lanes_flush(Group* group) noexcept nogil:
    """For whatever reads the cells without a slicer."""
    if group.pending:
        lanes_update(group, group.weighed)
