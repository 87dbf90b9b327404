# One problem in each vector lane: the fast path for batches of small problems.
#
# A small problem's pivot is mostly selection, which cannot fill a vector. Across WIDTH problems it
# does, with no branch and no reduction. Lanes settle only what is routine: a verdict that passes
# the same check at the first attempt. The rest stay unsolved, for a Block.
#
# Every array here holds a vector for each entry. Column j is variable j, and row i is n + i.

cdef enum:
    FEW_CELLS = 150  # with fewer, correcting each slice for a second pending update costs too much


cdef struct LaneSide:
    Index count
    Index step     # vectors from one position to the next in `cells`
    Index* variable  # where the lane's entry is in an array by variable, counted in doubles
    vec* value
    vec* lower
    vec* upper
    vec* weight
    vec* cost
    (vec*)[BRIEF_DELAY] pending  # this side's factor of each update,
    vec* slice                   # and the first of those arrays that is free


cdef struct Ranges:
    # Of some variables: the lanes in which one's limits cross, and in which one has two.
    mask crossed, boxed


cdef struct Given:
    # The problems as the caller has them, and their answers. With no merges, the arrays are the
    # group's own.
    Index m, n
    vec* cost
    vec* lower
    vec* upper
    vec* scale
    vec* primal
    vec* dual
    vec* size
    vec* side  # see restoring.pxi


cdef struct LaneMerge:
    # As a Merge, with the given variables.
    vec factor
    Extent before, own  # the limits of the host, and those of the line in the host's units
    Index gone, host
    bint is_row, is_lone


cdef struct Stretch:
    # Of the caller's matrix, by rows.
    Index first_cell, length


cdef struct Group:
    # WIDTH problems of a job.
    const Settings* settings
    LaneSide basic, nonbasic
    Index* position  # the inverse of the sides' `variable`, with the nonbasic side first
    vec* value       # of both sides, in that order, as their bounds are too
    vec* cells
    Given given
    const Merges* pattern  # null if there are no merges
    Index merges, stretches
    LaneMerge* merge
    Stretch* stretch
    int* left  # by variable: the given one that it is
    vec* merged_lower  # by given variable: as the merges leave it, or found it when it went
    vec* merged_upper
    vec* matrix  # what is left of the caller's A, unscaled
    vec* limit   # the caller's b
    vec* cost    # by variable, as in Lp
    vec* lower
    vec* upper
    vec* scale
    vec* inverse_scale
    # None of the next arrays outlives a step.
    vec* primal  # by variable, as in accuracy/products.pxi
    vec* dual
    vec* size
    vec* entries  # by position, on their way to `primal` or `dual`
    vec* error   # of each reduced cost
    vec* point   # of an unbounded lane, while its ray is checked
    vec* scaled_lower  # by variable, on their way to the sides
    vec* scaled_upper
    vec* scaled_cost
    int* listed  # the terms of a product that are not zero in every lane
    LaneSide* weighed
    int pending, delay  # updates that T has yet to get, and how many it gets at once

    Index members
    Index[WIDTH] problem  # in the job; spare lanes repeat the first member
    Index[WIDTH] previous  # the problem whose tableau each lane has
    bint is_loaded, warm, boxed, ranged
    mask sound            # the matrix is finite, and the merges hold in it
    mask mild             # equilibration is enough for it
    Ranges columns
    vec widest_bound      # the largest that is finite
    mask live, infeasible, unbounded, reusable
    mask inside           # some variable was placed between its bounds
    mask has_given_way    # its rows' limits are no longer quite the caller's
    vec row_noise, conflict  # from the check
    vec value_unit, cost_unit, iterations
    vec proof_place, proof_direction  # the row of an infeasible lane, or the column of a ray


cdef inline vec* carve_lanes(Arena* arena, Index count) noexcept nogil:
    return V(carve_vectors(arena, count))


cdef void carve_lane_side(LaneSide* side, Index count, Index step, Arena* arena) noexcept nogil:
    cdef int j
    side.count, side.step = count, step
    side.variable = <Index*>carve(arena, count * WIDTH * sizeof(Index))
    side.weight = carve_lanes(arena, count)
    side.cost = carve_lanes(arena, count)
    for j in range(BRIEF_DELAY):
        side.pending[j] = carve_lanes(arena, count)
    side.slice = side.pending[0]


cdef void carve_given(Group* group, Arena* arena) noexcept nogil:
    cdef Index m = group.settings.m, n = group.settings.n
    cdef Given* given = &group.given
    given[0] = Given(
        m, n, group.cost, group.lower, group.upper, group.scale, group.primal, group.dual,
        group.size, carve_lanes(arena, n + m),
    )
    group.limit = carve_lanes(arena, m)
    if group.merges:
        group.merge = <LaneMerge*>carve(arena, group.merges * sizeof(LaneMerge))
        group.merged_lower = carve_lanes(arena, n + m)
        group.merged_upper = carve_lanes(arena, n + m)
        given.cost = carve_lanes(arena, n)
        given.lower = carve_lanes(arena, n + m)
        given.upper = carve_lanes(arena, n + m)
        given.scale = carve_lanes(arena, n + m)
        given.primal = carve_lanes(arena, n + m)
        given.dual = carve_lanes(arena, n + m)
        given.size = carve_lanes(arena, n + m)


cdef void carve_group(
    Group* group, const Settings* settings, const Merges* merges, Arena* arena
) noexcept nogil:
    """`merges` may be null."""
    cdef Index m = merges.rows_left if merges else settings.m
    cdef Index n = merges.columns_left if merges else settings.n
    group.settings = settings
    group.delay = 2 if m * n < FEW_CELLS else BRIEF_DELAY
    group.merges = merges.count if merges else 0
    group.left = carve_ints(arena, n + m)
    group.stretch = <Stretch*>carve(arena, (m * n if n < settings.n else m) * sizeof(Stretch))
    carve_lane_side(&group.basic, m, n, arena)
    carve_lane_side(&group.nonbasic, n, 1, arena)
    group.position = <Index*>carve(arena, (n + m) * WIDTH * sizeof(Index))
    group.value = group.nonbasic.value = carve_lanes(arena, n + m)
    group.nonbasic.lower = carve_lanes(arena, n + m)
    group.nonbasic.upper = carve_lanes(arena, n + m)
    if group.value:
        group.basic.value = group.value + n
        group.basic.lower, group.basic.upper = group.nonbasic.lower + n, group.nonbasic.upper + n
    group.cells = carve_lanes(arena, m * n)
    group.matrix = carve_lanes(arena, m * n)
    group.cost = carve_lanes(arena, n + m)
    group.lower = carve_lanes(arena, n + m)
    group.upper = carve_lanes(arena, n + m)
    group.scale = carve_lanes(arena, n + m)
    group.inverse_scale = carve_lanes(arena, n + m)
    group.primal = carve_lanes(arena, n + m)
    group.dual = carve_lanes(arena, n + m)
    group.size = carve_lanes(arena, n + m)
    group.entries = carve_lanes(arena, n + m)
    group.listed = carve_ints(arena, max(m, n))
    group.error = carve_lanes(arena, n)
    group.point = carve_lanes(arena, settings.n)
    group.scaled_lower = carve_lanes(arena, n + m)
    group.scaled_upper = carve_lanes(arena, n + m)
    group.scaled_cost = carve_lanes(arena, n + m)
    carve_given(group, arena)


cdef inline LaneSide* other_side(Group* group, const LaneSide* side) noexcept nogil:
    return &group.nonbasic if side == &group.basic else &group.basic


cdef inline void set_pending(Group* group, int count) noexcept nogil:
    group.pending = count
    group.basic.slice = group.basic.pending[count]
    group.nonbasic.slice = group.nonbasic.pending[count]


cdef struct Places:
    # A position for each lane, as its tag and as offsets in doubles.
    vec tags
    Index[WIDTH] offset


cdef inline void set_places(Places* places, vec tagged) noexcept nogil:
    places.tags = vtag(vfirst_tags(), tagged)
    vstore_tags(places.offset, tagged)


cdef inline vec pick(const vec* array, const Places* places) noexcept nogil:
    return vcollect(D(array), places.offset)


cdef struct Slicer:
    # Reads T along one side, at each lane's own place on the other, in the loop that needs it.
    const double* cells
    Index step
    Index[WIDTH] offset
    int pending
    (vec*)[BRIEF_DELAY - 1] factors
    vec[BRIEF_DELAY - 1] times


cdef inline Slicer slicer_at(Group* group, LaneSide* side, const Places* places) noexcept nogil:
    cdef Slicer slicer
    cdef LaneSide* other = other_side(group, side)
    cdef Index k
    slicer.cells = D(group.cells)
    slicer.step = WIDTH
    for k in range(WIDTH):
        slicer.offset[k] = places.offset[k]
        if side == &group.nonbasic:
            slicer.offset[k] = (places.offset[k] - k) * side.count + k
    if side == &group.basic:
        slicer.step *= other.count
    slicer.pending = group.pending
    for k in range(BRIEF_DELAY - 1):
        slicer.factors[k] = side.pending[k]
        slicer.times[k] = pick(other.pending[k], places) if k < group.pending else vzero()
    return slicer


cdef inline vec entry_at(const Slicer* slicer, Index k) noexcept nogil:
    cdef vec cell = vcollect(slicer.cells + k * slicer.step, slicer.offset)
    cdef int j
    for j in range(BRIEF_DELAY - 1):
        if j < slicer.pending:
            cell = vfma(slicer.factors[j][k], slicer.times[j], cell)
    return cell


cdef inline void lanes_fetch(Group* group, LaneSide* side, const Places* places) noexcept nogil:
    cdef Slicer slicer = slicer_at(group, side, places)
    cdef Index k
    for k in range(side.count):
        side.slice[k] = entry_at(&slicer, k)


cdef inline void lanes_gather(LaneSide* side, vec* target, const vec* by_variable) noexcept nogil:
    cdef const Index* variable = side.variable
    cdef Index k
    for k in range(side.count):
        target[k] = vcollect(D(by_variable), variable + k * WIDTH)


cdef inline vec entry_of(Group* group, const vec* by_position, Index variable) noexcept nogil:
    return vcollect(D(by_position), group.position + variable * WIDTH)


cdef inline vec lanes_largest(const vec* array, Index count) noexcept nogil:
    cdef vec even = vzero(), odd = even
    cdef Index k
    for k in range(count):
        even, odd = odd, vmax(finite_size(array[k]), even)
    return vmax(even, odd)
