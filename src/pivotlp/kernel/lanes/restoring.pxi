# From the answers of a group back to the caller's problems, as in presolve/merging.pxi.
#
# A variable's `side` is zero if it is basic. Otherwise it is the sign of a rate that would hold it
# where it is: 1 at its lower limit, and -1 at its upper. Between the two it is NaN.


cdef inline vec side_within(vec value, Extent limits) noexcept nogil:
    cdef vec elsewhere = vselect(veq(value, limits.most), vset(-1), vset(NAN))
    return vselect(veq(value, limits.least), vset(1), elsewhere)


cdef inline vec clamped(vec value, Extent limits) noexcept nogil:
    return vmax(limits.least, vmin(limits.most, value))


cdef void lanes_find_sides(Group* group) noexcept nogil:
    """Of an optimum. Where two limits are equal, only the rate says which of them holds."""
    cdef LaneSide* resting = &group.nonbasic
    cdef Index m = group.basic.count, n = resting.count, k
    cdef vec side
    for k in range(n):
        group.entries[k] = side_within(resting.value[k], Extent(resting.lower[k], resting.upper[k]))
    fill(D(group.entries + n), m, 0)
    for k in range(n + m):
        side = entry_of(group, group.entries, k)
        group.given.side[group.left[k]] = vselect(
            mand(vne(side, vzero()), vne(group.dual[k], vzero())), group.dual[k], side
        )


cdef inline vec size_of_row(const Given* given, const LaneMerge* merge) noexcept nogil:
    """Of the terms of a merged row."""
    cdef const vec* sizes = given.primal if merge.is_lone else given.size
    return vabs(vmul(merge.factor, sizes[merge.host]))


cdef inline void lanes_split_row(Given* given, const LaneMerge* merge) noexcept nogil:
    """The rate goes to the row if it is the row's limit that holds."""
    cdef Index gone = merge.gone, host = merge.host
    cdef vec side = given.side[host]
    cdef mask holds = mor(
        mand(vgt(side, vzero()), vgt(merge.own.least, merge.before.least)),
        mand(vlt(side, vzero()), vlt(merge.own.most, merge.before.most)),
    )
    given.primal[gone] = vmul(merge.factor, given.primal[host])
    given.size[gone] = size_of_row(given, merge)
    given.scale[gone] = vmul(vabs(merge.factor), given.scale[host])
    given.dual[gone] = vkeep(holds, vdiv(given.dual[host], merge.factor))
    given.side[gone] = vkeep(holds, vtimes_sign(side, merge.factor))
    given.dual[host] = vkeep(mnot(holds), given.dual[host])
    given.side[host] = vkeep(mnot(holds), side)


cdef inline void lanes_split_column(Group* group, const LaneMerge* merge) noexcept nogil:
    """The host's value is shared out. The column stays where it would start, if that will do."""
    cdef Given* given = &group.given
    cdef Index gone = merge.gone, host = merge.host
    cdef Extent bounds = Extent(group.merged_lower[gone], group.merged_upper[gone])
    cdef vec total = given.primal[host], side = given.side[host]
    cdef vec value = anchor(bounds.least, bounds.most)
    cdef vec wanted = vfma(vneg(merge.factor), value, total)
    cdef vec share = clamped(wanted, merge.before)
    cdef mask moves = mor(vne(share, wanted), veq(merge.before.least, merge.before.most))
    cdef mask both_rest = vgt(vabs(side), vzero())
    cdef vec own_side = vtimes_sign(side, merge.factor)
    value = vselect(moves, clamped(vdiv(vsub(total, share), merge.factor), bounds), value)
    value = vselect(both_rest, resting_limit(own_side, bounds.least, bounds.most), value)
    share = vselect(both_rest, resting_limit(side, merge.before.least, merge.before.most), share)
    given.side[gone] = vselect(mor(both_rest, moves), own_side, side_within(value, bounds))
    given.side[host] = vselect(mbut(moves, both_rest), side_within(share, merge.before), side)
    given.primal[gone] = vadd(value, vzero())
    given.dual[gone] = vmul(merge.factor, given.dual[host])
    given.scale[gone] = vdiv(given.scale[host], vabs(merge.factor))
    if merge.is_lone:  # the row's activity follows from its columns, whatever it was meant to be
        share = vfma(vneg(merge.factor), value, total)
        given.size[host] = vadd(given.size[host], vabs(vmul(merge.factor, value)))
    given.primal[host] = share


cdef void lanes_undo_merges(Group* group) noexcept nogil:
    """The variables that are left must have their sides."""
    cdef Given* given = &group.given
    cdef Index k, variable
    for k in range(group.nonbasic.count + group.basic.count):
        variable = group.left[k]
        given.primal[variable] = group.primal[k]
        given.dual[variable] = vkeep(vne(given.side[variable], vzero()), group.dual[k])
        given.size[variable] = group.size[k]
        given.scale[variable] = group.scale[k]
    for k in range(group.merges - 1, -1, -1):
        if group.merge[k].is_row:
            lanes_split_row(given, group.merge + k)
        else:
            lanes_split_column(group, group.merge + k)


cdef void lanes_restore_point(Group* group) noexcept nogil:
    lanes_find_sides(group)
    lanes_undo_merges(group)


cdef void lanes_restore_conflict(Group* group) noexcept nogil:
    """Its largest multiplier is 1 again afterwards."""
    cdef Given* given = &group.given
    cdef vec size
    cdef Index k
    for k in range(group.nonbasic.count + group.basic.count):
        given.side[group.left[k]] = group.dual[k]
    lanes_undo_merges(group)
    size = lanes_largest(given.dual + given.n, given.m)
    for k in range(given.n + given.m):
        given.dual[k] = vdiv(given.dual[k], size)


cdef void lanes_restore_ray(Group* group) noexcept nogil:
    """As propose_merged_ray. Its largest entry is 1 again afterwards."""
    cdef Given* given = &group.given
    cdef vec* move = given.primal
    cdef const LaneMerge* merge
    cdef vec own, size
    cdef mask is_blocked
    cdef Index k
    for k in range(group.nonbasic.count + group.basic.count):
        move[group.left[k]] = group.primal[k]
        given.size[group.left[k]] = group.size[k]
    for k in range(group.merges - 1, -1, -1):
        merge = group.merge + k
        if merge.is_row:
            move[merge.gone] = vmul(merge.factor, move[merge.host])
            given.size[merge.gone] = size_of_row(given, merge)
            continue
        is_blocked = is_stopped(move[merge.host], merge.before.least, merge.before.most)
        own = vkeep(is_blocked, unstopped(move[merge.host], merge.own.least, merge.own.most))
        move[merge.gone] = vdiv(own, merge.factor)
        move[merge.host] = vsub(move[merge.host], own)
    size = lanes_largest(move, given.n)
    for k in range(given.n + given.m):
        move[k] = vadd(vdiv(move[k], size), vzero())
        given.size[k] = vdiv(given.size[k], size)
