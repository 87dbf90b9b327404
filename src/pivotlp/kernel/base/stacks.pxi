# The arrays of WIDTH problems, where they lie, for reading with a problem in each lane.


cdef struct Stack:
    # The same place in the array of each.
    const double* start
    const Index* offset  # from the first one's
    const double* later  # about where the next problems will be read, WIDTH times as far along


cdef struct Matrices:
    # Dense, with adjacent rows.
    Stack top, bottom
    Index width, top_cells
    Index[WIDTH] top_offset, bottom_offset


cdef inline Stack stack_of(
    const Source* source, const Index* problems, Index* offset
) noexcept nogil:
    """`offset` is room for the stack's."""
    cdef const double* start = locate(source, problems[0])
    cdef Index length = source.step // <Index>sizeof(double)
    cdef int lane
    for lane in range(WIDTH):
        offset[lane] = locate(source, problems[lane]) - start
    return Stack(start, offset, start + length * WIDTH * (2 if length <= 64 else 1))


cdef inline Stack skipping(Stack stack, Index entries) noexcept nogil:
    return Stack(stack.start + entries, stack.offset, stack.later + entries * WIDTH)


cdef inline void find_matrices(
    Matrices* matrices, const Settings* settings, const Sources* sources, const Index* problems
) noexcept nogil:
    matrices.top = stack_of(&sources.A_ub, problems, matrices.top_offset)
    matrices.bottom = stack_of(&sources.A_eq, problems, matrices.bottom_offset)
    matrices.width = settings.n
    matrices.top_cells = settings.m_ub * settings.n


cdef inline Stack from_cell(const Matrices* matrices, Index cell) noexcept nogil:
    if cell < matrices.top_cells:
        return skipping(matrices.top, cell)
    return skipping(matrices.bottom, cell - matrices.top_cells)


cdef inline vec given_entry(const Matrices* matrices, Index row, Index column) noexcept nogil:
    cdef Stack stack = from_cell(matrices, row * matrices.width)
    return vcollect(stack.start + column, stack.offset)
