# From the caller's arrays, one for each problem, to vectors with a problem in each lane.


cdef struct Stack:
    # The same place in the array of each member.
    const double* start
    const Index* offset  # from the first member's
    const double* later  # about where a later group will read, and WIDTH times as much


cdef struct Matrices:
    Stack top, bottom
    Index[WIDTH] top_offset, bottom_offset


cdef inline Stack stack_of(Group* group, const Source* source, Index* offset) noexcept nogil:
    cdef const double* start = locate(source, group.problem[0])
    cdef Index length = source.step // <Index>sizeof(double)
    cdef int lane
    for lane in range(WIDTH):
        offset[lane] = locate(source, group.problem[lane]) - start
    return Stack(start, offset, start + length * WIDTH * (2 if length <= 64 else 1))


cdef inline Stack skipping(Stack stack, Index entries) noexcept nogil:
    return Stack(stack.start + entries, stack.offset, stack.later + entries * WIDTH)


cdef inline Stack row_of(Group* group, const Matrices* matrices, Index i) noexcept nogil:
    """`i` is the group's number for it."""
    cdef Index row = group.given_row[i], m_ub = group.settings.m_ub, n = group.nonbasic.count
    if row < m_ub:
        return skipping(matrices.top, row * n)
    return skipping(matrices.bottom, (row - m_ub) * n)


cdef inline void prefetch_later(Stack stack, Index vector) noexcept nogil:
    cdef int k
    for k in range(0, WIDTH * WIDTH, 8):
        prefetch(stack.later + vector * WIDTH * WIDTH + k)


cdef inline void read_stack(Stack stack, vec* target, Index count, Index step) noexcept nogil:
    cdef vec[WIDTH] block
    cdef Index[WIDTH] offset  # a copy can stay in registers
    cdef Index whole = count // WIDTH if step == 1 else 0, lane, k
    for lane in range(WIDTH):
        offset[lane] = stack.offset[lane]
    for k in range(whole):
        prefetch_later(stack, k)
        for lane in range(WIDTH):
            block[lane] = vload(stack.start + offset[lane] + k * WIDTH)
        vtranspose(block)
        for lane in range(WIDTH):
            target[k * WIDTH + lane] = block[lane]
    for k in range(whole * WIDTH, count):
        target[k] = vcollect(stack.start + k * step, offset)


cdef void read_lanes(
    Group* group, const Source* source, vec* target, Index count, Index skip=0, Index step=1
) noexcept nogil:
    """Entries skip, skip + step, ... of each problem's array."""
    cdef Index[WIDTH] offset
    cdef Index k
    if source.step and count:
        read_stack(skipping(stack_of(group, source, offset), skip), target, count, step)
        return
    for k in range(count):
        target[k] = vset((<const double*>source.base)[skip + k * step])
