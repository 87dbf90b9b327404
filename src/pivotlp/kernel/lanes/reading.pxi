# From the caller's arrays, one for each problem, to vectors with a problem in each lane.


cdef inline void read_stack(Stack stack, vec* target, Index count, Index step) noexcept nogil:
    cdef vec[WIDTH] block
    cdef Index[WIDTH] offset  # a copy can stay in registers
    cdef Index whole = count // WIDTH if step == 1 else 0, lane, k
    for lane in range(WIDTH):
        offset[lane] = stack.offset[lane]
    for k in range(whole):
        for lane in range(0, WIDTH * WIDTH, 8):
            prefetch(stack.later + k * WIDTH * WIDTH + lane)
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
        read_stack(skipping(stack_of(source, group.problem, offset), skip), target, count, step)
        return
    for k in range(count):
        target[k] = vset((<const double*>source.base)[skip + k * step])
