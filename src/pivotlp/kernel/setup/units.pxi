# The typical size of a problem's limits or costs, which becomes their unit.
#
# Rounded zeros and stand-ins for infinity must not set it: tolerances are multiples of the unit.


cdef inline vec dust_level(vec largest) noexcept nogil:
    return vmul(vmin(largest, vset(DUST_CEILING)), vset(DUST))


cdef inline vec finite_size(vec a) noexcept nogil:
    return vkeep(is_finite(a), vabs(a))


cdef inline vec without_dust(vec a, vec level) noexcept nogil:
    return vkeep(vge(vabs(a), level), a)


cdef inline vec stand_in_level(vec least) noexcept nogil:
    """From this size up an entry is taken for infinity, however many there are of its kind."""
    return vmul(vmax(least, vset(1)), vset(STAND_IN))


cdef struct Extent:
    vec least, most


cdef inline Extent ordinary_extent(const double* a, const double* b, Index vectors) noexcept nogil:
    """The sizes between which the entries of two arrays are neither dust nor stand-ins."""
    cdef vec most = vzero(), least = vset(INFINITY), dust
    cdef Index k
    for k in range(vectors):
        most = vmax(vmax(finite_size(V(a)[k]), finite_size(V(b)[k])), most)
    dust = dust_level(vset(hmax(most)))
    if not any_lane(vge(most, vset(STAND_IN))):
        return Extent(dust, least)
    for k in range(vectors):
        least = least_above(V(a)[k], dust, least_above(V(b)[k], dust, least))
    return Extent(dust, stand_in_level(vset(hmin(least))))


cdef inline vec if_within(vec a, Extent extent) noexcept nogil:
    return vkeep(vlt(vabs(a), extent.most), without_dust(a, extent.least))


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
        least = least_above(size, vzero(), least)
    low, high = hmin(least), hmax(most)
    if high == 0:
        return 0
    if high <= low * OUTLIER_SPREAD:
        return low * sqrt(high / low)
    # The lower median: a unit that is too small costs less than one that is too large.
    count = count_up_to(a, b, vectors, INFINITY)
    while high > 4 * low:
        middle = sqrt(low) * sqrt(high)
        if 2 * count_up_to(a, b, vectors, middle) >= count:
            high = middle
        else:
            low = middle
    return low


cdef Extent extent_of_costs(const Lp* lp) noexcept nogil:
    """For each lane, the least and the greatest nonzero cost of a scaled column."""
    cdef Extent extent = Extent(vset(INFINITY), vzero())
    cdef vec cost
    cdef Index k
    for k in range(lp.nonbasic.vectors):
        cost = vabs(vmul(V(lp.cost)[k], V(lp.scale)[k]))
        extent = Extent(least_above(cost, vzero(), extent.least), vmax(cost, extent.most))
    return extent


cdef bint has_small_costs(const Lp* lp) noexcept nogil:
    """Whether some scaled cost is so far below the largest that it could pass for noise."""
    cdef Extent extent = extent_of_costs(lp)
    return hmin(extent.least) < CLEAR_OF_ZERO * hmax(extent.most)
