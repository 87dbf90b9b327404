# Showing that a halfspace is a facet of a region, or that the region does not touch it.
#
# Points are measured from one that is inside. A halfspace is then  normal . point <= 1,  once its
# normal has been divided by its slack. A facet is shown by a point that lies outside it alone. The
# first to be tried is straight ahead, just beyond the plane. If other planes are in the way, the
# point slides along its own to the nearest place that is clear of those that it has met. If it is
# cornered instead, the planes of the corner combine into one that hides its own. In a few
# dimensions a corner hides many planes, so the latest corners are tried before any sliding.

cdef enum Standing:  # as in _analysis/facets.py
    UNDECIDED, FACET, HIDDEN


cdef inline Index plane_in_way(const Planes* planes, Index first) noexcept nogil:
    """The plane of a group that the point is farthest beyond, or -1 if it is clear of them all."""
    cdef vec[PLANES_AT_ONCE] shares
    cdef vec best = vzero(), tags = vfirst_tags()
    cdef const double* entries = planes.entries + first
    cdef Index j
    cdef int k
    for k in range(PLANES_AT_ONCE):
        shares[k] = vset(CLEAR_OF_ZERO - 1)
    for j in range(planes.n):
        for k in range(PLANES_AT_ONCE):
            shares[k] = vfma(V(entries)[k], vset(planes.point[j]), shares[k])
        entries += planes.stride
    for k in range(PLANES_AT_ONCE):
        best, tags = vmax(vtag(shares[k], tags), best), vnext_tags(tags)
    return best_tag(best)


cdef bint find_obstacle(Planes* planes, double reach) noexcept nogil:
    """Whether a plane or a bound is in the way of the point, whose squared length is `reach`."""
    cdef Index first = 0, found = -1, j
    cdef double normal
    while found < 0 and first < planes.count and (
        planes.closeness[first] * reach > 1 - 2 * FACET_MARGIN
    ):
        found = plane_in_way(planes, first)
        first += PLANES_AT_ONCE * WIDTH
    if found >= 0:
        found += first - PLANES_AT_ONCE * WIDTH
        for j in range(planes.n):
            planes.other[j] = planes.entries[j * planes.stride + found]
        return True
    for j in range(planes.n):
        normal = planes.above[j] if planes.point[j] > 0 else -planes.below[j]
        if not normal * planes.point[j] < 1 - CLEAR_OF_ZERO:
            set_unit(planes.other, vectors_for(planes.n), j)
            planes.other[j] = normal
            return True
    return False


cdef double adopt_corner(Planes* planes) noexcept nogil:
    """Put the other normal in the own one's slot. Return the error of any parts of up to 1."""
    cdef Contacts* contacts = &planes.contacts
    cdef Index n = planes.n, vectors = vectors_for(n), i, k
    cdef double flaw, rounding
    cdef vec errors = vzero(), unit
    for i in range(n):
        contacts.rest[i] = contacts.inverse[i * contacts.step] / contacts.parts[0]
    contacts.parts[0] -= 1
    pivot_inverse(planes, -1)
    copy_vectors(contacts.normals, planes.other, vectors)
    rounding = largest(contacts.normals, n * vectors) * largest(contacts.inverse, n * vectors)
    for i in range(n):
        find_parts(planes, contacts.normals + i * vectors * WIDTH)
        for k in range(vectors):
            unit = vkeep(veq(vlane_numbers(), vset(i - k * WIDTH)), vset(1))
            errors = vadd(errors, vabs(vsub(V(contacts.parts)[k], unit)))
    flaw = hsum(errors) + 2 * rounding * n * n * (n + 2) * LAST_PLACES
    return 2 * flaw if flaw < 0.5 else INFINITY


cdef inline mask are_hiding(vec least, vec total, vec error, Index n) noexcept nogil:
    """Whether a normal with those parts is a mean of a corner's and of zero, whatever the error."""
    return mand(vgt(least, error), vlt(vfma(error, vset(n), total), vset(1 - FACET_MARGIN)))


cdef bint corner_hides(Planes* planes) noexcept nogil:
    """If so, it takes the place of the oldest corner."""
    cdef Contacts* contacts = &planes.contacts
    cdef double error = adopt_corner(planes), least = INFINITY, total = 0
    cdef Index n = planes.n, place, i
    cdef double* corner
    find_parts(planes, planes.own)
    for i in range(n):
        least, total = min(least, contacts.parts[i]), total + contacts.parts[i]
    if not any_lane(are_hiding(vset(least), vset(total), vset(error), n)):
        return False
    if planes.corner_room:
        place = planes.corners_found % planes.corner_room
        planes.corners_found += 1
        corner = planes.corners + place // WIDTH * (n * n + 1) * WIDTH + place % WIDTH
        for i in range(n * n):
            corner[i * WIDTH] = contacts.inverse[i % n * contacts.step + i // n]
        corner[n * n * WIDTH] = error
    return True


cdef inline bint known_corner_hides(const Planes* planes, const Index n) noexcept nogil:
    cdef const vec* corner = V(planes.corners)
    cdef vec least, total, part
    cdef Index _group, i
    for _group in range(vectors_for(min(planes.corners_found, planes.corner_room))):
        least, total = vset(INFINITY), vzero()
        for i in range(n):
            part = weighted_sum(D(corner + i * n), WIDTH, planes.own, n)
            least, total = vmin(part, least), vadd(total, part)
        if any_lane(are_hiding(least, total, corner[n * n], n)):
            return True
        corner += n * n + 1
    return False


cdef Standing explore(Planes* planes, double squares) noexcept nogil:
    """Look for a point beyond the own plane, whose closeness that is, and clear of every other."""
    cdef Contacts* contacts = &planes.contacts
    cdef Index n = planes.n, vectors = vectors_for(n), slide, k
    cdef double ahead = (1 + FACET_MARGIN) / squares, reach, beyond
    for k in range(vectors):
        V(planes.point)[k] = vmul(V(planes.own)[k], vset(ahead))
    for slide in range(FEWEST_SLIDES + (3 * n if contacts.capacity == n else 0)):
        reach = dot(planes.point, planes.point, vectors) if slide else ahead * (1 + FACET_MARGIN)
        # So far out, the rounding of the sums could use up their margins.
        if not reach * (planes.closeness[0] * n * n) < (CLEAR_OF_ZERO / LAST_PLACES) ** 2:
            break
        if not find_obstacle(planes, reach):
            beyond = dot(planes.own, planes.point, vectors) - 1
            return FACET if beyond > FACET_MARGIN / 2 else UNDECIDED
        if not slide:
            contacts.slots = contacts.count = 0
            fill(contacts.inverse, n * contacts.step // WIDTH, 0)
            fill(contacts.parts, contacts.step // WIDTH, 0)
            copy_vectors(contacts.rest, planes.own, vectors)
            touch(planes, planes.own, squares, INFINITY)
        if not get_past(planes):
            return HIDDEN if contacts.count == n and corner_hides(planes) else UNDECIDED
    return UNDECIDED


cdef Standing standing_of(Planes* planes, Index k) noexcept nogil:
    """A hidden plane is left out from now on."""
    cdef Standing found
    cdef Index j
    for j in range(planes.n):
        planes.own[j] = planes.entries[j * planes.stride + k]
        planes.entries[j * planes.stride + k] = 0
    if known_corner_hides(planes, 3) if planes.n == 3 else known_corner_hides(planes, planes.n):
        return HIDDEN
    found = explore(planes, planes.closeness[k])
    if found != HIDDEN:
        for j in range(planes.n):
            planes.entries[j * planes.stride + k] = planes.own[j]
    return found


cdef bint measure_slacks(
    const double* normals, const double* limits, const double* x, Index count, Index n,
    double* nearness,
) noexcept nogil:
    """Whether x is clearly inside every halfspace. Write the inverse of each slack."""
    cdef double slack, size
    cdef Index j, k
    for k in range(count):
        slack, size = limits[k], 0
        for j in range(n):
            slack, size = slack - normals[k * n + j] * x[j], size + fabs(normals[k * n + j] * x[j])
        if not slack > CLEAR_OF_ZERO * size + 1 / WIDEST_FACTOR:
            return False
        nearness[k] = 1 / slack
    return True


cdef Index measure_units(
    const double* normals, const double* nearness, Index count, Index n, double* units,
    double* ranks,
) noexcept nogil:
    """Units in which the region is about as wide each way, and minus each plane's closeness.

    A variable that is in no row gets zero. Return how many others there are; 0 if any is extreme.
    """
    cdef double total, term
    cdef Index used = 0, j, k
    fill_between(units, 0, n, 0)
    for k in range(count):
        for j in range(n):
            term = fabs(normals[k * n + j])
            units[j] += term * nearness[k] + (1 / WIDEST_UNIT if term else 0)
    for j in range(n):
        if units[j] and not 1 / WIDEST_FACTOR < units[j] < WIDEST_FACTOR:
            return 0
        units[j], used = count / units[j] if units[j] else 0, used + (units[j] != 0)
    for k in range(count):
        total = 0
        for j in range(n):
            term = normals[k * n + j] * nearness[k] * units[j]
            total += term * term
        ranks[k] = -total
    return used
