# Storing the verdicts of the lanes that pass their check.


cdef void write_lanes(
    Group* group, mask lanes, double* vectors, Index count, const vec* source
) noexcept nogil:
    """Write each of these lanes as its problem's vector, if that is wanted."""
    cdef (double*)[WIDTH] target
    cdef vec[WIDTH] block
    cdef double* sink = D(group.size)  # for the other lanes; each proof computes it afresh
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


cdef inline const vec* in_given_order(Group* group, const vec* by_row) noexcept nogil:
    """It lasts until the next call."""
    cdef Index k
    if not group.merges:
        return by_row
    for k in range(group.settings.m):
        group.entries[group.given_row[k]] = by_row[k]
    return group.entries


cdef void lanes_write_bases(Group* group, const Targets* targets, mask lanes) noexcept nogil:
    """A variable's rest is zero if it is basic. Otherwise it has the sign of a rate that holds the
    variable where it is, so that it can pass to a merged row; or is NaN, between the bounds."""
    cdef LaneSide* side = &group.nonbasic
    cdef Index m = group.basic.count, n = side.count, width = min(group.settings.m, n), place, k
    cdef vec rest
    cdef int lane
    for k in range(n):
        rest = vselect_sign(side.cost[k], vset(-1), vset(1))
        rest = vselect(vlt(side.value[k], side.upper[k]), vset(1), rest)
        rest = vselect(vgt(side.value[k], side.lower[k]), vset(-1), rest)
        group.entries[k] = vselect(
            is_inside(side.value[k], side.lower[k], side.upper[k]), vset(NAN), rest
        )
    fill(D(group.entries + n), m, 0)
    for k in range(n + m):
        group.rest[k] = entry_of(group, group.entries, k)
    lanes_split_rates(group, group.rest, NULL)
    for lane in range(WIDTH):
        if not mbits(lanes) >> lane & 1:
            continue
        clear_basic(targets, group.problem[lane], width, 0)
        place = group.problem[lane] * width
        for k in range(n):
            if D(group.rest + k)[lane] == 0:
                targets.basic[place] = k
                targets.basic_values[place] = D(group.primal + k)[lane]
                place += 1
        for k in range(group.settings.m):
            if D(group.rest + n + k)[lane] != 0:
                place -= 1
                targets.tight[place] = group.given_row[k]


cdef inline int64_t lane_iterations(Group* group, int lane) noexcept nogil:
    return <int64_t>D(&group.iterations)[lane]


cdef inline vec lanes_objective(Group* group) noexcept nogil:
    cdef Index n = group.nonbasic.count, k
    cdef vec value = vzero(), size = vzero(), high = vzero(), low = vzero(), term
    cdef mask cancels
    for k in range(n):
        term = vmul(group.cost[k], group.primal[k])
        value, size = vadd(value, term), vadd(size, vabs(term))
    cancels = mand(group.live, vlt(vabs(value), vmul(size, vset(HEAVY_CANCELLATION))))
    if any_lane(cancels):
        for k in range(n):
            add_exactly(&high, &low, group.cost[k], group.primal[k])
    return vselect(cancels, vadd(high, low), value)


cdef void lanes_write_optima(Group* group, const Targets* targets, mask lanes) noexcept nogil:
    cdef Index m = group.settings.m, n = group.settings.n, i, k
    cdef vec sense = vset(group.settings.sense)
    cdef vec fun = vfma(lanes_objective(group), sense, vzero())
    cdef int lane
    for k in range(n + m):
        group.dual[k] = vfma(group.dual[k], sense, vzero())
    if not group.ranged:
        for k in range(m):
            group.primal[n + k] = vsub(group.limit[group.given_row[k]], group.primal[n + k])
    for lane in range(WIDTH):
        if mbits(lanes) >> lane & 1:
            i = group.problem[lane]
            targets.status[i], targets.nit[i] = OPTIMAL, lane_iterations(group, lane)
            targets.fun[i] = D(&fun)[lane]
    if targets.basic:
        lanes_write_bases(group, targets, lanes)
    write_lanes(group, lanes, targets.x, n, group.primal)
    write_lanes(group, lanes, targets.rows, m, in_given_order(group, group.primal + n))
    write_lanes(group, lanes, targets.reduced_costs, n, group.dual)
    write_lanes(group, lanes, targets.duals, m, in_given_order(group, group.dual + n))


cdef mask lanes_settle_unbounded(Group* group, const Targets* targets) noexcept nogil:
    """For lanes whose point in group.primal is feasible. Return those that have a ray, too."""
    cdef const Settings* settings = group.settings
    cdef Index n = settings.n, i
    cdef vec* point = group.point
    cdef mask proven
    cdef int lane
    copy_vectors(D(point), D(group.primal), n)
    proven = lanes_prove_ray(group)
    for lane in range(WIDTH):
        if mbits(proven) >> lane & 1:
            i = group.problem[lane]
            write_blank(targets, settings, i, UNBOUNDED, lane_iterations(group, lane))
    write_lanes(group, proven, targets.x, n, point)
    write_lanes(group, proven, targets.reduced_costs, n, group.primal)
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
    write_lanes(
        group, proven, targets.duals, settings.m, in_given_order(group, group.dual + settings.n)
    )
    return proven


cdef int lanes_settle(Group* group, const Targets* targets) noexcept nogil:
    """Return how many lanes were settled."""
    cdef mask points = lanes_prove_points(group), settled = mand(points, group.live)
    cdef mask infeasible = mnone()
    lanes_write_optima(group, targets, settled)
    if any_lane(group.infeasible):
        infeasible = lanes_settle_infeasible(group, targets)
    # A ray must tell zeros from small entries, which takes the Block's scaling.
    group.unbounded = mand(mand(group.unbounded, points), group.mild)
    if any_lane(group.unbounded):
        settled = mor(settled, lanes_settle_unbounded(group, targets))
    group.reusable = mor(mand(group.reusable, settled), infeasible)
    return mcount(mor(settled, infeasible))
