# The merged rows of presolve/merges.pxi, for a problem in each lane.
#
# Such a row is not in T, nor in the group's matrix. Each lane's own entries are compared with the
# multiple of the host that they should be, so that a product with the row needs only its factor.
# The check then treats it as any other row.


cdef void number_rows(Group* group, const Merges* merges, int* variable_of) noexcept nogil:
    """Those of T come first. `merges` may be null, and `variable_of` is room for each row."""
    cdef Index m = group.basic.count, n = group.nonbasic.count, host, i
    for i in range(m):
        group.given_row[i] = <int>(merges.left[n + i] - merges.first_logical if merges else i)
        variable_of[group.given_row[i]] = <int>(n + i)
    for i in range(group.merges):
        group.given_row[m + i] = <int>(merges.merge[i].gone - merges.first_logical)
        host = merges.merge[i].host
        group.merge[i].host = host if host < n else variable_of[host - merges.first_logical]
        group.merge[i].factor = vset(merges.merge[i].factor)
    for i in range(m - 1, -1, -1):
        group.run[i] = 1
        if i + 1 < m and group.given_row[i] + 1 == group.given_row[i + 1] != group.settings.m_ub:
            group.run[i] += group.run[i + 1]


cdef inline void count_differences(
    Stack row, Stack host, vec factor, Index n, vec* counts
) noexcept nogil:
    """For each lane. A host with no start is a row of zeros."""
    cdef vec expected = vzero(), entries
    cdef Index k
    cdef int lane
    for k in range(vectors_for(n)):
        prefetch_later(row, k)
        for lane in range(WIDTH):
            entries = load_part(row.start + row.offset[lane], n, k)
            if host.start:
                expected = vmul(load_part(host.start + host.offset[lane], n, k), factor)
            counts[lane] = vadd(counts[lane], vkeep(vne(entries, expected), vset(1)))


cdef mask lanes_read_merged_rows(Group* group, const Matrices* matrices) noexcept nogil:
    """Return the lanes in which each is a multiple of its host. That must have been scaled."""
    cdef Index m = group.basic.count, n = group.nonbasic.count, lone_entries = 0, k
    cdef Stack zeros = Stack(NULL, NULL, NULL), row, host
    cdef mask are_sound = mnot(mnone())
    cdef vec[WIDTH] differences
    cdef LaneMerge* merge
    cdef vec size
    fill(D(differences), WIDTH, 0)
    for k in range(group.merges):
        merge = group.merge + k
        row = row_of(group, matrices, m + k)
        if merge.host < n:
            count_differences(row, zeros, vzero(), n, differences)
            merge.factor = vcollect(row.start + merge.host, row.offset)
            lone_entries += 1
        else:
            host = row_of(group, matrices, merge.host - n)
            count_differences(row, host, merge.factor, n, differences)
        size = vabs(merge.factor)
        are_sound = mand(are_sound, vgt(size, vset(1 / WIDEST_FACTOR)))
        are_sound = mand(are_sound, vlt(size, vset(WIDEST_FACTOR)))
        group.scale[n + m + k] = vmul(group.scale[merge.host], size)
    return mand(are_sound, veq(vsum_each(differences), vset(lone_entries)))


cdef void lanes_merge_limits(Group* group) noexcept nogil:
    """As merge_limits."""
    cdef Index first = group.nonbasic.count + group.basic.count, k
    cdef LaneMerge* merge
    cdef vec one, other, low, high
    copy_vectors(D(group.lower), D(group.given_lower), first)
    copy_vectors(D(group.upper), D(group.given_upper), first)
    for k in range(group.merges):
        merge = group.merge + k
        one = vdiv(group.given_lower[first + k], merge.factor)
        other = vdiv(group.given_upper[first + k], merge.factor)
        low = vmin(one, other)
        high = vmax(one, other)
        merge.sets_lower = vgt(low, group.lower[merge.host])
        merge.sets_upper = vlt(high, group.upper[merge.host])
        group.lower[merge.host] = vmax(low, group.lower[merge.host])
        group.upper[merge.host] = vmin(high, group.upper[merge.host])


cdef void lanes_split_rates(Group* group, vec* rates, const vec* values) noexcept nogil:
    """By variable: a host's rate goes to the row whose limit it prices, as in split_row.

    If there are `values`, a column must also be at that limit.
    """
    cdef Index n = group.nonbasic.count, first = n + group.basic.count, host, k
    cdef const LaneMerge* merge
    cdef vec rate
    cdef mask holds
    for k in range(group.merges - 1, -1, -1):
        merge = group.merge + k
        host = merge.host
        rate = rates[host]
        if values and host < n:
            rate = valid_cost(values[host], group.lower[host], group.upper[host], rate)
        holds = mor(
            mand(merge.sets_lower, vgt(rate, vzero())), mand(merge.sets_upper, vlt(rate, vzero()))
        )
        rates[first + k] = vkeep(holds, vdiv(rate, merge.factor))
        rates[host] = vkeep(mnot(holds), rates[host])


cdef void lanes_multiply_merged_rows(Group* group) noexcept nogil:
    """Their activities and sizes, from those of their hosts."""
    cdef Index n = group.nonbasic.count, first = n + group.basic.count, k
    cdef const LaneMerge* merge
    cdef vec size
    for k in range(group.merges):
        merge = group.merge + k
        size = group.primal[merge.host] if merge.host < n else group.size[merge.host]
        group.primal[first + k] = vmul(merge.factor, group.primal[merge.host])
        group.size[first + k] = vabs(vmul(merge.factor, size))
