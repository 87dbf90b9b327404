# A point that slides along one plane, to the nearest place that is clear of some others.
#
# This is Goldfarb and Idnani's method for the least distance. It only proposes; search.pxi judges.

cdef enum:
    # In vectors. The search ends at the first such group that has a plane in the way.
    PLANES_AT_ONCE = 8 // (1 + WIDTH // 8)
    CORNER_DIMENSIONS = 3  # in more, too few planes are hidden by the same corner
    MOST_CORNERS = 256  # trying this many costs a third as much as sliding
    MOST_CONTACTS = 32  # in more dimensions, a solve finds a corner sooner
    FEWEST_SLIDES = 12  # together they cost far less than the solve that they may save


cdef struct Contacts:
    # The planes that the point rests on, each in a slot. The first is its own.
    Index capacity, step  # slots, and doubles for that many
    Index slots, count    # that have been used, and that are in use
    double* normals   # by slot
    double* inverse   # by coordinate: what turns a normal into its parts
    double* parts     # of the other normal: its multiple of each slot's normal,
    double* rest      # and what they leave
    double* pressure  # how hard the point presses on each plane; infinite on its own, -1 if free


cdef struct Planes:
    Index n, count, stride
    double* entries    # entry j of normal k is at [j * stride + k]; the nearest planes come first
    double* closeness  # the squared length of each normal, or 1 / that of the plane's distance
    double* above      # 1 / the distance to each variable's bounds
    double* below
    double* own        # the normal in question; it is zero in `entries` meanwhile
    double* other      # the normal that is in the way
    double* point
    Contacts contacts
    double* corners    # one in each lane: its inverse, by slot and coordinate, and then its error
    Index corner_room, corners_found


cdef void carve_planes(Planes* planes, Index count, Index n, Arena* arena) noexcept nogil:
    cdef Contacts* contacts = &planes.contacts
    cdef Index group = PLANES_AT_ONCE * WIDTH
    planes.n, planes.count = n, count
    planes.stride = off_page((count + group - 1) // group * group * 8) // 8
    planes.entries = <double*>carve(arena, n * planes.stride * sizeof(double))
    planes.closeness = carve_vectors(arena, vectors_for(count))
    planes.above = carve_vectors(arena, vectors_for(n))
    planes.below = carve_vectors(arena, vectors_for(n))
    planes.own = carve_vectors(arena, vectors_for(n))
    planes.other = carve_vectors(arena, vectors_for(n))
    planes.point = carve_vectors(arena, vectors_for(n))
    planes.corner_room, planes.corners_found = MOST_CORNERS * (n <= CORNER_DIMENSIONS), 0
    planes.corners = carve_vectors(arena, vectors_for(min(count, planes.corner_room)) * (n * n + 1))
    contacts.capacity = n if n <= MOST_CONTACTS else <Index>FEWEST_SLIDES
    contacts.step = vectors_for(contacts.capacity) * WIDTH
    contacts.normals = carve_vectors(arena, contacts.capacity * vectors_for(n))
    contacts.inverse = carve_vectors(arena, n * vectors_for(contacts.capacity))
    contacts.parts = carve_vectors(arena, vectors_for(contacts.capacity))
    contacts.rest = carve_vectors(arena, vectors_for(n))
    contacts.pressure = carve_vectors(arena, vectors_for(contacts.capacity))


cdef inline vec weighted_sum(
    const double* rows, Index step, const double* weights, Index count
) noexcept nogil:
    cdef vec total = vzero()
    cdef Index i
    for i in range(count):
        total = vfma(V(rows + i * step)[0], vset(weights[i]), total)
    return total


cdef inline void find_parts(Planes* planes, const double* normal) noexcept nogil:
    cdef Contacts* contacts = &planes.contacts
    cdef Index k
    for k in range(vectors_for(contacts.slots)):
        V(contacts.parts)[k] = weighted_sum(
            contacts.inverse + k * WIDTH, contacts.step, normal, planes.n
        )


cdef inline double split_other(Planes* planes) noexcept nogil:
    """Find the parts of the other normal, and return the squared length of the rest."""
    cdef Contacts* contacts = &planes.contacts
    cdef Index vectors = vectors_for(planes.n), k
    cdef vec squares = vzero(), rest
    find_parts(planes, planes.other)
    for k in range(vectors):
        rest = V(contacts.rest)[k] = vsub(V(planes.other)[k], weighted_sum(
            contacts.normals + k * WIDTH, vectors * WIDTH, contacts.parts, contacts.slots
        ))
        squares = vfma(rest, rest, squares)
    return hsum(squares)


cdef inline void pivot_inverse(Planes* planes, double factor) noexcept nogil:
    """inverse += factor rest (x) parts"""
    cdef Contacts* contacts = &planes.contacts
    cdef vec times
    cdef Index j, k
    for k in range(vectors_for(contacts.slots)):
        times = vmul(V(contacts.parts)[k], vset(factor))
        for j in range(planes.n):
            V(contacts.inverse + j * contacts.step)[k] = vfma(
                times, vset(contacts.rest[j]), V(contacts.inverse + j * contacts.step)[k]
            )


cdef inline void touch(
    Planes* planes, const double* normal, double squares, double pressure
) noexcept nogil:
    """Give a slot to the normal that was just split."""
    cdef Contacts* contacts = &planes.contacts
    cdef Index vectors = vectors_for(planes.n), slot = contacts.slots
    if contacts.count < contacts.slots:
        slot = 0
        while contacts.pressure[slot] >= 0:
            slot += 1
    contacts.slots, contacts.count = max(contacts.slots, slot + 1), contacts.count + 1
    contacts.parts[slot], contacts.pressure[slot] = -1, pressure
    copy_vectors(contacts.normals + slot * vectors * WIDTH, normal, vectors)
    pivot_inverse(planes, -1 / squares)


cdef inline void let_go(Planes* planes, Index slot) noexcept nogil:
    cdef Contacts* contacts = &planes.contacts
    cdef Index j
    for j in range(planes.n):
        contacts.rest[j] = contacts.inverse[j * contacts.step + slot]
    find_parts(planes, contacts.rest)
    pivot_inverse(planes, -1 / contacts.parts[slot])
    for j in range(planes.n):
        contacts.inverse[j * contacts.step + slot] = 0
    contacts.pressure[slot], contacts.count = -1, contacts.count - 1


cdef inline bint get_past(Planes* planes) noexcept nogil:
    """Slide until the point is clear of the other plane. False if it is cornered."""
    cdef Contacts* contacts = &planes.contacts
    cdef Index vectors = vectors_for(planes.n), freed, i
    cdef double excess = dot(planes.other, planes.point, vectors) - 1 + FACET_MARGIN
    cdef double flat = FLAT_REST * dot(planes.other, planes.other, vectors)
    cdef double pressure = 0, squares, step, limit
    while True:
        squares, freed = split_other(planes), -1
        squares = squares if contacts.count < contacts.capacity and squares > flat else 0
        step = excess / squares if squares else INFINITY
        for i in range(1, contacts.slots):
            limit = contacts.pressure[i] / contacts.parts[i]
            limit = limit if contacts.parts[i] > 0 else INFINITY
            step, freed = min(limit, step), i if limit < step else freed
        if not step < INFINITY:
            return False
        for i in range(1, contacts.slots):
            limit = max(0.0, contacts.pressure[i] - step * contacts.parts[i])
            contacts.pressure[i] = limit if contacts.pressure[i] >= 0 else -1
        add_multiple(planes.point, -step if squares else 0, contacts.rest, vectors)
        pressure, excess = pressure + step, max(0.0, excess - step * squares)
        if freed < 0:
            touch(planes, planes.other, squares, pressure)
            return True
        let_go(planes, freed)
