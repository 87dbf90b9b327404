# Showing that halfspaces are facets of a region, each by a point that lies outside it alone.
#
# Points are measured from one that is inside. A halfspace is then  pole . point <= 1,  where its
# pole is its normal over its slack. The first point to be tried is straight ahead, just beyond the
# plane. If another plane is in the way, the point slides along its own plane to get past that one.

cdef enum:
    MOST_SLIDES = 12    # together they cost far less than the solve that they may save
    PLANES_AT_ONCE = 8  # vectors; the search ends at the first such group that has one in the way


cdef struct Poles:
    Index n, count, stride
    double* entries    # entry j of pole k is at [j * stride + k]; the nearest planes come first
    double* closeness  # the length of each pole, which is 1 / the plane's distance
    double* above      # 1 / the distance to each variable's bounds
    double* below
    double* own        # the pole in question; it is zero in `entries` meanwhile
    double* other      # the pole that is in the way
    double* point


cdef void carve_poles(Poles* poles, Index count, Index n, Arena* arena) noexcept nogil:
    cdef Index group = PLANES_AT_ONCE * WIDTH
    poles.n, poles.count = n, count
    poles.stride = off_page((count + group - 1) // group * group * sizeof(double)) // sizeof(double)
    poles.entries = <double*>carve(arena, n * poles.stride * sizeof(double))
    poles.closeness = carve_vectors(arena, vectors_for(count))
    poles.above = carve_vectors(arena, vectors_for(n))
    poles.below = carve_vectors(arena, vectors_for(n))
    poles.own = carve_vectors(arena, vectors_for(n))
    poles.other = carve_vectors(arena, vectors_for(n))
    poles.point = carve_vectors(arena, vectors_for(n))


cdef inline Index plane_in_way(const Poles* poles, Index first) noexcept nogil:
    """The plane of a group that the point is farthest beyond, or -1 if it is clear of them all."""
    cdef vec[PLANES_AT_ONCE] shares
    cdef vec best = vzero(), tags = vfirst_tags()
    cdef const double* entries = poles.entries + first
    cdef Index j
    cdef int k
    for k in range(PLANES_AT_ONCE):
        shares[k] = vset(CLEAR_OF_ZERO - 1)
    for j in range(poles.n):
        for k in range(PLANES_AT_ONCE):
            shares[k] = vfma(V(entries)[k], vset(poles.point[j]), shares[k])
        entries += poles.stride
    for k in range(PLANES_AT_ONCE):
        best, tags = vmax(vtag(shares[k], tags), best), vnext_tags(tags)
    return best_tag(best)


cdef bint find_obstacle(Poles* poles, double reach) noexcept nogil:
    """Whether a plane or a bound is in the way of the point, whose length is `reach`."""
    cdef Index first = 0, found = -1, j
    cdef double pole
    while found < 0 and first < poles.count and poles.closeness[first] * reach > 1 - FACET_MARGIN:
        found = plane_in_way(poles, first)
        first += PLANES_AT_ONCE * WIDTH
    if found >= 0:
        found += first - PLANES_AT_ONCE * WIDTH
        for j in range(poles.n):
            poles.other[j] = poles.entries[j * poles.stride + found]
        return True
    for j in range(poles.n):
        pole = poles.above[j] if poles.point[j] > 0 else -poles.below[j]
        if not pole * poles.point[j] < 1 - CLEAR_OF_ZERO:
            set_unit(poles.other, vectors_for(poles.n), j)
            poles.other[j] = pole
            return True
    return False


cdef bint has_lone_violation(Poles* poles) noexcept nogil:
    """Look for a point that is beyond the own plane, and clear of every other."""
    cdef Index vectors = vectors_for(poles.n), _slide
    cdef double squares = dot(poles.own, poles.own, vectors), reach, excess, along
    fill(poles.point, vectors, 0)
    add_multiple(poles.point, (1 + FACET_MARGIN) / squares, poles.own, vectors)
    for _slide in range(MOST_SLIDES):
        reach = sqrt(dot(poles.point, poles.point, vectors))
        # So far out, the rounding of the sums could use up their margins.
        if not reach * poles.closeness[0] * poles.n * LAST_PLACES < CLEAR_OF_ZERO:
            return False
        if not find_obstacle(poles, reach):
            return dot(poles.own, poles.point, vectors) > 1 + FACET_MARGIN / 2
        excess = dot(poles.other, poles.point, vectors) - 1 + FACET_MARGIN
        along = dot(poles.other, poles.own, vectors) / squares
        add_multiple(poles.other, -along, poles.own, vectors)
        excess *= OVERSHOOT / dot(poles.other, poles.other, vectors)
        add_multiple(poles.point, -excess, poles.other, vectors)
    return False


cdef bint is_facet(Poles* poles, Index k) noexcept nogil:
    cdef Index j
    cdef bint found
    for j in range(poles.n):
        poles.own[j], poles.entries[j * poles.stride + k] = poles.entries[j * poles.stride + k], 0
    found = has_lone_violation(poles)
    for j in range(poles.n):
        poles.entries[j * poles.stride + k] = poles.own[j]
    return found


cdef bint measure_planes(
    const double* normals, const double* limits, const double* x, Index count, Index n,
    double* slacks, double* distances,
) noexcept nogil:
    """Whether x is clearly inside every halfspace."""
    cdef double size, squares, term
    cdef Index j, k
    for k in range(count):
        slacks[k], size, squares = limits[k], 0, 0
        for j in range(n):
            term = normals[k * n + j] * x[j]
            slacks[k], size = slacks[k] - term, size + fabs(term)
        for j in range(n):
            term = normals[k * n + j] * (1 / slacks[k])
            squares += term * term
        if not (slacks[k] > CLEAR_OF_ZERO * size and squares < INFINITY):
            return False
        distances[k] = 1 / sqrt(squares)
    return True
