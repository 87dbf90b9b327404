# The conditions of check.pxi, for a problem in each lane, and the storing of what passes.


cdef void lanes_multiply(Group* group) noexcept nogil:
    """The activities of x, and the columns' part of group.dual -= y A, with their sizes."""
    cdef Index m = group.basic.count, n = group.nonbasic.count, i, j
    cdef const vec* x = group.primal
    cdef const vec* y = group.dual + n
    cdef const vec* matrix = group.matrix
    cdef vec term, total, size
    for i in range(m):
        total = size = vzero()
        for j in range(n):
            term = vmul(matrix[i * n + j], x[j])
            total, size = vadd(total, term), vadd(size, vabs(term))
        group.primal[n + i], group.size[n + i] = total, size
    for j in range(n):
        total, size = group.dual[j], vabs(group.dual[j])
        for i in range(m):
            term = vmul(matrix[i * n + j], y[i])
            total, size = vsub(total, term), vadd(size, vabs(term))
        group.dual[j], group.size[j] = total, size


cdef inline vec lanes_noise(Group* group, vec size, vec unit) noexcept nogil:
    """The noise floor rests on the scaling, so a matrix that needs more of it gets none."""
    return vkeep(group.mild, vmul(vmax(size, vset(1)), vmul(unit, vset(NOISE_FLOOR))))


cdef mask lanes_prove_optimal(Group* group) noexcept nogil:
    cdef Settings* settings = &group.shared.settings
    cdef LaneSide* side = &group.nonbasic
    cdef Index m = group.basic.count, n = side.count, k
    cdef vec size, factor, row_noise, column_noise
    cdef Audit audit = new_audit()
    lanes_scatter(&group.basic, group.primal, group.basic.value)
    lanes_scatter(side, group.primal, side.value)
    for k in range(n):
        side.slice[k] = valid_cost(side.value[k], side.lower[k], side.upper[k], side.cost[k])
    fill(<double*>(group.dual + n), m, 0)
    lanes_scatter(side, group.dual, side.slice)

    size = lanes_largest(group.primal, n)
    row_noise, size = lanes_noise(group, size, group.value_unit), vmul(size, vset(POINT_CUTS[0]))
    for k in range(n):
        factor = vmul(group.scale[k], group.value_unit)
        group.primal[k] = tidy_value(
            vmul(group.primal[k], factor), group.lower[k], group.upper[k], vmul(size, factor)
        )
        group.dual[k] = group.cost[k]
    size = lanes_largest(group.dual + n, m)
    column_noise, size = lanes_noise(group, size, group.cost_unit), vmul(size, vset(POINT_CUTS[0]))
    for k in range(n, n + m):
        factor = vmul(group.inverse_scale[k], group.cost_unit)
        group.dual[k] = vmul(without_dust(group.dual[k], size), factor)

    lanes_multiply(group)
    for k in range(n):
        group.dual[k] = audit_columns(
            &audit, group.primal[k], group.lower[k], group.upper[k], group.cost[k], group.dual[k],
            group.size[k], vmul(column_noise, group.inverse_scale[k]), settings.dual_tolerance,
        )
    for k in range(n, n + m):
        audit_rows(
            &audit, group.primal[k], group.lower[k], group.upper[k], group.dual[k], group.size[k],
            vmul(row_noise, group.scale[k]), settings.primal_tolerance,
        )
    group.reusable = mbut(group.live, audit.worn)
    return mand(
        mbut(group.live, audit.failed),
        closes_gap(&audit, settings, vmul(group.value_unit, group.cost_unit)),
    )


cdef mask lanes_prove_infeasible(Group* group) noexcept nogil:
    cdef LaneSide* basic = &group.basic
    cdef LaneSide* nonbasic = &group.nonbasic
    cdef Index m = basic.count, n = nonbasic.count, k
    cdef vec margin = vzero(), size, term
    cdef vec* y = group.dual
    cdef Places row
    set_places(&row, vkeep(group.infeasible, group.blocked_row))
    lanes_fetch(group, nonbasic, basic, &row)
    for k in range(n):
        nonbasic.slice[k] = vmul(nonbasic.slice[k], vneg(group.blocked_direction))
    for k in range(m):
        basic.slice[k] = vkeep(veq(row.index, vset(k)), group.blocked_direction)
    lanes_scatter(basic, y, basic.slice)
    lanes_scatter(nonbasic, y, nonbasic.slice)

    size = vmul(lanes_largest(y + n, m), vset(CERTIFICATE_CUTS[0]))
    for k in range(n, n + m):
        term = usable_multiplier(without_dust(y[k], size), group.lower[k], group.upper[k])
        y[k] = vmul(term, group.inverse_scale[k])
    size = lanes_largest(y + n, m)
    for k in range(n + m):
        y[k] = vzero() if k < n else vdiv(y[k], size)
    lanes_multiply(group)
    size = vzero()
    for k in range(n + m):
        term = uncancelled(y[k], group.size[k], vzero()) if k < n else y[k]
        term = vmul(term, resting_limit(term, group.lower[k], group.upper[k]))
        margin, size = vadd(margin, term), vadd(size, vabs(term))
    return mand(group.infeasible, vgt(margin, vmul(size, vset(PLAIN_MARGIN))))


cdef inline void write_lane(
    double* target, const vec* source, Index count, int lane
) noexcept nogil:
    cdef Index k
    for k in range(count):
        target[k] = (<const double*>source)[k * WIDTH + lane]


cdef void lanes_settle(Group* group, const Targets* targets) noexcept nogil:
    cdef Settings* settings = &group.shared.settings
    cdef Index m = settings.m, n = settings.n, i, k
    cdef mask proven = lanes_prove_optimal(group), infeasible = mnone(), cancels
    cdef vec sense = vset(settings.sense), value = vzero(), size = vzero(), term
    cdef double[WIDTH] fun, iterations
    cdef int lane
    for k in range(n):
        term = vmul(group.cost[k], group.primal[k])
        value, size = vadd(value, term), vadd(size, vabs(term))
    cancels = vlt(vabs(value), vmul(size, vset(HEAVY_CANCELLATION)))
    if many(cancels):
        term = size = vzero()
        for k in range(n):
            add_exactly(&term, &size, group.cost[k], group.primal[k])
        value = vselect(cancels, vadd(term, size), value)
    vstore(fun, vfma(value, sense, vzero()))
    vstore(iterations, group.iterations)
    for k in range(n + m):
        group.dual[k] = vfma(group.dual[k], sense, vzero())
    for k in range(n, n + m):
        group.primal[k] = vsub(group.limit[k - n], group.primal[k])
    for lane in range(WIDTH):
        if mbits(proven) >> lane & 1:
            i = group.first + lane
            targets.status[i], targets.nit[i] = OPTIMAL, <int64_t>iterations[lane]
            targets.fun[i] = fun[lane]
            write_lane(targets.x + i * n, group.primal, n, lane)
            write_lane(targets.rows + i * m, group.primal + n, m, lane)
            write_lane(targets.reduced_costs + i * n, group.dual, n, lane)
            write_lane(targets.duals + i * m, group.dual + n, m, lane)

    if many(group.infeasible):
        infeasible = lanes_prove_infeasible(group)
        for lane in range(WIDTH):
            if mbits(infeasible) >> lane & 1:
                i = group.first + lane
                write_blank(targets, settings, i, INFEASIBLE, <int64_t>iterations[lane])
                write_lane(targets.duals + i * m, group.dual + n, m, lane)
    group.reusable = mor(mand(group.reusable, proven), infeasible)
