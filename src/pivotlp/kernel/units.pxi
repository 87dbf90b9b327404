# The typical size of a problem's limits or costs, which becomes their unit.
#
# Rounded zeros and stand-ins for infinity must not set it: tolerances are multiples of the unit.


cdef inline vec dust_level(vec largest) noexcept nogil:
    return vmul(vmin(largest, vset(100)), vset(DUST))


cdef inline vec finite_size(vec a) noexcept nogil:
    return vkeep(is_finite(a), vabs(a))


cdef inline vec without_dust(vec a, vec level) noexcept nogil:
    return vkeep(vge(vabs(a), level), a)


cdef Index count_up_to(
    const double* a, const double* b, Index vectors, double limit
) noexcept nogil:
    cdef Index count = 0, k
    for k in range(vectors):
        count += mcount(mand(vne(V(a)[k], vzero()), vlt(vabs(V(a)[k]), vset(limit))))
        count += mcount(mand(vne(V(b)[k], vzero()), vlt(vabs(V(b)[k]), vset(limit))))
    return count


cdef double typical_size(const double* a, const double* b, Index vectors) noexcept nogil:
    """A size amid the finite nonzero entries of two arrays, or 0 if there is none."""
    cdef vec most = vzero(), least = vset(INFINITY), size
    cdef double low, high, middle
    cdef Index count, k
    for k in range(2 * vectors):
        size = vabs(V(a)[k] if k < vectors else V(b)[k - vectors])
        most = vmax(finite_size(size), most)
        least = vmin(vselect(vgt(size, vzero()), size, vset(INFINITY)), least)
    low, high = hmin(least), hmax(most)
    if high == 0:
        return 0
    if high <= low * OUTLIER_SPREAD:
        return low * sqrt(high / low)
    # The lower median: a unit that is too small costs less than one that is too large. Even most
    # entries may be stand-ins for infinity, so it goes above 1 only as far as the least entry does.
    high = min(high, max(low, 1.0))
    count = count_up_to(a, b, vectors, INFINITY)
    while high > 4 * low:
        middle = sqrt(low) * sqrt(high)
        if 2 * count_up_to(a, b, vectors, middle) >= count:
            high = middle
        else:
            low = middle
    return low


cdef inline mask rows_may_mislead(vec row_size) noexcept nogil:
    """The rows' limits set the unit of the values, unless they are all zero or all huge."""
    return mor(veq(row_size, vzero()), vgt(row_size, vset(OUTLIER_SPREAD)))


cdef inline vec size_of_values(vec row_size, vec bound_size) noexcept nogil:
    """The rows' size; or the bounds', if the rows have none or only stand-ins for infinity."""
    cdef vec modest = vmax(bound_size, vset(1))
    cdef mask dwarfed = mand(
        vgt(bound_size, vzero()), vgt(row_size, vmul(modest, vset(OUTLIER_SPREAD)))
    )
    return vselect(veq(row_size, vzero()), bound_size, vselect(dwarfed, modest, row_size))
