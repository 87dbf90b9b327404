# Products of a group's A or T with a vector, for several lines side by side.


cdef inline Support lanes_support(Group* group, const vec* amount, Index length) noexcept nogil:
    """Lanes that start warm have like bases, and so their zeros are in the same places."""
    cdef Support used = Support(group.listed, 0)
    cdef Index k
    if not group.warm:
        return Support(NULL, length)
    for k in range(length):
        group.listed[used.count] = <int>k
        used.count += any_lane(vne(amount[k], vzero()))
    return used


cdef inline void add_some_products(
    vec* total, vec* size, const vec* lines, Index line_step, const vec* amount, Support used,
    Index step, const int breadth,
) noexcept nogil:
    cdef vec[4] totals, sizes
    cdef vec times, entry
    cdef Index j, k
    cdef int i
    for i in range(breadth):
        totals[i], sizes[i] = total[i], vabs(total[i])
    for j in range(used.count):
        k = vector_of(used, j)
        times = amount[k]
        for i in range(breadth):
            entry = lines[i * line_step + k * step]
            totals[i] = vfma(entry, times, totals[i])
            if size:
                sizes[i] = vfma(vabs(entry), vabs(times), sizes[i])
    for i in range(breadth):
        total[i] = totals[i]
        if size:
            size[i] = sizes[i]


cdef inline void add_products(
    vec* total, vec* size, const vec* lines, Index count, Index line_step, const vec* amount,
    Support used, Index step,
) noexcept nogil:
    """Add each line's product with `amount`. `size`, unless null, gets the size of that sum."""
    cdef int breadth
    while count:
        breadth = 3 if count == 5 else <int>min(count, 4)
        if breadth == 4:
            add_some_products(total, size, lines, line_step, amount, used, step, 4)
        elif breadth == 3:
            add_some_products(total, size, lines, line_step, amount, used, step, 3)
        elif breadth == 2:
            add_some_products(total, size, lines, line_step, amount, used, step, 2)
        else:
            add_some_products(total, size, lines, line_step, amount, used, step, 1)
        total, lines, count = total + breadth, lines + breadth * line_step, count - breadth
        size = size + breadth if size else NULL
