# Storing the verdicts of the lanes that pass their check.


cdef void write_lanes(
    Group* group, mask lanes, double* vectors, Index count, const vec* source
) noexcept nogil:
    """Write each of these lanes as its problem's vector, if that is wanted."""
    cdef (double*)[WIDTH] target
    cdef vec[WIDTH] block
    cdef double* sink = D(group.given.size)  # for the other lanes; each proof computes it afresh
    cdef unsigned chosen = mbits(lanes)
    cdef Index whole = count // WIDTH, lane, k
    if not vectors:
        return
    for lane in range(WIDTH):
        target[lane] = vectors + group.problem[lane] * count if chosen >> lane & 1 else sink
    for k in range(whole):
        for lane in range(0, WIDTH * WIDTH, 8):
            prefetch(target[0] + 2 * count * WIDTH + k * WIDTH * WIDTH + lane)
        for lane in range(WIDTH):
            block[lane] = source[k * WIDTH + lane]
        vtranspose(block)
        for lane in range(WIDTH):
            vstore(target[lane] + k * WIDTH, block[lane])
    for k in range(whole * WIDTH, count):
        for lane in range(WIDTH):
            target[lane][k] = D(source + k)[lane]


cdef void write_lane_basic(Group* group, const Targets* targets, int lane) noexcept nogil:
    cdef const Given* given = &group.given
    cdef Index width = min(given.m, given.n), place = group.problem[lane] * width, k
    clear_basic(targets, group.problem[lane], width, 0)
    for k in range(given.n):
        if D(given.side + k)[lane] == 0:
            targets.basic[place] = k
            targets.basic_values[place] = D(given.primal + k)[lane]
            place += 1
    for k in range(given.m):
        if D(given.side + given.n + k)[lane] != 0:
            place -= 1
            targets.tight[place] = k


cdef inline int64_t lane_iterations(Group* group, int lane) noexcept nogil:
    return <int64_t>D(&group.iterations)[lane]


cdef inline vec lanes_objective(Group* group) noexcept nogil:
    cdef const Given* given = &group.given
    cdef Index n = given.n, k
    cdef vec value = vzero(), size = vzero(), high = vzero(), low = vzero(), term
    cdef mask cancels
    for k in range(n):
        term = vmul(given.cost[k], given.primal[k])
        value, size = vadd(value, term), vadd(size, vabs(term))
    cancels = mand(group.live, vlt(vabs(value), vmul(size, vset(HEAVY_CANCELLATION))))
    if any_lane(cancels):
        for k in range(n):
            add_exactly(&high, &low, given.cost[k], given.primal[k])
    return vselect(cancels, vadd(high, low), value)


cdef void lanes_write_optima(Group* group, const Targets* targets, mask lanes) noexcept nogil:
    cdef const Given* given = &group.given
    cdef Index m = given.m, n = given.n, i, k
    cdef vec sense = vset(group.settings.sense)
    cdef vec fun = vfma(lanes_objective(group), sense, vzero())
    cdef int lane
    if targets.basic and not group.merges:
        lanes_find_sides(group)
    for k in range(n + m):
        given.dual[k] = vfma(given.dual[k], sense, vzero())
    if not group.ranged:
        for k in range(m):
            given.primal[n + k] = vsub(group.limit[k], given.primal[n + k])
    for lane in range(WIDTH):
        if mbits(lanes) >> lane & 1:
            i = group.problem[lane]
            targets.status[i], targets.nit[i] = OPTIMAL, lane_iterations(group, lane)
            targets.fun[i] = D(&fun)[lane]
            if targets.basic:
                write_lane_basic(group, targets, lane)
    write_lanes(group, lanes, targets.x, n, given.primal)
    write_lanes(group, lanes, targets.rows, m, given.primal + n)
    write_lanes(group, lanes, targets.reduced_costs, n, given.dual)
    write_lanes(group, lanes, targets.duals, m, given.dual + n)


cdef mask lanes_settle_unbounded(Group* group, const Targets* targets) noexcept nogil:
    """For lanes whose point is feasible. Return those that have a ray, too."""
    cdef const Settings* settings = group.settings
    cdef Index n = settings.n, i
    cdef mask proven
    cdef int lane
    proven = lanes_prove_ray(group)
    for lane in range(WIDTH):
        if mbits(proven) >> lane & 1:
            i = group.problem[lane]
            write_blank(targets, settings, i, UNBOUNDED, lane_iterations(group, lane))
    write_lanes(group, proven, targets.x, n, group.point)
    write_lanes(group, proven, targets.reduced_costs, n, group.given.primal)
    return proven


cdef mask lanes_settle_infeasible(Group* group, const Targets* targets) noexcept nogil:
    cdef const Settings* settings = group.settings
    cdef mask proven = lanes_prove_infeasible(group)
    cdef Index i
    cdef int lane
    for lane in range(WIDTH):
        if mbits(proven) >> lane & 1:
            i = group.problem[lane]
            write_blank(targets, settings, i, INFEASIBLE, lane_iterations(group, lane))
            targets.fun[i] = D(&group.conflict)[lane]
    write_lanes(group, proven, targets.duals, settings.m, group.given.dual + settings.n)
    return proven


cdef int lanes_settle(Group* group, const Targets* targets) noexcept nogil:
    """Return how many lanes were settled."""
    cdef mask points = lanes_prove_points(group), settled = mand(points, group.live)
    cdef mask infeasible = mnone()
    lanes_write_optima(group, targets, settled)
    if any_lane(group.unbounded):
        copy_vectors(D(group.point), D(group.given.primal), group.given.n)
    if any_lane(group.infeasible):
        infeasible = lanes_settle_infeasible(group, targets)
    # A ray must tell zeros from small entries, which takes the Block's scaling.
    group.unbounded = mand(mand(group.unbounded, points), group.mild)
    if any_lane(group.unbounded):
        settled = mor(settled, lanes_settle_unbounded(group, targets))
    group.reusable = mor(mand(group.reusable, settled), infeasible)
    return mcount(mor(settled, infeasible))
