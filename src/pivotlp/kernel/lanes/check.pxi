# The conditions of proof/conditions.pxi, for a problem in each lane.


cdef inline void add_products(
    vec* total, vec* size, const vec* lines, Index count, Index line_step, const vec* amount,
    Index length, Index step,
) noexcept nogil:
    """For each line of A, its product with `amount` and the size of that sum. Two at a time."""
    cdef vec total_a, total_b, size_a, size_b, term
    cdef Index pair, a, b, k
    for pair in range((count + 1) // 2):
        a, b = 2 * pair, min(2 * pair + 1, count - 1)
        total_a, total_b = total[a], total[b]
        size_a, size_b = vabs(total_a), vabs(total_b)
        for k in range(length):
            term = vmul(lines[a * line_step + k * step], amount[k])
            total_a, size_a = vadd(total_a, term), vadd(size_a, vabs(term))
            term = vmul(lines[b * line_step + k * step], amount[k])
            total_b, size_b = vadd(total_b, term), vadd(size_b, vabs(term))
        total[a], total[b], size[a], size[b] = total_a, total_b, size_a, size_b


cdef void lanes_multiply(Group* group) noexcept nogil:
    """The activities of x, and the columns' part of group.dual -= y A, with their sizes."""
    cdef Index m = group.basic.count, n = group.nonbasic.count, i
    cdef vec* minus_y = group.basic.slice
    for i in range(m):
        group.primal[n + i], minus_y[i] = vzero(), vneg(group.dual[n + i])
    add_products(group.primal + n, group.size + n, group.matrix, m, n, group.primal, n, 1)
    add_products(group.dual, group.size, group.matrix, n, 1, minus_y, m, n)


cdef inline vec lanes_noise(Group* group, vec size, vec unit) noexcept nogil:
    """The noise floor rests on the scaling, so a matrix that needs more of it gets none."""
    return vkeep(group.mild, vmul(vmax(size, vset(1)), vmul(unit, vset(NOISE_FLOOR))))


cdef mask lanes_prove_points(Group* group) noexcept nogil:
    """The live lanes whose x is optimal, and the unbounded ones whose x is feasible."""
    cdef const Settings* settings = group.settings
    cdef LaneSide* side = &group.nonbasic
    cdef Index m = group.basic.count, n = side.count, k
    cdef vec size, factor, row_noise, column_noise
    cdef Audit audit = new_audit()
    cdef mask feasible, closed
    lanes_scatter(&group.basic, group.primal, group.basic.value)
    lanes_scatter(side, group.primal, side.value)
    for k in range(n):
        side.slice[k] = vkeep(
            group.live, valid_cost(side.value[k], side.lower[k], side.upper[k], side.cost[k])
        )
    fill(D(group.dual + n), m, 0)
    lanes_scatter(side, group.dual, side.slice)

    size = vmax(lanes_largest(group.primal, n), vset(1))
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
    for k in range(n, n + m):
        audit_rows(
            &audit, group.primal[k], group.lower[k], group.upper[k], group.dual[k], group.size[k],
            vmul(row_noise, group.scale[k]), settings.primal_tolerance,
        )
    feasible, group.reusable = mbut(group.unbounded, audit.failed), mnot(audit.worn)
    for k in range(n):
        group.dual[k] = audit_columns(
            &audit, group.primal[k], group.lower[k], group.upper[k], group.cost[k], group.dual[k],
            group.size[k], vmul(column_noise, group.inverse_scale[k]), settings.dual_tolerance,
        )
    group.reusable = mbut(group.reusable, mand(group.live, audit.worn))
    closed = closes_gap(&audit, settings, vmul(group.value_unit, group.cost_unit))
    return mor(feasible, mand(mbut(group.live, audit.failed), closed))


cdef mask lanes_prove_infeasible(Group* group) noexcept nogil:
    cdef LaneSide* basic = &group.basic
    cdef LaneSide* nonbasic = &group.nonbasic
    cdef Index m = basic.count, n = nonbasic.count, k
    cdef Margin margin = new_margin()
    cdef vec size, term
    cdef vec* y = group.dual
    cdef Places row
    set_places(&row, vkeep(group.infeasible, group.proof_place))
    lanes_fetch(group, nonbasic, basic, &row)
    for k in range(n):
        nonbasic.slice[k] = vmul(nonbasic.slice[k], vneg(group.proof_direction))
    for k in range(m):
        basic.slice[k] = vkeep(veq(row.index, vset(k)), group.proof_direction)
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
    for k in range(n + m):
        term = uncancelled(y[k], group.size[k], vzero()) if k < n else y[k]
        add_support(&margin, term, group.lower[k], group.upper[k])
    return mand(group.infeasible, is_clear(margin, PLAIN_MARGIN))


cdef mask lanes_prove_ray(Group* group) noexcept nogil:
    """The ray is left in group.primal."""
    cdef LaneSide* basic = &group.basic
    cdef LaneSide* nonbasic = &group.nonbasic
    cdef Index m = basic.count, n = nonbasic.count, k
    cdef Margin gain = new_margin()
    cdef vec size
    cdef vec* ray = group.primal
    cdef Audit audit = new_audit()
    cdef Places column
    set_places(&column, vkeep(group.unbounded, group.proof_place))
    lanes_fetch(group, basic, nonbasic, &column)
    for k in range(n):
        nonbasic.slice[k] = vkeep(veq(column.index, vset(k)), vset(1))
    lanes_scatter(basic, ray, basic.slice)
    lanes_scatter(nonbasic, ray, nonbasic.slice)

    for k in range(n):
        ray[k] = unstopped(vmul(ray[k], group.proof_direction), group.lower[k], group.upper[k])
    size = vmul(lanes_largest(ray, n), vset(CERTIFICATE_CUTS[0]))
    for k in range(n):
        ray[k] = vmul(without_dust(ray[k], size), group.scale[k])
    size = lanes_largest(ray, n)
    for k in range(n):
        ray[k] = vadd(vdiv(ray[k], size), vzero())
    lanes_multiply(group)
    for k in range(n):
        add_gain(&gain, group.cost[k], ray[k])
    for k in range(n, n + m):
        audit_move(&audit, ray[k], group.lower[k], group.upper[k], group.size[k], vzero())
    return mand(mbut(group.unbounded, audit.failed), is_clear(gain, PLAIN_MARGIN))
