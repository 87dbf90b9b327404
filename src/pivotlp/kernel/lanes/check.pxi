# The conditions of proof/conditions.pxi, for a problem in each lane.


cdef void lanes_multiply(Group* group) noexcept nogil:
    """The activities of x, and the columns' part of group.dual -= y A, with their sizes."""
    cdef Index m = group.basic.count, n = group.nonbasic.count, i
    cdef vec* minus_y = group.basic.slice
    cdef Support used = lanes_support(group, group.primal, n)
    for i in range(m):
        group.primal[n + i], minus_y[i] = vzero(), vneg(group.dual[n + i])
    add_products(group.primal + n, group.size + n, group.matrix, m, n, group.primal, used, 1)
    used = lanes_support(group, minus_y, m)
    add_products(group.dual, group.size, group.matrix, n, 1, minus_y, used, n)


cdef inline vec lanes_noise(Group* group, vec size, vec unit) noexcept nogil:
    """The noise floor rests on the scaling, so a matrix that needs more of it gets none."""
    return vkeep(group.mild, vmul(vmax(size, vset(1)), vmul(unit, vset(NOISE_FLOOR))))


cdef mask lanes_with_ties(Group* group, const vec* valid, vec level) noexcept nogil:
    cdef LaneSide* side = &group.nonbasic
    cdef mask tied = mnone()
    cdef Index k
    for k in range(side.count):
        tied = mor(tied, is_nearly_tied(side.lower[k], side.upper[k], valid[k], level))
    return tied


cdef mask lanes_with_faint_lines(Group* group, LaneSide* home, LaneSide* along) noexcept nogil:
    """The lanes whose ties on that side only a Block can judge; see ties.pxi."""
    cdef mask found = mnone()
    cdef vec most, near = vzero()
    cdef const vec* cells
    cdef Census strict, loose
    cdef mask in_reach
    cdef Index place, k
    lanes_flush(group)
    for place in range(home.count):
        most, cells = vset(1), group.cells + place * home.step
        strict = loose = Census(vzero(), vzero())
        for k in range(along.count):
            most = vmax(vabs(cells[k * along.step]), most)
        for k in range(along.count):
            in_reach = has_limit_in_reach(along.value[k], along.lower[k], along.upper[k])
            count_entry(&strict, cells[k * along.step], in_reach, most, SUSPECT_PIVOT)
            count_entry(&loose, cells[k * along.step], in_reach, most, NEARLY_PARALLEL)
        found = mor(found, mor(is_mostly_faint(strict), is_near_a_few(strict)))
        near = vadd(near, vkeep(is_mostly_faint(loose), vset(1)))
    return mor(found, vgt(near, vset(1)))


cdef mask lanes_with_small_costs(Group* group) noexcept nogil:
    """As has_small_costs."""
    cdef vec most = vzero(), least = vset(INFINITY), cost
    cdef Index k
    for k in range(group.nonbasic.count):
        cost = vabs(vmul(group.cost[k], group.scale[k]))
        most, least = vmax(cost, most), least_above(cost, vzero(), least)
    return vlt(least, vmul(most, vset(CLEAR_OF_ZERO)))


cdef mask lanes_degenerate(Group* group) noexcept nogil:
    cdef LaneSide* side = &group.basic
    cdef vec level = vmul(vmax(lanes_largest(side.value, side.count), vset(1)), vset(CLEAR_OF_ZERO))
    cdef mask tight = mnone()
    cdef Index k
    for k in range(side.count):
        tight = mor(tight, is_nearly_tight(side.value[k], side.lower[k], side.upper[k], level))
    return tight


cdef vec lanes_exposure(Group* group, vec noise) noexcept nogil:
    cdef Index n = group.nonbasic.count, k
    cdef vec total = vzero(), widest = group.value_unit, size
    for k in range(n + group.basic.count):
        size = vmax(finite_size(group.lower[k]), finite_size(group.upper[k]))
        widest = vmax(vmul(size, group.inverse_scale[k]), widest)
    for k in range(n):
        total = vadd(total, exposure(
            group.error[k], group.primal[k], group.lower[k], group.upper[k], group.size[k],
            vmul(noise, group.inverse_scale[k]), vmul(widest, group.scale[k]), True,
        ))
    return total


cdef mask lanes_prove_restored(Group* group, mask optimal, mask feasible) noexcept nogil:
    """Of those two kinds of lanes, the ones whose points also meet the caller's own conditions."""
    cdef const Settings* settings = group.settings
    cdef Given* given = &group.given
    cdef Audit audit = new_audit()
    cdef mask is_astray
    cdef vec x
    cdef Index k
    lanes_restore_point(group)
    for k in range(given.n, given.n + given.m):
        audit_rows(
            &audit, given.primal[k], given.lower[k], given.upper[k], given.dual[k], given.size[k],
            vmul(group.row_noise, given.scale[k]), settings.primal_tolerance, vset(ROUNDING),
        )
    for k in range(given.n):
        x = given.primal[k]
        is_astray = mand(vne(given.side[k], given.side[k]), vne(x, vzero()))
        is_astray = mand(is_astray, is_inside(x, given.lower[k], given.upper[k]))
        audit.failed = mor(audit.failed, is_astray)
        audit_error(&audit, violation(x, given.lower[k], given.upper[k]), x, vzero())
    audit.failed = mor(
        audit.failed, vge(lanes_largest(given.primal, given.n + given.m), vset(INFINITE_BOUND))
    )
    feasible = mbut(feasible, audit.failed)
    for k in range(given.n):  # what was rounding has been taken out of the rates
        audit_columns(
            &audit, given.primal[k], given.lower[k], given.upper[k], given.cost[k], given.dual + k,
            vzero(), vzero(), settings.dual_tolerance, vzero(),
        )
    x = objective_allowance(&audit, settings, vmul(group.value_unit, group.cost_unit))
    optimal = mand(mbut(optimal, audit.failed), mbut(closes_gap(&audit, x), hides_gap(&audit, x)))
    return mor(feasible, optimal)


cdef mask lanes_prove_points(Group* group) noexcept nogil:
    """The live lanes whose x is optimal, and the unbounded ones whose x is feasible."""
    cdef const Settings* settings = group.settings
    cdef LaneSide* side = &group.nonbasic
    cdef Index m = group.basic.count, n = side.count, k
    cdef vec* valid = group.entries
    cdef vec size, price, factor, column_noise, allowed, excess = vzero()
    cdef vec unit = vmul(group.value_unit, group.cost_unit)
    cdef Audit audit = new_audit()
    cdef mask feasible, optimal, doubtful, tied, is_priced
    for k in range(n):
        group.primal[k] = entry_of(group, group.value, k)
        valid[k] = vkeep(
            group.live, valid_cost(side.value[k], side.lower[k], side.upper[k], side.cost[k])
        )
    fill(D(valid + n), m, 0)
    for k in range(n, n + m):
        group.dual[k] = entry_of(group, valid, k)

    size = vmax(lanes_largest(group.primal, n), vset(1))
    group.row_noise = lanes_noise(group, size, group.value_unit)
    size = vmul(size, vset(PLAIN_CUT))
    for k in range(n):
        factor = vmul(group.scale[k], group.value_unit)
        group.primal[k] = tidy_value(
            vmul(group.primal[k], factor), group.lower[k], group.upper[k], vmul(size, factor)
        )
        group.dual[k] = group.cost[k]
    size = lanes_largest(group.dual + n, m)
    price = size
    tied = lanes_with_ties(group, valid, vmul(vmax(size, vset(1)), vset(CLEAR_OF_ZERO)))
    column_noise, size = lanes_noise(group, size, group.cost_unit), vmul(size, vset(PLAIN_CUT))
    for k in range(n, n + m):
        factor = vmul(group.inverse_scale[k], group.cost_unit)
        group.dual[k] = vmul(without_dust(group.dual[k], size), factor)

    lanes_multiply(group)
    for k in range(n, n + m):
        excess = vmax(excess, audit_rows(
            &audit, group.primal[k], group.lower[k], group.upper[k], group.dual[k], group.size[k],
            vmul(group.row_noise, group.scale[k]), settings.primal_tolerance, vset(ROUNDING),
        ))
    doubtful = vgt(excess, vzero())
    if any_lane(mand(doubtful, mor(group.live, group.unbounded))):
        doubtful = mand(doubtful, mor(audit.marginal, lanes_degenerate(group)))
    doubtful = mor(doubtful, vge(lanes_largest(group.primal, n + m), vset(INFINITE_BOUND)))
    audit.failed = mor(audit.failed, doubtful)
    feasible, group.reusable = mbut(group.unbounded, audit.failed), mnot(audit.marginal)
    for k in range(n):
        group.error[k] = audit_columns(
            &audit, group.primal[k], group.lower[k], group.upper[k], group.cost[k], group.dual + k,
            group.size[k], vmul(column_noise, group.inverse_scale[k]), settings.dual_tolerance,
            vset(CANCELLATION_NOISE),
        )
    group.reusable = mbut(group.reusable, mand(group.live, audit.marginal))
    allowed = objective_allowance(&audit, settings, unit)
    optimal = mand(mbut(group.live, audit.failed), closes_gap(&audit, allowed))
    optimal = mbut(optimal, hides_gap(&audit, allowed))
    doubtful = vle(vmul(group.row_noise, column_noise), vmul(allowed, vset(SAFE_NOISE)))
    doubtful = mbut(optimal, mand(doubtful, group.mild))
    if any_lane(doubtful):
        optimal = mbut(optimal, mand(doubtful, lanes_degenerate(group)))
    optimal = mbut(optimal, mand(tied, hides_in_ties(vmul(price, unit), allowed)))
    doubtful = mand(optimal, mor(tied, audit.marginal))
    if any_lane(doubtful):
        optimal = mbut(optimal, mbut(doubtful, vle(lanes_exposure(group, column_noise), allowed)))
    if settings.ties:
        optimal = mbut(optimal, tied)  # only a Block can settle them
        for k in range(n):
            is_priced = vne(entry_of(group, valid, k), vzero())
            group.dual[k] = vkeep(is_priced, group.dual[k])
    if any_lane(mand(optimal, tied)):
        optimal = mbut(optimal, mand(tied, lanes_with_small_costs(group)))
        optimal = mbut(optimal, mand(tied, lanes_with_faint_lines(group, side, &group.basic)))
    if any_lane(mand(optimal, audit.tight)):
        doubtful = mand(audit.tight, lanes_with_faint_lines(group, &group.basic, side))
        optimal = mbut(optimal, doubtful)
    if group.merges:
        return lanes_prove_restored(group, optimal, feasible)
    return mor(feasible, optimal)


cdef mask lanes_prove_infeasible(Group* group) noexcept nogil:
    """group.primal holds the point where phase I stopped, which gives the rows their sizes."""
    cdef LaneSide* basic = &group.basic
    cdef LaneSide* nonbasic = &group.nonbasic
    cdef Index m = basic.count, n = nonbasic.count, k
    cdef Given* given = &group.given
    cdef Margin margin = new_margin()
    cdef vec size, term, weight = vzero(), borne = vzero(), tags = vfirst_tags()
    cdef mask rough = mnone()
    cdef vec* y = group.dual
    cdef vec* entries = group.entries
    cdef Places row
    set_places(&row, vselect(group.infeasible, group.proof_place, tags))
    lanes_fetch(group, nonbasic, &row)
    for k in range(n):
        entries[k] = vmul(nonbasic.slice[k], vneg(group.proof_direction))
    for k in range(n, n + m):
        entries[k], tags = vkeep(veq(row.tags, tags), group.proof_direction), vnext_tags(tags)
    for k in range(n, n + m):
        y[k] = entry_of(group, entries, k)

    size = vmul(lanes_largest(y + n, m), vset(CERTIFICATE_CUTS[0]))
    for k in range(n, n + m):
        term = usable_multiplier(without_dust(y[k], size), group.lower[k], group.upper[k])
        y[k] = vmul(term, group.inverse_scale[k])
    size = lanes_largest(y + n, m)
    for k in range(n + m):
        y[k] = vzero() if k < n else vdiv(y[k], size)
    lanes_multiply(group)
    for k in range(n):
        y[k] = uncancelled(y[k], group.size[k], vzero(), &rough)
    if group.merges:
        lanes_restore_conflict(group)
    y = given.dual
    for k in range(given.n + given.m):
        add_support(&margin, y[k], given.lower[k], given.upper[k])
    for k in range(given.n, given.n + given.m):
        size = vmax(given.size[k], vabs(resting_limit(y[k], given.lower[k], given.upper[k])))
        size = bearable(
            size, vmul(group.row_noise, given.scale[k]), group.settings.primal_tolerance,
            vset(group.settings.row_rounding),
        )
        weight, borne = vadd(weight, vabs(y[k])), vfma(vabs(y[k]), size, borne)
    group.conflict = vdiv(margin.total, weight)
    for k in range(n):
        entries[k] = valid_cost(nonbasic.value[k], nonbasic.lower[k], nonbasic.upper[k], entries[k])
    rough = mand(rough, lanes_with_ties(group, entries, vset(CLEAR_OF_ZERO)))
    return mand(
        mbut(group.infeasible, rough),
        mand(is_clear(margin, PLAIN_MARGIN), vgt(margin.total, borne)),
    )


cdef mask lanes_prove_ray(Group* group) noexcept nogil:
    """The ray is left in group.given.primal."""
    cdef LaneSide* basic = &group.basic
    cdef LaneSide* nonbasic = &group.nonbasic
    cdef Index m = basic.count, n = nonbasic.count, k
    cdef Given* given = &group.given
    cdef Margin gain = new_margin()
    cdef vec size, tags = vfirst_tags()
    cdef vec* ray = group.primal
    cdef Audit audit = new_audit()
    cdef mask rough = mnone(), blocked = mnone()
    cdef Places column
    set_places(&column, vselect(group.unbounded, group.proof_place, tags))
    lanes_fetch(group, basic, &column)
    for k in range(n):
        group.entries[k], tags = vkeep(veq(column.tags, tags), vset(1)), vnext_tags(tags)
    copy_vectors(D(group.entries + n), D(basic.slice), m)

    for k in range(n):
        ray[k] = vmul(entry_of(group, group.entries, k), group.proof_direction)
        ray[k] = unstopped(ray[k], group.lower[k], group.upper[k])
    size = vmul(lanes_largest(ray, n), vset(CERTIFICATE_CUTS[0]))
    for k in range(n):
        ray[k] = vmul(without_dust(ray[k], size), group.scale[k])
    size = lanes_largest(ray, n)
    for k in range(n):
        ray[k] = vadd(vdiv(ray[k], size), vzero())
    lanes_multiply(group)
    if group.merges:
        lanes_restore_ray(group)
    ray = given.primal
    for k in range(given.n):
        add_gain(&gain, given.cost[k], ray[k])
        audit_move(&audit, ray[k], given.lower[k], given.upper[k], vzero(), vzero())
    for k in range(given.n, given.n + given.m):
        rough = mor(rough, audit_move(
            &audit, ray[k], given.lower[k], given.upper[k], given.size[k], vzero()
        ))
    for k in range(m):
        blocked = mor(blocked, is_nearly_blocked(
            vmul(group.entries[n + k], group.proof_direction), basic.lower[k], basic.upper[k]
        ))
    audit.failed = mor(audit.failed, mand(rough, blocked))
    size = vmul(lanes_largest(ray + given.n, given.m), vset(ORDINARY_STEP))
    audit.failed = mor(audit.failed, vge(size, vset(INFINITE_BOUND)))  # see stand_ins.pxi
    return mand(mbut(group.unbounded, audit.failed), is_clear(gain, PLAIN_MARGIN))
